//! The model's own rules on the positions of an ordering. They must hold, so the arcs can be made to respect them.

use rustc_hash::FxHashMap;

use super::Trip;
use crate::language::syntax::ast::{BinaryOp, Expr};
use crate::rewrite::analysis::free_names;
use crate::rewrite::code::{self, Code, Generator};
use crate::rewrite::formulations::catalogue::Role;
use crate::rewrite::formulations::model::Model;
use crate::rewrite::formulations::sites::{Site, Sites};

/// By the position of a relation: the comparisons and global constraints on its views.
pub fn by_relation<'s, 'a>(model: &Model<'a>, sites: &'s Sites<'a>) -> FxHashMap<usize, Vec<&'s Site<'a>>> {
    let mut found: FxHashMap<usize, Vec<&Site<'a>>> = FxHashMap::default();
    let tours = sites.calls.iter().filter(|site| site.call_of(&["circuit", "subcircuit"]).is_some());
    for site in sites.comparisons.iter().chain(tours) {
        let relation = free_names(site.expr).into_iter().find_map(|(name, _)| match model.catalogue.encoded(name)?.0 {
            Role::Which(relation, _) | Role::Neighbour(relation, _) => Some(relation),
            _ => None,
        });
        relation.into_iter().for_each(|relation| found.entry(relation).or_default().push(site));
    }
    found
}

/// For `x[a] < x[b]` on the positions: a list of `a` and `b`, for each time that it is reached.
pub fn precedence<'a>(model: &Model<'a>, trip: &Trip<'a>, site: &Site<'a>) -> Option<Code> {
    let ((early, BinaryOp::Less | BinaryOp::LessEqual, late)
    | (late, BinaryOp::Greater | BinaryOp::GreaterEqual, early)) = site.expr.as_binary()?
    else {
        return None;
    };
    let (mut quoter, loops) = site.hoisted(model)?;
    let table = trip.positions.as_ref().filter(|table| !table.is_alias())?;
    let ((name, first), (other, second)) = (quoter.scope.global_access(early)?, quoter.scope.global_access(late)?);
    let scope = &mut quoter.scope;
    let is_plain = |index: &'a Expr| !scope.is_var(index) && !scope.is_set(index) && !scope.may_be_optional(index);
    let is_rule = name == other
        && name == table.variable?.identifier()
        && [first.len(), second.len()] == [table.labels.len(); 2]
        && first.iter().chain(second).all(is_plain);
    // The rule is evaluated a second time, and must then name the same cities.
    let mut generators = loops.generators().filter(|_| is_rule && !quoter.scope.is_random(site.expr))?;
    let mut cities = None;
    for (at, label) in table.labels.iter().enumerate() {
        let is_enum = |index: &'a Expr| trip.grid.is_enum(label) || quoter.scope.is_enum(index);
        let pair = [&first[at], &second[at]].map(|it| quoter.quote(it).of_sort(code::Sort::INT).number(is_enum(it)));
        match trip.ordering.groups.contains(label) {
            true => generators.extend(pair.map(|index| Generator::Where(index.equals(trip.grid.value(label))))),
            false => cities = Some(code::array(pair)),
        }
    }
    Some(code::flat_list(generators, cities?))
}
