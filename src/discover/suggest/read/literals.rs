//! The many ways to write "this tuple is in that variable's relation".

use crate::rewrite::analysis::Base;
use crate::rewrite::analysis::symbolic::{Binder, List, Model, Term};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind<'a> {
    Which,
    Set,
    Whether,
    /// With its weight, in which [`Term::Slot`]s stand for the indices.
    Count(Option<Term<'a>>),
}

/// A variable, read as a query. Its slots are its dimensions and then, unless it is a `whether`, its value.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct View<'a> {
    pub name: &'a str,
    pub kind: Kind<'a>,
    pub dimensions: usize,
    /// The enum constructor that turns a value of the term into one of the variable.
    pub through: Option<&'a str>,
}

impl View<'_> {
    pub fn width(&self) -> usize {
        self.dimensions + usize::from(self.kind != Kind::Whether)
    }

    /// The slot of the values that a `which` or `whichset` holds.
    pub fn value_slot(&self) -> Option<usize> {
        matches!(self.kind, Kind::Which | Kind::Set).then_some(self.dimensions)
    }
}

/// For some value of the `hidden` indices, the view has the tuple; or the negation of that.
#[derive(Clone, Debug)]
pub struct Literal<'a> {
    pub view: View<'a>,
    pub tuple: Vec<Term<'a>>,
    pub hidden: Vec<Binder<'a>>,
    /// Whether a condition on parameters leaves some of the hidden values out.
    pub filtered: bool,
    pub positive: bool,
    /// Whether it is surely false where an index is out of range.
    pub strict: bool,
}

impl Literal<'_> {
    pub fn negated(self) -> Self {
        Literal { positive: !self.positive, strict: false, ..self }
    }
}

/// The sum of the weight over those values of the binders at which the literal holds.
#[derive(Clone, Debug)]
pub struct Sum<'a> {
    pub binders: Vec<Binder<'a>>,
    /// The conditions on parameters, last first.
    pub conditions: Vec<Term<'a>>,
    pub literal: Literal<'a>,
    /// The literal as it is written.
    pub test: Term<'a>,
    pub weight: Option<Term<'a>>,
    /// Whether a weight counts only where the literal holds, so that elsewhere it may be undefined.
    pub is_guarded: bool,
}

