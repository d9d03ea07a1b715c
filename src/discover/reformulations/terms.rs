//! Linear forms of terms: piecewise functions, tables of two variables, and products.

use super::candidate::{Words, signature};
use super::search::{Place, Search, works};
use super::{Backends, Finder, Preserves, Reformulation, Worth};
use crate::language::syntax::ast::{BinaryOp, Declaration, ExprKind};
use crate::rewrite::analysis::linear::{Bounds, Meanings};
use crate::rewrite::analysis::{Base, Context, annotation_name};
use crate::rewrite::formulations::sites::Site;
use crate::rewrite::formulations::{Model, pairs, product};

pub const PIECEWISE: Reformulation = Reformulation {
    name: "piecewise",
    title: "one formulation for the piecewise functions of a variable",
    backends: Backends::Mip,
    preserves: Preserves::Solutions,
    worth: Worth::Sure("it takes no more binaries than MiniZinc's own, and is at least as tight"),
    finder: Finder::Places(piecewise),
};

pub const PAIRS: Reformulation = Reformulation {
    name: "pairs",
    title: "weights on pairs",
    backends: Backends::Mip,
    preserves: Preserves::Solutions,
    worth: Worth::SeldomLoses,
    finder: Finder::Places(pair),
};

pub const PRODUCTS: Reformulation = Reformulation {
    name: "products",
    title: "envelopes of products",
    backends: Backends::Mip,
    preserves: Preserves::Solutions,
    worth: Worth::Uncertain,
    finder: Finder::Places(envelope),
};

/// The argument of a piecewise function, if it has no type.
fn piecewise<'a>(search: &mut Search<'_, 'a>, site: &Site<'a>) -> Option<Place<'a>> {
    let (globals, (_, arguments)) =
        (search.model.globals, site.expr.as_call().filter(|it| it.0 == "piecewise_linear")?);
    let is_needed = if arguments.len() % 2 == 1 {
        matches!(site.context, Context::Operand(_))
    } else {
        site.context == Context::Root
    };
    let mut scope = site.quoter(search.model).scope;
    let (name, indices) = scope.global_access(arguments.first()?)?;
    let declaration = globals.declaration(name)?;
    let is_typed = declaration.annotations.iter().any(|it| annotation_name(it, globals).is_some());
    let is_plain = scope.name_is_var(name) && !indices.iter().any(|index| scope.is_var(index));
    let is_number = matches!(globals.shape(&declaration.ty).base, Base::Int | Base::Float);
    (is_needed && is_plain && is_number && !is_typed && globals.functions("piecewise_linear").is_empty())
        .then_some(Place::Amount(declaration))
}

/// A type for it.
pub fn amount<'a>(declaration: &'a Declaration, model: &Model<'a>, words: &mut Words) -> String {
    let terms: Vec<String> =
        model.globals.shape(&declaration.ty).dimensions.iter().map(|_| words.fresh("item")).collect();
    format!("howmuch {}", signature(&words.fresh("amount"), &terms))
}

fn pair<'a>(search: &mut Search<'_, 'a>, site: &Site<'a>) -> Option<Place<'a>> {
    let ExprKind::Access { indices, .. } = &site.expr.kind else { return None };
    let mut scope = (indices.len() >= 2).then(|| site.quoter(search.model).scope)?;
    let is_pair = indices.iter().filter(|it| scope.is_var(it)).count() == 2;
    (is_pair && works(&pairs::weights(search.model, &Meanings::default(), site)))
        .then(|| Place::relax("convhull", "access", "continuous weights then take the place of a binary for each pair"))
}

fn envelope<'a>(search: &mut Search<'_, 'a>, site: &Site<'a>) -> Option<Place<'a>> {
    let (mut factors, mut quoter) = (site.expr.operands(&BinaryOp::Multiply)?, site.quoter(search.model));
    factors.retain(|it| quoter.scope.is_var(it));
    let is_plain =
        factors.iter().all(|it| !matches!(quoter.bounds(it), Bounds::Open) && !quoter.scope.is_selected_by_var(it));
    let is_exact = !factors.iter().all(|it| quoter.scope.is_float(it));
    (factors.len() == 2 && is_plain && is_exact && works(&product::envelope(search.model, site)))
        .then(|| Place::relax("mccormick", "product", "equal products then share one envelope"))
}
