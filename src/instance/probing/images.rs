//! Removes each introduced float that is an image of one other float and a flag: `x = a * f + b * flag + c`.
//!
//! A hull has one for each equation in an alternative. Solvers' presolve mostly leaves them, and then misses what the rows on
//! `x` say about `f`. The equation determines `x`, and its bounds become rows, so the solutions and the LP stay the same.

use rustc_hash::{FxHashMap, FxHashSet};

use super::program::{Column, Interval, Program, Row};
use crate::instance::model::Item;

/// A float stays if it stands in more rows than this, or in a longer one. That keeps the time linear.
const MOST_ROWS: usize = 16;
const MOST_TERMS: usize = 300;
/// It also stays if a factor of its equation is further from 1 than this, either way.
const LARGEST_FACTOR: f64 = 1e6;

#[derive(Debug, Default)]
pub struct Removed {
    /// The items that go: rows, and the declarations of the floats.
    pub items: FxHashSet<Item>,
    /// How many of them are rows.
    pub row_count: usize,
    /// The rows that come in their place.
    pub rows: Vec<Row>,
}

fn factor(row: &Row, column: Column) -> f64 {
    row.terms.iter().find(|term| term.0 == column).map_or(0.0, |term| term.1)
}

/// The floats that this row gives as an image.
fn defined<'r>(program: &'r Program, row: &'r Row) -> impl Iterator<Item = Column> + 'r {
    let is_short = row.equality && row.item.is_some() && row.terms.len() <= 3;
    let fits = is_short
        && row.terms.iter().filter(|term| program.is_flag(term.0)).count() == 1
        && row.terms.iter().all(|term| term.1.abs().max(1.0 / term.1.abs()) <= LARGEST_FACTOR);
    let terms = if fits { &row.terms[..] } else { &[] };
    terms.iter().filter(|term| term.1.abs() == 1.0 && program.loose.contains_key(&term.0)).map(|term| term.0)
}

/// The row less the multiple of the equation that cancels `column`, whose factor there is 1 or -1.
fn without(column: Column, row: &Row, equation: &Row) -> Row {
    let (times, mut row) = (factor(row, column) * factor(equation, column), row.clone());
    row.terms.extend(equation.terms.iter().map(|term| (term.0, -times * term.1)));
    row.constant -= times * equation.constant;
    row.tidy();
    row
}

fn follows_from_bounds(row: &Row, bounds: &[Interval]) -> bool {
    let greatest = |&(column, factor): &(Column, f64)| {
        factor * if factor > 0.0 { bounds[column as usize].high } else { bounds[column as usize].low }
    };
    !row.equality && row.terms.iter().map(greatest).sum::<f64>() <= row.constant
}

/// Of the rows that bound one column on one side by one flag: those that another beats at both values of the flag.
fn beaten(program: &Program, rows: impl Iterator<Item = usize>) -> Vec<usize> {
    let limits = |at: usize| {
        let row = &program.rows[at];
        let &[a, b] = &row.terms[..] else { return None };
        let (own, flag) = if program.is_flag(b.0) { (a, b) } else { (b, a) };
        let limits = [row.constant, row.constant - flag.1].map(|limit| limit / own.1.abs() + 0.0);
        (!row.equality && program.is_flag(flag.0)).then_some(((own.0, flag.0, own.1 > 0.0), limits, at))
    };
    let mut all: Vec<_> = rows.filter_map(limits).collect();
    all.sort_by(|a, b| a.0.cmp(&b.0).then(a.1[0].total_cmp(&b.1[0])).then(a.1[1].total_cmp(&b.1[1])));
    let mut found = Vec::new();
    for alike in all.chunk_by(|a, b| a.0 == b.0) {
        let mut least = f64::INFINITY;
        for &(_, [_, limit], at) in alike {
            found.extend((limit >= least).then_some(at));
            least = least.min(limit);
        }
    }
    found
}

/// Takes the images out of the program.
pub fn remove(program: &mut Program) -> Removed {
    let mut rows_of = FxHashMap::<Column, Vec<usize>>::default();
    for (at, row) in program.rows.iter().enumerate().filter(|it| it.1.item.is_some()) {
        row.terms.iter().for_each(|term| rows_of.entry(term.0).or_default().push(at));
    }
    let (mut removed, mut changed, mut gone) = (Removed::default(), FxHashSet::default(), FxHashSet::default());
    for at in 0..program.rows.len() {
        let equation = &program.rows[at];
        let Some(column) = defined(program, equation).min_by_key(|column| rows_of[column].len()) else { continue };
        let others: Vec<usize> = rows_of[&column].iter().copied().take(MOST_ROWS + 1).collect();
        if others.len() > MOST_ROWS || others.iter().any(|other| program.rows[*other].terms.len() > MOST_TERMS) {
            continue;
        }
        let Interval { low, high } = program.bounds[column as usize];
        let bound =
            |(sign, constant)| Row { terms: vec![(column, sign)], constant, item: equation.item, ..Row::default() };
        let ends = [(1.0, high), (-1.0, -low)].map(bound);
        let old = others.iter().filter(|other| **other != at && !gone.contains(*other));
        let all = old.map(|other| (*other, &program.rows[*other])).chain((program.rows.len()..).zip(&ends));
        let new: Vec<(usize, Row)> = all.map(|(place, row)| (place, without(column, row, equation))).collect();
        // FlatZinc has no row without terms.
        if new.iter().any(|(_, row)| row.terms.is_empty() && !follows_from_bounds(row, &[])) {
            continue;
        }
        let partners: Vec<Column> = equation.terms.iter().map(|term| term.0).collect();
        program.rows.extend(ends);
        for (place, row) in new {
            for partner in partners.iter().filter(|it| program.loose.contains_key(it) && factor(&row, **it) != 0.0) {
                let own = rows_of.entry(*partner).or_default();
                own.extend((own.len() > MOST_ROWS || !own.contains(&place)).then_some(place));
            }
            program.rows[place] = row;
            changed.insert(place);
        }
        gone.insert(at);
        removed.items.extend(program.loose.remove(&column).unwrap_or_default());
    }
    if gone.is_empty() {
        return removed;
    }
    gone.extend(changed.iter().filter(|at| follows_from_bounds(&program.rows[**at], &program.bounds)));
    let open = (0..program.rows.len()).filter(|at| program.rows[*at].item.is_some() && !gone.contains(at));
    gone.extend(beaten(program, open));
    let declarations = removed.items.len();
    for (at, row) in std::mem::take(&mut program.rows).into_iter().enumerate() {
        let (is_changed, is_gone) = (changed.contains(&at), gone.contains(&at));
        removed.items.extend(row.item.filter(|_| is_changed || is_gone));
        removed.rows.extend((is_changed && !is_gone).then(|| row.clone()));
        program.rows.extend((!is_gone).then_some(row));
    }
    Removed { row_count: removed.items.len() - declarations, ..removed }
}
