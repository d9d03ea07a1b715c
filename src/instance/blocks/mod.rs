//! The hull of each block of a term: Dantzig–Wolfe reformulation, with the columns in decision diagrams.
//!
//! [`terms`] labels the variables, and [`split`] makes a block of the rows with one label. Its [`diagram`] has its
//! solutions as paths, and the [`master`] problem has a flow through that, one for all blocks that are alike.
//! Labels are only a guess: any split keeps the optimum. [`restore`] checks each solution against the original rows.

mod clauses;
mod comparisons;
mod diagram;
mod master;
mod presolve;
mod program;
mod propagation;
mod restore;
mod split;
mod terms;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::sync::{Arc, Mutex, PoisonError};

use self::diagram::{Budget, Diagram, ORDERS};
use self::master::Master;
use self::program::Program;
pub use self::restore::Restorer;
use self::split::Split;
use self::terms::Mark;
pub use self::terms::{MARKER, without_marks};
use super::model::Model;

/// The terms of rows that all diagrams together may visit, and one alone.
const WORK: usize = 160_000_000;
const WORK_OF_ONE: usize = 80_000_000;
/// The arcs that all diagrams may have, if blocks are counted and if they are not.
const COUNTED_ARCS: usize = 40_000;
const LISTED_ARCS: usize = 15_000;
/// How many times larger a model may get whose blocks are not counted.
const GROWTH: usize = 3;
/// A block that is too large keeps only the rows that span this share of it.
const SPANS: [f64; 2] = [1.0, 0.2];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Blocks {
    pub count: usize,
    pub kinds: usize,
    pub arcs: usize,
}

impl Blocks {
    /// Whether so many are alike that much symmetry is gone.
    pub fn are_counted(self) -> bool {
        2 * self.kinds <= self.count
    }
}

type Solved = (Program, Vec<Mark>, Option<Arc<Master>>);

/// A run flattens its model again after the trial, and gets the same rows.
static LAST: Mutex<Option<Solved>> = Mutex::new(None);

/// New FlatZinc, and the way back from its solutions. `None` if the model is not linear, or has no blocks within the budget.
pub fn reformulate(model: &Model<'_>) -> Option<(String, Blocks, Restorer)> {
    let (program, columns) = Program::read(model)?;
    let (marks, outputs) = (terms::marks(model, &columns)?, restore::outputs(model, &columns)?);
    let last = || LAST.lock().unwrap_or_else(PoisonError::into_inner);
    let known = last().as_ref().filter(|it| it.0 == program && it.1 == marks).map(|it| it.2.clone());
    let master = known.unwrap_or_else(|| best(&program, &marks).map(Arc::new));
    *last() = Some((program.clone(), marks, master.clone()));
    let master = master?;
    Some((master.flatzinc(), master.blocks, Restorer { program, master, outputs }))
}

/// Terms whose blocks are alike come first, and then those whose blocks hold the most.
fn best(program: &Program, marks: &[Mark]) -> Option<Master> {
    let encodings = terms::encodings(program, marks);
    let mut splits = Vec::new();
    for term in terms::all(marks) {
        let mut program = program.clone();
        let mut tags = terms::seeds(&program, marks, &encodings, term);
        comparisons::by_value(&mut program, &terms::of_values(marks, &encodings, term), &mut tags);
        clauses::resolve_chains(&mut program, &tags);
        terms::spread(&program, &mut tags);
        clauses::join_pairs(&mut program, &tags);
        let costs = presolve::simplify(&mut program);
        let (program, mut rows) = (Arc::new(program), usize::MAX);
        for span in SPANS {
            let split = Split::new(program.clone(), costs, &tags, span);
            splits.extend(split.filter(|it| std::mem::replace(&mut rows, it.nonzeros) != it.nonzeros));
        }
    }
    splits.retain(|it| it.size().are_counted() || it.may_tighten());
    splits.sort_by_key(|it| (!it.size().are_counted(), Reverse(it.nonzeros)));
    let mut work = WORK;
    let size = |program: &Program| program.rows.iter().map(|it| it.terms.len()).sum::<usize>();
    let mut masters = splits.into_iter().filter_map(|split| Some(Master::new(&split, diagrams(&split, &mut work)?)));
    masters.find(|it| it.blocks.are_counted() || size(&it.program) <= GROWTH * size(program))
}

/// One for each shape. The first tries each order of the variables, and the others take the best.
fn diagrams(split: &Split, work: &mut usize) -> Option<Vec<Arc<Diagram>>> {
    let is_counted = split.size().are_counted();
    let (mut arcs, mut kinds) = (if is_counted { COUNTED_ARCS } else { LISTED_ARCS }, split.kinds.len());
    let (mut all, mut orders) = (Vec::new(), ORDERS.to_vec());
    for (at, (shape, hints)) in split.shapes.iter().enumerate() {
        let uses = split.kinds.iter().filter(|it| it.shape == at).count();
        let share = (2 * arcs / kinds).min(arcs / uses);
        let mut allowed = if is_counted { WORK_OF_ONE / split.shapes.len() } else { WORK_OF_ONE / 2 / kinds.max(8) };
        let (mut best, mut tried) = (None, Vec::new());
        for order in orders.clone() {
            let variables = order.of(shape, hints);
            if tried.contains(&variables) {
                continue;
            }
            let most = best.as_ref().map_or(share, |it: &Diagram| it.arcs.len() * 9 / 10);
            let (diagram, spent) = Diagram::build(shape, &variables, Budget { work: allowed.min(*work), arcs: most });
            *work = work.saturating_sub(spent);
            // Another order seldom saves a block, and a better one takes little more work.
            allowed = if diagram.is_some() {
                allowed.min(2 * spent).min(WORK_OF_ONE / 16)
            } else {
                allowed.min(WORK_OF_ONE / 8)
            };
            if diagram.is_some() {
                (best, orders) = (diagram, vec![order]);
            }
            tried.push(variables);
        }
        let best = best?;
        (arcs, kinds) = (arcs - best.arcs.len() * uses, kinds - uses);
        all.push(Arc::new(best));
    }
    Some(all)
}
