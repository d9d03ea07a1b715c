//! No M is ever guessed: a formulation uses a variable's bounds, or stops with its name.

use rustc_hash::FxHashSet;

use crate::analysis::Base;
use crate::diagnostic::Diagnostic;
use crate::plan::edits::one_line;
use crate::plan::sites::Place;
use crate::plan::{Planner, code};
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind, ItemKind};

/// Declared bounds up to this size need no check at flattening. `mzn-lib/checks.mzn` has the limits.
const SAFE: f64 = 1e6;

impl<'a> Planner<'a> {
    /// The text of a variable, inside a check of its bounds unless its declaration settles them.
    pub(in crate::plan) fn bounded(&mut self, expr: &'a Expr, place: &Place<'a>) -> String {
        self.bounded_element(expr, &self.text(expr.span), place)
    }

    pub(super) fn bounded_element(&mut self, declared: &'a Expr, text: &str, place: &Place<'a>) -> String {
        let text: &str = &code::number(text, place.scope.is_enum(declared));
        let (shape, global) = (place.scope.shape(declared), place.scope.global_access(declared));
        let domain: Option<&Expr> = shape.as_ref().and_then(|shape| self.globals.finite_domain(shape));
        let is_safe = |domain: &Expr| {
            self.globals.enum_of(domain).is_some() || self.globals.magnitude(domain).is_some_and(|size| size <= SAFE)
        };
        if shape.is_some_and(|shape| shape.base == Base::Bool) || global.is_some() && domain.is_some_and(is_safe) {
            return text.to_owned();
        }
        self.disjunctions.unbounded.extend(global.filter(|_| domain.is_none()).map(|(name, _)| (name, declared.span)));
        let name: String = format!("`{}`", one_line(self.globals.sources.text(declared.span)));
        format!("semtype_bounded({text}, {})", self.message(declared.span, &name))
    }

    /// Reports the variables that nothing outside the relaxed disjunctions could give bounds.
    pub(super) fn report_unbounded(&mut self) {
        if self.disjunctions.unbounded.is_empty() {
            return;
        }
        let mut relaxed: Vec<Span> = std::mem::take(&mut self.disjunctions.relaxed);
        relaxed.sort_unstable();
        let is_relaxed = |span: Span| {
            relaxed[..relaxed.partition_point(|it| (it.file, it.start) <= (span.file, span.start))]
                .last()
                .is_some_and(|it| it.contains(span))
        };
        let mut settled: FxHashSet<&str> = FxHashSet::default();
        for item in
            self.program.items().filter(|item| !matches!(item.kind, ItemKind::Solve(_) | ItemKind::Output { .. }))
        {
            item.for_each_expr(&mut |outermost| {
                outermost.walk(&mut |expr| match &expr.kind {
                    ExprKind::Name(name) if !is_relaxed(expr.span) => _ = settled.insert(name),
                    _ => {}
                });
            });
        }
        let linked = self.plan.predicates.iter().filter(|predicate| predicate.views.len() > 1).flat_map(|it| &it.views);
        settled.extend(linked.map(|view| view.variable.as_str()));
        for &(name, span) in &self.disjunctions.unbounded {
            let is_free: bool = self.globals.value(name).is_none()
                && !self.globals.in_unparsed(name)
                && !self.encodings.contains_key(name);
            if let Some(declaration) =
                self.globals.declaration(name).filter(|_| is_free && is_relaxed(span) && settled.insert(name))
            {
                self.faults.push(
                    Diagnostic::error(format!("`{name}` is unbounded, and the formulation needs its bounds"))
                        .at(span, "used in a relaxed disjunction")
                        .at(declaration.ty.span, "declared without bounds")
                        .help("declare its range, such as `var 0..1000`; no bound is ever guessed"),
                );
            }
        }
    }
}
