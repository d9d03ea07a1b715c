//! Two equations that differ in one variable each make those two equal.

use super::form::{fingerprint, normal};
use crate::instance::classes::Classes;
use crate::instance::rows::{Rows, Var, gcd};

pub fn merge(rows: &Rows, classes: &mut Classes) {
    let mut keys: Vec<(u64, u32, Var)> = Vec::new();
    // Equations of two variables are affine images. In a longer one, what it defines is declared first or last.
    for (index, _) in rows.live().filter(|(_, row)| row.equality && row.len > 2) {
        let (terms, defined) = (rows.terms(index), rows.sources.get(index).and_then(|source| source.defines));
        let variables = || terms.iter().map(|term| term.var);
        let ends = [variables().min(), variables().max(), defined.map(|var| classes.root(var))];
        let subjects = variables().filter(|var| terms.len() == 3 || ends.contains(&Some(*var)));
        keys.extend(subjects.map(|var| (fingerprint(terms, var), index as u32, var)));
    }
    keys.sort_unstable();
    for alike in keys.chunk_by(|a, b| a.0 == b.0).filter(|alike| alike.len() > 1) {
        let definition = |&(_, index, var): &(u64, u32, Var)| {
            let (form, scale, factor) = normal(rows.terms(index as usize), var);
            let numbers = [scale, factor, rows.list[index as usize].constant.into()];
            let divisor = numbers.into_iter().fold(0, gcd) * factor.signum();
            (form, numbers.map(|number| number / divisor), var)
        };
        let mut definitions: Vec<_> = alike.iter().map(definition).collect();
        definitions.sort_unstable();
        for pair in definitions.windows(2).filter(|pair| (&pair[0].0, pair[0].1) == (&pair[1].0, pair[1].1)) {
            classes.merge(pair[0].2, pair[1].2);
        }
    }
}
