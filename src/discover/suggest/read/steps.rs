//! The clauses that tie a successor to the positions on its tour.

use super::lines::{Course, Line, Place};
use super::{Extent, Frame};
use crate::rewrite::analysis::symbolic::{Model, Term};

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

impl<'a> Step<'a> {
    fn new(lines: [&Place<'a>; 2], by_position: bool, course: Course<'_, 'a>, reach: Reach<'a>) -> Self {
        let [next, places] = lines.map(|place| place.line.clone());
        Step { next, places, by_position, positions: course.set, backward: course.backward, reach, converse: false }
    }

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
        let mut rest = frame.clone();
        let binder = rest.binders.remove(frame.binders.iter().position(|binder| binder.index() == *index)?);
        let is_apart = rest.binders.iter().all(|other| !other.set.indices().contains(&binder.id));
        (is_apart && !next.indices().contains(&binder.id) && model.is_constant(&binder.set)).then_some(())?;
        rest.literals.remove(at);
        (!converse || rest.literals.len() == 1).then_some(())?;
        rest.literals
            .iter_mut()
            .for_each(|(term, truth)| (*term, *truth) = (term.replace(index, next), *truth != *converse));
        let step = by_city(&rest, Some((next, &binder.set)), model)?;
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

/// A condition that ends a clause if it has the truth value beside it.
type Guard<'t, 'a> = Option<&'t (Term<'a>, bool)>;

/// `position[next[i]] = position[i] + 1` and the like. `only` confines the clause to some values of `next[i]`.
fn by_city<'a>(frame: &Frame<'a>, only: Option<(&Term<'a>, &Term<'a>)>, model: &Model<'a>) -> Option<Step<'a>> {
    let read = |main: &Term<'a>, guard: Guard<'_, 'a>| {
        let Term::Call("=", sides) = main else { return None };
        Place::nested(main, model).into_iter().find_map(|(after, next)| {
            let cities = &next.set;
            let from = next.sweep(&after, Some(&next.index), frame, model)??;
            let on_next = guard.and_then(|(test, truth)| Extent::of(test, !truth, &next.term, model));
            let (to, guard): (Extent<'a>, Guard<'_, 'a>) = match (only, on_next) {
                (Some((subject, set)), None) if *subject == next.term && model.subset(set, cities) => {
                    (Extent::Set(set.clone()), guard)
                }
                (Some(_), _) => return None,
                (None, Some(extent)) => (extent, None),
                (None, None) => (Extent::Anything, guard),
            };
            let (here, is_all) = (after.at(&next.index), (model.same_set(&from, cities), to.covers(cities, model)));
            let positions = model.declared(after.line.view.name)?.domain.clone()?;
            Course::both(&positions, model).into_iter().find_map(|course| {
                let reach: Reach<'a> = match (is_all, guard) {
                    ((true, true), Some(guard)) => guarded(sides, guard, [&here, &after.term], &course, model)?,
                    ((true, true), None) if says_round(sides, [&here, &after.term], &course) => Reach::Round,
                    _ if guard.is_some() || !says(sides, &after.term, &course.step(&here), model) => return None,
                    ((true, true), _) => Reach::Followed(to.clone()),
                    ((true, false), _) => Reach::StartingAt(all_but(&to.narrow(cities, model)?, cities, model)?),
                    ((false, true), _) => Reach::EndingAt(all_but(&from, cities, model)?),
                    ((false, false), _) => return None,
                };
                Some(Step::new([&next, &after], false, course, reach))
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

/// Whether the equation of `sides` is `left = right`, rearranged.
fn says<'a>(sides: &[Term<'a>], left: &Term<'a>, right: &Term<'a>, model: &Model<'a>) -> bool {
    let minus = |left: &Term<'a>, right: &Term<'a>| Term::call("+", [left.clone(), Term::call("-", [right.clone()])]);
    both_ways(sides).any(|(a, b)| model.equal(&minus(a, b), &minus(left, right)))
}

fn says_round<'a>(sides: &[Term<'a>], [here, after]: [&Term<'a>; 2], course: &Course<'_, 'a>) -> bool {
    both_ways(sides).any(|(plain, other)| match course.backward {
        true => plain == here && course.is_round(other, after),
        false => plain == after && course.is_round(here, other),
    })
}

/// An equation that holds only at the last position, or only before it.
fn guarded<'a>(
    sides: &[Term<'a>],
    (test, truth): &(Term<'a>, bool),
    [here, after]: [&Term<'a>; 2],
    course: &Course<'_, 'a>,
    model: &Model<'a>,
) -> Option<Reach<'a>> {
    let (first, last) = course.ends();
    let positions = match (test.as_call(), truth) {
        (("=", pair), false) | (("!=", pair), true) => {
            Term::call("{}", [both_ways(pair).find(|(subject, _)| *subject == here)?.1.clone()])
        }
        _ => Extent::of(test, !truth, here, model)?.narrow(&course.set, model)?,
    };
    if course.is_inner(&positions) && says(sides, after, &course.step(here), model) {
        return Some(Reach::Inner);
    }
    let is_last = model.same_set(&positions, &Term::call("{}", [last.clone()]));
    (is_last && says(sides, after, first, model)).then_some(Reach::Closing)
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
            let target = targets.flat_map(|it| Place::all(&it, model)).find(is_target);
            let (from, to) = (&city.index, target.as_ref().map(|it| &it.index));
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
                Some(Step::new([&next, &city], true, course, reach))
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
