//! Expressions in a form that can be compared and substituted, and what holds of them for all data.
//!
//! Every question here is answered "yes" only with a proof. "No" means "not shown".

mod arrays;
mod lower;
mod polynomial;
mod ranges;
mod sets;
mod term;

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use arrays::Order;
pub use lower::Bindings;
pub use term::{Binder, List, Term};

use self::polynomial::Polynomial;
use crate::language::syntax::ast::{Declaration, Expr, FunctionKind};
use crate::rewrite::analysis::{Base, Global, Globals, Scope};

/// A top-level declaration.
#[derive(Debug)]
pub struct Declared<'a> {
    pub declaration: &'a Declaration,
    pub dimensions: Vec<Term<'a>>,
    /// The declared values; for a set, those of its elements.
    pub domain: Option<Term<'a>>,
    pub base: Base,
    pub var: bool,
    pub opt: bool,
}

/// The user's model, with what has been worked out about its names.
pub struct Model<'a> {
    pub globals: &'a Globals<'a>,
    declared: RefCell<FxHashMap<&'a str, Option<Rc<Declared<'a>>>>>,
    values: RefCell<FxHashMap<&'a str, Option<Term<'a>>>>,
    polynomials: RefCell<FxHashMap<Term<'a>, Polynomial<'a>>>,
    optional: RefCell<FxHashMap<&'a str, bool>>,
    next: Cell<u32>,
    depth: Cell<usize>,
}

/// A larger term is not copied to the places where its name is used.
const MAX_COPIED: usize = 200;
/// What lies deeper than this, in an expression or a chain of definitions, is not looked into.
const MAX_DEPTH: usize = 100;

impl<'a> Model<'a> {
    pub fn new(globals: &'a Globals<'a>) -> Self {
        let (declared, values, polynomials, optional) = Default::default();
        Model { globals, declared, values, polynomials, optional, next: Cell::new(0), depth: Cell::new(0) }
    }

    fn fresh(&self) -> u32 {
        self.next.replace(self.next.get() + 1)
    }

