//! What a formulation returns. The values of several add up.

use std::ops::AddAssign;

use super::auxiliary::Request;
use crate::language::diagnostic::Diagnostic;
use crate::language::source::{Sources, Span};
use crate::rewrite::analysis::Context;
use crate::rewrite::code::{Edit, Item};

#[derive(Default)]
pub struct Formulation<'a> {
    /// Changes to the user's own text.
    pub edits: Vec<Edit>,
    /// What is appended to the model.
    pub sections: Vec<Section>,
    pub requests: Vec<Request<'a>>,
    /// The constraints that get another formulation where they stand, with no section of their own.
    pub formulated: Vec<Remark>,
    pub left_alone: Vec<LeftAlone>,
    pub diagnostics: Vec<Diagnostic>,
    /// A product was dropped for its envelope, so a solution is only a bound.
    pub is_relaxation: bool,
    /// A constraint has an annotation for the pass that builds its hull.
    pub has_hulls: bool,
}

pub struct Section {
    /// One line that says what the section is for.
    pub comment: String,
    pub items: Vec<Item>,
    /// The declarations or constraints that it was written for; never empty.
    pub sources: Vec<Span>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remark {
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

impl AddAssign for Formulation<'_> {
    fn add_assign(&mut self, other: Self) {
        self.edits.extend(other.edits);
        self.sections.extend(other.sections);
        self.requests.extend(other.requests);
        self.formulated.extend(other.formulated);
        self.left_alone.extend(other.left_alone);
        self.diagnostics.extend(other.diagnostics);
        self.has_hulls = self.has_hulls || other.has_hulls;
        self.is_relaxation = self.is_relaxation || other.is_relaxation;
    }
}

impl Extend<Self> for Formulation<'_> {
    fn extend<T: IntoIterator<Item = Self>>(&mut self, others: T) {
        for other in others {
            *self += other;
        }
    }
}

impl From<Diagnostic> for Formulation<'_> {
    fn from(diagnostic: Diagnostic) -> Self {
        Formulation { diagnostics: vec![diagnostic], ..Formulation::default() }
    }
}

fn not_used(what: &str) -> Diagnostic {
    Diagnostic::warning(format!("{what} is not used here: the constraint keeps MiniZinc's own meaning"))
}

impl<'a> Formulation<'a> {
    pub(super) fn section(&mut self, comment: impl Into<String>, items: Vec<Item>, sources: Vec<Span>) {
        self.sections.extend((!items.is_empty()).then(|| Section { comment: comment.into(), items, sources }));
    }

    /// One that changes a constraint where it stands.
    pub(super) fn in_place(edit: Edit, what: impl Into<String>, span: Span) -> Self {
        Formulation {
            edits: vec![edit],
            formulated: vec![Remark { what: what.into(), span }],
            ..Formulation::default()
        }
    }

    pub(super) fn asking(mut self, request: Request<'a>) -> Self {
        self.requests.push(request);
        self
    }

    /// None, for a reason that needs no warning.
    pub(super) fn left_alone(what: impl Into<String>, why: impl Into<String>, span: Span) -> Self {
        let left_alone = vec![LeftAlone { what: what.into(), why: why.into(), span }];
        Formulation { left_alone, ..Formulation::default() }
    }

    /// None, with a warning.
    pub(super) fn declined(what: &str, why: &str, span: Span) -> Self {
        let warning =
            not_used(what).at(span, why).help("the meaning is unchanged; only the formulation is MiniZinc's own");
        Formulation { diagnostics: vec![warning], ..Formulation::left_alone(what, why, span) }
    }

    /// A formulation is sound only for a constraint that must hold. If this need not, that is all there is to say.
    pub(super) fn unless_root(what: &str, span: Span, context: Context, sources: &Sources) -> Option<Self> {
        let why = match context {
            Context::Root => return None,
            Context::Output => {
                return Some(Self::left_alone(what, "no constraint uses it, or the output does too", span));
            }
            Context::Operand(why) | Context::Alternative(why) | Context::Positive(why) | Context::Other(why) => why,
        };
        let warning = not_used(what)
            .at(span, "the formulation is sound only for a constraint that must hold")
            .at(why.span, why.label)
            .help("make it a constraint of its own, under `forall` and conditions on parameters only");
        let reason = format!("it need not hold: at line {}, {}", sources.line(why.span), why.label);
        Some(Formulation { diagnostics: vec![warning], ..Self::left_alone(what, reason, span) })
    }
}
