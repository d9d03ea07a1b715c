//! The direction of the objective: a maximum that is never worse for being low needs no 0/1 variable, only its lower rows.
//! So does an `abs`, and a minimum that is never worse for being high.
//!
//! This drops rows, so a solution may have such a column too high. The way back lowers it, and checks the rows.

use std::collections::BTreeSet;

use super::extend::{Extension, is_whole};
use super::finding::{Finding, counted};
use super::locks::{DEPTH, Locks, is_near};
use super::model::{Interval, Model};
use super::passes::{Pass, Passed, Passes};
use super::program::{Column, Row, TOLERANCE, range};
use super::restore::{self, Restorer};

/// `column = sign * max(…)`, as MiniZinc's linear library writes it.
struct Extreme {
    column: Column,
    /// 1 for a maximum, and -1 for a minimum.
    sign: f64,
    /// The rows that keep it from getting better.
    lower: Vec<usize>,
    /// Its 0/1 columns, of which one holds unless there is only one; and their rows.
    flags: Vec<Column>,
    rows: Vec<usize>,
}

impl Extreme {
    /// The values of the flags under each option.
    fn options(&self) -> impl Iterator<Item = impl Fn(Column) -> Option<f64>> {
        (0..self.flags.len().max(2))
            .map(move |on| move |flag| Some(f64::from(self.flags.binary_search(&flag).ok()? == on)))
    }
}

struct Relaxer {
    locks: Locks,
    /// In the order in which they were found.
    extremes: Vec<Extreme>,
}

/// Whether two rows have opposite sides.
fn is_reverse(a: &Row, b: &Row) -> bool {
    let is_opposite = |(a, b): (&(Column, f64), &(Column, f64))| a.0 == b.0 && is_near(a.1, -b.1);
    a.terms.len() == b.terms.len() && a.terms.iter().zip(&b.terms).all(is_opposite) && is_near(a.constant, -b.constant)
}

impl Relaxer {
    /// Whether a row bounds just the argument of an `abs`, or another name for it. MiniZinc adds such rows for its sign.
    fn bounds_argument(&self, extreme: &Extreme, row: &Row) -> bool {
        let ([(bounded, _)], [first, _]) = (&row.terms[..], &extreme.lower[..]) else { return false };
        let [a, b] = self.locks.program.rows[*first].terms[..] else { return false };
        let argument = if a.0 == extreme.column { b.0 } else { a.0 };
        let is_view = |it: &Row| it.equality && it.terms.len() == 2 && it.factor(*bounded) != 0.0;
        *bounded == argument || self.locks.live(argument).any(|at| is_view(&self.locks.program.rows[at]))
    }

    /// Whether each option makes one of the lower rows tight, or the column's own bound, and each has such an option.
    fn is_extreme(&self, extreme: &Extreme) -> Option<()> {
        let (&Extreme { column, sign, .. }, program) = (extreme, &self.locks.program);
        let mut lower: Vec<Row> = extreme.lower.iter().map(|at| program.rows[*at].clone()).collect();
        let is_plain = |row: &Row| {
            row.factor(column).abs() == 1.0 && (!program.is_integer[column as usize] || is_whole(row, program))
        };
        (!lower.is_empty() && lower.iter().all(is_plain)).then_some(())?;
        let floor = self.locks.floor(column, sign);
        let mirrored = |row: &Row| {
            Row::new(row.terms.iter().map(|it| (it.0, if it.0 == column { -it.1 } else { it.1 })), row.constant, false)
        };
        let is_abs = matches!(&lower[..], [a, b] if is_reverse(&mirrored(a), b));
        let is_implied = is_abs && floor <= 0.0
            || lower.iter().map(|it| self.locks.least(it, column, sign)).any(|it| floor <= it || is_near(floor, it));
        let mut open: BTreeSet<usize> = (0..lower.len() + usize::from(!is_implied)).collect();
        lower.push(Row::new([(column, -sign)], -floor, false));
        for option in extreme.options() {
            let mut tight = Vec::new();
            for row in extreme.rows.iter().map(|at| &program.rows[*at]) {
                let fixed: f64 = row.terms.iter().filter_map(|it| Some(it.1 * option(it.0)?)).sum();
                let rest = Row::new(
                    row.terms.iter().copied().filter(|it| option(it.0).is_none()),
                    row.constant - fixed,
                    row.equality,
                );
                let sum = range(rest.terms.iter().copied(), |it| program.bounds[it as usize]);
                match lower.iter().position(|it| is_reverse(it, &rest)) {
                    _ if rest.equality => (rest.terms.is_empty() && rest.constant == 0.0).then_some(())?,
                    Some(at) => tight.push(at),
                    None if sum.high <= rest.constant || is_near(sum.high, rest.constant) => {}
                    None => (is_abs && self.bounds_argument(extreme, &rest)).then_some(())?,
                }
            }
            let [at] = tight[..] else { return None };
            open.remove(&at);
        }
        open.is_empty().then_some(())
    }

