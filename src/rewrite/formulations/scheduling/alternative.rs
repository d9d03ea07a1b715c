//! `alternative` on time-indexed options: the task's start and duration are sums over the options' 0/1 variables.

use super::{OPTIONAL_TIMES, Timed};
use crate::language::syntax::ast::Expr;
use crate::rewrite::analysis::{Context, Element};
use crate::rewrite::code::{self, Sort};
use crate::rewrite::formulations::auxiliary::{Request, Type};
use crate::rewrite::formulations::lookup::variables_in;
use crate::rewrite::formulations::model::Model;
use crate::rewrite::formulations::placement::Placement;
use crate::rewrite::formulations::sites::Site;
use crate::rewrite::formulations::value::Formulation;

const WHAT: &str = "time-indexed `alternative`";

/// The task's start and duration, and those of its options.
fn arguments<'a>(site: &Site<'a>) -> Option<[&'a Expr; 4]> {
    site.call_of(&["alternative"])?.try_into().ok()
}

pub fn is_one(site: &Site<'_>) -> bool {
    arguments(site).is_some()
}

fn obstacle<'a>(
    model: &Model<'a>,
    site: &Site<'a>,
    [_, duration, _, durations]: [&'a Expr; 4],
) -> Option<&'static str> {
    let mut scope = site.quoter(model).scope;
    match () {
        _ if scope.may_be_optional(duration) || scope.may_be_optional(durations) => Some("a duration may be absent"),
        _ => scope.is_random(site.expr).then_some("it draws a random number"),
    }
}

/// Whether it needs no annotation of its own, since its options are time-indexed already.
pub fn follows<'a>(model: &Model<'a>, site: &Site<'a>, timed: &Timed<'a>) -> bool {
    arguments(site).is_some_and(|arguments| {
        site.context == Context::Root
            && obstacle(model, site, arguments).is_none()
            && variables_in(arguments[2], &mut site.quoter(model)).iter().any(|it| timed.has(model, it))
    })
}

pub fn task<'a>(model: &Model<'a>, site: &Site<'a>) -> Vec<Element<'a>> {
    arguments(site).map_or_else(Vec::new, |[start, ..]| variables_in(start, &mut site.quoter(model)))
}

/// `encoded` are the times whose own 0/1 variables some other constraint uses.
pub fn summed<'a>(model: &Model<'a>, site: &Site<'a>, encoded: &Timed<'a>) -> Formulation<'a> {
    let (span, Some(parts @ [start, _, options, _])) = (site.expr.span, arguments(site)) else {
        return Formulation::default();
    };
    if let Some(refusal) = site.refusal(model, WHAT) {
        return refusal;
    }
    if let Some(why) = obstacle(model, site, parts) {
        return Formulation::declined(WHAT, why, span);
    }
    let (mut placement, mut request) = (Placement::of(model, site), Request::new(model, WHAT, span));
    let quoter = &mut placement.quoter;
    let mut own = variables_in(start, quoter);
    own.retain(|it| encoded.has(model, it));
    let is_encoded = code::boolean(!own.is_empty());
    let [first, lasting, times, each] = parts.map(|it| quoter.quote(it));
    let fits = code::call("semtype_options_fit", [first.clone(), times.clone(), each.clone()]);
    let first =
        request.key(own.into_iter().map(Type::Encoding), first.of_sort(Sort { dimensions: 0, ..OPTIONAL_TIMES }));
    let times =
        request.key(variables_in(options, quoter).into_iter().map(Type::Encoding), times.of_sort(OPTIONAL_TIMES));
    let rows = code::call("semtype_alternative", [first, lasting, times, each, is_encoded]);
    let kept = [code::call("semtype_do_not_fit", [model.message(span, "`alternative`")]), quoter.quote(site.expr)];
    placement.substitute(model, site, WHAT, [code::if_else(fits, rows, code::all(kept))], Vec::new()).asking(request)
}
