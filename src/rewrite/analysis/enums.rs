//! Which enum a set belongs to, and how one enum extends another.

use super::shape::MAX_HOPS;
use super::{Global, Globals, Scope, Shape};
use crate::language::syntax::ast::{BinaryOp, Expr, ExprKind, Name};

impl<'a> Globals<'a> {
    pub(super) fn parts(&self, name: &str) -> Vec<&'a Expr> {
        self.value(name).map_or_else(Vec::new, |cases| cases.operands(&BinaryOp::Concat).unwrap_or_else(|| vec![cases]))
    }

    pub(super) fn declare_cases(&mut self, of: &'a str) {
        let mut position = Some(0);
        for part in self.parts(of) {
            let ExprKind::Set(cases) = &part.unparen().kind else {
                position = None;
                continue;
            };
            for case in cases {
                position = position.map(|last| last + 1);
                self.names
                    .extend(case.as_name().map(|name| (name, Global::EnumCase { of, position, span: case.span })));
            }
        }
    }

    /// The enum whose cases `expr`, a set or one value, holds. `None` stands for plain integers.
    pub fn enum_of(&self, expr: &'a Expr) -> Option<&'a str> {
        let mut expr = expr;
        for _ in 0..MAX_HOPS {
            expr = match &expr.unparen().kind {
                ExprKind::Name(name) => match self.get(name)? {
                    Global::Enum(name) => return Some(&name.text),
                    Global::EnumCase { of, .. } => return Some(of),
                    Global::Alias(_, ty) => self.shape(ty).domain?,
                    Global::Declaration(declaration) => match self.shape(&declaration.ty) {
                        shape if shape.base == super::Base::Inferred => self.value(name)?,
                        shape => shape.domain?,
                    },
                },
                ExprKind::Chain { first, .. } if Scope::new(self).is_set(expr) => first,
                ExprKind::Set(elements) => elements.first()?,
                ExprKind::Access { array, .. } => array,
                ExprKind::Call { name, arguments } if &*name.text == "index_set" => {
                    (*Scope::new(self).shape(&arguments.first()?.value)?.dimensions.first()?)?
                }
                _ => return None,
            };
        }
        None
    }

    pub fn has_enum_values(&self, shape: &Shape<'a>) -> bool {
        shape.domain.is_some_and(|domain| self.enum_of(domain).is_some())
    }

    /// The constructors of an enum, each with its argument and whether it comes first.
    pub fn constructors(&self, name: &str) -> Vec<(&'a Name, &'a Expr, bool)> {
        let constructor = |(position, part): (usize, &'a Expr)| match &part.unparen().kind {
            ExprKind::Call { name, arguments } if !matches!(&*name.text, "_" | "anon_enum") => {
                Some((&**name, &arguments.first()?.value, position == 0))
            }
            _ => None,
        };
        self.parts(name).into_iter().enumerate().filter_map(constructor).collect()
    }
}

impl<'a> Scope<'_, 'a> {
    /// Whether `expr` is, or holds, cases of an enum.
    pub fn is_enum(&self, expr: &'a Expr) -> bool {
        match (self.shape(expr), &expr.unparen().kind) {
            (Some(shape), _) => self.globals.has_enum_values(&shape),
            (_, ExprKind::Name(name)) if self.is_local(name) => {
                self.range_of(name).is_some_and(|set| self.is_enum(set))
            }
            (_, ExprKind::Array { values, .. }) => values.first().is_some_and(|value| self.is_enum(value)),
            (_, ExprKind::Comprehension(list)) => self.is_enum(&list.body),
            _ => self.globals.enum_of(expr).is_some(),
        }
    }
}
