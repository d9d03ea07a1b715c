//! Arrays that are read along one dimension, and the range of positions on a tour.

use super::{Extent, Frame, Kind, View};
use crate::rewrite::analysis::symbolic::{Model, Term};

/// A `which` variable, read along one of its dimensions. The others tell tours apart.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Line<'a> {
    pub view: View<'a>,
    pub slot: usize,
}

/// An element of a [`Line`].
#[derive(Clone)]
pub struct Place<'a> {
    pub line: Line<'a>,
    pub term: Term<'a>,
    pub index: Term<'a>,
    pub others: Vec<Term<'a>>,
    /// The index set of the line.
    pub set: Term<'a>,
}

impl<'a> Place<'a> {
    pub fn all(term: &Term<'a>, model: &Model<'a>) -> Vec<Self> {
        let (Some(atom), Some((_, declared, indices))) = (model.atom(term, Kind::Which, None), model.element(term))
        else {
            return Vec::new();
        };
        let place = |slot: usize| {
            let mut others = indices.to_vec();
            let (index, set) = (others.remove(slot), declared.dimensions[slot].clone());
            Place { line: Line { view: atom.view.clone(), slot }, term: term.clone(), index, others, set }
        };
        (0..indices.len())
            .map(place)
            .filter(|it| !declared.opt && it.others.iter().all(|it| model.is_fixed(it)))
            .collect()
    }

    /// Each `outer[inner[index]]` in `term`, where the two have their other indices in common.
    pub fn nested(term: &Term<'a>, model: &Model<'a>) -> Vec<(Self, Self)> {
        let mut found: Vec<(Self, Self)> = Vec::new();
        term.any(&mut |part| {
            for outer in Place::all(part, model) {
                let inners = Place::all(&outer.index, model).into_iter().filter(|inner| {
                    inner.others == outer.others && inner.line.view != outer.line.view && model.is_fixed(&inner.index)
                });
                found.extend(inners.map(|inner| (outer.clone(), inner)));
            }
            false
        });
        found
    }

    pub fn at(&self, index: &Term<'a>) -> Term<'a> {
        let mut indices = self.others.clone();
        indices.insert(self.line.slot, index.clone());
        Term::Access(self.line.view.name, indices)
    }

    /// The set that `index` runs through, if the clause holds on every tour of both lines.
    pub fn sweep(
        &self,
        other: &Self,
        index: Option<&Term<'a>>,
        frame: &Frame<'a>,
        model: &Model<'a>,
    ) -> Option<Option<Term<'a>>> {
        let tuple: Vec<Term<'a>> = self.others.iter().chain(index).cloned().collect();
        let (mut sets, _) = frame.extents(&tuple, &[], model).filter(|(_, is_whole)| *is_whole)?;
        for line in [&self.line, &other.line] {
            let mut tours = model.declared(line.view.name)?.dimensions.clone();
            tours.remove(line.slot);
            tours.iter().zip(&sets).all(|(tour, set)| model.same_set(tour, set)).then_some(())?;
        }
        Some(index.and_then(|_| sets.pop()))
    }
}

/// The positions, in the direction in which a neighbour leads.
pub struct Course<'x, 'a> {
    model: &'x Model<'a>,
    pub set: Term<'a>,
    low: Term<'a>,
    high: Term<'a>,
    pub backward: bool,
}

impl<'x, 'a> Course<'x, 'a> {
    pub fn both(set: &Term<'a>, model: &'x Model<'a>) -> Vec<Self> {
        let course = |backward: bool| {
            model.bounds(set).map(|(low, high)| Course { model, set: set.clone(), low, high, backward })
        };
        [false, true].into_iter().filter_map(course).collect()
    }

    pub fn ends(&self) -> (&Term<'a>, &Term<'a>) {
        if self.backward { (&self.high, &self.low) } else { (&self.low, &self.high) }
    }

    pub fn step(&self, from: &Term<'a>) -> Term<'a> {
        from.plus(if self.backward { -1 } else { 1 })
    }

    /// Whether `set` is all positions but the last.
    pub fn is_inner(&self, set: &Term<'a>) -> bool {
        let inner = Term::call("diff", [self.set.clone(), Term::call("{}", [self.ends().1.clone()])]);
        self.model.same_set(set, &inner)
    }

    /// Whether `later` is the position above `earlier`, or the lowest after the highest.
    fn wraps(&self, earlier: &Term<'a>, later: &Term<'a>) -> bool {
        let Course { model, low, high, .. } = self;
        if let ("if", [test, yes, no]) = later.as_call() {
            return [(true, yes, no), (false, no, yes)].into_iter().any(|(truth, inner, last)| {
                let below = Extent::of(test, truth, earlier, model).and_then(|it| it.narrow(&self.set, model));
                below.is_some_and(|below| model.same_set(&below, &Term::call("..", [low.clone(), high.plus(-1)])))
                    && model.equal(inner, &earlier.plus(1))
                    && model.equal(last, low)
            });
        }
        let past = Term::call("+", [earlier.plus(1), Term::call("-", [low.clone()])]);
        model.equal(later, &Term::call("+", [Term::call("mod", [past, model.size(&self.set)]), low.clone()]))
    }

    pub fn is_round(&self, from: &Term<'a>, to: &Term<'a>) -> bool {
        if self.backward { self.wraps(to, from) } else { self.wraps(from, to) }
    }
}
