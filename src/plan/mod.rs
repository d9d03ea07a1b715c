//! Checked types to a [`Plan`]: what is linked, what is identified, and the MiniZinc that says so.
//!
//! The formulations themselves are in `mzn-lib/`. This module decides which to call, and on what.

mod code;
mod describe;
mod disjunction;
mod edits;
mod grid;
mod identify;
mod interval;
mod lookup;
mod names;
mod ordering;
mod piecewise;
mod product;
mod quantity;
mod relation;
mod scheduling;
mod sites;
mod value;

use rustc_hash::FxHashMap;

pub use code::{printable, select};
pub use names::PREFIX;
pub use value::*;

use self::identify::Wanted;
use self::names::Names;
use crate::analysis::Globals;
use crate::diagnostic::Diagnostic;
use crate::load::Program;
use crate::options::Options;
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind};
use crate::types::{Types, Variable, Written};

struct Planner<'a> {
    program: &'a Program,
    globals: &'a Globals<'a>,
    types: &'a Types<'a>,
    options: &'a Options,
    faults: Vec<Diagnostic>,
    plan: Plan,
    names: Names<'a>,
    /// The positions in [`Plan::auxiliaries`], by type and owner.
    auxiliaries: FxHashMap<String, usize>,
    requests: usize,
    /// The type of the 0/1 encoding of each typed integer variable.
    encodings: FxHashMap<&'a str, Wanted>,
    /// Each `which` variable, with its TERM.
    selectors: Vec<(&'a Variable<'a>, &'a str)>,
    quantities: quantity::Known<'a>,
    tours: ordering::Known<'a>,
    disjunctions: disjunction::Known<'a>,
    functions: Vec<piecewise::Call<'a>>,
    schedules: scheduling::Known<'a>,
}

/// The passes, in order. Each may use what the earlier ones found.
pub fn plan<'a>(
    program: &'a Program,
    globals: &'a Globals<'a>,
    written: &'a [Written],
    types: &'a Types<'a>,
    options: &'a Options,
) -> (Plan, Vec<Diagnostic>) {
    let mut planner = Planner {
        program,
        globals,
        types,
        options,
        faults: Vec::new(),
        plan: Plan::default(),
        names: Names::new(globals, written),
        auxiliaries: FxHashMap::default(),
        requests: 0,
        encodings: FxHashMap::default(),
        selectors: Vec::new(),
        quantities: Default::default(),
        tours: Default::default(),
        disjunctions: Default::default(),
        functions: Vec::new(),
        schedules: Default::default(),
    };
    planner.remove_types(written);
    types.relations.iter().for_each(|relation| planner.relation(relation));
    types.quantities.iter().for_each(|quantity| planner.quantity(quantity));
    let intervals: Vec<usize> = types.intervals.iter().map(|interval| planner.describe_interval(interval)).collect();
    planner.metaconstraints();
    types.intervals.iter().zip(intervals).for_each(|(interval, predicate)| planner.interval(interval, predicate));
    planner.finish_orderings();
    planner.finish_disjunctions();
    planner.finish_piecewise();
    (planner.plan, planner.faults)
}

/// `text`, which stands for `expr`, in a form that any operator can take.
fn tighten(expr: &Expr, text: String) -> String {
    match expr.kind {
        ExprKind::Unary(..)
        | ExprKind::Chain { .. }
        | ExprKind::Let { .. }
        | ExprKind::Annotated { .. }
        | ExprKind::OpenRange { .. } => {
            format!("({text})")
        }
        _ => text,
    }
}

impl<'a> Planner<'a> {
    fn remove_types(&mut self, written: &[Written]) {
        for Written { variable, annotation, .. } in written {
            let name: Span =
                self.globals.declaration(variable).map_or(*annotation, |declaration| declaration.name.span);
            self.plan.edits.remove_from_declaration(*annotation, name, self.globals.sources);
        }
        for variable in &self.types.unlinked {
            self.leave_alone(
                format!("the type of `{}`", variable.identifier()),
                "`--unlink` names it",
                variable.span(),
            );
        }
        self.program.own_includes.iter().for_each(|include| self.plan.edits.replace(*include, ""));
    }

    /// The user's text, as edited so far, on one line.
    fn text(&self, span: Span) -> String {
        edits::one_line(&self.plan.edits.apply(span, self.globals.sources))
    }

    fn tight(&self, expr: &Expr) -> String {
        tighten(expr, self.text(expr.span))
    }

    /// A set, in a form that `in` and `subset` can take.
    fn set_text(&self, set: &Expr) -> String {
        if matches!(set.kind, ExprKind::Chain { .. }) { self.text(set.span) } else { self.tight(set) }
    }

    /// A set at the top level, as plain integers.
    fn numbers(&self, set: &'a Expr) -> String {
        code::number(&self.set_text(set), self.globals.enum_of(set).is_some())
    }

    /// A value as a plain integer.
    fn number(&self, expr: &'a Expr, place: &sites::Place<'a>) -> String {
        if place.scope.is_enum(expr) { code::number(&self.text(expr.span), true) } else { self.tight(expr) }
    }

    /// A string literal for a message that is given at flattening.
    fn message(&self, span: Span, text: &str) -> String {
        let sources = self.globals.sources;
        code::string(&format!("{}:{}: {text}", sources.file(span.file).name, sources.line(span)))
    }

    fn block(&mut self, comment: String, code: String, sources: Vec<Span>) {
        let code: String = select(&code, self.options.target);
        if !matches!(&*code, "constraint\n  true;" | "") {
            self.plan.blocks.push(Block { comment, code, sources });
        }
    }

    /// A block of declarations, and of constraints that take effect before the user's own.
    fn prepare(&mut self, predicate: &str, mut items: Vec<String>, early: &[String], span: Span) {
        if !early.is_empty() {
            items.push(code::early(&self.names.global(predicate, "first"), early));
        }
        self.block(
            format!("What the types of {predicate} say before any constraint is flattened"),
            items.join("\n"),
            vec![span],
        );
    }

    fn leave_alone(&mut self, what: impl Into<String>, why: impl Into<String>, span: Span) {
        self.plan.left_alone.push(LeftAlone { what: what.into(), why: why.into(), span });
    }
}
