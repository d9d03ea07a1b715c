//! Sets each option of a choice to 1, and makes rows of what then holds.

use rustc_hash::FxHashMap;

use super::program::{Column, Interval, Program, Row};
use super::propagation::Propagator;

/// A factor beyond this would strain a solver's tolerances.
const LARGEST_FACTOR: f64 = 1e7;
/// A float's bounds are rounded outwards to multiples of one over this.
const GRID: f64 = 4096.0;

/// A 0/1 column with a value. A column alone is a choice between its two values.
pub type Literal = (Column, bool);

/// What a row says, beside the amounts that the options add to it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Base {
    /// `sign * column <= limit`.
    Bound { column: Column, sign: f64, limit: f64 },
    /// The row at this index.
    Lifted(usize),
}

/// A bound or a row, which under each of these options holds with this much to spare.
#[derive(Clone, Debug)]
pub struct Cut {
    pub base: Base,
    pub spare: Vec<(Literal, f64)>,
    /// The position of its choice.
    pub choice: usize,
}

impl Cut {
    pub fn row(&self, program: &Program) -> Row {
        let mut row = match self.base {
            Base::Bound { column, sign, limit } => {
                Row { terms: vec![(column, sign)], constant: limit, ..Row::default() }
            }
            Base::Lifted(index) => Row { source: None, ..program.rows[index].clone() },
        };
        for &((column, value), spare) in &self.spare {
            row.terms.push((column, if value { spare } else { -spare }));
            row.constant -= if value { 0.0 } else { spare };
        }
        row.tidy();
        row
    }

    /// `excess` is that of each row at the point.
    pub fn excess(&self, point: &[f64], excess: &[f64]) -> f64 {
        let share =
            |(column, value): Literal| if value { point[column as usize] } else { 1.0 - point[column as usize] };
        let added: f64 = self.spare.iter().map(|(literal, spare)| spare * share(*literal)).sum();
        match self.base {
            Base::Bound { column, sign, limit } => added + sign * point[column as usize] - limit,
            Base::Lifted(index) => added + excess[index],
        }
    }
}

fn fixed((column, value): Literal) -> (Column, Interval) {
    (column, Interval { low: f64::from(value), high: f64::from(value) })
}

/// Adds the cuts of one choice, and narrows the bounds by what holds under all of its options. Each option may take
/// this much work. Gives `false` if none of them can hold.
pub fn probe(
    (choice, options): (usize, &[Literal]),
    program: &Program,
    propagator: &mut Propagator<'_>,
    allowance: usize,
    cuts: &mut Vec<Cut>,
) -> bool {
    // For a column and a side, its limit under each option that moves it; and for a row, its slack.
    let mut limits = FxHashMap::<(Column, bool), Vec<(Literal, f64)>>::default();
    let (mut slacks, mut open) = (FxHashMap::<usize, Vec<(Literal, f64)>>::default(), Vec::new());
    let mut failed = Vec::new();
    for &option in options {
        let (column, value) = fixed(option);
        if !(propagator.narrow(column, value) & propagator.propagate(allowance)) {
            propagator.undo();
            failed.push((option.0, !option.1));
            continue;
        }
        open.push(option);
        // The first change of a column has the bounds that it had before.
        let mut changes = propagator.trail.clone();
        changes.sort_by_key(|change| change.0);
        changes.dedup_by_key(|change| change.0);
        propagator.work += 4 * changes.len();
        let mut eased = Vec::new();
        for (column, old) in changes.into_iter().filter(|it| options.binary_search_by_key(&it.0, |own| own.0).is_err())
        {
            let new = propagator.bounds[column as usize];
            for (is_upper, limit) in [(true, new.high, old.high), (false, -new.low, -old.low)]
                .into_iter()
                .filter(|it| it.1 < it.2)
                .map(|it| (it.0, it.1))
            {
                eased.extend(
                    propagator.eased(column, is_upper).iter().filter(|row| !program.rows[**row as usize].equality),
                );
                limits.entry((column, is_upper)).or_default().push((option, (limit * GRID).ceil() / GRID));
            }
        }
        eased.sort_unstable();
        eased.dedup();
        for row in eased.into_iter().map(|row: u32| row as usize) {
            let slack = (propagator.slack(row) * GRID).floor() / GRID;
            if (0.01..=LARGEST_FACTOR).contains(&slack) {
                slacks.entry(row).or_default().push((option, slack));
            }
        }
        propagator.undo();
    }
    let mut narrowed: Vec<(Column, Interval)> = failed.into_iter().map(fixed).collect();
    let mut limits: Vec<_> = limits.into_iter().collect();
    limits.sort_unstable_by_key(|(key, _)| *key);
    for ((column, is_upper), mut spare) in limits {
        let (bounds, sign) = (propagator.bounds[column as usize], if is_upper { 1.0 } else { -1.0 });
        let own = ((if is_upper { bounds.high } else { -bounds.low }) * GRID).ceil() / GRID;
        let limit =
            spare.iter().map(|it| it.1).fold(if spare.len() < open.len() { own } else { f64::NEG_INFINITY }, f64::max);
        narrowed.extend((limit < own).then_some((
            column,
            if is_upper { Interval { high: limit, ..bounds } } else { Interval { low: -limit, ..bounds } },
        )));
        spare.iter_mut().for_each(|it| it.1 = limit - it.1);
        spare.retain(|it| it.1 >= 0.01);
        if !spare.is_empty() && spare.iter().all(|it| it.1 <= LARGEST_FACTOR) {
            cuts.push(Cut { base: Base::Bound { column, sign, limit }, spare, choice });
        }
    }
    let mut slacks: Vec<_> = slacks.into_iter().filter(|_| open.len() > 1).collect();
    slacks.sort_unstable_by_key(|(row, _)| *row);
    cuts.extend(slacks.into_iter().map(|(row, spare)| Cut { base: Base::Lifted(row), spare, choice }));
    let holds = !open.is_empty() && narrowed.into_iter().all(|(column, bounds)| propagator.narrow(column, bounds));
    let holds = propagator.propagate(4 * allowance) && holds;
    propagator.keep();
    holds
}
