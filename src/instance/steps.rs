//! Finds the steps along routes: if an arc is taken, then a load or a time at its end exceeds that at its start.
//!
//! It sets each arc in turn and reads the rows, so `load[next[i]]`, an implication and a big-M row all look alike.

use std::collections::{BTreeMap, BTreeSet};

use super::model::Interval;
use super::program::{Column, Program, Row, TOLERANCE, range};
use super::propagation::{Propagator, whole};

/// The terms that propagation may visit.
const WORK: usize = 40_000_000;
/// The most terms of a row that says a step.
const SHORT: usize = 6;
/// A bound becomes a factor, so it must be moderate.
const LARGEST: f64 = 1e6;

/// If `flag` is 1, then `ends[1] >= ends[0] + rise`, which is positive.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub flag: Column,
    pub ends: [Column; 2],
    pub rise: f64,
}

pub struct Steps {
    /// Of those that start at one column, at most one is taken, and so it is of those that end at one.
    pub list: Vec<Step>,
    /// The arcs that no solution takes.
    pub impossible: BTreeSet<Column>,
    /// Those that all solutions keep.
    pub bounds: Vec<Interval>,
}

struct Reader<'p> {
    program: &'p Program,
    propagator: Propagator<'p>,
    /// Whether the propagator knows a column.
    is_whole: Vec<bool>,
    short_rows: Vec<Vec<usize>>,
    /// Whether a row has no 0/1 column.
    is_unconditional: Vec<bool>,
}

impl Reader<'_> {
    fn bounds(&self, column: Column) -> Interval {
        let [low, high] = self.propagator.bounds[column as usize].map(|it| it as f64);
        if self.is_whole[column as usize] { Interval { low, high } } else { self.program.bounds[column as usize] }
    }

    /// What these rows say of two amounts, within the present bounds. A rise may have any sign here.
    fn differences<'r>(&self, rows: impl Iterator<Item = &'r usize>, flag: Column) -> Vec<Step> {
        let is_amount = |it: Column| !self.program.is_flag(it as usize) && self.bounds(it).low < self.bounds(it).high;
        let difference = |(row, sign): (&Row, f64)| {
            let (amounts, rest): (Vec<_>, Vec<_>) =
                row.terms.iter().map(|it| (it.0, sign * it.1)).partition(|it| is_amount(it.0));
            let [a, b] = amounts[..] else { return None };
            let rise = (range(rest, |it| self.bounds(it)).low - sign * row.constant) / a.1.abs();
            (a.1 == -b.1).then_some(Step { flag, ends: if a.1 > 0.0 { [a.0, b.0] } else { [b.0, a.0] }, rise })
        };
        let rows = rows.map(|at| &self.program.rows[*at]);
        rows.flat_map(|it| [(it, 1.0), (it, -1.0)])
            .filter(|it| it.0.equality || it.1 > 0.0)
            .filter_map(difference)
            .collect()
    }

    /// The steps of an arc that has been set. One that does not rise may start at another name for a load, as
    /// `load[next[i]]` is, and then goes on from that load.
    fn steps(&self, flag: Column, since: usize, exclusions: &[Vec<usize>]) -> Vec<Step> {
        let changed = self.propagator.trail[since..].iter().map(|it| it.0 as Column);
        // The other arcs are off now, and their rows say nothing.
        let is_off = |it: Column| self.bounds(it).high == 0.0 && !exclusions[it as usize].is_empty();
        let switches = changed.filter(|it| self.program.is_flag(*it as usize) && !is_off(*it));
        let extended = |step: Step| {
            let [start, end] = step.ends;
            let earlier = self.short_rows[start as usize].iter().filter(|at| self.is_unconditional[**at]);
            let before = self.differences(earlier, flag).into_iter().filter(|it| it.ends[1] == start);
            let longer = before.map(|it| Step { flag, ends: [it.ends[0], end], rise: it.rise + step.rise });
            longer.max_by(|a, b| a.rise.total_cmp(&b.rise))
        };
        let steps = self.differences(switches.flat_map(|it| &self.short_rows[it as usize]), flag).into_iter();
        let rising = steps.filter_map(|it| if it.rise > TOLERANCE { Some(it) } else { extended(it) });
        rising.filter(|it| TOLERANCE < it.rise && it.rise < LARGEST && it.ends[0] != it.ends[1]).collect()
    }
}

