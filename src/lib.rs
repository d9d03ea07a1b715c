//! Semantic types for MiniZinc.

mod api;
mod backend;
mod bench;
mod cli;
mod diagnostic;
mod emit;
mod explain;
mod flatzinc;
mod load;
mod plan;
mod scope;
mod source;
mod suggest;
mod syntax;
mod types;

pub use api::{Message, Options, Origin, Rewrite, Target, rewrite, rewrite_file};
pub use diagnostic::Severity;

/// The `mzn-semtype` command. It is not part of the library's API.
#[doc(hidden)]
pub use cli::main as run_command_line;
