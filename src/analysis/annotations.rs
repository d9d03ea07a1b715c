//! Which annotations are the tool's own.

use super::Globals;
use crate::syntax::ast::{Annotation, ExprKind, FunctionKind, TypeKind};

pub const ANNOTATIONS: [&str; 4] = ["semtype", "relax", "choice", "branch"];

/// Which of the tool's annotations this is. A model may use these names for things of its own.
pub fn annotation_name(annotation: &Annotation, globals: &Globals<'_>) -> Option<&'static str> {
    let written: &str = match &annotation.expr.unparen().kind {
        ExprKind::Call { name, .. } => &name.text,
        ExprKind::Name(name) if &**name == "semtype" => name,
        _ => return None,
    };
    let name: &'static str = ANNOTATIONS.into_iter().find(|known| *known == written)?;
    let is_ours = globals.functions(name).iter().all(|function| {
        matches!(function.kind, FunctionKind::Annotation)
            && function.body.is_none()
            && matches!(&function.parameters[..], [only] if matches!(only.ty.kind, TypeKind::String))
    });
    let is_call = matches!(annotation.expr.unparen().kind, ExprKind::Call { .. });
    (is_ours && (is_call || globals.get(name).is_none())).then_some(name)
}
