//! `d[x, y] :: relax("convhull")`. An access is a function, so its formulation is sound in any context.

use super::auxiliary::{Request, Type};
use super::lookup::is_numbers;
use super::model::Model;
use super::sites::Site;
use super::value::Formulation;
use crate::language::syntax::ast::ExprKind;
use crate::rewrite::analysis::Base;
use crate::rewrite::analysis::linear::Meanings;
use crate::rewrite::code::{self, Edit, Sort};

const WHAT: &str = "the formulation on pairs";

pub fn weights<'a>(model: &Model<'a>, meanings: &Meanings, site: &Site<'a>) -> Formulation<'a> {
    let (span, mut quoter) = (site.expr.span, site.quoter(model));
    let ExprKind::Access { array, indices } = &site.expr.kind else { return Formulation::default() };
    let scope = &mut quoter.scope;
    let (variables, others): (Vec<usize>, Vec<usize>) = (0..indices.len()).partition(|at| scope.is_var(&indices[*at]));
    let Some(shape) = array.as_name().and_then(|_| scope.shape(array)).filter(|it| is_numbers(model, it)) else {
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
    let pair = [&indices[first], &indices[second]];
    let differ = match pair.map(|it| scope.global_access(it).map(|(name, _)| name)) {
        [Some(one), Some(other)] => {
            one == other && meanings.one_to_one.get(one).is_some_and(|it| it.is_whole && it.except.is_none())
        }
        _ => false,
    };
    let mut request = Request::new(model, WHAT, span);
    request.note(Type::Pairs(pair.map(|it| quoter.element(it)).into()));
    let mut locals = Vec::new();
    let [x, y] = pair.map(|it| {
        let index = quoter.argument(quoter.number(it), &[it], &mut locals);
        request.key([Type::Encoding(quoter.element(it))], index)
    });
    let table = quoter.slice(array, indices, &variables);
    let value = code::call("semtype_at_pair", [table.of_sort(None), x, y, code::boolean(differ)]);
    let value = code::with(locals, value).of_sort(Sort::number(shape.base == Base::Float));
    Formulation::in_place(Edit::replace(span, value), WHAT, span).asking(request)
}
