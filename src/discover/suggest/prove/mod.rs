//! Which types the model implies, and which of its constraints those types imply.
//!
//! The two questions are kept apart. A type is added only if the whole model implies it, so no solution
//! is lost. A piece of a constraint is removed only if the types and what stays imply it, so none is added.

mod groups;
mod knowledge;
mod pairs;
mod tours;

use rustc_hash::FxHashSet;

pub use groups::{Group, Member, Role};

use self::groups::Groups;
use self::knowledge::{Claim, Knowledge};
use self::pairs::Pair;
use self::tours::Tours;
use super::read::{Link, Reading};
use crate::language::source::Span;
use crate::rewrite::analysis::symbolic::Model;

/// What is proved of one pair may complete the proof for another. This many rounds follow such chains.
const ROUNDS: usize = 3;

/// Types that the model's constraints come close to.
#[derive(Debug)]
pub struct NearMiss<'a> {
    pub span: Span,
    pub group: Group<'a>,
    pub reason: String,
}

#[derive(Debug)]
pub struct Findings<'a> {
    /// One for each predicate.
    pub groups: Vec<Group<'a>>,
    /// For each of the reading's pieces, whether the types imply it.
    pub implied: Vec<bool>,
    pub near_misses: Vec<NearMiss<'a>>,
}

/// `typed` holds the variables that have a type already.
pub fn prove<'a>(reading: &Reading<'a>, typed: &FxHashSet<&'a str>, model: &Model<'a>) -> Findings<'a> {
    let claims = Claim::read_all(reading, model);
    let placed =
        || claims.iter().zip(&reading.pieces).flat_map(|(own, piece)| own.iter().flatten().map(|it| (it, piece.span)));
    let mut knowledge = Knowledge::new(placed().map(|(claim, _)| claim), model);
    let mut pairs = Pair::collect(placed(), model);
    for _ in 0..ROUNDS {
        pairs.iter_mut().filter(|pair| pair.verdict.is_err()).for_each(|pair| pair.prove(&mut knowledge));
    }

    let mut groups = Groups::new(typed, model);
    let mut near_misses: Vec<NearMiss<'a>> = Vec::new();
    let mut spent: FxHashSet<&'a str> = FxHashSet::default();
    for pair in &mut pairs {
        pair.verdict = pair.verdict.clone().and_then(|()| groups.add(&pair.group));
        spent.extend(pair.leans_on_sums.iter().filter(|_| pair.verdict.is_ok()));
    }
    let tours = Tours::find(placed(), &mut groups, &knowledge, &mut near_misses);
    for pair in
        pairs.into_iter().filter(|pair| !groups.implies_link(&Link { says_more: false, ..pair.links[0].clone() }))
    {
        near_misses.extend(pair.verdict.err().map(|reason| NearMiss { span: pair.span, group: pair.group, reason }));
    }
    near_misses.retain(|near_miss| !near_miss.group.members.iter().all(|member| typed.contains(member.view.name)));

    let is_implied = |claim: &Option<Claim<'a>>| match claim {
        Some(Claim::Link(link)) => groups.implies_link(link),
        Some(Claim::Step(step)) => tours.imply(step, &groups, &knowledge),
        Some(Claim::Confinement(confinement)) => groups.implies_confinement(confinement),
        Some(Claim::Tally(tally)) => spent.contains(tally.view.name) && groups.implies_tally(tally),
        Some(Claim::Anchor(_)) | None => false,
    };
    // A bound that stands alone is the modeller's own, not part of a link.
    let is_channeling = |claim: &Option<Claim<'a>>| !matches!(claim, Some(Claim::Confinement(_)));
    let implied = claims.iter().map(|own| own.iter().any(is_channeling) && own.iter().all(is_implied)).collect();
    Findings { implied, groups: tours.join(groups.finish()), near_misses }
}
