//! `d[x, y] :: relax("convhull")`. An access is a function, so its formulation is sound in any context.

use super::auxiliary::{Request, Type};
use super::catalogue::Role;
use super::model::Model;
use super::sites::{Site, Sites};
use super::value::Formulation;
use crate::analysis::{Base, Context};
use crate::code::{self, Edit, Sort};
use crate::syntax::ast::{Expr, ExprKind};
use crate::types::{ClauseKind, Query};

const WHAT: &str = "the weights on pairs";

pub fn weights<'a>(model: &Model<'a>, sites: &Sites<'a>, site: &Site<'a>) -> Formulation<'a> {
    let (span, mut quoter) = (site.expr.span, site.quoter(model));
    let ExprKind::Access { array, indices } = &site.expr.kind else { return Formulation::default() };
    let scope = &mut quoter.scope;
    let (variables, others): (Vec<usize>, Vec<usize>) = (0..indices.len()).partition(|at| scope.is_var(&indices[*at]));
    let is_numbers = |it: &crate::analysis::Shape<'a>| {
        !it.var && matches!(it.base, Base::Int | Base::Float) && !model.globals.has_enum_values(it)
    };
    let Some(shape) = array.as_name().and_then(|_| scope.shape(array)).filter(is_numbers) else {
        return Formulation::declined(WHAT, "this is no named array of fixed numbers", span);
    };
    let [first, second] = variables[..] else {
        return Formulation::declined(WHAT, "more than two of its indices are variables", span);
    };
    if scope.may_be_optional(site.expr) {
        return Formulation::declined(WHAT, "it may be absent", span);
    }
    // A slice out of range stops MiniZinc, where an access out of range is only false.
    if !others.iter().all(|at| scope.is_in_range(array, indices, *at) && !scope.is_set(&indices[*at])) {
        return Formulation::declined(WHAT, "a fixed index may be out of range", span);
    }
    if !model.has_mip() {
        return Formulation::default();
    }
    let pair: [&'a Expr; 2] = [&indices[first], &indices[second]];
    let differ = match pair.map(|it| scope.global_access(it).map(|(name, _)| name)) {
        [Some(one), Some(other)] => one == other && !model.options.no_identify && are_different(model, sites, one),
        _ => false,
    };
    let mut request = Request::new(model, WHAT, span);
    request.note(Type::Pairs(pair.map(|it| quoter.element(it)).into()));
    let [x, y] = pair.map(|it| request.key([Type::Encoding(quoter.element(it))], quoter.number(it)));
    let part = |(at, it)| if variables.contains(&at) { code::literal("..") } else { quoter.quote(it) };
    let table = quoter.quote(array).at(indices.iter().enumerate().filter(|_| !others.is_empty()).map(part));
    let value = code::call("semtype_at_pair", [table.of_sort(None), x, y, code::boolean(differ)]);
    let value = value.of_sort(Sort::number(shape.base == Base::Float));
    Formulation::in_place(Edit::replace(span, value), WHAT, span).asking(request)
}

/// Whether all elements of an array differ: under `all_different` or `circuit`, or as a view that has an inverse.
fn are_different<'a>(model: &Model<'a>, sites: &Sites<'a>, name: &'a str) -> bool {
    let says_so = |site: &Site<'a>| {
        let arguments = site.call_of(&["all_different", "alldifferent", "circuit"]).unwrap_or_default();
        site.context == Context::Root
            && site.frames.is_empty()
            && matches!(arguments[..], [it] if it.as_name() == Some(name))
    };
    let has_inverse = || {
        let Some((Role::Which(relation, term), variable)) = model.catalogue.encoded(name) else { return false };
        let ([label], views) = (&variable.labels()[..], &model.types.relations[relation].views) else { return false };
        variable.ty.clause(ClauseKind::Else).is_none()
            && views.iter().any(|it| {
                it.query == Query::Which && it.term.as_deref() == Some(label) && it.variable.labels() == [term]
            })
    };
    sites.calls.iter().any(says_so) || has_inverse()
}
