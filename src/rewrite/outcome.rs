//! The result of a rewrite: the model, its messages, and the way back to the user's text.

use std::path::Path;

use super::emit::{Model, Source};
use super::formulations::{Deferred, Plan};
use super::load::Program;
use super::options::Options;
use super::pipeline::{self, Wanted};
use super::tried::Tried;
use crate::instance::Pass;
use crate::language::diagnostic::{Diagnostic, Severity};
use crate::language::source::{Sources, Span};

/// An error or a warning.
#[derive(Clone, Copy, Debug)]
pub struct Message<'a> {
    diagnostic: &'a Diagnostic,
    sources: &'a Sources,
}

/// A line of one of the user's files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Origin<'a> {
    /// The file's name, as it was given or included.
    pub file: &'a str,
    /// Counted from 1.
    pub line: usize,
    /// In characters, counted from 1. It is 1 where only the line is known.
    pub column: usize,
}

impl<'a> Origin<'a> {
    fn of(span: Span, sources: &'a Sources) -> Self {
        Origin { file: &sources.file(span.file).name, line: sources.line(span), column: sources.column(span) }
    }
}

impl<'a> Message<'a> {
    /// Whether it stopped the rewrite.
    pub fn severity(&self) -> Severity {
        self.diagnostic.severity
    }

    /// What is wrong, in one line.
    pub fn title(&self) -> &'a str {
        &self.diagnostic.title
    }

    /// Where it is wrong, if the fault has a place.
    pub fn origin(&self) -> Option<Origin<'a>> {
        self.diagnostic.labels.first().map(|(span, _)| Origin::of(*span, self.sources))
    }

    /// The whole message, with source lines and a fix, in ANSI colours or without.
    pub fn render(&self, colour: bool) -> String {
        self.diagnostic.render(self.sources, colour)
    }
}

/// The result of [`rewrite`](crate::rewrite()) or [`rewrite_file`](crate::rewrite_file).
#[derive(Debug)]
pub struct Rewrite {
    pub(crate) sources: Sources,
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) model: Option<Model>,
    pub(crate) plan: Option<Plan>,
    /// Under `auto`: what was tried, and the user's own text, which the messages point into.
    pub(crate) auto: Option<(Vec<Tried>, Sources)>,
    /// Whether the FlatZinc of a MIP backend is to go through the passes.
    pub(crate) identifies: bool,
    /// The fields of its [`Deferred`]. Its passes come on top of those that the backend gets anyway.
    pub(crate) passes: Vec<Pass>,
    pub(crate) marks: String,
    pub(crate) names_term: bool,
}

impl Rewrite {
    /// The rewritten model, or `None` after an error.
    pub fn model(&self) -> Option<&str> {
        self.model.as_ref().map(|model| model.text.as_str())
    }

    /// The model as it is written out, with any bytes of a code page as they were.
    pub(crate) fn model_bytes(&self) -> Vec<u8> {
        self.own_sources().bytes_of(self.model().unwrap_or_default())
    }

    /// Every error and warning, in source order.
    pub fn messages(&self) -> impl Iterator<Item = Message<'_>> {
        self.diagnostics.iter().map(|diagnostic| Message { diagnostic, sources: self.own_sources() })
    }

    pub(crate) fn own_sources(&self) -> &Sources {
        self.auto.as_ref().map_or(&self.sources, |(_, sources)| sources)
    }

    /// What `auto` has tried.
    pub(crate) fn tried(&self) -> Option<&[Tried]> {
        self.auto.as_ref().map(|(tried, _)| &tried[..])
    }

    /// The user's line behind a line of the rewritten model, counted from 1. A generated line
    /// leads to the declaration or constraint that it was written for, if there is one.
    pub fn origin(&self, line: usize) -> Option<Origin<'_>> {
        match self.model.as_ref()?.map.source(line)? {
            (Source::File(file), before) => {
                Some(Origin { file: &self.sources.file(file).name, line: before + 1, column: 1 })
            }
            (Source::Generated(span), _) => Some(Origin::of(span, &self.sources)),
            (Source::Library, _) => None,
        }
    }

    /// The user's character behind a line and a column of the rewritten model, if that line is one of theirs.
    pub(crate) fn character(&self, place: (usize, usize), is_last: bool) -> Option<Origin<'_>> {
        let Model { text, map, .. } = self.model.as_ref()?;
        Some(Origin::of(self.sources.before_changes(map.character(text, place, is_last)?), self.own_sources()))
    }

    /// Whether none of the user's files has one of the tool's annotations.
    pub(crate) fn is_unannotated(&self) -> bool {
        self.own_sources().texts().all(|text| !crate::language::syntax::has_annotations(text))
    }

    /// Whether the model had any, the user's or those of `auto`.
    pub(crate) fn has_annotations(&self) -> bool {
        self.sources.texts().any(crate::language::syntax::has_annotations)
    }

    /// The user's files that went into the model.
    pub(crate) fn files(&self) -> impl Iterator<Item = &Path> {
        self.sources.paths()
    }

    /// Whether [`Options::relaxation`] dropped a product, so that a solution is only a bound.
    pub fn is_relaxation(&self) -> bool {
        self.plan.as_ref().is_some_and(|plan| plan.is_relaxation)
    }

    /// `diagnostics` are those of loading.
    pub(crate) fn of(
        mut program: Program,
        mut diagnostics: Vec<Diagnostic>,
        options: &Options,
        wanted: Wanted,
    ) -> Self {
        let (made, deferred) =
            pipeline::run(&mut program, options, wanted, &mut diagnostics).map(|it| ((it.0, it.1), it.2)).unzip();
        let ((plan, model), Deferred { passes, marks, names_term }) = (made.unzip(), deferred.unwrap_or_default());
        // A message without a place comes last.
        diagnostics.sort_by_key(|it| it.labels.first().map_or((true, None), |(span, _)| (false, Some(*span))));
        diagnostics.dedup();
        Rewrite {
            sources: program.sources,
            diagnostics,
            model,
            plan,
            auto: None,
            identifies: !options.no_identify,
            passes,
            marks,
            names_term,
        }
    }
}
