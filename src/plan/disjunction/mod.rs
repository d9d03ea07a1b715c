//! Disjunctions of linear systems: `relax("convhull")`, `relax("bigm")`, `choice` and `branch`.

mod bounds;
mod branch;
mod choice;
mod copies;
mod linear;
mod systems;

use rustc_hash::{FxHashMap, FxHashSet};

use self::systems::Translator;
use super::Planner;
use super::sites::{Context, Place, Word};
use crate::analysis::{Base, Scope};
use crate::diagnostic::Diagnostic;
use crate::options::Target;
use crate::source::Span;
use crate::syntax::ast::{BinaryOp, Expr, ExprKind, Generator};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Hull,
    BigM,
}

impl Method {
    pub fn named(name: &str) -> Option<Method> {
        [("convhull", Method::Hull), ("bigm", Method::BigM)]
            .into_iter()
            .find(|(it, _)| it.eq_ignore_ascii_case(name))
            .map(|it| it.1)
    }

    fn name(self) -> &'static str {
        if self == Method::Hull { "the convex hull" } else { "the big-M formulation" }
    }
}

#[derive(Default)]
pub struct Known<'a> {
    choices: Vec<choice::Choice<'a>>,
    /// By disjunction: its position in `choices`.
    chosen: FxHashMap<Span, usize>,
    /// Lists of selectors to search on first.
    branches: Vec<(String, Span)>,
    /// The user's variables that select an alternative.
    selecting: FxHashSet<&'a str>,
    /// The variables with no declared bounds whose bounds a formulation needs, and where.
    unbounded: Vec<(&'a str, Span)>,
    relaxed: Vec<Span>,
}

/// The parts of a conjunction or a disjunction.
enum Parts<'a> {
    Listed(Vec<&'a Expr>),
    Generated(&'a [Generator], &'a Expr),
}

fn parts<'a>(expr: &'a Expr, op: &BinaryOp) -> Option<Parts<'a>> {
    let aggregate: &str = if *op == BinaryOp::And { "forall" } else { "exists" };
    if let Some((name, generators, body)) = expr.as_aggregate() {
        return (name == aggregate).then_some(Parts::Generated(generators, body));
    }
    match expr.as_call() {
        Some((name, arguments)) if name == aggregate && arguments.len() == 1 => match &arguments[0].kind {
            ExprKind::Array { indices, values } if indices.is_empty() => Some(Parts::Listed(values.iter().collect())),
            _ => None,
        },
        _ => expr.operands(op).map(Parts::Listed),
    }
}

/// The condition and the consequence of `a -> b` or `b <- a`.
fn implication(expr: &Expr) -> Option<(&Expr, &Expr)> {
    match expr.as_binary()? {
        (condition, BinaryOp::Implies, body) | (body, BinaryOp::ImpliedBy, condition) => Some((condition, body)),
        _ => None,
    }
}

/// `mode` and `k` in `mode = k`, for an integer variable and a parameter.
fn selection<'a>(condition: &'a Expr, scope: &mut Scope<'a, 'a>) -> Option<(&'a Expr, &'a Expr)> {
    let (left, BinaryOp::Equal, right) = condition.as_binary()? else { return None };
    let (selector, value) = if scope.is_var(left) { (left, right) } else { (right, left) };
    let is_integer: bool =
        scope.shape(selector).is_some_and(|it| it.base == Base::Int && !it.opt && it.dimensions.is_empty());
    (is_integer && !scope.is_var(value) && !scope.is_float(value) && !scope.may_be_absent(value))
        .then_some((selector, value))
}

impl<'a> Planner<'a> {
    pub(super) fn disjunction(
        &mut self,
        expr: &'a Expr,
        method: Option<Method>,
        choice: Option<Word<'a>>,
        branch: Option<Word<'a>>,
        place: &mut Place<'a>,
        context: Context,
    ) {
        let chosen: Option<usize> = choice.and_then(|name| self.choose(expr, name, place, context));
        if let Some(word) = branch.filter(|_| choice.is_some() == chosen.is_some()) {
            self.branch(expr, word, chosen, place, context);
        }
        // The formulation of the enclosing disjunction takes a nested one in.
        let method: Option<Method> = method.filter(|_| !matches!(context, Context::Alternative(_)));
        let body: Option<(Method, String)> =
            method.and_then(|method| Some((method, self.relax(expr, method, place, context)?)));
        chosen.into_iter().for_each(|chosen| self.write_choice(expr, chosen, place));
        if let Some((method, body)) = body {
            self.formulate(expr, method.name(), &body, place);
        }
    }

    fn relax(&mut self, expr: &'a Expr, method: Method, place: &mut Place<'a>, context: Context) -> Option<String> {
        let is_compound: bool = [BinaryOp::Or, BinaryOp::And].iter().any(|op| parts(expr, op).is_some())
            || implication(expr).is_some()
            || matches!(expr.kind, ExprKind::If { .. } | ExprKind::Let { .. });
        if !is_compound {
            self.faults.push(
                Diagnostic::error(format!("{} does not apply to this", method.name()))
                    .at(expr.span, "this is not a disjunction")
                    .help("an annotation binds tightly, so put the whole disjunction in parentheses"),
            );
            return None;
        }
        if self.options.target == Target::Cp || !self.is_root(method.name(), expr.span, context) {
            return None;
        }
        self.disjunctions.relaxed.push(expr.span);
        let request = self.request(method.name(), expr.span);
        Some(Translator { planner: self, place, method, request, levels: Vec::new() }.system(expr))
    }

    pub(super) fn finish_disjunctions(&mut self) {
        self.declare_choices();
        self.search_selectors_first();
        self.report_unbounded();
    }
}
