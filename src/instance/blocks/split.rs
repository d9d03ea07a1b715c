//! Makes a block of the integer rows with one label, and finds which blocks are alike.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Blocks;
use crate::instance::program::{Column, Program, Row};
use crate::instance::propagation::{WholeRow, whole};
use crate::instance::terms::Tag;

/// A diagram's search goes as deep as its block has variables.
pub const MOST_VARIABLES: usize = 3000;

/// What a variable of a block is to the other rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    Hidden,
    Visible,
    /// Visible, and never worse for being low, or high.
    Low,
    High,
}

/// A block by itself. Those of one shape have one diagram.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Shape {
    pub bounds: Vec<[i64; 2]>,
    pub roles: Vec<Role>,
    pub rows: Vec<WholeRow>,
}

/// For each variable of a shape, where it stands in the model: its position and array if it is a seed, and its column.
pub type Hints = Vec<(Option<(usize, usize)>, Column)>;

/// Blocks of one shape that also have the same factors in all other rows.
#[derive(Clone, Debug)]
pub struct Kind {
    pub shape: usize,
    /// For each block, the columns of the shape's variables.
    pub blocks: Vec<Vec<Column>>,
}

pub struct Split {
    pub program: Arc<Program>,
    /// The row of the costs.
    pub costs: Option<usize>,
    /// The rows of no block, and each column's factors in them.
    pub master: Vec<usize>,
    pub factors: Vec<Vec<(usize, f64)>>,
    /// Whether a column belongs to one block.
    pub is_own: Vec<bool>,
    pub shapes: Vec<(Shape, Hints)>,
    pub kinds: Vec<Kind>,
    /// Those of the blocks' rows.
    pub nonzeros: usize,
}

impl Split {
    /// A block leaves out the rows that span more than this share of its positions.
    pub fn new(program: Arc<Program>, costs: Option<usize>, tags: &[Tag], span: f64) -> Option<Self> {
        let mut tags = tags.to_vec();
        program.objective.iter().for_each(|it| tags[it.0 as usize] = Tag::Shared);
        let position = |column: usize| if let Tag::Own { position, .. } = tags[column] { Some(position) } else { None };
        let reach = ((0..tags.len()).filter_map(position).max()? as f64 * span).max(2.0);
        let (mut blocks, mut master) = (BTreeMap::<i64, (Vec<&Row>, BTreeSet<Column>)>::new(), Vec::new());
        for (at, row) in program.rows.iter().enumerate().filter(|it| !it.1.terms.is_empty()) {
            let (label, positions) =
                (row.columns().find_map(|it| tags[it].label()), row.columns().filter_map(position));
            let fits = |column: usize| tags[column].label().map_or(program.is_flag(column), |own| Some(own) == label);
            let width = positions.clone().max().unwrap_or(0) - positions.min().unwrap_or(0);
            match label.filter(|_| {
                Some(at) != costs && width as f64 <= reach && row.columns().all(fits) && program.is_exact(row)
            }) {
                Some(label) => {
                    let (rows, columns) = blocks.entry(label).or_default();
                    rows.push(row);
                    columns.extend(row.terms.iter().map(|it| it.0));
                }
                None => master.push(at),
            }
        }
        let mut factors = vec![Vec::new(); tags.len()];
        master
            .iter()
            .for_each(|at| program.rows[*at].terms.iter().for_each(|it| factors[it.0 as usize].push((*at, it.1))));
        for (column, tag) in tags.iter().enumerate().filter(|it| program.is_flag(it.0) && !factors[it.0].is_empty()) {
            if let Some((_, columns)) = tag.label().and_then(|it| blocks.get_mut(&it)) {
                columns.insert(column as Column);
            }
        }
        (blocks.len() >= 2 && blocks.values().all(|it| it.1.len() <= MOST_VARIABLES)).then_some(())?;
        let mut is_own = vec![false; tags.len()];
        blocks.values().flat_map(|it| &it.1).for_each(|it| is_own[*it as usize] = tags[*it as usize].label().is_some());
        let nonzeros = blocks.values().flat_map(|it| &it.0).map(|it| it.terms.len()).sum();
        let (shapes, kinds) = Default::default();
        let mut split = Split { program: program.clone(), costs, master, factors, is_own, shapes, kinds, nonzeros };
        split.classify(blocks.into_values(), &tags);
        Some(split)
    }

