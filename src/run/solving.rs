//! A second MiniZinc, for a solver that is built into it. It reads FlatZinc, and prints in FlatZinc's own form.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use serde_json::json;

use super::Job;
use super::declarations::Declarations;
use crate::minizinc::{self, Argument, Arguments, Error, Result, Role, Running, Solver, system};

/// The FlatZinc that the solver gets, and what goes with it.
pub(super) const SOLVED: &str = "solved.fzn";
const DECLARATIONS: &str = "declarations.mzn";

/// The flags that choose which solutions are printed.
const WHICH_SOLUTIONS: [&str; 5] = [
    "--all-solutions",
    "--intermediate-solutions",
    "--no-intermediate-solutions",
    "--all-satisfaction",
    "--disable-all-satisfaction",
];

/// The values with which MiniZinc prints in FlatZinc's own form.
const PLAIN_PRINTING: [[&str; 2]; 10] = [
    ["--output-to-file", ""],
    ["--output-non-canonical", ""],
    ["--soln-sep", "----------"],
    ["--soln-comma", ""],
    ["--search-complete-msg", "=========="],
    ["--unsat-msg", "=====UNSATISFIABLE====="],
    ["--unbounded-msg", "=====UNBOUNDED====="],
    ["--unsatorunbnd-msg", "=====UNSATorUNBOUNDED====="],
    ["--unknown-msg", "=====UNKNOWN====="],
    ["--error-msg", "=====ERROR====="],
];

#[derive(Debug)]
pub(super) struct Solving {
    program: PathBuf,
    /// The temporary folder.
    folder: PathBuf,
    /// MiniZinc's flags for a model with no objective, and for one with an objective.
    flags: [Vec<String>; 2],
    declarations: Declarations,
}

/// One that loads its library while the model is flattened, and then waits until the declarations are let go.
pub(super) struct Early {
    running: Running,
    declarations: File,
}

impl Solving {
    fn command(&self, file: &Path, has_goal: bool, limit: Option<Instant>) -> Command {
        let mut command = Command::new(&self.program);
        system::set_temporary_folder(&mut command, &self.folder);
        command.stdin(std::process::Stdio::null()).arg(file).arg(self.folder.join(DECLARATIONS));
        command.args(&self.flags[usize::from(has_goal)]);
        command
            .args(limit.into_iter().flat_map(|limit| ["--time-limit".to_owned(), minizinc::milliseconds_until(limit)]));
        command
    }

    /// `None` where the system cannot make it wait.
    pub fn start_early(&self, limit: Option<Instant>) -> Result<Option<Early>> {
        let file = self.folder.join(SOLVED);
        // Should it not wait, this is a syntax error.
        fs::write(&file, "?").map_err(Error::cannot("write a temporary file"))?;
        let Some(declarations) = system::hold(&self.folder.join(DECLARATIONS)) else { return Ok(None) };
        Ok(Some(Early {
            running: Running::start(&mut self.command(&file, self.declarations.has_goal, limit))?,
            declarations,
        }))
    }

    pub fn start(&self, early: Option<Early>, limit: Option<Instant>) -> Result<Running> {
        let file = self.folder.join(SOLVED);
        let flatzinc = super::flatten::read(&file)?;
        let has_goal = !flatzinc.trim_ascii_end().ends_with(b"satisfy;");
        let Some(mut early) = early.filter(|_| has_goal == self.declarations.has_goal) else {
            return Running::start(&mut self.command_for(&flatzinc, &file, has_goal, limit)?);
        };
        let written = early.declarations.write_all(self.declarations.text_for(&flatzinc).as_bytes());
        written.map(|()| early.running).map_err(Error::cannot("write a temporary file"))
    }

    /// The command that solves `file`, which holds `flatzinc`.
    pub fn command_for(&self, flatzinc: &[u8], file: &Path, has_goal: bool, limit: Option<Instant>) -> Result<Command> {
        let written = fs::write(self.folder.join(DECLARATIONS), self.declarations.text_for(flatzinc));
        written.map(|()| self.command(file, has_goal, limit)).map_err(Error::cannot("write a temporary file"))
    }
}

fn is_for_solving(argument: &Argument) -> bool {
    matches!(argument.role, Role::Solve | Role::FlattenAndSolve | Role::Unknown)
}

impl Job<'_> {
    /// `arguments` hold the solver's default flags too.
    pub(super) fn solving(&self, solver: &Solver, arguments: &Arguments) -> Result<Solving> {
        let mut common = vec!["--non-unique"];
        common.extend(self.precautions(solver)?);
        common.extend(self.tells_bounds.then_some("--solver-statistics"));
        // MiniZinc gives a solver that it loads from a library its default flags, however it is chosen.
        // So those for printing are overridden, and the names that they assign are declared.
        let defaults = solver.default_flags();
        common.extend(PLAIN_PRINTING.into_iter().filter(|[flag, _]| defaults.has(flag)).flatten());
        let data =
            defaults.0.iter().filter(|flag| flag.name == "--cmdline-data").filter_map(|flag| flag.value.as_deref());
        let data = data.collect::<Vec<_>>().join("\n;");
        for argument in arguments.0.iter().filter(|argument| is_for_solving(argument)) {
            match argument.name.as_str() {
                // The first stage has reported on flattening.
                "--statistics" => common.push("--solver-statistics"),
                "--verbose" => common.push("--verbose-solving"),
                name if WHICH_SOLUTIONS.contains(&name) => {}
                _ => common.extend(argument.words()),
            }
        }
        let chooses = |argument: &Argument| WHICH_SOLUTIONS.contains(&argument.name.as_str());
        // MiniZinc 2.6 to 2.9 take all FlatZinc for a satisfaction problem, so `-i` must go to the solver directly.
        let choice = arguments.0.iter().rfind(|flag| chooses(flag) && !flag.name.contains("satisfaction"));
        let intermediate: &[&str] = match choice {
            None => &[],
            Some(flag) if flag.name.starts_with("--no-") => &[],
            _ if !solver.supports("-i") => &["-a"],
            _ if solver.external_configuration().is_some() => &["--fzn-flag", "-i"],
            _ => &["-i"],
        };
        let words = |configuration: String, last: Vec<&str>| {
            ["--solver", &configuration].into_iter().chain(common.clone()).chain(last).map(str::to_owned).collect()
        };
        Ok(Solving {
            program: self.minizinc.program().to_owned(),
            folder: self.file(""),
            flags: [
                words(self.configuration(solver, "satisfy.msc", &[])?, arguments.words(chooses).collect()),
                words(self.configuration(solver, "optimise.msc", &["-a", "-i"])?, intermediate.to_vec()),
            ],
            declarations: Declarations::of(self.text(), &data),
        })
    }

    /// A file that chooses the solver: chosen by name, it would get its default flags a second time.
    /// That of a built-in solver lacks the `direct` flags, so that MiniZinc hands them straight to it.
    fn configuration(&self, solver: &Solver, name: &str, direct: &[&str]) -> Result<String> {
        if let Some(file) = solver.external_configuration() {
            return Ok(file.to_owned());
        }
        let flags: Vec<&String> = solver.std_flags.iter().filter(|flag| !direct.contains(&flag.as_str())).collect();
        let configuration = json!({
            "id": solver.id, "name": solver.name, "version": solver.version, "mznlib": solver.library(),
            "stdFlags": flags, "extraFlags": solver.extra_flags,
        });
        self.write(name, configuration.to_string()).map(|file| file.display().to_string())
    }
}
