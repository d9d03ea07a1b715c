//! Disjunctions of linear systems: `relax("convhull")`, `relax("bigm")`, `choice` and `branch`.

mod bounds;
mod branch;
mod choice;
mod copies;
mod rows;
mod translate;

pub use branch::branching;
pub use choice::{Choice, Choices, choices};
pub use copies::{copies, selector_names};

use self::translate::Translator;
use super::blocks;
use super::model::Model;
use super::placement::Placement;
use super::sites::{Site, Sites};
use super::value::Formulation;
use crate::language::diagnostic::Diagnostic;
use crate::language::syntax::ast::{Expr, ExprKind, UnaryOp};
use crate::rewrite::analysis::linear::{self, Leaf, Obstacle, Reading};
use crate::rewrite::analysis::{Base, Context, Quoter};
use crate::rewrite::code;

const PARENTHESES: &str = "an annotation binds tightly, so put the whole disjunction in parentheses";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Hull,
    BigM,
}

impl Method {
    pub fn named(name: &str) -> Option<Method> {
        let methods = [("convhull", Method::Hull), ("bigm", Method::BigM)];
        methods.into_iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, method)| method)
    }

    fn name(self) -> &'static str {
        if self == Method::Hull { "the convex hull" } else { "the big-M formulation" }
    }
}

/// Every relaxed disjunction, and the bounds that they need.
pub fn relaxed<'a>(model: &Model<'a>, sites: &Sites<'a>, choices: &Choices<'a>) -> Formulation<'a> {
    let (mut all, mut open) = (Formulation::default(), Vec::new());
    for disjunction in &sites.disjunctions {
        // The formulation of the enclosing disjunction takes a nested one in.
        if let Some(method) =
            disjunction.method.filter(|_| !matches!(disjunction.site.context, Context::Alternative(_)))
        {
            all += relax(model, &disjunction.site, method, choices, &mut open);
        }
    }
    all += bounds::stated(model, &open);
    all
}

/// `open` gets the variables that it uses and that have no declared bounds.
pub fn relax<'a>(
    model: &Model<'a>,
    site: &Site<'a>,
    method: Method,
    choices: &Choices<'a>,
    open: &mut Vec<Leaf<'a>>,
) -> Formulation<'a> {
    let (what, span) = (method.name(), site.expr.span);
    let mut placement = Placement::of(model, site);
    if is_number(site.expr, &placement.quoter) {
        let fault = Diagnostic::error(format!("{what} does not apply to this"));
        return fault.at(span, "this is a number, not a disjunction").help(PARENTHESES).into();
    }
    if !model.has_mip() {
        return Formulation::default();
    }
    if let Some(refusal) = Formulation::unless_root(what, span, site.context, model.sources) {
        return refusal;
    }
    if placement.quoter.scope.is_random(site.expr) {
        return Formulation::declined(what, "it draws a random number", span);
    }
    let is_block = method == Method::Hull && blocks::is_no_disjunction(site.expr);
    let Reading { system, test } = match linear::read(site.expr, &mut placement.quoter, &choices.meanings) {
        Ok(reading) if reading.system.is_disjunctive() => reading,
        _ if is_block && model.options.run.is_some() => return blocks::tag(model, site),
        Ok(_) if is_block => return Formulation::declined(what, blocks::NEEDS_A_RUN, span),
        Err(Obstacle { span, why }) if is_block => {
            return Formulation::declined(what, &format!("{why}; {}", blocks::NEEDS_A_RUN), span);
        }
        Ok(_) => return changes_nothing(what, site.expr),
        Err(Obstacle { span, why }) => return Formulation::declined(what, why, span),
    };
    let mut translator = Translator::new(model, choices, method, span);
    let mut passes =
        [rows::tightening(&system), translator.translate(&system)].map(|it| model.barrier().around_total(it));
    open.append(&mut translator.needs.open);
    let (mut checks, place) = (translator.needs.checks(model, span), model.message(span, "this constraint"));
    match placement.throughout(&test) {
        _ if test.is("true") => {}
        // One check covers all rounds of a loop, since what MiniZinc skips in one may depend on what it has fixed in the others.
        Some(test) => checks.insert(0, code::call("semtype_is_total", [test, place])),
        None => {
            let written = code::all([code::call("semtype_is_partial", [place]), placement.quoter.quote(site.expr)]);
            let [first, second] = passes;
            passes = [code::when(test.clone(), first), code::if_else(test, second, written)];
        }
    }
    placement.substitute(model, site, what, passes, checks).asking(translator.request)
}

fn is_number<'a>(expr: &'a Expr, quoter: &Quoter<'a>) -> bool {
    match &expr.kind {
        ExprKind::Int | ExprKind::Float | ExprKind::Unary(UnaryOp::Minus | UnaryOp::Plus, _) => true,
        ExprKind::Chain { rest, .. } => {
            use crate::language::syntax::ast::BinaryOp::{Add, Div, Divide, Mod, Multiply, Range, Subtract};
            matches!(rest[0].0, Add | Subtract | Multiply | Divide | Div | Mod | Range)
        }
        _ => quoter.scope.shape(expr).is_some_and(|shape| matches!(shape.base, Base::Int | Base::Float | Base::Set)),
    }
}

fn changes_nothing<'a>(what: &str, expr: &Expr) -> Formulation<'a> {
    let mut formulation = Formulation::declined(what, "no linear row depends on a choice here", expr.span);
    if matches!(expr.kind, ExprKind::Name(_) | ExprKind::Access { .. }) {
        formulation.diagnostics.iter_mut().for_each(|warning| warning.help = Some(PARENTHESES.to_owned()));
    }
    formulation
}
