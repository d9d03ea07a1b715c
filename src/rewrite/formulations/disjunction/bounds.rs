//! No bound is ever guessed. It comes from a declaration, from a constraint that must hold, or from the alternatives.

use rustc_hash::FxHashSet;

use super::{Method, rows};
use crate::language::source::Span;
use crate::rewrite::analysis::free_names;
use crate::rewrite::analysis::linear::{self, Bounds, Leaf};
use crate::rewrite::code::{self, Binder, Code, Generator};
use crate::rewrite::formulations::model::Model;
use crate::rewrite::formulations::sites::{Site, rows_that_hold};
use crate::rewrite::formulations::value::Formulation;

/// The limit of `mzn-lib/bounds.mzn`, past which a bound is of no use.
const TOO_WIDE: f64 = 1e7;
/// A bound is passed on through this many constraints.
const ROUNDS: usize = 3;

/// The variables whose bounds one formulation needs, as far as their declarations do not settle them.
#[derive(Default)]
pub struct Needs<'a> {
    pub open: Vec<Leaf<'a>>,
    /// Each with the library's test of its declared values.
    declared: Vec<(Leaf<'a>, &'static str)>,
    /// Those that a message at flattening may be about.
    doubtful: Vec<&'a str>,
}

impl<'a> Needs<'a> {
    pub fn is_open(leaf: &Leaf<'_>) -> bool {
        matches!(leaf.bounds, Bounds::Open) || matches!(leaf.bounds, Bounds::Known(size) if size > TOO_WIDE)
    }

    pub fn variable(&mut self, leaf: &Leaf<'a>, method: Method) {
        match leaf.bounds {
            _ if Needs::is_open(leaf) => self.open.push(leaf.clone()),
            _ if method == Method::BigM => {}
            Bounds::Known(_) => return,
            _ if leaf.is_float => return self.declared.push((leaf.clone(), "semtype_suits_floats")),
            _ => return self.declared.push((leaf.clone(), "semtype_suits_integers")),
        }
        self.doubtful.push(leaf.element.holder.text());
    }

    pub fn selector(&mut self, leaf: &Leaf<'a>) {
        self.declared.push((leaf.clone(), "semtype_can_select"));
    }

    /// For a message at flattening.
    pub fn names(&self) -> String {
        let mut seen = FxHashSet::default();
        let names = self.doubtful.iter().filter(|name| seen.insert(**name)).take(5);
        let names: Vec<String> = names.map(|name| format!("`{}`", code::one_line(name))).collect();
        if names.is_empty() { "a variable".to_owned() } else { names.join(" or ") }
    }

    /// The tests that the data must pass.
    pub fn checks(&self, model: &Model<'a>, span: Span) -> Vec<Code> {
        let (mut checks, mut seen) = (Vec::new(), FxHashSet::default());
        let name = |leaf: &Leaf<'a>| format!("`{}`", code::one_line(leaf.element.holder.text()));
        for (leaf, test) in &self.declared {
            if let Bounds::Declared(domain) = leaf.bounds
                && seen.insert((domain.span, *test))
            {
                let values =
                    model.quote(domain).of_sort(code::Sort::SET).number(model.globals.enum_of(domain).is_some());
                checks.push(code::call(*test, [values, model.message(span, &name(leaf))]));
            }
        }
        checks
    }
}

/// Narrows these variables by the model's linear constraints. MiniZinc does so only for the simplest, on integers.
pub fn stated<'a>(model: &Model<'a>, open: &[Leaf<'a>]) -> Formulation<'a> {
    let mut wanted: FxHashSet<&str> = open.iter().filter_map(|leaf| leaf.element.holder.global()).collect();
    // A parameter, a local name or a defined variable may stand for any other.
    if open.iter().any(|leaf| leaf.element.holder.global().is_none_or(|name| model.globals.value(name).is_some())) {
        wanted.extend(unbounded(model));
    }
    let mut formulation = Formulation::default();
    if wanted.is_empty() {
        return formulation;
    }
    let mut found = rows_that_hold(model);
    let (mut constraints, mut sources, round) = (Vec::new(), Vec::new(), Binder::new("round"));
    for _ in 0..ROUNDS {
        let mentions = |site: &Site<'a>| free_names(site.expr).iter().any(|(name, _)| wanted.contains(name));
        let near: Vec<Site<'a>>;
        (near, found) = found.into_iter().partition(mentions);
        for site in near {
            let Some((system, loops)) = site.hoisted_system(model) else { continue };
            let listed = rows::listed(&system, Some(&code::int(1)), &code::int(1), false);
            if !listed.is_empty_array() {
                system.walk(&mut |part| {
                    let linear::System::Row(row) = part else { return };
                    let leaves = [&row.left, &row.right].into_iter().flat_map(|side| side.leaves());
                    wanted.extend(leaves.filter(|it| Needs::is_open(it)).filter_map(|it| it.element.holder.global()));
                });
                constraints.push(loops.around(code::call("semtype_implied_bounds", [listed, round.int()])));
                sources.push(site.expr.span);
            }
        }
    }
    if !constraints.is_empty() {
        let rounds = vec![Generator::In(round, code::int(1).to(code::int(ROUNDS)))];
        let body = code::for_mip(code::forall(rounds, code::all(constraints)));
        let item = code::early(code::global(model.fresh_name("stated", "bounds")), vec![body]);
        formulation.section(
            "The bounds that constraints give to the variables of relaxed disjunctions",
            vec![item],
            sources,
        );
    }
    formulation
}

/// The top-level variables that have no definition and no declared bounds.
fn unbounded<'a>(model: &Model<'a>) -> impl Iterator<Item = &'a str> {
    let globals = model.globals;
    globals.declared().map(|(name, _)| name).filter(|name| globals.value(name).is_none()).filter(|name| {
        let shape = globals.declaration(name).map(|it| globals.shape(&it.ty));
        shape.is_some_and(|it| it.var && matches!(Bounds::of(&it, globals), Bounds::Open))
    })
}
