//! Orderings: one round trip, of which successors, predecessors, arcs and positions are all functions.
//!
//! A path is a round trip through one more city, which stands for its two ends.

use rustc_hash::FxHashMap;

use super::grid::{Grid, terms_in};
use super::identify::{Request, Wanted};
use super::relation::{Draft, Table};
use super::sites::{Context, Frame, Place, only_if};
use super::{Planner, code};
use crate::analysis::free_names;
use crate::diagnostic::Diagnostic;
use crate::options::Target;
use crate::source::Span;
use crate::syntax::ast::{BinaryOp, Expr, ExprKind};
use crate::types::{ClauseKind, Neighbour, Ordering, Query};

/// The label of the position term where no type names it.
const IMPLIED: &str = "(position)";

#[derive(Default)]
pub struct Known<'a> {
    /// The successors and predecessors of round trips, each with its ordered dimension.
    round_trips: FxHashMap<&'a str, usize>,
    trips: Vec<Trip<'a>>,
    /// By variable of positions: its place in `trips`.
    positions: FxHashMap<&'a str, usize>,
}

/// The constraint of an ordering. It is written last, when the model's rules on the positions are known.
struct Trip<'a> {
    ordering: &'a Ordering<'a>,
    grid: Grid,
    /// The round trip, and its declaration if no variable of the user's is it.
    next: String,
    declaration: Option<String>,
    positions: Option<Table<'a>>,
    /// Lists of cities, two for each rule.
    rules: Vec<String>,
    links: Vec<String>,
    names: String,
    sources: Vec<Span>,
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

    pub(super) fn ordering(&mut self, draft: &mut Draft<'a>) {
        let Some(ordering) = &draft.relation.ordering else { return };
        let item: &'a str = ordering.item;
        let terms: Vec<&str> = [&ordering.groups[..], &[item, item]].concat();
        let arcs = Wanted::new(&format!("whether successor {}", draft.relation.name), &terms, Some(draft.predicate));
        let tables: Vec<Table<'a>> = ordering.neighbours.iter().map(|it| self.neighbour(it, &arcs, draft)).collect();
        let positions: Option<Table<'a>> = (!draft.relation.views.is_empty()).then(|| self.positions(ordering, draft));
        let grid: &Grid = &draft.grid;
        let neighbours = || ordering.neighbours.iter().zip(&tables);
        let given: Option<usize> = neighbours().position(|(it, table)| !it.backward && table.is_total());
        let next: String = given.map_or("semtype_next".to_owned(), |at| tables[at].slice(grid, item));
        let request: Request = self.request(format!("the ordering `{}`", draft.relation.name), tables[0].span);
        self.ask(&request, arcs.clone());
        let mut links: Vec<String> = Vec::new();
        for (_, (neighbour, table)) in neighbours().enumerate().filter(|(at, _)| Some(*at) != given) {
            let request: Request = self.request(format!("the link of `{}`", table.shown()), table.span);
            let next: String = request.owner.key(&next);
            let along: String = if neighbour.backward { format!("semtype_reversed({next})") } else { next };
            links.push(if table.query == Query::Whether {
                self.ask_as(&request, arcs.clone(), neighbour.variable.identifier());
                format!("semtype_arcs({along}, {})", table.slice(grid, item))
            } else {
                self.ask(&request, arcs.clone());
                format!("semtype_neighbours({along}, {}, {})", table.slice(grid, item), table.nones(grid, item))
            });
        }
        let stops: String =
            if ordering.open { format!("semtype_with_end({})", grid.values(item)) } else { grid.values(item) };
        let declaration: Option<String> = given.is_none().then(|| format!("array[{stops}] of var {stops}: {next}"));
        let linked = || tables.iter().chain(positions.iter().filter(|table| table.variable.is_some()));
        let names: String = code::and_list(&linked().map(Table::shown).collect::<Vec<&str>>());
        let sources: Vec<Span> = linked().map(|table| table.span).collect();
        let own = positions.as_ref().and_then(|table| table.variable.filter(|variable| variable.name == table.name));
        self.tours.positions.extend(own.map(|variable| (variable.identifier(), self.tours.trips.len())));
        let (grid, next) = (grid.clone(), request.owner.key(&next));
        self.tours.trips.push(Trip {
            ordering,
            grid,
            next,
            declaration,
            positions,
            rules: Vec::new(),
            links,
            names,
            sources,
        });
    }

    /// Notes `x[a] < x[b]` on the positions of one ordering. It must hold, so the arcs can be made to respect it.
    pub(super) fn precedence(&mut self, expr: &'a Expr, place: &mut Place<'a>) -> Option<()> {
        let ((early, BinaryOp::Less | BinaryOp::LessEqual, late)
        | (late, BinaryOp::Greater | BinaryOp::GreaterEqual, early)) = expr.as_binary()?
        else {
            return None;
        };
        let ((name, first), (other, second)) = (place.scope.global_access(early)?, place.scope.global_access(late)?);
        let position: usize = *self.tours.positions.get(name).filter(|_| name == other)?;
        let trip: &Trip<'a> = &self.tours.trips[position];
        let labels: &[&str] = &trip.positions.as_ref()?.labels;
        let is_plain = |index: &'a Expr, place: &mut Place<'a>| {
            !place.scope.is_var(index) && !place.scope.is_set(index) && !place.scope.may_be_optional(index)
        };
        // The rule is evaluated a second time, and must then name the same cities.
        let is_random = |frame: &Frame<'a>| match frame {
            Frame::Generators(all) => {
                all.iter().flat_map(|it| it.filter.iter().chain([&it.source])).any(|it| place.scope.is_random(it))
            }
            Frame::Condition(condition, _) => place.scope.is_random(condition),
            Frame::Let(declaration) => declaration.value.iter().any(|it| place.scope.is_random(it)),
            Frame::Opaque => false,
        };
        if place.scope.is_random(expr) || place.frames.iter().any(is_random) {
            return None;
        }
        if first.len() != labels.len()
            || second.len() != labels.len()
            || !first.iter().chain(second).all(|it| is_plain(it, place))
        {
            return None;
        }
        let mut generators: Vec<String> = self.as_generators(&place.frames, &mut |_, _| None)?;
        let mut cities: String = String::new();
        for (at, label) in labels.iter().enumerate() {
            let is_enum: bool = trip.grid.value(label) != trip.grid.index(label);
            let [first, second] = [&first[at], &second[at]]
                .map(|index| code::number(&self.tight(index), is_enum || place.scope.is_enum(index)));
            match trip.ordering.groups.iter().position(|group| group == label) {
                Some(group) => {
                    let condition: String =
                        format!("{first} = semtype_group[{0}] /\\ {second} = semtype_group[{0}]", group + 1);
                    generators.push(only_if(&condition, generators.len()));
                }
                None => cities = format!("semtype_city in [{first}, {second}]"),
            }
        }
        generators.push(cities);
        self.tours.trips[position].rules.push(code::list(&generators.join(", "), "semtype_city"));
        self.tours.trips[position].sources.push(expr.span);
        Some(())
    }

    pub(super) fn finish_orderings(&mut self) {
        for Trip { ordering, grid, next, declaration, positions, rules, mut links, names, sources } in
            std::mem::take(&mut self.tours.trips)
        {
            let mut items: Vec<String> = declaration.into_iter().collect();
            let checks = self.conflicts(ordering, &grid);
            self.prepare(&ordering.neighbours[0].variable.ty.predicate.text, Vec::new(), &checks, sources[0]);
            let trip: String = positions.map_or(format!("semtype_round_trip({next})"), |table| {
                let encoding = table.variable.map(|variable| self.encoding_of(variable.identifier()).ty);
                let is_encoded: bool = encoding.is_some_and(|ty| self.auxiliaries.contains_key(&ty));
                format!(
                    "semtype_{}({next}, {}, {}, {is_encoded},{})",
                    if ordering.open { "path" } else { "tour" },
                    table.slice(&grid, ordering.item),
                    grid.values(table.term.unwrap_or("")),
                    if rules.is_empty() {
                        " []".to_owned()
                    } else {
                        format!("\n{}", code::indent(&rules.join(" ++\n")))
                    }
                )
            });
            if !rules.is_empty() && !ordering.groups.is_empty() {
                let values: Vec<String> = ordering.groups.iter().map(|group| grid.value(group)).collect();
                items.push(format!("array[int] of int: semtype_group = [{}]", values.join(", ")));
            }
            links.insert(0, trip);
            let body: String =
                if items.is_empty() { code::all(&links) } else { code::with(&items, &code::all(&links)) };
            let comment: String = format!("One {} for {names}", if ordering.open { "path" } else { "round trip" });
            self.block(comment, code::constraint(&grid.forall(&ordering.groups, &body)), sources);
        }
    }

    /// Warns of the model's own constraints that mean something else than the type; at flattening if it takes the data.
    fn conflicts(&mut self, ordering: &'a Ordering<'a>, grid: &Grid) -> Vec<String> {
        let mut calls = Vec::new();
        for item in self.program.items() {
            item.for_each_expr(&mut |outermost| {
                outermost.walk(&mut |expr| {
                    if let ExprKind::Call { name, arguments } = &expr.kind
                        && matches!(&*name.text, "circuit" | "subcircuit")
                        && self.globals.functions(&name.text).is_empty()
                    {
                        let used: Vec<_> = arguments.iter().flat_map(|it| free_names(&it.value)).collect();
                        let mut typed = ordering.neighbours.iter().map(|it| &it.variable);
                        let variable = typed.find(|it| used.iter().any(|(name, _)| *name == it.identifier()));
                        calls.extend(variable.map(|variable| (&*name.text, expr.span, variable)));
                    }
                });
            });
        }
        let mut checks = Vec::new();
        for (name, span, variable) in calls {
            if name == "subcircuit" {
                self.faults.push(
                    Diagnostic::warning(format!(
                        "the type of `{}` rules out the partial tours of `subcircuit`",
                        variable.identifier()
                    ))
                    .at(span, "this lets a tour leave some out")
                    .at(variable.span(), format!("this says that it passes through every `{}`", ordering.item))
                    .help("remove the type to keep the partial tours"),
                );
            } else if !ordering.open {
                let text = "backends disagree on `circuit` of one element, which only Gecode accepts; remove it, since the type says as much";
                checks.push(format!(
                    "semtype_warn(card({}) = 1,\n  {})",
                    grid.set(ordering.item),
                    self.message(span, text)
                ));
            }
        }
        checks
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
        if matches!(context, Context::Other(why) if why.is_redundant()) {
            self.leave_alone("`circuit`", "the model marks it as redundant", call.span);
        } else if self.options.target != Target::Cp && self.is_root("`circuit`", call.span, context) {
            let request: Request = self.request("`circuit`", call.span);
            self.ask(&request, self.encoding_of(name));
            if !self.options.no_identify {
                self.pass_numbers(argument, place.scope.is_enum(argument));
                self.rename(call, "semtype_circuit", "`circuit`, which the ordering implies");
            }
        }
    }
}
