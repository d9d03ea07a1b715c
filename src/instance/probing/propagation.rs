//! Bounds propagation that knows the choices: of the options of one choice in a row, just one counts.
//!
//! All rounding is outwards. A row with floats may be broken by a solver's tolerance, and still hold.

use std::collections::VecDeque;

use super::program::{Column, Interval, Program};

/// What a solver lets a row or an integer be off by.
pub const TOLERANCE: f64 = 1e-6;
/// The share of its terms' sizes by which a sum in floats may be off.
const ROUNDING: f64 = 1e-12;
/// A bound beyond this is none.
const LARGEST: f64 = 1e12;

/// A row's terms in runs: those of one choice stand together.
#[derive(Debug, Default)]
struct Runs {
    /// The options, with the factor 0 for those that a run lacks if they are few.
    options: Vec<(Column, f64)>,
    /// Where each run ends, and whether it has all options of its choice.
    ends: Vec<(usize, bool)>,
    others: Vec<(Column, f64)>,
    /// By how much it may be broken.
    tolerance: f64,
}

/// The least value of a row's sum.
struct Least {
    sum: f64,
    /// The terms that have none, and are not in the sum.
    endless: usize,
    error: f64,
}

pub struct Propagator<'p> {
    program: &'p Program,
    pub bounds: Vec<Interval>,
    /// Each change since the last [`Propagator::keep`], with the bounds before it.
    pub trail: Vec<(Column, Interval)>,
    /// How many terms have been visited.
    pub work: usize,
    runs: Vec<Runs>,
    /// For each column, the rows that get tighter as its lower bound rises, and as its upper bound falls.
    rows_of: Vec<[Vec<u32>; 2]>,
    queue: VecDeque<u32>,
    is_queued: Vec<bool>,
}

fn runs(
    program: &Program,
    index: usize,
    choices: &[Vec<Column>],
    choices_of: &[Vec<u32>],
    counts: &mut [usize],
) -> Runs {
    let row = &program.rows[index];
    let all = || row.terms.iter().flat_map(|term| &choices_of[term.0 as usize]).map(|choice| *choice as usize);
    all().for_each(|choice| counts[choice] += 1);
    let is_choice = row.equality && row.terms.iter().all(|term| term.1 == row.constant);
    let best = |column: Column| {
        let own = choices_of[column as usize].iter().map(|choice| *choice as usize);
        own.max_by_key(|choice| (counts[*choice], *choice))
            .filter(|it| !is_choice && (counts[*it] > 1 || choices[*it].len() == 2))
    };
    let mut keyed: Vec<_> = row.terms.iter().map(|term| (best(term.0), *term)).collect();
    all().for_each(|choice| counts[choice] = 0);
    keyed.sort_by_key(|(choice, term)| (*choice, term.0));
    let mut runs = Runs { tolerance: if row.source.is_some() { 0.0 } else { TOLERANCE }, ..Runs::default() };
    for run in keyed.chunk_by(|a, b| a.0 == b.0) {
        let Some(options) = run[0].0.map(|choice| &choices[choice]).filter(|_| run.len() > 1) else {
            runs.others.extend(run.iter().map(|it| it.1));
            continue;
        };
        runs.options.extend(run.iter().map(|it| it.1));
        let is_whole = options.len() <= 2 * run.len();
        let missing = options.iter().filter(|it| is_whole && run.binary_search_by_key(*it, |own| own.1.0).is_err());
        runs.options.extend(missing.map(|column| (*column, 0.0)));
        runs.ends.push((runs.options.len(), is_whole));
    }
    runs
}

impl<'p> Propagator<'p> {
    /// Exactly one column of each of the `choices` is 1.
    pub fn new(program: &'p Program, choices: &[Vec<Column>]) -> Self {
        let mut choices_of = vec![Vec::new(); program.bounds.len()];
        for (choice, options) in (0..).zip(choices) {
            options.iter().for_each(|it| choices_of[*it as usize].push(choice));
        }
        choices_of.iter_mut().for_each(|own| own.truncate(4));
        let mut counts = vec![0; choices.len()];
        let runs: Vec<Runs> =
            (0..program.rows.len()).map(|it| runs(program, it, choices, &choices_of, &mut counts)).collect();
        let mut rows_of = vec![[Vec::new(), Vec::new()]; program.bounds.len()];
        for ((index, own), row) in (0..).zip(&runs).zip(&program.rows) {
            let terms = own.options.iter().map(|it| (it, true)).chain(own.others.iter().map(|it| (it, row.equality)));
            for (&(column, factor), is_both) in terms {
                let sides = rows_of[column as usize].iter_mut().zip([factor > 0.0, factor < 0.0]);
                sides.for_each(|(rows, tightens)| rows.extend((tightens || is_both).then_some(index)));
            }
        }
        let (queue, is_queued) = ((0..runs.len() as u32).collect(), vec![true; runs.len()]);
        Propagator {
            program,
            bounds: program.bounds.clone(),
            trail: Vec::new(),
            work: 0,
            runs,
            rows_of,
            queue,
            is_queued,
        }
    }

