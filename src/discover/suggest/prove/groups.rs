//! Pairs joined into relations, and what a relation's types imply.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::discover::suggest::read::{Confinement, Extent, Form, Kind, Link, Tally, View};
use crate::rewrite::analysis::symbolic::{Model, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Query,
    Successor,
    Predecessor,
}

#[derive(Clone, Debug)]
pub struct Member<'a> {
    pub view: View<'a>,
    /// The group's term at each slot.
    pub terms: Vec<usize>,
    /// Its `else` value, which is not in the term's set.
    pub none: Option<Term<'a>>,
    pub role: Role,
}

/// Views of one relation. The first has every term, and the others are projections of it.
#[derive(Clone, Debug, Default)]
pub struct Group<'a> {
    pub sets: Vec<Term<'a>>,
    /// For each term, the index name that a constraint used; it may be empty.
    pub names: Vec<&'a str>,
    pub members: Vec<Member<'a>>,
}

impl<'a> Member<'a> {
    pub fn new(view: &View<'a>, terms: Vec<usize>) -> Self {
        Member { view: view.clone(), terms, none: None, role: Role::Query }
    }

    pub fn value_term(&self) -> Option<usize> {
        self.view.value_slot().map(|slot| self.terms[slot])
    }

    fn is_twin(&self, other: &Self) -> bool {
        self.view.kind == other.view.kind
            && self.terms.len() == other.terms.len()
            && self.terms.iter().all(|term| other.terms.contains(term))
            && self.terms.get(self.view.dimensions) == other.terms.get(other.view.dimensions)
    }
}

impl<'a> Group<'a> {
    /// The dimensions that a term labels: each one's variable and index set.
    pub fn dimensions(&self, term: usize, model: &Model<'a>) -> impl Iterator<Item = (&'a str, Term<'a>)> {
        self.members.iter().filter_map(move |member| {
            let slot = member.terms.iter().position(|found| *found == term)?;
            Some((member.view.name, model.declared(member.view.name)?.dimensions.get(slot)?.clone()))
        })
    }

    pub fn member(&self, name: &str) -> Option<&Member<'a>> {
        self.members.iter().find(|member| member.view.name == name)
    }

    pub fn is_full(&self, member: &Member<'a>) -> bool {
        member.terms.len() == self.sets.len() && !matches!(member.view.kind, Kind::Count(_))
    }
}

pub struct Groups<'x, 'a> {
    model: &'x Model<'a>,
    typed: &'x FxHashSet<&'a str>,
    /// One that was merged into another is left empty.
    pub all: Vec<Group<'a>>,
    positions: FxHashMap<&'a str, usize>,
}

impl<'x, 'a> Groups<'x, 'a> {
    pub fn new(typed: &'x FxHashSet<&'a str>, model: &'x Model<'a>) -> Self {
        Groups { model, typed, all: Vec::new(), positions: FxHashMap::default() }
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        self.positions.get(name).copied()
    }

    pub fn find(&self, view: &View<'a>) -> Option<(&Group<'a>, &Member<'a>)> {
        let group = &self.all[self.position(view.name)?];
        Some((group, group.member(view.name).filter(|member| member.view == *view)?))
    }

