//! What the caller chooses about a rewrite.

use std::path::PathBuf;

use crate::instance::Pass;
use crate::minizinc::{Arguments, Libraries};
use crate::rewrite::load::SearchPath;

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
    /// Add the types and annotations that the text proves, where they seldom lose. The solutions stay the same.
    pub auto: bool,
    /// Let each constraint keep its own auxiliaries. The solutions stay the same.
    pub no_identify: bool,
    /// Variables whose types are ignored.
    pub unlink: Vec<String>,
    /// Keep only the envelope of a product of floats. The result is then a bound.
    pub relaxation: bool,
    /// Folders to search for includes, as MiniZinc's `-I`.
    pub include_dirs: Vec<PathBuf>,
    /// The `minizinc` to ask about library files. The default is the one that the command would find.
    pub minizinc: Option<PathBuf>,
    /// Those of the solver that will get the model, if that is known.
    pub(crate) libraries: Option<Libraries>,
    /// MiniZinc's other arguments, if it is to get the model in a temporary file.
    pub(crate) run: Option<Arguments>,
    /// Whether the model is only measured, so that what `auto` adds may warn at flattening.
    pub(crate) is_trial: bool,
    /// The passes over the FlatZinc that the user or `auto` has chosen.
    pub(crate) passes: Vec<Pass>,
}

impl Options {
    pub(crate) fn search_path(&self) -> SearchPath<'_> {
        SearchPath {
            include_dirs: &self.include_dirs,
            minizinc: self.minizinc.as_deref(),
            libraries: self.libraries.as_ref(),
        }
    }
}