    /// Gives `false` if no value is left.
    pub fn narrow(&mut self, column: Column, mut new: Interval) -> bool {
        let old = self.bounds[column as usize];
        let mut step = 1e-3 * (old.high - old.low).clamp(1e-2, LARGEST);
        if self.program.is_integer[column as usize] {
            (new, step) = (Interval { low: (new.low - TOLERANCE).ceil(), high: (new.high + TOLERANCE).floor() }, 0.5);
        }
        if new.low > old.high + TOLERANCE || new.high < old.low - TOLERANCE {
            return false;
        }
        let low = if new.low > old.low + step && new.low.abs() < LARGEST { new.low.min(old.high) } else { old.low };
        let high = if new.high < old.high - step && new.high.abs() < LARGEST { new.high.max(low) } else { old.high };
        if (Interval { low, high }) != old {
            self.trail.push((column, old));
            self.bounds[column as usize] = Interval { low, high };
            for (rows, _) in
                self.rows_of[column as usize].iter().zip([low > old.low, high < old.high]).filter(|it| it.1)
            {
                self.work += 1 + rows.len() / 2;
                self.queue
                    .extend(rows.iter().filter(|row| !std::mem::replace(&mut self.is_queued[**row as usize], true)));
            }
        }
        true
    }

    /// Propagates until nothing changes or this much more work is done. Gives `false` if there is no solution.
    pub fn propagate(&mut self, allowance: usize) -> bool {
        let (end, mut holds) = (self.work + allowance, true);
        while let Some(row) = self.queue.pop_front() {
            self.is_queued[row as usize] = false;
            if holds && self.work < end {
                let row = row as usize;
                holds = self.revise(row, 1.0) && (!self.program.rows[row].equality || self.revise(row, -1.0));
            }
        }
        holds
    }

    /// Makes the present bounds those that [`Propagator::undo`] goes back to.
    pub fn keep(&mut self) {
        self.trail.clear();
    }

    pub fn undo(&mut self) {
        self.trail.drain(..).rev().for_each(|(column, old)| self.bounds[column as usize] = old);
    }

    /// The rows that may get slack as a column's upper bound falls, or as its lower bound rises.
    pub fn eased(&self, column: Column, is_upper: bool) -> &[u32] {
        &self.rows_of[column as usize][usize::from(!is_upper)]
    }

    fn least_of_run(&self, run: &[(Column, f64)], is_whole: bool, sign: f64) -> f64 {
        let mut least = if is_whole { f64::INFINITY } else { 0.0 };
        for &(column, factor) in run {
            match self.bounds[column as usize] {
                Interval { low: 1.0, .. } => return sign * factor,
                Interval { high: 1.0, .. } => least = least.min(sign * factor),
                _ => {}
            }
        }
        least
    }

    fn least_of_term(&self, column: Column, factor: f64) -> f64 {
        let bounds = self.bounds[column as usize];
        factor * if factor > 0.0 { bounds.low } else { bounds.high }
    }

    fn least(&mut self, row: usize, sign: f64) -> Least {
        let (runs, mut start) = (&self.runs[row], 0);
        let (mut sum, mut size, mut endless) = (0.0, self.program.rows[row].constant.abs(), 0);
        for &(end, is_whole) in &runs.ends {
            let least = self.least_of_run(&runs.options[std::mem::replace(&mut start, end)..end], is_whole, sign);
            (sum, size) = (sum + least, size + if least.is_finite() { least.abs() } else { 0.0 });
        }
        for &(column, factor) in &runs.others {
            match self.least_of_term(column, sign * factor) {
                least if least.is_finite() => (sum, size) = (sum + least, size + least.abs()),
                _ => endless += 1,
            }
        }
        self.work += runs.options.len() + runs.others.len();
        Least { sum, endless, error: ROUNDING * size * (1 + runs.others.len() / 1000) as f64 }
    }

    /// By how much an inequality holds at the least, within the present bounds.
    pub fn slack(&mut self, row: usize) -> f64 {
        let least = self.least(row, -1.0);
        let slack = if least.endless > 0 { 0.0 } else { self.program.rows[row].constant + least.sum };
        // Sums of integers are exact while they are small.
        if self.program.rows[row].source.is_some() && least.error < 1.0 { slack } else { slack - least.error }
    }

    fn revise(&mut self, row: usize, sign: f64) -> bool {
        let Least { sum, endless, error } = self.least(row, sign);
        let room = sign * self.program.rows[row].constant - sum + error + self.runs[row].tolerance;
        if endless > 1 || endless == 0 && room < 0.0 {
            return endless > 1;
        }
        let mut start = 0;
        for at in 0..if endless == 0 { self.runs[row].ends.len() } else { 0 } {
            let (end, is_whole) = self.runs[row].ends[at];
            let least = self.least_of_run(&self.runs[row].options[start..end], is_whole, sign);
            for at in std::mem::replace(&mut start, end)..end {
                let (column, factor) = self.runs[row].options[at];
                if sign * factor - least > room && self.bounds[column as usize] == Interval::FLAG {
                    self.narrow(column, Interval { low: 0.0, high: 0.0 });
                }
            }
        }
        for at in 0..self.runs[row].others.len() {
            let (column, factor) = (self.runs[row].others[at].0, sign * self.runs[row].others[at].1);
            let (own, bounds) = (self.least_of_term(column, factor), self.bounds[column as usize]);
            if endless == 0 && factor.abs() * (bounds.high - bounds.low) <= room || endless == 1 && own.is_finite() {
                continue;
            }
            let limit = (room + if endless == 0 { own } else { 0.0 }) / factor;
            if !self.narrow(
                column,
                if factor > 0.0 { Interval { high: limit, ..bounds } } else { Interval { low: limit, ..bounds } },
            ) {
                return false;
            }
        }
        true
    }
}
