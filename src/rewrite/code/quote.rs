//! The user's text as a leaf of generated code.

use std::hash::{Hash, Hasher};

use compact_str::CompactString;

use super::{Binder, Code, Level, Node};
use crate::language::source::{Sources, Span};
use crate::language::syntax::ast::{BinaryOp, Expr, ExprKind};
use crate::language::syntax::token_ranges;

/// It is printed as the user wrote it, with the edits that lie in it. Two are equal if they read alike.
#[derive(Clone, Debug)]
pub struct Quote {
    pub(super) span: Span,
    pub(super) level: Level,
    /// The source on one line.
    pub(super) text: CompactString,
    /// What stands in place of some of its names, in source order.
    pub(super) holes: Box<[(Span, Code)]>,
    /// The new names of those that it binds itself.
    pub(super) binders: Box<[Binder]>,
}

impl PartialEq for Quote {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text && self.holes.iter().map(|hole| &hole.1).eq(other.holes.iter().map(|hole| &hole.1))
    }
}

impl Eq for Quote {}

impl Hash for Quote {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.text.hash(state);
    }
}

impl Quote {
    /// An expression, without its outer parentheses.
    pub fn of(expr: &Expr, sources: &Sources) -> Self {
        let expr = expr.unparen();
        Quote { level: level(expr), ..Quote::span(expr.span, sources) }
    }

    /// Text that needs no parentheses, such as a name, a type or a generator.
    pub fn span(span: Span, sources: &Sources) -> Self {
        let text = one_line(sources.text(span)).into();
        Quote { span, level: Level::Atom, text, holes: Box::default(), binders: Box::default() }
    }

    /// Text that needs parentheses wherever it stands.
    pub fn loose(span: Span, sources: &Sources) -> Self {
        Quote { level: Level::Whole, ..Quote::span(span, sources) }
    }

    pub fn code(self) -> Code {
        Code::new(Node::Quote(Box::new(self)))
    }

    /// With code in place of some of its names.
    pub fn filled(self, mut holes: Vec<(Span, Code)>, binders: Vec<Binder>) -> Code {
        holes.sort_by_key(|(span, _)| *span);
        match &holes[..] {
            [(span, code)] if *span == self.span => code.clone(),
            _ => Quote { holes: holes.into(), binders: binders.into(), ..self }.code(),
        }
    }
}

fn level(expr: &Expr) -> Level {
    use BinaryOp::*;
    let runs_on = |last: &Expr| level(last) == Level::Whole;
    match &expr.kind {
        ExprKind::Let { .. } | ExprKind::OpenRange { low: Some(_), .. } | ExprKind::OpenRange { high: Some(_), .. } => {
            Level::Whole
        }
        // `-a^b` is read as a call.
        ExprKind::Call { name, .. } if !name.text.starts_with(|c: char| c.is_alphabetic()) => Level::Whole,
        ExprKind::Unary(_, inner) if runs_on(inner) => Level::Whole,
        ExprKind::Unary(..) | ExprKind::Annotated { .. } => Level::Prefix,
        ExprKind::Chain { rest, .. } => match rest.last() {
            Some((_, last)) if runs_on(last) => Level::Whole,
            Some((Implies | ImpliedBy, _)) => Level::Implication,
            Some((And, _)) => Level::Conjunction,
            Some((Less | Greater | LessEqual | GreaterEqual | Equal | NotEqual, _)) => Level::Comparison,
            Some((In | Subset | Superset, _)) => Level::Membership,
            Some((Union | Diff | Symdiff | Intersect, _)) => Level::SetOperation,
            Some((Range | HalfOpenRange { .. }, _)) => Level::Range,
            Some((Add | Subtract, _)) => Level::Sum,
            Some((Multiply | Divide | Div | Mod, _)) => Level::Product,
            Some((Concat, _)) => Level::Concatenation,
            _ => Level::Equivalence,
        },
        _ => Level::Atom,
    }
}

/// Whether `text` may hold a line end or a comment.
pub(super) fn has_layout(text: &str) -> bool {
    text.contains(['\n', '\r', '%']) || text.contains("/*")
}

/// The text between the tokens of `text`, and the tokens, in turn.
pub(super) fn pieces(text: &str) -> impl Iterator<Item = (&str, &str)> {
    let mut end = 0;
    let tokens = token_ranges(text).into_iter().chain(std::iter::once(text.len()..text.len()));
    tokens.map(move |token| (&text[std::mem::replace(&mut end, token.end)..token.start], &text[token]))
}

/// MiniZinc on one line, without its comments.
pub fn one_line(text: &str) -> String {
    if !has_layout(text) {
        return text.to_owned();
    }
    let mut line = String::new();
    for (gap, token) in pieces(text) {
        let hugs = line.is_empty() || token.is_empty() || line.ends_with('(') || token == ")";
        line.push_str(if gap.is_empty() || hugs { "" } else { " " });
        line.push_str(token);
    }
    line
}
