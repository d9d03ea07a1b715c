//! The constraints that would take a `relax` or a type as they stand. Each is found by writing its formulation.

mod tightness;

use rustc_hash::{FxHashMap, FxHashSet};

use super::disjunction::{self, Choices, Method};
use super::model::Model;
use super::sites::{self, Site};
use super::value::Formulation;
use super::{one_to_one, ordering, pairs, product, scheduling};
use crate::analysis::linear::{self, Bounds, Leaf, Meanings, OneToOne, Selector, Sense, System};
use crate::analysis::{self, Context, Globals, Place, Scope, Visitor, annotation_name, free_names, peel};
use crate::load::Program;
use crate::options::Options;
use crate::source::Span;
use crate::syntax::ast::{Annotation, BinaryOp, Expr, ExprKind};
use crate::types::Types;

/// The limit of `semtype_is_short` in `mzn-lib`.
const MOST_TIMES: i64 = 100_000;

pub struct Candidate {
    pub span: Span,
    /// Such as "disjunction".
    pub what: String,
    pub opening: Opening,
    /// Whether an annotation behind it needs no parentheses.
    pub is_closed: bool,
}

/// The formulation that a place can get.
#[derive(Clone, Copy)]
pub enum Opening {
    Hull {
        has_selector: bool,
        /// Whether it may bound more tightly than MiniZinc's own rows, taken alone.
        is_tighter: bool,
    },
    /// A hull whose alternatives each put one variable before another.
    EitherOr,
    /// A row with a one-to-one index.
    Access,
    Flow {
        is_partial: bool,
    },
    Pairs,
    TimeIndexed,
    Product,
    /// It takes a `howmuch` on the variable that has this name.
    Piecewise(Span),
}

impl Opening {
    /// The argument of `relax`.
    pub fn formulation(self) -> Option<&'static str> {
        Some(match self {
            Opening::Hull { .. } | Opening::EitherOr | Opening::Access | Opening::Pairs => "convhull",
            Opening::Flow { .. } => "flow",
            Opening::TimeIndexed => "time_indexed",
            Opening::Product => "mccormick",
            Opening::Piecewise(_) => return None,
        })
    }
}

struct Finder<'f, 'a> {
    model: &'f Model<'a>,
    /// The arrays whose elements differ.
    permutations: FxHashMap<String, OneToOne>,
    found: Vec<Candidate>,
    /// The hulls that pay only beside another on the same selector; and the selectors of those others.
    followers: Vec<(Span, &'a str)>,
    selectors: FxHashSet<&'a str>,
    /// The last expression with one of the tool's annotations.
    annotated: Option<Span>,
}

/// In the order of the text. None may be applied to a model with a [`Globals::bar_to_annotations`].
pub fn candidates<'a>(program: &'a Program, globals: &'a Globals<'a>) -> Vec<Candidate> {
    let (types, options) = (Types::default(), Options::default());
    let model = Model::new(program, globals, &[], &types, &options);
    let permutations = one_to_one::constrained(&model, &sites::find(&model, &mut Formulation::default()));
    let (found, followers, selectors, annotated) = Default::default();
    let mut finder = Finder { model: &model, permutations, found, followers, selectors, annotated };
    analysis::walk(program, globals, &mut finder);
    let alone = finder.followers.iter().filter(|(_, selector)| !finder.selectors.contains(selector));
    let alone: FxHashSet<Span> = alone.map(|(span, _)| *span).collect();
    finder.found.retain(|candidate| !alone.contains(&candidate.span));
    finder.found.sort_by_key(|candidate| candidate.span);
    finder.found
}

fn works(formulation: &Formulation<'_>) -> bool {
    formulation.diagnostics.is_empty() && !formulation.edits.is_empty()
}

/// A variable with declared bounds and more than two values.
fn is_amount(leaf: &Leaf<'_>) -> bool {
    !matches!(leaf.bounds, Bounds::Open) && (leaf.is_float || !matches!(leaf.bounds, Bounds::Known(..=1.0)))
}

/// Whether some row is one for which `counts` holds, given its amounts and its sense.
fn has_row(system: &System<'_>, counts: impl Fn(&[&Leaf<'_>], Sense) -> bool) -> bool {
    let mut found = false;
    system.walk(&mut |part| {
        if let System::Row(row) = part {
            let leaves = [&row.left, &row.right].into_iter().flat_map(|side| side.leaves());
            found |= counts(&leaves.filter(|leaf| is_amount(leaf)).collect::<Vec<_>>(), row.sense);
        }
    });
    found
}

/// An equation on one integer is better left to its encoding.
fn bounds_an_amount(system: &System<'_>) -> bool {
    has_row(system, |amounts, sense| amounts.len() > 1 || amounts.iter().any(|it| sense != Sense::Equal || it.is_float))
}

