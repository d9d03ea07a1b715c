//! `relax("mccormick")`. A product is a function, so its formulation is sound in any context.

use super::auxiliary::{Request, Type};
use super::model::Model;
use super::sites::Site;
use super::value::Formulation;
use crate::language::diagnostic::Diagnostic;
use crate::language::source::Span;
use crate::language::syntax::ast::{BinaryOp, Expr};
use crate::rewrite::analysis::linear::Bounds;
use crate::rewrite::analysis::{Floats, Quoter};
use crate::rewrite::code::{self, Code, Edit, Local, Op, Sort};
use crate::rewrite::options::Target;

const WHAT: &str = "the McCormick envelope";

pub fn envelope<'a>(model: &Model<'a>, site: &Site<'a>) -> Formulation<'a> {
    let (span, mut quoter) = (site.expr.span, site.quoter(model));
    let Some(factors) = site.expr.operands(&BinaryOp::Multiply) else {
        return Diagnostic::warning("`mccormick` does not apply to this, and changes nothing")
            .at(span, "this is not a product")
            .help("an annotation binds tightly, so write `(x * y) :: relax(\"mccormick\")`")
            .into();
    };
    let last = factors.iter().rposition(|it| quoter.scope.is_var(it)).map_or(0, |at| at + 1);
    let (inner, trailing) = factors.split_at(last);
    let (variables, constants): (Vec<&Expr>, Vec<&Expr>) = inner.iter().partition(|it| quoter.scope.is_var(it));
    if variables.len() < 2 {
        return Formulation::declined(WHAT, "the product is linear as it stands", span);
    }
    if quoter.scope.may_be_optional(site.expr) {
        return Formulation::declined(WHAT, "a factor is optional", span);
    }
    if let Some(factor) = variables.iter().find(|it| quoter.scope.floats(it) == Floats::Maybe) {
        return Formulation::declined(
            WHAT,
            "the text does not show whether this is an integer or a float",
            factor.span,
        );
    }
    let relaxes = model.options.relaxation && variables.iter().filter(|it| quoter.scope.is_float(it)).count() > 1;
    if !model.has_mip() && !relaxes {
        return Formulation::default();
    }
    let (mut request, mut out) = (Request::new(model, "the McCormick product", span), Formulation::default());
    let ty = Type::Product(variables.iter().map(|factor| quoter.element(factor)).collect());
    let mut locals = Vec::new();
    let mut product = request.key([ty], factor(model, variables[0], &mut quoter, &mut locals));
    for (at, next) in variables.iter().enumerate().skip(1) {
        if at > 1 {
            let name = model.message(span, &format!("the product of the first {at} variable factors"));
            product = product.through("semtype_factor", [name]);
        }
        let next = factor(model, next, &mut quoter, &mut locals);
        let sort = Sort::number(product.is_float() || next.is_float());
        product = match product.is_float() && next.is_float() {
            true => float_product(model, span, [product, next], &mut out),
            // The first argument does not tell the overloads apart.
            false => code::call("semtype_product", [product.of_sort(None), next]),
        }
        .of_sort(sort);
    }
    let times = |parts: Vec<Code>| parts.into_iter().reduce(|left, right| left.op(Op::Multiply, right));
    let mut parts: Vec<Code> = constants.iter().map(|constant| quoter.quote(constant)).collect();
    // A sum drops `x * y * 0` unread, but not `0 * x * y`, which is undefined if x or y is.
    if !variables.iter().all(|it| quoter.scope.is_total(it))
        && let Some(constant) = times(std::mem::take(&mut parts))
    {
        let constant = quoter.argument(constant, &constants, &mut locals);
        product = code::call("semtype_scaled", [constant.of_sort(None), product]);
    }
    let product = code::with(locals, product);
    parts.extend([product].into_iter().chain(trailing.iter().map(|constant| quoter.quote(constant))));
    if let Some(whole) = times(parts) {
        out += Formulation::in_place(Edit::replace(span, whole), "the McCormick product", span);
    }
    out.asking(request)
}

/// A factor, inside a check of its bounds unless its declaration settles them.
fn factor<'a>(model: &Model<'a>, expr: &'a Expr, quoter: &mut Quoter<'a>, locals: &mut Vec<Local>) -> Code {
    let code = quoter.argument(quoter.quote(expr), &[expr], locals);
    let code = code.of_sort(Sort::number(quoter.scope.is_float(expr))).number(quoter.scope.is_enum(expr));
    match quoter.bounds(expr) {
        Bounds::Known(size) if size <= 1e7 => code,
        _ => code.through("semtype_factor", [model.message(expr.span, &model.cited(expr.span))]),
    }
}

fn float_product<'a>(model: &Model<'a>, span: Span, [left, right]: [Code; 2], out: &mut Formulation<'a>) -> Code {
    const FAULT: &str = "a product of two floats has no exact linear form";
    const HELP: &str = "pass `--relaxation` to get a bound from its envelope, or use a backend that handles products";
    if model.options.relaxation {
        out.is_relaxation = true;
        out.diagnostics.push(
            Diagnostic::warning("the result is only a bound")
                .at(span, "`--relaxation` keeps the envelope of this product, and not the product")
                .help("a solution may break the product; leave the flag out for the exact model"),
        );
        return code::call("semtype_relaxed", [left, right, model.message(span, &model.cited(span))]);
    }
    if model.options.target == Target::Mip {
        out.diagnostics.push(Diagnostic::warning(FAULT).at(span, "the backend gets it as it is").help(HELP));
    }
    let message = model.message(span, &format!("{FAULT}, so the backend gets it as it is; {HELP}"));
    code::call("semtype_float_product", [left, right, message])
}
