//! The solving stage: a second MiniZinc, which reads FlatZinc and prints every solution in FlatZinc's own form.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::SystemTime;

use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::flatzinc::Probing;
use crate::minizinc::{Argument, Arguments, Error, Result, Role, Solver};
use crate::system;

use super::Job;
use super::declarations::Declarations;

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

/// All that is needed to start the stage, in this process or in the stand-in's.
#[derive(Debug, Deserialize, Serialize)]
pub struct Solving {
    program: PathBuf,
    /// The temporary folder.
    pub folder: PathBuf,
    /// MiniZinc's flags for each kind of problem.
    to_satisfy: Vec<String>,
    to_optimise: Vec<String>,
    /// [`Job::precautions`], and whether the rewrite alone calls for them.
    precautions: Vec<String>,
    is_reformulated: bool,
    pub probing: Probing,
    declarations: Declarations,
    /// When `--time-limit` runs out.
    limit: Option<SystemTime>,
    /// Whether the user reads JSON.
    pub is_json: bool,
}

impl Solving {
    /// The command that solves `file`, which is `flatzinc` unless the pass has changed it.
    pub fn command(&self, flatzinc: &[u8], file: &Path, is_changed: bool) -> Result<Command> {
        let declarations = self.folder.join("declarations.mzn");
        fs::write(&declarations, self.declarations.text_for(flatzinc))
            .map_err(Error::cannot("write a temporary file"))?;
        let mut command = Command::new(&self.program);
        system::set_temporary_folder(&mut command, &self.folder);
        command.stdin(std::process::Stdio::null()).arg(file).arg(declarations);
        command.args(self.precautions.iter().filter(|_| is_changed || self.is_reformulated));
        command.args(if flatzinc.trim_ascii_end().ends_with(b"satisfy;") {
            &self.to_satisfy
        } else {
            &self.to_optimise
        });
        if let Some(limit) = self.limit {
            let left = limit.duration_since(SystemTime::now()).unwrap_or_default();
            command.args(["--time-limit", &left.as_millis().max(1).to_string()]);
        }
        Ok(command)
    }
}

/// Whether the solving stage takes this argument.
pub(super) fn is_for_solving(argument: &Argument) -> bool {
    matches!(argument.role, Role::Solve | Role::FlattenAndSolve | Role::Unknown)
}

impl Job<'_> {
    /// `arguments` hold the solver's default flags too.
    pub(super) fn solving(&self, solver: &Solver, arguments: &Arguments, limit: Option<SystemTime>) -> Result<Solving> {
        let mut common = vec!["--non-unique"];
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
            to_satisfy: words(self.configuration(solver, "satisfy.msc", &[])?, arguments.words(chooses).collect()),
            to_optimise: words(self.configuration(solver, "optimise.msc", &["-a", "-i"])?, intermediate.to_vec()),
            precautions: self.precautions(solver)?.iter().map(|word| word.to_string()).collect(),
            is_reformulated: self.is_reformulated(),
            probing: self.probing,
            declarations: Declarations::of(self.text(), &data),
            limit,
            is_json: arguments.has("--json-stream"),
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
