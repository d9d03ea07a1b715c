//! `relax_each`, and `relax("convhull")` on a constraint that is no disjunction. Their hulls need the data, so a pass builds them.

use super::marks::{self, Side, Terms};
use super::model::Model;
use super::sites::Site;
use super::value::{Formulation, Remark};
use crate::instance::{HULL, Pass};
use crate::language::diagnostic::{Diagnostic, did_you_mean};
use crate::language::source::Span;
use crate::language::syntax::ast::{BinaryOp, Expr, ExprKind, ItemKind};
use crate::rewrite::analysis::annotation_name;
use crate::rewrite::code::{self, Binder, Edit, Local, Op, Type};
use crate::rewrite::types::annotation_argument;

pub const NEEDS_A_RUN: &str =
    "a hull that needs the data is built by `solve`, `flatten` and the plugin, but not in the pipe";

/// What a rewrite leaves to the passes over the FlatZinc.
#[derive(Debug, Default)]
pub struct Deferred {
    pub passes: Vec<Pass>,
    /// Constraints that show them where the arrays are. Only they can read these.
    pub marks: String,
    pub names_term: bool,
}

/// Whether it is a comparison, a call, or a conjunction of such.
pub fn is_no_disjunction(expr: &Expr) -> bool {
    match (&expr.unparen().kind, expr.unparen().as_aggregate()) {
        (_, Some((name, _, body))) => name == "forall" && is_no_disjunction(body),
        (ExprKind::Call { name, .. }, _) => !["exists", "clause", "xorall"].contains(&&*name.text),
        (ExprKind::Chain { first, rest }, _) if rest[0].0 == BinaryOp::And => {
            is_no_disjunction(first) && rest.iter().all(|it| is_no_disjunction(&it.1))
        }
        (ExprKind::Chain { rest, .. }, _) => rest[0].0.is_comparison() || rest[0].0 == BinaryOp::In,
        _ => false,
    }
}

/// Each time that the constraint is flattened, its rows get an annotation with a new variable.
pub fn tag<'a>(model: &Model<'a>, site: &Site<'a>) -> Formulation<'a> {
    let (key, own) = (Binder::new("key"), site.quoter(model).quote(site.expr));
    let declared = Local::Declaration(Type::var(code::literal("0..1")), key.clone(), None);
    let tagged = code::with(
        vec![declared],
        code::call("forall", [code::array([own.clone()])]).op(Op::Annotate, code::call(HULL, [key.code()])),
    );
    let edit = Edit::switch(site.outer, code::either(tagged, own)).enclosed(site.is_enclosed);
    Formulation {
        has_hulls: true,
        ..Formulation::in_place(edit, "the convex hull, as a flow through a decision diagram", site.expr.span)
    }
}

/// Each term that a type names, with where it stands.
fn named_terms<'a>(model: &Model<'a>) -> Vec<(&'a str, Side<'a>)> {
    let views = model.types.relations.iter().flat_map(|it| &it.views);
    let values = views.clone().filter_map(|it| Some((it.term.as_deref()?, (it.variable.name, None))));
    let amounts = model.types.quantities.iter().flat_map(|it| &it.variables);
    let moments = model.types.intervals.iter().flat_map(|it| &it.moments).map(|it| &it.variable);
    let variables = views.map(|it| &it.variable).chain(amounts).chain(moments);
    variables
        .flat_map(|it| it.labels().into_iter().enumerate().map(|(at, label)| (label, (it.name, Some(at)))))
        .chain(values)
        .collect()
}

/// Where the term of `relax_each` stands, if the solve item has one. `out` loses the annotation, and gets its faults.
fn relaxed_term<'a>(model: &Model<'a>, out: &mut Formulation<'a>) -> Option<Vec<Side<'a>>> {
    let solves =
        model.program.items().filter_map(|it| if let ItemKind::Solve(solve) = &it.kind { Some(solve) } else { None });
    let asked =
        solves.flat_map(|it| &it.annotations).filter(|it| annotation_name(it, model.globals) == Some("relax_each"));
    let (terms, mut found, mut first) = (named_terms(model), None, None);
    for annotation in asked {
        out.edits.push(Edit::remove(annotation.span));
        let literal =
            annotation_argument(annotation, "relax_each").map_err(|fault| out.diagnostics.push(fault)).ok()?;
        let span = Span { start: literal.start + 1, end: literal.end - 1, ..literal };
        let (term, what) = (model.sources.text(span).trim(), "the hull of each block");
        let sides = Vec::from_iter(terms.iter().filter(|it| it.0 == term).map(|it| it.1));
        if let Some(first) = first.replace(span) {
            let fault = Diagnostic::error("the solve item has two `relax_each` annotations");
            out.diagnostics.push(fault.at(span, "the second").at(first, "the first").help("remove one"));
        } else if sides.is_empty() && model.types.unlinked.is_empty() && !model.types.has_faults {
            let help = did_you_mean(term, terms.iter().map(|it| it.0)).map_or_else(
                || format!("give a variable a type with it, as in `semtype(\"which {term} holds(item)\")`"),
                |near| format!("did you mean `{near}`?"),
            );
            out.diagnostics
                .push(Diagnostic::error(format!("no type names the term `{term}`")).at(span, "this term").help(help));
        } else if model.has_mip() && model.options.run.is_none() {
            *out += Formulation::declined(what, NEEDS_A_RUN, span);
        } else if model.has_mip() {
            out.formulated
                .push(Remark { what: format!("{what} of `{term}`, as a flow through a decision diagram"), span });
            found = Some(sides);
        }
    }
    found
}

pub fn deferred<'a>(model: &Model<'a>, out: &mut Formulation<'a>) -> Deferred {
    let (term, mut passes) = (relaxed_term(model, out), model.options.passes.clone());
    passes.extend(term.is_some().then_some(Pass::Blocks));
    passes.extend((term.is_some() || out.has_hulls).then_some(Pass::Hulls));
    let terms = term.as_deref().map_or(Terms::All, Terms::One);
    let marks = if passes.iter().any(|it| it.reads_marks()) { marks::of(model, terms) } else { String::new() };
    Deferred { passes, marks, names_term: term.is_some() }
}