    fn classify<'r>(&mut self, blocks: impl Iterator<Item = (Vec<&'r Row>, BTreeSet<Column>)>, tags: &[Tag]) {
        let (mut shapes, mut kinds) = (FxHashMap::default(), FxHashMap::default());
        let seed = |column: Column| match tags[column as usize] {
            Tag::Own { position, array, .. } => array.map(|it| (position, it)),
            _ => None,
        };
        for (number, (rows, columns)) in blocks.enumerate() {
            let columns = self.in_order(&rows, columns.into_iter().collect(), seed);
            let places: FxHashMap<Column, usize> = columns.iter().copied().zip(0..).collect();
            let rows: BTreeSet<WholeRow> = rows.iter().map(|row| whole(row, |it| places[&it])).collect();
            let (bounds, roles) = columns.iter().map(|it| (self.bounds(*it), self.role(*it))).unzip();
            let shape =
                *shapes.entry(Shape { bounds, roles, rows: rows.into_iter().collect() }).or_insert_with_key(|shape| {
                    self.shapes.push((shape.clone(), columns.iter().map(|it| (seed(*it), *it)).collect()));
                    self.shapes.len() - 1
                });
            let outside =
                |it: &Column| self.factors[*it as usize].iter().map(|it| (it.0, it.1.to_bits())).collect::<Vec<_>>();
            // Blocks that share a variable must agree on it, which one flow for all would not say.
            let alone = columns.iter().any(|it| !self.is_own[*it as usize]).then_some(number);
            let kind =
                *kinds.entry((shape, alone, columns.iter().map(outside).collect::<Vec<_>>())).or_insert_with(|| {
                    self.kinds.push(Kind { shape, blocks: Vec::new() });
                    self.kinds.len() - 1
                });
            self.kinds[kind].blocks.push(columns);
        }
    }

    fn bounds(&self, column: Column) -> [i64; 2] {
        let bounds = self.program.bounds[column as usize];
        [bounds.low as i64, bounds.high as i64]
    }

    fn role(&self, column: Column) -> Role {
        let wish = |&(at, factor): &(usize, f64)| {
            let row = &self.program.rows[at];
            let harm = match self.program.objective.filter(|_| Some(at) == self.costs) {
                Some((objective, is_maximum)) => factor / row.factor(objective) * if is_maximum { 1.0 } else { -1.0 },
                None if row.equality => return Role::Visible,
                None => factor,
            };
            if harm > 0.0 { Role::Low } else { Role::High }
        };
        let wishes = self.factors[column as usize].iter().map(wish);
        let role = wishes.reduce(|a, b| if a == b { a } else { Role::Visible }).unwrap_or(Role::Hidden);
        if self.is_own[column as usize] { role } else { Role::Visible }
    }

    /// An order that is the same for blocks that are alike, by colour refinement. If it is not, they only count as different.
    fn in_order(
        &self,
        rows: &[&Row],
        mut columns: Vec<Column>,
        seed: impl Fn(Column) -> Option<(usize, usize)>,
    ) -> Vec<Column> {
        let start = |it: Column| (self.bounds(it), self.role(it), seed(it), (!self.is_own[it as usize]).then_some(it));
        let mut colours: FxHashMap<Column, u64> =
            columns.iter().map(|it| (*it, FxBuildHasher.hash_one(start(*it)))).collect();
        let mixed =
            |colour: u64, factor: f64| crate::instance::symbols::mix(colour ^ (factor.abs() as u64).rotate_left(32));
        for _ in 0..3 {
            let mut next = colours.clone();
            for row in rows {
                let own = row
                    .terms
                    .iter()
                    .fold(row.constant.abs() as u64, |sum, it| sum.wrapping_add(mixed(colours[&it.0], it.1)));
                for &(column, factor) in &row.terms {
                    next.entry(column).and_modify(|sum| *sum = sum.wrapping_add(mixed(own, factor)));
                }
            }
            colours = next;
        }
        columns.sort_by_key(|it| colours[it]);
        columns
    }

    pub fn size(&self) -> Blocks {
        Blocks { count: self.kinds.iter().map(|it| it.blocks.len()).sum(), kinds: self.kinds.len(), arcs: 0 }
    }

    /// Whether the blocks hold much of the model, and are more than the network rows that are their own hull.
    pub fn may_tighten(&self) -> bool {
        let is_network = |(shape, _): &(Shape, Hints)| {
            let (mut counts, mut terms) = (vec![0; shape.bounds.len()], shape.rows.iter().flat_map(|it| &it.terms));
            terms.all(|&(var, factor)| {
                counts[var] += 1;
                factor.abs() == 1 && counts[var] <= 2
            })
        };
        let outside: usize = self.master.iter().map(|at| self.program.rows[*at].terms.len()).sum();
        self.program.objective.is_some() && 2 * self.nonzeros >= outside && !self.shapes.iter().all(is_network)
    }
}
