//! What becomes of an item that cannot be parsed: where it ends, and whether it may be passed on unread.

use super::ast::{ItemKind, Name};
use super::cursor::Cursor;
use super::fault::{END_OF_ITEM, Fault, Problem, misspelt_keyword};
use super::scan::{ANNOTATIONS, is_annotation};
use super::token::Kind;
use crate::language::diagnostic::Severity;

/// The item begins at `start`, and `fault` lies at `at`.
pub fn unparsed<'a>(start: Cursor<'a>, at: Cursor<'a>, fault: Fault) -> (Cursor<'a>, ItemKind) {
    let (rest, is_balanced) = end_of_item(start);
    let is_name = |place: &Cursor<'_>| matches!(place.kind(), Kind::Name | Kind::Backticked);
    let names: Vec<Name> = start.up_to(rest.index).filter(is_name).map(Cursor::name).collect();
    let mut reason = fault.explain(start, at);
    if is_balanced && may_be_later_syntax(fault, start, at) && !start.up_to(rest.index).any(is_needed) {
        reason.severity = Severity::Warning;
        reason.title.push_str("; the item is passed to MiniZinc as it is");
    }
    (rest, ItemKind::Unparsed { names, reason: Box::new(reason) })
}

/// False for the slips that no later MiniZinc will take: a lost semicolon, operand or `endif`, or a misspelt keyword.
fn may_be_later_syntax(fault: Fault, start: Cursor<'_>, at: Cursor<'_>) -> bool {
    let is_cut_short = matches!(at.kind(), Kind::Semicolon | Kind::End) || at.kind().closes();
    match fault.problem {
        Problem::TooDeep | Problem::OnField => false,
        Problem::Expected(END_OF_ITEM) => !starts_item(at.kind()),
        Problem::Expected("an expression" | "`endif`") => !is_cut_short,
        Problem::Expected(what) => misspelt_keyword(what, start, at).is_none(),
        Problem::Chained | Problem::NotAGenerator => true,
    }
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

/// The semicolon that ends the item, or the end of the file, and whether the item's brackets and quotes pair up.
fn end_of_item(mut input: Cursor<'_>) -> (Cursor<'_>, bool) {
    let mut awaited: Vec<Kind> = Vec::new();
    let mut is_balanced = true;
    loop {
        match (input.kind(), awaited.last()) {
            (Kind::End, _) | (Kind::Semicolon, None) => break,
            (Kind::Semicolon, _) if input.all_brackets_pair() => {}
            // A bracket that is left open must not hide the faults of the items after it.
            (Kind::Semicolon, Some(Kind::CloseBrace)) if is_top_level_only(input.next().kind()) => break,
            (Kind::Semicolon, Some(Kind::CloseBrace)) => {}
            (Kind::Semicolon, Some(_)) if starts_item(input.next().kind()) => break,
            (Kind::OpenParen, _) => awaited.push(Kind::CloseParen),
            (Kind::OpenBracket | Kind::OpenMatrix, _) => awaited.push(Kind::CloseBracket),
            (Kind::OpenBrace, _) => awaited.push(Kind::CloseBrace),
            (Kind::StringStart, _) => awaited.push(Kind::StringEnd),
            (Kind::CloseMatrix, _) => is_balanced &= awaited.pop() == Some(Kind::CloseBracket),
            (kind, _) if kind.closes() => is_balanced &= awaited.pop() == Some(kind),
            (Kind::UnclosedString, _) => is_balanced = false,
            _ => {}
        }
        input = input.next();
    }
    (input, is_balanced && awaited.is_empty())
}

fn is_top_level_only(kind: Kind) -> bool {
    matches!(kind, Kind::Include | Kind::Solve | Kind::Output | Kind::Predicate | Kind::Function | Kind::Enum)
}

fn starts_item(kind: Kind) -> bool {
    is_top_level_only(kind)
        || matches!(kind, Kind::Constraint | Kind::Var | Kind::Array | Kind::Set | Kind::Int | Kind::Float | Kind::Bool)
}
