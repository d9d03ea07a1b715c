//! Finds and runs `minizinc`. It takes a rewritten model and MiniZinc's own arguments, and hands on
//! what MiniZinc prints. No process and no temporary file outlives a run.

mod arguments;
mod cleanup;
mod flatten;
mod job;
mod minizinc;
mod places;
mod printing;
mod process;
mod stages;
mod stand_in;
mod webassembly;

use std::io;

use crate::diagnostic::Diagnostic;

pub use arguments::{Argument, Arguments, FLAGS, Role, takes_value};
pub use cleanup::{die_of, postpone_signals};
pub use flatten::Flat;
pub use job::Job;
pub use minizinc::{Minizinc, PLUGIN_ID_PREFIX, Solver};
pub use places::{absolute_name, leading_place};
pub use process::{Captured, Ending, Sink, Stream};

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug)]
pub enum Error {
    /// MiniZinc or the machine is at fault.
    Fault(Diagnostic),
    /// The call is at fault.
    Usage(Diagnostic),
    /// This signal asked the program to end.
    Interrupted(i32),
    /// Nobody reads the output any more.
    ClosedPipe,
}

impl Error {
    /// For `map_err`: says what could not be done.
    pub fn cannot(action: impl std::fmt::Display) -> impl FnOnce(io::Error) -> Self {
        move |error| match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::Fault(Diagnostic::error(format!("cannot {action}: {error}"))),
        }
    }
}
