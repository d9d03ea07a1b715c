//! Which variables the model uses in linear rows only. MiniZinc gives those no 0/1 encoding.
//!
//! It decides how strong a link is, and never what it means. So a doubt counts as another use.

use rustc_hash::FxHashSet;

use super::Globals;
use crate::language::syntax::ast::{BinaryOp, Expr, ExprKind, Goal, ItemKind, UnaryOp};
use crate::rewrite::load::Program;

/// The names that stand anywhere but in a linear row that must hold, the objective, the search or the output.
pub fn used_otherwise<'a>(program: &'a Program, globals: &Globals<'a>) -> FxHashSet<&'a str> {
    let mut uses = Uses { globals, others: FxHashSet::default() };
    for item in program.items() {
        match &item.kind {
            ItemKind::Constraint(constraint) => uses.constraint(&constraint.expr),
            ItemKind::Solve(solve) => match &solve.goal {
                Goal::Minimize(goal) | Goal::Maximize(goal) => uses.sum(goal),
                Goal::Satisfy => {}
            },
            ItemKind::Output { .. } => {}
            ItemKind::Assignment { name, value } => {
                uses.others.insert(&name.text);
                uses.other(value);
            }
            // Its value, or a second type, may lead to an encoding.
            ItemKind::Declaration(declaration) => {
                let is_tied = declaration.value.is_some() || declaration.annotations.len() > 1;
                uses.others.extend(is_tied.then_some(&*declaration.name.text));
                declaration.value.iter().for_each(|it| if is_element(it) { uses.other(it) } else { uses.sum(it) });
            }
            _ => item.for_each_expr(&mut |expr| uses.other(expr)),
        }
    }
    uses.others
}

fn is_element(expr: &Expr) -> bool {
    matches!(expr.unparen().kind, ExprKind::Name(_) | ExprKind::Access { .. })
}

struct Uses<'u, 'a> {
    globals: &'u Globals<'a>,
    others: FxHashSet<&'a str>,
}

impl<'a> Uses<'_, 'a> {
    fn other(&mut self, expr: &'a Expr) {
        expr.walk(&mut |part| self.others.extend(part.as_name()));
    }

    fn has_variable(&self, expr: &'a Expr) -> bool {
        let is_variable = |name| self.globals.declaration(name).is_some_and(|it| self.globals.shape(&it.ty).var);
        let mut found = false;
        expr.walk(&mut |part| found |= part.as_name().is_some_and(is_variable));
        found
    }

    /// The body of a `forall` or a `sum` over parameters.
    fn body(&self, expr: &'a Expr, wanted: &str) -> Option<&'a Expr> {
        let (name, generators, body) = expr.as_aggregate()?;
        let mut parts = generators.iter().flat_map(|it| std::iter::once(&it.source).chain(&it.filter));
        (name == wanted && !parts.any(|part| self.has_variable(part))).then_some(body)
    }

    fn constraint(&mut self, expr: &'a Expr) {
        use BinaryOp::{Equal, Greater, GreaterEqual, Less, LessEqual};
        if let Some(body) = self.body(expr, "forall") {
            return self.constraint(body);
        }
        if let Some(parts) = expr.operands(&BinaryOp::And) {
            return parts.into_iter().for_each(|part| self.constraint(part));
        }
        match expr.as_binary() {
            // MiniZinc makes two equal variables one.
            Some((left, Equal, right)) if [left, right].iter().all(|it| is_element(it) && self.has_variable(it)) => {
                self.other(expr);
            }
            Some((left, Equal | Less | LessEqual | Greater | GreaterEqual, right)) => {
                self.sum(left);
                self.sum(right);
            }
            _ => self.other(expr),
        }
    }

    fn sum(&mut self, expr: &'a Expr) {
        if let Some(body) = self.body(expr, "sum") {
            return self.sum(body);
        }
        match &expr.unparen().kind {
            ExprKind::Name(_) => {}
            ExprKind::Access { array, indices } if !indices.iter().any(|it| self.has_variable(it)) => self.sum(array),
            ExprKind::Unary(UnaryOp::Minus, inner) => self.sum(inner),
            ExprKind::Call { name, arguments } if &*name.text == "sum" => {
                arguments.iter().for_each(|it| self.sum(&it.value));
            }
            ExprKind::Chain { first, rest } => {
                let parts = || std::iter::once(&**first).chain(rest.iter().map(|(_, part)| part));
                let is_linear = rest.iter().all(|(op, _)| matches!(op, BinaryOp::Add | BinaryOp::Subtract))
                    || rest.iter().all(|(op, _)| *op == BinaryOp::Multiply)
                        && parts().filter(|part| self.has_variable(part)).count() <= 1;
                if is_linear { parts().for_each(|part| self.sum(part)) } else { self.other(expr) }
            }
            _ => self.other(expr),
        }
    }
}
