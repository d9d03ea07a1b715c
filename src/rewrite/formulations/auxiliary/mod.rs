//! The one mechanism that identifies: a formulation asks for its auxiliaries by type.
//!
//! Each library function that makes auxiliaries is keyed on the variable that they describe, and MiniZinc evaluates it
//! once for each key. A [`Request`] takes a [`Type`] and gives the key: the variable itself, or under `--no-identify` a
//! copy of it for this asker alone. The same types then tell `explain` which requests get the same variables.
//!
//! MiniZinc forgets a result that is an array when it collects garbage. So each such function makes one variable, and
//! a function that returns an array only gathers those.

mod identity;
mod overlap;
mod sharing;

pub use identity::{Encoded, encoded};
pub use sharing::{Asker, Auxiliary, Sharing, identify};

use super::model::Model;
use crate::language::source::Span;
use crate::rewrite::analysis::Element;
use crate::rewrite::code::{self, Code};

/// What an auxiliary stands for. Relations and intervals are given by their positions among the model's types.
#[derive(Clone, Debug, PartialEq)]
pub enum Type<'a> {
    /// Whether a variable has each of its values.
    Encoding(Element<'a>),
    /// Whether a job that starts at this time runs at each time.
    Running(Element<'a>),
    /// How much of the unit for each city passes each arc of these successors.
    Flows(Element<'a>),
    /// Whether some tuple of a relation has each combination of these terms.
    Cells(usize, Vec<&'a str>),
    /// Whether one element of an ordering follows another.
    Arcs(usize),
    /// Whether each job of an interval starts, or runs, at each time.
    Starts(usize),
    Runs(usize),
    /// Whether the disjunction at this place takes each of its alternatives.
    Alternatives(Span),
    /// The same for all disjunctions with the `choice` of this name.
    Choice(&'a str),
    /// How much of an amount lies in each alternative of these selectors, each inside the one before.
    Copies(Element<'a>, Vec<Type<'a>>),
    /// The auxiliaries with this keyword, for each segment of an amount on the breakpoints with these names.
    Segments(&'static str, Element<'a>, String),
    Product(Vec<Element<'a>>),
    /// Whether two variables have each pair of values.
    Pairs(Vec<Element<'a>>),
}

/// What one constraint or link asks for.
#[derive(Debug)]
pub struct Request<'a> {
    asker: Asker,
    /// Its number, if it shares with no other.
    owner: Option<usize>,
    /// Each with the user's variable that has the type, and so is the auxiliary.
    types: Vec<(Type<'a>, Option<&'a str>)>,
}

impl<'a> Request<'a> {
    /// `what` is such as "the convex hull".
    pub fn new(model: &Model<'a>, what: impl Into<String>, span: Span) -> Self {
        let owner = model.options.no_identify.then(|| model.fresh_number());
        Request { asker: Asker { what: what.into(), span }, owner, types: Vec::new() }
    }

    /// The key for the auxiliaries of these types, which describe a variable or an array of them.
    pub fn key(&mut self, types: impl IntoIterator<Item = Type<'a>>, variable: Code) -> Code {
        for ty in types {
            self.note(ty);
        }
        match self.owner {
            Some(owner) => variable.through("semtype_own", [code::int(owner)]),
            None => variable,
        }
    }

    /// Asks for auxiliaries that follow from a key that it has already, or that MiniZinc's own library makes.
    pub fn note(&mut self, ty: Type<'a>) {
        if self.types.iter().rev().take(16).all(|(known, _)| *known != ty) {
            self.types.reserve_exact(usize::from(self.types.len() < 4));
            self.types.push((ty, None));
        }
    }

    /// Asks on behalf of a user's variable that has the type.
    pub fn note_as(&mut self, ty: Type<'a>, variable: &'a str) {
        self.types.push((ty, Some(variable)));
    }

    /// Whether it shares with no other request.
    pub fn is_private(&self) -> bool {
        self.owner.is_some()
    }

    pub fn types(&self) -> impl Iterator<Item = &Type<'a>> {
        self.types.iter().map(|(ty, _)| ty)
    }
}

impl<'a> Type<'a> {
    fn elements_mut(&mut self) -> Vec<&mut Element<'a>> {
        match self {
            Type::Encoding(element) | Type::Running(element) | Type::Flows(element) | Type::Segments(_, element, _) => {
                vec![element]
            }
            Type::Copies(element, selectors) => {
                std::iter::once(element).chain(selectors.iter_mut().flat_map(Type::elements_mut)).collect()
            }
            Type::Product(factors) | Type::Pairs(factors) => factors.iter_mut().collect(),
            _ => Vec::new(),
        }
    }
}
