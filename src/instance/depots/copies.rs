//! Finds the copies of a depot: choices of an arc that carry no load from stop to stop, and have the same costs.

use std::collections::{BTreeMap, BTreeSet};

use crate::instance::program::{Column, Program, Row};
use crate::instance::steps::{Step, exclusions};

pub struct Copies {
    /// The arcs that differ only in the copies that they join.
    pub classes: Vec<Vec<Column>>,
    pub class_of: BTreeMap<Column, usize>,
    /// For each class, the choices that have all of its arcs, and no copy.
    pub choices: Vec<Vec<usize>>,
    pub joins_stops: Vec<bool>,
    /// For each depot and direction, the sum of its copies' choices.
    pub sums: Vec<Row>,
    /// The arcs, and the 0/1 columns that are other names for one or for its opposite.
    switches: BTreeSet<Column>,
}

impl Copies {
    /// The factors of a row, but for those of the arcs.
    pub fn others(&self, row: &Row) -> impl Iterator<Item = f64> {
        row.terms.iter().filter(|it| !self.switches.contains(&it.0)).map(|it| it.1)
    }

    /// Whether a row compares two amounts if some arc is taken.
    pub fn is_switched(&self, row: &Row) -> bool {
        matches!(Vec::from_iter(self.others(row))[..], [a, b] if a == -b) && row.terms.len() > 2 && !row.equality
    }
}

/// The objective in terms of the arcs.
pub struct Cost {
    /// The objective is no better than the sum of the arcs' costs.
    pub row: Row,
    /// The equations that it comes from.
    pub rows: BTreeSet<usize>,
}

fn cost(program: &Program, is_arc: impl Fn(Column) -> bool) -> Option<Cost> {
    let ((objective, is_maximum), occurrences) = (program.objective?, program.occurrences());
    let sign = if is_maximum { -1.0 } else { 1.0 };
    let (mut sum, mut rows) = (Row::new([(objective, sign)], 0.0, false), BTreeSet::new());
    while let Some(&(column, factor)) = sum.terms.iter().find(|it| !is_arc(it.0)) {
        let defines = |at: &&usize| {
            program.rows[**at].equality && program.rows[**at].factor(column).abs() == 1.0 && !rows.contains(*at)
        };
        let others = |at: &&usize| program.rows[**at].terms.iter().filter(|it| !is_arc(it.0)).count();
        let at = *occurrences[column as usize].iter().filter(defines).min_by_key(others)?;
        let (row, times) = (&program.rows[at], -factor * program.rows[at].factor(column));
        let terms = sum.terms.into_iter().chain(row.terms.iter().map(|it| (it.0, times * it.1)));
        sum = Row::new(terms, sum.constant + times * row.constant, false);
        rows.insert(at);
    }
    let row = Row::new(sum.terms.into_iter().chain([(objective, -sign)]), sum.constant, false);
    program.is_exact(&row).then_some(Cost { row, rows })
}

/// `None` if there are no copies, or the objective is more than a cost for each arc.
pub fn find(program: &Program, steps: &[Step]) -> Option<(Copies, Cost)> {
    let (exclusions, ends) =
        (exclusions(program), [0, 1].map(|end| BTreeSet::from_iter(steps.iter().map(|it| it.ends[end]))));
    let rows = |arc: Column| exclusions[arc as usize].iter().copied();
    let inner = steps.iter().filter(|it| ends[1].contains(&it.ends[0]) && ends[0].contains(&it.ends[1]));
    let stops = BTreeSet::from_iter(inner.flat_map(|it| rows(it.flag)));
    let arcs = |choices: &BTreeSet<usize>| {
        let all = choices.iter().flat_map(|at| &program.rows[*at].terms);
        BTreeSet::from_iter(all.map(|it| it.0).filter(|it| rows(*it).count() >= 2))
    };
    let choices = BTreeSet::from_iter(arcs(&stops).into_iter().flat_map(rows));
    let arcs = arcs(&choices);
    let cost = cost(program, |it| arcs.contains(&it))?;

    let mut depots = BTreeMap::<_, Vec<usize>>::new();
    for &at in choices.difference(&stops) {
        let row = &program.rows[at];
        let seen =
            |arc: Column| (Vec::from_iter(rows(arc).filter(|it| stops.contains(it))), cost.row.factor(arc) as i64);
        let seen = row.terms.iter().map(|it| seen(it.0)).filter(|it| !it.0.is_empty());
        depots.entry((BTreeSet::from_iter(seen), row.equality, row.constant as i64)).or_default().push(at);
    }
    let depots = Vec::from_iter(depots.into_values().filter(|it| it.len() > 1));
    (!depots.is_empty()).then_some(())?;
    let first = BTreeMap::from_iter(depots.iter().flat_map(|copies| copies.iter().map(|at| (*at, copies[0]))));
    let mut classes = BTreeMap::<BTreeSet<usize>, Vec<Column>>::new();
    for &arc in &arcs {
        classes.entry(rows(arc).map(|at| *first.get(&at).unwrap_or(&at)).collect()).or_default().push(arc);
    }
    let sum = |copies: &Vec<usize>| {
        let row = &program.rows[copies[0]];
        let terms = copies.iter().flat_map(|at| program.rows[*at].terms.iter().copied());
        Row::new(terms, row.constant * copies.len() as f64, row.equality)
    };
    let twins = program.rows.iter().filter(|it| it.equality && it.terms.len() == 2);
    let twins = twins.filter(|row| row.terms.iter().any(|it| arcs.contains(&it.0))).flat_map(|it| &it.terms);
    let copies = Copies {
        class_of: classes.values().zip(0..).flat_map(|(arcs, class)| arcs.iter().map(move |it| (*it, class))).collect(),
        choices: classes
            .keys()
            .map(|rows| rows.iter().copied().filter(|at| !first.contains_key(at)).collect())
            .collect(),
        joins_stops: classes.keys().map(|it| it.is_subset(&stops)).collect(),
        classes: classes.into_values().collect(),
        sums: depots.iter().map(sum).collect(),
        switches: twins.map(|it| it.0).chain(arcs.iter().copied()).collect(),
    };
    Some((copies, cost))
}
