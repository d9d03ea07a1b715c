//! Why parsing stopped, and the message for it.

use nom::error::{ErrorKind, ParseError};

use super::cursor::Cursor;
use super::limits::MAX_DEPTH;
use super::token::Kind;
use crate::language::diagnostic::{Diagnostic, did_you_mean};
use crate::language::source::Span;

#[derive(Clone, Copy, Debug)]
pub struct Fault {
    /// The token that does not fit.
    pub index: usize,
    pub problem: Problem,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Problem {
    Expected(&'static str),
    /// `a < b < c`
    Chained,
    NotAGenerator,
    /// One of the rewrite's annotations, on a field of a record type.
    OnField,
    TooDeep,
}

impl ParseError<Cursor<'_>> for Fault {
    fn from_error_kind(input: Cursor<'_>, _: ErrorKind) -> Self {
        Fault { index: input.index, problem: Problem::Expected("something else") }
    }

    fn append(_: Cursor<'_>, _: ErrorKind, other: Self) -> Self {
        other
    }
}

pub const END_OF_ITEM: &str = "`;`";
const ITEM_WORDS: [&str; 12] = [
    "constraint",
    "include",
    "solve",
    "output",
    "predicate",
    "function",
    "annotation",
    "enum",
    "array",
    "var",
    "set",
    "int",
];

impl Fault {
    pub fn of(error: nom::Err<Fault>) -> Fault {
        match error {
            nom::Err::Error(fault) | nom::Err::Failure(fault) => fault,
            nom::Err::Incomplete(_) => unreachable!("all tokens are read before parsing starts"),
        }
    }

    /// `start` is where the item or expression began, and `at` is the token that does not fit.
    pub fn explain(self, start: Cursor<'_>, at: Cursor<'_>) -> Diagnostic {
        let opening = |length: u32| Span { end: at.span().start + length, ..at.span() };
        match (self.problem, at.kind()) {
            (Problem::TooDeep, _) => Diagnostic::error(format!("this is nested more than {MAX_DEPTH} levels deep"))
                .at(at.span(), "the limit is reached here")
                .help("name some of the inner parts, or use `forall`, `sum` or `elseif`"),
            (_, Kind::UnclosedString) => Diagnostic::error("this string is not closed")
                .at(at.span(), "no `\"` before the end of the line")
                .help("a string stays on one line: close it with `\"`, and join lines with `++`"),
            (_, Kind::UnclosedComment) => Diagnostic::error("this comment is not closed")
                .at(opening(2), "it runs to the end of the file")
                .help("close it with `*/`; `/**/` does not close itself, so write `/* */`"),
            (_, Kind::Stray) => stray(at),
            (Problem::Chained, _) => Diagnostic::error(format!("`{}` cannot be chained", at.spelling()))
                .at(at.span(), "a second operator of the same precedence")
                .help("add parentheses, or write `a < b /\\ b < c` for `a < b < c`"),
            (Problem::NotAGenerator, _) => Diagnostic::error("expected a generator")
                .at(at.span(), "")
                .help("write `i in S`, `i, j in S where i < j` or `k = e`"),
            (Problem::OnField, _) => Diagnostic::error(format!("`{}` cannot stand on a record's field", at.spelling()))
                .at(at.span(), "")
                .help("declare a top-level variable that equals the field, and annotate that"),
            (Problem::Expected(what), _) => expected(what, start, at),
        }
    }
}

fn stray(at: Cursor<'_>) -> Diagnostic {
    let character: char = at.spelling().chars().next().unwrap_or_default();
    let help: &str = match character {
        '&' => "\"and\" is written `/\\`",
        '!' => "write `not` or `!=`",
        '#' => "a comment starts with `%`",
        '\\' => "\"or\" is written `\\/`, and the difference of two sets `diff`",
        '\'' => "close the quoted name with `'` on the same line",
        '“' | '”' | '„' | '‘' | '’' => "write plain quotes: `\"` round a string, `'` round a name",
        '−' | '–' | '—' => "write a plain `-`",
        _ if character.is_whitespace() => "write a plain space",
        _ => "remove it, or put it in a string or a comment",
    };
    let shown = match character.is_ascii_graphic() {
        true => format!("`{character}`"),
        false => format!("U+{:04X}", character as u32),
    };
    Diagnostic::error(format!("unexpected character {shown}")).at(at.span(), "").help(help)
}

fn expected(what: &'static str, start: Cursor<'_>, at: Cursor<'_>) -> Diagnostic {
    let found = match at.kind() {
        Kind::End => "nothing more".to_owned(),
        Kind::Text | Kind::StringStart => "a string".to_owned(),
        Kind::StringMiddle | Kind::StringEnd => "`)`".to_owned(),
        _ => format!("`{}`", at.spelling().chars().take(40).collect::<String>()),
    };
    let error = Diagnostic::error(format!("expected {what}, found {found}"));
    let is_word = at.spelling().starts_with(|c: char| c.is_ascii_alphabetic());
    if let Some((place, word)) = misspelt_keyword(what, start, at) {
        let error = error.at(at.span(), "").help(format!("did you mean `{word}`?"));
        return if place == at.span() { error } else { error.at(place, "read as a type") };
    }
    if what == END_OF_ITEM && at.kind().closes() {
        return error.at(at.span(), "this closes nothing").help("remove it, or add the bracket that it should close");
    }
    if what == END_OF_ITEM {
        return error
            .at(at.span(), "")
            .at(at.previous().span(), "the item could end here")
            .help("end each item with `;`, and put an operator between two expressions");
    }
    let error = error.at(at.span(), "");
    if what == "a name" && is_word {
        return error.help(format!("{found} is a reserved word: choose another name, or write `'{}'`", at.spelling()));
    }
    match (what, innermost_open(start, at)) {
        ("`endif`", _) => error.help("each `if` needs its own `endif`; `elseif`, in one word, needs none"),
        ("`:`", _) => error.help("a declaration reads `var 1..9: x;`, and a constraint starts with `constraint`"),
        (_, Some(open)) if what.contains([')', ']', '}']) => {
            error.at(open, "opened here").help(format!("write {what}"))
        }
        _ => error.help(format!("write {what} here")),
    }
}

/// A name that is close to a keyword that could stand there, and that keyword.
pub fn misspelt_keyword(what: &'static str, start: Cursor<'_>, at: Cursor<'_>) -> Option<(Span, &'static str)> {
    let (name, keywords): (Cursor, Vec<&'static str>) = match what {
        "`:`" => (start, ITEM_WORDS.into()),
        _ => (at, what.split('`').skip(1).step_by(2).filter(|word| word.len() > 2).collect()),
    };
    Some((name.span(), did_you_mean(name.spelling(), keywords).filter(|_| name.kind() == Kind::Name)?))
}

fn innermost_open(start: Cursor<'_>, at: Cursor<'_>) -> Option<Span> {
    let mut open: Vec<Span> = Vec::new();
    for place in start.up_to(at.index) {
        if place.kind().opens() {
            open.push(place.span());
        } else if place.kind().closes() {
            open.pop();
        }
    }
    open.pop()
}
