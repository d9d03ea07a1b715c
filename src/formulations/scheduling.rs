//! `relax("time_indexed")`: `cumulative`, `disjunctive`, and times that must lie apart.

use super::auxiliary::{Request, Type};
use super::lookup::variables_in;
use super::model::Model;
use super::placement::Placement;
use super::sites::Site;
use super::value::Formulation;
use crate::analysis::{Element, Scope, free_names};
use crate::code::{self, Binder, Code, Edit, Op, Sort};
use crate::diagnostic::Diagnostic;
use crate::source::Sources;
use crate::syntax::ast::{BinaryOp, Expr, Generator, Name};

const TIMES: Sort = Sort { dimensions: 1, ..Sort::VAR_INT };

/// `abs(first - second) >= gap`, or `> gap` if `is_strict`, for each tuple of the generators.
struct Separation<'a> {
    generators: &'a [Generator],
    first: &'a Expr,
    second: &'a Expr,
    gap: &'a Expr,
    is_strict: bool,
}

fn separation(expr: &Expr) -> Option<Separation<'_>> {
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

pub fn time_indexed<'a>(model: &Model<'a>, site: &Site<'a>) -> Formulation<'a> {
    match (site.expr.as_call(), separation(site.expr)) {
        (_, Some(apart)) => separated(model, site, &apart),
        (Some((name @ ("cumulative" | "disjunctive"), arguments)), _) if arguments.len() >= 2 => {
            resource(model, site, name, &arguments)
        }
        _ => Diagnostic::warning("`time_indexed` does not apply to this, and changes nothing")
            .at(site.expr.span, "neither `cumulative`, `disjunctive` nor a separation")
            .help("a separation has the form `forall(j, k in J where j < k)(abs(e[j] - e[k]) >= gap)`")
            .into(),
    }
}

fn refusal<'a>(model: &Model<'a>, site: &Site<'a>, what: &str) -> Option<Formulation<'a>> {
    match model.has_mip() {
        true => Formulation::unless_root(what, site.expr.span, site.context, model.sources),
        false => Some(Formulation::default()),
    }
}

fn resource<'a>(model: &Model<'a>, site: &Site<'a>, name: &str, arguments: &[&'a Expr]) -> Formulation<'a> {
    let (what, span, mut quoter) = (format!("time-indexed `{name}`"), site.expr.span, site.quoter(model));
    if let Some(refusal) = refusal(model, site, &what) {
        return refusal;
    }
    if !model.globals.functions(name).is_empty() {
        return Formulation::declined(&what, &format!("the model has a `{name}` of its own"), span);
    }
    if arguments.iter().any(|argument| quoter.scope.may_be_optional(argument)) {
        return Formulation::declined(&what, "its tasks are optional", span);
    }
    let (mut request, starts) = (Request::new(model, &what, span), variables_in(arguments[0], &mut quoter));
    let types = starts.iter().cloned().map(Type::Encoding).chain(starts.iter().cloned().map(Type::Running));
    let tasks = [request.key(types, quoter.quote(arguments[0]).of_sort(TIMES))].into_iter();
    let tasks = tasks.chain(arguments[1..].iter().map(|argument| quoter.quote(argument)));
    let call = code::call(format!("semtype_{name}"), tasks.chain([model.message(span, &format!("`{name}`"))]));
    Formulation::in_place(Edit::replace(span, call), what, span).asking(request)
}

fn separated<'a>(model: &Model<'a>, site: &Site<'a>, apart: &Separation<'a>) -> Formulation<'a> {
    const WHAT: &str = "the time-indexed separation";
    if let Some(refusal) = refusal(model, site, WHAT) {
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
            "semtype_apart",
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
    placement.stand_in(model, site, WHAT, body, Vec::new()).asking(request)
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
