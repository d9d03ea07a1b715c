//! Whether a model may make MiniZinc remember a defined result as undefined.
//!
//! It puts 0 for an undefined operand, and then stores the result under the operands that are left, as undefined.

use super::context::Why;
use super::{Context, Globals, Place, Scope, Visitor, walk};
use crate::language::source::Span;
use crate::language::syntax::ast::{Annotation, Expr, ExprKind};
use crate::rewrite::load::Program;

/// The operations on variables that may be undefined, in the model and in the `clauses` of its types, in source order.
/// There are none unless some sum may be undefined without failing the model.
pub fn undefined_operations<'a>(program: &'a Program, globals: &'a Globals<'a>, clauses: &[&'a Expr]) -> Vec<Span> {
    let mut found = Found::default();
    walk(program, globals, &mut found);
    for clause in clauses {
        let context = Context::Other(Why { label: "a clause may be undefined", span: clause.span });
        Place { scope: Scope::new(globals), frames: Vec::new() }.walk(clause, context, &mut found);
    }
    found.operations.sort_unstable();
    if found.misleads { found.operations } else { Vec::new() }
}

#[derive(Default)]
struct Found {
    operations: Vec<Span>,
    misleads: bool,
}

impl<'a> Visitor<'a> for Found {
    fn relaxes(&self, _: &[&'a Annotation]) -> bool {
        false
    }

    fn visit(&mut self, expr: &'a Expr, place: &mut Place<'a>, context: Context) {
        let scope = &mut place.scope;
        // What a list, a field, a comparison or a connective is made of has its own turn.
        let has_result = match &expr.kind {
            ExprKind::Name(_) | ExprKind::Annotated { .. } | ExprKind::Field { .. } => false,
            ExprKind::Array { .. } | ExprKind::Comprehension(_) => false,
            ExprKind::Chain { .. } | ExprKind::Unary(..) => !scope.is_boolean(expr),
            ExprKind::Access { indices, .. } => indices.iter().any(|index| scope.is_var(index)),
            _ => !matches!(expr.as_aggregate(), Some(("forall" | "exists", ..))),
        };
        if has_result && scope.is_var(expr) && !scope.is_total(expr) {
            self.operations.push(expr.span);
            let is_sum = !matches!(expr.kind, ExprKind::Access { .. }) && !scope.is_boolean(expr);
            self.misleads |= is_sum && matches!(context, Context::Positive(_) | Context::Other(_));
        }
    }
}
