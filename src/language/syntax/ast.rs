//! The syntax tree. Literals keep only their span: the text is in [`crate::language::source::Sources`].

use compact_str::CompactString;

use crate::language::diagnostic::Diagnostic;
use crate::language::source::Span;

/// An identifier. `text` has no quotes, so `'x'` and `x` are equal; `span` includes them.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: CompactString,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Item {
    pub kind: ItemKind,
    /// From the first token to the last, without the semicolon.
    pub span: Span,
    /// Absent only on a file's last item.
    pub semicolon: Option<Span>,
}

#[derive(Clone, Debug)]
pub enum ItemKind {
    Include {
        file: String,
        file_span: Span,
    },
    Declaration(Declaration),
    Assignment {
        name: Name,
        value: Expr,
    },
    Enum {
        name: Name,
        annotations: Vec<Annotation>,
        cases: Option<Expr>,
    },
    Alias {
        name: Name,
        annotations: Vec<Annotation>,
        ty: TypeInst,
    },
    Constraint(Constraint),
    Solve(Solve),
    Output {
        annotations: Vec<Annotation>,
        value: Expr,
    },
    /// A `predicate`, `test`, `function` or `annotation`.
    Function(Box<Function>),
    /// Syntax that this parser does not know. `names` holds every identifier in it.
    /// `reason` is a warning if the item can be passed on as it is, and otherwise an error.
    Unparsed {
        names: Vec<Name>,
        reason: Box<Diagnostic>,
    },
}

#[derive(Clone, Debug)]
pub struct Declaration {
    pub ty: TypeInst,
    pub name: Name,
    pub annotations: Vec<Annotation>,
    pub value: Option<Expr>,
}

#[derive(Clone, Debug)]
pub struct Constraint {
    /// Those between `constraint` and the expression.
    pub annotations: Vec<Annotation>,
    pub expr: Expr,
}

#[derive(Clone, Debug)]
pub struct Solve {
    /// The word `solve`.
    pub keyword: Span,
    pub annotations: Vec<Annotation>,
    pub goal: Goal,
}

#[derive(Clone, Debug)]
pub enum Goal {
    Satisfy,
    Minimize(Expr),
    Maximize(Expr),
}

#[derive(Clone, Debug)]
pub struct Function {
    pub kind: FunctionKind,
    pub name: Name,
    /// An `ann: name` after the parentheses comes last.
    pub parameters: Vec<Parameter>,
    pub annotations: Vec<Annotation>,
    pub body: Option<Expr>,
}

#[derive(Clone, Debug)]
pub enum FunctionKind {
    Predicate,
    Test,
    Annotation,
    Function { returns: TypeInst },
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub ty: TypeInst,
    pub name: Option<Name>,
    pub annotations: Vec<Annotation>,
    pub default: Option<Expr>,
}

