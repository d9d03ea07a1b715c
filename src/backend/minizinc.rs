//! A MiniZinc installation: where it is, and what it says of its solvers and folders.

use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::sync::OnceLock;

use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::diagnostic::{Diagnostic, did_you_mean};

use super::{Arguments, Error, Result, cleanup};

/// The start of the id of each solver configuration that `install-solver` writes.
pub const PLUGIN_ID_PREFIX: &str = "org.mzn-semtype.";

const HOW_TO_GET_IT: &str = "install MiniZinc 2.6 or later from https://www.minizinc.org/downloads/, then put it on \
                             the PATH, set MINIZINC, or pass `--minizinc PATH`";

#[derive(Clone, Debug)]
pub struct Minizinc {
    program: PathBuf,
    user_solver_folder: OnceLock<PathBuf>,
}

/// A solver configuration, as MiniZinc reports it.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(rename_all = "camelCase", default)]
pub struct Solver {
    pub id: String,
    pub name: String,
    pub version: String,
    pub tags: Vec<String>,
    pub std_flags: Vec<String>,
    /// Each is a name, a description, a type and a default.
    pub extra_flags: Vec<Vec<String>>,
    /// Null for a solver that is built into MiniZinc.
    pub(super) executable: serde_json::Value,
    mznlib: String,
    required_flags: Vec<String>,
    input_type: Option<String>,
    supports_fzn: Option<bool>,
    needs_solns2_out: bool,
    needs_paths_file: bool,
    #[serde(rename = "isGUIApplication")]
    is_gui_application: bool,
    extra_info: ExtraInfo,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(rename_all = "camelCase", default)]
struct ExtraInfo {
    is_default: bool,
    /// The library's folder, where the configuration gives a relative one.
    mznlib: Option<String>,
    default_flags: Vec<String>,
}

impl Solver {
    /// What users call it after `--solver`: `gecode`, `chuffed`, `cbc`, `highs`.
    pub fn short_name(&self) -> &str {
        let last: &str = self.id.rsplit('.').next().unwrap_or(&self.id);
        ["cbc", "gecode"].into_iter().find(|name| self.tags.iter().any(|tag| tag == name)).unwrap_or(last)
    }

    /// Whether models are flattened with the linear library. `library` is the value of `-G`, if there is one.
    pub fn is_mip(&self, library: Option<&str>) -> bool {
        let library: &str = library.unwrap_or_else(|| self.mznlib.trim_start_matches("-G"));
        Path::new(library).file_name().is_some_and(|name| name.to_string_lossy().starts_with("linear"))
    }

    /// Its library, in a form that holds in a configuration in any folder.
    pub(super) fn library(&self) -> &str {
        self.extra_info.mznlib.as_deref().filter(|folder| !folder.is_empty()).unwrap_or(&self.mznlib)
    }

    /// The flags that MiniZinc's preferences add whenever it is chosen.
    pub(super) fn default_flags(&self) -> Arguments {
        Arguments::parse(self.extra_info.default_flags.iter().filter(|word| !word.is_empty()))
    }

    /// Whether it declares one of the standard flags, such as `-a`.
    pub fn supports(&self, flag: &str) -> bool {
        self.std_flags.iter().any(|known| known == flag)
    }

    /// Whether it solves FlatZinc that was written in an earlier run, and leaves the printing to MiniZinc.
    pub fn solves_flatzinc(&self) -> bool {
        let reads_it: bool = self.supports_fzn.unwrap_or(true) && self.input_type.as_deref() != Some("MZN");
        reads_it && self.needs_solns2_out && !self.needs_paths_file
    }

    /// Whether it is a solver, not a tool or a window, and lacks no library.
    pub fn is_usable(&self) -> bool {
        let is_set = |flag: &String| self.extra_info.default_flags.contains(flag);
        let is_tool: bool = self.id.starts_with(PLUGIN_ID_PREFIX) || self.tags.iter().any(|tag| tag == "tool");
        self.required_flags.iter().all(is_set) && !self.is_gui_application && !is_tool
    }
}

impl Minizinc {
    /// The program at `flag`, or else at `$MINIZINC`, or else on the PATH.
    pub fn find(flag: Option<&Path>) -> Result<Self> {
        let variable: Option<PathBuf> = std::env::var_os("MINIZINC").filter(|name| !name.is_empty()).map(Into::into);
        let (name, place): (&Path, String) = match (flag, &variable) {
            (Some(path), _) => (path, format!("at `{}`, which --minizinc names", path.display())),
            (None, Some(path)) => (path, format!("at `{}`, which $MINIZINC names", path.display())),
            (None, None) => (Path::new("minizinc"), "on the PATH".to_owned()),
        };
        match which::which(name).ok().and_then(|program| std::path::absolute(program).ok()) {
            Some(program) => Ok(Self { program, user_solver_folder: OnceLock::new() }),
            None => Err(Error::Fault(Diagnostic::error(format!("there is no `minizinc` {place}")).help(HOW_TO_GET_IT))),
        }
    }

