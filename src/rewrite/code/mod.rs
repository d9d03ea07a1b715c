//! Generated MiniZinc as a tree, and the one printer that turns it into text.
//!
//! A tree refers to the user's text by [`Quote`], and to its own local names by [`Binder`]. The printer names the
//! binders, adds the parentheses and takes one side of each backend switch, so no formulation handles text.

mod barrier;
mod build;
mod edits;
mod layout;
mod names;
mod print;
mod quote;
mod renaming;
#[cfg(test)]
mod tests;

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use compact_str::CompactString;

pub use barrier::Barrier;
pub use build::*;
pub use edits::{Edit, Edits};
pub use names::{Binder, PREFIX, TopLevelNames};
pub use print::{Call, Printer, Uses, writes};
pub use quote::{Quote, one_line};
pub use renaming::Renaming;

/// An expression. A clone shares its nodes.
#[derive(Clone, Debug)]
pub struct Code(Rc<Typed>);

#[derive(Clone, Debug)]
struct Typed {
    node: Node,
    sort: Option<Sort>,
}

impl PartialEq for Code {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0) || self.node() == other.node()
    }
}

impl Eq for Code {}

impl Hash for Code {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.node().hash(state);
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Node {
    /// A literal, or a keyword that stands for a type.
    Literal(CompactString),
    /// A top-level name, as it is written.
    Global(CompactString),
    Bound(Binder),
    Quote(Box<Quote>),
    Call(CompactString, Box<[Code]>),
    Access(Code, Box<[Code]>),
    Not(Code),
    Negative(Code),
    /// Operators of one level, grouped from the left.
    Chain(Code, Box<[(Op, Code)]>),
    Array(Box<[Code]>),
    Set(Box<[Code]>),
    Loop(Loop, Box<[Generator]>, Code),
    If(Code, Code, Code),
    Let(Box<[Local]>, Code),
    /// What a MIP backend gets, and what any other gets.
    Switch(Code, Code),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Loop {
    Array,
    Set,
    /// `forall`, `exists` or `sum`.
    Call(&'static str),
}

/// How tightly an expression binds, from the loosest to the tightest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Level {
    Whole,
    Equivalence,
    Implication,
    Disjunction,
    Conjunction,
    Comparison,
    Membership,
    SetOperation,
    Range,
    Sum,
    Product,
    Prefix,
    Concatenation,
    Atom,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Equivalent,
    Implies,
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    In,
    Subset,
    Union,
    Diff,
    Range,
    Add,
    Subtract,
    Multiply,
    Divide,
    Concat,
    Default,
    Annotate,
}

impl Op {
    fn spelling(self) -> (&'static str, Level) {
        match self {
            Op::Equivalent => (" <-> ", Level::Equivalence),
            Op::Implies => (" -> ", Level::Implication),
            Op::Or => (" \\/ ", Level::Disjunction),
            Op::And => (" /\\ ", Level::Conjunction),
            Op::Equal => (" = ", Level::Comparison),
            Op::NotEqual => (" != ", Level::Comparison),
            Op::Less => (" < ", Level::Comparison),
            Op::LessEqual => (" <= ", Level::Comparison),
            Op::Greater => (" > ", Level::Comparison),
            Op::GreaterEqual => (" >= ", Level::Comparison),
            Op::In => (" in ", Level::Membership),
            Op::Subset => (" subset ", Level::Membership),
            Op::Union => (" union ", Level::SetOperation),
            Op::Diff => (" diff ", Level::SetOperation),
            Op::Range => ("..", Level::Range),
            Op::Add => (" + ", Level::Sum),
            Op::Subtract => (" - ", Level::Sum),
            Op::Multiply => (" * ", Level::Product),
            Op::Divide => (" / ", Level::Product),
            Op::Concat => (" ++ ", Level::Concatenation),
            Op::Default => (" default ", Level::Whole),
            Op::Annotate => (" :: ", Level::Whole),
        }
    }
}

/// As much of a MiniZinc type as tells the library's overloads apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Sort {
    pub dimensions: u8,
    pub scalar: Scalar,
    pub is_var: bool,
    pub is_opt: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scalar {
    /// Also an enum or a Boolean.
    Int,
    Float,
    Set,
}

impl Sort {
    pub const INT: Sort = Sort { dimensions: 0, scalar: Scalar::Int, is_var: false, is_opt: false };
    pub const VAR_INT: Sort = Sort { is_var: true, ..Sort::INT };
    pub const SET: Sort = Sort { scalar: Scalar::Set, ..Sort::INT };

    /// An integer or a float variable.
    pub fn number(is_float: bool) -> Sort {
        Sort { scalar: if is_float { Scalar::Float } else { Scalar::Int }, ..Sort::VAR_INT }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Generator {
    In(Binder, Code),
    Is(Binder, Code),
    /// A condition on the generators before it, of which there may be none.
    Where(Code),
    /// One of the user's, with their names.
    Quoted(Code),
}

/// The type in a declaration.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Type {
    pub dimensions: Vec<Code>,
    pub is_var: bool,
    /// A set, a keyword such as `int`, or a whole type of the user's.
    pub values: Code,
}

/// An item of a `let`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Local {
    Declaration(Type, Binder, Option<Code>),
    Constraint(Code),
}

/// A top-level item.
#[derive(Clone, Debug)]
pub enum Item {
    Constraint(Code),
    Declaration {
        ty: Type,
        name: Code,
        value: Code,
    },
    Function {
        /// `None` for a predicate.
        returns: Option<Type>,
        name: String,
        parameters: Vec<(Type, Binder)>,
        body: Code,
    },
    /// `solve :: search satisfy`
    Satisfy(Code),
}

impl Code {
    fn new(node: Node) -> Self {
        Code(Rc::new(Typed { node, sort: None }))
    }

    fn node(&self) -> &Node {
        &self.0.node
    }

    fn node_mut(&mut self) -> &mut Node {
        &mut Rc::make_mut(&mut self.0).node
    }

    pub fn sort(&self) -> Option<Sort> {
        self.0.sort
    }

    /// The same expression, with what is known of its type.
    pub fn of_sort(mut self, sort: impl Into<Option<Sort>>) -> Self {
        Rc::make_mut(&mut self.0).sort = sort.into();
        self
    }

    /// Whether it is the literal or keyword that is spelt so.
    pub fn is(&self, literal: &str) -> bool {
        match self.node() {
            Node::Literal(text) => text == literal,
            Node::Quote(quote) => quote.holes.is_empty() && &*quote.text == literal,
            _ => false,
        }
    }

    /// Whether it uses one of these names.
    pub fn mentions(&self, is_wanted: &dyn Fn(&Binder) -> bool) -> bool {
        let mut found = matches!(self.node(), Node::Bound(binder) if is_wanted(binder));
        self.for_each_child(&mut |child| found = found || child.mentions(is_wanted));
        found
    }

    fn for_each_child<'c>(&'c self, visit: &mut dyn FnMut(&'c Code)) {
        match self.node() {
            Node::Literal(_) | Node::Global(_) | Node::Bound(_) => {}
            Node::Quote(quote) => quote.holes.iter().map(|(_, code)| code).for_each(visit),
            Node::Call(_, parts) | Node::Array(parts) | Node::Set(parts) => parts.iter().for_each(visit),
            Node::Access(array, indices) => std::iter::once(array).chain(indices).for_each(visit),
            Node::Not(inner) | Node::Negative(inner) => visit(inner),
            Node::Chain(first, rest) => std::iter::once(first).chain(rest.iter().map(|(_, it)| it)).for_each(visit),
            Node::Loop(_, generators, body) => generators.iter().map(Generator::code).chain([body]).for_each(visit),
            Node::If(condition, then, otherwise) => [condition, then, otherwise].into_iter().for_each(visit),
            Node::Switch(mip, cp) => [mip, cp].into_iter().for_each(visit),
            Node::Let(locals, body) => locals.iter().flat_map(Local::parts).chain([body]).for_each(visit),
        }
    }
}

impl Generator {
    fn code(&self) -> &Code {
        let (Generator::In(_, code) | Generator::Is(_, code) | Generator::Where(code) | Generator::Quoted(code)) = self;
        code
    }

    pub fn binder(&self) -> Option<&Binder> {
        match self {
            Generator::In(binder, _) | Generator::Is(binder, _) => Some(binder),
            Generator::Where(_) | Generator::Quoted(_) => None,
        }
    }
}

impl Type {
    pub fn par(values: Code) -> Self {
        Type { dimensions: Vec::new(), is_var: false, values }
    }

    /// That of the right-hand side.
    pub fn any() -> Self {
        Type::par(literal("any"))
    }

    pub fn var(values: Code) -> Self {
        Type { is_var: true, ..Type::par(values) }
    }

    /// An array of this type, unless there are no dimensions.
    pub fn over(self, dimensions: impl IntoIterator<Item = Code>) -> Self {
        Type { dimensions: dimensions.into_iter().collect(), ..self }
    }

    fn parts(&self) -> impl Iterator<Item = &Code> {
        self.dimensions.iter().chain([&self.values])
    }
}

impl Local {
    pub fn binder(&self) -> Option<&Binder> {
        if let Local::Declaration(_, binder, _) = self { Some(binder) } else { None }
    }

    fn parts(&self) -> Vec<&Code> {
        match self {
            Local::Declaration(ty, _, value) => ty.parts().chain(value).collect(),
            Local::Constraint(code) => vec![code],
        }
    }
}
