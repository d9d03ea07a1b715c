//! Which file names belong to MiniZinc's libraries. A list answers for 2.6 to 2.10, and the
//! installed `minizinc` for the rest.

use std::cell::OnceCell;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use serde_json::Value;

/// A name and its [`Shelf`] on each line. A test compares it with the installed releases.
const FILES: &str = include_str!("library_files.txt");

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shelf {
    /// In the standard library of every release.
    All,
    /// In the standard library of some releases.
    Some,
    /// Only in some solver's library.
    Solver,
}

pub fn names() -> impl Iterator<Item = &'static str> {
    FILES.lines().filter_map(|line| line.split(' ').next())
}

pub fn shelf(name: &str) -> Option<Shelf> {
    FILES.lines().find_map(|line| match line.strip_prefix(name)? {
        " all" => Some(Shelf::All),
        " some" => Some(Shelf::Some),
        " solver" => Some(Shelf::Solver),
        _ => None,
    })
}

/// The user's `minizinc`. If it cannot be run, it has no files.
pub struct Installed {
    program: OsString,
    /// The standard library and each solver's.
    folders: OnceCell<Vec<PathBuf>>,
}

impl Installed {
    pub fn new(program: Option<&Path>) -> Self {
        let from_environment = || std::env::var_os("MINIZINC").filter(|value| !value.is_empty());
        let program: OsString = program.map(OsString::from).or_else(from_environment).unwrap_or("minizinc".into());
        Self { program, folders: OnceCell::new() }
    }

    /// Tries the include, because a WebAssembly build's library is in no real folder. `name` is one of [`names`].
    pub fn has_standard_file(&self, name: &str) -> bool {
        let attempt = || -> Option<Output> {
            let folder = tempfile::tempdir().ok()?;
            let model: PathBuf = folder.path().join("probe.mzn");
            std::fs::write(&model, format!("include \"{name}\";\n")).ok()?;
            self.command().args(["--solver", "org.minizinc.mzn-fzn", "--model-check-only"]).arg(model).output().ok()
        };
        attempt().is_some_and(|output| output.status.success())
    }

    /// Whether the standard library or that of any solver has the file.
    pub fn has_file(&self, name: &str) -> bool {
        self.folders.get_or_init(|| self.find_folders()).iter().any(|folder| folder.join(name).is_file())
    }

    fn find_folders(&self) -> Vec<PathBuf> {
        let directories: Value = self.json("--config-dirs");
        let Some(share) = directories["mznStdlibDir"].as_str().map(Path::new) else { return Vec::new() };
        let solvers: Value = self.json("--solvers-json");
        let of_solvers = solvers.as_array().into_iter().flatten().filter_map(|solver| {
            let library: &str = solver["extraInfo"]["mznlib"].as_str().or(solver["mznlib"].as_str())?;
            (!library.is_empty()).then(|| share.join(library.strip_prefix("-G").unwrap_or(library)))
        });
        of_solvers.chain([share.join("std")]).collect()
    }

    fn json(&self, flag: &str) -> Value {
        let output: Option<Output> = self.command().arg(flag).output().ok();
        output.and_then(|output| serde_json::from_slice(&output.stdout).ok()).unwrap_or_default()
    }

    fn command(&self) -> Command {
        let mut command = Command::new(&self.program);
        command.stdin(Stdio::null());
        command
    }
}
