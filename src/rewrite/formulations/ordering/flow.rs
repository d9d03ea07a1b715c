//! `relax("flow")` on `circuit` and `subcircuit`: each visited city is reached by a flow from a root.

use super::circuit::implied_by;
use crate::language::diagnostic::Diagnostic;
use crate::rewrite::code::{self, Sort};
use crate::rewrite::formulations::auxiliary::{Request, Type};
use crate::rewrite::formulations::model::Model;
use crate::rewrite::formulations::placement::Placement;
use crate::rewrite::formulations::sites::Site;
use crate::rewrite::formulations::value::Formulation;

const WHAT: &str = "the flow formulation";

/// If the type of its argument says as much as the constraint, the ordering gets the flows in its place.
pub fn flow<'a>(model: &Model<'a>, site: &Site<'a>) -> Formulation<'a> {
    let span = site.expr.span;
    let Some(&[next]) = site.call_of(&["circuit", "subcircuit"]).as_deref() else {
        return Diagnostic::warning("`flow` does not apply to this, and changes nothing")
            .at(span, "neither `circuit` nor `subcircuit`")
            .help("write `circuit(next) :: relax(\"flow\")`")
            .into();
    };
    if implied_by(model, site).is_some() {
        return Formulation::default();
    }
    if let Some(refusal) = site.refusal(model, WHAT) {
        return refusal;
    }
    let mut placement = Placement::of(model, site);
    let quoter = &mut placement.quoter;
    if quoter.scope.may_be_optional(next) {
        return Formulation::declined(WHAT, "a successor may be absent", span);
    }
    let (mut request, element) = (Request::new(model, WHAT, span), quoter.element(next));
    let successors =
        quoter.quote(next).of_sort(Sort { dimensions: 1, ..Sort::VAR_INT }).number(quoter.scope.is_enum(next));
    let key = request.key([Type::Encoding(element.clone()), Type::Flows(element)], successors);
    let name =
        if site.call_of(&["circuit"]).is_some() { "semtype_circuit_by_flow" } else { "semtype_subcircuit_by_flow" };
    placement.substitute(model, site, WHAT, [code::call(name, [key])], Vec::new()).asking(request)
}
