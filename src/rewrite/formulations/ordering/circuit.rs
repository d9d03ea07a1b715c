//! The model's own `circuit` and `subcircuit` on a successor.

use super::Trip;
use crate::language::diagnostic::Diagnostic;
use crate::language::syntax::ast::{Expr, ExprKind};
use crate::rewrite::analysis::{Context, free_names};
use crate::rewrite::code::{self, Edit};
use crate::rewrite::formulations::auxiliary::{Request, Type};
use crate::rewrite::formulations::catalogue::Role;
use crate::rewrite::formulations::model::Model;
use crate::rewrite::formulations::sites::Site;
use crate::rewrite::formulations::value::Formulation;

/// A `circuit` on a successor, or a `subcircuit` on a partial one.
struct Restated<'a> {
    name: &'a str,
    argument: &'a Expr,
    relation: usize,
    /// Whether its argument is one whole ordering.
    is_whole: bool,
}

fn restated<'a>(model: &Model<'a>, site: &Site<'a>) -> Option<Restated<'a>> {
    let (name, arguments) = site.expr.as_call().filter(|(name, _)| model.globals.functions(name).is_empty())?;
    let ("circuit" | "subcircuit", &[argument]) = (name, &arguments[..]) else { return None };
    let mut scope = site.quoter(model).scope;
    let (array, indices) = scope.global_access(argument)?;
    let (Role::Neighbour(relation, _), variable) = model.catalogue.encoded(array)? else { return None };
    let (ordering, terms) =
        (model.types.relations[relation].ordering.as_ref()?, &model.types.relations[relation].terms);
    let cities = terms.iter().find(|it| it.label == ordering.item)?.dimensions.first()?.set();
    let own = variable.shape.domain.and_then(|domain| model.globals.enum_of(domain));
    let is_foreign = own.is_some() && own != cities.and_then(|set| model.globals.enum_of(set));
    let is_whole = indices.iter().zip(variable.labels()).all(|(index, label)| match label == ordering.item {
        true => matches!(index.kind, ExprKind::OpenRange { low: None, high: None }),
        false => !scope.is_set(index) && !scope.is_var(index),
    });
    let is_same = !ordering.open && !is_foreign && ordering.partial == (name == "subcircuit");
    is_same.then_some(Restated { name, argument, relation, is_whole })
}

/// The position of the ordering that takes this constraint's place on a MIP backend.
pub fn implied_by<'a>(model: &Model<'a>, site: &Site<'a>) -> Option<usize> {
    let is_replaced = site.context == Context::Root && model.has_mip() && !model.options.no_identify;
    restated(model, site).filter(|it| it.is_whole && is_replaced).map(|it| it.relation)
}

/// The type of a successor already says `circuit` or `subcircuit`. A MIP backend need not get a second order for it.
pub fn circuit<'a>(model: &Model<'a>, site: &Site<'a>) -> Option<Formulation<'a>> {
    let Restated { name, argument, is_whole, .. } = restated(model, site)?;
    let (quoter, span, what) = (site.quoter(model), site.expr.span, format!("`{name}`"));
    if !is_whole {
        let array = quoter.element(argument).holder.text();
        return Some(Formulation::left_alone(
            what,
            format!("its argument is not one whole ordering of `{array}`"),
            span,
        ));
    }
    if matches!(site.context, Context::Other(why) if why.is_redundant()) {
        return Some(Formulation::left_alone(what, "the model marks it as redundant", span));
    }
    model.has_mip().then_some(())?;
    Formulation::unless_root(&what, span, site.context, model.sources).or_else(|| {
        let mut request = Request::new(model, &what, span);
        request.note(Type::Encoding(quoter.element(argument)));
        let edit = Edit::replace(span, code::call(format!("semtype_{name}"), [quoter.number(argument)]));
        let implied = Formulation::in_place(edit, format!("{what}, which the ordering implies"), span);
        Some(if request.is_private() { Formulation::default() } else { implied }.asking(request))
    })
}

/// Warns of the model's own constraints that mean something else than the type; at flattening if it takes the data.
pub fn conflicts<'a>(model: &Model<'a>, trip: &Trip<'a>, sites: &[&Site<'a>]) -> Formulation<'a> {
    let (ordering, mut checks, mut warnings) = (trip.ordering, Vec::new(), Vec::new());
    let cities = model.types.relations[trip.relation].terms.iter().find(|term| term.label == ordering.item);
    let may_be_one = cities.and_then(|term| term.known_set(model.globals)).is_none_or(|set| set.size() == 1);
    for site in sites {
        let (used, span) = (free_names(site.expr), site.expr.span);
        let mut typed = ordering.neighbours.iter().map(|it| &it.variable);
        let Some(variable) = typed.find(|it| used.iter().any(|(name, _)| *name == it.identifier())) else { continue };
        if site.call_of(&["subcircuit"]).is_some() && !ordering.partial {
            warnings.push(
                Diagnostic::warning(format!(
                    "the type of `{}` rules out the partial tours of `subcircuit`",
                    variable.identifier()
                ))
                .at(span, "this lets a tour leave some out")
                .at(variable.span(), format!("this says that it passes through every `{}`", ordering.item))
                .help("add `partial` to the type, as in `successor city tour(city) partial`"),
            );
        } else if site.call_of(&["circuit"]).is_some() && !ordering.open && !ordering.partial && may_be_one {
            let text = "backends disagree on `circuit` of one element, which only Gecode accepts; remove it, since the type says as much";
            let is_one = code::call("card", [trip.grid.set(ordering.item)]).equals(code::int(1));
            checks.push(code::call("semtype_warn", [is_one, model.message(span, text), code::string("")]));
        }
    }
    let name = model.types.relations[trip.relation].name;
    Formulation { diagnostics: warnings, ..model.preparation(name, Vec::new(), checks, trip.sources[0]) }
}
