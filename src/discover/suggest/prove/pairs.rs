//! Whether all that the model says about two views makes them queries on one relation.

use std::collections::BTreeMap;

use super::knowledge::{Claim, Knowledge};
use super::{Group, Member};
use crate::discover::suggest::read::{Extent, Form, Kind, Link, Tally, View};
use crate::language::source::Span;
use crate::rewrite::analysis::symbolic::{Model, Term};

pub struct Pair<'x, 'a> {
    /// The wide view, whose slots are the terms, and the narrow one.
    pub group: Group<'a>,
    /// The first has the views in that order. Others may have two of one width the other way round.
    pub links: Vec<&'x Link<'a>>,
    pub span: Span,
    /// The error is the reason for a near_miss.
    pub verdict: Result<(), String>,
    /// The variables whose sums the proof needs.
    pub leans_on_sums: Vec<&'a str>,
}

/// A pair's views and slots, the same from either side.
fn key<'a>(link: &Link<'a>) -> (View<'a>, View<'a>, Vec<usize>) {
    let Link { wide, narrow, slots, .. } = link.clone();
    if link.form == Form::Count || wide.width() > narrow.width() || wide > narrow {
        return (wide, narrow, slots);
    }
    let mut inverse: Vec<usize> = (0..slots.len()).collect();
    inverse.sort_by_key(|at| slots[*at]);
    (narrow, wide, inverse)
}

impl<'x, 'a> Pair<'x, 'a> {
    /// Pairs of one width come first and counts last, as a variable takes one type only.
    pub fn collect(claims: impl Iterator<Item = (&'x Claim<'a>, Span)>, model: &Model<'a>) -> Vec<Self> {
        let mut positions: BTreeMap<(View<'a>, View<'a>, Vec<usize>), usize> = BTreeMap::new();
        let mut pairs: Vec<Self> = Vec::new();
        for (claim, span) in claims {
            let Claim::Link(link) = claim else { continue };
            let position = *positions.entry(key(link)).or_insert(pairs.len());
            match pairs.get_mut(position) {
                Some(pair) => pair.links.push(link),
                None => pairs.push(Pair::new(link, span, model)),
            }
        }
        pairs.sort_by_key(|pair| {
            (pair.links[0].form == Form::Count, pair.links[0].wide.width() > pair.links[0].slots.len())
        });
        pairs
    }

