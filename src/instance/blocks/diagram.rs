//! A block's solutions as the paths of a decision diagram, on its visible variables.
//!
//! It is found by depth-first search with propagation. Two nodes are one if their open domains and the remainders of
//! their open rows are equal (Uña, Gange, Schachte and Stuckey, 2019), or if they have the same arcs.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::split::{Hints, Role, Shape};
use crate::instance::finding::Picture;
use crate::instance::program::Column;
use crate::instance::propagation::{Propagator, with_shifted};
use crate::instance::symbols::mix;

/// A diagram with more arcs is not drawn.
const MOST_DRAWN: usize = 80;

/// The visible variables that an arc fixes at other values than 0.
pub type Values = Vec<(usize, i64)>;

/// An arc leads to a node with a lower number. Node 0 ends each path.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub values: Values,
}

#[derive(Debug)]
pub struct Diagram {
    /// In the order of their starts. There are none if the block has no solution.
    pub arcs: Vec<Edge>,
    pub root: usize,
}

pub struct Budget {
    pub work: usize,
    pub arcs: usize,
}

#[derive(Clone, Copy, Debug)]
pub enum Order {
    /// The user's variables by position, but those with many values last.
    Seeds,
    /// The visible 0/1 variables by their factors.
    Heaviest,
    Lightest,
    /// Those as the model makes them.
    Visible,
}

pub const ORDERS: [Order; 4] = [Order::Seeds, Order::Heaviest, Order::Lightest, Order::Visible];

impl Order {
    pub fn of(self, shape: &Shape, hints: &Hints) -> Vec<usize> {
        let mut weights = vec![0; hints.len()];
        shape.rows.iter().flat_map(|it| &it.terms).for_each(|it| weights[it.0] += it.1.abs());
        let mut variables: Vec<usize> = (0..hints.len()).collect();
        variables.sort_by_key(|&var| {
            let ((seed, column), width) = (hints[var], shape.bounds[var][1] - shape.bounds[var][0]);
            let (is_seed, is_flag) = (seed.is_some() && width <= 32, width <= 1 && shape.roles[var] != Role::Hidden);
            let (is_first, rank) = match self {
                Order::Seeds => (is_seed, 0),
                Order::Heaviest => (is_flag, -weights[var]),
                Order::Lightest => (is_flag, weights[var]),
                Order::Visible => (is_flag, column.into()),
            };
            (!is_first, if is_first { rank } else { 0 }, !is_seed, !is_flag, seed, width > 1, column)
        });
        variables
    }
}

struct Builder<'s> {
    shape: &'s Shape,
    order: &'s [usize],
    state: Propagator<'s>,
    /// For each state, by a hash of 128 bits: the values that all its solutions have, and its node. Or it has no solution.
    known: FxHashMap<[u64; 2], Option<(Values, usize)>>,
    numbers: FxHashMap<Vec<(Values, usize)>, usize>,
    arcs: Vec<Edge>,
    most_arcs: usize,
    is_needed: Vec<bool>,
}

