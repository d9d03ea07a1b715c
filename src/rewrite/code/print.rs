//! The printer's state: what it has written, and how it spells the binders in scope.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Binder, Code, Edits, Item, Level, Node, PREFIX, Sort};
use crate::language::source::{Sources, Span};
use crate::language::syntax::name_ranges;
use crate::rewrite::options::Target;

pub(super) type Holes = Rc<[(Span, Code)]>;

/// The generated and library names that the printed code uses.
#[derive(Default)]
pub struct Uses {
    pub variables: FxHashSet<String>,
    pub calls: FxHashMap<String, FxHashSet<Call>>,
}

/// What is known of a call's arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Call {
    pub arguments: usize,
    pub first: Option<Sort>,
    /// Whether none of them is known to hold floats.
    pub is_integral: bool,
}

/// Whether any of the items says something to the target.
pub fn writes(items: &[Item], target: Target) -> bool {
    items.iter().any(|item| !matches!(item, Item::Constraint(code) if selected(code, target).is("true")))
}

/// The side of a backend switch that the target keeps.
fn selected(code: &Code, target: Target) -> &Code {
    match (code.node(), target) {
        (Node::Switch(mip, _), Target::Mip) => selected(mip, target),
        (Node::Switch(_, cp), Target::Cp) => selected(cp, target),
        _ => code,
    }
}

pub struct Printer<'a> {
    pub(super) sources: &'a Sources,
    pub(super) edits: &'a Edits,
    pub(super) target: Target,
    /// Whether the model has this top-level name.
    is_declared: &'a dyn Fn(&str) -> bool,
    pub uses: Uses,
    /// The pieces of the user's text that [`Self::in_place`] has left unchanged, each with its offset in the result.
    pub pieces: Vec<(usize, Span)>,
    pub(super) out: String,
    /// Whether all goes on one line; and the length of `out` past which that has failed.
    pub(super) is_flat: bool,
    pub(super) limit: Option<usize>,
    pub(super) depth: usize,
    /// In place: the text of the present edit that is still to come, and the layout that waits to be written.
    pub(super) cursor: Option<Span>,
    pub(super) layout: String,
    /// The edits that are being printed, which their own quotations leave out.
    pub(super) applying: Vec<usize>,
    pub(super) holes: Holes,
    /// The trees that are being printed; how many of them are read; and the words of the user's in those.
    trees: Vec<Code>,
    read: usize,
    words: FxHashSet<&'a str>,
    bound: Vec<(Binder, String)>,
}

impl<'a> Printer<'a> {
    pub fn new(sources: &'a Sources, edits: &'a Edits, target: Target, is_declared: &'a dyn Fn(&str) -> bool) -> Self {
        Printer {
            sources,
            edits,
            target,
            is_declared,
            uses: Uses::default(),
            pieces: Vec::new(),
            out: String::new(),
            is_flat: false,
            limit: None,
            depth: 0,
            cursor: None,
            layout: String::new(),
            applying: Vec::new(),
            holes: Holes::default(),
            trees: Vec::new(),
            read: 0,
            words: FxHashSet::default(),
            bound: Vec::new(),
        }
    }

    /// An expression on one line.
    pub fn line(&mut self, code: &Code) -> String {
        let mark = self.reserve(code);
        self.flat(|printer| printer.expression(code, Level::Whole));
        self.release(mark);
        std::mem::take(&mut self.out)
    }

    /// Items, each on lines of its own. A constraint that says nothing to the target is left out.
    pub fn items(&mut self, items: &[Item]) -> String {
        for item in items {
            let (Item::Constraint(main)
            | Item::Declaration { value: main, .. }
            | Item::Function { body: main, .. }
            | Item::Satisfy(main)) = item;
            if !writes(std::slice::from_ref(item), self.target) {
                continue;
            }
            self.out.push_str(if self.out.is_empty() { "" } else { "\n" });
            let mark = self.reserve(main);
            self.item(item);
            self.release(mark);
        }
        let text = self.out.as_str().to_owned();
        self.out.clear();
        text
    }

    pub(super) fn selected<'c>(&self, code: &'c Code) -> &'c Code {
        selected(code, self.target)
    }

    pub(super) fn flat(&mut self, write: impl FnOnce(&mut Self)) {
        let was_flat = std::mem::replace(&mut self.is_flat, true);
        write(self);
        self.is_flat = was_flat;
    }

    /// Appends text, apart from a word before it.
    pub(super) fn word(&mut self, text: &str) {
        let is_letter = |c: char| c.is_alphanumeric() || c == '_';
        if text.starts_with(is_letter) && self.out.ends_with(is_letter) {
            self.out.push(' ');
        }
        self.out.push_str(text);
    }

    pub(super) fn note_variable(&mut self, name: &str) {
        if name.starts_with(PREFIX) && !self.uses.variables.contains(name) {
            self.uses.variables.insert(name.to_owned());
        }
    }

    pub(super) fn note_call(&mut self, name: &str, arguments: &[Code]) {
        let (first, is_integral) = (arguments.first().and_then(Code::sort), !arguments.iter().any(Code::is_float));
        let call = Call { arguments: arguments.len(), first, is_integral };
        if let Some(calls) = self.uses.calls.get_mut(name) {
            calls.insert(call);
        } else if name.starts_with(PREFIX) {
            self.uses.calls.insert(name.to_owned(), [call].into_iter().collect());
        }
    }

    /// Until [`Self::release`], no binder is spelt as a word that this tree quotes.
    pub(super) fn reserve(&mut self, tree: &Code) -> usize {
        self.trees.push(tree.clone());
        self.trees.len() - 1
    }

    pub(super) fn release(&mut self, mark: usize) {
        self.trees.truncate(mark);
        self.read = self.read.min(mark);
        if mark == 0 {
            self.words.clear();
        }
    }

    fn read_words(&mut self, code: &Code) {
        if let Node::Quote(quote) = code.node() {
            let text = self.sources.text(quote.span);
            for name in name_ranges(text) {
                let start = quote.span.start + name.start as u32;
                if quote.holes.binary_search_by_key(&start, |(hole, _)| hole.start).is_err() {
                    self.words.insert(text[name].trim_matches('\''));
                }
            }
        }
        code.for_each_child(&mut |child| self.read_words(child));
    }

    pub(super) fn mark(&self) -> usize {
        self.bound.len()
    }

    pub(super) fn bind(&mut self, binder: &Binder) {
        while let Some(tree) = self.trees.get(self.read).cloned() {
            self.read_words(&tree);
            self.read += 1;
        }
        let name = binder.spell(|name| {
            self.words.contains(name) || (self.is_declared)(name) || self.bound.iter().any(|(_, other)| other == name)
        });
        self.bound.push((binder.clone(), name));
    }

    /// Returns a mark for [`Self::unbind`].
    pub(super) fn bind_all<'b>(&mut self, binders: impl IntoIterator<Item = &'b Binder>) -> usize {
        let mark = self.mark();
        for binder in binders {
            self.bind(binder);
        }
        mark
    }

    pub(super) fn unbind(&mut self, mark: usize) {
        self.bound.truncate(mark);
    }

    /// One that is not in scope is shown by its own wish, which only a message does.
    pub(super) fn binder(&mut self, binder: &Binder) {
        let found = self.bound.iter().rfind(|(known, _)| known == binder).map(|(_, name)| name.clone());
        self.word(&found.unwrap_or_else(|| binder.spell(|_| false)));
    }
}
