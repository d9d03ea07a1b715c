//! `a[x]`, `table` and `all_different` on a typed variable use its one 0/1 encoding.

use super::auxiliary::{Request, Type};
use super::model::Model;
use super::sites::Site;
use super::value::Formulation;
use crate::language::syntax::ast::{Expr, ExprKind};
use crate::rewrite::analysis::{Base, Context, Element, Quoter, Shape};
use crate::rewrite::code::{self, Edit};

/// The variables that an array or an expression is made of, as far as it lists them.
pub fn variables_in<'a>(expr: &'a Expr, quoter: &mut Quoter<'a>) -> Vec<Element<'a>> {
    let (mark, mut found) = (quoter.mark(), Vec::new());
    match &expr.kind {
        ExprKind::Name(_) | ExprKind::Access { .. } if quoter.scope.shape(expr).is_some_and(|it| it.var) => {
            found.push(quoter.element(expr));
        }
        ExprKind::Comprehension(list) => {
            quoter.enter_in_place(&list.generators);
            found = variables_in(&list.body, quoter);
        }
        ExprKind::GeneratorCall { .. } | ExprKind::Let { .. } => {}
        _ => expr.for_each_child(&mut |child| found.extend(variables_in(child, quoter))),
    }
    quoter.restore(mark);
    found
}

/// Records that MiniZinc's own linearisation uses the encodings of the typed variables in `argument`.
fn request<'a>(
    model: &Model<'a>,
    what: &str,
    site: &Site<'a>,
    argument: &'a Expr,
    quoter: &mut Quoter<'a>,
) -> Option<Request<'a>> {
    let mut elements = variables_in(argument, quoter);
    elements.retain(|it| it.holder.global().is_some_and(|name| model.catalogue.encoded(name).is_some()));
    let mut request = (!elements.is_empty()).then(|| Request::new(model, what, site.expr.span))?;
    elements.into_iter().for_each(|element| request.note(Type::Encoding(element)));
    Some(request)
}

/// Whether it is of fixed numbers.
pub fn is_numbers<'a>(model: &Model<'a>, shape: &Shape<'a>) -> bool {
    !shape.var && matches!(shape.base, Base::Int | Base::Float) && !model.globals.has_enum_values(shape)
}

fn shares_encodings(model: &Model<'_>) -> bool {
    model.has_mip() && !model.options.no_identify
}

pub fn global<'a>(model: &Model<'a>, site: &Site<'a>) -> Option<Formulation<'a>> {
    let (name, arguments) = site.expr.as_call()?;
    match (name, &arguments[..]) {
        ("all_different" | "alldifferent", [array]) => {
            let mut quoter = site.quoter(model);
            let inner = if let ExprKind::Comprehension(list) = &array.kind { &list.body } else { *array };
            quoter.scope.global_access(inner)?;
            Some(Formulation::default().asking(request(model, &format!("`{name}`"), site, array, &mut quoter)?))
        }
        ("table", [variables, rows]) if site.context == Context::Root && shares_encodings(model) => {
            let mut quoter = site.quoter(model);
            (!quoter.scope.may_be_optional(site.expr)).then_some(())?;
            let request = request(model, "`table`", site, variables, &mut quoter)?;
            let arguments = [variables, rows].map(|it| quoter.quote(it).number(quoter.scope.is_enum(variables)));
            let edit = Edit::replace(site.expr.span, model.barrier().around(&code::call("semtype_table", arguments)));
            Some(
                Formulation::in_place(edit, "`table`, on the encodings of its variables", site.expr.span)
                    .asking(request),
            )
        }
        _ => None,
    }
}

/// An array of numbers, indexed by one typed variable. MiniZinc itself shares the encoding if the index starts at 1.
pub fn access<'a>(model: &Model<'a>, site: &Site<'a>) -> Option<Formulation<'a>> {
    let ExprKind::Access { array, indices } = &site.expr.kind else { return None };
    let mut quoter = site.quoter(model);
    let scope = &mut quoter.scope;
    let is_typed =
        |it: &'a Expr| scope.global_access(it).is_some_and(|(name, _)| model.catalogue.encoded(name).is_some());
    let position = indices.iter().position(is_typed)?;
    let (shape, index) = (scope.global_name(array).and_then(|_| scope.shape(array))?, &indices[position]);
    let is_scalar = scope.shape(index).is_some_and(|it| it.dimensions.is_empty());
    let others = || (0..indices.len()).filter(|at| *at != position);
    let has_one_variable = others().all(|at| !scope.is_var(&indices[at]) && !scope.is_set(&indices[at]));
    (is_numbers(model, &shape) && is_scalar && has_one_variable && !scope.may_be_optional(site.expr)).then_some(())?;
    let from_one =
        shape.dimensions.get(position).is_some_and(|set| set.is_some_and(|it| model.globals.starts_at_one(it)));
    // A slice out of range stops MiniZinc, where an access out of range is only false.
    let needs_help = !from_one && shares_encodings(model) && others().all(|at| scope.is_in_range(array, indices, at));
    let mut formulation = Formulation::default().asking(request(model, "an array access", site, index, &mut quoter)?);
    if needs_help {
        let line = quoter.slice(array, indices, &[position]);
        let mut locals = Vec::new();
        let value = code::call("semtype_at", [line, quoter.argument(quoter.number(index), &[index], &mut locals)]);
        // A relaxed disjunction reads the access as it is written.
        formulation.edits.push(Edit::switch(site.expr.span, code::with(locals, value)));
    }
    Some(formulation)
}
