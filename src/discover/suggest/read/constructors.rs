//! Variables over an enum that extends a set, as `enum Duty = {Off} ++ On(Shift)` does.

use crate::language::syntax::ast::{BinaryOp, Expr, ExprKind};
use crate::rewrite::analysis::symbolic::{Bindings, Model, Term};

impl<'a> Model<'a> {
    /// The constructors of the enum that a variable is declared over, each with its argument.
    pub fn constructors(&self, variable: &'a str) -> Vec<(&'a str, &'a Expr)> {
        let all = self.enum_of(&Term::Name(variable)).map(|own| self.globals.constructors(own));
        all.into_iter().flatten().map(|(name, set, _)| (&*name.text, set)).collect()
    }

    /// The argument of one of them.
    pub fn constructor(&self, variable: &'a str, name: &str) -> Option<&'a Expr> {
        let found = self.constructors(variable).into_iter().find(|(own, _)| *own == name);
        found.map(|(_, set)| set).filter(|_| self.globals.functions(name).is_empty())
    }

    /// `Some` if the variable's enum is `name(set)` and at most one more case, which is then given.
    pub fn case_beside(&self, variable: &'a str, name: &str, set: &Term<'a>) -> Option<Option<Term<'a>>> {
        self.same_set(&self.lower(self.constructor(variable, name)?, &mut Bindings::default()), set).then_some(())?;
        let cases = self.globals.value(self.enum_of(&Term::Name(variable))?)?;
        let mut others = cases.operands(&BinaryOp::Concat).unwrap_or_default();
        others.retain(|part| part.as_call().is_none_or(|(call, _)| call != name));
        match others.iter().map(|part| &part.unparen().kind).collect::<Vec<_>>()[..] {
            [] => Some(None),
            [ExprKind::Set(cases)] if cases.len() == 1 => Some(Some(Term::Name(cases[0].as_name()?))),
            _ => None,
        }
    }
}
