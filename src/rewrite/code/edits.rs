//! Changes to the user's text, and how quoted text is printed with them. No edit adds or removes a line, or drops a
//! comment, so MiniZinc's messages point at the user's own lines.

use std::cmp::Reverse;

use super::print::{Holes, Printer};
use super::quote::{has_layout, one_line, pieces};
use super::{Code, Level, Quote};
use crate::language::source::Span;

#[derive(Clone, Debug)]
pub struct Edit {
    span: Span,
    /// It may quote the text that it replaces.
    code: Option<Code>,
    /// Whether the text around it needs no parentheses, whatever it is.
    is_enclosed: bool,
    layer: Layer,
}

/// The order of the edits on one span, from the outside in. A quotation has only those that change the meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Layer {
    Addition,
    Switch,
    Meaning,
}

impl Edit {
    pub fn replace(span: Span, code: Code) -> Self {
        Edit { span, code: Some(code), is_enclosed: false, layer: Layer::Meaning }
    }

    pub fn remove(span: Span) -> Self {
        Edit { span, code: None, is_enclosed: false, layer: Layer::Meaning }
    }

    /// A replacement that only says which backend gets what.
    pub fn switch(span: Span, code: Code) -> Self {
        Edit { layer: Layer::Switch, ..Edit::replace(span, code) }
    }

    /// A replacement that adds a conjunct for a MIP backend.
    pub fn addition(span: Span, code: Code) -> Self {
        Edit { layer: Layer::Addition, ..Edit::replace(span, code) }
    }

    pub fn adds_code(&self) -> bool {
        self.code.is_some()
    }

    pub fn enclosed(self, is_enclosed: bool) -> Self {
        Edit { is_enclosed, ..self }
    }
}

/// Edits nest as expressions do, and their order does not matter.
#[derive(Debug, Default)]
pub struct Edits(Vec<Edit>);

impl Edits {
    pub fn new(mut edits: Vec<Edit>) -> Self {
        edits.sort_by_key(|Edit { span, layer, .. }| (span.file, span.start, Reverse(span.end), *layer));
        Edits(edits)
    }

    /// The position of the first edit that starts with `span`, or later.
    fn first_from(&self, span: Span) -> usize {
        self.0.partition_point(|edit| (edit.span.file, edit.span.start) < (span.file, span.start))
    }
}

impl Printer<'_> {
    /// A part of a file with its edits, line for line. `ending` follows its last token.
    pub fn in_place(&mut self, span: Span, ending: &str) -> String {
        self.cursor = Some(span);
        self.flat(|printer| printer.source(span));
        self.cursor = None;
        let layout = std::mem::take(&mut self.layout);
        std::mem::take(&mut self.out) + ending + &layout
    }

    pub(super) fn quote(&mut self, quote: &Quote) {
        let mark = self.bind_all(&quote.binders);
        // An edit's quotations have the holes of the quotation that the edit lies in.
        let outer = (!quote.holes.is_empty()).then(|| std::mem::replace(&mut self.holes, Holes::from(&*quote.holes)));
        match self.cursor.filter(|rest| rest.contains(quote.span)) {
            Some(rest) => {
                self.skip(Span { end: quote.span.start, ..rest }, true);
                self.source(quote.span);
                self.cursor = Some(Span { start: quote.span.end, ..rest });
            }
            None => {
                let (cursor, start, limit) = (self.cursor.take(), self.out.len(), self.limit.take());
                self.flat(|printer| printer.source(quote.span));
                if has_layout(&self.out[start..]) {
                    let line = one_line(&self.out.split_off(start));
                    self.word(&line);
                }
                (self.cursor, self.limit) = (cursor, limit);
            }
        }
        if let Some(outer) = outer {
            self.holes = outer;
        }
        self.unbind(mark);
    }

    /// The text of `span`, with the edits and the holes in it.
    fn source(&mut self, span: Span) {
        let (edits, mut rest) = (self.edits, span);
        let mut position = edits.first_from(span);
        while let Some(edit) = edits.0.get(position).filter(|it| it.span.file == span.file && it.span.start < span.end)
        {
            let is_hidden = self.applying.contains(&position) || edit.layer != Layer::Meaning && self.cursor.is_none();
            let is_in_hole = self.holes.iter().any(|(hole, _)| *hole != edit.span && hole.contains(edit.span));
            if is_hidden || is_in_hole || !rest.contains(edit.span) {
                position += 1;
                continue;
            }
            self.unedited(Span { end: edit.span.start, ..rest });
            self.applying.push(position);
            self.apply(edit);
            self.applying.pop();
            rest.start = edit.span.end;
            position = edits.first_from(rest).max(position + 1);
        }
        self.unedited(rest);
    }

    fn apply(&mut self, edit: &Edit) {
        let outer = self.cursor;
        self.cursor = outer.map(|_| edit.span);
        if let Some(code) = &edit.code {
            let mark = self.reserve(code);
            self.expression(code, if edit.is_enclosed { Level::Whole } else { Level::Atom });
            self.release(mark);
        }
        if let Some(rest) = self.cursor {
            self.skip(rest, false);
        }
        self.cursor = outer;
    }

    fn unedited(&mut self, mut rest: Span) {
        let holes = std::mem::take(&mut self.holes);
        let first = holes.partition_point(|(hole, _)| (hole.file, hole.start) < (rest.file, rest.start));
        for (hole, code) in &holes[first..] {
            if !rest.contains(*hole) {
                break;
            }
            self.verbatim(Span { end: hole.start, ..rest });
            let (cursor, applying) = (self.cursor.take(), std::mem::take(&mut self.applying));
            self.expression(code, Level::Atom);
            (self.cursor, self.applying) = (cursor, applying);
            rest.start = hole.end;
        }
        self.verbatim(rest);
        self.holes = holes;
    }

    /// The layout of replaced text comes out before the next text that stays, but after a semicolon.
    fn verbatim(&mut self, span: Span) {
        let mut text = self.sources.text(span);
        if self.cursor.is_some() && !self.layout.is_empty() && !text.is_empty() {
            if let Some(after) = text.trim_start_matches([' ', '\t']).strip_prefix(';') {
                self.out.push(';');
                text = after;
            }
            self.out.truncate(self.out.trim_end_matches(' ').len());
            self.pieces.truncate(self.pieces.partition_point(|(at, _)| *at < self.out.len()));
            self.out.push_str(&std::mem::take(&mut self.layout));
        }
        self.word(text);
        if self.cursor.is_some() && !text.is_empty() {
            self.pieces.push((self.out.len() - text.len(), Span { start: span.end - text.len() as u32, ..span }));
        }
    }

    /// Keeps the line ends and comments of replaced text, and the indentation of a quotation that follows.
    fn skip(&mut self, span: Span, is_followed: bool) {
        let text = self.sources.text(span);
        if !has_layout(text) {
            return;
        }
        let mut indentation = "";
        for (gap, _) in pieces(text) {
            let kept = gap.trim_end_matches([' ', '\t']);
            self.layout.push_str(kept);
            indentation = if kept.is_empty() { indentation } else { &gap[kept.len()..] };
        }
        self.layout.push_str(if is_followed { indentation } else { "" });
    }
}
