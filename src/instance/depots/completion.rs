//! From routes through one depot to a solution of the model as written, by a search in which little is left open.

use crate::instance::program::{Column, Program};
use crate::instance::propagation::{Propagator, WholeRow, whole};

/// The terms that propagation may visit.
const WORK: usize = 40_000_000;
const LARGEST: f64 = 1e14;

pub struct Completion {
    rows: Vec<WholeRow>,
    bounds: Vec<[i64; 2]>,
    objective: (Column, bool),
}

impl Completion {
    /// `None` unless the whole program has only integers with bounds.
    pub fn new(program: &Program) -> Option<Self> {
        let is_bounded = program.bounds.iter().all(|it| -LARGEST < it.low && it.high < LARGEST);
        (is_bounded && !program.is_integer.contains(&false) && program.rows.iter().all(|it| program.is_exact(it)))
            .then_some(())?;
        Some(Completion {
            rows: program.rows.iter().map(|row| whole(row, |it| it as usize)).collect(),
            bounds: program.bounds.iter().map(|it| [it.low as i64, it.high as i64]).collect(),
            objective: program.objective?,
        })
    }

    fn within(&self, bounds: Vec<[i64; 2]>) -> Option<Propagator<'_>> {
        let mut propagator = Propagator::new(&self.rows, bounds, WORK);
        propagator.propagate().then_some(propagator)
    }

    pub fn propagator(&self) -> Option<Propagator<'_>> {
        self.within(self.bounds.clone())
    }

    /// A solution that takes only the arcs which the solver has taken, and has no worse an objective.
    /// `merged` has the solver's column for each class of arcs.
    pub fn of(&self, classes: &[Vec<Column>], merged: &[Column], values: &[Option<f64>]) -> Option<Vec<f64>> {
        let (value, mut bounds) = (|column: usize| values[column].map(|it| it.round() as i64), self.bounds.clone());
        let (objective, is_maximum) = (self.objective.0 as usize, self.objective.1);
        let [low, high] = bounds[objective];
        bounds[objective][usize::from(!is_maximum)] = value(objective)?.clamp(low, high);
        let unused = classes.iter().zip(merged).filter(|it| value(*it.1 as usize) == Some(0));
        unused.flat_map(|it| it.0).for_each(|arc| bounds[*arc as usize][1] = 0);

        let arcs = classes.iter().flatten().map(|it| (*it as usize, Some(1)));
        let mut order = Vec::from_iter(arcs.chain((0..bounds.len()).map(|it| (it, value(it)))));
        order.sort_by_key(|it| it.1.is_none());
        // Each open choice: its place in the order, the length of the trail before it, and the values that are left.
        let (mut propagator, mut choices, mut from) = (self.within(bounds)?, Vec::new(), 0);
        while let Some(at) = (from..order.len()).find(|at| !propagator.is_fixed(order[*at].0)) {
            let ([low, high], wanted) = (propagator.bounds[order[at].0], order[at].1);
            let mut left = Vec::from_iter([high, low].into_iter().filter(|it| Some(*it) != wanted));
            left.extend(wanted.filter(|it| (low..=high).contains(it)));
            choices.push((at, propagator.trail.len(), left));
            from = loop {
                let (at, since, left) = choices.last_mut().filter(|_| propagator.work <= WORK)?;
                propagator.undo(*since);
                match left.pop() {
                    Some(value) if propagator.assign(order[*at].0, value) => break *at,
                    Some(_) => {}
                    None => drop(choices.pop()),
                }
            };
        }
        Some(propagator.bounds.iter().map(|it| it[0] as f64).collect())
    }
}
