//! The values that a clause gives each slot of a view.

use super::Clause;
use crate::rewrite::analysis::symbolic::{Binder, Model, Term};

/// A set of values, which may have no end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Extent<'a> {
    Set(Term<'a>),
    /// Every value, and `<>`.
    Anything,
    Occurring,
    Except(Term<'a>),
    AtLeast(Term<'a>),
    AtMost(Term<'a>),
}

impl<'a> Extent<'a> {
    /// The values of `subject` for which `test` has this `truth`.
    pub fn of(test: &Term<'a>, truth: bool, subject: &Term<'a>, model: &Model<'a>) -> Option<Self> {
        let (name, left, right): (&str, &Term<'a>, &Term<'a>) = match test.as_call() {
            ("not", [inner]) => return Extent::of(inner, !truth, subject, model),
            (name @ ("occurs" | "absent"), [only]) if only == subject => {
                return (truth == (name == "occurs")).then_some(Extent::Occurring);
            }
            (name, [left, right]) => (name, left, right),
            _ => return None,
        };
        let other = if left == subject { right } else { (right == subject).then_some(left)? }.clone();
        model.is_constant(&other).then_some(())?;
        Some(match (name, truth) {
            ("!=", true) | ("=", false) if other == Term::Absent => Extent::Occurring,
            ("!=", true) | ("=", false) => Extent::Except(other),
            ("in", true) if left == subject => Extent::Set(other),
            ("<" | "<=", _) => {
                let gap: i64 = ((name == "<") == truth).into();
                if (left == subject) == truth {
                    Extent::AtMost(other.plus(-gap))
                } else {
                    Extent::AtLeast(other.plus(gap))
                }
            }
            _ => return None,
        })
    }

    pub fn covers(&self, set: &Term<'a>, model: &Model<'a>) -> bool {
        match self {
            Extent::Set(own) => model.subset(set, own),
            Extent::Anything | Extent::Occurring => true,
            Extent::Except(value) => model.lacks(set, value),
            Extent::AtLeast(least) => model.bounds(set).is_some_and(|(low, _)| model.at_most(least, &low)),
            Extent::AtMost(most) => model.bounds(set).is_some_and(|(_, high)| model.at_most(&high, most)),
        }
    }

    pub fn is_within(&self, set: &Term<'a>, model: &Model<'a>) -> bool {
        matches!(self, Extent::Set(own) if model.subset(own, set))
    }

    pub fn lacks(&self, value: &Term<'a>, model: &Model<'a>) -> bool {
        match self {
            Extent::Set(own) => model.lacks(own, value),
            Extent::Anything | Extent::Occurring => false,
            Extent::Except(other) => model.equal(other, value),
            Extent::AtLeast(least) => model.at_most(&value.plus(1), least),
            Extent::AtMost(most) => model.at_most(&most.plus(1), value),
        }
    }

    /// Just those values of `set` that it has.
    pub fn narrow(&self, set: &Term<'a>, model: &Model<'a>) -> Option<Term<'a>> {
        let range = |low: &Term<'a>, high: &Term<'a>| Term::call("..", [low.clone(), high.clone()]);
        match (self, model.bounds(set)) {
            _ if self.covers(set, model) => Some(set.clone()),
            (Extent::Set(own), _) if model.subset(own, set) => Some(own.clone()),
            (Extent::Except(value), _) => Some(Term::call("diff", [set.clone(), Term::call("{}", [value.clone()])])),
            (Extent::AtLeast(least), Some((low, high))) if model.at_most(&low, least) => Some(range(least, &high)),
            (Extent::AtMost(most), Some((low, high))) if model.at_most(most, &high) => Some(range(&low, most)),
            _ => None,
        }
    }
}

/// A clause with its conditions on parameters set apart.
#[derive(Clone, Debug)]
pub struct Frame<'a> {
    pub binders: Vec<Binder<'a>>,
    /// Whether such conditions remain that the binders' sets do not express.
    pub conditional: bool,
    /// The clause holds if one of these has the truth value beside it.
    pub literals: Vec<(Term<'a>, bool)>,
}

impl<'a> Frame<'a> {
    pub fn new(clause: &Clause<'a>, model: &Model<'a>) -> Self {
        let mut frame = Frame { binders: clause.binders.clone(), conditional: false, literals: Vec::new() };
        let conditions = clause.conditions.iter().map(|term| (term, false));
        for (term, truth) in conditions.chain(clause.consequences.iter().map(|term| (term, true))) {
            let narrow = |binder: &mut Binder<'a>| {
                binder.set = Extent::of(term, !truth, &binder.index(), model)?.narrow(&binder.set, model)?;
                Some(())
            };
            if !model.is_fixed(term) {
                frame.literals.push((term.clone(), truth));
            } else if frame.binders.iter_mut().find_map(narrow).is_none() {
                frame.conditional = true;
            }
        }
        frame
    }

    /// The set that each entry of `tuple` runs through, if they run independently. The flag is false
    /// if the clause may say nothing for some of those tuples.
    pub fn extents(
        &self,
        tuple: &[Term<'a>],
        hidden: &[Binder<'a>],
        model: &Model<'a>,
    ) -> Option<(Vec<Term<'a>>, bool)> {
        let mut unused: Vec<&Binder<'a>> = self.binders.iter().chain(hidden).collect();
        let mut sets: Vec<Term<'a>> = Vec::new();
        for entry in tuple {
            let indices = entry.indices();
            let own: Vec<&Binder<'a>> = unused.extract_if(.., |binder| indices.contains(&binder.id)).collect();
            (own.len() == indices.len() && model.is_fixed(entry)).then_some(())?;
            sets.push(range_of(entry, &own, model)?);
        }
        if unused.iter().any(|binder| hidden.contains(binder)) {
            return None;
        }
        // An index that the clause does not use only matters if its set can be empty while the others are not.
        let is_idle = |binder: &&Binder<'a>| {
            let mut used = self.binders.iter().filter(|other| !unused.contains(other));
            used.any(|other| model.subset(&other.set, &binder.set) && binder.set.indices().is_empty())
                || model.bounds(&binder.set).is_some_and(|(low, high)| model.at_most(&low, &high))
        };
        let is_box = sets.iter().all(|set| set.indices().is_empty());
        Some((sets, is_box && !self.conditional && unused.iter().all(is_idle)))
    }
}

/// The values of `i`, of `i + c`, or of `size * i + j + c` where `j` takes `size` values.
fn range_of<'a>(entry: &Term<'a>, binders: &[&Binder<'a>], model: &Model<'a>) -> Option<Term<'a>> {
    let steps_by = |binder: &Binder<'a>, step: &Term<'a>| {
        let next = entry.replace(&binder.index(), &binder.index().plus(1));
        model.polynomial(entry).is_linear_in(binder.id)
            && binder.set.indices().is_empty()
            && model.equal(&next, &Term::call("+", [entry.clone(), step.clone()]))
    };
    let counts_up =
        |fast: &Binder<'a>, slow: &Binder<'a>| steps_by(fast, &Term::Int(1)) && steps_by(slow, &model.size(&fast.set));
    match binders {
        [only] if *entry == only.index() => return Some(only.set.clone()),
        [only] if steps_by(only, &Term::Int(1)) => {}
        [first, second] if counts_up(first, second) || counts_up(second, first) => {}
        _ => return None,
    }
    let (mut least, mut most) = (entry.clone(), entry.clone());
    for binder in binders {
        let (low, high) = model.bounds(&binder.set)?;
        (least, most) = (least.replace(&binder.index(), &low), most.replace(&binder.index(), &high));
    }
    Some(Term::call("..", [least, most]))
}
