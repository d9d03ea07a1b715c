//! One item, without its semicolon.

use nom::Parser;
use nom::sequence::{preceded, terminated};

use super::ast::*;
use super::atoms::{annotations, leading_annotations};
use super::calls::inverse_name;
use super::cursor::{Cursor, Parsed, after, list, name, token};
use super::fault::Problem;
use super::lexer::string_value;
use super::operators::expression;
use super::token::Kind;
use super::type_insts::type_inst;

pub fn item(input: Cursor<'_>) -> Parsed<'_, ItemKind> {
    let next = input.next();
    match input.kind() {
        Kind::Include => token(Kind::Text, "a file name in double quotes")
            .map(|file_span| ItemKind::Include { file: string_value(next.spelling()), file_span })
            .parse(next),
        Kind::Constraint => constraint.map(ItemKind::Constraint).parse(next),
        Kind::Solve => (annotations, goal)
            .map(|(annotations, goal)| ItemKind::Solve(Solve { keyword: input.span(), annotations, goal }))
            .parse(next),
        Kind::Output => (leading_annotations, expression)
            .map(|(annotations, value)| ItemKind::Output { annotations, value })
            .parse(next),
        Kind::Enum => (name, annotations, definition)
            .map(|(name, annotations, cases)| ItemKind::Enum { name, annotations, cases })
            .parse(next),
        Kind::Type => (name, annotations, preceded(token(Kind::Equal, "`=`"), type_inst))
            .map(|(name, annotations, ty)| ItemKind::Alias { name, annotations, ty })
            .parse(next),
        Kind::Predicate => function(FunctionKind::Predicate, next),
        Kind::Test => function(FunctionKind::Test, next),
        Kind::Annotation => function(FunctionKind::Annotation, next),
        Kind::Function => {
            let (input, returns) = type_and_colon(next)?;
            function(FunctionKind::Function { returns }, input)
        }
        Kind::Name if next.kind() == Kind::Equal => {
            expression.map(|value| ItemKind::Assignment { name: input.name(), value }).parse(next.next())
        }
        _ => {
            let (input, ty) = type_and_colon(input)?;
            match input.next().kind() {
                // The word `function` may be left out.
                Kind::OpenParen => function(FunctionKind::Function { returns: ty }, input),
                _ => declared(ty, input).map(|(rest, declaration)| (rest, ItemKind::Declaration(declaration))),
            }
        }
    }
}

/// What follows the word `constraint`.
pub fn constraint(input: Cursor<'_>) -> Parsed<'_, Constraint> {
    (leading_annotations, expression).map(|(annotations, expr)| Constraint { annotations, expr }).parse(input)
}

pub fn declaration(input: Cursor<'_>) -> Parsed<'_, Declaration> {
    let (input, ty) = type_and_colon(input)?;
    declared(ty, input)
}

fn type_and_colon(input: Cursor<'_>) -> Parsed<'_, TypeInst> {
    terminated(type_inst, token(Kind::Colon, "`:`")).parse(input)
}

fn declared(ty: TypeInst, input: Cursor<'_>) -> Parsed<'_, Declaration> {
    let (rest, (name, annotations, value)) = (name, annotations, definition).parse(input)?;
    Ok((rest, Declaration { ty, name, annotations, value }))
}

fn definition(input: Cursor<'_>) -> Parsed<'_, Option<Expr>> {
    after(Kind::Equal, expression).parse(input)
}

fn goal(input: Cursor<'_>) -> Parsed<'_, Goal> {
    match input.kind() {
        Kind::Satisfy => Ok((input.next(), Goal::Satisfy)),
        Kind::Minimize => expression.map(Goal::Minimize).parse(input.next()),
        Kind::Maximize => expression.map(Goal::Maximize).parse(input.next()),
        _ => input.fail(Problem::Expected("`satisfy`, `minimize` or `maximize`")),
    }
}

/// From the name on.
fn function(kind: FunctionKind, input: Cursor<'_>) -> Parsed<'_, ItemKind> {
    let (input, name) = match (input.kind(), input.next().kind()) {
        (Kind::Name, Kind::Inverse) => (input.next().next(), inverse_name(input)),
        _ => name(input)?,
    };
    let (mut input, parameters) = after(Kind::OpenParen, list(parameter, Kind::CloseParen)).parse(input)?;
    let mut parameters: Vec<Parameter> = parameters.unwrap_or_default();
    if input.kind() == Kind::Ann {
        let (rest, (ty, captured)) = (type_and_colon, super::cursor::name).parse(input)?;
        parameters.push(Parameter { ty, name: Some(captured), annotations: Vec::new(), default: None });
        input = rest;
    }
    let (rest, (annotations, body)) = (annotations, definition).parse(input)?;
    Ok((rest, ItemKind::Function(Box::new(Function { kind, name, parameters, annotations, body }))))
}

fn parameter(input: Cursor<'_>) -> Parsed<'_, Parameter> {
    let anonymous = token(Kind::Underscore, "a name").map(|_| None);
    (type_inst, after(Kind::Colon, name.map(Some).or(anonymous)), annotations, definition)
        .map(|(ty, name, annotations, default)| Parameter { ty, name: name.flatten(), annotations, default })
        .parse(input)
}
