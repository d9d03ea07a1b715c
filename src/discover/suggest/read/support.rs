//! The clauses about one view that can make up for what a link leaves unsaid.

use super::literals::Literal;
use super::{Clause, Extent, Frame, Kind, View};
use crate::rewrite::analysis::symbolic::{Binder, List, Model, Term};

/// How many tuples of a view agree in all slots but one.
#[derive(Clone, Debug)]
pub struct Tally<'a> {
    pub view: View<'a>,
    pub slot: usize,
    pub extents: Vec<Extent<'a>>,
    pub at_least_one: bool,
    pub at_most_one: bool,
    /// Whether the clause is a sum that says nothing else.
    pub is_sum: bool,
    pub is_circuit: bool,
}

/// Every value of every element of a variable lies in the extent. It may still be `<>`.
#[derive(Clone, Debug)]
pub struct Confinement<'a> {
    pub name: &'a str,
    pub extent: Extent<'a>,
}

#[derive(Clone, Debug)]
pub enum Support<'a> {
    Tally(Tally<'a>),
    Confinement(Confinement<'a>),
}

impl<'a> Support<'a> {
    pub fn read(clause: &Clause<'a>, frame: &Frame<'a>, model: &Model<'a>) -> Option<Self> {
        let (term, guard): (&Term<'a>, Option<&Term<'a>>) = match &frame.literals[..] {
            [(term, true)] => (term, None),
            [(guard, false), (term, true)] => (term, Some(guard)),
            _ => return None,
        };
        let confined = confinement(frame, term, guard, model).map(Support::Confinement);
        let tally =
            || sum(frame, term, model).or_else(|| global(frame, term, model)).or_else(|| pairwise(clause, model));
        confined.or_else(|| guard.is_none().then(tally)?.map(Support::Tally))
    }
}

fn confinement<'a>(
    frame: &Frame<'a>,
    term: &Term<'a>,
    guard: Option<&Term<'a>>,
    model: &Model<'a>,
) -> Option<Confinement<'a>> {
    let (op, operands) = term.as_call();
    let subject = operands.iter().find(|operand| !model.is_fixed(operand))?;
    let (name, declared, indices) = model.element(subject)?;
    let extent: Extent<'a> = match (op, operands) {
        ("subset", [_, set]) if model.is_constant(set) => Extent::Set(set.clone()),
        ("in" | "<" | "<=" | "!=", _) if !model.is_slice(subject) => Extent::of(term, true, subject, model)?,
        _ => return None,
    };
    // Without the guard it may also forbid `<>`, which a confinement does not say.
    let is_guarded = guard.and_then(|it| Extent::of(it, true, subject, model)) == Some(Extent::Occurring);
    (is_guarded || guard.is_none() && !declared.opt).then_some(())?;
    let (sets, is_whole) = frame.extents(indices, &[], model)?;
    let covers_all = declared.dimensions.iter().zip(&sets).all(|(all, set)| model.same_set(all, set));
    (is_whole && covers_all).then_some(Confinement { name, extent })
}

/// The tally of a literal over its one hidden index.
fn tally<'a>(frame: &Frame<'a>, literal: Literal<'a>, model: &Model<'a>) -> Option<Tally<'a>> {
    let ([counted], false, true) = (&literal.hidden[..], literal.filtered, literal.positive) else { return None };
    let slot = literal.tuple.iter().position(|entry| entry.indices().into_iter().eq([counted.id]))?;
    let (sets, _) = frame.extents(&literal.tuple, &literal.hidden, model).filter(|(_, is_whole)| *is_whole)?;
    let extents: Vec<Extent<'a>> = sets.into_iter().map(Extent::Set).collect();
    let view = literal.view;
    Some(Tally { view, slot, extents, at_least_one: false, at_most_one: false, is_sum: false, is_circuit: false })
}

/// `sum(j)(b[i, j]) = 1`, `<= 1`, or `exists(j)(b[i, j])`.
fn sum<'a>(frame: &Frame<'a>, term: &Term<'a>, model: &Model<'a>) -> Option<Tally<'a>> {
    if let Some(some) = model.indicator(term) {
        return Some(Tally { at_least_one: true, is_sum: true, ..tally(frame, some, model)? });
    }
    let (total, at_least_one): (&Term<'a>, bool) = match term.as_call() {
        ("=", [total, Term::Int(1)] | [Term::Int(1), total]) => (total, true),
        ("<=", [total, Term::Int(1)]) | ("<", [total, Term::Int(2)]) => (total, false),
        _ => return None,
    };
    let sum = model.sum(total).filter(|sum| sum.weight.is_none() && sum.literal.hidden.is_empty())?;
    let literal = Literal { hidden: sum.binders, filtered: !sum.conditions.is_empty(), ..sum.literal };
    Some(Tally { at_least_one, at_most_one: true, is_sum: true, ..tally(frame, literal, model)? })
}

