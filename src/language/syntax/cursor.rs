//! The parsers' input, a place in a list of tokens, and the combinators that they share.
//! Every parser decides by the next few tokens and never goes back, so parsing takes linear time.

use std::cell::{Cell, OnceCell};

use nom::combinator::{cut, opt};
use nom::sequence::preceded;
use nom::{IResult, Parser};

use super::ast::Name;
use super::fault::{Fault, Problem};
use super::lexer::tokenize;
use super::limits::MAX_DEPTH;
use super::token::{Kind, Token, name_of};
use crate::language::source::{FileId, Span};

pub type Parsed<'a, T> = IResult<Cursor<'a>, T, Fault>;

pub struct Stream<'a> {
    text: &'a str,
    tokens: Vec<Token>,
    file: FileId,
    /// Where `text` starts in `file`.
    offset: u32,
    /// The level of the node being parsed, and that of its deepest descendant so far.
    depth: Cell<u32>,
    deepest: Cell<u32>,
    all_brackets_pair: OnceCell<bool>,
}

impl<'a> Stream<'a> {
    pub fn new(text: &'a str, file: FileId, offset: u32) -> Self {
        Self {
            text,
            tokens: tokenize(text),
            file,
            offset,
            depth: Cell::new(0),
            deepest: Cell::new(0),
            all_brackets_pair: OnceCell::new(),
        }
    }

    pub fn at(&self, index: usize) -> Cursor<'_> {
        Cursor { stream: self, index: index.min(self.tokens.len() - 1) }
    }
}

#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    stream: &'a Stream<'a>,
    pub index: usize,
}

impl<'a> Cursor<'a> {
    pub fn kind(self) -> Kind {
        self.stream.tokens[self.index].kind
    }

    /// One token on. The end of the text repeats for ever.
    pub fn next(self) -> Self {
        self.stream.at(self.index + 1)
    }

    pub fn previous(self) -> Self {
        self.stream.at(self.index.saturating_sub(1))
    }

    /// Each place from this one up to, and without, the token numbered `end`.
    pub fn up_to(self, end: usize) -> impl Iterator<Item = Self> {
        (self.index..end).map(move |index| self.stream.at(index))
    }

    pub fn spelling(self) -> &'a str {
        let token = self.stream.tokens[self.index];
        &self.stream.text[token.start as usize..token.end as usize]
    }

    pub fn span(self) -> Span {
        let Token { start, end, .. } = self.stream.tokens[self.index];
        Span { file: self.stream.file, start: self.stream.offset + start, end: self.stream.offset + end }
    }

    /// The tokens read between this place and `rest`.
    pub fn span_to(self, rest: Self) -> Span {
        self.span().to(rest.previous().span())
    }

    pub fn name(self) -> Name {
        Name { text: name_of(self.spelling()).into(), span: self.span() }
    }

    /// Whether the whole text closes each bracket that it opens, whatever their shapes.
    pub fn all_brackets_pair(self) -> bool {
        let step = |open: usize, token: &Token| -> Option<usize> {
            (open + usize::from(token.kind.opens())).checked_sub(usize::from(token.kind.closes()))
        };
        *self.stream.all_brackets_pair.get_or_init(|| self.stream.tokens.iter().try_fold(0, step) == Some(0))
    }

    pub fn fail<T>(self, problem: Problem) -> Result<T, nom::Err<Fault>> {
        Err(nom::Err::Failure(Fault { index: self.index, problem }))
    }

    /// Runs `parser` one level further down the tree.
    pub fn nested<T>(self, parser: impl FnOnce(Self) -> Parsed<'a, T>) -> Parsed<'a, T> {
        let Stream { depth, deepest, .. } = self.stream;
        if depth.get() >= MAX_DEPTH {
            return self.fail(Problem::TooDeep);
        }
        depth.set(depth.get() + 1);
        let outside = deepest.replace(depth.get());
        let result = parser(self);
        depth.set(depth.get() - 1);
        deepest.set(deepest.get().max(outside));
        result
    }

    /// Records that all that was read at this level becomes the child of a new node, as `a` does in `a[i]`.
    pub fn sink(self) -> Result<(), nom::Err<Fault>> {
        let deepest = &self.stream.deepest;
        deepest.set(deepest.get() + 1);
        if deepest.get() > MAX_DEPTH { self.fail(Problem::TooDeep) } else { Ok(()) }
    }
}

/// One token of this kind. `what` says what was expected if it is not there.
pub fn token<'a>(kind: Kind, what: &'static str) -> impl Fn(Cursor<'a>) -> Parsed<'a, Span> {
    move |input| match input.kind() == kind {
        true => Ok((input.next(), input.span())),
        false => Err(nom::Err::Error(Fault { index: input.index, problem: Problem::Expected(what) })),
    }
}

/// Reads a token of this kind if there is one, and says whether there was.
pub fn skip(input: Cursor<'_>, kind: Kind) -> (Cursor<'_>, bool) {
    if input.kind() == kind { (input.next(), true) } else { (input, false) }
}

pub fn name(input: Cursor<'_>) -> Parsed<'_, Name> {
    token(Kind::Name, "a name").map(|_| input.name()).parse(input)
}

/// If the next token is `marker`, `parser` must follow it.
pub fn after<'a, T>(
    marker: Kind,
    parser: impl Parser<Cursor<'a>, Output = T, Error = Fault>,
) -> impl Parser<Cursor<'a>, Output = Option<T>, Error = Fault> {
    opt(preceded(token(marker, ""), cut(parser)))
}

/// Elements separated by commas, up to and with `close`. A last comma is allowed.
pub fn list<'a, T>(
    mut element: impl FnMut(Cursor<'a>) -> Parsed<'a, T>,
    close: Kind,
) -> impl FnMut(Cursor<'a>) -> Parsed<'a, Vec<T>> {
    move |mut input| {
        let mut elements: Vec<T> = Vec::with_capacity(usize::from(input.kind() != close));
        while input.kind() != close {
            let (rest, found) = element(input)?;
            elements.push(found);
            input = separator(rest, close)?;
        }
        elements.shrink_to_fit();
        Ok((input.next(), elements))
    }
}

/// What follows an element of a list: reads a comma, or stops before `close`.
pub fn separator(input: Cursor<'_>, close: Kind) -> Result<Cursor<'_>, nom::Err<Fault>> {
    match input.kind() {
        Kind::Comma => Ok(input.next()),
        kind if kind == close => Ok(input),
        _ => input.fail(Problem::Expected(match close {
            Kind::CloseParen => "`,` or `)`",
            Kind::CloseBracket => "`,` or `]`",
            _ => "`,` or `}`",
        })),
    }
}
