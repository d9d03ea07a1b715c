//! What a type reads several times although it may have another value each time, as `ub(z)` and `uniform(1, 9)` do.

use super::model::Model;
use super::value::Formulation;
use crate::language::diagnostic::Diagnostic;
use crate::language::source::Span;
use crate::rewrite::analysis::ImpureSet;
use crate::rewrite::code::{self, Edit, Item, Quote, Type};

/// Such a set in a declaration gets a name, and so one value, if it can. The rest gets a warning.
pub fn in_types<'a>(model: &Model<'a>) -> Formulation<'a> {
    let (mut formulation, mut items, mut sources) = (Formulation::default(), Vec::new(), Vec::new());
    for ImpureSet { expr, is_float, name } in &model.globals.impure_sets {
        let Some(name) = name.clone().map(code::global) else {
            formulation.diagnostics.push(warning(expr.span));
            continue;
        };
        formulation.edits.push(Edit::switch(expr.span, name.clone()));
        let ty = Type::par(code::literal(if *is_float { "set of float" } else { "set of int" }));
        items.push(Item::Declaration { ty, name, value: Quote::of(expr, model.sources).code() });
        sources.push(expr.span);
    }
    formulation.section("The sets in declarations that must be evaluated once", items, sources);
    let impure = model.clauses.iter().filter(|clause| model.globals.is_impure(&clause.expr));
    formulation.diagnostics.extend(impure.map(|clause| warning(clause.span)));
    formulation
}

pub fn warning(span: Span) -> Diagnostic {
    Diagnostic::warning("a type reads this several times, and may get another value each time")
        .at(span, "it asks for a variable's bounds, or draws a random number, so solutions may be lost or added")
        .help("give its values to a parameter, and use that here")
}
