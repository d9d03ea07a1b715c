//! `relax("time_indexed")`: resources and separations, and the alternatives and precedences among their tasks.

mod alternative;
mod cells;
mod precedence;
mod resource;
mod separation;

use rustc_hash::FxHashSet;

use super::auxiliary::{Request, Type};
use super::catalogue::Role;
use super::model::Model;
use super::sites::{Site, Sites};
use super::value::Formulation;
use crate::language::diagnostic::Diagnostic;
use crate::rewrite::analysis::Element;
use crate::rewrite::code::Sort;

const TIMES: Sort = Sort { dimensions: 1, ..Sort::VAR_INT };
const OPTIONAL_TIMES: Sort = Sort { is_opt: true, ..TIMES };

/// The arrays of times that have a 0/1 variable for each time. The times of one interval have them together.
#[derive(Default)]
struct Timed<'a> {
    names: FxHashSet<&'a str>,
    intervals: FxHashSet<usize>,
}

impl<'a> Timed<'a> {
    fn interval(model: &Model<'a>, name: &'a str) -> Option<usize> {
        if let (Role::Time(interval), _) = model.catalogue.encoded(name)? { Some(interval) } else { None }
    }

    fn add(&mut self, model: &Model<'a>, element: &Element<'a>) {
        self.names.extend(element.holder.global());
        self.intervals.extend(element.holder.global().and_then(|name| Self::interval(model, name)));
    }

    fn add_requested(&mut self, model: &Model<'a>, requests: &[Request<'a>]) {
        for ty in requests.iter().flat_map(Request::types) {
            if let Type::Encoding(element) = ty {
                self.add(model, element);
            }
        }
    }

    fn has(&self, model: &Model<'a>, element: &Element<'a>) -> bool {
        element.holder.global().is_some_and(|name| {
            self.names.contains(name) || Self::interval(model, name).is_some_and(|it| self.intervals.contains(&it))
        })
    }
}

pub fn all<'a>(model: &Model<'a>, sites: &Sites<'a>) -> Formulation<'a> {
    let (mut all, mut encoded, mut timed) = (Formulation::default(), Timed::default(), Timed::default());
    let (asked, others): (Vec<_>, Vec<_>) = sites.time_indexed.iter().partition(|it| alternative::is_one(it));
    all.extend(others.into_iter().map(|site| time_indexed(model, site)));
    timed.add_requested(model, &all.requests);
    if timed.names.is_empty() && asked.is_empty() {
        return all;
    }
    let follows = |site: &&Site<'a>| {
        asked.iter().all(|it| it.expr.span != site.expr.span) && alternative::follows(model, site, &timed)
    };
    let alternatives: Vec<_> = sites.calls.iter().filter(follows).chain(asked.iter().copied()).collect();
    for task in alternatives.iter().flat_map(|site| alternative::task(model, site)) {
        timed.add(model, &task);
    }
    all += precedence::rows(model, &timed);
    encoded.add_requested(model, &all.requests);
    all.extend(alternatives.into_iter().map(|site| alternative::summed(model, site, &encoded)));
    all
}

/// A resource or a separation.
pub fn time_indexed<'a>(model: &Model<'a>, site: &Site<'a>) -> Formulation<'a> {
    match (site.expr.as_call(), separation::read(site.expr, model.sources)) {
        (_, Some(apart)) => separation::rows(model, site, &apart),
        (Some((name @ ("cumulative" | "disjunctive" | "disjunctive_strict"), arguments)), _)
            if arguments.len() >= 2 =>
        {
            resource::rows(model, site, name, &arguments)
        }
        (Some(("diffn" | "diffn_nonstrict", arguments)), _) if arguments.len() == 4 => {
            cells::rows(model, site, &arguments)
        }
        _ => Diagnostic::warning("`time_indexed` does not apply to this, and changes nothing")
            .at(site.expr.span, "neither `cumulative`, `disjunctive`, `diffn`, `alternative` nor a separation")
            .help("a separation has the form `forall(j, k in J where j < k)(abs(e[j] - e[k]) >= gap)`")
            .into(),
    }
}
