//! The calls of `forall` and `exists` that may be negated, and whose list may be undefined.
//!
//! By the specification such a call is then false, and its negation true. MiniZinc 2.6 to 2.10 take both as false
//! where they push the negation into the call, which depends on how the constraint is written.

use rustc_hash::FxHashSet;

use super::{Context, Globals, Place, Visitor, walk};
use crate::load::Program;
use crate::source::Span;
use crate::syntax::ast::{Annotation, Expr, ExprKind};

pub fn negated_loops<'a>(program: &'a Program, globals: &'a Globals<'a>) -> FxHashSet<Span> {
    let mut finder = Finder(FxHashSet::default());
    walk(program, globals, &mut finder);
    finder.0
}

struct Finder(FxHashSet<Span>);

impl<'a> Visitor<'a> for Finder {
    fn relaxes(&self, _: &[&'a Annotation]) -> bool {
        false
    }

    fn visit(&mut self, expr: &'a Expr, place: &mut Place<'a>, context: Context) {
        if !matches!(context, Context::Other(_) | Context::Operand(_)) {
            return;
        }
        let is_total = match (expr.as_aggregate(), expr.as_call()) {
            (Some(("forall" | "exists", generators, _)), _) => place.scope.list_is_total(generators, None),
            // Each element of a literal is a Boolean, and so defined.
            (_, Some(("forall" | "exists", arguments))) => {
                arguments.iter().all(|it| matches!(it.kind, ExprKind::Array { .. }) || place.scope.is_total(it))
            }
            _ => true,
        };
        if !is_total && place.scope.is_var(expr) {
            self.0.insert(expr.span);
        }
    }
}
