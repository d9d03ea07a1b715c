//! Orderings: one round trip, of which successors, predecessors, arcs and positions are all functions.
//!
//! A path is a round trip through one more city, which stands for its two ends.

use rustc_hash::FxHashMap;

use super::grid::{Grid, terms_in};
use super::identify::{Request, Wanted};
use super::relation::{Draft, Link, Table};
use super::sites::{Context, Place};
use super::{Planner, code};
use crate::api::Target;
use crate::syntax::ast::{Expr, ExprKind};
use crate::types::{ClauseKind, Neighbour, Ordering, Query};

/// The label of the position term where no type names it.
const IMPLIED: &str = "(position)";

#[derive(Default)]
pub struct Known<'a> {
    /// The successors and predecessors of round trips, each with its ordered dimension.
    round_trips: FxHashMap<&'a str, usize>,
}

fn position_term<'a>(ordering: &'a Ordering<'a>, grid: &Grid) -> &'a str {
    ordering.position.as_deref().filter(|label| grid.labels().contains(label)).unwrap_or(IMPLIED)
}

impl<'a> Planner<'a> {
    /// Settles the set of positions. Any view of the relation is a view of them.
    pub(super) fn place_positions(&mut self, draft: &mut Draft<'a>) {
        let Some(ordering) = draft.relation.ordering.as_ref().filter(|_| !draft.relation.views.is_empty()) else {
            return;
        };
        let label: &str = position_term(ordering, &draft.grid);
        let cities: String = draft.grid.set(ordering.item).to_owned();
        if label == IMPLIED {
            self.add_axis(&mut draft.grid, label, None);
        }
        let mut set: String = draft.grid.set(label).to_owned();
        if set.is_empty() {
            set = format!("1..card({cities})");
        } else {
            let is_enum: bool = draft.grid.values(label) != set;
            let is_dimension: bool =
                draft.relation.terms.iter().any(|it| it.label == label && !it.dimensions.is_empty());
            for view in draft.relation.views.iter().filter(|view| !is_dimension && view.term.as_deref() == Some(label))
            {
                let none =
                    view.variable.ty.clause(ClauseKind::Else).filter(|it| terms_in(&view.variable, it).is_empty());
                if let Some(none) = none {
                    set = format!("(({set}) diff {{{}}})", self.clause(&view.variable, none, &draft.grid));
                }
            }
            let fault: String =
                format!("`{}` needs a range of one `{label}` for each `{}`", draft.relation.name, ordering.item);
            let message: String = self.message(draft.relation.views[0].variable.span(), &fault);
            draft.early.extend((set != cities).then(|| {
                format!(
                    "semtype_positions({}, {},\n  {message})",
                    code::number(&set, is_enum),
                    draft.grid.values(ordering.item)
                )
            }));
        }
        draft.grid.axes.iter_mut().filter(|axis| axis.label == label).for_each(|axis| axis.set = set.clone());
    }

    pub(super) fn ordering(&mut self, draft: &mut Draft<'a>) -> Option<Link> {
        let ordering: &'a Ordering<'a> = draft.relation.ordering.as_ref()?;
        let item: &'a str = ordering.item;
        let terms: Vec<&str> = [&ordering.groups[..], &[item, item]].concat();
        let arcs = Wanted::new(&format!("whether successor {}", draft.relation.name), &terms, Some(draft.predicate));
        let tables: Vec<Table<'a>> = ordering.neighbours.iter().map(|it| self.neighbour(it, &arcs, draft)).collect();
        let positions: Option<Table<'a>> = (!draft.relation.views.is_empty()).then(|| self.positions(ordering, draft));
        let grid: &Grid = &draft.grid;
        let neighbours = || ordering.neighbours.iter().zip(&tables);
        let given: Option<usize> = neighbours().position(|(it, table)| !it.backward && table.is_total());
        let next: String = given.map_or("semtype_next".to_owned(), |at| tables[at].slice(grid, item));
        let request: Request = self.request(format!("the ordering `{}`", draft.relation.name), tables.first()?.span);
        self.ask(&request, arcs.clone());
        let mut parts: Vec<String> = vec![match &positions {
            Some(table) => format!(
                "semtype_{}({}, {}, {})",
                if ordering.open { "path" } else { "tour" },
                request.owner.key(&next),
                table.slice(grid, item),
                grid.values(table.term?)
            ),
            None => format!("semtype_round_trip({})", request.owner.key(&next)),
        }];
        for (_, (neighbour, table)) in neighbours().enumerate().filter(|(at, _)| Some(*at) != given) {
            let request: Request = self.request(format!("the link of `{}`", table.shown()), table.span);
            let next: String = request.owner.key(&next);
            let along: String = if neighbour.backward { format!("semtype_reversed({next})") } else { next };
            parts.push(if table.query == Query::Whether {
                self.ask_as(&request, arcs.clone(), neighbour.variable.identifier());
                format!("semtype_arcs({along}, {})", table.slice(grid, item))
            } else {
                self.ask(&request, arcs.clone());
                format!("semtype_neighbours({along}, {}, {})", table.slice(grid, item), table.nones(grid, item))
            });
        }
        let mut body: String = code::all(&parts);
        if given.is_none() {
            let stops: String =
                if ordering.open { format!("semtype_with_end({})", grid.values(item)) } else { grid.values(item) };
            body = code::with(&[format!("array[{stops}] of var {stops}: {next}")], &body);
        }
        let linked = || tables.iter().chain(positions.iter().filter(|table| table.variable.is_some()));
        let names: Vec<&str> = linked().map(Table::shown).collect();
        Some(Link {
            comment: format!(
                "One {} for {}",
                if ordering.open { "path" } else { "round trip" },
                code::and_list(&names)
            ),
            body: grid.forall(&ordering.groups, &body),
            sources: linked().map(|table| table.span).collect(),
        })
    }

