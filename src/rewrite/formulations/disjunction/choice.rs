//! `choice`: all disjunctions with one name pick the same alternative, because they have one selector.

use rustc_hash::FxHashMap;

use crate::language::diagnostic::{Diagnostic, did_you_mean};
use crate::language::source::Span;
use crate::language::syntax::ast::{BinaryOp, Expr, ExprKind};
use crate::rewrite::analysis::linear::{Meanings, Parts, choice_values, parts};
use crate::rewrite::analysis::{Base, Context, Frame, Quoter, Scope};
use crate::rewrite::code::{self, Code, Edit, Generator, Type as Declared};
use crate::rewrite::formulations::auxiliary::Type;
use crate::rewrite::formulations::model::Model;
use crate::rewrite::formulations::sites::{Site, Sites, Word};
use crate::rewrite::formulations::value::Formulation;

pub struct Choice<'a> {
    pub name: &'a str,
    pub selector: Code,
    /// The type of the selector's encoding.
    pub ty: Type<'a>,
    /// The user's view of it, if there is one. Its relation then declares the selector.
    pub view: Option<Span>,
}

#[derive(Default)]
pub struct Choices<'a> {
    pub list: Vec<Choice<'a>>,
    pub meanings: Meanings,
}

/// Where one choice is made, and lists of the sets of its alternatives, unless some are known only where they stand.
#[derive(Clone)]
struct Uses(Vec<Span>, Option<Vec<Code>>);

/// `viewed` are those that the user has a view of. `out` gets the selectors, and the edits that make each disjunction follow its own.
pub fn choices<'a>(
    model: &Model<'a>,
    sites: &Sites<'a>,
    viewed: Vec<Choice<'a>>,
    out: &mut Formulation<'a>,
) -> Choices<'a> {
    let mut choices = Choices { list: viewed, ..Choices::default() };
    let mut positions: FxHashMap<&str, usize> = choices.list.iter().enumerate().map(|(at, it)| (it.name, at)).collect();
    let mut uses = Vec::new();
    for (site, word) in sites.disjunctions.iter().filter_map(|it| Some((&it.site, it.choice?))) {
        let alternatives = match alternatives(model, site) {
            Ok(alternatives) => alternatives,
            Err(refusal) => {
                *out += *refusal;
                continue;
            }
        };
        let position = *positions.entry(word.text).or_insert_with(|| {
            let selector = code::global(model.fresh_name(word.text, "choice")).of_sort(code::Sort::VAR_INT);
            choices.list.push(Choice { name: word.text, selector, ty: Type::Choice(word.text), view: None });
            choices.list.len() - 1
        });
        uses.resize(choices.list.len(), Uses(Vec::new(), Some(Vec::new())));
        uses[position].add(word, possible_values(model, site, &alternatives));
        let selector = choices.list[position].selector.clone();
        out.edits.extend(present(model, site, &alternatives));
        out.edits.push(follow(model, site, &alternatives, &selector));
        choices.meanings.choices.insert(site.expr.span, (position, selector));
    }
    uses.resize(choices.list.len(), Uses(Vec::new(), None));
    for (choice, own) in choices.list.iter().zip(&uses) {
        let used = choices.list.iter().zip(&uses).filter(|(_, it)| !it.0.is_empty()).map(|(it, _)| it.name);
        *out += declare(choice, own, used);
    }
    choices.meanings.segments =
        sites.calls.iter().filter(|it| it.is_segments_in_alternative()).map(|it| it.expr.span).collect();
    choices
}

impl Uses {
    fn add(&mut self, word: Word<'_>, values: Option<Code>) {
        self.0.push(word.span);
        match (&mut self.1, values) {
            (Some(known), Some(list)) if !known.contains(&list) => known.push(list),
            (known, None) => *known = None,
            _ => {}
        }
    }
}

fn alternatives<'a>(model: &Model<'a>, site: &Site<'a>) -> Result<Parts<'a>, Box<Formulation<'a>>> {
    let found = parts(site.expr, &BinaryOp::Or).filter(|found| match found {
        Parts::Generated([only], _) => {
            let mut scope = site.quoter(model).scope;
            let is_fixed =
                !scope.is_var(&only.source) && has_integers(&only.source, &scope) && scope.bind_generator(only);
            is_fixed && !only.is_assignment && matches!(&only.names[..], [name] if &*name.text != "_")
        }
        Parts::Generated(..) => false,
        Parts::Listed(_) => true,
    });
    let fault = Diagnostic::error("`choice` does not apply to this")
        .at(site.expr.span, "its alternatives have no numbers")
        .help("it takes `(a \\/ b)`, in parentheses, or `exists(k in K)(…)` with one index over a fixed set of integers or an enum");
    let found = found.ok_or_else(|| Box::new(fault.into()))?;
    let may_be_false = matches!(site.context, Context::Operand(_) | Context::Other(_) | Context::Output);
    let refusal = Formulation::unless_root("`choice`", site.expr.span, site.context, model.sources);
    refusal.filter(|_| may_be_false).map_or(Ok(found), |refusal| Err(Box::new(refusal)))
}

