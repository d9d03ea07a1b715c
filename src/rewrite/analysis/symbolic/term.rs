//! An expression with its local names resolved, and one spelling for each operator.

use std::collections::BTreeSet;

use crate::rewrite::analysis::IntSet;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Term<'a> {
    Int(i64),
    Bool(bool),
    Float(&'a str),
    Absent,
    /// A long set literal.
    Ints(IntSet),
    /// A top-level name.
    Name(&'a str),
    /// A generator's index. It is never a variable.
    Index(u32),
    /// In a `weight`: the index at this place of the type.
    Slot(usize),
    /// The `..` of a slice.
    Whole,
    /// An array's index set, where its declaration leaves that open.
    IndexSet(&'a str, usize),
    /// An element or a slice of a top-level array.
    Access(&'a str, Vec<Term<'a>>),
    /// An operator or a library function. `a - b` is `+(a, -(b))`, and `a > b` is `<(b, a)`.
    Call(&'a str, Vec<Term<'a>>),
    /// One of the user's functions on parameters.
    Own(&'a str, Vec<Term<'a>>),
    List(Box<List<'a>>),
    /// Anything else. No two are equal.
    Unknown(u32),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Binder<'a> {
    pub id: u32,
    pub name: &'a str,
    pub set: Term<'a>,
}

/// `[body | binders where filters]`
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct List<'a> {
    pub binders: Vec<Binder<'a>>,
    pub filters: Vec<Term<'a>>,
    pub body: Term<'a>,
}

impl<'a> Binder<'a> {
    pub fn index(&self) -> Term<'a> {
        Term::Index(self.id)
    }
}

impl<'a> List<'a> {
    /// The body for one value of the only binder.
    pub fn at(&self, index: &Term<'a>) -> Term<'a> {
        self.body.replace(&self.binders[0].index(), index)
    }
}

impl<'a> Term<'a> {
    pub fn call<const N: usize>(name: &'a str, arguments: [Term<'a>; N]) -> Self {
        Term::Call(name, arguments.into())
    }

    pub fn over(name: &'a str, binders: Vec<Binder<'a>>, body: Term<'a>) -> Self {
        Term::call(name, [Term::List(Box::new(List { binders, filters: Vec::new(), body }))])
    }

    pub fn plus(&self, amount: i64) -> Self {
        Term::call("+", [self.clone(), Term::Int(amount)])
    }

    /// The name is empty if this is no call.
    pub fn as_call(&self) -> (&'a str, &[Term<'a>]) {
        match self {
            Term::Call(name, arguments) => (name, arguments),
            _ => ("", &[]),
        }
    }

    pub fn as_access(&self) -> Option<(&'a str, &[Term<'a>])> {
        match self {
            Term::Name(name) => Some((name, &[])),
            Term::Access(name, indices) => Some((name, indices)),
            _ => None,
        }
    }

    /// Whether `test` holds of this term or of any inside it.
    pub fn any(&self, test: &mut dyn FnMut(&Term<'a>) -> bool) -> bool {
        test(self)
            || match self {
                Term::Access(_, parts) | Term::Call(_, parts) | Term::Own(_, parts) => {
                    parts.iter().any(|part| part.any(test))
                }
                Term::List(list) => {
                    let sets = list.binders.iter().map(|binder| &binder.set);
                    sets.chain(&list.filters).chain([&list.body]).any(|part| part.any(test))
                }
                _ => false,
            }
    }

    pub fn is_larger_than(&self, limit: usize) -> bool {
        let mut seen: usize = 0;
        self.any(&mut |_| {
            seen += 1;
            seen > limit
        })
    }

    /// The indices that it takes from its surroundings.
    pub fn indices(&self) -> BTreeSet<u32> {
        let (mut used, mut bound): (BTreeSet<u32>, BTreeSet<u32>) = Default::default();
        self.any(&mut |part| {
            match part {
                Term::Index(id) => _ = used.insert(*id),
                Term::List(list) => bound.extend(list.binders.iter().map(|binder| binder.id)),
                _ => {}
            }
            false
        });
        &used - &bound
    }

    pub fn replace(&self, old: &Term<'a>, new: &Term<'a>) -> Self {
        let all = |parts: &[Term<'a>]| -> Vec<Term<'a>> { parts.iter().map(|part| part.replace(old, new)).collect() };
        match self {
            _ if self == old => new.clone(),
            Term::Access(name, parts) => Term::Access(name, all(parts)),
            Term::Call(name, parts) => Term::Call(name, all(parts)),
            Term::Own(name, parts) => Term::Own(name, all(parts)),
            Term::List(list) => Term::List(Box::new(List {
                binders: list.binders.iter().map(|it| Binder { set: it.set.replace(old, new), ..*it }).collect(),
                filters: all(&list.filters),
                body: list.body.replace(old, new),
            })),
            _ => self.clone(),
        }
    }
}
