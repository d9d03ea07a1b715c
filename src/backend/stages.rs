//! A run in stages, so that the FlatZinc pass can stand between them: flatten, identify, solve, print.
//! Together the stages print what one run of MiniZinc would. `stand_in` joins them where MiniZinc can start
//! other programs, and `webassembly` where it cannot; this file has what the two share.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::flatten::Seen;
use super::printing::Printed;
use super::process::{self, Ending, Sink};
use super::{Argument, Error, Job, Result, Role, Solver};

/// The flags that choose which solutions are printed.
const WHICH_SOLUTIONS: [&str; 5] = [
    "--all-solutions",
    "--intermediate-solutions",
    "--no-intermediate-solutions",
    "--all-satisfaction",
    "--disable-all-satisfaction",
];

#[derive(Clone, Copy, Debug)]
pub(super) struct Clock {
    pub start: Instant,
    /// When `--time-limit` runs out.
    pub limit: Option<Instant>,
    /// When flattening must be over: at the limit, or at the job's deadline.
    pub flattening_deadline: Option<Instant>,
}

/// Whether the flattening stage takes this argument. The time limit is kept here, for all stages together.
pub(super) fn is_for_flattening(argument: &Argument) -> bool {
    !matches!(argument.role, Role::Solve | Role::Print | Role::Unknown) && argument.name != "--time-limit"
}

impl Job<'_> {
    /// Whether every flag keeps its meaning in a run in stages.
    pub(super) fn can_run_in_stages(&self) -> bool {
        let Some(solver) = self.solver.as_ref().filter(|solver| solver.solves_flatzinc()) else { return false };
        self.arguments.0.iter().all(|argument| match argument.role {
            Role::Whole => false,
            Role::Unknown => solver.extra_flags.iter().any(|flag| flag.first() == Some(&argument.name)),
            _ => argument.name != "--time-limit" || self.time_limit().is_some(),
        })
    }

    fn time_limit(&self) -> Option<Duration> {
        self.arguments.value("--time-limit")?.parse::<u32>().ok().map(|limit| Duration::from_millis(limit.into()))
    }

    pub(super) fn solve_in_stages(&self, sink: &mut dyn Sink) -> Result<Ending> {
        let start = Instant::now();
        let limit: Option<Instant> = self.time_limit().filter(|limit| !limit.is_zero()).map(|limit| start + limit);
        let clock = Clock { start, limit, flattening_deadline: limit.into_iter().chain(self.deadline).min() };
        if self.minizinc.can_start_programs()? {
            self.solve_through_stand_in(clock, sink)
        } else {
            self.solve_through_files(clock, sink)
        }
    }

    /// The end of a run that got no further than flattening.
    pub(super) fn end_early(&self, ending: Ending, clock: Clock, sink: &mut dyn Sink) -> Result<Ending> {
        match ending {
            Ending::TimedOut if clock.limit.is_some() => self.print_status("=====UNKNOWN=====", clock.start, sink),
            ending => Ok(ending),
        }
    }

    /// The command that solves the FlatZinc and prints every solution in FlatZinc's own form.
    pub(super) fn flatzinc_solver(&self, fzn: &Path, seen: Seen, clock: Clock) -> Result<Command> {
        // MiniZinc 2.6 to 2.9 take all FlatZinc for a satisfaction problem when they read these flags.
        let is_misread =
            |argument: &Argument| seen.is_optimisation && WHICH_SOLUTIONS.contains(&argument.name.as_str());
        let choice = self.arguments.0.iter().rfind(|flag| is_misread(flag) && !flag.name.contains("satisfaction"));
        let wants_intermediate: bool = choice.is_some_and(|flag| !flag.name.starts_with("--no-"));
        let mut command: Command = self.solver_command();
        match self.solver.as_ref().filter(|_| wants_intermediate) {
            None => {}
            Some(solver) if !solver.supports("-i") => drop(command.arg("-a")),
            Some(solver) if !solver.executable.is_null() => drop(command.args(["--fzn-flag", "-i"])),
            Some(solver) => {
                command = self.command();
                command.arg("--solver").arg(self.undeclare_intermediate(solver)?).arg("-i");
            }
        }
        command.arg(fzn).arg("--non-unique").args(self.arguments.words(|argument| match argument.role {
            Role::Solve | Role::FlattenAndSolve | Role::Unknown => !is_misread(argument),
            _ => false,
        }));
        if let Some(limit) = clock.limit {
            let left: u128 = limit.saturating_duration_since(Instant::now()).as_millis();
            command.args(["--time-limit", &left.max(1).to_string()]);
        }
        Ok(command)
    }

    /// A configuration of a built-in solver that lacks `-i`, so that MiniZinc hands that flag straight to the solver.
    fn undeclare_intermediate(&self, solver: &Solver) -> Result<PathBuf> {
        let flags: Vec<&String> =
            solver.std_flags.iter().filter(|flag| !["-a", "-i"].contains(&flag.as_str())).collect();
        let configuration: Value = json!({
            "id": solver.id, "name": solver.name, "version": solver.version, "mznlib": solver.library(),
            "stdFlags": flags, "extraFlags": solver.extra_flags,
        });
        let file: PathBuf = self.file("solver.msc");
        fs::write(&file, configuration.to_string()).map_err(Error::cannot("write a temporary file"))?;
        Ok(file)
    }

    pub(super) fn printer(&self, ozn: &Path) -> Command {
        let mut command: Command = self.command();
        // Flags after `--ozn-file` come too late.
        command.args(self.arguments.words(|argument| argument.role == Role::Print || argument.name == "--json-stream"));
        command.arg("--ozn-file").arg(ozn);
        command
    }

    /// Prints the status of a run that needs no solver, in the form that the flags ask for.
    pub(super) fn print_status(&self, status: &str, start: Instant, sink: &mut dyn Sink) -> Result<Ending> {
        let (ozn, input): (PathBuf, PathBuf) = (self.file("status.ozn"), self.file("status.txt"));
        let input: File = fs::write(&ozn, "output [];\n")
            .and_then(|()| fs::write(&input, format!("{status}\n")))
            .and_then(|()| File::open(&input))
            .map_err(Error::cannot("write a temporary file"))?;
        process::run(self.printer(&ozn).stdin(input), None, &mut Printed::new(start, sink))
    }
}
