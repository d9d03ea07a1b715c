//! One file's bytes, within the limit of size, and warnings about text that may not read as its author meant.

use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::Path;

use crate::diagnostic::Diagnostic;
use crate::source::{self, Decoded, FileId, Span};
use crate::syntax;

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
            .help("move the data to a .dzn or .json file, which goes to MiniZinc unread"));
    }
    source::decode(bytes).map_err(|reason| {
        Diagnostic::error(format!("cannot read {name} as text: {reason}")).help("if it is a model, save it as UTF-8")
    })
}

/// `guessed` holds the places of the characters that were read as Windows-1252.
pub fn doubts(file: FileId, text: &str, guessed: &[u32]) -> Vec<Diagnostic> {
    let has_lone_return: bool =
        memchr::memchr_iter(b'\r', text.as_bytes()).any(|at| text.as_bytes().get(at + 1) != Some(&b'\n'));
    if guessed.is_empty() && !has_lone_return {
        return Vec::new();
    }
    let tokens: Vec<Range<usize>> = syntax::token_ranges(text);
    let character = |at: usize| {
        let width: usize = text[at..].chars().next().map_or(0, char::len_utf8);
        Span { file, start: at as u32, end: (at + width) as u32 }
    };
    let in_token = |at: &usize| {
        tokens.get(tokens.partition_point(|token| token.end <= *at)).is_some_and(|token| token.contains(at))
    };
    let legacy = guessed.iter().map(|at| *at as usize).find(in_token).map(|at| {
        Diagnostic::warning("this file is not in UTF-8, and has special characters outside its comments")
            .at(character(at), "read as Latin-1 (Windows-1252)")
            .help("save the file as UTF-8")
    });
    let starts = std::iter::once(0).chain(tokens.iter().map(|token| token.end));
    let ends = tokens.iter().map(|token| token.start).chain([text.len()]);
    let hidden = starts.zip(ends).find_map(|(start, end)| Some(start + hiding_return(&text[start..end])?)).map(|at| {
        Diagnostic::warning("a carriage return alone does not end a comment")
            .at(character(at), "MiniZinc ignores all from here to the next line feed")
            .help("save the file with one kind of line end")
    });
    legacy.into_iter().chain(hidden).collect()
}

/// In spaces and comments, a carriage return after which an editor shows code but MiniZinc sees a comment.
fn hiding_return(blanks: &str) -> Option<usize> {
    let mut offset: usize = 0;
    for line in blanks.split_inclusive('\n') {
        let comment: usize = line.find('%').unwrap_or(line.len());
        let mut at: usize = offset + comment;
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
