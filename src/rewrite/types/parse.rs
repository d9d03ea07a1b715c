//! The text of a `semtype` string to a [`SemType`].

use nom::branch::alt;
use nom::bytes::complete::take_while1;
use nom::character::complete::{alpha1, char, multispace0};
use nom::combinator::{opt, peek};
use nom::sequence::preceded;
use nom::{IResult, Parser};

use crate::language::diagnostic::{Diagnostic, did_you_mean};
use crate::language::source::{FileId, Sources, Span};
use crate::language::syntax::{self, ast::Expr, ast::ExprKind};

/// Longer than any type a person would write; it bounds the work of splitting clauses.
const MAX_LENGTH: usize = 10_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keyword {
    Which,
    HowMany,
    WhichSet,
    Whether,
    Count,
    HowMuch,
    Successor,
    Predecessor,
    When,
    LowerMult,
    UpperMult,
}

const KEYWORDS: [(&str, Keyword); 11] = [
    ("which", Keyword::Which),
    ("howmany", Keyword::HowMany),
    ("whichset", Keyword::WhichSet),
    ("whether", Keyword::Whether),
    ("count", Keyword::Count),
    ("howmuch", Keyword::HowMuch),
    ("successor", Keyword::Successor),
    ("predecessor", Keyword::Predecessor),
    ("when", Keyword::When),
    ("lowermult", Keyword::LowerMult),
    ("uppermult", Keyword::UpperMult),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClauseKind {
    Else,
    Weight,
    Lasting,
    Subset,
    /// Its expression is the name of a term.
    Interchangeable,
    /// It has no expression, and an empty one stands in.
    Partial,
}

const CLAUSES: [(&str, ClauseKind); 6] = [
    ("else", ClauseKind::Else),
    ("weight", ClauseKind::Weight),
    ("lasting", ClauseKind::Lasting),
    ("subset", ClauseKind::Subset),
    ("interchangeable", ClauseKind::Interchangeable),
    ("partial", ClauseKind::Partial),
];

fn lookup<T: Copy>(table: &[(&str, T)], word: &str) -> Option<T> {
    table.iter().find(|(name, _)| name.eq_ignore_ascii_case(word)).map(|(_, found)| *found)
}

fn spelling<T: PartialEq>(table: &[(&'static str, T)], wanted: &T) -> &'static str {
    table.iter().find(|(_, found)| found == wanted).map_or("", |(name, _)| name)
}

impl Keyword {
    pub fn name(self) -> &'static str {
        spelling(&KEYWORDS, &self)
    }
}

impl ClauseKind {
    pub fn name(self) -> &'static str {
        spelling(&CLAUSES, &self)
    }

    /// Those that take it; none if all do.
    pub fn keywords(self) -> &'static [Keyword] {
        match self {
            ClauseKind::Else => &[Keyword::Which, Keyword::HowMany, Keyword::Successor, Keyword::Predecessor],
            ClauseKind::Weight => &[Keyword::Count],
            ClauseKind::Lasting | ClauseKind::Subset => &[Keyword::When],
            ClauseKind::Interchangeable => &[],
            ClauseKind::Partial => &[Keyword::Successor, Keyword::Predecessor],
        }
    }
}

#[derive(Clone, Debug)]
pub struct Word {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Term {
    pub label: Word,
    pub index: Option<Word>,
}

#[derive(Clone, Debug)]
pub struct Clause {
    pub kind: ClauseKind,
    /// Its spans lie in a file of their own, which holds the string without its escapes.
    pub expr: Expr,
    /// The whole clause, in the user's file.
    pub span: Span,
}

/// A type as it is written: `keyword words predicate(terms) clauses`.
#[derive(Clone, Debug)]
pub struct SemType {
    pub keyword: Keyword,
    pub keyword_span: Span,
    pub words: Vec<Word>,
    pub predicate: Word,
    pub terms: Vec<Term>,
    pub clauses: Vec<Clause>,
    /// The inside of the string.
    pub span: Span,
}

impl SemType {
    pub fn clause(&self, kind: ClauseKind) -> Option<&Clause> {
        self.clauses.iter().find(|clause| clause.kind == kind)
    }

    pub fn labels(&self) -> impl Iterator<Item = &str> {
        self.terms.iter().map(|term| term.label.text.as_str())
    }

    /// Whether the first word after the keyword is `word`, in any case.
    pub fn starts_with(&self, word: &str) -> bool {
        self.words.first().is_some_and(|first| first.text.eq_ignore_ascii_case(word))
    }
}

/// A string's value, and for each of its bytes the place in the user's file.
struct Text {
    value: String,
    offsets: Vec<u32>,
    file: FileId,
}

impl Text {
    fn unescape(literal: Span, sources: &Sources) -> Text {
        let inside = Span { start: literal.start + 1, end: literal.end - 1, ..literal };
        let mut text = Text { value: String::new(), offsets: Vec::new(), file: literal.file };
        let mut characters = sources.text(inside).char_indices();
        while let Some((at, mut character)) = characters.next() {
            if character == '\\' {
                match characters.clone().next() {
                    Some((_, escaped @ ('\\' | '"' | '\''))) => character = escaped,
                    Some((_, 'n' | 't')) => character = ' ',
                    _ => {
                        text.push('\\', inside.start + at as u32);
                        continue;
                    }
                }
                characters.next();
            }
            text.push(if character.is_whitespace() { ' ' } else { character }, inside.start + at as u32);
        }
        text.offsets.push(inside.end);
        text
    }

    fn push(&mut self, character: char, offset: u32) {
        self.value.push(character);
        self.offsets.resize(self.value.len(), offset);
    }

    /// Where `rest`, a tail of the value, starts.
    fn position(&self, rest: &str) -> usize {
        self.value.len() - rest.len()
    }

    fn span(&self, start: usize, end: usize) -> Span {
        let offset = |at: usize| self.offsets[at.min(self.value.len())];
        Span { file: self.file, start: offset(start), end: offset(end) }
    }

    /// The word that ends where `rest` starts.
    fn word(&self, text: &str, rest: &str) -> Word {
        Word { text: text.to_owned(), span: self.span(self.position(rest) - text.len(), self.position(rest)) }
    }

    fn expected(&self, what: &str, rest: &str) -> Diagnostic {
        let rest = rest.trim_start();
        let length = word(rest).map_or(rest.chars().next().map_or(0, char::len_utf8), |(_, found)| found.len());
        let start = self.position(rest);
        Diagnostic::error("cannot read this type")
            .at(self.span(start, start + length), format!("expected {what}"))
            .help("a type looks like `which number assign(row, column)`")
    }
}

fn word(input: &str) -> IResult<&str, &str> {
    preceded(multispace0, take_while1(|c: char| !c.is_whitespace() && !c.is_control() && !"(),".contains(c)))
        .parse(input)
}

fn symbol<'a>(wanted: char) -> impl Parser<&'a str, Output = char, Error = nom::error::Error<&'a str>> {
    preceded(multispace0, char(wanted))
}

/// Reads the string literal at `literal`. Its clauses are parsed from a file added to `sources`.
pub fn parse(literal: Span, sources: &mut Sources) -> Result<SemType, Diagnostic> {
    let text = Text::unescape(literal, sources);
    let span = text.span(0, text.value.len());
    if text.value.len() > MAX_LENGTH {
        return Err(Diagnostic::error(format!("this type is longer than {MAX_LENGTH} bytes"))
            .at(text.span(0, 0), "it starts here")
            .help("give the expression in its clause a name in the model, and use the name"));
    }
    let (rest, first) = word(&text.value).map_err(|_| text.expected("a keyword, such as `which`", &text.value))?;
    let keyword_word = text.word(first, rest);
    let keyword = lookup(&KEYWORDS, first).ok_or_else(|| unknown("keyword", &keyword_word, &KEYWORDS))?;
    let (rest, mut words) = head(&text, keyword, rest);
    let predicate = words.pop().ok_or_else(|| text.expected("the name of a predicate", rest))?;
    let (rest, terms) = terms(&text, rest)?;
    let clauses = clauses(&text, rest, sources)?;
    Ok(SemType { keyword, keyword_span: keyword_word.span, words, predicate, terms, clauses, span })
}

fn unknown<T>(what: &str, found: &Word, table: &[(&str, T)]) -> Diagnostic {
    let names = table.iter().map(|(name, _)| *name);
    let help: String = match did_you_mean(&found.text, names.clone()) {
        Some(near) => format!("did you mean `{near}`?"),
        None => format!("the {what}s are {}", names.collect::<Vec<&str>>().join(", ")),
    };
    Diagnostic::error(format!("unknown {what} `{}`", found.text)).at(found.span, format!("not a {what}")).help(help)
}

/// The words up to the terms or the first clause. `weight` and the like may also be labels.
fn head<'t>(text: &Text, keyword: Keyword, mut rest: &'t str) -> (&'t str, Vec<Word>) {
    let mut words: Vec<Word> = Vec::new();
    while let Ok((after, found)) = word(rest) {
        let starts_clause: bool =
            lookup(&CLAUSES, found).filter(|kind| *kind != ClauseKind::Partial).is_some_and(|kind| {
                let has_terms = symbol('(').parse(after).is_ok();
                let can_be_predicate =
                    kind != ClauseKind::Else && (words.len() < 2 || !kind.keywords().contains(&keyword));
                !(words.is_empty() || after.trim().is_empty() || has_terms && can_be_predicate)
            });
        if starts_clause {
            break;
        }
        words.reserve_exact(1);
        words.push(text.word(found, after));
        rest = after;
    }
    (rest, words)
}

