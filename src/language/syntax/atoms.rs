//! Operands: literals, names, `if` and `let`, with the indices, fields and annotations that follow them.

use nom::Parser;
use nom::sequence::{preceded, separated_pair, terminated};

use super::ast::{Annotation, Argument, Expr, ExprKind, LetItem, Name};
use super::calls::{call, name_or_call};
use super::collections::{array, matrix, parenthesized, set};
use super::cursor::{Cursor, Parsed, after, list, token};
use super::fault::Problem;
use super::items::{constraint, declaration};
use super::operators::expression;
use super::token::Kind;

#[rustfmt::skip]
pub fn starts_expression(kind: Kind) -> bool {
    kind.opens() || matches!(
        kind,
        Kind::Name | Kind::Integer | Kind::Real | Kind::Text | Kind::True | Kind::False | Kind::Infinity | Kind::Absent
            | Kind::Underscore | Kind::If | Kind::Let | Kind::Not | Kind::Minus | Kind::Plus
    )
}

/// `::` binds tighter than any operator: in `a = b :: domain` it annotates `b`.
pub fn annotated(start: Cursor<'_>) -> Parsed<'_, Expr> {
    let (input, expr) = accessed(start)?;
    if input.kind() != Kind::Colons {
        return Ok((input, expr));
    }
    input.sink()?;
    let (rest, annotations) = annotations(input)?;
    Ok((rest, Expr { kind: ExprKind::Annotated { expr: Box::new(expr), annotations }, span: start.span_to(rest) }))
}

pub fn annotations(input: Cursor<'_>) -> Parsed<'_, Vec<Annotation>> {
    annotations_of(input, accessed)
}

/// Those of `constraint :: "name" (…)` and `output :: "section" […]`, where the bracket starts what follows.
pub fn leading_annotations(input: Cursor<'_>) -> Parsed<'_, Vec<Annotation>> {
    annotations_of(input, |input| match (input.kind(), input.next().kind()) {
        (Kind::Name, Kind::OpenParen) => {
            let (rest, kind) = call(input.name(), input.next(), false)?;
            Ok((rest, Expr { kind, span: input.span_to(rest) }))
        }
        _ => atom(input),
    })
}

fn annotations_of<'a>(mut input: Cursor<'a>, body: fn(Cursor<'a>) -> Parsed<'a, Expr>) -> Parsed<'a, Vec<Annotation>> {
    let mut found: Vec<Annotation> = Vec::new();
    while input.kind() == Kind::Colons {
        let first = input.next();
        let (rest, expr): (Cursor, Expr) = match first.kind() {
            Kind::Output => (first.next(), Expr { kind: ExprKind::Name("output".into()), span: first.span() }),
            kind if starts_expression(kind) => first.nested(body)?,
            _ => return first.fail(Problem::Expected("an annotation")),
        };
        found.reserve_exact(usize::from(found.is_empty()));
        found.push(Annotation { expr, span: input.span_to(rest) });
        input = rest;
    }
    found.shrink_to_fit();
    Ok((input, found))
}

fn accessed(start: Cursor<'_>) -> Parsed<'_, Expr> {
    let (mut input, mut expr) = atom(start)?;
    while matches!(input.kind(), Kind::OpenBracket | Kind::Dot | Kind::Inverse) {
        input.sink()?;
        let (rest, kind) = match input.kind() {
            Kind::Inverse => (input.next(), reciprocal(expr, input)),
            _ => access(Box::new(expr), input)?,
        };
        (input, expr) = (rest, Expr { kind, span: start.span_to(rest) });
    }
    Ok((input, expr))
}

/// `^-1` is one token, and binds tighter than `^`.
fn reciprocal(value: Expr, operator: Cursor<'_>) -> ExprKind {
    let name = Box::new(Name { text: "⁻¹".into(), span: operator.span() });
    ExprKind::Call { name, arguments: vec![Argument { name: None, value }] }
}

fn access(base: Box<Expr>, input: Cursor<'_>) -> Parsed<'_, ExprKind> {
    let inside = input.next();
    match (input.kind(), inside.kind()) {
        (Kind::Dot, Kind::Name | Kind::Integer) => {
            Ok((inside.next(), ExprKind::Field { base, field: Box::new(inside.name()) }))
        }
        (Kind::Dot, _) => inside.fail(Problem::Expected("a field's name or number")),
        (_, Kind::CloseBracket) => inside.fail(Problem::Expected("an index")),
        _ => {
            let (rest, indices) = list(expression, Kind::CloseBracket)(inside)?;
            Ok((rest, ExprKind::Access { array: base, indices }))
        }
    }
}

fn atom(input: Cursor<'_>) -> Parsed<'_, Expr> {
    let next = input.next();
    let parsed: Parsed<ExprKind> = match input.kind() {
        Kind::Integer => Ok((next, ExprKind::Int)),
        Kind::Real => Ok((next, ExprKind::Float)),
        Kind::True | Kind::False => Ok((next, ExprKind::Bool(input.kind() == Kind::True))),
        Kind::Infinity => Ok((next, ExprKind::Infinity)),
        Kind::Absent => Ok((next, ExprKind::Absent)),
        Kind::Text => Ok((next, ExprKind::String(Vec::new()))),
        Kind::Underscore if next.kind() == Kind::OpenParen => {
            call(Name { text: "_".into(), span: input.span() }, next, false)
        }
        Kind::Underscore => Ok((next, ExprKind::Anonymous)),
        Kind::Name => name_or_call(input),
        Kind::StringStart => interpolations(next),
        Kind::OpenParen => parenthesized(next),
        Kind::OpenBracket => array(next),
        Kind::OpenMatrix => matrix(next),
        Kind::OpenBrace => set(next),
        Kind::If => conditional(input),
        Kind::Let => let_in(next),
        _ => input.fail(Problem::Expected("an expression")),
    };
    parsed.map(|(rest, kind)| (rest, Expr { kind, span: input.span_to(rest) }))
}

fn interpolations(mut input: Cursor<'_>) -> Parsed<'_, ExprKind> {
    let mut parts: Vec<Expr> = Vec::new();
    loop {
        let (rest, part) = expression(input)?;
        parts.push(part);
        match rest.kind() {
            Kind::StringEnd => return Ok((rest.next(), ExprKind::String(parts))),
            Kind::StringMiddle | Kind::Comma => input = rest.next(),
            _ => return rest.fail(Problem::Expected("`)`")),
        }
    }
}

fn conditional(mut input: Cursor<'_>) -> Parsed<'_, ExprKind> {
    let mut branches: Vec<(Expr, Expr)> = Vec::with_capacity(1);
    while branches.is_empty() || input.kind() == Kind::Elseif {
        let (rest, branch) = separated_pair(expression, token(Kind::Then, "`then`"), expression).parse(input.next())?;
        branches.push(branch);
        input = rest;
    }
    let (rest, otherwise) = terminated(after(Kind::Else, expression), token(Kind::Endif, "`endif`")).parse(input)?;
    Ok((rest, ExprKind::If { branches, otherwise: otherwise.map(Box::new) }))
}

/// The body reaches as far to the right as it can.
fn let_in(input: Cursor<'_>) -> Parsed<'_, ExprKind> {
    let (mut input, _) = token(Kind::OpenBrace, "`{`")(input)?;
    let mut items: Vec<LetItem> = Vec::new();
    while input.kind() != Kind::CloseBrace {
        let (rest, item) = input.nested(let_item)?;
        items.push(item);
        input = match rest.kind() {
            Kind::Semicolon | Kind::Comma => rest.next(),
            Kind::CloseBrace => rest,
            _ => return rest.fail(Problem::Expected("`;` or `}`")),
        };
    }
    let (rest, body) = preceded(token(Kind::In, "`in`"), expression).parse(input.next())?;
    Ok((rest, ExprKind::Let { items, body: Box::new(body) }))
}

fn let_item(input: Cursor<'_>) -> Parsed<'_, LetItem> {
    match input.kind() {
        Kind::Constraint => constraint.map(LetItem::Constraint).parse(input.next()),
        _ => declaration.map(LetItem::Declaration).parse(input),
    }
}