    /// An absolute path.
    pub fn program(&self) -> &Path {
        &self.program
    }

    pub(super) fn command(&self) -> Command {
        let mut command = Command::new(&self.program);
        command.stdin(Stdio::null());
        command
    }

    /// Such as `2.9.2`.
    pub fn version(&self) -> Result<String> {
        let output: Output = self.output(&["--version"])?;
        let text = String::from_utf8_lossy(&output.stdout);
        let version: Option<&str> = text.split_once("version ").and_then(|(_, rest)| rest.split([',', '\n']).next());
        Ok(version.unwrap_or("unknown").to_owned())
    }

    /// The solvers that are ready to run, one for each short name.
    pub fn solvers(&self) -> Result<Vec<Solver>> {
        let mut solvers: Vec<Solver> = self.ask(&["--solvers-json"])?;
        solvers.retain(Solver::is_usable);
        let is_alias = |solver: &Solver| !solver.id.ends_with(solver.short_name());
        solvers
            .sort_by(|a, b| (a.short_name(), is_alias(a), &b.version).cmp(&(b.short_name(), is_alias(b), &a.version)));
        solvers.dedup_by(|a, b| a.short_name() == b.short_name());
        Ok(solvers)
    }

    /// The solver that MiniZinc picks for `--solver NAME`, or its default one.
    pub fn solver(&self, name: Option<&str>) -> Result<Solver> {
        let name: Option<&str> = name.filter(|name| *name != "default");
        let found: Result<Option<Solver>> = match name {
            Some(name) => self.ask(&["--solver-json", name]),
            None => Ok(self.ask::<Vec<Solver>>(&["--solvers-json"])?.into_iter().find(|one| one.extra_info.is_default)),
        };
        match found {
            Ok(Some(solver)) => Ok(solver),
            Err(error) if name.is_some_and(|name| Path::new(name).is_file()) => Err(error),
            _ => Err(Error::Usage(unknown_solver(name, &self.solvers()?))),
        }
    }

    /// The folder in which MiniZinc looks for the user's own solver configurations.
    pub fn user_solver_folder(&self) -> Result<PathBuf> {
        #[derive(Deserialize)]
        #[serde(rename_all = "camelCase")]
        struct Folders {
            user_solver_config_dir: PathBuf,
        }
        if let Some(folder) = self.user_solver_folder.get() {
            return Ok(folder.clone());
        }
        let folder: PathBuf = self.ask::<Folders>(&["--config-dirs"])?.user_solver_config_dir;
        Ok(self.user_solver_folder.get_or_init(|| folder).clone())
    }

    /// The WebAssembly build cannot. It shows itself by the home folder that Emscripten makes up.
    pub fn can_start_programs(&self) -> Result<bool> {
        Ok(!self.user_solver_folder()?.starts_with("/home/web_user"))
    }

    fn output(&self, question: &[&str]) -> Result<Output> {
        let output = self.command().args(question).output();
        // Ctrl-C reaches this child too, and its silence is then no fault.
        cleanup::check_signals()?;
        output.map_err(Error::cannot(format!("run {}", self.program.display())))
    }

    fn ask<T: DeserializeOwned>(&self, question: &[&str]) -> Result<T> {
        let program = self.program.display();
        let output: Output = self.output(question)?;
        serde_json::from_slice(&output.stdout).map_err(|_| {
            let title: String = format!("`{program} {}` did not answer as MiniZinc does", question.join(" "));
            let said = String::from_utf8_lossy(&output.stderr);
            Error::Fault(Diagnostic::error(title).help(match said.trim() {
                "" => HOW_TO_GET_IT.to_owned(),
                said => format!("it said: {said}"),
            }))
        })
    }
}

fn unknown_solver(name: Option<&str>, solvers: &[Solver]) -> Diagnostic {
    let names: Vec<&str> = solvers.iter().map(Solver::short_name).collect();
    let list: String = match names.as_slice() {
        [] => "this MiniZinc has no solver that is ready to run".to_owned(),
        names => format!("the installed solvers are {}", names.join(", ")),
    };
    let Some(name) = name else {
        return Diagnostic::error("no solver was chosen, and MiniZinc has no default")
            .help(format!("pass `--solver NAME`; {list}"));
    };
    Diagnostic::error(format!("MiniZinc has no solver `{name}`")).help(match did_you_mean(name, names) {
        Some(meant) => format!("did you mean `{meant}`? ({list})"),
        None => list,
    })
}
