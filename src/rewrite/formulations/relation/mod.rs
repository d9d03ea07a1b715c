//! Channeling between the views of one relation.
//!
//! A view with all of the terms is the relation. Every other view is a projection of it, and so is
//! tied to the narrowest view that has all of its own terms.

mod domains;
mod general;
mod link;
mod normal;
mod strong;
mod table;

pub use table::Table;

use super::auxiliary::Type;
use super::describe;
use super::disjunction::Choice;
use super::grid::Grid;
use super::model::Model;
use super::ordering::{self, Trip};
use super::symmetry::Views;
use super::value::Formulation;
use crate::language::diagnostic::Diagnostic;
use crate::language::source::Span;
use crate::rewrite::code::{self, Code, Item};
use crate::rewrite::types::{Query, Relation};

/// One relation on its way to constraints.
pub struct Draft<'m, 'a> {
    pub model: &'m Model<'a>,
    pub relation: &'a Relation<'a>,
    pub position: usize,
    /// Its first type.
    span: Span,
    pub grid: Grid<'a>,
    pub tables: Vec<Table<'a>>,
    /// Declarations, and the constraints that take effect before the user's own.
    items: Vec<Item>,
    pub early: Vec<Code>,
    pub out: Formulation<'a>,
}

/// What other formulations need to know of a relation.
#[derive(Default)]
pub struct Outline<'a> {
    pub terms: Vec<describe::Term>,
    /// If its predicate is `choice.NAME`.
    pub choice: Option<Box<Choice<'a>>>,
    pub trip: Option<Box<Trip<'a>>>,
    /// If solutions are ordered, and it is no ordering.
    pub views: Option<Box<Views<'a>>>,
}

/// `is_ordered` if the model has an interchangeable term.
pub fn links<'a>(model: &Model<'a>, position: usize, is_ordered: bool) -> (Formulation<'a>, Outline<'a>) {
    let relation = &model.types.relations[position];
    let neighbours = relation.ordering.iter().flat_map(|it| &it.neighbours).map(|it| &it.variable);
    // There is none if each of the predicate's types has an error.
    let Some(first) = relation.views.iter().map(|view| &view.variable).chain(neighbours).next() else {
        return Default::default();
    };
    let mut draft = Draft {
        model,
        relation,
        position,
        span: first.span(),
        grid: model.grid(&relation.terms),
        tables: Vec::new(),
        items: Vec::new(),
        early: model.agreement(&relation.terms),
        out: Formulation::default(),
    };
    for at in 0..draft.grid.axes.len() {
        if draft.grid.axes[at].set.is_none() {
            (draft.grid.axes[at].set, draft.grid.axes[at].is_enum) = draft.declared_values(draft.grid.axes[at].label);
        }
    }
    let terms = draft.grid.describe(model);
    ordering::place_positions(&mut draft);
    for view in &relation.views {
        let table = draft.table(&view.variable, view.query, view.term.as_deref());
        draft.confine(&table);
        draft.tables.push(table);
    }
    let (choice, trip) = (draft.selector().map(Box::new), ordering::trip(&mut draft).map(Box::new));
    let tables = draft.link_views(is_ordered);
    let has_order = is_ordered && relation.ordering.is_none() && !tables.is_empty();
    let views = has_order.then(|| Box::new(Views { grid: draft.grid.clone(), tables }));
    let outline = Outline { terms, choice, trip, views };
    let mut formulation = model.preparation(relation.name, draft.items, draft.early, draft.span);
    formulation += draft.out;
    (formulation, outline)
}

impl<'a> Draft<'_, 'a> {
    /// A total `which` that has all of the terms, with `term` as its value. One is declared if the model has none.
    pub fn total_view(&mut self, term: &'a str, role: &str, labels: Vec<&'a str>) -> Table<'a> {
        let is_it =
            |it: &&Table<'a>| it.is_total() && it.term == Some(term) && it.support().len() == self.grid.axes.len();
        self.tables
            .iter()
            .find(is_it)
            .cloned()
            .unwrap_or_else(|| self.hidden_table(Query::Which, role, labels, Some(term), None))
    }

    /// The same, but it may have an `else` value.
    pub fn which_view(&mut self, term: &'a str, role: &str, labels: Vec<&'a str>) -> Table<'a> {
        let is_it = |it: &&Table<'a>| {
            it.query == Query::Which && it.term == Some(term) && it.support().len() == self.grid.axes.len()
        };
        self.tables.iter().find(is_it).cloned().unwrap_or_else(|| {
            let none = code::call("semtype_spare", [self.grid.values(term), code::set([]), code::int(0)]);
            self.hidden_table(Query::Which, role, labels, Some(term), Some(none))
        })
    }

    /// A `whether` that has all of the terms. One is declared if the model has none.
    pub fn whether_view(&mut self, role: &str) -> Table<'a> {
        let is_it = |it: &&Table<'a>| it.query == Query::Whether && it.labels.len() == self.grid.axes.len();
        let found = self.tables.iter().find(is_it).cloned();
        found.unwrap_or_else(|| self.hidden_table(Query::Whether, role, self.grid.labels(), None, None))
    }

    /// The predicate `choice.NAME` has the selector as a view.
    fn selector(&mut self) -> Option<Choice<'a>> {
        let name = self.relation.name.strip_prefix("choice.").filter(|_| !self.tables.is_empty())?;
        let [term] = &self.relation.terms[..] else {
            self.out.diagnostics.push(
                Diagnostic::error(format!("`choice.{name}` has one term: the alternative"))
                    .at(self.span, "all disjunctions with this name have one selector")
                    .help(
                        "for one selector in each row, write `forall(k in K)(mode[i] = k -> …)` with your own `mode`",
                    ),
            );
            return None;
        };
        let selector = self.total_view(&term.label, "choice", Vec::new()).element(&self.grid);
        Some(Choice { name, selector, ty: Type::Cells(self.position, vec![&term.label]), view: Some(self.span) })
    }
}