fn terms<'t>(text: &Text, rest: &'t str) -> Result<(&'t str, Vec<Term>), Diagnostic> {
    let mut terms: Vec<Term> = Vec::new();
    let Ok((mut rest, _)) = symbol('(').parse(rest) else { return Ok((rest, terms)) };
    if let Ok((after, _)) = symbol(')').parse(rest) {
        return Ok((after, terms));
    }
    loop {
        let (after_label, label) = word(rest).map_err(|_| text.expected("a term", rest))?;
        let (after, index) = opt(word).parse(after_label).unwrap_or((after_label, None));
        terms.reserve_exact(1);
        terms.push(Term { label: text.word(label, after_label), index: index.map(|index| text.word(index, after)) });
        match alt((symbol(','), symbol(')'))).parse(after) {
            Ok((next, ',')) => rest = next,
            Ok((next, _)) => return Ok((next, terms)),
            Err(_) => return Err(text.expected("`,` or `)`", after)),
        }
    }
}

fn clauses<'t>(text: &'t Text, mut rest: &'t str, sources: &mut Sources) -> Result<Vec<Clause>, Diagnostic> {
    let mut clauses: Vec<Clause> = Vec::new();
    if rest.trim().is_empty() {
        return Ok(clauses);
    }
    let file: FileId = sources.add(sources.file(text.file).name.clone(), None, text.value.clone());
    while !rest.trim().is_empty() {
        let name = preceded((multispace0, peek(word)), alpha1).parse(rest);
        let (after, name) = name.map_err(|_| text.expected("a clause, or the end of the type", rest))?;
        let name = text.word(name, after);
        let kind = lookup(&CLAUSES, &name.text).ok_or_else(|| unknown("clause", &name, &CLAUSES))?;
        let names_a_term = kind == ClauseKind::Interchangeable;
        let end = text.position(after) as u32;
        let expr = match kind {
            ClauseKind::Interchangeable => term_name(text, after, file)?,
            ClauseKind::Partial => Expr { kind: ExprKind::Bool(true), span: Span { file, start: end, end } },
            _ => clause_expression(text, after, file)?,
        };
        let span = name.span.to(text.span(0, expr.span.end as usize));
        if let Some(earlier) = clauses.iter().find(|clause| clause.kind == kind && !names_a_term) {
            return Err(Diagnostic::error(format!("this type has two `{}` clauses", kind.name()))
                .at(span, "the second")
                .at(earlier.span, "the first")
                .help("remove one"));
        }
        rest = text.value.get(expr.span.end as usize..).unwrap_or("");
        clauses.reserve_exact(1);
        clauses.push(Clause { kind, expr, span });
    }
    Ok(clauses)
}

