//! Follows the equations over two variables. Each connected family of variables is a set of affine images of its
//! first member, and two with the same map are one variable.

use super::classes::Classes;
use super::rows::{Rows, Var, gcd};

/// `(factor * origin + offset) / divisor`, in lowest terms with a positive divisor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Map {
    factor: i64,
    offset: i64,
    divisor: i64,
}

impl Map {
    /// The map of y, where `a * x + b * y = c` and this is the map of x. It is `None` if its numbers get too large.
    fn across(self, a: i64, b: i64, c: i64) -> Option<Self> {
        let product = |p: i64, q: i64| i128::from(p) * i128::from(q);
        let parts =
            [-product(a, self.factor), product(c, self.divisor) - product(a, self.offset), product(b, self.divisor)];
        let common = parts.into_iter().fold(0, gcd) * parts[2].signum();
        let [factor, offset, divisor] = parts.map(|part| i64::try_from(part.checked_div(common)?).ok());
        Some(Self { factor: factor?, offset: offset?, divisor: divisor? })
    }
}

/// Visits each family of two or more variables. Rows must hold each variable at most once.
pub fn for_each_family(rows: &Rows, variable_count: usize, mut visit: impl FnMut(&mut [(Map, Var)])) {
    let pairs = rows.live().filter(|(_, row)| row.equality && row.len == 2);
    let mut ends: Vec<(Var, u32)> =
        pairs.flat_map(|(index, _)| rows.terms(index).iter().map(move |term| (term.var, index as u32))).collect();
    ends.sort_unstable();
    let mut seen = vec![false; variable_count];
    let mut family: Vec<(Map, Var)> = Vec::new();
    for &(origin, _) in &ends {
        if std::mem::replace(&mut seen[origin as usize], true) {
            continue;
        }
        family.clear();
        family.push((Map { factor: 1, offset: 0, divisor: 1 }, origin));
        let mut next: usize = 0;
        while let Some(&(map, var)) = family.get(next) {
            next += 1;
            for &(_, index) in ends[ends.partition_point(|end| end.0 < var)..].iter().take_while(|end| end.0 == var) {
                let terms = rows.terms(index as usize);
                let (near, far) = if terms[0].var == var { (terms[0], terms[1]) } else { (terms[1], terms[0]) };
                if !seen[far.var as usize]
                    && let Some(image) = map.across(near.factor, far.factor, rows.list[index as usize].constant)
                {
                    seen[far.var as usize] = true;
                    family.push((image, far.var));
                }
            }
        }
        visit(&mut family);
    }
}

pub fn merge_equal_images(rows: &Rows, classes: &mut Classes) {
    for_each_family(rows, classes.variable_count(), |family| {
        family.sort_unstable();
        for pair in family.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
            classes.merge(pair[0].1, pair[1].1);
        }
    });
}
