//! The constraints that would take a `relax` or a type as they stand. Each is found by writing its formulation.

use rustc_hash::FxHashMap;

use super::disjunction::{self, Choices, Method};
use super::model::Model;
use super::sites::{self, Site};
use super::value::Formulation;
use super::{one_to_one, ordering, pairs, product, scheduling};
use crate::analysis::linear::{self, Bounds, Leaf, Meanings, OneToOne, Sense, System};
use crate::analysis::{self, Context, Globals, Place, Scope, Visitor, annotation_name, peel};
use crate::load::Program;
use crate::options::Options;
use crate::source::Span;
use crate::syntax::ast::{Annotation, BinaryOp, Expr, ExprKind, UnaryOp};
use crate::types::Types;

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
    /// The last expression with one of the tool's annotations.
    annotated: Option<Span>,
}

/// In the order of the text.
pub fn candidates<'a>(program: &'a Program, globals: &'a Globals<'a>) -> Vec<Candidate> {
    let (types, options) = (Types::default(), Options::default());
    let model = Model::new(program, globals, &types, &options);
    let permutations = one_to_one::constrained(&model, &sites::find(&model, &mut Formulation::default()));
    let mut finder = Finder { model: &model, permutations, found: Vec::new(), annotated: None };
    analysis::walk(program, globals, &mut finder);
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

/// Whether some alternative bounds an amount. An equation on one integer is better left to its encoding.
fn bounds_an_amount(system: &System<'_>) -> bool {
    let mut found = false;
    system.walk(&mut |part| {
        if let System::Row(row) = part {
            let leaves = [&row.left, &row.right].into_iter().flat_map(|side| side.leaves());
            let amounts: Vec<&Leaf<'_>> = leaves.filter(|leaf| is_amount(leaf)).collect();
            found |= amounts.len() > 1 || amounts.iter().any(|leaf| row.sense != Sense::Equal || leaf.is_float);
        }
    });
    found
}

/// Whether each row only bounds the difference of two variables, and no selector is the model's own.
fn is_either_or(expr: &Expr, system: &System<'_>) -> bool {
    let (mut is_order, mut has_row) = (true, false);
    system.walk(&mut |part| {
        if let System::Row(row) = part {
            let counts = [&row.left, &row.right].map(|side| side.leaves().len());
            is_order &= row.sense != Sense::Equal && counts[0] + counts[1] >= 2;
            has_row = true;
        }
    });
    let mut rows = 0;
    expr.walk(&mut |part| {
        is_order &= part.operands(&BinaryOp::Multiply).is_none() && part.as_aggregate().is_none();
        rows += usize::from(part.operands(&BinaryOp::And).is_some());
    });
    is_order && has_row && rows == 0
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

    /// The system of a constraint that gets a hull with no part left over.
    fn hull(&self, site: &Site<'a>) -> Option<System<'a>> {
        let (choices, mut open) = (Choices::default(), Vec::new());
        let system =
            linear::read(site.expr, &mut site.quoter(self.model), &choices.meanings).filter(bounds_an_amount)?;
        (works(&disjunction::relax(self.model, site, Method::Hull, &choices, &mut open)) && open.is_empty())
            .then_some(system)
    }

    fn disjunction(&self, site: &Site<'a>) -> Option<Opening> {
        let mut quoter = site.quoter(self.model);
        let is_selector = |condition: &'a Expr, scope: &mut Scope<'a, 'a>| {
            let bare =
                if let ExprKind::Unary(UnaryOp::Not, inner) = &condition.unparen().kind { inner } else { condition };
            scope.shape(bare).is_some() || linear::selection(bare, scope).is_some()
        };
        let has_selector = match (&site.expr.kind, site.expr.as_aggregate()) {
            (_, Some(("forall", generators, body))) => {
                let (condition, _) = linear::implication(body)?;
                quoter.enter_in_place(generators);
                let value = linear::selection(condition, &mut quoter.scope)?.1.as_name()?;
                generators.iter().flat_map(|it| &it.names).any(|name| name.text == value).then_some(true)?
            }
            (_, Some((name, ..))) => (name == "exists").then_some(false)?,
            (ExprKind::If { branches, .. }, _) => {
                quoter.scope.is_var(&branches[0].0).then(|| is_selector(&branches[0].0, &mut quoter.scope))?
            }
            (ExprKind::Call { name, .. }, _) => {
                (name.text.starts_with("diffn") || name.text == "exists").then_some(false)?
            }
            (ExprKind::Chain { rest, .. }, _) => match linear::implication(site.expr) {
                Some((condition, _)) => {
                    quoter.scope.is_var(condition).then(|| is_selector(condition, &mut quoter.scope))?
                }
                None => matches!(rest[0].0, BinaryOp::Or | BinaryOp::Xor).then_some(false)?,
            },
            _ => return None,
        };
        let system = self.hull(site)?;
        Some(if !has_selector && is_either_or(site.expr, &system) {
            Opening::EitherOr
        } else {
            Opening::Hull { has_selector }
        })
    }

    /// Whether an array of variables has an element of a permutation as its index.
    fn is_along_permutation(&self, site: &Site<'a>) -> bool {
        let (scope, mut found) = (site.quoter(self.model).scope, false);
        site.expr.walk(&mut |part| {
            if let ExprKind::Access { array, indices } = &part.kind {
                let is_step =
                    |it: &'a Expr| scope.global_access(it).is_some_and(|it| self.permutations.contains_key(it.0));
                found |= scope.shape(array).is_some_and(|it| it.var) && indices.iter().any(is_step);
            }
        });
        found && self.hull(site).is_some()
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

    /// For a constraint that must hold.
    fn constraint(&self, site: &Site<'a>) -> Option<(String, Opening)> {
        let is_timed = || works(&scheduling::time_indexed(self.model, site));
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
                self.is_along_permutation(site).then(|| ("access".to_owned(), Opening::Access))
            }
            _ => self.disjunction(site).map(|opening| ("disjunction".to_owned(), opening)),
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
