//! The library's public face: source in; rewritten model, diagnostics and plan out.

mod draft;

use std::path::Path;

pub(crate) use draft::Draft;

use crate::auto::{Request, Tried, Verdict};
use crate::diagnostic::{Diagnostic, Severity};
use crate::emit::{Model, Source};
use crate::explain::Explanation;
use crate::formulations::Plan;
use crate::load::{self, Input, Program};
use crate::options::Options;
use crate::pipeline::{self, Wanted};
use crate::source::{Sources, Span};
use crate::syntax::with_deep_stack;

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

/// The result of [`rewrite`] or [`rewrite_file`].
#[derive(Debug)]
pub struct Rewrite {
    sources: Sources,
    diagnostics: Vec<Diagnostic>,
    model: Option<Model>,
    plan: Option<Plan>,
    /// Under `auto`: what was tried, and the user's own text, which the messages point into.
    auto: Option<(Vec<Tried>, Sources)>,
}

impl Rewrite {
    /// The rewritten model, or `None` after an error.
    pub fn model(&self) -> Option<&str> {
        self.model.as_ref().map(|model| model.text.as_str())
    }

    /// The model as it is written out: one that is unchanged keeps its code page.
    pub(crate) fn model_bytes(&self) -> Option<std::borrow::Cow<'_, [u8]>> {
        self.model().map(|model| self.own_sources().file(crate::source::FileId(0)).output(model))
    }

    /// Every error and warning, in source order.
    pub fn messages(&self) -> impl Iterator<Item = Message<'_>> {
        self.diagnostics.iter().map(|diagnostic| Message { diagnostic, sources: self.own_sources() })
    }

    fn own_sources(&self) -> &Sources {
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

    /// The plan in the versioned JSON of `mzn-semtype explain --format json`, or `None` after an error.
    pub fn plan_json(&self) -> Option<String> {
        self.explanation().map(|explanation| explanation.json())
    }

    pub(crate) fn explanation(&self) -> Option<Explanation<'_>> {
        let warnings = (&self.diagnostics[..], self.own_sources());
        Some(Explanation::new(self.plan.as_ref()?, self.model.as_ref()?, &self.sources, warnings, self.tried()))
    }

    /// Whether none of the user's files has one of the tool's annotations.
    pub(crate) fn is_unannotated(&self) -> bool {
        self.own_sources().texts().all(|text| !crate::syntax::has_annotations(text))
    }

    /// Whether the model had any, the user's or those of `auto`.
    pub(crate) fn has_annotations(&self) -> bool {
        self.sources.texts().any(crate::syntax::has_annotations)
    }

    /// The user's files that went into the model.
    pub(crate) fn files(&self) -> impl Iterator<Item = &Path> {
        self.sources.paths()
    }

    /// Whether [`Options::relaxation`] dropped a product, so that a solution is only a bound.
    pub fn is_relaxation(&self) -> bool {
        self.plan.as_ref().is_some_and(|plan| plan.is_relaxation)
    }
}

/// Rewrites a model held in memory. `name` shows in messages, and includes are looked up beside it.
///
/// ```
/// use mzn_semtype::{Options, rewrite};
///
/// let source = r#"
///     array[1..3] of var 1..3: job :: semtype("which job assign(worker)");
///     array[1..3] of var 1..3: worker :: semtype("which worker assign(job)");
/// "#;
/// let result = rewrite("assign.mzn", source, &Options::default());
/// assert!(result.model().is_some_and(|model| model.contains("semtype_inverse(job, worker)")));
///
/// let result = rewrite("assign.mzn", source.replacen("which", "wich", 1), &Options::default());
/// let message = result.messages().next().expect("an error");
/// assert_eq!(message.title(), "unknown keyword `wich`");
/// assert_eq!(message.origin().map(|origin| origin.line), Some(2));
/// assert!(result.model().is_none());
/// ```
pub fn rewrite(name: &str, source: impl AsRef<[u8]>, options: &Options) -> Rewrite {
    run(Input::Bytes { name, bytes: source.as_ref() }, options, Wanted::Plan)
}

/// Rewrites the model in a file.
pub fn rewrite_file(path: impl AsRef<Path>, options: &Options) -> Rewrite {
    run(Input::File(path.as_ref()), options, Wanted::Plan)
}

pub(crate) fn run(input: Input<'_>, options: &Options, wanted: Wanted) -> Rewrite {
    if options.auto {
        let draft =
            Draft::new(input, options, &Request::All("there is no telling how many solutions will be asked for"));
        return draft.decided(draft.candidates.iter().map(Verdict::without_data).collect(), wanted);
    }
    with_deep_stack(|| {
        let (program, diagnostics) = load::load(input, options.search_path());
        Rewrite::of(program, diagnostics, options, wanted)
    })
}

impl Rewrite {
    /// `diagnostics` are those of loading.
    fn of(mut program: Program, mut diagnostics: Vec<Diagnostic>, options: &Options, wanted: Wanted) -> Self {
        let (plan, model) = pipeline::run(&mut program, options, wanted, &mut diagnostics).unzip();
        // A message without a place comes last.
        diagnostics.sort_by_key(|it| it.labels.first().map_or((true, None), |(span, _)| (false, Some(*span))));
        diagnostics.dedup();
        Rewrite { sources: program.sources, diagnostics, model, plan, auto: None }
    }
}
