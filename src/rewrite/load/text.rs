//! One file's bytes, within the limit of size, and warnings about text that may not read as its author meant.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::language::diagnostic::Diagnostic;
use crate::language::source::{self, Decoded, FileId, Span};
use crate::language::syntax;

/// The most bytes in all the files of one model.
pub const MAX_BYTES: usize = 64 << 20;

/// Reads at most one byte more than `room`.
pub fn read(path: &Path, room: usize) -> Result<Vec<u8>, Diagnostic> {
    let mut bytes: Vec<u8> = Vec::new();
    match File::open(path).and_then(|file| file.take(room as u64 + 1).read_to_end(&mut bytes)) {
        Ok(_) => Ok(bytes),
        Err(error) => Err(Diagnostic::error(format!("cannot read {}: {error}", path.display()))),
    }
}

pub fn decode(name: &str, bytes: &[u8], room: usize) -> Result<Decoded, Diagnostic> {
    if bytes.len() > room {
        return Err(Diagnostic::error(format!("{name} makes the model larger than {} MiB", MAX_BYTES >> 20))
            .help("move the data to a .dzn or .json file"));
    }
    source::decode(bytes).map_err(|reason| {
        Diagnostic::error(format!("cannot read {name} as text: {reason}")).help("if it is a model, save it as UTF-8")
    })
}

/// A warning where an editor shows code and MiniZinc sees a comment.
pub fn hidden_code(file: FileId, text: &str) -> Option<Diagnostic> {
    memchr::memchr_iter(b'\r', text.as_bytes()).find(|at| text.as_bytes().get(at + 1) != Some(&b'\n'))?;
    let tokens = syntax::token_ranges(text);
    let starts = std::iter::once(0).chain(tokens.iter().map(|token| token.end));
    let ends = tokens.iter().map(|token| token.start).chain([text.len()]);
    let at = starts.zip(ends).find_map(|(start, end)| Some(start + hiding_return(&text[start..end])?))? as u32;
    Some(
        Diagnostic::warning("a carriage return alone does not end a comment")
            .at(Span { file, start: at, end: at + 1 }, "MiniZinc ignores all from here to the next line feed")
            .help("save the file with one kind of line end"),
    )
}

/// In spaces and comments, a carriage return after which an editor shows code but MiniZinc sees a comment.
fn hiding_return(blanks: &str) -> Option<usize> {
    let mut offset: usize = 0;
    for line in blanks.split_inclusive('\n') {
        let comment = line.find('%').unwrap_or(line.len());
        let mut at = offset + comment;
        for part in line[comment..].split_inclusive('\r') {
            if !part.trim().is_empty() && !part.trim().starts_with('%') {
                return Some(at - 1);
            }
            at += part.len();
        }
        offset += line.len();
    }
    None
}
