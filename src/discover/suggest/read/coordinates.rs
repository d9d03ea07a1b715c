//! A place that is given by its coordinates: `row[d] = r /\ column[d] = c -> board[r, c] = d`.

use super::{Clause, Kind};
use crate::rewrite::analysis::symbolic::{Binder, Model, Term};

/// `name[indices] = value`, where the binder `value` runs through all that the variable can be.
struct Coordinate<'a> {
    name: &'a str,
    indices: Vec<Term<'a>>,
    value: Binder<'a>,
}

impl<'a> Coordinate<'a> {
    fn read(condition: &Term<'a>, binders: &[Binder<'a>], model: &Model<'a>) -> Option<Self> {
        let literal = model.indicator(condition).filter(|it| it.positive && it.strict && it.hidden.is_empty())?;
        let (last, indices) = literal
            .tuple
            .split_last()
            .filter(|_| literal.view.kind == Kind::Which && literal.view.through.is_none())?;
        let value: &Binder<'a> = binders.iter().find(|binder| binder.index() == *last)?;
        let declared = model.declared(literal.view.name).filter(|declared| !declared.opt)?;
        let mut others = indices.iter().chain(binders.iter().map(|binder| &binder.set));
        let is_free: bool = others.all(|term| model.is_fixed(term) && !term.indices().contains(&value.id));
        (is_free && model.subset(declared.domain.as_ref()?, &value.set)).then(|| Coordinate {
            name: literal.view.name,
            indices: indices.to_vec(),
            value: value.clone(),
        })
    }
}

/// For each coordinate, the clause that its value goes with some value of the others.
///
/// The clause implies these, as the other coordinates always have a value. Types that imply them all imply
/// the clause, as each coordinate has only one.
pub fn separate<'a>(clause: &Clause<'a>, model: &Model<'a>) -> Option<Vec<Clause<'a>>> {
    let ([_, _, ..], [place]) = (&clause.conditions[..], &clause.consequences[..]) else { return None };
    model.indicator(place).filter(|literal| literal.positive)?;
    let read = |condition: &Term<'a>| Coordinate::read(condition, &clause.binders, model);
    let all: Vec<Coordinate<'a>> = clause.conditions.iter().map(read).collect::<Option<_>>()?;
    for (at, one) in all.iter().enumerate() {
        for other in &all[..at] {
            let (own, theirs) = (model.declared(one.name)?, model.declared(other.name)?);
            let in_step: bool = own.dimensions.iter().zip(&theirs.dimensions).all(|(a, b)| model.same_set(a, b));
            (in_step && one.indices == other.indices && one.name != other.name && one.value != other.value)
                .then_some(())?;
        }
    }
    let alone = |(one, condition): (&Coordinate<'a>, &Term<'a>)| {
        let is_other = |binder: &Binder<'a>| *binder != one.value && all.iter().any(|it| it.value == *binder);
        let (hidden, binders): (Vec<Binder<'a>>, Vec<Binder<'a>>) = clause.binders.iter().cloned().partition(is_other);
        let some: Term<'a> = Term::over("exists", hidden, place.clone());
        Clause { binders, conditions: vec![condition.clone()], consequences: vec![some] }
    };
    Some(all.iter().zip(&clause.conditions).map(alone).collect())
}
