//! Channeling between the views of one relation.
//!
//! A view with all of the terms is the relation. Every other view is a projection of it, and so is
//! tied to the narrowest view that has all of its own terms.

mod domains;
mod links;
mod strong;
mod table;

pub use table::Table;

use super::grid::Grid;
use super::identify::{Request, Wanted};
use super::value::PredicateKind;
use super::{Planner, code};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::types::{ClauseKind, Query, Relation, same_labels, twins};

/// A relation on its way to constraints.
pub struct Draft<'a> {
    pub relation: &'a Relation<'a>,
    pub predicate: usize,
    pub grid: Grid,
    pub tables: Vec<Table<'a>>,
    /// Declarations, and the constraints that take effect before the user's own.
    pub items: Vec<String>,
    pub early: Vec<String>,
}

/// A constraint that is written once the declarations before it are.
struct Link {
    comment: String,
    body: String,
    sources: Vec<Span>,
}

impl<'a> Draft<'a> {
    /// The 0/1 encoding of a view's cells.
    fn encoding(&self, table: &Table<'a>) -> Wanted {
        let support: Vec<&str> = table.support();
        let terms: Vec<&str> = self.grid.labels().into_iter().filter(|label| support.contains(label)).collect();
        Wanted::new(&format!("whether {}", self.relation.name), &terms, Some(self.predicate))
    }

    /// A total `which` that has all of the terms, with `term` as its value.
    pub fn total_view(&self, term: &str) -> Option<&Table<'a>> {
        let is_full = |table: &Table<'a>| table.support().len() == self.grid.axes.len();
        self.tables.iter().find(|table| table.is_total() && table.term == Some(term) && is_full(table))
    }
}

fn covers(source: &Table<'_>, view: &Table<'_>) -> bool {
    source.query != Query::Count && view.support().iter().all(|label| source.support().contains(label))
}

impl<'a> Planner<'a> {
    pub(super) fn relation(&mut self, relation: &'a Relation<'a>) {
        let mut grid: Grid = self.grid(&relation.terms);
        for (axis, term) in grid.axes.iter_mut().zip(&relation.terms).filter(|(axis, _)| axis.set.is_empty()) {
            (axis.set, axis.is_enum) = self.declared_values(relation, &term.label);
        }
        let kind: PredicateKind =
            if relation.ordering.is_some() { PredicateKind::Ordering } else { PredicateKind::Relation };
        let predicate: usize = self.describe(relation.name, kind, &grid);
        let early: Vec<String> = self.agreement(&relation.terms);
        let mut draft = Draft { relation, predicate, grid, tables: Vec::new(), items: Vec::new(), early };
        self.place_positions(&mut draft);
        for view in &relation.views {
            self.describe_view(predicate, &view.variable, view.term.as_deref());
            let values = view.term.as_deref().map(|label| self.values(relation, label));
            let table: Table<'a> = self.table(&view.variable, view.query, values, &draft.grid, &mut draft.items);
            let term = relation.terms.iter().find(|term| Some(term.label.as_str()) == table.term);
            draft.early.extend(self.confine(&table, term, &draft.grid));
            if view.query == Query::Which {
                self.encodings.insert(view.variable.identifier(), draft.encoding(&table));
                self.selectors.push((&view.variable, table.term.unwrap_or("")));
            }
            draft.tables.push(table);
        }
        self.add_selector(&mut draft);
        self.ordering(&mut draft);
        let links: Vec<Link> = self.links(&mut draft);
        if let Some(span) = self.first_view(predicate) {
            self.prepare(relation.name, draft.items, &draft.early, span);
        }
        for Link { comment, body, sources } in links {
            self.block(comment, code::constraint(&body), sources);
        }
    }

    fn links(&mut self, draft: &mut Draft<'a>) -> Vec<Link> {
        let width: usize = draft.grid.axes.len();
        let is_full = |table: &Table<'a>| table.query != Query::Count && table.support().len() == width;
        if let Some(first) = draft.tables.first().filter(|_| !draft.tables.iter().any(is_full)) {
            let labels: Vec<&'a str> = draft.relation.terms.iter().map(|term| term.label.as_str()).collect();
            let name: String = self.names.global(draft.relation.name, "tuples");
            draft.items.push(draft.grid.hidden(&name, &labels, "var bool"));
            draft.tables.push(Table::hidden(Query::Whether, name, first.span, labels, None));
        }
        let rank = |it: &Table<'a>| (it.query == Query::Count, width - it.support().len(), it.query, !it.is_total());
        draft.tables.sort_by_key(rank);
        let mut links: Vec<Link> = Vec::new();
        for (position, view) in draft.tables.iter().enumerate().skip(1) {
            let mut sources: Vec<&Table<'a>> = draft.tables[..position].iter().filter(|it| covers(it, view)).collect();
            let narrowest: usize = sources.iter().map(|source| source.support().len()).min().unwrap_or(0);
            sources.retain(|source| source.support().len() == narrowest);
            self.faults.extend(sources.iter().find_map(|source| self.twin_of(source, view, &draft.grid)));
            for source in sources.iter().filter(|it| it.is_total() && view.is_total() && it.term != view.term) {
                let same_cells: bool = narrowest == view.support().len();
                draft
                    .early
                    .extend(same_cells.then(|| self.sizes([source, view], draft.relation, &draft.grid)).flatten());
            }
            links.extend(self.link(view, &sources, draft));
        }
        links
    }

