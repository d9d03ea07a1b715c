//! What a variable is under each option of a choice. Options that fail are fixed, and the rest give rows.
//!
//! Every row holds in every solution, so none is lost or added. Budgets count terms, not time, so results repeat.

mod covers;
mod cuts;
mod images;
mod loose;
mod lp;
mod program;
mod propagation;
mod rounds;
mod sparse;
#[cfg(test)]
mod tests;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use self::cuts::{Base, Cut, Literal};
use self::program::{Column, Interval, Program, Row};
use self::propagation::Propagator;
use self::rounds::Picked;
use super::Identified;
use super::choices::Choices;
use super::model::Bounds;
use super::rows::{EXACT, Fate, Term, Var};
use super::{objective, tidy};

/// A larger file is not probed.
const MOST_BYTES: usize = 8_000_000;
const MOST_TERMS: usize = 150_000;
/// How many terms propagation, and the LP, may visit.
const PROBING_WORK: usize = 20_000_000;
const LP_WORK: usize = 300_000_000;
/// A choice with more options than this comes last.
const LONG: usize = 600;
/// How many terms the cuts may have together, before any is picked.
const MOST_CUT_TERMS: usize = 1_500_000;

/// Which rows probing may add.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Serialize)]
pub enum Probing {
    Off,
    Full,
    /// None that would mislead CBC: see [`covers`].
    ForCbc,
}

/// A new row that has a float in it: `sum of terms <= constant`, or `=`.
#[derive(Debug)]
pub struct FloatRow {
    /// Each variable is a float, or an integer that needs a copy as one.
    pub terms: Vec<(Var, f64)>,
    pub constant: f64,
    pub equality: bool,
}

/// What probing adds to a file, besides integer rows and bounds.
#[derive(Debug, Default)]
pub struct Probed {
    pub float_rows: Vec<FloatRow>,
    /// How many new rows bound a variable under each option, and how many are old rows that were lifted.
    pub bounding: usize,
    pub lifted: usize,
    /// Where the items start that go with the [`images`], and how many of them are rows.
    pub removed: FxHashSet<usize>,
    pub removed_rows: usize,
    /// The bounds to declare in place of narrower ones: see [`objective`].
    pub wider: FxHashMap<Var, Bounds>,
}

/// The choices, the short ones first, and each 0/1 column that is in none.
fn selectors(choices: &[Vec<Column>], program: &Program) -> Vec<Vec<Literal>> {
    let mut is_free = vec![false; program.bounds.len()];
    for column in program.rows.iter().flat_map(|row| &row.terms).map(|term| term.0 as usize) {
        is_free[column] = program.is_integer[column] && program.bounds[column] == Interval { low: 0.0, high: 1.0 };
    }
    choices.iter().flatten().for_each(|column| is_free[*column as usize] = false);
    let own = choices.iter().map(|options| options.iter().map(|column| (*column, true)).collect());
    let free = (0..).zip(is_free).filter(|it| it.1).map(|(column, _)| vec![(column, false), (column, true)]);
    let mut all: Vec<Vec<Literal>> = own.chain(free).collect();
    all.sort_by_key(|options| (options.len() > LONG, !options[0].1, options.len().ilog2()));
    all
}

/// All cuts, and the bounds that hold in every solution. `None` if there seems to be none: a solver may say that.
fn probe_all(
    program: &Program,
    choices: &[Vec<Column>],
    selectors: &[Vec<Literal>],
) -> Option<(Vec<Cut>, Vec<Interval>)> {
    let (mut propagator, mut cuts, mut terms) = (Propagator::new(program, choices), Vec::new(), 0);
    propagator.propagate(PROBING_WORK / 10).then(|| propagator.keep())?;
    let mut options: usize = selectors.iter().map(Vec::len).sum();
    for (position, selector) in selectors.iter().enumerate() {
        let Some(left) = PROBING_WORK.checked_sub(propagator.work).filter(|_| terms < MOST_CUT_TERMS) else { break };
        let (allowance, known) = ((4 * left / options).max(30_000).min(left / selector.len()), cuts.len());
        cuts::probe((position, selector), program, &mut propagator, allowance, &mut cuts).then_some(())?;
        terms += cuts[known..].iter().map(|cut| 2 + cut.spare.len()).sum::<usize>();
        options -= selector.len();
    }
    Some((cuts, propagator.bounds))
}

/// Whether a cut on a variable implies an old row that has only that variable and options of the cut's choice.
fn implies(cut: &Cut, options: &[Literal], old: &Row, bounds: &[Interval]) -> bool {
    let Base::Bound { column, sign, limit } = cut.base else { return false };
    let factor = |wanted: Column| old.terms.iter().find(|term| term.0 == wanted).map_or(0.0, |term| term.1);
    let is_own = |term: &(Column, f64)| term.0 == column || options.binary_search_by_key(&term.0, |it| it.0).is_ok();
    let holds = |option: &Literal| {
        let spare = cut.spare.iter().find(|it| it.0 == *option).map_or(0.0, |it| it.1);
        let is_out = bounds[option.0 as usize].high == 0.0 && option.1;
        is_out || sign * factor(column) * (limit - spare) + f64::from(option.1) * factor(option.0) <= old.constant
    };
    !old.equality && sign * factor(column) > 0.0 && old.terms.iter().all(is_own) && options.iter().all(holds)
}

