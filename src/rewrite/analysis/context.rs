//! A walk over an expression that knows, at each point, whether what stands there must hold.

use super::Scope;
use crate::language::source::Span;
use crate::language::syntax::ast::{
    Annotation, BinaryOp, Declaration, Expr, ExprKind, Function, Generator, LetItem, UnaryOp,
};

/// Library functions from numbers to numbers. An argument is undefined only if the result is.
const NUMERIC: &[&str] =
    &["sum", "abs", "min", "max", "int2float", "array1d", "array2d", "array3d", "piecewise_linear"];

/// Why an expression need not hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Why {
    pub label: &'static str,
    pub span: Span,
}

const DROPPABLE: &str = "a backend may drop this";
const RELAXED: &str = "it is part of this disjunction";

impl Why {
    /// Whether it is a relaxed constraint itself, or one of its conjuncts, and lies in no alternative yet.
    pub fn is_whole(&self) -> bool {
        self.label == RELAXED
    }

    pub fn is_redundant(&self) -> bool {
        self.label == DROPPABLE
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Context {
    /// It must hold.
    Root,
    /// A value that must be defined. If it is a Boolean, it may be false.
    Operand(Why),
    /// Part of a relaxed disjunction, whose formulation takes it in.
    Alternative(Why),
    /// It need not hold, but holding never hurts.
    Positive(Why),
    Other(Why),
    /// Evaluated on a solution, or not at all.
    Output,
}

impl Context {
    /// For a part that may be false while the whole is true.
    fn positive(self, label: &'static str, span: Span) -> Context {
        match self {
            Context::Root => Context::Positive(Why { label, span }),
            Context::Alternative(why) if why.is_whole() => Context::Alternative(Why { label, span }),
            Context::Operand(why) => Context::Other(why),
            weaker => weaker,
        }
    }

    fn other(self, label: &'static str, span: Span) -> Context {
        match self {
            Context::Other(_) | Context::Output => self,
            _ => Context::Other(Why { label, span }),
        }
    }

    /// For a conjunct.
    fn holding(self) -> Context {
        if let Context::Operand(why) = self { Context::Other(why) } else { self }
    }

    /// For an argument of a Boolean operator or predicate.
    fn operand(self, span: Span) -> Context {
        let label = "here its value is used, and may be false";
        if self == Context::Root { Context::Operand(Why { label, span }) } else { self.other(label, span) }
    }

    /// For an argument of a function on numbers.
    fn numeric(self, span: Span) -> Context {
        if matches!(self, Context::Operand(_)) { self } else { self.operand(span) }
    }

    /// The context of a body that is called in both.
    pub fn join(self, other: Context) -> Context {
        use Context::*;
        match (self, other) {
            (Output, _) | (_, Output) => Output,
            (Root, Alternative(why)) | (Alternative(why), Root) => Positive(why),
            (Root, context) | (context, Root) => context,
            (Operand(why), Operand(_)) => Operand(why),
            (Alternative(why), Alternative(other)) if why.is_whole() == other.is_whole() => Alternative(why),
            (Positive(why) | Alternative(why), Positive(_) | Alternative(_)) => Positive(why),
            (Other(why), _) | (_, Other(why)) | (Operand(why), _) | (_, Operand(why)) => Other(why),
        }
    }
}

/// A loop, condition or declaration that leads to a point.
#[derive(Clone, Copy, Debug)]
pub enum Frame<'a> {
    Generator(&'a Generator),
    /// A condition on parameters, and whether it holds.
    Condition(&'a Expr, bool),
    Let(&'a Declaration),
    /// The body of this function.
    Function(&'a Function),
}

impl<'a> Frame<'a> {
    /// What a copy of it evaluates again.
    pub fn parts(self) -> Vec<&'a Expr> {
        match self {
            Frame::Generator(generator) => [&generator.source].into_iter().chain(&generator.filter).collect(),
            Frame::Condition(condition, _) => vec![condition],
            Frame::Let(declaration) => declaration.value.iter().collect(),
            Frame::Function(_) => Vec::new(),
        }
    }
}

/// A point in an expression: its names, and the loops and conditions that lead to it.
pub struct Place<'a> {
    pub scope: Scope<'a, 'a>,
    pub frames: Vec<Frame<'a>>,
}

pub trait Visitor<'a> {
    /// Whether these annotations relax a disjunction.
    fn relaxes(&self, annotations: &[&'a Annotation]) -> bool;

    /// Called after the expression's parts. Nested annotations come as one, with the outermost expression.
    fn visit(&mut self, expr: &'a Expr, place: &mut Place<'a>, context: Context);
}

/// The expression inside all parentheses and annotations, and those annotations.
pub fn peel(mut expr: &Expr) -> (&Expr, Vec<&Annotation>) {
    let mut found: Vec<&Annotation> = Vec::new();
    while let ExprKind::Annotated { expr: inner, annotations } = &expr.unparen().kind {
        found.extend(annotations);
        expr = inner;
    }
    (expr.unparen(), found)
}

impl<'a> Place<'a> {
    pub fn walk(&mut self, expr: &'a Expr, context: Context, visitor: &mut dyn Visitor<'a>) {
        let (span, mark, depth) = (expr.span, self.scope.mark(), self.frames.len());
        match (&expr.kind, expr.as_aggregate()) {
            (ExprKind::Paren(inner), _) => return self.walk(inner, context, visitor),
            (ExprKind::Annotated { .. }, _) => {
                let (core, annotations) = peel(expr);
                let relaxes = context == Context::Root && visitor.relaxes(&annotations);
                let why = Why { label: RELAXED, span };
                self.walk(core, if relaxes { Context::Alternative(why) } else { context }, visitor);
            }
            (_, Some((name, generators, body))) => {
                let inside = self.of_element(name, context, span);
                let inside = self.enter(generators, inside, visitor);
                self.walk(body, inside, visitor);
            }
            (ExprKind::Comprehension(list), _) => {
                let inside = self.enter(&list.generators, context.numeric(span), visitor);
                list.index.iter().chain([&list.body]).for_each(|part| self.walk(part, inside, visitor));
            }
            (ExprKind::Chain { first, rest }, _) => self.chain(first, rest, span, context, visitor),
            (ExprKind::If { branches, otherwise }, _) => {
                let mut inside = context;
                for (condition, value) in branches {
                    self.walk(condition, context.other("it is this `if`'s condition", span), visitor);
                    if self.scope.is_var(condition) {
                        inside = inside.positive("a variable decides whether this `if` reaches it", span);
                    }
                    self.frames.push(Frame::Condition(condition, true));
                    self.walk(value, inside, visitor);
                    self.frames.pop();
                    self.frames.push(Frame::Condition(condition, false));
                }
                otherwise.iter().for_each(|value| self.walk(value, inside, visitor));
            }
            (ExprKind::Let { items, body }, _) => {
                for item in items {
                    match item {
                        LetItem::Constraint(constraint) => self.walk(&constraint.expr, context.holding(), visitor),
                        LetItem::Declaration(declaration) => {
                            declaration.for_each_expr(&mut |part| self.walk(part, context.operand(span), visitor));
                            self.scope.bind_declaration(declaration);
                            self.frames.push(Frame::Let(declaration));
                        }
                    }
                }
                self.walk(body, context, visitor);
            }
            (ExprKind::Call { name, arguments }, _) => {
                for (position, argument) in arguments.iter().enumerate() {
                    match (&argument.value.kind, &*name.text) {
                        (ExprKind::Array { indices, values }, "forall" | "exists") if indices.is_empty() => {
                            let inside = self.of_element(&name.text, context, span);
                            values.iter().for_each(|value| self.walk(value, inside, visitor));
                        }
                        (_, "assert") if position == 2 => self.walk(&argument.value, context, visitor),
                        (_, name) if NUMERIC.contains(&name) => {
                            self.walk(&argument.value, context.numeric(span), visitor)
                        }
                        (_, "redundant_constraint" | "symmetry_breaking_constraint" | "implied_constraint") => {
                            self.walk(&argument.value, context.other(DROPPABLE, span), visitor);
                        }
                        _ => self.walk(&argument.value, context.operand(span), visitor),
                    }
                }
            }
            (ExprKind::Unary(UnaryOp::Not, inner), _) => {
                self.walk(inner, context.other("it is negated here", span), visitor);
            }
            (ExprKind::Unary(..) | ExprKind::Array { .. } | ExprKind::Matrix { .. }, _) => {
                expr.for_each_child(&mut |child| self.walk(child, context.numeric(span), visitor));
            }
            _ => expr.for_each_child(&mut |child| self.walk(child, context.operand(span), visitor)),
        }
        self.scope.restore(mark);
        self.frames.truncate(depth);
        visitor.visit(expr, self, context);
    }

    /// The context of each element that a function of this name aggregates.
    fn of_element(&self, name: &str, context: Context, span: Span) -> Context {
        match name {
            "forall" => context.holding(),
            "exists" => context.positive("it is one alternative of this", span),
            _ if NUMERIC.contains(&name) => context.numeric(span),
            _ => context.operand(span),
        }
    }

    /// Binds generators, and returns the context of their body.
    fn enter(&mut self, generators: &'a [Generator], mut inside: Context, visitor: &mut dyn Visitor<'a>) -> Context {
        for generator in generators {
            let own = inside.other("it is part of this generator", generator.span);
            self.walk(&generator.source, own, visitor);
            if !self.scope.bind_generator(generator) {
                inside = inside.positive("a variable decides whether this loop reaches it", generator.span);
            }
            self.frames.push(Frame::Generator(generator));
            generator.filter.iter().for_each(|filter| self.walk(filter, own, visitor));
        }
        inside
    }

    fn chain(
        &mut self,
        first: &'a Expr,
        rest: &'a [(BinaryOp, Expr)],
        span: Span,
        context: Context,
        visitor: &mut dyn Visitor<'a>,
    ) {
        use BinaryOp::*;
        if let [(op @ (Implies | ImpliedBy), second)] = rest {
            let (condition, body) = if *op == Implies { (first, second) } else { (second, first) };
            self.walk(condition, context.other("it is the condition of this implication", span), visitor);
            self.frames.push(Frame::Condition(condition, true));
            let is_var = self.scope.is_var(condition);
            let inside =
                if is_var { context.positive("this implication may switch it off", span) } else { context.holding() };
            return self.walk(body, inside, visitor);
        }
        let all = |wanted: &[BinaryOp]| rest.iter().all(|(op, _)| wanted.contains(op));
        let inside: Context = if all(&[And]) {
            context.holding()
        } else if all(&[Or]) {
            context.positive("it is one alternative of this", span)
        } else if all(&[Add, Subtract, Multiply, Divide, Div, Mod, Concat]) {
            context.numeric(span)
        } else if rest.len() == 1 && rest[0].0.is_comparison() {
            context.operand(span)
        } else {
            context.other("here its value is used, and may be false", span)
        };
        std::iter::once(first)
            .chain(rest.iter().map(|(_, operand)| operand))
            .for_each(|it| self.walk(it, inside, visitor));
    }
}
