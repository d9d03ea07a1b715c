//! The part of a file that a message shows: the lines near its labels, short and harmless to a terminal.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::language::source::{SourceFile, Sources, Span};

/// A line of at most this many bytes is shown whole.
const LONG_LINE: usize = 160;
/// Of a longer line, about this many bytes are shown on each side of a label's ends.
const MARGIN: usize = 45;
/// The renderer shows at most this many lines next to a labelled one.
const NEAR: usize = 5;

pub struct Excerpt {
    /// Lines that are too far from a label to be shown are empty.
    pub text: String,
    pub first_line: usize,
    /// Each span's place in `text`.
    pub ranges: Vec<Range<usize>>,
}

/// `spans` lie in one file, and there is at least one.
pub fn excerpt(sources: &Sources, spans: &[Span]) -> Excerpt {
    let file: &SourceFile = sources.file(spans[0].file);
    let line_of = |at: usize| sources.line(Span { start: at as u32, ..spans[0] });
    let ends: Vec<usize> =
        spans.iter().flat_map(|span| [span.start as usize, span.end.max(span.start) as usize]).collect();
    let labelled: BTreeSet<usize> = ends.iter().map(|at| line_of(*at)).collect();
    let (first_line, last_line) = (*labelled.first().unwrap_or(&1), *labelled.last().unwrap_or(&1));
    let mut text = String::new();
    let mut moved: Vec<usize> = vec![0; ends.len()];
    for line in first_line..=last_line {
        if labelled.range(line.saturating_sub(NEAR)..=line + NEAR).next().is_some() {
            let here: Vec<usize> = (0..ends.len()).filter(|index| line_of(ends[*index]) == line).collect();
            let marks: Vec<usize> = here.iter().map(|index| ends[*index]).collect();
            for (index, at) in here.into_iter().zip(copy_line(file, line, &marks, &mut text)) {
                moved[index] = at;
            }
        }
        text.push('\n');
    }
    Excerpt { text, first_line, ranges: moved.chunks(2).map(|pair| pair[0]..pair[1]).collect() }
}

/// Appends a line to `out`, and returns where each of the offsets `marks` has gone.
fn copy_line(file: &SourceFile, line: usize, marks: &[usize], out: &mut String) -> Vec<usize> {
    let range = file.line_range(line);
    let is_shown = |at: usize| match marks {
        _ if range.len() <= LONG_LINE => true,
        [] => at - range.start <= 2 * MARGIN,
        _ => marks.iter().any(|mark| mark.abs_diff(at) <= MARGIN),
    };
    let mut moved: Vec<Option<usize>> = vec![None; marks.len()];
    let mut is_cut = false;
    for (at, character) in file.text[range.clone()].char_indices().map(|(at, found)| (range.start + at, found)) {
        if is_shown(at) {
            for (mark, new) in marks.iter().zip(&mut moved).filter(|(_, new)| new.is_none()) {
                *new = (*mark <= at).then_some(out.len());
            }
            out.push(if character == '\t' { character } else { harmless(character) });
        } else if !is_cut {
            out.push_str("...");
        }
        is_cut = !is_shown(at);
    }
    moved.into_iter().map(|at| at.unwrap_or(out.len())).collect()
}

/// A visible stand-in for a character that would move the cursor, set a colour or turn the text round.
pub fn harmless(character: char) -> char {
    match character {
        '\0'..='\x1F' => char::from_u32(0x2400 + character as u32).unwrap_or(char::REPLACEMENT_CHARACTER),
        '\x7F'..='\u{9F}'
        | '\u{2028}'..='\u{202E}'
        | '\u{2066}'..='\u{2069}'
        | '\u{200B}'..='\u{200F}'
        | '\u{FEFF}' => char::REPLACEMENT_CHARACTER,
        _ => character,
    }
}
