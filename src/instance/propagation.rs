//! Bound propagation on integer rows, with a trail to go back on.

use super::program::{Column, Row};

/// `sum of terms = constant`, or `<=`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct WholeRow {
    pub terms: Vec<(usize, i64)>,
    pub constant: i64,
    pub equality: bool,
}

pub struct Propagator<'r> {
    pub rows: &'r [WholeRow],
    pub bounds: Vec<[i64; 2]>,
    pub occurrences: Vec<Vec<(usize, i64)>>,
    /// The least and the greatest sum of each row.
    sums: Vec<[i64; 2]>,
    /// The most that one term of a row can move.
    steps: Vec<i64>,
    /// Each change, with the bounds before it.
    pub trail: Vec<(usize, [i64; 2])>,
    queue: Vec<usize>,
    is_queued: Vec<bool>,
    /// How many terms were visited, and how many may be. Past that, all fails.
    pub work: usize,
    pub allowed: usize,
}

/// A row that is exact. `local` numbers its columns.
pub fn whole(row: &Row, local: impl Fn(Column) -> usize) -> WholeRow {
    let mut terms: Vec<(usize, i64)> = row.terms.iter().map(|it| (local(it.0), it.1 as i64)).collect();
    terms.sort_unstable();
    let sign = if row.equality && terms.first().is_some_and(|it| it.1 < 0) { -1 } else { 1 };
    terms.iter_mut().for_each(|it| it.1 *= sign);
    WholeRow { terms, constant: sign * row.constant as i64, equality: row.equality }
}

fn scaled(factor: i64, [low, high]: [i64; 2]) -> [i64; 2] {
    if factor > 0 { [factor * low, factor * high] } else { [factor * high, factor * low] }
}

/// Adds to each `x = sum(v[k] * y[k])` over a choice, where `x` has up to three terms, the same equation measured from the least and from the greatest
/// value. Bounds on `x` then rule out the options on both sides.
pub fn with_shifted(rows: &[WholeRow], bounds: &[[i64; 2]]) -> Vec<WholeRow> {
    let is_choice = |row: &&WholeRow| {
        row.equality && row.constant == 1 && row.terms.iter().all(|it| it.1 == 1 && bounds[it.0] == [0, 1])
    };
    let (mut choices, mut all) = (vec![Vec::new(); bounds.len()], rows.to_vec());
    rows.iter().filter(is_choice).for_each(|row| row.terms.iter().for_each(|it| choices[it.0].push(row)));
    let factor =
        |row: &WholeRow, var: usize| row.terms.binary_search_by_key(&var, |it| it.0).map_or(0, |at| row.terms[at].1);
    for row in
        rows.iter().filter(|it| it.equality && it.terms.len() > 2 && it.terms.iter().all(|it| it.1.abs() < 1 << 20))
    {
        let outside =
            |choice: &WholeRow| row.terms.iter().copied().filter(|it| factor(choice, it.0) == 0).collect::<Vec<_>>();
        let Some(choice) = row
            .terms
            .iter()
            .take(4)
            .flat_map(|it| &choices[it.0])
            .find(|it| (1..=3.min(row.terms.len() - 2)).contains(&outside(it).len()))
        else {
            continue;
        };
        let values = || choice.terms.iter().map(|it| (it.0, factor(row, it.0)));
        for shift in
            [values().map(|it| it.1).min(), values().map(|it| it.1).max()].into_iter().flatten().filter(|it| *it != 0)
        {
            let terms = values().map(|it| (it.0, it.1 - shift)).filter(|it| it.1 != 0).chain(outside(choice)).collect();
            all.push(WholeRow { terms, constant: row.constant - shift, equality: true });
        }
    }
    all
}

impl<'r> Propagator<'r> {
    /// Call [`Self::propagate`] first.
    pub fn new(rows: &'r [WholeRow], bounds: Vec<[i64; 2]>, allowed: usize) -> Self {
        let (mut occurrences, mut sums, mut steps) = (vec![Vec::new(); bounds.len()], Vec::new(), Vec::new());
        for (at, row) in rows.iter().enumerate() {
            row.terms.iter().for_each(|&(var, factor)| occurrences[var].push((at, factor)));
            let ends = || row.terms.iter().map(|&(var, factor)| scaled(factor, bounds[var]));
            sums.push([0, 1].map(|side| ends().map(|it| it[side]).sum()));
            steps.push(ends().map(|it| it[1] - it[0]).max().unwrap_or(0));
        }
        let (queue, is_queued) = ((0..rows.len()).collect(), vec![true; rows.len()]);
        Propagator { rows, bounds, occurrences, sums, steps, trail: Vec::new(), queue, is_queued, work: 0, allowed }
    }

    pub fn is_fixed(&self, var: usize) -> bool {
        self.bounds[var][0] == self.bounds[var][1]
    }

    /// Whether some values within the bounds would break it.
    pub fn is_open(&self, at: usize) -> bool {
        let (row, [least, most]) = (&self.rows[at], self.sums[at]);
        most > row.constant || row.equality && least < row.constant
    }

    fn replace(&mut self, var: usize, new: [i64; 2]) -> [i64; 2] {
        let old = std::mem::replace(&mut self.bounds[var], new);
        self.work += self.occurrences[var].len();
        for &(at, factor) in &self.occurrences[var] {
            let [low, high] = [factor * (new[0] - old[0]), factor * (new[1] - old[1])];
            let sums = &mut self.sums[at];
            *sums = if factor > 0 { [sums[0] + low, sums[1] + high] } else { [sums[0] + high, sums[1] + low] };
        }
        old
    }

    fn narrow(&mut self, var: usize, new: [i64; 2]) {
        let old = self.replace(var, new);
        self.trail.push((var, old));
        for &(at, _) in &self.occurrences[var] {
            let (row, [least, most]) = (&self.rows[at], self.sums[at]);
            let is_tight =
                row.constant - least < self.steps[at] || row.equality && most - row.constant < self.steps[at];
            if is_tight && (row.equality || most > row.constant) && !std::mem::replace(&mut self.is_queued[at], true) {
                self.queue.push(at);
            }
        }
    }

    /// Gives a variable a value within its bounds. Whether no row fails.
    pub fn assign(&mut self, var: usize, value: i64) -> bool {
        self.narrow(var, [value; 2]);
        self.propagate()
    }

    pub fn propagate(&mut self) -> bool {
        let mut holds = true;
        while let Some(at) = self.queue.pop() {
            self.is_queued[at] = false;
            holds = holds && self.work <= self.allowed && self.revise(at);
        }
        holds
    }

    fn revise(&mut self, at: usize) -> bool {
        let row = &self.rows[at];
        self.work += row.terms.len();
        for &(var, factor) in &row.terms {
            let ([least, most], [low, high]) = (self.sums[at], self.bounds[var]);
            let (up, down) = (row.constant - least, if row.equality { most - row.constant } else { i64::MAX / 2 });
            if up < 0 || down < 0 {
                return false;
            } else if factor.abs() * (high - low) > up.min(down) {
                let [rise, fall] = if factor > 0 { [up, down] } else { [down, up] }.map(|it| it / factor.abs());
                let new = [low.max(high - fall), high.min(low + rise)];
                if new[0] > new[1] {
                    return false;
                }
                self.narrow(var, new);
            }
        }
        true
    }

    /// Goes back to when the trail had this length.
    pub fn undo(&mut self, length: usize) {
        while self.trail.len() > length
            && let Some((var, old)) = self.trail.pop()
        {
            self.replace(var, old);
        }
    }
}
