//! Which sets are equal, or lie inside one another, whatever the data.

use super::{Model, Term};
use crate::rewrite::analysis::IntSet;

/// Names of sets are followed this far.
const MAX_HOPS: usize = 32;
/// The steps that one question may take. Definitions that branch would otherwise take exponential time.
const MAX_STEPS: usize = 200;

impl<'a> Model<'a> {
    /// The definition of a named set.
    pub fn resolve(&self, set: &Term<'a>) -> Term<'a> {
        let mut set = set.clone();
        for _ in 0..MAX_HOPS {
            match set {
                Term::Name(name) if !self.is_enum(&set) && self.is_fixed(&set) => match self.value(name) {
                    Some(Term::Unknown(_)) | None => break,
                    Some(value) => set = value,
                },
                _ => break,
            }
        }
        set
    }

    /// The ends of a set that has no gaps.
    pub fn bounds(&self, set: &Term<'a>) -> Option<(Term<'a>, Term<'a>)> {
        let set = self.resolve(set);
        match set.as_call() {
            _ if self.is_enum(&set) => Some((Term::call("min", [set.clone()]), Term::call("max", [set.clone()]))),
            // `card(1..n)` is not `n` if that is negative, but both ranges are empty then.
            ("..", [low @ Term::Int(1), high @ Term::Call("card", counted)]) => {
                let inner = self.deeper(|| self.bounds(counted.first()?)).flatten();
                Some(inner.filter(|(first, _)| self.equal(first, low)).unwrap_or((low.clone(), high.clone())))
            }
            ("..", [low, high]) => Some((low.clone(), high.clone())),
            ("{}", all @ [first, ..]) => {
                let is_run: bool = all.windows(2).all(|pair| self.offset(&pair[1], &pair[0]) == Some(1));
                is_run.then(|| (first.clone(), all.last().unwrap_or(first).clone()))
            }
            ("diff", [whole, part]) => {
                let (low, high) = self.deeper(|| self.bounds(whole))??;
                match self.resolve(part).as_call() {
                    ("{}", [one]) if self.equal(one, &low) => Some((low.plus(1), high)),
                    ("{}", [one]) if self.equal(one, &high) => Some((low, high.plus(-1))),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// The elements of a set, if the data do not change them.
    pub fn int_set(&self, set: &Term<'a>) -> Option<IntSet> {
        self.int_set_within(set, &mut { MAX_STEPS })
    }

    fn int_set_within(&self, set: &Term<'a>, steps: &mut usize) -> Option<IntSet> {
        *steps = steps.checked_sub(1)?;
        match self.resolve(set) {
            Term::Ints(known) => Some(known),
            Term::Call("{}", values) => {
                let points = values.iter().map(|it| self.int(it).map(|value| (value, value)));
                Some(IntSet::new(points.collect::<Option<Vec<_>>>()?))
            }
            Term::Call("union", parts) => {
                parts.iter().try_fold(IntSet::new([]), |all, part| Some(all.union(&self.int_set_within(part, steps)?)))
            }
            set => self.bounds(&set).and_then(|(low, high)| Some(IntSet::new([(self.int(&low)?, self.int(&high)?)]))),
        }
    }

    /// A term that is equal for sets of one size.
    pub fn size(&self, set: &Term<'a>) -> Term<'a> {
        match self.bounds(set) {
            Some((low, high)) => Term::call("+", [high, Term::call("-", [low]), Term::Int(1)]),
            None => Term::call("card", [set.clone()]),
        }
    }

    pub fn same_size(&self, left: &Term<'a>, right: &Term<'a>) -> bool {
        self.equal(&self.size(left), &self.size(right))
    }

    pub fn same_set(&self, left: &Term<'a>, right: &Term<'a>) -> bool {
        self.subset(left, right) && self.subset(right, left)
    }

    pub fn subset(&self, part: &Term<'a>, whole: &Term<'a>) -> bool {
        self.subset_but(part, whole, None, &mut { MAX_STEPS })
            || self
                .int_set(part)
                .is_some_and(|part| self.int_set(whole).is_some_and(|it| part.first_outside(&it).is_none()))
    }

    /// Whether all of `part` but the value `spare` is in `whole`.
    fn subset_but(&self, part: &Term<'a>, whole: &Term<'a>, spare: Option<&Term<'a>>, steps: &mut usize) -> bool {
        if *steps == 0 {
            return false;
        }
        *steps -= 1;
        let (inner, outer) = (self.resolve(part), self.resolve(whole));
        if inner == outer {
            return true;
        }
        let is_spare = |value: &Term<'a>| spare.is_some_and(|spare| self.equal(spare, value));
        if let Some((low, high)) = self.bounds(&inner) {
            let (from, to) = (low.plus(is_spare(&low).into()), high.plus(-i64::from(is_spare(&high))));
            let within = |(start, end): (Term<'a>, Term<'a>)| self.at_most(&start, &from) && self.at_most(&to, &end);
            if self.at_most(&to.plus(1), &from) || self.bounds(&outer).is_some_and(within) {
                return true;
            }
        }
        let mut test = |part: &Term<'a>, whole: &Term<'a>| self.subset_but(part, whole, spare, steps);
        let by_part: bool = match inner.as_call() {
            ("union", parts) => parts.iter().all(|part| test(part, whole)),
            ("diff", [all, _]) => test(all, whole),
            ("{}", values) if values.len() != 1 => values.iter().all(|it| test(&Term::call("{}", [it.clone()]), whole)),
            _ => false,
        };
        // `set of Node: Depot` lies inside `Node`, whatever it is.
        let declared = part.as_access().and_then(|(name, _)| self.declared(name)?.domain.clone());
        by_part
            || declared.is_some_and(|domain| test(&domain, whole))
            || match (inner.as_call(), outer.as_call()) {
                (_, ("union", parts)) => parts.iter().any(|whole| test(part, whole)),
                (("{}", [one]), ("{}", values)) => values.iter().any(|value| self.equal(one, value)),
                _ => false,
            }
    }

    pub fn lacks(&self, set: &Term<'a>, value: &Term<'a>) -> bool {
        if let Some((low, high)) = self.bounds(set) {
            return self.at_most(&value.plus(1), &low) || self.at_most(&high.plus(1), value);
        }
        match self.resolve(set).as_call() {
            ("{}", values) => values.iter().all(|it| self.offset(it, value).is_some_and(|offset| offset != 0)),
            _ => false,
        }
    }

    /// The one value of `part` that is not in `whole`.
    pub fn spare(&self, part: &Term<'a>, whole: &Term<'a>) -> Option<Term<'a>> {
        let resolved = self.resolve(part);
        let pieces: Vec<Term<'a>> = match resolved.as_call() {
            ("union", pieces) => pieces.iter().map(|piece| self.resolve(piece)).collect(),
            _ => vec![resolved],
        };
        let candidates = pieces.iter().flat_map(|piece| match piece.as_call() {
            ("{}", values) => values.to_vec(),
            _ => self.bounds(piece).map_or(Vec::new(), |(low, high)| vec![low, high]),
        });
        let mut outside = candidates.filter(|value| self.lacks(whole, value));
        outside.find(|value| self.subset_but(part, whole, Some(value), &mut { MAX_STEPS }))
    }
}
