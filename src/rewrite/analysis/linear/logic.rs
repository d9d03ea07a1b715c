//! Reads the Boolean structure of a constraint, and pushes each negation down to its comparisons.

use super::{Literal, Parts, Read, Reader, Selector, System};
use super::{choice_values, implication, obstacle, parts};
use crate::language::syntax::ast::{self, BinaryOp, Expr, ExprKind, UnaryOp};
use crate::rewrite::analysis::peel;
use crate::rewrite::analysis::quoter::Meaning;
use crate::rewrite::code::{self, Code, Generator};

impl<'a> Reader<'_, 'a> {
    /// The system that says `expr`, or its negation.
    pub(super) fn system(&mut self, expr: &'a Expr, holds: bool) -> Read<System<'a>> {
        self.scoped(|this| this.scoped_system(peel(expr).0, holds))
    }

    /// A condition on parameters, or its negation.
    pub(super) fn fixed_truth(&self, expr: &'a Expr, holds: bool) -> Code {
        if holds { self.quoter.quote(expr) } else { !self.quoter.quote(expr) }
    }

    fn scoped_system(&mut self, expr: &'a Expr, holds: bool) -> Read<System<'a>> {
        self.spend(1, expr)?;
        if let Some((position, selector)) = self.meanings.choices.get(&expr.span) {
            return self.choice(expr, *position, selector, holds);
        }
        if !self.scope().is_var(expr) && (self.meanings.choices.is_empty() || !self.holds_choice(expr)) {
            return Ok(System::Fixed(self.fixed_truth(expr, holds)));
        }
        if let Some(binding) = self.quoter.binding(expr).cloned()
            && let Meaning::Truth(systems) = &binding.meaning
        {
            self.spend(binding.size, expr)?;
            return Ok(systems[usize::from(holds)].fresh_copy());
        }
        for op in [BinaryOp::And, BinaryOp::Or] {
            if let Some(parts) = parts(expr, &op) {
                if op == BinaryOp::Or
                    && holds
                    && let Some(system) = self.tied(expr, &parts)
                {
                    return system;
                }
                return self.junction(expr, parts, (op == BinaryOp::And) == holds, holds);
            }
        }
        if let Some((condition, body)) = implication(expr) {
            return match holds {
                true => self.implies(expr, condition, body),
                false => Ok(System::all([self.system(condition, true)?, self.system(body, false)?])),
            };
        }
        match (&expr.kind, expr.as_binary()) {
            (ExprKind::Unary(UnaryOp::Not, inner), _) => self.system(inner, !holds),
            (ExprKind::If { branches, otherwise: None }, _) if holds && branches.len() == 1 => {
                self.implies(expr, &branches[0].0, &branches[0].1)
            }
            (ExprKind::If { branches, otherwise }, _) => self.branches(branches, otherwise.as_deref(), holds),
            (ExprKind::Let { items, body }, _) => self.let_system(expr, items, body, holds),
            (_, Some((left, op, right))) => match op {
                BinaryOp::Equivalent | BinaryOp::Xor => self.same(expr, left, right, (*op == BinaryOp::Xor) != holds),
                BinaryOp::Equal | BinaryOp::NotEqual
                    if self.scope().is_boolean(left) && self.scope().is_boolean(right) =>
                {
                    self.same(expr, left, right, (*op == BinaryOp::Equal) == holds)
                }
                _ => self.comparison(expr, left, op, right, holds),
            },
            _ if self.scope().is_plain_boolean(expr) => Ok(System::Clause(vec![self.literal(expr, holds)?])),
            _ => self.predicate(expr, holds),
        }
    }

    fn holds_choice(&self, expr: &Expr) -> bool {
        let mut found = false;
        expr.walk(&mut |part| found |= self.meanings.choices.contains_key(&part.span));
        found
    }

    pub(super) fn literal(&mut self, expr: &'a Expr, holds: bool) -> Read<Literal<'a>> {
        match &expr.unparen().kind {
            ExprKind::Unary(UnaryOp::Not, inner) => self.literal(inner, !holds),
            _ => Ok(Literal { code: self.as_written(expr)?, holds, element: self.quoter.element(expr) }),
        }
    }

    pub(super) fn enter(&mut self, generators: &'a [ast::Generator], expr: &'a Expr) -> Read<Vec<Generator>> {
        self.quoter.enter(generators).map_or(obstacle(expr, "a variable decides what this loop yields"), Ok)
    }

    pub(super) fn systems(&mut self, each: impl IntoIterator<Item = &'a Expr>, holds: bool) -> Read<Vec<System<'a>>> {
        each.into_iter().map(|part| self.system(part, holds)).collect()
    }

    fn junction(&mut self, expr: &'a Expr, parts: Parts<'a>, is_all: bool, holds: bool) -> Read<System<'a>> {
        match parts {
            Parts::Listed(listed) => {
                let has_condition = listed.iter().any(|part| !self.scope().is_var(part));
                self.quoter.is_sure &= !has_condition;
                let systems = self.systems(listed, holds)?;
                Ok(if is_all { System::all(systems) } else { System::any(systems, expr.span) })
            }
            Parts::Generated(generators, body) => {
                let source = &generators[0].source;
                let (is_range, is_enum) = (self.scope().is_range(source), self.scope().is_enum(source));
                let (generators, body) = (self.enter(generators, expr)?, self.system(body, holds)?);
                Ok(match &generators[..] {
                    _ if is_all => System::forall(generators, body),
                    [Generator::In(index, set)] if is_range => {
                        System::over(index, set.clone(), is_enum, body, expr.span)
                    }
                    _ => System::exists(generators, body, expr.span),
                })
            }
        }
    }

    fn choice(&mut self, expr: &'a Expr, position: usize, selector: &Code, holds: bool) -> Read<System<'a>> {
        let alternatives = parts(expr, &BinaryOp::Or).filter(|_| holds);
        let values = alternatives.as_ref().and_then(|it| choice_values(it, self.quoter));
        let Some((alternatives, values)) = alternatives.zip(values) else { return obstacle(expr, "it is negated") };
        let arms = match alternatives {
            Parts::Listed(listed) => {
                let arm = |(at, system): (usize, System<'a>)| System::arm(code::int(at + 1), system);
                System::all(self.systems(listed, true)?.into_iter().enumerate().map(arm))
            }
            Parts::Generated(generators, body) => {
                let is_enum = self.scope().is_enum(&generators[0].source);
                let made = self.enter(generators, expr)?;
                let key = made[0].binder().map_or(code::int(0), |index| index.int().number(is_enum));
                System::Forall(made, Box::new(System::arm(key, self.system(body, true)?)))
            }
        };
        Ok(System::Disjunction(Box::new(Selector::Choice(position, selector.clone(), values)), Box::new(arms)))
    }
}
