//! The arrays of flags of which at most one holds along a dimension. Disjunctions on such flags have one selector.

use rustc_hash::FxHashMap;

use super::model::Model;
use super::sites::{Site, Sites, rows_that_hold};
use crate::language::syntax::ast::{BinaryOp, Expr, ExprKind, Generator};
use crate::rewrite::analysis::{Base, Frame, IntSet};

/// That dimension, by the array's name. Under `--no-identify` there are none, since no constraint may learn from another.
pub fn find<'a>(model: &Model<'a>, sites: &Sites<'a>) -> FxHashMap<String, usize> {
    if model.options.no_identify || sites.disjunctions.is_empty() || !model.globals.functions("sum").is_empty() {
        return FxHashMap::default();
    }
    rows_that_hold(model).iter().filter_map(|site| stated(model, site)).collect()
}

/// For `forall(i in I)(sum(k in K)(y[i, k]) = 1)`, with `<=` too, and with a slice.
fn stated<'a>(model: &Model<'a>, site: &Site<'a>) -> Option<(String, usize)> {
    let sum = match site.expr.as_binary()? {
        (sum, BinaryOp::Equal | BinaryOp::LessEqual, one) if matches!(one.kind, ExprKind::Int) => (sum, one),
        (one, BinaryOp::Equal | BinaryOp::GreaterEqual, sum) => (sum, one),
        _ => return None,
    };
    (matches!(sum.1.kind, ExprKind::Int) && model.globals.int(sum.1) == Some(1)).then_some(())?;
    let (own, flags): (&[Generator], &Expr) = match (sum.0.as_aggregate(), sum.0.as_call()) {
        (Some(("sum", generators, body)), _) => (generators, body),
        (_, Some(("sum", arguments))) if arguments.len() == 1 => (&[], arguments[0]),
        _ => return None,
    };
    let flags =
        flags.as_call().filter(|(name, _)| *name == "bool2int").and_then(|it| it.1.first().copied()).unwrap_or(flags);
    let outer = site.frames.iter().map(|frame| if let Frame::Generator(it) = frame { Some(*it) } else { None });
    let loops: Vec<&Generator> = outer.chain(own.iter().map(Some)).collect::<Option<_>>()?;
    let is_plain = |it: &&Generator| it.filter.is_none() && !it.is_assignment;
    let mut names: Vec<(&str, &Expr)> =
        loops.iter().flat_map(|it| it.names.iter().map(|name| (&*name.text, &it.source))).collect();

    let scope = site.quoter(model).scope;
    let (array, indices) = scope.global_access(flags).filter(|(name, _)| names.iter().all(|it| it.0 != *name))?;
    let shape = model.globals.shape(&model.globals.declaration(array)?.ty);
    let is_flag = shape.base == Base::Bool
        || shape.domain.and_then(|it| model.globals.int_set(it)) == Some(IntSet::new([(0, 1)]));
    (is_flag && shape.var && !shape.opt && loops.iter().all(is_plain)).then_some(())?;
    if indices.is_empty() {
        return (shape.dimensions.len() == 1 && names.is_empty()).then(|| (array.to_owned(), 0));
    }
    // Each loop runs through all of one dimension, and no set uses a loop's name.
    let is_bound =
        |set: &Expr| crate::rewrite::analysis::free_names(set).iter().any(|used| names.iter().any(|it| it.0 == used.0));
    (!names.iter().any(|(_, set)| is_bound(set)) && indices.len() == shape.dimensions.len()).then_some(())?;
    let mut summed = Vec::new();
    for (at, (index, set)) in indices.iter().zip(&shape.dimensions).enumerate() {
        if matches!(index.kind, ExprKind::OpenRange { low: None, high: None }) {
            summed.push(at);
            continue;
        }
        let position = names.iter().rposition(|(name, _)| Some(*name) == index.as_name())?;
        let (name, source) = names.remove(position);
        (model.sources.text(source.span) == model.sources.text((*set)?.span) && names.iter().all(|it| it.0 != name))
            .then_some(())?;
        summed.extend(own.iter().flat_map(|it| &it.names).any(|it| it.text == name).then_some(at));
    }
    let [dimension] = summed[..] else { return None };
    names.is_empty().then(|| (array.to_owned(), dimension))
}
