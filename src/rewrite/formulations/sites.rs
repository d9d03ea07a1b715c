//! Finds the places in the model that a formulation may be written for.

use rustc_hash::{FxHashMap, FxHashSet};

use super::disjunction::Method;
use super::model::Model;
use super::value::Formulation;
use crate::language::diagnostic::{Diagnostic, did_you_mean};
use crate::language::source::Span;
use crate::language::syntax::ast::{Annotation, BinaryOp, Expr, ExprKind, Function, ItemKind};
use crate::rewrite::analysis::linear::{self, Meanings, System};
use crate::rewrite::analysis::{self, Context, Frame, Loops, Place, Quoter, Visitor, annotation_name, peel};
use crate::rewrite::code::Edit;
use crate::rewrite::types::annotation_argument;

const FORMULATIONS: [&str; 5] = ["convhull", "bigm", "time_indexed", "mccormick", "flow"];
/// The global constraints that a type or a `relax` may bear on.
const GLOBALS: [&str; 14] = [
    "all_different",
    "all_different_except_0",
    "alldifferent",
    "alldifferent_except_0",
    "alternative",
    "circuit",
    "cumulative",
    "disjunctive",
    "disjunctive_strict",
    "inverse",
    "nvalue",
    "piecewise_linear",
    "subcircuit",
    "table",
];

/// An expression without its parentheses and annotations, and what leads to it.
#[derive(Clone)]
pub struct Site<'a> {
    pub expr: &'a Expr,
    pub frames: Vec<Frame<'a>>,
    pub context: Context,
    /// Whether it is all of a constraint or of a body, so that what takes its place needs no parentheses.
    pub is_enclosed: bool,
    /// With the parentheses that its annotations need.
    pub outer: Span,
}

/// The string of one of the tool's annotations.
#[derive(Clone, Copy)]
pub struct Word<'a> {
    pub text: &'a str,
    pub span: Span,
}

pub struct Disjunction<'a> {
    pub site: Site<'a>,
    pub method: Option<Method>,
    pub choice: Option<Word<'a>>,
    pub branch: Option<Word<'a>>,
}

/// Each list has inner expressions before outer ones.
#[derive(Default)]
pub struct Sites<'a> {
    pub disjunctions: Vec<Disjunction<'a>>,
    pub products: Vec<Site<'a>>,
    /// Relaxed accesses with several variable indices.
    pub pairs: Vec<Site<'a>>,
    pub time_indexed: Vec<Site<'a>>,
    pub flows: Vec<Site<'a>>,
    /// Calls of MiniZinc's global constraints.
    pub calls: Vec<Site<'a>>,
    /// Accesses with a typed variable as an index.
    pub accesses: Vec<Site<'a>>,
    /// Comparisons of two typed variables that must hold.
    pub comparisons: Vec<Site<'a>>,
    /// By name: the calls of the model's own functions.
    pub own_calls: FxHashMap<&'a str, Vec<Site<'a>>>,
}

impl<'a> Site<'a> {
    pub fn new(expr: &'a Expr, place: &Place<'a>, context: Context) -> Self {
        Site { expr, frames: place.frames.clone(), context, is_enclosed: false, outer: expr.span }
    }

    /// The names in scope, for code that stays here.
    pub fn quoter(&self, model: &Model<'a>) -> Quoter<'a> {
        Quoter::in_place(model.globals, &self.frames)
    }

    /// The arguments, if it is a call of one of these.
    pub fn call_of(&self, names: &[&str]) -> Option<Vec<&'a Expr>> {
        self.expr.as_call().filter(|(name, _)| names.contains(name)).map(|(_, arguments)| arguments)
    }

