//! What becomes of an item that cannot be parsed: where it ends, and whether it may be passed on unread.

use super::ast::{ItemKind, Name};
use super::cursor::Cursor;
use super::fault::{Fault, Problem};
use super::scan::{ANNOTATIONS, is_annotation};
use super::token::Kind;
use crate::diagnostic::{Diagnostic, Severity};

/// The item begins at `start`, and `fault` lies at `at`.
pub fn unparsed<'a>(start: Cursor<'a>, at: Cursor<'a>, fault: Fault) -> (Cursor<'a>, ItemKind) {
    let rest: Cursor = end_of_item(start);
    let is_name = |place: &Cursor<'_>| matches!(place.kind(), Kind::Name | Kind::Backticked);
    let names: Vec<Name> = start.up_to(rest.index).filter(is_name).map(Cursor::name).collect();
    let mut reason: Diagnostic = fault.explain(start, at);
    if fault.problem != Problem::TooDeep && !start.up_to(rest.index).any(is_needed) {
        reason.severity = Severity::Warning;
        reason.title.push_str("; the item is passed to MiniZinc as it is");
    }
    (rest, ItemKind::Unparsed { names, reason })
}

/// Whether the rewrite would be wrong if it passed over this token.
pub fn is_needed(place: Cursor<'_>) -> bool {
    match place.kind() {
        Kind::Include => true,
        // After a lost quote, what is code looks like a string.
        Kind::Text | Kind::UnclosedString | Kind::UnclosedComment => {
            let annotates = |after: &str| ANNOTATIONS.iter().any(|word| after.trim_start().starts_with(word));
            place.spelling().split("::").skip(1).any(annotates)
        }
        _ => is_annotation(place),
    }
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
