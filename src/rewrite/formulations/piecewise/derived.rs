//! The user's variables that have the type of a piecewise formulation's auxiliaries.

use super::{Call, element_key, numbers};
use crate::language::diagnostic::{Diagnostic, did_you_mean};
use crate::rewrite::analysis::Element;
use crate::rewrite::code::{self, Binder, Code, Item, Local};
use crate::rewrite::formulations::auxiliary::{Request, Type};
use crate::rewrite::formulations::disjunction::{self, Choices};
use crate::rewrite::formulations::model::{Model, and_list};
use crate::rewrite::formulations::value::Formulation;
use crate::rewrite::types::{Derived, Keyword, Role, Term, Variable};

fn keyword(role: Role) -> &'static str {
    match role {
        Role::Amount => "howmuch",
        Role::LastPositive => "whether lastpositive",
        Role::Positive => "whether positive",
        Role::LowerMult => "lowermult",
        Role::UpperMult => "uppermult",
    }
}

/// `calls` and `knots` are by quantity.
pub fn links<'a>(
    model: &Model<'a>,
    calls: &[Vec<Call<'_, 'a>>],
    knots: &[Option<String>],
    choices: &Choices<'a>,
    requests: &[Request<'a>],
) -> Formulation<'a> {
    let (mut out, mut families) = (Formulation::default(), Vec::<Vec<&'a Derived<'a>>>::new());
    for derived in &model.types.derived {
        let calls = &calls[derived.quantity];
        if !calls.iter().any(|call| call.names == derived.suffixes) {
            let copies = disjunction::copies(model, derived, choices, requests);
            out += copies.unwrap_or_else(|| unknown_suffix(model, derived, calls, choices).into());
        } else if let Some(fault) = misfit(derived) {
            out += fault.into();
        } else {
            match families
                .iter_mut()
                .find(|it| (it[0].quantity, &it[0].suffixes) == (derived.quantity, &derived.suffixes))
            {
                Some(family) => family.push(derived),
                None => families.push(vec![derived]),
            }
        }
    }
    for family in families {
        let own: Vec<&Call<'_, 'a>> =
            calls[family[0].quantity].iter().filter(|it| it.names == family[0].suffixes).collect();
        out += link(model, &family, &own, knots[family[0].quantity].as_deref()).unwrap_or_else(Formulation::from);
    }
    out
}

fn unknown_suffix<'a>(
    model: &Model<'a>,
    derived: &Derived<'a>,
    calls: &[Call<'_, 'a>],
    choices: &Choices<'a>,
) -> Diagnostic {
    let (quantity, suffix) = (model.types.quantities[derived.quantity].name(), derived.suffixes.join("."));
    let mut known: Vec<String> = calls.iter().map(|call| call.names.join(".")).collect();
    known.extend(disjunction::selector_names(model, choices).into_iter().map(str::to_owned));
    let near = did_you_mean(&suffix, known.iter().map(String::as_str));
    let help = "after the dot come the breakpoint arrays of a `piecewise_linear` that must hold, or a selector";
    Diagnostic::error(format!("no constraint gives `{quantity}` the auxiliaries `{quantity}.{suffix}`"))
        .at(derived.variable.ty.predicate.span, "nothing defines this")
        .help(near.map_or(help.to_owned(), |it| format!("did you mean `{quantity}.{it}`?")))
}

fn misfit(derived: &Derived<'_>) -> Option<Diagnostic> {
    let (is_continuous, variable) = (derived.suffixes.len() == 1, &derived.variable);
    if derived.role != Role::Amount && is_continuous != (derived.role == Role::LastPositive) {
        let (kind, help) = match is_continuous {
            true => ("continuous", "it has `howmuch` and `lastpositive`"),
            false => ("discontinuous", "it has `howmuch`, `positive`, `lowermult` and `uppermult`"),
        };
        return Some(
            Diagnostic::error(format!("a {kind} function has no such auxiliary"))
                .at(variable.span(), "this type")
                .help(help),
        );
    }
    (derived.extra.len() != usize::from(variable.ty.keyword != Keyword::Which) || variable.shape.opt).then(|| {
        let label = "its terms are the quantity's, and one for the segment unless it is a `which`; it is never absent";
        Diagnostic::error(format!("`{}` does not have the shape of this auxiliary", variable.identifier()))
            .at(variable.span(), label)
            .help("the forms are `howmuch flow.A(arc, index)` and `which lastpositive flow.A(arc)`")
    })
}

