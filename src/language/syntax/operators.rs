//! Prefix and infix operators, by precedence climbing. The levels are those of MiniZinc's own parser,
//! which differ from its specification: `++` groups from the left, and `intersect` is looser than `..`.
//! MiniZinc 2.6 has `intersect` on the level of `union`, so no pass may take a mix of the two apart.

use super::ast::{Argument, BinaryOp, Expr, ExprKind, Name, UnaryOp};
use super::atoms::{annotated, starts_expression};
use super::cursor::{Cursor, Parsed};
use super::fault::Problem;
use super::token::Kind;

/// From the loosest to the tightest. `Negation` and `Not` hold only prefix operators.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Whole,
    Equivalence,
    Implication,
    Disjunction,
    Conjunction,
    Comparison,
    Membership,
    Union,
    Intersection,
    Range,
    Sum,
    Product,
    Negation,
    Power,
    Not,
    Concatenation,
    Default,
    Backticks,
}

fn infix(input: Cursor<'_>) -> Option<(Level, BinaryOp)> {
    let weak = |op: BinaryOp| BinaryOp::Weak(Box::new(op));
    let half_open = |open_low: bool, open_high: bool| (Level::Range, BinaryOp::HalfOpenRange { open_low, open_high });
    Some(match input.kind() {
        Kind::Equivalent => (Level::Equivalence, BinaryOp::Equivalent),
        Kind::Implies => (Level::Implication, BinaryOp::Implies),
        Kind::ImpliedBy => (Level::Implication, BinaryOp::ImpliedBy),
        Kind::Or => (Level::Disjunction, BinaryOp::Or),
        Kind::Xor => (Level::Disjunction, BinaryOp::Xor),
        Kind::And => (Level::Conjunction, BinaryOp::And),
        Kind::Less => (Level::Comparison, BinaryOp::Less),
        Kind::Greater => (Level::Comparison, BinaryOp::Greater),
        Kind::LessEqual => (Level::Comparison, BinaryOp::LessEqual),
        Kind::GreaterEqual => (Level::Comparison, BinaryOp::GreaterEqual),
        Kind::Equal => (Level::Comparison, BinaryOp::Equal),
        Kind::NotEqual => (Level::Comparison, BinaryOp::NotEqual),
        Kind::WeakEqual => (Level::Comparison, weak(BinaryOp::Equal)),
        Kind::WeakNotEqual => (Level::Comparison, weak(BinaryOp::NotEqual)),
        Kind::In => (Level::Membership, BinaryOp::In),
        Kind::Subset => (Level::Membership, BinaryOp::Subset),
        Kind::Superset => (Level::Membership, BinaryOp::Superset),
        Kind::Union => (Level::Union, BinaryOp::Union),
        Kind::Diff => (Level::Union, BinaryOp::Diff),
        Kind::Symdiff => (Level::Union, BinaryOp::Symdiff),
        Kind::Intersect => (Level::Intersection, BinaryOp::Intersect),
        Kind::Range => (Level::Range, BinaryOp::Range),
        Kind::RangeOpenLow => half_open(true, false),
        Kind::RangeOpenHigh => half_open(false, true),
        Kind::RangeOpen => half_open(true, true),
        Kind::Plus => (Level::Sum, BinaryOp::Add),
        Kind::Minus => (Level::Sum, BinaryOp::Subtract),
        Kind::WeakPlus => (Level::Sum, weak(BinaryOp::Add)),
        Kind::WeakMinus => (Level::Sum, weak(BinaryOp::Subtract)),
        Kind::Times => (Level::Product, BinaryOp::Multiply),
        Kind::Divide => (Level::Product, BinaryOp::Divide),
        Kind::Div => (Level::Product, BinaryOp::Div),
        Kind::Mod => (Level::Product, BinaryOp::Mod),
        Kind::WeakTimes => (Level::Product, weak(BinaryOp::Multiply)),
        Kind::WeakDivide => (Level::Product, weak(BinaryOp::Divide)),
        Kind::WeakDiv => (Level::Product, weak(BinaryOp::Div)),
        Kind::Power => (Level::Power, BinaryOp::Power),
        // `Alias ++ record(…)` joins two types.
        Kind::Concat if matches!(input.next().kind(), Kind::Record | Kind::Tuple | Kind::Var | Kind::Par) => {
            return None;
        }
        Kind::Concat => (Level::Concatenation, BinaryOp::Concat),
        Kind::Default => (Level::Default, BinaryOp::Default),
        Kind::Backticked => (Level::Backticks, BinaryOp::Named(Box::new(input.name()))),
        _ => return None,
    })
}

