//! The rows of no block, with a flow through a diagram for each kind of block.
//!
//! One block whose variables in those rows are all 0/1 keeps them, and its flow is continuous: a 0/1 point of a hull
//! is one of its solutions. Any other flow is an integer, and stands for the variables in those rows.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Blocks;
use super::diagram::Diagram;
use super::parallel;
use super::split::{Kind, Role, Split};
use crate::instance::extend::{is_whole, written};
use crate::instance::measure::float;
use crate::instance::model::Interval;
use crate::instance::program::{Column, Program, Row};
use crate::instance::restore::printing;

pub struct Flow {
    pub kind: Kind,
    pub diagram: Arc<Diagram>,
    /// The visible variables of its shape, and whether each is a column of the master problem too.
    pub visible: BTreeMap<usize, bool>,
    /// The column of its first arc, if it is an integer.
    pub first: Option<usize>,
}

pub struct Master {
    /// It has the columns of the split program, some of them unused, and then those of the arcs.
    pub program: Program,
    pub flows: Vec<Flow>,
    /// The row that defines the objective, on the columns of the split program.
    pub costs: Option<Row>,
    /// The columns whose values a solution must show: the integers, and the floats.
    pub printed: [Vec<Column>; 2],
    pub blocks: Blocks,
}

impl Master {
    /// `has_floats` says whether the solver takes continuous flows.
    pub fn new(split: &Split, diagrams: Vec<Arc<Diagram>>, has_floats: bool) -> Self {
        let mut program = Program { rows: Vec::new(), origins: Vec::new(), ..Program::clone(&split.program) };
        let (mut rows, mut flows) = (BTreeMap::<usize, Vec<(Column, f64)>>::new(), Vec::new());
        let mut is_kept: Vec<bool> = split.is_own.iter().map(|it| !it).collect();
        for kind in &split.kinds {
            let (diagram, columns, count) = (diagrams[kind.shape].clone(), &kind.blocks[0], kind.blocks.len() as f64);
            let column = |var: usize| columns[var] as usize;
            let visible = || (0..columns.len()).filter(|var| split.shapes[kind.shape].0.roles[*var] != Role::Hidden);
            let is_bound = |var: usize| split.factors[column(var)].iter().any(|it| Some(it.0) != split.costs);
            let is_continuous =
                has_floats && count == 1.0 && visible().all(|var| !is_bound(var) || program.is_flag(column(var)));
            let visible: BTreeMap<usize, bool> =
                visible().map(|var| (var, is_kept[column(var)] || is_continuous && is_bound(var))).collect();
            let kept = || visible.iter().filter(|it| *it.1).map(|it| *it.0);
            kept().for_each(|var| is_kept[column(var)] = true);
            let mut links: BTreeMap<usize, Vec<(Column, f64)>> =
                kept().map(|var| (var, vec![(columns[var], -1.0)])).collect();
            let (first, mut nodes) = (program.bounds.len(), BTreeMap::from([(diagram.root, Vec::new())]));
            for arc in &diagram.arcs {
                let flow = program.add_column(Interval { low: 0.0, high: count }, !is_continuous);
                nodes.entry(arc.from).or_default().push((flow, 1.0));
                nodes.entry(arc.to).or_default().push((flow, -1.0));
                for &(var, value) in &arc.values {
                    match links.get_mut(&var) {
                        Some(link) => link.push((flow, value as f64)),
                        None => split.factors[column(var)]
                            .iter()
                            .for_each(|it| rows.entry(it.0).or_default().push((flow, it.1 * value as f64))),
                    }
                }
            }
            let supply = |node: usize| if node == diagram.root { count } else { 0.0 };
            program.rows.extend(
                nodes.into_iter().filter(|it| it.0 != 0).map(|(node, terms)| Row::new(terms, supply(node), true)),
            );
            program.rows.extend(links.into_values().map(|terms| Row::new(terms, 0.0, true)));
            flows.push(Flow { kind: kind.clone(), diagram, visible, first: (!is_continuous).then_some(first) });
        }
        for at in &split.master {
            let Row { terms, constant, equality } = &split.program.rows[*at];
            let terms =
                terms.iter().copied().filter(|it| is_kept[it.0 as usize]).chain(rows.remove(at).unwrap_or_default());
            program.rows.push(Row::new(terms, *constant, *equality));
        }
        parallel::join(&mut program);
        let mut is_used = vec![false; program.bounds.len()];
        let objective = program.objective.map(|it| it.0 as usize);
        program.rows.iter().flat_map(Row::columns).chain(objective).for_each(|it| is_used[it] = true);
        // A column may cancel out of all rows, and must still have the value that its rows had.
        split.master.iter().flat_map(|at| split.program.rows[*at].columns()).for_each(|it| is_used[it] |= is_kept[it]);
        let printed = [true, false].map(|is_integer| {
            let is_printed = |it: &usize| {
                is_used[*it] && program.is_integer[*it] == is_integer && (is_integer || *it < is_kept.len())
            };
            (0..is_used.len()).filter(is_printed).map(|it| it as Column).collect()
        });
        let blocks = Blocks { arcs: flows.iter().map(|it| it.diagram.arcs.len()).sum(), ..split.size() };
        Master { program, flows, costs: split.costs.map(|at| split.program.rows[at].clone()), printed, blocks }
    }

    pub fn flatzinc(&self) -> String {
        let (program, mut text) = (&self.program, String::new());
        let mut needs_float = vec![false; program.bounds.len()];
        let in_floats = program.rows.iter().filter(|it| !is_whole(it, program)).flat_map(Row::columns);
        in_floats.chain(self.printed[1].iter().map(|it| *it as usize)).for_each(|it| needs_float[it] = true);
        let (floats, mut rows) = ((0..needs_float.len()).filter(|it| needs_float[*it]), String::new());
        let declared = self.printed[0].iter().map(|it| (*it as usize, "int")).chain(floats.map(|it| (it, "float")));
        for (column, kind) in declared {
            let (Interval { low, high }, name) = (program.bounds[column], format!("{}{column}", &kind[..1]));
            let number = |value: f64| if kind == "int" { value.to_string() } else { float(value) };
            let is_bounded = low.is_finite() && high.is_finite();
            let domain = if is_bounded { format!("{}..{}", number(low), number(high)) } else { kind.to_owned() };
            let is_copy = kind == "float" && program.is_integer[column];
            text += &format!(
                "var {domain}: {name}{};\n",
                if is_copy { " :: var_is_introduced :: is_defined_var" } else { "" }
            );
            if is_copy {
                rows += &format!("constraint int2float(i{column},{name}) :: defines_var({name});\n");
            }
            for (sign, end) in [(-1.0, -low), (1.0, high)].into_iter().filter(|it| !is_bounded && it.1.is_finite()) {
                rows += &format!("constraint {kind}_lin_le([{}],[{name}],{});\n", number(sign), number(end));
            }
        }
        let name = |column: Column, is_integer: bool| format!("{}{column}", if is_integer { 'i' } else { 'f' });
        text += &printing(&self.printed, name);
        rows.extend(program.rows.iter().map(|row| written(row, program, name)));
        let goal = program.objective.map_or("satisfy".to_owned(), |(column, is_maximum)| {
            let letter = if program.is_integer[column as usize] { 'i' } else { 'f' };
            format!("{} {letter}{column}", if is_maximum { "maximize" } else { "minimize" })
        });
        format!("{text}{rows}solve {goal};\n")
    }
}
