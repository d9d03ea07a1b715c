//! Items that only ask for the largest value of an array to be small, as in `solve minimize max(colour)`.
//!
//! They tell the values apart, but the renaming that takes the values in order of first use makes the largest one as
//! small as it can be. So it keeps them true, if that array is the one whose values are ordered.

use super::reader::Reader;
use crate::language::syntax::ast::{BinaryOp, Expr, ExprKind, Generator, Goal, Item, ItemKind};
use crate::rewrite::analysis::{Scope, free_names, peel};
use crate::rewrite::load::Program;

/// An item of that kind.
pub struct Cap<'a> {
    pub array: &'a str,
    /// What the values must stay under, if it is anything but the objective.
    pub limit: Option<&'a Expr>,
}

impl<'a> Reader<'a> {
    /// The array, if `element` is each of its elements in turn.
    fn each_of(&self, generators: &'a [Generator], element: &'a Expr) -> Option<&'a str> {
        let ([generator], ExprKind::Access { array, indices }) = (generators, &element.unparen().kind) else {
            return None;
        };
        let ([index], [name], array) = (&indices[..], &generator.names[..], array.as_name()?) else { return None };
        let dimension = (*self.globals.shape(&self.globals.declaration(array)?.ty).dimensions.first()?)?;
        let is_whole = self.set_text(dimension.unparen())? == self.set_text(generator.source.unparen())?;
        let is_plain = generator.filter.is_none() && !generator.is_assignment && name.text != array;
        (is_whole && is_plain && index.as_name() == Some(&name.text)).then_some(array)
    }

    fn largest_of(&self, expr: &'a Expr) -> Option<&'a str> {
        self.globals.functions("max").is_empty().then_some(())?;
        match (expr.as_aggregate(), expr.as_call()) {
            (Some(("max", generators, element)), _) => self.each_of(generators, element),
            (_, Some(("max", arguments))) if arguments.len() == 1 => arguments[0].as_name(),
            _ => None,
        }
    }

    /// Whether `name` is minimised, may be as small as any value of the array, and is used in one item besides.
    fn is_only_minimised(&self, name: &str, array: &str, program: &'a Program) -> bool {
        let domain = |name: &str| self.globals.declaration(name).map(|it| self.globals.shape(&it.ty).domain);
        let text = |set: &'a Expr| self.set_text(set.unparen());
        let has_room = match (domain(name), domain(array)) {
            (Some(None), _) => true,
            (Some(Some(own)), Some(Some(values))) => text(own).is_some() && text(own) == text(values),
            _ => false,
        };
        let (mut is_goal, mut uses) = (false, usize::from(self.globals.value(name).is_some()));
        for item in program.items() {
            match &item.kind {
                ItemKind::Solve(solve) => {
                    is_goal = matches!(&solve.goal, Goal::Minimize(it) if it.as_name() == Some(name))
                }
                ItemKind::Output { .. } => {}
                _ => item.for_each_expr(&mut |expr| uses += free_names(expr).iter().filter(|it| it.0 == name).count()),
            }
        }
        has_room && is_goal && uses == 1 && Scope::new(self.globals).name_is_var(name)
    }

    pub fn cap(&self, item: &'a Item, program: &'a Program) -> Option<Cap<'a>> {
        let defines = |name: &str, value: &'a Expr| {
            let array = self.largest_of(value).filter(|array| self.is_only_minimised(name, array, program))?;
            Some(Cap { array, limit: None })
        };
        let ordered = |expr: &'a Expr| match expr.as_binary()? {
            (small, BinaryOp::LessEqual, large) | (large, BinaryOp::GreaterEqual, small) => Some((small, large)),
            _ => None,
        };
        let constraint = match &item.kind {
            ItemKind::Solve(solve) => {
                let Goal::Minimize(goal) = &solve.goal else { return None };
                return Some(Cap { array: self.largest_of(goal)?, limit: None });
            }
            ItemKind::Declaration(declaration) => return defines(&declaration.name.text, declaration.value.as_ref()?),
            ItemKind::Constraint(constraint) => peel(&constraint.expr).0,
            _ => return None,
        };
        if let Some((left, BinaryOp::Equal, right)) = constraint.as_binary() {
            return [(left, right), (right, left)]
                .into_iter()
                .find_map(|(name, value)| defines(name.as_name()?, value));
        }
        if let Some(("forall", generators, body)) = constraint.as_aggregate() {
            let (element, limit) = ordered(body).filter(|_| self.globals.functions("forall").is_empty())?;
            let array = self.each_of(generators, element)?;
            let is_outside = free_names(limit).iter().all(|(name, _)| generators[0].names[0].text != *name);
            return is_outside.then_some(Cap { array, limit: Some(limit) });
        }
        let (largest, limit) = ordered(constraint)?;
        Some(Cap { array: self.largest_of(largest)?, limit: Some(limit) })
    }
}
