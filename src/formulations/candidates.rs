//! The constraints that would take a `relax` as they stand. Each is found by writing its formulation.

use super::disjunction::{self, Choices, Method};
use super::model::Model;
use super::sites::Site;
use super::value::Formulation;
use super::{product, scheduling};
use crate::analysis::linear::{self, Bounds, Leaf, Sense, System};
use crate::analysis::{self, Context, Globals, Place, Visitor, annotation_name, peel};
use crate::load::Program;
use crate::options::Options;
use crate::source::Span;
use crate::syntax::ast::{Annotation, BinaryOp, Expr, ExprKind};
use crate::types::Types;

pub struct Candidate {
    pub span: Span,
    /// Such as "disjunction".
    pub what: String,
    /// The argument of `relax`.
    pub formulation: &'static str,
}

struct Finder<'f, 'a> {
    model: &'f Model<'a>,
    found: Vec<Candidate>,
}

/// In the order of the text.
pub fn candidates<'a>(program: &'a Program, globals: &'a Globals<'a>) -> Vec<Candidate> {
    let (types, options) = (Types::default(), Options::default());
    let model = Model::new(program, globals, &types, &options);
    let mut finder = Finder { model: &model, found: Vec::new() };
    analysis::walk(program, globals, &mut finder);
    finder.found.sort_by_key(|candidate| candidate.span);
    finder.found
}

fn works(formulation: &Formulation<'_>) -> bool {
    formulation.diagnostics.is_empty() && !formulation.edits.is_empty()
}

/// A variable with declared bounds and more than two values.
fn is_amount(leaf: &Leaf<'_>) -> bool {
    !matches!(leaf.bounds, Bounds::Open) && (leaf.is_float || !matches!(leaf.bounds, Bounds::Known(..=1.0)))
}

/// Whether some alternative bounds an amount. Equations on integers are better left to their encodings.
fn bounds_an_amount(system: &System<'_>) -> bool {
    let mut found = false;
    system.walk(&mut |part| {
        if let System::Row(row) = part {
            let mut leaves = [&row.left, &row.right].into_iter().flat_map(|side| side.leaves());
            found |= leaves.any(|leaf| is_amount(leaf) && (row.sense != Sense::Equal || leaf.is_float));
        }
    });
    found
}

impl<'a> Finder<'_, 'a> {
    fn add(&mut self, span: Span, what: impl Into<String>, formulation: &'static str) {
        self.found.push(Candidate { span, what: what.into(), formulation });
    }

    /// Drops what was found inside an expression.
    fn forget(&mut self, span: Span) {
        while self.found.pop_if(|last| span.contains(last.span)).is_some() {}
    }

    fn is_hull(&self, site: &Site<'a>) -> bool {
        let (mut quoter, choices, mut open) = (site.quoter(self.model), Choices::default(), Vec::new());
        let is_shaped = match (&site.expr.kind, site.expr.as_aggregate()) {
            (_, Some(("forall", [generator], body))) => linear::implication(body).is_some_and(|(condition, _)| {
                quoter.enter_in_place(std::slice::from_ref(generator));
                let value = linear::selection(condition, &mut quoter.scope).and_then(|(_, value)| value.as_name());
                generator.names.iter().any(|name| Some(&*name.text) == value)
            }),
            (_, Some((name, ..))) => name == "exists",
            (ExprKind::If { branches, .. }, _) => quoter.scope.is_var(&branches[0].0),
            (ExprKind::Call { name, .. }, _) => name.text.starts_with("diffn") || &*name.text == "exists",
            (ExprKind::Chain { rest, .. }, _) => match linear::implication(site.expr) {
                Some((condition, _)) => quoter.scope.is_var(condition),
                None => matches!(rest[0].0, BinaryOp::Or | BinaryOp::Xor),
            },
            _ => false,
        };
        is_shaped
            && linear::read(site.expr, &mut site.quoter(self.model), &choices.meanings)
                .is_some_and(|it| bounds_an_amount(&it))
            && works(&disjunction::relax(self.model, site, Method::Hull, &choices, &mut open))
            && open.is_empty()
    }

    fn is_product(&self, site: &Site<'a>, factors: &[&'a Expr]) -> bool {
        let mut quoter = site.quoter(self.model);
        let variables: Vec<&Expr> = factors.iter().copied().filter(|it| quoter.scope.is_var(it)).collect();
        let is_plain = variables
            .iter()
            .all(|it| !matches!(quoter.bounds(it), Bounds::Open) && !quoter.scope.is_selected_by_var(it));
        let is_exact = !variables.iter().all(|it| quoter.scope.is_float(it));
        variables.len() == 2 && is_plain && is_exact && works(&product::envelope(self.model, site))
    }
}

impl<'a> Visitor<'a> for Finder<'_, 'a> {
    fn relaxes(&self, _: &[&'a Annotation]) -> bool {
        false
    }

    fn visit(&mut self, expr: &'a Expr, place: &mut Place<'a>, context: Context) {
        let site = || Site::new(expr, place, context);
        if peel(expr).1.iter().any(|it| annotation_name(it, self.model.globals) == Some("relax")) {
            self.forget(expr.span);
        } else if let Some(factors) = expr.operands(&BinaryOp::Multiply) {
            if context != Context::Output && self.is_product(&site(), &factors) {
                self.add(expr.span, "product", "mccormick");
            }
        } else if context != Context::Root {
        } else if let Some((name @ ("cumulative" | "disjunctive"), _)) = expr.as_call() {
            if works(&scheduling::time_indexed(self.model, &site())) {
                self.add(expr.span, format!("`{name}`"), "time_indexed");
            }
        } else if self.is_hull(&site()) {
            self.forget(expr.span);
            self.add(expr.span, "disjunction", "convhull");
        }
    }
}