    /// What to return in place of a MIP formulation of this constraint, if it can get none.
    pub fn refusal(&self, model: &Model<'a>, what: &str) -> Option<Formulation<'a>> {
        // MiniZinc's definition of the constraint may call it too.
        let own = self.expr.as_call().and_then(|(name, _)| {
            model.globals.functions(name).first().copied().or_else(|| model.globals.library_overloads(name).next())
        });
        let is_own = |own: &Function| {
            Formulation::declined(what, &format!("the model has a `{}` of its own", own.name.text), self.expr.span)
        };
        match model.has_mip() {
            true => Formulation::unless_root(what, self.expr.span, self.context, model.sources).or(own.map(is_own)),
            false => Some(Formulation::default()),
        }
    }

    /// Its loops, written again at the top level, unless it or they would have another value there.
    pub fn hoisted(&self, model: &Model<'a>) -> Option<(Quoter<'a>, Loops<'a>)> {
        Quoter::hoisted(model.globals, &self.frames).filter(|_| !self.reflects(model, [self.expr]))
    }

    /// Whether its loops and conditions, or these parts of it, ask for bounds.
    pub fn reflects(&self, model: &Model<'a>, parts: impl IntoIterator<Item = &'a Expr>) -> bool {
        self.frames.iter().flat_map(|frame| frame.parts()).chain(parts).any(|part| model.globals.reflects(part))
    }

    /// Its rows, for a top-level constraint under a copy of its loops.
    pub fn hoisted_system(&self, model: &Model<'a>) -> Option<(System<'a>, Loops<'a>)> {
        let (mut quoter, loops) = self.hoisted(model)?;
        let is_plain = !quoter.scope.is_random(self.expr) && model.globals.own_operator().is_none();
        (loops.predicate.is_none() && is_plain).then_some(())?;
        let linear::Reading { system, test } = linear::read(self.expr, &mut quoter, &Meanings::default()).ok()?;
        Some((System::when(test, system, System::truth(true)), loops))
    }
}

/// The comparisons that must hold, but for `!=`.
pub fn rows_that_hold<'a>(model: &Model<'a>) -> Vec<Site<'a>> {
    struct Rows<'a>(Vec<Site<'a>>);
    impl<'a> Visitor<'a> for Rows<'a> {
        fn relaxes(&self, _: &[&'a Annotation]) -> bool {
            false
        }

        fn visit(&mut self, expr: &'a Expr, place: &mut Place<'a>, context: Context) {
            let is_row = |op: &BinaryOp| op.is_comparison() && *op != BinaryOp::NotEqual || *op == BinaryOp::In;
            if context == Context::Root && expr.as_binary().is_some_and(|(_, op, _)| is_row(op)) {
                self.0.push(Site::new(expr, place, context));
            }
        }
    }
    let mut found = Rows(Vec::new());
    analysis::walk(model.program, model.globals, &mut found);
    found.0
}

struct Finder<'f, 'a> {
    model: &'f Model<'a>,
    enclosed: FxHashSet<Span>,
    sites: Sites<'a>,
    out: &'f mut Formulation<'a>,
}

/// `out` gets the edits that remove the annotations, and the faults in them.
pub fn find<'a>(model: &Model<'a>, out: &mut Formulation<'a>) -> Sites<'a> {
    let mut enclosed = FxHashSet::default();
    let mut note = |expr: &Expr| _ = matches!(expr.kind, ExprKind::Annotated { .. }) && enclosed.insert(expr.span);
    for item in model.program.items() {
        match &item.kind {
            ItemKind::Constraint(constraint) => note(&constraint.expr),
            ItemKind::Function(function) => function.body.iter().for_each(&mut note),
            _ => {}
        }
        item.for_each_expr(&mut |outermost| {
            outermost.walk(&mut |expr| {
                if let ExprKind::Paren(inner) | ExprKind::GeneratorCall { body: inner, .. } = &expr.kind {
                    note(inner);
                }
            });
        });
    }
    let mut finder = Finder { model, enclosed, sites: Sites::default(), out };
    analysis::walk(model.program, model.globals, &mut finder);
    if model.globals.own_operator().is_some() {
        finder.sites.comparisons.clear();
    }
    finder.sites
}

