//! The typed variables, by name.

use rustc_hash::FxHashMap;

use crate::rewrite::types::{Query, Types, Variable};

#[derive(Clone, Copy, Debug)]
pub enum Role<'a> {
    /// A `which` of the relation at this position, with its TERM.
    Which(usize, &'a str),
    /// A successor, or if the flag is set a predecessor, of the relation at this position.
    Neighbour(usize, bool),
    /// A `when` of the interval at this position.
    Time(usize),
    /// A `howmuch` of the quantity at this position.
    Amount(usize),
}

pub struct Catalogue<'a>(FxHashMap<(&'a str, bool), (Role<'a>, &'a Variable<'a>)>);

impl<'a> Catalogue<'a> {
    pub fn new(types: &'a Types<'a>) -> Self {
        let mut found = Vec::new();
        for (at, relation) in types.relations.iter().enumerate() {
            let views = relation.views.iter().filter(|view| view.query == Query::Which);
            found.extend(views.map(|view| (Role::Which(at, view.term.as_deref().unwrap_or("")), &view.variable)));
            let neighbours = relation.ordering.iter().flat_map(|it| &it.neighbours);
            let neighbours = neighbours.filter(|it| !it.variable.is_arc_matrix());
            found.extend(neighbours.map(|it| (Role::Neighbour(at, it.backward), &it.variable)));
        }
        for (at, interval) in types.intervals.iter().enumerate() {
            let times = interval.moments.iter().filter(|moment| moment.time.is_none());
            found.extend(times.map(|moment| (Role::Time(at), &moment.variable)));
        }
        for (at, quantity) in types.quantities.iter().enumerate() {
            found.extend(quantity.variables.iter().map(|variable| (Role::Amount(at), variable)));
        }
        // A variable may have several types. It is an amount beside any other.
        let mut catalogue = FxHashMap::default();
        for (role, variable) in found {
            catalogue.insert((variable.identifier(), matches!(role, Role::Amount(_))), (role, variable));
        }
        Catalogue(catalogue)
    }

    /// The type that gives an integer variable's 0/1 encoding its type.
    pub fn encoded(&self, name: &'a str) -> Option<(Role<'a>, &'a Variable<'a>)> {
        self.0.get(&(name, false)).copied()
    }

    /// The position of a variable's quantity.
    pub fn amount(&self, name: &'a str) -> Option<(usize, &'a Variable<'a>)> {
        match self.0.get(&(name, true))? {
            (Role::Amount(position), variable) => Some((*position, variable)),
            _ => None,
        }
    }
}
