//! Reads `->`, `if`, `<->` and `xor`, in which a condition picks the alternative.

use super::{ABSENT, Obstacle, Read, Reader, System, obstacle};
use crate::code;
use crate::syntax::ast::Expr;

impl<'a> Reader<'_, 'a> {
    pub(super) fn implies(&mut self, whole: &'a Expr, condition: &'a Expr, body: &'a Expr) -> Read<System<'a>> {
        if let Some(system) = self.selected(whole, condition, true, |this| this.system(body, true)) {
            return Ok(system);
        }
        if self.scope().is_var(condition) {
            let otherwise = self.system(condition, false);
            if otherwise.may_be_absent() || self.scope().may_be_optional(condition) {
                return obstacle(condition, ABSENT);
            }
            if otherwise.has_rows() && otherwise.obstacles().is_empty() {
                return Ok(System::any([otherwise, self.system(body, true)], whole.span));
            }
        }
        Ok(self.conditional(condition, |this| this.system(body, true), |_| System::truth(true)))
    }

    pub(super) fn branches(
        &mut self,
        branches: &'a [(Expr, Expr)],
        otherwise: Option<&'a Expr>,
        holds: bool,
    ) -> System<'a> {
        match branches.split_first() {
            None => otherwise.map_or(System::truth(holds), |it| self.system(it, holds)),
            Some(((condition, body), rest)) => self.conditional(
                condition,
                |this| this.system(body, holds),
                |this| this.branches(rest, otherwise, holds),
            ),
        }
    }

    /// MiniZinc gives the condition its meaning. Where it is linear, each side also gets its rows.
    pub(super) fn conditional(
        &mut self,
        condition: &'a Expr,
        then: impl FnOnce(&mut Self) -> System<'a>,
        otherwise: impl FnOnce(&mut Self) -> System<'a>,
    ) -> System<'a> {
        self.scoped(|this| {
            if !this.scope().is_var(condition) {
                this.quoter.is_sure = false;
                return System::when(this.quoter.quote(condition), then(this), otherwise(this));
            }
            let (literal, mut doubts) = (this.literal(condition, true), Vec::<Obstacle>::new());
            let is_selection = this.selects(condition).is_some();
            let sides =
                [true, false].map(|it| if is_selection { System::truth(true) } else { this.system(condition, it) });
            let [yes, no] = sides.map(|system| {
                let obstacles = system.obstacles();
                doubts.extend(&obstacles);
                if system.has_rows() && obstacles.is_empty() { system } else { System::truth(true) }
            });
            let system = System::branch(literal, System::all([yes, then(this)]), System::all([no, otherwise(this)]));
            with_doubts(doubts, system)
        })
    }

    /// `left <-> right`, or `left xor right`.
    pub(super) fn same(&mut self, expr: &'a Expr, left: &'a Expr, right: &'a Expr, is_same: bool) -> Read<System<'a>> {
        let sides = [left, right].map(|side| [true, false].map(|holds| self.system(side, holds)));
        if self.scope().may_be_optional(expr) || sides.iter().flatten().any(System::may_be_absent) {
            return obstacle(expr, ABSENT);
        }
        let [[left_holds, left_fails], [right_holds, right_fails]] = sides;
        let (first, second) = if is_same { (right_holds, right_fails) } else { (right_fails, right_holds) };
        Ok(match (left_holds, first) {
            (System::Fixed(condition), first) => System::when(condition, first, second),
            (left_holds, System::Fixed(condition)) => System::when(condition, left_holds, left_fails),
            (left_holds, first) if !left_holds.has_rows() => {
                with_doubts(left_holds.obstacles(), System::branch(self.literal(left, true), first, second))
            }
            (left_holds, first) if !first.has_rows() => {
                with_doubts(first.obstacles(), System::branch(self.literal(right, is_same), left_holds, left_fails))
            }
            (left_holds, first) => {
                System::any([System::all([left_holds, first]), System::all([left_fails, second])], expr.span)
            }
        })
    }
}

/// With the reasons why a condition is left to MiniZinc, so that they are reported.
fn with_doubts(doubts: Vec<Obstacle>, system: System<'_>) -> System<'_> {
    System::all(doubts.into_iter().map(|it| System::Kept(code::boolean(true), Some(it))).chain([system]))
}
