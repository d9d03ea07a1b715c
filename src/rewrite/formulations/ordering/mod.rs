//! Orderings: one round trip, of which successors, predecessors, arcs and positions are all functions.
//!
//! A path is a round trip through one more city, which stands for its two ends.

mod circuit;
mod flow;
mod rules;

pub use circuit::circuit;
pub use flow::flow;

use super::auxiliary::{Encoded, Request, Type};
use super::grid::{Grid, terms_in};
use super::model::{Model, and_list};
use super::relation::{Draft, Table};
use super::sites::Sites;
use super::value::Formulation;
use crate::language::source::Span;
use crate::rewrite::analysis::Element;
use crate::rewrite::code::{self, Binder, Code, Item, Local, Op, Sort};
use crate::rewrite::types::{ClauseKind, Ordering, Query};

/// The label of the position term where no type names it.
const IMPLIED: &str = "(position)";

/// An ordering whose constraint is still to be written. That needs the model's rules on the positions.
pub struct Trip<'a> {
    relation: usize,
    ordering: &'a Ordering<'a>,
    grid: Grid<'a>,
    /// The round trip, and its declaration if no variable of the user's is it.
    next: Code,
    declaration: Option<Local>,
    positions: Option<Table<'a>>,
    links: Vec<Code>,
    names: String,
    sources: Vec<Span>,
}

fn position_term<'a>(ordering: &'a Ordering<'a>, grid: &Grid<'a>) -> &'a str {
    ordering.position.as_deref().filter(|label| grid.labels().contains(label)).unwrap_or(IMPLIED)
}

/// Settles the set of positions. Any view of the relation is a view of them.
pub fn place_positions(draft: &mut Draft<'_, '_>) {
    let (model, relation) = (draft.model, draft.relation);
    let Some(ordering) = relation.ordering.as_ref().filter(|_| !relation.views.is_empty()) else { return };
    let (label, cities) = (position_term(ordering, &draft.grid), draft.grid.set(ordering.item));
    if label == IMPLIED && ordering.partial {
        return;
    } else if label == IMPLIED {
        draft.grid.axes.push(model.axis(label, None));
    }
    let mut set = draft.grid.set(label);
    if draft.grid.is_endless(label) {
        set = code::int(1).to(code::call("card", [cities]));
    } else {
        let is_dimension = relation.terms.iter().any(|it| it.label == label && !it.dimensions.is_empty());
        for view in relation.views.iter().filter(|view| !is_dimension && view.term.as_deref() == Some(label)) {
            let none = view.variable.ty.clause(ClauseKind::Else).filter(|it| terms_in(&view.variable, it).is_empty());
            if let Some(none) = none {
                set = set.op(Op::Diff, code::set([model.clause(&view.variable, none, &draft.grid).code]));
            }
        }
        let fault = format!("`{}` needs a range of one `{label}` for each `{}`", relation.name, ordering.item);
        let known = |label: &str| relation.terms.iter().find(|it| it.label == label)?.known_set(model.globals);
        let is_right = known(label).zip(known(ordering.item)).is_some_and(|(positions, cities)| {
            set == draft.grid.set(label) && positions.is_range() && positions.size() == cities.size()
        });
        let positions = set.clone().of_sort(Sort::SET).number(draft.grid.is_enum(label));
        if ordering.partial {
            let fault = format!("`{}` needs a range for `{label}`", relation.name);
            draft.early.push(code::call(
                "semtype_consecutive",
                [positions, model.message(relation.views[0].variable.span(), &fault)],
            ));
        } else if set != cities && !is_right {
            let message = model.message(relation.views[0].variable.span(), &fault);
            draft.early.push(code::call("semtype_positions", [positions, draft.grid.values(ordering.item), message]));
        }
    }
    draft.grid.axes.iter_mut().filter(|axis| axis.label == label).for_each(|axis| axis.set = Some(set.clone()));
}

