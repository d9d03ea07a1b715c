//! Times that must lie apart: at most one in each window.

use super::TIMES;
use crate::language::source::Sources;
use crate::language::syntax::ast::{BinaryOp, Expr, Generator, Name};
use crate::rewrite::analysis::{Element, Scope, free_names};
use crate::rewrite::code::{self, Binder, Code, Op};
use crate::rewrite::formulations::auxiliary::{Request, Type};
use crate::rewrite::formulations::lookup::variables_in;
use crate::rewrite::formulations::model::Model;
use crate::rewrite::formulations::placement::Placement;
use crate::rewrite::formulations::sites::Site;
use crate::rewrite::formulations::value::Formulation;

/// `abs(first - second) >= gap`, or `> gap` if `is_strict`, for each tuple of the generators.
pub struct Separation<'a> {
    generators: &'a [Generator],
    first: &'a Expr,
    second: &'a Expr,
    gap: &'a Expr,
    is_strict: bool,
    /// In `first + gap <= second \/ second + other <= first`, if it is not written as `gap` is.
    other: Option<&'a Expr>,
}

/// `early`, `gap` and `late` in `early + gap <= late`.
fn precedence(expr: &Expr) -> Option<[&Expr; 3]> {
    let ((end, BinaryOp::LessEqual, late) | (late, BinaryOp::GreaterEqual, end)) = expr.as_binary()? else {
        return None;
    };
    let (early, BinaryOp::Add, gap) = end.as_binary()? else { return None };
    Some([early, gap, late])
}

pub fn read<'a>(expr: &'a Expr, sources: &Sources) -> Option<Separation<'a>> {
    let ("forall", generators, body) = expr.as_aggregate()? else { return None };
    if let Some((one, BinaryOp::Or, two)) = body.as_binary() {
        let ([first, gap, second], [early, other, late]) = (precedence(one)?, precedence(two)?);
        let is_same = |a: &Expr, b: &Expr| sources.text(a.unparen().span) == sources.text(b.unparen().span);
        let other = (!is_same(gap, other)).then_some(other);
        return (is_same(first, late) && is_same(second, early)).then_some(Separation {
            generators,
            first,
            second,
            gap,
            is_strict: false,
            other,
        });
    }
    let (distance, gap, op) = match body.as_binary()? {
        (left, op @ (BinaryOp::GreaterEqual | BinaryOp::Greater), right) => (left, right, op),
        (left, op @ (BinaryOp::LessEqual | BinaryOp::Less), right) => (right, left, op),
        _ => return None,
    };
    let ("abs", arguments) = distance.as_call()? else { return None };
    let (first, BinaryOp::Subtract, second) = arguments.first()?.as_binary()? else { return None };
    Some(Separation {
        generators,
        first,
        second,
        gap,
        is_strict: matches!(op, BinaryOp::Greater | BinaryOp::Less),
        other: None,
    })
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
    let Some(generators) = quoter
        .enter(apart.generators)
        .filter(|_| [apart.gap].into_iter().chain(apart.other).all(|it| !quoter.scope.is_var(it)))
    else {
        return Formulation::declined(WHAT, "a variable decides its gap or its pairs", span);
    };
    let parts = [apart.first, apart.second, apart.gap];
    if parts.into_iter().any(|part| quoter.scope.is_float(part) || quoter.scope.may_be_optional(part)) {
        return Formulation::declined(WHAT, "its times or its gap are not plain integers", span);
    }
    let is_total = parts.into_iter().all(|part| quoter.scope.is_total(part));
    if apart.other.is_some() && (clique.is_none() || !is_total) {
        return Formulation::declined(WHAT, "its two gaps are not the durations of each two jobs of one set", span);
    }
    let mut request = Request::new(model, WHAT, span);
    let times = [apart.first, apart.second].map(|time| variables_in(time, quoter)).concat();
    // All pairs of a set reach each of its elements, whatever their condition.
    let types = times
        .into_iter()
        .map(|it| Type::Encoding(Element { is_sure: it.is_sure || clique.is_some() && is_sure, ..it }));
    let [first, second, gap] = parts.map(|part| quoter.quote(part));
    let gap = if apart.is_strict { code::call("semtype_plus", [gap, code::int(1)]) } else { gap };
    let name = if apart.other.is_some() { "semtype_in_turn" } else { "semtype_apart" };
    let row = |times: Code, gap: Code| {
        code::call(
            format!("{name}{}", if model.is_added(span) { "_if_brief" } else { "" }),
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
            let each: Vec<code::Generator> = each.collect();
            let gap = if apart.other.is_some() { code::list(each.clone(), gap) } else { gap };
            code::forall(once, row(code::list(each, first), gap))
        }
        _ => code::forall(generators.clone(), row(code::array([first, second]), gap)),
    };
    placement.substitute(model, site, WHAT, [body], Vec::new()).asking(request)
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
    let are_alike = |a: &Expr, b: &Expr| {
        !uses(a, &other.text) && !uses(b, &own.text) && around(a, &own.text) == around(b, &other.text)
    };
    let is_clique = matches!(op, BinaryOp::Less | BinaryOp::Greater | BinaryOp::NotEqual)
        && (compared == [&*j.text, &*k.text] || compared == [&*k.text, &*j.text])
        && (apart.generators.len() == 1 || first.filter.is_none())
        && !first.is_assignment
        && !last.is_assignment
        && scope.is_set(&first.source)
        && sources.text(first.source.span) == sources.text(last.source.span)
        && [&last.source]
            .into_iter()
            .chain(apart.other.is_none().then_some(apart.gap))
            .all(|expr| !uses(expr, &j.text) && !uses(expr, &k.text))
        && apart.other.is_none_or(|it| are_alike(apart.gap, it))
        && are_alike(apart.first, apart.second);
    is_clique.then_some(position)
}
