//! The clauses that tie a successor to the positions on its tour.

use super::{Extent, Frame, Kind, View};
use crate::suggest::logic::{Model, Term};

/// A `which` variable, read along one of its dimensions. The others tell tours apart.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Line<'a> {
    pub view: View<'a>,
    pub slot: usize,
}

/// The cities of which a clause says that the next one is at the next position.
#[derive(Clone, Debug)]
pub enum Reach<'a> {
    /// All, and the first position follows the last.
    Round,
    /// All but the one at the last position.
    Inner,
    /// Only that one, and the first position follows the last.
    Closing,
    /// None: it says that the last one is followed by this value.
    Ending(Term<'a>),
    /// All but the one before this city, which thus comes first.
    StartingAt(Term<'a>),
    /// All but this one, which thus comes last.
    EndingAt(Term<'a>),
    /// All whose successor lies in the extent, which holds every city.
    Followed(Extent<'a>),
}

#[derive(Clone, Debug)]
pub struct Step<'a> {
    pub next: Line<'a>,
    /// The position of each city, or the city at each position.
    pub places: Line<'a>,
    pub by_position: bool,
    pub positions: Term<'a>,
    /// Whether `next` leads to lower positions. "First" and "last" then change places.
    pub backward: bool,
    pub reach: Reach<'a>,
    /// Whether it says that adjacent positions make neighbours, and not the reverse.
    pub converse: bool,
}

/// `x[index] = value`, with constants.
#[derive(Clone, Debug)]
pub struct Anchor<'a> {
    pub name: &'a str,
    pub index: Term<'a>,
    pub value: Term<'a>,
}

impl<'a> Anchor<'a> {
    pub fn read(frame: &Frame<'a>, model: &Model<'a>) -> Option<Self> {
        let ([(Term::Call("=", sides), true)], [], false) =
            (&frame.literals[..], &frame.binders[..], frame.conditional)
        else {
            return None;
        };
        both_ways(sides).find_map(|(element, value)| match model.element(element)? {
            (name, _, [index]) if model.is_constant(index) && model.is_constant(value) => {
                Some(Anchor { name, index: index.clone(), value: value.clone() })
            }
            _ => None,
        })
    }
}

fn both_ways<'t, 'a>(sides: &'t [Term<'a>]) -> impl Iterator<Item = (&'t Term<'a>, &'t Term<'a>)> {
    [(&sides[0], &sides[1]), (&sides[1], &sides[0])].into_iter()
}

/// An element of a [`Line`].
#[derive(Clone)]
struct Place<'a> {
    line: Line<'a>,
    term: Term<'a>,
    index: Term<'a>,
    others: Vec<Term<'a>>,
    /// The index set of the line.
    set: Term<'a>,
}

impl<'a> Place<'a> {
    fn all(term: &Term<'a>, model: &Model<'a>) -> Vec<Self> {
        let (Some(atom), Some((_, declared, indices))) = (model.atom(term, Kind::Which, None), model.element(term))
        else {
            return Vec::new();
        };
        let place = |slot: usize| {
            let mut others: Vec<Term<'a>> = indices.to_vec();
            let (index, set) = (others.remove(slot), declared.dimensions[slot].clone());
            Place { line: Line { view: atom.view.clone(), slot }, term: term.clone(), index, others, set }
        };
        (0..indices.len())
            .map(place)
            .filter(|it| !declared.opt && it.others.iter().all(|it| model.is_fixed(it)))
            .collect()
    }

    /// Each `outer[inner[index]]` in `term`, where the two have their other indices in common.
    fn nested(term: &Term<'a>, model: &Model<'a>) -> Vec<(Self, Self)> {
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

    fn at(&self, index: &Term<'a>) -> Term<'a> {
        let mut indices: Vec<Term<'a>> = self.others.clone();
        indices.insert(self.line.slot, index.clone());
        Term::Access(self.line.view.name, indices)
    }

    /// The set that `index` runs through, if the clause holds on every tour of both lines.
    fn sweep(
        &self,
        other: &Self,
        index: Option<&Term<'a>>,
        frame: &Frame<'a>,
        model: &Model<'a>,
    ) -> Option<Option<Term<'a>>> {
        let tuple: Vec<Term<'a>> = self.others.iter().chain(index).cloned().collect();
        let (mut sets, _) = frame.extents(&tuple, &[], model).filter(|(_, is_whole)| *is_whole)?;
        for line in [&self.line, &other.line] {
            let mut tours: Vec<Term<'a>> = model.declared(line.view.name)?.dimensions.clone();
            tours.remove(line.slot);
            tours.iter().zip(&sets).all(|(tour, set)| model.same_set(tour, set)).then_some(())?;
        }
        Some(index.and_then(|_| sets.pop()))
    }
}

/// The positions, in the direction in which a neighbour leads.
struct Course<'x, 'a> {
    model: &'x Model<'a>,
    set: Term<'a>,
    low: Term<'a>,
    high: Term<'a>,
    backward: bool,
}

impl<'x, 'a> Course<'x, 'a> {
    fn both(set: &Term<'a>, model: &'x Model<'a>) -> Vec<Self> {
        let course = |backward: bool| {
            model.bounds(set).map(|(low, high)| Course { model, set: set.clone(), low, high, backward })
        };
        [false, true].into_iter().filter_map(course).collect()
    }

