//! Reads the Boolean structure of a constraint, and pushes each negation down to its comparisons.

use super::{ABSENT, Literal, Parts, Read, Reader, Selector, System};
use super::{choice_values, implication, obstacle, parts};
use crate::analysis::peel;
use crate::analysis::quoter::Meaning;
use crate::code::{self, Binder, Code, Edit, Generator, Local, Quote, Type};
use crate::syntax::ast::{self, BinaryOp, Expr, ExprKind, UnaryOp};

impl<'a> Reader<'_, 'a> {
    /// The system that says `expr`, or its negation.
    pub(super) fn system(&mut self, expr: &'a Expr, holds: bool) -> System<'a> {
        let expr = peel(expr).0;
        self.scoped(|this| this.try_system(expr, holds)).unwrap_or_else(|obstacle| match self.spend(0, expr) {
            Ok(()) => System::Kept(self.kept(expr, holds), Some(obstacle)),
            Err(_) => System::truth(true),
        })
    }

    /// The user's text, or its negation. MiniZinc 2.9.2 gets `not (a[x] in S)` wrong where `a[x]` may be undefined.
    pub(super) fn kept(&mut self, expr: &'a Expr, holds: bool) -> Code {
        match self.quoter.quote(expr) {
            code if holds => code,
            code if self.scope().is_var(expr) => code::call("bool2int", [code]).equals(code::int(0)),
            code => !code,
        }
    }

    /// In `e in S`, MiniZinc overlooks that a variable `e` is undefined if S is infinite or holds all values of `e`,
    /// unless `e` has a name. It gets one in the user's own text, so that every copy of that agrees with the rows.
    fn name_partial_member(&mut self, expr: &'a Expr) {
        let Some((member, BinaryOp::In, set)) = expr.as_binary() else { return };
        if self.scope().is_var(member) && !self.scope().is_total(member) {
            let [member, set] = [member, set].map(|part| Quote::of(part, self.quoter.globals().sources).code());
            let name = Binder::new("member");
            let named = Local::Declaration(Type::any(), name.clone(), Some(member));
            let span = expr.unparen().span;
            self.edits.insert(span, Edit::replace(span, code::with(vec![named], name.code().within(set))));
        }
    }

    fn try_system(&mut self, expr: &'a Expr, holds: bool) -> Read<System<'a>> {
        self.spend(1, expr)?;
        self.name_partial_member(expr);
        if let Some((position, selector)) = self.meanings.choices.get(&expr.span) {
            return self.choice(expr, *position, selector, holds);
        }
        if self.scope().is_optional_truth(expr) {
            return obstacle(expr, ABSENT);
        }
        if !self.scope().is_var(expr) && (self.meanings.choices.is_empty() || !self.holds_choice(expr)) {
            return Ok(System::Fixed(self.kept(expr, holds)));
        }
        if let Some(binding) = self.quoter.binding(expr).cloned()
            && let Meaning::Truth(systems) = &binding.meaning
        {
            self.spend(binding.size, expr)?;
            return Ok(systems[usize::from(holds)].fresh_copy());
        }
        // An absent operand is true in `/\` and false in `\/`, so it has no meaning apart from its operator.
        if let Some(operand) = truths_in(expr).into_iter().find(|it| self.scope().is_optional_truth(it)) {
            return obstacle(operand, ABSENT);
        }
        let is_own = expr.as_aggregate().is_some_and(|(name, ..)| !self.overloads(name, 1).is_empty());
        for op in [BinaryOp::And, BinaryOp::Or].into_iter().filter(|_| !is_own) {
            if let Some(parts) = parts(expr, &op) {
                if op == BinaryOp::Or
                    && holds
                    && let Some(system) = self.tied(expr, &parts)
                {
                    return Ok(system);
                }
                return self.junction(expr, parts, (op == BinaryOp::And) == holds, holds);
            }
        }
        if let Some((condition, body)) = implication(expr) {
            return match holds {
                true => self.implies(expr, condition, body),
                false => Ok(System::all([self.system(condition, true), self.system(body, false)])),
            };
        }
        match (&expr.kind, expr.as_binary()) {
            (ExprKind::Unary(UnaryOp::Not, inner), _) if !self.scope().may_be_optional(inner) => {
                let system = self.system(inner, !holds);
                if system.may_be_absent() { obstacle(inner, ABSENT) } else { Ok(system) }
            }
            (ExprKind::If { branches, otherwise: None }, _) if holds && branches.len() == 1 => {
                self.implies(expr, &branches[0].0, &branches[0].1)
            }
            (ExprKind::If { branches, otherwise }, _) => Ok(self.branches(branches, otherwise.as_deref(), holds)),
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
            _ if self.scope().is_plain_boolean(expr) => Ok(System::Clause(vec![self.literal(expr, holds)])),
            _ if self.scope().may_be_optional(expr) => obstacle(expr, ABSENT),
            _ => self.predicate(expr, holds),
        }
    }

    fn holds_choice(&self, expr: &Expr) -> bool {
        let mut found = false;
        expr.walk(&mut |part| found |= self.meanings.choices.contains_key(&part.span));
        found
    }

    pub(super) fn literal(&mut self, expr: &'a Expr, holds: bool) -> Literal<'a> {
        match &expr.unparen().kind {
            ExprKind::Unary(UnaryOp::Not, inner) if !self.scope().may_be_optional(inner) => self.literal(inner, !holds),
            _ => Literal { code: self.truth(expr), holds, element: self.quoter.element(expr) },
        }
    }

    /// A Boolean that is false where it is undefined. MiniZinc passes that on from a field, unless it has a name.
    pub(super) fn truth(&mut self, expr: &'a Expr) -> Code {
        let code = self.quoter.quote(expr);
        if !matches!(expr.unparen().kind, ExprKind::Field { .. }) || self.scope().is_total(expr) {
            return code;
        }
        let name = Binder::new("field");
        code::with(vec![Local::Declaration(Type::any(), name.clone(), Some(code))], name.code())
    }

    /// Binds generators, and gives a test that their sets are defined.
    pub(super) fn enter(&mut self, generators: &'a [ast::Generator], expr: &'a Expr) -> Read<(Vec<Generator>, Code)> {
        let is_total = self.scope().list_is_total(generators, None);
        let Some(made) = self.quoter.enter(generators) else {
            return obstacle(expr, "a variable decides what this loop yields");
        };
        let sources = generators.iter().map(|it| &it.source);
        let test = if is_total { code::boolean(true) } else { rounds_are_defined(made.clone(), sources) };
        Ok((made, test))
    }

    fn junction(&mut self, expr: &'a Expr, parts: Parts<'a>, is_all: bool, holds: bool) -> Read<System<'a>> {
        match parts {
            Parts::Listed(listed) => {
                let has_condition = listed.iter().any(|part| !self.scope().is_var(part));
                self.quoter.is_sure &= !has_condition;
                let systems: Vec<System<'a>> = listed.into_iter().map(|part| self.system(part, holds)).collect();
                Ok(if is_all { System::all(systems) } else { System::any(systems, expr.span) })
            }
            Parts::Generated(generators, body) => {
                let kept = self.kept(expr, holds);
                let source = &generators[0].source;
                let (is_range, is_enum) = (self.scope().is_range(source), self.scope().is_enum(source));
                let (generators, test) = self.enter(generators, expr)?;
                if self.scope().is_optional_truth(body) {
                    return obstacle(body, ABSENT);
                }
                let body = self.system(body, holds);
                let system = match &generators[..] {
                    _ if is_all => System::forall(generators, body),
                    [Generator::In(index, set)] if is_range => {
                        System::over(index, set.clone(), is_enum, body, expr.span)
                    }
                    _ => System::exists(generators, body, expr.span),
                };
                Ok(System::when(test, system, System::Kept(kept, None)))
            }
        }
    }

    fn choice(&mut self, expr: &'a Expr, position: usize, selector: &Code, holds: bool) -> Read<System<'a>> {
        let alternatives = parts(expr, &BinaryOp::Or).filter(|_| holds);
        let values = alternatives.as_ref().and_then(|it| choice_values(it, self.quoter));
        let Some((alternatives, values)) = alternatives.zip(values) else { return obstacle(expr, "it is negated") };
        let (kept, mut test) = (self.kept(expr, true), code::boolean(true));
        let arms = match alternatives {
            Parts::Listed(listed) => {
                let arm = |(at, it): (usize, &'a Expr)| System::arm(code::int(at + 1), self.system(it, true));
                System::all(listed.into_iter().enumerate().map(arm))
            }
            Parts::Generated(generators, body) => {
                let is_enum = self.scope().is_enum(&generators[0].source);
                let made;
                (made, test) = self.enter(generators, expr)?;
                let key = made[0].binder().map_or(code::int(0), |index| index.int().number(is_enum));
                System::Forall(made, Box::new(System::arm(key, self.system(body, true))))
            }
        };
        let selector = Selector::Choice(position, selector.clone(), values);
        Ok(System::when(test, System::Disjunction(Box::new(selector), Box::new(arms)), System::Kept(kept, None)))
    }
}

/// The operands of a Boolean operator or of a listed junction, or the conditions of an `if`.
fn truths_in(expr: &Expr) -> Vec<&Expr> {
    let listed = [BinaryOp::And, BinaryOp::Or].iter().find_map(|op| parts(expr, op));
    match (&expr.kind, listed, implication(expr)) {
        (_, Some(Parts::Listed(operands)), _) => operands,
        (.., Some((condition, body))) => vec![condition, body],
        (ExprKind::If { branches, .. }, ..) => branches.iter().map(|it| &it.0).collect(),
        _ => Vec::new(),
    }
}

/// Whether a fixed number is defined.
pub(super) fn defined(value: Code) -> Code {
    code::call("semtype_defined", [value])
}

/// Whether generators with these sources are defined. MiniZinc evaluates an element of a literal only where it is used.
pub(super) fn rounds_are_defined<'e>(mut made: Vec<Generator>, sources: impl IntoIterator<Item = &'e Expr>) -> Code {
    let mut has_literal = false;
    for source in sources {
        source.walk(&mut |part| has_literal |= matches!(part.kind, ExprKind::Array { .. } | ExprKind::Matrix { .. }));
    }
    let used = made.iter().filter_map(Generator::binder).filter(|_| has_literal);
    made.extend(used.map(|it| Generator::Is(Binder::new("used"), it.code())).collect::<Vec<_>>());
    defined(code::sum(made, code::int(0)))
}
