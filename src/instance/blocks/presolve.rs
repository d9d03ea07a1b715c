//! Takes out the integers that are only defined: those that no other row uses but the objective's. They would tell
//! blocks apart, as `bin[i] = sum(b * y[i, b])` does, or put a running cost into the states of a diagram.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use crate::instance::model::Interval;
use crate::instance::program::{Column, Program, Row};

struct Presolve<'p> {
    program: &'p mut Program,
    /// The rows of each column. One that was taken out has no terms.
    rows: Vec<Vec<usize>>,
    is_choice: Vec<bool>,
}

impl Presolve<'_> {
    fn live(&self, column: Column) -> impl Iterator<Item = usize> {
        self.rows[column as usize].iter().copied().filter(|at| !self.program.rows[*at].terms.is_empty())
    }

    /// The values that an equation leaves a column, given the other columns' bounds and choices.
    fn range(&self, column: Column, at: usize) -> Interval {
        let row = &self.program.rows[at];
        let (own, mut counts) = (row.factor(column), FxHashMap::<usize, usize>::default());
        let others = || row.terms.iter().filter(|it| it.0 != column).map(|it| (it.0, -it.1 / own));
        let choices = |other: Column| {
            self.live(other).filter(|it| self.is_choice[*it] && self.program.rows[*it].factor(column) == 0.0)
        };
        others().flat_map(|it| choices(it.0)).for_each(|choice| *counts.entry(choice).or_default() += 1);
        let (mut groups, mut ends) = (FxHashMap::<usize, Vec<f64>>::default(), Vec::new());
        for (other, factor) in others() {
            let Interval { low, high } = self.program.bounds[other as usize];
            match choices(other).min_by_key(|it| Reverse(counts[it])) {
                Some(choice) => groups.entry(choice).or_default().push(factor),
                None => ends.push(vec![factor * low, factor * high]),
            }
        }
        for (choice, mut factors) in groups {
            factors.extend((factors.len() < self.program.rows[choice].terms.len()).then_some(0.0));
            ends.push(factors);
        }
        let total = |pick: fn(f64, f64) -> f64| {
            row.constant / own + ends.iter().flat_map(|it| it.iter().copied().reduce(pick)).sum::<f64>()
        };
        Interval { low: total(f64::min), high: total(f64::max) }
    }

    /// The row that defines the objective, if that is its only one, and no bound keeps it from getting better.
    fn costs(&self) -> Option<usize> {
        let (column, is_maximum) = self.program.objective?;
        let [at] = self.rows[column as usize][..] else { return None };
        let (row, own, range) = (&self.program.rows[at], self.program.bounds[column as usize], self.range(column, at));
        let is_whole = row.factor(column).abs() == 1.0
            && row.terms.iter().all(|it| it.1.fract() == 0.0 && self.program.is_integer[it.0 as usize]);
        let is_free = if is_maximum { range.high <= own.high } else { own.low <= range.low };
        (row.equality && !self.is_choice[at] && is_free && (is_whole || !self.program.is_integer[column as usize]))
            .then_some(at)
    }

    /// Its one row besides that of the costs, if that gives it a value within its bounds whatever the others are.
    fn definition(&self, column: Column, costs: Option<usize>) -> Option<usize> {
        let mut rows = self.live(column).filter(|at| Some(*at) != costs);
        let at =
            rows.next().filter(|_| rows.next().is_none() && self.program.objective.is_none_or(|it| it.0 != column))?;
        let (row, own) = (&self.program.rows[at], self.program.bounds[column as usize]);
        (row.equality && row.factor(column).abs() == 1.0 && self.program.is_exact(row)).then_some(())?;
        let is_implied = |range: Interval| own.low <= range.low && range.high <= own.high;
        (self.program.implied.binary_search(&(column, at)).is_ok() || is_implied(self.range(column, at))).then_some(at)
    }
}

/// Gives the row of the costs, in which any better value of a column is a better objective.
pub fn simplify(program: &mut Program) -> Option<usize> {
    program.implied.sort_unstable();
    let (rows, is_choice) = (program.occurrences(), program.rows.iter().map(|it| program.is_choice(it)).collect());
    let mut queue: Vec<Column> = (0..program.bounds.len() as Column).rev().collect();
    let presolve = Presolve { program, rows, is_choice };
    let costs = presolve.costs();
    let Row { terms, mut constant, .. } = costs.map(|at| presolve.program.rows[at].clone()).unwrap_or_default();
    let mut factors: FxHashMap<Column, f64> = terms.into_iter().collect();
    while let Some(column) = queue.pop() {
        let Some(at) = presolve.definition(column, costs) else { continue };
        let row = std::mem::take(&mut presolve.program.rows[at]);
        let times = factors.get(&column).map_or(0.0, |cost| cost / row.factor(column));
        row.terms.iter().for_each(|(other, factor)| *factors.entry(*other).or_default() -= times * factor);
        constant -= times * row.constant;
        queue.extend(row.terms.iter().map(|it| it.0));
    }
    costs.inspect(|at| program.rows[*at] = Row::new(factors, constant, true))
}
