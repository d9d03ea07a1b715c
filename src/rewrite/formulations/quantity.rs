//! Amounts. Two variables with one type are made one, and so share their auxiliaries.

use super::model::Model;
use super::value::Formulation;
use crate::rewrite::types::Quantity;

pub fn twins<'a>(model: &Model<'a>, quantity: &'a Quantity<'a>) -> Formulation<'a> {
    let (grid, first) = (model.grid(&quantity.terms), quantity.first());
    let mut early = model.agreement(&quantity.terms);
    for twin in &quantity.variables[1..] {
        let [left, right] = [twin, first].map(|variable| grid.element(model.variable(variable), &variable.labels()));
        early.push(grid.forall(&first.labels(), left.equals(right)));
    }
    model.preparation(quantity.name(), Vec::new(), early, first.span())
}
