//! A MiniZinc installation: where it is, and what it says of its solvers and folders.

use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::language::diagnostic::{Diagnostic, did_you_mean};
use crate::minizinc::system;

use super::{Arguments, Error, Libraries, Result, Solver, cleanup};

const HOW_TO_GET_IT: &str = "install MiniZinc 2.6 or later from https://www.minizinc.org/downloads/, then put it on \
                             the PATH, set MINIZINC, or pass `--minizinc PATH`";

/// The program, and the words of a question.
type Question = (PathBuf, Vec<String>);
/// Whoever asks first holds it until it is there.
type Answer = Arc<Mutex<Option<Output>>>;

/// Each question is asked once.
static ANSWERS: LazyLock<Mutex<FxHashMap<Question, Answer>>> = LazyLock::new(Mutex::default);

#[derive(Debug)]
pub struct Minizinc {
    program: PathBuf,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Folders {
    user_solver_config_dir: PathBuf,
    mzn_stdlib_dir: PathBuf,
}

impl Minizinc {
    /// The solver that every MiniZinc has. It has no library, and runs the program that `--fzn-cmd` names.
    pub const GENERIC_SOLVER: &str = "org.minizinc.mzn-fzn";

    /// The program at `flag`, or else at `$MINIZINC`, or else on the PATH, or else where an installer put it.
    pub fn find(flag: Option<&Path>) -> Result<Self> {
        let variable: Option<PathBuf> = std::env::var_os("MINIZINC").filter(|name| !name.is_empty()).map(Into::into);
        let (name, place): (&Path, String) = match (flag, &variable) {
            (Some(path), _) => (path, format!("at `{}`, which --minizinc names", path.display())),
            (None, Some(path)) => (path, format!("at `{}`, which $MINIZINC names", path.display())),
            (None, None) => (Path::new("minizinc"), "on the PATH, or where its installers put it".to_owned()),
        };
        let installed = || {
            let folders = system::installer_folders().into_iter();
            folders
                .filter(|_| flag.is_none() && variable.is_none())
                .find_map(|folder| which::which(folder.join(name)).ok())
        };
        match which::which(name).ok().or_else(installed).and_then(|program| std::path::absolute(program).ok()) {
            Some(program) => Ok(Self { program }),
            None => Err(Error::Fault(Diagnostic::error(format!("there is no `minizinc` {place}")).help(HOW_TO_GET_IT))),
        }
    }

    /// An absolute path.
    pub fn program(&self) -> &Path {
        &self.program
    }

    pub fn command(&self) -> Command {
        let mut command = Command::new(&self.program);
        command.stdin(Stdio::null());
        command
    }

    /// Such as `2.9.2`.
    pub fn version(&self) -> Result<String> {
        let output: Output = self.output(&["--version"])?;
        let text = String::from_utf8_lossy(&output.stdout);
        let version: Option<&str> =
            text.split_once("version ").and_then(|(_, rest)| rest.split([',', '\r', '\n']).next());
        Ok(version.unwrap_or("unknown").to_owned())
    }

    /// The solvers that are ready to run, one for each id, with the names that choose them. A short name that several
    /// have goes to the one that MiniZinc picks for it, and the others are named by their ids.
    pub fn solvers(&self) -> Result<Vec<(String, Solver)>> {
        let mut solvers: Vec<Solver> = self.ask(&["--solvers-json"])?;
        solvers.retain(Solver::is_usable);
        let key = |solver: &Solver| solver.short_name().to_lowercase();
        solvers.sort_by(|a, b| (key(a), &a.id, &b.version).cmp(&(key(b), &b.id, &a.version)));
        solvers.dedup_by(|a, b| a.id == b.id);
        let mut named = Vec::new();
        for alike in solvers.chunk_by(|a, b| key(a) == key(b)) {
            let picked = (alike.len() > 1).then(|| self.ask::<Solver>(&["--solver-json", alike[0].short_name()]).ok());
            let holder =
                picked.flatten().and_then(|picked| alike.iter().position(|it| it.id == picked.id)).unwrap_or(0);
            for (position, solver) in alike.iter().enumerate() {
                let name = if position == holder { solver.short_name() } else { &solver.id };
                named.push((name.to_owned(), solver.clone()));
            }
        }
        Ok(named)
    }

