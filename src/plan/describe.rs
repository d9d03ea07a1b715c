//! The plan's list of predicates, and what each type was read as.

use super::Planner;
use super::edits::one_line;
use super::grid::Grid;
use super::value::{Predicate, PredicateKind, View};
use crate::source::Span;
use crate::types::Variable;

impl<'a> Planner<'a> {
    /// Returns the predicate's position in the plan.
    pub(super) fn describe(&mut self, name: &str, kind: PredicateKind, grid: &Grid) -> usize {
        self.plan.predicates.push(Predicate { name: name.to_owned(), kind, terms: grid.describe(), views: Vec::new() });
        self.plan.predicates.len() - 1
    }

    /// `implied` is the word that a short form leaves out.
    pub(super) fn describe_view(&mut self, predicate: usize, variable: &Variable<'a>, implied: Option<&str>) {
        let ty = variable.ty;
        let mut words: Vec<String> = vec![ty.keyword.name().to_owned()];
        words.extend(implied.filter(|_| ty.words.is_empty()).map(str::to_owned));
        words.extend(ty.words.iter().map(|word| word.text.clone()));
        let terms: Vec<String> = (ty.terms.iter().take(variable.shape.dimensions.len()))
            .map(|term| {
                term.index.iter().fold(term.label.text.clone(), |label, index| format!("{label} {}", index.text))
            })
            .collect();
        words.push(super::Wanted::new(&ty.predicate.text, &terms, None).ty);
        for clause in &ty.clauses {
            words.push(format!("{} {}", clause.kind.name(), one_line(self.globals.sources.text(clause.expr.span))));
        }
        let view = View { variable: variable.identifier().to_owned(), read_as: words.join(" "), span: variable.span() };
        self.plan.predicates[predicate].views.push(view);
    }

    /// There is none if each of the predicate's types has an error.
    pub(super) fn first_view(&self, predicate: usize) -> Option<Span> {
        self.plan.predicates[predicate].views.first().map(|view| view.span)
    }
}
