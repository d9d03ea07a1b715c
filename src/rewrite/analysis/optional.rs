//! Whether an expression may be absent (`<>`).

use super::{Base, Globals, Scope};
use crate::language::syntax::ast::{Expr, ExprKind, Function, FunctionKind, ItemKind};
use crate::rewrite::load::Program;

impl<'a> Globals<'a> {
    /// Notes the `any` declarations whose values may be absent.
    pub(super) fn find_optional_names(&mut self, program: &'a Program) {
        let inferred = program.items().filter_map(|item| match &item.kind {
            ItemKind::Declaration(it) if self.shape(&it.ty).base == Base::Inferred => {
                Some((it.name.text.as_str(), self.value(&it.name.text)?))
            }
            _ => None,
        });
        let mut rest: Vec<(&'a str, &'a Expr)> = inferred.collect();
        loop {
            let before = rest.len();
            rest.retain(|(name, value)| !(Scope::new(self).may_be_optional(value) && self.optional_names.insert(name)));
            if rest.len() == before {
                return;
            }
        }
    }
}

impl<'a> Scope<'_, 'a> {
    /// Whether any part of `expr` may be absent.
    pub fn may_be_optional(&mut self, expr: &'a Expr) -> bool {
        let mut absent = false;
        expr.walk(&mut |part| match &part.kind {
            ExprKind::Comprehension(list) => absent |= !self.are_fixed(&list.generators),
            _ => absent |= self.names_absent(part),
        });
        absent
    }

    /// Whether it is `<>`, or a name, a field or a call that may be.
    pub(super) fn names_absent(&self, expr: &'a Expr) -> bool {
        let returns_opt = |function: &&'a Function| match &function.kind {
            FunctionKind::Function { returns } => self.globals.shape(returns).opt,
            _ => false,
        };
        match &expr.kind {
            ExprKind::Absent => true,
            ExprKind::Name(name) if self.untyped(name).absent => true,
            ExprKind::Name(name) if self.globals.optional_names.contains(&**name) && !self.is_local(name) => true,
            ExprKind::Name(_) | ExprKind::Field { .. } => self.shape(expr).is_some_and(|shape| shape.opt),
            ExprKind::Call { name, .. } | ExprKind::GeneratorCall { name, .. } => {
                self.globals.functions(&name.text).iter().any(returns_opt)
            }
            _ => false,
        }
    }
}