impl<'a> Model<'a> {
    /// An element of a variable of this kind. A `whether` has no `value`.
    pub fn atom(&self, element: &Term<'a>, kind: Kind<'a>, value: Option<&Term<'a>>) -> Option<Literal<'a>> {
        let (name, declared, indices) = self.element(element)?;
        let is_binary = |domain: &Term<'a>| self.subset(domain, &Term::call("..", [Term::Int(0), Term::Int(1)]));
        let fits = match (&kind, declared.base) {
            (Kind::Which, Base::Int) => true,
            (Kind::Set, Base::Set) | (Kind::Whether, Base::Bool) => !declared.opt,
            (Kind::Whether, Base::Int) => !declared.opt && declared.domain.as_ref().is_some_and(is_binary),
            _ => false,
        };
        let (through, value) = match value.map(Term::as_call) {
            Some((call, [inner])) if kind == Kind::Which && self.constructor(name, call).is_some() => {
                (Some(call), Some(inner))
            }
            _ => (None, value),
        };
        fits.then(|| Literal {
            view: View { name, kind, dimensions: indices.len(), through },
            tuple: indices.iter().chain(value).cloned().collect(),
            hidden: Vec::new(),
            filtered: false,
            positive: true,
            strict: true,
        })
    }

    /// What a Boolean, or a number that is 0 or 1, says by being true or 1.
    pub fn indicator(&self, term: &Term<'a>) -> Option<Literal<'a>> {
        match term.as_call() {
            ("", _) => self.atom(term, Kind::Whether, None),
            ("not", [inner]) => Some(self.indicator(inner)?.negated()),
            ("bool2int" | "int2float" | "bool2float", [inner]) => self.indicator(inner),
            ("if", [test, Term::Int(1), Term::Int(0)] | [test, Term::Bool(true), Term::Bool(false)]) => {
                self.indicator(test)
            }
            ("in", [value, set]) if self.is_fixed(value) => self.atom(set, Kind::Set, Some(value)),
            ("exists", [array]) => self.some(self.sum_of(self.elements(array)?)?),
            ("max", [array]) => self.some(self.sum_of(self.elements(array).filter(|it| it.filters.is_empty())?)?),
            ("forall", [array]) => {
                let mut list = self.elements(array)?;
                list.body = Term::call("not", [list.body]);
                Some(self.some(self.sum_of(list)?)?.negated())
            }
            (op @ ("=" | "!=" | "<" | "<="), [left, right]) => self.comparison(op, left, right),
            _ => None,
        }
    }

    fn comparison(&self, op: &str, left: &Term<'a>, right: &Term<'a>) -> Option<Literal<'a>> {
        let (swapped, subject, value) = if self.is_fixed(right) { (false, left, right) } else { (true, right, left) };
        self.is_fixed(value).then_some(())?;
        let number: Option<i64> = match value {
            Term::Bool(value) => Some((*value).into()),
            _ if *value == Term::call("{}", []) => Some(0),
            _ => self.int(value),
        };
        if let Some(number) = number {
            let holds = |found: i64| match (op, swapped) {
                ("=", _) => found == number,
                ("!=", _) => found != number,
                ("<", false) => found < number,
                ("<", true) => number < found,
                (_, false) => found <= number,
                (_, true) => number <= found,
            };
            if let Some(literal) = self.indicator(subject) {
                return (holds(0) != holds(1)).then(|| if holds(1) { literal } else { literal.negated() });
            }
            // A count is compared with 0 or 1, so that all counts from 1 up give one answer.
            let counted = if self.is_slice(value) { Term::call("card", [subject.clone()]) } else { subject.clone() };
            if let Some(sum) = self.sum(&counted) {
                let is_test: bool = number <= 1 && holds(0) != holds(1) && holds(1) == holds(2);
                let literal = self.some(sum).filter(|_| is_test)?;
                return Some(if holds(1) { literal } else { literal.negated() });
            }
        }
        // `C⁻¹(x) = v` is false where `x` is no `C`, like `x = C(v)`.
        if let (call, [inner]) = subject.as_call()
            && let Some(constructor) = call.strip_suffix("⁻¹").filter(|_| op == "=")
        {
            let literal = self.atom(inner, Kind::Which, Some(&Term::call(constructor, [value.clone()])))?;
            return literal.view.through.is_some().then_some(literal);
        }
        let literal = self.atom(subject, Kind::Which, Some(value))?;
        matches!(op, "=" | "!=").then(|| if op == "=" { literal } else { literal.negated() })
    }

    fn some(&self, Sum { binders, conditions, mut literal, weight, .. }: Sum<'a>) -> Option<Literal<'a>> {
        literal.hidden.extend(binders);
        literal.filtered |= !conditions.is_empty();
        weight.is_none().then_some(literal)
    }

    /// Whether it is a whole number that is positive just where some literal holds.
    pub fn is_tally(&self, term: &Term<'a>) -> bool {
        self.indicator(term).is_some() || self.sum(term).is_some_and(|sum| sum.weight.is_none())
    }

    pub fn sum(&self, term: &Term<'a>) -> Option<Sum<'a>> {
        match term.as_call() {
            ("sum", [array]) => self.sum_of(self.elements(array)?),
            ("card", [set]) => match set.as_call() {
                ("array2set", [list]) => {
                    let list = self.elements(list)?;
                    if !matches!(&list.binders[..], [only] if only.index() == list.body) {
                        return self.distinct_values(list);
                    }
                    self.sum_of(List { body: Term::Int(1), ..list })
                }
                _ => self.sum_of(List { body: Term::Int(1), ..self.members(set, "")? }),
            },
            _ => None,
        }
    }

    /// The number of different values among the elements of a variable.
    fn distinct_values(&self, mut list: List<'a>) -> Option<Sum<'a>> {
        let (_, declared, _) = self.element(&list.body).filter(|(_, declared, _)| !declared.opt)?;
        let value = self.binder("", declared.domain.clone()?);
        list.body = Term::call("=", [list.body, value.index()]);
        let body = Term::call("exists", [Term::List(Box::new(list))]);
        self.sum_of(List { binders: vec![value], filters: Vec::new(), body })
    }

    fn sum_of(&self, List { binders, mut filters, body }: List<'a>) -> Option<Sum<'a>> {
        let [mut literals, mut weights, mut conditions]: [Vec<Term<'a>>; 3] = Default::default();
        let mut factors = vec![body];
        let mut is_guarded = false;
        while let Some(factor) = factors.pop() {
            match factor.as_call() {
                _ if matches!(factor, Term::Int(1) | Term::Bool(true)) => {}
                _ if self.is_fixed(&factor) => weights.push(factor),
                ("*", parts) => factors.extend(parts.iter().rev().cloned()),
                ("if", [test, value, Term::Int(0) | Term::Float("0.0")]) => {
                    is_guarded = true;
                    factors.extend([test.clone(), value.clone()]);
                }
                _ => literals.push(factor),
            }
        }
        while let Some(filter) = filters.pop() {
            match filter {
                Term::Call("/\\", parts) => filters.extend(parts),
                _ if self.is_fixed(&filter) => conditions.push(filter),
                _ => {
                    is_guarded = true;
                    literals.push(filter);
                }
            }
        }
        let [only] = &literals[..] else { return None };
        let literal = self.indicator(only).filter(|literal| literal.positive)?;
        let weight = weights.into_iter().reduce(|left, right| Term::call("*", [left, right]));
        Some(Sum { binders, conditions, literal, test: only.clone(), weight, is_guarded })
    }
}
