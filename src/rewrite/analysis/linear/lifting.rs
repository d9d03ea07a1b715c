//! Moves what is not linear out of a comparison's terms, and around the comparison.
//!
//! `max(a, b) <= c` becomes `a <= c /\ b <= c`, and `x <= if y then a else b endif` a disjunction on `y`.

use super::{Row, Sense, System, Term};
use crate::language::source::Span;

/// Each `max`, `min` or `abs` that is lifted doubles a row. Those after this many stay in it.
const MOST_EXTREMES: usize = 3;

/// The system of `operands`, for each value that their cases give them.
pub fn cases<'a>(mut operands: Vec<Term<'a>>, make: &dyn Fn(&[Term<'a>]) -> System<'a>) -> System<'a> {
    let first = operands.iter().enumerate().find_map(|(at, operand)| Some((at, split(operand)?)));
    let Some((at, mut system)) = first else { return make(&operands) };
    system.fill(&mut |value| {
        operands[at] = value;
        cases(operands.clone(), make)
    });
    system
}

fn value(term: Term<'_>) -> System<'_> {
    System::Value(Box::new(term))
}

/// The first cases of a term, with the rest of the term in their values.
fn split<'a>(term: &Term<'a>) -> Option<System<'a>> {
    match term {
        Term::Cases { system, .. } => Some((**system).clone()),
        Term::If(condition, pair) if term.has_cases() => {
            Some(System::when(condition.clone(), value(pair[0].clone()), value(pair[1].clone())))
        }
        Term::Let(locals, inner) if term.has_cases() => Some(System::with(locals.clone(), value((**inner).clone()))),
        _ => {
            let (at, mut system) = term.parts().into_iter().enumerate().find_map(|(at, it)| Some((at, split(it)?)))?;
            system.fill(&mut |part| {
                let mut whole = term.clone();
                *whole.parts_mut()[at] = part;
                value(whole)
            });
            Some(system)
        }
    }
}

/// A comparison of terms that have no cases. A fixed side goes to the right.
pub fn row<'a>(left: Term<'a>, sense: Sense, right: Term<'a>, span: Span) -> System<'a> {
    match (left.is_fixed(), right.is_fixed()) {
        (true, true) => System::Fixed(Row { left, sense, right }.code()),
        (true, false) => extremes(Row { left: right, sense: sense.turned(), right: left }, MOST_EXTREMES, span),
        _ => extremes(Row { left, sense, right }, MOST_EXTREMES, span),
    }
}

fn extremes(row: Row<'_>, room: usize, span: Span) -> System<'_> {
    let is_small = row.sense != Sense::AtLeast;
    let found = find(&row.left, is_small).map(|it| (true, it)).or_else(|| Some((false, find(&row.right, !is_small)?)));
    let Some((is_left, (path, is_small))) = found.filter(|_| room > 0) else {
        return if row.left.is_fixed() && row.right.is_fixed() {
            System::Fixed(row.code())
        } else {
            System::Row(Box::new(row))
        };
    };
    if row.sense == Sense::Equal {
        return System::all(
            [Sense::AtMost, Sense::AtLeast].map(|sense| extremes(Row { sense, ..row.clone() }, room, span)),
        );
    }
    let mut row = row;
    let Term::Extreme(extreme) = reach(&mut row, is_left, &path).clone() else { unreachable!("the path leads to one") };
    let is_convex = extreme.is_max == is_small;
    let each = extreme.pieces.into_iter().map(|piece| {
        *reach(&mut row, is_left, &path) = piece.term;
        let system = extremes(row.clone(), room - 1, span);
        if is_convex {
            System::forall(piece.generators, system)
        } else {
            System::exists(piece.generators, system, span)
        }
    });
    if is_convex { System::all(each) } else { System::any(each, span) }
}

fn reach<'r, 'a>(row: &'r mut Row<'a>, is_left: bool, path: &[usize]) -> &'r mut Term<'a> {
    let side = if is_left { &mut row.left } else { &mut row.right };
    path.iter().rev().fold(side, |term, at| term.parts_mut().swap_remove(*at))
}

/// The first extreme whose sign the text shows: its path from the inside out, and whether the row wants it small.
fn find(term: &Term<'_>, is_small: bool) -> Option<(Vec<usize>, bool)> {
    let inside = |at: usize, part: &Term<'_>, is_small: bool| {
        find(part, is_small).map(|(path, is_small)| ([path, vec![at]].concat(), is_small))
    };
    match term {
        Term::Extreme(_) if !term.is_fixed() => Some((Vec::new(), is_small)),
        Term::Add(terms) => terms.iter().enumerate().find_map(|(at, part)| inside(at, part, is_small)),
        Term::Negative(inner) => inside(0, inner, !is_small),
        Term::Product(pair) if pair[0].code().is_positive_number() => inside(1, &pair[1], is_small),
        _ => None,
    }
}