    fn new(link: &'x Link<'a>, span: Span, model: &Model<'a>) -> Self {
        let members: Vec<Member<'a>> = vec![
            Member::new(&link.wide, (0..link.wide.width()).collect()),
            Member::new(&link.narrow, link.slots.clone()),
        ];
        let mut group = Group { sets: Vec::new(), names: link.names.clone(), members };
        for (term, extent) in link.extents.iter().enumerate() {
            let dimension = group.dimensions(term, model).next().map(|(_, set)| set);
            group.sets.push(match (dimension, extent) {
                (Some(set), _) => set,
                (None, Extent::Set(set)) => set.clone(),
                (None, _) => model.unknown(),
            });
        }
        Pair { group, links: vec![link], span, verdict: Err(String::new()), leans_on_sums: Vec::new() }
    }

    pub fn prove(&mut self, knowledge: &mut Knowledge<'_, 'a>) {
        self.leans_on_sums.clear();
        self.verdict = self.agree(knowledge).and_then(|()| self.fit(knowledge));
        if self.verdict.is_err() {
            // The hint still shows the `else` that it would need.
            let _ = self.fit(knowledge);
        }
    }

    fn sets_of(&self, member: &Member<'a>) -> Vec<Term<'a>> {
        member.terms.iter().map(|term| self.group.sets[*term].clone()).collect()
    }

    fn has(&self, side: usize, term: usize, at_least: bool, knowledge: &Knowledge<'_, 'a>) -> bool {
        let member = &self.group.members[side];
        let Some(slot) = member.terms.iter().position(|found| *found == term) else { return false };
        let test = if at_least { Knowledge::at_least_one } else { Knowledge::at_most_one };
        test(knowledge, &member.view, slot, &self.sets_of(member))
    }

    /// Whether a link speaks of every tuple.
    fn is_whole(&self, link: &Link<'a>, model: &Model<'a>) -> bool {
        let sets: Vec<Term<'a>> = self.sets_of(&self.group.members[usize::from(link.wide != self.links[0].wide)]);
        let covers = |(slot, (extent, set)): (usize, (&Extent<'a>, &Term<'a>))| {
            let is_value = link.form == Form::Down && link.wide.value_slot() == Some(slot);
            let domain = || model.declared(link.wide.name).filter(|_| link.wide.through.is_none())?.domain.clone();
            (extent.covers(set, model) || is_value && domain().is_some_and(|domain| extent.covers(&domain, model)))
                && (!link.sums_over(slot) || extent.is_within(set, model))
        };
        !link.partial && link.extents.iter().zip(&sets).enumerate().all(covers)
    }

    /// Whether the two views agree on all tuples over the terms' sets.
    fn agree(&mut self, knowledge: &mut Knowledge<'_, 'a>) -> Result<(), String> {
        let model = knowledge.model;
        let names: [&'a str; 2] = [0, 1].map(|side| self.group.members[side].view.name);
        for (term, set) in self.group.sets.iter().enumerate() {
            if !self.group.dimensions(term, model).all(|(_, own)| model.same_set(&own, set)) {
                return Err(format!("`{}` and `{}` have index sets that may differ", names[0], names[1]));
            }
        }
        let whole: Vec<&Link<'a>> = self.links.iter().copied().filter(|link| self.is_whole(link, model)).collect();
        // Whether each side's tuples show in the other.
        let shows = |side: usize| {
            let is_given = |link: &&Link<'a>| (link.wide.name == names[side]) == (link.form == Form::Down);
            whole.iter().filter(|link| matches!(link.form, Form::Down | Form::Up)).any(is_given)
        };
        if let Some(link) = whole.iter().find(|link| link.form == Form::Count) {
            return self.can_weigh(link, model);
        }
        let is_full = self.group.members[1].terms.len() == self.group.sets.len();
        let position = whole.iter().find(|link| link.form == Form::Position);
        let by_counting = |side: usize| is_full && shows(side) && self.is_as_large(side, knowledge);
        if !(shows(0) && shows(1)) {
            if !(by_counting(0)
                || by_counting(1)
                || position.is_some_and(|link| is_full && self.reads_position(link, knowledge)))
            {
                return Err(match (position, [0, 1].into_iter().find(|side| shows(*side))) {
                    (Some(link), _) => format!("nothing says that `{}` holds exactly once in each sum", link.wide.name),
                    _ if whole.len() < self.links.len() => {
                        let near_miss = self.links.iter().find_map(|link| link.near_miss);
                        near_miss.unwrap_or("the link may cover only part of a range").to_owned()
                    }
                    (_, side) => {
                        let side = side.unwrap_or(0);
                        format!("the link goes one way only, from `{}` to `{}`", names[side], names[1 - side])
                    }
                });
            }
            self.leans_on_sums = names.into();
        }
        if is_full {
            self.share(knowledge);
        }
        Ok(())
    }

    /// Whether the type's indices can stand in the weight in place of the link's own.
    fn can_weigh(&self, link: &Link<'a>, model: &Model<'a>) -> Result<(), String> {
        let Kind::Count(Some(weight)) = &link.narrow.kind else { return Ok(()) };
        for (slot, term) in link.slots.iter().enumerate() {
            let Extent::Set(set) = &link.extents[*term] else { continue };
            let mut sets: Vec<Term<'a>> = self.group.dimensions(*term, model).map(|(_, set)| set).collect();
            if sets.is_empty() {
                // The type's index runs through all declared values, the one for none too.
                sets.extend(model.declared(link.wide.name).and_then(|it| it.domain.clone()));
            }
            let is_same = |own: &Term<'a>| {
                model.subset(own, set) && model.enum_of(set).is_none_or(|name| model.enum_of(own) == Some(name))
            };
            if weight.any(&mut |part| *part == Term::Slot(slot)) && !sets.iter().any(is_same) {
                return Err(format!("the weights are given over another set than `{}` is", link.wide.name));
            }
        }
        Ok(())
    }

    /// Whether one side has at least as many tuples as the other, so that showing in it makes them equal.
    fn is_as_large(&self, side: usize, knowledge: &Knowledge<'_, 'a>) -> bool {
        let sets: &[Term<'a>] = &self.group.sets;
        (0..sets.len()).filter(|term| self.has(side, *term, true, knowledge)).any(|total| {
            let matches = |term: &usize| *term == total || knowledge.model.same_size(&sets[*term], &sets[total]);
            (0..sets.len()).filter(matches).any(|term| self.has(1 - side, term, false, knowledge))
        })
    }

    /// `x = sum(j)(j * b[j])` reads off the `j` of the one true `b[j]`, and is 0 if there is none.
    fn reads_position(&self, link: &Link<'a>, knowledge: &mut Knowledge<'_, 'a>) -> bool {
        let side: usize = usize::from(link.wide != self.links[0].wide);
        let term = self.group.members[1 - side].terms[link.narrow.dimensions];
        let (set, is_total) = (self.group.sets[term].clone(), self.has(side, term, true, knowledge));
        let holds = self.has(side, term, false, knowledge) && (is_total || knowledge.model.lacks(&set, &Term::Int(0)));
        if holds {
            let or_zero = Term::call("union", [set.clone(), Term::call("{}", [Term::Int(0)])]);
            knowledge.confine(link.narrow.name, Extent::Set(if is_total { set } else { or_zero }));
        }
        holds
    }

    /// Two views with the same tuples have the same tallies.
    fn share(&self, knowledge: &mut Knowledge<'_, 'a>) {
        let sets: &[Term<'a>] = &self.group.sets;
        let either = |term: usize, at_least: bool| (0..2).any(|side| self.has(side, term, at_least, knowledge));
        let bounds: Vec<(bool, bool)> = (0..sets.len()).map(|term| (either(term, true), either(term, false))).collect();
        for (term, &(at_least, at_most_one)) in bounds.iter().enumerate() {
            // As many tuples as places, and no two in one place: every place is taken.
            let fills = |other: usize| bounds[other].0 && knowledge.model.same_size(&sets[other], &sets[term]);
            let at_least_one = at_least || at_most_one && (0..sets.len()).any(fills);
            for member in &self.group.members {
                let Some(slot) = member.terms.iter().position(|found| *found == term) else { continue };
                let is_plain = member.view.kind == Kind::Which && member.view.through.is_none();
                if at_least_one && is_plain && slot == member.view.dimensions {
                    knowledge.confine(member.view.name, Extent::Set(sets[term].clone()));
                }
                let (view, extents) =
                    (member.view.clone(), self.sets_of(member).into_iter().map(Extent::Set).collect());
                knowledge.learn(Tally {
                    view,
                    slot,
                    extents,
                    at_least_one,
                    at_most_one,
                    is_sum: false,
                    is_circuit: false,
                });
            }
        }
    }

    /// Whether each view's values lie in its term's set, but for one that can be its `else`.
    fn fit(&mut self, knowledge: &Knowledge<'_, 'a>) -> Result<(), String> {
        let mut verdict = Ok(());
        for side in 0..2 {
            let Member { view, terms, .. } = &self.group.members[side];
            let Some(term) = view.value_slot().map(|slot| terms[slot]) else { continue };
            let owner = self.group.dimensions(term, knowledge.model).next().map(|(name, _)| name);
            match knowledge.fit(view, &self.group.sets[term], owner.is_some()) {
                Some(none) => self.group.members[side].none = none,
                None => {
                    let set = owner.map_or("the range of the link".to_owned(), |it| format!("the index set of `{it}`"));
                    verdict =
                        Err(format!("`{}` may take values outside {set}, which the type would forbid", view.name));
                }
            }
        }
        verdict
    }
}
