//! Reads a model and the files that it includes.

use std::path::{Path, PathBuf};

use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Sources, Span};
use crate::syntax::{self, ast::Item};

/// Where the main file comes from.
#[derive(Clone, Copy, Debug)]
pub enum Input<'a> {
    File(&'a Path),
    /// Its includes are looked up as for a file called `name`.
    Bytes {
        name: &'a str,
        bytes: &'a [u8],
    },
}

/// Where includes are looked up.
#[derive(Clone, Copy, Debug, Default)]
pub struct SearchPath<'a> {
    pub include_dirs: &'a [PathBuf],
    /// Asked only about an include that is found nowhere else. The default is `$MINIZINC`, then the PATH.
    pub minizinc: Option<&'a Path>,
}

/// A parsed model with all of the user's own files.
#[derive(Debug, Default)]
pub struct Program {
    pub sources: Sources,
    /// Each file once, the main file first.
    pub files: Vec<ParsedFile>,
    /// The include items, semicolon and all, that name one of `files` or `semtype.mzn`.
    pub own_includes: Vec<Span>,
}

#[derive(Debug)]
pub struct ParsedFile {
    pub id: FileId,
    pub items: Vec<Item>,
}

impl Program {
    pub fn items(&self) -> impl Iterator<Item = &Item> {
        self.files.iter().flat_map(|file| &file.items)
    }
}

/// Reads as much as it can, and reports every fault that it meets.
pub fn load(input: Input<'_>, _search: SearchPath<'_>) -> (Program, Vec<Diagnostic>) {
    let mut program = Program::default();
    let (name, path, bytes): (String, Option<PathBuf>, Vec<u8>) = match input {
        Input::Bytes { name, bytes } => (name.to_owned(), None, bytes.to_vec()),
        Input::File(path) => match std::fs::read(path) {
            Ok(bytes) => (path.display().to_string(), Some(path.to_owned()), bytes),
            Err(error) => {
                return (program, vec![Diagnostic::error(format!("cannot read {}: {error}", path.display()))]);
            }
        },
    };
    let id: FileId = program.sources.add(name, path, String::from_utf8_lossy(&bytes).into_owned());
    program.files.push(ParsedFile { id, items: syntax::parse_file(&program.sources, id) });
    (program, Vec::new())
}
