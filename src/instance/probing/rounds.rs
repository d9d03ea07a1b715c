//! Picks the cuts that move the LP bound: adds those that the optimum breaks, over some rounds, and keeps those that
//! have a dual at the end.

use rustc_hash::{FxHashMap, FxHashSet};

use super::covers::Covers;
use super::cuts::{Base, Cut};
use super::lp::{self, Solution};
use super::program::{Interval, Program, Row};

const MOST_ROUNDS: usize = 12;
/// The rounds end once this many in a row have not moved the bound.
const MOST_IDLE_ROUNDS: usize = 2;
const STEPS_IN_A_ROUND: usize = 1200;
/// A cut counts as broken if the point lies this far beyond it, in units of the columns' widths.
const LEAST_DEPTH: f64 = 5e-3;
/// The bound has moved if it has by this share.
const LEAST_GAIN: f64 = 2e-3;
/// A cut stays if its dual, over its range, is this share of the gain.
const LEAST_DUAL: f64 = 1e-4;

pub struct Picked {
    /// The cuts to keep, each with its position; none unless they move the bound.
    pub kept: Vec<(usize, Row)>,
    /// The LP's minimum with them is at least about this.
    pub bound: f64,
}

struct Rounds<'p> {
    program: &'p Program,
    bounds: &'p [Interval],
    objective: Row,
    solution: Solution,
    /// What is left of the budget.
    work: usize,
}

pub fn has_moved(from: f64, to: f64) -> bool {
    to - from > LEAST_GAIN * from.abs().max(to.abs()).max(1.0)
}

/// The objective, with the equation that defines its variable put in its place. The LP then takes fewer steps.
fn objective(program: &Program) -> Row {
    let (column, sign) = program.objective;
    let own = |row: &Row| row.terms.iter().find(|term| term.0 == column).map(|term| term.1);
    let mut objective = Row { terms: vec![(column, sign)], ..Row::default() };
    if let Some((row, factor)) = program.rows.iter().filter(|row| row.equality).find_map(|row| Some((row, own(row)?))) {
        objective.terms =
            row.terms.iter().filter(|it| it.0 != column).map(|it| (it.0, -sign * it.1 / factor)).collect();
        objective.constant = sign * row.constant / factor;
    }
    objective
}

impl Rounds<'_> {
    fn solve(&mut self, added: &[(usize, Row)], steps: usize) {
        let rows: Vec<&Row> = self.program.rows.iter().chain(added.iter().map(|it| &it.1)).collect();
        self.solution = lp::solve(&rows, self.bounds, &self.objective, &self.solution, steps, &mut self.work);
    }

    /// The positions of the cuts that the point breaks, the deepest first.
    fn broken(&mut self, cuts: &[Cut]) -> Vec<usize> {
        let (point, rows, bounds) = (&self.solution.point, &self.program.rows, self.bounds);
        let square = |column: u32, factor: f64| (factor * lp::width(bounds[column as usize])).powi(2);
        let excess: Vec<f64> = rows.iter().map(|row| row.activity(point) - row.constant).collect();
        let squares: Vec<f64> = rows.iter().map(|row| row.terms.iter().map(|it| square(it.0, it.1)).sum()).collect();
        let mut broken = Vec::new();
        for (position, cut) in cuts.iter().enumerate() {
            self.work = self.work.saturating_sub(4 + 2 * cut.spare.len());
            let excess = cut.excess(point, &excess);
            if excess > 1e-3 {
                let own = match cut.base {
                    Base::Bound { column, .. } => square(column, 1.0),
                    Base::Lifted(row) => squares[row],
                };
                let depth = excess / (own + cut.spare.iter().map(|it| it.1 * it.1).sum::<f64>()).sqrt();
                broken.extend((depth > LEAST_DEPTH).then_some((position, depth)));
            }
        }
        broken.sort_by(|a, b| b.1.total_cmp(&a.1));
        broken.into_iter().map(|it| it.0).collect()
    }

    /// Keeps the rows for whose dual this holds.
    fn retain(&mut self, added: &mut Vec<(usize, Row)>, keeps: impl Fn(&Row, f64) -> bool) {
        let duals = self.solution.duals.split_off(self.program.rows.len());
        let kept = std::mem::take(added).into_iter().zip(duals).filter(|(it, dual)| keeps(&it.1, *dual));
        let duals: Vec<f64>;
        (*added, duals) = kept.unzip();
        self.solution.duals.extend(duals);
    }
}

