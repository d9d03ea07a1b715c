//! Whether a model may make MiniZinc remember a defined result as undefined.
//!
//! It puts 0 for an undefined operand, and then stores the result under the operands that are left, as undefined.

use super::{Context, Globals, Place, Scope, Visitor, walk};
use crate::code::Partial;
use crate::load::Program;
use crate::syntax::ast::{Annotation, Expr, ExprKind};

#[derive(Default)]
struct Finder {
    partial: Partial,
    /// Whether a number may be undefined without failing the model.
    misleads: bool,
}

/// What may be undefined in the model and in the `clauses` of its types, unless none of it can mislead MiniZinc.
pub fn misleading<'a>(
    program: &'a Program,
    globals: &'a Globals<'a>,
    clauses: impl Iterator<Item = &'a Expr>,
) -> Option<Partial> {
    let mut finder = Finder::default();
    walk(program, globals, &mut finder);
    for clause in clauses {
        Place { scope: Scope::new(globals), frames: Vec::new() }.walk(clause, Context::Root, &mut finder);
    }
    let Finder { mut partial, misleads } = finder;
    partial.operations.sort_unstable();
    partial.elements.sort_unstable();
    misleads.then_some(partial)
}

impl<'a> Visitor<'a> for Finder {
    fn relaxes(&self, _: &[&'a Annotation]) -> bool {
        false
    }

    fn visit(&mut self, expr: &'a Expr, place: &mut Place<'a>, context: Context) {
        let scope = &mut place.scope;
        // What a list, a comparison or a connective is made of has its own turn.
        let has_result = match &expr.kind {
            ExprKind::Name(_) | ExprKind::Annotated { .. } | ExprKind::Array { .. } | ExprKind::Comprehension(_) => {
                false
            }
            ExprKind::Chain { .. } | ExprKind::Unary(..) => !scope.is_boolean(expr),
            _ => !matches!(expr.as_aggregate(), Some(("forall" | "exists", ..))),
        };
        if !has_result || !scope.is_var(expr) || scope.is_total(expr) {
            return;
        }
        match &expr.kind {
            ExprKind::Access { indices, .. } if indices.iter().any(|index| scope.is_var(index)) => {}
            ExprKind::Access { .. } => return self.partial.elements.push(expr.span),
            _ if scope.is_boolean(expr) => {}
            _ => self.misleads |= !matches!(context, Context::Root | Context::Operand(_) | Context::Output),
        }
        self.partial.operations.push(expr.span);
    }
}
