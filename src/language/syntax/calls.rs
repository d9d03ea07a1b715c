//! Calls and generators. `f(i in S)` is read as a call, and becomes `f(i in S)(…)` if a `(` follows.

use nom::Parser;
use nom::sequence::terminated;

use super::ast::{Argument, BinaryOp, Expr, ExprKind, Generator, Name};
use super::cursor::{Cursor, Parsed, after, list, skip, token};
use super::fault::Problem;
use super::operators::expression;
use super::token::{Kind, name_of};
use crate::language::source::Span;

pub fn name_or_call(input: Cursor<'_>) -> Parsed<'_, ExprKind> {
    match input.next().kind() {
        Kind::OpenParen => call(input.name(), input.next(), true),
        Kind::Inverse if input.next().next().kind() == Kind::OpenParen => {
            call(inverse_name(input), input.next().next(), true)
        }
        _ => Ok((input.next(), ExprKind::Name(name_of(input.spelling()).into()))),
    }
}

/// `C^-1` and `C⁻¹` are both named `C⁻¹`.
pub fn inverse_name(input: Cursor<'_>) -> Name {
    Name { text: format!("{}⁻¹", name_of(input.spelling())).into(), span: input.span().to(input.next().span()) }
}

/// An argument, or a part of a generator.
struct Entry<'a> {
    start: Cursor<'a>,
    argument: Argument,
    filter: Option<Expr>,
}

fn entry(start: Cursor<'_>) -> Parsed<'_, Entry<'_>> {
    let (input, name): (Cursor, Option<Box<Name>>) = match (start.kind(), start.next().kind()) {
        (Kind::Name, Kind::Colon) => (start.next().next(), Some(Box::new(start.name()))),
        _ => (start, None),
    };
    let (input, value) = expression(input)?;
    let (rest, filter) = filter(input)?;
    Ok((rest, Entry { start, argument: Argument { name, value }, filter }))
}

fn filter(input: Cursor<'_>) -> Parsed<'_, Option<Expr>> {
    after(Kind::Where, expression).parse(input)
}

/// `open` is at the parenthesis.
pub fn call<'a>(name: Name, open: Cursor<'a>, may_have_body: bool) -> Parsed<'a, ExprKind> {
    let (input, entries) = list(entry, Kind::CloseParen)(open.next())?;
    if may_have_body && input.kind() == Kind::OpenParen && !entries.is_empty() {
        return generator_call(name, entries, input);
    }
    if entries.iter().any(|entry| entry.filter.is_some()) {
        return input.fail(Problem::Expected("a body in parentheses"));
    }
    let mut arguments: Vec<Argument> = Vec::with_capacity(entries.len());
    arguments.extend(entries.into_iter().map(|entry| entry.argument));
    Ok((input, ExprKind::Call { name: Box::new(name), arguments }))
}

fn generator_call<'a>(name: Name, entries: Vec<Entry<'a>>, open: Cursor<'a>) -> Parsed<'a, ExprKind> {
    let mut generators: Vec<Generator> = Vec::with_capacity(entries.len());
    let mut names: Vec<Name> = Vec::new();
    let mut first_span: Option<Span> = None;
    let count = entries.len();
    for (position, Entry { start, argument, filter }) in entries.into_iter().enumerate() {
        let Argument { name: None, mut value } = argument else { return start.fail(Problem::NotAGenerator) };
        let span = first_span.get_or_insert(value.span).to(filter.as_ref().unwrap_or(&value).span);
        if let Some(name) = bound_name(&value).filter(|_| filter.is_none() && position + 1 < count) {
            names.push(name);
            continue;
        }
        while let ExprKind::Paren(inner) = value.kind {
            value = *inner;
        }
        let ExprKind::Chain { first, mut rest } = value.kind else { return start.fail(Problem::NotAGenerator) };
        let (last, is_assignment, source) = match (bound_name(&first), rest.pop()) {
            (Some(last), Some((BinaryOp::In, source))) => (last, false, source),
            (Some(last), Some((BinaryOp::Equal, source))) if names.is_empty() => (last, true, source),
            _ => return start.fail(Problem::NotAGenerator),
        };
        names.reserve_exact(1);
        names.push(last);
        generators.push(Generator { names: std::mem::take(&mut names), is_assignment, source, filter, span });
        first_span = None;
    }
    let (rest, body) = terminated(expression, token(Kind::CloseParen, "`)`")).parse(open.next())?;
    Ok((rest, ExprKind::GeneratorCall { name: Box::new(name), generators: generators.into(), body: Box::new(body) }))
}

/// MiniZinc reads the generators of a call as expressions, so it takes `forall((i) in S)` and `forall((i in S))`.
fn bound_name(expr: &Expr) -> Option<Name> {
    let Expr { kind, span } = expr.unparen();
    match kind {
        ExprKind::Name(text) => Some(Name { text: text.clone(), span: *span }),
        ExprKind::Anonymous => Some(Name { text: "_".into(), span: *span }),
        _ => None,
    }
}

/// A generator of a comprehension.
pub fn generator(mut input: Cursor<'_>) -> Parsed<'_, Generator> {
    let mut names: Vec<Name> = Vec::with_capacity(1);
    let mut more = true;
    while more {
        if !matches!(input.kind(), Kind::Name | Kind::Underscore) {
            return input.fail(Problem::NotAGenerator);
        }
        names.push(input.name());
        (input, more) = skip(input.next(), Kind::Comma);
        more &= input.kind() != Kind::In;
    }
    let is_assignment: bool = input.kind() == Kind::Equal && names.len() == 1;
    if !is_assignment && input.kind() != Kind::In {
        return input.fail(Problem::Expected("`in`"));
    }
    let (rest, (source, filter)) = (expression, filter).parse(input.next())?;
    let span: Span = names[0].span.to(rest.previous().span());
    Ok((rest, Generator { names, is_assignment, source, filter, span }))
}
