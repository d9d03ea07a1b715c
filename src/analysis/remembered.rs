//! Whether a model may make MiniZinc remember a defined result as undefined.
//!
//! It puts 0 for an undefined operand, and then stores the result under the operands that are left, as undefined.

use super::context::Why;
use super::{Context, Globals, Place, Scope, Visitor, walk};
use crate::code::Partial;
use crate::load::Program;
use crate::syntax::ast::{Annotation, Expr, ExprKind};

/// What may be undefined in the model and in the `clauses` of its types, unless none of it can mislead MiniZinc.
pub fn misleading<'a>(program: &'a Program, globals: &'a Globals<'a>, clauses: &[&'a Expr]) -> Option<Partial> {
    let show = |visitor: &mut dyn Visitor<'a>| {
        walk(program, globals, visitor);
        for clause in clauses {
            let context = Context::Other(Why { label: "a clause may be undefined", span: clause.span });
            Place { scope: Scope::new(globals), frames: Vec::new() }.walk(clause, context, visitor);
        }
    };
    let (mut misleads, mut partial) = (Misleads(false), Partial::default());
    show(&mut misleads);
    misleads.0.then(|| {
        show(&mut partial);
        partial.operations.sort_unstable();
        partial.elements.sort_unstable();
        partial
    })
}

/// Whether an operation on numbers may be undefined without failing the model.
struct Misleads(bool);

impl<'a> Visitor<'a> for Misleads {
    /// A formulation reifies what is undefined in a constraint that must hold.
    fn relaxes(&self, annotations: &[&'a Annotation]) -> bool {
        annotations.iter().any(|it| matches!(it.expr.as_call(), Some(("relax", _))))
    }

    fn visit(&mut self, expr: &'a Expr, place: &mut Place<'a>, context: Context) {
        let may_fail = match context {
            Context::Root | Context::Operand(_) | Context::Output => false,
            Context::Alternative(why) => !why.is_whole(),
            Context::Positive(_) | Context::Other(_) => true,
        };
        if !self.0 && may_fail && !matches!(expr.kind, ExprKind::Access { .. }) {
            self.0 = is_partial(expr, &mut place.scope) && !place.scope.is_boolean(expr);
        }
    }
}

impl<'a> Visitor<'a> for Partial {
    fn relaxes(&self, _: &[&'a Annotation]) -> bool {
        false
    }

    fn visit(&mut self, expr: &'a Expr, place: &mut Place<'a>, _: Context) {
        match &expr.kind {
            _ if !is_partial(expr, &mut place.scope) => {}
            ExprKind::Access { indices, .. } if !indices.iter().any(|index| place.scope.is_var(index)) => {
                self.elements.push(expr.span);
            }
            _ => self.operations.push(expr.span),
        }
    }
}

/// Whether it is a variable that may be undefined. What a list, a comparison or a connective is made of has its own turn.
fn is_partial<'a>(expr: &'a Expr, scope: &mut Scope<'a, 'a>) -> bool {
    let has_result = match &expr.kind {
        ExprKind::Name(_) | ExprKind::Annotated { .. } | ExprKind::Array { .. } | ExprKind::Comprehension(_) => false,
        ExprKind::Chain { .. } | ExprKind::Unary(..) => !scope.is_boolean(expr),
        _ => !matches!(expr.as_aggregate(), Some(("forall" | "exists", ..))),
    };
    has_result && scope.is_var(expr) && !scope.is_total(expr)
}
