//! Times that must lie apart: at most one in each window.

use super::TIMES;
use crate::analysis::{Element, Scope, free_names};
use crate::code::{self, Binder, Code, Op};
use crate::formulations::auxiliary::{Request, Type};
use crate::formulations::lookup::variables_in;
use crate::formulations::model::Model;
use crate::formulations::placement::Placement;
use crate::formulations::sites::Site;
use crate::formulations::value::Formulation;
use crate::source::Sources;
use crate::syntax::ast::{BinaryOp, Expr, Generator, Name};

/// `abs(first - second) >= gap`, or `> gap` if `is_strict`, for each tuple of the generators.
pub struct Separation<'a> {
    generators: &'a [Generator],
    first: &'a Expr,
    second: &'a Expr,
    gap: &'a Expr,
    is_strict: bool,
}

pub fn read(expr: &Expr) -> Option<Separation<'_>> {
    let ("forall", generators, body) = expr.as_aggregate()? else { return None };
    let (distance, gap, op) = match body.as_binary()? {
        (left, op @ (BinaryOp::GreaterEqual | BinaryOp::Greater), right) => (left, right, op),
        (left, op @ (BinaryOp::LessEqual | BinaryOp::Less), right) => (right, left, op),
        _ => return None,
    };
    let ("abs", arguments) = distance.as_call()? else { return None };
    let (first, BinaryOp::Subtract, second) = arguments.first()?.as_binary()? else { return None };
    Some(Separation { generators, first, second, gap, is_strict: matches!(op, BinaryOp::Greater | BinaryOp::Less) })
}

pub fn rows<'a>(model: &Model<'a>, site: &Site<'a>, apart: &Separation<'a>) -> Formulation<'a> {
    const WHAT: &str = "the time-indexed separation";
    if let Some(refusal) = site.refusal(model, WHAT) {
        return refusal;
    }
    let (span, mut placement) = (site.expr.span, Placement::of(model, site));
    let quoter = &mut placement.quoter;
    let is_sure = quoter.is_sure();
    let clique = all_pairs(apart, &quoter.scope, model.sources).filter(|_| !quoter.scope.is_random(site.expr));
    let Some(generators) = quoter.enter(apart.generators).filter(|_| !quoter.scope.is_var(apart.gap)) else {
        return Formulation::declined(WHAT, "a variable decides its gap or its pairs", span);
    };
    let parts = [apart.first, apart.second, apart.gap];
    if parts.into_iter().any(|part| quoter.scope.is_float(part) || quoter.scope.may_be_optional(part)) {
        return Formulation::declined(WHAT, "its times or its gap are not plain integers", span);
    }
    let mut request = Request::new(model, WHAT, span);
    let times = [apart.first, apart.second].map(|time| variables_in(time, quoter)).concat();
    // All pairs of a set reach each of its elements, whatever their condition.
    let types = times
        .into_iter()
        .map(|it| Type::Encoding(Element { is_sure: it.is_sure || clique.is_some() && is_sure, ..it }));
    let [first, second, gap] = parts.map(|part| quoter.quote(part));
    let gap = if apart.is_strict { code::call("semtype_plus", [gap, code::int(1)]) } else { gap };
    let row = |times: Code| {
        code::call(
            if model.is_added(span) { "semtype_apart_if_brief" } else { "semtype_apart" },
            [request.key(types, times.of_sort(TIMES)), gap, model.message(span, "the separation")],
        )
    };
    let own = clique.and_then(|position| generators.iter().filter(|it| it.binder().is_some()).nth(position));
    let body = match own {
        Some(each @ code::Generator::In(_, set)) => {
            // As a generator, a set that is undefined makes the constraint false, as it does in the user's.
            let (all, index) = (Binder::new("all"), each.binder().cloned());
            let has_pair = code::call("card", [all.code()]).op(Op::Greater, code::int(1));
            let once =
                vec![code::Generator::In(all.clone(), code::array([set.clone()])), code::Generator::Where(has_pair)];
            let each = index.into_iter().map(|index| code::Generator::In(index, all.code()));
            code::forall(once, row(code::list(each.collect(), first)))
        }
        _ => code::forall(generators.clone(), row(code::array([first, second]))),
    };
    placement.stand_in(model, site, WHAT, [body], Vec::new()).asking(request)
}

/// If each two elements of one set are separated alike: which of the two indices the first time uses.
fn all_pairs<'a>(apart: &Separation<'a>, scope: &Scope<'a, 'a>, sources: &Sources) -> Option<usize> {
    let names: Vec<&Name> = apart.generators.iter().flat_map(|generator| &generator.names).collect();
    let ([j, k], [first, .., last] | [first @ last]) = (&names[..], apart.generators) else { return None };
    let uses = |expr: &Expr, name: &str| free_names(expr).iter().any(|(found, _)| *found == name);
    let (left, op, right) = last.filter.as_ref()?.as_binary()?;
    let compared = [left.as_name()?, right.as_name()?];
    let position = usize::from(!uses(apart.first, &j.text));
    let (own, other) = (names[position], names[1 - position]);
    // The text around each use of an index.
    let around = |expr: &Expr, name: &str| -> Vec<&str> {
        let cuts =
            free_names(expr).into_iter().filter(|(found, _)| *found == name).flat_map(|(_, it)| [it.start, it.end]);
        let mut cuts: Vec<u32> = cuts.chain([expr.span.start, expr.span.end]).collect();
        cuts.sort_unstable();
        cuts.chunks(2).map(|ends| &sources.file(expr.span.file).text[ends[0] as usize..ends[1] as usize]).collect()
    };
    let is_clique = matches!(op, BinaryOp::Less | BinaryOp::Greater | BinaryOp::NotEqual)
        && (compared == [&*j.text, &*k.text] || compared == [&*k.text, &*j.text])
        && (apart.generators.len() == 1 || first.filter.is_none())
        && !first.is_assignment
        && !last.is_assignment
        && scope.is_set(&first.source)
        && sources.text(first.source.span) == sources.text(last.source.span)
        && [&last.source, apart.gap].iter().all(|expr| !uses(expr, &j.text) && !uses(expr, &k.text))
        && !uses(apart.first, &other.text)
        && !uses(apart.second, &own.text)
        && around(apart.first, &own.text) == around(apart.second, &other.text);
    is_clique.then_some(position)
}
