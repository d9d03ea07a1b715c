//! Amounts. Two variables with one type are made one, and so share their auxiliaries.

use rustc_hash::FxHashMap;

use super::Planner;
use super::grid::Grid;
use super::identify::Wanted;
use super::value::PredicateKind;
use crate::types::{Quantity, Variable};

#[derive(Default)]
pub struct Known<'a> {
    /// By variable: its position in [`crate::types::Types::quantities`].
    variables: FxHashMap<&'a str, (usize, &'a Variable<'a>)>,
    /// By quantity: its position in the plan.
    pub predicates: Vec<usize>,
}

impl<'a> Known<'a> {
    pub fn get(&self, name: &str) -> Option<(usize, &'a Variable<'a>)> {
        self.variables.get(name).copied()
    }
}

impl<'a> Planner<'a> {
    pub(super) fn quantity(&mut self, quantity: &'a Quantity<'a>) {
        let (grid, first): (Grid, &Variable<'a>) = (self.grid(&quantity.terms), quantity.first());
        let predicate: usize = self.describe(&first.ty.predicate.text, PredicateKind::Quantity, &grid);
        let mut early: Vec<String> = self.agreement(&quantity.terms);
        for variable in &quantity.variables {
            self.describe_view(predicate, variable, None);
            self.quantities.variables.insert(variable.identifier(), (self.quantities.predicates.len(), variable));
        }
        for twin in &quantity.variables[1..] {
            let [left, right] = [twin, first].map(|variable| grid.element(variable.name, &variable.labels()));
            early.push(grid.forall(&first.labels(), &format!("{left} = {right}")));
        }
        self.quantities.predicates.push(predicate);
        self.prepare(quantity.name(), Vec::new(), &early, first.span());
    }

    /// The type `keyword quantity.suffix(before…, the quantity's terms…, after…)`.
    pub(super) fn derived_type(
        &self,
        keyword: &str,
        variable: &str,
        suffix: &str,
        before: &[&str],
        after: &[&str],
    ) -> Wanted {
        let found: Option<usize> = self.quantities.get(variable).map(|(position, _)| position);
        let quantity: Option<&Quantity<'a>> = found.map(|position| &self.types.quantities[position]);
        let own: Vec<&str> = quantity.map_or_else(Vec::new, |quantity| quantity.first().labels());
        let head: String = format!("{keyword} {}.{suffix}", quantity.map_or(variable, |quantity| quantity.name()));
        Wanted::new(&head, &[before, &own, after].concat(), found.map(|position| self.quantities.predicates[position]))
    }
}
