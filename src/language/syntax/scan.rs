//! Questions about a text that its tokens answer, without a tree.

use std::ops::Range;

use super::cursor::{Cursor, Stream};
use super::lexer::tokenize;
use super::token::{Kind, name_of};
use crate::language::source::FileId;

/// The annotations that the rewrite acts on.
pub(super) const ANNOTATIONS: [&str; 5] = ["semtype", "relax", "relax_each", "choice", "branch"];

/// All of `text` but spaces and comments, in order.
pub fn token_ranges(text: &str) -> Vec<Range<usize>> {
    let tokens = tokenize(text).into_iter().filter(|token| !matches!(token.kind, Kind::End | Kind::UnclosedComment));
    tokens.map(|token| token.start as usize..token.end as usize).collect()
}

/// The identifiers of `text`, with their quotes if they have any.
pub fn name_ranges(text: &str) -> impl Iterator<Item = Range<usize>> {
    let names = tokenize(text).into_iter().filter(|token| token.kind == Kind::Name);
    names.map(|token| token.start as usize..token.end as usize)
}

pub fn ends_in_open_comment(text: &str) -> bool {
    text.contains("/*") && tokenize(text).iter().rev().take(2).any(|token| token.kind == Kind::UnclosedComment)
}

pub fn has_annotations(text: &str) -> bool {
    let stream = Stream::new(text, FileId(0), 0);
    stream.at(0).up_to(stream.at(usize::MAX).index).any(is_annotation)
}

/// Whether this is the name of one of [`ANNOTATIONS`], used as one.
pub(super) fn is_annotation(place: Cursor<'_>) -> bool {
    if place.kind() != Kind::Name || !ANNOTATIONS.contains(&name_of(place.spelling())) {
        return false;
    }
    let mut before = place.previous();
    while before.kind() == Kind::OpenParen && before.index > 0 {
        before = before.previous();
    }
    // A type after one colon, or none, is a slip that must not pass unseen.
    before.kind() == Kind::Colons || place.spelling() == "semtype" && place.next().kind() == Kind::OpenParen
}