/// `bounds` are those that the file will have.
pub fn pick(program: &Program, bounds: &[Interval], cuts: &[Cut], is_for_cbc: bool, work: usize) -> Picked {
    let mut added = Vec::<(usize, Row)>::new();
    if cuts.is_empty() {
        return Picked { kept: added, bound: f64::NEG_INFINITY };
    }
    let mut rounds =
        Rounds { program, bounds, objective: objective(program), solution: Solution::default(), work: work / 4 };
    rounds.solve(&added, 2 * STEPS_IN_A_ROUND);
    rounds.work += work - work / 4;
    let (first, unaided) = (rounds.solution.value.max(rounds.solution.bound), rounds.solution.bound);
    let (size, mut best, mut idle) = (program.rows.iter().map(|row| row.terms.len()).sum::<usize>(), first, 0);
    let (mut covers, mut admitted) = (is_for_cbc.then(|| Covers::new(program, bounds)), FxHashMap::default());
    let mut at_best = None;
    for _ in 0..MOST_ROUNDS {
        let present: FxHashSet<usize> = added.iter().map(|it| it.0).collect();
        let mut fresh = rounds.broken(cuts);
        fresh.retain(|position| !present.contains(position) && admitted.get(position) != Some(&false));
        if fresh.is_empty() || idle >= MOST_IDLE_ROUNDS || rounds.work < 10 * size {
            break;
        }
        // A round adds at most half of the model's size.
        let mut room = size / 2 + 2000;
        let rows = fresh.into_iter().map(|position| (position, cuts[position].row(program)));
        let rows = rows.filter(|(position, row)| {
            let Some(covers) = &mut covers else { return true };
            let known = if let Base::Lifted(old) = cuts[*position].base { program.rows[old].terms.len() } else { 0 };
            *admitted.entry(*position).or_insert_with(|| covers.work < work / 10 && covers.admits(row, known))
        });
        added.extend(rows.take_while(|it| room.checked_sub(it.1.terms.len()).inspect(|left| room = *left).is_some()));
        rounds.solve(&added, STEPS_IN_A_ROUND);
        let Solution { bound, point, .. } = rounds.solution.clone();
        // Once the bound has moved, a round that leaves it where it is counts twice.
        idle = if has_moved(best, bound) { 0 } else { idle + 1 + usize::from(best > first) };
        best = if idle == 0 { bound } else { best };
        rounds.retain(&mut added, |row, dual| dual > 0.0 || row.activity(&point) > row.constant - 0.1);
        if idle == 0 {
            at_best = Some((added.clone(), rounds.solution.clone()));
        }
    }
    if !rounds.solution.is_accurate && !added.is_empty() {
        rounds.solve(&added, STEPS_IN_A_ROUND);
    }
    // Where the budget ended a solve early, its duals prove less than those of an earlier round.
    if let Some(earlier) = at_best.filter(|_| has_moved(rounds.solution.bound, best)) {
        (added, rounds.solution) = earlier;
    }
    let (least, bound) = match rounds.solution.bound {
        last if has_moved(first, last) => (LEAST_DUAL * (last - first), last),
        _ => (f64::INFINITY, unaided),
    };
    let range =
        |row: &Row| row.terms.iter().map(|it| (it.1 * lp::width(bounds[it.0 as usize])).abs()).fold(0.0, f64::max);
    rounds.retain(&mut added, |row, dual| dual * range(row) > least);
    Picked { kept: added, bound }
}
