//! Whether an expression surely has a value.
//!
//! An index out of range makes the nearest Boolean expression false. Code that moves an expression
//! out of that Boolean has to test for this first, unless it cannot happen.

use super::Scope;
use crate::language::syntax::ast::{BinaryOp, Expr, ExprKind, Generator};

/// Library functions that are defined for all arguments.
const TOTAL: &[&str] = &["sum", "forall", "exists", "bool2int", "int2float", "card", "length", "abs"];

impl<'a> Scope<'_, 'a> {
    pub fn is_total(&mut self, expr: &'a Expr) -> bool {
        let own: bool = match &expr.kind {
            ExprKind::GeneratorCall { name, generators, body } => {
                return self.is_total_function(&name.text) && self.list_is_total(generators, Some(body));
            }
            ExprKind::Comprehension(list) => {
                return list.index.is_none() && self.list_is_total(&list.generators, Some(&list.body));
            }
            ExprKind::Annotated { expr, .. } => return self.is_total(expr),
            ExprKind::Let { .. } => false,
            ExprKind::Call { name, arguments } => {
                self.is_total_function(&name.text) || matches!(&*name.text, "min" | "max") && arguments.len() == 2
            }
            ExprKind::Access { array, indices } => (0..indices.len()).all(|at| self.is_in_range(array, indices, at)),
            ExprKind::Chain { rest, .. } => rest.iter().all(|(op, right)| match op {
                BinaryOp::Div | BinaryOp::Mod | BinaryOp::Divide => {
                    self.is_closed(right) && self.globals.int(right).is_some_and(|divisor| divisor != 0)
                }
                other => !matches!(other, BinaryOp::Power | BinaryOp::Named(_) | BinaryOp::Weak(_)),
            }),
            _ => true,
        };
        let mut total = own;
        expr.for_each_child(&mut |child| total = total && self.is_total(child));
        total
    }

    fn is_total_function(&self, name: &str) -> bool {
        (TOTAL.contains(&name) || name.starts_with("index_set")) && self.globals.functions(name).is_empty()
    }

    pub fn list_is_total(&mut self, generators: &'a [Generator], body: Option<&'a Expr>) -> bool {
        let mark = self.mark();
        let total = generators.iter().all(|generator| {
            let total = self.is_total(&generator.source);
            self.bind_generator(generator);
            total
        }) && body.is_none_or(|body| self.is_total(body));
        self.restore(mark);
        total
    }
}
