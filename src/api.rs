//! The library's entry points: source in; rewritten model, diagnostics and plan out.

use std::path::Path;

use crate::discover::draft;
use crate::rewrite::Rewrite;
use crate::rewrite::load::Input;
use crate::rewrite::options::Options;
use crate::rewrite::pipeline::Wanted;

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
    draft::without_data(Input::Bytes { name, bytes: source.as_ref() }, options, Wanted::Plan)
}

/// Rewrites the model in a file.
pub fn rewrite_file(path: impl AsRef<Path>, options: &Options) -> Rewrite {
    draft::without_data(Input::File(path.as_ref()), options, Wanted::Plan)
}