/// A function that gives one element's array of breakpoints.
fn breakpoints<'a>(
    model: &Model<'a>,
    position: usize,
    calls: &[&Call<'_, 'a>],
    derived: &Derived<'a>,
    name: String,
) -> Result<Item, Diagnostic> {
    let (quantity, variable) = (&model.types.quantities[derived.quantity], &derived.variable);
    let (grid, mut lists, mut lengths) = (model.grid(&quantity.terms), Vec::new(), Vec::new());
    for call in calls {
        let unreachable = || {
            Diagnostic::error(format!("`{}` cannot reach the breakpoints of this function", variable.identifier()))
                .at(call.site.expr.span, "it stands in a predicate, or under a local variable")
                .at(variable.span(), "this type names them")
                .help("move the call to a `constraint` item of its own")
        };
        let length = |arrays: Vec<Code>| code::array([code::call("length", [arrays[position].clone()])]);
        lists.push(call.gathered(model, &grid, &|arrays| arrays[position].clone()).ok_or_else(unreachable)?);
        lengths.push(call.gathered(model, &grid, &length).ok_or_else(unreachable)?);
    }
    let fault = format!(
        "`{}` needs each element of `{}` to have one array `{}`",
        variable.identifier(),
        quantity.name(),
        derived.suffixes[position]
    );
    let arguments = [code::concatenation(lists), code::concatenation(lengths), model.message(variable.span(), &fault)];
    let (returns, body) =
        (Some(numbers(calls.iter().any(|call| call.is_float))), code::call("semtype_the_array", arguments));
    Ok(Item::Function { returns, name, parameters: grid.parameters(), body })
}

/// `family` has the variables for one array of breakpoints, or for one pair.
fn link<'a>(
    model: &Model<'a>,
    family: &[&'a Derived<'a>],
    calls: &[&Call<'_, 'a>],
    knots: Option<&str>,
) -> Result<Formulation<'a>, Diagnostic> {
    let (quantity, first) = (&model.types.quantities[family[0].quantity], family[0]);
    let (whole, suffix, mut out) = (quantity.first(), first.suffixes.join("."), Formulation::default());
    let labels = whole.labels();
    let variables: Vec<&Variable<'a>> = std::iter::once(whole).chain(family.iter().map(|it| &it.variable)).collect();
    let terms: Vec<Term<'a>> =
        labels.iter().map(|it| Term::new(it, &variables, model.globals, &mut out.diagnostics)).collect();
    let (grid, mut items) = (model.grid(&terms), Vec::new());
    let mut arguments = vec![grid.element(model.variable(whole), &labels).of_sort(None)];
    for (position, array) in first.suffixes.iter().enumerate() {
        let name = model.fresh_name(&format!("{}.{array}", quantity.name()), "points");
        arguments.push(code::call(name.clone(), grid.indices(&labels)));
        items.push(breakpoints(model, position, calls, first, name)?);
    }
    let mut request =
        Request::new(model, format!("the link of `{}`", first.variable.identifier()), first.variable.span());
    let is_continuous = first.suffixes.len() == 1;
    let segments =
        code::int(1).to(code::call("length", [arguments[1].clone()]) - code::int(usize::from(is_continuous)));
    let key = element_key(first.quantity, labels.iter().map(|label| grid.value(label)));
    let positive = code::call("semtype_positive", [key].into_iter().chain(arguments[1..].iter().cloned()));
    if is_continuous {
        arguments[0] = request.key([], arguments[0].clone());
        arguments.push(knots.map_or(code::array([]), |name| code::call(name.to_owned(), grid.indices(&labels))));
    }
    let (last, mut links) = (Binder::new("last"), Vec::new());
    let on = |name: &'static str, more: Option<Code>| code::call(name, arguments.iter().cloned().chain(more));
    for Derived { variable, role, extra, .. } in family {
        let amount = Element::whole(whole.identifier(), labels.len());
        request.note_as(Type::Segments(keyword(*role), amount, suffix.clone()), variable.identifier());
        let auxiliary = match role {
            Role::LastPositive => last.code(),
            Role::Amount if is_continuous => on("semtype_filled", None),
            Role::Amount => on("semtype_amounts", Some(positive.clone())),
            Role::Positive => positive.clone(),
            Role::LowerMult => on("semtype_lower", Some(positive.clone())),
            Role::UpperMult => on("semtype_upper", Some(positive.clone())),
        };
        let fault = format!("`{}` needs one element for each segment, counted from 1", variable.identifier());
        links.push(match extra.first() {
            Some(index) => {
                let slice = grid.slice(model.variable(variable), &variable.labels(), index).of_sort(None);
                code::call("semtype_is_each", [slice, auxiliary, model.message(variable.span(), &fault)])
            }
            None => {
                code::call("semtype_is_index", [grid.element(model.variable(variable), &variable.labels()), auxiliary])
            }
        });
    }
    let mut body = code::all(links);
    if family.iter().any(|it| it.role == Role::LastPositive) {
        let flags = code::Type::var(code::int(0).to(code::int(1))).over([segments]);
        let holds = on("semtype_holds", Some(last.code()));
        body = code::with(vec![Local::Declaration(flags, last, None)], code::all([holds, body]));
    }
    items.push(Item::Constraint(code::all(model.agreement(&terms).into_iter().chain([grid.forall(&labels, body)]))));
    let names: Vec<&str> = family.iter().map(|it| it.variable.name).collect();
    let comment = format!("Links {} to the segments {suffix} of {}", and_list(&names), whole.name);
    out.section(comment, items, variables[1..].iter().chain([&whole]).map(|it| it.span()).collect());
    Ok(out.asking(request))
}
