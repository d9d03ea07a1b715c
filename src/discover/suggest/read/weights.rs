//! What the text shows about the weights of a sum: that each is defined, and how small one can be.

use rustc_hash::FxHashMap;

use super::Extent;
use crate::language::syntax::ast::{ExprKind, FunctionKind, TypeInst};
use crate::rewrite::analysis::symbolic::{Binder, Bindings, Model, Term};

/// Definitions and calls are followed this many times in one question.
const MAX_STEPS: usize = 200;

/// A lower bound on all elements of some parameters, from the model's assertions.
pub type Floors<'a> = FxHashMap<&'a str, f64>;

impl<'a> Model<'a> {
    /// Whether a fixed number is defined and finite for all values of the binders. The data are taken to be finite.
    pub fn is_defined(&self, term: &Term<'a>, binders: &[Binder<'a>]) -> bool {
        self.defined_within(term, binders, &mut { MAX_STEPS })
    }

    fn defined_within(&self, term: &Term<'a>, binders: &[Binder<'a>], steps: &mut usize) -> bool {
        let mut all = |parts: &[Term<'a>]| parts.iter().all(|part| self.defined_within(part, binders, steps));
        match (term, term.as_call()) {
            (Term::Int(_) | Term::Float(_) | Term::Bool(_) | Term::Index(_), _) => true,
            (Term::Name(name), _) => self.is_finite(name),
            (Term::Access(name, _), _) => self.is_element(term, binders) && self.is_finite(name),
            // An undefined part makes these false.
            (_, ("=" | "!=" | "<" | "<=" | "in" | "not" | "/\\" | "\\/", _)) => true,
            (_, ("+" | "-" | "*" | "abs" | "bool2int" | "int2float" | "ceil" | "floor" | "round" | "card", parts))
            | (_, ("min" | "max", parts @ [_, _])) => all(parts),
            (_, ("/" | "div" | "mod", parts @ [_, divisor])) => {
                all(parts) && self.least(divisor, binders, &Floors::default()).is_some_and(|least| least > 0.0)
            }
            (_, ("if", [test, yes, no])) => [(yes, true), (no, false)].into_iter().all(|(value, truth)| {
                let is_present =
                    truth && matches!((test.as_call(), value.as_call()), (("occurs", a), ("deopt", b)) if a == b);
                is_present || self.defined_within(value, &self.narrowed(binders, test, truth), steps)
            }),
            (Term::Own(name, arguments), _) if all(arguments) && *steps > 0 => {
                *steps -= 1;
                self.body(name, arguments, binders).is_some_and(|body| self.defined_within(&body, binders, steps))
            }
            _ => false,
        }
    }

    fn is_finite(&self, name: &str) -> bool {
        let mut is_finite = true;
        if let Some(value) = self.globals.value(name) {
            value.walk(&mut |part| is_finite &= !matches!(part.kind, ExprKind::Infinity));
        }
        is_finite
    }

    /// The binders, confined to where `test` has this truth.
    fn narrowed(&self, binders: &[Binder<'a>], test: &Term<'a>, truth: bool) -> Vec<Binder<'a>> {
        let narrow = |binder: &Binder<'a>| match test.as_call() {
            ("in", [index, set]) if truth && *index == binder.index() => Some(set.clone()),
            _ => Extent::of(test, truth, &binder.index(), self)?.narrow(&binder.set, self),
        };
        binders.iter().map(|binder| narrow(binder).map_or(binder.clone(), |set| Binder { set, ..*binder })).collect()
    }

    /// The body of the user's one function of this name, if no declared domain can make the call undefined.
    fn body(&self, name: &str, arguments: &[Term<'a>], binders: &[Binder<'a>]) -> Option<Term<'a>> {
        let [function] = self.globals.functions(name) else { return None };
        (!self.globals.is_overloaded(name)).then_some(())?;
        let domain =
            |ty: &'a TypeInst| self.globals.shape(ty).domain.map(|it| self.lower(it, &mut Bindings::default()));
        let confines = matches!(&function.kind, FunctionKind::Function { returns } if domain(returns).is_some());
        (!confines && function.parameters.len() == arguments.len()).then_some(())?;
        let mut bindings = Bindings::default();
        for (parameter, argument) in function.parameters.iter().zip(arguments) {
            domain(&parameter.ty).is_none_or(|set| self.is_in(argument, &set, binders)).then_some(())?;
            self.bind_as(&parameter.name.as_ref()?.text, &parameter.ty, argument.clone(), &mut bindings);
        }
        Some(self.lower(function.body.as_ref()?, &mut bindings))
    }

    /// A lower bound on a fixed number, or on the elements of a fixed array, wherever it is defined.
    pub fn least(&self, term: &Term<'a>, binders: &[Binder<'a>], floors: &Floors<'a>) -> Option<f64> {
        self.least_within(term, binders, floors, &mut { MAX_STEPS })
    }

    fn least_within(
        &self,
        term: &Term<'a>,
        binders: &[Binder<'a>],
        floors: &Floors<'a>,
        steps: &mut usize,
    ) -> Option<f64> {
        if let Some(number) = self.number(term) {
            return Some(number);
        }
        *steps = steps.checked_sub(1)?;
        let mut least = |part: &Term<'a>| self.least_within(part, binders, floors, steps);
        let mut of_all = |parts: &[Term<'a>]| parts.iter().map(&mut least).collect::<Option<Vec<f64>>>();
        match (term, term.as_call()) {
            (Term::Index(id), _) => self.least_member(&binders.iter().find(|binder| binder.id == *id)?.set),
            (Term::Name(name) | Term::Access(name, _), _) => {
                let declared = self.declared(name)?.domain.as_ref().and_then(|domain| self.least_member(domain));
                let written = self.listed_least(name).or_else(|| least(&self.value(name)?));
                [declared, written, floors.get(name).copied()].into_iter().flatten().reduce(f64::max)
            }
            (Term::List(list), _) => self.least_within(&list.body, &[binders, &list.binders].concat(), floors, steps),
            (Term::Own(name, arguments), _) => least(&self.body(name, arguments, binders)?),
            (_, ("array1d" | "array2d" | "array3d" | "int2float", [.., inner])) => least(inner),
            (_, ("+", parts)) => Some(of_all(parts)?.into_iter().sum()),
            (_, ("*", parts)) => {
                of_all(parts)?.into_iter().try_fold(1.0, |all, part| (part >= 0.0).then_some(all * part))
            }
            (_, ("/", [left, right])) => Some(least(left)? / self.number(right).filter(|divisor| *divisor > 0.0)?),
            (_, ("if", [_, parts @ ..]) | ("min", parts @ [_, _])) => of_all(parts)?.into_iter().reduce(f64::min),
            (_, ("max", parts @ [_, _])) => parts.iter().filter_map(least).reduce(f64::max),
            _ => None,
        }
    }

    fn least_member(&self, set: &Term<'a>) -> Option<f64> {
        match self.int_set(set) {
            Some(known) => Some(known.ends()?.0 as f64),
            None => self.number(&self.bounds(set)?.0),
        }
    }

    /// The least element of an array that the model writes out, however long it is.
    fn listed_least(&self, name: &str) -> Option<f64> {
        let mut value = self.globals.value(name)?;
        if let Some(("array1d" | "array2d" | "array3d", arguments)) = value.as_call() {
            value = arguments.last()?;
        }
        let (ExprKind::Array { values, .. } | ExprKind::Matrix { values, .. }) = &value.unparen().kind else {
            return None;
        };
        values
            .iter()
            .try_fold(f64::MAX, |least, it| Some(least.min(self.number(&self.lower(it, &mut Bindings::default()))?)))
    }
}
