//! Whether an expression is a float.

use super::shape::MAX_HOPS;
use super::{Base, Global, Scope};
use crate::syntax::ast::{BinaryOp, Expr, ExprKind, Function, FunctionKind, Generator, LetItem, TypeInst, TypeKind};

/// Library functions whose result is an integer or a Boolean even when their arguments hold floats.
const INTEGRAL: &[&str] = &["ceil", "floor", "round", "length", "card", "bool2int", "count", "arg_min", "arg_max"];

/// Those whose result is a float even when their arguments are integers.
const FRACTIONAL: &str = "int2float bool2float sqrt exp ln log log2 log10 sin cos tan asin acos atan sinh cosh tanh \
    asinh acosh atanh piecewise_linear";

impl<'a> Scope<'_, 'a> {
    /// Whether `expr` may be, or be a set or array of, floats.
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
        let yields_floats = |generators: &'a [Generator], body: &'a Expr| {
            self.is_float_within(body, hops) || generators.iter().any(|it| self.is_float_within(&it.source, hops))
        };
        let call_yields = |name: &str, arguments: usize, takes_floats: &dyn Fn() -> bool| {
            let mut own = self.globals.overloads(name, arguments).peekable();
            let is_library = own.peek().is_none() || self.globals.may_be_library(name, arguments);
            let returns_floats = |function: &'a Function| match &function.kind {
                FunctionKind::Function { returns } if self.globals.shape(returns).base == Base::Inferred => {
                    takes_floats()
                }
                FunctionKind::Function { returns } => hops > 0 && declares_floats(returns, None),
                _ => false,
            };
            let is_integral = INTEGRAL.contains(&name) || name.starts_with("index_set");
            own.any(returns_floats)
                || is_library && !is_integral && (FRACTIONAL.split(' ').any(|it| it == name) || takes_floats())
        };
        match &expr.kind {
            ExprKind::Float => true,
            ExprKind::Name(name) => match self.globals.get(name) {
                _ if self.is_local(name) => {
                    self.untyped(name).floats || self.shape(expr).is_some_and(|shape| shape.base == Base::Float)
                }
                Some(Global::Declaration(found)) => hops > 0 && declares_floats(&found.ty, self.globals.value(name)),
                Some(Global::Alias(_, ty)) => hops > 0 && declares_floats(ty, None),
                _ => false,
            },
            ExprKind::Field { .. } => hops > 0 && self.shape(expr).is_none_or(|shape| shape.base == Base::Float),
            ExprKind::Access { array: inner, .. } | ExprKind::Annotated { expr: inner, .. } => {
                self.is_float_within(inner, hops)
            }
            ExprKind::Call { name, arguments } => call_yields(&name.text, arguments.len(), &|| {
                arguments.iter().any(|argument| self.is_float_within(&argument.value, hops))
            }),
            ExprKind::GeneratorCall { name, generators, body } => {
                call_yields(&name.text, 1, &|| yields_floats(generators, body))
            }
            ExprKind::Comprehension(list) => yields_floats(&list.generators, &list.body),
            ExprKind::Let { items, body } => {
                let is_float = |item: &'a LetItem| match item {
                    LetItem::Declaration(it) if matches!(it.ty.kind, TypeKind::Inferred) => {
                        it.value.as_ref().is_some_and(|value| self.is_float_within(value, hops))
                    }
                    LetItem::Declaration(it) => declares_floats(&it.ty, None),
                    LetItem::Constraint(_) => false,
                };
                self.is_float_within(body, hops) || items.iter().any(is_float)
            }
            ExprKind::If { branches, otherwise } => {
                let mut values = branches.iter().map(|(_, value)| value).chain(otherwise.as_deref());
                values.any(|value| self.is_float_within(value, hops))
            }
            ExprKind::Chain { rest, .. } if rest.iter().any(|(op, _)| *op == BinaryOp::Divide) => true,
            ExprKind::Chain { rest, .. } if rest.iter().any(|(op, _)| op.is_boolean()) => false,
            _ => {
                let mut float: bool = false;
                expr.for_each_child(&mut |child| float = float || self.is_float_within(child, hops));
                float
            }
        }
    }
}

impl BinaryOp {
    /// Whether its result is a Boolean.
    pub fn is_boolean(&self) -> bool {
        use BinaryOp::{And, Equivalent, ImpliedBy, Implies, In, Or, Subset, Superset, Xor};
        self.is_comparison()
            || matches!(self, Equivalent | Implies | ImpliedBy | Or | Xor | And | In | Subset | Superset)
    }

    pub fn is_comparison(&self) -> bool {
        use BinaryOp::{Equal, Greater, GreaterEqual, Less, LessEqual, NotEqual};
        matches!(self, Less | Greater | LessEqual | GreaterEqual | Equal | NotEqual)
    }
}
