//! `all_different` where each two of some variables differ, and `disjunctive` where of each two tasks one comes first.

use std::collections::{BTreeMap, BTreeSet};

use super::Implied;
use crate::instance::finding::counted;
use crate::instance::model::{Constraint, Model, Value};
use crate::instance::passes::Passes;
use crate::instance::rows::Var;

/// The edges that may be looked at.
const WORK: usize = 2_000_000;
const LEAST: usize = 4;

/// For each variable and each of its neighbours: how long it lasts, as far as that neighbour goes.
type Edges = BTreeMap<Var, BTreeMap<Var, i64>>;

/// `a - b` and a constant, as the first three arguments of a linear constraint.
fn difference(lists: &[&[Value]]) -> Option<(Var, Var, i64)> {
    match *lists.get(..3)? {
        [[Value::Int(1), Value::Int(-1)], [a, b], [Value::Int(constant)]]
        | [[Value::Int(-1), Value::Int(1)], [b, a], [Value::Int(constant)]] => Some((a.var()?, b.var()?, *constant)),
        _ => None,
    }
}

fn differing(model: &Model<'_>, constraint: &Constraint<'_>) -> Option<[(Var, i64); 2]> {
    let (a, b) = match (constraint.name, &model.lists(constraint)[..]) {
        ("int_ne", [[a], [b]]) => (a.var()?, b.var()?),
        ("int_lin_ne", lists) => difference(lists).filter(|it| it.2 == 0).map(|it| (it.0, it.1))?,
        _ => return None,
    };
    Some([(a, 1), (b, 1)])
}

/// The pairs with `a + d <= b \/ b + e <= a`, each with its duration.
fn in_turn(model: &Model<'_>) -> Vec<[(Var, i64); 2]> {
    let precedence = |it: &Constraint<'_>| {
        let lists = ["int_lin_le_reif", "int_lin_le_imp"].contains(&it.name).then(|| model.lists(it))?;
        Some((lists.get(3)?.first()?.var()?, difference(&lists).filter(|it| it.2 < 0)?))
    };
    let precedences: BTreeMap<Var, (Var, Var, i64)> = model.constraints.iter().filter_map(precedence).collect();
    let pair = |it: &Constraint<'_>| {
        let (("bool_clause", [[a, b], []]) | ("array_bool_or", [[a, b], [Value::Int(1)]])) =
            (it.name, &model.lists(it)[..])
        else {
            return None;
        };
        let (first, second) = (precedences.get(&a.var()?)?, precedences.get(&b.var()?)?);
        (first.0 == second.1 && first.1 == second.0).then_some([(first.0, -first.2), (second.0, -second.2)])
    };
    model.constraints.iter().filter_map(pair).collect()
}

/// Cliques that cover the edges, found greedily. Each member comes with its least duration.
fn cliques(model: &Model<'_>, pairs: Vec<[(Var, i64); 2]>) -> Vec<Vec<(Var, i64)>> {
    let (mut edges, mut covered, mut found, mut work) = (Edges::new(), BTreeSet::new(), Vec::new(), 0);
    let is_usable = |pair: &[(Var, i64); 2]| {
        pair[0].0 != pair[1].0 && pair.iter().all(|it| model.variables[it.0 as usize].finite().is_some())
    };
    for [a, b] in pairs.into_iter().filter(is_usable) {
        edges.entry(a.0).or_default().insert(b.0, a.1);
        edges.entry(b.0).or_default().insert(a.0, b.1);
    }
    for (&first, &second) in edges.iter().flat_map(|(first, others)| others.keys().map(move |second| (first, second))) {
        if work > WORK || covered.contains(&(first, second)) {
            continue;
        }
        let (mut clique, mut open, mut next) =
            (vec![first], Vec::from_iter(edges[&first].keys().copied()), Some(second));
        while let Some(member) = next {
            work += open.len();
            clique.push(member);
            open.retain(|it| edges[&member].contains_key(it));
            next = open.iter().find(|it| !covered.contains(&(first, **it))).or(open.first()).copied();
        }
        work += clique.len() * clique.len();
        covered.extend(clique.iter().flat_map(|a| clique.iter().map(|b| (*a, *b))));
        let duration = |own: &Var| Some((*own, *clique.iter().filter_map(|it| edges[own].get(it)).min()?));
        found.extend((clique.len() >= LEAST).then(|| clique.iter().filter_map(duration).collect()));
    }
    found
}

pub fn add(model: &Model<'_>, _: &Passes, implied: &mut Implied) -> Option<String> {
    let mut different = cliques(model, model.constraints.iter().filter_map(|it| differing(model, it)).collect());
    // With many values to spare, it prunes no more than its pairs.
    different.retain(|clique| {
        let bounds = || clique.iter().map(|it| model.variables[it.0 as usize].bounds());
        let values =
            bounds().map(|it| it.high).max().zip(bounds().map(|it| it.low).min()).map_or(0, |it| it.0 - it.1 + 1);
        values <= 2 * clique.len() as i64
    });
    for clique in &different {
        let listed = implied.list(model, clique.iter().map(|it| it.0));
        implied.post("all_different", &format!("({listed}) :: domain"));
    }
    let machines = cliques(model, in_turn(model));
    for clique in &machines {
        let (starts, durations) =
            (implied.list(model, clique.iter().map(|it| it.0)), Vec::from_iter(clique.iter().map(|it| it.1)));
        implied.post("disjunctive", &format!("({starts}, {durations:?})"));
    }
    let said = [("all_different", different.len()), ("disjunctive", machines.len())].into_iter().filter(|it| it.1 > 0);
    said.map(|(name, count)| format!("`{name}` is added for {}", counted(count, "clique")))
        .reduce(|a, b| format!("{a}, and {b}"))
}
