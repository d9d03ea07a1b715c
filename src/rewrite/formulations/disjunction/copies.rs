//! A user's variable with the type of a hull's copies, such as `howmuch output.config(config, product)`.

use super::Choices;
use crate::language::diagnostic::Diagnostic;
use crate::rewrite::analysis::{Base, Element};
use crate::rewrite::code::{self, Code, Item};
use crate::rewrite::formulations::auxiliary::{Request, Type};
use crate::rewrite::formulations::grid::without;
use crate::rewrite::formulations::model::Model;
use crate::rewrite::formulations::value::Formulation;
use crate::rewrite::types::{Derived, Query, Role, Term, Variable};

/// Each `which` variable, with its TERM.
fn selectors<'a>(model: &Model<'a>) -> impl Iterator<Item = (&'a Variable<'a>, &'a str)> {
    let views = model.types.relations.iter().flat_map(|relation| &relation.views);
    views.filter(|view| view.query == Query::Which).map(|view| (&view.variable, view.term.as_deref().unwrap_or("")))
}

/// The names that could follow a quantity's, for a "did you mean".
pub fn selector_names<'a>(model: &Model<'a>, choices: &Choices<'a>) -> Vec<&'a str> {
    choices.list.iter().map(|choice| choice.name).chain(selectors(model).map(|(_, term)| term)).collect()
}

struct Selector<'a> {
    code: Code,
    is_enum: bool,
    ty: Type<'a>,
    variable: Option<&'a Variable<'a>>,
}

/// The selector that a suffix names. Of several, it is the one that a relaxed disjunction selects by.
fn selector_called<'a>(
    model: &Model<'a>,
    suffix: &'a str,
    derived: &Derived<'a>,
    (choices, requests): (&Choices<'a>, &[Request<'a>]),
    out: &mut Formulation<'a>,
) -> Option<Selector<'a>> {
    if let Some(choice) = choices.list.iter().find(|choice| choice.name == suffix) {
        return Some(Selector { code: choice.selector.clone(), is_enum: false, ty: choice.ty.clone(), variable: None });
    }
    let labels = derived.variable.labels();
    let fits = |(it, term): &(&Variable<'a>, &str)| {
        let is_called = [term, it.identifier(), &it.ty.predicate.text].contains(&suffix);
        is_called && !it.shape.opt && without(&it.labels(), &labels).is_empty()
    };
    let mut typed: Vec<&'a Variable<'a>> = selectors(model).filter(fits).map(|(variable, _)| variable).collect();
    let selects = |variable: &Variable<'a>| {
        let is_it =
            |ty: &Type<'a>| matches!(ty, Type::Encoding(it) if it.holder.global() == Some(variable.identifier()));
        requests.iter().flat_map(Request::types).any(|ty| matches!(ty, Type::Copies(_, by) if by.iter().any(is_it)))
    };
    if typed.len() > 1 && typed.iter().any(|it| selects(it)) {
        typed.retain(|it| selects(it));
    }
    if let [first, second, ..] = typed[..] {
        out.diagnostics.push(
            Diagnostic::error(format!("`{suffix}` could be either of two selectors"))
                .at(derived.variable.span(), "in this type")
                .at(first.span(), "this one")
                .at(second.span(), "or this one")
                .help(format!("write the variable's name, such as `{}`, in its place", first.identifier())),
        );
    }
    let name = typed.first().map_or(suffix, |variable| variable.identifier());
    let declaration = model.globals.declaration(name)?;
    let shape = model.globals.shape(&declaration.ty);
    let is_scalar =
        shape.var && !shape.opt && shape.dimensions.is_empty() && matches!(shape.base, Base::Int | Base::Bool);
    (is_scalar || !typed.is_empty()).then(|| Selector {
        code: model.written(declaration.name.span).of_sort(shape.sort()),
        is_enum: model.globals.has_enum_values(&shape),
        ty: Type::Encoding(Element::whole(name, shape.dimensions.len())),
        variable: typed.first().copied(),
    })
}

/// `None` if the type names no selector. `requests` are those of the relaxed disjunctions.
pub fn copies<'a>(
    model: &Model<'a>,
    derived: &'a Derived<'a>,
    choices: &Choices<'a>,
    requests: &[Request<'a>],
) -> Option<Formulation<'a>> {
    let ([suffix], Role::Amount) = (&derived.suffixes[..], derived.role) else { return None };
    let mut out = Formulation::default();
    let selector = selector_called(model, suffix, derived, (choices, requests), &mut out)?;
    let (copies, whole) = (&derived.variable, model.types.quantities[derived.quantity].first());
    let selector_labels = selector.variable.map_or_else(Vec::new, Variable::labels);
    let [alternative] = without(&derived.extra, &selector_labels)[..] else {
        out.diagnostics.push(
            Diagnostic::error(format!("`{}` needs one term for the alternative", copies.identifier()))
                .at(copies.span(), "besides those of the quantity and of the selector")
                .help("the form is `howmuch output.config(config, product)`"),
        );
        return Some(out);
    };
    let variables: Vec<&Variable<'a>> = [copies, whole].into_iter().chain(selector.variable).collect();
    let mut term = |label: &str| {
        let labelled = if label == alternative { &variables[..1] } else { &variables };
        Term::new(label, labelled, model.globals, &mut out.diagnostics)
    };
    let terms: Vec<Term<'a>> = copies.labels().into_iter().map(&mut term).collect();
    let grid = model.grid(&terms);
    let mut request = Request::new(model, format!("the link of `{}`", copies.identifier()), copies.span());
    let amount = Element::whole(whole.identifier(), whole.labels().len());
    request.note_as(Type::Copies(amount, vec![selector.ty]), copies.identifier());
    let [copy, amount] = [copies, whole].map(|variable| grid.element(model.variable(variable), &variable.labels()));
    let key = request.key([], grid.element(selector.code, &selector_labels).number(selector.is_enum));
    let sort = code::Sort::number(copy.is_float() || amount.is_float());
    let link = code::call("semtype_is_copy", [copy.of_sort(sort), amount, key, grid.value(alternative)]);
    let body = code::all(model.agreement(&terms).into_iter().chain([grid.forall(&copies.labels(), link)]));
    let comment = format!("{} is the share of {} in each alternative of {suffix}", copies.name, whole.name);
    out.section(comment, vec![Item::Constraint(body)], vec![copies.span(), whole.span()]);
    Some(out.asking(request))
}
