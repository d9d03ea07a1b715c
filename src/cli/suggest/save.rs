//! Writes the edited files, each in its own encoding.

use std::fs;
use std::io;
use std::path::Path;

use crate::cli::failure::{Failure, Outcome};
use crate::cli::replace;
use crate::language::source::SourceFile;

pub fn save(changes: &[(&SourceFile, String)]) -> Outcome {
    let mut files = Vec::new();
    for (file, text) in changes {
        let fault = |error| Failure::fault(format!("cannot write {}: {error}; no file is changed", file.name));
        files.push(encoded(file, text).map_err(fault)?);
    }
    replace::all(&files).map_err(Failure::fault)
}

/// The file's path and new content, if it may be replaced.
fn encoded<'a>(file: &'a SourceFile, text: &str) -> io::Result<(&'a Path, Vec<u8>)> {
    let path = file.path.as_deref().ok_or(io::ErrorKind::NotFound)?;
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() || metadata.permissions().readonly() {
        return Err(io::Error::other("it is read-only, or no ordinary file"));
    }
    let old = fs::read(path)?;
    // Loading may have closed a comment that the file leaves open at its end.
    let same = |added: &str| {
        let (before, after) = (file.text.strip_suffix(added)?, text.strip_suffix(added)?);
        (file.encode(before) == old).then(|| file.encode(after))
    };
    Ok((path, same("").or_else(|| same(" */")).ok_or(io::Error::other("it has changed since it was read"))?))
}
