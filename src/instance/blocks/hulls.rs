//! The hull of a constraint that asks for it, or of each block of a term, added to the model as it is.
//!
//! All solutions stay, and none has to be mapped back. A row goes only where the flow says all that it said.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::diagram::{Budget, Diagram, ORDERS};
use super::split::{Hints, MOST_VARIABLES, Role, Shape};
use super::{WORK, WORK_OF_ONE, smallest};
use crate::instance::extend::Extension;
use crate::instance::finding::{Finding, counted};
use crate::instance::lex::head;
use crate::instance::model::{Interval, Model, annotations};
use crate::instance::passes::{Pass, Passed, Passes};
use crate::instance::program::{Column, Program};
use crate::instance::propagation::whole;
use crate::instance::restore;
use crate::instance::terms::{self, Encoding, HULL, Tag};

/// The arcs of one diagram, and of all flows.
const ARCS_OF_ONE: usize = 20_000;
const ARCS: usize = 200_000;

/// How the columns of a program hang together.
struct Survey {
    rows: Vec<Vec<usize>>,
    /// For a variable of the model and the columns of its encoding: that variable.
    owners: Vec<Option<Column>>,
    encodings: BTreeMap<Column, Encoding>,
    is_printed: Vec<bool>,
}

impl Survey {
    fn new(extension: &Extension<'_>) -> Option<Self> {
        let (program, is_declared) = (&extension.program, extension.is_declared());
        let mut owners: Vec<Option<Column>> =
            (0..).zip(is_declared).map(|(it, is_declared)| is_declared.then_some(it)).collect();
        let mut encodings =
            terms::encodings(program, owners.iter().flatten().copied().filter(|it| !program.is_flag(*it as usize)));
        encodings.iter().for_each(|(owner, all)| all.iter().for_each(|it| owners[it.1 as usize] = Some(*owner)));
        encodings.retain(|owner, all| all.iter().all(|it| owners[it.1 as usize] == Some(*owner)));
        let (mut is_printed, outputs) =
            (vec![false; owners.len()], restore::outputs(extension.model, &extension.columns)?);
        let shown = outputs.iter().flat_map(restore::Output::columns).chain(program.objective.map(|it| it.0));
        shown.for_each(|it| is_printed[it as usize] = true);
        Some(Survey { rows: program.occurrences(), owners, encodings, is_printed })
    }

    /// The one variable of the model that a row is about, as those of an encoding are.
    fn subject(&self, program: &Program, at: usize) -> Option<Column> {
        let mut owners = program.rows[at].columns().map(|it| self.owners[it]);
        owners.next()?.filter(|first| owners.all(|it| it == Some(*first)))
    }

    /// MiniZinc leaves the annotation off the rows of a total function. They are found through the introduced columns.
    fn completed(&self, program: &Program, tagged: Vec<usize>, is_free: &[bool]) -> BTreeSet<usize> {
        let (mut rows, mut seen, mut open) = (BTreeSet::from_iter(tagged.iter().copied()), BTreeSet::new(), tagged);
        while let Some(at) = open.pop().filter(|_| seen.len() <= MOST_VARIABLES) {
            for column in program.rows[at].columns().filter(|it| self.owners[*it].is_none() && seen.insert(*it)) {
                open.extend(self.rows[column].iter().filter(|it| is_free[**it] && rows.insert(**it)));
            }
        }
        rows
    }
}

/// The rows of each constraint that asks for its hull.
fn of_constraints(extension: &Extension<'_>, survey: &Survey) -> Vec<BTreeSet<usize>> {
    let (program, mut tagged) = (&extension.program, BTreeMap::<&str, Vec<usize>>::new());
    let has_objective = |at: usize| program.objective.is_some_and(|it| program.rows[at].factor(it.0) != 0.0);
    let mut is_free: Vec<bool> =
        (0..program.rows.len()).map(|at| !has_objective(at) && program.is_exact(&program.rows[at])).collect();
    for (at, origin) in program.origins.iter().enumerate() {
        for key in annotations(extension.model.constraints[*origin].annotations).filter(|it| head(it) == HULL) {
            tagged.entry(key).or_default().push(at);
            is_free[at] = false;
        }
    }
    tagged.into_values().map(|rows| survey.completed(program, rows, &is_free)).collect()
}

/// The integer rows of each value of the marked term.
fn of_term(program: &Program, marks: &[terms::Mark]) -> Vec<BTreeSet<usize>> {
    let blocks = terms::blocks(program, marks).flat_map(|(_, blocks): (Vec<Tag>, _)| blocks);
    blocks.map(|rows| rows.into_iter().filter(|at| program.is_exact(&program.rows[*at])).collect()).collect()
}

/// Some rows, with the encodings of their variables.
struct Block {
    columns: Vec<Column>,
    shape: Shape,
    hints: Hints,
    /// The rows that the flow takes the place of.
    replaced: Vec<usize>,
}

