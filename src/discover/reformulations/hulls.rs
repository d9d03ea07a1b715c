//! The convex hulls of disjunctions, also of those that a variable index or an `if` hides.

use rustc_hash::FxHashSet;

use super::search::{Place, Search, works};
use super::{Backends, Finder, Preserves, Reformulation, Worth, tightness};
use crate::language::source::Span;
use crate::language::syntax::ast::{BinaryOp, Expr, ExprKind};
use crate::rewrite::analysis::Context;
use crate::rewrite::analysis::linear::{self, Bounds, Leaf, Selector, Sense, System, Term};
use crate::rewrite::formulations::disjunction::{self, Choices, Method};
use crate::rewrite::formulations::sites::Site;

/// Disjunctions on a selector or a Boolean of the model's own. Those on one selector share their copies.
pub const SELECTED: Reformulation = Reformulation {
    name: "selected",
    title: "hulls on the model's own selectors",
    backends: Backends::Mip,
    preserves: Preserves::Solutions,
    worth: Worth::SeldomLoses,
    finder: Finder::Places(|search, site| search.hull_of(site, Form::Selected)),
};

pub const DISJUNCTIONS: Reformulation = Reformulation {
    name: "disjunctions",
    title: "hulls of disjunctions",
    backends: Backends::Mip,
    preserves: Preserves::Solutions,
    worth: Worth::Uncertain,
    finder: Finder::Places(|search, site| search.hull_of(site, Form::Other)),
};

pub const EITHER_OR: Reformulation = Reformulation {
    name: "either-or",
    title: "hulls of either-or orders",
    backends: Backends::Mip,
    preserves: Preserves::Solutions,
    worth: Worth::Nothing("such a hull hardly ever moves the LP bound"),
    finder: Finder::Places(|search, site| search.hull_of(site, Form::EitherOr)),
};

pub const ACCESSES: Reformulation = Reformulation {
    name: "accesses",
    title: "flows for the accesses along a permutation",
    backends: Backends::Mip,
    preserves: Preserves::Solutions,
    worth: Worth::SeldomLoses,
    finder: Finder::Places(|search, site| search.hull_of(site, Form::Access)),
};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Selected,
    Other,
    /// Each alternative puts one variable before another.
    EitherOr,
    /// A row with a one-to-one index.
    Access,
}

#[derive(Default)]
pub struct Hulls<'a> {
    /// The last constraint that was read, which each of the four finders asks about.
    last: Option<(Span, Option<(Form, Place<'a>)>)>,
    /// The hulls that pay only beside another on the same selector; and the selectors of those others.
    followers: Vec<(Span, &'a str)>,
    selectors: FxHashSet<&'a str>,
}

impl Hulls<'_> {
    /// The followers that have no such other.
    pub fn alone(&self) -> FxHashSet<Span> {
        self.followers.iter().filter(|(_, selector)| !self.selectors.contains(selector)).map(|it| it.0).collect()
    }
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
    system.walk(&mut |part| {
        if let System::Row(row) = part {
            is_plain &= !row.right.is_fixed() || row.left.any(&|it| matches!(it, Term::Negative(_)));
        }
    });
    is_plain && !has_row(system, |amounts, sense| amounts.len() < 2 || sense == Sense::Equal)
}

impl<'a> Search<'_, 'a> {
    fn hull_of(&mut self, site: &Site<'a>, form: Form) -> Option<Place<'a>> {
        (site.context == Context::Root).then_some(())?;
        if self.hulls.last.as_ref().is_none_or(|last| last.0 != site.expr.span) {
            let found = match site.expr.as_binary() {
                Some((_, op, _)) if op.is_comparison() && *op != BinaryOp::NotEqual => self.row(site),
                _ => self.is_disjunction(site).then(|| self.hull(site)).flatten(),
            };
            self.hulls.last = Some((site.expr.span, found));
        }
        self.hulls.last.clone()?.1.filter(|it| it.0 == form).map(|it| it.1)
    }

    /// For a constraint that gets a hull.
    fn hull(&mut self, site: &Site<'a>) -> Option<(Form, Place<'a>)> {
        let (choices, mut open) = (Choices::default(), Vec::new());
        let system = linear::read(site.expr, &mut site.quoter(self.model), &choices.meanings).ok()?.system;
        let (selector, is_useful) = (own_selector(&system).flatten(), bounds_an_amount(&system));
        let may_follow = selector.is_some() && has_row(&system, |amounts, _| !amounts.is_empty());
        let formulate = |open: &mut Vec<Leaf<'a>>| disjunction::relax(self.model, site, Method::Hull, &choices, open);
        ((is_useful || may_follow) && works(&formulate(&mut open)) && open.is_empty()).then_some(())?;
        match selector {
            Some(name) if is_useful => _ = self.hulls.selectors.insert(name),
            Some(name) => self.hulls.followers.push((site.expr.span, name)),
            None => {}
        }
        let form = match selector {
            Some(_) => Form::Selected,
            None if is_either_or(site.expr, &system) => Form::EitherOr,
            None => Form::Other,
        };
        let hint = ("disjunction".to_owned(), "its convex hull bounds it more tightly than big-M rows");
        Some((form, Place::Relax { method: "convhull", hint: tightness::may_gain(&system).then_some(hint) }))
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
    fn row(&mut self, site: &Site<'a>) -> Option<(Form, Place<'a>)> {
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
        Some(if is_access {
            (Form::Access, Place::relax("convhull", "access", "a copy on each arc makes it a flow"))
        } else {
            hull
        })
    }
}