/// False if the text shows that a generator's source has elements of another type.
fn has_integers<'a>(source: &'a Expr, scope: &Scope<'a, 'a>) -> bool {
    use ExprKind::{Absent, Array, Float, Record, String, Tuple};
    let is_other =
        |it: &'a Expr| scope.is_set(it) || matches!(it.kind, Absent | Float | Record(_) | String(_) | Tuple(_));
    match (&source.unparen().kind, scope.shape(source)) {
        (Array { values, .. }, _) => !values.iter().any(is_other),
        (_, Some(shape)) if !shape.dimensions.is_empty() => {
            !shape.opt && matches!(shape.base, Base::Int | Base::Bool | Base::Inferred)
        }
        _ => true,
    }
}

/// A list of the sets of alternatives that the disjunction has, each time that it is reached.
fn possible_values<'a>(model: &Model<'a>, site: &Site<'a>, alternatives: &Parts<'a>) -> Option<Code> {
    let under = |frames: &[Frame<'a>]| {
        let (mut quoter, loops) = Quoter::hoisted(model.globals, frames)?;
        Some(code::list(loops.generators()?, choice_values(alternatives, &mut quoter)?))
    };
    let Parts::Generated([only], _) = alternatives else { return under(&[]) };
    // The selector is declared before the constraints that narrow a bound.
    if site.reflects(model, Frame::Generator(only).parts()) {
        return None;
    }
    let mut scope = site.quoter(model).scope;
    let is_closed = only.filter.is_none() && scope.is_closed(&only.source);
    // A set that may be undefined stays behind its conditions.
    let is_guarded = site.context == Context::Root && !(is_closed && scope.is_total(&only.source));
    is_guarded.then(|| under(&site.frames)).flatten().or_else(|| is_closed.then(|| under(&[]))?)
}

/// An absent alternative does not hold, although it would satisfy the implication that follows its selector.
fn present<'a>(model: &Model<'a>, site: &Site<'a>, alternatives: &Parts<'a>) -> Vec<Edit> {
    let mut quoter = site.quoter(model);
    let mut each = match alternatives {
        Parts::Listed(listed) => listed.clone(),
        Parts::Generated(generators, body) => {
            quoter.enter_in_place(generators);
            vec![*body]
        }
    };
    each.retain(|it| quoter.scope.is_optional_truth(it));
    let holds = |it: &Expr| code::all(["occurs", "deopt"].map(|name| code::call(name, [model.written(it.span)])));
    each.into_iter().map(Expr::unparen).map(|it| Edit::replace(it.span, holds(it))).collect()
}

/// Turns the disjunction, where it stands, into "the selected alternative holds".
fn follow<'a>(model: &Model<'a>, site: &Site<'a>, alternatives: &Parts<'a>, selector: &Code) -> Edit {
    let mut quoter = site.quoter(model);
    let picks = |key: Code| selector.clone().equals(key);
    let (values, rules) = match alternatives {
        Parts::Listed(listed) => {
            let each = listed.iter().enumerate().map(|(at, it)| picks(code::int(at + 1)).implies(quoter.quote(it)));
            (code::int(1).to(code::int(listed.len())), code::all(each))
        }
        Parts::Generated(generators, body) => {
            let (only, is_enum) = (&generators[0], quoter.scope.is_enum(&generators[0].source));
            let written = |span: Span| model.written(span);
            let key = written(only.names[0].span).of_sort(code::Sort::INT).number(is_enum);
            let values = match only.filter.is_none() && quoter.scope.is_set(&only.source) {
                true => quoter.quote(&only.source).number(is_enum),
                false => code::set_of(vec![Generator::Quoted(written(only.span))], key.clone()),
            };
            quoter.enter_in_place(generators);
            (
                values,
                code::forall(vec![Generator::Quoted(model.written(only.span))], picks(key).implies(quoter.quote(body))),
            )
        }
    };
    Edit::replace(site.expr.span, code::all([selector.clone().within(values), rules]))
}

fn declare<'a>(
    choice: &Choice<'a>,
    Uses(places, values): &Uses,
    used: impl Iterator<Item = &'a str>,
) -> Formulation<'a> {
    let (name, mut formulation) = (choice.name, Formulation::default());
    match choice.view {
        Some(span) if places.is_empty() => formulation.diagnostics.push(
            Diagnostic::warning(format!("no disjunction has `choice(\"{name}\")`"))
                .at(span, "so this selects nothing")
                .help(
                    did_you_mean(name, used)
                        .map_or("annotate one".to_owned(), |it| format!("did you mean `choice.{it}`?")),
                ),
        ),
        Some(_) => {}
        None => {
            let all =
                |lists: &Vec<Code>| code::call("semtype_alternatives", [code::concatenation(lists.iter().cloned())]);
            let domain = values.as_ref().map_or(code::literal("int"), all);
            let item = code::hidden(choice.selector.clone(), Declared::var(domain));
            formulation.section(format!("The selector of choice(\"{name}\")"), vec![item], places.clone());
        }
    }
    formulation
}
