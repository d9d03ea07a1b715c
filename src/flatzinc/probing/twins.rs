//! Finds the 0/1 variables that say the same, or the opposite, because each implies the other.

use rustc_hash::FxHashSet;

use super::cuts::{Base, Cut, Literal};
use super::program::{Column, Program, Row};

/// Each column that equals an earlier one, or its negation, with the literal that holds just when it is 1.
/// `is_flag` tells the 0/1 columns that are still open. Two that an equation ties already are left out.
pub fn find(cuts: &[Cut], program: &Program, is_flag: &[bool]) -> Vec<(Column, Literal)> {
    // Pairs of values that no solution has, the later column first.
    let mut conflicts = Vec::new();
    for cut in cuts {
        let Base::Bound { column, sign, .. } = cut.base else { continue };
        if is_flag[column as usize] {
            let options = cut.spare.iter().map(|it| it.0).filter(|option| is_flag[option.0 as usize]);
            conflicts.extend(options.map(|option| pack(option, (column, sign > 0.0))));
        }
    }
    conflicts.sort_unstable();
    conflicts.dedup();
    let tied: FxHashSet<(Column, Column)> = program.rows.iter().filter_map(|row| tie(row, is_flag)).collect();
    let mut twins: Vec<(Column, Literal)> = Vec::new();
    for pair in conflicts.chunk_by(|a, b| a >> 2 == b >> 2) {
        let has = |values: u64| pair.iter().any(|it| it & 3 == values);
        let (later, earlier) = ((pair[0] >> 33) as Column, (pair[0] >> 2) as Column & (Column::MAX >> 1));
        let is_same = has(0b01) && has(0b10);
        if (is_same || has(0b00) && has(0b11)) && twins.last().is_none_or(|last| last.0 != later) {
            twins.push((later, (earlier, is_same)));
        }
    }
    twins.retain(|&(later, (earlier, _))| !tied.contains(&(earlier, later)));
    twins
}

/// The two flags of an equation that has no others, the earlier one first.
fn tie(row: &Row, is_flag: &[bool]) -> Option<(Column, Column)> {
    let mut flags = row.terms.iter().map(|term| term.0).filter(|column| row.equality && is_flag[*column as usize]);
    let pair = flags.next().zip(flags.next());
    pair.filter(|_| flags.next().is_none())
}

/// Two columns in 31 bits each, and then their values. There may be a million of these to sort.
fn pack(a: Literal, b: Literal) -> u64 {
    let (later, earlier) = (a.max(b), a.min(b));
    u64::from(later.0) << 33 | u64::from(earlier.0) << 2 | u64::from(later.1) << 1 | u64::from(earlier.1)
}