impl<'a> Visitor<'a> for Finder<'_, 'a> {
    fn relaxes(&self, annotations: &[&'a Annotation]) -> bool {
        let mut words = annotations.iter().filter(|it| annotation_name(it, self.model.globals) == Some("relax"));
        words.any(|it| self.word(it, "relax").is_ok_and(|word| Method::named(word.text).is_some()))
            && self.model.globals.own_operator().is_none()
    }

    fn visit(&mut self, expr: &'a Expr, place: &mut Place<'a>, context: Context) {
        let catalogue = &self.model.catalogue;
        let is_typed = |it: &'a Expr| place.scope.global_access(it).is_some_and(|it| catalogue.encoded(it.0).is_some());
        let list = match &expr.kind {
            ExprKind::Annotated { .. } => return self.annotated(expr, place, context),
            _ if context == Context::Output => return,
            ExprKind::Chain { .. } if context == Context::Root => match expr.as_binary() {
                Some((left, op, right)) if op.is_comparison() && is_typed(left) && is_typed(right) => {
                    &mut self.sites.comparisons
                }
                _ => return,
            },
            ExprKind::Access { indices, .. } if indices.iter().any(is_typed) => &mut self.sites.accesses,
            ExprKind::Call { name, .. } if !self.model.globals.functions(&name.text).is_empty() => {
                self.sites.own_calls.entry(&name.text).or_default()
            }
            ExprKind::Call { name, .. } if GLOBALS.contains(&&*name.text) => &mut self.sites.calls,
            _ => return,
        };
        list.push(Site::new(expr, place, context));
    }
}

impl<'a> Finder<'_, 'a> {
    fn word(&self, annotation: &Annotation, name: &str) -> Result<Word<'a>, Diagnostic> {
        let literal = annotation_argument(annotation, name)?;
        let span = Span { start: literal.start + 1, end: literal.end - 1, ..literal };
        Ok(Word { text: self.model.sources.text(span).trim(), span })
    }

    fn annotated(&mut self, expr: &'a Expr, place: &mut Place<'a>, context: Context) {
        let (mut words, mut rest, mut is_bare) = ([None::<Word<'a>>; 3], expr, true);
        while let ExprKind::Annotated { expr: inner, annotations } = &rest.unparen().kind {
            let mut start = inner.span.end;
            for annotation in annotations {
                let removed = Span { start: std::mem::replace(&mut start, annotation.span.end), ..annotation.span };
                let name = annotation_name(annotation, self.model.globals);
                match ["relax", "choice", "branch"].into_iter().zip(&mut words).find(|it| Some(it.0) == name) {
                    Some((name, slot)) => self.read(annotation, removed, name, slot),
                    None => is_bare = false,
                }
            }
            rest = inner;
        }
        let [relax, choice, branch] = words;
        let mut formulation = relax.and_then(|word| self.one_of(word, "formulation", &FORMULATIONS));
        if let Some(operator) = self.model.globals.own_operator()
            && let Some(name) = formulation.take()
        {
            let why = format!("the model has an operator `{}` of its own", operator.text);
            *self.out += Formulation::declined(&format!("`relax(\"{name}\")`"), &why, peel(expr).0.span);
        }
        let branch = branch.filter(|word| self.one_of(*word, "branching order", &["first"]).is_some());
        let core = peel(expr).0;
        let is_enclosed = is_bare && self.enclosed.contains(&expr.span);
        let site = Site { is_enclosed, outer: rest.span, ..Site::new(core, place, context) };
        let is_pair = matches!(&core.kind, ExprKind::Access { indices, .. }
            if indices.iter().filter(|it| place.scope.is_var(it)).count() > 1);
        match formulation {
            Some("convhull") if is_pair && choice.is_none() && branch.is_none() => {
                return self.sites.pairs.extend((context != Context::Output).then_some(site));
            }
            Some("time_indexed") => self.sites.time_indexed.push(site.clone()),
            Some("flow") => self.sites.flows.push(site.clone()),
            Some("mccormick") if context != Context::Output => self.sites.products.push(site.clone()),
            _ => {}
        }
        let method = formulation.and_then(Method::named);
        if method.is_some() || choice.is_some() || branch.is_some() {
            self.sites.disjunctions.push(Disjunction { site, method, choice, branch });
        }
    }

    fn read(&mut self, annotation: &Annotation, removed: Span, name: &str, slot: &mut Option<Word<'a>>) {
        self.out.edits.push(Edit::remove(removed));
        match (self.word(annotation, name), *slot) {
            (Ok(word), None) => *slot = Some(word),
            (Ok(word), Some(first)) => self.out.diagnostics.push(
                Diagnostic::error(format!("this expression has two `{name}` annotations"))
                    .at(word.span, "the second")
                    .at(first.span, "the first")
                    .help("remove one"),
            ),
            (Err(fault), _) => self.out.diagnostics.push(fault),
        }
    }

    fn one_of(&mut self, word: Word<'a>, what: &str, known: &[&'static str]) -> Option<&'static str> {
        let found = known.iter().copied().find(|name| name.eq_ignore_ascii_case(word.text));
        if found.is_none() {
            let help = match did_you_mean(word.text, known.iter().copied()) {
                Some(near) => format!("did you mean `{near}`?"),
                None => format!("the choices are: {}", known.join(", ")),
            };
            let fault = Diagnostic::error(format!("unknown {what} `{}`", word.text)).at(word.span, "this").help(help);
            self.out.diagnostics.push(fault);
        }
        found
    }
}
