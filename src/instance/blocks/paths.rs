//! The way back: gives each block a path of its flow, finds the variables that the master problem lacks, and checks
//! the result against the original rows.

use std::sync::Arc;

use super::master::{Flow, Master};
use crate::instance::model::Interval;
use crate::instance::program::{Column, Program, TOLERANCE};
use crate::instance::propagation::{Propagator, WholeRow, whole, with_shifted};

const WORK: usize = 200_000_000;

pub struct Paths {
    pub program: Program,
    pub master: Arc<Master>,
}

impl Paths {
    /// A solution of the program for one of the master problem. Its objective is no worse.
    pub fn point(&self, mut values: Vec<Option<f64>>) -> Option<Vec<f64>> {
        for flow in &self.master.flows {
            for columns in &flow.kind.blocks {
                let path = match flow.first {
                    Some(first) => next_path(flow, &mut values[first..])?,
                    None => self.best_path(flow, &values)?,
                };
                flow.visible.iter().filter(|it| !it.1).for_each(|(var, _)| values[columns[*var] as usize] = Some(0.0));
                for &(var, value) in
                    path.iter().flat_map(|at| &flow.diagram.arcs[*at].values).filter(|it| !flow.visible[&it.0])
                {
                    values[columns[var] as usize] = Some(value as f64);
                }
            }
        }
        if let Some(((objective, is_maximum), costs)) = self.program.objective.zip(self.master.costs.as_ref()) {
            let others =
                costs.terms.iter().filter(|it| it.0 != objective).map(|it| Some(it.1 * values[it.0 as usize]?));
            let value = (costs.constant - others.sum::<Option<f64>>()?) / costs.factor(objective);
            let gain = (value - values[objective as usize].replace(value)?) * if is_maximum { 1.0 } else { -1.0 };
            (gain >= -TOLERANCE * (1.0 + value.abs()).min(1e5)).then_some(())?;
        }
        let point = self.completed(&values[..self.program.bounds.len()])?;
        let is_within = |(it, value): (&Interval, &f64)| it.low - TOLERANCE <= *value && *value <= it.high + TOLERANCE;
        (self.program.bounds.iter().zip(&point).all(is_within)
            && self.program.rows.iter().all(|it| self.program.holds(it, &point)))
        .then_some(point)
    }

    /// The arcs of the cheapest path among those that agree with the 0/1 variables of the master problem.
    fn best_path(&self, flow: &Flow, values: &[Option<f64>]) -> Option<Vec<usize>> {
        let (columns, diagram) = (&flow.kind.blocks[0], &flow.diagram);
        let cost = |column: Column| match self.program.objective.zip(self.master.costs.as_ref()) {
            Some(((objective, is_maximum), row)) => {
                row.factor(column) / row.factor(objective) * if is_maximum { 1.0 } else { -1.0 }
            }
            None => 0.0,
        };
        // For each node: the disagreement and the cost of the way on from it, and its first arc.
        let mut best: Vec<Option<((i64, f64), usize)>> = vec![None; diagram.root + 1];
        best[0] = Some(((0, 0.0), 0));
        for (at, arc) in diagram.arcs.iter().enumerate() {
            let mut length = best[arc.to]?.0;
            for &(var, value) in &arc.values {
                length.0 += if flow.visible[&var] { 1 - 2 * values[columns[var] as usize]? as i64 } else { 0 };
                length.1 += cost(columns[var]) * value as f64;
            }
            best[arc.from] = best[arc.from].filter(|it| it.0 <= length).or(Some((length, at)));
        }
        let (mut path, mut node) = (Vec::new(), diagram.root);
        while node != 0 {
            path.push(best[node]?.1);
            node = diagram.arcs[best[node]?.1].to;
        }
        Some(path)
    }

    /// Searches for the integers that have no value, one group of connected ones at a time.
    fn completed(&self, values: &[Option<f64>]) -> Option<Vec<f64>> {
        let exact = self.program.rows.iter().filter(|it| self.program.is_exact(it));
        let rows: Vec<WholeRow> = exact.map(|row| whole(row, |it| it as usize)).collect();
        let is_within = |(it, value): (&Interval, &Option<f64>)| {
            value.is_none_or(|value| it.low - 1.0 <= value && value <= it.high + 1.0)
        };
        self.program.bounds.iter().zip(values).all(is_within).then_some(())?;
        let ends = |(it, value): (&Interval, &Option<f64>)| {
            value.map_or([it.low, it.high], |value| [value; 2]).map(|it| it as i64)
        };
        let rows = with_shifted(
            &rows,
            &self.program.bounds.iter().map(|it| [it.low as i64, it.high as i64]).collect::<Vec<_>>(),
        );
        let mut state = Propagator::new(&rows, self.program.bounds.iter().zip(values).map(ends).collect(), WORK);
        state.propagate().then_some(())?;
        let (mut is_seen, mut is_read) = (vec![false; values.len()], vec![false; rows.len()]);
        for start in (0..values.len()).filter(|it| !state.occurrences[*it].is_empty()).collect::<Vec<_>>() {
            let (mut group, mut next) = (Vec::new(), vec![start]);
            while let Some(var) = next.pop() {
                if !state.is_fixed(var) && !std::mem::replace(&mut is_seen[var], true) {
                    group.push(var);
                    let open = state.occurrences[var]
                        .iter()
                        .filter(|it| state.is_open(it.0) && !std::mem::replace(&mut is_read[it.0], true));
                    next.extend(open.flat_map(|it| &rows[it.0].terms).map(|it| it.0));
                }
            }
            group.sort_unstable();
            search(&mut state, &group)?;
        }
        let value = |column: usize| match self.program.bounds[column] {
            _ if !state.occurrences[column].is_empty() => state.bounds[column][0] as f64,
            Interval { low, high } => values[column].unwrap_or(0.0_f64.clamp(low, high)),
        };
        Some((0..values.len()).map(value).collect())
    }
}

/// Takes one unit of an integer flow.
fn next_path(flow: &Flow, amounts: &mut [Option<f64>]) -> Option<Vec<usize>> {
    let (arcs, mut path, mut node) = (&flow.diagram.arcs, Vec::new(), flow.diagram.root);
    while node != 0 {
        let leaving = (arcs.partition_point(|it| it.from < node)..arcs.len()).take_while(|at| arcs[*at].from == node);
        let at = leaving.into_iter().find(|at| amounts[*at] >= Some(1.0))?;
        *amounts[at].as_mut()? -= 1.0;
        path.push(at);
        node = arcs[at].to;
    }
    Some(path)
}

/// Fixes these variables, by depth-first search.
fn search(state: &mut Propagator<'_>, variables: &[usize]) -> Option<()> {
    // For each decision: its place among the variables, its value, and the trail's length before it.
    let (mut decisions, mut from) = (Vec::new(), 0);
    while let Some(at) = (from..variables.len()).find(|at| !state.is_fixed(variables[*at])) {
        let mut decision = (at, state.bounds[variables[at]][0], state.trail.len());
        while decision.1 > state.bounds[variables[decision.0]][1] || !state.assign(variables[decision.0], decision.1) {
            state.undo(decision.2);
            if decision.1 >= state.bounds[variables[decision.0]][1] {
                decision = decisions.pop().filter(|_| state.work <= state.allowed)?;
                state.undo(decision.2);
            }
            (state.work <= state.allowed).then_some(())?;
            decision.1 += 1;
        }
        decisions.push(decision);
        from = decision.0 + 1;
    }
    Some(())
}