    fn twin_of(&self, source: &Table<'a>, view: &Table<'a>, grid: &Grid) -> Option<Diagnostic> {
        let (first, second) = (source.variable?, view.variable?);
        let otherwise =
            [first, second].map(|it| it.ty.clause(ClauseKind::Else).map(|clause| self.clause(it, clause, grid)));
        let is_same: bool =
            (source.query, source.term) == (view.query, view.term) && same_labels(&source.labels, &view.labels);
        (is_same && otherwise[0] == otherwise[1] && first.shape.opt == second.shape.opt).then(|| twins(first, second))
    }

    /// `sources` are the earlier views that are just wide enough, the best for a MIP backend first.
    fn link(&mut self, view: &Table<'a>, sources: &[&Table<'a>], draft: &Draft<'a>) -> Option<Link> {
        let (grid, first): (&Grid, &Table<'a>) = (&draft.grid, sources.first()?);
        let request: Request =
            self.request(format!("the link of `{}` to `{}`", view.shown(), first.shown()), view.span);
        let same_cells: bool = first.support().len() == view.support().len();
        let is_endless = |table: &Table<'a>| table.term.is_some_and(|term| grid.set(term).is_empty());
        let by_value =
            |source: &Table<'a>| (source.query, view.query) == (Query::Which, Query::Which) && source.term == view.term;
        let mut used: Vec<&Table<'a>> = vec![first];
        let (mip, cp): (String, String) = if view.query == Query::Count {
            let weight = |source: &Table<'a>| self.weight(view, grid, source.term.unwrap_or(""));
            let [mip, cp] = links::sums(view, weight(first).as_ref(), first, grid, request.owner);
            let strong: Option<String> = sources.iter().find_map(|source| {
                let form = strong::count(
                    view,
                    weight(source).as_ref().map(|it| (it.text.as_str(), it.is_plain)),
                    source,
                    grid,
                );
                form.inspect(|_| used.push(source))
            });
            let guard = weight(first).and_then(|weight| links::weighable(view, &weight, first, grid));
            let guarded = |sum: String| code::all(&guard.iter().cloned().chain([sum]).collect::<Vec<String>>());
            (guarded(mip), guarded(strong.unwrap_or(cp)))
        } else if is_endless(view) && by_value(first) {
            let link: String = links::by_value(view, first, grid);
            return Some(self.linked(view, &used, link));
        } else {
            let mut strong: Vec<String> = Vec::new();
            for source in sources {
                // Each pair of `which` views prunes values that the other pairs do not.
                let adds: bool = view.query == Query::Which && used[1..].iter().all(|it| it.term != source.term);
                if strong.is_empty() || adds && same_cells {
                    let form = if by_value(source) { Some(links::by_value(view, source, grid)) } else { None };
                    let form = form.or_else(|| strong::channel(source, view, grid).filter(|_| same_cells));
                    strong.extend(form.inspect(|_| used.push(source)));
                }
            }
            let cp: String = if strong.is_empty() { links::logical(view, first, grid) } else { code::all(&strong) };
            (links::linear(view, first, grid, request.owner), cp)
        };
        if is_endless(view) || is_endless(first) && first.query != Query::Which {
            let mut unbounded =
                draft.tables.iter().filter(|it| it.query <= Query::Set && is_endless(it)).filter_map(|it| it.variable);
            self.endless(unbounded.find(|it| self.globals.finite_domain(&it.shape).is_none())?);
        }
        for table in [first, view].into_iter().filter(|table| table.query != Query::Count) {
            match table.variable.filter(|_| table.query == Query::Whether) {
                Some(variable) => self.ask_as(&request, draft.encoding(table), variable.identifier()),
                None => _ = self.ask(&request, draft.encoding(table)),
            }
        }
        Some(self.linked(view, &used, code::either(&mip, &cp)))
    }

    fn linked(&self, view: &Table<'a>, used: &[&Table<'a>], body: String) -> Link {
        let mut others: Vec<&Table<'a>> = used.to_vec();
        others.dedup_by_key(|table| table.name.clone());
        let names: Vec<&str> = others.iter().map(|table| table.shown()).collect();
        let mut sources: Vec<Span> =
            std::iter::once(view).chain(others.iter().copied()).map(|table| table.span).collect();
        sources.dedup();
        Link { comment: format!("Links {} to {}", view.shown(), code::and_list(&names)), body, sources }
    }
}
