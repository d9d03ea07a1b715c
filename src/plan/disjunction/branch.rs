//! `branch("first")`: search on a disjunction's selector before the model's own search.

use super::{Parts, implication, parts, selection};
use crate::diagnostic::Diagnostic;
use crate::plan::sites::{Context, Frame, Place, Word, only_if, peel};
use crate::plan::{Planner, code};
use crate::syntax::ast::{Annotation, BinaryOp, Expr, ExprKind, ItemKind, Solve};

impl<'a> Planner<'a> {
    pub(super) fn branch(
        &mut self,
        expr: &'a Expr,
        word: Word<'a>,
        chosen: Option<usize>,
        place: &mut Place<'a>,
        context: Context,
    ) {
        let mut lists: Vec<Option<String>> = Vec::new();
        match chosen {
            Some(position) => lists.push(Some(format!("[{}]", self.disjunctions.choices[position].variable))),
            None => self.find_selectors(expr, place, context == Context::Root, &mut lists),
        }
        if lists.is_empty() {
            self.faults.push(
                Diagnostic::error("`branch` needs a selector to search on")
                    .at(word.span, "this disjunction has none")
                    .help("add `:: choice(\"name\")`, or select with a variable of your own: `mode = k -> …`"),
            );
        } else if lists.contains(&None) {
            self.decline("`branch`", "its selector exists only here, out of the search's reach", word.span);
        }
        for list in lists.into_iter().flatten() {
            if self.disjunctions.branches.iter().all(|(known, _)| *known != list) {
                self.disjunctions.branches.push((list, word.span));
            }
        }
    }

    /// `is_reached` says that the frames' conditions are on parameters, so that they can be written again.
    fn find_selectors(
        &mut self,
        expr: &'a Expr,
        place: &mut Place<'a>,
        is_reached: bool,
        lists: &mut Vec<Option<String>>,
    ) {
        let (expr, mark, depth) = (peel(expr).0, place.scope.mark(), place.frames.len());
        let guarded: Option<(&'a Expr, &'a Expr)> = match &expr.kind {
            ExprKind::If { branches, .. } => branches.first().map(|(condition, body)| (condition, body)),
            _ => implication(expr),
        };
        match (parts(expr, &BinaryOp::And), guarded) {
            (Some(Parts::Listed(listed)), _) => {
                listed.into_iter().for_each(|it| self.find_selectors(it, place, is_reached, lists))
            }
            (Some(Parts::Generated(generators, body)), _) => {
                let is_fixed: bool = generators.iter().all(|generator| place.scope.bind_generator(generator));
                place.frames.push(Frame::Generators(generators));
                self.find_selectors(body, place, is_reached && is_fixed, lists);
            }
            (_, Some((condition, body))) if !place.scope.is_var(condition) => {
                place.frames.push(Frame::Condition(condition, true));
                self.find_selectors(body, place, is_reached, lists);
            }
            (_, Some((condition, _))) => {
                let selector: &'a Expr =
                    selection(condition, &mut place.scope).map_or(condition, |(selector, _)| selector);
                let is_integer: bool = !std::ptr::eq(selector, condition);
                let text: String = if is_integer {
                    self.number(selector, place)
                } else {
                    format!("bool2int({})", self.text(selector.span))
                };
                let frames: Option<Vec<String>> = match place.scope.is_closed(selector) {
                    true => Some(Vec::new()),
                    false => self.as_generators(&place.frames, &mut |_, _| None).filter(|_| is_reached),
                };
                lists.push(frames.map(|mut frames| {
                    if is_integer && !place.scope.is_total(selector) {
                        frames.push(only_if(&format!("semtype_defined(semtype_zero({text}))"), frames.len()));
                    }
                    code::list(&frames.join(", "), &text)
                }));
            }
            _ => {}
        }
        place.scope.restore(mark);
        place.frames.truncate(depth);
    }

    pub(super) fn search_selectors_first(&mut self) {
        let (lists, sources): (Vec<String>, Vec<_>) =
            std::mem::take(&mut self.disjunctions.branches).into_iter().unzip();
        if lists.is_empty() {
            return;
        }
        let searches: Vec<String> = lists.iter().map(|list| format!("semtype_search({list})")).collect();
        let mut code: String =
            format!("ann: semtype_branching = {};", code::enclose("seq_search([", &searches.join(",\n"), "])"));
        let solve: Option<&Solve> = self.program.items().find_map(|item| match &item.kind {
            ItemKind::Solve(solve) => Some(solve),
            _ => None,
        });
        let is_search = |annotation: &&Annotation| match &annotation.expr.unparen().kind {
            ExprKind::Call { name, .. } => {
                name.text.ends_with("_search") || !self.globals.functions(&name.text).is_empty()
            }
            ExprKind::Name(name) => self.globals.get(name).is_some(),
            other => matches!(other, ExprKind::If { .. } | ExprKind::Let { .. } | ExprKind::Access { .. }),
        };
        match solve.map(|solve| (solve.keyword, solve.annotations.iter().find(is_search))) {
            Some((_, Some(own))) => self.plan.edits.wrap(own.expr.span, "seq_search([semtype_branching, ", "])"),
            Some((keyword, None)) => self.plan.edits.wrap(keyword, "", " :: semtype_branching"),
            None => code.push_str("\nsolve :: semtype_branching satisfy;"),
        }
        self.block("The selectors that the search starts with".to_owned(), code, sources);
    }
}
