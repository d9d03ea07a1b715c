//! Linear rows under conjunctions and disjunctions, with no negation left.

use super::{Leaf, Term};
use crate::language::source::Span;
use crate::rewrite::analysis::Element;
use crate::rewrite::code::{self, Binder, Code, Generator, Local, Op};

#[derive(Clone, Debug)]
pub enum System<'a> {
    /// A condition on parameters.
    Fixed(Code),
    /// One of these holds.
    Clause(Vec<Literal<'a>>),
    Row(Box<Row<'a>>),
    /// A constraint that keeps MiniZinc's own formulation.
    Kept(Code),
    All(Vec<System<'a>>),
    Forall(Vec<Generator>, Box<System<'a>>),
    /// On a condition on parameters.
    If(Code, Box<[System<'a>; 2]>),
    Let(Vec<Local>, Box<System<'a>>),
    /// The selector picks a key, and the [`System::Arm`] with that key holds, if there is one.
    Disjunction(Box<Selector<'a>>, Box<System<'a>>),
    Arm(Code, Box<System<'a>>),
    /// In [`Term::Cases`] only.
    Value(Box<Term<'a>>),
}

#[derive(Clone, Debug)]
pub enum Selector<'a> {
    /// The disjunction's own, at this place, with this many keys from 1.
    Listed(Span, usize),
    /// The disjunction's own, with this range of keys.
    Range(Span, Code),
    /// The disjunction's own, with a key for each tuple of the generators. Its one arm uses their names.
    Generated(Span, Vec<Generator>),
    /// A Boolean, with the keys 0 and 1.
    Sides(Literal<'a>),
    /// An integer variable of the user's.
    Values(Leaf<'a>),
    /// The same, where it is an index.
    Index(Leaf<'a>),
    /// The variable of the `choice` at this position, and the set of keys that it may take here.
    Choice(usize, Code, Code),
}

/// A Boolean that is taken as a whole.
#[derive(Clone, Debug)]
pub struct Literal<'a> {
    pub code: Code,
    pub holds: bool,
    pub element: Element<'a>,
}

#[derive(Clone, Debug)]
pub struct Row<'a> {
    pub left: Term<'a>,
    pub sense: Sense,
    pub right: Term<'a>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sense {
    AtMost,
    Equal,
    AtLeast,
}

impl Sense {
    pub fn op(self) -> Op {
        match self {
            Sense::AtMost => Op::LessEqual,
            Sense::Equal => Op::Equal,
            Sense::AtLeast => Op::GreaterEqual,
        }
    }

    pub fn turned(self) -> Sense {
        match self {
            Sense::AtMost => Sense::AtLeast,
            Sense::Equal => Sense::Equal,
            Sense::AtLeast => Sense::AtMost,
        }
    }
}

impl Row<'_> {
    pub fn code(&self) -> Code {
        self.left.code().op(self.sense.op(), self.right.code())
    }

    /// An inequality between one variable and a finite number, with its constants on the right.
    pub fn as_bound(&self) -> Option<Self> {
        let is_finite = self.right.is_fixed() && !self.right.may_be_infinite();
        (is_finite && self.sense != Sense::Equal && self.left.leaves().len() == 1).then_some(())?;
        let addends = if let Term::Add(terms) = &self.left { terms.clone() } else { vec![self.left.clone()] };
        let (fixed, variable): (Vec<_>, Vec<_>) = addends.into_iter().partition(Term::is_fixed);
        let right = fixed.into_iter().fold(self.right.clone(), Term::minus);
        Some(Row { left: Term::Add(variable), sense: self.sense, right })
    }
}

impl Literal<'_> {
    /// 1 where it holds, and 0 elsewhere.
    pub fn number(&self) -> Code {
        let value = self.code.clone().bool2int();
        if self.holds { value } else { code::int(1) - value }
    }
}

impl<'a> System<'a> {
    pub fn truth(value: bool) -> Self {
        System::Fixed(code::boolean(value))
    }

    fn is(&self, value: bool) -> bool {
        matches!(self, System::Fixed(code) if code.is(if value { "true" } else { "false" }))
    }

    pub fn arm(key: Code, system: Self) -> Self {
        if system.is(true) { system } else { System::Arm(key, Box::new(system)) }
    }

    pub fn when(condition: Code, then: Self, otherwise: Self) -> Self {
        match () {
            _ if condition.is("true") => then,
            _ if condition.is("false") => otherwise,
            _ => System::If(condition, Box::new([then, otherwise])),
        }
    }

    pub fn with(locals: Vec<Local>, body: Self) -> Self {
        if locals.is_empty() { body } else { System::Let(locals, Box::new(body)) }
    }

    /// The conditions on parameters come first, and guard the rest as they do in MiniZinc.
    /// Disjunctions on one variable become one, so that each of its alternatives knows the others.
    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        let (mut fixed, mut rest): (Vec<Code>, Vec<Self>) = Default::default();
        let flat = parts.into_iter().flat_map(|part| if let System::All(inner) = part { inner } else { vec![part] });
        for part in flat {
            match (part, rest.last_mut()) {
                (System::Fixed(code), _) => fixed.push(code),
                (System::Disjunction(selector, arms), Some(System::Disjunction(other, known)))
                    if selector.values().is_some() && selector.values() == other.values() =>
                {
                    **known = System::all([std::mem::replace(&mut **known, System::truth(true)), *arms]);
                }
                (part, _) => rest.push(part),
            }
        }
        match rest.len() {
            0 => System::Fixed(code::all(fixed)),
            1 => System::when(code::all(fixed), rest.remove(0), System::truth(false)),
            _ => System::when(code::all(fixed), System::All(rest), System::truth(false)),
        }
    }

    /// The last generators move into a disjunction whose selector they do not change, so that its alternatives know each other.
    pub fn forall(mut generators: Vec<Generator>, body: Self) -> Self {
        if generators.is_empty() || body.is(true) {
            return body;
        }
        let changes = |it: &Generator| body.selects_by(&|name| it.binder() == Some(name)).unwrap_or(true);
        let after = generators.iter().rposition(changes).map_or(0, |at| at + 1);
        let conditions = generators[after..].iter().take_while(|it| it.binder().is_none()).count();
        let inner = generators.split_off(after + conditions);
        let body = match body {
            _ if inner.is_empty() => body,
            System::Disjunction(selector, arms) => System::Disjunction(selector, Box::new(System::Forall(inner, arms))),
            System::If(test, pair) => System::If(test, Box::new(pair.map(|side| System::forall(inner.clone(), side)))),
            _ => System::Forall(inner, Box::new(body)),
        };
        if generators.is_empty() { body } else { System::Forall(generators, Box::new(body)) }
    }

    /// For a disjunction on a variable: whether that, or a test around it, uses one of these names.
    fn selects_by(&self, is_wanted: &dyn Fn(&Binder) -> bool) -> Option<bool> {
        match self {
            System::Disjunction(selector, _) => Some(selector.values()?.mentions(is_wanted)),
            System::If(test, pair) => Some(pair[0].selects_by(is_wanted)? || test.mentions(is_wanted)),
            _ => None,
        }
    }

    /// A Boolean of the user's selects where it can, which takes no new variable.
    pub fn any(parts: impl IntoIterator<Item = Self>, span: Span) -> Self {
        let (mut fixed, mut literals, mut rest) = (Vec::new(), Vec::new(), Vec::new());
        let mut pending: Vec<Self> = parts.into_iter().collect();
        pending.reverse();
        while let Some(part) = pending.pop() {
            match part {
                System::Fixed(code) => fixed.push(code),
                System::Clause(more) => literals.extend(more),
                System::Disjunction(selector, arms) if matches!(*selector, Selector::Listed(..)) => {
                    pending.extend(arms.into_arms().into_iter().rev());
                }
                part => rest.push(part),
            }
        }
        let system = match (literals.len(), rest.len()) {
            (0, 0) => return System::Fixed(code::any(fixed)),
            (_, 0) => System::Clause(literals),
            (0, 1) => rest.remove(0),
            (1, 1) => System::branch(literals.remove(0), System::truth(true), rest.remove(0)),
            _ => {
                rest.extend((!literals.is_empty()).then_some(System::Clause(literals)));
                let selector = Selector::Listed(span, rest.len());
                let arms = rest.into_iter().enumerate().map(|(at, it)| System::Arm(code::int(at + 1), Box::new(it)));
                System::Disjunction(Box::new(selector), Box::new(System::All(arms.collect())))
            }
        };
        System::when(code::any(fixed), System::truth(true), system)
    }

    fn into_arms(self) -> Vec<Self> {
        match self {
            System::All(arms) => arms.into_iter().flat_map(System::into_arms).collect(),
            System::Arm(_, system) => vec![*system],
            other => vec![other],
        }
    }

    pub fn exists(generators: Vec<Generator>, body: Self, span: Span) -> Self {
        match body {
            _ if generators.is_empty() => body,
            System::Fixed(code) => System::Fixed(code::exists(generators, code)),
            _ => System::Disjunction(Box::new(Selector::Generated(span, generators)), Box::new(body)),
        }
    }

    /// `exists(index in range)(body)`
    pub fn over(index: &Binder, range: Code, is_enum: bool, body: Self, span: Span) -> Self {
        let generators = vec![Generator::In(index.clone(), range.clone())];
        if let System::Fixed(code) = body {
            return System::Fixed(code::exists(generators, code));
        }
        let arm = System::Arm(index.int().number(is_enum), Box::new(body));
        let selector = Selector::Range(span, range.number(is_enum));
        System::Disjunction(Box::new(selector), Box::new(System::Forall(generators, Box::new(arm))))
    }

    /// `if literal then … else … endif`
    pub fn branch(literal: Literal<'a>, then: Self, otherwise: Self) -> Self {
        let key = |holds: bool| code::int(usize::from(holds == literal.holds));
        let arms = System::all([System::arm(key(true), then), System::arm(key(false), otherwise)]);
        System::Disjunction(Box::new(Selector::Sides(Literal { holds: true, ..literal })), Box::new(arms))
    }

    pub fn parts(&self) -> &[Self] {
        match self {
            System::All(parts) => parts,
            System::If(_, pair) => &pair[..],
            System::Forall(_, inner)
            | System::Let(_, inner)
            | System::Disjunction(_, inner)
            | System::Arm(_, inner) => std::slice::from_ref(inner),
            _ => &[],
        }
    }

    pub(super) fn parts_mut(&mut self) -> &mut [Self] {
        match self {
            System::All(parts) => parts,
            System::If(_, pair) => &mut pair[..],
            System::Forall(_, inner)
            | System::Let(_, inner)
            | System::Disjunction(_, inner)
            | System::Arm(_, inner) => std::slice::from_mut(inner),
            _ => &mut [],
        }
    }

    /// Calls `visit` on it and on all that it holds.
    pub fn walk<'s>(&'s self, visit: &mut dyn FnMut(&'s Self)) {
        visit(self);
        for part in self.parts() {
            part.walk(visit);
        }
    }

    pub fn has_rows(&self) -> bool {
        matches!(self, System::Row(_) | System::Value(_)) || self.parts().iter().any(System::has_rows)
    }

    /// Whether some row holds in some alternatives only, so that a formulation has something to do.
    pub fn is_disjunctive(&self) -> bool {
        match self {
            System::Disjunction(..) => self.has_rows(),
            _ => self.parts().iter().any(System::is_disjunctive),
        }
    }

    /// Puts a system in place of each value.
    pub(super) fn fill(&mut self, make: &mut dyn FnMut(Term<'a>) -> Self) {
        if let System::Value(term) = self {
            *self = make(std::mem::replace(term, Term::Add(Vec::new())));
        } else {
            self.parts_mut().iter_mut().for_each(|part| part.fill(make));
        }
    }
}

impl<'a> Selector<'a> {
    /// Its variable, if that is an index or is one-to-one.
    pub fn pointer(&self) -> Option<&Leaf<'a>> {
        match self {
            Selector::Index(leaf) => Some(leaf),
            Selector::Values(leaf) if leaf.line.is_some() => Some(leaf),
            _ => None,
        }
    }

    fn values(&self) -> Option<&Code> {
        if let Selector::Values(leaf) | Selector::Index(leaf) = self { Some(&leaf.code) } else { None }
    }
}
