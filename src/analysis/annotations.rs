//! Which annotations are the tool's own.

use super::Globals;
use crate::syntax::ast::{Annotation, Expr, ExprKind, Function, FunctionKind, TypeKind};

pub const ANNOTATIONS: [&str; 4] = ["semtype", "relax", "choice", "branch"];

/// Which of the tool's annotations this is. A model may use these names for things of its own.
pub fn annotation_name(annotation: &Annotation, globals: &Globals<'_>) -> Option<&'static str> {
    let written: &str = match &annotation.expr.unparen().kind {
        ExprKind::Call { name, .. } => &name.text,
        ExprKind::Name(name) if &**name == "semtype" => name,
        _ => return None,
    };
    let name: &'static str = ANNOTATIONS.into_iter().find(|known| *known == written)?;
    let is_call = matches!(annotation.expr.unparen().kind, ExprKind::Call { .. });
    let is_ours = globals.functions(name).iter().all(|own| declares_ours(own) || !may_be_called(own, annotation));
    (is_ours && (is_call || globals.get(name).is_none())).then_some(name)
}

/// Such as `annotation relax(string: formulation);`
pub fn declares_ours(function: &Function) -> bool {
    matches!(function.kind, FunctionKind::Annotation)
        && function.body.is_none()
        && matches!(&function.parameters[..], [only] if matches!(only.ty.kind, TypeKind::String))
}

/// The tool's annotations take one string literal, which only some functions can take too.
fn may_be_called(function: &Function, annotation: &Annotation) -> bool {
    let is_string =
        |arguments: &[&Expr]| matches!(arguments, [only] if matches!(only.unparen().kind, ExprKind::String(_)));
    let takes_one = function.parameters.split_first().is_some_and(|(first, rest)| {
        let is_open = matches!(first.ty.kind, TypeKind::String | TypeKind::Inferred);
        is_open && rest.iter().all(|it| it.default.is_some())
    });
    takes_one || !annotation.expr.as_call().is_some_and(|(_, arguments)| is_string(&arguments))
}
