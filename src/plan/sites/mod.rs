//! Finds the metaconstraints, and puts their formulations in place.

mod frames;

pub use crate::analysis::{Context, Frame, Place, peel};
pub use frames::only_if;

use super::disjunction::Method;
use super::identify::{Owner, Request};
use super::value::Formulated;
use super::{Planner, code};
use crate::analysis::Visitor;
use crate::diagnostic::{Diagnostic, did_you_mean};
use crate::options::Target;
use crate::source::Span;
use crate::syntax::ast::{Annotation, Expr, ExprKind};
use crate::types::{annotation_argument, annotation_name};

const FORMULATIONS: [&str; 4] = ["convhull", "bigm", "time_indexed", "mccormick"];

/// The string of one of the tool's annotations.
#[derive(Clone, Copy)]
pub struct Word<'a> {
    pub text: &'a str,
    pub span: Span,
}

impl<'a> Visitor<'a> for Planner<'a> {
    fn relaxes(&self, annotations: &[&'a Annotation]) -> bool {
        let mut words = annotations.iter().filter(|it| annotation_name(it, self.globals) == Some("relax"));
        words.any(|it| self.word(it, "relax").is_ok_and(|word| Method::named(word.text).is_some()))
    }

    fn visit(&mut self, expr: &'a Expr, place: &mut Place<'a>, context: Context) {
        match (&expr.kind, expr.as_call()) {
            (ExprKind::Annotated { .. }, _) => self.annotated(expr, place, context),
            _ if context == Context::Output => {}
            (ExprKind::Chain { .. }, _) if context == Context::Root => _ = self.precedence(expr, place),
            (ExprKind::Access { array, indices }, _) => self.lookup(expr, array, indices, place),
            (_, Some((name, arguments))) if self.globals.functions(name).is_empty() => match (name, &arguments[..]) {
                ("circuit", [successors]) => self.circuit(expr, successors, place, context),
                ("table", [variables, rows]) => self.table_constraint(expr, [variables, rows], place, context),
                ("all_different" | "alldifferent", [variables]) if self.is_plain_array(variables, place) => {
                    self.uses_encodings(&format!("`{name}`"), expr, variables, place);
                }
                ("cumulative", [_, _, _, _]) | ("disjunctive" | "disjunctive_strict", [_, _]) => {
                    self.note_durations(&arguments, place);
                }
                ("piecewise_linear", [_, _, _, ..]) => self.piecewise(expr, &arguments, place, context),
                _ => {}
            },
            _ => {}
        }
    }
}

impl<'a> Planner<'a> {
    pub(super) fn metaconstraints(&mut self) {
        crate::analysis::walk(self.program, self.globals, self);
    }

    /// An array, a slice of one, or a list of elements of one.
    fn is_plain_array(&self, expr: &'a Expr, place: &Place<'a>) -> bool {
        let inner: &'a Expr = if let ExprKind::Comprehension(list) = &expr.kind { &list.body } else { expr };
        place.scope.global_access(inner).is_some()
    }

