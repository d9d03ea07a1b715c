//! "Some block has this" and "no two blocks have this" are often said through chains and pairs of blocks.
//! One row over all blocks says as much or more, and is the same for each.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};

use crate::instance::classes::root;
use crate::instance::program::{Column, Program, Row};
use crate::instance::terms::Tag;

const MOST_CLAUSES: usize = 8;

/// Joins the rows `a + b <= 1` across blocks, where all that are connected exclude each other.
pub fn join_pairs(program: &mut Program, tags: &[Tag]) {
    let parents: Vec<Cell<u32>> = (0..tags.len() as u32).map(Cell::new).collect();
    let label = |column: Column| tags[column as usize].label().filter(|_| program.is_flag(column as usize));
    let mut conflicts = Vec::new();
    for (at, row) in program.rows.iter().enumerate().filter(|it| !it.1.equality && it.1.constant == 1.0) {
        if let [(a, 1.0), (b, 1.0)] = row.terms[..]
            && label(a).zip(label(b)).is_some_and(|it| it.0 != it.1)
        {
            parents[root(&parents, a) as usize].set(root(&parents, b));
            conflicts.push((at, [a, b]));
        }
    }
    let mut groups = BTreeMap::<u32, Vec<(usize, [Column; 2])>>::new();
    conflicts.into_iter().for_each(|it| groups.entry(root(&parents, it.1[0])).or_default().push(it));
    for group in groups.into_values() {
        let pairs: BTreeSet<[Column; 2]> = group.iter().map(|it| it.1).collect();
        let members: BTreeSet<Column> = pairs.iter().flatten().copied().collect();
        if 2 * pairs.len() == members.len() * (members.len() - 1) {
            group.iter().for_each(|it| program.rows[it.0] = Row::default());
            program.rows.push(Row::new(members.into_iter().map(|it| (it, 1.0)), 1.0, false));
        }
    }
}

/// The row which says that one of these columns is not at the end that its sign gives.
fn clause(signs: impl IntoIterator<Item = (Column, f64)>) -> Row {
    let row =
        Row::new(signs.into_iter().map(|it| (it.0, it.1.signum())).collect::<BTreeMap<Column, f64>>(), 0.0, false);
    Row { constant: row.terms.iter().filter(|it| it.1 > 0.0).count() as f64 - 1.0, ..row }
}

/// The clauses that say what an inequality on 0/1 columns says, if they are few.
fn clauses(program: &Program, row: &Row) -> Option<Vec<Row>> {
    (!row.equality && row.columns().all(|it| program.is_flag(it)) && program.is_exact(row)).then_some(())?;
    if *row == clause(row.terms.clone()) {
        return Some(vec![row.clone()]);
    }
    let room = row.constant - row.terms.iter().map(|it| it.1.min(0.0)).sum::<f64>();
    let heaviest = *row.terms.iter().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
    let others = || row.terms.iter().copied().filter(|it| it.0 != heaviest.0);
    // As in `a + b + c <= 3 * any`.
    if heaviest.1.abs() == room && others().map(|it| it.1.abs()).sum::<f64>() <= room {
        return Some(others().map(|it| clause([it, heaviest])).collect());
    }
    let subset = |bits: u32| row.terms.iter().enumerate().filter(move |it| bits >> it.0 & 1 == 1).map(|it| *it.1);
    let is_least = |bits: &u32| {
        let weight: f64 = subset(*bits).map(|it| it.1.abs()).sum();
        weight > room && subset(*bits).all(|it| weight - it.1.abs() <= room)
    };
    (row.terms.len() <= 4 && room >= 0.0)
        .then(|| (0..1 << row.terms.len()).filter(is_least).map(|it| clause(subset(it))).collect())
}

/// Takes out each unlabelled 0/1 column that is only in clauses, if their resolvents are fewer (Eén and Biere, 2005).
pub fn resolve_chains(program: &mut Program, tags: &[Tag]) {
    let mut rows = program.occurrences();
    let mut queue: Vec<Column> = (0..tags.len() as Column).collect();
    while let Some(column) = queue.pop() {
        let live: Vec<usize> =
            rows[column as usize].iter().copied().filter(|at| !program.rows[*at].terms.is_empty()).collect();
        let is_free = tags[column as usize] == Tag::Unknown && program.objective.is_none_or(|it| it.0 != column);
        let read = || live.iter().map(|at| clauses(program, &program.rows[*at])).collect::<Option<Vec<_>>>();
        let Some(all) = (is_free && live.len() <= MOST_CLAUSES).then(read).flatten().map(|it| it.concat()) else {
            continue;
        };
        let side = |sign: f64| all.iter().filter(move |it| it.factor(column) == sign);
        let mut left: Vec<Row> = side(0.0).cloned().collect();
        for (up, down) in side(1.0).flat_map(|up| side(-1.0).map(move |down| (up, down))) {
            let resolvent = clause(up.terms.iter().chain(&down.terms).copied().filter(|it| it.0 != column));
            if up.terms.iter().filter(|it| down.factor(it.0) == -it.1).count() == 1 && !left.contains(&resolvent) {
                left.push(resolvent);
            }
        }
        if left.len() < live.len() && left.iter().all(|it| !it.terms.is_empty()) {
            live.into_iter()
                .for_each(|at| queue.extend(std::mem::take(&mut program.rows[at]).terms.iter().map(|it| it.0)));
            for row in left {
                row.columns().for_each(|it| rows[it].push(program.rows.len()));
                program.rows.push(row);
            }
        }
    }
}
