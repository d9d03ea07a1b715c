//! The one driver of `minizinc`: its command line, what it says of itself, and its processes. It knows nothing of
//! rewritten models. No process and no temporary folder outlives a run.

mod arguments;
mod cleanup;
mod flags;
mod installation;
mod parameters;
mod process;
mod solver;
pub mod system;
mod wanted;

use std::io;

use crate::language::diagnostic::Diagnostic;

pub use arguments::{Argument, Arguments, is_data};
pub use cleanup::{Scratch, check_signals, die_of, postpone_signals};
pub use flags::{FLAGS, Role, takes_value};
pub use installation::Minizinc;
pub use process::{Captured, Ending, Running, Sink, Stream, milliseconds_until, run};
pub use solver::{Libraries, PLUGIN_ID_PREFIX, Solver};
pub use wanted::WRITTEN;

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
