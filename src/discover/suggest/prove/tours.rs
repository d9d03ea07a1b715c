//! Orderings: a relation between a city and the next, joined with one between cities and positions.

use std::collections::BTreeMap;

use super::groups::{Groups, clash};
use super::knowledge::{Claim, Knowledge};
use super::{Group, Member, NearMiss, Role};
use crate::discover::suggest::read::{Kind, Line, Reach, Step};
use crate::language::source::Span;
use crate::rewrite::analysis::symbolic::{Model, Term};

/// A group of two terms, beside those that tell tours apart.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Axes {
    group: usize,
    city: usize,
    /// The next city, or the position.
    other: usize,
    tours: Vec<usize>,
}

#[derive(Debug)]
struct Tour {
    arcs: Axes,
    places: Option<Axes>,
}

#[derive(Debug, Default)]
pub struct Tours {
    all: Vec<Tour>,
}

impl Axes {
    /// `turned` if the line's dimension is `other` and its value is `city`.
    fn of(line: &Line<'_>, turned: bool, groups: &Groups<'_, '_>) -> Option<Self> {
        let group = groups.position(line.view.name)?;
        let mut tours = groups.all[group].member(line.view.name).filter(|it| it.view == line.view)?.terms.clone();
        let (value, index) = (tours.pop()?, tours.remove(line.slot));
        let (city, other) = if turned { (value, index) } else { (index, value) };
        Some(Axes { group, city, other, tours })
    }
}

/// The set of each slot of a line whose values are `values`.
fn sets_of<'a>(line: &Line<'a>, values: &Term<'a>, model: &Model<'a>) -> Vec<Term<'a>> {
    let dimensions = model.declared(line.view.name).map(|declared| declared.dimensions.clone());
    dimensions.into_iter().flatten().chain([values.clone()]).collect()
}

/// A group of one line.
fn alone<'a>(line: &Line<'a>, values: &Term<'a>, none: Option<Term<'a>>, model: &Model<'a>) -> Group<'a> {
    let sets = sets_of(line, values, model);
    let members: Vec<Member<'a>> = vec![Member { none, ..Member::new(&line.view, (0..sets.len()).collect()) }];
    Group { names: vec![""; sets.len()], sets, members }
}

/// Whether each view of a group can be a `successor`, a `predecessor` or an arc matrix.
fn can_be_arcs(group: &Group<'_>, axes: [usize; 2], is_open: bool, model: &Model<'_>) -> bool {
    group.members.iter().all(|member| {
        let is_optional = model.globals.declaration(member.view.name).is_none_or(|it| model.globals.shape(&it.ty).opt);
        let leads_on =
            member.value_term().is_some_and(|term| axes.contains(&term)) && (!is_open || member.none.is_some());
        group.is_full(member)
            && !is_optional
            && member.view.through.is_none()
            && (member.view.kind == Kind::Whether || member.view.kind == Kind::Which && leads_on)
    })
}

/// Whether the steps put the cities in order. The result is the value that ends an open path.
fn order<'a>(
    steps: &[&Step<'a>],
    cities: &Term<'a>,
    knowledge: &Knowledge<'_, 'a>,
) -> Result<Option<Term<'a>>, String> {
    let (model, Step { next, places, by_position, positions, backward, .. }) = (knowledge.model, steps[0]);
    let (successor, name) = (next.view.name, places.view.name);
    let (indices, values) = if *by_position { (positions, cities) } else { (cities, positions) };
    let place_sets = sets_of(places, values, model);
    if !model.same_set(&place_sets[places.slot], indices) || !model.same_size(cities, positions) {
        return Err(format!("`{name}` may not have just one position for each index of `{successor}`"));
    }
    let outside = |name: &str| format!("`{name}` may take values outside the index set of `{successor}`");
    knowledge.fit(&places.view, values, true).filter(Option::is_none).ok_or_else(|| outside(name))?;
    let end = knowledge.fit(&next.view, cities, true).ok_or_else(|| outside(successor))?;

    let next_sets = |values: &Term<'a>| sets_of(next, values, model);
    let is_spread = knowledge.at_most_one(&places.view, places.slot, &place_sets);
    let says =
        |test: &dyn Fn(&Reach<'a>) -> bool| steps.iter().any(|step| (is_spread || !step.converse) && test(&step.reach));
    let is_inner = says(&|reach| matches!(reach, Reach::Inner | Reach::Round));
    let is_closed = says(&|reach| matches!(reach, Reach::Closing | Reach::Round));
    let holds: bool = match &end {
        Some(end) => {
            let with_end = Term::call("union", [cities.clone(), Term::call("{}", [end.clone()])]);
            let has_one_end = knowledge.at_most_one(&next.view, next.slot, &next_sets(&with_end));
            is_inner && is_spread && says(&|reach| matches!(reach, Reach::Ending(value) if model.equal(value, end)))
                || has_one_end && says(&|reach| matches!(reach, Reach::Followed(_)))
        }
        None => {
            let is_permutation = knowledge.at_most_one(&next.view, next.slot, &next_sets(cities));
            let first = model.bounds(positions).map(|(low, high)| if *backward { high } else { low });
            let has_start: bool = !by_position && first.is_some_and(|first| knowledge.has_anchor(name, None, &first));
            is_inner && (is_spread || has_start) && (is_closed || is_permutation)
                || is_inner
                    && if *by_position {
                        knowledge.is_circuit(&next.view, next.slot, &next_sets(cities))
                    } else {
                        is_closed
                    }
                || is_permutation && says(&|reach| matches!(reach, Reach::StartingAt(_) | Reach::EndingAt(_)))
        }
    };
    holds
        .then_some(end)
        .ok_or_else(|| format!("nothing says that `{successor}` is one tour, with `{name}` numbering all of it"))
}

