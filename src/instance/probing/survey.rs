//! Probes every choice of a file, within a budget, and changes nothing.

use super::cuts::{self, Cut, Literal};
use super::program::{self, Column, Interval, Program};
use super::propagation::Propagator;
use crate::instance::Instance;
use crate::instance::choices::Choices;

/// How many terms propagation may visit.
const WORK: usize = 20_000_000;
/// A larger file is not probed.
const MOST_BYTES: usize = 8_000_000;
const MOST_TERMS: usize = 150_000;
/// A choice with more options than this comes last.
const LONG: usize = 600;
/// How many terms the cuts may have together, before any is picked.
const MOST_CUT_TERMS: usize = 1_500_000;

pub struct Findings {
    pub selectors: Vec<Vec<Literal>>,
    pub cuts: Vec<Cut>,
    /// Those that the file can have.
    pub bounds: Vec<Interval>,
}

impl Instance<'_> {
    /// The file's linear rows. `None` if it has no objective, or is too large.
    pub(super) fn read_program(&self) -> Option<Program> {
        let is_open = !self.classes.infeasible && self.model.text.len() <= MOST_BYTES;
        let program = is_open.then(|| program::read(self))??;
        (program.rows.iter().map(|row| row.terms.len()).sum::<usize>() <= MOST_TERMS).then_some(program)
    }

    pub(super) fn probe(&self, program: &Program) -> Option<Findings> {
        let found = Choices::exactly_one(&self.rows, &self.classes);
        let listed = |index: usize| self.rows.terms(index).iter().map(|term| term.var).collect::<Vec<Column>>();
        let mut choices: Vec<Vec<Column>> =
            (0..self.rows.list.len()).filter(|it| found.contains(*it)).map(listed).collect();
        choices.iter_mut().for_each(|options| options.sort_unstable());

        let selectors = selectors(&choices, program);
        let (cuts, mut bounds) = probe_all(program, &choices, &selectors)?;
        // Only plain integers get new bounds in the file, and none becomes one more binary.
        for ((new, old), variable) in bounds.iter_mut().zip(&program.bounds).zip(&self.model.variables) {
            if variable.rigid || !old.low.is_finite() || *new == Interval::FLAG {
                *new = *old;
            }
        }
        Some(Findings { selectors, cuts, bounds })
    }
}

/// The choices, the short ones first, and each 0/1 column that is in none.
pub fn selectors(choices: &[Vec<Column>], program: &Program) -> Vec<Vec<Literal>> {
    let mut is_free = vec![false; program.bounds.len()];
    for column in program.rows.iter().flat_map(|row| &row.terms).map(|term| term.0) {
        is_free[column as usize] = program.is_flag(column);
    }
    choices.iter().flatten().for_each(|column| is_free[*column as usize] = false);
    let own = choices.iter().map(|options| options.iter().map(|column| (*column, true)).collect());
    let free = (0..).zip(is_free).filter(|it| it.1).map(|(column, _)| vec![(column, false), (column, true)]);
    let mut all: Vec<Vec<Literal>> = own.chain(free).collect();
    all.sort_by_key(|options| (options.len() > LONG, !options[0].1, options.len().ilog2()));
    all
}

/// All cuts, and the bounds that hold in every solution. `None` if there seems to be none: a solver may say that.
pub fn probe_all(
    program: &Program,
    choices: &[Vec<Column>],
    selectors: &[Vec<Literal>],
) -> Option<(Vec<Cut>, Vec<Interval>)> {
    let (mut propagator, mut cuts, mut terms) = (Propagator::new(program, choices), Vec::new(), 0);
    propagator.propagate(WORK / 10).then(|| propagator.keep())?;
    let mut options: usize = selectors.iter().map(Vec::len).sum();
    for (position, selector) in selectors.iter().enumerate() {
        let Some(left) = WORK.checked_sub(propagator.work).filter(|_| terms < MOST_CUT_TERMS) else { break };
        let (allowance, known) = ((4 * left / options).max(30_000).min(left / selector.len()), cuts.len());
        cuts::probe((position, selector), program, &mut propagator, allowance, &mut cuts).then_some(())?;
        terms += cuts[known..].iter().map(|cut| 2 + cut.spare.len()).sum::<usize>();
        options -= selector.len();
    }
    Some((cuts, propagator.bounds))
}