    fn word(&self, annotation: &Annotation, name: &str) -> Result<Word<'a>, Diagnostic> {
        let literal: Span = annotation_argument(annotation, name)?;
        let span = Span { start: literal.start + 1, end: literal.end - 1, ..literal };
        Ok(Word { text: self.globals.sources.text(span).trim(), span })
    }

    fn annotated(&mut self, expr: &'a Expr, place: &mut Place<'a>, context: Context) {
        let (core, annotations) = peel(expr);
        let mut words: [Option<Word<'a>>; 3] = [None; 3];
        for annotation in annotations {
            let Some(name) = annotation_name(annotation, self.globals) else { continue };
            let Some(slot) = ["relax", "choice", "branch"].iter().position(|known| *known == name) else { continue };
            self.plan.edits.remove(annotation.span, self.globals.sources);
            match (self.word(annotation, name), words[slot]) {
                (Ok(word), None) => words[slot] = Some(word),
                (Ok(word), Some(first)) => self.faults.push(
                    Diagnostic::error(format!("this expression has two `{name}` annotations"))
                        .at(word.span, "the second")
                        .at(first.span, "the first")
                        .help("remove one"),
                ),
                (Err(fault), _) => self.faults.push(fault),
            }
        }
        let [relax, choice, branch] = words;
        let formulation: Option<&str> = relax.and_then(|word| self.one_of(word, "formulation", &FORMULATIONS));
        let branch: Option<Word<'a>> =
            branch.filter(|word| self.one_of(*word, "branching order", &["first"]).is_some());
        match formulation {
            Some("time_indexed") => self.time_indexed(core, place, context),
            Some("mccormick") if context != Context::Output => self.product(core, place),
            _ => {}
        }
        self.disjunction(core, formulation.and_then(Method::named), choice, branch, place, context);
    }

    fn one_of(&mut self, word: Word<'a>, what: &str, known: &[&'static str]) -> Option<&'static str> {
        let found: Option<&'static str> = known.iter().copied().find(|name| name.eq_ignore_ascii_case(word.text));
        if found.is_none() {
            let near: Option<&str> = did_you_mean(word.text, known.iter().copied());
            let help: String = near
                .map_or_else(|| format!("the choices are: {}", known.join(", ")), |it| format!("did you mean `{it}`?"));
            self.faults
                .push(Diagnostic::error(format!("unknown {what} `{}`", word.text)).at(word.span, "this").help(help));
        }
        found
    }

    /// Whether a formulation is sound here. If not, says why the constraint keeps MiniZinc's own meaning.
    pub(super) fn is_root(&mut self, what: &str, span: Span, context: Context) -> bool {
        match context {
            Context::Root => return true,
            Context::Output => self.leave_alone(what, "no constraint uses it, or the output does too", span),
            Context::Operand(why) | Context::Alternative(why) | Context::Positive(why) | Context::Other(why) => {
                self.leave_alone(
                    what,
                    format!("it need not hold: at line {}, {}", self.globals.sources.line(why.span), why.label),
                    span,
                );
                self.faults.push(
                    Diagnostic::warning(format!(
                        "{what} is not used here: the constraint keeps MiniZinc's own meaning"
                    ))
                    .at(span, "the formulation is sound only for a constraint that must hold")
                    .at(why.span, why.label)
                    .help("make it a constraint of its own, under `forall` and conditions on parameters only"),
                );
            }
        }
        false
    }

    /// Leaves a metaconstraint as it is, for a reason other than its context.
    pub(super) fn decline(&mut self, what: &str, why: &str, span: Span) {
        self.leave_alone(what, why, span);
        self.faults.push(
            Diagnostic::warning(format!("{what} is not used here: the constraint keeps MiniZinc's own meaning"))
                .at(span, why)
                .help("the answers are right; only the formulation is MiniZinc's own"),
        );
    }

    /// Has a call go to a library predicate with the same parameters.
    pub(super) fn rename(&mut self, call: &'a Expr, to: &str, what: &str) {
        if let ExprKind::Call { name, .. } = &call.unparen().kind {
            self.plan.edits.replace(name.span, to);
            self.plan.formulated.push(Formulated { what: what.to_owned(), span: call.span });
        }
    }

    pub(super) fn pass_numbers(&mut self, argument: &'a Expr, is_enum: bool) {
        if is_enum {
            self.plan.edits.wrap(argument.span, "semtype_int(", ")");
        }
    }

    /// Turns an argument into the key for its auxiliaries.
    pub(super) fn pass_key(&mut self, argument: &'a Expr, request: &Request) {
        if let Owner::Private(number) = request.owner {
            self.plan.edits.wrap(argument.span, "semtype_own(", format!(", {number})"));
        }
    }

    /// Gives a MIP backend `body` in place of `expr`: in a block of its own if the frames allow, else on the same line.
    pub(super) fn formulate(&mut self, expr: &'a Expr, what: &str, body: &str, place: &Place<'a>) {
        let here: String = match self.hoisted(&place.frames, body) {
            Some(hoisted) => {
                let (first, rest) = what.split_at(1);
                let comment: String = format!("{}{rest}, for a MIP backend", first.to_uppercase());
                self.block(comment, code::constraint(&code::either(&hoisted, "true")), vec![expr.span]);
                "true".to_owned()
            }
            None => {
                self.plan.formulated.push(Formulated { what: what.to_owned(), span: expr.span });
                format!("({})", super::edits::one_line(body))
            }
        };
        match self.options.target {
            // MiniZinc would put a constraint's name on its one literal `true`, and print it with every true Boolean.
            Target::Mip if here == "true" => self.plan.edits.replace(expr.span, "(0 = 0)"),
            Target::Mip => self.plan.edits.replace(expr.span, here),
            _ => self.plan.edits.wrap(expr.span, format!("if semtype_mip then {here} else "), " endif"),
        }
    }
}
