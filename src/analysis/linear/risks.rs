//! A test on parameters that a constraint meets no [`Risk`]. A formulation may stand in only where it holds.
//!
//! The test itself makes no assertion. An undefined argument reaches none: each part of the test is negated twice, so
//! that it then holds.

use rustc_hash::FxHashSet;

use super::logic::{defined, rounds_are_defined};
use super::{Obstacle, Read, Reader, implication, obstacle};
use crate::analysis::quoter::Meaning;
use crate::analysis::{Base, Index, peel};
use crate::code::{self, Binder, Code, Local, Op, Type};
use crate::source::Span;
use crate::syntax::ast::{self, BinaryOp, Expr, ExprKind, LetItem, Name, TypeInst};

/// What makes MiniZinc's meaning of a constraint depend on how it is written.
#[derive(Clone, Copy)]
pub enum Risk<'r> {
    /// An assertion fails, or one of these [fatal parts](crate::analysis::UndefinedParts) is undefined. MiniZinc skips an
    /// operand if another one is undefined, or has folded to a constant, and a formulation evaluates it all the same.
    Failure(&'r FxHashSet<Span>),
    /// One of these [negated loops](crate::analysis::UndefinedParts) has an undefined list.
    UndefinedLoop(&'r FxHashSet<Span>),
}

const UNTESTED: &str = "an assertion in this cannot be tested beforehand";
const UNTESTED_PART: &str = "an index or a list here may be undefined, which cannot be tested beforehand";

/// The fixed arguments at which a function of MiniZinc's library stops it.
fn faults(function: &str) -> &'static [(Op, &'static str)] {
    match function {
        "sqrt" => &[(Op::Less, "0")],
        "ln" | "log" | "log2" | "log10" => &[(Op::LessEqual, "0")],
        "asin" | "acos" => &[(Op::Less, "-1"), (Op::Greater, "1")],
        "acosh" => &[(Op::Less, "1")],
        "atanh" => &[(Op::LessEqual, "-1"), (Op::GreaterEqual, "1")],
        _ => &[],
    }
}

/// A local name, which is declared only for a test that uses it.
struct Named {
    binder: Binder,
    /// `None` if a test cannot have its value.
    local: Option<Local>,
    is_var: bool,
    span: Span,
}

impl Named {
    fn around(self, test: Code) -> Read<Code> {
        if !test.mentions(&|it| *it == self.binder) {
            return Ok(test);
        }
        let why = "an assertion looks at this, which is no plain linear term here";
        let locals = vec![self.local.ok_or(Obstacle { span: self.span, why })?];
        Ok(!if self.is_var { code::test_with(locals, !test) } else { code::with(locals, !test) })
    }
}