    fn ends(&self) -> (&Term<'a>, &Term<'a>) {
        if self.backward { (&self.high, &self.low) } else { (&self.low, &self.high) }
    }

    fn step(&self, from: &Term<'a>) -> Term<'a> {
        from.plus(if self.backward { -1 } else { 1 })
    }

    /// Whether `set` is all positions but the last.
    fn is_inner(&self, set: &Term<'a>) -> bool {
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
        let past: Term<'a> = Term::call("+", [earlier.plus(1), Term::call("-", [low.clone()])]);
        model.equal(later, &Term::call("+", [Term::call("mod", [past, model.size(&self.set)]), low.clone()]))
    }

    fn is_round(&self, from: &Term<'a>, to: &Term<'a>) -> bool {
        if self.backward { self.wraps(to, from) } else { self.wraps(from, to) }
    }
}

impl<'a> Step<'a> {
    pub fn read(frame: &Frame<'a>, anchors: &[Anchor<'a>], model: &Model<'a>) -> Option<Self> {
        if frame.literals.len() > 3 {
            return None;
        }
        by_city(frame, None, model).or_else(|| by_position(frame, anchors, model)).or_else(|| by_pair(frame, model))
    }
}

/// `next[i] = j -> position[j] = position[i] + 1`, or its converse.
fn by_pair<'a>(frame: &Frame<'a>, model: &Model<'a>) -> Option<Step<'a>> {
    frame.literals.iter().enumerate().find_map(|(at, (term, converse))| {
        let Term::Call("=", sides) = term else { return None };
        let (next, index) =
            both_ways(sides).find(|(next, index)| model.element(next).is_some() && matches!(index, Term::Index(_)))?;
        let mut rest: Frame<'a> = frame.clone();
        let binder = rest.binders.remove(frame.binders.iter().position(|binder| binder.index() == *index)?);
        let is_apart: bool = rest.binders.iter().all(|other| !other.set.indices().contains(&binder.id));
        (is_apart && !next.indices().contains(&binder.id) && model.is_constant(&binder.set)).then_some(())?;
        rest.literals.remove(at);
        (!converse || rest.literals.len() == 1).then_some(())?;
        rest.literals
            .iter_mut()
            .for_each(|(term, truth)| (*term, *truth) = (term.replace(index, next), *truth != *converse));
        let step: Step<'a> = by_city(&rest, Some((next, &binder.set)), model)?;
        let reach: Reach<'a> = match (converse, step.reach) {
            (true, Reach::Followed(_)) => Reach::Inner,
            (true, Reach::Round) => Reach::Round,
            (true, _) => return None,
            (false, reach) => reach,
        };
        Some(Step { converse: *converse, reach, ..step })
    })
}

/// The one city that `part` lacks.
fn all_but<'a>(part: &Term<'a>, cities: &Term<'a>, model: &Model<'a>) -> Option<Term<'a>> {
    match part.as_call() {
        ("diff", [all, Term::Call("{}", one)]) if one.len() == 1 && model.same_set(all, cities) => Some(one[0].clone()),
        _ => model.spare(cities, part).filter(|_| model.subset(part, cities)),
    }
}

