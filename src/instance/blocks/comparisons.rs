//! `x = y` on two encoded integers spans all values of their term. This says it again with one product for each value,
//! so that the block of that value can hold it. It reads what the rows mean by trying all values, not by their form.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use crate::instance::model::Interval;
use crate::instance::program::{Column, Program, Row};
use crate::instance::terms::{Encoding, Tag};

const MOST_FLAGS: usize = 5;
const MOST_VALUES: usize = 200;

/// The values that the one flag which other rows use may take, as bits: if the two are equal, and if they differ.
type Meaning = [u8; 2];

/// Rows on x, y and some flags, which are numbered in that order. The last flag is the one that other rows use, if any is.
#[derive(PartialEq, Eq, Hash)]
struct Group {
    rows: Vec<(Vec<i64>, i64, bool)>,
    values: [Vec<i64>; 2],
    flags: usize,
    has_result: bool,
}

impl Group {
    /// `None` if more matters than whether they are equal.
    fn meaning(&self) -> Option<Meaning> {
        let mut seen = [None; 2];
        for (x, y) in self.values[0].iter().flat_map(|x| self.values[1].iter().map(move |y| (*x, *y))) {
            let holds = |bits: &i64| {
                self.rows.iter().all(|(factors, constant, equality)| {
                    let point = [x, y].into_iter().chain((0..self.flags).map(|at| bits >> at & 1));
                    let sum: i64 = factors.iter().zip(point).map(|(factor, value)| factor * value).sum();
                    sum == *constant || sum < *constant && !equality
                })
            };
            let result = |bits: i64| if self.has_result { bits >> (self.flags - 1) } else { 0 };
            let results = (0..1 << self.flags).filter(holds).fold(0, |all, bits| all | 1 << result(bits));
            (*seen[usize::from(x != y)].get_or_insert(results) == results).then_some(())?;
        }
        Some([seen[0]?, seen[1]?])
    }
}

pub fn by_value(program: &mut Program, encoded: &BTreeMap<Column, &Encoding>, tags: &mut Vec<Tag>) {
    let is_within = |x: Column, value: i64| {
        (program.bounds[x as usize].low..=program.bounds[x as usize].high).contains(&(value as f64))
    };
    let is_usable =
        |x: Column| encoded.get(&x).is_some_and(|it| it.len() <= MOST_VALUES && it.iter().all(|it| is_within(x, it.0)));
    let is_free_flag = |column: Column| {
        program.is_flag(column as usize) && tags[column as usize].label().is_none() && !encoded.contains_key(&column)
    };
    let mut pairs = BTreeMap::<[Column; 2], Vec<usize>>::new();
    for (at, row) in
        program.rows.iter().enumerate().filter(|it| !encoded.is_empty() && it.1.terms.len() <= 2 + MOST_FLAGS)
    {
        let integers: Vec<Column> = row.terms.iter().map(|it| it.0).filter(|it| !is_free_flag(*it)).collect();
        if let [x, y] = integers[..]
            && is_usable(x)
            && is_usable(y)
            && program.is_exact(row)
        {
            pairs.entry([x, y]).or_default().push(at);
        }
    }
    let (occurrences, mut meanings, mut found) = (program.occurrences(), FxHashMap::default(), Vec::new());
    let mut taken = BTreeSet::new();
    for (pair, mut rows) in pairs {
        let flags_of = |rows: &[usize]| -> BTreeSet<Column> {
            rows.iter().flat_map(|at| &program.rows[*at].terms).map(|it| it.0).filter(|it| !pair.contains(it)).collect()
        };
        // A row that joins two of the flags, as in `equal = at_most /\ at_least`.
        let own = flags_of(&rows);
        let joins = |at: &usize| {
            let (row, is_own) = (&program.rows[*at], |it: &&(Column, f64)| own.contains(&it.0));
            row.terms.len() <= 3
                && row.terms.iter().all(|it| is_free_flag(it.0))
                && row.terms.iter().filter(is_own).count() >= 2
                && program.is_exact(row)
        };
        rows.extend(
            own.iter().flat_map(|it| &occurrences[*it as usize]).copied().filter(joins).collect::<BTreeSet<usize>>(),
        );
        let is_used = |flag: &Column| {
            program.objective.is_some_and(|it| it.0 == *flag)
                || occurrences[*flag as usize].iter().any(|at| !rows.contains(at))
        };
        let (results, hidden): (Vec<Column>, Vec<Column>) = flags_of(&rows).into_iter().partition(is_used);
        if results.len() > 1 || results.len() + hidden.len() > MOST_FLAGS || rows.iter().any(|at| taken.contains(at)) {
            continue;
        }
        let columns = [&pair[..], &hidden, &results].concat();
        let local =
            |row: &Row| (columns.iter().map(|it| row.factor(*it) as i64).collect(), row.constant as i64, row.equality);
        let group = Group {
            rows: rows.iter().map(|at| local(&program.rows[*at])).collect(),
            values: pair.map(|x| encoded[&x].iter().map(|it| it.0).collect()),
            flags: columns.len() - 2,
            has_result: !results.is_empty(),
        };
        let meaning = *meanings.entry(group).or_insert_with_key(Group::meaning);
        let is_known = |it: &Meaning| if results.is_empty() { it[1] == 1 } else { it[0] != it[1] && !it.contains(&0) };
        if let Some(meaning) = meaning.filter(is_known) {
            taken.extend(rows);
            found.push((pair.map(|x| encoded[&x]), results.first().copied(), meaning));
        }
    }
    taken.into_iter().for_each(|at| program.rows[at] = Row::default());
    found.into_iter().for_each(|(pair, result, meaning)| restate(program, tags, pair, result, meaning));
}

fn restate(
    program: &mut Program,
    tags: &mut Vec<Tag>,
    [x, y]: [&Encoding; 2],
    result: Option<Column>,
    meaning: Meaning,
) {
    let common = x.iter().filter_map(|&(value, a)| Some((a, y.iter().find(|it| it.0 == value)?.1)));
    let Some(result) = result else {
        return program
            .rows
            .extend(common.filter(|_| meaning[0] == 0).map(|(a, b)| Row::new([(a, 1.0), (b, 1.0)], 1.0, false)));
    };
    let mut products = Vec::new();
    for (a, b) in common {
        let both = program.add_column(Interval::FLAG, true);
        tags.push(match tags[b as usize] {
            Tag::Own { label, position, .. } => Tag::Own { label, position, array: None },
            other => other,
        });
        program.rows.extend([a, b].map(|it| Row::new([(both, 1.0), (it, -1.0)], 0.0, false)));
        program.rows.push(Row::new([(a, 1.0), (b, 1.0), (both, -1.0)], 1.0, false));
        products.push(both);
    }
    let [least, most] = [meaning.map(|it| f64::from(u8::from(it == 2))), meaning.map(|it| f64::from(it >> 1))];
    let row = |sign: f64, [equal, differ]: [f64; 2]| {
        let terms = products.iter().map(|it| (*it, sign * (differ - equal))).chain([(result, sign)]);
        Row::new(terms, sign * differ, least == most)
    };
    if least == most {
        program.implied.push((result, program.rows.len()));
    }
    program.rows.extend([(least == most || most != [1.0; 2]).then(|| row(1.0, most))].into_iter().flatten());
    program.rows.extend((least != most && least != [0.0; 2]).then(|| row(-1.0, least)));
}
