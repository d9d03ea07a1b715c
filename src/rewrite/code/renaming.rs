//! New binders for a copy of some code, so that the copy can stand in the scope of the original.

use rustc_hash::FxHashMap;

use super::{Binder, Code, Generator, Local, Node};

#[derive(Default)]
pub struct Renaming(FxHashMap<Binder, Binder>);

impl Renaming {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Has this binder replaced, both where it is bound and where it is used.
    pub fn add(&mut self, binder: &Binder) {
        self.0.entry(binder.clone()).or_insert_with(|| binder.another());
    }

    fn binder(&self, binder: &mut Binder) {
        if let Some(new) = self.0.get(binder) {
            *binder = new.clone();
        }
    }

    pub fn generators(&self, generators: &mut [Generator]) {
        for generator in generators {
            match generator {
                Generator::In(binder, code) | Generator::Is(binder, code) => {
                    self.binder(binder);
                    self.code(code);
                }
                Generator::Where(code) | Generator::Quoted(code) => self.code(code),
            }
        }
    }

    pub fn locals(&self, locals: &mut [Local]) {
        for local in locals {
            match local {
                Local::Declaration(ty, binder, value) => {
                    self.binder(binder);
                    self.each(ty.dimensions.iter_mut().chain([&mut ty.values]).chain(value));
                }
                Local::Constraint(code) => self.code(code),
            }
        }
    }

    fn each<'c>(&self, codes: impl IntoIterator<Item = &'c mut Code>) {
        codes.into_iter().for_each(|code| self.code(code));
    }

    pub fn code(&self, code: &mut Code) {
        match code.node_mut() {
            Node::Literal(_) | Node::Global(_) => {}
            Node::Bound(binder) => self.binder(binder),
            Node::Quote(quote) => self.each(quote.holes.iter_mut().map(|(_, code)| code)),
            Node::Call(_, parts) | Node::Array(parts) | Node::Set(parts) => self.each(parts),
            Node::Access(array, indices) => self.each(std::iter::once(array).chain(indices)),
            Node::Not(inner) | Node::Negative(inner) => self.code(inner),
            Node::Chain(first, rest) => self.each(std::iter::once(first).chain(rest.iter_mut().map(|(_, it)| it))),
            Node::Loop(_, generators, body) => {
                self.generators(generators);
                self.code(body);
            }
            Node::If(condition, then, otherwise) => self.each([condition, then, otherwise]),
            Node::Switch(mip, cp) => self.each([mip, cp]),
            Node::Let(locals, body) => {
                self.locals(locals);
                self.code(body);
            }
        }
    }
}
