//! Text to tokens, without spaces and comments. It never fails: a fault is a token of its own.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_until, take_while};
use nom::character::complete::{char, digit1, hex_digit0, hex_digit1, oct_digit1, one_of, satisfy};
use nom::combinator::{not, opt, recognize, value};
use nom::sequence::delimited;
use nom::{IResult, Parser};

use super::token::{Kind, Token};

type Lexed<'a, T> = IResult<&'a str, T, ()>;

/// The last token is always [`Kind::End`].
pub fn tokenize(text: &str) -> Vec<Token> {
    let mut tokens: Vec<Token> = Vec::new();
    // For each `\(` that is open, the number of parentheses open inside it.
    let mut interpolations: Vec<u32> = Vec::new();
    let offset = |rest: &str| (text.len() - rest.len()) as u32;
    let mut input: &str = skip_blanks(text);
    while let Some(first) = input.chars().next() {
        let after_dot: bool = tokens.last().is_some_and(|token| token.kind == Kind::Dot);
        let (rest, kind): (&str, Kind) = match first {
            '"' => string_part(&input[1..], Kind::Text, Kind::StringStart),
            ')' if interpolations.last() == Some(&0) => {
                interpolations.pop();
                string_part(&input[1..], Kind::StringEnd, Kind::StringMiddle)
            }
            _ => token(input, first, after_dot).unwrap_or((&input[first.len_utf8()..], Kind::Stray)),
        };
        match (kind, interpolations.last_mut()) {
            (Kind::StringStart | Kind::StringMiddle, _) => interpolations.push(0),
            (Kind::OpenParen, Some(open)) => *open += 1,
            (Kind::CloseParen, Some(open)) => *open -= 1,
            (Kind::UnclosedString, _) => interpolations.clear(),
            _ => {}
        }
        tokens.push(Token { kind, start: offset(input), end: offset(rest) });
        input = skip_blanks(rest);
    }
    let end: u32 = tokens.last().map_or(0, |token| token.end);
    tokens.push(Token { kind: Kind::End, start: end, end });
    tokens
}

fn skip_blanks(mut input: &str) -> &str {
    loop {
        input = input.trim_ascii_start();
        let comment: Lexed<&str> = match input.as_bytes() {
            [b'%', ..] => take_till(|c| c == '\n')(input),
            // `/**` and `/***` open documentation comments, so `/**/` is not closed.
            [b'/', b'*', ..] => {
                delimited(alt((tag("/***"), tag("/**"), tag("/*"))), take_until("*/"), tag("*/")).parse(input)
            }
            _ => return input,
        };
        match comment {
            Ok((rest, _)) => input = rest,
            Err(_) => return input,
        }
    }
}

fn token(input: &str, first: char, after_dot: bool) -> Lexed<'_, Kind> {
    match first {
        // `t.1.2` holds two fields and no float.
        '0'..='9' if after_dot => value(Kind::Integer, digit1).parse(input),
        '0'..='9' => number(input),
        // A field may have a keyword's name.
        'a'..='z' | 'A'..='Z' if after_dot => value(Kind::Name, word).parse(input),
        'a'..='z' | 'A'..='Z' | '_' => word.map(Kind::of_word).parse(input),
        '\'' => value(Kind::Name, (char('\''), take_till(|c| "'\n\r".contains(c)), char('\''))).parse(input),
        '`' => value(Kind::Backticked, (char('`'), word, char('`'))).parse(input),
        '$' => value(Kind::TypeVariable, (char('$'), opt(char('$')), word)).parse(input),
        '/' if input.starts_with("/*") => Ok(("", Kind::UnclosedComment)),
        '^' => alt((value(Kind::Inverse, (tag("^-1"), not(alt((digit1, fraction, exponent))))), symbol)).parse(input),
        _ if first.is_alphabetic() => value(Kind::Name, word).parse(input),
        _ => symbol(input),
    }
}

fn symbol(input: &str) -> Lexed<'_, Kind> {
    Kind::symbols(input.as_bytes()[0])
        .iter()
        .find_map(|(spelling, kind)| Some((input.strip_prefix(spelling)?, *kind)))
        .ok_or(nom::Err::Error(()))
}

fn word(input: &str) -> Lexed<'_, &str> {
    let start = satisfy(|c| c.is_alphabetic() || c == '_');
    recognize((start, take_while(|c: char| c.is_alphabetic() || c.is_ascii_digit() || c == '_'))).parse(input)
}

fn number(input: &str) -> Lexed<'_, Kind> {
    let (rest, _) = digit1(input)?;
    if !rest.starts_with(['.', 'e', 'E', 'x', 'X', 'o']) {
        return Ok((rest, Kind::Integer));
    }
    let hex = || (char('0'), one_of("xX"));
    let binary_exponent = (one_of("pP"), opt(one_of("+-")), digit1);
    alt((
        value(Kind::Real, (hex(), hex_digit0, opt((char('.'), hex_digit0)), binary_exponent)),
        value(Kind::Integer, (hex(), hex_digit1)),
        value(Kind::Integer, (tag("0o"), oct_digit1)),
        value(Kind::Real, (digit1, fraction, opt(exponent))),
        value(Kind::Real, (digit1, exponent)),
        value(Kind::Integer, digit1),
    ))
    .parse(input)
}

fn fraction(input: &str) -> Lexed<'_, &str> {
    recognize((char('.'), digit1)).parse(input)
}

fn exponent(input: &str) -> Lexed<'_, &str> {
    recognize((one_of("eE"), opt(one_of("+-")), digit1)).parse(input)
}

/// Reads up to the closing quote, which gives `closed`, or to the next `\(`, which gives `interrupted`.
fn string_part(input: &str, closed: Kind, interrupted: Kind) -> (&str, Kind) {
    let mut at: usize = 0;
    loop {
        match input.as_bytes()[at..] {
            [b'"', ..] => return (&input[at + 1..], closed),
            [b'\\', b'(', ..] => return (&input[at + 2..], interrupted),
            [b'\\', b'\\' | b'"', ..] => at += 2,
            [] | [b'\n' | b'\r', ..] => return (&input[at..], Kind::UnclosedString),
            _ => at += 1,
        }
    }
}

/// The value of a [`Kind::Text`] token.
pub fn string_value(literal: &str) -> String {
    let code = |input, radix: u32, most: usize| -> Lexed<'_, u8> {
        nom::bytes::complete::take_while_m_n(1, most, |c: char| c.is_digit(radix))
            .map_opt(|digits| u8::from_str_radix(digits, radix).ok())
            .parse(input)
    };
    let mut bytes: Vec<u8> = Vec::new();
    let mut input: &str = &literal[1..literal.len() - 1];
    while let Some((plain, escape)) = input.split_once('\\') {
        bytes.extend(plain.bytes());
        let (rest, byte): (&str, u8) = alt((
            value(b'\n', char('n')),
            value(b'\t', char('t')),
            one_of("\\\"'").map(|c| c as u8),
            nom::sequence::preceded(char('x'), |input| code(input, 16, 2)),
            |input| code(input, 8, 3),
        ))
        .parse(escape)
        .unwrap_or((escape, b'\\'));
        bytes.push(byte);
        input = rest;
    }
    bytes.extend(input.bytes());
    String::from_utf8_lossy(&bytes).into_owned()
}
