//! `load[j] > 0`, which with positive weights says that some item is in `j`.

use rustc_hash::FxHashMap;

use super::clauses::Premises;
use super::weights::Floors;
use super::{Clause, Frame, Link, Reading};
use crate::rewrite::analysis::Base;
use crate::rewrite::analysis::symbolic::{Binder, List, Model, Term};

const MAY_BE_ZERO: &str = "nothing in the model says that every weight is defined and positive";

/// The totals that the model equates with a sum at every index, and what it asserts of the weights.
#[derive(Default)]
pub struct Loads<'a> {
    /// By variable: its indices, and the sum in terms of them.
    sums: FxHashMap<&'a str, (Vec<Term<'a>>, Term<'a>)>,
    floors: Floors<'a>,
}

/// Whether the frame speaks of each element of an array, through plain indices.
fn is_everywhere<'a>(element: &Term<'a>, frame: &Frame<'a>, model: &Model<'a>) -> Option<&'a str> {
    let (name, indices) = element.as_access()?;
    let (declared, (sets, is_whole)) = (model.declared(name)?, frame.extents(indices, &[], model)?);
    let covers = declared.dimensions.iter().zip(&sets).all(|(all, set)| model.subset(all, set));
    let is_plain = indices.iter().all(|index| matches!(index, Term::Index(_)));
    (is_whole && covers && is_plain && declared.dimensions.len() == sets.len() && !declared.opt).then_some(name)
}

impl<'a> Loads<'a> {
    pub fn new(reading: &Reading<'a>, model: &Model<'a>) -> Self {
        let mut loads = Loads::default();
        for clause in reading.pieces.iter().flat_map(|piece| &piece.clauses) {
            let ([], [Term::Call(op, sides)]) = (&clause.conditions[..], &clause.consequences[..]) else { continue };
            let [left, right] = &sides[..] else { continue };
            let frame = Frame { binders: clause.binders.clone(), conditional: false, literals: Vec::new() };
            match *op {
                "=" => {
                    _ = loads.add_sum(left, right, &frame, model).or_else(|| loads.add_sum(right, left, &frame, model))
                }
                "<" | "<=" => _ = loads.add_floor(left, *op == "<", right, &frame, model),
                _ => {}
            }
        }
        loads
    }

    fn add_sum(&mut self, total: &Term<'a>, sum: &Term<'a>, frame: &Frame<'a>, model: &Model<'a>) -> Option<()> {
        let (_, _, indices) = model.element(total).filter(|_| sum.indices().is_subset(&total.indices()))?;
        model.sum(sum)?;
        self.sums.entry(is_everywhere(total, frame, model)?).or_insert((indices.to_vec(), sum.clone()));
        Some(())
    }

    /// `0 < w[i]` for all `i`, or `0 < min(w)`.
    fn add_floor(
        &mut self,
        bound: &Term<'a>,
        is_strict: bool,
        subject: &Term<'a>,
        frame: &Frame<'a>,
        model: &Model<'a>,
    ) -> Option<()> {
        let bound = model.number(bound).filter(|_| model.is_fixed(subject))?;
        let name = match subject.as_call() {
            ("min", [Term::Name(name)]) if frame.binders.is_empty() => name,
            _ => is_everywhere(subject, frame, model)?,
        };
        let above = if model.declared(name)?.base == Base::Int { bound.floor() + 1.0 } else { bound.next_up() };
        let floor = self.floors.entry(name).or_insert(f64::MIN);
        *floor = floor.max(if is_strict { above } else { bound });
        Some(())
    }

    /// The links that a clause makes, if it asks whether a load is zero. An entry is `None` for any other part.
    pub fn links(&self, clause: &Clause<'a>, model: &Model<'a>) -> Option<Vec<Option<Link<'a>>>> {
        let mut found = None;
        for literal in clause.conditions.iter().chain(&clause.consequences) {
            literal.any(&mut |part| {
                found = found.take().or_else(|| Some((part.clone(), self.some_item(part, &clause.binders, model)?)));
                found.is_some()
            });
        }
        let (old, (new, near_miss)) = found?;
        let replace = |terms: &[Term<'a>]| terms.iter().map(|term| term.replace(&old, &new)).collect::<Vec<_>>();
        let (conditions, mut consequences) = (replace(&clause.conditions), replace(&clause.consequences));
        let last = consequences.pop()?;
        let clauses =
            Premises(Clause { binders: clause.binders.clone(), conditions, consequences }).split(&last, model);
        Some(clauses.iter().map(|it| Some(Link::read(&Frame::new(it, model), model)?.missed(near_miss))).collect())
    }

    /// A comparison of a load with zero, as an `exists` or its negation; and why the two may differ.
    fn some_item(
        &self,
        test: &Term<'a>,
        binders: &[Binder<'a>],
        model: &Model<'a>,
    ) -> Option<(Term<'a>, Option<&'static str>)> {
        let (op @ ("=" | "!=" | "<" | "<="), [left, right]) = test.as_call() else { return None };
        test.indices().iter().all(|id| binders.iter().any(|binder| binder.id == *id)).then_some(())?;
        let (load, bound) =
            if model.is_fixed(right) { (left, model.number(right)?) } else { (right, model.number(left)?) };
        // Whether it holds for a load that has items, and the least weight that makes it so.
        let (if_some, needed) = match (op, load == left, bound) {
            ("!=", _, 0.0) | ("<", false, 0.0) => (true, 0.0_f64.next_up()),
            ("=", _, 0.0) | ("<=", true, 0.0) => (false, 0.0_f64.next_up()),
            ("<=", false, 1.0) => (true, 1.0),
            ("<", true, 1.0) => (false, 1.0),
            _ => return None,
        };
        let sum = model.sum(load).or_else(|| model.sum(&self.sum_for(load, binders, model)?))?;
        let all = [binders, &sum.binders].concat();
        let is_positive = sum.weight.as_ref().is_none_or(|weight| {
            model.is_defined(weight, &all)
                && model.least(weight, &all, &self.floors).is_some_and(|least| least >= needed)
        });
        let items = List { binders: sum.binders, filters: sum.conditions, body: sum.test };
        let some = Term::call("exists", [Term::List(Box::new(items))]);
        Some((if if_some { some } else { Term::call("not", [some]) }, (!is_positive).then_some(MAY_BE_ZERO)))
    }

    /// The sum that an element of a total equals.
    fn sum_for(&self, total: &Term<'a>, binders: &[Binder<'a>], model: &Model<'a>) -> Option<Term<'a>> {
        let (name, declared, indices) = model.element(total)?;
        let (own, sum) = self.sums.get(name)?;
        indices.iter().zip(&declared.dimensions).all(|(index, set)| model.is_in(index, set, binders)).then_some(())?;
        // The two clauses may share their binders, so all indices are replaced at once.
        let sum = own.iter().enumerate().fold(sum.clone(), |sum, (at, index)| sum.replace(index, &Term::Slot(at)));
        Some(indices.iter().enumerate().fold(sum, |sum, (at, index)| sum.replace(&Term::Slot(at), index)))
    }
}
