//! Reads `->`, `if`, `<->` and `xor`, in which a condition picks the alternative.

use super::{Read, Reader, System};
use crate::language::syntax::ast::Expr;

impl<'a> Reader<'_, 'a> {
    pub(super) fn implies(&mut self, whole: &'a Expr, condition: &'a Expr, body: &'a Expr) -> Read<System<'a>> {
        if let Some(system) = self.selected(whole, condition, true, body) {
            return system;
        }
        match self.rows(condition, false) {
            Some(otherwise) => Ok(System::any([otherwise, self.system(body, true)?], whole.span)),
            None => self.conditional(condition, |this| this.system(body, true), |_| Ok(System::truth(true))),
        }
    }

    /// The system of a condition, if it is linear and has rows.
    fn rows(&mut self, condition: &'a Expr, holds: bool) -> Option<System<'a>> {
        self.system(condition, holds).ok().filter(System::has_rows)
    }

    pub(super) fn branches(
        &mut self,
        branches: &'a [(Expr, Expr)],
        otherwise: Option<&'a Expr>,
        holds: bool,
    ) -> Read<System<'a>> {
        match branches.split_first() {
            None => otherwise.map_or(Ok(System::truth(holds)), |it| self.system(it, holds)),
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
        then: impl FnOnce(&mut Self) -> Read<System<'a>>,
        otherwise: impl FnOnce(&mut Self) -> Read<System<'a>>,
    ) -> Read<System<'a>> {
        self.scoped(|this| {
            if !this.scope().is_var(condition) {
                this.quoter.is_sure = false;
                return Ok(System::when(this.quoter.quote(condition), then(this)?, otherwise(this)?));
            }
            let (literal, has_rows) = (this.literal(condition, true)?, this.selects(condition).is_none());
            let [yes, no] = [true, false]
                .map(|it| has_rows.then(|| this.rows(condition, it)).flatten().unwrap_or(System::truth(true)));
            Ok(System::branch(literal, System::all([yes, then(this)?]), System::all([no, otherwise(this)?])))
        })
    }

    /// `left <-> right`, or `left xor right`.
    pub(super) fn same(&mut self, expr: &'a Expr, left: &'a Expr, right: &'a Expr, is_same: bool) -> Read<System<'a>> {
        let (left_holds, left_fails) = (self.system(left, true)?, self.system(left, false)?);
        let (first, second) = (self.system(right, is_same)?, self.system(right, !is_same)?);
        Ok(match (left_holds, first) {
            (System::Fixed(condition), first) => System::when(condition, first, second),
            (left_holds, System::Fixed(condition)) => System::when(condition, left_holds, left_fails),
            (left_holds, first) if !left_holds.has_rows() => System::branch(self.literal(left, true)?, first, second),
            (left_holds, first) if !first.has_rows() => {
                System::branch(self.literal(right, is_same)?, left_holds, left_fails)
            }
            (left_holds, first) => {
                System::any([System::all([left_holds, first]), System::all([left_fails, second])], expr.span)
            }
        })
    }
}
