//! Which annotations are the tool's own.

use super::Globals;
use crate::language::source::Span;
use crate::language::syntax::ast::{Annotation, Expr, ExprKind, Function, FunctionKind, TypeKind};
use crate::rewrite::code::PREFIX;

pub const ANNOTATIONS: [&str; 5] = ["semtype", "relax", "relax_each", "choice", "branch"];

/// Which of the tool's annotations this is. A model may use these names for things of its own.
pub fn annotation_name(annotation: &Annotation, globals: &Globals<'_>) -> Option<&'static str> {
    let written: &str = match &annotation.expr.unparen().kind {
        ExprKind::Call { name, .. } => &name.text,
        ExprKind::Name(name) if &**name == "semtype" => name,
        _ => return None,
    };
    let name = ANNOTATIONS.into_iter().find(|known| *known == written)?;
    let is_call = matches!(annotation.expr.unparen().kind, ExprKind::Call { .. });
    let is_ours =
        globals.functions(name).iter().all(|own| declares_ours(own) || !may_be_called(own, annotation, globals));
    (is_ours && (is_call || globals.get(name).is_none())).then_some(name)
}

/// Such as `annotation relax(string: formulation);`
pub fn declares_ours(function: &Function) -> bool {
    matches!(function.kind, FunctionKind::Annotation)
        && function.body.is_none()
        && matches!(&function.parameters[..], [only] if matches!(only.ty.kind, TypeKind::String))
}

/// The tool's annotations take one string literal, which only some functions can take too.
fn may_be_called<'a>(function: &'a Function, annotation: &Annotation, globals: &Globals<'a>) -> bool {
    let is_string =
        |arguments: &[&Expr]| matches!(arguments, [only] if matches!(only.unparen().kind, ExprKind::String(_)));
    takes_a_string(function, globals) || !annotation.expr.as_call().is_some_and(|(_, arguments)| is_string(&arguments))
}

fn takes_a_string<'a>(function: &'a Function, globals: &Globals<'a>) -> bool {
    let first = function.parameters.first().filter(|_| function.arities().contains(&1));
    first.is_some_and(|it| globals.shape(&it.ty).may_be_string())
}

impl<'a> Globals<'a> {
    /// What keeps new annotations from meaning what they should: its place, and what to say of it.
    pub fn bar_to_annotations(&self) -> Option<(Span, &'static str)> {
        let mut own = ["semtype", "relax"].into_iter().flat_map(|name| self.functions(name));
        let taker = own.find(|it| !declares_ours(it) && takes_a_string(it, self));
        let reserved = self.declared().filter(|(name, _)| name.starts_with(PREFIX)).map(|(_, span)| span).min();
        (self.own_operator().map(|it| (it.span, "a constraint that looks like a link may mean this operator")))
            .or(taker.map(|it| (it.name.span, "this would take the annotation's place")))
            .or(reserved.map(|span| (span, "this name is reserved for generated code")))
            .or(self.inner_conflicts().next().map(|it| (it.name.span, "generated constraints use MiniZinc's own")))
    }
}