/// A term's name may be any word, also one that MiniZinc reserves.
fn term_name(text: &Text, rest: &str, file: FileId) -> Result<Expr, Diagnostic> {
    let (after, name) = word(rest).map_err(|_| text.expected("a term", rest))?;
    let end = text.position(after) as u32;
    Ok(Expr { kind: ExprKind::Name(name.into()), span: Span { file, start: end - name.len() as u32, end } })
}

/// `subset` is also an operator, so an expression ends at the first one that it can end at.
fn clause_expression(text: &Text, rest: &str, file: FileId) -> Result<Expr, Diagnostic> {
    let start = text.position(rest);
    let is_name = |c: char| c.is_alphanumeric() || c == '_';
    let lower = rest.to_ascii_lowercase();
    let cuts = lower.match_indices("subset").map(|(at, _)| at);
    let cuts = cuts.filter(|&at| !rest[..at].ends_with(is_name) && !rest[at + "subset".len()..].starts_with(is_name));
    let parse_to = |end: usize| syntax::parse_expression_prefix(&rest[..end], file, start as u32);
    cuts.filter_map(|end| parse_to(end).ok()).next().map_or_else(|| parse_to(rest.len()), Ok).map_err(|mut fault| {
        for (span, _) in &mut fault.labels {
            *span = text.span(span.start as usize, span.end as usize);
        }
        fault.help.get_or_insert_with(|| "a clause is a word and a MiniZinc expression, such as `else 0`".to_owned());
        fault
    })
}