    pub fn unknown(&self) -> Term<'a> {
        Term::Unknown(self.fresh())
    }

    pub fn binder(&self, name: &'a str, set: Term<'a>) -> Binder<'a> {
        Binder { id: self.fresh(), name, set }
    }

    fn deeper<T>(&self, work: impl FnOnce() -> T) -> Option<T> {
        let depth = self.depth.get();
        (depth < MAX_DEPTH).then(|| {
            self.depth.set(depth + 1);
            let result = work();
            self.depth.set(depth);
            result
        })
    }

    pub fn declared(&self, name: &'a str) -> Option<Rc<Declared<'a>>> {
        if let Some(known) = self.declared.borrow().get(name) {
            return known.clone();
        }
        let declaration = self.globals.declaration(name)?;
        // This entry ends a cycle of definitions.
        self.declared.borrow_mut().insert(name, None);
        let shape = self.globals.shape(&declaration.ty);
        let dimension = |(position, set): (usize, &Option<&'a Expr>)| match set {
            Some(set) => Some(self.lower(set, &mut Bindings::default()))
                .filter(|set| !set.is_larger_than(MAX_COPIED))
                .unwrap_or(Term::IndexSet(name, position)),
            None => (self.value(name).filter(|_| shape.dimensions.len() == 1))
                .and_then(|value| Some(self.indexed(&value)?.binders.pop()?.set))
                .filter(|set| !set.is_larger_than(MAX_COPIED))
                .unwrap_or(Term::IndexSet(name, position)),
        };
        let declared = Rc::new(Declared {
            declaration,
            dimensions: shape.dimensions.iter().enumerate().map(dimension).collect(),
            domain: shape.domain.map(|domain| self.lower(domain, &mut Bindings::default())),
            base: shape.base,
            var: Scope::new(self.globals).name_is_var(name),
            opt: shape.opt,
        });
        self.declared.borrow_mut().insert(name, Some(declared.clone()));
        Some(declared)
    }

    /// The right-hand side of a top-level name.
    pub fn value(&self, name: &'a str) -> Option<Term<'a>> {
        if let Some(known) = self.values.borrow().get(name) {
            return known.clone();
        }
        self.values.borrow_mut().insert(name, None);
        let value: Option<Term<'a>> = self.globals.value(name).map(|it| self.lower(it, &mut Bindings::default()));
        self.values.borrow_mut().insert(name, value.clone());
        value
    }

    /// Whether a call of this name imposes its argument, unless the data or the solver turns such calls off.
    pub fn is_redundant(&self, name: &str) -> bool {
        matches!(name, "redundant_constraint" | "implied_constraint") && self.globals.functions(name).is_empty()
    }

    pub fn is_enum(&self, term: &Term<'a>) -> bool {
        matches!(term, Term::Name(name) if matches!(self.globals.get(name), Some(Global::Enum(_))))
    }

    /// The enum whose cases a set or a value holds.
    pub fn enum_of(&self, term: &Term<'a>) -> Option<&'a str> {
        match term {
            Term::Name(name) | Term::Access(name, _) => match self.globals.get(name)? {
                Global::Enum(_) => Some(name),
                Global::EnumCase { of, .. } => Some(of),
                Global::Declaration(it) => {
                    self.globals.enum_of(self.globals.shape(&it.ty).domain.or(self.globals.value(name))?)
                }
                Global::Alias(..) => None,
            },
            Term::Call(".." | "{}" | "union" | "diff" | "min" | "max", parts) => self.enum_of(parts.first()?),
            _ => None,
        }
    }

    /// Whether the data and the generators' indices fix the value, and no optional parameter can make a part absent.
    pub fn is_fixed(&self, term: &Term<'a>) -> bool {
        let is_open = term.any(&mut |part| match part {
            Term::Unknown(_) => true,
            Term::Name(name) | Term::Access(name, _) => {
                Scope::new(self.globals).name_is_var(name)
                    || self.globals.get(name).is_none()
                        && (self.globals.in_unparsed(name) || !self.globals.functions(name).is_empty())
            }
            _ => false,
        });
        !is_open && (*term == Term::Absent || !self.has_optional(term))
    }

    /// Whether a part may be `<>`, other than under a function that takes that away.
    fn has_optional(&self, term: &Term<'a>) -> bool {
        let is_optional = |ty| self.globals.shape(ty).opt;
        let among = |parts: &[Term<'a>]| parts.iter().any(|part| self.has_optional(part));
        match term {
            Term::Absent => true,
            Term::Name(name) => self.is_optional(name),
            Term::Access(name, indices) => self.is_optional(name) || among(indices),
            Term::Call("deopt" | "occurs" | "absent", _) => false,
            Term::Call(_, parts) => among(parts),
            Term::Own(name, _) => (self.globals.functions(name).iter())
                .any(|it| matches!(&it.kind, FunctionKind::Function { returns } if is_optional(returns))),
            Term::List(list) => {
                self.has_optional(&list.body) || list.binders.iter().any(|it| self.has_optional(&it.set))
            }
            _ => false,
        }
    }

    /// Whether a top-level name is declared `opt`, or may be so by its right-hand side.
    fn is_optional(&self, name: &'a str) -> bool {
        let Some(shape) = self.globals.declaration(name).map(|it| self.globals.shape(&it.ty)) else { return false };
        if shape.base != Base::Inferred {
            return shape.opt;
        }
        if let Some(known) = self.optional.borrow().get(name) {
            return *known;
        }
        // This entry ends a cycle of definitions.
        self.optional.borrow_mut().insert(name, true);
        let is_plain = self.deeper(|| self.value(name).is_some_and(|it| it != Term::Absent && self.is_fixed(&it)));
        self.optional.borrow_mut().insert(name, is_plain != Some(true));
        is_plain != Some(true)
    }

    /// Whether the data alone fix the value.
    pub fn is_constant(&self, term: &Term<'a>) -> bool {
        self.is_fixed(term) && term.indices().is_empty()
    }

    /// `x[i, j]`, or a plain `x`, where that is one element of a top-level variable.
    pub fn element<'t>(&self, term: &'t Term<'a>) -> Option<(&'a str, Rc<Declared<'a>>, &'t [Term<'a>])> {
        let (name, indices) = term.as_access()?;
        let declared = self.declared(name).filter(|declared| declared.var)?;
        let is_one = declared.dimensions.len() == indices.len() && !indices.iter().any(|it| self.is_slice(it));
        is_one.then_some((name, declared, indices))
    }
}
