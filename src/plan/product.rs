//! `relax("mccormick")`. A product is a function, so its formulation is sound in any context.

use super::Planner;
use super::identify::{Request, Wanted};
use super::sites::Place;
use super::value::Formulated;
use crate::diagnostic::Diagnostic;
use crate::options::Target;
use crate::syntax::ast::{BinaryOp, Expr};

impl<'a> Planner<'a> {
    pub(super) fn product(&mut self, expr: &'a Expr, place: &mut Place<'a>) {
        let Some(factors) = expr.operands(&BinaryOp::Multiply) else {
            return self.faults.push(
                Diagnostic::error("`mccormick` does not apply to this")
                    .at(expr.span, "this is not a product")
                    .help("an annotation binds tightly, so write `(x * y) :: relax(\"mccormick\")`"),
            );
        };
        let (variables, constants): (Vec<&Expr>, Vec<&Expr>) =
            factors.into_iter().partition(|it| place.scope.is_var(it));
        if variables.len() < 2 {
            return self.leave_alone("the product", "it is linear as it stands", expr.span);
        }
        if place.scope.may_be_absent(expr) {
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
        let mut product: String = request.owner.key(&self.bounded(variables[0], place));
        let mut is_float: bool = place.scope.is_float(variables[0]);
        for factor in &variables[1..] {
            let text: String = self.bounded(factor, place);
            product = if is_float && place.scope.is_float(factor) {
                self.float_product(expr, &product, &text)
            } else {
                format!("semtype_product({product}, {text})")
            };
            is_float |= place.scope.is_float(factor);
        }
        let factors: Vec<String> = constants.iter().map(|constant| self.tight(constant)).chain([product]).collect();
        self.plan.edits.replace(expr.span, factors.join(" * "));
        self.plan.formulated.push(Formulated { what: "the McCormick product".to_owned(), span: expr.span });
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
            return format!("semtype_relaxed({left}, {right})");
        }
        if self.options.target == Target::Mip {
            self.faults.push(Diagnostic::error(FAULT).at(expr.span, "a MIP backend cannot take this").help(HELP));
        }
        format!("semtype_float_product({left}, {right}, {})", self.message(expr.span, &format!("{FAULT}; {HELP}")))
    }
}
