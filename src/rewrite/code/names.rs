//! Names in generated code. None hides or repeats one of the user's.

use std::cell::RefCell;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use compact_str::CompactString;
use rustc_hash::FxHashMap;

use super::{Code, Node, Sort};

/// All generated top-level names start with this.
pub const PREFIX: &str = "semtype_";

#[rustfmt::skip]
const KEYWORDS: [&str; 53] = [
    "ann", "annotation", "any", "array", "bool", "case", "constraint", "default", "diff", "div", "else", "elseif",
    "endif", "enum", "false", "float", "function", "if", "in", "include", "infinity", "int", "intersect", "let", "list",
    "maximize", "minimize", "mod", "not", "of", "op", "opt", "output", "par", "predicate", "record", "satisfy", "set",
    "solve", "string", "subset", "superset", "symdiff", "test", "then", "true", "tuple", "type", "union", "var",
    "variant_record", "where", "xor",
];

/// A local name. It equals only its own clones, and the printer spells it so that it captures nothing.
#[derive(Clone, Debug)]
pub struct Binder(Rc<Wish>);

#[derive(Clone, Debug)]
struct Wish {
    name: CompactString,
    /// Whether its initial will do.
    abbreviates: bool,
}

impl PartialEq for Binder {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Binder {}

impl Hash for Binder {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Rc::as_ptr(&self.0).hash(state);
    }
}

/// The letters and digits of a label, as an identifier.
fn identifier(label: &str) -> String {
    let words: Vec<&str> = label.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let name = words.join("_");
    if name.starts_with(|c: char| c.is_ascii_alphabetic()) && !name.starts_with(PREFIX) {
        name
    } else {
        format!("i{name}")
    }
}

impl Binder {
    pub fn new(name: &str) -> Self {
        Binder(Rc::new(Wish { name: identifier(name).into(), abbreviates: false }))
    }

    /// A loop variable for a term: `w` for `worker`.
    pub fn index(label: &str) -> Self {
        Binder(Rc::new(Wish { name: identifier(label).into(), abbreviates: true }))
    }

    /// A new one that would like the same spelling.
    pub(super) fn another(&self) -> Self {
        Binder(Rc::new(Wish::clone(&self.0)))
    }

    pub fn code(&self) -> Code {
        Code::new(Node::Bound(self.clone()))
    }

    /// As [`Self::code`], for an integer or a case of an enum.
    pub fn int(&self) -> Code {
        self.code().of_sort(Sort::INT)
    }

    /// The best spelling that is free.
    pub(super) fn spell(&self, is_taken: impl Fn(&str) -> bool) -> String {
        let Wish { name, abbreviates } = &*self.0;
        let is_free = |name: &str| !is_taken(name) && KEYWORDS.binary_search(&name).is_err();
        let stem = if *abbreviates { &name[..1] } else { name };
        match [stem, name].into_iter().find(|name| is_free(name)) {
            Some(name) => name.to_owned(),
            None => (2..).map(|number| format!("{stem}{number}")).find(|name| is_free(name)).unwrap_or_default(),
        }
    }
}

/// A supply of new top-level names.
#[derive(Debug, Default)]
pub struct TopLevelNames(RefCell<FxHashMap<String, usize>>);

impl TopLevelNames {
    /// Such as `semtype_assign_tuples`. `role` ends in a letter, so that a number after it makes no other name.
    pub fn fresh(&self, subject: &str, role: &str) -> String {
        let name = format!("{PREFIX}{}_{role}", identifier(subject));
        let mut declared = self.0.borrow_mut();
        let uses = declared.entry(name.clone()).or_default();
        *uses += 1;
        if *uses == 1 { name } else { format!("{name}{uses}") }
    }
}
