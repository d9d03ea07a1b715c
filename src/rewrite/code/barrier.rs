//! A barrier to common subexpression elimination, for the models in which MiniZinc's would be wrong.
//!
//! After `x[9] - x[1]` with 9 out of range, MiniZinc takes every `-x[1]` as undefined, but for those inside a call
//! whose name ends in `_imp`. There it also forgets what truly is undefined, so such text of the user's stays outside.

use super::{Binder, Code, Item, Level, Local, Loop, Node, PREFIX, Type, build};
use crate::language::source::Span;

const BARRIER: &str = "semtype_barrier_imp";

/// It holds the user's operations on variables that may be undefined, in source order. With none, it changes no code.
pub struct Barrier(pub Vec<Span>);

impl Barrier {
    /// For a constraint in which all is defined. In the `let` of a number it still has to hold, where a Boolean argument would be reified.
    pub fn around_total(&self, constraint: Code) -> Code {
        match self.0.is_empty() || constraint.is("true") {
            true => constraint,
            false => build::call(BARRIER, [build::with(vec![Local::Constraint(constraint)], build::int(0))]),
        }
    }

    pub fn around_item(&self, item: &mut Item) {
        match item {
            Item::Constraint(code) | Item::Function { returns: None, body: code, .. } => *code = self.around(code),
            Item::Declaration { value, .. } => {
                if let Node::Let(locals, _) = value.node_mut() {
                    self.around_locals(locals);
                }
            }
            _ => {}
        }
    }

    /// The same constraint. It must be one that has to hold, under conditions on parameters only.
    pub fn around(&self, constraint: &Code) -> Code {
        let mut code = constraint.clone();
        if self.0.is_empty() {
            return code;
        }
        let is_safe = self.is_safe(constraint);
        match code.node_mut() {
            Node::Literal(_) | Node::Quote(_) => {}
            Node::Call(name, _) if name == BARRIER => {}
            Node::Switch(one, other) => [one, other].into_iter().for_each(|it| *it = self.around(it)),
            _ if is_safe => return self.around_total(code),
            Node::If(_, one, other) => [one, other].into_iter().for_each(|it| *it = self.around(it)),
            Node::Loop(Loop::Call("forall"), _, body) => *body = self.around(body),
            Node::Let(locals, body) => {
                self.around_locals(locals);
                *body = self.around(body);
            }
            Node::Chain(first, rest) if constraint.level() == Level::Conjunction => {
                std::iter::once(first).chain(rest.iter_mut().map(|it| &mut it.1)).for_each(|it| *it = self.around(it));
            }
            _ => {
                let mut locals = Vec::new();
                self.name_operands(&mut code, &mut locals);
                return if self.is_safe(&code) {
                    build::with(locals, self.around_total(code))
                } else {
                    constraint.clone()
                };
            }
        }
        code
    }

    fn around_locals(&self, locals: &mut [Local]) {
        for local in locals {
            if let Local::Constraint(code) = local {
                *code = self.around(code);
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
        if argument.level() >= Level::Sum && !self.is_safe(argument) {
            self.name_operands(argument, locals);
        }
        self.name_whole(argument, locals);
    }

    fn name_whole(&self, argument: &mut Code, locals: &mut Vec<Local>) {
        if !self.is_safe(argument) {
            let name = Binder::new("argument");
            let named = name.code().of_sort(argument.sort());
            locals.push(Local::Declaration(Type::any(), name, Some(std::mem::replace(argument, named))));
        }
    }

    /// Whether MiniZinc needs no memory to tell where it is defined.
    fn is_safe(&self, code: &Code) -> bool {
        let mut is_safe = match code.node() {
            Node::Call(name, _) if name == BARRIER => return true,
            Node::Quote(quote) => {
                let (whole, parts) = (quote.span, &self.0);
                let first = parts.partition_point(|it| (it.file, it.start) < (whole.file, whole.start));
                let mut near = parts[first..].iter().take_while(|it| it.file == whole.file && it.start < whole.end);
                !near.any(|it| whole.contains(*it))
            }
            _ => true,
        };
        code.for_each_child(&mut |child| is_safe = is_safe && self.is_safe(child));
        is_safe
    }
}
