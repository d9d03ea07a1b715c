//! On a MIP backend, `!=` and `nvalue` on a view of an interchangeable term use one flag for each value in use.

use crate::language::syntax::ast::{BinaryOp, Expr};
use crate::rewrite::code::{self, Code, Edit, Item, Type};
use crate::rewrite::formulations::auxiliary::{self, Request};
use crate::rewrite::formulations::grid::Grid;
use crate::rewrite::formulations::model::Model;
use crate::rewrite::formulations::relation::Table;
use crate::rewrite::formulations::sites::{Site, Sites};
use crate::rewrite::formulations::value::Formulation;

pub fn values<'a>(model: &Model<'a>, sites: &Sites<'a>, table: &Table<'a>, grid: &Grid<'a>) -> Formulation<'a> {
    let mut all = Formulation::default();
    let is_plain = model.has_mip() && !model.options.no_identify && !table.labels.is_empty();
    let Some(variable) = table.variable.filter(|it| is_plain && !it.shape.opt) else { return all };
    let used = code::global(model.fresh_name(variable.identifier(), "used"));
    let mut replace = |site: &Site<'a>, what: &str, code: Code| {
        let mut request = Request::new(model, what, site.expr.span);
        request.note(table.cells(grid));
        request.note(auxiliary::Type::Cells(table.relation, table.term.into_iter().collect()));
        let what = format!("{what}, on the flags of the values in use");
        all += Formulation::in_place(Edit::replace(site.expr.span, code), what, site.expr.span).asking(request);
    };
    for site in &sites.comparisons {
        let Some((left, BinaryOp::NotEqual, right)) = site.expr.as_binary() else { continue };
        let mut quoter = site.quoter(model);
        let is_element = |it: &&'a Expr| {
            quoter.scope.global_access(it).is_some_and(|(name, _)| name == variable.identifier())
                && quoter.scope.shape(it).is_some_and(|shape| shape.dimensions.is_empty())
        };
        if [left, right].iter().all(is_element) && !quoter.scope.may_be_optional(site.expr) {
            let [left, right] = [left, right].map(|it| quoter.quote(it).number(table.is_enum));
            replace(site, "`!=`", model.barrier().around(&code::call("semtype_differ", [left, right, used.clone()])));
        }
    }
    for site in &sites.calls {
        let Some(arguments) = site.call_of(&["nvalue"]) else { continue };
        let (quoter, Some((array, count))) = (site.quoter(model), arguments.split_last()) else { continue };
        if quoter.scope.global_name(array) == Some(variable.identifier()) && count.len() < 2 {
            let number = code::call("semtype_number_used", [used.clone()]);
            let flagged = count.first().map_or(number.clone(), |it| quoter.quote(it).equals(number));
            let has_none = code::call("length", [used.clone()]).equals(code::int(0));
            replace(site, "`nvalue`", code::if_else(has_none, quoter.quote(site.expr), flagged));
        }
    }
    if !all.edits.is_empty() {
        let elements = code::call("array1d", [model.variable(variable)]);
        let elements = elements.of_sort(code::Sort { dimensions: 1, ..code::Sort::VAR_INT }).number(table.is_enum);
        let ty = Type::var(code::literal("int")).over([code::literal("int")]);
        let is_added = code::boolean(model.has_added_type(variable));
        let items = vec![Item::Declaration { ty, name: used, value: code::call("semtype_used", [elements, is_added]) }];
        all.section(format!("Which values of {} are in use", variable.name), items, vec![variable.span()]);
    }
    all
}
