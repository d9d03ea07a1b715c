//! Checked types and metaconstraints to the MiniZinc that says what they mean.
//!
//! A formulation is a function from what it reads to a [`Formulation`]: edits, sections and requests for auxiliaries.
//! The rows themselves are mostly in `mzn-lib/`. This module decides which of its predicates to call, and on what.

mod auxiliary;
mod blocks;
mod catalogue;
mod describe;
pub mod disjunction;
mod grid;
mod impure;
mod interval;
mod lookup;
mod marks;
mod model;
mod one_hot;
pub mod one_to_one;
pub mod ordering;
pub mod pairs;
mod piecewise;
mod placement;
pub mod product;
mod quantity;
mod relation;
pub mod scheduling;
pub mod sites;
mod symmetry;
mod value;

pub use auxiliary::{Auxiliary, Sharing};
pub use blocks::Deferred;
pub use describe::{Predicate, PredicateKind, View};
pub use value::{Formulation, LeftAlone, Remark, Section};

pub use self::model::Model;
use crate::rewrite::analysis::Globals;
use crate::rewrite::load::Program;
use crate::rewrite::options::Options;
use crate::rewrite::types::{Types, Written};

/// What `explain` says of a rewrite, beside its sections.
#[derive(Debug)]
pub struct Plan {
    pub predicates: Vec<Predicate>,
    pub auxiliaries: Vec<Auxiliary>,
    pub formulated: Vec<Remark>,
    pub left_alone: Vec<LeftAlone>,
    pub is_relaxation: bool,
}

/// The formulations, in the order of their sections; and if `describes`, the predicates and auxiliaries.
pub fn formulate<'a>(
    program: &'a Program,
    globals: &'a Globals<'a>,
    written: &'a [Written],
    types: &'a Types<'a>,
    options: &'a Options,
    describes: bool,
) -> (Formulation<'a>, Deferred, Vec<Predicate>, Vec<Auxiliary>) {
    let model = Model::new(program, globals, written, types, options);
    let mut all = describe::remove_types(&model, written);
    let sites = sites::find(&model, &mut all);
    all += impure::in_types(&model);

    let (interchangeable, mut relations) = (symmetry::declared(&model, &mut all), Vec::new());
    for position in 0..types.relations.len() {
        let (links, parts) = relation::links(&model, position, !interchangeable.is_empty());
        all += links;
        relations.push(parts);
    }
    all.extend(types.quantities.iter().map(|it| quantity::twins(&model, it)));
    let views: Vec<_> = relations.iter().filter_map(|it| it.views.as_deref()).collect();
    all += symmetry::breaking(&model, &sites, &interchangeable, &views);

    let mut choices = disjunction::choices(
        &model,
        &sites,
        relations.iter_mut().filter_map(|it| it.choice.take()).map(|it| *it).collect(),
        &mut all,
    );
    choices.meanings.one_to_one = one_to_one::find(&model, &sites);
    choices.meanings.one_hot = one_hot::find(&model, &sites);
    all += disjunction::relaxed(&model, &sites, &choices);
    all += disjunction::branching(&model, &sites, &choices);
    all.extend(sites.products.iter().map(|site| product::envelope(&model, site)));
    all.extend(sites.pairs.iter().map(|site| pairs::weights(&model, &choices.meanings, site)));
    all += scheduling::all(&model, &sites);
    all.extend(sites.flows.iter().map(|site| ordering::flow(&model, site)));
    all.extend(sites.accesses.iter().filter_map(|site| lookup::access(&model, site)));
    all.extend(sites.calls.iter().filter_map(|site| lookup::global(&model, site)));
    all.extend(sites.calls.iter().filter_map(|site| ordering::circuit(&model, site)));
    let functions = piecewise::functions(&model, &sites, &choices, &all.requests);
    all += functions;

    // These two write more where the others have asked for an encoding.
    let encoded = auxiliary::encoded(&model, &all.requests);
    all += interval::links(&model, &sites, &encoded);
    all += ordering::trips(&model, &sites, relations.iter().filter_map(|it| it.trip.as_deref()), &encoded);

    for item in all.sections.iter_mut().flat_map(|section| &mut section.items) {
        model.barrier().around_item(item);
    }
    let deferred = blocks::deferred(&model, &mut all);
    if !describes {
        all.requests = Vec::new();
        return (all, deferred, Vec::new(), Vec::new());
    }
    let predicates = describe::predicates(&model, relations.into_iter().map(|it| it.terms));
    let auxiliaries = auxiliary::identify(&model, &sites, std::mem::take(&mut all.requests));
    (all, deferred, predicates, auxiliaries)
}
