//! MiniZinc's types, such as `array[1..n] of var opt Day`.

use nom::Parser;
use nom::sequence::{preceded, separated_pair, terminated};

use super::ast::{Name, TypeInst, TypeKind};
use super::atoms::{annotations, starts_expression};
use super::cursor::{Cursor, Parsed, after, list, name, skip, token};
use super::fault::Problem;
use super::operators::expression;
use super::scan::is_annotation;
use super::token::Kind;

pub fn type_inst(start: Cursor<'_>) -> Parsed<'_, TypeInst> {
    let (mut input, first) = start.nested(qualified)?;
    if input.kind() != Kind::Concat {
        return Ok((input, first));
    }
    let (var, opt) = (first.var, first.opt);
    let mut parts = vec![first];
    while input.kind() == Kind::Concat {
        let (rest, part) = input.next().nested(qualified)?;
        parts.push(part);
        input = rest;
    }
    Ok((input, TypeInst { kind: TypeKind::Merge(parts), var, opt, span: start.span_to(input) }))
}

fn qualified(start: Cursor<'_>) -> Parsed<'_, TypeInst> {
    let (input, var) = skip(start, Kind::Var);
    let (input, opt) = skip(if var { input } else { skip(input, Kind::Par).0 }, Kind::Opt);
    let (rest, kind) = unqualified(input)?;
    Ok((rest, TypeInst { kind, var, opt, span: start.span_to(rest) }))
}

fn unqualified(input: Cursor<'_>) -> Parsed<'_, TypeKind> {
    let next = input.next();
    let open = || token(Kind::OpenParen, "`(`");
    match input.kind() {
        Kind::Bool => Ok((next, TypeKind::Bool)),
        Kind::Int => Ok((next, TypeKind::Int)),
        Kind::Float => Ok((next, TypeKind::Float)),
        Kind::String => Ok((next, TypeKind::String)),
        Kind::Ann => Ok((next, TypeKind::Ann)),
        Kind::Any => Ok((skip(next, Kind::TypeVariable).0, TypeKind::Inferred)),
        Kind::TypeVariable | Kind::Underscore => Ok((next, TypeKind::Inferred)),
        Kind::Set => set(next),
        Kind::Array => array(next),
        Kind::List => {
            let index = TypeInst { kind: TypeKind::Int, var: false, opt: false, span: input.span() };
            element(next).map(|(rest, element)| (rest, TypeKind::Array { indices: vec![index], element }))
        }
        Kind::Tuple => preceded(open(), list(type_inst, Kind::CloseParen)).map(TypeKind::Tuple).parse(next),
        Kind::Record => preceded(open(), list(field, Kind::CloseParen)).map(TypeKind::Record).parse(next),
        kind if starts_expression(kind)
            || matches!(kind, Kind::Range | Kind::RangeOpenLow | Kind::RangeOpenHigh | Kind::RangeOpen) =>
        {
            expression.map(|domain| TypeKind::Domain(Box::new(domain))).parse(input)
        }
        _ => input.fail(Problem::Expected("a type")),
    }
}

fn element(input: Cursor<'_>) -> Parsed<'_, Box<TypeInst>> {
    preceded(token(Kind::Of, "`of`"), type_inst).map(Box::new).parse(input)
}

fn set(input: Cursor<'_>) -> Parsed<'_, TypeKind> {
    let cardinality = after(Kind::OpenParen, terminated(expression, token(Kind::CloseParen, "`)`")).map(Box::new));
    (cardinality, element).map(|(cardinality, element)| TypeKind::Set { element, cardinality }).parse(input)
}

fn array(input: Cursor<'_>) -> Parsed<'_, TypeKind> {
    let (input, _) = token(Kind::OpenBracket, "`[`")(input)?;
    if input.kind() == Kind::CloseBracket {
        return input.fail(Problem::Expected("an index set"));
    }
    (list(type_inst, Kind::CloseBracket), element)
        .map(|(indices, element)| TypeKind::Array { indices, element })
        .parse(input)
}

/// MiniZinc ignores a field's annotations. One that the rewrite acts on must not be lost with them.
fn field(input: Cursor<'_>) -> Parsed<'_, (Name, TypeInst)> {
    let (input, (ty, name)) = separated_pair(type_inst, token(Kind::Colon, "`:`"), name).parse(input)?;
    let (rest, _) = annotations(input)?;
    match input.up_to(rest.index).find(|place| is_annotation(*place)) {
        Some(place) => place.fail(Problem::OnField),
        None => Ok((rest, (name, ty))),
    }
}
