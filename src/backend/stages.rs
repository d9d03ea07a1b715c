//! A run in stages, so that the FlatZinc pass can stand between flattening and solving. This file decides whether
//! that is possible, and which stage gets each flag. `through_stand_in` joins the stages where MiniZinc can start
//! other programs, and `webassembly` where it cannot.

use std::fs::File;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant, SystemTime};

use crate::minizinc::{self, Argument, Arguments, Ending, Error, Minizinc, Result, Role, Sink, Solver};

use super::Job;
use super::flatten::note_no_pass;
use super::printing::Printed;
use super::solving::{Solving, is_for_solving};

/// A run in stages that is about to start.
#[derive(Debug)]
pub(super) struct Stages<'a> {
    pub solver: &'a Solver,
    /// The solver's default flags, then the user's. A flag of unknown role is the solver's.
    pub arguments: Arguments,
    pub solving: Solving,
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

/// What keeps a run from being split.
fn obstacle(solver: &Solver, arguments: &Arguments) -> Option<String> {
    if !solver.solves_flatzinc() {
        return Some(format!("{} needs more than the FlatZinc, or prints its own solutions", solver.name));
    }
    if let Some(limit) = arguments.value("--time-limit").filter(|limit| limit.parse::<u32>().is_err()) {
        return Some(format!("the time limit `{limit}` is not a whole number of milliseconds"));
    }
    let flag = arguments.with_role(Role::Whole)?;
    Some(match flag.name.as_str() {
        "--compile" => "`--compile` writes MiniZinc's own FlatZinc; use `mzn-semtype flatten`".to_owned(),
        "--param-file" | "--param-file-no-push" => {
            format!("`{}` cannot be read, or is named twice", flag.value.as_ref()?)
        }
        _ => format!("`{}` needs MiniZinc to do the whole run in one process", flag.typed.join(" ")),
    })
}

impl Job<'_> {
    /// Solves with the pass. If that cannot be done, a note says why, and MiniZinc does the whole run.
    pub(super) fn solve_with_pass(&self, solver: &Solver, sink: &mut dyn Sink) -> Result<Ending> {
        let start = Instant::now();
        let mut arguments = solver.default_flags();
        arguments.0.extend(self.arguments.0.iter().cloned());
        // With a question there is no FlatZinc, and with a second solver or a wrong flag MiniZinc only complains.
        if arguments.with_role(Role::Question).is_some() || arguments.has("--solver") || !self.has_good_flags(solver)? {
            return self.solve_at_once(None, sink);
        }
        if let Some(reason) = obstacle(solver, &arguments) {
            note_no_pass(&reason, sink)?;
            return self.solve_at_once(None, sink);
        }
        for flag in arguments.0.iter_mut().filter(|flag| flag.role == Role::Unknown && !solver.declares(flag)) {
            // A flag that needs no particular solver is for flattening or printing.
            if self.minizinc.accepts(Minizinc::GENERIC_SOLVER, flag.words())? {
                flag.role = Role::Flatten;
            }
        }
        let time = arguments.value("--time-limit").and_then(|limit| limit.parse().ok()).filter(|limit| *limit > 0);
        let time = time.map(Duration::from_millis);
        let limit = time.map(|time| start + time);
        let solving = self.solving(solver, &arguments, time.map(|time| SystemTime::now() - start.elapsed() + time))?;
        let flattening_deadline = limit.into_iter().chain(self.deadline).min();
        let stages = Stages { solver, arguments, solving, start, limit, flattening_deadline };
        if self.minizinc.can_start_programs()? {
            self.solve_through_stand_in(&stages, sink)
        } else {
            self.solve_through_files(&stages, sink)
        }
    }

    /// Whether MiniZinc takes the flags for the solver, which would otherwise show only after flattening.
    fn has_good_flags(&self, solver: &Solver) -> Result<bool> {
        let is_doubtful = |argument: &Argument| matches!(argument.role, Role::Solve | Role::Unknown);
        if !self.arguments.0.iter().any(is_doubtful) && solver.default_flags().0.is_empty() {
            return Ok(true);
        }
        self.minizinc.accepts(self.solver_name.as_ref().unwrap_or(&solver.id), self.arguments.words(is_for_solving))
    }

    /// The end of a run that got no further than flattening.
    pub(super) fn end_early(&self, ending: Ending, stages: &Stages<'_>, sink: &mut dyn Sink) -> Result<Ending> {
        match ending {
            Ending::TimedOut if stages.limit.is_some() => self.print_status("=====UNKNOWN=====", stages, sink),
            ending => Ok(ending),
        }
    }

    pub(super) fn printer(&self, ozn: &Path, stages: &Stages<'_>) -> Command {
        let mut command = self.command();
        // Flags after `--ozn-file` come too late.
        command.args(stages.arguments.words(|flag| flag.role == Role::Print || flag.name == "--json-stream"));
        command.arg("--ozn-file").arg(ozn);
        command
    }

    /// Prints the status of a run that needs no solver, in the form that the flags ask for.
    pub(super) fn print_status(&self, status: &str, stages: &Stages<'_>, sink: &mut dyn Sink) -> Result<Ending> {
        let ozn = self.write("status.ozn", "output [];\n")?;
        let input = File::open(self.write("status.txt", format!("{status}\n"))?);
        let input = input.map_err(Error::cannot("read a temporary file"))?;
        minizinc::run(self.printer(&ozn, stages).stdin(input), None, &mut Printed::new(stages.start, sink))
    }
}
