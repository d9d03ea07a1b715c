//! Runs of one instance must not contradict each other, whatever their variant, backend or seed.

use super::record::{Figures, Record, Status};

/// How far two float objectives may lie apart, relative to their size. Solvers' own tolerances are below it.
const TOLERANCE: f64 = 1e-5;

pub fn is_same(one: f64, other: f64) -> bool {
    let are_whole: bool = one.fract() == 0.0 && other.fract() == 0.0;
    if are_whole { one == other } else { (one - other).abs() <= TOLERANCE * one.abs().max(other.abs()).max(1.0) }
}

/// Whether what `other` found shows that what `claim` proved is wrong.
fn refutes(other: &Figures, claim: &Figures) -> bool {
    match (claim.status, claim.objective.zip(other.objective)) {
        (Status::Infeasible, _) => {
            other.objective.is_some() || matches!(other.status, Status::Satisfied | Status::Optimal)
        }
        (Status::Optimal, Some((optimum, found))) => {
            let is_better = claim.goal.is_some_and(|goal| goal.cost(found) < goal.cost(optimum));
            !is_same(optimum, found) && (is_better || other.status == Status::Optimal)
        }
        (Status::Optimal, None) => other.status == Status::Unbounded,
        _ => false,
    }
}

fn describe(Record { run, figures, .. }: &Record) -> String {
    let finding: String = match (figures.status, figures.objective) {
        (Status::Optimal, Some(objective)) => format!("proves the optimum {objective}"),
        (Status::Infeasible, _) => "proves that there is no solution".to_owned(),
        (Status::Unbounded, _) => "proves that there is no optimum".to_owned(),
        (_, Some(objective)) => format!("finds a solution with objective {objective}"),
        (_, None) => "finds a solution".to_owned(),
    };
    format!("{} on {} {finding}", run.variant.name(), run.solver)
}

/// One contradiction among the records of an instance, if there is any.
pub fn disagreement(records: &[&Record]) -> Option<String> {
    records.iter().find_map(|claim| {
        let other = records.iter().find(|other| refutes(&other.figures, &claim.figures))?;
        Some(format!("{}, but {}", describe(claim), describe(other)))
    })
}
