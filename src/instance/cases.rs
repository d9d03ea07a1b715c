//! An amount split by the case that holds: the hull of a block over the few values of its switches (Balas, 1985).
//!
//! Each case gets a copy of the block's other columns, and of its rows. It sees the big-M rows of any `if`, tier or mode,
//! however they were written, and takes floats. All solutions stay.

use std::collections::BTreeMap;

use super::extend::Extension;
use super::finding::{Finding, counted};
use super::model::{Interval, Model};
use super::passes::{Pass, Passed, Passes};
use super::program::{Column, Program, Row, range};
use super::terms::{self, Tag};

const MOST_CASES: usize = 8;
const MOST_SWITCHES: usize = 40;
/// An array with more 0/1 columns in one block holds parts of amounts, and no switches.
const SWITCHES_OF_AN_ARRAY: usize = 4;
/// The nonzeros that all copies may have.
const MOST_NONZEROS: usize = 60_000;
/// A copy's bound is a factor, so it must be moderate.
const LARGEST: f64 = 1e6;

type Bounds = BTreeMap<Column, Interval>;

/// Narrows the bounds by the rows. Whether they may still hold.
fn narrow(program: &Program, rows: &[&Row], bounds: &mut Bounds) -> bool {
    for _ in 0..12 {
        let mut has_moved = false;
        for (row, sign) in rows.iter().flat_map(|it| [(it, 1.0), (it, -1.0)]).filter(|it| it.0.equality || it.1 > 0.0) {
            let sum = range(row.terms.iter().map(|it| (it.0, sign * it.1)), |it| bounds[&it]);
            let room = sign * row.constant - sum.low + 1e-7 * (1.0 + sum.low.abs());
            if room < 0.0 {
                return false;
            }
            for &(column, factor) in &row.terms {
                let (old, step) = (bounds[&column], room / factor.abs());
                let step = if program.is_integer[column as usize] { step.floor() } else { step };
                if step < 0.999 * (old.high - old.low) {
                    has_moved = true;
                    let (low, high) =
                        if sign * factor > 0.0 { (old.low, old.low + step) } else { (old.high - step, old.high) };
                    bounds.insert(column, Interval { low, high });
                }
            }
        }
        if !has_moved {
            break;
        }
    }
    true
}

/// Whether some of its rows want a switch on, and some want it off. Any other goes to one end by itself, and makes no case.
fn is_contested(program: &Program, rows: &[usize], switch: Column, bounds: &Bounds) -> bool {
    let within = |it: Column| bounds.get(&it).copied().unwrap_or(program.bounds[it as usize]);
    let open = || {
        rows.iter()
            .map(|at| &program.rows[*at])
            .filter(|it| it.equality || range(it.terms.iter().copied(), within).high > it.constant)
    };
    [1.0, -1.0].iter().all(|sign| open().any(|it| it.equality || sign * it.factor(switch) > 0.0))
}

struct Block<'p> {
    rows: Vec<&'p Row>,
    /// The bounds in each case.
    cases: Vec<Bounds>,
}

