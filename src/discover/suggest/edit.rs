//! Takes constraints out of a text and puts annotations in. Comments and all other layout stay.

use std::ops::Range;

use super::read::Site;
use crate::language::source::{Sources, Span};
use crate::language::syntax;

/// Adds the text to delete within `site` to `cuts`. The result is true, and nothing is added, if all of it goes.
pub fn prune(site: &Site, implied: &[bool], may_vanish: bool, sources: &Sources, cuts: &mut Vec<Span>) -> bool {
    let parts: &[(Span, Site)] = match site {
        Site::Piece(piece) => return may_vanish && implied[*piece],
        Site::Needed(body) => return prune(body, implied, false, sources, cuts),
        Site::All(parts) => parts,
    };
    let mut gone: Vec<bool> = parts.iter().map(|(_, part)| prune(part, implied, true, sources, cuts)).collect();
    if gone.iter().all(|gone| *gone) {
        if may_vanish {
            return true;
        }
        gone[0] = false;
    }
    let mut start: usize = 0;
    for run in gone.chunk_by(|a, b| a == b) {
        let end = start + run.len();
        if run[0] {
            let removed = parts[start].0.to(parts[end - 1].0);
            let with_earlier = start.checked_sub(1).map(|before| Span { start: parts[before].0.end, ..removed });
            let with_later = parts.get(end).map(|(after, _)| Span { end: after.start, ..removed });
            // Where lines end with their operator, the later one goes with its line.
            let trails = |cut: &Span| sources.text(*cut).trim_end_matches([' ', '\t']).ends_with('\n');
            cuts.extend(with_later.filter(trails).or(with_earlier).or(with_later));
        }
        start = end;
    }
    false
}

/// `text` without the tokens in `cuts`, and with each insertion at its offset.
pub fn apply(text: &str, cuts: &[Range<usize>], insertions: &[(usize, String)]) -> String {
    let mut editor = Editor { bytes: text.as_bytes(), gone: vec![false; text.len()] };
    let tokens = syntax::token_ranges(text);
    for cut in cuts {
        let first = tokens.partition_point(|token| token.start < cut.start);
        let inside: &[Range<usize>] = &tokens[first..tokens.partition_point(|token| token.start < cut.end)];
        inside.iter().for_each(|token| editor.gone[token.clone()].fill(true));
        for gap in inside.windows(2).map(|pair| pair[0].end..pair[1].start) {
            let is_blank = text[gap.clone()].trim().is_empty();
            // One line end stays, so that what follows the cut does not move up to what precedes it.
            let last_break = text[gap.clone()].rfind('\n').map(|at| gap.start + at);
            match last_break {
                None if is_blank => editor.gone[gap].fill(true),
                Some(last) if is_blank => {
                    let first = text[gap.clone()].find('\n').map_or(last, |at| gap.start + at);
                    editor.gone[first + 1..=last].fill(true);
                }
                _ => {}
            }
        }
    }
    editor.tidy(text);

    let mut insertions = insertions.iter().peekable();
    let mut result: String = String::with_capacity(text.len());
    let is_word = |character: char| character.is_alphanumeric() || character == '_';
    for (at, character) in text.char_indices().chain([(text.len(), '\0')]) {
        while let Some((_, inserted)) = insertions.next_if(|(offset, _)| *offset <= at) {
            result.push_str(inserted);
        }
        if editor.gone.get(at) == Some(&false) {
            if at > 0 && editor.gone[at - 1] && is_word(character) && result.ends_with(is_word) {
                result.push(' ');
            }
            result.push(character);
        }
    }
    result
}

struct Editor<'t> {
    bytes: &'t [u8],
    gone: Vec<bool>,
}

impl Editor<'_> {
    fn is_space(&self, at: usize) -> bool {
        self.gone[at] || self.bytes[at].is_ascii_whitespace()
    }

    fn tidy(&mut self, text: &str) {
        let mut start: usize = 0;
        // Whether the last line that stays is blank, and whether lines were removed since.
        let (mut after_blank, mut after_cut) = (true, false);
        let mut last_blank: Range<usize> = 0..0;
        for line in text.split_inclusive('\n') {
            let whole = start..start + line.len();
            start = whole.end;
            let is_touched = self.gone[whole.clone()].contains(&true);
            let is_blank = whole.clone().all(|at| self.is_space(at));
            if is_blank && (is_touched || after_blank && after_cut) {
                self.gone[whole].fill(true);
                after_cut = is_touched;
                continue;
            }
            if is_touched {
                self.close_gaps(whole.start..whole.start + line.trim_end_matches(['\r', '\n']).len());
            }
            (after_blank, after_cut, last_blank) = (is_blank, false, whole);
        }
        if after_blank && after_cut {
            self.gone[last_blank].fill(true);
        }
    }

    /// Removes the spaces that deleted tokens leave over on a line that stays.
    fn close_gaps(&mut self, line: Range<usize>) {
        let mut at = line.start;
        while let Some(cut) = (at..line.end).find(|at| self.gone[*at]) {
            let start = (line.start..cut).rfind(|at| !self.is_space(*at)).map_or(line.start, |last| last + 1);
            let end = (cut..line.end).find(|at| !self.is_space(*at)).unwrap_or(line.end);
            let closes = end == line.end || matches!(self.bytes[end], b')' | b';');
            let is_glued = start > line.start && (closes || self.bytes[start - 1] == b'(');
            let last_cut = (cut..end).rfind(|at| self.gone[*at]).unwrap_or(cut);
            // The indentation stays, or else one of the two gaps.
            let removed = match start == cut && start > line.start {
                _ if is_glued => start..end,
                true => start..last_cut,
                false => cut..end,
            };
            self.gone[removed].fill(true);
            if start == line.start && closes {
                self.join_upwards(end);
            }
            at = end;
        }
    }

    /// Moves a closing `;` or `)` up behind the last token that stays, unless a comment is between them.
    fn join_upwards(&mut self, closer: usize) {
        let Some(last) = (0..closer).rfind(|at| !self.is_space(*at)) else { return };
        let line_start = self.bytes[..last].iter().rposition(|byte| *byte == b'\n').map_or(0, |at| at + 1);
        if !self.bytes[line_start..=last].contains(&b'%') {
            self.gone[last + 1..closer].fill(true);
        }
    }
}
