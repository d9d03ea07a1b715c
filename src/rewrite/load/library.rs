//! Which file names belong to MiniZinc's libraries. A list answers for 2.6 to 2.10, and the
//! installed `minizinc` for the rest.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};

use crate::minizinc::Minizinc;

/// A name and its [`Availability`] on each line. A test compares it with the installed releases.
const FILES: &str = include_str!("library_files.txt");

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Availability {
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

/// Whether the library of some release or solver has a file of this name.
pub fn is_library_file(name: &str) -> bool {
    availability(name).is_some()
}

pub fn availability(name: &str) -> Option<Availability> {
    FILES.lines().find_map(|line| match line.strip_prefix(name)? {
        " all" => Some(Availability::All),
        " some" => Some(Availability::Some),
        " solver" => Some(Availability::Solver),
        _ => None,
    })
}

/// The user's `minizinc`, which is looked for when it is first asked. If it cannot be run, it has no files.
pub struct Installed<'a> {
    program: Option<&'a Path>,
    /// The standard library and each solver's.
    folders: OnceCell<Vec<PathBuf>>,
}

impl<'a> Installed<'a> {
    pub fn new(program: Option<&'a Path>) -> Self {
        Self { program, folders: OnceCell::new() }
    }

    /// `name` is one of [`names`].
    pub fn has_standard_file(&self, name: &str) -> bool {
        Minizinc::find(self.program).and_then(|minizinc| minizinc.has_standard_file(name)).unwrap_or(false)
    }

    /// Whether the standard library or that of any solver has the file.
    pub fn has_file(&self, name: &str) -> bool {
        let find = || Minizinc::find(self.program).and_then(|minizinc| minizinc.all_libraries()).unwrap_or_default();
        self.folders.get_or_init(find).iter().any(|folder| folder.join(name).is_file())
    }
}
