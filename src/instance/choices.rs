//! Finds the choices: rows which say that exactly one of some 0/1 variables, its options, holds. Every encoding of a
//! variable is one. Rows must hold each variable at most once.

use super::classes::Classes;
use super::rows::{Row, Rows, Term, Var};

/// A choice, named by the index of its row.
pub type Choice = u32;

/// An option of a choice.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place {
    pub choice: Choice,
    pub position: u32,
}

#[derive(Debug)]
pub struct Choices<'a> {
    pub rows: &'a Rows,
    is_choice: Vec<bool>,
    /// `places[starts[v]..starts[v + 1]]` are those of the variable v, in the order of the rows.
    starts: Vec<u32>,
    places: Vec<Place>,
}

impl<'a> Choices<'a> {
    pub fn exactly_one(rows: &'a Rows, classes: &Classes) -> Self {
        Self::find(rows, classes, |row| row.equality)
    }

    /// The choices, and the rows which say that at most one option holds.
    pub fn at_most_one(rows: &'a Rows, classes: &Classes) -> Self {
        Self::find(rows, classes, |row| row.equality || row.constant > 0)
    }

    fn find(rows: &'a Rows, classes: &Classes, wanted: impl Fn(&Row) -> bool) -> Self {
        let mut is_choice = vec![false; rows.list.len()];
        let mut starts: Vec<u32> = vec![0; classes.variable_count() + 1];
        for (index, row) in rows.live().filter(|(_, row)| row.len > 1 && row.constant != 0 && wanted(row)) {
            if rows.terms(index).iter().all(|term| term.factor == row.constant && classes.is_binary(term.var)) {
                is_choice[index] = true;
                rows.terms(index).iter().for_each(|term| starts[term.var as usize] += 1);
            }
        }
        let mut total: u32 = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut places: Vec<Place> = vec![Place::default(); total as usize];
        for index in (0..rows.list.len()).rev().filter(|&index| is_choice[index]) {
            for (position, term) in rows.terms(index).iter().enumerate() {
                starts[term.var as usize] -= 1;
                places[starts[term.var as usize] as usize] = Place { choice: index as u32, position: position as u32 };
            }
        }
        Self { rows, is_choice, starts, places }
    }

    pub fn contains(&self, row: usize) -> bool {
        self.is_choice[row]
    }

    pub fn options(&self, choice: Choice) -> &'a [Term] {
        self.rows.terms(choice as usize)
    }

    pub fn option(&self, place: Place) -> Var {
        self.options(place.choice)[place.position as usize].var
    }

    /// The options that may still hold, with their positions.
    pub fn open(&self, choice: Choice, classes: &Classes) -> impl Iterator<Item = (usize, Var)> {
        self.options(choice).iter().map(|term| term.var).enumerate().filter(|&(_, var)| classes.may_hold(var))
    }

    pub fn places(&self, var: Var) -> &[Place] {
        &self.places[self.starts[var as usize] as usize..self.starts[var as usize + 1] as usize]
    }

    pub fn position(&self, var: Var, choice: Choice) -> Option<usize> {
        let places = self.places(var);
        places.binary_search_by_key(&choice, |place| place.choice).ok().map(|found| places[found].position as usize)
    }
}
