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
mod survey;
#[cfg(test)]
mod tests;

use rustc_hash::{FxHashMap, FxHashSet};

use self::cuts::{Base, Cut, Literal};
pub(super) use self::program::Program;
use self::program::{Column, Interval, Row};
use self::rounds::Picked;
use self::survey::Findings;
use super::Instance;
use super::model::{Bounds, Item};
use super::rows::{EXACT, Fate, Term, Var};
use super::{objective, tidy};

/// How many terms the LP may visit.
const LP_WORK: usize = 300_000_000;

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
    /// The items that go with the [`images`], and how many of them are rows.
    pub removed: FxHashSet<Item>,
    pub removed_rows: usize,
    /// The bounds to declare in place of narrower ones: see [`objective`].
    pub wider: FxHashMap<Var, Bounds>,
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

impl Instance<'_> {
    /// If the file has an objective and is not too large: reads its [`Program`], and removes the [`images`].
    pub(super) fn substitute(&mut self) {
        let Some(mut program) = self.read_program() else { return };
        let removed = images::remove(&mut program);
        (self.probed.removed, self.probed.removed_rows) = (removed.items, removed.row_count);
        for Row { terms, constant, equality, .. } in removed.rows {
            let terms = terms.into_iter().map(|(column, factor)| (program.float(column), factor)).collect();
            self.probed.float_rows.push(FloatRow { terms, constant, equality });
        }
        self.program = Some(program);
    }

    /// Probes that program, and frees the [`objective`]. For CBC it adds no row that would mislead its [`covers`].
    pub(super) fn tighten(&mut self, is_for_cbc: bool) {
        let Some(program) = self.program.take() else { return };
        if let Some(findings) = self.probe(&program) {
            self.add_findings(&program, findings, is_for_cbc);
        }
        self.probed.wider = objective::widened(self, program.objective.0);
    }

    fn add_findings(&mut self, program: &Program, findings: Findings, is_for_cbc: bool) {
        let Findings { selectors, cuts, mut bounds } = findings;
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
