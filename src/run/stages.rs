//! A run in stages, so that passes can stand between flattening and solving. One MiniZinc flattens and prints, with
//! the [`proxy`] as its solver, and the [`Search`] runs beside it. What cannot be split so goes to MiniZinc unchanged.

use std::fs::File;
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::Job;
use super::flatten::note_no_pass;
use super::proxy::{PROXY_COMMAND, Printer};
use super::search::{Search, Searched};
use super::solving::Solving;
use crate::minizinc::{
    self, Argument, Arguments, Ending, Error, Minizinc, Result, Role, Running, Sink, Solver, system,
};

/// After this long, the start of the solving MiniZinc is no longer worth hiding behind the flattening.
pub(super) const EARLY: Duration = Duration::from_secs(3);

pub(super) struct Stages<'a> {
    pub job: &'a Job<'a>,
    pub solver: &'a Solver,
    /// The solver's default flags, then the user's. A flag of unknown role is the solver's.
    pub arguments: Arguments,
    /// `None` for a solver that is started directly.
    pub solving: Option<Solving>,
    /// When `--time-limit` runs out.
    pub limit: Option<Instant>,
}

/// What keeps a run from being split.
fn obstacle(solver: &Solver, arguments: &Arguments) -> Option<String> {
    if !solver.solves_flatzinc() {
        return Some(format!("{} needs more than the FlatZinc, or prints its own solutions", solver.name));
    }
    let limits = ["--time-limit", "--solver-time-limit"].into_iter().filter_map(|name| arguments.value(name));
    if let Some(limit) = limits.into_iter().find(|limit| limit.parse::<u32>().is_err()) {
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
    /// The error says why the run cannot be split, unless MiniZinc will not solve anyway.
    pub(super) fn stages(&self) -> Result<std::result::Result<Stages<'_>, Option<String>>> {
        let Some(solver) = &self.solver else { return Ok(Err(None)) };
        let (start, mut arguments) = (Instant::now(), solver.default_flags());
        arguments.0.extend(self.arguments.0.iter().cloned());
        let is_refused = arguments.has("--solver") || solver.default_flags().has("--time-limit");
        if is_refused || arguments.with_role(Role::Question).is_some() {
            return Ok(Err(None));
        } else if !self.minizinc.can_start_programs()? {
            return Ok(Err(Some("the WebAssembly build of MiniZinc cannot start other programs".to_owned())));
        } else if let Some(reason) = obstacle(solver, &arguments) {
            return Ok(Err(Some(reason)));
        }
        let is_direct = solver.program().is_some() && !arguments.has("--fzn-cmd");
        for flag in arguments.0.iter_mut().filter(|it| !is_direct && it.role == Role::Unknown && !solver.declares(it)) {
            // A flag that needs no particular solver is for flattening or printing.
            if self.minizinc.accepts(Minizinc::GENERIC_SOLVER, flag.words())? {
                flag.role = Role::Flatten;
            }
        }
        let solving = (!is_direct).then(|| self.solving(solver, &arguments)).transpose()?;
        let limit = arguments.duration("--time-limit").map(|time| start + time);
        Ok(Ok(Stages { job: self, solver, arguments, solving, limit }))
    }

    /// Solves with the passes. If that cannot be done, a note says why, and MiniZinc does the whole run.
    pub(super) fn solve_in_stages(&self, sink: &mut dyn Sink) -> Result<Ending> {
        let stages = match self.stages()? {
            Ok(stages) => stages,
            Err(reason) => {
                reason.map_or(Ok(()), |reason| note_no_pass(&reason, sink))?;
                return self.solve_at_once(None, sink);
            }
        };
        let solve = |mut search: Search<'_>, mut printer: Printer| {
            search.apply(&mut printer)?;
            let searched = search.run(&mut printer)?;
            if matches!(searched, Searched::Ended(Ending::Done | Ending::TimedOut)) {
                printer.succeed();
            }
            Ok(searched)
        };
        match super::attempt(sink, |sink| stages.run(sink, solve), |it| it.1 == Some(Searched::Refused))? {
            Some((Ending::TimedOut, None)) if stages.limit.is_some() => stages.print_unknown(sink),
            Some((_, Some(Searched::Ended(ending @ (Ending::Crashed(_) | Ending::TimedOut))))) | Some((ending, _)) => {
                Ok(ending)
            }
            None => {
                let ending = self.solve_at_once(stages.limit, sink)?;
                if ending == Ending::Done {
                    note_no_pass("MiniZinc fails on the FlatZinc alone, so the run was made again", sink)?;
                }
                Ok(ending)
            }
        }
    }
}

