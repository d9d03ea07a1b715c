//! How a command ends when it is not done, and the exit status of each way.

use std::process::ExitCode;

use crate::language::diagnostic::Diagnostic;
use crate::minizinc::system;
use crate::minizinc::{self, Ending};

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
    /// This signal ends the program.
    Interrupted(i32),
}

impl From<minizinc::Error> for Failure {
    fn from(error: minizinc::Error) -> Self {
        match error {
            minizinc::Error::Fault(diagnostic) => Self::Fault(diagnostic),
            minizinc::Error::Usage(diagnostic) => Self::Usage(diagnostic),
            minizinc::Error::ClosedPipe => Self::ClosedPipe,
            minizinc::Error::Interrupted(signal) => Self::Interrupted(signal),
        }
    }
}

/// What the end of a run of MiniZinc means for the command.
pub fn judge(ending: Ending) -> Outcome {
    let crash = |title: String| {
        let help = "the run is incomplete, so this does not mean that there is no solution; try another solver";
        Failure::Fault(Diagnostic::error(title).help(help))
    };
    match ending {
        Ending::Done => Ok(()),
        Ending::Failed => Err(Failure::Reported),
        Ending::TimedOut => Err(Failure::fault("the time limit was reached")),
        Ending::Crashed(None) => Err(crash("the solver crashed, or stopped with an error".to_owned())),
        Ending::Crashed(Some(signal)) => {
            Err(crash(format!("MiniZinc or the solver crashed ({})", system::signal_name(signal))))
        }
    }
}

/// As [`judge`], for a run that has no search.
pub fn judge_flattening(ending: Ending) -> Outcome {
    let Ending::Crashed(signal) = ending else { return judge(ending) };
    let signal = signal.map(|signal| format!(" ({})", system::signal_name(signal))).unwrap_or_default();
    let crash = Diagnostic::error(format!("MiniZinc crashed while it flattened the model{signal}"));
    Err(Failure::Fault(crash.help("try another solver, or another release of MiniZinc")))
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
            Self::Interrupted(signal) => minizinc::die_of(signal),
        })
    }
}