impl Block {
    fn new(program: &Program, survey: &Survey, mut rows: BTreeSet<usize>) -> Option<Self> {
        let columns =
            |rows: &BTreeSet<usize>| BTreeSet::from_iter(rows.iter().flat_map(|at| program.rows[*at].columns()));
        let owners: BTreeSet<Column> = columns(&rows).into_iter().filter_map(|it| survey.owners[it]).collect();
        let options = owners.iter().flat_map(|it| survey.encodings.get(it)).flatten();
        let encodes = |at: &&usize| program.rows[**at].equality && survey.subject(program, **at).is_some();
        rows.extend(options.flat_map(|it| &survey.rows[it.1 as usize]).filter(encodes));
        let columns: Vec<Column> = columns(&rows).into_iter().map(|it| it as Column).collect();
        (columns.len() <= MOST_VARIABLES && rows.iter().all(|at| program.is_exact(&program.rows[*at]))).then_some(())?;
        let role = |column: &Column| {
            let at = *column as usize;
            let is_inner = survey.owners[at].is_none()
                && !survey.is_printed[at]
                && survey.rows[at].iter().all(|it| rows.contains(it));
            // The rows of an encoding stay, and tie the variable to its options.
            if is_inner || survey.encodings.contains_key(column) { Role::Hidden } else { Role::Visible }
        };
        let local = |column: Column| columns.partition_point(|it| *it < column);
        let shape = Shape {
            bounds: columns
                .iter()
                .map(|it| program.bounds[*it as usize])
                .map(|it| [it.low as i64, it.high as i64])
                .collect(),
            roles: columns.iter().map(role).collect(),
            rows: rows.iter().map(|at| whole(&program.rows[*at], local)).collect(),
        };
        let seed = |column: Column| (survey.owners[column as usize] == Some(column)).then(|| (local(column), 0));
        let hints = columns.iter().map(|it| (seed(*it), *it)).collect();
        let replaced = rows.into_iter().filter(|at| survey.subject(program, *at).is_none()).collect();
        Some(Block { columns, shape, hints, replaced })
    }

    /// A 0/1 point of a hull is one of its solutions. Any other needs a flow in integers.
    fn add_flow(&self, diagram: &Diagram, extension: &mut Extension<'_>, solves_lps: bool) {
        let visible = (0..self.columns.len()).filter(|var| self.shape.roles[*var] == Role::Visible);
        let is_integer =
            !solves_lps || visible.clone().any(|var| !extension.program.is_flag(self.columns[var] as usize));
        let mut links: BTreeMap<usize, Vec<(Column, f64)>> =
            visible.map(|var| (var, vec![(self.columns[var], -1.0)])).collect();
        let mut nodes = BTreeMap::from([(diagram.root, Vec::new())]);
        for arc in &diagram.arcs {
            let flow = extension.program.add_column(Interval::FLAG, is_integer);
            nodes.entry(arc.from).or_default().push((flow, 1.0));
            nodes.entry(arc.to).or_default().push((flow, -1.0));
            arc.values.iter().for_each(|it| links.entry(it.0).or_default().push((flow, it.1 as f64)));
        }
        for (node, terms) in nodes.into_iter().filter(|it| it.0 != 0) {
            extension.add(terms, f64::from(node == diagram.root), true);
        }
        links.into_values().for_each(|terms| extension.add(terms, 0.0, true));
    }
}

pub fn add(model: &Model<'_>, passes: &Passes, passed: &mut Passed) -> Option<String> {
    let mut extension = Extension::new(model)?;
    let (survey, marks) = (Survey::new(&extension)?, terms::marks(model, &extension.columns)?);
    let mut groups = of_constraints(&extension, &survey);
    groups.extend(passes.names_term.then(|| of_term(&extension.program, &marks)).into_iter().flatten());
    let blocks: Vec<Option<Block>> =
        groups.into_iter().filter(|it| !it.is_empty()).map(|it| Block::new(&extension.program, &survey, it)).collect();
    let (mut known, mut orders, mut work) =
        (FxHashMap::<&Shape, Option<Arc<Diagram>>>::default(), ORDERS.to_vec(), WORK);
    let (mut count, mut arcs, mut picture, program) = (0, 0, None, extension.program.clone());
    let mut uses = vec![0; program.rows.len()];
    blocks.iter().flatten().flat_map(|it| &it.replaced).for_each(|at| uses[*at] += 1);
    for block in blocks.iter().flatten() {
        let budget = Budget { work: WORK_OF_ONE, arcs: ARCS_OF_ONE };
        let build = || smallest(&block.shape, &block.hints, &mut orders, budget, &mut work).map(Arc::new);
        let Some(diagram) =
            known.entry(&block.shape).or_insert_with(build).clone().filter(|it| arcs + it.arcs.len() <= ARCS)
        else {
            continue;
        };
        block.add_flow(&diagram, &mut extension, passes.solves_lps);
        // Two flows would not agree on the hidden columns of a row that they share.
        if block.replaced.iter().all(|at| uses[*at] == 1) {
            extension.dropped.extend(&block.replaced);
        }
        (count, arcs) = (count + 1, arcs + diagram.arcs.len());
        picture = picture.or_else(|| diagram.picture(&block.columns, || terms::names(&program, &marks)));
    }
    if count < blocks.len() {
        let text = format!(
            "the rows of {} stay, for floats or since a diagram is past its budget",
            counted(blocks.len() - count, "block")
        );
        passed.findings.push(Finding::new(Pass::Hulls, text));
    }
    let text = format!(
        "`howmuch block path(node, arc)` is a flow on {} for {}",
        counted(arcs, "arc"),
        counted(count, "block")
    );
    passed.findings.extend((count > 0).then(|| Finding { picture, ..Finding::new(Pass::Hulls, text) }));
    (count > 0).then(|| extension.flatzinc())
}
