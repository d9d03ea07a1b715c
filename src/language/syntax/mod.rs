//! MiniZinc text to a tree with spans. It accepts a little more than MiniZinc does, and groups
//! operators as its latest release does. Call it inside [`with_deep_stack`].

pub mod ast;
mod atoms;
mod calls;
mod children;
mod collections;
mod cursor;
mod fault;
#[cfg(test)]
mod grouping_tests;
mod items;
mod lexer;
#[cfg(test)]
pub mod library_tests;
mod limits;
mod operators;
mod recovery;
mod scan;
mod token;
mod type_insts;

pub use limits::with_deep_stack;
pub use scan::{ends_in_open_comment, has_annotations, name_ranges, token_ranges};

use self::ast::{Expr, Item, ItemKind};
use self::cursor::{Cursor, Stream, skip};
use self::fault::{END_OF_ITEM, Fault, Problem};
use self::token::Kind;
use crate::language::diagnostic::Diagnostic;
use crate::language::source::{FileId, Sources};

/// Parses a whole file. An item that cannot be parsed becomes [`ItemKind::Unparsed`].
pub fn parse_file(sources: &Sources, file: FileId) -> Vec<Item> {
    let stream = Stream::new(&sources.file(file).text, file, 0);
    let mut items: Vec<Item> = Vec::new();
    let mut input = stream.at(0);
    while input.kind() != Kind::End {
        // MiniZinc, too, lets a block comment run to the end of the file.
        if input.kind() == Kind::Semicolon || input.kind() == Kind::UnclosedComment && !recovery::is_needed(input) {
            input = input.next();
            continue;
        }
        let (rest, kind) = whole_item(input).unwrap_or_else(|error| {
            let fault = Fault::of(error);
            recovery::unparsed(input, stream.at(fault.index), fault)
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
        Kind::Semicolon | Kind::End | Kind::UnclosedComment => Ok((rest, kind)),
        _ => rest.fail(Problem::Expected(END_OF_ITEM)),
    }
}