    /// Drops the rows of these flags, if they only keep an extreme from getting worse.
    fn relax(&mut self, flags: &[Column]) -> Option<()> {
        let rows = Vec::from_iter(BTreeSet::from_iter(flags.iter().flat_map(|it| self.locks.live(*it))));
        (rows.len() <= 2 * flags.len() + 4 && flags.len() <= 400).then_some(())?;
        let first = rows.iter().map(|at| &self.locks.program.rows[*at]).find(|it| !it.equality)?;
        let has_twin = |it: Column| {
            self.locks.live(it).take(500).any(|at| self.locks.program.rows[at].terms.len() + 1 == first.terms.len())
        };
        let is_likely = |it: &&(Column, f64)| {
            it.1.abs() == 1.0
                && !flags.contains(&it.0)
                && (first.terms.len() == 2 || !self.locks.program.is_flag(it.0 as usize) && has_twin(it.0))
        };
        let extreme = |&(column, factor): &(Column, f64)| {
            let sign = factor.signum();
            let is_lower = |at: &usize| {
                !self.locks.program.rows[*at].equality && sign * self.locks.program.rows[*at].factor(column) < 0.0
            };
            let (lower, others): (Vec<usize>, Vec<usize>) =
                self.locks.live(column).filter(|at| rows.binary_search(at).is_err()).partition(is_lower);
            let extreme = Extreme { column, sign, lower, flags: flags.to_vec(), rows: rows.clone() };
            self.is_extreme(&extreme).map(|()| (extreme, others))
        };
        let (extreme, others) = first.terms.iter().filter(is_likely).take(8).find_map(extreme)?;
        self.locks.release(extreme.column, extreme.sign, &others).then_some(())?;
        rows.iter().for_each(|at| self.locks.is_dropped[*at] = true);
        self.extremes.push(extreme);
        Some(())
    }

    /// The equations of a column that another column follows.
    fn followed(&self, column: Column) -> impl Iterator<Item = (&Row, Column)> {
        let follower = move |at: &usize| {
            Some((&self.locks.program.rows[*at], *self.locks.followers.get(at).filter(|it| **it != column)?))
        };
        self.locks.rows[column as usize].iter().filter_map(follower)
    }

    fn shift(&self, column: Column, by: f64, point: &mut [f64], depth: usize) {
        point[column as usize] += by;
        for (row, follower) in self.followed(column).filter(|_| by != 0.0 && depth < DEPTH) {
            self.shift(follower, -by * row.factor(column) / row.factor(follower), point, depth + 1);
        }
    }