/// For each column, the rows which say that at most one of it and some other 0/1 columns holds.
pub fn exclusions(program: &Program) -> Vec<Vec<usize>> {
    let is_exclusion = |row: &Row| {
        let is_packing =
            row.constant == 1.0 && row.terms.iter().all(|it| it.1 == 1.0 && program.is_flag(it.0 as usize));
        row.terms.len() > 2 && (is_packing || program.is_choice(row))
    };
    let mut rows = vec![Vec::new(); program.bounds.len()];
    for (at, row) in program.rows.iter().enumerate().filter(|it| is_exclusion(it.1)) {
        row.columns().for_each(|column| rows[column].push(at));
    }
    rows
}

/// Keeps, at this end of each column, the steps whose arcs one row keeps apart, and each arc once.
fn keep_exclusive(steps: Vec<Step>, end: usize, exclusions: &[Vec<usize>]) -> Vec<Step> {
    let mut groups = BTreeMap::<Column, BTreeMap<Column, Step>>::new();
    for step in steps {
        groups.entry(step.ends[end]).or_default().entry(step.flag).or_insert(step);
    }
    let exclusive = |group: BTreeMap<Column, Step>| {
        let mut counts = BTreeMap::<usize, usize>::new();
        group.keys().flat_map(|it| &exclusions[*it as usize]).for_each(|at| *counts.entry(*at).or_default() += 1);
        let best = counts.into_iter().max_by_key(|it| it.1).map(|it| it.0);
        group.into_values().filter(move |it| best.is_some_and(|at| exclusions[it.flag as usize].contains(&at)))
    };
    groups.into_values().flat_map(exclusive).collect()
}

pub fn find(program: &Program) -> Option<Steps> {
    let (exclusions, is_short) = (exclusions(program), |row: &Row| row.terms.len() <= SHORT);
    let arcs = Vec::from_iter((0..exclusions.len()).filter(|it| exclusions[*it].len() >= 2));
    let amounts = |row: &Row| row.columns().filter(|it| !program.is_flag(*it)).count();
    let is_big_m = |row: &Row| is_short(row) && !row.equality && (2..row.terms.len()).contains(&amounts(row));
    (!arcs.is_empty() && 4 * program.rows.iter().filter(|it| is_big_m(it)).count() >= arcs.len()).then_some(())?;

    let exact = program.rows.iter().filter(|it| program.is_exact(it));
    let rows = Vec::from_iter(exact.map(|row| whole(row, |it| it as usize)));
    let known = |(bounds, is_integer): (&Interval, &bool)| {
        (*is_integer && bounds.low.abs().max(bounds.high.abs()) < 1e15)
            .then_some([bounds.low as i64, bounds.high as i64])
    };
    let known = Vec::from_iter(program.bounds.iter().zip(&program.is_integer).map(known));
    let mut short_rows = program.occurrences();
    short_rows.iter_mut().for_each(|rows| rows.retain(|at| is_short(&program.rows[*at])));
    let mut reader = Reader {
        program,
        propagator: Propagator::new(&rows, known.iter().map(|it| it.unwrap_or_default()).collect(), WORK),
        is_whole: known.iter().map(Option::is_some).collect(),
        is_unconditional: program.rows.iter().map(|it| amounts(it) == it.terms.len()).collect(),
        short_rows,
    };
    reader.propagator.propagate().then_some(())?;
    let bounds = Vec::from_iter((0..known.len()).map(|it| reader.bounds(it as Column)));
    let (since, mut list, mut impossible) = (reader.propagator.trail.len(), Vec::new(), BTreeSet::new());
    for arc in arcs.into_iter().filter(|it| bounds[*it].low == 0.0) {
        match bounds[arc].high == 1.0 && reader.propagator.assign(arc, 1) {
            true => list.extend(reader.steps(arc as Column, since, &exclusions)),
            false => impossible.extend([arc as Column]),
        }
        // Past its budget, the propagator fails on any arc.
        (reader.propagator.work <= WORK).then_some(())?;
        reader.propagator.undo(since);
    }
    let is_moderate = |it: &Column| -LARGEST <= bounds[*it as usize].low && bounds[*it as usize].high <= LARGEST;
    list.retain(|it| it.ends.iter().all(is_moderate));
    let list = (0..2).fold(list, |list, end| keep_exclusive(list, end, &exclusions));
    Some(Steps { list, impossible, bounds })
}
