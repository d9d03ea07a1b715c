//! Whether the hull of a disjunction can be tighter than MiniZinc's big-M rows.
//!
//! The big-M row for a bound on one variable is a facet of the hull. So the hull gains only if a row has several
//! variables, or if several alternatives bound one variable on the same side.

use crate::rewrite::analysis::linear::{Row, Selector, Sense, System, Term};
use crate::rewrite::code::{Code, Generator};

/// A variable, and the side from which a row bounds it.
type Bound<'s> = (&'s Code, Sense);

pub fn may_gain(system: &System<'_>) -> bool {
    bounds(system).is_none()
}

/// The bounds that a system sets. `None` if its hull may gain.
fn bounds<'s>(system: &'s System<'_>) -> Option<Vec<Bound<'s>>> {
    match system {
        System::Row(row) => of_row(row),
        System::Disjunction(selector, arms) => {
            let mut found = Vec::new();
            match &**selector {
                Selector::Generated(_, generators) => add(&mut found, bounds(arms)?, generators)?,
                _ => add_arms(&mut found, arms, &[], !matches!(**selector, Selector::Sides(_)))?,
            }
            Some(found)
        }
        _ => Some(system.parts().iter().map(bounds).collect::<Option<Vec<_>>>()?.concat()),
    }
}

/// `loops` make several alternatives of one arm. A loop does so if it `makes_keys`.
fn add_arms<'s>(found: &mut Vec<Bound<'s>>, arms: &'s System<'_>, loops: &[Generator], makes_keys: bool) -> Option<()> {
    match arms {
        System::Arm(_, arm) => add(found, bounds(arm)?, loops),
        System::Forall(more, inner) if makes_keys => add_arms(found, inner, &[loops, more].concat(), makes_keys),
        _ => arms.parts().iter().try_for_each(|part| add_arms(found, part, loops, makes_keys)),
    }
}

/// Adds the bounds of one more alternative, or of one for each turn of the `loops`, unless two set the same.
fn add<'s>(found: &mut Vec<Bound<'s>>, new: Vec<Bound<'s>>, loops: &[Generator]) -> Option<()> {
    let changes = |variable: &Code| variable.mentions(&|name| loops.iter().any(|it| it.binder() == Some(name)));
    let is_new = new.iter().all(|bound| !found.contains(bound) && (loops.is_empty() || changes(bound.0)));
    is_new.then(|| found.extend(new))
}

fn of_row<'s>(row: &'s Row<'_>) -> Option<Vec<Bound<'s>>> {
    let (side, sense, other) = if row.left.is_fixed() {
        (&row.right, row.sense.turned(), &row.left)
    } else {
        (&row.left, row.sense, &row.right)
    };
    let has_list = side.any(&|part| matches!(part, Term::Sum(..) | Term::Extreme(_)));
    let [leaf] = side.leaves()[..] else { return None };
    let senses: &[Sense] = match sense {
        _ if has_list || !other.is_fixed() => return None,
        // An amount is seldom negative.
        Sense::Equal if matches!(other, Term::Fixed { code, .. } if code.is("0") || code.is("0.0")) => &[Sense::AtMost],
        Sense::AtMost | Sense::AtLeast if matches!(side, Term::Variable(_)) => &[sense],
        _ => &[Sense::AtMost, Sense::AtLeast],
    };
    Some(senses.iter().map(|sense| (&leaf.code, *sense)).collect())
}
