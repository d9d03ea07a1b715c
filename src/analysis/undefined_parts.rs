//! The expressions that may be undefined where MiniZinc 2.6 to 2.10 depart from the specification, by which the nearest
//! Boolean is then false.

use rustc_hash::FxHashSet;

use super::{Context, Globals, Place, Scope, Visitor, peel, walk};
use crate::load::Program;
use crate::source::Span;
use crate::syntax::ast::{Annotation, Expr, ExprKind, Generator};

#[derive(Default)]
pub struct UndefinedParts {
    /// The calls of `forall` and `exists` that may be negated. MiniZinc takes both the call and its negation as false
    /// where it pushes the negation into the call, which depends on how the constraint is written.
    pub negated: FxHashSet<Span>,
    /// MiniZinc may fail the whole model if it reaches one of these, and it is undefined: the source of a generator that
    /// names a variable, a fixed index of variables, or an operand of a fixed value that names a variable.
    pub fatal: FxHashSet<Span>,
}

impl UndefinedParts {
    pub fn new<'a>(program: &'a Program, globals: &'a Globals<'a>) -> Self {
        let mut parts = UndefinedParts::default();
        walk(program, globals, &mut parts);
        parts
    }

    fn note_sources<'a>(&mut self, generators: &'a [Generator], scope: &mut Scope<'a, 'a>) {
        let mark = scope.mark();
        for generator in generators {
            if scope.names_variable(&generator.source) {
                self.note_fatal(&generator.source, scope);
            }
            scope.bind_generator(generator);
        }
        scope.restore(mark);
    }

    fn note_fatal<'a>(&mut self, expr: &'a Expr, scope: &mut Scope<'a, 'a>) {
        let expr = peel(expr).0;
        match expr.kind {
            ExprKind::OpenRange { .. } => expr.for_each_child(&mut |end| self.note_fatal(end, scope)),
            _ if scope.is_total(expr) || scope.is_boolean(expr) => {}
            _ => _ = self.fatal.insert(expr.span),
        }
    }
}

impl<'a> Visitor<'a> for UndefinedParts {
    fn relaxes(&self, _: &[&'a Annotation]) -> bool {
        false
    }

    fn visit(&mut self, expr: &'a Expr, place: &mut Place<'a>, context: Context) {
        let scope = &mut place.scope;
        match (&expr.kind, expr.as_aggregate()) {
            (_, Some((_, generators, _))) => self.note_sources(generators, scope),
            (ExprKind::Comprehension(list), _) => self.note_sources(&list.generators, scope),
            (ExprKind::Access { array, indices }, _) if scope.is_var(array) => {
                for index in indices {
                    if !scope.is_var(index) {
                        self.note_fatal(index, scope);
                    }
                }
            }
            (ExprKind::Call { .. } | ExprKind::Chain { .. } | ExprKind::Set(_), _)
                if !scope.is_var(expr) && scope.names_variable(expr) =>
            {
                expr.for_each_child(&mut |operand| {
                    // The operands of a fixed value like this one have their own turn.
                    if scope.is_var(operand) || !scope.names_variable(operand) {
                        self.note_fatal(operand, scope);
                    }
                });
            }
            _ => {}
        }
        if matches!(context, Context::Other(_) | Context::Operand(_)) && !has_list(expr, scope) && scope.is_var(expr) {
            self.negated.insert(expr.span);
        }
    }
}

/// False for a `forall` or an `exists` whose list may be undefined.
fn has_list<'a>(expr: &'a Expr, scope: &mut Scope<'a, 'a>) -> bool {
    match (expr.as_aggregate(), expr.as_call()) {
        (Some(("forall" | "exists", generators, _)), _) => scope.list_is_total(generators, None),
        // Each element of a literal is a Boolean, and so defined.
        (_, Some(("forall" | "exists", arguments))) => {
            arguments.iter().all(|it| matches!(it.kind, ExprKind::Array { .. }) || scope.is_total(it))
        }
        _ => true,
    }
}
