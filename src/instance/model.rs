//! FlatZinc as data: variables with domains, arrays, and constraints of any name with their arguments.
//!
//! Each item keeps its text, so that what no pass changes is written back as it was.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::lex::{Lexer, Token, head, split};
use super::rows::Var;
use super::symbols::{Symbol, Symbols};

/// Annotations that say nothing about what a variable or row means to a solver. A row marked as a lazy constraint or
/// a cut, say, is not among them: it proves nothing and may not stand in for another.
pub fn is_remark(name: &str) -> bool {
    const REMARKS: [&str; 10] = [
        super::terms::HULL,
        "var_is_introduced",
        "is_defined_var",
        "output_var",
        "output_array",
        "domain",
        "bounds",
        "domain_propagation",
        "bounds_propagation",
        "maybe_partial",
    ];
    REMARKS.contains(&name) || ["mzn_", "ctx_", "promise_"].iter().any(|prefix| name.starts_with(prefix))
}

/// The annotations in a chain `:: a :: b(c)`.
pub fn annotations(chain: &str) -> impl Iterator<Item = &str> {
    split(chain, Token::Annotate)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bounds {
    pub low: i64,
    pub high: i64,
}

impl Bounds {
    pub const NONE: Self = Self { low: i64::MIN, high: i64::MAX };
    pub const BINARY: Self = Self { low: 0, high: 1 };
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
}

impl Interval {
    pub const FLAG: Self = Self { low: 0.0, high: 1.0 };
    pub const ALL: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };
}

impl From<Bounds> for Interval {
    fn from(bounds: Bounds) -> Self {
        if bounds == Bounds::NONE { Self::ALL } else { Self { low: bounds.low as f64, high: bounds.high as f64 } }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Domain {
    /// Its ends. [`Model::sparse`] has the values of one with holes.
    Int(Bounds),
    Float(Interval),
    Bool,
    /// Such as a set.
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    /// Also a Boolean.
    Int(i64),
    Float(f64),
    Var(Var),
    /// Such as a set, a string or an integer that a float cannot hold.
    Other,
}

impl Value {
    pub fn var(self) -> Option<Var> {
        if let Value::Var(var) = self { Some(var) } else { None }
    }

    pub fn number(self) -> Option<f64> {
        match self {
            Value::Int(value) => Some(value as f64),
            Value::Float(value) => Some(value),
            _ => None,
        }
    }
}

/// A part of [`Model::values`]. A single value is a list of one.
pub type List = Range<u32>;

#[derive(Clone, Copy, Debug)]
pub struct Variable<'a> {
    pub text: &'a str,
    pub name: &'a str,
    pub domain: Domain,
    pub annotations: &'a str,
    /// Its right-hand side.
    pub value: Option<Value>,
    pub introduced: bool,
    pub output: bool,
    /// Never merged or fixed, because its declaration says more than a range.
    pub rigid: bool,
    /// Keeps a declaration of its own, because something that is copied as it stands names it.
    pub pinned: bool,
}

impl<'a> Variable<'a> {
    /// Such as `var 1..9`.
    pub fn declared_type(&self) -> &'a str {
        self.text.split(':').next().unwrap_or_default()
    }

    /// The ends of an integer or a Boolean, if it has two and is no other name for anything.
    pub fn finite(&self) -> Option<Bounds> {
        let bounds = if self.domain == Domain::Bool { Bounds::BINARY } else { self.bounds() };
        (bounds != Bounds::NONE && self.value.is_none()).then_some(bounds)
    }

    pub fn is_integer(&self) -> bool {
        matches!(self.domain, Domain::Int(_))
    }

    pub fn bounds(&self) -> Bounds {
        if let Domain::Int(bounds) = self.domain { bounds } else { Bounds::NONE }
    }

    /// The convex hull of its domain, if that has numbers.
    pub fn interval(&self) -> Option<Interval> {
        match self.domain {
            Domain::Int(bounds) => Some(bounds.into()),
            Domain::Float(interval) => Some(interval),
            Domain::Bool => Some(Interval::FLAG),
            Domain::Other => None,
        }
    }
}

/// An array or a parameter.
#[derive(Clone, Debug)]
pub struct Array<'a> {
    pub text: &'a str,
    pub name: &'a str,
    pub annotations: &'a str,
    pub elements: List,
    pub is_var: bool,
}

#[derive(Clone, Debug)]
pub struct Constraint<'a> {
    pub text: &'a str,
    pub name: &'a str,
    /// A part of [`Model::arguments`].
    pub arguments: Range<u32>,
    pub annotations: &'a str,
}