impl Builder<'_> {
    fn is_spent(&self) -> bool {
        self.state.work > self.state.allowed || self.arcs.len() > self.most_arcs
    }

    /// Fixes the visible variables that no row minds, where one end is best. Gives the state, and the variable to branch on.
    fn settle(&mut self) -> ([u64; 2], Option<usize>) {
        let (state, mut key) = (&mut self.state, [1, 2]);
        let mut add = |word: u64| key = [mix(key[0] ^ word), mix(key[1].wrapping_add(word).rotate_left(29))];
        self.is_needed.fill(false);
        state.work += state.rows.len() / 4 + state.bounds.len() / 2;
        for at in 0..self.shape.rows.len() {
            if state.is_open(at) {
                let mut remainder = state.rows[at].constant;
                for &(var, factor) in &state.rows[at].terms {
                    if state.is_fixed(var) {
                        remainder -= factor * state.bounds[var][0]
                    } else {
                        self.is_needed[var] = true
                    }
                }
                state.work += state.rows[at].terms.len();
                [at as u64, remainder as u64].into_iter().for_each(&mut add);
            }
        }
        add(u64::MAX);
        let mut branch = None;
        for &var in self.order {
            let [low, high] = state.bounds[var];
            match self.shape.roles[var] {
                _ if low == high => {}
                Role::Hidden if !self.is_needed[var] => {}
                role @ (Role::Low | Role::High) if !self.is_needed[var] => {
                    state.assign(var, if role == Role::Low { low } else { high });
                }
                _ => {
                    [var as u64, low as u64, high as u64].into_iter().for_each(&mut add);
                    branch = branch.or(Some(var));
                }
            }
        }
        (key, branch)
    }

    /// The arc for what has happened since the trail had this length.
    fn arc(&mut self, length: usize) -> Option<(Values, usize)> {
        let (key, branch) = self.settle();
        let changed = self.state.trail[length..].iter().map(|it| it.0);
        let fixed = changed.filter(|var| self.shape.roles[*var] != Role::Hidden && self.state.is_fixed(*var));
        let mut values: Values = fixed.map(|var| (var, self.state.bounds[var][0])).filter(|it| it.1 != 0).collect();
        let (common, node) = match (branch, self.known.get(&key)) {
            (None, _) => (Vec::new(), 0),
            (_, Some(known)) => known.clone()?,
            (Some(var), None) => {
                let found = self.node(var);
                self.known.insert(key, found.clone());
                found?
            }
        };
        values.extend(common);
        values.sort_unstable();
        values.dedup();
        Some((values, node))
    }

    /// What all its arcs have goes to the arc before it, so that more nodes are equal.
    fn node(&mut self, var: usize) -> Option<(Values, usize)> {
        let ([low, high], length, mut arcs) = (self.state.bounds[var], self.state.trail.len(), Vec::new());
        let shows_more =
            (0..self.order.len()).any(|it| self.shape.roles[it] != Role::Hidden && !self.state.is_fixed(it));
        for value in low..=high {
            if self.is_spent() || !shows_more && !arcs.is_empty() {
                break;
            }
            self.state.work += 8;
            arcs.extend(self.state.assign(var, value).then(|| self.arc(length)).flatten());
            self.state.undo(length);
        }
        arcs.sort_unstable();
        arcs.dedup();
        let mut common = arcs.first()?.0.clone();
        common.retain(|value| arcs.iter().all(|it| it.0.binary_search(value).is_ok()));
        arcs.iter_mut().for_each(|it| it.0.retain(|value| common.binary_search(value).is_err()));
        arcs.sort_unstable();
        Some((common, if let [(_, to)] = arcs[..] { to } else { self.number(arcs) }))
    }

    fn number(&mut self, arcs: Vec<(Values, usize)>) -> usize {
        let from = self.numbers.len() + 1;
        *self.numbers.entry(arcs).or_insert_with_key(|arcs| {
            self.arcs.extend(arcs.iter().map(|(values, to)| Edge { from, to: *to, values: values.clone() }));
            from
        })
    }
}

impl Diagram {
    /// `columns` are those of one block.
    pub fn picture(&self, columns: &[Column], names: impl FnOnce() -> BTreeMap<Column, String>) -> Option<Picture> {
        let names = (1..=MOST_DRAWN).contains(&self.arcs.len()).then(names)?;
        let label = |&(var, value): &(usize, i64)| {
            let name = names.get(&columns[var])?;
            Some(if name.contains('=') { name.clone() } else { format!("{name}={value}") })
        };
        Some(self.arcs.iter().map(|it| (it.from, it.to, it.values.iter().filter_map(label).collect())).collect())
    }

    /// With the work that it took. `None` past the budget.
    pub fn build(shape: &Shape, order: &[usize], budget: Budget) -> (Option<Self>, usize) {
        let rows = with_shifted(&shape.rows, &shape.bounds);
        let state = Propagator::new(&rows, shape.bounds.clone(), budget.work);
        let ((known, numbers, arcs), is_needed) = (Default::default(), vec![false; order.len()]);
        // Compressing leaves about a third.
        let mut builder = Builder { shape, order, state, known, numbers, arcs, most_arcs: 4 * budget.arcs, is_needed };
        let first = builder.state.propagate().then(|| builder.arc(0)).flatten();
        let root = builder.numbers.len() + 1;
        builder.arcs.extend(first.map(|(values, to)| Edge { from: root, to, values }));
        let diagram = (!builder.is_spent()).then(|| Diagram { arcs: compressed(builder.arcs, root), root });
        (diagram.filter(|it| it.arcs.len() <= budget.arcs), builder.state.work)
    }
}

/// Takes out each node whose pairs of arcs are no more than its arcs. A tree becomes one arc for each path.
fn compressed(arcs: Vec<Edge>, root: usize) -> Vec<Edge> {
    let (mut leaving, mut entering, mut kept) =
        (vec![Vec::new(); root + 1], vec![Vec::<Edge>::new(); root + 1], Vec::new());
    arcs.into_iter().for_each(|arc| leaving[arc.from].push(arc));
    for node in (0..=root).rev() {
        let (mut ins, outs) = (std::mem::take(&mut entering[node]), std::mem::take(&mut leaving[node]));
        ins.iter_mut().for_each(|it| it.values.sort_unstable());
        ins.sort_unstable();
        ins.dedup();
        if node == 0 || node == root || ins.len() * outs.len() >= ins.len() + outs.len() {
            kept.extend(ins);
            outs.into_iter().for_each(|arc| entering[arc.to].push(arc));
        } else {
            for (first, second) in ins.iter().flat_map(|first| outs.iter().map(move |second| (first, second))) {
                entering[second.to].push(Edge {
                    from: first.from,
                    to: second.to,
                    values: [&first.values[..], &second.values].concat(),
                });
            }
        }
    }
    kept.sort_unstable();
    kept
}
