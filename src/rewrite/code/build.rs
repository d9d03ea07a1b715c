//! Constructors for [`Code`]. They drop what plainly says nothing, such as `true /\ a` or `1 * a`.

use std::ops;

use compact_str::{CompactString, ToCompactString};

use super::{Binder, Code, Generator, Item, Level, Local, Loop, Node, Op, Scalar, Sort, Type};

/// A literal such as `true`, or a keyword that stands for a type, such as `int`.
pub fn literal(text: &'static str) -> Code {
    Code::new(Node::Literal(text.into()))
}

pub fn boolean(value: bool) -> Code {
    literal(if value { "true" } else { "false" })
}

pub fn int(value: usize) -> Code {
    Code::new(Node::Literal(value.to_compact_string())).of_sort(Sort::INT)
}

/// A string literal that holds exactly `text`, but for control characters.
pub fn string(text: &str) -> Code {
    let escaped = printable(text).replace('\\', "\\\\").replace('"', "\\\"");
    Code::new(Node::Literal(format!("\"{escaped}\"").into()))
}

/// Text that cannot end a comment's line.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, "?")
}

/// A top-level name, as it is written.
pub fn global(name: impl Into<CompactString>) -> Code {
    Code::new(Node::Global(name.into()))
}

pub fn call(name: impl Into<CompactString>, arguments: impl IntoIterator<Item = Code>) -> Code {
    Code::new(Node::Call(name.into(), arguments.into_iter().collect()))
}

pub fn array(elements: impl IntoIterator<Item = Code>) -> Code {
    let elements: Box<[Code]> = elements.into_iter().collect();
    let sort = elements.first().and_then(Code::sort).filter(|sort| elements.iter().all(|it| it.sort() == Some(*sort)));
    Code::new(Node::Array(elements)).of_sort(sort.map(|sort| Sort { dimensions: 1, ..sort }))
}

pub fn set(elements: impl IntoIterator<Item = Code>) -> Code {
    Code::new(Node::Set(elements.into_iter().collect())).of_sort(Sort::SET)
}

/// `[body | generators]`
pub fn list(generators: Vec<Generator>, body: Code) -> Code {
    if generators.is_empty() {
        return array([body]);
    }
    let sort = body.sort().map(|sort| Sort { dimensions: 1, ..sort });
    Code::new(Node::Loop(Loop::Array, generators.into(), body)).of_sort(sort)
}

/// The elements of `inner`, an array, for each tuple of the generators.
pub fn flat_list(mut generators: Vec<Generator>, inner: Code) -> Code {
    match inner.node() {
        _ if generators.is_empty() || inner.is_empty_array() => inner,
        Node::Array(elements) if elements.len() == 1 => list(generators, elements[0].clone()),
        Node::Loop(Loop::Array, more, body) => list([generators, more.to_vec()].concat(), body.clone()),
        Node::If(condition, then, otherwise) if otherwise.is_empty_array() && can_filter(&generators) => {
            flat_list([generators, vec![Generator::Where(condition.clone())]].concat(), then.clone())
        }
        _ => {
            let element = Binder::new("e");
            let sort = inner.sort().map(|sort| Sort { dimensions: 0, ..sort });
            generators.push(Generator::In(element.clone(), inner));
            list(generators, element.code().of_sort(sort))
        }
    }
}

/// `{body | generators}`
pub fn set_of(generators: Vec<Generator>, body: Code) -> Code {
    Code::new(Node::Loop(Loop::Set, generators.into(), body)).of_sort(Sort::SET)
}

fn aggregate(name: &'static str, generators: Vec<Generator>, body: Code) -> Code {
    if generators.is_empty() { body } else { Code::new(Node::Loop(Loop::Call(name), generators.into(), body)) }
}

pub fn forall(generators: Vec<Generator>, body: Code) -> Code {
    match body.node() {
        _ if body.is("true") || generators.is_empty() => body,
        Node::If(condition, then, otherwise) if otherwise.is("true") && can_filter(&generators) => {
            forall([generators, vec![Generator::Where(condition.clone())]].concat(), then.clone())
        }
        _ => aggregate("forall", generators, body),
    }
}

/// One of the user's generators may have a condition already.
fn can_filter(generators: &[Generator]) -> bool {
    !matches!(generators.last(), Some(Generator::Quoted(_)))
}

pub fn exists(generators: Vec<Generator>, body: Code) -> Code {
    aggregate("exists", generators, body)
}

pub fn sum(generators: Vec<Generator>, body: Code) -> Code {
    aggregate("sum", generators, body)
}

