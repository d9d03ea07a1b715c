//! Which expressions are Booleans, and which of those may be absent.

use super::{Base, Callee, Scope, peel};
use crate::language::syntax::ast::{Expr, ExprKind, Function, FunctionKind, TypeKind, UnaryOp};

impl<'a> Scope<'_, 'a> {
    /// Whether its type may be `opt bool`. That of a comparison or a junction is not, whatever it holds.
    pub fn is_optional_truth(&mut self, expr: &'a Expr) -> bool {
        let expr = peel(expr).0;
        match &expr.kind {
            ExprKind::Unary(_, inner) => self.is_optional_truth(inner),
            ExprKind::If { branches, otherwise } => {
                branches.iter().map(|it| &it.1).chain(otherwise.as_deref()).any(|it| self.is_optional_truth(it))
            }
            ExprKind::Let { body, .. } => !self.is_boolean(body) && self.may_be_optional(expr),
            ExprKind::Access { .. } => !self.is_plain_boolean(expr) && self.may_be_optional(expr),
            _ => self.names_absent(expr),
        }
    }

    /// A Boolean variable, or an element of an array of them.
    pub fn is_plain_boolean(&mut self, expr: &'a Expr) -> bool {
        self.shape(expr).is_some_and(|it| it.base == Base::Bool && !it.opt && it.dimensions.is_empty())
    }

    pub fn is_boolean(&mut self, expr: &'a Expr) -> bool {
        let expr = peel(expr).0;
        let is_predicate = |function: &&Function| match &function.kind {
            FunctionKind::Function { returns } => matches!(returns.kind, TypeKind::Bool) && !returns.opt,
            kind => !matches!(kind, FunctionKind::Annotation),
        };
        match &expr.kind {
            ExprKind::Bool(_) | ExprKind::Unary(UnaryOp::Not, _) => true,
            ExprKind::Chain { rest, .. } => rest[0].0.is_boolean(),
            ExprKind::Call { name, .. } | ExprKind::GeneratorCall { name, .. } => {
                let is_test = matches!(&*name.text, "forall" | "exists" | "occurs" | "absent");
                let is_own = self.globals.functions(&name.text).iter().all(is_predicate);
                match self.callee(expr, false) {
                    Callee::Own => is_own,
                    Callee::Library => is_test,
                    Callee::Unknown => is_own && is_test,
                }
            }
            _ => self.is_plain_boolean(expr),
        }
    }
}
