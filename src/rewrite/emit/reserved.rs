//! Refuses the names of the user's that would clash with generated ones.

use crate::language::diagnostic::Diagnostic;
use crate::language::source::Span;
use crate::language::syntax::ast::ItemKind;
use crate::rewrite::analysis::{Globals, bound_names};
use crate::rewrite::code::{PREFIX, Uses};
use crate::rewrite::load::Program;

/// No top-level name may have the prefix. A local one may, unless generated code uses that very name.
pub fn check(program: &Program, globals: &Globals<'_>, uses: &Uses) -> Result<(), Vec<Diagnostic>> {
    let mut taken: Vec<(&str, Span)> = globals.declared().filter(|(name, _)| name.starts_with(PREFIX)).collect();
    for item in program.items().filter(|item| program.sources.text(item.span).contains(PREFIX)) {
        let mut locals = Vec::new();
        item.for_each_expr(&mut |expr| locals.extend(bound_names(expr)));
        if let ItemKind::Function(function) = &item.kind {
            locals.extend(function.parameters.iter().flat_map(|parameter| &parameter.name));
        }
        taken.extend(
            locals.into_iter().filter(|name| uses.variables.contains(&*name.text)).map(|it| (&*it.text, it.span)),
        );
    }
    let fault = |(name, span): (&str, Span)| {
        Diagnostic::error(format!("the name `{name}` is reserved"))
            .at(span, format!("names that start with `{PREFIX}` are for generated code"))
            .help("rename it; if this model is already rewritten, annotate its source instead")
    };
    if taken.is_empty() { Ok(()) } else { Err(taken.into_iter().map(fault).collect()) }
}
