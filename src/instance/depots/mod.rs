//! Routes through the copies of a depot, as routes through one depot.
//!
//! The solver gets a relaxation: one column for the arcs between a stop and all copies, and a tight row for each step in
//! place of the big-M rows. The [`completion`] gives each route its copies, and satisfies every row of the model at no
//! higher cost, so the relaxation's optimum is the model's. Where it finds none, the entrant drops out.

mod completion;
mod copies;

use std::collections::{BTreeMap, BTreeSet};

use self::completion::Completion;
use self::copies::{Copies, Cost};
use super::extend::Extension;
use super::finding::{Finding, counted};
use super::loads;
use super::model::{Interval, Model};
use super::passes::{Pass, Passed, Passes};
use super::program::{Column, Program, Row};
use super::restore::{self, Restorer};
use super::steps::{self, Step, Steps};

/// By an amount and a side, 0 for its least value: how far an arc moves that bound.
type Gains = BTreeMap<(Column, usize), i64>;

struct Merger<'m> {
    extension: Extension<'m>,
    copies: Copies,
    /// The column that stands for each class of arcs.
    merged: Vec<Column>,
    /// Those between the model's own variables, on arcs that have no copies.
    steps: Vec<Step>,
    /// The ends of these steps, each with the column that the solver has for it.
    amounts: BTreeMap<Column, Column>,
    bounds: Vec<Interval>,
}

