//! Whether the model gives an operator a meaning of its own.

use super::{Base, Globals};
use crate::language::syntax::ast::{Function, Name};

#[rustfmt::skip]
pub const OPERATORS: [&str; 42] = [
    "<->", "->", "<-", "\\/", "xor", "/\\", "not", "<", ">", "<=", ">=", "=", "==", "!=", "~=", "~!=", "in", "subset",
    "superset", "union", "diff", "symdiff", "intersect", "..", "<..", "..<", "<..<", "+", "-", "*", "/",
    "div", "mod", "^", "~+", "~-", "~*", "~/", "~div", "++", "default", "⁻¹",
];

impl<'a> Globals<'a> {
    /// An overload of an operator that takes a number, a Boolean or a set. Which uses it catches depends on their types,
    /// so no operator of such a model can be read as MiniZinc's own. One on records, tuples or strings alone is harmless.
    pub fn own_operator(&self) -> Option<&'a Name> {
        self.own_operator
    }

    pub(super) fn find_operator(&self) -> Option<&'a Name> {
        let catches = |it: &&'a Function| it.parameters.iter().any(|it| self.shape(&it.ty).base != Base::Other);
        OPERATORS.iter().flat_map(|name| self.functions(name)).copied().find(catches).map(|function| &function.name)
    }
}
