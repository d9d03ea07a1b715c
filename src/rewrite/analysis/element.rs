//! Which elements of which variable an expression stands for, as far as the text shows.

use super::IntSet;
use crate::language::source::Span;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Element<'a> {
    pub holder: Holder<'a>,
    /// One for each dimension.
    pub indices: Vec<Index<'a>>,
    /// False under a condition on the data, which may leave out any of the elements.
    pub is_sure: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Holder<'a> {
    Global(&'a str),
    /// The parameter that is declared at this place. The function's calls say what it is.
    Parameter(&'a str, Span),
    /// A local variable or an expression, with its text.
    Other(&'a str),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Index<'a> {
    Value(i64),
    /// One value that the data decide, with its text.
    Fixed(&'a str),
    /// Each value of the loop variable that is bound at `name`, over the set with this text.
    Each {
        name: Span,
        set: &'a str,
        known: Option<IntSet>,
    },
    /// The whole dimension.
    All,
    /// The parameter that is declared at this place.
    Parameter(Span),
    Unknown,
}

impl<'a> Holder<'a> {
    pub fn text(self) -> &'a str {
        let (Holder::Global(text) | Holder::Parameter(text, _) | Holder::Other(text)) = self;
        text
    }

    pub fn global(self) -> Option<&'a str> {
        if let Holder::Global(name) = self { Some(name) } else { None }
    }
}

impl<'a> Element<'a> {
    /// All of a top-level variable.
    pub fn whole(name: &'a str, dimensions: usize) -> Self {
        Element { holder: Holder::Global(name), indices: vec![Index::All; dimensions], is_sure: true }
    }

    /// Its part at these indices, which fill the dimensions that are still whole.
    pub fn at(mut self, indices: impl IntoIterator<Item = Index<'a>>) -> Self {
        for (open, index) in self.indices.iter_mut().filter(|index| **index == Index::All).zip(indices) {
            *open = index;
        }
        self
    }
}
