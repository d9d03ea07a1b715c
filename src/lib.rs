//! Semantic types for MiniZinc.

mod analysis;
mod api;
mod auto;
mod backend;
mod bench;
mod choose;
mod cli;
mod code;
mod diagnostic;
mod emit;
mod explain;
mod flatzinc;
mod formulations;
mod html;
mod load;
mod minizinc;
mod options;
mod pipeline;
mod source;
mod suggest;
mod syntax;
mod system;
mod types;

pub use api::{Message, Origin, Rewrite, rewrite, rewrite_file};
pub use diagnostic::Severity;
pub use options::{Options, Target};

/// The `mzn-semtype` command. It is not part of the library's API.
#[doc(hidden)]
pub use cli::main as run_command_line;
