//! The constraint items, taken apart as far as their text can be.

use rustc_hash::FxHashSet;

use super::clauses::{Clause, Premises};
use crate::language::source::Span;
use crate::language::syntax::ast::{Annotation, BinaryOp, Expr, ExprKind, ItemKind};
use crate::rewrite::analysis::symbolic::{Bindings, Model, Order, Term};
use crate::rewrite::analysis::{self, Context, Place, Visitor, annotation_name};
use crate::rewrite::load::Program;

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

/// The expressions that must hold wherever the loops around them reach them.
struct Roots<'x, 'a> {
    model: &'x Model<'a>,
    spans: FxHashSet<Span>,
}

impl<'a> Visitor<'a> for Roots<'_, 'a> {
    fn relaxes(&self, _: &[&'a Annotation]) -> bool {
        false
    }

    fn visit(&mut self, expr: &'a Expr, place: &mut Place<'a>, context: Context) {
        if context != Context::Root {
            return;
        }
        self.spans.insert(expr.span);
        // Two more places count: the switch of a redundant constraint and a variable in a generator become premises.
        let mark = place.scope.mark();
        match (expr.as_aggregate(), expr.as_call()) {
            (Some(("forall", generators, body)), _) if !self.spans.contains(&body.unparen().span) => {
                for generator in generators {
                    place.scope.bind_generator(generator);
                }
                place.walk(body, context, self);
            }
            (_, Some((name, arguments))) if self.model.is_redundant(name) && arguments.len() == 1 => {
                place.walk(arguments[0], context, self);
            }
            _ => {}
        }
        place.scope.restore(mark);
    }
}

pub fn read<'a>(program: &'a Program, model: &Model<'a>) -> Reading<'a> {
    let mut roots = Roots { model, spans: FxHashSet::default() };
    analysis::walk(program, model.globals, &mut roots);
    let mut walker = Walker { model, roots: roots.spans, pieces: Vec::new(), bindings: Bindings::default() };
    let mut items: Vec<(Span, Site)> = Vec::new();
    for item in program.items() {
        match &item.kind {
            ItemKind::Constraint(constraint) => {
                let whole = item.span.to(item.semicolon.unwrap_or(item.span));
                items.push((whole, walker.site(&constraint.expr, &Premises::default())));
            }
            ItemKind::Declaration(declaration) => walker.definition(&declaration.name.text),
            _ => {}
        }
    }
    Reading { items, pieces: walker.pieces }
}

struct Walker<'x, 'a> {
    model: &'x Model<'a>,
    roots: FxHashSet<Span>,
    pieces: Vec<Piece<'a>>,
    bindings: Bindings<'a>,
}

impl<'a> Walker<'_, 'a> {
    fn definition(&mut self, name: &'a str) {
        let Some(written) = self.model.globals.value(name) else { return };
        if !self.model.is_fixed(&Term::Name(name))
            && let Some(value) = self.model.value(name)
        {
            self.piece(written.span, &Term::call("=", [Term::Name(name), value]), &Premises::default());
        }
    }

    fn piece(&mut self, span: Span, term: &Term<'a>, premises: &Premises<'a>) -> Site {
        self.pieces.push(Piece { span, clauses: premises.split(term, self.model) });
        Site::Piece(self.pieces.len() - 1)
    }

    fn site(&mut self, expr: &'a Expr, premises: &Premises<'a>) -> Site {
        let mark = self.bindings.mark();
        self.bindings.start_expression();
        if !self.roots.contains(&expr.unparen().span) {
            return self.piece(expr.span, &self.model.unknown(), premises);
        }
        let site: Option<Site> = if premises.is_full() { None } else { self.inside(expr.unparen(), premises) };
        self.bindings.restore(mark);
        site.unwrap_or_else(|| {
            let term = self.model.lower(expr, &mut self.bindings);
            self.piece(expr.span, &term, premises)
        })
    }

    /// Looks through what is true once its body is.
    fn inside(&mut self, expr: &'a Expr, premises: &Premises<'a>) -> Option<Site> {
        let model = self.model;
        if let Some(operands) = expr.operands(&BinaryOp::And) {
            return Some(Site::All(operands.into_iter().map(|it| (it.span, self.site(it, premises))).collect()));
        }
        if let Some(("forall", generators, body)) = expr.as_aggregate()
            && model.globals.functions("forall").is_empty()
        {
            let (binders, filters) = model.bind_generators(generators, Order::Any, &mut self.bindings);
            return Some(self.site(body, &premises.within(binders, filters)));
        }
        if let Some((_, arguments)) = expr.as_call().filter(|(name, _)| model.is_redundant(name))
            && let [body] = arguments[..]
        {
            return Some(self.site(body, &premises.within(Vec::new(), vec![model.unknown()])));
        }
        match &expr.kind {
            ExprKind::Annotated { .. } => {
                let (core, annotations) = analysis::peel(expr);
                let is_plain = annotations.iter().all(|it| annotation_name(it, model.globals).is_none());
                is_plain.then(|| self.site(core, premises))
            }
            ExprKind::Let { items, body } => {
                let only_names = model.bind_items(items, &mut self.bindings);
                let body = self.site(body, premises);
                Some(if only_names { body } else { Site::Needed(Box::new(body)) })
            }
            _ => None,
        }
    }
}
