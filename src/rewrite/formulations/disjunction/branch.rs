//! `branch("first")`: search on a disjunction's selector before the model's own search.

use super::Choices;
use crate::language::diagnostic::Diagnostic;
use crate::language::source::Span;
use crate::language::syntax::ast::{Annotation, BinaryOp, Expr, ExprKind, ItemKind};
use crate::rewrite::analysis::linear::{Parts, implication, parts, selection};
use crate::rewrite::analysis::{Context, Frame, Quoter, peel};
use crate::rewrite::code::{self, Code, Edit, Generator, Item, Quote, Type};
use crate::rewrite::formulations::model::Model;
use crate::rewrite::formulations::sites::Sites;
use crate::rewrite::formulations::value::Formulation;

pub fn branching<'a>(model: &Model<'a>, sites: &Sites<'a>, choices: &Choices<'a>) -> Formulation<'a> {
    let (mut formulation, mut lists, mut sources) = (Formulation::default(), Vec::new(), Vec::new());
    for (disjunction, word) in sites.disjunctions.iter().filter_map(|it| Some((it, it.branch?))) {
        let (site, mut found) = (&disjunction.site, Vec::new());
        match (disjunction.choice, choices.meanings.choices.get(&site.expr.span)) {
            (_, Some((_, selector))) => found.push(Some(code::array([selector.clone()]))),
            (Some(_), None) => continue,
            _ => find(model, site.expr, &mut site.frames.clone(), site.context == Context::Root, &mut found),
        }
        if found.is_empty() {
            formulation.diagnostics.push(
                Diagnostic::error("`branch` needs a selector to search on")
                    .at(word.span, "this disjunction has none")
                    .help("add `:: choice(\"name\")`, or select with a variable of your own: `mode = k -> …`"),
            );
        } else if found.contains(&None) {
            formulation += Formulation::declined(
                "`branch`",
                "its selector exists only here, out of the search's reach",
                word.span,
            );
        }
        for list in found.into_iter().flatten() {
            if !lists.contains(&list) {
                lists.push(list);
                sources.push(word.span);
            }
        }
    }
    if !lists.is_empty() {
        formulation += search_first(model, lists, sources);
    }
    formulation
}

/// Adds a list for each selector. `is_reached` says that the frames lead to a constraint that must hold.
fn find<'a>(
    model: &Model<'a>,
    expr: &'a Expr,
    frames: &mut Vec<Frame<'a>>,
    is_reached: bool,
    lists: &mut Vec<Option<Code>>,
) {
    let (expr, depth) = (peel(expr).0, frames.len());
    let guarded = match &expr.kind {
        ExprKind::If { branches, .. } => branches.first().map(|(condition, body)| (condition, body)),
        _ => implication(expr),
    };
    match (parts(expr, &BinaryOp::And), guarded) {
        (Some(Parts::Listed(listed)), _) => {
            listed.into_iter().for_each(|it| find(model, it, frames, is_reached, lists))
        }
        (Some(Parts::Generated(generators, body)), _) => {
            frames.extend(generators.iter().map(Frame::Generator));
            find(model, body, frames, is_reached, lists);
        }
        (_, Some((condition, body))) => {
            let mut scope = Quoter::in_place(model.globals, frames).scope;
            if scope.is_var(condition) {
                let selector = selection(condition, &mut scope).map(|(selector, _)| selector);
                let is_closed = scope.is_closed(selector.unwrap_or(condition));
                let frames = if is_closed { Some(&[][..]) } else { is_reached.then_some(&frames[..]) };
                lists.push(frames.and_then(|frames| listed(model, frames, selector, condition)));
            } else {
                frames.push(Frame::Condition(condition, true));
                find(model, body, frames, is_reached, lists);
            }
        }
        _ => {}
    }
    frames.truncate(depth);
}

/// The integer selector, or else the condition, for each time that it is reached.
fn listed<'a>(
    model: &Model<'a>,
    frames: &[Frame<'a>],
    selector: Option<&'a Expr>,
    condition: &'a Expr,
) -> Option<Code> {
    let (mut quoter, loops) = Quoter::hoisted(model.globals, frames)?;
    let mut generators = loops.generators()?;
    let Some(selector) = selector else { return Some(code::list(generators, quoter.quote(condition).bool2int())) };
    let value = quoter.number(selector);
    if !quoter.scope.is_total(selector) {
        generators.push(Generator::Where(code::call("semtype_defined", [code::call("semtype_zero", [value.clone()])])));
    }
    Some(code::list(generators, value))
}

fn search_first<'a>(model: &Model<'a>, lists: Vec<Code>, sources: Vec<Span>) -> Formulation<'a> {
    let (name, mut formulation) = (code::global("semtype_branching"), Formulation::default());
    let in_turn = |searches: Vec<Code>| code::call("seq_search", [code::array(searches)]);
    let value = in_turn(lists.into_iter().map(|list| code::call("semtype_search", [list])).collect());
    let mut items = vec![Item::Declaration { ty: Type::par(code::literal("ann")), name: name.clone(), value }];
    let solve =
        model.program.items().find_map(|item| if let ItemKind::Solve(solve) = &item.kind { Some(solve) } else { None });
    let is_search = |annotation: &&Annotation| match &annotation.expr.unparen().kind {
        ExprKind::Call { name, .. } => {
            name.text.ends_with("_search") || !model.globals.functions(&name.text).is_empty()
        }
        ExprKind::Name(name) => model.globals.get(name).is_some(),
        other => matches!(other, ExprKind::If { .. } | ExprKind::Let { .. } | ExprKind::Access { .. }),
    };
    match solve.map(|solve| (solve.keyword, solve.annotations.iter().find(is_search))) {
        Some((_, Some(own))) => {
            let both = in_turn(vec![name, Quote::span(own.expr.span, model.sources).code()]);
            formulation.edits.push(Edit::replace(own.expr.span, both));
        }
        Some((keyword, None)) => {
            formulation
                .edits
                .push(Edit::replace(keyword, model.written(keyword).op(code::Op::Annotate, name)).enclosed(true));
        }
        None => items.push(Item::Satisfy(name)),
    }
    formulation.section("The selectors that the search starts with", items, sources);
    formulation
}