impl Merger<'_> {
    /// The row on the merged arcs, each with its least factor; and whether that says the same.
    fn on_merged(&self, row: &Row) -> (Row, bool) {
        let class = |column: Column| self.copies.class_of.get(&column).copied();
        let others = row.terms.iter().filter(|it| class(it.0).is_none());
        let mut terms = Vec::from_iter(others.map(|it| (*self.amounts.get(&it.0).unwrap_or(&it.0), it.1)));
        let mut is_same = true;
        for class in BTreeSet::from_iter(row.terms.iter().filter_map(|it| class(it.0))) {
            let factors = || self.copies.classes[class].iter().map(|it| row.factor(*it));
            let least = factors().fold(f64::INFINITY, f64::min);
            is_same &= factors().all(|it| it == least);
            terms.push((self.merged[class], least));
        }
        (Row::new(terms, row.constant, row.equality), is_same)
    }

    /// Drops the rows that tell the copies apart, or that the steps stand for. A variable that only these rows decide
    /// is left to the completion. `None` if a sum has one, since few solutions would then have a completion.
    fn drop_rows(&mut self, cost: &Cost, is_declared: &[bool]) -> Option<()> {
        let program = &self.extension.program;
        let merged = Vec::from_iter(program.rows.iter().map(|it| self.on_merged(it)));
        let is_dropped =
            |at: &usize| !merged[*at].1 || self.copies.is_switched(&program.rows[*at]) || cost.rows.contains(at);
        let mut dropped = BTreeSet::from_iter((0..merged.len()).filter(is_dropped));
        let is_loose = |it: &usize| !program.is_flag(*it) && !self.amounts.contains_key(&(*it as Column));
        let loose = BTreeSet::from_iter(dropped.iter().flat_map(|at| program.rows[*at].columns()).filter(is_loose));
        let mut added = Vec::new();
        for (at, (row, _)) in merged.into_iter().enumerate() {
            let used = Vec::from_iter(program.rows[at].columns().filter(|it| loose.contains(it)));
            let is_short = !used.is_empty() && self.copies.others(&program.rows[at]).count() <= 2;
            if dropped.contains(&at) || is_short || used.iter().any(|it| !is_declared[*it]) {
                dropped.insert(at);
            } else if !used.is_empty() {
                return None;
            } else if row != program.rows[at] {
                dropped.insert(at);
                added.push(row);
            }
        }
        added.extend(self.copies.sums.iter().map(|it| self.on_merged(it)).filter(|it| it.1).map(|it| it.0));
        added.push(self.on_merged(&cost.row).0);
        self.extension.added.extend(added);
        self.extension.dropped.extend(dropped);
        Some(())
    }

    /// What each class of arcs does to the bounds of the amounts, or `None` for one that no solution takes.
    /// There is no result if the copies differ in that, or if an arc between stops lacks a step that others have.
    fn gains(&self, completion: &Completion) -> Option<Vec<Option<Gains>>> {
        let (mut propagator, mut counts) = (completion.propagator()?, BTreeMap::<Column, usize>::new());
        self.steps.iter().for_each(|it| *counts.entry(it.flag).or_default() += 1);
        let (since, most, mut all) = (propagator.trail.len(), *counts.values().max()?, Vec::new());
        for (class, arcs) in self.copies.classes.iter().enumerate() {
            let mut found = BTreeSet::new();
            for &arc in arcs {
                if propagator.bounds[arc as usize][1] == 1 && propagator.assign(arc as usize, 1) {
                    let changed = propagator.trail[since..].iter().map(|it| it.0);
                    let changed = BTreeSet::from_iter(changed.filter(|it| self.amounts.contains_key(&(*it as Column))));
                    let is_whole = counts.get(&arc) == Some(&most) || changed.iter().any(|it| propagator.is_fixed(*it));
                    (is_whole || !self.copies.joins_stops[class]).then_some(())?;
                    let gains = changed.into_iter().flat_map(|it| {
                        let ([low, high], old) = (propagator.bounds[it], self.bounds[it]);
                        [((it as Column, 0), low - old.low as i64), ((it as Column, 1), old.high as i64 - high)]
                    });
                    found.insert(Gains::from_iter(gains.filter(|it| it.1 > 0)));
                }
                (propagator.work <= propagator.allowed).then_some(())?;
                propagator.undo(since);
            }
            all.push(found.pop_first());
            found.is_empty().then_some(())?;
        }
        Some(all)
    }

    /// The arcs of one choice share a row for each bound that they move.
    fn add_bounds(&mut self, gains: &[Option<Gains>]) {
        let mut moves =
            BTreeMap::from_iter(self.amounts.keys().flat_map(|it| [0, 1].map(|side| ((*it, side), Vec::new()))));
        for (class, gains) in gains.iter().enumerate() {
            gains.iter().flatten().for_each(|(bound, gain)| moves.entry(*bound).or_default().push((class, *gain)));
        }
        for ((amount, side), moves) in moves {
            let mut totals = BTreeMap::<usize, i64>::new();
            for (class, gain) in &moves {
                self.copies.choices[*class].iter().for_each(|at| *totals.entry(*at).or_default() += gain);
            }
            let best = totals.into_iter().max_by_key(|it| it.1).map(|it| it.0);
            let moves = moves.iter().filter(|it| best.is_some_and(|at| self.copies.choices[it.0].contains(&at)));
            let (terms, bounds) = (moves.map(|it| (self.merged[it.0], it.1 as f64)), self.bounds[amount as usize]);
            let (sign, constant) = if side == 0 { (-1.0, -bounds.low) } else { (1.0, bounds.high) };
            self.extension.add(terms.chain([(self.amounts[&amount], sign)]), constant, false);
        }
        let impossible = self.merged.iter().zip(gains).filter(|it| it.1.is_none());
        self.extension.add(impossible.map(|it| (*it.0, 1.0)), 0.0, false);
    }

    fn add_steps(&mut self) {
        for &Step { flag, ends: [start, end], rise } in &self.steps {
            let slack = self.bounds[start as usize].high - self.bounds[end as usize].low;
            if slack + rise > 0.0 {
                let terms = [(self.amounts[&start], 1.0), (self.amounts[&end], -1.0), (flag, slack + rise.ceil())];
                self.extension.add(terms, slack, false);
            }
        }
    }
}

