//! Reads `let`, and calls of the model's own predicates and functions, by putting their bodies in place.

use std::rc::Rc;

use super::logic::defined;
use super::{ABSENT, Obstacle, Read, Reader, System, Term, obstacle};
use crate::analysis::quoter::{Binding, Meaning};
use crate::analysis::{Base, Scope, Shape, free_names};
use crate::code::{self, Binder, Code, Local, Type};
use crate::syntax::ast::{BinaryOp, Declaration, Expr, ExprKind, Function, FunctionKind, LetItem, Name, TypeInst};

const UNSEEN: &str = "its body cannot be put in its place";

/// What it takes to give a name its value.
enum Step<'a> {
    /// The rest is linear only if this test on parameters holds.
    Test(Code),
    Declare(Local),
    /// A variable with no value: the constraint holds if some value makes it hold.
    Choose(Local),
    Require(System<'a>),
}

fn around_system<'a>(steps: Vec<Step<'a>>, body: System<'a>, kept: &Code) -> System<'a> {
    steps.into_iter().rev().fold(body, |body, step| match step {
        Step::Test(test) => System::when(test, body, System::Kept(kept.clone(), None)),
        Step::Declare(local) | Step::Choose(local) => System::with(vec![local], body),
        Step::Require(system) => System::all([system, body]),
    })
}

fn around_term<'a>(steps: Vec<Step<'a>>, body: Term<'a>) -> Term<'a> {
    steps.into_iter().rev().fold(body, |body, step| {
        let cases = |system: System<'a>| Term::Cases { system: Box::new(system), is_partial: true };
        match step {
            Step::Test(test) => body.guarded(test),
            Step::Declare(local) => Term::Let(vec![local], Box::new(body)),
            Step::Choose(local) => cases(System::with(vec![local], System::Value(Box::new(body)))),
            Step::Require(system) => cases(System::All(vec![system, System::Value(Box::new(body))])),
        }
    })
}

