//! The plan as a value: `emit` prints it and `explain` describes it.

use super::edits::Edits;
use crate::source::Span;

#[derive(Debug, Default)]
pub struct Plan {
    pub predicates: Vec<Predicate>,
    pub auxiliaries: Vec<Auxiliary>,
    /// What is appended to the model, in order.
    pub blocks: Vec<Block>,
    /// The constraints that get another formulation where they stand, with no block of their own.
    pub formulated: Vec<Formulated>,
    pub left_alone: Vec<LeftAlone>,
    /// The changes to the user's own text.
    pub edits: Edits,
    /// A product was dropped for its envelope, so a solution is only a bound.
    pub is_relaxation: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PredicateKind {
    Relation,
    Ordering,
    Interval,
    Quantity,
}

#[derive(Debug)]
pub struct Predicate {
    pub name: String,
    pub kind: PredicateKind,
    pub terms: Vec<Term>,
    pub views: Vec<View>,
}

#[derive(Debug)]
pub struct Term {
    pub label: String,
    /// MiniZinc for its set, unless that has no end.
    pub set: Option<String>,
}

/// One of the user's typed variables.
#[derive(Debug)]
pub struct View {
    /// Without quotes, as FlatZinc's output annotations know it.
    pub variable: String,
    /// The type with its short form spelt out.
    pub read_as: String,
    /// The type as it is written, inside the quotes.
    pub span: Span,
}

/// Variables that a formulation needs. Those who ask for one type get the same ones.
#[derive(Debug)]
pub struct Auxiliary {
    /// Such as `whether assign(row, column, number)`. Under `--no-identify` a type may stand several times.
    pub ty: String,
    /// A position in [`Plan::predicates`], unless it comes from variables without a type.
    pub predicate: Option<usize>,
    /// The user's variables that have this type, and so are this auxiliary.
    pub variables: Vec<String>,
    /// More than one means that their auxiliaries were identified.
    pub askers: Vec<Asker>,
}

#[derive(Debug)]
pub struct Asker {
    /// Such as "the convex hull" or "the link between `x` and `y`".
    pub what: String,
    pub span: Span,
}

#[derive(Debug)]
pub struct Block {
    /// One line that says what the block is for.
    pub comment: String,
    /// MiniZinc items, for the chosen target.
    pub code: String,
    /// The declarations or constraints that it was written for; never empty.
    pub sources: Vec<Span>,
}

#[derive(Debug)]
pub struct Formulated {
    /// Such as "time-indexed `cumulative`".
    pub what: String,
    pub span: Span,
}

#[derive(Debug)]
pub struct LeftAlone {
    pub what: String,
    pub why: String,
    pub span: Span,
}
