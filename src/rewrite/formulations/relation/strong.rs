//! The library predicates that say what the general rule says for two kinds of view, and propagate more.

use super::Table;
use super::general::Weight;
use crate::rewrite::code::{self, Code};
use crate::rewrite::formulations::auxiliary::Request;
use crate::rewrite::formulations::grid::{Grid, without};
use crate::rewrite::types::Query;

pub enum Strong {
    /// It picks its own formulation, for any backend.
    Link(Code),
    ForCp(Code),
}

/// The slice of a `which` view as the key of its encodings.
fn key<'a>(table: &Table<'a>, free: &str, grid: &Grid<'a>, request: &mut Request<'a>) -> Code {
    request.key([table.cells(grid)], table.slice(grid, free))
}

/// A shifted alias would get an encoding of its own, which the general rule does without.
fn link(code: Code, views: &[&Table<'_>]) -> Strong {
    if views.iter().any(|view| view.offset.is_some()) { Strong::ForCp(code) } else { Strong::Link(code) }
}

/// For two views with the same cells. `first` does not come after `second` in the order of [`Query`].
/// A view that is named in `unencoded` may be given by sums over the encoding of the other.
pub fn channel<'a>(
    first: &Table<'a>,
    second: &Table<'a>,
    unencoded: &[String],
    grid: &Grid<'a>,
    request: &mut Request<'a>,
) -> Option<Strong> {
    let own = first.term?;
    if second.query == Query::Whether {
        let flags = second.slice(grid, own);
        let each = |name: &'static str, value: Code| grid.forall(&first.labels, code::call(name, [value, flags]));
        return match first.query {
            Query::Set if second.is_bool() => Some(Strong::ForCp(each("semtype_set_flags", first.element(grid)))),
            Query::Which if first.is_total() => {
                let name = if second.is_bool() { "semtype_marks" } else { "semtype_encodes" };
                Some(link(each(name, request.key([first.cells(grid)], first.element(grid))), &[first]))
            }
            _ => None,
        };
    }
    let other = second.term?;
    if own == other {
        let same = first.element(grid).equals(second.element(grid));
        return (first.query == Query::Set).then(|| Strong::ForCp(grid.forall(&first.labels, same)));
    }
    let each = |call: Code| grid.forall(&without(&first.labels, &[other]), call);
    if second.query == Query::Which {
        let mut sides = [(first, other), (second, own)];
        if unencoded.contains(&first.name) && !unencoded.contains(&second.name) {
            sides.reverse();
        }
        let is_summed = unencoded.contains(&sides[1].0.name);
        let [x, y] = sides.map(|(view, free)| key(view, free, grid, request));
        let [x_none, y_none] = sides.map(|(view, free)| view.nones(grid, free));
        let call = match (first.is_total() && second.is_total(), is_summed) {
            (true, true) => code::call("semtype_inverse", [x, y]),
            (true, false) => code::call("semtype_encoded_inverse", [x, y]),
            (false, true) => code::call("semtype_partial_inverse", [x, x_none, y, y_none]),
            (false, false) => code::call("semtype_encoded_partial_inverse", [x, x_none, y, y_none]),
        };
        return Some(link(each(call), &[first, second]));
    }
    let name = match (first.query, second.query) {
        (Query::Which, Query::Set) if first.is_total() => "semtype_int_set_channel",
        (Query::Set, Query::Set) => "semtype_inverse_set",
        _ => return None,
    };
    Some(Strong::ForCp(each(code::call(name, [first.slice(grid, other), second.slice(grid, own)]))))
}

pub fn count<'a>(
    count: &Table<'a>,
    weight: Option<&Weight<'a>>,
    source: &Table<'a>,
    grid: &Grid<'a>,
    request: &mut Request<'a>,
) -> Option<Strong> {
    let (counted, value) = (count.term?, source.term?);
    let dropped = without(&source.support(), &count.support());
    if counted == value {
        let body = match (source.query, weight, &dropped[..]) {
            (Query::Set, None, []) => count.element(grid).equals(code::call("semtype_card", [source.element(grid)])),
            (_, None, [_, ..]) if source.is_total() => {
                code::call("semtype_distinct", [count.element(grid), grid.list(&dropped, source.element(grid))])
            }
            _ => return None,
        };
        return Some(Strong::ForCp(grid.forall(&count.labels, body)));
    }
    if source.query != Query::Which || !dropped.is_empty() || weight.is_some_and(|it| !it.is_plain(value)) {
        return None;
    }
    let arguments = [count.slice(grid, value), key(source, counted, grid, request), source.nones(grid, counted)];
    let call = match weight {
        None => code::call("semtype_counts", arguments),
        Some(weight) => {
            code::call("semtype_loads", arguments.into_iter().chain([grid.table(&[counted], weight.code.clone())]))
        }
    };
    Some(link(grid.forall(&without(&count.labels, &[value]), call), &[source]))
}