fn is_existential(steps: &[Step<'_>]) -> bool {
    steps.iter().any(|step| matches!(step, Step::Choose(_) | Step::Require(_)))
}

/// The first local variable that has no value, neither in its declaration nor from a constraint `name = …`.
fn first_free(items: &[LetItem]) -> Option<&Name> {
    let mut free: Vec<&Name> = Vec::new();
    for item in items {
        match item {
            LetItem::Declaration(it) => free.extend(it.value.is_none().then_some(&it.name)),
            LetItem::Constraint(it) => {
                for row in it.expr.operands(&BinaryOp::And).unwrap_or_else(|| vec![&it.expr]) {
                    let Some((left, BinaryOp::Equal, right)) = row.as_binary() else { continue };
                    let mut open = free_names(row);
                    open.retain(|(name, _)| free.iter().any(|it| it.text == name));
                    if let [(name, _)] = open[..]
                        && [left, right].iter().any(|side| side.as_name() == Some(name))
                    {
                        free.retain(|it| it.text != name);
                    }
                }
            }
        }
    }
    free.first().copied()
}

impl<'a> Reader<'_, 'a> {
    pub(super) fn let_system(
        &mut self,
        expr: &'a Expr,
        items: &'a [LetItem],
        body: &'a Expr,
        holds: bool,
    ) -> Read<System<'a>> {
        let kept = self.kept(expr, holds);
        let steps = self.items(items)?;
        if !holds && is_existential(&steps) {
            return obstacle(expr, "it is negated, and has local constraints");
        }
        Ok(around_system(steps, self.system(body, holds), &kept))
    }

    pub(super) fn let_term(&mut self, items: &'a [LetItem], body: &'a Expr) -> Read<Term<'a>> {
        let steps = self.items(items)?;
        // MiniZinc evaluates a function once for equal arguments, so all such calls get the same choice.
        let is_shared = self.calls.last().is_some_and(|it| matches!(it.kind, FunctionKind::Function { .. }));
        if let Some(name) = first_free(items).filter(|_| is_shared) {
            return Err(Obstacle { span: name.span, why: "no equation gives this a value, and equal calls share it" });
        }
        Ok(around_term(steps, self.term(body)?))
    }

    fn items(&mut self, items: &'a [LetItem]) -> Read<Vec<Step<'a>>> {
        let mut steps = Vec::new();
        for item in items {
            match item {
                LetItem::Constraint(it) if self.scope().is_var(&it.expr) => {
                    steps.push(Step::Require(self.system(&it.expr, true)))
                }
                LetItem::Constraint(it) => steps.push(Step::Test(self.quoter.quote(&it.expr))),
                LetItem::Declaration(declaration) => self.declaration(declaration, &mut steps)?,
            }
        }
        Ok(steps)
    }

    fn declaration(&mut self, declaration: &'a Declaration, steps: &mut Vec<Step<'a>>) -> Read<()> {
        let Some(value) = &declaration.value else {
            let shape = self.quoter.globals().shape(&declaration.ty);
            for set in
                shape.dimensions.iter().flatten().filter(|set| !self.quoter.scope.is_total(set)).collect::<Vec<_>>()
            {
                steps.push(Step::Test(code::call("semtype_is_set", [self.quoter.number(set)])));
            }
            if let Some(domain) = shape.domain.filter(|_| shape.base != Base::Set) {
                let is_known = self.scope().is_closed(domain) && self.quoter.globals().magnitude(domain).is_some();
                let has_values = || code::call("semtype_has_values", [self.quoter.number(domain)]);
                steps.extend((!is_known).then(|| Step::Test(has_values())));
            }
            steps.push(Step::Choose(self.quoter.declare(declaration)));
            return Ok(());
        };
        let argument = self.argument(&declaration.ty, value)?;
        let binding = self.receive(&declaration.name.text, &declaration.ty, argument, steps)?;
        self.scope().bind_declaration(declaration);
        self.quoter.names.push((&declaration.name.text, binding));
        Ok(())
    }

    /// Reads the value for a declaration or a parameter, where it is written.
    fn argument(&mut self, ty: &'a TypeInst, value: &'a Expr) -> Read<Argument<'a>> {
        let (shape, before) = (self.quoter.globals().shape(ty), self.quoter.spent.get());
        let is_name = value.as_name().is_some() || matches!(value.kind, ExprKind::Int | ExprKind::Float);
        let is_array =
            !shape.dimensions.is_empty() || self.scope().shape(value).is_some_and(|it| !it.dimensions.is_empty());
        let (mut test, is_var) = (code::boolean(true), self.scope().is_var(value));
        let is_optional = shape.opt || self.scope().may_be_optional(value);
        let is_number = matches!(shape.base, Base::Int | Base::Float | Base::Inferred);
        let meaning = match () {
            _ if is_optional && (is_var || shape.var) => return obstacle(value, ABSENT),
            _ if is_var && is_array => {
                if !is_name {
                    let mut list = self.list(value)?;
                    test = code::all([list.test].into_iter().chain(list.pieces.iter_mut().map(|it| it.term.unguard())));
                }
                Meaning::Variable(self.quoter.element(value), self.quoter.bounds(value))
            }
            _ if is_array || !is_var && !shape.var => Meaning::Index(self.quoter.index(value)),
            _ if shape.base == Base::Bool || shape.base == Base::Inferred && self.is_boolean(value) => {
                Meaning::Truth(Rc::new([false, true].map(|holds| self.system(value, holds))))
            }
            _ if is_number => {
                let mut term = self.term(value)?;
                if term.has_cases() && (term.is_partial() || !self.scope().is_total(value)) {
                    return obstacle(value, "it has local constraints, or a part that may be undefined");
                }
                test = term.unguard();
                Meaning::Term(Rc::new(term))
            }
            _ => return obstacle(value, "this is no plain number"),
        };
        let range = value.as_name().and_then(|name| self.quoter.scope.range_of(name));
        let text = |expr: &Expr| self.quoter.globals().sources.text(expr.span);
        let is_in_domain = shape.domain.is_none_or(|domain| range.is_some_and(|it| text(it) == text(domain)));
        let needs_coercion = self.needs_coercion(value, &shape);
        let (mut code, is_total) = (self.quoter.quote(value), self.scope().is_total(value));
        // The type of an argument picks among overloads.
        let is_substituted = matches!(meaning, Meaning::Term(_) | Meaning::Truth(_));
        let is_converted = is_substituted && (needs_coercion || !is_var) && shape.base != Base::Inferred;
        if is_converted && self.quoter.globals().has_overloads() {
            let base = match shape.base {
                Base::Bool => "bool",
                Base::Float => "float",
                _ => "int",
            };
            let (binder, ty) = (Binder::new("value"), Type::var(code::literal(base)));
            code = code::with(vec![Local::Declaration(ty, binder.clone(), Some(code))], binder.code());
        }
        let size = self.quoter.spent.get() - before + 1;
        let is_exact = is_in_domain && !needs_coercion;
        Ok(Argument { value, binding: Binding { code: Some(code), meaning, size }, test, is_name, is_total, is_exact })
    }

    /// Whether a name of this shape gives the value, its elements or its indices another type.
    fn needs_coercion(&mut self, value: &'a Expr, shape: &Shape<'a>) -> bool {
        let (globals, given) = (self.quoter.globals(), self.scope().shape(value));
        let enums = |it: &Shape<'a>| it.dimensions.iter().map(|set| globals.enum_of((*set)?)).collect::<Vec<_>>();
        let keeps_indices = shape.dimensions.is_empty()
            || shape.has_open_index
            || given.as_ref().is_some_and(|it| !it.has_open_index && enums(it) == enums(shape));
        let keeps_values = match shape.base {
            Base::Inferred => true,
            Base::Float => self.scope().is_float(value),
            _ if shape.domain.is_none() && self.scope().is_enum(value) => false,
            base => given.map_or(base == Base::Bool || !self.is_boolean(value), |it| it.base == base),
        };
        !(keeps_indices && keeps_values)
    }

    /// Gives the value a name, where that name's type is written.
    fn receive(
        &mut self,
        name: &str,
        ty: &'a TypeInst,
        argument: Argument<'a>,
        steps: &mut Vec<Step<'a>>,
    ) -> Read<Binding<'a>> {
        let Argument { value, mut binding, test, is_name, is_total, is_exact } = argument;
        let (shape, code) = (self.quoter.globals().shape(ty), binding.code.clone().unwrap_or(code::int(0)));
        steps.push(Step::Test(test));
        match (&binding.meaning, shape.domain) {
            (Meaning::Term(term), Some(domain)) => {
                steps.push(Step::Require(self.confined((**term).clone(), code, domain)?));
            }
            (Meaning::Term(_) | Meaning::Truth(_), _) => {}
            (Meaning::Variable(..), Some(domain)) if self.quoter.globals().enum_of(domain).is_none() => {
                return obstacle(value, "its elements are confined to a declared range");
            }
            _ if is_name && is_exact => {}
            (_, Some(_)) if ty.is_generic() => return obstacle(value, "its elements are confined to a declared range"),
            (meaning, _) => {
                let binder = Binder::new(name);
                let ty = if ty.is_generic() { Type::par(code::literal("any")) } else { self.quoter.quote_type(ty) };
                let local = Local::Declaration(ty, binder.clone(), Some(code));
                if matches!(meaning, Meaning::Index(_)) && !(is_total && (is_exact || shape.domain.is_none())) {
                    steps.push(Step::Test(defined(code::with(vec![local.clone()], code::int(0)))));
                }
                steps.push(Step::Declare(local));
                (binding.code, binding.size) = (Some(binder.code()), 0);
            }
        }
        Ok(binding)
    }

    /// A call of a predicate: one of the model's own, or of the few in MiniZinc's library that are disjunctions.
    pub(super) fn predicate(&mut self, expr: &'a Expr, holds: bool) -> Read<System<'a>> {
        if let Some((name, arguments)) = self.library_call(expr) {
            return self.global(expr, name, &arguments, holds);
        }
        let kept = self.kept(expr, holds);
        let (steps, body) = self.inlined(expr, |this, body, _, _| Ok(this.system(body, holds)))?;
        if !holds && is_existential(&steps) {
            return obstacle(expr, "it is negated, and confines its arguments");
        }
        Ok(around_system(steps, body, &kept))
    }

    pub(super) fn function(&mut self, expr: &'a Expr) -> Read<Term<'a>> {
        let (steps, body) = self.inlined(expr, |this, body, function, steps| {
            let mut term = this.term(body)?;
            let FunctionKind::Function { returns } = &function.kind else { return Ok(term) };
            let shape = this.quoter.globals().shape(returns);
            if let Some(domain) = shape.domain.filter(|it| this.quoter.globals().enum_of(it).is_none()) {
                if term.has_cases() {
                    return obstacle(expr, "it confines a result that a variable decides");
                }
                steps.push(Step::Test(term.unguard()));
                steps.push(Step::Require(this.confined(term.clone(), term.code(), domain)?));
            }
            Ok(term)
        })?;
        Ok(around_term(steps, body))
    }

    /// The one function that a call can mean, if its body says all that the call does.
    pub(super) fn callee(&mut self, expr: &'a Expr) -> Read<(&'a Function, &'a Expr, Vec<&'a Expr>)> {
        let Some((name, arguments)) = expr.as_call().or_else(|| Some((expr.as_name()?, Vec::new()))) else {
            return obstacle(expr, "an alternative holds comparisons of linear terms, and the logic that joins them");
        };
        let globals = self.quoter.globals();
        let [function] = self.overloads(name, arguments.len())[..] else {
            return obstacle(expr, "the model has several functions of this name");
        };
        let fits = |shape: Shape<'a>, given: Option<Shape<'a>>| {
            let is_same = |it: Shape<'a>| {
                it.dimensions.len() == shape.dimensions.len() && (it.base == Base::Set) == (shape.base == Base::Set)
            };
            !matches!(shape.base, Base::Inferred) && given.is_none_or(is_same)
        };
        let mut pairs = function.parameters.iter().zip(&arguments);
        let is_plain = pairs
            .all(|(it, value)| it.name.is_some() && fits(globals.shape(&it.ty), self.quoter.scope.shape(value)))
            && !function.annotations.iter().any(|it| it.expr.as_name() == Some("promise_total"))
            && ["reif", "imp"].iter().all(|end| globals.functions(&format!("{name}_{end}")).is_empty());
        let Some(body) = function.body.as_ref().filter(|_| is_plain) else { return obstacle(expr, UNSEEN) };
        if self.calls.iter().any(|it| std::ptr::eq(*it, function)) {
            return obstacle(expr, "it calls itself");
        }
        let is_parameter = |name: &str| function.parameters.iter().flat_map(|it| &it.name).any(|it| &*it.text == name);
        if free_names(body).iter().any(|(name, _)| self.in_place.contains(name) && !is_parameter(name)) {
            return obstacle(expr, "a local name here hides a top-level one that its body uses");
        }
        Ok((function, body, arguments))
    }

    fn inlined<T>(
        &mut self,
        expr: &'a Expr,
        read: impl FnOnce(&mut Self, &'a Expr, &'a Function, &mut Vec<Step<'a>>) -> Read<T>,
    ) -> Read<(Vec<Step<'a>>, T)> {
        let (function, body, values) = self.callee(expr)?;
        let pairs = function.parameters.iter().zip(values);
        let arguments: Vec<Argument<'a>> =
            pairs.map(|(it, value)| self.argument(&it.ty, value)).collect::<Read<_>>()?;
        self.inside(function, |this| {
            let (mut steps, mut bindings) = (Vec::new(), Vec::new());
            for (parameter, argument) in function.parameters.iter().zip(arguments) {
                let name = parameter.name.as_ref().map_or("", |name| &name.text);
                bindings.push((name, this.receive(name, &parameter.ty, argument, &mut steps)?));
            }
            function.parameters.iter().for_each(|parameter| this.scope().bind_parameter(parameter));
            this.quoter.names = bindings;
            let body = read(this, body, function, &mut steps)?;
            Ok((steps, body))
        })
    }

    /// Runs `read` in a function's body, which sees none of its caller's local names.
    pub(super) fn inside<T>(&mut self, function: &'a Function, read: impl FnOnce(&mut Self) -> T) -> T {
        let scope = Scope::new(self.quoter.globals());
        let outer = (std::mem::replace(self.scope(), scope), std::mem::take(&mut self.quoter.names));
        self.calls.push(function);
        let result = read(self);
        self.calls.pop();
        (self.quoter.scope, self.quoter.names) = outer;
        result
    }
}

struct Argument<'a> {
    value: &'a Expr,
    binding: Binding<'a>,
    test: Code,
    /// Whether it is a name or a literal, which can stand wherever the parameter does.
    is_name: bool,
    is_total: bool,
    /// Whether it has the parameter's type and lies in its range.
    is_exact: bool,
}