    /// The group that `member` of `pair` is in, or a new one of it alone.
    pub fn around(&self, member: &Member<'a>, pair: &Group<'a>) -> Result<Group<'a>, String> {
        let name = member.view.name;
        if self.typed.contains(name) {
            return Err(format!("`{name}` has a type already"));
        }
        if self.position(name).is_none() {
            return Ok(Group {
                sets: member.terms.iter().map(|term| pair.sets[*term].clone()).collect(),
                names: member.terms.iter().map(|term| pair.names[*term]).collect(),
                members: vec![Member { terms: (0..member.terms.len()).collect(), ..member.clone() }],
            });
        }
        let same_sets = |(group, own): &(&Group<'a>, &Member<'a>)| {
            own.terms.iter().zip(&member.terms).all(|(a, b)| self.model.same_set(&group.sets[*a], &pair.sets[*b]))
        };
        self.find(&member.view).filter(same_sets).map(|(group, _)| group.clone()).ok_or_else(|| clash(name))
    }

    /// Puts a group in the place of those that its members are in.
    pub fn store(&mut self, group: Group<'a>) -> usize {
        for member in &group.members {
            if let Some(old) = self.positions.insert(member.view.name, self.all.len()) {
                self.all[old] = Group::default();
            }
        }
        self.all.push(group);
        self.all.len() - 1
    }

    /// Joins the groups of a proved pair, if the result is again one view and its projections.
    pub fn add(&mut self, pair: &Group<'a>) -> Result<(), String> {
        let sides: [Group<'a>; 2] = [self.around(&pair.members[0], pair)?, self.around(&pair.members[1], pair)?];
        let [wide, narrow]: [&'a str; 2] = [0, 1].map(|side| pair.members[side].view.name);
        if sides[0].member(narrow).is_some() {
            return Err(clash(narrow));
        }
        let own = |side: usize| sides[side].member(pair.members[side].view.name).ok_or_else(|| clash(wide));
        let is_whole = |side: usize| own(side).is_ok_and(|member| member.terms.len() == sides[side].sets.len());
        // The group that is taken in must be no wider than the view by which it hangs on the other.
        let guest: usize =
            match (is_whole(1) && (sides[1].members.len() == 1 || sides[1].is_full(own(1)?)), is_whole(0)) {
                (true, _) => 1,
                (false, true) if pair.is_full(&pair.members[1]) => 0,
                _ => return Err(clash(narrow)),
            };
        let mut host = sides[1 - guest].clone();
        let mut places: Vec<usize> = vec![0; sides[guest].sets.len()];
        for (slot, term) in pair.members[guest].terms.iter().enumerate() {
            let at = pair.members[1 - guest].terms.iter().position(|it| it == term).ok_or_else(|| clash(wide))?;
            places[own(guest)?.terms[slot]] = own(1 - guest)?.terms[at];
        }
        for member in &sides[guest].members {
            let member = Member { terms: member.terms.iter().map(|term| places[*term]).collect(), ..member.clone() };
            if let Some(twin) = host.members.iter().find(|other| other.is_twin(&member)) {
                return Err(format!("`{}` would have the same type as `{}`", member.view.name, twin.view.name));
            }
            host.members.push(member);
        }
        for member in &mut host.members {
            if pair.member(member.view.name).is_some_and(|proved| proved.none.is_none()) {
                member.none = None;
            }
        }
        self.store(host);
        Ok(())
    }

    pub fn implies_link(&self, link: &Link<'a>) -> bool {
        let (Some((group, wide)), Some((other, narrow))) = (self.find(&link.wide), self.find(&link.narrow)) else {
            return false;
        };
        let model = self.model;
        let holds = |(slot, extent): (usize, &Extent<'a>)| {
            let set = &group.sets[wide.terms[slot]];
            if link.nested && slot == wide.view.dimensions {
                let is_optional = model.declared(wide.view.name).is_some_and(|declared| declared.opt);
                return wide.none.iter().all(|none| extent.lacks(none, model))
                    && (!is_optional || *extent == Extent::Occurring);
            }
            extent.is_within(set, model) && (!link.sums_over(slot) || extent.covers(set, model))
        };
        std::ptr::eq(group, other)
            && !link.partial
            && !link.says_more
            && link.slots.iter().map(|slot| wide.terms[*slot]).eq(narrow.terms.iter().copied())
            && link.extents.iter().enumerate().all(holds)
            && (link.form != Form::Position || narrow.none.iter().all(|none| model.equal(none, &Term::Int(0))))
    }

    pub fn implies_confinement(&self, Confinement { name, extent }: &Confinement<'a>) -> bool {
        let implies = |group: &Group<'a>| {
            let member = group.member(name).filter(|member| member.view.through.is_none())?;
            Some(member.none.is_none() && extent.covers(&group.sets[member.value_term()?], self.model))
        };
        self.position(name).and_then(|at| implies(&self.all[at])).unwrap_or(false)
    }

    /// A `which` has one value, so a sum over its term is 1.
    pub fn implies_tally(&self, tally: &Tally<'a>) -> bool {
        let Some((group, own)) = self.find(&tally.view) else { return false };
        let is_reason = |other: &Member<'a>| {
            let is_total = other.none.is_none() && self.model.declared(other.view.name).is_some_and(|it| !it.opt);
            other.view.kind == Kind::Which
                && other.value_term() == Some(own.terms[tally.slot])
                && other.terms.len() == own.terms.len()
                && other.terms.iter().all(|term| own.terms.contains(term))
                && (is_total || !tally.at_least_one)
        };
        let is_exact = |(extent, term): (&Extent<'a>, &usize)| {
            extent.is_within(&group.sets[*term], self.model) && extent.covers(&group.sets[*term], self.model)
        };
        tally.is_sum && tally.extents.iter().zip(&own.terms).all(is_exact) && group.members.iter().any(is_reason)
    }

    pub fn finish(self) -> Vec<Group<'a>> {
        self.all
    }
}

pub fn clash(name: &str) -> String {
    format!("`{name}` gets a type from another link, and this link does not fit it")
}