pub fn expression(input: Cursor<'_>) -> Parsed<'_, Expr> {
    tighter_than(Level::Whole, input)
}

fn tighter_than(floor: Level, start: Cursor<'_>) -> Parsed<'_, Expr> {
    start.nested(|start| {
        let (mut input, mut left) = prefixed(start)?;
        while let Some((level, _)) = infix(input).filter(|(level, _)| *level > floor) {
            input.sink()?;
            let (rest, kind) = extend(left, level, input)?;
            (input, left) = (rest, Expr { kind, span: start.span_to(rest) });
        }
        Ok((input, left))
    })
}

/// Reads the operators of one level that follow `left`.
fn extend(left: Expr, level: Level, mut input: Cursor<'_>) -> Parsed<'_, ExprKind> {
    if level == Level::Range && !starts_expression(input.next().kind()) {
        return Ok((input.next(), ExprKind::OpenRange { low: Some(Box::new(left)), high: None }));
    }
    let mut rest: Vec<(BinaryOp, Expr)> = Vec::with_capacity(1);
    while let Some((_, op)) = infix(input).filter(|(found, _)| *found == level) {
        if !rest.is_empty() && matches!(level, Level::Comparison | Level::Membership | Level::Range) {
            return input.fail(Problem::Chained);
        }
        let (after, operand) = tighter_than(level, input.next())?;
        rest.push((op, operand));
        input = after;
    }
    Ok((input, ExprKind::Chain { first: Box::new(left), rest }))
}

fn prefixed(input: Cursor<'_>) -> Parsed<'_, Expr> {
    let unary = |op: UnaryOp, level: Level| {
        tighter_than(level, input.next()).map(|(rest, operand)| (rest, ExprKind::Unary(op, Box::new(operand))))
    };
    let (rest, kind) = match input.kind() {
        Kind::Not => unary(UnaryOp::Not, Level::Not)?,
        Kind::Minus => {
            tighter_than(Level::Negation, input.next()).map(|(rest, operand)| (rest, negation(input, operand)))?
        }
        Kind::Plus => unary(UnaryOp::Plus, Level::Negation)?,
        Kind::Range | Kind::RangeOpenLow | Kind::RangeOpenHigh | Kind::RangeOpen => open_range(input.next())?,
        _ => return annotated(input),
    };
    Ok((rest, Expr { kind, span: input.span_to(rest) }))
}

/// MiniZinc 2.6 reads `-a^b` as `(-a)^b`, and 2.9 as `-(a^b)`. So that no pass relies on either, it becomes
/// a call of `-^`, in which neither `-a` nor `a^b` is a subexpression.
fn negation(minus: Cursor<'_>, operand: Expr) -> ExprKind {
    let arguments: Vec<Argument> = match operand.kind {
        ExprKind::Chain { first, rest } if rest[0].0 == BinaryOp::Power => std::iter::once(*first)
            .chain(rest.into_iter().map(|(_, exponent)| exponent))
            .map(|value| Argument { name: None, value })
            .collect(),
        _ => return ExprKind::Unary(UnaryOp::Minus, Box::new(operand)),
    };
    ExprKind::Call { name: Box::new(Name { text: "-^".into(), span: minus.span() }), arguments }
}

fn open_range(input: Cursor<'_>) -> Parsed<'_, ExprKind> {
    if !starts_expression(input.kind()) {
        return Ok((input, ExprKind::OpenRange { low: None, high: None }));
    }
    let (rest, high) = tighter_than(Level::Range, input)?;
    Ok((rest, ExprKind::OpenRange { low: None, high: Some(Box::new(high)) }))
}
