//! The constraint items, taken apart as far as their text can be.

use super::clauses::{Clause, Context};
use crate::analysis::symbolic::{Bindings, Model, Term};
use crate::load::Program;
use crate::source::Span;
use crate::syntax::ast::{BinaryOp, Expr, ExprKind, ItemKind};
use crate::types::annotation_name;

/// The shape of a constraint's text.
#[derive(Debug)]
pub enum Site {
    /// A position in [`Reading::pieces`].
    Piece(usize),
    /// The operands of `/\`.
    All(Vec<(Span, Site)>),
    /// The body of a `let` that has constraints of its own, so that some of the body must stay.
    Needed(Box<Site>),
}

/// A constraint or conjunct that is kept or removed whole. It says no more than its clauses.
#[derive(Debug)]
pub struct Piece<'a> {
    pub span: Span,
    pub clauses: Vec<Clause<'a>>,
}

#[derive(Debug, Default)]
pub struct Reading<'a> {
    /// Each constraint item, semicolon and all.
    pub items: Vec<(Span, Site)>,
    /// Those of the items, and the variables' right-hand sides.
    pub pieces: Vec<Piece<'a>>,
}

pub fn read<'a>(program: &'a Program, model: &Model<'a>) -> Reading<'a> {
    let mut walker = Walker { model, pieces: Vec::new(), bindings: Bindings::default() };
    let mut items: Vec<(Span, Site)> = Vec::new();
    for item in program.items() {
        match &item.kind {
            ItemKind::Constraint(constraint) => {
                let whole: Span = item.span.to(item.semicolon.unwrap_or(item.span));
                items.push((whole, walker.site(&constraint.expr, &Context::default())));
            }
            ItemKind::Declaration(declaration) => walker.definition(&declaration.name.text),
            _ => {}
        }
    }
    Reading { items, pieces: walker.pieces }
}

struct Walker<'x, 'a> {
    model: &'x Model<'a>,
    pieces: Vec<Piece<'a>>,
    bindings: Bindings<'a>,
}

impl<'a> Walker<'_, 'a> {
    fn definition(&mut self, name: &'a str) {
        let Some(written) = self.model.globals.value(name) else { return };
        if !self.model.is_fixed(&Term::Name(name))
            && let Some(value) = self.model.value(name)
        {
            self.piece(written.span, &Term::call("=", [Term::Name(name), value]), &Context::default());
        }
    }

    fn piece(&mut self, span: Span, term: &Term<'a>, context: &Context<'a>) -> Site {
        self.pieces.push(Piece { span, clauses: context.split(term, self.model) });
        Site::Piece(self.pieces.len() - 1)
    }

    fn site(&mut self, expr: &'a Expr, context: &Context<'a>) -> Site {
        let mark: usize = self.bindings.mark();
        self.bindings.start_expression();
        let site: Option<Site> = if context.is_full() { None } else { self.inside(expr.unparen(), context) };
        self.bindings.restore(mark);
        site.unwrap_or_else(|| {
            let term: Term<'a> = self.model.lower(expr, &mut self.bindings);
            self.piece(expr.span, &term, context)
        })
    }

    /// Looks through what is true once its body is.
    fn inside(&mut self, expr: &'a Expr, context: &Context<'a>) -> Option<Site> {
        let model: &Model<'a> = self.model;
        if let Some(operands) = expr.operands(&BinaryOp::And) {
            return Some(Site::All(operands.into_iter().map(|it| (it.span, self.site(it, context))).collect()));
        }
        if let Some(("forall", generators, body)) = expr.as_aggregate()
            && model.globals.functions("forall").is_empty()
        {
            let (binders, filters) = model.bind_generators(generators, &mut self.bindings);
            return Some(self.site(body, &context.within(binders, filters)));
        }
        if let Some((_, arguments)) = expr.as_call().filter(|(name, _)| model.is_redundant(name))
            && let [body] = arguments[..]
        {
            return Some(self.site(body, context));
        }
        match &expr.kind {
            ExprKind::Annotated { expr, annotations } => {
                let is_plain: bool = annotations.iter().all(|it| annotation_name(it, model.globals).is_none());
                is_plain.then(|| self.site(expr, context))
            }
            ExprKind::Let { items, body } => {
                let only_names: bool = model.bind_items(items, &mut self.bindings);
                let body: Site = self.site(body, context);
                Some(if only_names { body } else { Site::Needed(Box::new(body)) })
            }
            _ => None,
        }
    }
}
