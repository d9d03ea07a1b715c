//! Whether two requests for one family of auxiliaries have an element in common.

use super::Sharing;
use super::identity::Pattern;
use crate::rewrite::analysis::{Index, IntSet};

/// A loop over a set that the data decide is taken to run at least once.
pub fn overlap(first: &Pattern<'_>, second: &Pattern<'_>) -> Sharing {
    // Two positions are in one class if a loop variable stands at both, so that they take one value.
    let mut classes: Vec<usize> = (0..first.indices.len().min(second.indices.len())).collect();
    for indices in [&first.indices, &second.indices] {
        for at in 0..classes.len() {
            let is_loop = matches!(indices[at], Index::Each { .. });
            if let Some(earlier) = indices[..at].iter().position(|other| is_loop && *other == indices[at]) {
                let (old, new) = (classes[at], classes[earlier]);
                classes.iter_mut().filter(|class| **class == old).for_each(|class| *class = new);
            }
        }
    }
    let members = |class: usize| {
        let positions = classes.iter().enumerate().filter(|(_, it)| **it == class).map(|(at, _)| at);
        positions.flat_map(|at| [&first.indices[at], &second.indices[at]]).collect::<Vec<&Index<'_>>>()
    };
    let at_best = if first.is_doubtful || second.is_doubtful { Sharing::Depends } else { Sharing::Shared };
    (0..classes.len()).map(|class| meet(&members(class))).fold(at_best, Ord::min)
}

/// Whether all these indices can take one value.
fn meet(indices: &[&Index<'_>]) -> Sharing {
    let (mut known, mut symbols, mut is_unknown): (Option<IntSet>, Vec<(&str, bool)>, bool) = Default::default();
    for index in indices {
        let values = match index {
            Index::Value(value) => Some(IntSet::new([(*value, *value)])),
            Index::Each { known: Some(values), .. } => Some(values.clone()),
            Index::Each { set: text, .. } | Index::Fixed(text) => {
                symbols.push((text, matches!(index, Index::Fixed(_))));
                None
            }
            Index::All => None,
            Index::Parameter(_) | Index::Unknown => {
                is_unknown = true;
                None
            }
        };
        known = match (known, values) {
            (Some(known), Some(values)) => Some(known.intersection(&values)),
            (known, values) => known.or(values),
        };
    }
    symbols.dedup();
    let kinds = usize::from(known.is_some()) + symbols.len();
    match known {
        Some(values) if values.size() == 0 => Sharing::Distinct,
        // An index that nothing is known of still lies in its dimension.
        _ if kinds > 1 || is_unknown && indices.iter().filter(|it| ***it != Index::All).count() > 1 => Sharing::Depends,
        _ => Sharing::Shared,
    }
}
