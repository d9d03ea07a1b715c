//! What has been proved about variables: which are equal, and which are fixed. The first declared variable of a class
//! stands for it, so it is declared before every use of any member.

use std::cell::Cell;

use super::model::{Bounds, Variable};
use super::rows::Var;

#[derive(Debug)]
pub struct Classes {
    parent: Vec<Cell<Var>>,
    /// For a class's first variable, the range that all members share.
    bounds: Vec<Bounds>,
    rigid: Vec<bool>,
    /// How many merges and fixings there were.
    pub changes: usize,
    pub infeasible: bool,
}

impl Classes {
    pub fn new(variables: &[Variable<'_>]) -> Self {
        Self {
            parent: (0..variables.len() as Var).map(Cell::new).collect(),
            bounds: variables.iter().map(|variable| variable.bounds()).collect(),
            rigid: variables.iter().map(|variable| variable.rigid).collect(),
            changes: 0,
            infeasible: false,
        }
    }

    pub fn variable_count(&self) -> usize {
        self.parent.len()
    }

    pub fn root(&self, var: Var) -> Var {
        root(&self.parent, var)
    }

    pub fn bounds(&self, var: Var) -> Bounds {
        self.bounds[self.root(var) as usize]
    }

    pub fn is_binary(&self, var: Var) -> bool {
        let Bounds { low, high } = self.bounds(var);
        low >= 0 && high <= 1 && !self.rigid[var as usize]
    }

    /// The value of a fixed 0/1 variable. Larger values stay in their variables, so that rows stay small.
    pub fn constant(&self, var: Var) -> Option<i64> {
        let Bounds { low, high } = self.bounds(var);
        (low == high && self.is_binary(var)).then_some(low)
    }

    pub fn may_hold(&self, binary: Var) -> bool {
        self.bounds(binary).high == 1
    }

    /// Gives `false`, and notes that there is no solution, if no value is left.
    pub fn narrow(&mut self, root: Var, limits: Bounds) -> bool {
        let old: &mut Bounds = &mut self.bounds[root as usize];
        let new = Bounds { low: old.low.max(limits.low), high: old.high.min(limits.high) };
        if new.low > new.high {
            self.infeasible = true;
            return false;
        }
        self.changes += usize::from(new != *old);
        *old = new;
        true
    }

    pub fn fix(&mut self, binary: Var, value: bool) {
        self.narrow(self.root(binary), Bounds { low: value.into(), high: value.into() });
    }

    /// Records that two variables are equal in every solution. Gives the variable that no longer stands for a class.
    pub fn merge(&mut self, a: Var, b: Var) -> Option<Var> {
        let (a, b) = (self.root(a), self.root(b));
        let (kept, gone) = (a.min(b), a.max(b));
        if a == b || self.rigid[a as usize] || self.rigid[b as usize] || !self.narrow(kept, self.bounds(gone)) {
            return None;
        }
        self.parent[gone as usize].set(kept);
        self.changes += 1;
        Some(gone)
    }
}

/// The root of a node in a union-find forest. It halves the path that it walks.
pub fn root(parent: &[Cell<u32>], mut node: u32) -> u32 {
    loop {
        let above = parent[node as usize].get();
        if above == node {
            return node;
        }
        parent[node as usize].set(parent[above as usize].get());
        node = parent[node as usize].get();
    }
}
