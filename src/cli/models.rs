//! The files that make one model, as they do on MiniZinc's command line.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::discover::draft;
use crate::minizinc::{Arguments, Error, Role};
use crate::rewrite::Rewrite;
use crate::rewrite::load::{self, Input};
use crate::rewrite::options::Options;
use crate::rewrite::pipeline::Wanted;

use super::failure::{Failure, Outcome};
use super::output;

/// The name that messages give a model on standard input.
pub const STDIN_NAME: &str = "stdin";

#[derive(Debug)]
enum Model {
    File(PathBuf),
    /// What can be read only once: standard input, or a pipe.
    Stream(String, Vec<u8>),
}

#[derive(Debug)]
pub struct Models(Vec<Model>);

impl Models {
    /// `-` is standard input, which MiniZinc reads after the files.
    pub fn open<'a>(paths: impl IntoIterator<Item = &'a Path>) -> Outcome<Self> {
        let (stdin, files): (Vec<&Path>, Vec<&Path>) = paths.into_iter().partition(|path| *path == Path::new("-"));
        let mut models = Vec::new();
        for path in files {
            models.push(if fs::metadata(path).is_ok_and(|it| !it.is_file() && !it.is_dir()) {
                let bytes =
                    File::open(path).and_then(read).map_err(Error::cannot(format!("read {}", path.display())))?;
                Model::Stream(path.display().to_string(), bytes)
            } else {
                Model::File(path.to_owned())
            });
        }
        if !stdin.is_empty() {
            models.push(Model::Stream(STDIN_NAME.to_owned(), read_stdin()?));
        }
        Ok(Self(models))
    }

    /// One model. `bytes` are those of standard input, if that is what it names.
    pub fn of(path: &Path, bytes: Vec<u8>) -> Self {
        Self(vec![if path == Path::new("-") {
            Model::Stream(STDIN_NAME.to_owned(), bytes)
        } else {
            Model::File(path.to_owned())
        }])
    }

    /// The models among MiniZinc's arguments.
    pub fn among(arguments: &Arguments) -> Outcome<Self> {
        if arguments.with_role(Role::Model).is_some() {
            return Self::open(arguments.files(Role::Model));
        }
        let mut words = arguments.words(|argument| argument.role == Role::Unknown);
        let title = match words.find(|word| Path::new(word).is_file()) {
            Some(file) => format!("no model was given: the name `{file}` does not end in .mzn"),
            None => "no model was given".to_owned(),
        };
        Err(Failure::usage(title, "name a .mzn file, or `-` for standard input"))
    }

    pub fn with_input<T>(&self, read: impl FnOnce(Input<'_>) -> T) -> T {
        let inputs = self.0.iter().map(|model| match model {
            Model::File(path) => Input::File(path),
            Model::Stream(name, bytes) => Input::Bytes { name, bytes },
        });
        read(Input::Several(&inputs.collect::<Vec<_>>()))
    }

    /// Rewrites them, and prints nothing.
    pub fn rewrite_quietly(&self, options: &Options, wanted: Wanted) -> Rewrite {
        self.with_input(|input| draft::without_data(input, options, wanted))
    }

    /// Rewrites them, and prints the messages. Any error is a failure.
    pub fn rewrite(&self, options: &Options, wanted: Wanted) -> Outcome<Rewrite> {
        reported(self.rewrite_quietly(options, wanted))
    }
}

/// Prints the messages. Any error is a failure.
pub fn reported(rewrite: Rewrite) -> Outcome<Rewrite> {
    rewrite.messages().for_each(|message| output::report_message(&message));
    if rewrite.model().is_some() { Ok(rewrite) } else { Err(Failure::Reported) }
}

/// One byte more than a model may have, so that the loader refuses it.
fn read(stream: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    stream.take(load::MAX_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub fn read_stdin() -> Outcome<Vec<u8>> {
    Ok(read(io::stdin()).map_err(Error::cannot("read standard input"))?)
}
