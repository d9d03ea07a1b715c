//! Linear forms: the part of a row that is left without some of its variables.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::instance::classes::Classes;
use crate::instance::model::Bounds;
use crate::instance::rows::{Term, Var, gcd};

/// Beyond every sum that a row can have.
const ENDLESS: i128 = 1 << 120;

pub fn mix(term: Term) -> u64 {
    let hash = FxBuildHasher.hash_one((term.var, term.factor));
    hash.wrapping_mul(hash.rotate_left(32) | 1)
}

/// What to divide a form by, so that its multiples all look the same.
fn scale(terms: &[Term], without: Var) -> i64 {
    let rest = || terms.iter().filter(|term| term.var != without);
    let divisor =
        if rest().any(|it| it.factor.abs() == 1) { 1 } else { rest().fold(0, |all, it| gcd(all, it.factor.into())) };
    (divisor as i64).max(1) * rest().min().map_or(1, |first| first.factor.signum())
}

/// A hash of [`normal`] that needs no sorting.
pub fn fingerprint(terms: &[Term], without: Var) -> u64 {
    let (scale, rest) = (scale(terms, without), terms.iter().filter(|term| term.var != without));
    let scaled = |factor: i64| if scale.abs() == 1 { factor * scale } else { factor / scale };
    rest.fold(0, |sum: u64, term| sum.wrapping_add(mix(Term { factor: scaled(term.factor), ..*term })))
}

/// The form, the number that it is multiplied by in the row, and the factor of the variable that is left out.
pub fn normal(terms: &[Term], without: Var) -> (Vec<Term>, i128, i128) {
    let scale = scale(terms, without);
    let rest = terms.iter().filter(|term| term.var != without);
    let mut form: Vec<Term> = rest.map(|term| Term { factor: term.factor / scale, ..*term }).collect();
    form.sort_unstable();
    (form, scale.into(), terms.iter().find(|term| term.var == without).map_or(0, |term| term.factor.into()))
}

/// The values that an integer may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Range {
    pub low: i128,
    pub high: i128,
}

impl Range {
    pub const ALL: Self = Self { low: -ENDLESS, high: ENDLESS };

    pub fn of(var: Var, classes: &Classes) -> Self {
        let bounds = classes.bounds(var);
        if bounds == Bounds::NONE { Self::ALL } else { Self { low: bounds.low.into(), high: bounds.high.into() } }
    }

    /// Narrows it to the values v with `factor * v <= limit`.
    pub fn limit(&mut self, factor: i128, limit: i128) {
        match factor > 0 {
            true => self.high = self.high.min(limit.div_euclid(factor)),
            false => self.low = self.low.max(-limit.div_euclid(-factor)),
        }
    }

    pub fn meet(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    pub fn is_empty(self) -> bool {
        self.low > self.high
    }
}
