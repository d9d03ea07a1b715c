//! Integer expressions as polynomials in what the data leave open.

use std::collections::BTreeMap;

use super::{Bindings, Model, Term};
use crate::language::syntax::ast::{Expr, ExprKind};
use crate::rewrite::analysis::Global;

/// A product with more parts than this is one unknown.
const MAX_PARTS: usize = 32;

/// The coefficient of each sorted product of unknowns. None is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Polynomial<'a>(BTreeMap<Vec<Term<'a>>, i64>);

impl<'a> Polynomial<'a> {
    fn of(unknowns: Vec<Term<'a>>, factor: i64) -> Self {
        Polynomial((factor != 0).then_some((unknowns, factor)).into_iter().collect())
    }

    fn add(mut self, other: &Self) -> Option<Self> {
        for (unknowns, factor) in &other.0 {
            let sum = self.0.remove(unknowns).unwrap_or(0).checked_add(*factor)?;
            self.0.extend((sum != 0).then(|| (unknowns.clone(), sum)));
        }
        (self.0.len() <= MAX_PARTS).then_some(self)
    }

    fn multiply(&self, other: &Self) -> Option<Self> {
        let mut pairs = self.0.iter().flat_map(|left| other.0.iter().map(move |right| (left, right)));
        pairs.try_fold(Polynomial::default(), |sum, ((left, a), (right, b))| {
            let mut unknowns = [&left[..], right].concat();
            unknowns.sort();
            (unknowns.len() <= MAX_PARTS).then_some(())?;
            sum.add(&Polynomial::of(unknowns, a.checked_mul(*b)?))
        })
    }

    fn as_int(&self) -> Option<i64> {
        self.0.keys().all(Vec::is_empty).then(|| self.0.values().sum())
    }

    /// Whether `index` stands only as itself, and at most once in a product.
    pub fn is_linear_in(&self, index: u32) -> bool {
        self.0.keys().all(|unknowns| {
            let uses: Vec<&Term<'a>> = unknowns.iter().filter(|it| it.indices().contains(&index)).collect();
            uses.is_empty() || uses == [&Term::Index(index)]
        })
    }

    /// The same term for equal polynomials.
    fn to_term(&self) -> Term<'a> {
        let product = |(unknowns, factor): (&Vec<Term<'a>>, &i64)| {
            unknowns.iter().fold(Term::Int(*factor), |left, right| Term::call("*", [left, right.clone()]))
        };
        Term::Call("+", self.0.iter().map(product).collect())
    }
}

