//! Whether an expression is a float.

use super::shape::MAX_HOPS;
use super::{Base, Global, Scope};
use crate::syntax::ast::{BinaryOp, Expr, ExprKind, FunctionKind, TypeInst, TypeKind};

/// Library functions whose result is an integer or a Boolean even when their arguments hold floats.
const INTEGRAL: &[&str] = &["ceil", "floor", "round", "length", "card", "bool2int", "count", "arg_min", "arg_max"];

impl<'a> Scope<'_, 'a> {
    /// Whether `expr` is, or is a set or array of, floats, as far as its declared parts show.
    pub fn is_float(&self, expr: &'a Expr) -> bool {
        self.is_float_within(expr, MAX_HOPS)
    }

    pub(super) fn is_float_within(&self, expr: &'a Expr, hops: usize) -> bool {
        let declares_floats = |mut ty: &'a TypeInst, value: Option<&'a Expr>| loop {
            match &ty.kind {
                TypeKind::Float => break true,
                TypeKind::Array { element, .. } | TypeKind::Set { element, .. } => ty = element,
                TypeKind::Domain(domain) => break Scope::new(self.globals).is_float_within(domain, hops / 2),
                TypeKind::Inferred => {
                    break value.is_some_and(|value| Scope::new(self.globals).is_float_within(value, hops / 2));
                }
                _ => break false,
            }
        };
        match &expr.kind {
            ExprKind::Float => true,
            ExprKind::Name(name) => match self.globals.get(name) {
                _ if self.is_local(name) => self.shape(expr).is_some_and(|shape| shape.base == Base::Float),
                Some(Global::Declaration(found)) => hops > 0 && declares_floats(&found.ty, self.globals.value(name)),
                Some(Global::Alias(_, ty)) => hops > 0 && declares_floats(ty, None),
                _ => false,
            },
            ExprKind::Field { .. } => hops > 0 && self.shape(expr).is_some_and(|shape| shape.base == Base::Float),
            ExprKind::Access { array: inner, .. } | ExprKind::Annotated { expr: inner, .. } => {
                self.is_float_within(inner, hops)
            }
            ExprKind::Call { name, .. } | ExprKind::GeneratorCall { name, .. }
                if INTEGRAL.contains(&&*name.text) || name.text.starts_with("index_set") =>
            {
                false
            }
            ExprKind::Call { name, .. } if !self.globals.functions(&name.text).is_empty() => {
                self.globals.functions(&name.text).iter().all(|function| match &function.kind {
                    FunctionKind::Function { returns } => hops > 0 && declares_floats(returns, None),
                    _ => false,
                })
            }
            ExprKind::Call { name, .. } if matches!(&*name.text, "int2float" | "sqrt" | "exp" | "ln" | "log") => true,
            ExprKind::GeneratorCall { body, .. } | ExprKind::Let { body, .. } => self.is_float_within(body, hops),
            ExprKind::Comprehension(list) => self.is_float_within(&list.body, hops),
            ExprKind::If { branches, .. } => branches.iter().any(|(_, value)| self.is_float_within(value, hops)),
            ExprKind::Chain { rest, .. } if rest.iter().any(|(op, _)| *op == BinaryOp::Divide) => true,
            ExprKind::Chain { rest, .. } if rest.iter().any(|(op, _)| op.is_comparison()) => false,
            _ => {
                let mut float: bool = false;
                expr.for_each_child(&mut |child| float = float || self.is_float_within(child, hops));
                float
            }
        }
    }
}

impl BinaryOp {
    pub fn is_comparison(&self) -> bool {
        use BinaryOp::{Equal, Greater, GreaterEqual, Less, LessEqual, NotEqual};
        matches!(self, Less | Greater | LessEqual | GreaterEqual | Equal | NotEqual)
    }
}
