//! `relax("mccormick")`. A product is a function, so its formulation is sound in any context.

use super::edits::one_line;
use super::identify::{Request, Wanted};
use super::sites::Place;
use super::value::Formulated;
use super::{Planner, code};
use crate::analysis::Base;
use crate::diagnostic::Diagnostic;
use crate::options::Target;
use crate::syntax::ast::{BinaryOp, Expr};

impl<'a> Planner<'a> {
    pub(super) fn product(&mut self, expr: &'a Expr, place: &mut Place<'a>) {
        let Some(factors) = expr.operands(&BinaryOp::Multiply) else {
            return self.faults.push(
                Diagnostic::warning("`mccormick` does not apply to this, and changes nothing")
                    .at(expr.span, "this is not a product")
                    .help("an annotation binds tightly, so write `(x * y) :: relax(\"mccormick\")`"),
            );
        };
        let last = factors.iter().rposition(|it| place.scope.is_var(it)).map_or(0, |at| at + 1);
        let (inner, trailing) = factors.split_at(last);
        let (variables, constants): (Vec<&Expr>, Vec<&Expr>) = inner.iter().partition(|it| place.scope.is_var(it));
        if variables.len() < 2 {
            return self.decline("the McCormick envelope", "the product is linear as it stands", expr.span);
        }
        if place.scope.may_be_optional(expr) {
            return self.decline("the McCormick envelope", "a factor is optional", expr.span);
        }
        let relaxes: bool =
            self.options.relaxation && variables.iter().filter(|it| place.scope.is_float(it)).count() > 1;
        if self.options.target == Target::Cp && !relaxes {
            return;
        }
        let request: Request = self.request("the McCormick product", expr.span);
        let mut names: Vec<String> = variables.iter().map(|factor| self.text(factor.span)).collect();
        names.sort_unstable();
        self.ask(&request, Wanted { ty: format!("howmuch {}", names.join(" * ")), predicate: None });
        let mut product: String = request.owner.key(&self.factor(variables[0], place));
        let mut is_float: bool = place.scope.is_float(variables[0]);
        for (at, factor) in variables.iter().enumerate().skip(1) {
            if at > 1 {
                let name = self.message(expr.span, &format!("the product of the first {at} variable factors"));
                product = format!("semtype_factor({product}, {name})");
            }
            let text: String = self.factor(factor, place);
            product = if is_float && place.scope.is_float(factor) {
                self.float_product(expr, &product, &text)
            } else {
                format!("semtype_product({product}, {text})")
            };
            is_float |= place.scope.is_float(factor);
        }
        let mut factors: Vec<String> = constants.iter().map(|constant| self.tight(constant)).collect();
        // A sum drops `x * y * 0` unread, but not `0 * x * y`, which is undefined if x or y is.
        if !factors.is_empty() && !variables.iter().all(|it| place.scope.is_total(it)) {
            product = format!("semtype_scaled({}, {product})", std::mem::take(&mut factors).join(" * "));
        }
        factors.push(product);
        factors.extend(trailing.iter().map(|constant| self.tight(constant)));
        self.plan.edits.replace(expr.span, factors.join(" * "));
        self.plan.formulated.push(Formulated { what: "the McCormick product".to_owned(), span: expr.span });
    }

    /// The text of a factor, inside a check of its bounds unless its declaration settles them.
    fn factor(&self, expr: &'a Expr, place: &Place<'a>) -> String {
        let text = code::number(&self.text(expr.span), place.scope.is_enum(expr));
        let is_narrow = place.scope.global_access(expr).and(place.scope.shape(expr)).is_some_and(|shape| {
            let size = self.globals.finite_domain(&shape).and_then(|domain| self.globals.magnitude(domain));
            shape.base == Base::Bool || size.is_some_and(|size| size <= 1e6)
        });
        if is_narrow {
            text
        } else {
            format!("semtype_factor({text}, {})", self.message(expr.span, &self.quoted(expr)))
        }
    }

    /// The start of an expression as written, for a message.
    fn quoted(&self, expr: &Expr) -> String {
        format!("`{}`", one_line(self.globals.sources.text(expr.span)).chars().take(60).collect::<String>())
    }

    fn float_product(&mut self, expr: &'a Expr, left: &str, right: &str) -> String {
        const FAULT: &str = "a product of two floats has no exact linear form";
        const HELP: &str =
            "pass `--relaxation` to get a bound from its envelope, or use a backend that handles products";
        if self.options.relaxation {
            self.plan.is_relaxation = true;
            self.faults.push(
                Diagnostic::warning("the result is only a bound")
                    .at(expr.span, "`--relaxation` keeps the envelope of this product, and not the product")
                    .help("a solution may break the product; leave the flag out for the exact model"),
            );
            return format!("semtype_relaxed({left}, {right}, {})", self.message(expr.span, &self.quoted(expr)));
        }
        if self.options.target == Target::Mip {
            self.faults.push(Diagnostic::warning(FAULT).at(expr.span, "the backend gets it as it is").help(HELP));
        }
        let message = self.message(expr.span, &format!("{FAULT}, so the backend gets it as it is; {HELP}"));
        format!("semtype_float_product({left}, {right}, {message})")
    }
}
