//! A precedence between two time-indexed starts gets one more row for each time (Christofides and others, 1987).

use super::Timed;
use crate::rewrite::analysis::free_names;
use crate::rewrite::analysis::linear::{Leaf, Row, Sense, System, Term};
use crate::rewrite::code::{self, Code, Item};
use crate::rewrite::formulations::auxiliary::{Request, Type};
use crate::rewrite::formulations::model::Model;
use crate::rewrite::formulations::sites::rows_that_hold;
use crate::rewrite::formulations::value::Formulation;

pub fn rows<'a>(model: &Model<'a>, timed: &Timed<'a>) -> Formulation<'a> {
    let mut all = Formulation::default();
    for site in rows_that_hold(model) {
        let is_timed = |name: &'a str| timed.has(model, &crate::rewrite::analysis::Element::whole(name, 0));
        if free_names(site.expr).into_iter().filter(|(name, _)| is_timed(name)).count() < 2 {
            continue;
        }
        let Some((system, loops)) = site.hoisted_system(model) else { continue };
        let mut request = Request::new(model, "a precedence", site.expr.span);
        let body = implied(&system, &mut |row| precedence(model, row, timed, &mut request));
        if !body.is("true") {
            let items = vec![Item::Constraint(code::for_mip(loops.around(body)))];
            all.section("A precedence at each time, for a MIP backend", items, vec![site.expr.span]);
            all.requests.push(request);
        }
    }
    all
}

/// What `each` makes of the rows that must hold.
fn implied<'a>(system: &System<'a>, each: &mut dyn FnMut(&Row<'a>) -> Option<Code>) -> Code {
    match system {
        System::Row(row) => each(row).unwrap_or(code::boolean(true)),
        System::All(parts) => code::all(parts.iter().map(|part| implied(part, each))),
        System::Forall(generators, body) => code::forall(generators.clone(), implied(body, each)),
        System::If(test, pair) => code::if_else(test.clone(), implied(&pair[0], each), implied(&pair[1], each)),
        _ => code::boolean(true),
    }
}

/// The addends of a term, each with whether it is subtracted.
fn addends<'t, 'a>(term: &'t Term<'a>, is_negative: bool) -> Vec<(&'t Term<'a>, bool)> {
    match term {
        Term::Add(terms) => terms.iter().flat_map(|it| addends(it, is_negative)).collect(),
        Term::Negative(inner) => addends(inner, !is_negative),
        _ => vec![(term, is_negative)],
    }
}

/// For `early + gap <= late`.
fn precedence<'a>(model: &Model<'a>, row: &Row<'a>, timed: &Timed<'a>, request: &mut Request<'a>) -> Option<Code> {
    let is_turned = row.sense == Sense::AtLeast;
    (row.sense != Sense::Equal && !row.left.is_float() && !row.right.is_float()).then_some(())?;
    let (mut times, mut gap): (Vec<(&Leaf<'a>, bool)>, Vec<Code>) = Default::default();
    for (term, is_negative) in [addends(&row.left, is_turned), addends(&row.right, !is_turned)].concat() {
        match term {
            Term::Variable(leaf) if timed.has(model, &leaf.element) => times.push((leaf, is_negative)),
            _ => gap.push(if is_negative { -term.code() } else { term.code() }),
        }
    }
    let ([(early, false), (late, true)] | [(late, true), (early, false)]) = times[..] else { return None };
    let [early, late] = [early, late].map(|it| request.key([Type::Encoding(it.element.clone())], it.code.clone()));
    Some(code::call("semtype_precedes", [early, code::total(gap), late]))
}