/// The name of the model's own variable that picks among the outermost alternatives.
fn own_selector<'a>(system: &System<'a>) -> Option<Option<&'a str>> {
    match system {
        System::Disjunction(selector, _) => Some(match &**selector {
            Selector::Values(leaf) | Selector::Index(leaf) => Some(leaf.element.holder.text()),
            Selector::Sides(literal) => literal.element.holder.global(),
            _ => None,
        }),
        System::All(parts) => parts.iter().find_map(own_selector),
        System::If(_, parts) => parts.iter().find_map(own_selector),
        System::Forall(_, body) | System::Let(_, body) => own_selector(body),
        _ => None,
    }
}

/// Whether each alternative is one row that puts a variable before another.
fn is_either_or(expr: &Expr, system: &System<'_>) -> bool {
    let mut is_plain = true;
    expr.walk(&mut |part| {
        let has_operator = [BinaryOp::Multiply, BinaryOp::And].iter().any(|op| part.operands(op).is_some());
        let is_diffn = part.as_call().is_some_and(|(name, _)| name.starts_with("diffn"));
        is_plain &= !has_operator && !is_diffn && part.as_aggregate().is_none();
    });
    is_plain && !has_row(system, |amounts, sense| amounts.len() < 2 || sense == Sense::Equal)
}

impl<'a> Finder<'_, 'a> {
    /// The formulation of an expression takes in all that was found inside it.
    fn add(&mut self, expr: &Expr, what: impl Into<String>, opening: Opening) {
        self.forget(expr.span);
        let is_closed =
            matches!(expr.kind, ExprKind::Call { .. } | ExprKind::GeneratorCall { .. } | ExprKind::If { .. });
        self.found.push(Candidate { span: expr.span, what: what.into(), opening, is_closed });
    }

    fn forget(&mut self, span: Span) {
        while self.found.pop_if(|last| span.contains(last.span)).is_some() {}
    }

    /// For a constraint that gets a hull with no part left over.
    fn hull(&mut self, site: &Site<'a>) -> Option<Opening> {
        let (choices, mut open) = (Choices::default(), Vec::new());
        let system = linear::read(site.expr, &mut site.quoter(self.model), &choices.meanings).ok()?.system;
        let (selector, is_useful) = (own_selector(&system).flatten(), bounds_an_amount(&system));
        let may_follow = selector.is_some() && has_row(&system, |amounts, _| !amounts.is_empty());
        let formulate = |open: &mut Vec<Leaf<'a>>| disjunction::relax(self.model, site, Method::Hull, &choices, open);
        ((is_useful || may_follow) && works(&formulate(&mut open)) && open.is_empty()).then_some(())?;
        match selector {
            Some(name) if is_useful => _ = self.selectors.insert(name),
            Some(name) => self.followers.push((site.expr.span, name)),
            None if is_either_or(site.expr, &system) => return Some(Opening::EitherOr),
            None => {}
        }
        Some(Opening::Hull { has_selector: selector.is_some(), is_tighter: tightness::may_gain(&system) })
    }

    fn is_disjunction(&self, site: &Site<'a>) -> bool {
        let mut quoter = site.quoter(self.model);
        match (&site.expr.kind, site.expr.as_aggregate()) {
            (_, Some(("forall", generators, body))) => linear::implication(body).is_some_and(|(condition, _)| {
                quoter.enter_in_place(generators);
                let value = linear::selection(condition, &mut quoter.scope).and_then(|(_, value)| value.as_name());
                generators.iter().flat_map(|it| &it.names).any(|name| Some(&*name.text) == value)
            }),
            (_, Some((name, ..))) => name == "exists",
            (ExprKind::If { branches, .. }, _) => quoter.scope.is_var(&branches[0].0),
            (ExprKind::Call { name, .. }, _) => name.text.starts_with("diffn") || name.text == "exists",
            (ExprKind::Chain { rest, .. }, _) => match linear::implication(site.expr) {
                Some((condition, _)) => quoter.scope.is_var(condition),
                None => matches!(rest[0].0, BinaryOp::Or | BinaryOp::Xor),
            },
            _ => false,
        }
    }

    /// For a row that hides a disjunction: an access along a permutation, a factor that a variable picks, or an `if`.
    fn row(&mut self, site: &Site<'a>) -> Option<(&'static str, Opening)> {
        let (mut scope, mut is_access, mut has_cases) = (site.quoter(self.model).scope, false, false);
        site.expr.walk(&mut |part| match &part.kind {
            ExprKind::Access { array, indices } => {
                let is_step =
                    |it: &'a Expr| scope.global_access(it).is_some_and(|it| self.permutations.contains_key(it.0));
                is_access |= scope.shape(array).is_some_and(|it| it.var) && indices.iter().any(is_step);
            }
            _ => {
                let factors = part.operands(&BinaryOp::Multiply).unwrap_or_default();
                let variables: Vec<&Expr> = factors.into_iter().filter(|it| scope.is_var(it)).collect();
                has_cases |= variables.len() == 2 && variables.iter().any(|it| scope.is_selected_by_var(it));
            }
        });
        let sides = site.expr.as_binary().map_or(Vec::new(), |(left, _, right)| vec![left.unparen(), right.unparen()]);
        has_cases |=
            sides.iter().any(|it| matches!(&it.kind, ExprKind::If { branches, .. } if scope.is_var(&branches[0].0)));
        let hull = (is_access || has_cases).then(|| self.hull(site))??;
        Some(if is_access { ("access", Opening::Access) } else { ("disjunction", hull) })
    }

    fn is_product(&self, site: &Site<'a>, factors: &[&'a Expr]) -> bool {
        let mut quoter = site.quoter(self.model);
        let variables: Vec<&Expr> = factors.iter().copied().filter(|it| quoter.scope.is_var(it)).collect();
        let is_plain = variables
            .iter()
            .all(|it| !matches!(quoter.bounds(it), Bounds::Open) && !quoter.scope.is_selected_by_var(it));
        let is_exact = !variables.iter().all(|it| quoter.scope.is_float(it));
        variables.len() == 2 && is_plain && is_exact && works(&product::envelope(self.model, site))
    }

    /// The name, in its declaration, of the argument of a piecewise function that has no type.
    fn untyped_amount(&self, argument: &'a Expr, scope: &mut Scope<'a, 'a>) -> Option<Span> {
        let (name, indices) = scope.global_access(argument)?;
        let declaration = self.model.globals.declaration(name)?;
        let is_typed = declaration.annotations.iter().any(|it| annotation_name(it, self.model.globals).is_some());
        let is_plain = scope.name_is_var(name) && !indices.iter().any(|index| scope.is_var(index));
        (is_plain && !is_typed && self.model.globals.functions("piecewise_linear").is_empty())
            .then_some(declaration.name.span)
    }

    /// Whether a start, or a time of a separation, is declared with too many values for a 0/1 variable each.
    fn has_long_times(&self, site: &Site<'a>) -> bool {
        let globals = self.model.globals;
        let starts = site.expr.as_call().and_then(|(_, arguments)| arguments.first().copied()).unwrap_or(site.expr);
        let shapes =
            free_names(starts).into_iter().filter_map(|(name, _)| Some(globals.shape(&globals.declaration(name)?.ty)));
        let mut ends = shapes.filter(|shape| shape.var).filter_map(|shape| globals.int_set(shape.domain?)?.ends());
        ends.any(|(low, high)| high.saturating_sub(low) > MOST_TIMES)
    }

    /// For a constraint that must hold.
    fn constraint(&mut self, site: &Site<'a>) -> Option<(String, Opening)> {
        let is_timed = || !self.has_long_times(site) && works(&scheduling::time_indexed(self.model, site));
        match site.expr.as_call() {
            Some((name @ ("cumulative" | "disjunctive" | "disjunctive_strict"), _)) => {
                is_timed().then(|| (format!("`{name}`"), Opening::TimeIndexed))
            }
            Some((name @ ("circuit" | "subcircuit"), _)) => works(&ordering::flow(self.model, site))
                .then(|| (format!("`{name}`"), Opening::Flow { is_partial: name == "subcircuit" })),
            _ if site.expr.as_aggregate().is_some() && is_timed() => {
                Some(("separation".to_owned(), Opening::TimeIndexed))
            }
            _ if site.expr.as_binary().is_some_and(|(_, op, _)| op.is_comparison() && *op != BinaryOp::NotEqual) => {
                self.row(site).map(|(what, opening)| (what.to_owned(), opening))
            }
            _ => self.is_disjunction(site).then(|| self.hull(site))?.map(|opening| ("disjunction".to_owned(), opening)),
        }
    }
}

