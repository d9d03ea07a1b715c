//! Identifies the encodings of views that element constraints link. `x[y[i]] = i` flattens to big-M rows, which only
//! say that `y[i] = k` implies `x[k] = i`. The converse, which makes the two one variable, needs one of three proofs:
//!
//! - the rows give the converse too;
//! - the options of `y[i]` imply different variables of which at most one holds, as under `all_different(x)`;
//! - the options of n choices imply different options of n choices. Just n hold on each side, so none is left over.
//!
//! The order of the rows suggests which implications belong together. The proofs do not rest on it.

use std::cell::Cell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::choices::{Choice, Choices, Place};
use super::classes::{Classes, root};
use super::encodings::Condition;
use super::rows::Var;
use super::tables::{Effort, Tables};

#[derive(Clone, Copy, Debug)]
struct Implication {
    when: Var,
    then: Place,
    row: u32,
}

/// One implication for each option of a choice that may hold.
type Fan = Vec<Implication>;

/// Gives the variables that were merged away.
pub fn identify(conditions: Vec<Condition>, tables: &mut Tables<'_>, classes: &mut Classes) -> Vec<Var> {
    let implications = implications(conditions, tables, classes);
    let choices = tables.choices;
    let mut equal: Vec<(Var, Var)> = implications.iter().map(|link| (link.when, choices.option(link.then))).collect();
    equal.sort_unstable();
    equal = equal.iter().copied().filter(|&(a, b)| a < b && equal.binary_search(&(b, a)).is_ok()).collect();
    let mut fans = fans(implications, choices, classes);
    if !fans.is_empty() {
        let exclusive = Choices::at_most_one(choices.rows, classes);
        fans.retain(|fan| {
            let Some(row) = shared_row(fan, choices, &exclusive, tables.effort) else { return true };
            let reached: FxHashSet<Var> = fan.iter().map(|link| choices.option(link.then)).collect();
            let others = exclusive.options(row).iter().filter(|option| !reached.contains(&option.var));
            others.for_each(|option| classes.fix(option.var, false));
            equal.extend(fan.iter().map(|link| (link.when, choices.option(link.then))));
            false
        });
        count(&fans, choices, classes, &mut equal);
    }
    equal.into_iter().filter_map(|(a, b)| classes.merge(a, b)).collect()
}

/// Finds the conditions that leave one option, and fixes those that leave none.
fn implications(mut conditions: Vec<Condition>, tables: &mut Tables<'_>, classes: &mut Classes) -> Vec<Implication> {
    let choices = tables.choices;
    let mut found: Vec<Implication> = Vec::new();
    conditions.sort_unstable();
    for alike in conditions.chunk_by(|a, b| (a.when, a.choice) == (b.when, b.choice)) {
        let Condition { when, choice, row } = alike[0];
        if !tables.effort.spend(choices.options(choice).len()) {
            break;
        }
        let mut left: Vec<usize> = (0..choices.options(choice).len()).collect();
        for condition in alike {
            let terms = choices.rows.terms(condition.row as usize);
            let taken: i64 = terms.iter().filter(|term| term.var == when).map(|term| term.factor).sum();
            let limit = i128::from(choices.rows.list[condition.row as usize].constant - taken);
            if let Some(sums) = tables.evaluate(terms, choice) {
                left.retain(|&position| sums[position] <= limit);
            }
        }
        let places = left.into_iter().map(|position| Place { choice, position: position as u32 });
        let mut open = places.filter(|&place| classes.may_hold(choices.option(place)));
        match (open.next(), open.next()) {
            (None, _) => classes.fix(when, false),
            (Some(then), None) => found.push(Implication { when, then, row }),
            _ => {}
        }
    }
    found
}

/// Groups implications as element constraints write them: the options of the index, in order.
fn fans(mut implications: Vec<Implication>, choices: &Choices<'_>, classes: &Classes) -> Vec<Fan> {
    implications.retain(|link| classes.may_hold(link.when));
    let mut placed: Vec<(Place, u32)> = Vec::new();
    for (index, link) in implications.iter().enumerate() {
        placed.extend(choices.places(link.when).iter().take(4).map(|&place| (place, index as u32)));
    }
    placed.sort_unstable_by_key(|&(place, index)| (place.choice, implications[index as usize].row));
    let mut fans: Vec<Fan> = Vec::new();
    for alike in placed.chunk_by(|a, b| a.0.choice == b.0.choice) {
        let open: usize = choices.open(alike[0].0.choice, classes).count();
        for run in alike.chunk_by(|a, b| a.0.position < b.0.position).filter(|run| run.len() == open) {
            let fan: Fan = run.iter().map(|&(_, index)| implications[index as usize]).collect();
            if fan.iter().map(|link| choices.option(link.then)).collect::<FxHashSet<Var>>().len() == open {
                fans.push(fan);
            }
        }
    }
    fans
}

/// A row that lets at most one of the variables hold that a fan implies.
fn shared_row(fan: &Fan, choices: &Choices<'_>, exclusive: &Choices<'_>, effort: &mut Effort) -> Option<Choice> {
    let candidates = exclusive.places(choices.option(fan.first()?.then)).iter().map(|place| place.choice);
    let mut affordable = candidates.take_while(|&row| effort.spend(exclusive.options(row).len()));
    affordable.find(|&row| fan.iter().all(|link| exclusive.position(choices.option(link.then), row).is_some()))
}

/// Applies the third proof to each connected set of fans that reaches no option twice.
fn count(fans: &[Fan], choices: &Choices<'_>, classes: &mut Classes, equal: &mut Vec<(Var, Var)>) {
    let parent: Vec<Cell<Choice>> = (0..choices.rows.list.len() as Choice).map(Cell::new).collect();
    let mut reached: FxHashSet<Place> = FxHashSet::default();
    let mut disjoint: Vec<&Fan> = Vec::new();
    for fan in fans {
        if fan.iter().all(|link| !reached.contains(&link.then)) {
            reached.extend(fan.iter().map(|link| link.then));
            let first: Choice = root(&parent, fan[0].then.choice);
            fan.iter().for_each(|link| parent[root(&parent, link.then.choice) as usize].set(first));
            disjoint.push(fan);
        }
    }
    let mut connected: FxHashMap<Choice, Vec<&Fan>> = FxHashMap::default();
    for fan in disjoint {
        connected.entry(root(&parent, fan[0].then.choice)).or_default().push(fan);
    }
    for fans in connected.into_values() {
        let links = || fans.iter().copied().flatten();
        let targets: FxHashSet<Choice> = links().map(|link| link.then.choice).collect();
        classes.infeasible |= fans.len() > targets.len();
        if fans.len() == targets.len() {
            equal.extend(links().map(|link| (link.when, choices.option(link.then))));
            for choice in targets {
                let places = (0..choices.options(choice).len() as u32).map(|position| Place { choice, position });
                places.filter(|place| !reached.contains(place)).for_each(|p| classes.fix(choices.option(p), false));
            }
        }
    }
}
