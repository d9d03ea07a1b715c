//! The gate. A constraint is formulated only if it is made of the forms that are listed here, and only on data that
//! pass the test which this returns: each index is in range, no divisor is 0, and no assertion fails.
//!
//! MiniZinc's meaning of an undefined or absent term depends on how the constraint is written, and on what it has
//! flattened before. So such a constraint stays as it is, and all that follows the gate sees total terms.

use super::{Read, Reader, implication, index_set, obstacle};
use crate::language::syntax::ast::{self, BinaryOp, Expr, ExprKind, LetItem, Name, TypeInst};
use crate::rewrite::analysis::quoter::Meaning;
use crate::rewrite::analysis::{Base, Index, REFLECTION, peel};
use crate::rewrite::code::{self, Binder, Code, Local, Op, Type};

const ABSENT: &str = "it may be absent";
const UNTESTED: &str = "it may be undefined, which cannot be tested beforehand";
pub(super) const UNKNOWN: &str = "an alternative holds comparisons of linear terms, and the logic that joins them";

/// The library's functions of variables that are defined wherever their arguments are.
const TOTAL: &[&str] = &[
    "abs",
    "bool2float",
    "bool2int",
    "card",
    "count",
    "enum2int",
    "exists",
    "forall",
    "int2float",
    "length",
    "piecewise_linear",
    "reverse",
    "sum",
];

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

/// That a declaration is defined.
fn can_declare(local: Local) -> Code {
    code::call("forall", [code::with(vec![local], code::array([code::boolean(true)]))])
}

/// A local name, which is declared only for a test that uses it.
struct Named<'a> {
    binder: Binder,
    value: Option<(&'a Expr, Local)>,
    /// That its value has its type.
    fits: Code,
    is_var: bool,
}

