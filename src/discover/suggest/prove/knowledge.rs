//! What the model says about each variable on its own.

use rustc_hash::FxHashMap;

use crate::discover::suggest::read::{
    Anchor, Confinement, Extent, Frame, Kind, Link, Loads, Reading, Step, Support, Tally, View,
};
use crate::rewrite::analysis::symbolic::{Model, Term};

/// Anchors are tried one by one. A model with more of them has its data written as constraints.
const MAX_ANCHORS: usize = 32;

/// What a clause was recognised as.
#[derive(Debug)]
pub enum Claim<'a> {
    Link(Link<'a>),
    Step(Step<'a>),
    Tally(Tally<'a>),
    Confinement(Confinement<'a>),
    Anchor(Anchor<'a>),
}

impl<'a> Claim<'a> {
    /// For each piece, one entry for each of its clauses.
    pub fn read_all(reading: &Reading<'a>, model: &Model<'a>) -> Vec<Vec<Option<Self>>> {
        let ground = reading.pieces.iter().flat_map(|piece| &piece.clauses).filter(|it| it.binders.is_empty());
        let anchors: Vec<Anchor<'a>> =
            ground.filter_map(|clause| Anchor::read(&Frame::new(clause, model), model)).take(MAX_ANCHORS).collect();
        let read = |clause| {
            let frame: Frame<'a> = Frame::new(clause, model);
            let support = |support: Support<'a>| match support {
                Support::Tally(tally) => Claim::Tally(tally),
                Support::Confinement(confinement) => Claim::Confinement(confinement),
            };
            (Anchor::read(&frame, model).map(Claim::Anchor))
                .or_else(|| Link::read(&frame, model).map(Claim::Link))
                .or_else(|| Support::read(clause, &frame, model).map(support))
                .or_else(|| Step::read(&frame, &anchors, model).map(Claim::Step))
        };
        let loads = Loads::new(reading, model);
        let read_all = |clause| match read(clause) {
            None => loads
                .links(clause, model)
                .map_or(vec![None], |links| links.into_iter().map(|it| it.map(Claim::Link)).collect()),
            claim => vec![claim],
        };
        reading.pieces.iter().map(|piece| piece.clauses.iter().flat_map(read_all).collect()).collect()
    }
}

pub struct Knowledge<'x, 'a> {
    pub model: &'x Model<'a>,
    tallies: FxHashMap<&'a str, Vec<Tally<'a>>>,
    confinements: FxHashMap<&'a str, Vec<Extent<'a>>>,
    anchors: FxHashMap<&'a str, Vec<Anchor<'a>>>,
}

impl<'x, 'a> Knowledge<'x, 'a> {
    pub fn new(claims: impl Iterator<Item = &'x Claim<'a>>, model: &'x Model<'a>) -> Self {
        let (tallies, confinements, anchors) = Default::default();
        let mut knowledge = Knowledge { model, tallies, confinements, anchors };
        for claim in claims {
            match claim {
                Claim::Tally(tally) => knowledge.learn(tally.clone()),
                Claim::Confinement(Confinement { name, extent }) => knowledge.confine(name, extent.clone()),
                Claim::Anchor(anchor) => knowledge.anchors.entry(anchor.name).or_default().push(anchor.clone()),
                Claim::Link(link) if link.nested => _ = knowledge.confine_index(link),
                Claim::Link(_) | Claim::Step(_) => {}
            }
        }
        knowledge
    }

    pub fn learn(&mut self, tally: Tally<'a>) {
        if tally.is_circuit && self.speaks_of_all(&tally.view, &tally.extents) {
            self.confine(tally.view.name, tally.extents[tally.view.dimensions].clone());
        }
        self.tallies.entry(tally.view.name).or_default().push(tally);
    }

    pub fn confine(&mut self, name: &'a str, extent: Extent<'a>) {
        self.confinements.entry(name).or_default().push(extent);
    }

    fn speaks_of_all(&self, view: &View<'a>, extents: &[Extent<'a>]) -> bool {
        let covers = |(set, extent): (&Term<'a>, &Extent<'a>)| extent.covers(set, self.model);
        self.model.declared(view.name).is_some_and(|declared| declared.dimensions.iter().zip(extents).all(covers))
    }

    /// `y[x[i]] = i` is false where `x[i]` is no index of `y`.
    fn confine_index(&mut self, link: &Link<'a>) -> Option<()> {
        let (model, value): (&Model<'a>, usize) = (self.model, link.wide.dimensions);
        (!link.partial && self.speaks_of_all(&link.wide, &link.extents)).then_some(())?;
        let at: usize = link.slots.iter().position(|slot| *slot == value)?;
        let indices: Term<'a> = model.declared(link.narrow.name)?.dimensions.get(at)?.clone();
        let spare: Option<Term<'a>> = match &link.extents[value] {
            Extent::Anything | Extent::Occurring => None,
            Extent::Except(spare) => Some(spare.clone()),
            guard => {
                let domain: Term<'a> = model.declared(link.wide.name)?.domain.clone()?;
                if guard.covers(&domain, model) {
                    None
                } else {
                    Some(model.spare(&domain, &guard.narrow(&domain, model)?)?)
                }
            }
        };
        let set = spare.into_iter().fold(indices, |set, spare| Term::call("union", [set, Term::call("{}", [spare])]));
        self.confine(link.wide.name, Extent::Set(set));
        Some(())
    }

    /// Sets that hold every value of a variable, the declared one first.
    fn ranges(&self, name: &'a str) -> Vec<Term<'a>> {
        let extents: &[Extent<'a>] = self.confinements.get(name).map_or(&[], Vec::as_slice);
        let mut sets: Vec<Term<'a>> = self.model.declared(name).and_then(|it| it.domain.clone()).into_iter().collect();
        let (mut low, mut high): (Option<&Term<'a>>, Option<&Term<'a>>) = (None, None);
        for extent in extents {
            match extent {
                Extent::Set(set) => sets.push(set.clone()),
                Extent::AtLeast(least) => low = Some(least),
                Extent::AtMost(most) => high = Some(most),
                _ => {}
            }
        }
        sets.extend(low.zip(high).map(|(low, high)| Term::call("..", [low.clone(), high.clone()])));
        let narrow = |set: Term<'a>, extent: &Extent<'a>| extent.narrow(&set, self.model).unwrap_or(set);
        sets.extend(sets.first().map(|first| extents.iter().take(8).fold(first.clone(), narrow)));
        sets
    }

    /// `Some` if all values of a view are in `set`, but for at most one, which is then given. A type confines
    /// a variable only to a set that `is_dimension`; otherwise the declaration has to.
    pub fn fit(&self, view: &View<'a>, set: &Term<'a>, is_dimension: bool) -> Option<Option<Term<'a>>> {
        let declared = self.model.declared(view.name)?;
        if let Some(constructor) = view.through {
            let none = self.model.case_beside(view.name, constructor, set)?;
            return (none.is_none() || !declared.opt).then_some(none);
        }
        let ranges: Vec<Term<'a>> = if is_dimension { self.ranges(view.name) } else { vec![declared.domain.clone()?] };
        if ranges.iter().any(|range| self.model.subset(range, set)) {
            return Some(None);
        }
        let mut spares = ranges.iter().filter_map(|range| self.model.spare(range, set));
        let spare: Term<'a> = spares.find(|spare| self.model.print(spare, &[]).is_some())?;
        (view.kind == Kind::Which && !declared.opt).then_some(Some(spare))
    }

    fn tallies(&self, view: &View<'a>, slot: usize, sets: &[Term<'a>]) -> impl Iterator<Item = &Tally<'a>> {
        self.tallies.get(view.name).into_iter().flatten().filter(move |tally| {
            let mut others = tally.extents.iter().zip(sets).enumerate().filter(|(at, _)| *at != slot);
            tally.view == *view && tally.slot == slot && others.all(|(_, (extent, set))| extent.covers(set, self.model))
        })
    }

    /// Whether no two of the view's tuples within `sets` differ in `slot` alone.
    pub fn at_most_one(&self, view: &View<'a>, slot: usize, sets: &[Term<'a>]) -> bool {
        view.kind == Kind::Which && slot == view.dimensions
            || self
                .tallies(view, slot, sets)
                .any(|it| it.at_most_one && it.extents[slot].covers(&sets[slot], self.model))
    }

    /// Whether every choice from the other `sets` is completed in `slot` to a tuple of the view.
    pub fn at_least_one(&self, view: &View<'a>, slot: usize, sets: &[Term<'a>]) -> bool {
        let is_total = || {
            self.model.declared(view.name).is_some_and(|it| !it.opt) && self.fit(view, &sets[slot], true) == Some(None)
        };
        view.kind == Kind::Which && slot == view.dimensions && is_total()
            || self
                .tallies(view, slot, sets)
                .any(|it| it.at_least_one && it.extents[slot].is_within(&sets[slot], self.model))
    }

    pub fn is_circuit(&self, view: &View<'a>, slot: usize, sets: &[Term<'a>]) -> bool {
        self.tallies(view, slot, sets).any(|it| it.is_circuit && it.extents[slot].covers(&sets[slot], self.model))
    }

    pub fn has_anchor(&self, name: &str, index: Option<&Term<'a>>, value: &Term<'a>) -> bool {
        self.anchors.get(name).into_iter().flatten().any(|anchor| {
            self.model.equal(&anchor.value, value) && index.is_none_or(|index| self.model.equal(&anchor.index, index))
        })
    }
}
