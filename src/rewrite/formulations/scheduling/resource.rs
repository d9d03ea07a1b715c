//! `cumulative`, `disjunctive` and `disjunctive_strict`, with one row for each time.

use super::{OPTIONAL_TIMES, TIMES};
use crate::language::syntax::ast::Expr;
use crate::rewrite::analysis::Quoter;
use crate::rewrite::code::{self, Binder, Edit, Local, Type as Declared};
use crate::rewrite::formulations::auxiliary::{Request, Type};
use crate::rewrite::formulations::lookup::variables_in;
use crate::rewrite::formulations::model::Model;
use crate::rewrite::formulations::placement::Placement;
use crate::rewrite::formulations::sites::Site;
use crate::rewrite::formulations::value::Formulation;

pub fn rows<'a>(model: &Model<'a>, site: &Site<'a>, name: &str, arguments: &[&'a Expr]) -> Formulation<'a> {
    let (what, span, mut quoter) = (format!("time-indexed `{name}`"), site.expr.span, site.quoter(model));
    if let Some(refusal) = site.refusal(model, &what) {
        return refusal;
    }
    if arguments[1..].iter().any(|argument| quoter.scope.may_be_optional(argument)) {
        return Formulation::declined(&what, "a duration, a need or the capacity may be absent", span);
    }
    let (mut request, starts) = (Request::new(model, &what, span), variables_in(arguments[0], &mut quoter));
    let types = starts.iter().cloned().map(Type::Encoding).chain(starts.iter().cloned().map(Type::Running));
    let message = model.message(span, &format!("`{name}`"));
    let is_brief = |quoter: &Quoter<'a>| code::call("semtype_is_brief", [0, 1].map(|at| quoter.quote(arguments[at])));
    if model.is_added(span) && quoter.scope.is_random(site.expr) {
        return Formulation::default();
    }
    if !quoter.scope.may_be_optional(arguments[0]) {
        let tasks = [request.key(types, quoter.quote(arguments[0]).of_sort(TIMES))].into_iter();
        let tasks = tasks.chain(arguments[1..].iter().map(|argument| quoter.quote(argument)));
        let mut call = code::call(format!("semtype_{name}"), tasks.chain([message]));
        if model.is_added(span) {
            call = code::if_else(is_brief(&quoter), call, quoter.quote(site.expr));
        }
        return Formulation::in_place(Edit::replace(span, model.barrier().around(&call)), what, span).asking(request);
    }
    if quoter.scope.is_random(site.expr) {
        return Formulation::declined(&what, "it draws a random number", span);
    }
    // The library cannot call the optional constraints, whose files differ between releases.
    let placement = Placement::of(model, site);
    let (quoter, tasks) = (&placement.quoter, Binder::new("tasks"));
    let listed = Local::Declaration(Declared::any(), tasks.clone(), Some(quoter.quote(arguments[0])));
    let rest = || arguments[1..].iter().map(|argument| quoter.quote(argument));
    let fits = code::call("semtype_fit_in_time", [tasks.code()].into_iter().chain(rest()));
    let fits = if model.is_added(span) { code::all([is_brief(quoter), fits]) } else { fits };
    let key = request.key(types, tasks.code().of_sort(OPTIONAL_TIMES));
    let rows = code::call(format!("semtype_optional_{name}"), [key].into_iter().chain(rest()));
    let own = code::all([code::call("semtype_do_not_fit", [message]), quoter.quote(site.expr)]);
    let body = code::with(vec![listed], code::if_else(fits, rows, own));
    placement.substitute(model, site, &what, [body], Vec::new()).asking(request)
}