impl<'a> Reader<'_, 'a> {
    pub(super) fn passes(&mut self, expr: &'a Expr) -> Read<Code> {
        let expr = peel(expr).0;
        if !self.has_risk(expr) {
            return Ok(code::boolean(true));
        }
        self.spend(expr.span.range().len() / 4 + 1, expr)?;
        let own = |this: &mut Self| this.scoped(|this| this.own_test(expr));
        Ok(code::all(match self.risk {
            Some(Risk::UndefinedLoop(loops)) if loops.contains(&expr.span) => {
                vec![self.scoped(|this| this.list_test(expr))?, own(self)?]
            }
            Some(Risk::Failure(parts)) if parts.contains(&expr.span) => vec![own(self)?, self.has_value(expr)?],
            _ => vec![own(self)?],
        }))
    }

    /// An obstacle to the test of `whole`, in the words of its cause.
    pub(super) fn worded(&self, obstacle: Obstacle, whole: &'a Expr) -> Obstacle {
        let why = match self.risk {
            Some(Risk::UndefinedLoop(_)) => {
                "a negated `forall` or `exists` here may have an undefined list, which cannot be tested beforehand"
            }
            _ if self.asserts(whole) => obstacle.why,
            _ => UNTESTED_PART,
        };
        Obstacle { why, ..obstacle }
    }

    fn asserts(&self, expr: &'a Expr) -> bool {
        let may_stop = |name: &str| matches!(name, "assert" | "abort") || !faults(name).is_empty();
        self.quoter.globals().called_by(expr).into_iter().any(may_stop)
    }

    /// Whether the risk lies in `expr`, or in a function that it calls.
    fn has_risk(&self, expr: &'a Expr) -> bool {
        match self.risk {
            Some(Risk::Failure(_)) if self.asserts(expr) => true,
            Some(Risk::Failure(places) | Risk::UndefinedLoop(places)) if !places.is_empty() => {
                let globals = self.quoter.globals();
                let functions = globals.called_by(expr).into_iter().flat_map(|name| globals.functions(name));
                let mut found = false;
                for whole in functions.filter_map(|it| it.body.as_ref()).chain([expr]) {
                    whole.walk(&mut |part| found |= places.contains(&part.span));
                }
                found
            }
            _ => false,
        }
    }

    /// That a fatal part is defined. In a `let`, it fails only that.
    fn has_value(&mut self, part: &'a Expr) -> Read<Code> {
        let value = self.harmless(part).ok_or(Obstacle { span: part.span, why: UNTESTED_PART })?;
        let local = Local::Declaration(Type::any(), Binder::new("part"), Some(value));
        Ok(code::call("forall", [code::with(vec![local], code::array([code::boolean(true)]))]))
    }

    /// That the list of a `forall` or an `exists` is defined.
    fn list_test(&mut self, expr: &'a Expr) -> Read<Code> {
        let Some((_, generators, _)) = expr.as_aggregate() else {
            let lists = expr.as_call().into_iter().flat_map(|(_, arguments)| arguments);
            let test = |list: &'a Expr| Some(defined(code::call("length", [self.harmless(list)?])));
            return lists
                .map(test)
                .collect::<Option<Vec<_>>>()
                .map_or(obstacle(expr, UNTESTED), |it| Ok(code::all(it)));
        };
        let mut made = Vec::new();
        for generator in generators {
            self.harmless(&generator.source).map_or(obstacle(&generator.source, UNTESTED), Ok)?;
            made.extend(self.quoter.enter(std::slice::from_ref(generator)).map_or(obstacle(expr, UNTESTED), Ok)?);
        }
        Ok(rounds_are_defined(made, generators.iter().map(|it| &it.source)))
    }

    fn own_test(&mut self, expr: &'a Expr) -> Read<Code> {
        for op in [BinaryOp::And, BinaryOp::Or] {
            if let Some(operands) = expr.operands(&op) {
                let last = code::boolean(true);
                return operands.into_iter().try_rfold(last, |rest, it| self.unless(it, op == BinaryOp::Or, rest));
            }
        }
        if let Some((condition, body)) = implication(expr) {
            let body = self.passes(body)?;
            return self.unless(condition, false, body);
        }
        match (&expr.kind, self.library_call(expr)) {
            (_, Some((_, arguments))) if matches!(self.risk, Some(Risk::UndefinedLoop(_))) => self.all_pass(arguments),
            (_, Some(("abort", _))) => Ok(code::boolean(false)),
            (_, Some(("assert", arguments))) if arguments.len() > 1 => {
                let (first, holds) = (self.passes(arguments[0])?, self.quoter.quote(arguments[0]));
                Ok(code::all([first, holds, self.all_pass(arguments[2..].iter().copied())?]))
            }
            (_, Some((name, arguments))) => {
                let mut tests = vec![self.all_pass(arguments.iter().copied())?];
                for (op, limit) in faults(name) {
                    for argument in &arguments {
                        let is_fixed = !self.scope().is_var(argument);
                        tests.extend(is_fixed.then(|| !self.quoter.quote(argument).op(*op, code::literal(limit))));
                    }
                }
                Ok(code::all(tests))
            }
            (ExprKind::Call { .. }, _) => self.call_test(expr),
            (ExprKind::GeneratorCall { name, generators, body }, _) if self.overloads(&name.text, 1).is_empty() => {
                self.loop_test(generators, &[body])
            }
            (ExprKind::GeneratorCall { .. }, _) => obstacle(expr, UNTESTED),
            (ExprKind::Chain { rest, .. }, _) if rest.iter().any(|(op, _)| matches!(op, BinaryOp::Named(_))) => {
                obstacle(expr, UNTESTED)
            }
            (ExprKind::Comprehension(list), _) => {
                self.loop_test(&list.generators, &list.index.iter().chain([&list.body]).collect::<Vec<_>>())
            }
            (ExprKind::If { branches, otherwise }, _) => {
                let last = self.all_pass(otherwise.as_deref())?;
                branches.iter().try_rfold(last, |rest, (condition, body)| {
                    let (first, body) = (self.passes(condition)?, self.passes(body)?);
                    Ok(match self.guard(condition) {
                        Some(condition) => code::all([first, code::if_else(condition, body, rest)]),
                        None => code::all([first, body, rest]),
                    })
                })
            }
            (ExprKind::Let { items, body }, _) => self.let_test(items, body),
            _ => {
                let mut parts = Vec::new();
                expr.for_each_child(&mut |part| parts.push(part));
                self.all_pass(parts)
            }
        }
    }

    fn all_pass(&mut self, parts: impl IntoIterator<Item = &'a Expr>) -> Read<Code> {
        Ok(code::all(parts.into_iter().map(|part| self.passes(part)).collect::<Read<Vec<_>>>()?))
    }

    /// A condition on parameters.
    fn guard(&mut self, condition: &'a Expr) -> Option<Code> {
        let is_fixed = !self.scope().is_var(condition) && !self.scope().may_be_optional(condition);
        is_fixed.then(|| self.quoter.quote(condition))
    }

    /// The test of `operand`, and then `rest`, unless the operand is a condition on parameters that has this value.
    fn unless(&mut self, operand: &'a Expr, value: bool, rest: Code) -> Read<Code> {
        let skips = self.guard(operand).filter(|_| !rest.is("true")).map(|it| if value { it } else { !it });
        Ok(code::all([self.passes(operand)?, code::any(skips.into_iter().chain([rest]))]))
    }

    fn loop_test(&mut self, generators: &'a [ast::Generator], bodies: &[&'a Expr]) -> Read<Code> {
        let Some((generator, later)) = generators.split_first() else { return self.all_pass(bodies.iter().copied()) };
        let source = self.passes(&generator.source)?;
        let rounds = later.iter().map(|it| &it.source).chain(generators.iter().flat_map(|it| &it.filter));
        if !rounds.chain(bodies.iter().copied()).any(|part| self.has_risk(part)) {
            return Ok(source);
        }
        let is_var = self.scope().is_var(&generator.source);
        let (mut made, is_fixed) = self.quoter.enter_one(generator);
        // Under a filter on variables, MiniZinc evaluates each round of a set of parameters.
        if is_var && !is_fixed {
            return obstacle(&generator.source, "a variable decides which assertions this loop makes");
        }
        let mut test = self.loop_test(later, bodies)?;
        if let Some(filter) = &generator.filter {
            made.pop();
            test = self.unless(filter, false, test)?;
        }
        Ok(code::all([source, code::forall(made, test)]))
    }

    fn let_test(&mut self, items: &'a [LetItem], body: &'a Expr) -> Read<Code> {
        let mut steps = Vec::new();
        for item in items {
            steps.push(match item {
                LetItem::Constraint(it) => (self.passes(&it.expr)?, None),
                LetItem::Declaration(declaration) => {
                    let mut parts: Vec<&'a Expr> = declaration.value.iter().collect();
                    declaration.ty.for_each_expr(&mut |part| parts.push(part));
                    let value = declaration.value.as_ref().and_then(|value| self.harmless(value));
                    let step = (self.all_pass(parts)?, Some(self.rename(&declaration.name, &declaration.ty, value)));
                    self.scope().bind_declaration(declaration);
                    step
                }
            });
        }
        steps.into_iter().try_rfold(self.passes(body)?, |rest, (test, named)| {
            Ok(code::all([test, if let Some(named) = named { named.around(rest)? } else { rest }]))
        })
    }

    fn call_test(&mut self, expr: &'a Expr) -> Read<Code> {
        let (function, body, arguments) = self.callee(expr).or(obstacle(expr, UNTESTED))?;
        let first = self.all_pass(arguments.iter().copied())?;
        let values: Vec<Option<Code>> = arguments.into_iter().map(|it| self.harmless(it)).collect();
        let test = self.inside(function, |this| {
            let parameters = function.parameters.iter().zip(values);
            let named: Vec<Named> =
                parameters.filter_map(|(it, value)| Some(this.rename(it.name.as_ref()?, &it.ty, value))).collect();
            function.parameters.iter().for_each(|parameter| this.scope().bind_parameter(parameter));
            named.into_iter().try_rfold(this.passes(body)?, |test, named| named.around(test))
        })?;
        Ok(code::all([first, test]))
    }

    /// A value, unless evaluating it may constrain a variable, as `a[x]` does.
    fn harmless(&mut self, value: &'a Expr) -> Option<Code> {
        let is_plain = match &value.unparen().kind {
            ExprKind::Name(_) => true,
            ExprKind::Access { array, indices } if array.as_name().is_some() => {
                !indices.iter().any(|index| self.scope().is_var(index))
            }
            _ => !self.scope().is_var(value),
        };
        let is_harmless = is_plain || self.list(value).is_ok() || self.term(value).is_ok_and(|it| !it.has_cases());
        is_harmless.then(|| self.quoter.quote(value))
    }

    fn rename(&mut self, name: &'a Name, ty: &'a TypeInst, value: Option<Code>) -> Named {
        let (binder, shape) = (Binder::new(&name.text), self.quoter.globals().shape(ty));
        let confines = shape.var && shape.domain.is_some();
        let ty = if confines { Type::any() } else { self.quoter.local_type(ty) };
        self.quoter.name(&name.text, Some(binder.code()), Meaning::Index(Index::Unknown));
        let local = value.map(|it| Local::Declaration(ty, binder.clone(), Some(it)));
        Named { binder, local, is_var: shape.var || shape.base == Base::Inferred, span: name.span }
    }
}
