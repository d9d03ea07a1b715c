//! Semantic types for MiniZinc.

mod api;
mod cli;
mod discover;
mod instance;
mod language;
mod minizinc;
mod report;
mod rewrite;
mod run;

pub use api::{rewrite, rewrite_file};
pub use language::diagnostic::Severity;
pub use rewrite::options::{Options, Target};
pub use rewrite::{Message, Origin, Rewrite};

/// The `mzn-semtype` command. It is not part of the library's API.
#[doc(hidden)]
pub use cli::main as run_command_line;