/// `position[next[i]] = position[i] + 1` and the like. `only` confines the clause to some values of `next[i]`.
fn by_city<'a>(frame: &Frame<'a>, only: Option<(&Term<'a>, &Term<'a>)>, model: &Model<'a>) -> Option<Step<'a>> {
    let read = |main: &Term<'a>, guard: Option<&(Term<'a>, bool)>| {
        let Term::Call("=", sides) = main else { return None };
        Place::nested(main, model).into_iter().find_map(|(after, next)| {
            let (cities, here): (&Term<'a>, Term<'a>) = (&next.set, after.at(&next.index));
            let from: Term<'a> = next.sweep(&after, Some(&next.index), frame, model)??;
            let on = |subject: &Term<'a>| guard.and_then(|(test, truth)| Extent::of(test, !truth, subject, model));
            let (to, is_guarded): (Extent<'a>, bool) = match (only, on(&next.term)) {
                (Some((subject, set)), None) if *subject == next.term && model.subset(set, cities) => {
                    (Extent::Set(set.clone()), guard.is_some())
                }
                (Some(_), _) => return None,
                (None, Some(extent)) => (extent, false),
                (None, None) => (Extent::Anything, guard.is_some()),
            };
            let (from_all, to_all): (bool, bool) = (model.same_set(&from, cities), to.covers(cities, model));
            let positions: Term<'a> = model.declared(after.line.view.name)?.domain.clone()?;
            Course::both(&positions, model).into_iter().find_map(|course| {
                let (first, last) = course.ends();
                let minus = |left: &Term<'a>, right: &Term<'a>| {
                    Term::call("+", [left.clone(), Term::call("-", [right.clone()])])
                };
                let says =
                    |to: &Term<'a>| both_ways(sides).any(|(a, b)| model.equal(&minus(a, b), &minus(&after.term, to)));
                let is_round: bool = both_ways(sides).any(|(plain, other)| {
                    if course.backward {
                        *plain == here && course.is_round(other, &after.term)
                    } else {
                        *plain == after.term && course.is_round(&here, other)
                    }
                });
                let is_last: bool = match guard.map(|(test, truth)| (test.as_call(), truth)) {
                    Some((("=", sides), false) | (("!=", sides), true)) => {
                        both_ways(sides).any(|(a, b)| *a == here && model.equal(b, last))
                    }
                    _ => on(&here)
                        .and_then(|it| it.narrow(&positions, model))
                        .is_some_and(|set| model.same_set(&set, &Term::call("{}", [last.clone()]))),
                };
                let reach: Reach<'a> = match (is_guarded, from_all, to_all) {
                    (false, true, true) if is_round => Reach::Round,
                    (true, true, true) if is_last && says(first) => Reach::Closing,
                    _ if !says(&course.step(&here)) => return None,
                    (true, true, true) if course.is_inner(&on(&here)?.narrow(&positions, model)?) => Reach::Inner,
                    (false, true, true) => Reach::Followed(to.clone()),
                    (false, true, false) => Reach::StartingAt(all_but(&to.narrow(cities, model)?, cities, model)?),
                    (false, false, true) => Reach::EndingAt(all_but(&from, cities, model)?),
                    _ => return None,
                };
                let (next, places, backward) = (next.line.clone(), after.line.clone(), course.backward);
                Some(Step {
                    next,
                    places,
                    by_position: false,
                    positions: positions.clone(),
                    backward,
                    reach,
                    converse: false,
                })
            })
        })
    };
    match &frame.literals[..] {
        [(main, true)] => read(main, None),
        [first, second] => [(first, second), (second, first)]
            .into_iter()
            .find_map(|(main, guard)| main.1.then(|| read(&main.0, Some(guard)))?),
        _ => None,
    }
}

/// `next[city[k]] = city[k + 1]` and the like. An anchored city may be written as a constant.
fn by_position<'a>(frame: &Frame<'a>, anchors: &[Anchor<'a>], model: &Model<'a>) -> Option<Step<'a>> {
    let [(Term::Call("=", sides), true)] = &frame.literals[..] else { return None };
    let anchored = |city: &Term<'a>| {
        let named = anchors.iter().filter(|anchor| model.equal(&anchor.value, city));
        named.map(|anchor| Term::Access(anchor.name, vec![anchor.index.clone()])).collect::<Vec<Term<'a>>>()
    };
    let read = |left: &Term<'a>, right: &Term<'a>| {
        Place::nested(left, model).into_iter().filter(|(next, _)| next.term == *left).find_map(|(next, city)| {
            let is_target = |place: &Place<'a>| place.line == city.line && place.others == city.others;
            let targets = [right.clone()].into_iter().chain(anchored(right));
            let target: Option<Place<'a>> = targets.flat_map(|it| Place::all(&it, model)).find(is_target);
            let (from, to): (&Term<'a>, Option<&Term<'a>>) = (&city.index, target.as_ref().map(|it| &it.index));
            let swept = |index: &Term<'a>| city.sweep(&next, Some(index), frame, model).flatten();
            Course::both(&city.set, model).into_iter().find_map(|course| {
                let (first, last) = course.ends();
                let is_last: bool = model.equal(from, last) && city.sweep(&next, None, frame, model).is_some();
                let reach: Reach<'a> = match to {
                    None if is_last && model.is_constant(right) => Reach::Ending(right.clone()),
                    Some(to) if is_last && model.equal(to, first) => Reach::Closing,
                    Some(to) if model.equal(to, &course.step(from)) && course.is_inner(&swept(from)?) => Reach::Inner,
                    Some(to)
                        if course.is_round(from, to)
                            && model.same_set(&swept(if course.backward { to } else { from })?, &city.set) =>
                    {
                        Reach::Round
                    }
                    _ => return None,
                };
                let (next, places, backward) = (next.line.clone(), city.line.clone(), course.backward);
                Some(Step {
                    next,
                    places,
                    by_position: true,
                    positions: city.set.clone(),
                    backward,
                    reach,
                    converse: false,
                })
            })
        })
    };
    both_ways(sides).find_map(|(left, right)| {
        read(left, right).or_else(|| match left {
            Term::Access(name, index) if index.len() == 1 && !model.is_fixed(right) => {
                anchored(&index[0]).into_iter().find_map(|city| read(&Term::Access(name, vec![city]), right))
            }
            _ => None,
        })
    })
}
