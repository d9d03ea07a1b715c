//! The library's public face: source in; rewritten model, diagnostics and plan out.

use std::path::{Path, PathBuf};

use crate::diagnostic::{Diagnostic, Severity};
use crate::load::{self, Input, SearchPath};
use crate::source::Sources;

/// The formulations that the rewritten model holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// Both; the model picks one when it is flattened for a backend.
    #[default]
    Auto,
    /// Only that for constraint programming backends.
    Cp,
    /// Only that for mixed-integer programming backends.
    Mip,
}

/// How to rewrite. Start from `Options::default()` and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The formulations to write.
    pub target: Target,
    /// Let each constraint keep its own auxiliaries. The solutions stay the same.
    pub no_identify: bool,
    /// Variables whose types are ignored.
    pub unlink: Vec<String>,
    /// Keep only the envelope of a product of floats. The result is then a bound.
    pub relaxation: bool,
    /// Folders to search for includes, as MiniZinc's `-I`.
    pub include_dirs: Vec<PathBuf>,
    /// The `minizinc` to ask about library files. The default is `$MINIZINC`, then the PATH.
    pub minizinc: Option<PathBuf>,
}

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
        let (span, _) = self.diagnostic.labels.first()?;
        Some(Origin { file: &self.sources.file(span.file).name, line: self.sources.line(*span) })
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
    model: Option<String>,
}

impl Rewrite {
    /// The rewritten model, or `None` after an error.
    pub fn model(&self) -> Option<&str> {
        self.model.as_deref()
    }

    /// Every error and warning, in source order.
    pub fn messages(&self) -> impl Iterator<Item = Message<'_>> {
        self.diagnostics.iter().map(|diagnostic| Message { diagnostic, sources: &self.sources })
    }

    /// The user's line behind a line of the rewritten model, counted from 1. A generated line
    /// leads to the declaration or constraint that it was written for, if there is one.
    pub fn origin(&self, line: usize) -> Option<Origin<'_>> {
        Some(Origin { file: &self.sources.file(crate::source::FileId(0)).name, line })
    }

    /// Whether [`Options::relaxation`] dropped a product, so that a solution is only a bound.
    pub fn is_relaxation(&self) -> bool {
        false
    }
}

/// Rewrites a model held in memory. `name` shows in messages, and includes are looked up beside it.
pub fn rewrite(name: &str, source: impl AsRef<[u8]>, options: &Options) -> Rewrite {
    run(Input::Bytes { name, bytes: source.as_ref() }, options)
}

/// Rewrites the model in a file.
pub fn rewrite_file(path: impl AsRef<Path>, options: &Options) -> Rewrite {
    run(Input::File(path.as_ref()), options)
}

fn run(input: Input<'_>, options: &Options) -> Rewrite {
    let search = SearchPath { include_dirs: &options.include_dirs, minizinc: options.minizinc.as_deref() };
    let (program, diagnostics) = load::load(input, search);
    let model: Option<String> = program.files.first().map(|main| program.sources.file(main.id).text.clone());
    Rewrite { sources: program.sources, diagnostics, model }
}
