//! From a place in the rewritten model back to the user's text.

use std::sync::OnceLock;

use crate::language::source::{FileId, Span, line_starts};

/// Where a run of lines comes from.
#[derive(Clone, Copy, Debug)]
pub enum Source {
    /// Line for line.
    File(FileId),
    Generated(Span),
    Library,
}

#[derive(Debug, Default)]
pub struct Map {
    /// The first line of each run, counted from 1.
    runs: Vec<(usize, Source)>,
    line_ends: usize,
    /// The user's text that stands unchanged, each piece with its offset in the model.
    pieces: Vec<(usize, Span)>,
    line_starts: OnceLock<Vec<u32>>,
}

impl Map {
    pub fn add_run(&mut self, text: &str, source: Source) {
        self.runs.push((self.line_ends + 1, source));
        self.line_ends += memchr::memchr_iter(b'\n', text.as_bytes()).count();
    }

    /// Their offsets count from `start`.
    pub fn add_pieces(&mut self, start: usize, pieces: Vec<(usize, Span)>) {
        self.pieces.extend(pieces.into_iter().map(|(offset, span)| (start + offset, span)));
    }

    /// The source of a line, and how many lines of that source come before it.
    pub fn source(&self, line: usize) -> Option<(Source, usize)> {
        let (first, source) = *self.runs[..self.runs.partition_point(|(first, _)| *first <= line)].last()?;
        Some((source, line - first))
    }

    /// The user's character behind one of a copied line. Code that an edit wrote leads to the start of the text that
    /// it replaces, or for `is_last` to the end.
    pub fn character(&self, model: &str, (line, column): (usize, usize), is_last: bool) -> Option<Span> {
        let Source::File(file) = self.source(line)?.0 else { return None };
        let start = *self.line_starts.get_or_init(|| line_starts(model)).get(line.checked_sub(1)?)? as usize;
        let text = model[start..].lines().next().unwrap_or_default();
        let offset = start + text.char_indices().nth(column.saturating_sub(1)).map_or(text.len(), |(at, _)| at);
        let next = self.pieces.partition_point(|(at, _)| *at <= offset);
        let own = |position: usize| self.pieces.get(position).filter(|(_, span)| span.file == file);
        let start = match (next.checked_sub(1).and_then(own), own(next)) {
            (Some((at, span)), _) if offset - at < span.range().len() => span.start + (offset - at) as u32,
            (Some((_, before)), Some((_, after))) if is_last => after.start.saturating_sub(1).max(before.end),
            (before, _) => before?.1.end,
        };
        Some(Span { file, start, end: start })
    }
}