impl<'a> Reader<'_, 'a> {
    /// The test on parameters for `expr`. Each part of it may take the parts before it for granted.
    pub(super) fn gate(&mut self, expr: &'a Expr) -> Read<Code> {
        let expr = peel(expr).0;
        self.spend(1, expr)?;
        let (is_var, is_access) = (self.scope().is_var(expr), matches!(expr.kind, ExprKind::Access { .. }));
        if self.scope().is_optional_truth(expr) {
            return obstacle(expr, ABSENT);
        }
        if is_var || self.may_stop(expr) || self.scope().names_variable(expr) {
            let parts = self.scoped(|this| this.form(expr, is_var))?;
            let is_settled = is_var || is_access || expr.as_call().is_some_and(|it| REFLECTION.contains(&it.0));
            return Ok(if is_settled { parts } else { code::all([parts, self.is_defined(expr)]) });
        }
        // MiniZinc evaluates a parameter in one piece, wherever it stands.
        match () {
            _ if !is_access && self.scope().is_boolean(expr) => Ok(code::boolean(true)),
            _ if self.scope().may_be_optional(expr) => obstacle(expr, ABSENT),
            _ if is_access && !self.scope().is_total(expr) => self.form(expr, false),
            _ => Ok(self.is_defined(expr)),
        }
    }

    fn may_stop(&self, expr: &'a Expr) -> bool {
        let stops = |name: &str| matches!(name, "assert" | "abort") || !faults(name).is_empty();
        self.quoter.globals().called_by(expr).into_iter().any(stops)
    }

    fn is_defined(&mut self, expr: &'a Expr) -> Code {
        match self.scope().is_boolean(expr) || self.scope().is_total(expr) {
            true => code::boolean(true),
            false => can_declare(Local::Declaration(Type::any(), Binder::new("part"), Some(self.quoter.quote(expr)))),
        }
    }

    fn form(&mut self, expr: &'a Expr, is_var: bool) -> Read<Code> {
        for op in [BinaryOp::And, BinaryOp::Or] {
            if let Some(operands) = expr.operands(&op) {
                let last = code::boolean(true);
                return operands.into_iter().try_rfold(last, |rest, it| self.unless(it, op == BinaryOp::Or, rest));
            }
        }
        if let Some((condition, body)) = implication(expr) {
            let body = self.gate(body)?;
            return self.unless(condition, false, body);
        }
        match (&expr.kind, self.library_call(expr)) {
            (_, Some((name, arguments))) => self.library_test(expr, name, &arguments, is_var),
            (ExprKind::Call { .. }, _) => self.call_test(expr),
            (ExprKind::Access { array, indices }, _) => self.access_test(expr, array, indices),
            (ExprKind::Chain { first, rest }, _) if rest.iter().all(|(op, _)| !matches!(op, BinaryOp::Named(_))) => {
                let mut tests = vec![self.gate(first)?];
                for (op, operand) in rest {
                    tests.extend([self.gate(operand)?, self.operator_test(expr, op, operand, is_var)?]);
                }
                Ok(code::all(tests))
            }
            (ExprKind::GeneratorCall { name, generators, body }, _) if self.overloads(&name.text, 1).is_empty() => {
                let each = self.scoped(|this| this.loop_test(generators, &[body]))?;
                match &*name.text {
                    "min" | "max" => Ok(code::all([each, self.has_rounds(generators)])),
                    name if TOTAL.contains(&name) || !is_var => Ok(each),
                    _ => obstacle(expr, UNKNOWN),
                }
            }
            (ExprKind::Comprehension(list), _) => {
                self.loop_test(&list.generators, &list.index.iter().chain([&list.body]).collect::<Vec<_>>())
            }
            (ExprKind::If { branches, otherwise }, _) => {
                let last = self.all_pass(otherwise.as_deref())?;
                branches.iter().try_rfold(last, |rest, (condition, body)| {
                    let (first, body) = (self.gate(condition)?, self.gate(body)?);
                    Ok(match self.scope().is_var(condition) {
                        true => code::all([first, body, rest]),
                        false => code::all([first, code::if_else(self.quoter.quote(condition), body, rest)]),
                    })
                })
            }
            (ExprKind::Let { items, body }, _) => self.let_test(items, body),
            (ExprKind::Anonymous | ExprKind::Chain { .. } | ExprKind::GeneratorCall { .. }, _) => {
                obstacle(expr, UNKNOWN)
            }
            _ => {
                let mut parts = Vec::new();
                expr.for_each_child(&mut |part| parts.push(part));
                self.all_pass(parts)
            }
        }
    }

    fn all_pass(&mut self, parts: impl IntoIterator<Item = &'a Expr>) -> Read<Code> {
        Ok(code::all(parts.into_iter().map(|part| self.gate(part)).collect::<Read<Vec<_>>>()?))
    }

    /// The test of `operand`, and then `rest`, unless the operand is a condition on parameters that has this value.
    fn unless(&mut self, operand: &'a Expr, value: bool, rest: Code) -> Read<Code> {
        let skips = (!rest.is("true") && !self.scope().is_var(operand)).then(|| self.fixed_truth(operand, value));
        Ok(code::all([self.gate(operand)?, code::any(skips.into_iter().chain([rest]))]))
    }

    /// An expression that has passed the gate, for a test to look at.
    fn looked_at(&self, expr: &'a Expr) -> Read<Code> {
        if self.quoter.globals().confines(expr) { obstacle(expr, UNTESTED) } else { Ok(self.quoter.quote(expr)) }
    }

    fn access_test(&mut self, expr: &'a Expr, array: &'a Expr, indices: &'a [Expr]) -> Read<Code> {
        let mut tests = vec![self.gate(array)?, self.all_pass(indices)?];
        for (at, index) in indices.iter().enumerate() {
            let is_split = self.split.contains(&index.span) && !self.whole.iter().any(|it| it.contains(index.span));
            if is_split || self.scope().is_in_range(array, indices, at) {
                continue;
            }
            let (value, set) = (self.looked_at(index)?, index_set(self.looked_at(array)?, at, indices.len()));
            tests.push(match &index.unparen().kind {
                ExprKind::OpenRange { .. } => return obstacle(index, UNTESTED),
                _ if self.scope().is_set(index) => value.op(Op::Subset, set),
                _ if self.scope().is_var(index) => code::all([
                    code::call("has_bounds", [value.clone()]),
                    code::call("dom", [value]).op(Op::Subset, set),
                ]),
                ExprKind::Int | ExprKind::Name(_) | ExprKind::Access { .. } | ExprKind::Chain { .. } => {
                    value.within(set)
                }
                // It may be a set.
                _ if indices.iter().any(|it| self.quoter.scope.is_var(it)) => return obstacle(index, UNTESTED),
                _ => can_declare(Local::Declaration(Type::any(), Binder::new("part"), Some(self.looked_at(expr)?))),
            });
        }
        Ok(code::all(tests))
    }

    fn operator_test(&mut self, expr: &'a Expr, op: &BinaryOp, right: &'a Expr, is_var: bool) -> Read<Code> {
        match op {
            BinaryOp::Div | BinaryOp::Mod | BinaryOp::Divide if !self.scope().is_var(right) => {
                let divisor = self.quoter.quote(right);
                Ok(if divisor.is_positive_number() { code::boolean(true) } else { divisor.differs(code::int(0)) })
            }
            BinaryOp::Div | BinaryOp::Mod | BinaryOp::Divide => obstacle(right, "a variable is the divisor"),
            BinaryOp::Power | BinaryOp::Weak(_) | BinaryOp::Default if is_var => obstacle(expr, UNKNOWN),
            BinaryOp::In if is_var && self.scope().is_float(right) && right.operands(&BinaryOp::Range).is_none() => {
                match self.scope().is_set(right) && !self.scope().is_var(right) {
                    true => Ok(code::call("semtype_is_interval", [self.quoter.quote(right)])),
                    false => obstacle(right, "this is no fixed set"),
                }
            }
            _ => Ok(code::boolean(true)),
        }
    }

    fn library_test(&mut self, expr: &'a Expr, name: &str, arguments: &[&'a Expr], is_var: bool) -> Read<Code> {
        let own = match (name, arguments) {
            ("abort", _) => return Ok(code::boolean(false)),
            ("assert", [holds, _, inner @ ..]) => {
                return Ok(code::all([self.gate(holds)?, self.quoter.quote(holds), self.all_pass(inner.to_vec())?]));
            }
            _ if !is_var => {
                let limits = faults(name).iter().flat_map(|limit| arguments.iter().map(move |it| (*it, limit)));
                code::all(limits.map(|(it, (op, limit))| !self.quoter.quote(it).op(*op, code::literal(limit))))
            }
            ("min" | "max", [list]) => match &list.unparen().kind {
                ExprKind::Array { values, .. } => code::boolean(!values.is_empty()),
                ExprKind::Comprehension(list) if !list.is_set => self.has_rounds(&list.generators),
                _ if self.scope().is_set(list) => return obstacle(expr, UNTESTED),
                _ => code::call("length", [self.looked_at(list)?]).op(Op::Greater, code::int(0)),
            },
            ("row" | "col", [array, index]) if !self.scope().is_var(index) => {
                self.quoter.quote(index).within(index_set(self.looked_at(array)?, usize::from(name == "col"), 2))
            }
            ("diffn" | "diffn_nonstrict", [_, _, _, _]) => {
                let sets = arguments.iter().map(|it| Ok(index_set(self.looked_at(it)?, 0, 1)));
                let sets: Vec<Code> = sets.collect::<Read<_>>()?;
                code::all(sets[1..].iter().map(|set| set.clone().equals(sets[0].clone())))
            }
            ("min" | "max", [_, _]) | ("array1d", [_]) => code::boolean(true),
            _ if TOTAL.contains(&name) => code::boolean(true),
            _ => return obstacle(expr, UNKNOWN),
        };
        Ok(code::all([self.all_pass(arguments.to_vec())?, own]))
    }

    fn has_rounds(&mut self, generators: &'a [ast::Generator]) -> Code {
        let made = self.scoped(|this| this.quoter.enter(generators));
        code::exists(made.unwrap_or_default(), code::boolean(true))
    }

    fn loop_test(&mut self, generators: &'a [ast::Generator], bodies: &[&'a Expr]) -> Read<Code> {
        let Some((generator, later)) = generators.split_first() else { return self.all_pass(bodies.iter().copied()) };
        let (source, _) = (self.gate(&generator.source)?, self.looked_at(&generator.source)?);
        let (mut made, is_fixed) = self.quoter.enter_one(generator);
        if !is_fixed {
            return obstacle(&generator.source, "a variable decides what this loop yields");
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
                LetItem::Constraint(it) => {
                    let holds = (!self.scope().is_var(&it.expr)).then(|| self.quoter.quote(&it.expr));
                    (code::all([self.gate(&it.expr)?].into_iter().chain(holds)), None)
                }
                LetItem::Declaration(declaration) => {
                    let mut parts: Vec<&'a Expr> = declaration.value.iter().collect();
                    declaration.ty.for_each_expr(&mut |part| parts.push(part));
                    let value = declaration.value.as_ref().map(|it| (it, self.quoter.quote(it)));
                    let step = (self.all_pass(parts)?, Some(self.rename(&declaration.name, &declaration.ty, value)));
                    self.scope().bind_declaration(declaration);
                    step
                }
            });
        }
        steps.into_iter().try_rfold(self.gate(body)?, |rest, (test, named)| {
            Ok(code::all([test, if let Some(named) = named { self.around(named, rest, body)? } else { rest }]))
        })
    }

    fn call_test(&mut self, expr: &'a Expr) -> Read<Code> {
        let (function, body, arguments) = self.callee(expr)?;
        let first = self.all_pass(arguments.iter().copied())?;
        let values: Vec<_> = arguments.into_iter().map(|it| (it, self.quoter.quote(it))).collect();
        let test = self.inside(function, |this| {
            let parameters = function.parameters.iter().zip(values);
            let named: Vec<Named<'a>> = parameters
                .filter_map(|(it, value)| Some(this.rename(it.name.as_ref()?, &it.ty, Some(value))))
                .collect();
            function.parameters.iter().for_each(|parameter| this.scope().bind_parameter(parameter));
            named.into_iter().try_rfold(this.gate(body)?, |test, named| this.around(named, test, expr))
        })?;
        Ok(code::all([first, test]))
    }

    fn rename(&mut self, name: &'a Name, ty: &'a TypeInst, value: Option<(&'a Expr, Code)>) -> Named<'a> {
        let (binder, globals) = (Binder::new(&name.text), self.quoter.globals());
        let shape = globals.shape(ty);
        let domain = shape.domain.filter(|it| globals.enum_of(it).is_none());
        let ty = if shape.var && domain.is_some() { Type::any() } else { self.quoter.local_type(ty) };
        let value =
            value.map(|(expr, code)| (expr, Local::Declaration(ty, binder.clone(), Some(self.indexed(code, &shape)))));
        let fits = match (domain, &value) {
            (Some(_), Some((_, local))) if !shape.var => can_declare(local.clone()),
            (Some(domain), None) if shape.base != Base::Set => {
                let is_known = self.scope().is_closed(domain) && globals.magnitude(domain).is_some();
                code::when(code::boolean(!is_known), code::call("semtype_has_values", [self.quoter.number(domain)]))
            }
            _ => code::boolean(true),
        };
        self.quoter.name(&name.text, Some(binder.code()), Meaning::Index(Index::Unknown));
        Named { binder, value, fits, is_var: shape.var || shape.base == Base::Inferred }
    }

    /// A test from within `whole`, where it may use this name.
    fn around(&self, named: Named<'a>, test: Code, whole: &'a Expr) -> Read<Code> {
        let test = match named.value {
            _ if !test.mentions(&|it| *it == named.binder) => test,
            Some((value, local)) if !self.quoter.globals().confines(value) => {
                if named.is_var {
                    code::test_with(vec![local], test)
                } else {
                    code::with(vec![local], test)
                }
            }
            _ => return obstacle(whole, UNTESTED),
        };
        Ok(code::all([named.fits, test]))
    }
}
