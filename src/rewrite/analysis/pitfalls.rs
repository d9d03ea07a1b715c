//! Whether an expression has one plain value, so that a formulation may take it as it stands.

use super::{Globals, Scope};
use crate::language::syntax::ast::{BinaryOp, Expr, ExprKind, FunctionKind, LetItem, TypeInst};

/// Library functions that may give another value each time.
pub const RANDOM: &[&str] = &[
    "bernoulli",
    "binomial",
    "cauchy",
    "chisquared",
    "discrete_distribution",
    "exponential",
    "fdistribution",
    "gamma",
    "lognormal",
    "normal",
    "poisson",
    "tdistribution",
    "uniform",
    "weibull",
];

/// Library functions that tell what flattening knows of a variable so far.
pub(super) const REFLECTION: &[&str] = &[
    "lb",
    "ub",
    "dom",
    "lb_array",
    "ub_array",
    "dom_array",
    "dom_array_occurring",
    "dom_bounds_array",
    "dom_size",
    "has_bounds",
    "has_ub_set",
    "fix",
    "is_fixed",
    "is_same",
];

impl<'a> Globals<'a> {
    /// Whether its value may depend on when it is flattened, as that of `ub(x)` does.
    pub fn reflects(&self, expr: &'a Expr) -> bool {
        self.called_by(expr).iter().any(|name| REFLECTION.contains(name))
    }

    /// Whether it has a local variable with no definition, whose value a solver picks each time that it is evaluated.
    pub fn has_free_variable(&self, expr: &'a Expr) -> bool {
        let is_free = |item: &'a LetItem| match item {
            LetItem::Declaration(it) => it.value.is_none() && self.shape(&it.ty).var,
            LetItem::Constraint(_) => false,
        };
        let mut found = false;
        expr.walk(&mut |part| match &part.kind {
            ExprKind::Anonymous => found = true,
            ExprKind::Let { items, .. } => found |= items.iter().any(is_free),
            _ => {}
        });
        found
    }

    /// Whether it, or a function that it calls, has a local constraint, a local variable to choose, or a declared range for a variable.
    pub fn confines(&self, expr: &'a Expr) -> bool {
        let narrows = |ty: &'a TypeInst| {
            let shape = self.shape(ty);
            shape.var && shape.domain.is_some_and(|it| self.enum_of(it).is_none())
        };
        let has_locals = |expr: &'a Expr| {
            let confines =
                |item: &'a LetItem| !matches!(item, LetItem::Declaration(it) if it.value.is_some() && !narrows(&it.ty));
            let mut found = false;
            expr.walk(&mut |part| {
                found |= matches!(&part.kind, ExprKind::Let { items, .. } if items.iter().any(confines))
            });
            found
        };
        let mut called = self.called_by(expr).into_iter().flat_map(|name| self.functions(name));
        has_locals(expr)
            || called.any(|function| {
                function.body.as_ref().is_some_and(has_locals)
                    || function.parameters.iter().any(|it| narrows(&it.ty))
                    || matches!(&function.kind, FunctionKind::Function { returns } if narrows(returns))
            })
    }

    /// Whether it reflects, or draws a random number.
    pub fn is_impure(&self, expr: &'a Expr) -> bool {
        self.called_by(expr).iter().any(|name| REFLECTION.contains(name) || RANDOM.contains(name))
    }
}

impl<'a> Scope<'_, 'a> {
    /// As [`Scope::is_total`], where each of these names ranges over the set with this text.
    pub fn is_total_over(&mut self, expr: &'a Expr, ranges: &[(&str, &str)]) -> bool {
        use BinaryOp::{Add, Multiply, Range, Subtract};
        match &expr.unparen().kind {
            ExprKind::Chain { first, rest }
                if rest.iter().all(|it| matches!(it.0, Add | Subtract | Multiply | Range)) =>
            {
                self.is_total_over(first, ranges) && rest.iter().all(|(_, operand)| self.is_total_over(operand, ranges))
            }
            ExprKind::Access { array, indices } => {
                let sets =
                    self.global_name(array).and_then(|_| self.shape(array)).map_or(Vec::new(), |it| it.dimensions);
                let fits = |(index, set): (&Expr, Option<&Expr>)| {
                    index
                        .as_name()
                        .zip(set.map(|it| self.globals.sources.text(it.span)))
                        .is_some_and(|it| ranges.contains(&it))
                };
                sets.len() == indices.len() && indices.iter().zip(sets).all(fits) || self.is_total(expr)
            }
            _ => self.is_total(expr),
        }
    }

    /// Whether a second evaluation may give another value, because it draws a random number.
    pub fn is_random(&self, expr: &'a Expr) -> bool {
        let called = self.globals.called_by(expr);
        RANDOM.iter().any(|name| called.contains(name))
    }
}
