//! Arrays, sets, tuples, records and comprehensions. Each parser starts after the opening bracket.

use nom::Parser;
use nom::sequence::separated_pair;

use super::ast::{Comprehension, Expr, ExprKind, Name};
use super::calls::generator;
use super::cursor::{Cursor, Parsed, list, name, separator, token};
use super::fault::Problem;
use super::operators::expression;
use super::token::Kind;

pub fn parenthesized(input: Cursor<'_>) -> Parsed<'_, ExprKind> {
    if input.kind() == Kind::Name && input.next().kind() == Kind::Colon {
        return list(field, Kind::CloseParen).map(ExprKind::Record).parse(input);
    }
    let (input, first) = expression(input)?;
    match input.kind() {
        Kind::CloseParen => Ok((input.next(), ExprKind::Paren(Box::new(first)))),
        Kind::Comma => elements(first, input, Kind::CloseParen).map(|(rest, all)| (rest, ExprKind::Tuple(all))),
        _ => input.fail(Problem::Expected("`)`")),
    }
}

fn field(input: Cursor<'_>) -> Parsed<'_, (Name, Expr)> {
    separated_pair(name, token(Kind::Colon, "`:`"), expression).parse(input)
}

/// `first` and the rest of its list.
fn elements(first: Expr, input: Cursor<'_>, close: Kind) -> Parsed<'_, Vec<Expr>> {
    let (rest, mut all) = list(expression, close)(separator(input, close)?)?;
    all.reserve_exact(1);
    all.insert(0, first);
    Ok((rest, all))
}

pub fn set(input: Cursor<'_>) -> Parsed<'_, ExprKind> {
    if input.kind() == Kind::CloseBrace {
        return Ok((input.next(), ExprKind::Set(Vec::new())));
    }
    let (input, first) = expression(input)?;
    match input.kind() {
        Kind::Bar => comprehension(None, first, input.next(), Kind::CloseBrace),
        _ => elements(first, input, Kind::CloseBrace).map(|(rest, all)| (rest, ExprKind::Set(all))),
    }
}

pub fn array(mut input: Cursor<'_>) -> Parsed<'_, ExprKind> {
    let (mut indices, mut values): (Vec<Expr>, Vec<Expr>) = Default::default();
    while input.kind() != Kind::CloseBracket {
        let (mut rest, mut value) = expression(input)?;
        if rest.kind() == Kind::Colon {
            indices.push(value);
            (rest, value) = expression(rest.next())?;
        }
        if rest.kind() == Kind::Bar && values.is_empty() {
            return comprehension(indices.pop(), value, rest.next(), Kind::CloseBracket);
        }
        values.push(value);
        input = separator(rest, Kind::CloseBracket)?;
    }
    Ok((input.next(), ExprKind::Array { indices: indices.into(), values: values.into() }))
}

fn comprehension(index: Option<Expr>, body: Expr, input: Cursor<'_>, close: Kind) -> Parsed<'_, ExprKind> {
    if input.kind() == close {
        return input.fail(Problem::NotAGenerator);
    }
    let (rest, generators) = list(generator, close)(input)?;
    let is_set = close == Kind::CloseBrace;
    Ok((rest, ExprKind::Comprehension(Box::new(Comprehension { is_set, index, body, generators }))))
}

/// The shape is left for MiniZinc to check.
pub fn matrix(mut input: Cursor<'_>) -> Parsed<'_, ExprKind> {
    let (mut indices, mut values): (Vec<Expr>, Vec<Expr>) = Default::default();
    loop {
        input = match input.kind() {
            Kind::CloseMatrix => {
                return Ok((input.next(), ExprKind::Matrix { indices: indices.into(), values: values.into() }));
            }
            Kind::Bar | Kind::Comma => input.next(),
            _ => {
                let (rest, cell) = expression(input)?;
                match rest.kind() {
                    Kind::Colon => indices.push(cell),
                    Kind::Comma | Kind::Bar | Kind::CloseMatrix => values.push(cell),
                    _ => return rest.fail(Problem::Expected("`,`, `|` or `|]`")),
                }
                if rest.kind() == Kind::Colon { rest.next() } else { rest }
            }
        };
    }
}
