//! Names, slices and comprehensions, all seen as lists; and the library's functions on them.

use super::{Binder, List, Model, Term};
use crate::rewrite::analysis::Base;
use crate::rewrite::analysis::pitfalls::RANDOM;

/// The order in which the elements of a list must come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// That of the text. A set's elements rise.
    Kept,
    /// It does not matter, as in a `forall` or a `sum`.
    Any,
}

impl<'a> Model<'a> {
    /// Whether it is surely a set, so that as an index it makes a slice.
    pub fn is_slice(&self, term: &Term<'a>) -> bool {
        match term {
            Term::Whole | Term::Ints(_) | Term::IndexSet(..) => true,
            Term::Call(name, _) => matches!(*name, ".." | "{}" | "union" | "diff" | "array2set"),
            _ if self.is_enum(term) => true,
            _ => term.as_access().is_some_and(|(name, indices)| {
                self.declared(name).is_some_and(|it| it.base == Base::Set && it.dimensions.len() == indices.len())
            }),
        }
    }

    /// The elements of an array, in order. The binders are new ones.
    pub fn elements(&self, array: &Term<'a>) -> Option<List<'a>> {
        if let ("array1d" | "array2d" | "array3d" | "array4d", [.., inner]) = array.as_call() {
            return self.elements(inner);
        }
        if let Term::List(list) = array {
            let ids: Vec<u32> = list.binders.iter().map(|_| self.fresh()).collect();
            let pairs = list.binders.iter().zip(&ids);
            let renamed = pairs.fold(array.clone(), |term, (old, new)| term.replace(&old.index(), &Term::Index(*new)));
            let Term::List(mut list) = renamed else { return None };
            list.binders.iter_mut().zip(ids).for_each(|(binder, id)| binder.id = id);
            return Some(*list);
        }
        let (name, indices) = array.as_access()?;
        let declared = self.declared(name).filter(|it| indices.is_empty() || it.dimensions.len() == indices.len())?;
        let mut binders: Vec<Binder<'a>> = Vec::new();
        let index = |(position, whole): (usize, &Term<'a>)| {
            let set: &Term<'a> = match indices.get(position) {
                None | Some(Term::Whole) => whole,
                Some(part) if self.is_slice(part) => part,
                Some(one) => return one.clone(),
            };
            binders.push(self.binder("", set.clone()));
            binders[binders.len() - 1].index()
        };
        let body = Term::Access(name, declared.dimensions.iter().enumerate().map(index).collect());
        (!binders.is_empty()).then_some(List { binders, filters: Vec::new(), body })
    }

