//! The general rule: each cell of a view holds just if some cell of a view at least as wide does.

use super::table::{Table, Weight};
use crate::plan::code;
use crate::plan::grid::{Grid, without};
use crate::plan::identify::Owner;
use crate::types::Query;

/// The cells of `source` that agree with one tuple over `kept`.
struct Gathered<'t> {
    over: Vec<&'t str>,
    holds: String,
    flag: String,
}

fn gather<'t>(source: &Table<'t>, kept: &[&str], grid: &Grid, owner: Owner) -> Gathered<'t> {
    match source.term {
        // The values of one variable need no loop: it has one, or it has none.
        Some(term) if source.query == Query::Which && !kept.contains(&term) => Gathered {
            over: without(&source.labels, kept),
            holds: source.present(grid),
            flag: source.present_flag(grid, owner),
        },
        _ => Gathered {
            over: without(&source.support(), kept),
            holds: source.holds(grid),
            flag: source.flag(grid, owner),
        },
    }
}

impl Gathered<'_> {
    fn any(&self, grid: &Grid) -> String {
        match self.over[..] {
            [] => self.holds.clone(),
            _ => format!("exists({})({})", grid.generators(&self.over), self.holds),
        }
    }
}

/// With Booleans, for a CP backend.
pub fn logical(view: &Table<'_>, source: &Table<'_>, grid: &Grid) -> String {
    let any: String = gather(source, &view.support(), grid, Owner::Everyone).any(grid);
    let body: String = match view.query {
        Query::Whether if !view.is_bool() => format!("{} = bool2int({any})", view.element(grid)),
        _ => format!("{} <-> {any}", view.holds(grid)),
    };
    grid.forall(&view.support(), &body)
}

/// With 0/1 variables, for a MIP backend. MiniZinc makes two variables that are equal into one.
pub fn linear(view: &Table<'_>, source: &Table<'_>, grid: &Grid, owner: Owner) -> String {
    let Gathered { over, flag, .. } = gather(source, &view.support(), grid, owner);
    let body: String = match over[..] {
        [] => format!("{} = {flag}", view.flag(grid, owner)),
        _ => format!("semtype_is_any({}, {})", view.flag(grid, owner), grid.list(&over, &flag)),
    };
    let settle = |table: &Table<'_>| {
        let term: &str = table.term.filter(|term| table.query == Query::Which && view.support().contains(term))?;
        let call: String = format!("semtype_settle({})", table.cell(grid, owner, &grid.value(term)));
        Some(grid.forall(&without(&table.support(), &view.support()), &call))
    };
    let mut parts: Vec<String> = [settle(view), settle(source)].into_iter().flatten().collect();
    if over.is_empty() && parts.len() == 2 {
        // The two cells are one by now, so one test does for both.
        parts = vec![code::if_else(&format!("is_fixed({flag})"), &parts.join(" /\\ "), "true")];
    }
    parts.insert(0, body);
    grid.forall(&view.support(), &code::all(&parts))
}

/// Two `which` views of one term, without a loop over its values.
pub fn by_value(view: &Table<'_>, source: &Table<'_>, grid: &Grid) -> String {
    let over: Vec<&str> = without(&source.labels, &view.labels);
    let same: String = format!("{} = {}", view.element(grid), source.element(grid));
    if over.is_empty() && view.none == source.none {
        return grid.forall(&view.labels, &same);
    }
    let any: String = Gathered { over: over.clone(), holds: source.present(grid), flag: String::new() }.any(grid);
    let each: String = if source.is_total() { same } else { format!("({} -> {same})", source.present(grid)) };
    grid.forall(&view.labels, &code::all(&[format!("({} <-> {any})", view.present(grid)), grid.forall(&over, &each)]))
}

/// A count as a sum: for a MIP backend, then for a CP backend.
pub fn sums(count: &Table<'_>, weight: Option<&Weight>, source: &Table<'_>, grid: &Grid, owner: Owner) -> [String; 2] {
    let gathered: Gathered<'_> = gather(source, &count.support(), grid, owner);
    let flag: String = match gathered.over[..] {
        [] => format!("({})", gathered.flag),
        _ => format!("semtype_any({})", grid.list(&gathered.over, &gathered.flag)),
    };
    let generators: String = grid.generators(count.term.as_slice());
    [flag, format!("bool2int({})", gathered.any(grid))].map(|flag| {
        let flag: &str = if weight.is_none() && flag.starts_with('(') { &flag[1..flag.len() - 1] } else { &flag };
        let addend: String = match weight {
            Some(Weight { text, is_var: true, .. }) => format!("semtype_weighed({text}, {flag})"),
            Some(Weight { text, .. }) => format!("{text} * {flag}"),
            None => flag.to_owned(),
        };
        grid.forall(&count.labels, &format!("{} = sum({generators})({addend})", count.element(grid)))
    })
}

/// No item is counted whose weight is undefined.
pub fn weighable(count: &Table<'_>, weight: &Weight, source: &Table<'_>, grid: &Grid) -> Option<String> {
    let any = gather(source, &count.support(), grid, Owner::Everyone).any(grid);
    let body = format!("if {} then true else not ({any}) endif", weight.defined.as_ref()?);
    Some(grid.forall(&count.support(), &body))
}
