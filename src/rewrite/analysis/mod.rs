//! What the names of a parsed model stand for.
//!
//! This is not a type checker. It answers the few questions that planning asks, without the data,
//! and each answer errs on the side on which MiniZinc would reject the rewritten model rather than
//! solve a different one.

mod annotations;
mod arithmetic;
mod booleans;
mod calls;
mod constants;
mod context;
mod declared_sets;
mod element;
mod enums;
mod floats;
mod free_names;
mod int_set;
pub mod linear;
mod locals;
mod operators;
mod optional;
mod overloads;
mod pitfalls;
mod quoter;
mod shape;
pub mod symbolic;
mod total;
mod undefined_sums;

use rustc_hash::{FxHashMap, FxHashSet};

pub use annotations::{ANNOTATIONS, annotation_name, declares_ours};
pub use arithmetic::used_otherwise;
pub use calls::{walk, walk_alone};
pub use context::{Context, Frame, Place, Visitor, peel};
pub use declared_sets::ImpureSet;
pub use element::{Element, Holder, Index};
pub use floats::Floats;
pub use free_names::{bound_names, free_names};
pub use int_set::IntSet;
pub use locals::Scope;
pub use operators::OPERATORS;
pub use overloads::Callee;
pub use pitfalls::RANDOM;
use pitfalls::REFLECTION;
pub use quoter::{Loops, Quoter};
pub use shape::{Base, Shape};
pub use undefined_sums::undefined_operations;

use crate::language::source::{Sources, Span};
use crate::language::syntax::ast::{Declaration, Expr, Function, ItemKind, Name, TypeInst};
use crate::rewrite::load::{LibraryFunction, Program};

#[derive(Clone, Copy, Debug)]
pub enum Global<'a> {
    Declaration(&'a Declaration),
    Enum(&'a Name),
    Alias(&'a Name, &'a TypeInst),
    EnumCase { of: &'a str, position: Option<i64>, span: Span },
}

impl Global<'_> {
    pub fn span(&self) -> Span {
        match self {
            Global::Declaration(declaration) => declaration.name.span,
            Global::Enum(name) | Global::Alias(name, _) => name.span,
            Global::EnumCase { span, .. } => *span,
        }
    }
}

/// The top-level names of all of the user's files.
#[derive(Debug)]
pub struct Globals<'a> {
    pub sources: &'a Sources,
    names: FxHashMap<&'a str, Global<'a>>,
    /// Right-hand sides, whether they stand in the declaration or in an assignment.
    values: FxHashMap<&'a str, &'a Expr>,
    functions: FxHashMap<&'a str, Vec<&'a Function>>,
    /// The identifiers of the items that the parser passed through.
    unparsed: FxHashSet<&'a str>,
    /// Each with a function of the library's that has its name and its number of arguments.
    library_overloads: Vec<(&'a Function, LibraryFunction)>,
    /// The model's own names that the library has too, as far as the model loads it, each with a number of arguments.
    in_library: FxHashSet<(&'a str, usize)>,
    own_operator: Option<&'a Name>,
    /// The `any` declarations whose values may be absent.
    optional_names: FxHashSet<&'a str>,
    pub impure_sets: Vec<ImpureSet<'a>>,
    pub has_overloads: bool,
    pub has_enum: bool,
}

impl<'a> Globals<'a> {
    pub fn new(program: &'a Program) -> Self {
        let mut globals = Globals {
            sources: &program.sources,
            names: FxHashMap::default(),
            values: FxHashMap::default(),
            functions: FxHashMap::default(),
            unparsed: FxHashSet::default(),
            library_overloads: Vec::new(),
            in_library: FxHashSet::default(),
            own_operator: None,
            optional_names: FxHashSet::default(),
            impure_sets: Vec::new(),
            has_overloads: false,
            has_enum: false,
        };
        let mut enums: Vec<&'a str> = Vec::new();
        for item in program.items() {
            match &item.kind {
                ItemKind::Declaration(declaration) => {
                    globals.declare(&declaration.name, Global::Declaration(declaration), declaration.value.as_ref());
                }
                ItemKind::Enum { name, cases, .. } => {
                    globals.declare(name, Global::Enum(name), cases.as_ref());
                    enums.push(&name.text);
                }
                ItemKind::Alias { name, ty, .. } => globals.declare(name, Global::Alias(name, ty), None),
                ItemKind::Assignment { name, value } => _ = globals.values.insert(&name.text, value),
                ItemKind::Function(function) => {
                    globals.functions.entry(&function.name.text).or_default().push(function);
                }
                ItemKind::Unparsed { names, .. } => globals.unparsed.extend(names.iter().map(|name| &*name.text)),
                _ => {}
            }
        }
        globals.has_enum = !enums.is_empty();
        enums.into_iter().for_each(|name| globals.declare_cases(name));
        globals.find_library_overloads(program);
        globals.own_operator = globals.find_operator();
        globals.find_optional_names(program);
        globals.impure_sets = globals.find_impure_sets(program);
        globals.has_overloads = globals.functions.keys().any(|name| globals.is_overloaded(name));
        globals
    }

    fn declare(&mut self, name: &'a Name, global: Global<'a>, value: Option<&'a Expr>) {
        self.names.insert(&name.text, global);
        self.values.extend(value.map(|value| (&*name.text, value)));
    }

    pub fn get(&self, name: &str) -> Option<Global<'a>> {
        self.names.get(name).copied()
    }

    pub fn declaration(&self, name: &str) -> Option<&'a Declaration> {
        match self.get(name)? {
            Global::Declaration(declaration) => Some(declaration),
            _ => None,
        }
    }

    pub fn value(&self, name: &str) -> Option<&'a Expr> {
        self.values.get(name).copied()
    }

    /// The user's own overloads of a function or predicate.
    pub fn functions(&self, name: &str) -> &[&'a Function] {
        self.functions.get(name).map_or(&[], Vec::as_slice)
    }

    /// Those of them that take this many arguments.
    pub fn overloads(&self, name: &str, arguments: usize) -> impl Iterator<Item = &'a Function> {
        self.functions(name).iter().copied().filter(move |it| it.arities().contains(&arguments))
    }

    /// Whether an item that the parser passed through holds this identifier.
    pub fn in_unparsed(&self, name: &str) -> bool {
        self.unparsed.contains(name)
    }

    /// Whether an unknown name might still be declared: in data, as a case of an enum.
    pub fn has_open_enum(&self) -> bool {
        self.names.iter().any(|(name, global)| matches!(global, Global::Enum(_)) && self.value(name).is_none())
    }

    /// Every declared name with its place, functions included, in no particular order.
    pub fn declared(&self) -> impl Iterator<Item = (&'a str, Span)> {
        let functions = self.functions.values().flatten().map(|function| (&*function.name.text, function.name.span));
        self.names.iter().map(|(name, global)| (*name, global.span())).chain(functions)
    }
}
