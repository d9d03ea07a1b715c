//! A constraint as clauses: for all values of some indices, one of some literals holds.

use super::coordinates;
use crate::rewrite::analysis::symbolic::{Binder, List, Model, Term};

/// No link has more indices and conditions than this.
const MAX_PREMISES: usize = 14;
/// Nor does it split into more clauses, or have a larger literal.
const MAX_CLAUSES: usize = 1_000;
const MAX_LITERAL: usize = 300;

/// For all of the `binders`: if all `conditions` hold, one of the `consequences` does.
#[derive(Clone, Debug, Default)]
pub struct Clause<'a> {
    pub binders: Vec<Binder<'a>>,
    pub conditions: Vec<Term<'a>>,
    pub consequences: Vec<Term<'a>>,
}

/// The start of the clauses that stand at some place.
#[derive(Clone, Debug, Default)]
pub struct Premises<'a>(pub(super) Clause<'a>);

impl<'a> Premises<'a> {
    pub fn is_full(&self) -> bool {
        self.0.binders.len() + self.0.conditions.len() + self.0.consequences.len() > MAX_PREMISES
    }

    pub fn within(&self, binders: Vec<Binder<'a>>, mut conditions: Vec<Term<'a>>) -> Self {
        let mut inner = self.0.clone();
        inner.binders.extend(binders);
        while let Some(condition) = conditions.pop() {
            match condition {
                Term::Call("/\\", parts) => conditions.extend(parts),
                Term::Bool(true) => {}
                _ => inner.conditions.push(condition),
            }
        }
        Premises(inner)
    }

    /// Clauses that `term` implies here. Where each is a link over its variables' own indices, they imply `term`.
    pub fn split(&self, term: &Term<'a>, model: &Model<'a>) -> Vec<Clause<'a>> {
        let mut clauses: Vec<Clause<'a>> = Vec::new();
        self.add(term, model, &mut clauses);
        clauses
    }

    fn add(&self, term: &Term<'a>, model: &Model<'a>, clauses: &mut Vec<Clause<'a>>) {
        let is_large = |term: &Term<'a>| term.is_larger_than(MAX_LITERAL);
        let unknown = || Clause { consequences: vec![model.unknown()], ..Clause::default() };
        if self.is_full() || clauses.len() > MAX_CLAUSES || self.0.conditions.iter().any(is_large) {
            return clauses.push(unknown());
        }
        let mut given = |condition: &Term<'a>, then: &Term<'a>| {
            self.within(Vec::new(), vec![condition.clone()]).add(then, model, clauses);
        };
        match term.as_call() {
            _ if *term == Term::Bool(true) => {}
            ("->", [condition, then]) => given(condition, then),
            ("<->", [left, right]) => [(left, right), (right, left)].into_iter().for_each(|(a, b)| given(a, b)),
            ("=", [left, right]) if model.indicator(left).is_some() && model.indicator(right).is_some() => {
                let [left, right] = [left, right].map(|side| Term::call("=", [side.clone(), Term::Int(1)]));
                given(&left, &right);
                given(&right, &left);
            }
            ("<=", [left, right]) if model.indicator(left).is_some() && model.is_tally(right) => {
                given(&Term::call("=", [left.clone(), Term::Int(1)]), &Term::call("<=", [Term::Int(1), right.clone()]))
            }
            ("if", [condition, then, otherwise]) => {
                given(condition, then);
                let mut inner = self.clone();
                inner.0.consequences.push(condition.clone());
                inner.add(otherwise, model, clauses);
            }
            ("/\\" | "let", parts) => parts.iter().for_each(|part| self.add(part, model, clauses)),
            ("\\/", [others @ .., last]) => {
                let mut inner = self.clone();
                inner.0.consequences.extend_from_slice(others);
                inner.add(last, model, clauses);
            }
            ("forall", [array]) => match model.elements(array) {
                Some(List { binders, filters, body }) => self.within(binders, filters).add(&body, model, clauses),
                None => clauses.push(unknown()),
            },
            _ if is_large(term) || self.0.consequences.iter().any(is_large) => clauses.push(unknown()),
            _ => match model.definition(term) {
                Some(definition) => self.add(&definition, model, clauses),
                None => {
                    let mut clause = self.0.clone();
                    clause.consequences.push(term.clone());
                    clauses.extend(coordinates::separate(&clause, model).unwrap_or_else(|| vec![clause]));
                }
            },
        }
    }
}