#[derive(Clone, Debug)]
pub struct Annotation {
    pub expr: Expr,
    /// Includes the `::`.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct TypeInst {
    pub kind: TypeKind,
    /// `var` is written on this very type. For an array or a set, see the element.
    pub var: bool,
    pub opt: bool,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeKind {
    Bool,
    Int,
    Float,
    String,
    Ann,
    /// `any`, `_`, `$T` or `$$E`: the type comes from elsewhere.
    Inferred,
    /// A set expression, or the name of an enum or an alias.
    Domain(Box<Expr>),
    /// `var set of 1..3` has `var` on this type and a plain element.
    Set {
        element: Box<TypeInst>,
        cardinality: Option<Box<Expr>>,
    },
    /// `list of T` has one `Int` index. `array[1..2] of var int` has `var` on the element.
    /// In `array[i in S] of var 1..i` the index is the `Domain` `i in S`, which binds `i` in the element.
    Array {
        indices: Vec<TypeInst>,
        element: Box<TypeInst>,
    },
    Tuple(Vec<TypeInst>),
    Record(Vec<(Name, TypeInst)>),
    /// `A ++ B` on tuple or record types.
    Merge(Vec<TypeInst>),
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Bool(bool),
    Int,
    Float,
    Infinity,
    /// `<>`
    Absent,
    /// `_`
    Anonymous,
    /// A string literal, with the expressions that it interpolates.
    String(Vec<Expr>),
    Name(CompactString),
    Paren(Box<Expr>),
    /// `[a, b]` or `[1: a, 2: b]`: the indices that are written, then the values.
    Array {
        indices: Box<[Expr]>,
        values: Box<[Expr]>,
    },
    /// `[| … |]`, with two or three dimensions: the indices that are written, then the values.
    Matrix {
        indices: Box<[Expr]>,
        values: Box<[Expr]>,
    },
    Set(Vec<Expr>),
    Tuple(Vec<Expr>),
    Record(Vec<(Name, Expr)>),
    Comprehension(Box<Comprehension>),
    /// Also a quoted operator, `'+'(a, b)`, and an enum constructor, `_(1..3)` or `C^-1(x)`.
    /// `x^-1` is a call of `⁻¹`, and `-a^b`, which releases of MiniZinc group differently, one of `-^`.
    Call {
        name: Box<Name>,
        arguments: Vec<Argument>,
    },
    /// `forall(i in S)(body)`
    GeneratorCall {
        name: Box<Name>,
        generators: Box<[Generator]>,
        body: Box<Expr>,
    },
    Access {
        array: Box<Expr>,
        indices: Vec<Expr>,
    },
    /// `r.name` or `t.1`
    Field {
        base: Box<Expr>,
        field: Box<Name>,
    },
    If {
        branches: Vec<(Expr, Expr)>,
        otherwise: Option<Box<Expr>>,
    },
    Let {
        items: Vec<LetItem>,
        body: Box<Expr>,
    },
    Unary(UnaryOp, Box<Expr>),
    /// Operators of one precedence level, grouped from the left: `a + b - c`. The tree stays
    /// shallow however long the chain is. `rest` is never empty.
    Chain {
        first: Box<Expr>,
        rest: Vec<(BinaryOp, Expr)>,
    },
    /// A range with an end left out: `..`, `a..`, `..<b`.
    OpenRange {
        low: Option<Box<Expr>>,
        high: Option<Box<Expr>>,
    },
    Annotated {
        expr: Box<Expr>,
        annotations: Vec<Annotation>,
    },
}

#[derive(Clone, Debug)]
pub struct Argument {
    pub name: Option<Box<Name>>,
    pub value: Expr,
}

#[derive(Clone, Debug)]
pub struct Comprehension {
    pub is_set: bool,
    /// The `i` of `[i: body | …]`.
    pub index: Option<Expr>,
    pub body: Expr,
    pub generators: Vec<Generator>,
}

/// `i, j in source where filter`, or `i = source`.
#[derive(Clone, Debug)]
pub struct Generator {
    /// An anonymous one is named `_`.
    pub names: Vec<Name>,
    pub is_assignment: bool,
    pub source: Expr,
    pub filter: Option<Expr>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum LetItem {
    Declaration(Declaration),
    Constraint(Constraint),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    Not,
    Plus,
    Minus,
}

/// Spellings of one operator, such as `=` and `==` or `/\` and `∧`, are one value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Equivalent,
    Implies,
    ImpliedBy,
    Or,
    Xor,
    And,
    Less,
    Greater,
    LessEqual,
    GreaterEqual,
    Equal,
    NotEqual,
    In,
    Subset,
    Superset,
    Union,
    Diff,
    Symdiff,
    Intersect,
    /// `..`
    Range,
    /// `<..`, `..<` or `<..<`
    HalfOpenRange {
        open_low: bool,
        open_high: bool,
    },
    Add,
    Subtract,
    Multiply,
    /// `/`
    Divide,
    Div,
    Mod,
    Power,
    Concat,
    Default,
    /// An operator on optional values, such as `~+`, `~=` or `~div`.
    Weak(Box<BinaryOp>),
    /// `` a `name` b ``
    Named(Box<Name>),
}

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl Eq for Name {}

impl Item {
    /// Whether it is a solve item with an objective.
    pub fn has_goal(&self) -> bool {
        matches!(&self.kind, ItemKind::Solve(solve) if !matches!(solve.goal, Goal::Satisfy))
    }
}
