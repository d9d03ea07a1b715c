//! The arrays whose elements differ: under a constraint that must hold, as successors, or as views with an inverse.

use rustc_hash::FxHashMap;

use super::grid::terms_in;
use super::model::Model;
use super::sites::Sites;
use crate::rewrite::analysis::Context;
use crate::rewrite::analysis::linear::OneToOne;
use crate::rewrite::code::{self, Code};
use crate::rewrite::types::{ClauseKind, Query, Variable, View};

const DIFFERENT: [&str; 5] = ["all_different", "alldifferent", "circuit", "subcircuit", "inverse"];
const BUT_ZERO: [&str; 2] = ["all_different_except_0", "alldifferent_except_0"];

/// By name. Under `--no-identify` there are none, since no constraint may learn from another.
pub fn find<'a>(model: &Model<'a>, sites: &Sites<'a>) -> FxHashMap<String, OneToOne> {
    let mut found = FxHashMap::default();
    if model.options.no_identify || sites.disjunctions.is_empty() && sites.pairs.is_empty() {
        return found;
    }
    for relation in &model.types.relations {
        let inverses = relation.views.iter().filter_map(|it| Some((&it.variable, inverted(it, &relation.views)?)));
        let neighbours =
            relation.ordering.iter().flat_map(|it| it.neighbours.iter().map(|each| (&each.variable, it.item)));
        for (variable, label) in inverses.chain(neighbours.filter(|(it, _)| !it.is_arc_matrix())) {
            found.extend(along(model, variable, label).map(|it| (variable.identifier().to_owned(), it)));
        }
    }
    found.extend(constrained(model, sites));
    found
}

/// Those that a constraint says it of.
pub fn constrained<'a>(model: &Model<'a>, sites: &Sites<'a>) -> FxHashMap<String, OneToOne> {
    let mut found = FxHashMap::default();
    for site in sites.calls.iter().filter(|site| site.context == Context::Root && site.frames.is_empty()) {
        let except = site.call_of(&BUT_ZERO).map(|_| code::int(0));
        let arguments = site.call_of(&DIFFERENT).or(site.call_of(&BUT_ZERO)).unwrap_or_default();
        for name in arguments.into_iter().filter_map(|it| it.as_name()) {
            let shape = model.globals.declaration(name).map(|it| model.globals.shape(&it.ty)).filter(|it| !it.opt);
            if let Some(dimension) = shape.and_then(|it| it.dimensions.len().checked_sub(1)) {
                found.insert(name.to_owned(), OneToOne { dimension, is_whole: true, except: except.clone() });
            }
        }
    }
    found
}

/// The dimension of a `which` that another `which` with the same terms has as its value.
fn inverted<'v>(view: &View<'_>, views: &'v [View<'_>]) -> Option<&'v str> {
    let is_inverse = |other: &&View<'_>| {
        other.query == Query::Which
            && other.term != view.term
            && crate::rewrite::types::same_labels(&other.mentions(), &view.mentions())
    };
    views.iter().find(is_inverse).filter(|_| view.query == Query::Which)?.term.as_deref()
}

fn along<'a>(model: &Model<'a>, variable: &'a Variable<'a>, label: &str) -> Option<OneToOne> {
    let except: Option<Code> = match variable.ty.clause(ClauseKind::Else) {
        None => None,
        Some(clause) => {
            let reading = model.clause(variable, clause, &Default::default());
            let is_plain = terms_in(variable, clause).is_empty() && !reading.may_be_absent && !reading.may_be_undefined;
            Some(
                is_plain
                    .then_some(reading.code)?
                    .of_sort(code::Sort::INT)
                    .number(model.globals.has_enum_values(&variable.shape)),
            )
        }
    };
    let dimension = variable.labels().iter().position(|it| *it == label).filter(|_| !variable.shape.opt)?;
    Some(OneToOne { dimension, is_whole: variable.labels().len() == 1, except })
}
