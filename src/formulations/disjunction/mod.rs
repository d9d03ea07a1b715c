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
use super::model::Model;
use super::placement::Placement;
use super::sites::{Site, Sites};
use super::value::Formulation;
use crate::analysis::linear::{self, Leaf, Obstacle, Risk, System};
use crate::analysis::{Base, Context, Quoter};
use crate::code::{self, Code};
use crate::diagnostic::Diagnostic;
use crate::syntax::ast::{Expr, ExprKind, UnaryOp};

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
    let Some(linear::Reading { system, edits }) = linear::read(site.expr, &mut placement.quoter, &choices.meanings)
    else {
        return Formulation::declined(what, "written out as linear systems, it would be too large", span);
    };
    if !system.is_disjunctive() {
        return changes_nothing(what, site.expr, &system);
    }
    // MiniZinc remembers `z - t` as `z - u` with the constraints of `t = u`. A row on `z - u` would make them hold.
    let partial = system.obstacles().into_iter().find(|it| it.is_partial() && method == Method::BigM);
    let (system, guards) = match partial.map_or_else(|| behind_tests(system, model, site, choices, &mut placement), Err)
    {
        Ok(guarded) => guarded,
        Err(Obstacle { span, why }) => return Formulation { edits, ..Formulation::declined(what, why, span) },
    };
    let may_abort = placement.quoter.scope.may_abort(site.expr);
    let mut translator = Translator::new(model, choices, method, span, may_abort);
    let body = translator.translate(&system);
    open.append(&mut translator.needs.open);
    let mut checks = translator.needs.checks(model, span);
    checks.extend(guards);
    let mut formulation =
        placement.stand_in(model, site, what, [rows::tightening(&system), body], checks).asking(translator.request);
    formulation.edits.extend(edits);
    for Obstacle { span, why } in system.obstacles() {
        let part = model.cited(span);
        formulation += Formulation::left_alone(&part, why, span);
        formulation.diagnostics.push(
            Diagnostic::warning(format!("{part} keeps MiniZinc's own meaning, inside {what}"))
                .at(span, why)
                .help("the meaning is unchanged, and the other parts get the formulation"),
        );
    }
    formulation
}

/// Leaves the constraint as it is written if it meets a [`Risk`]: the system, and the checks of the data for it.
/// A check covers all rounds of a loop, since what MiniZinc skips in one may depend on what it has fixed in the others.
fn behind_tests<'a>(
    mut system: System<'a>,
    model: &Model<'a>,
    site: &Site<'a>,
    choices: &Choices<'a>,
    placement: &mut Placement<'a>,
) -> Result<(System<'a>, Vec<Code>), Obstacle> {
    let (mut checks, parts) = (Vec::new(), model.undefined_parts());
    for (risk, message) in [
        (Risk::UndefinedLoop(&parts.negated), "semtype_undefined_loop"),
        (Risk::Failure(&parts.fatal), "semtype_may_stop"),
    ] {
        let passes = linear::passes(site.expr, risk, &mut placement.quoter, &choices.meanings)?;
        if passes.is("true") {
            continue;
        }
        let warning = code::call(message, [model.message(site.expr.span, "this constraint")]);
        if let Some(test) = placement.throughout(&passes) {
            checks.insert(0, code::any([test, !code::call("semtype_warn", [code::boolean(true), warning])]));
        } else {
            let written = code::all([code::call("semtype_note", [warning]), placement.quoter.quote(site.expr)]);
            system = System::when(passes, system, System::Kept(written, None));
        }
    }
    Ok((system, checks))
}

fn is_number<'a>(expr: &'a Expr, quoter: &Quoter<'a>) -> bool {
    match &expr.kind {
        ExprKind::Int | ExprKind::Float | ExprKind::Unary(UnaryOp::Minus | UnaryOp::Plus, _) => true,
        ExprKind::Chain { rest, .. } => {
            use crate::syntax::ast::BinaryOp::{Add, Div, Divide, Mod, Multiply, Range, Subtract};
            matches!(rest[0].0, Add | Subtract | Multiply | Divide | Div | Mod | Range)
        }
        _ => quoter.scope.shape(expr).is_some_and(|shape| matches!(shape.base, Base::Int | Base::Float | Base::Set)),
    }
}

fn changes_nothing<'a>(what: &str, expr: &Expr, system: &System<'a>) -> Formulation<'a> {
    let obstacles = system.obstacles();
    let (why, span) =
        obstacles.first().map_or(("no linear row depends on a choice here", expr.span), |it| (it.why, it.span));
    let mut formulation = Formulation::declined(what, why, span);
    for warning in &mut formulation.diagnostics {
        warning.labels.extend(obstacles.iter().skip(1).map(|it| (it.span, it.why.to_owned())));
        if matches!(expr.kind, ExprKind::Name(_) | ExprKind::Access { .. }) {
            warning.help = Some(PARENTHESES.to_owned());
        }
    }
    formulation
}
