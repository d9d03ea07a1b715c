//! The model's own `circuit` and `subcircuit` on a successor.

use super::Trip;
use crate::analysis::{Context, free_names};
use crate::code::{self, Edit};
use crate::diagnostic::Diagnostic;
use crate::formulations::auxiliary::{Request, Type};
use crate::formulations::catalogue::Role;
use crate::formulations::model::Model;
use crate::formulations::sites::Site;
use crate::formulations::value::Formulation;
use crate::syntax::ast::{Expr, ExprKind};
use crate::types::ClauseKind;

/// The type of a successor already says `circuit`. A MIP backend need not get a second order for it.
pub fn circuit<'a>(model: &Model<'a>, site: &Site<'a>) -> Option<Formulation<'a>> {
    let [argument] = site.call_of(&["circuit"])?[..] else { return None };
    let (mut quoter, span) = (site.quoter(model), site.expr.span);
    let (name, indices) = quoter.scope.global_access(argument)?;
    let (Role::Neighbour(relation, _), variable) = model.catalogue.encoded(name)? else { return None };
    let (item, term) = model.types.relations[relation]
        .ordering
        .as_ref()
        .map(|it| (it.item, &model.types.relations[relation].terms))?;
    let of_term =
        term.iter().find(|it| it.label == item)?.dimensions.first()?.set().and_then(|set| model.globals.enum_of(set));
    let own = variable.shape.domain.and_then(|domain| model.globals.enum_of(domain));
    if variable.shape.opt || variable.ty.clause(ClauseKind::Else).is_some() || own.is_some() && own != of_term {
        return None;
    }
    let is_whole = |index: &Expr| matches!(index.kind, ExprKind::OpenRange { low: None, high: None });
    let is_one_tour = indices.iter().zip(variable.labels()).all(|(index, label)| match label == item {
        true => is_whole(index),
        false => !quoter.scope.is_set(index) && !quoter.scope.is_var(index),
    });
    if !is_one_tour {
        return Some(Formulation::left_alone(
            "`circuit`",
            format!("its argument is not one whole ordering of `{name}`"),
            span,
        ));
    }
    if matches!(site.context, Context::Other(why) if why.is_redundant()) {
        return Some(Formulation::left_alone("`circuit`", "the model marks it as redundant", span));
    }
    model.has_mip().then_some(())?;
    Formulation::unless_root("`circuit`", span, site.context, model.sources).or_else(|| {
        let mut request = Request::new(model, "`circuit`", span);
        request.note(Type::Encoding(quoter.element(argument)));
        let edit = Edit::replace(span, code::call("semtype_circuit", [quoter.number(argument)]));
        let implied = Formulation::in_place(edit, "`circuit`, which the ordering implies", span);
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
        if site.call_of(&["subcircuit"]).is_some() {
            warnings.push(
                Diagnostic::warning(format!(
                    "the type of `{}` rules out the partial tours of `subcircuit`",
                    variable.identifier()
                ))
                .at(span, "this lets a tour leave some out")
                .at(variable.span(), format!("this says that it passes through every `{}`", ordering.item))
                .help("remove the type to keep the partial tours"),
            );
        } else if site.call_of(&["circuit"]).is_some() && !ordering.open && may_be_one {
            let text = "backends disagree on `circuit` of one element, which only Gecode accepts; remove it, since the type says as much";
            let is_one = code::call("card", [trip.grid.set(ordering.item)]).equals(code::int(1));
            checks.push(code::call("semtype_warn", [is_one, model.message(span, text)]));
        }
    }
    let name = model.types.relations[trip.relation].name;
    Formulation { diagnostics: warnings, ..model.preparation(name, Vec::new(), checks, trip.sources[0]) }
}