impl Identified<'_> {
    /// If the file has an objective and is not too large: removes the [`images`], probes, and frees the [`objective`].
    pub fn tighten(&mut self, probing: Probing) {
        let is_open = !self.classes.infeasible && self.model.text.len() <= MOST_BYTES;
        let Some(mut program) = is_open.then(|| program::read(self)).flatten() else { return };
        if program.rows.iter().map(|row| row.terms.len()).sum::<usize>() > MOST_TERMS {
            return;
        }
        self.remove_images(&mut program);
        if probing != Probing::Off {
            self.probe(&program, probing == Probing::ForCbc);
            self.probed.wider = objective::widened(self, program.objective.0);
        }
    }

    fn probe(&mut self, program: &Program, is_for_cbc: bool) {
        let found = Choices::exactly_one(&self.rows, &self.classes);
        let listed = |index: usize| self.rows.terms(index).iter().map(|term| term.var).collect::<Vec<Column>>();
        let mut choices: Vec<Vec<Column>> =
            (0..self.rows.list.len()).filter(|it| found.contains(*it)).map(listed).collect();
        choices.iter_mut().for_each(|options| options.sort_unstable());

        let selectors = selectors(&choices, program);
        let Some((cuts, mut bounds)) = probe_all(program, &choices, &selectors) else { return };
        // Only plain integers get new bounds in the file, and none becomes one more binary.
        for ((new, old), variable) in bounds.iter_mut().zip(&program.bounds).zip(&self.model.variables) {
            if variable.rigid || !old.low.is_finite() || *new == (Interval { low: 0.0, high: 1.0 }) {
                *new = *old;
            }
        }
        let Picked { kept, bound } = rounds::pick(program, &bounds, &cuts, is_for_cbc, LP_WORK);
        // A limit on the objective that the LP does not lean on would only keep presolve from substituting it.
        let (column, sign) = (program.objective.0 as usize, program.objective.1);
        let (new, old) = (bounds[column], program.bounds[column]);
        bounds[column] = match (sign > 0.0, new) {
            (true, Interval { low, .. }) if !rounds::has_moved(low, bound) => Interval { low, ..old },
            (false, Interval { high, .. }) if !rounds::has_moved(-high, bound) => Interval { high, ..old },
            _ => old,
        };
        for (var, new) in (0..).zip(&bounds).filter(|(var, new)| **new != program.bounds[*var as usize]) {
            self.classes.narrow(var, Bounds { low: new.low as i64, high: new.high as i64 });
        }
        self.drop_implied(program, kept.iter().map(|it| &cuts[it.0]), &selectors, &bounds);
        kept.into_iter().for_each(|(position, row)| self.add(program, cuts[position].base, row));
        tidy::substitute(&mut self.rows, &mut self.classes, false);
        tidy::drop_repeats(&mut self.rows);
    }

    fn remove_images(&mut self, program: &mut Program) {
        let removed = images::remove(program);
        (self.probed.removed, self.probed.removed_rows) = (removed.items, removed.row_count);
        for Row { terms, constant, equality, .. } in removed.rows {
            let terms = terms.into_iter().map(|(column, factor)| (program.float(column), factor)).collect();
            self.probed.float_rows.push(FloatRow { terms, constant, equality });
        }
    }

    fn drop_implied<'c>(
        &mut self,
        program: &Program,
        kept: impl Iterator<Item = &'c Cut>,
        selectors: &[Vec<Literal>],
        bounds: &[Interval],
    ) {
        let mut rows_of = vec![Vec::new(); bounds.len()];
        for row in program.rows.iter().filter(|row| row.source.is_some() && !row.equality) {
            row.terms.iter().for_each(|term| rows_of[term.0 as usize].push(row));
        }
        for cut in kept {
            let implied = match cut.base {
                Base::Lifted(index) => vec![&program.rows[index]],
                Base::Bound { column, .. } => {
                    let (own, options) = (rows_of[column as usize].iter().copied(), &selectors[cut.choice]);
                    own.filter(|old| old.terms.len() <= options.len() + 1 && implies(cut, options, old, bounds))
                        .collect()
                }
            };
            implied.iter().filter_map(|row| row.source).for_each(|index| self.rows.list[index].fate = Fate::Dropped);
        }
    }

    fn add(&mut self, program: &Program, base: Base, row: Row) {
        *if matches!(base, Base::Lifted(_)) { &mut self.probed.lifted } else { &mut self.probed.bounding } += 1;
        if is_integral(&row, program) {
            let terms: Vec<Term> = row.terms.iter().map(|&(var, factor)| Term { var, factor: factor as i64 }).collect();
            self.rows.push(&terms, false, row.constant as i64);
            return;
        }
        let mut new = FloatRow { terms: Vec::new(), constant: row.constant, equality: false };
        for (column, factor) in row.terms {
            match self.classes.constant(column) {
                Some(value) => new.constant -= factor * value as f64,
                None => new.terms.push((program.float(column), factor)),
            }
        }
        self.probed.float_rows.extend((!new.terms.is_empty()).then_some(new));
    }
}

fn is_integral(row: &Row, program: &Program) -> bool {
    let numbers = || row.terms.iter().map(|term| term.1).chain([row.constant]);
    row.terms.iter().all(|term| program.is_integer[term.0 as usize])
        && numbers().all(|number| number.fract() == 0.0)
        && numbers().map(f64::abs).sum::<f64>() < EXACT as f64
}
