//! MiniZinc text to a tree with spans. It accepts a little more than MiniZinc does, and where both
//! accept a text they group it alike. Call it inside [`with_deep_stack`].

pub mod ast;
mod atoms;
mod calls;
mod children;
mod collections;
mod cursor;
mod fault;
mod items;
mod lexer;
mod limits;
mod operators;
mod token;
mod type_insts;

pub use limits::with_deep_stack;

use self::ast::{Expr, Item, ItemKind, Name};
use self::cursor::{Cursor, Stream, skip};
use self::fault::{END_OF_ITEM, Fault, Problem};
use self::token::Kind;
use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Sources};

/// Parses a whole file. An item that cannot be parsed becomes [`ItemKind::Unparsed`].
pub fn parse_file(sources: &Sources, file: FileId) -> Vec<Item> {
    let stream = Stream::new(&sources.file(file).text, file, 0);
    let mut items: Vec<Item> = Vec::new();
    let mut input: Cursor = stream.at(0);
    while input.kind() != Kind::End {
        if input.kind() == Kind::Semicolon {
            input = input.next();
            continue;
        }
        let (rest, kind): (Cursor, ItemKind) = whole_item(input).unwrap_or_else(|error| {
            let fault = Fault::of(error);
            let rest: Cursor = end_of_item(input);
            let names: Vec<Name> = input.up_to(rest.index).filter(is_name).map(Cursor::name).collect();
            (rest, ItemKind::Unparsed { names, reason: fault.explain(input, stream.at(fault.index)) })
        });
        let (after, closed) = skip(rest, Kind::Semicolon);
        items.push(Item { kind, span: input.span_to(rest), semicolon: closed.then(|| rest.span()) });
        input = after;
    }
    items
}

/// Parses the longest expression at the start of `text`. Its first byte lies at `offset` in `file`.
pub fn parse_expression_prefix(text: &str, file: FileId, offset: u32) -> Result<Expr, Diagnostic> {
    let stream = Stream::new(text, file, offset);
    operators::expression(stream.at(0)).map(|(_, expr)| expr).map_err(|error| {
        let fault = Fault::of(error);
        fault.explain(stream.at(0), stream.at(fault.index))
    })
}

fn whole_item(input: Cursor<'_>) -> cursor::Parsed<'_, ItemKind> {
    let (rest, kind) = items::item(input)?;
    match rest.kind() {
        Kind::Semicolon | Kind::End => Ok((rest, kind)),
        // The item is whole; the comment becomes the next one.
        Kind::UnclosedComment => Ok((rest, kind)),
        _ => rest.fail(Problem::Expected(END_OF_ITEM)),
    }
}

fn is_name(place: &Cursor<'_>) -> bool {
    matches!(place.kind(), Kind::Name | Kind::Backticked)
}

/// The next semicolon outside all brackets, or the end of the file.
fn end_of_item(mut input: Cursor<'_>) -> Cursor<'_> {
    let mut open: usize = 0;
    while input.kind() != Kind::End && (open > 0 || input.kind() != Kind::Semicolon) {
        open = (open + usize::from(input.kind().opens())).saturating_sub(usize::from(input.kind().closes()));
        input = input.next();
    }
    input
}
