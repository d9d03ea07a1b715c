//! Changes to the user's text. None of them adds or removes a line, or drops a comment.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use crate::source::{FileId, Sources, Span};
use crate::syntax::token_ranges;

#[derive(Debug)]
enum Edit {
    /// Takes the place of the tokens, and of the edits among them.
    Replace(String),
    Wrap(String, String),
}

/// Edits nest as expressions do. Of two on one span, the later is the outer.
#[derive(Debug, Default)]
pub struct Edits(BTreeMap<(FileId, u32, Reverse<u32>, Reverse<usize>), Edit>);

/// The text between the tokens of `text`, and the tokens, in turn.
fn pieces(text: &str) -> impl Iterator<Item = (&str, &str)> {
    let mut end: usize = 0;
    let tokens = token_ranges(text).into_iter().chain(std::iter::once(text.len()..text.len()));
    tokens.map(move |token: Range<usize>| (&text[std::mem::replace(&mut end, token.end)..token.start], &text[token]))
}

/// MiniZinc on one line, without its comments.
pub fn one_line(text: &str) -> String {
    let mut line: String = String::new();
    for (gap, token) in pieces(text) {
        let hugs: bool = line.is_empty() || token.is_empty() || line.ends_with('(') || token == ")";
        line.push_str(if gap.is_empty() || hugs { "" } else { " " });
        line.push_str(token);
    }
    line
}

impl Edits {
    fn add(&mut self, span: Span, edit: Edit) {
        self.0.insert((span.file, span.start, Reverse(span.end), Reverse(self.0.len())), edit);
    }

    pub fn replace(&mut self, span: Span, text: impl Into<String>) {
        self.add(span, Edit::Replace(text.into()));
    }

    pub fn wrap(&mut self, span: Span, before: impl Into<String>, after: impl Into<String>) {
        self.add(span, Edit::Wrap(before.into(), after.into()));
    }

    /// Removes an annotation, and the spaces between it and the word before.
    pub fn remove(&mut self, span: Span, sources: &Sources) {
        let text: &str = &sources.file(span.file).text;
        let before: &str = text[..span.start as usize].trim_end_matches([' ', '\t']);
        let start: u32 = if before.ends_with('\n') { span.start } else { before.len() as u32 };
        let joins_words: bool = text[span.end as usize..].starts_with(|c: char| c.is_alphanumeric() || c == '=');
        self.replace(Span { start, ..span }, if joins_words { " " } else { "" });
    }

    /// Removes a declaration's annotation. A semicolon that it would leave alone on its line moves up.
    pub fn remove_from_declaration(&mut self, span: Span, after: Span, sources: &Sources) {
        let text: &str = &sources.file(span.file).text;
        let gap: Option<&str> = text.get(after.end as usize..span.start as usize);
        if gap.is_some_and(|gap| gap.trim().is_empty()) && text[span.end as usize..].starts_with(';') {
            self.replace(Span { start: after.end, end: span.end + 1, ..span }, ";");
        } else {
            self.remove(span, sources);
        }
    }

    /// Whether any edit adds this text.
    pub fn mention(&self, wanted: &str) -> bool {
        self.0.values().any(|edit| match edit {
            Edit::Replace(text) => text.contains(wanted),
            Edit::Wrap(before, after) => before.contains(wanted) || after.contains(wanted),
        })
    }

    /// The text of `span` with the edits that lie in it.
    pub fn apply(&self, span: Span, sources: &Sources) -> String {
        let text: &str = &sources.file(span.file).text;
        let key = |start: u32| (span.file, start, Reverse(u32::MAX), Reverse(usize::MAX));
        let mut out: String = String::with_capacity(span.range().len());
        let mut at: usize = span.start as usize;
        let mut open: Vec<(u32, &str)> = Vec::new();
        let mut advance = |out: &mut String, open: &mut Vec<(u32, &str)>, to: u32, then: u32| {
            while let Some((end, after)) = open.pop_if(|(end, _)| *end <= to) {
                out.push_str(&text[std::mem::replace(&mut at, end as usize)..end as usize]);
                out.push_str(after);
            }
            out.push_str(&text[std::mem::replace(&mut at, then as usize)..to as usize]);
        };
        let mut replaced_to: u32 = span.start;
        for (&(_, start, Reverse(end), _), edit) in self.0.range(key(span.start)..key(span.end)) {
            match edit {
                _ if end > span.end || start < replaced_to => {}
                Edit::Wrap(before, after) => {
                    advance(&mut out, &mut open, start, start);
                    out.push_str(before);
                    open.push((end, after));
                }
                Edit::Replace(new) => {
                    advance(&mut out, &mut open, start, end);
                    out.push_str(new);
                    for (gap, _) in pieces(&text[start as usize..end as usize]) {
                        out.push_str(gap.trim_end_matches([' ', '\t']));
                    }
                    replaced_to = end;
                }
            }
        }
        advance(&mut out, &mut open, span.end, span.end);
        out
    }
}
