//! Reads what an introduced variable is from the rows that define it, and merges those that are the same thing.
//!
//! Each rule first sorts rows by a hash of the part that a repeated definition would share, and looks closely only at
//! those that meet. A variable that its rows do not determine, such as a half-reified flag, is never merged.

mod cases;
mod comparisons;
mod form;
mod ranges;
mod sums;

use super::choices::Choices;
use super::classes::Classes;
use super::report::Kind;
use super::rows::{Equation, Var};

/// What the rules are run for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aim {
    /// Only definitions that may be repeated are read.
    Merging,
    Typing,
}

#[derive(Debug, Default)]
pub struct Found {
    /// Those that follow from the definitions.
    pub equations: Vec<Equation>,
    pub types: Vec<(Var, Kind)>,
}

pub fn read(choices: &Choices<'_>, classes: &mut Classes, aim: Aim) -> Found {
    let mut found = Found::default();
    sums::merge(choices.rows, classes);
    let thresholds = comparisons::merge(choices.rows, classes, aim, &mut found);
    ranges::merge(thresholds, choices, classes, &mut found);
    cases::merge(choices, classes, aim, &mut found);
    found
}