    /// The solver that MiniZinc picks for `--solver NAME`, or its default one.
    pub fn solver(&self, name: Option<&str>) -> Result<Solver> {
        let name: Option<&str> = name.filter(|name| *name != "default");
        let found: Result<Option<Solver>> = std::thread::scope(|scope| {
            // Every run needs this too.
            scope.spawn(|| self.folders().is_ok());
            match name {
                Some(name) => self.ask(&["--solver-json", name]),
                None => Ok(self.ask::<Vec<Solver>>(&["--solvers-json"])?.into_iter().find(Solver::is_default)),
            }
        });
        match found {
            Ok(Some(solver)) => Ok(solver),
            Err(error) if name.is_some_and(|name| Path::new(name).is_file()) => Err(error),
            _ => Err(Error::Usage(unknown_solver(name, &self.solvers()?))),
        }
    }

    fn folders(&self) -> Result<Folders> {
        self.ask(&["--config-dirs"])
    }

    /// The folder in which MiniZinc looks for the user's own solver configurations.
    pub fn user_solver_folder(&self) -> Result<PathBuf> {
        Ok(self.folders()?.user_solver_config_dir)
    }

    /// The libraries of a run of this solver with these arguments.
    pub fn libraries(&self, solver: &Solver, arguments: &Arguments) -> Result<Libraries> {
        let is_real = self.can_start_programs()?;
        Ok(solver.libraries(arguments, Some(self.folders()?.mzn_stdlib_dir.as_path()).filter(|_| is_real)))
    }

    /// The standard library and each solver's.
    pub fn all_libraries(&self) -> Result<Vec<PathBuf>> {
        let share = &self.folders()?.mzn_stdlib_dir;
        let solvers: Vec<Solver> = self.ask(&["--solvers-json"])?;
        let own = solvers.iter().filter_map(|solver| solver.libraries(&Arguments::default(), Some(share)).solver);
        Ok(own.chain([share.join("std")]).collect())
    }

    /// Whether the standard library has the file. It tries the include, because the library of the WebAssembly
    /// build is in no real folder. `name` must need no escapes in a string.
    pub fn has_standard_file(&self, name: &str) -> Result<bool> {
        let folder = tempfile::tempdir().map_err(Error::cannot("write a temporary file"))?;
        let model = folder.path().join("probe.mzn");
        std::fs::write(&model, format!("include \"{name}\";\n")).map_err(Error::cannot("write a temporary file"))?;
        let question = ["--solver", Self::GENERIC_SOLVER, "--model-check-only", &model.to_string_lossy()];
        Ok(self.output(&question)?.status.success())
    }

    /// Whether it takes these flags with this solver. It reads its flags before it misses the model.
    pub fn accepts<'a>(&self, solver: &'a str, flags: impl IntoIterator<Item = &'a str>) -> Result<bool> {
        let output = self.output(&["--solver", solver].into_iter().chain(flags).collect::<Vec<_>>())?;
        Ok(![output.stdout, output.stderr]
            .iter()
            .any(|said| String::from_utf8_lossy(said).contains("Unrecognized option")))
    }

    /// The WebAssembly build cannot. It shows itself by the home folder that Emscripten makes up.
    pub fn can_start_programs(&self) -> Result<bool> {
        Ok(!self.user_solver_folder()?.starts_with("/home/web_user"))
    }

    fn output(&self, question: &[&str]) -> Result<Output> {
        let key = (self.program.clone(), question.iter().map(|word| word.to_string()).collect());
        let answer = ANSWERS.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_default().clone();
        let mut answer = answer.lock().unwrap_or_else(PoisonError::into_inner);
        let output = answer.clone().map_or_else(|| self.command().args(question).output(), Ok);
        // Ctrl-C reaches this child too, and its silence is then no fault.
        cleanup::check_signals()?;
        let output = output.map_err(Error::cannot(format!("run {}", self.program.display())))?;
        Ok(answer.insert(output).clone())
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

fn unknown_solver(name: Option<&str>, solvers: &[(String, Solver)]) -> Diagnostic {
    let names: Vec<&str> = solvers.iter().map(|(name, _)| name.as_str()).collect();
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
