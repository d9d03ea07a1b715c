//! The text of a model's files, and places in it.

mod encoding;

use std::path::PathBuf;

pub use encoding::{Decoded, Encoding, decode};

/// A file's position in [`Sources`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(pub u32);

/// A range of bytes in one file's decoded text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// From the start of `self` to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn contains(self, inner: Span) -> bool {
        self.file == inner.file && self.start <= inner.start && inner.end <= self.end
    }
}

#[derive(Clone, Debug)]
pub struct SourceFile {
    /// The name that messages show.
    pub name: String,
    /// Where it was read, unless it came from standard input or a string.
    pub path: Option<PathBuf>,
    /// The decoded text, without a byte-order mark.
    pub text: String,
    encoding: Encoding,
    line_starts: Vec<u32>,
    /// If the text is an edited one, the end of each change: its offset before the edits, and now.
    changes: Vec<(usize, usize)>,
}

impl SourceFile {
    /// An edited form of [`Self::text`] as bytes, in the encoding in which the file was saved.
    pub fn encode(&self, text: &str) -> Vec<u8> {
        self.encoding.encode(text)
    }

    /// The bytes of a line, counted from 1, without its line end.
    pub fn line_range(&self, line: usize) -> std::ops::Range<usize> {
        let start = self.line_starts[line - 1] as usize;
        let end = self.line_starts.get(line).map_or(self.text.len(), |next| *next as usize - 1);
        start..start + self.text[start..end].trim_end_matches('\r').len()
    }
}

pub fn line_starts(text: &str) -> Vec<u32> {
    std::iter::once(0).chain(memchr::memchr_iter(b'\n', text.as_bytes()).map(|at| at as u32 + 1)).collect()
}

/// Every file of one model. The main file comes first.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<SourceFile>,
}

impl Sources {
    pub fn add(&mut self, name: String, path: Option<PathBuf>, text: String) -> FileId {
        self.add_encoded(name, path, text, Encoding::default())
    }

    pub fn add_encoded(&mut self, name: String, path: Option<PathBuf>, text: String, encoding: Encoding) -> FileId {
        self.files.push(SourceFile {
            name,
            path,
            line_starts: line_starts(&text),
            text,
            encoding,
            changes: Vec::new(),
        });
        FileId(self.files.len() as u32 - 1)
    }

    /// `changes` has the end of each one, as its old offset and its new one.
    pub fn replace_text(&mut self, id: FileId, text: String, changes: Vec<(usize, usize)>) {
        let file = &mut self.files[id.0 as usize];
        (file.line_starts, file.text, file.changes) = (line_starts(&text), text, changes);
    }

    /// Where `span` started before [`Self::replace_text`]. New text leads to the end of its change.
    pub fn before_changes(&self, span: Span) -> Span {
        let (changes, offset) = (&self.file(span.file).changes, span.start as usize);
        let next = changes.partition_point(|(_, now)| *now <= offset);
        let (old, now) = changes[..next].last().copied().unwrap_or_default();
        let start = (old + offset - now).min(changes.get(next).map_or(usize::MAX, |(old, _)| *old)) as u32;
        Span { start, end: start, ..span }
    }

    /// Ends the block comment that runs to the end of a file.
    pub fn close_comment(&mut self, id: FileId) {
        self.files[id.0 as usize].text.push_str(" */");
    }

    /// A model that was made of these files, as MiniZinc is to get it.
    pub fn bytes_of(&self, model: &str) -> Vec<u8> {
        Encoding::for_minizinc(self.files.iter().map(|file| file.encoding)).encode(model)
    }

    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.files.iter().map(|file| file.text.as_str())
    }

    /// Those of the files that have one.
    pub fn paths(&self) -> impl Iterator<Item = &std::path::Path> {
        self.files.iter().filter_map(|file| file.path.as_deref())
    }

    pub fn file(&self, id: FileId) -> &SourceFile {
        &self.files[id.0 as usize]
    }

    pub fn text(&self, span: Span) -> &str {
        &self.file(span.file).text[span.range()]
    }

    /// The line on which `span` starts, counted from 1.
    pub fn line(&self, span: Span) -> usize {
        self.file(span.file).line_starts.partition_point(|&start| start <= span.start)
    }

    /// The column at which `span` starts, in characters, counted from 1.
    pub fn column(&self, span: Span) -> usize {
        let file = self.file(span.file);
        let line_start = file.line_starts[self.line(span) - 1] as usize;
        file.text[line_start..].char_indices().take_while(|(at, _)| line_start + at < span.start as usize).count() + 1
    }
}
