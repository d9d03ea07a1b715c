//! Brings rows up to date with the classes, and drops those that say nothing new. A row is only dropped if the LP
//! relaxation implies it, so no bound gets weaker.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::classes::Classes;
use super::model::Bounds;
use super::rows::{Fate, Rows, Term, Var, gcd};

/// Replaces each variable by its class or its value, and leaves each variable at most once in a row.
/// With `deduce`, it also fixes the 0/1 variables that a rewritten row decides.
pub fn substitute(rows: &mut Rows, classes: &mut Classes, deduce: bool) {
    let mut places: Vec<u32> = vec![0; classes.variable_count()];
    let mut terms: Vec<Term> = Vec::new();
    for index in 0..rows.list.len() {
        if rows.list[index].fate == Fate::Dropped {
            continue;
        }
        let mut constant = rows.list[index].constant;
        terms.clear();
        for &Term { var, factor } in rows.terms(index) {
            let var = classes.root(var);
            if let Some(value) = classes.constant(var) {
                constant -= factor * value;
            } else if let Some(term) = terms.get_mut(places[var as usize] as usize).filter(|term| term.var == var) {
                term.factor += factor;
            } else {
                places[var as usize] = terms.len() as u32;
                terms.push(Term { var, factor });
            }
        }
        terms.retain(|term| term.factor != 0);
        if terms != rows.terms(index) {
            rows.rewrite(index, &terms, constant);
        }
        if terms.is_empty() || (deduce && rows.list[index].fate == Fate::Rewritten) {
            check_range(rows, index, classes);
        }
    }
}

/// Compares a row's constant with the least and the greatest value of its sum.
fn check_range(rows: &mut Rows, index: usize, classes: &mut Classes) {
    let (mut least, mut greatest): (i128, i128) = (0, 0);
    for term in rows.terms(index) {
        let bounds = classes.bounds(term.var);
        if bounds == Bounds::NONE {
            return;
        }
        let [a, b] = [bounds.low, bounds.high].map(|end| i128::from(end) * i128::from(term.factor));
        least += a.min(b);
        greatest += a.max(b);
    }
    let (constant, equality) = (i128::from(rows.list[index].constant), rows.list[index].equality);
    if least > constant || (equality && greatest < constant) {
        classes.infeasible = true;
    } else if greatest <= constant && (!equality || least == constant) {
        rows.list[index].fate = Fate::Dropped;
    } else {
        for term in rows.terms(index).iter() {
            let step = i128::from(term.factor.abs());
            let (too_high, too_low) = (least + step > constant, equality && greatest - step < constant);
            if (too_high || too_low) && classes.is_binary(term.var) {
                classes.fix(term.var, too_high == (term.factor < 0));
            }
        }
    }
}

/// What to divide a row by so that its multiples all look the same.
fn scale(rows: &Rows, index: usize) -> i64 {
    let terms = rows.terms(index);
    let divisor: i128 = terms.iter().fold(rows.list[index].constant.into(), |all, term| gcd(all, term.factor.into()));
    let flip = rows.list[index].equality && terms.iter().min().is_some_and(|first| first.factor < 0);
    (divisor as i64).max(1) * if flip { -1 } else { 1 }
}

fn canonical(rows: &Rows, index: usize) -> (bool, i64, Vec<Term>) {
    let scale = scale(rows, index);
    let mut terms: Vec<Term> = rows.terms(index).iter().map(|&t| Term { factor: t.factor / scale, ..t }).collect();
    terms.sort_unstable();
    (rows.list[index].equality, rows.list[index].constant / scale, terms)
}

/// A hash of the canonical form that needs no sorting.
fn fingerprint(rows: &Rows, index: usize) -> u64 {
    let scale = scale(rows, index);
    let mix = |var: Var, number: i64| {
        let hash = FxBuildHasher.hash_one((var, number / scale));
        hash.wrapping_mul(hash.rotate_left(32) | 1)
    };
    let seed = mix(Var::MAX - Var::from(rows.list[index].equality), rows.list[index].constant);
    rows.terms(index).iter().fold(seed, |sum, term| sum.wrapping_add(mix(term.var, term.factor)))
}

/// Drops each row that is a multiple of an earlier one.
pub fn drop_repeats(rows: &mut Rows) {
    let mut keys: Vec<(u64, usize)> = rows.live().map(|(index, _)| (fingerprint(rows, index), index)).collect();
    keys.sort_unstable();
    for alike in keys.chunk_by(|a, b| a.0 == b.0).filter(|alike| alike.len() > 1) {
        let first: (bool, i64, Vec<Term>) = canonical(rows, alike[0].1);
        for &(_, index) in &alike[1..] {
            if canonical(rows, index) == first {
                rows.list[index].fate = Fate::Dropped;
            }
        }
    }
}
