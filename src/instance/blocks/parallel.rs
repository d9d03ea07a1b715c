//! Joins the rows that have the same terms. The master problem's are long, and a solver's presolve is slow on them.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use crate::instance::program::{Column, Program, Row};

/// Of the exact rows with the same terms up to their sign, it keeps an equation, or the two tightest inequalities.
pub fn join(program: &mut Program) {
    let (mut places, mut ranges, mut rows) = (FxHashMap::default(), Vec::new(), Vec::new());
    for row in std::mem::take(&mut program.rows) {
        let Some(sign) = row.terms.first().map(|it| it.1.signum()).filter(|_| program.is_exact(&row)) else {
            rows.push(row);
            continue;
        };
        let terms: Vec<(Column, i64)> = row.terms.iter().map(|it| (it.0, (sign * it.1) as i64)).collect();
        let at = match places.entry(terms) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(new) => {
                ranges.push((Row::new(row.terms.iter().map(|it| (it.0, sign * it.1)), 0.0, false), [None::<f64>; 2]));
                *new.insert(ranges.len() - 1)
            }
        };
        // The most of the sum, and of its negation.
        for (most, side) in ranges[at].1.iter_mut().zip([sign, -sign]).filter(|it| row.equality || it.1 > 0.0) {
            *most = Some(most.map_or(side * row.constant, |it| it.min(side * row.constant)));
        }
    }
    for (row, ends) in ranges {
        let side = |sign: f64, most: f64| Row::new(row.terms.iter().map(|it| (it.0, sign * it.1)), most, false);
        match ends {
            [Some(most), Some(least)] if most == -least => program.rows.push(Row { equality: true, ..side(1.0, most) }),
            _ => program.rows.extend([1.0, -1.0].into_iter().zip(ends).filter_map(|it| Some(side(it.0, it.1?)))),
        }
    }
    program.rows.extend(rows);
}
