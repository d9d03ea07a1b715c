//! The constraints for which a MIP backend could get a tighter formulation with `relax`.

use crate::analysis::{Base, Globals, Scope};
use crate::diagnostic::Diagnostic;
use crate::load::Program;
use crate::syntax::ast::{BinaryOp, Expr, ExprKind, Goal, ItemKind, LetItem, UnaryOp};
use crate::types::annotation_name;

pub fn hints<'a>(program: &'a Program, globals: &Globals<'a>) -> Vec<Diagnostic> {
    let mut finder = Finder { globals, scope: Scope::new(globals), hints: Vec::new() };
    for item in program.items() {
        match &item.kind {
            ItemKind::Constraint(constraint) => finder.visit(&constraint.expr, true),
            ItemKind::Declaration(declaration) => declaration.value.iter().for_each(|value| finder.visit(value, false)),
            ItemKind::Solve(solve) => {
                if let Goal::Minimize(objective) | Goal::Maximize(objective) = &solve.goal {
                    finder.visit(objective, false);
                }
            }
            _ => {}
        }
    }
    finder.hints
}

struct Finder<'x, 'a> {
    globals: &'x Globals<'a>,
    scope: Scope<'x, 'a>,
    hints: Vec<Diagnostic>,
}

impl<'a> Finder<'_, 'a> {
    fn hint(&mut self, expr: &Expr, what: &str, formulation: &str, gain: &str) {
        self.hints.push(
            Diagnostic::warning(format!("`relax(\"{formulation}\")` may help a MIP backend with this {what}"))
                .at(expr.span, gain)
                .help(format!(
                    "write `(…) :: relax(\"{formulation}\")` around it, and measure; the solutions stay the same"
                )),
        );
    }

    /// `is_root` where the expression always holds.
    fn visit(&mut self, expr: &'a Expr, is_root: bool) {
        let (expr, mark): (&'a Expr, usize) = (expr.unparen(), self.scope.mark());
        if is_root && self.is_disjunction(expr) {
            return self.hint(
                expr,
                "disjunction",
                "convhull",
                "its convex hull bounds it more tightly than big-M rows",
            );
        }
        match (&expr.kind, expr.as_aggregate()) {
            (ExprKind::Annotated { expr, annotations }, _) => {
                if annotations.iter().all(|it| annotation_name(it, self.globals) != Some("relax")) {
                    self.visit(expr, is_root);
                }
            }
            (_, Some((name, generators, body))) => {
                let fixed: usize = generators.iter().filter(|it| self.scope.bind_generator(it)).count();
                self.visit(body, is_root && name == "forall" && fixed == generators.len());
            }
            (ExprKind::Let { items, body }, _) => {
                for item in items {
                    if let LetItem::Declaration(declaration) = item {
                        self.scope.bind_declaration(declaration);
                    }
                }
                self.visit(body, is_root);
            }
            (ExprKind::Comprehension(list), _) => {
                list.generators.iter().for_each(|generator| _ = self.scope.bind_generator(generator));
                self.visit(&list.body, false);
            }
            (ExprKind::Call { name, .. }, _) if is_root && matches!(&*name.text, "cumulative" | "disjunctive") => {
                if self.globals.functions(&name.text).is_empty() {
                    let what: String = format!("`{}`", name.text);
                    self.hint(
                        expr,
                        &what,
                        "time_indexed",
                        "one 0/1 variable for each start time gives a tighter bound",
                    );
                }
            }
            _ if self.is_product(expr) => {
                self.hint(expr, "product", "mccormick", "equal products then share one envelope")
            }
            _ => {
                let is_root: bool = is_root && expr.operands(&BinaryOp::And).is_some();
                expr.for_each_child(&mut |child| self.visit(child, is_root));
            }
        }
        self.scope.restore(mark);
    }

    /// A bounded number that parameters select. A 0/1 variable is one only if `or_flag`.
    fn is_amount(&mut self, expr: &'a Expr, or_flag: bool) -> bool {
        let is_number =
            self.scope.shape(expr).is_some_and(|shape| match (shape.base, self.globals.finite_domain(&shape)) {
                _ if shape.opt || !shape.var || !shape.dimensions.is_empty() => false,
                (Base::Bool, _) => or_flag,
                (Base::Int, Some(domain)) => or_flag || self.globals.int_set(domain).is_none_or(|set| set.size() > 2),
                (Base::Float, Some(_)) => true,
                _ => false,
            });
        is_number && !self.scope.is_selected_by_var(expr)
    }

    fn is_product(&mut self, expr: &'a Expr) -> bool {
        let mut factors: Vec<&'a Expr> = expr.operands(&BinaryOp::Multiply).unwrap_or_default();
        factors.retain(|factor| self.scope.is_var(factor));
        factors.len() == 2 && factors.into_iter().all(|factor| self.is_amount(factor, true))
    }

    fn is_disjunction(&mut self, expr: &'a Expr) -> bool {
        let mark: usize = self.scope.mark();
        let alternatives: Vec<&'a Expr> = match (&expr.kind, expr.as_aggregate()) {
            (_, Some((name @ ("exists" | "forall"), generators, body)))
                if generators.iter().all(|generator| self.scope.bind_generator(generator)) =>
            {
                match (name, body.as_binary(), generators) {
                    ("exists", _, _) => vec![body],
                    (_, Some((test, BinaryOp::Implies, system)), [generator]) => {
                        let is_index = |side: &Expr| generator.names.iter().any(|it| side.as_name() == Some(&it.text));
                        let selects: bool =
                            matches!(test.as_binary(), Some((a, BinaryOp::Equal, b)) if is_index(a) != is_index(b));
                        if selects && self.scope.is_var(test) { vec![system] } else { Vec::new() }
                    }
                    _ => Vec::new(),
                }
            }
            (ExprKind::If { branches, otherwise: Some(otherwise) }, _) => match &branches[..] {
                [(test, then)] if self.scope.shape(test).is_some() && self.scope.is_var(test) => vec![then, otherwise],
                _ => Vec::new(),
            },
            _ => expr.operands(&BinaryOp::Or).unwrap_or_default(),
        };
        let rows: Option<Vec<usize>> = alternatives.into_iter().map(|it| self.rows(it)).collect();
        self.scope.restore(mark);
        rows.is_some_and(|rows| rows.iter().any(|rows| *rows > 0))
    }

    /// `Some` for a linear system: how many of its rows are inequalities on amounts.
    fn rows(&mut self, expr: &'a Expr) -> Option<usize> {
        use BinaryOp::{And, Equal, Greater, GreaterEqual, Less, LessEqual, Or};
        if let Some(parts) = expr.operands(&And).or_else(|| expr.operands(&Or)) {
            return parts.into_iter().map(|part| self.rows(part)).sum();
        }
        if let Some(("forall", _, _)) = expr.as_aggregate() {
            return self.under_generators(expr, Self::rows);
        }
        let (left, op @ (Equal | Less | LessEqual | Greater | GreaterEqual), right) = expr.as_binary()? else {
            return None;
        };
        let amounts: usize = self.amounts(left)? + self.amounts(right)?;
        let is_float = |side: &'a Expr| self.scope.shape(side).is_some_and(|shape| shape.base == Base::Float);
        Some(usize::from(amounts > 0 && (*op != Equal || is_float(left) || is_float(right))))
    }

    /// `Some` for a linear expression: how many amounts it holds.
    fn amounts(&mut self, expr: &'a Expr) -> Option<usize> {
        if !self.scope.is_var(expr) {
            return Some(0);
        }
        match (&expr.unparen().kind, expr.as_aggregate()) {
            (_, Some(("sum", _, _))) => self.under_generators(expr, Self::amounts),
            (ExprKind::Unary(UnaryOp::Minus | UnaryOp::Plus, inner), _) => self.amounts(inner),
            (ExprKind::Chain { first, rest }, _) => {
                let operands = || std::iter::once(&**first).chain(rest.iter().map(|(_, operand)| operand));
                let is_sum: bool = rest.iter().all(|(op, _)| matches!(op, BinaryOp::Add | BinaryOp::Subtract));
                let is_scaled: bool = expr.operands(&BinaryOp::Multiply).is_some()
                    && operands().filter(|it| self.scope.is_var(it)).count() == 1;
                (is_sum || is_scaled).then(|| operands().map(|operand| self.amounts(operand)).sum())?
            }
            _ => self.is_amount(expr, true).then(|| usize::from(self.is_amount(expr, false))),
        }
    }

    fn under_generators(&mut self, expr: &'a Expr, look: fn(&mut Self, &'a Expr) -> Option<usize>) -> Option<usize> {
        let ((_, generators, body), mark) = (expr.as_aggregate()?, self.scope.mark());
        let is_fixed: bool = generators.iter().all(|generator| self.scope.bind_generator(generator));
        let found: Option<usize> = if is_fixed { look(self, body) } else { None };
        self.scope.restore(mark);
        found
    }
}