impl<'a> Model<'a> {
    pub fn polynomial(&self, term: &Term<'a>) -> Polynomial<'a> {
        let open = || Polynomial::of(vec![term.clone()], 1);
        let expand = || self.deeper(|| self.expand(term)).flatten().unwrap_or_else(open);
        if !matches!(term, Term::Name(_) | Term::Call("card" | "min" | "max", _)) {
            return expand();
        }
        // What leads to other definitions is expanded once. The first entry ends a cycle among them.
        if let Some(known) = self.polynomials.borrow().get(term) {
            return known.clone();
        }
        self.polynomials.borrow_mut().insert(term.clone(), open());
        let expanded = expand();
        self.polynomials.borrow_mut().insert(term.clone(), expanded.clone());
        expanded
    }

    fn expand(&self, term: &Term<'a>) -> Option<Polynomial<'a>> {
        let constant = |value: i64| Polynomial::of(Vec::new(), value);
        match (term, term.as_call()) {
            (Term::Int(value), _) => Some(constant(*value)),
            (Term::Name(name), _) => self.expand_name(name),
            (_, ("+", parts)) => parts.iter().try_fold(constant(0), |sum, part| sum.add(&self.polynomial(part))),
            (_, ("-", [inner])) => self.polynomial(inner).multiply(&constant(-1)),
            (_, ("*", [left, right])) => self.polynomial(left).multiply(&self.polynomial(right)),
            (_, ("min", [set])) if self.is_enum(set) => Some(constant(1)),
            (_, ("max" | "card", [set @ Term::Name(name)])) if self.is_enum(set) => Some(
                self.count_cases(name).unwrap_or_else(|| Polynomial::of(vec![Term::call("card", [set.clone()])], 1)),
            ),
            (_, (end @ ("min" | "max"), [set])) => {
                let (low, high) = self.bounds(set).filter(|(low, high)| self.at_most(low, high))?;
                Some(self.polynomial(if end == "min" { &low } else { &high }))
            }
            (_, ("card", [set])) => Some(match (self.int_set(set), self.bounds(set)) {
                (Some(known), _) => constant(known.size().try_into().ok()?),
                (_, Some((low, high))) if self.equal(&low, &Term::Int(1)) && self.at_most(&Term::Int(0), &high) => {
                    self.polynomial(&high)
                }
                _ => Polynomial::of(vec![Term::call("card", [self.resolve(set)])], 1),
            }),
            (_, (name @ ("div" | "mod"), [left, right])) => {
                let (left, right) = (self.polynomial(left), self.polynomial(right));
                Some(match (left.as_int(), right.as_int()) {
                    (Some(a), Some(b)) => constant(if name == "div" { a.checked_div(b) } else { a.checked_rem(b) }?),
                    _ => {
                        let whole = Term::call(name, [left.to_term(), right.to_term()]);
                        Polynomial::of(vec![Some(whole).filter(|it| !it.is_larger_than(8 * MAX_PARTS))?], 1)
                    }
                })
            }
            _ => None,
        }
    }

    /// The size of an enum that the model defines.
    fn count_cases(&self, name: &'a str) -> Option<Polynomial<'a>> {
        self.globals.value(name)?;
        let size = |part: &'a Expr| match (&part.unparen().kind, part.as_call()) {
            (ExprKind::Set(cases), _) => Some(Term::Int(cases.len() as i64)),
            (_, Some((constructor, arguments))) => {
                let argument = self.lower(arguments.first()?, &mut Bindings::default());
                Some(if constructor == "anon_enum" { argument } else { Term::call("card", [argument]) })
            }
            _ => None,
        };
        Some(self.polynomial(&Term::Call("+", self.globals.parts(name).into_iter().map(size).collect::<Option<_>>()?)))
    }

    fn expand_name(&self, name: &'a str) -> Option<Polynomial<'a>> {
        if let Some(Global::EnumCase { position, .. }) = self.globals.get(name) {
            return Some(Polynomial::of(Vec::new(), position?));
        }
        self.declared(name).filter(|declared| !declared.var)?;
        let value = self.value(name).filter(|it| !matches!(it, Term::Unknown(_)) && !self.has_optional(it))?;
        Some(self.polynomial(&value))
    }

    /// The value of an integer, if the data do not change it.
    pub fn int(&self, term: &Term<'a>) -> Option<i64> {
        self.polynomial(term).as_int()
    }

    /// The same for an integer or a float.
    pub fn number(&self, term: &Term<'a>) -> Option<f64> {
        match (self.resolve(term), term.as_call()) {
            (Term::Float(text), _) => text.parse().ok(),
            (_, ("-", [inner])) => Some(-self.number(inner)?),
            _ => self.int(term).map(|value| value as f64),
        }
    }

    fn difference(&self, left: &Term<'a>, right: &Term<'a>) -> Polynomial<'a> {
        self.polynomial(&Term::call("+", [left.clone(), Term::call("-", [right.clone()])]))
    }

    /// `left - right`, if the data do not change it.
    pub fn offset(&self, left: &Term<'a>, right: &Term<'a>) -> Option<i64> {
        self.difference(left, right).as_int()
    }

    pub fn equal(&self, left: &Term<'a>, right: &Term<'a>) -> bool {
        left == right || self.offset(left, right) == Some(0)
    }

    pub fn at_most(&self, left: &Term<'a>, right: &Term<'a>) -> bool {
        let is_size = |unknown: &Term<'a>| unknown.as_call().0 == "card";
        self.difference(right, left).0.iter().all(|(unknowns, factor)| *factor > 0 && unknowns.iter().all(is_size))
    }
}