/// The tally, for each value, of the elements of `list` that hold it.
fn by_value<'a>(
    frame: &Frame<'a>,
    list: List<'a>,
    kind: Kind<'a>,
    of: Extent<'a>,
    model: &Model<'a>,
) -> Option<Tally<'a>> {
    let value = model.binder("", model.unknown());
    let atom = model.atom(&list.body, kind, Some(&value.index()))?;
    let mut frame = frame.clone();
    frame.binders.push(value);
    let literal = Literal { hidden: list.binders, filtered: !list.filters.is_empty(), ..atom };
    let mut tally = tally(&frame, literal, model)?;
    tally.extents[tally.view.dimensions] = of;
    Some(Tally { at_most_one: true, ..tally })
}

fn global<'a>(frame: &Frame<'a>, term: &Term<'a>, model: &Model<'a>) -> Option<Tally<'a>> {
    let (name, [array, rest @ ..]) = term.as_call() else { return None };
    let of = |kind: Kind<'a>, values: Extent<'a>| by_value(frame, model.elements(array)?, kind, values, model);
    match (name, rest) {
        ("all_different" | "alldifferent" | "subcircuit", []) => of(Kind::Which, Extent::Occurring),
        ("all_different_except_0" | "alldifferent_except_0", []) => of(Kind::Which, Extent::Except(Term::Int(0))),
        ("all_different_except" | "alldifferent_except", [Term::Call("{}", spare)]) if spare.len() == 1 => {
            of(Kind::Which, Extent::Except(spare[0].clone()))
        }
        ("all_disjoint", []) => of(Kind::Set, Extent::Occurring),
        ("partition_set", [all]) if model.is_constant(all) => {
            Some(Tally { at_least_one: true, ..of(Kind::Set, Extent::Set(all.clone()))? })
        }
        ("circuit", []) => {
            // The values are the array's own indices, so these must be those of the variable.
            let list = model.indexed(array)?;
            let (index, nodes) = list.binders.first().map(|it| (it.index(), it.set.clone()))?;
            let (_, declared, indices) = model.element(&list.body)?;
            (indices.contains(&index) && !declared.opt).then_some(())?;
            let tally = by_value(frame, list, Kind::Which, Extent::Set(nodes), model)?;
            Some(Tally { at_least_one: true, is_circuit: true, ..tally })
        }
        _ => None,
    }
}

/// `forall(i, j in S where i < j)(x[i] != x[j])`, also with `i != j` or `j in i + 1..n`.
fn pairwise<'a>(clause: &Clause<'a>, model: &Model<'a>) -> Option<Tally<'a>> {
    let ([outer @ .., first, second], [Term::Call("!=", sides)]) = (&clause.binders[..], &clause.consequences[..])
    else {
        return None;
    };
    let (i, j) = (first.index(), second.index());
    let set: Term<'a> = match &clause.conditions[..] {
        [Term::Call("<" | "!=", pair)] if pair.contains(&i) && pair.contains(&j) => {
            model.same_set(&first.set, &second.set).then(|| first.set.clone())?
        }
        [] => {
            let ((low, high), (next, last)) = (model.bounds(&first.set)?, model.bounds(&second.set)?);
            let is_triangle = model.equal(&next, &i.plus(1)) && model.at_most(&last, &high.plus(1));
            is_triangle.then(|| Term::call("..", [low, last]))?
        }
        _ => return None,
    };
    let (body, other) =
        if sides[0].indices().contains(&first.id) { (&sides[0], &sides[1]) } else { (&sides[1], &sides[0]) };
    (body.replace(&i, &j) == *other).then_some(())?;
    let frame = Frame { binders: outer.to_vec(), conditional: false, literals: Vec::new() };
    let list = List { binders: vec![Binder { set, ..*first }], filters: Vec::new(), body: body.clone() };
    by_value(&frame, list, Kind::Which, Extent::Occurring, model)
}
