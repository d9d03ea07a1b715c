//! Other formulations of global constraints: flows for tours and automata, and a 0/1 variable for each time or place.

use super::search::{Place, Search, works};
use super::{Backends, Finder, Preserves, Reformulation, Worth};
use crate::language::syntax::ast::Expr;
use crate::rewrite::analysis::{Context, free_names};
use crate::rewrite::formulations::sites::Site;
use crate::rewrite::formulations::{ordering, scheduling};

/// The limit of `semtype_is_short` in `mzn-lib`.
const MOST_TIMES: i64 = 100_000;

pub const PARTIAL_TOURS: Reformulation = Reformulation {
    name: "partial-tours",
    title: "flows for `subcircuit`",
    backends: Backends::Mip,
    preserves: Preserves::Solutions,
    worth: Worth::SeldomLoses,
    finder: Finder::Places(|search, site| tour(search, site, "subcircuit")),
};

pub const TOURS: Reformulation = Reformulation {
    name: "tours",
    title: "flows for `circuit`",
    backends: Backends::Mip,
    preserves: Preserves::Solutions,
    worth: Worth::Uncertain,
    finder: Finder::Places(|search, site| tour(search, site, "circuit")),
};

pub const TIME_INDEXED: Reformulation = Reformulation {
    name: "time-indexed",
    title: "time-indexed scheduling",
    backends: Backends::Mip,
    preserves: Preserves::Solutions,
    worth: Worth::Uncertain,
    finder: Finder::Places(time_indexed),
};

pub const CELLS: Reformulation = Reformulation {
    name: "cells",
    title: "cells for `diffn`",
    backends: Backends::Mip,
    preserves: Preserves::Solutions,
    worth: Worth::Uncertain,
    finder: Finder::Places(cells),
};

pub const AUTOMATA: Reformulation = Reformulation {
    name: "automata",
    title: "hulls of automata",
    backends: Backends::Mip,
    preserves: Preserves::Solutions,
    worth: Worth::Uncertain,
    finder: Finder::Places(automaton),
};

/// The linear library has a flow only for `regular` on a number of symbols. These others get a chain of `element` constraints.
fn automaton<'a>(search: &mut Search<'_, 'a>, site: &Site<'a>) -> Option<Place<'a>> {
    site.call_of(&["regular", "regular_nfa", "cost_regular", "mdd", "mdd_nondet", "cost_mdd"])?;
    (site.context == Context::Root && site.refusal(search.model, "").is_none())
        .then_some(Place::Relax { method: "convhull", hint: None })
}

/// Rectangles whose sizes are variables, or that lie on a large grid, are left to the hulls of their disjunctions.
fn cells<'a>(search: &mut Search<'_, 'a>, site: &Site<'a>) -> Option<Place<'a>> {
    let [x, y, width, height] = site.call_of(&["diffn", "diffn_nonstrict"])?[..] else { return None };
    let mut scope = site.quoter(search.model).scope;
    let fits = !scope.is_var(width) && !scope.is_var(height) && is_within(search, x, 300) && is_within(search, y, 300);
    (fits && works(&scheduling::time_indexed(search.model, site)))
        .then(|| Place::relax("time_indexed", "`diffn`", "one 0/1 variable for each place gives a tighter bound"))
}

/// Whether no variable in it is known to span more than so many values.
fn is_within<'a>(search: &Search<'_, 'a>, times: &'a Expr, most: i64) -> bool {
    let globals = search.model.globals;
    let shapes =
        free_names(times).into_iter().filter_map(|(name, _)| Some(globals.shape(&globals.declaration(name)?.ty)));
    let mut ends = shapes.filter(|shape| shape.var).filter_map(|shape| globals.int_set(shape.domain?)?.ends());
    ends.all(|(low, high)| high.saturating_sub(low) <= most)
}

fn tour<'a>(search: &Search<'_, 'a>, site: &Site<'a>, name: &str) -> Option<Place<'a>> {
    let gain = "flows rule out subtours more tightly than order variables";
    let is_call = site.context == Context::Root && site.expr.as_call()?.0 == name;
    (is_call && works(&ordering::flow(search.model, site))).then(|| Place::relax("flow", format!("`{name}`"), gain))
}

fn time_indexed<'a>(search: &mut Search<'_, 'a>, site: &Site<'a>) -> Option<Place<'a>> {
    let (what, times) = match site.expr.as_call() {
        _ if site.context != Context::Root => return None,
        Some((name @ ("cumulative" | "disjunctive" | "disjunctive_strict"), arguments)) => {
            (format!("`{name}`"), *arguments.first()?)
        }
        _ => site.expr.as_aggregate().map(|_| ("separation".to_owned(), site.expr))?,
    };
    (is_within(search, times, MOST_TIMES) && works(&scheduling::time_indexed(search.model, site)))
        .then(|| Place::relax("time_indexed", what, "one 0/1 variable for each start time gives a tighter bound"))
}
