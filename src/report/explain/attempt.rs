//! One candidate of `--auto`, with what became of it.

use serde::Serialize;

use super::Place;
use crate::language::source::{Sources, Span};
use crate::rewrite::code::one_line;
use crate::rewrite::tried::{Figures, Tried};

/// How many characters of an annotated expression are shown.
const SHOWN: usize = 40;

#[derive(Debug, Serialize)]
pub struct Attempt<'a> {
    kind: &'static str,
    pub what: &'static str,
    pub kept: bool,
    pub why: &'a str,
    before: Option<Figures>,
    after: Option<Figures>,
    pub annotations: Vec<Added<'a>>,
    #[serde(skip)]
    pub outcome: String,
    #[serde(skip)]
    pub gain: Option<String>,
}

#[derive(Debug, Serialize)]
pub struct Added<'a> {
    pub annotation: &'a str,
    /// The name, or the start of the expression.
    pub on: String,
    pub(super) place: Place<'a>,
}

impl<'a> Attempt<'a> {
    pub fn new(tried: &'a Tried, sources: &'a Sources) -> Self {
        let added = |(span, annotation): &'a (Span, String)| {
            let text = one_line(sources.text(*span));
            let on = text.chars().take(SHOWN).chain((text.chars().count() > SHOWN).then_some('…')).collect();
            Added { annotation, on, place: Place::new(sources, *span) }
        };
        Attempt {
            kind: tried.name,
            what: tried.title,
            kept: tried.verdict.is_kept,
            why: &tried.verdict.why,
            before: tried.verdict.figures.map(|it| it[0]),
            after: tried.verdict.figures.map(|it| it[1]),
            annotations: tried.annotations.iter().map(added).collect(),
            outcome: tried.outcome(),
            gain: tried.gain().map(|gain| format!("before probing: {gain}")),
        }
    }
}