impl<'a> Tours {
    pub fn find<'x>(
        claims: impl Iterator<Item = (&'x Claim<'a>, Span)>,
        groups: &mut Groups<'_, 'a>,
        knowledge: &Knowledge<'_, 'a>,
        near_misses: &mut Vec<NearMiss<'a>>,
    ) -> Self
    where
        'a: 'x,
    {
        let mut by_lines: BTreeMap<_, (Span, Vec<&Step<'a>>)> = BTreeMap::new();
        let mut circuits: Vec<Line<'a>> = Vec::new();
        for (claim, span) in claims {
            match claim {
                Claim::Step(step) => {
                    let key = (step.backward, &step.next, &step.places, step.by_position);
                    by_lines.entry(key).or_insert((span, Vec::new())).1.push(step);
                }
                Claim::Tally(tally) if tally.is_circuit => {
                    circuits.push(Line { view: tally.view.clone(), slot: tally.slot })
                }
                _ => {}
            }
        }
        let mut tours: Tours = Tours::default();
        let mut failures: Vec<(&Step<'a>, NearMiss<'a>)> = Vec::new();
        for (span, steps) in by_lines.into_values() {
            let is_link = |step: &&&Step<'a>| !matches!(step.reach, Reach::Closing | Reach::Ending(_));
            if let Some(step) = steps.iter().find(is_link)
                && let Err((group, reason)) = tours.add(&steps, groups, knowledge)
            {
                failures.push((step, NearMiss { span, group, reason }));
            }
        }
        near_misses.extend(failures.into_iter().filter(|(step, _)| tours.of(step, groups).is_none()).map(|(_, it)| it));
        circuits.iter().for_each(|line| _ = tours.add_circuit(line, groups, knowledge));
        tours
    }

    fn holds(&self, group: Option<usize>) -> bool {
        self.all.iter().flat_map(|tour| tour.places.iter().chain([&tour.arcs])).any(|axes| Some(axes.group) == group)
    }

    /// The error holds the types that could not be given.
    fn add(
        &mut self,
        steps: &[&Step<'a>],
        groups: &mut Groups<'_, 'a>,
        knowledge: &Knowledge<'_, 'a>,
    ) -> Result<(), (Group<'a>, String)> {
        let (model, step): (&Model<'a>, &Step<'a>) = (knowledge.model, steps[0]);
        let cities = sets_of(&step.next, &Term::Absent, model).swap_remove(step.next.slot);
        let end = knowledge.fit(&step.next.view, &cities, true).flatten();
        let arcs = alone(&step.next, &cities, end.clone(), model);
        let places: Group<'a> =
            alone(&step.places, if step.by_position { &cities } else { &step.positions }, None, model);
        let near_miss = |reason: String| (sketch(step, [&arcs, &places], model), reason);
        order(steps, &cities, knowledge).map_err(near_miss)?;

        let names = [step.next.view.name, step.places.view.name];
        let [mut all_arcs, mut all_places] = [
            groups.around(&arcs.members[0], &arcs).map_err(near_miss)?,
            groups.around(&places.members[0], &places).map_err(near_miss)?,
        ];
        let is_arcs = |own: &Member<'a>| {
            can_be_arcs(&all_arcs, [own.terms[step.next.slot], own.terms[own.view.dimensions]], end.is_some(), model)
                && own.none.iter().zip(&end).all(|(none, end)| model.equal(none, end))
        };
        if self.holds(groups.position(names[0])) || !all_arcs.member(names[0]).is_some_and(is_arcs) {
            return Err(near_miss(clash(names[0])));
        }
        let is_places = |own: &Member<'a>| all_places.is_full(own) && all_places.member(names[0]).is_none();
        if self.holds(groups.position(names[1])) || !all_places.member(names[1]).is_some_and(is_places) {
            return Err(near_miss(clash(names[1])));
        }
        all_arcs.members.iter_mut().filter(|_| end.is_none()).for_each(|member| member.none = None);
        all_places.members.iter_mut().filter(|it| it.view.name == names[1]).for_each(|member| member.none = None);
        groups.store(all_arcs);
        groups.store(all_places);
        let arcs = Axes::of(&step.next, step.backward, groups);
        self.all.extend(arcs.map(|arcs| Tour { arcs, places: Axes::of(&step.places, step.by_position, groups) }));
        Ok(())
    }

    /// A circuit makes an ordering of a successor that is linked to its inverse or to its arcs.
    fn add_circuit(
        &mut self,
        line: &Line<'a>,
        groups: &mut Groups<'_, 'a>,
        knowledge: &Knowledge<'_, 'a>,
    ) -> Option<()> {
        let name = line.view.name.to_lowercase();
        let arcs = Axes::of(line, ["pre", "before"].iter().any(|word| name.contains(word)), groups)?;
        let (model, group) = (knowledge.model, &mut groups.all[arcs.group]);
        let cities = &group.sets[arcs.city];
        let fits = !self.holds(Some(arcs.group))
            && model.same_set(cities, &group.sets[arcs.other])
            && knowledge.is_circuit(&line.view, line.slot, &sets_of(line, cities, model))
            && can_be_arcs(group, [arcs.city, arcs.other], false, model);
        fits.then(|| {
            group.members.iter_mut().for_each(|member| member.none = None);
            self.all.push(Tour { arcs, places: None });
        })
    }

    /// The tour on which a step lies.
    fn of(&self, step: &Step<'a>, groups: &Groups<'_, 'a>) -> Option<&Tour> {
        let (arcs, places) =
            (Axes::of(&step.next, step.backward, groups)?, Axes::of(&step.places, step.by_position, groups));
        self.all.iter().find(|tour| tour.arcs == arcs && tour.places.is_some() && tour.places == places)
    }

    pub fn imply(&self, step: &Step<'a>, groups: &Groups<'_, 'a>, knowledge: &Knowledge<'_, 'a>) -> bool {
        let model = knowledge.model;
        let implies = || {
            let places = self.of(step, groups)?.places.as_ref()?;
            model.same_set(&groups.all[places.group].sets[places.other], &step.positions).then_some(())?;
            let (low, high) = model.bounds(&step.positions)?;
            let (first, last) = if step.backward { (high, low) } else { (low, high) };
            let is_at = |city: &Term<'a>, at: &Term<'a>| knowledge.has_anchor(step.places.view.name, Some(city), at);
            Some(match (&step.reach, &groups.find(&step.next.view)?.1.none) {
                (Reach::Inner, _) | (Reach::Round | Reach::Closing, None) => true,
                (Reach::StartingAt(city), None) => is_at(city, &first),
                (Reach::EndingAt(city), None) => is_at(city, &last),
                (Reach::Ending(value), Some(end)) => model.equal(value, end),
                (Reach::Followed(extent), Some(end)) => extent.lacks(end, model),
                _ => false,
            })
        };
        implies().unwrap_or(false)
    }

    /// One group for each predicate.
    pub fn join(self, mut groups: Vec<Group<'a>>) -> Vec<Group<'a>> {
        for Tour { arcs, places } in &self.all {
            let neighbours = std::mem::take(&mut groups[arcs.group]);
            let places = places.as_ref().map(|it| (std::mem::take(&mut groups[it.group]), it));
            groups[arcs.group] = ordering((neighbours, arcs), places);
        }
        groups.retain(|group| !group.members.is_empty());
        groups
    }
}

/// The types of the two variables of a step, for a hint.
fn sketch<'a>(step: &Step<'a>, [arcs, places]: [&Group<'a>; 2], model: &Model<'a>) -> Group<'a> {
    let typed = Default::default();
    let mut groups = Groups::new(&typed, model);
    groups.store(arcs.clone());
    groups.store(places.clone());
    let axes = Axes::of(&step.next, step.backward, &groups).zip(Axes::of(&step.places, step.by_position, &groups));
    axes.map_or_else(Group::default, |(next, at)| ordering((arcs.clone(), &next), Some((places.clone(), &at))))
}

/// One group whose terms are the tours, the city and the position.
fn ordering<'a>((arcs, axes): (Group<'a>, &Axes), places: Option<(Group<'a>, &Axes)>) -> Group<'a> {
    let mut joined: Group<'a> = Group::default();
    for term in axes.tours.iter().chain([&axes.city]) {
        joined.sets.push(arcs.sets[*term].clone());
        joined.names.push(arcs.names[*term]);
    }
    let city = axes.tours.len();
    for mut member in arcs.members {
        let first = member.terms.iter().find(|term| [axes.city, axes.other].contains(term));
        member.role = if first == Some(&axes.city) { Role::Successor } else { Role::Predecessor };
        member.terms.iter_mut().for_each(|term| *term = axes.tours.iter().position(|it| it == term).unwrap_or(city));
        joined.members.push(member);
    }
    if let Some((places, axes)) = places {
        joined.sets.push(places.sets[axes.other].clone());
        joined.names.push("position");
        for mut member in places.members {
            let order = || axes.tours.iter().chain([&axes.city]);
            member.terms.iter_mut().for_each(|term| *term = order().position(|it| it == term).unwrap_or(city + 1));
            joined.members.push(member);
        }
    }
    joined
}