impl<'p> Block<'p> {
    fn new(program: &'p Program, occurrences: &[Vec<usize>], tags: &[Tag], rows: &[usize]) -> Option<Self> {
        let is_own = |row: &&Row| row.columns().all(|it| tags[it].label().is_some());
        let rows: Vec<&Row> = rows.iter().map(|at| &program.rows[*at]).filter(is_own).collect();
        let bounds: Bounds =
            rows.iter().flat_map(|it| it.columns()).map(|it| (it as Column, program.bounds[it])).collect();
        bounds.values().all(|it| -LARGEST <= it.low && it.high <= LARGEST).then_some(())?;
        let mut flags = BTreeMap::<Option<usize>, Vec<Column>>::new();
        for column in bounds.keys().filter(|it| program.is_flag(**it as usize)) {
            let Tag::Own { array, .. } = tags[*column as usize] else { continue };
            flags.entry(array).or_default().push(*column);
        }
        let switches: Vec<Column> = flags
            .into_iter()
            .filter(|it| it.0.is_none() || it.1.len() <= SWITCHES_OF_AN_ARRAY)
            .flat_map(|it| it.1)
            .collect();
        let is_big_m = |row: &&Row| {
            !row.equality
                && row.columns().any(|it| !program.is_flag(it))
                && switches.iter().any(|it| row.factor(*it) != 0.0)
        };
        (switches.len() <= MOST_SWITCHES && rows.iter().filter(|it| is_big_m(it)).count() >= 2).then_some(())?;
        let (mut open, mut cases, mut nodes) = (vec![bounds], Vec::new(), 0);
        while let Some(mut bounds) = open.pop() {
            nodes += 1;
            (nodes <= 12 * MOST_CASES && cases.len() <= MOST_CASES).then_some(())?;
            if narrow(program, &rows, &mut bounds) {
                match switches.iter().find(|it| {
                    bounds[it] == Interval::FLAG && is_contested(program, &occurrences[**it as usize], **it, &bounds)
                }) {
                    None => cases.push(bounds),
                    Some(switch) => open.extend([0.0, 1.0].map(|value| {
                        let mut bounds = bounds.clone();
                        bounds.insert(*switch, Interval { low: value, high: value });
                        bounds
                    })),
                }
            }
        }
        // The bounds that rows give a float are only nearly exact.
        for (column, bounds) in cases.iter_mut().flatten().filter(|it| !program.is_integer[*it.0 as usize]) {
            *bounds = program.bounds[*column as usize];
        }
        let has_sum = rows.iter().any(|it| it.terms.iter().filter(|it| !switches.contains(&it.0)).count() >= 3);
        (has_sum && (2..=MOST_CASES).contains(&cases.len())).then_some(Block { rows, cases })
    }

    fn size(&self) -> usize {
        self.cases.len() * self.rows.iter().map(|it| it.terms.len()).sum::<usize>()
    }

    fn add_copies(&self, extension: &mut Extension<'_>) {
        let (mut sums, mut weights) = (BTreeMap::<Column, Vec<(Column, f64)>>::new(), Vec::new());
        for bounds in &self.cases {
            let (weight, mut copies) = (extension.amount(0.0, 1.0), BTreeMap::new());
            for (&column, &Interval { low, high }) in bounds {
                let copy =
                    if low == high { (weight, low) } else { (extension.amount(low.min(0.0), high.max(0.0)), 1.0) };
                for (sign, end) in [(-1.0, low), (1.0, high)].into_iter().filter(|it| low < high && it.1 != 0.0) {
                    extension.add([(copy.0, sign), (weight, -sign * end)], 0.0, false);
                }
                copies.insert(column, copy);
                sums.entry(column).or_insert(vec![(column, -1.0)]).push(copy);
            }
            for row in &self.rows {
                let sum = range(row.terms.iter().copied(), |it| bounds[&it]);
                if sum.low < sum.high && (row.equality || sum.high > row.constant) {
                    let terms = row.terms.iter().map(|it| (copies[&it.0].0, copies[&it.0].1 * it.1));
                    extension.add(terms.chain([(weight, -row.constant)]), 0.0, row.equality);
                }
            }
            weights.push((weight, 1.0));
        }
        extension.add(weights, 1.0, true);
        sums.into_values().for_each(|terms| extension.add(terms, 0.0, true));
    }
}

pub fn split(model: &Model<'_>, _: &Passes, passed: &mut Passed) -> Option<String> {
    // The parts of a network are split already.
    let mut extension = Extension::new(model).filter(|_| !passed.effective.contains(&Pass::Amounts))?;
    let (program, marks) = (extension.program.clone(), terms::marks(model, &extension.columns)?);
    let occurrences = program.objective.map(|_| program.occurrences())?;
    let of_term = |(tags, blocks): (Vec<Tag>, Vec<Vec<usize>>)| {
        Vec::from_iter(blocks.iter().filter_map(|rows| Block::new(&program, &occurrences, &tags, rows)))
    };
    let size = |blocks: &Vec<Block<'_>>| blocks.iter().map(Block::size).sum::<usize>();
    let blocks = terms::blocks(&program, &marks)
        .map(of_term)
        .filter(|it| (1..=MOST_NONZEROS).contains(&size(it)))
        .max_by_key(size)?;
    blocks.iter().for_each(|it| it.add_copies(&mut extension));
    let cases = blocks.iter().map(|it| it.cases.len()).sum();
    let text =
        format!("the amounts of {} are split by {} in all", counted(blocks.len(), "block"), counted(cases, "case"));
    passed.findings.push(Finding::new(Pass::Cases, text));
    Some(extension.flatzinc())
}
