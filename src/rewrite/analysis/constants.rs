//! What [`super::symbolic`] shows about integers and sets, asked of the syntax tree.

use super::symbolic::{Bindings, Model, Term};
use super::{Base, Globals, IntSet, Scope, free_names};
use crate::language::syntax::ast::{BinaryOp, Expr, ExprKind};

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
    /// Whether a set has no gaps, whatever the data.
    pub fn is_range(&self, set: &'a Expr) -> bool {
        matches!(set.as_binary(), Some((_, BinaryOp::Range, _)))
            || set.as_call().is_some_and(|(name, _)| name.starts_with("index_set"))
            || self.is_set(set)
                && self.is_closed(set)
                && self.globals.ask(set, |model, set| model.bounds(set).is_some())
    }

    /// Whether one index of an access to a top-level array lies in its dimension's set.
    pub fn is_in_range(&self, array: &'a Expr, indices: &'a [Expr], position: usize) -> bool {
        let index = &indices[position];
        // The commonest case needs no reasoning: the index ranges over the very set that is declared.
        let is_over_its_set = || {
            let range = self.range_of(index.as_name()?)?.as_name()?;
            let set = self.global_name(array).and_then(|_| *self.shape(array)?.dimensions.get(position)?)?;
            (set.as_name()? == range).then_some(())
        };
        if matches!(index.kind, ExprKind::OpenRange { low: None, high: None }) || is_over_its_set().is_some() {
            return true;
        }
        let (model, mut bindings, mut binders) = (Model::new(self.globals), Bindings::default(), Vec::new());
        let declared = self.global_name(array).and_then(|name| model.declared(name));
        let Some(set) = declared.as_ref().and_then(|it| it.dimensions.get(position)) else { return false };
        if let Some((name, _)) = self.global_access(index).filter(|(name, _)| self.name_is_var(name)) {
            let is_number =
                self.shape(index).is_some_and(|it| it.base == Base::Int && !it.opt && it.dimensions.is_empty());
            let domain = model.declared(name).and_then(|it| it.domain.clone());
            return is_number && domain.is_some_and(|domain| model.subset(&domain, set));
        }
        for (name, _) in free_names(index).into_iter().filter(|(name, _)| self.is_local(name)) {
            let Some(set) = self.range_of(name) else { return false };
            let binder = model.binder(name, model.lower(set, &mut Bindings::default()));
            model.bind(name, binder.index(), &mut bindings);
            binders.push(binder);
        }
        model.is_in(&model.lower(index, &mut bindings), set, &binders)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::language::syntax::with_deep_stack;
    use crate::rewrite::load::{self, Input, SearchPath};

    /// Asks about the right-hand side of `it`.
    fn ask<T: Send>(model: &str, question: fn(&Globals<'_>, &Expr) -> T) -> T {
        with_deep_stack(|| {
            let input = Input::Bytes { name: "model.mzn", bytes: model.as_bytes() };
            let (program, _) = load::load(input, SearchPath::default());
            let globals = Globals::new(&program);
            question(&globals, globals.value("it").expect("a value"))
        })
    }

    #[test]
    fn integers() {
        for (model, value) in [
            ("enum S = {a, b}; enum D = {off} ++ On(S); int: it = card(D);", Some(3)),
            ("int: n; array[1..3, 0..1] of int: w; int: it = length(w) + n - n;", Some(6)),
            ("int: n = -2; int: it = card(1..n);", Some(0)),
            ("int: n; int: it = card(1..n) - n;", None),
            ("int: n; int: it = min(1..n);", None),
            ("opt int: k; int: n = 3 * k; int: m = 3 * k; int: it = n - m;", None),
            ("int: a = uniform(1, 9); int: b = uniform(1, 9); int: it = a - b;", None),
            ("enum A = C(B); enum B = D(A); int: n = it; int: it = n + card(A);", None),
        ] {
            assert_eq!(ask(model, |globals, it| globals.int(it)), value, "{model}");
        }
    }

    #[test]
    fn sets() {
        let evens: Vec<String> = (0..100).map(|it| (2 * it).to_string()).collect();
        let model = format!("set of int: A = {{{}}}; set of int: it = A union 1..<4;", evens.join(", "));
        assert_eq!(ask(&model, |globals, it| globals.int_set(it)).map(|set| set.size()), Some(102));
    }

    #[test]
    fn indices_in_range() {
        for (access, is_in) in [
            ("x[i] | i in 1..n", true),
            ("x[i + 1] | i in 1..n - 1", true),
            ("x[n + 1 - i] | i in index_set(x)", true),
            ("x[i + 1] | i in 1..n", false),
            ("x[n] | i in 1..2", false),
            ("x[i] | n in 1..9, i in 1..n", false),
            ("x[k] | k in maybe", false),
            ("x[maybe[i]] | i in 1..n", false),
            ("x[next[i]] | i in N", true),
            ("x[next[i + 1]] | i in N", false),
        ] {
            let model = format!(
                "int: n; set of int: N = 1..n; array[N] of var int: x; array[N] of N: next; array[N] of opt N: maybe;
                 any: it = [{access}];"
            );
            let found = ask(&model, |globals, it| {
                let ExprKind::Comprehension(list) = &it.kind else { return None };
                let ExprKind::Access { array, indices } = &list.body.kind else { return None };
                let mut scope = Scope::new(globals);
                for generator in &list.generators {
                    scope.bind_generator(generator);
                }
                Some(scope.is_in_range(array, indices, 0))
            });
            assert_eq!(found, Some(is_in), "{access}");
        }
    }
}