    /// `checked` are the rows of all that may move.
    fn repaired(&self, values: &[Option<f64>], checked: &BTreeSet<usize>) -> Option<Vec<f64>> {
        let (program, before) = (&self.locks.program, Vec::from_iter(values.iter().map(|it| it.unwrap_or_default())));
        let mut point = before.clone();
        for extreme in self.extremes.iter().rev() {
            let slack = extreme.lower.iter().map(|at| -program.rows[*at].violation(&point));
            let room = slack.fold(
                extreme.sign * point[extreme.column as usize] - self.locks.floor(extreme.column, extreme.sign),
                f64::min,
            );
            self.shift(extreme.column, -extreme.sign * room.max(0.0), &mut point, 0);
        }
        for extreme in &self.extremes {
            extreme
                .options()
                .find(|option| {
                    extreme.flags.iter().for_each(|it| point[*it as usize] = option(*it).unwrap_or_default());
                    extreme.rows.iter().all(|at| program.holds(&program.rows[*at], &point))
                })
                .map(drop)?;
        }
        let is_no_worse =
            |row: &Row| program.holds(row, &point) || row.violation(&point) <= row.violation(&before) + 1e-9;
        let is_within = |it: usize| {
            point[it] == before[it]
                || (program.bounds[it].low - TOLERANCE..=program.bounds[it].high + TOLERANCE).contains(&point[it])
        };
        (checked.iter().all(|at| is_no_worse(&program.rows[*at])) && (0..point.len()).all(is_within)).then_some(())?;
        let clamped = |(value, bounds): (f64, &Interval)| value.clamp(bounds.low, bounds.high);
        Some(point.into_iter().zip(&program.bounds).map(clamped).collect())
    }
}

pub fn relax(model: &Model<'_>, _: &Passes, passed: &mut Passed) -> Option<String> {
    let mut extension = Extension::new(model)?;
    let (program, is_declared) = (extension.program.clone(), extension.is_declared());
    let objective = program.objective?.0;
    let choices = program
        .rows
        .iter()
        .filter(|it| program.is_choice(it))
        .map(|row| Vec::from_iter(row.terms.iter().map(|it| it.0)));
    let mut groups: Vec<Vec<Column>> = choices.filter(|it| it.len() > 1).collect();
    groups.extend(
        (0..is_declared.len()).filter(|it| program.is_flag(*it) && !is_declared[*it]).map(|it| vec![it as Column]),
    );
    groups.retain(|it| !it.contains(&objective));
    let mut relaxer = Relaxer { locks: Locks::new(program), extremes: Vec::new() };
    // An outer extreme frees those inside it.
    for _ in 0..DEPTH {
        let before = groups.len();
        groups.retain(|flags| relaxer.relax(flags).is_none());
        if groups.len() == before {
            break;
        }
    }
    let flags: Vec<Column> = relaxer.extremes.iter().flat_map(|it| it.flags.iter().copied()).collect();
    let text = format!(
        "`max`, `min` or `abs` needs only rows in {}, which saves {}",
        counted(relaxer.extremes.len(), "place"),
        counted(flags.len(), "0/1 variable")
    );
    (!flags.is_empty()).then(|| passed.findings.push(Finding::new(Pass::Direction, text)))?;
    let moved = relaxer.extremes.iter().map(|it| it.column).chain(relaxer.locks.followers.values().copied());
    let moved: BTreeSet<Column> = moved.chain(flags).chain([objective]).collect();
    let checked: BTreeSet<usize> = moved.iter().flat_map(|it| &relaxer.locks.rows[*it as usize]).copied().collect();
    let mut outputs = restore::outputs(model, &extension.columns)?;
    outputs.retain(|it| it.columns().any(|it| moved.contains(&it)));
    let read = checked.iter().flat_map(|at| relaxer.locks.program.rows[*at].terms.iter().map(|it| it.0));
    let read: BTreeSet<Column> = read.chain(outputs.iter().flat_map(restore::Output::columns)).chain(moved).collect();
    let (integers, floats) = read.iter().partition(|it| relaxer.locks.program.is_integer[**it as usize]);
    extension.printed = [integers, floats];
    extension.dropped.extend((0..relaxer.locks.is_dropped.len()).filter(|at| relaxer.locks.is_dropped[*at]));
    let way = move |values: Vec<Option<f64>>| {
        read.iter().all(|it| values[*it as usize].is_some()).then(|| relaxer.repaired(&values, &checked))?
    };
    passed.restorer = Some(Restorer::new(&extension.program, extension.printed.clone(), outputs, Box::new(way)));
    Some(extension.flatzinc())
}