impl<'a> Visitor<'a> for Finder<'_, 'a> {
    fn relaxes(&self, _: &[&'a Annotation]) -> bool {
        false
    }

    fn visit(&mut self, expr: &'a Expr, place: &mut Place<'a>, context: Context) {
        let site = |place: &Place<'a>| Site::new(expr, place, context);
        let is_needed = matches!(context, Context::Root | Context::Operand(_));
        if peel(expr).1.iter().any(|it| annotation_name(it, self.model.globals).is_some()) {
            self.forget(expr.span);
            self.annotated = Some(expr.span);
        } else if context == Context::Output || self.annotated.is_some_and(|inner| expr.span.contains(inner)) {
        } else if let Some(factors) = expr.operands(&BinaryOp::Multiply) {
            if self.is_product(&site(place), &factors) {
                self.add(expr, "product", Opening::Product);
            }
        } else if let ExprKind::Access { indices, .. } = &expr.kind {
            let is_pair = indices.iter().filter(|it| place.scope.is_var(it)).count() == 2;
            if is_pair && works(&pairs::weights(self.model, &Meanings::default(), &site(place))) {
                self.add(expr, "access", Opening::Pairs);
            }
        } else if let Some(("piecewise_linear", arguments)) = expr.as_call().filter(|_| is_needed) {
            let is_function = arguments.len() % 2 == 1;
            if let Some(name) = arguments.first().and_then(|it| self.untyped_amount(it, &mut place.scope))
                && is_function == (context != Context::Root)
            {
                self.add(expr, "`piecewise_linear`", Opening::Piecewise(name));
            }
        } else if context == Context::Root
            && !matches!(expr.kind, ExprKind::Annotated { .. })
            && let Some((what, opening)) = self.constraint(&site(place))
        {
            self.add(expr, what, opening);
        }
    }
}