/// Ties the successors, predecessors and arcs to one round trip.
pub fn trip<'a>(draft: &mut Draft<'_, 'a>) -> Option<Trip<'a>> {
    let (model, ordering, arcs) = (draft.model, draft.relation.ordering.as_ref()?, Type::Arcs(draft.position));
    let (item, mut tables) = (ordering.item, Vec::new());
    for neighbour in &ordering.neighbours {
        let query = if neighbour.variable.is_arc_matrix() { Query::Whether } else { Query::Which };
        let table = draft.table(&neighbour.variable, query, Some(item));
        (query == Query::Which).then(|| draft.confine(&table));
        tables.push(table);
    }
    let (term, labels) = (position_term(ordering, &draft.grid), [&ordering.groups[..], &[item]].concat());
    let (positions, visited) = match ordering.partial {
        _ if draft.relation.views.is_empty() => (None, None),
        true if term == IMPLIED => (None, Some(draft.whether_view("visited"))),
        true => (Some(draft.which_view(term, "position", labels)), None),
        false => (Some(draft.total_view(term, "position", labels)), None),
    };
    for table in tables.iter().filter(|it| it.is_total() && !it.is_alias() && !ordering.partial && model.has_mip()) {
        let no_loops = code::call("semtype_no_loops", [table.slice(&draft.grid, item)]);
        draft.early.push(draft.grid.forall(&ordering.groups, no_loops));
    }
    let (grid, own) = (&draft.grid, Binder::new("next"));
    let neighbours = || ordering.neighbours.iter().zip(&tables).enumerate();
    // Without positions, the trip may as well be the one that runs backwards.
    let usable = neighbours().filter(|(_, (it, table))| table.is_total() && (!it.backward || positions.is_none()));
    let given = usable.min_by_key(|(_, (it, _))| it.backward).map(|(at, _)| at);
    let is_backward = given.is_some_and(|at| ordering.neighbours[at].backward);
    let next =
        given.map_or(own.code().of_sort(Sort { dimensions: 1, ..Sort::VAR_INT }), |at| tables[at].slice(grid, item));
    let mut request = Request::new(model, format!("the ordering `{}`", draft.relation.name), tables.first()?.span);
    let key = request.key([arcs.clone()], next.clone());
    draft.out.requests.push(request);
    let mut links =
        Vec::from_iter(visited.iter().map(|it| code::call("semtype_visits", [key.clone(), it.slice(grid, item)])));
    for (_, (neighbour, table)) in neighbours().filter(|(at, _)| Some(*at) != given) {
        let mut request = Request::new(model, format!("the link of `{}`", table.shown()), table.span);
        let next = request.key([arcs.clone()], next.clone());
        let along = if neighbour.backward != is_backward { code::call("semtype_reversed", [next]) } else { next };
        links.push(if table.query == Query::Whether {
            request.note_as(arcs.clone(), neighbour.variable.identifier());
            code::call("semtype_arcs", [along, table.slice(grid, item)])
        } else {
            code::call("semtype_neighbours", [along, table.slice(grid, item), table.nones(grid, item)])
        });
        draft.out.requests.push(request);
    }
    let stops = if ordering.open { code::call("semtype_with_end", [grid.values(item)]) } else { grid.values(item) };
    let declaration =
        given.is_none().then(|| Local::Declaration(code::Type::var(stops.clone()).over([stops]), own, None));
    let linked = || tables.iter().chain(positions.iter().chain(&visited).filter(|table| table.variable.is_some()));
    let (names, sources) =
        (and_list(&linked().map(Table::shown).collect::<Vec<_>>()), linked().map(|it| it.span).collect());
    Some(Trip {
        relation: draft.position,
        ordering,
        grid: grid.clone(),
        next: key,
        declaration,
        positions,
        links,
        names,
        sources,
    })
}

/// The constraint of each ordering.
pub fn trips<'t, 'a: 't>(
    model: &Model<'a>,
    sites: &Sites<'a>,
    trips: impl Iterator<Item = &'t Trip<'a>>,
    encoded: &Encoded<'a>,
) -> Formulation<'a> {
    let (mut formulation, index) = (Formulation::default(), rules::by_relation(model, sites));
    for trip in trips {
        let Trip { ordering, grid, next, .. } = trip;
        let near = index.get(&trip.relation).map_or(&[][..], Vec::as_slice);
        formulation += circuit::conflicts(model, trip, near);
        let (rules, places): (Vec<Code>, Vec<Span>) = near
            .iter()
            .filter(|_| !ordering.partial)
            .filter_map(|site| Some((rules::precedence(model, trip, site)?, site.expr.span)))
            .unzip();
        let asked = sites.flows.iter().find(|site| circuit::implied_by(model, site) == Some(trip.relation));
        let flows = asked.map(|site| {
            let mut request = Request::new(model, "the flow formulation", site.expr.span);
            request.note(Type::Arcs(trip.relation));
            request.note(Type::Flows(Element::whole(ordering.neighbours[0].variable.identifier(), 0)));
            formulation.requests.push(request);
            code::call("semtype_flow_trip", [next.clone(), code::boolean(ordering.partial)])
        });
        let plain = if ordering.partial { "semtype_partial_trip" } else { "semtype_round_trip" };
        let whole = trip.positions.as_ref().map(|table| {
            let is_encoded = table.variable.is_some_and(|variable| encoded.has_view(model, variable));
            let (positions, range) = (table.slice(grid, ordering.item), grid.values(table.term.unwrap_or("")));
            if ordering.partial {
                return code::call(
                    "semtype_partial_tour",
                    [next.clone(), positions, table.nones(grid, ordering.item), range],
                );
            }
            let arguments = [next.clone(), positions, range, code::boolean(is_encoded), code::concatenation(rules)];
            code::call(if ordering.open { "semtype_path" } else { "semtype_tour" }, arguments)
        });
        let whole = match whole {
            Some(whole) => code::all([whole].into_iter().chain(flows.map(code::for_mip))),
            None => flows.unwrap_or(code::call(plain, [next.clone()])),
        };
        let body = code::with(
            trip.declaration.iter().cloned().collect(),
            code::all([whole].into_iter().chain(trip.links.clone())),
        );
        let comment = format!(
            "One {} for {}",
            if ordering.open {
                "path"
            } else if ordering.partial {
                "partial tour"
            } else {
                "round trip"
            },
            trip.names
        );
        formulation.section(
            comment,
            vec![Item::Constraint(grid.forall(&ordering.groups, body))],
            [trip.sources.clone(), places].concat(),
        );
    }
    formulation
}
