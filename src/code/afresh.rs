//! Has MiniZinc flatten a generated constraint without what it remembers of undefined results.
//!
//! After `x[9] - x[1]` with 9 out of range, MiniZinc takes every `-x[1]` as undefined, but for those inside a call
//! whose name ends in `_imp`. There it also forgets what truly is undefined, so such text of the user's stays outside.

use super::{Binder, Code, Item, Level, Local, Loop, Node, PREFIX, Type, build};
use crate::source::Span;

/// The user's text that may be undefined, each list in source order.
#[derive(Default)]
pub struct Partial {
    /// The operations on variables, whose results MiniZinc remembers.
    pub operations: Vec<Span>,
    /// The elements at fixed indices, which it does not remember.
    pub elements: Vec<Span>,
}

fn holds_one(whole: Span, parts: &[Span]) -> bool {
    let first = parts.partition_point(|it| (it.file, it.start) < (whole.file, whole.start));
    parts[first..].iter().take_while(|it| it.file == whole.file && it.start < whole.end).any(|it| whole.contains(*it))
}

impl Partial {
    pub fn shield_item(&self, item: &mut Item) {
        match item {
            Item::Constraint(code) | Item::Function { returns: None, body: code, .. } => *code = self.shielded(code),
            Item::Declaration { value, .. } => {
                if let Node::Let(locals, _) = value.node_mut() {
                    self.shield_locals(locals);
                }
            }
            _ => {}
        }
    }

    /// The same constraint. It must be one that has to hold, under conditions on parameters only.
    pub fn shielded(&self, constraint: &Code) -> Code {
        let mut code = constraint.clone();
        let is_safe = self.is_safe(constraint, false);
        match code.node_mut() {
            Node::Literal(_) | Node::Quote(_) => {}
            Node::Switch(one, other) => [one, other].into_iter().for_each(|it| *it = self.shielded(it)),
            _ if is_safe => return afresh(code),
            Node::If(_, one, other) => [one, other].into_iter().for_each(|it| *it = self.shielded(it)),
            Node::Loop(Loop::Call("forall"), _, body) => *body = self.shielded(body),
            Node::Let(locals, body) => {
                self.shield_locals(locals);
                *body = self.shielded(body);
            }
            Node::Chain(first, rest) if constraint.level() == Level::Conjunction => {
                std::iter::once(first)
                    .chain(rest.iter_mut().map(|it| &mut it.1))
                    .for_each(|it| *it = self.shielded(it));
            }
            _ => {
                let mut locals = Vec::new();
                self.name_operands(&mut code, &mut locals);
                return if self.is_safe(&code, false) { build::with(locals, afresh(code)) } else { constraint.clone() };
            }
        }
        code
    }

    fn shield_locals(&self, locals: &mut [Local]) {
        for local in locals {
            if let Local::Constraint(code) = local {
                *code = self.shielded(code);
            }
        }
    }

    /// Moves to `locals` each operand that is not safe, of a row or of a call of the library.
    fn name_operands(&self, code: &mut Code, locals: &mut Vec<Local>) {
        let is_arithmetic = code.level() >= Level::Comparison;
        match code.node_mut() {
            Node::Call(name, arguments) if name.starts_with(PREFIX) || name == "int2float" => {
                arguments.iter_mut().for_each(|it| self.name(it, locals));
            }
            Node::Loop(Loop::Call("sum"), generators, body) => {
                let mut terms = build::list(generators.to_vec(), body.clone());
                self.name(&mut terms, locals);
                *code = build::call("sum", [terms]);
            }
            Node::Chain(first, rest) if is_arithmetic => {
                for operand in std::iter::once(first).chain(rest.iter_mut().map(|it| &mut it.1)) {
                    self.name_operands(operand, locals);
                }
            }
            Node::Access(inner, _) | Node::Negative(inner) => self.name_operands(inner, locals),
            Node::Quote(_) => self.name_whole(code, locals),
            _ => {}
        }
    }

    fn name(&self, argument: &mut Code, locals: &mut Vec<Local>) {
        // What is undefined in a Boolean must stay in it.
        if argument.level() >= Level::Sum && !self.is_safe(argument, false) {
            self.name_operands(argument, locals);
        }
        self.name_whole(argument, locals);
    }

    fn name_whole(&self, argument: &mut Code, locals: &mut Vec<Local>) {
        if !self.is_safe(argument, false) {
            let name = Binder::new("argument");
            let named = name.code().of_sort(argument.sort());
            locals.push(Local::Declaration(Type::any(), name, Some(std::mem::replace(argument, named))));
        }
    }

    /// Whether MiniZinc needs no memory to tell where it is defined. An element in a hole may be part of an operation.
    fn is_safe(&self, code: &Code, is_in_hole: bool) -> bool {
        let quoted = if let Node::Quote(quote) = code.node() { Some(quote.span) } else { None };
        let is_partial = |span| holds_one(span, &self.operations) || is_in_hole && holds_one(span, &self.elements);
        let mut is_safe = !quoted.is_some_and(is_partial);
        code.for_each_child(&mut |child| is_safe = is_safe && self.is_safe(child, is_in_hole || quoted.is_some()));
        is_safe
    }
}

/// In the `let` of a number, the constraint still has to hold. As a Boolean argument, it would be reified.
fn afresh(constraint: Code) -> Code {
    build::call("semtype_afresh_imp", [build::with(vec![Local::Constraint(constraint)], build::int(0))])
}