/// The parts joined by an associative operator, or `neutral` if there are no others.
fn joined(op: Op, parts: impl IntoIterator<Item = Code>, neutral: Code) -> Code {
    let mut flat = Vec::new();
    for part in parts {
        match part.node() {
            Node::Chain(first, rest) if rest.iter().all(|(own, _)| *own == op) => {
                flat.extend(std::iter::once(first).chain(rest.iter().map(|(_, it)| it)).cloned());
            }
            node if node == neutral.node() || flat.last() == Some(&part) && op != Op::Concat => {}
            _ => flat.push(part),
        }
    }
    let mut flat = flat.into_iter();
    flat.next().map_or(neutral, |first| chain(first, flat.map(|part| (op, part))))
}

pub fn all(parts: impl IntoIterator<Item = Code>) -> Code {
    joined(Op::And, parts, boolean(true))
}

/// That each Boolean of an array holds.
pub fn all_of(list: Code) -> Code {
    match list.node() {
        Node::Array(elements) => all(elements.iter().cloned()),
        Node::Loop(Loop::Array, generators, body) => forall(generators.to_vec(), body.clone()),
        _ => call("forall", [list]),
    }
}

pub fn any(parts: impl IntoIterator<Item = Code>) -> Code {
    joined(Op::Or, parts, boolean(false))
}

pub fn union(parts: impl IntoIterator<Item = Code>) -> Code {
    joined(Op::Union, parts, set([])).of_sort(Sort::SET)
}

/// Arrays joined by `++`. Neighbours that list their elements become one list.
pub fn concatenation(parts: impl IntoIterator<Item = Code>) -> Code {
    let (mut merged, mut listed) = (Vec::new(), Vec::new());
    for part in parts {
        match part.node() {
            Node::Array(elements) => listed.extend_from_slice(elements),
            _ => merged.extend([array(std::mem::take(&mut listed)), part]),
        }
    }
    joined(Op::Concat, merged.into_iter().chain([array(listed)]), array([]))
}

/// The sum of the parts, as one chain.
pub fn total(parts: impl IntoIterator<Item = Code>) -> Code {
    let mut parts = parts.into_iter().filter(|part| !part.is("0"));
    let signed = |part: Code| match part.node() {
        Node::Negative(inner) => (Op::Subtract, inner.clone()),
        _ => (Op::Add, part),
    };
    parts.next().map_or(int(0), |first| chain(first, parts.map(signed)))
}

/// Operators of one level, grouped from the left.
pub fn chain(first: Code, rest: impl IntoIterator<Item = (Op, Code)>) -> Code {
    let rest: Box<[(Op, Code)]> = rest.into_iter().collect();
    if rest.is_empty() { first } else { Code::new(Node::Chain(first, rest)) }
}

pub fn if_else(condition: Code, then: Code, otherwise: Code) -> Code {
    match condition.node() {
        _ if condition.is("true") || then.is("true") && otherwise.is("true") => then,
        _ if condition.is("false") || then.is_empty_array() && otherwise.is_empty_array() => otherwise,
        Node::Not(inner) if !otherwise.is("true") => if_else(inner.clone(), otherwise, then),
        _ => Code::new(Node::If(condition, then, otherwise)),
    }
}

/// A constraint that applies where a condition on parameters holds.
pub fn when(condition: Code, then: Code) -> Code {
    if_else(condition, then, boolean(true))
}

/// `let { locals } in body`
pub fn with(locals: Vec<Local>, body: Code) -> Code {
    match body.node() {
        _ if locals.is_empty() => body,
        _ if (body.is("true") || body.is_empty_array())
            && locals.iter().all(|it| matches!(it, Local::Declaration(..))) =>
        {
            body
        }
        Node::Let(more, inner) => Code::new(Node::Let([locals, more.to_vec()].concat().into(), inner.clone())),
        _ => Code::new(Node::Let(locals.into(), body)),
    }
}

/// The same for a test on parameters. A Boolean `let` that declares a variable is a variable itself. An array is not.
pub fn test_with(locals: Vec<Local>, test: Code) -> Code {
    if test.is("true") { test } else { call("forall", [with(locals, array([test]))]) }
}

/// Whether a value is defined; it may be absent. As a call, MiniZinc 2.6 would make that hold.
pub fn is_defined(value: Code) -> Code {
    Code::new(Node::Let([Local::Declaration(Type::any(), Binder::new("value"), Some(value))].into(), boolean(true)))
}

/// The backend switch.
pub fn either(mip: Code, cp: Code) -> Code {
    if mip == cp { mip } else { Code::new(Node::Switch(mip, cp)) }
}

pub fn for_mip(constraint: Code) -> Code {
    either(constraint, boolean(true))
}

/// New variables. With a right-hand side, they stay out of every form of output.
pub fn hidden(name: Code, ty: Type) -> Item {
    let new = Binder::new("new");
    Item::Declaration { name, value: with(vec![Local::Declaration(ty.clone(), new.clone(), None)], new.code()), ty }
}

/// Constraints that take effect before the user's own, because MiniZinc flattens declarations first.
/// Encodings made later then have no variable for a value that these exclude.
pub fn early(name: Code, constraints: Vec<Code>) -> Item {
    let value = with(constraints.into_iter().map(Local::Constraint).collect(), int(0));
    Item::Declaration { ty: Type::var(literal("int")), name, value }
}

