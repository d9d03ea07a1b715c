//! Where the value of a fixed expression lies, while some indices run through their sets.

use super::{Binder, Model, Term};

impl<'a> Model<'a> {
    /// Whether `value` is defined and in `set`, for all values of the binders.
    pub fn is_in(&self, value: &Term<'a>, set: &Term<'a>, binders: &[Binder<'a>]) -> bool {
        if let Term::Access(name, _) = value {
            let domain = self.declared(name).and_then(|it| it.domain.clone()).filter(|_| !self.is_slice(value));
            return self.is_element(value, binders) && domain.is_some_and(|domain| self.subset(&domain, set));
        }
        let is_arithmetic = !value.any(&mut |part| {
            !matches!(part, Term::Int(_) | Term::Index(_) | Term::Name(_) | Term::Call("+" | "-" | "*", _))
        });
        if !is_arithmetic || !self.is_fixed(value) || self.is_slice(value) {
            return false;
        }
        let values = match binders.iter().find(|binder| binder.index() == *value) {
            Some(binder) => Some(binder.set.clone()),
            None if value.indices().is_empty() => Some(Term::call("{}", [value.clone()])),
            None => (self.end(value, binders, false).zip(self.end(value, binders, true)))
                .map(|(low, high)| Term::call("..", [low, high])),
        };
        values.is_some_and(|values| self.subset(&values, set))
    }

    /// Whether it is a fixed element of a top-level array, with all indices in range.
    pub fn is_element(&self, access: &Term<'a>, binders: &[Binder<'a>]) -> bool {
        let Term::Access(name, indices) = access else { return false };
        self.declared(name)
            .filter(|it| it.dimensions.len() == indices.len() && self.is_fixed(access))
            .is_some_and(|it| indices.iter().zip(&it.dimensions).all(|(index, set)| self.is_in(index, set, binders)))
    }

    /// An upper or a lower bound on an integer that moves in constant steps with each binder.
    fn end(&self, value: &Term<'a>, binders: &[Binder<'a>], is_upper: bool) -> Option<Term<'a>> {
        let mut value = value.clone();
        for binder in binders.iter().rev() {
            if value.indices().contains(&binder.id) {
                self.polynomial(&value).is_linear_in(binder.id).then_some(())?;
                let step = self.offset(&value.replace(&binder.index(), &binder.index().plus(1)), &value)?;
                let (low, high) = self.bounds(&binder.set)?;
                value = value.replace(&binder.index(), if (step >= 0) == is_upper { &high } else { &low });
            }
        }
        Some(value)
    }
}
