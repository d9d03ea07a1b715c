//! The FlatZinc as a coloured graph, whose automorphisms are its symmetries.
//!
//! Colours are hashes, and only guide the search. Each permutation that it finds is checked on the constraints themselves.

use std::collections::BTreeMap;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::order::Order;
use crate::instance::lex::{Token, split};
use crate::instance::model::{Constraint, Model, Value};
use crate::instance::rows::Var;
use crate::instance::symbols::mix;

/// The order within the first two arguments means nothing.
const UNORDERED: [&str; 9] = [
    "bool_clause",
    "array_bool_and",
    "array_bool_or",
    "array_bool_xor",
    "array_int_maximum",
    "array_int_minimum",
    "all_different_int",
    "fzn_all_different_int",
    "count",
];
/// The first two arguments may change places.
const COMMUTING: [&str; 12] = [
    "int_eq",
    "int_ne",
    "int_plus",
    "int_times",
    "int_max",
    "int_min",
    "bool_eq",
    "bool_ne",
    "bool_not",
    "bool_and",
    "bool_or",
    "bool_xor",
];
const LINEAR: [&str; 3] = ["int_lin_eq", "int_lin_ne", "int_lin_le"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Operand<'a> {
    Var(Var),
    Int(i64),
    Text(&'a str),
}

/// A constraint's name and its operands, sorted. Each has its argument, and its place or its factor.
type Form<'a> = (&'a str, Vec<(usize, i64, Operand<'a>)>);
pub type Colours = Vec<u64>;
/// The variables that move, each with its image.
pub type Permutation = BTreeMap<Var, Var>;

fn form<'a>(model: &Model<'a>, constraint: &Constraint<'a>) -> Form<'a> {
    let (name, lists) = (constraint.name.trim_end_matches("_reif").trim_end_matches("_imp"), model.lists(constraint));
    let factors = lists.first().filter(|it| LINEAR.contains(&name) && lists.len() >= 3 && it.len() == lists[1].len());
    let factors = factors.and_then(|it| {
        it.iter().map(|it| if let Value::Int(it) = it { Some(*it) } else { None }).collect::<Option<Vec<i64>>>()
    });
    let is_even =
        name != "int_lin_le" && matches!(factors.as_deref(), Some([a, b]) if a + b == 0) && lists[2] == [Value::Int(0)];
    let mut operands = Vec::new();
    for (argument, list) in lists.iter().enumerate().skip(usize::from(factors.is_some())) {
        let text = || split(constraint.text.split_once('(').unwrap_or_default().1, Token::Mark(',')).nth(argument);
        let mut other = None;
        for (at, value) in list.iter().enumerate() {
            let place = match &factors {
                Some(factors) if argument == 1 => {
                    if is_even {
                        factors[at].abs()
                    } else {
                        factors[at]
                    }
                }
                _ if argument < 2 && UNORDERED.contains(&name) => 0,
                _ => at as i64,
            };
            let operand = match *value {
                Value::Var(var) => Operand::Var(var),
                Value::Int(number) => Operand::Int(number),
                _ => Operand::Text(other.get_or_insert_with(|| text().unwrap_or(constraint.text))),
            };
            operands.push((if argument == 1 && COMMUTING.contains(&name) { 0 } else { argument }, place, operand));
        }
    }
    operands.sort_unstable();
    (constraint.name, operands)
}

pub struct Graph<'a> {
    forms: Vec<Form<'a>>,
    known: FxHashSet<Form<'a>>,
    occurrences: Vec<Vec<usize>>,
    /// For each constraint: a hash of all but its variables, and those with a hash of their roles.
    edges: Vec<(u64, Vec<(u64, Var)>)>,
    /// What a variable's image must have in common with it.
    sorts: Vec<(&'a str, bool, Option<Var>)>,
    size: usize,
    /// The edges that may still be visited.
    pub work: usize,
}

impl<'a> Graph<'a> {
    pub fn new(model: &Model<'a>, order: &Order, work: usize) -> Self {
        let forms: Vec<Form<'a>> = model.constraints.iter().map(|it| form(model, it)).collect();
        let edges_of = |(name, operands): &Form<'a>| {
            let role = |it: &(usize, i64, Operand<'_>)| {
                if let Operand::Var(var) = it.2 { Some((mix(FxBuildHasher.hash_one((it.0, it.1))), var)) } else { None }
            };
            let constants = Vec::from_iter(operands.iter().filter(|it| role(it).is_none()));
            (FxBuildHasher.hash_one((name, constants)), operands.iter().filter_map(role).collect())
        };
        let edges: Vec<(u64, Vec<(u64, Var)>)> = forms.iter().map(edges_of).collect();
        let mut sorts = Vec::from_iter(
            model.variables.iter().zip(&order.ranks).map(|it| (it.0.declared_type(), *it.1 == usize::MAX, None)),
        );
        let aliases = (0..).zip(&model.variables).filter_map(|(var, it)| Some([Some(var), it.value?.var()])).flatten();
        aliases
            .chain([model.solve.goal.and_then(|it| it.0.var())])
            .flatten()
            .for_each(|var| sorts[var as usize].2 = Some(var));
        let size = edges.iter().map(|it| it.1.len() + 1).sum::<usize>() + 2 * sorts.len();
        Graph {
            known: forms.iter().cloned().collect(),
            forms,
            occurrences: model.occurrences(),
            edges,
            sorts,
            size,
            work,
        }
    }

    pub fn colours(&mut self) -> Option<Colours> {
        self.refined(self.sorts.iter().map(|it| FxBuildHasher.hash_one(it)).collect())
    }

    /// The colours once one variable has a colour of its own.
    pub fn singling_out(&mut self, colours: &Colours, var: Var) -> Option<Colours> {
        let mut colours = colours.clone();
        colours[var as usize] = mix(!colours[var as usize]);
        self.refined(colours)
    }

    /// Until variables of one colour have the same surroundings. `None` past the budget.
    fn refined(&mut self, mut colours: Colours) -> Option<Colours> {
        let mut count = 0;
        loop {
            self.work = self.work.checked_sub(self.size)?;
            let mut next = colours.clone();
            for (label, edges) in &self.edges {
                let own = edges.iter().fold(*label, |sum, it| sum.wrapping_add(mix(it.0 ^ colours[it.1 as usize])));
                edges.iter().for_each(|it| next[it.1 as usize] = next[it.1 as usize].wrapping_add(mix(own ^ it.0)));
            }
            colours = next.into_iter().map(mix).collect();
            if std::mem::replace(&mut count, FxHashSet::from_iter(&colours).len()) >= count {
                return Some(colours);
            }
        }
    }

    fn is_symmetry(&self, permutation: &Permutation) -> bool {
        let image = |it: &(usize, i64, Operand<'a>)| match it.2 {
            Operand::Var(var) => (it.0, it.1, Operand::Var(*permutation.get(&var).unwrap_or(&var))),
            _ => *it,
        };
        let is_kept = |at: &usize| {
            let mut operands = Vec::from_iter(self.forms[*at].1.iter().map(image));
            operands.sort_unstable();
            self.known.contains(&(self.forms[*at].0, operands))
        };
        let touched = FxHashSet::from_iter(permutation.keys().flat_map(|it| &self.occurrences[*it as usize]));
        FxHashSet::from_iter(permutation.values()) == FxHashSet::from_iter(permutation.keys())
            && permutation.iter().all(|(from, to)| self.sorts[*from as usize] == self.sorts[*to as usize])
            && touched.into_iter().all(is_kept)
    }

    /// A symmetry that keeps these colours and takes one variable to another. It moves as little as it can, and does not backtrack.
    pub fn symmetry(&mut self, colours: &Colours, mut pair: [Var; 2]) -> Option<Permutation> {
        let mut sides = [colours.clone(), colours.clone()];
        loop {
            sides = [self.singling_out(&sides[0], pair[0])?, self.singling_out(&sides[1], pair[1])?];
            let mut cells = FxHashMap::<u64, [Vec<Var>; 2]>::default();
            for (var, (left, right)) in (0..).zip(sides[0].iter().zip(&sides[1])).filter(|it| it.1.0 != it.1.1) {
                cells.entry(*left).or_default()[0].push(var);
                cells.entry(*right).or_default()[1].push(var);
            }
            cells.values().all(|it| it[0].len() == it[1].len()).then_some(())?;
            let permutation: Permutation =
                cells.values().flat_map(|it| it[0].iter().copied().zip(it[1].iter().copied())).collect();
            if self.is_symmetry(&permutation) {
                return Some(permutation);
            }
            pair = cells.values().filter(|it| it[0].len() > 1).map(|it| [it[0][0], it[1][0]]).min()?;
        }
    }
}
