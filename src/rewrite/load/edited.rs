//! A copy of a parsed model with changes to its text. Each line keeps its number.

use std::ops::Range;

use super::{ParsedFile, Program};
use crate::language::source::{FileId, Span};
use crate::language::syntax;

/// Changes to a model's text.
#[derive(Clone, Debug, Default)]
pub struct Edits {
    /// The tokens in these go.
    pub cuts: Vec<Span>,
    /// Each text goes behind its span.
    pub insertions: Vec<(Span, String)>,
}

impl Edits {
    pub fn extend(&mut self, other: &Edits) {
        self.cuts.extend(&other.cuts);
        self.insertions.extend(other.insertions.iter().cloned());
    }

    /// The bytes of a file that are replaced, and by what, in order.
    fn replacements(&self, file: FileId, text: &str) -> Vec<(Range<usize>, &str)> {
        let own = self.insertions.iter().filter(|(span, _)| span.file == file);
        let mut all: Vec<_> = own.map(|(span, new)| (span.end as usize..span.end as usize, new.as_str())).collect();
        let tokens = if self.cuts.is_empty() { Vec::new() } else { syntax::token_ranges(text) };
        for cut in self.cuts.iter().filter(|cut| cut.file == file).map(|cut| cut.range()) {
            let [first, end] = [cut.start, cut.end].map(|at| tokens.partition_point(|token| token.start < at));
            for (at, token) in tokens[first..end].iter().enumerate() {
                let blanks = text[token.end..cut.end.max(token.end)].bytes().take_while(|it| b" \t".contains(it));
                all.push((token.start..token.end + blanks.count(), if at == 0 { " " } else { "" }));
            }
        }
        all.sort_by_key(|(range, new)| (range.start, range.end, *new));
        all.dedup_by(|later, earlier| later.0 == earlier.0 && !later.0.is_empty());
        all
    }
}

impl Program {
    /// `marked` are the places that become [`Program::added`].
    pub fn edited(&self, edits: &Edits, marked: &[Span]) -> Program {
        let mut copy = Program { sources: self.sources.clone(), ..Program::default() };
        for id in self.files.iter().map(|file| file.id) {
            let old = &self.sources.file(id).text;
            // Each change, as the old offset of its end and the new one.
            let (mut text, mut ends) = (String::with_capacity(old.len()), vec![(0, 0)]);
            let mut done = 0;
            for (range, new) in edits.replacements(id, old) {
                text.extend([&old[done..range.start.max(done)], new]);
                done = range.end.max(done);
                ends.push((done, text.len()));
            }
            text.push_str(&old[done..]);
            let moved = |offset: u32, is_start: bool| {
                let is_before = |(end, _): &(usize, usize)| *end < offset as usize + usize::from(is_start);
                let (from, to) = ends[ends.partition_point(is_before).max(1) - 1];
                (offset as usize - from + to) as u32
            };
            let all_moved = |spans: &[Span]| -> Vec<Span> {
                let own = spans.iter().filter(|span| span.file == id);
                own.map(|it| Span { file: id, start: moved(it.start, true), end: moved(it.end, false) }).collect()
            };
            copy.own_includes.extend(all_moved(&self.own_includes));
            copy.added.extend(all_moved(marked));
            copy.sources.replace_text(id, text, ends);
            copy.files.push(ParsedFile { id, items: syntax::parse_file(&copy.sources, id) });
        }
        copy
    }
}
