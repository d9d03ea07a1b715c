//! Orders for the variables that can change places: in an array's indices, across parallel arrays, or by their data.
//!
//! The solution that is first in the [`Order`] is no later than any of its images. That gives a lexicographic constraint
//! for each symmetry, and one inequality for each variable of an orbit (Puget, 2005).

use std::cell::Cell;
use std::collections::BTreeMap;

use super::Implied;
use super::graph::{Colours, Graph, Permutation};
use super::order::Order;
use crate::instance::classes::root;
use crate::instance::finding::counted;
use crate::instance::model::Model;
use crate::instance::passes::Passes;
use crate::instance::rows::Var;

/// The edges that may be visited. A larger FlatZinc is not searched.
const WORK: usize = 60_000_000;
const MOST_VALUES: usize = 400_000;
/// A lexicographic constraint compares at most this many pairs.
const LONGEST: usize = 100;

/// The variables with others of their colour, each with the colours once those before it are singled out.
fn chain(graph: &mut Graph<'_>, order: &Order) -> Option<Vec<(Var, Colours)>> {
    let (mut colours, mut chain) = (graph.colours()?, Vec::new());
    let sizes = |colours: &Colours| {
        let mut sizes = BTreeMap::<u64, usize>::new();
        order.variables.iter().for_each(|it| *sizes.entry(colours[*it as usize]).or_default() += 1);
        sizes
    };
    let mut counts = sizes(&colours);
    for &var in &order.variables {
        if counts[&colours[var as usize]] > 1 && graph.work > WORK * 3 / 4 {
            let next = graph.singling_out(&colours, var)?;
            counts = sizes(&next);
            chain.push((var, std::mem::replace(&mut colours, next)));
        }
    }
    Some(chain)
}

/// The variables that it moves, in their order, each with its image. The second of a swap adds nothing.
fn pairs(permutation: &Permutation, order: &Order) -> Vec<(Var, Var)> {
    let rank = |var: &Var| order.ranks[*var as usize];
    let counts = |(var, image): &(&Var, &Var)| {
        rank(var) != usize::MAX && (permutation[image] != **var || rank(var) < rank(image))
    };
    let mut pairs = Vec::from_iter(permutation.iter().filter(counts).map(|it| (*it.0, *it.1)));
    pairs.sort_by_key(|it| rank(&it.0));
    pairs.truncate(LONGEST);
    pairs
}

pub fn add(model: &Model<'_>, _: &Passes, implied: &mut Implied) -> Option<String> {
    let size = model.arguments.iter().map(|it| it.len()).sum::<usize>();
    let order = Order::new(model).filter(|_| size <= MOST_VALUES)?;
    let (mut graph, orbits) =
        (Graph::new(model, &order, WORK), Vec::from_iter((0..model.variables.len() as Var).map(Cell::new)));
    let (mut count, mut after, occurrences) = (0, BTreeMap::new(), model.occurrences());
    // From the last, so that each symmetry that is known keeps all earlier variables in place.
    for (var, colours) in
        chain(&mut graph, &order)?.into_iter().rev().filter(|it| !occurrences[it.0 as usize].is_empty())
    {
        let later = order.variables[order.ranks[var as usize] + 1..].iter().copied();
        let (mates, mut failures) =
            (Vec::from_iter(later.filter(|it| colours[*it as usize] == colours[var as usize])), 0);
        for &mate in &mates {
            if root(&orbits, mate) == root(&orbits, var) || failures > 2 {
                continue;
            }
            let found = graph.symmetry(&colours, [var, mate]).map(|it| (pairs(&it, &order), it));
            let Some((pairs, permutation)) = found.filter(|it| it.0.first() == Some(&(var, mate))) else {
                failures += 1;
                continue;
            };
            permutation.iter().for_each(|(a, b)| orbits[root(&orbits, *a) as usize].set(root(&orbits, *b)));
            if pairs.len() > 1 {
                let [less, more] = order.sides(
                    implied.list(model, pairs.iter().map(|it| it.0)),
                    implied.list(model, pairs.iter().map(|it| it.1)),
                );
                implied.post("lex_lesseq", &format!("({less}, {more})"));
            }
            count += 1;
        }
        mates
            .into_iter()
            .filter(|it| root(&orbits, *it) == root(&orbits, var))
            .for_each(|it| _ = after.entry(it).or_insert(var));
    }
    after.into_iter().for_each(|(later, first)| implied.at_most(model, order.sides(first, later)));
    (count > 0).then(|| format!("an order is added for {} of the variables", counted(count, "permutation")))
}