    fn neighbour(&mut self, neighbour: &'a Neighbour<'a>, arcs: &Wanted, draft: &mut Draft<'a>) -> Table<'a> {
        let (variable, relation) = (&neighbour.variable, draft.relation);
        let item: &'a str = relation.ordering.as_ref().map_or("", |ordering| ordering.item);
        self.describe_view(draft.predicate, variable, Some(item));
        let query: Query = if variable.is_arc_matrix() { Query::Whether } else { Query::Which };
        let table: Table<'a> =
            self.table(variable, query, Some(self.values(relation, item)), &draft.grid, &mut draft.items);
        if query == Query::Which {
            draft.early.extend(self.confine(
                &table,
                relation.terms.iter().find(|term| term.label == item),
                &draft.grid,
            ));
            self.encodings.insert(variable.identifier(), arcs.clone());
        }
        if table.is_total() && table.name == variable.name {
            let dimension: Option<usize> = table.labels.iter().position(|label| *label == item);
            self.tours.round_trips.extend(dimension.map(|dimension| (variable.identifier(), dimension)));
        }
        table
    }

    /// The user's own positions, or else new ones that the other views can be linked to.
    fn positions(&mut self, ordering: &'a Ordering<'a>, draft: &mut Draft<'a>) -> Table<'a> {
        let label: &'a str = position_term(ordering, &draft.grid);
        draft.total_view(label).cloned().unwrap_or_else(|| {
            let labels: Vec<&'a str> = [&ordering.groups[..], &[ordering.item]].concat();
            let name: String = self.names.global(draft.relation.name, "position");
            draft.items.push(draft.grid.hidden(&name, &labels, &format!("var {}", draft.grid.values(label))));
            let table: Table<'a> =
                Table::hidden(Query::Which, name, ordering.neighbours[0].variable.span(), labels, Some(label));
            draft.tables.push(table.clone());
            table
        })
    }

    /// The type of a successor already says `circuit`. A MIP backend need not get a second order for it.
    pub(super) fn circuit(&mut self, call: &'a Expr, argument: &'a Expr, place: &mut Place<'a>, context: Context) {
        let Some((name, indices)) = place.scope.global_access(argument) else { return };
        let Some(&dimension) = self.tours.round_trips.get(name) else { return };
        let is_whole = |index: &Expr| matches!(index.kind, ExprKind::OpenRange { low: None, high: None });
        let is_one_tour: bool = (indices.iter().enumerate()).all(|(at, index)| {
            if at == dimension { is_whole(index) } else { !place.scope.is_set(index) && !place.scope.is_var(index) }
        });
        if !is_one_tour {
            return self.leave_alone(
                "`circuit`",
                format!("its argument is not one whole ordering of `{name}`"),
                call.span,
            );
        }
        if self.options.target != Target::Cp && self.is_root("`circuit`", call.span, context) {
            let request: Request = self.request("`circuit`", call.span);
            self.ask(&request, self.encoding_of(name));
            if !self.options.no_identify {
                self.pass_numbers(argument, place.scope.is_enum(argument));
                self.rename(call, "semtype_circuit", "`circuit`, which the ordering implies");
            }
        }
    }
}
