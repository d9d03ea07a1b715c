//! How a command ends when it is not done, and the exit status of each way.

use std::process::ExitCode;

use crate::diagnostic::Diagnostic;

use super::output;

pub type Outcome<T = ()> = Result<T, Failure>;

#[derive(Debug)]
pub enum Failure {
    /// A fault in the model, the solver or the machine: status 1.
    Fault(Diagnostic),
    /// A fault that has been printed already: status 1.
    Reported,
    /// A wrong call: status 2.
    Usage(Diagnostic),
    /// Nobody reads standard output any more: a quiet end, with status 0.
    ClosedPipe,
}

impl Failure {
    pub fn fault(title: impl Into<String>) -> Self {
        Self::Fault(Diagnostic::error(title))
    }

    pub fn usage(title: impl Into<String>, help: impl Into<String>) -> Self {
        Self::Usage(Diagnostic::error(title).help(help))
    }

    /// Prints what is left to say, and gives the exit status.
    pub fn finish(self) -> ExitCode {
        if let Self::Fault(diagnostic) | Self::Usage(diagnostic) = &self {
            output::report(diagnostic);
        }
        ExitCode::from(match self {
            Self::Fault(_) | Self::Reported => 1,
            Self::Usage(_) => 2,
            Self::ClosedPipe => 0,
        })
    }
}
