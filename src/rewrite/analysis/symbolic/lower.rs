//! The syntax tree to [`Term`]s. `let` definitions and the user's own predicates are put in place.

use super::{Binder, List, MAX_COPIED, Model, Order, Term};
use crate::language::syntax::ast::{
    BinaryOp, Expr, ExprKind, Function, FunctionKind, Generator, LetItem, Parameter, TypeInst, UnaryOp,
};
use crate::rewrite::analysis::{Base, IntSet, Shape, annotation_name};

/// A longer literal, or chain of operators other than `/\`, `\/` and `+`, is no part of a link.
const MAX_OPERANDS: usize = 64;
/// The calls of the user's own predicates that are followed from one expression.
const MAX_CALLS: usize = 64;

/// The local names in scope, innermost last.
#[derive(Debug, Default)]
pub struct Bindings<'a> {
    names: Vec<(&'a str, Term<'a>)>,
    calls: usize,
}

impl Bindings<'_> {
    pub fn mark(&self) -> usize {
        self.names.len()
    }

    pub fn restore(&mut self, mark: usize) {
        self.names.truncate(mark);
    }

    pub fn start_expression(&mut self) {
        self.calls = 0;
    }
}

impl<'a> Model<'a> {
    pub fn lower(&self, expr: &'a Expr, bindings: &mut Bindings<'a>) -> Term<'a> {
        let mark = bindings.mark();
        let term = self.deeper(|| self.try_lower(expr.unparen(), bindings)).flatten();
        bindings.restore(mark);
        term.unwrap_or_else(|| self.unknown())
    }

    fn try_lower(&self, expr: &'a Expr, bindings: &mut Bindings<'a>) -> Option<Term<'a>> {
        if let Some((name @ ("forall" | "exists" | "sum" | "count" | "min" | "max"), generators, body)) =
            expr.as_aggregate()
            && self.globals.functions(name).is_empty()
        {
            return self.library(name, vec![self.lower_list(generators, body, Order::Any, bindings)]);
        }
        let mut all = |parts: &'a [Expr]| -> Option<Vec<Term<'a>>> {
            (parts.len() <= MAX_OPERANDS).then(|| parts.iter().map(|part| self.lower(part, bindings)).collect())
        };
        Some(match &expr.kind {
            ExprKind::Bool(value) => Term::Bool(*value),
            ExprKind::Int => Term::Int(self.globals.sources.text(expr.span).parse().ok()?),
            ExprKind::Float => Term::Float(self.globals.sources.text(expr.span)),
            ExprKind::Absent => Term::Absent,
            ExprKind::OpenRange { low: None, high: None } if self.globals.sources.text(expr.span) == ".." => {
                Term::Whole
            }
            ExprKind::Name(name) => {
                let local = bindings.names.iter().rev().find(|(known, _)| *known == &**name);
                local.map_or(Term::Name(name), |(_, term)| term.clone())
            }
            ExprKind::Set(elements) if elements.len() > MAX_OPERANDS => {
                let points = elements.iter().map(|it| self.int(&self.lower(it, bindings)).map(|value| (value, value)));
                Term::Ints(IntSet::new(points.collect::<Option<Vec<_>>>()?))
            }
            ExprKind::Set(elements) => Term::Call("{}", all(elements)?),
            ExprKind::Array { indices, values } if indices.is_empty() => Term::Call("[]", all(values)?),
            // Only a tuple of indices is looked into: it has no part that could be undefined.
            ExprKind::Tuple(parts) => {
                Term::Call("()", all(parts).filter(|parts| parts.iter().all(|it| matches!(it, Term::Index(_))))?)
            }
            ExprKind::Field { base, field } => match self.lower(base, bindings).as_call() {
                ("()", parts) => parts.get(field.text.parse::<usize>().ok()?.checked_sub(1)?)?.clone(),
                _ => return None,
            },
            ExprKind::Access { array, indices } => {
                let indices = all(indices)?;
                self.access(&self.lower(array, bindings), indices)?
            }
            ExprKind::Comprehension(list) => match &list.index {
                Some(index) => self.lower_indexed(&list.generators, index, &list.body, bindings)?,
                None => {
                    let order = if list.is_set { Order::Any } else { Order::Kept };
                    let term = self.lower_list(&list.generators, &list.body, order, bindings);
                    if list.is_set { Term::call("array2set", [term]) } else { term }
                }
            },
            ExprKind::GeneratorCall { name, generators, body } => {
                let list = self.lower_list(generators, body, Order::Kept, bindings);
                self.apply(&name.text, vec![list], bindings)?
            }
            ExprKind::Call { .. } => {
                let (name, arguments) = expr.as_call()?;
                let arguments: Vec<Term<'a>> = arguments.into_iter().map(|it| self.lower(it, bindings)).collect();
                self.apply(name, arguments, bindings)?
            }
            ExprKind::If { branches, otherwise } if branches.len() <= 4 => {
                let last = otherwise.as_ref().map_or(Term::Bool(true), |it| self.lower(it, bindings));
                branches.iter().rev().fold(last, |rest, (condition, value)| {
                    Term::call("if", [self.lower(condition, bindings), self.lower(value, bindings), rest])
                })
            }
            ExprKind::Let { items, body } => {
                let only_names = self.bind_items(items, bindings);
                let body = self.lower(body, bindings);
                if only_names { body } else { self.and_more(body) }
            }
            ExprKind::Unary(UnaryOp::Plus, inner) => self.lower(inner, bindings),
            ExprKind::Unary(UnaryOp::Not, inner) => Term::call("not", [self.lower(inner, bindings)]),
            ExprKind::Unary(UnaryOp::Minus, inner) => Term::call("-", [self.lower(inner, bindings)]),
            ExprKind::Chain { first, rest } => self.lower_chain(first, rest, bindings)?,
            ExprKind::Annotated { expr, annotations } => {
                let is_plain = annotations.iter().all(|it| annotation_name(it, self.globals).is_none());
                is_plain.then(|| self.lower(expr, bindings))?
            }
            _ => return None,
        })
    }

    /// `term`, under conditions that are not kept. As a constraint it implies `term`.
    fn and_more(&self, term: Term<'a>) -> Term<'a> {
        Term::call("let", [term, self.unknown()])
    }

    fn lower_chain(&self, first: &'a Expr, rest: &'a [(BinaryOp, Expr)], names: &mut Bindings<'a>) -> Option<Term<'a>> {
        let mut left = self.lower(first, names);
        let mut depth: usize = 0;
        for (op, operand) in rest {
            let right = self.lower(operand, names);
            if let BinaryOp::HalfOpenRange { open_low, open_high } = *op {
                let inwards = |end: Term<'a>, is_open: bool, step: i64| if is_open { end.plus(step) } else { end };
                let ends = [inwards(left, open_low, 1), inwards(right, open_high, -1)];
                return (rest.len() == 1).then(|| Term::call("..", ends));
            }
            let (name, swapped) = spelling(op)?;
            let right = if *op == BinaryOp::Subtract { Term::call("-", [right]) } else { right };
            match &mut left {
                Term::Call(known @ ("/\\" | "\\/" | "+"), operands) if *known == name => operands.push(right),
                _ if depth == MAX_OPERANDS => return None,
                _ => {
                    left = Term::call(name, if swapped { [right, left] } else { [left, right] });
                    depth += 1;
                }
            }
        }
        Some(left)
    }

    fn lower_list(
        &self,
        generators: &'a [Generator],
        body: &'a Expr,
        order: Order,
        bindings: &mut Bindings<'a>,
    ) -> Term<'a> {
        let mark = bindings.mark();
        let (binders, filters) = self.bind_generators(generators, order, bindings);
        let body = self.lower(body, bindings);
        bindings.restore(mark);
        Term::List(Box::new(List { binders, filters, body }))
    }

    /// `[i: body | i in S]` or `[(i, j): body | i in S, j in T]`, whose indices are just the generators'.
    fn lower_indexed(
        &self,
        generators: &'a [Generator],
        index: &'a Expr,
        body: &'a Expr,
        bindings: &mut Bindings<'a>,
    ) -> Option<Term<'a>> {
        let (binders, filters) = self.bind_generators(generators, Order::Kept, bindings);
        let places: &'a [Expr] = match &index.unparen().kind {
            ExprKind::Tuple(parts) => parts,
            _ => std::slice::from_ref(index),
        };
        let is_plain = |(place, binder): (&'a Expr, &Binder<'a>)| {
            self.lower(place, bindings) == binder.index()
                && binders.iter().all(|other| !binder.set.indices().contains(&other.id))
        };
        (filters.is_empty() && places.len() == binders.len() && places.iter().zip(&binders).all(is_plain))
            .then_some(())?;
        let name = ["array1d", "array2d", "array3d", "array4d"].get(binders.len().checked_sub(1)?)?;
        let mut arguments: Vec<Term<'a>> = binders.iter().map(|binder| binder.set.clone()).collect();
        arguments.push(Term::List(Box::new(List { binders, filters, body: self.lower(body, bindings) })));
        Some(Term::Call(name, arguments))
    }

    pub fn bind(&self, name: &'a str, term: Term<'a>, bindings: &mut Bindings<'a>) {
        bindings.names.push((name, if term.is_larger_than(MAX_COPIED) { self.unknown() } else { term }));
    }

    /// A term keeps no coercion, so fixed Booleans that this type turns into numbers are not looked into.
    pub fn bind_as(&self, name: &'a str, ty: &'a TypeInst, term: Term<'a>, bindings: &mut Bindings<'a>) {
        let is_number = matches!(self.globals.shape(ty).base, Base::Int | Base::Float);
        let is_coerced = is_number && self.holds_truths(&term) && self.is_fixed(&term);
        self.bind(name, if is_coerced { self.unknown() } else { term }, bindings);
    }

    /// Whether it is a Boolean, or an array of them.
    fn holds_truths(&self, term: &Term<'a>) -> bool {
        match term {
            Term::Bool(_) => true,
            Term::Name(name) | Term::Access(name, _) => self.declared(name).is_some_and(|it| it.base == Base::Bool),
            Term::List(list) => self.holds_truths(&list.body),
            Term::Call("[]" | "if" | "array1d" | "array2d" | "array3d", parts) => {
                parts.last().is_some_and(|last| self.holds_truths(last))
            }
            Term::Call(name, _) => {
                ["=", "!=", "<", "<=", "in", "subset", "not", "/\\", "\\/", "->", "<->", "forall", "exists"]
                    .contains(name)
            }
            _ => false,
        }
    }

    /// Binds the generators' names. The result is their indices, each over a fixed set, and the filters.
    pub fn bind_generators(
        &self,
        generators: &'a [Generator],
        order: Order,
        bindings: &mut Bindings<'a>,
    ) -> (Vec<Binder<'a>>, Vec<Term<'a>>) {
        let (mut binders, mut filters): (Vec<Binder<'a>>, Vec<Term<'a>>) = Default::default();
        for generator in generators {
            let source = self.lower(&generator.source, bindings);
            let listed = self.listed_set(&source, order).or_else(|| self.listed_tuples(&source));
            for name in &generator.names {
                if generator.is_assignment {
                    filters.extend((!self.is_total(&source)).then(|| self.unknown()));
                    self.bind(&name.text, source.clone(), bindings);
                    continue;
                }
                let list: List<'a> =
                    self.members(listed.as_ref().unwrap_or(&source), &name.text).unwrap_or_else(|| List {
                        binders: Vec::new(),
                        filters: vec![self.unknown()],
                        body: self.unknown(),
                    });
                binders.extend(list.binders);
                filters.extend(list.filters);
                self.bind(&name.text, list.body, bindings);
            }
            filters.extend(generator.filter.iter().map(|filter| self.lower(filter, bindings)));
        }
        (binders, filters)
    }

    /// Binds a `let`'s names. The result is true if its items do nothing else.
    pub fn bind_items(&self, items: &'a [LetItem], bindings: &mut Bindings<'a>) -> bool {
        let mut only_names = true;
        for item in items {
            let LetItem::Declaration(declaration) = item else {
                only_names = false;
                continue;
            };
            let value = declaration.value.as_ref().map_or(self.unknown(), |it| self.lower(it, bindings));
            only_names &= !self.confines(&declaration.ty) && self.is_total(&value);
            self.bind_as(&declaration.name.text, &declaration.ty, value, bindings);
        }
        only_names
    }

    /// Whether a type puts a constraint on the variable that is bound to it.
    fn confines(&self, ty: &'a TypeInst) -> bool {
        let shape = self.globals.shape(ty);
        shape.var && shape.domain.is_some_and(|it| !it.as_name().is_some_and(|name| self.is_enum(&Term::Name(name))))
    }

    /// Whether it has a value whatever the variables' values are.
    fn is_total(&self, term: &Term<'a>) -> bool {
        const TOTAL: &[&str] = &[
            "+", "-", "*", "=", "!=", "<", "<=", "in", "not", "/\\", "\\/", "sum", "exists", "bool2int", "array1d",
            "card",
        ];
        !term.any(&mut |part| match part {
            Term::Unknown(_) => true,
            Term::Access(_, indices) => !indices.iter().all(|index| self.is_fixed(index)),
            Term::Call(name, _) => !TOTAL.contains(name) && !self.is_fixed(part),
            _ => false,
        })
    }

    fn apply(&self, name: &'a str, arguments: Vec<Term<'a>>, bindings: &mut Bindings<'a>) -> Option<Term<'a>> {
        let overloads: Vec<&'a Function> =
            self.globals.functions(name).iter().copied().filter(|it| it.parameters.len() >= arguments.len()).collect();
        if overloads.is_empty() {
            return self.library(name, arguments);
        }
        let is_fixed = |function: &'a Function| match &function.kind {
            FunctionKind::Function { returns } => {
                let shape = self.globals.shape(returns);
                !shape.var && shape.base != Base::Inferred
            }
            kind => matches!(kind, FunctionKind::Test),
        };
        // A term keeps no declared type, by which MiniZinc picks among overloads.
        let [function] = overloads[..] else { return None };
        if is_fixed(function) {
            return Some(Term::Own(name, arguments));
        }
        let shapes = function.parameters.iter().map(|parameter| self.globals.shape(&parameter.ty));
        let fits = shapes.zip(&arguments).all(|(shape, argument)| self.fits(argument, &shape));
        // The library's function may be the closer one for any argument but a variable of the very type.
        let is_sure = |(parameter, argument): (&'a Parameter, &Term<'a>)| {
            let element = self.indexed(argument).map_or(argument.clone(), |list| list.body);
            self.element(&element).is_some() && !parameter.ty.is_generic()
        };
        if self.globals.is_overloaded(name) && !function.parameters.iter().zip(&arguments).all(is_sure) {
            return None;
        }
        if !fits || function.parameters.len() != arguments.len() || bindings.calls == MAX_CALLS {
            return None;
        }
        let mut inner = Bindings { names: Vec::new(), calls: bindings.calls + 1 };
        let mut only_names = !matches!(&function.kind, FunctionKind::Function { returns } if self.confines(returns));
        for (parameter, argument) in function.parameters.iter().zip(arguments) {
            only_names &= !self.confines(&parameter.ty) && self.is_total(&argument);
            self.bind_as(&parameter.name.as_ref()?.text, &parameter.ty, argument, &mut inner);
        }
        let body = self.lower(function.body.as_ref()?, &mut inner);
        bindings.calls = inner.calls;
        Some(if only_names { body } else { self.and_more(body) })
    }

    /// Whether the argument has just the parameter's type, so that no overload in the library is closer.
    fn fits(&self, argument: &Term<'a>, parameter: &Shape<'a>) -> bool {
        if self.is_fixed(argument) {
            let is_array = self.elements(argument).is_some() || argument.as_call().0 == "[]";
            return is_array != parameter.dimensions.is_empty()
                && (is_array || self.is_slice(argument) == (parameter.base == Base::Set));
        }
        let list = self.indexed(argument);
        let dimensions = list.as_ref().map_or(0, |list| list.binders.len());
        let element = self.element(list.as_ref().map_or(argument, |list| &list.body));
        parameter.var
            && parameter.dimensions.len() == dimensions
            && element.is_none_or(|(_, declared, _)| {
                declared.opt == parameter.opt && [declared.base, Base::Inferred].contains(&parameter.base)
            })
    }
}