impl Stages<'_> {
    /// Flattens, and prints what `solve` gives its printer. It gives how MiniZinc ended, and the result of `solve` if it was reached.
    pub fn run<T: Send>(
        &self,
        sink: &mut dyn Sink,
        solve: impl FnOnce(Search<'_>, Printer) -> Result<T> + Send,
    ) -> Result<(Ending, Option<T>)> {
        let (job, start) = (self.job, Instant::now());
        let door = system::Pipe::new(job.folder()).map_err(Error::cannot("make a pipe"))?;
        let mut printer = Running::start(&mut self.command()?)?;
        let mut early = self.solving.as_ref().map(|it| it.start_early(self.limit)).transpose()?.flatten();
        let deadline = self.limit.into_iter().chain(job.deadline).min();
        let accept = || {
            early.take_if(|_| start.elapsed() > EARLY);
            door.accept()
        };
        let pipe = match printer.wait_for(accept, deadline, sink)? {
            Ok(pipe) => Printer(Box::new(pipe)),
            Err(ending) => return Ok((ending, None)),
        };
        printer.keep_from_signals();
        let is_over = AtomicBool::new(false);
        std::thread::scope(|scope| {
            let search = scope.spawn(|| solve(Search::new(self, early, start, &is_over), pipe));
            let printed = printer.finish(None, sink);
            is_over.store(true, Ordering::SeqCst);
            drop(printer);
            match search.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)) {
                Err(Error::ClosedPipe) => Ok((printed?, None)),
                solved => Ok((printed?, Some(solved?))),
            }
        })
    }

    fn command(&self) -> Result<Command> {
        let (job, is_direct) = (self.job, self.solving.is_none());
        let program = system::this_program().map_err(Error::cannot("find this program's own path"))?;
        let executable = [&program.to_string_lossy(), PROXY_COMMAND, &job.folder().to_string_lossy()];
        let configuration = self.solver.configuration_for(&executable, is_direct);
        let is_wanted = |flag: &Argument| match flag.role {
            // The time is kept here, for all stages together.
            _ if flag.name.ends_with("time-limit") => false,
            _ if is_direct => true,
            Role::Solve | Role::Unknown => flag.name == "--solver-statistics",
            // Only the real solver knows the flags that load it.
            _ => !flag.name.ends_with("-dll") && !flag.name.ends_with("-password"),
        };
        let mut command = job.command();
        command.arg("--solver").arg(job.write("proxy.msc", configuration.to_string())?);
        command.args(job.model_words()).args(job.marks()?).args(self.arguments.words(is_wanted));
        Ok(command)
    }

    /// Ends a run whose time ran out in flattening, in the form that the flags ask for.
    pub fn print_unknown(&self, sink: &mut dyn Sink) -> Result<Ending> {
        let input = File::open(self.job.write("status.txt", "=====UNKNOWN=====\n")?);
        let mut command = self.job.command();
        // Flags after `--ozn-file` come too late.
        command.args(self.arguments.words(|flag| flag.role == Role::Print || flag.name == "--json-stream"));
        command.arg("--ozn-file").arg(self.job.write("status.ozn", "output [];\n")?);
        minizinc::run(command.stdin(input.map_err(Error::cannot("read a temporary file"))?), None, sink)
    }
}
