//! A run in stages, so that the FlatZinc pass can stand between them: flatten, identify, solve, print.
//! Together the stages print what one run of MiniZinc would.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::diagnostic::Diagnostic;
use crate::flatzinc;

use super::printing::{Feed, Printed};
use super::process::{self, Ending, Sink};
use super::{Argument, Error, Job, Result, Role, Solver};

/// The constraint by which MiniZinc says that flattening alone has shown a model to have no solution.
const FAILED: &str = "\nconstraint bool_eq(false,true);";

/// The flags that choose which solutions are printed.
const WHICH_SOLUTIONS: [&str; 5] = [
    "--all-solutions",
    "--intermediate-solutions",
    "--no-intermediate-solutions",
    "--all-satisfaction",
    "--disable-all-satisfaction",
];

/// The files that flattening made. They last as long as their job.
#[derive(Debug)]
pub struct Flat {
    pub fzn: PathBuf,
    pub ozn: PathBuf,
    has_failed: bool,
    is_optimisation: bool,
}

impl Job<'_> {
    /// Writes the FlatZinc that the solver would get. Without it, the result says how flattening ended.
    pub fn flatten(&self, sink: &mut dyn Sink) -> Result<std::result::Result<Flat, Ending>> {
        let is_for_flattening = |argument: &Argument| !matches!(argument.role, Role::Solve | Role::Print);
        self.flatten_with(is_for_flattening, self.deadline, &mut self.relay(sink))
    }

    fn flatten_with(
        &self,
        choose: impl Fn(&Argument) -> bool,
        deadline: Option<Instant>,
        sink: &mut dyn Sink,
    ) -> Result<std::result::Result<Flat, Ending>> {
        let mut flat =
            Flat { fzn: self.file("flat.fzn"), ozn: self.file("flat.ozn"), has_failed: false, is_optimisation: false };
        let mut command: Command = self.solver_command();
        command.args(["--compile", self.model()]).args(self.arguments.words(choose));
        command.arg("--fzn").arg(&flat.fzn).arg("--ozn").arg(&flat.ozn);
        match process::run(&mut command, deadline, sink)? {
            Ending::Done => {}
            ending => return Ok(Err(ending)),
        }
        if self.identify && self.is_mip() {
            let bytes: Vec<u8> = fs::read(&flat.fzn).map_err(Error::cannot("read the FlatZinc"))?;
            flat.has_failed = memchr::memmem::find(&bytes, FAILED.as_bytes()).is_some();
            flat.is_optimisation = !bytes.trim_ascii_end().ends_with(b"satisfy;");
            if !flat.has_failed {
                identify(&bytes, &flat.fzn, sink).map_err(Error::cannot("write the FlatZinc"))?;
            }
        }
        Ok(Ok(flat))
    }

    /// Whether every flag keeps its meaning in a run in stages.
    pub(super) fn can_run_in_stages(&self) -> bool {
        let Some(solver) = self.solver.as_ref().filter(|solver| solver.solves_flatzinc()) else { return false };
        let has = |name: &str| self.arguments.has(name);
        let fits = |argument: &Argument| match argument.role {
            Role::Whole => false,
            Role::Unknown => solver.extra_flags.iter().any(|flag| flag.first() == Some(&argument.name)),
            _ => argument.name != "--time-limit" || self.time_limit().is_some(),
        };
        // The statistics count the printed solutions, and JSON messages travel through the printer.
        let has_statistics: bool = has("--statistics") || has("--solver-statistics");
        let is_hidden: bool = has_statistics && (has("--soln-sep") || has("--no-output-comments"));
        let is_diverted: bool =
            has("--output-to-file") && (has_statistics || has("--json-stream") || has("--output-time"));
        self.arguments.0.iter().all(fits) && !is_hidden && !is_diverted
    }

    fn time_limit(&self) -> Option<Duration> {
        self.arguments.value("--time-limit")?.parse::<u32>().ok().map(|limit| Duration::from_millis(limit.into()))
    }

    pub(super) fn solve_in_stages(&self, sink: &mut dyn Sink) -> Result<Ending> {
        let start = Instant::now();
        let limit: Option<Instant> = self.time_limit().filter(|limit| !limit.is_zero()).map(|limit| start + limit);
        let is_for_flattening = |argument: &Argument| match argument.role {
            Role::Solve | Role::Print | Role::Unknown => false,
            _ => argument.name != "--time-limit",
        };
        let flat: Flat =
            match self.flatten_with(is_for_flattening, limit.into_iter().chain(self.deadline).min(), sink)? {
                Ok(flat) if flat.has_failed => return self.print_status("=====UNSATISFIABLE=====", start, sink),
                Ok(flat) => flat,
                Err(Ending::TimedOut) if limit.is_some() => return self.print_status("=====UNKNOWN=====", start, sink),
                Err(ending) => return Ok(ending),
            };

        let mut solver: Command = self.flatzinc_solver(&flat)?;
        if let Some(limit) = limit {
            let left: u128 = limit.saturating_duration_since(Instant::now()).as_millis();
            solver.args(["--time-limit", &left.max(1).to_string()]);
        }
        let mut printed = Printed::new(start, sink);
        let mut feed: Feed = printed.feed(self.arguments.has("--json-stream"));
        let convert = move |line: &mut Vec<u8>| feed.convert(line);
        process::run_piped(&mut solver, convert, &mut self.printer(&flat.ozn), self.deadline, &mut printed)
    }

    /// The command that solves the FlatZinc and prints every solution in FlatZinc's own form.
    fn flatzinc_solver(&self, flat: &Flat) -> Result<Command> {
        // MiniZinc 2.6 to 2.9 take all FlatZinc for a satisfaction problem when they read these flags.
        let is_misread =
            |argument: &Argument| flat.is_optimisation && WHICH_SOLUTIONS.contains(&argument.name.as_str());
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
        let is_json: bool = self.arguments.has("--json-stream");
        command.arg(&flat.fzn).arg("--non-unique").args(self.arguments.words(|argument| match argument.role {
            Role::Solve | Role::FlattenAndSolve | Role::Unknown => !is_misread(argument),
            _ => is_json && ["--json-stream", "--output-time"].contains(&argument.name.as_str()),
        }));
        Ok(command)
    }

    /// A configuration of a built-in solver that lacks `-i`, so that MiniZinc hands that flag straight to the solver.
    fn undeclare_intermediate(&self, solver: &Solver) -> Result<PathBuf> {
        let flags: Vec<&String> =
            solver.std_flags.iter().filter(|flag| !["-a", "-i"].contains(&flag.as_str())).collect();
        let configuration: Value = json!({
            "id": solver.id, "name": solver.name, "version": solver.version, "mznlib": solver.mznlib,
            "stdFlags": flags, "extraFlags": solver.extra_flags,
        });
        let file: PathBuf = self.file("solver.msc");
        fs::write(&file, configuration.to_string()).map_err(Error::cannot("write a temporary file"))?;
        Ok(file)
    }

    fn printer(&self, ozn: &Path) -> Command {
        let mut command: Command = self.command();
        // Flags after `--ozn-file` come too late.
        command.args(self.arguments.words(|argument| argument.role == Role::Print || argument.name == "--json-stream"));
        command.arg("--ozn-file").arg(ozn);
        command
    }

    /// Prints the status of a run that needs no solver, in the form that the flags ask for.
    fn print_status(&self, status: &str, start: Instant, sink: &mut dyn Sink) -> Result<Ending> {
        let (ozn, input): (PathBuf, PathBuf) = (self.file("status.ozn"), self.file("status.txt"));
        let input: File = fs::write(&ozn, "output [];\n")
            .and_then(|()| fs::write(&input, format!("{status}\n")))
            .and_then(|()| File::open(&input))
            .map_err(Error::cannot("write a temporary file"))?;
        process::run(self.printer(&ozn).stdin(input), None, &mut Printed::new(start, sink))
    }
}

/// Replaces the FlatZinc file by the result of the pass. One that the pass cannot read stays, with a warning.
fn identify(bytes: &[u8], file: &Path, sink: &mut dyn Sink) -> io::Result<()> {
    let text = std::str::from_utf8(bytes).map_err(|error| error.to_string());
    match text.and_then(|text| flatzinc::identify(text).map_err(|error| error.to_string())) {
        Ok(identified) => {
            let mut writer = BufWriter::with_capacity(1 << 16, File::create(file)?);
            identified.write_to(&mut writer)?;
            writer.flush()
        }
        Err(reason) => {
            let help: &str = "the solutions are the same; `--no-identify` skips this step";
            sink.warn(Diagnostic::warning(format!("the FlatZinc is used as MiniZinc wrote it: {reason}")).help(help));
            Ok(())
        }
    }
}