impl Constraint<'_> {
    /// Whether its annotations leave its meaning alone.
    pub fn is_plain(&self) -> bool {
        annotations(self.annotations).map(head).all(|it| is_remark(it) || it == "defines_var")
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Solve<'a> {
    pub text: &'a str,
    pub annotations: &'a str,
    /// The objective, and whether it is to be large.
    pub goal: Option<(Value, bool)>,
}

/// An item, by its position among those of its kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Item {
    Variable(Var),
    Array(u32),
    Constraint(u32),
    Solve,
}

/// `sum of factors times operands <= constant`, or `=`: the view of a linear constraint.
pub struct Linear<'m> {
    pub factors: &'m [Value],
    pub operands: &'m [Value],
    pub constant: Value,
    pub equality: bool,
}

#[derive(Debug, Default)]
pub struct Model<'a> {
    pub text: &'a str,
    pub variables: Vec<Variable<'a>>,
    pub sparse: FxHashMap<Var, Vec<i64>>,
    pub arrays: Vec<Array<'a>>,
    pub constraints: Vec<Constraint<'a>>,
    pub solve: Solve<'a>,
    /// In the order of the text.
    pub items: Vec<Item>,
    /// The items that standard FlatZinc lacks.
    pub others: Vec<&'a str>,
    pub arguments: Vec<List>,
    pub values: Vec<Value>,
    pub symbols: Symbols<'a>,
}

impl<'a> Model<'a> {
    pub fn list(&self, list: &List) -> &[Value] {
        &self.values[list.start as usize..list.end as usize]
    }

    pub fn arguments(&self, constraint: &Constraint<'_>) -> &[List] {
        &self.arguments[constraint.arguments.start as usize..constraint.arguments.end as usize]
    }

    /// The variables in its arguments.
    pub fn scope(&self, constraint: &Constraint<'_>) -> impl Iterator<Item = Var> {
        self.arguments(constraint).iter().flat_map(|list| self.list(list)).filter_map(|it| it.var())
    }

    /// The variables that a text such as an annotation names, alone or by their array, in its order.
    pub fn named_in(&self, text: &str) -> impl Iterator<Item = Var> {
        Lexer::new(text).flat_map(|token| match token {
            Token::Name(name) => match self.symbols.get(name) {
                Some(Symbol::Array(at)) => {
                    self.list(&self.arrays[at as usize].elements).iter().filter_map(|it| it.var()).collect()
                }
                _ => Vec::from_iter(self.symbols.variable(name)),
            },
            _ => Vec::new(),
        })
    }

    /// The constraints of each variable, once for each time that it is in one.
    pub fn occurrences(&self) -> Vec<Vec<usize>> {
        let mut all = vec![Vec::new(); self.variables.len()];
        self.constraints
            .iter()
            .enumerate()
            .for_each(|(at, it)| self.scope(it).for_each(|var| all[var as usize].push(at)));
        all
    }

    pub fn lists(&self, constraint: &Constraint<'_>) -> Vec<&[Value]> {
        self.arguments(constraint).iter().map(|it| self.list(it)).collect()
    }

    pub fn linear(&self, constraint: &Constraint<'_>) -> Option<Linear<'_>> {
        let (factors, operands, constant) = match (constraint.name, self.arguments(constraint)) {
            ("int_lin_eq" | "int_lin_le" | "float_lin_eq" | "float_lin_le", [factors, operands, constant]) => {
                (self.list(factors), self.list(operands), *self.list(constant).first()?)
            }
            ("int2float" | "bool2int" | "int_eq" | "bool_eq" | "float_eq" | "int_le" | "float_le", [left, right]) => {
                let pair = (left.end == right.start).then(|| self.list(&(left.start..right.end)))?;
                (&[Value::Int(1), Value::Int(-1)][..], pair, Value::Int(0))
            }
            _ => return None,
        };
        (factors.len() == operands.len()).then(|| Linear {
            factors,
            operands,
            constant,
            equality: !constraint.name.ends_with("_le"),
        })
    }

    pub fn text_of(&self, item: Item) -> &'a str {
        match item {
            Item::Variable(var) => self.variables[var as usize].text,
            Item::Array(at) => self.arrays[at as usize].text,
            Item::Constraint(at) => self.constraints[at as usize].text,
            Item::Solve => self.solve.text,
        }
    }

    /// Where a part of the text starts.
    pub fn offset(&self, part: &str) -> usize {
        part.as_ptr().addr() - self.text.as_ptr().addr()
    }
}
