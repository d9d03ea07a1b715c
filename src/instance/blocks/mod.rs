//! The hull of each block of a term: Dantzig–Wolfe reformulation, with the columns in decision diagrams.
//!
//! [`terms`] labels the variables, and [`split`] makes a block of the rows with one label. Its [`diagram`] has its
//! solutions as paths, and the [`master`] problem has a flow through that, one for all blocks that are alike.
//! Labels are only a guess: any split keeps the optimum. [`paths`] checks each solution against the original rows.
//! Where all solutions must stay, [`hulls`] adds the flows to the model as it is.

mod clauses;
mod comparisons;
mod diagram;
pub(super) mod hulls;
mod master;
mod parallel;
mod paths;
mod presolve;
mod split;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::sync::{Arc, Mutex, PoisonError};

use self::diagram::{Budget, Diagram, ORDERS, Order};
use self::master::Master;
use self::paths::Paths;
use self::split::{Hints, Shape, Split};
use super::finding::{Finding, counted};
use super::model::Model;
use super::passes::{Pass, Passed, Passes};
use super::program::Program;
use super::restore::{self, Restorer};
use super::terms::{self, Mark};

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

/// The master problem, and how many blocks the best split had that was past its budget.
type Found = (Option<Arc<Master>>, Option<usize>);

/// The rows, their marks, whether the backend solves LPs, and the result.
type Search = (Program, Vec<Mark>, bool, Found);

/// A run flattens its model again after the trial, and gets the same rows.
static LAST: Mutex<Option<Search>> = Mutex::new(None);

/// New FlatZinc. `None` if the model is not linear, or has no blocks within the budget.
pub(super) fn reformulate(model: &Model<'_>, passes: &Passes, passed: &mut Passed) -> Option<String> {
    let (program, columns) = Program::read(model)?;
    let (marks, outputs) = (terms::marks(model, &columns)?, restore::outputs(model, &columns)?);
    let last = || LAST.lock().unwrap_or_else(PoisonError::into_inner);
    let known = last()
        .as_ref()
        .filter(|it| (&it.0, &it.1, it.2) == (&program, &marks, passes.solves_lps))
        .map(|it| it.3.clone());
    let (master, too_large) = known.unwrap_or_else(|| best(&program, &marks, passes));
    *last() = Some((program.clone(), marks.clone(), passes.solves_lps, (master.clone(), too_large)));
    let past_budget =
        |count: usize| format!("{count} blocks keep some or all of their rows, since a diagram is past its budget");
    passed.findings.extend(too_large.map(|it| Finding::new(Pass::Blocks, past_budget(it))));
    let master = master?;
    let Blocks { count, kinds, arcs } = master.blocks;
    let arcs = counted(arcs, "arc");
    let mut text = match kinds == count {
        true => format!("{count} blocks each get a flow, `howmuch block path(node, arc)`, on {arcs} in all"),
        false => {
            format!(
                "{count} blocks of {} are counted by `howmany block path(node, arc)` on {arcs}",
                counted(kinds, "kind")
            )
        }
    };
    for flow in master.flows.iter().filter(|it| it.kind.blocks.len() > 1 && kinds > 1).take(8) {
        text += &format!("; {} are alike, on {}", flow.kind.blocks.len(), counted(flow.diagram.arcs.len(), "arc"));
    }
    let smallest = master.flows.iter().min_by_key(|it| it.diagram.arcs.len());
    let picture = smallest.and_then(|it| it.diagram.picture(&it.kind.blocks[0], || terms::names(&program, &marks)));
    passed.findings.push(Finding { picture, ..Finding::new(Pass::Blocks, text) });
    let paths = Paths { program, master: master.clone() };
    let way = Box::new(move |values| paths.point(values));
    passed.restorer = Some(Restorer::new(&master.program, master.printed.clone(), outputs, way));
    passed.blocks = Some(master.blocks);
    Some(master.flatzinc())
}

/// Terms whose blocks are alike come first, and then those whose blocks hold the most.
fn best(program: &Program, marks: &[Mark], passes: &Passes) -> Found {
    let encodings = terms::encodings(program, terms::valued(marks));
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
    splits.retain(|it| it.size().are_counted() || passes.solves_lps && (passes.names_term || it.may_tighten()));
    splits.sort_by_key(|it| (!it.size().are_counted(), Reverse(it.nonzeros)));
    let (mut work, mut too_large) = (WORK, None);
    for split in splits {
        let master = diagrams(&split, &mut work).map(|it| Master::new(&split, it, passes.solves_lps));
        let is_small = |it: &Master| it.program.nonzeros() <= GROWTH * program.nonzeros();
        match master.filter(|it| it.blocks.are_counted() || passes.names_term || is_small(it)) {
            Some(master) => return (Some(Arc::new(master)), too_large),
            None => too_large = too_large.or(Some(split.size().count)),
        }
    }
    (None, too_large)
}

/// One for each shape. The first tries each order of the variables, and the others take the best.
fn diagrams(split: &Split, work: &mut usize) -> Option<Vec<Arc<Diagram>>> {
    let is_counted = split.size().are_counted();
    let (mut arcs, mut kinds) = (if is_counted { COUNTED_ARCS } else { LISTED_ARCS }, split.kinds.len());
    let (mut all, mut orders) = (Vec::new(), ORDERS.to_vec());
    for (at, (shape, hints)) in split.shapes.iter().enumerate() {
        let uses = split.kinds.iter().filter(|it| it.shape == at).count();
        let share = (2 * arcs / kinds).min(arcs / uses);
        let allowed = if is_counted { WORK_OF_ONE / split.shapes.len() } else { WORK_OF_ONE / 2 / kinds.max(8) };
        let best = smallest(shape, hints, &mut orders, Budget { work: allowed, arcs: share }, work)?;
        (arcs, kinds) = (arcs - best.arcs.len() * uses, kinds - uses);
        all.push(Arc::new(best));
    }
    Some(all)
}

/// Tries these orders, and leaves the best of them. It takes what it spends from `work`.
fn smallest(
    shape: &Shape,
    hints: &Hints,
    orders: &mut Vec<Order>,
    budget: Budget,
    work: &mut usize,
) -> Option<Diagram> {
    let (mut best, mut tried, mut allowed) = (None, Vec::new(), budget.work);
    for order in orders.clone() {
        let variables = order.of(shape, hints);
        if tried.contains(&variables) {
            continue;
        }
        let most = best.as_ref().map_or(budget.arcs, |it: &Diagram| it.arcs.len() * 9 / 10);
        let (diagram, spent) = Diagram::build(shape, &variables, Budget { work: allowed.min(*work), arcs: most });
        *work = work.saturating_sub(spent);
        // Another order seldom saves a block, and a better one takes little more work.
        allowed =
            if diagram.is_some() { allowed.min(2 * spent).min(WORK_OF_ONE / 16) } else { allowed.min(WORK_OF_ONE / 8) };
        if diagram.is_some() {
            (best, *orders) = (diagram, vec![order]);
        }
        tried.push(variables);
    }
    best
}
