//! Reads `let`, and calls of the model's own predicates and functions, by putting their bodies in place.

use super::arguments::Argument;
use super::gate::UNKNOWN;
use super::{CONFINES, Obstacle, Read, Reader, System, Term, obstacle};
use crate::language::syntax::ast::{BinaryOp, Declaration, Expr, Function, FunctionKind, LetItem, Name, TypeInst};
use crate::rewrite::analysis::{Base, Callee, Scope, Shape, free_names, peel};
use crate::rewrite::code::Local;

const UNSEEN: &str = "its body cannot be put in its place";

/// What it takes to give a name its value.
pub(super) enum Step<'a> {
    Declare(Local),
    /// A variable with no value: the constraint holds if some value makes it hold.
    Choose(Local),
    Require(System<'a>),
}

fn around_system<'a>(steps: Vec<Step<'a>>, body: System<'a>) -> System<'a> {
    steps.into_iter().rev().fold(body, |body, step| match step {
        Step::Declare(local) | Step::Choose(local) => System::with(vec![local], body),
        Step::Require(system) => System::all([system, body]),
    })
}

fn around_term<'a>(steps: Vec<Step<'a>>, body: Term<'a>) -> Term<'a> {
    steps.into_iter().rev().fold(body, |body, step| {
        let cases = |system: System<'a>| Term::Cases { system: Box::new(system), is_partial: true };
        match step {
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
        let steps = self.items(items)?;
        if !holds && is_existential(&steps) {
            return obstacle(expr, CONFINES);
        }
        Ok(around_system(steps, self.system(body, holds)?))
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
                // The gate tests one on parameters.
                LetItem::Constraint(it) if !self.scope().is_var(&it.expr) => {}
                LetItem::Constraint(it) => steps.push(Step::Require(self.system(&it.expr, true)?)),
                LetItem::Declaration(declaration) => self.declaration(declaration, &mut steps)?,
            }
        }
        Ok(steps)
    }

    fn declaration(&mut self, declaration: &'a Declaration, steps: &mut Vec<Step<'a>>) -> Read<()> {
        let Some(value) = &declaration.value else {
            steps.push(Step::Choose(self.quoter.declare(declaration)));
            return Ok(());
        };
        let argument = self.argument(&declaration.ty, value)?;
        let binding = self.receive(&declaration.name.text, &declaration.ty, argument, steps)?;
        self.scope().bind_declaration(declaration);
        self.quoter.names.push((&declaration.name.text, binding));
        Ok(())
    }

    /// A call of a predicate: one of the model's own, or of the few in MiniZinc's library that are disjunctions.
    pub(super) fn predicate(&mut self, expr: &'a Expr, holds: bool) -> Read<System<'a>> {
        if let Some((name, arguments)) = self.library_call(expr) {
            return self.global(expr, name, &arguments, holds);
        }
        let (steps, body) = self.inlined(expr, |this, body, _, _| this.system(body, holds))?;
        if !holds && is_existential(&steps) {
            return obstacle(expr, "it is negated, and confines its arguments");
        }
        Ok(around_system(steps, body))
    }

    pub(super) fn function(&mut self, expr: &'a Expr) -> Read<Term<'a>> {
        let (steps, body) = self.inlined(expr, |this, body, function, steps| {
            let term = this.term(body)?;
            let FunctionKind::Function { returns } = &function.kind else { return Ok(term) };
            let shape = this.quoter.globals().shape(returns);
            if let Some(domain) = shape.domain.filter(|it| this.quoter.globals().enum_of(it).is_none()) {
                if term.has_cases() {
                    return obstacle(expr, "it confines a result that a variable decides");
                }
                steps.push(Step::Require(this.membership(domain, term.clone(), domain, true)?));
            }
            Ok(term)
        })?;
        Ok(around_term(steps, body))
    }

    /// The one function that a call can mean, if its body says all that the call does.
    pub(super) fn callee(&mut self, expr: &'a Expr) -> Read<(&'a Function, &'a Expr, Vec<&'a Expr>)> {
        let Some((name, arguments)) = expr.as_call() else {
            return obstacle(expr, UNKNOWN);
        };
        let globals = self.quoter.globals();
        let [function] = self.overloads(name, arguments.len())[..] else {
            return obstacle(expr, "the model has several functions of this name");
        };
        if self.scope().callee(expr, false) != Callee::Own {
            return obstacle(expr, "MiniZinc's library has a function of this name too, and may take the call");
        }
        let fits = |shape: Shape<'a>, given: Option<Shape<'a>>| {
            let is_same = |it: Shape<'a>| {
                it.dimensions.len() == shape.dimensions.len() && (it.base == Base::Set) == (shape.base == Base::Set)
            };
            !matches!(shape.base, Base::Inferred) && given.is_none_or(is_same)
        };
        let mut pairs = function.parameters.iter().zip(&arguments);
        let is_plain = pairs
            .all(|(it, value)| it.name.is_some() && fits(globals.shape(&it.ty), self.quoter.scope.shape(value)))
            && function.parameters.len() == arguments.len()
            && !function.annotations.iter().any(|it| it.expr.as_name() == Some("promise_total"))
            && ["reif", "imp"].iter().all(|end| globals.functions(&format!("{name}_{end}")).is_empty());
        let Some(body) = function.body.as_ref().filter(|_| is_plain) else { return obstacle(expr, UNSEEN) };
        if self.loses_its_domains(function, body) {
            return obstacle(
                expr,
                "its body only passes its arguments on, so MiniZinc may ignore their declared values",
            );
        }
        if self.calls.iter().any(|it| std::ptr::eq(*it, function)) {
            return obstacle(expr, "it calls itself");
        }
        let is_parameter = |name: &str| function.parameters.iter().flat_map(|it| &it.name).any(|it| &*it.text == name);
        if free_names(body).iter().any(|(name, _)| self.in_place.contains(name) && !is_parameter(name)) {
            return obstacle(expr, "a local name here hides a top-level one that its body uses");
        }
        Ok((function, body, arguments))
    }

    /// MiniZinc puts the argument in the place of `f(x) = x`, and the inner call in that of `f(x, y) = g(x, y)`.
    fn loses_its_domains(&self, function: &'a Function, body: &'a Expr) -> bool {
        let (globals, body) = (self.quoter.globals(), peel(body).0);
        let confines = |ty: &'a TypeInst| globals.shape(ty).domain.is_some_and(|it| globals.enum_of(it).is_none());
        let (passed, is_call) = body.as_call().map_or((vec![body], false), |(_, arguments)| (arguments, true));
        let names = function.parameters.iter().map(|it| it.name.as_ref().map(|name| &*name.text));
        names.eq(passed.iter().map(|it| it.as_name()))
            && (matches!(&function.kind, FunctionKind::Function { returns } if confines(returns))
                || is_call && function.parameters.iter().any(|it| confines(&it.ty)))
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
