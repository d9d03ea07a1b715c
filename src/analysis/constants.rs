//! What [`super::symbolic`] shows about integers and sets, asked of the syntax tree.

use super::symbolic::{Bindings, Model, Term};
use super::{Globals, IntSet, Scope, free_names};
use crate::syntax::ast::{Expr, ExprKind};

impl Globals<'_> {
    /// Asks a question about an expression that uses top-level names only.
    fn ask<'s, T>(&'s self, expr: &'s Expr, question: impl FnOnce(&Model<'s>, &Term<'s>) -> T) -> T {
        let model = Model::new(self);
        question(&model, &model.lower(expr, &mut Bindings::default()))
    }

    /// The value of an integer, if the model fixes it without data.
    pub fn int(&self, expr: &Expr) -> Option<i64> {
        self.ask(expr, Model::int)
    }

    /// The elements of a set, if the model fixes them without data.
    pub fn int_set(&self, expr: &Expr) -> Option<IntSet> {
        self.ask(expr, Model::int_set)
    }

    /// The largest absolute value in a domain of integers or floats.
    pub fn magnitude(&self, domain: &Expr) -> Option<f64> {
        self.ask(domain, |model, domain| {
            let (low, high) = match model.int_set(domain) {
                Some(set) => set.ends().map(|(low, high)| (low as f64, high as f64))?,
                None => model.bounds(domain).and_then(|(low, high)| model.number(&low).zip(model.number(&high)))?,
            };
            Some(low.abs().max(high.abs()))
        })
    }

    /// Whether a set is an enum or a range from 1, whatever the data.
    pub fn starts_at_one(&self, set: &Expr) -> bool {
        self.ask(set, |model, set| model.bounds(set).is_some_and(|(low, _)| model.int(&low) == Some(1)))
    }
}

impl<'a> Scope<'_, 'a> {
    /// Whether one index of an access to a top-level array lies in its dimension's set.
    pub fn is_in_range(&self, array: &'a Expr, indices: &'a [Expr], position: usize) -> bool {
        let index = &indices[position];
        if matches!(index.kind, ExprKind::OpenRange { low: None, high: None }) {
            return true;
        }
        let (model, mut bindings, mut binders) = (Model::new(self.globals), Bindings::default(), Vec::new());
        for (name, _) in free_names(index).into_iter().filter(|(name, _)| self.is_local(name)) {
            let Some(set) = self.range_of(name) else { return false };
            let binder = model.binder(name, model.lower(set, &mut Bindings::default()));
            model.bind(name, binder.index(), &mut bindings);
            binders.push(binder);
        }
        let index = model.lower(index, &mut bindings);
        let declared = self.global_name(array).and_then(|name| model.declared(name));
        declared.is_some_and(|it| it.dimensions.get(position).is_some_and(|set| model.is_in(&index, set, &binders)))
    }
}
