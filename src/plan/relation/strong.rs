//! The global constraints that say what the general rule says, and propagate more.

use super::table::Table;
use crate::plan::grid::{Grid, without};
use crate::types::Query;

/// For two views with the same cells. `first` does not come after `second` in the order of [`Query`].
pub fn channel(first: &Table<'_>, second: &Table<'_>, grid: &Grid) -> Option<String> {
    let own: &str = first.term?;
    if first.query == Query::Set && second.is_bool() {
        let call: String = format!("semtype_set_flags({}, {})", first.element(grid), second.slice(grid, own));
        return Some(grid.forall(&first.labels, &call));
    }
    let other: &str = second.term?;
    if own == other {
        let same: String = format!("{} = {}", first.element(grid), second.element(grid));
        return (first.query == Query::Set).then(|| grid.forall(&first.labels, &same));
    }
    let (x, y) = (first.slice(grid, other), second.slice(grid, own));
    let call: String = match (first.query, second.query) {
        (_, Query::Which) if first.is_total() && second.is_total() => format!("semtype_inverse({x}, {y})"),
        (_, Query::Which) => {
            format!(
                "semtype_partial_inverse(\n  {x}, {},\n  {y}, {}\n)",
                first.nones(grid, other),
                second.nones(grid, own)
            )
        }
        (Query::Which, Query::Set) if first.is_total() => format!("semtype_int_set_channel({x}, {y})"),
        (Query::Set, Query::Set) => format!("semtype_inverse_set({x}, {y})"),
        _ => return None,
    };
    Some(grid.forall(&without(&first.labels, &[other]), &call))
}

/// `weight` comes with whether it is a fixed integer that the value of `source` does not change.
pub fn count(count: &Table<'_>, weight: Option<(&str, bool)>, source: &Table<'_>, grid: &Grid) -> Option<String> {
    let (counted, value) = (count.term?, source.term?);
    let dropped: Vec<&str> = without(&source.support(), &count.support());
    if counted == value {
        let body: String = match (source.query, weight, &dropped[..]) {
            (Query::Set, None, []) => format!("{} = card({})", count.element(grid), source.element(grid)),
            (_, None, [_, ..]) if source.is_total() => {
                format!("semtype_distinct({}, {})", count.element(grid), grid.list(&dropped, &source.element(grid)))
            }
            _ => return None,
        };
        return Some(grid.forall(&count.labels, &body));
    }
    if source.query != Query::Which || !dropped.is_empty() {
        return None;
    }
    let arguments: String =
        format!("{}, {}, {}", count.slice(grid, value), source.slice(grid, counted), source.nones(grid, counted));
    let call: String = match weight {
        None => format!("semtype_counts({arguments})"),
        Some((weight, true)) => format!("semtype_loads({arguments},\n  {})", grid.along(counted, weight)),
        Some((_, false)) => return None,
    };
    Some(grid.forall(&without(&count.labels, &[value]), &call))
}