/// An operator's name in a [`Term`], and whether its operands change places.
fn spelling(op: &BinaryOp) -> Option<(&'static str, bool)> {
    let name: &'static str = match op {
        BinaryOp::Equivalent => "<->",
        BinaryOp::Implies | BinaryOp::ImpliedBy => "->",
        BinaryOp::Or => "\\/",
        BinaryOp::And => "/\\",
        BinaryOp::Less | BinaryOp::Greater => "<",
        BinaryOp::LessEqual | BinaryOp::GreaterEqual => "<=",
        BinaryOp::Equal => "=",
        BinaryOp::NotEqual => "!=",
        BinaryOp::In => "in",
        BinaryOp::Subset | BinaryOp::Superset => "subset",
        BinaryOp::Union => "union",
        BinaryOp::Diff => "diff",
        BinaryOp::Range => "..",
        BinaryOp::Add | BinaryOp::Subtract => "+",
        BinaryOp::Multiply => "*",
        BinaryOp::Divide => "/",
        BinaryOp::Div => "div",
        BinaryOp::Mod => "mod",
        BinaryOp::Power => "pow",
        _ => return None,
    };
    Some((name, matches!(op, BinaryOp::ImpliedBy | BinaryOp::Greater | BinaryOp::GreaterEqual | BinaryOp::Superset)))
}
