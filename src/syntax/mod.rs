//! MiniZinc text to a tree with spans.

pub mod ast;
mod children;

use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Sources, Span};

/// Parses a whole file. An item that cannot be parsed becomes [`ast::ItemKind::Unparsed`].
pub fn parse_file(_sources: &Sources, _file: FileId) -> Vec<ast::Item> {
    Vec::new()
}

/// Parses the longest expression at the start of `text`. Its first byte lies at `offset` in `file`.
pub fn parse_expression_prefix(_text: &str, file: FileId, offset: u32) -> Result<ast::Expr, Diagnostic> {
    Err(Diagnostic::error("expected an expression").at(Span { file, start: offset, end: offset }, ""))
}
