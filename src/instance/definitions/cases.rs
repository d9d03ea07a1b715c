//! Integers that are one of several linear forms, as a choice or a flag decides: `max`, `min`, `abs`, elements and
//! products. Two are equal if each is at most the other, which is proved case by case.

use std::collections::{BTreeMap, BTreeSet};

use super::form::{Range, mix};
use super::{Aim, Found};
use crate::instance::choices::Choices;
use crate::instance::classes::Classes;
use crate::instance::report::Kind;
use crate::instance::rows::{Rows, Term, Var};

/// Longer rows define no such integer.
const LONGEST: u32 = 12;
/// An integer is compared with this many others that look like it.
const MOST_RIVALS: usize = 4;

/// A row as a bound on its last integer.
struct Bound<'r> {
    subject: Var,
    is_upper: bool,
    /// The 0/1 variable with the largest factor.
    guard: Option<Term>,
    terms: &'r [Term],
}

impl<'r> Bound<'r> {
    fn of(terms: &'r [Term], classes: &Classes) -> Option<Self> {
        let subject = terms.iter().filter(|it| !classes.is_binary(it.var)).max().filter(|it| it.factor.abs() == 1)?;
        let guard = terms.iter().filter(|it| classes.is_binary(it.var)).max_by_key(|it| it.factor.abs()).copied();
        Some(Bound { subject: subject.var, is_upper: subject.factor > 0, guard, terms })
    }

    /// The variables on the other side of the comparison.
    fn form(&self) -> impl Iterator<Item = Term> {
        let rest = self.terms.iter().filter(|it| it.var != self.subject && Some(**it) != self.guard);
        rest.map(|it| Term { factor: if self.is_upper { -it.factor } else { it.factor }, ..*it })
    }
}

/// A 0/1 variable with a value.
type Case = (Var, bool);

/// For a form, in a case or always: the least c with `subject <= form + c`, and the least with `subject >= form - c`.
type Limits = [BTreeMap<(Option<Case>, Vec<Term>), i128>; 2];

fn limits(subject: Var, own: impl Iterator<Item = usize>, rows: &Rows, classes: &Classes) -> Limits {
    let (range, mut limits) = (Range::of(subject, classes), Limits::default());
    limits[0].insert((None, Vec::new()), range.high);
    limits[1].insert((None, Vec::new()), -range.low);
    for index in own {
        let Some(bound) = Bound::of(rows.terms(index), classes).filter(|it| it.subject == subject) else { continue };
        let (mut form, constant) = (bound.form().collect::<Vec<Term>>(), i128::from(rows.list[index].constant));
        form.sort_unstable();
        let cases = bound
            .guard
            .iter()
            .flat_map(|it| [false, true].map(|value| (Some((it.var, value)), it.factor * i64::from(value))));
        for (case, used) in cases.chain(bound.guard.is_none().then_some((None, 0))) {
            let limit = constant - i128::from(used);
            let known = limits[usize::from(!bound.is_upper)].entry((case, form.clone())).or_insert(limit);
            *known = limit.min(*known);
        }
    }
    limits
}

/// Whether the first integer is at most the second, in each case of some flag or choice.
fn is_at_most([upper, _]: &Limits, [_, lower]: &Limits, choices: &Choices<'_>) -> bool {
    let mut proved = BTreeSet::new();
    for (own, other) in [(upper, lower), (lower, upper)] {
        for ((case, form), limit) in own {
            let meets = |case: Option<Case>| other.get(&(case, form.clone())).is_some_and(|it| it + limit <= 0);
            proved.extend(case.filter(|_| meets(*case) || meets(None)));
        }
    }
    let mut selectors = BTreeSet::new();
    proved.iter().filter(|(_, value)| *value).any(|&(flag, _)| {
        let mut places = choices.places(flag).iter().take(MOST_RIVALS).filter(|it| selectors.insert(it.choice));
        proved.contains(&(flag, false))
            || places.any(|it| choices.options(it.choice).iter().all(|option| proved.contains(&(option.var, true))))
    })
}

pub fn merge(choices: &Choices<'_>, classes: &mut Classes, aim: Aim, found: &mut Found) {
    let rows = choices.rows;
    // The subject, a hash of the form, the side, the guard and the row.
    let mut keys: Vec<(Var, u32, bool, Var, u32)> = Vec::new();
    for (index, _) in rows.live().filter(|(_, row)| !row.equality && (2..=LONGEST).contains(&row.len)) {
        if let Some(bound) = Bound::of(rows.terms(index), classes) {
            let (hash, guard) =
                (bound.form().map(mix).fold(0, u64::wrapping_add), bound.guard.map_or(Var::MAX, |it| it.var));
            keys.push((bound.subject, (hash >> 32) as u32, bound.is_upper, guard, index as u32));
        }
    }
    keys.sort_unstable();
    // Equal integers have the same forms on both sides. An element has the same guards too.
    let mut signatures = Vec::new();
    for own in keys.chunk_by(|a, b| a.0 == b.0) {
        let both = own.chunk_by(|a, b| a.1 == b.1).filter(|it| it[0].1 != 0 && it[0].2 != it[it.len() - 1].2);
        let part = |it: &[(Var, u32, bool, Var, u32)]| {
            let is_shared = it.len() == 2 && it[0].3 == it[1].3;
            mix(Term { var: if is_shared { it[0].3 } else { 0 }, factor: it[0].1.into() })
        };
        signatures.extend(both.map(part).reduce(u64::wrapping_add).map(|signature| (signature, own)));
    }
    signatures.sort_unstable_by_key(|(signature, own)| (*signature, own[0].0));
    for alike in signatures.chunk_by(|a, b| a.0 == b.0).filter(|alike| alike.len() > 1 || aim == Aim::Typing) {
        let mut rivals: Vec<(Var, Limits)> = Vec::new();
        for (_, own) in alike {
            let (subject, limits) = (own[0].0, limits(own[0].0, own.iter().map(|it| it.4 as usize), rows, classes));
            if !is_at_most(&limits, &limits, choices) {
                continue;
            }
            let always =
                |side: &BTreeMap<(Option<Case>, Vec<Term>), i128>| side.keys().filter(|it| it.0.is_none()).count();
            found.types.push((
                subject,
                if limits.iter().any(|side| always(side) > 2) { Kind::Extreme } else { Kind::Selected },
            ));
            let is_same = |other: &Limits| is_at_most(&limits, other, choices) && is_at_most(other, &limits, choices);
            match rivals.iter().rev().take(MOST_RIVALS).find(|(_, other)| is_same(other)) {
                Some((rival, _)) => _ = classes.merge(*rival, subject),
                None => rivals.push((subject, limits)),
            }
        }
    }
}
