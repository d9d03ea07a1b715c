//! Reads a model and the user's own files that it includes, each once. Includes of library files are left alone.

mod edited;
mod library;
mod library_functions;
mod resolve;
mod text;

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

pub use edited::Edits;
pub use library::is_library_file;
pub use library_functions::{LibraryFunction, is_hidden_by};
pub use text::MAX_BYTES;

use self::resolve::{Location, Resolved, Resolver};
use crate::language::diagnostic::Diagnostic;
use crate::language::source::{Decoded, FileId, Sources, Span};
use crate::language::syntax::{self, ast::Item, ast::ItemKind};
use crate::minizinc::Libraries;

/// Past this many errors, or warnings, the rest are only counted.
const MAX_MESSAGES: usize = 50;

/// Where the main file comes from.
#[derive(Clone, Copy, Debug)]
pub enum Input<'a> {
    File(&'a Path),
    /// Its includes are looked up as for a file called `name`.
    Bytes {
        name: &'a str,
        bytes: &'a [u8],
    },
    /// Those that MiniZinc's command line joins into one model. The first is the main file.
    Several(&'a [Input<'a>]),
}

/// Where includes are looked up.
#[derive(Clone, Copy, Debug, Default)]
pub struct SearchPath<'a> {
    pub include_dirs: &'a [PathBuf],
    /// Asked only about an include that the list of library files cannot settle. The default is the one that the command would find.
    pub minizinc: Option<&'a Path>,
    /// Those of the solver that will get the model, if that is known.
    pub libraries: Option<&'a Libraries>,
}

/// A parsed model with all of the user's own files.
#[derive(Debug, Default)]
pub struct Program {
    pub sources: Sources,
    /// Each file once, the main file first, in the order in which MiniZinc joins their `output` items.
    pub files: Vec<ParsedFile>,
    /// The include items, semicolon and all, that name one of `files` or `semtype.mzn`.
    pub own_includes: Vec<Span>,
    /// The expressions and declarations whose annotations are not the user's, but were added by `--auto`.
    pub added: Vec<Span>,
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
pub fn load(input: Input<'_>, search: SearchPath<'_>) -> (Program, Vec<Diagnostic>) {
    let mut loader = Loader {
        resolver: Resolver::new(search),
        program: Program::default(),
        messages: Messages::default(),
        seen: FxHashSet::default(),
        main: PathBuf::new(),
        room: text::MAX_BYTES,
    };
    let mut given = loader.open(input).into_iter();
    if let Some(main) = given.next() {
        loader.main = main.location.real.clone();
        let others: Vec<Pending> = given
            .filter(|file| file.location.real != loader.main && loader.seen.insert(file.location.real.clone()))
            .collect();
        // A stack, not recursion: a chain of includes may be of any length.
        let mut pending: Vec<Pending> = others.into_iter().chain(loader.add(main)).rev().collect();
        while let Some(file) = pending.pop() {
            pending.extend(loader.add(file).into_iter().rev());
        }
        close_comments(&mut loader.program);
    }
    (loader.program, loader.messages.finish())
}

/// A file that is read but not yet parsed.
struct Pending {
    name: String,
    path: Option<PathBuf>,
    location: Location,
    decoded: Decoded,
}

struct Loader<'a> {
    resolver: Resolver<'a>,
    program: Program,
    messages: Messages,
    /// The real paths of the included files, and that of the main one.
    seen: FxHashSet<PathBuf>,
    main: PathBuf,
    /// The bytes that the model may still grow by.
    room: usize,
}