/// Takes the columns that these bounds fix out of the rows, such as the arcs that lead to the start of a route.
fn fix(extension: &mut Extension<'_>, bounds: &[Interval]) {
    let value = |column: Column| Some(bounds[column as usize]).filter(|it| it.low == it.high).map(|it| it.low);
    for row in &mut extension.program.rows {
        row.constant -= row.terms.iter().filter_map(|it| Some(it.1 * value(it.0)?)).sum::<f64>();
        row.terms.retain(|it| value(it.0).is_none());
    }
    for (column, new) in (0..).zip(bounds).filter(|it| value(it.0).is_some()) {
        if std::mem::replace(&mut extension.program.bounds[column as usize], *new) != *new {
            extension.add([(column, 1.0)], new.low, true);
        }
    }
}

/// Whether a column is one of the model's own variables, or is tied to one as `load[next[i]]` is. The order of a
/// `circuit` is neither.
fn own_columns(program: &Program, is_declared: &[bool]) -> Vec<bool> {
    let mut is_own = is_declared.to_vec();
    for row in program.rows.iter().filter(|row| row.terms.len() == 2 && row.columns().any(|it| is_declared[it])) {
        row.columns().for_each(|it| is_own[it] = true);
    }
    is_own
}

fn merged_column(program: &mut Program, arcs: &[Column], is_exclusive: bool) -> Column {
    match arcs {
        [arc] => *arc,
        _ => program.add_column(Interval { low: 0.0, high: if is_exclusive { 1.0 } else { arcs.len() as f64 } }, true),
    }
}

pub fn merge(model: &Model<'_>, passes: &Passes, passed: &mut Passed) -> Option<String> {
    let mut extension = Extension::new(model).filter(|_| passed.restorer.is_none())?;
    extension.program.objective?;
    let Steps { list: mut steps, bounds, .. } = steps::find(&extension.program)?;
    fix(&mut extension, &bounds);
    let (program, is_declared) = (&extension.program, extension.is_declared());
    let is_own = own_columns(program, &is_declared);
    steps.retain(|it| it.ends.iter().all(|it| is_own[*it as usize]));
    // Without a flow, the rows that go may be what bounds the routes.
    loads::would_flow(&steps, &bounds).then_some(())?;
    let (copies, cost) = copies::find(program, &steps)?;
    let completion = Completion::new(program)?;
    steps.retain(|it| copies.class_of.get(&it.flag).is_some_and(|class| copies.classes[*class].len() == 1));
    let classes = copies.classes.iter().zip(&copies.choices);
    let merged = Vec::from_iter(classes.map(|it| merged_column(&mut extension.program, it.0, !it.1.is_empty())));
    // A continuous amount is faster, but one that gets a least value from a flag would bring on CBC's fault.
    let amount = |it: Column| (it, extension.program.add_column(bounds[it as usize], passes.is_for_cbc));
    let amounts = BTreeSet::from_iter(steps.iter().flat_map(|it| it.ends)).into_iter().map(amount).collect();
    let mut merger = Merger { extension, copies, merged, steps, amounts, bounds };
    merger.drop_rows(&cost, &is_declared)?;
    let gains = merger.gains(&completion)?;
    merger.add_bounds(&gains);
    merger.add_steps();

    let Merger { mut extension, copies, merged, .. } = merger;
    let program = &extension.program;
    let kept = program.rows.iter().enumerate().filter(|it| !extension.dropped.contains(&it.0)).map(|it| it.1);
    let used = kept.chain(&extension.added).flat_map(|row| row.terms.iter().map(|it| it.0));
    extension.printed[0] = Vec::from_iter(BTreeSet::from_iter(used.filter(|it| program.is_integer[*it as usize])));
    let text = format!("{} become {}", counted(copies.class_of.len(), "arc"), merged.len());
    let way = Box::new(move |it: Vec<_>| completion.of(&copies.classes, &merged, &it));
    let outputs = restore::outputs(model, &extension.columns)?;
    passed.restorer = Some(Restorer::new(program, extension.printed.clone(), outputs, way));
    passed.findings.push(Finding::new(Pass::Depots, text));
    Some(extension.flatzinc())
}
