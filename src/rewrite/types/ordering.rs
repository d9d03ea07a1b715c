//! Successors, predecessors and arcs: the declarations that make a predicate an ordering.

use super::parse::{ClauseKind, Keyword};
use super::terms::same_labels;
use super::{Checker, Variable, View, misspelling};
use crate::language::diagnostic::{Diagnostic, did_you_mean};

#[derive(Clone, Debug)]
pub struct Neighbour<'a> {
    pub variable: Variable<'a>,
    /// A predecessor, not a successor.
    pub backward: bool,
}

impl Neighbour<'_> {
    fn is_partial(&self) -> bool {
        self.variable.ty.clause(ClauseKind::Partial).is_some()
    }

    /// Whether the variable has a value for "there is no next one".
    fn can_end(&self) -> bool {
        self.variable.shape.opt || self.variable.ty.clause(ClauseKind::Else).is_some()
    }
}

#[derive(Debug)]
pub struct Ordering<'a> {
    /// The term that is put in order.
    pub item: &'a str,
    /// Each combination of these has an ordering of its own.
    pub groups: Vec<&'a str>,
    /// `None` where no variable shows the positions.
    pub position: Option<String>,
    /// A path, not a round trip.
    pub open: bool,
    /// A round trip that may leave cities out.
    pub partial: bool,
    pub neighbours: Vec<Neighbour<'a>>,
}

impl Ordering<'_> {
    pub fn claims(variable: &Variable<'_>) -> bool {
        matches!(variable.ty.keyword, Keyword::Successor | Keyword::Predecessor) || variable.is_arc_matrix()
    }

    pub fn terms(&self) -> Vec<String> {
        self.groups.iter().copied().chain([self.item]).chain(self.position.as_deref()).map(str::to_owned).collect()
    }
}

/// A partial tour is a round trip, and each of its successors and predecessors says that it is partial.
fn partial_fault(partial: &Neighbour<'_>, all: &[Neighbour<'_>]) -> Option<Diagnostic> {
    let other = all.iter().find(|it| it.can_end() || !it.is_partial() && !it.variable.is_arc_matrix())?;
    let (name, span) = (other.variable.identifier(), other.variable.span());
    Some(match other.can_end() {
        true => Diagnostic::error(format!("`{name}` cannot end a partial tour"))
            .at(span, "this makes it a path, but a partial tour is a round trip")
            .help("remove `else` or `opt`: a city off the tour is its own successor"),
        false => Diagnostic::error(format!("`{name}` is not `partial`"))
            .at(span, "this says that the tour passes through all")
            .at(partial.variable.span(), "this says that it may leave some out")
            .help("give both `partial`, or neither"),
    })
}

impl<'a> Checker<'_, 'a> {
    pub(super) fn ordering(&mut self, variables: Vec<Variable<'a>>, views: &[View<'a>]) -> Option<Ordering<'a>> {
        let errors = self.errors();
        let readings: Vec<(&'a str, Vec<&'a str>)> =
            variables.iter().filter_map(|it| self.item_and_groups(it)).collect();
        if self.errors() > errors {
            return None;
        }
        let (item, groups) = readings.first()?.clone();
        for (variable, reading) in variables.iter().zip(&readings) {
            if reading.0 != item || !same_labels(&reading.1, &groups) {
                let known = || groups.iter().copied().chain([item]);
                let strangers = variable.labels().into_iter().filter(|label| known().all(|it| it != *label));
                let near = { strangers }.find_map(|label| misspelling(label, known()));
                self.faults.push(
                    Diagnostic::error(format!(
                        "two declarations order `{}` by different terms",
                        variable.ty.predicate.text
                    ))
                    .at(variable.span(), "these terms")
                    .at(variables[0].span(), "differ from these")
                    .help(
                        near.map_or(
                            "order the same term and list the same terms in both, or give each its own predicate"
                                .to_owned(),
                            |it| format!("did you mean `{it}`?"),
                        ),
                    ),
                );
            }
        }
        let neighbours: Vec<Neighbour<'a>> = variables
            .into_iter()
            .map(|variable| {
                let ty = variable.ty;
                Neighbour {
                    backward: ty.keyword == Keyword::Predecessor
                        || variable.is_arc_matrix() && ty.starts_with("predecessor"),
                    variable,
                }
            })
            .collect();
        let open = neighbours.iter().find(|neighbour| neighbour.can_end());
        if let Some(open) = open {
            for closed in neighbours.iter().filter(|it| !it.can_end() && !it.variable.is_arc_matrix()) {
                self.faults.push(
                    Diagnostic::error(format!(
                        "`{}` needs a value for the end of the path",
                        closed.variable.identifier()
                    ))
                    .at(closed.variable.span(), "this says that the ordering is a round trip")
                    .at(open.variable.span(), "this says that it is a path")
                    .help("give both an `else`, or neither"),
                );
            }
        }
        let partial = neighbours.iter().find(|neighbour| neighbour.is_partial());
        self.faults.extend(partial.and_then(|it| partial_fault(it, &neighbours)));
        let partial = partial.is_some();
        // The widest view names the position; a misspelt term in another is then reported as usual.
        let mut by_width: Vec<&View<'a>> = views.iter().collect();
        by_width.sort_by_key(|view| std::cmp::Reverse(view.mentions().len()));
        let known = || groups.iter().copied().chain([item]);
        let unlisted: Vec<&str> =
            by_width.into_iter().flat_map(View::mentions).filter(|it| known().all(|k| k != *it)).collect();
        let position = unlisted.iter().find(|label| did_you_mean(label, known()).is_none()).or(unlisted.first());
        let (position, open) = (position.map(|label| (*label).to_owned()), open.is_some());
        (self.errors() == errors).then_some(Ordering { item, groups, position, open, partial, neighbours })
    }

    fn item_and_groups(&mut self, variable: &Variable<'a>) -> Option<(&'a str, Vec<&'a str>)> {
        let labels = variable.labels();
        let occurrences = |label: &str| labels.iter().filter(|found| **found == label).count();
        let (item, expected): (Option<&'a str>, usize) = match variable.ty.words.first() {
            _ if variable.is_arc_matrix() => (labels.iter().copied().find(|label| occurrences(label) > 1), 2),
            Some(word) => (Some(&word.text), 1),
            None => (labels.last().copied(), 1),
        };
        let groups: Vec<&'a str> = labels.iter().copied().filter(|label| Some(*label) != item).collect();
        if let Some(item) = item
            && occurrences(item) == expected
            && groups.iter().all(|label| occurrences(label) == 1)
        {
            return Some((item, groups));
        }
        let fault = if variable.is_arc_matrix() {
            Diagnostic::error("an arc matrix lists the ordered term twice")
                .at(variable.span(), "exactly one term must stand twice here")
                .help("the form is `whether successor ordering(city, city)`")
        } else {
            let near = item.and_then(|item| misspelling(item, labels.iter().copied()));
            Diagnostic::error("the ordered term must be one of the array's dimensions")
                .at(variable.ty.words.first().map_or(variable.span(), |word| word.span), "not among the terms listed")
                .help(near.map_or("the form is `successor city ordering(city)`".to_owned(), |it| {
                    format!("did you mean `{it}`?")
                }))
        };
        self.faults.push(fault);
        None
    }
}
