//! The sets of terms: the dimensions that carry one label must have one index set.

use super::Variable;
use crate::language::diagnostic::Diagnostic;
use crate::language::source::Span;
use crate::language::syntax::ast::Expr;
use crate::rewrite::analysis::{Globals, IntSet};

#[derive(Clone, Debug)]
pub struct Dimension<'a> {
    pub variable: Variable<'a>,
    pub position: usize,
}

impl<'a> Dimension<'a> {
    /// The index set, where the declaration writes it.
    pub fn set(&self) -> Option<&'a Expr> {
        self.variable.shape.dimensions[self.position]
    }

    pub fn span(&self) -> Span {
        self.variable.ty.terms[self.position].label.span
    }
}

#[derive(Clone, Debug)]
pub struct Term<'a> {
    pub label: String,
    /// Those that it labels. One over an enum comes first: its cases can index the others too.
    pub dimensions: Vec<Dimension<'a>>,
}

impl<'a> Term<'a> {
    /// Collects the dimensions that `label` names, and reports those that surely disagree.
    pub fn new(label: &str, variables: &[&Variable<'a>], globals: &Globals<'a>, faults: &mut Vec<Diagnostic>) -> Self {
        let mut dimensions: Vec<Dimension<'a>> = Vec::new();
        for &variable in variables {
            let positions = variable.labels().into_iter().enumerate().filter(|(_, found)| *found == label);
            dimensions.extend(positions.map(|(position, _)| Dimension { variable: variable.clone(), position }));
        }
        dimensions.sort_by_key(|it| (it.set().and_then(|set| globals.enum_of(set)).is_none(), it.set().is_none()));
        dimensions.shrink_to_fit();
        let term = Term { label: label.to_owned(), dimensions };
        faults.extend(term.disagreements(globals));
        term
    }

    pub fn known_set(&self, globals: &Globals<'a>) -> Option<IntSet> {
        self.dimensions.iter().find_map(|dimension| globals.int_set(dimension.set()?))
    }

    fn disagreements(&self, globals: &Globals<'a>) -> Vec<Diagnostic> {
        let by_enum = self.differing(|set| globals.enum_of(set).map(|name| format!("the enum `{name}`")));
        if by_enum.is_empty() { self.differing(|set| Some(globals.int_set(set)?.to_string())) } else { by_enum }
    }

    fn differing(&self, describe: impl Fn(&'a Expr) -> Option<String>) -> Vec<Diagnostic> {
        let mut known = self.dimensions.iter().filter_map(|it| Some((it, describe(it.set()?)?)));
        let Some((first, expected)) = known.next() else { return Vec::new() };
        let fault = |(other, found): (&Dimension<'a>, String)| {
            Diagnostic::error(format!("the term `{}` has two different index sets", self.label))
                .at(other.span(), format!("in `{}` it is {found}", other.variable.identifier()))
                .at(first.span(), format!("in `{}` it is {expected}", first.variable.identifier()))
                .help("declare both over one set, or check the order of the terms")
        };
        known.filter(|(_, found)| *found != expected).map(fault).collect()
    }
}

/// Whether two lists hold the same labels, in any order.
pub fn same_labels(left: &[&str], right: &[&str]) -> bool {
    left.len() == right.len() && left.iter().all(|label| right.contains(label))
}

/// The warning for two of the user's variables with one type.
pub fn twins(first: &Variable<'_>, second: &Variable<'_>) -> Diagnostic {
    let name = second.identifier();
    Diagnostic::warning(format!("`{}` and `{name}` have one type, so they are made equal", first.identifier()))
        .at(second.span(), "the same type")
        .at(first.span(), "as this one")
        .help(format!("if they differ, give them different predicates, or pass `--unlink {name}`"))
}
