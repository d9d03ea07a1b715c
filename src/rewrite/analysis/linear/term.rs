//! A linear expression. Its coefficients are code, since they come from the data.

use std::rc::Rc;

use super::{Line, System};
use crate::language::syntax::ast::Expr;
use crate::rewrite::analysis::{Base, Element, Globals, Shape};
use crate::rewrite::code::{self, Code, Generator, Local, Op, Sort};

#[derive(Clone, Debug)]
pub enum Term<'a> {
    Fixed {
        code: Code,
        is_float: bool,
        /// Whether the text shows that it is not `infinity`.
        is_finite: bool,
    },
    Variable(Box<Leaf<'a>>),
    Add(Vec<Term<'a>>),
    Negative(Box<Term<'a>>),
    /// The first is fixed.
    Product(Box<[Term<'a>; 2]>),
    /// The second is fixed.
    Quotient(Box<[Term<'a>; 2]>),
    Sum(Vec<Generator>, Box<Term<'a>>),
    /// On a condition on parameters.
    If(Code, Box<[Term<'a>; 2]>),
    Let(Vec<Local>, Box<Term<'a>>),
    Extreme(Box<Extreme<'a>>),
    /// Its value is that of the [`System::Value`] that is reached. It is partial if the system may be false.
    Cases {
        system: Box<System<'a>>,
        is_partial: bool,
    },
}

/// A variable, or an expression that MiniZinc makes one of.
#[derive(Clone, Debug)]
pub struct Leaf<'a> {
    pub code: Code,
    pub is_float: bool,
    pub element: Element<'a>,
    pub bounds: Bounds<'a>,
    /// If it is an element of a one-to-one array.
    pub line: Option<Rc<Line>>,
}

/// What the text says of a variable's bounds.
#[derive(Clone, Copy, Debug)]
pub enum Bounds<'a> {
    /// The largest absolute value.
    Known(f64),
    /// A set that the data decide, at the top level.
    Declared(&'a Expr),
    /// Only constraints can give it any.
    Open,
}

/// `max`, `min` or `abs`.
#[derive(Clone, Debug)]
pub struct Extreme<'a> {
    pub is_max: bool,
    pub pieces: Vec<Piece<'a>>,
    pub whole: Leaf<'a>,
}

/// Some elements of a list: one for each tuple of the generators.
#[derive(Clone, Debug)]
pub struct Piece<'a> {
    pub generators: Vec<Generator>,
    pub term: Term<'a>,
}

impl<'a> Bounds<'a> {
    /// For a declaration that uses top-level names only.
    pub fn of(shape: &Shape<'a>, globals: &Globals<'a>) -> Self {
        match globals.finite_domain(shape) {
            _ if shape.base == Base::Bool => Bounds::Known(1.0),
            Some(domain) if globals.enum_of(domain).is_some() => Bounds::Known(1.0),
            Some(domain) => globals.magnitude(domain).map_or(Bounds::Declared(domain), Bounds::Known),
            None => Bounds::Open,
        }
    }
}

impl<'a> Term<'a> {
    pub fn int(value: usize) -> Self {
        Term::Fixed { code: code::int(value), is_float: false, is_finite: true }
    }

    pub fn negated(self) -> Self {
        if let Term::Negative(inner) = self { *inner } else { Term::Negative(Box::new(self)) }
    }

    pub fn minus(self, other: Self) -> Self {
        Term::Add(vec![self, other.negated()])
    }

    /// Its direct parts, but for those of its cases.
    pub(super) fn parts(&self) -> Vec<&Term<'a>> {
        match self {
            Term::Fixed { .. } | Term::Variable(_) | Term::Cases { .. } => Vec::new(),
            Term::Add(terms) => terms.iter().collect(),
            Term::Product(pair) | Term::Quotient(pair) | Term::If(_, pair) => pair.iter().collect(),
            Term::Negative(inner) | Term::Sum(_, inner) | Term::Let(_, inner) => vec![inner],
            Term::Extreme(extreme) => extreme.pieces.iter().map(|piece| &piece.term).collect(),
        }
    }

    pub(super) fn parts_mut(&mut self) -> Vec<&mut Term<'a>> {
        match self {
            Term::Fixed { .. } | Term::Variable(_) | Term::Cases { .. } => Vec::new(),
            Term::Add(terms) => terms.iter_mut().collect(),
            Term::Product(pair) | Term::Quotient(pair) | Term::If(_, pair) => pair.iter_mut().collect(),
            Term::Negative(inner) | Term::Sum(_, inner) | Term::Let(_, inner) => vec![inner],
            Term::Extreme(extreme) => extreme.pieces.iter_mut().map(|piece| &mut piece.term).collect(),
        }
    }

    pub fn any(&self, holds: &dyn Fn(&Term<'a>) -> bool) -> bool {
        holds(self) || self.parts().into_iter().any(|part| part.any(holds))
    }

    pub fn leaves(&self) -> Vec<&Leaf<'a>> {
        match self {
            Term::Variable(leaf) => vec![leaf],
            _ => self.parts().into_iter().flat_map(Term::leaves).collect(),
        }
    }

    pub fn is_fixed(&self) -> bool {
        !self.any(&|part| matches!(part, Term::Variable(_) | Term::Cases { .. }))
    }

    pub fn has_cases(&self) -> bool {
        self.any(&|part| matches!(part, Term::Cases { .. }))
    }

    pub(super) fn is_partial(&self) -> bool {
        self.any(&|part| matches!(part, Term::Cases { is_partial: true, .. }))
    }

    pub fn is_float(&self) -> bool {
        self.any(&|part| match part {
            Term::Fixed { is_float, .. } => *is_float,
            Term::Variable(leaf) => leaf.is_float,
            other => matches!(other, Term::Quotient(_)),
        })
    }

    /// Whether it is a parameter that may be `infinity`, which only a whole side of a comparison can be.
    pub fn may_be_infinite(&self) -> bool {
        self.is_fixed() && self.any(&|part| matches!(part, Term::Fixed { is_finite: false, .. }))
    }

    /// As it stands.
    pub fn code(&self) -> Code {
        self.scaled(&code::int(1), &mut |leaf| leaf.code.clone())
    }

    /// With other code for each variable, and each constant times `unit`.
    pub fn scaled(&self, unit: &Code, variable: &mut dyn FnMut(&Leaf<'a>) -> Code) -> Code {
        match self {
            Term::Fixed { code, .. } => code.clone() * unit.clone(),
            Term::Variable(leaf) => variable(leaf),
            Term::Add(terms) => code::total(terms.iter().map(|term| term.scaled(unit, variable))),
            Term::Negative(inner) => -inner.scaled(unit, variable),
            Term::Product(pair) => pair[0].code() * pair[1].scaled(unit, variable),
            Term::Quotient(pair) => pair[0].scaled(unit, variable).op(Op::Divide, pair[1].code()),
            Term::Sum(generators, inner) => code::sum(generators.clone(), inner.scaled(unit, variable)),
            Term::If(condition, pair) => {
                code::if_else(condition.clone(), pair[0].scaled(unit, variable), pair[1].scaled(unit, variable))
            }
            Term::Let(locals, inner) => code::with(locals.clone(), inner.scaled(unit, variable)),
            // A maximum scales with its arguments.
            Term::Extreme(extreme) => {
                let each = |it: &Piece<'a>| code::list(it.generators.clone(), it.term.scaled(unit, variable));
                code::call(
                    if extreme.is_max { "max" } else { "min" },
                    [code::concatenation(extreme.pieces.iter().map(each))],
                )
            }
            Term::Cases { .. } => unreachable!("a comparison lifts the cases out of its terms"),
        }
    }

    /// An array of what `each` makes of each coefficient and its variable. A constant has none.
    pub fn listed(&self, factor: &Code, each: &dyn Fn(Code, Option<&Leaf<'a>>) -> Option<Code>) -> Code {
        match self {
            _ if self.is_fixed() => code::array(each(factor.clone() * self.code(), None)),
            Term::Variable(leaf) => code::array(each(factor.clone(), Some(leaf))),
            Term::Extreme(extreme) => code::array(each(factor.clone(), Some(&extreme.whole))),
            Term::Negative(inner) => inner.listed(&-factor.clone(), each),
            Term::Product(pair) => pair[1].listed(&(factor.clone() * pair[0].code()), each),
            Term::Quotient(pair) => pair[0].listed(&factor.clone().op(Op::Divide, pair[1].code()), each),
            Term::Sum(generators, inner) => code::flat_list(generators.clone(), inner.listed(factor, each)),
            Term::If(condition, pair) => {
                code::if_else(condition.clone(), pair[0].listed(factor, each), pair[1].listed(factor, each))
            }
            Term::Let(locals, inner) => code::with(locals.clone(), inner.listed(factor, each)),
            _ => code::concatenation(self.parts().into_iter().map(|part| part.listed(factor, each))),
        }
    }

    /// Makes a variable of each `max`, `min` and `abs` that `wanted` accepts.
    pub fn make_leaves(&mut self, wanted: &dyn Fn(&Term<'a>) -> bool) {
        match self {
            Term::Extreme(extreme) if wanted(&Term::Extreme(extreme.clone())) => {
                *self = Term::Variable(Box::new(extreme.whole.clone()));
            }
            _ => self.parts_mut().into_iter().for_each(|part| part.make_leaves(wanted)),
        }
    }

    /// Puts a float with the same value in place of each integer variable.
    pub fn make_floats(&mut self) {
        match self {
            Term::Variable(leaf) if !leaf.is_float => {
                (leaf.code, leaf.is_float) =
                    (code::call("int2float", [leaf.code.clone()]).of_sort(Sort::number(true)), true);
            }
            _ => self.parts_mut().into_iter().for_each(Term::make_floats),
        }
    }
}