impl Loader<'_> {
    /// The given files that can be read.
    fn open(&mut self, input: Input<'_>) -> Vec<Pending> {
        let (name, path, location) = match input {
            Input::Several(inputs) => return inputs.iter().flat_map(|input| self.open(*input)).collect(),
            Input::File(path) => (path.display().to_string(), Some(path.to_owned()), Location::of(path)),
            Input::Bytes { name, .. } => (name.to_owned(), None, Location::of(Path::new(name))),
        };
        let decoded = match input {
            Input::Bytes { name, bytes } => self.decode(name, bytes),
            _ => self.read(&location),
        };
        let decoded = decoded.map_err(|error| self.messages.push(error));
        decoded.map(|decoded| Pending { name, path, location, decoded }).into_iter().collect()
    }

    fn read(&mut self, location: &Location) -> Result<Decoded, Diagnostic> {
        let bytes = text::read(&location.shown, self.room)?;
        self.decode(&location.shown.display().to_string(), &bytes)
    }

    fn decode(&mut self, name: &str, bytes: &[u8]) -> Result<Decoded, Diagnostic> {
        text::decode(name, bytes, self.room).inspect(|_| self.room -= bytes.len())
    }

    /// Parses a file, and returns the new files that it includes.
    fn add(&mut self, Pending { name, path, location, decoded }: Pending) -> Vec<Pending> {
        let id = self.program.sources.add_encoded(name, path, decoded.text, decoded.encoding);
        if let Some(warning) = text::hidden_code(id, &self.program.sources.file(id).text) {
            self.messages.push(warning);
        }
        let items = syntax::parse_file(&self.program.sources, id);
        let mut included: Vec<Pending> = Vec::new();
        for item in &items {
            match &item.kind {
                ItemKind::Unparsed { reason, .. } => self.messages.push((**reason).clone()),
                ItemKind::Include { file, file_span } => {
                    let whole = item.span.to(item.semicolon.unwrap_or(item.span));
                    included.extend(self.include(file, *file_span, whole, &location));
                }
                _ => {}
            }
        }
        self.program.files.push(ParsedFile { id, items });
        included
    }

    fn include(&mut self, name: &str, span: Span, item: Span, from: &Location) -> Option<Pending> {
        match self.resolver.resolve(name, from) {
            Resolved::Declarations => self.program.own_includes.push(item),
            Resolved::Missing => self.messages.push_error(|| self.resolver.missing(name, span, from)),
            Resolved::Library { hidden } => {
                let hidden = hidden.filter(|hidden| hidden.real != self.main)?;
                let bytes = text::read(&hidden.real, self.room).ok()?;
                if syntax::has_annotations(&text::decode(name, &bytes, self.room).ok()?.text) {
                    self.messages.push(
                        Diagnostic::warning(format!("{} is not read, nor are its annotations", hidden.shown.display()))
                            .at(span, "MiniZinc takes its own library's file of this name")
                            .help("rename your file"),
                    );
                }
            }
            Resolved::Own { location, rivalled } => {
                self.program.own_includes.push(item);
                if rivalled {
                    self.messages.push(
                        Diagnostic::warning(format!(
                            "{} has the name of a file in a solver's library",
                            location.shown.display()
                        ))
                        .at(span, "your file is used for every solver; MiniZinc would prefer the solver's own")
                        .help("rename your file, or remove it if it is a copy"),
                    );
                }
                return self.own_file(location, span);
            }
        }
        None
    }

    fn own_file(&mut self, location: Location, span: Span) -> Option<Pending> {
        if location.real == self.main {
            self.messages.push(
                Diagnostic::warning("this includes the main file, which is read only once")
                    .at(span, "MiniZinc on its own refuses this cycle")
                    .help("remove this include"),
            );
            return None;
        }
        if !self.seen.insert(location.real.clone()) {
            return None;
        }
        let decoded = self.read(&location).map_err(|error| self.messages.push(error.at(span, "included here"))).ok()?;
        if resolve::is_declarations(&location, &decoded.text) {
            return None;
        }
        Some(Pending {
            name: location.shown.display().to_string(),
            path: Some(location.shown.clone()),
            location,
            decoded,
        })
    }
}

/// MiniZinc lets a block comment run to the end of a file. There it would swallow what the rewrite appends.
fn close_comments(program: &mut Program) {
    let texts = || program.files.iter().map(|file| (file.id, program.sources.file(file.id).text.as_str()));
    let open: Vec<FileId> = texts().filter(|(_, text)| syntax::ends_in_open_comment(text)).map(|(id, _)| id).collect();
    if !open.is_empty()
        && (program.files.len() > 1
            || !program.own_includes.is_empty()
            || texts().any(|(_, text)| syntax::has_annotations(text)))
    {
        open.into_iter().for_each(|id| program.sources.close_comment(id));
    }
}

#[derive(Default)]
struct Messages {
    kept: Vec<Diagnostic>,
    errors: usize,
    warnings: usize,
}

impl Messages {
    fn push(&mut self, message: Diagnostic) {
        let count: &mut usize = if message.is_error() { &mut self.errors } else { &mut self.warnings };
        *count += 1;
        if *count <= MAX_MESSAGES {
            self.kept.push(message);
        }
    }

    /// For an error that takes time to word.
    fn push_error(&mut self, error: impl FnOnce() -> Diagnostic) {
        if self.errors < MAX_MESSAGES { self.push(error()) } else { self.errors += 1 }
    }

    fn finish(mut self) -> Vec<Diagnostic> {
        let more = |count: usize| count.checked_sub(MAX_MESSAGES).filter(|more| *more > 0);
        self.kept.extend(more(self.errors).map(|more| Diagnostic::error(format!("errors not shown: {more}"))));
        self.kept.extend(more(self.warnings).map(|more| Diagnostic::warning(format!("warnings not shown: {more}"))));
        self.kept
    }
}
