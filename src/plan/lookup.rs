//! `a[x]` and `table` on a typed variable use its one 0/1 encoding.

use super::Planner;
use super::identify::Request;
use super::sites::{Context, Place};
use crate::analysis::{Base, free_names};
use crate::options::Target;
use crate::syntax::ast::Expr;

impl<'a> Planner<'a> {
    /// Records that MiniZinc's own linearisation of `call` uses the encodings of the typed variables in `argument`.
    pub(super) fn uses_encodings(&mut self, what: &str, call: &'a Expr, argument: &'a Expr, place: &Place<'a>) -> bool {
        let mut names = free_names(argument);
        names.retain(|(name, _)| !place.scope.is_local(name) && self.encodings.contains_key(name));
        if !names.is_empty() {
            let request: Request = self.request(what, call.span);
            names.iter().for_each(|(name, _)| _ = self.ask(&request, self.encoding_of(name)));
        }
        !names.is_empty()
    }

    fn shares_encodings(&self) -> bool {
        self.options.target != Target::Cp && !self.options.no_identify
    }

    pub(super) fn table_constraint(
        &mut self,
        call: &'a Expr,
        [variables, rows]: [&'a Expr; 2],
        place: &mut Place<'a>,
        context: Context,
    ) {
        let applies: bool = context == Context::Root && self.shares_encodings() && !place.scope.may_be_optional(call);
        if applies && self.uses_encodings("`table`", call, variables, place) {
            [variables, rows].into_iter().for_each(|it| self.pass_numbers(it, place.scope.is_enum(variables)));
            self.rename(call, "semtype_table", "`table`, on the encodings of its variables");
        }
    }

    /// An array of numbers, indexed by one typed variable. MiniZinc itself shares the encoding if the index starts at 1.
    pub(super) fn lookup(&mut self, access: &'a Expr, array: &'a Expr, indices: &'a [Expr], place: &mut Place<'a>) {
        let typed = |index: &'a Expr| {
            place.scope.global_access(index).is_some_and(|(name, _)| self.encodings.contains_key(name))
        };
        let Some(position) = indices.iter().position(typed) else { return };
        let Some(shape) = place.scope.global_name(array).and_then(|_| place.scope.shape(array)) else { return };
        let index: &'a Expr = &indices[position];
        let is_numbers: bool = !shape.var
            && !shape.opt
            && matches!(shape.base, Base::Int | Base::Float)
            && !self.globals.has_enum_values(&shape);
        let is_scalar: bool = place.scope.shape(index).is_some_and(|it| !it.opt && it.dimensions.is_empty());
        let others = || (0..indices.len()).filter(|at| *at != position);
        if !is_numbers
            || !is_scalar
            || place.scope.may_be_optional(access)
            || others().any(|at| place.scope.is_var(&indices[at]) || place.scope.is_set(&indices[at]))
        {
            return;
        }
        self.uses_encodings("an array access", access, index, place);
        let from_one: bool =
            shape.dimensions.get(position).is_some_and(|set| set.is_some_and(|it| self.globals.starts_at_one(it)));
        // A slice out of range stops MiniZinc, where an access out of range is only false.
        if from_one || !self.shares_encodings() || !others().all(|at| place.scope.is_in_range(array, indices, at)) {
            return;
        }
        let parts = indices
            .iter()
            .enumerate()
            .map(|(at, it)| if at == position { "..".to_owned() } else { self.text(it.span) });
        let slice: String =
            if indices.len() == 1 { String::new() } else { format!("[{}]", parts.collect::<Vec<String>>().join(", ")) };
        let text: String = format!("semtype_at({}{slice}, {})", self.text(array.span), self.number(index, place));
        self.plan.edits.replace(access.span, text);
    }
}
