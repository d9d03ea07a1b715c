//! The file that an include names. MiniZinc looks in the solver's library, the `-I` folders and the standard library,
//! and last beside the including file, after following links. It does not look in the working directory.
//! Where no solver is chosen, the model must serve them all, and the list of library files stands for the libraries.

use std::path::{Component, Path, PathBuf};

use super::SearchPath;
use super::library::{self, Availability, Installed};
use crate::language::diagnostic::{Diagnostic, did_you_mean};
use crate::language::source::Span;
use crate::minizinc::Libraries;
use crate::minizinc::system;

/// The file that declares the annotations.
const DECLARATIONS: &str = "semtype.mzn";

/// Where a file of the model lies.
#[derive(Clone, Debug)]
pub struct Location {
    /// As the user would write it.
    pub shown: PathBuf,
    /// With all links followed, so that it is the same for every spelling.
    pub real: PathBuf,
}

impl Location {
    pub fn of(path: &Path) -> Self {
        Self { shown: without_dots(path), real: system::real_path(path).unwrap_or_else(|_| path.to_owned()) }
    }

    /// Standard input, even by a name such as `/dev/stdin`, is in the working directory.
    fn folder(&self) -> &Path {
        let is_stream: bool = system::is_stream(&self.real);
        self.real.parent().filter(|folder| !is_stream && *folder != Path::new("")).unwrap_or(Path::new("."))
    }

    fn neighbour(&self, name: &str) -> Option<Location> {
        let found: Location = existing(&self.folder().join(name))?;
        let short: Option<Location> = self.shown.parent().and_then(|folder| existing(&folder.join(name)));
        Some(short.filter(|short| short.real == found.real).unwrap_or(found))
    }
}

pub enum Resolved {
    Declarations,
    /// The include stays in the model. `hidden` is a file of the user's that has the same name.
    Library {
        hidden: Option<Location>,
    },
    /// `rivalled`: some solver has a file of this name, which MiniZinc would read instead for that solver.
    Own {
        location: Location,
        rivalled: bool,
    },
    Missing,
}

pub struct Resolver<'a> {
    include_dirs: &'a [PathBuf],
    libraries: Option<&'a Libraries>,
    installed: Installed<'a>,
}

impl<'a> Resolver<'a> {
    pub fn new(search: SearchPath<'a>) -> Self {
        Self {
            include_dirs: search.include_dirs,
            libraries: search.libraries,
            installed: Installed::new(search.minizinc),
        }
    }

    pub fn resolve(&self, name: &str, from: &Location) -> Resolved {
        let plain: String = system::with_slashes(&without_dots(Path::new(name)));
        if plain == DECLARATIONS {
            return Resolved::Declarations;
        }
        let availability: Option<Availability> = library::availability(&plain);
        let is_absolute: bool = Path::new(name).is_absolute();
        let given: Option<Location> = match is_absolute {
            true => existing(Path::new(name)),
            false => self.include_dirs.iter().find_map(|folder| existing(&folder.join(name))),
        };
        let neighbour = || from.neighbour(name).filter(|local| local.real != from.real);
        let has_it = |library: &PathBuf| !is_absolute && library.join(name).is_file();
        if let Some(library) = self.libraries.and_then(|it| it.solver.as_ref()).filter(|library| has_it(library)) {
            let found = Location::of(&library.join(name));
            return Resolved::Library { hidden: given.or_else(neighbour).filter(|own| own.real != found.real) };
        }
        if let Some(standard) = self.libraries.and_then(|it| it.standard.as_ref()).filter(|_| given.is_none()) {
            return match from.neighbour(name) {
                _ if has_it(standard) => Resolved::Library { hidden: neighbour() },
                Some(location) => Resolved::Own { location, rivalled: false },
                None => Resolved::Missing,
            };
        }
        match (given, availability) {
            // A copy in the model would clash with the one that the library itself includes.
            (Some(found), _) if (is_absolute || availability.is_some()) && in_standard_library(&found.real) => {
                Resolved::Library { hidden: None }
            }
            (Some(location), _) => Resolved::Own { location, rivalled: false },
            (None, Some(availability)) => match (neighbour(), availability) {
                (Some(location), Availability::Solver) => Resolved::Own { location, rivalled: true },
                (Some(location), Availability::Some) if !self.installed.has_standard_file(&plain) => {
                    Resolved::Own { location, rivalled: false }
                }
                (hidden, _) => Resolved::Library { hidden },
            },
            (None, None) => match from.neighbour(name) {
                Some(location) => Resolved::Own { location, rivalled: false },
                None if self.installed.has_file(name) => Resolved::Library { hidden: None },
                None => Resolved::Missing,
            },
        }
    }

    pub fn missing(&self, name: &str, span: Span, from: &Location) -> Diagnostic {
        let error = Diagnostic::error(format!("cannot find the included file \"{name}\""))
            .at(span, "not beside this file, in a `-I` folder or in MiniZinc's library");
        let (prefix, _) = name.split_at(name.rfind(std::path::is_separator).map_or(0, |slash| slash + 1));
        let folders = self.include_dirs.iter().map(PathBuf::as_path).chain([from.folder()]);
        let mut nearby: Vec<String> = folders
            .flat_map(|folder| folder.join(prefix).read_dir().into_iter().flatten().flatten())
            .filter(|entry| entry.path().is_file() && entry.file_name() != from.real.file_name().unwrap_or_default())
            .map(|entry| format!("{prefix}{}", entry.file_name().to_string_lossy()))
            .collect();
        nearby.sort();
        let candidates = || {
            nearby.iter().map(String::as_str).chain([DECLARATIONS]).chain(library::names().map(|name| -> &str { name }))
        };
        // Without the ending that all share, so that it does not make short names look alike.
        let stem = |name: &'_ str| -> String { name.strip_suffix(".mzn").unwrap_or(name).to_owned() };
        let stems: Vec<String> = candidates().map(stem).collect();
        let wanted: String = stem(name);
        let best: Option<&str> = match stems.contains(&wanted) {
            true => Some(&wanted),
            false => did_you_mean(&wanted, stems.iter().map(String::as_str)),
        };
        match candidates().find(|candidate| Some(stem(candidate).as_str()) == best) {
            _ if Path::new(name).is_file() => {
                error.help("it is in the working directory, where MiniZinc does not look: add `-I .`")
            }
            Some(candidate) => error.help(format!("did you mean \"{candidate}\"?")),
            None => error.help("check the name, or give its folder with `-I`"),
        }
    }
}

/// Whether this is a copy of `semtype.mzn` that was included by a longer path.
pub fn is_declarations(location: &Location, text: &str) -> bool {
    location.real.ends_with(DECLARATIONS) && text.lines().any(|line| line.starts_with("annotation semtype("))
}

fn existing(path: &Path) -> Option<Location> {
    path.is_file().then(|| Location::of(path))
}

fn in_standard_library(file: &Path) -> bool {
    file.ancestors().any(|folder| folder.join("stdlib.mzn").is_file() && folder.join("globals.mzn").is_file())
}

fn without_dots(path: &Path) -> PathBuf {
    path.components().filter(|part| *part != Component::CurDir).collect()
}
