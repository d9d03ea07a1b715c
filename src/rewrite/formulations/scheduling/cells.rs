//! `diffn`, with a 0/1 variable for each place of each rectangle, and a row for each cell.

use crate::language::syntax::ast::Expr;
use crate::rewrite::code;
use crate::rewrite::formulations::model::Model;
use crate::rewrite::formulations::placement::Placement;
use crate::rewrite::formulations::sites::Site;
use crate::rewrite::formulations::value::Formulation;

const WHAT: &str = "time-indexed `diffn`";

pub fn rows<'a>(model: &Model<'a>, site: &Site<'a>, arguments: &[&'a Expr]) -> Formulation<'a> {
    let (span, mut placement) = (site.expr.span, Placement::of(model, site));
    if let Some(refusal) = site.refusal(model, WHAT) {
        return refusal;
    }
    let scope = &mut placement.quoter.scope;
    if arguments.iter().any(|it| scope.may_be_optional(it)) || scope.is_random(site.expr) {
        return Formulation::declined(WHAT, "a rectangle may be absent, or it draws a random number", span);
    }
    let (mut locals, quoter) = (Vec::new(), &placement.quoter);
    let lists = Vec::from_iter(arguments.iter().zip(["x", "y", "w", "h"]).map(|(argument, name)| {
        let binder = code::Binder::new(name);
        locals.push(code::Local::Declaration(code::Type::any(), binder.clone(), Some(quoter.quote(argument))));
        binder.code()
    }));
    let own = code::all([
        code::call("semtype_do_not_fit_in_cells", [model.message(span, "`diffn`")]),
        quoter.quote(site.expr),
    ]);
    let body =
        code::if_else(code::call("semtype_fit_in_cells", lists.clone()), code::call("semtype_cells", lists), own);
    placement.substitute(model, site, WHAT, [code::with(locals, body)], Vec::new())
}