    /// The elements of an array, with one binder for each of the array's own indices.
    pub fn indexed(&self, array: &Term<'a>) -> Option<List<'a>> {
        let mut list = self.elements(array).filter(|list| list.filters.is_empty())?;
        match array.as_call() {
            ("", _) if !matches!(array, Term::List(_)) => return Some(list),
            (_, [sets @ .., _]) if !sets.is_empty() => {
                let same = |(set, binder): (&Term<'a>, &Binder<'a>)| self.same_set(set, &binder.set);
                return (sets.len() == list.binders.len() && sets.iter().zip(&list.binders).all(same)).then_some(list);
            }
            _ => {}
        }
        // A comprehension is numbered from 1.
        let [binder] = &mut list.binders[..] else { return None };
        let (low, _) = self.bounds(&binder.set)?;
        if !self.equal(&low, &Term::Int(1)) {
            let position = Term::call("+", [binder.index(), low, Term::Int(-1)]);
            list.body = list.body.replace(&binder.index(), &position);
            binder.set = Term::call("..", [Term::Int(1), self.size(&binder.set)]);
        }
        Some(list)
    }

    /// The set whose elements a fixed array lists once each.
    pub fn listed_set(&self, array: &Term<'a>, order: Order) -> Option<Term<'a>> {
        let inner = |array: &Term<'a>| self.deeper(|| self.listed_set(array, order))?;
        match (array, array.as_call()) {
            _ if !self.is_fixed(array) => None,
            _ if self.is_slice(array) => Some(array.clone()),
            (Term::Name(name), _) => inner(&self.value(name)?),
            (_, ("array1d", [.., array])) => inner(array),
            (_, ("reverse" | "sort" | "sort_by", [array, ..])) if order == Order::Any => inner(array),
            (_, ("[]", values)) => {
                let mut values = values.to_vec();
                if order == Order::Any {
                    values.sort_by_cached_key(|value| self.int(value));
                }
                Some(Term::Call("{}", values)).filter(|set| self.bounds(set).is_some())
            }
            (Term::List(list), _) => match (&list.binders[..], &list.filters[..]) {
                ([binder], []) if self.is_slice(&binder.set) && list.body == binder.index() => Some(binder.set.clone()),
                ([binder], []) if self.offset(&list.body, &binder.index()).is_some() => {
                    let (low, high) = self.bounds(&binder.set)?;
                    Some(Term::call("..", [list.at(&low), list.at(&high)]))
                }
                _ => None,
            },
            _ => None,
        }
    }

    /// The comprehension that defines a fixed array of tuples of indices.
    pub(super) fn listed_tuples(&self, array: &Term<'a>) -> Option<Term<'a>> {
        Some(self.resolve(array)).filter(|it| matches!(it, Term::List(list) if list.body.as_call().0 == "()"))
    }

    /// What a generator takes from a set, a set variable or an array.
    pub fn members(&self, source: &Term<'a>, name: &'a str) -> Option<List<'a>> {
        if let Some(list) = self.elements(source) {
            return Some(list);
        }
        if self.is_fixed(source) {
            let binder = self.binder(name, source.clone());
            return Some(List { body: binder.index(), binders: vec![binder], filters: Vec::new() });
        }
        let (_, declared, _) = self.element(source).filter(|(_, declared, _)| declared.base == Base::Set)?;
        let binder = self.binder(name, declared.domain.clone()?);
        let filters = vec![Term::call("in", [binder.index(), source.clone()])];
        Some(List { body: binder.index(), binders: vec![binder], filters })
    }

    pub(super) fn access(&self, array: &Term<'a>, indices: Vec<Term<'a>>) -> Option<Term<'a>> {
        if let Term::Name(name) = array {
            return Some(Term::Access(name, indices));
        }
        // An index must be out of range for the result just where it is for `array`.
        let list = self.indexed(array).filter(|list| list.binders.len() == indices.len())?;
        let (name, places) = list.body.as_access()?;
        let declared = self.declared(name)?;
        let mut result = places.to_vec();
        for (binder, index) in list.binders.iter().zip(indices) {
            let mut uses = places.iter().enumerate().filter(|(_, place)| place.indices().contains(&binder.id));
            let (at, place) = uses.next().filter(|_| uses.next().is_none())?;
            (*place == binder.index() && self.same_set(&binder.set, declared.dimensions.get(at)?)).then_some(())?;
            result[at] = index;
        }
        Some(Term::Access(name, result))
    }

    /// A call of a library function, in its plainest spelling.
    pub(super) fn library(&self, name: &'a str, arguments: Vec<Term<'a>>) -> Option<Term<'a>> {
        let index_set = |array: &Term<'a>, at: usize| Some(self.indexed(array)?.binders.get(at)?.set.clone());
        match (name, &arguments[..]) {
            ("row", [array, index]) => self.access(array, vec![index.clone(), Term::Whole]),
            ("col", [array, index]) => self.access(array, vec![Term::Whole, index.clone()]),
            ("element", [index, array, value]) => {
                Some(Term::call("=", [self.access(array, vec![index.clone()])?, value.clone()]))
            }
            ("index_set", [array]) => index_set(array, 0),
            (_, [array]) if name.starts_with("index_set_") => {
                let position: usize = name.strip_prefix("index_set_")?.split_once("of")?.0.parse().ok()?;
                index_set(array, position.checked_sub(1)?)
            }
            ("length", [array]) => {
                let sizes = self.indexed(array)?.binders.into_iter().map(|binder| Term::call("card", [binder.set]));
                sizes.reduce(|left, right| Term::call("*", [left, right]))
            }
            ("set2array", [set]) if self.is_fixed(set) => Some(Term::List(Box::new(self.members(set, "")?))),
            ("assert", [_, _, inner]) => Some(Term::call("let", [inner.clone(), self.unknown()])),
            ("assert", [test, _]) => Some(Term::call("let", [test.clone(), self.unknown()])),
            ("nvalue", [array, rest @ ..]) if rest.len() < 2 => {
                let (total, array) = rest.first().map_or((None, array), |last| (Some(array), last));
                let count = Term::call("card", [Term::call("array2set", [array.clone()])]);
                Some(total.into_iter().fold(count, |count, total| Term::call("=", [total.clone(), count])))
            }
            ("count", [list]) => Some(Term::call("sum", [list.clone()])),
            ("count" | "count_eq", [array, value, rest @ ..]) if rest.len() < 2 => {
                let mut list = self.elements(array)?;
                list.body = Term::call("=", [list.body, value.clone()]);
                let count = Term::call("sum", [Term::List(Box::new(list))]);
                Some(rest.iter().fold(count, |count, total| Term::call("=", [total.clone(), count])))
            }
            _ if RANDOM.contains(&name) => None,
            // A quoted operator has two operands, like one that stands between them.
            _ if !name.starts_with(char::is_alphabetic) && name != "_" && arguments.len() != 2 => None,
            _ => Some(Term::Call(name, arguments)),
        }
    }
}