impl Code {
    pub fn op(self, op: Op, right: Code) -> Code {
        chain(self, [(op, right)])
    }

    pub fn equals(self, right: Code) -> Code {
        self.op(Op::Equal, right)
    }

    pub fn differs(self, right: Code) -> Code {
        self.op(Op::NotEqual, right)
    }

    pub fn at_most(self, right: Code) -> Code {
        self.op(Op::LessEqual, right)
    }

    pub fn implies(self, right: Code) -> Code {
        self.op(Op::Implies, right)
    }

    pub fn within(self, set: Code) -> Code {
        self.op(Op::In, set)
    }

    /// `self..high`
    pub fn to(self, high: Code) -> Code {
        self.op(Op::Range, high).of_sort(Sort::SET)
    }

    /// An element or a slice; the variable itself if there are no indices.
    pub fn at(self, indices: impl IntoIterator<Item = Code>) -> Code {
        let indices: Box<[Code]> = indices.into_iter().collect();
        if indices.is_empty() {
            return self;
        }
        let dimensions = indices.iter().filter(|index| index.is("..")).count() as u8;
        let sort = self.sort().map(|sort| Sort { dimensions, ..sort });
        Code::new(Node::Access(self, indices)).of_sort(sort)
    }

    /// A value, a set or an array as plain integers.
    pub fn number(self, is_enum: bool) -> Code {
        if is_enum { self.through("semtype_int", []) } else { self }
    }

    /// A call on `self` and further arguments, whose result has the type of `self`.
    pub fn through(self, name: &'static str, more: impl IntoIterator<Item = Code>) -> Code {
        let sort = self.sort();
        call(name, std::iter::once(self).chain(more)).of_sort(sort)
    }

    pub fn bool2int(self) -> Code {
        call("bool2int", [self]).of_sort(Sort::VAR_INT)
    }

    pub fn is_float(&self) -> bool {
        self.sort().is_some_and(|sort| sort.scalar == Scalar::Float)
    }

    /// Whether it is a literal number above 0.
    pub fn is_positive_number(&self) -> bool {
        let is_number = |text: &str| text.starts_with(|c: char| c.is_ascii_digit());
        matches!(self.node(), Node::Quote(it) if is_number(&it.text) && it.text.parse::<f64>().is_ok_and(|it| it > 0.0))
    }

    /// Whether it is a mere name or number, which may be repeated.
    pub fn is_simple(&self) -> bool {
        match self.node() {
            Node::Quote(quote) => quote.text.chars().all(|c| c.is_alphanumeric() || c == '_'),
            node => matches!(node, Node::Literal(_) | Node::Global(_) | Node::Bound(_)),
        }
    }

    /// An array with any index set as a list from 1.
    pub fn listed(self) -> Code {
        let is_list = matches!(self.node(), Node::Array(_) | Node::Loop(Loop::Array, ..) | Node::Chain(..));
        if is_list { self } else { call("array1d", [self]) }
    }

    pub fn is_empty_array(&self) -> bool {
        matches!(self.node(), Node::Array(elements) if elements.is_empty())
    }

    pub(super) fn level(&self) -> Level {
        match self.node() {
            Node::Quote(quote) => quote.level,
            Node::Not(_) | Node::Negative(_) => Level::Prefix,
            Node::Chain(_, rest) => rest[0].0.spelling().1,
            Node::Let(..) => Level::Whole,
            _ => Level::Atom,
        }
    }
}

impl ops::Not for Code {
    type Output = Code;

    fn not(self) -> Code {
        match self.node() {
            Node::Not(inner) => inner.clone(),
            _ if self.is("true") || self.is("false") => boolean(self.is("false")),
            _ => Code::new(Node::Not(self)),
        }
    }
}

impl ops::Neg for Code {
    type Output = Code;

    fn neg(self) -> Code {
        match self.node() {
            Node::Negative(inner) => inner.clone(),
            _ if self.is("0") => self,
            _ => Code::new(Node::Negative(self.clone())).of_sort(self.sort()),
        }
    }
}

impl ops::Add for Code {
    type Output = Code;

    fn add(self, right: Code) -> Code {
        total([self, right])
    }
}

impl ops::Sub for Code {
    type Output = Code;

    fn sub(self, right: Code) -> Code {
        ops::Add::add(self, -right)
    }
}

impl ops::Mul for Code {
    type Output = Code;

    fn mul(self, right: Code) -> Code {
        match (self.node(), right.node()) {
            _ if right.is("1") || self.is("0") => self,
            _ if self.is("1") => right,
            (Node::Negative(inner), _) => -(inner.clone() * right),
            (_, Node::Negative(inner)) => -(self * inner.clone()),
            _ => self.op(Op::Multiply, right),
        }
    }
}
