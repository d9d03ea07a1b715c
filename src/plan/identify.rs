//! The one mechanism that identifies: a formulation asks for its auxiliaries by type.
//!
//! Each library function that makes auxiliaries is keyed on the variable that they describe, and
//! MiniZinc evaluates it once for each key. So all who pass the variable itself get the same ones,
//! and `--no-identify` only has to give each asker a copy of the variable.
//!
//! MiniZinc forgets a result that is an array when it collects garbage. So each such function makes
//! one variable, and a function that returns an array only gathers those.

use super::Planner;
use super::value::{Asker, Auxiliary};
use crate::source::Span;

/// Whose auxiliaries a formulation gets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Owner {
    Everyone,
    Private(usize),
}

impl Owner {
    /// The key for the auxiliaries of a variable, or of an array of them.
    pub fn key(self, variable: &str) -> String {
        match self {
            Owner::Everyone => variable.to_owned(),
            Owner::Private(number) => format!("semtype_own({variable}, {number})"),
        }
    }
}

/// One constraint that needs auxiliaries.
#[derive(Clone, Debug)]
pub struct Request {
    pub owner: Owner,
    what: String,
    pub span: Span,
}

/// The type of an auxiliary, and the position of its predicate in the plan.
#[derive(Clone, Debug)]
pub struct Wanted {
    pub ty: String,
    pub predicate: Option<usize>,
}

impl Wanted {
    /// `head(terms)`, or `head` alone if there are no terms.
    pub fn new(head: &str, terms: &[impl AsRef<str>], predicate: Option<usize>) -> Self {
        let terms: Vec<&str> = terms.iter().map(AsRef::as_ref).collect();
        Wanted {
            ty: if terms.is_empty() { head.to_owned() } else { format!("{head}({})", terms.join(", ")) },
            predicate,
        }
    }
}

impl Planner<'_> {
    pub(super) fn request(&mut self, what: impl Into<String>, span: Span) -> Request {
        self.requests += 1;
        let owner: Owner = if self.options.no_identify { Owner::Private(self.requests) } else { Owner::Everyone };
        Request { owner, what: what.into(), span }
    }

    pub(super) fn ask(&mut self, request: &Request, wanted: Wanted) -> &mut Auxiliary {
        let next: usize = self.plan.auxiliaries.len();
        let position: usize = *self.auxiliaries.entry(request.owner.key(&wanted.ty)).or_insert(next);
        if position == next {
            let Wanted { ty, predicate } = wanted;
            self.plan.auxiliaries.push(Auxiliary { ty, predicate, variables: Vec::new(), askers: Vec::new() });
        }
        let auxiliary: &mut Auxiliary = &mut self.plan.auxiliaries[position];
        if auxiliary.askers.last().is_none_or(|last| last.span != request.span || last.what != request.what) {
            auxiliary.askers.push(Asker { what: request.what.clone(), span: request.span });
        }
        auxiliary
    }

    /// Asks on behalf of a user's variable that has the type, and so is the auxiliary.
    pub(super) fn ask_as(&mut self, request: &Request, wanted: Wanted, variable: &str) {
        let variables: &mut Vec<String> = &mut self.ask(request, wanted).variables;
        if variables.last().is_none_or(|last| last != variable) {
            variables.push(variable.to_owned());
        }
    }

    /// The 0/1 encoding of an integer variable. One without a type is its own predicate.
    pub(super) fn encoding_of(&self, variable: &str) -> Wanted {
        let own = || Wanted::new(&format!("whether {variable}"), &["value"], None);
        self.encodings.get(variable).cloned().unwrap_or_else(own)
    }
}
