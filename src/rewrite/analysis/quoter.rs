//! The user's expressions as generated code, which may stand somewhere else than they do.
//!
//! Code that moves gets new binders for the local names around it, so it captures nothing where it lands.

use std::cell::Cell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::linear::{Bounds, System, Term};
use super::{Base, Element, Frame, Globals, Holder, Index, Scope, Shape, bound_names, free_names};
use crate::language::source::Span;
use crate::language::syntax::ast::{
    Declaration, Expr, ExprKind, Function, FunctionKind, Generator, Parameter, TypeInst, TypeKind,
};
use crate::rewrite::code::{self, Binder, Code, Local, Quote, Scalar, Sort, Type};

/// What a local name stands for.
#[derive(Clone, Debug)]
pub(super) struct Binding<'a> {
    /// `None` if it keeps its name, because the code stays where it is.
    pub code: Option<Code>,
    pub meaning: Meaning<'a>,
    /// The size of the expression that stands in its place, if it is no mere name.
    pub size: usize,
}

#[derive(Clone, Debug)]
pub(super) enum Meaning<'a> {
    Index(Index<'a>),
    Variable(Element<'a>, Bounds<'a>),
    Term(Rc<Term<'a>>),
    /// Where it is false, and where it is true.
    Truth(Rc<[System<'a>; 2]>),
}

/// The names at one point of the model.
pub struct Quoter<'a> {
    pub scope: Scope<'a, 'a>,
    pub(super) names: Vec<(&'a str, Binding<'a>)>,
    pub(super) is_sure: bool,
    /// What stands in place of each of the scope's settled variables.
    values: Vec<Code>,
    /// The size of all that has been put in place of names.
    pub(super) spent: Cell<usize>,
}

#[derive(Clone, Copy)]
pub struct Mark(usize, usize, usize, bool);

/// The loops, conditions and declarations around a constraint, written again.
#[derive(Default)]
pub struct Loops<'a> {
    steps: Vec<Step>,
    /// The predicate that they stand in, and new names for its parameters.
    pub predicate: Option<(&'a Function, Vec<(Type, Binder)>)>,
}

enum Step {
    Generators(Vec<code::Generator>),
    When(Code),
    Let(Type, Binder, Code),
}

impl Loops<'_> {
    /// `body` as a top-level constraint, or as the body of the predicate.
    pub fn around(&self, body: Code) -> Code {
        self.steps.iter().rev().fold(body, |body, step| match step {
            Step::Generators(generators) => code::forall(generators.clone(), body),
            Step::When(condition) => code::when(condition.clone(), body),
            Step::Let(ty, name, value) => {
                code::with(vec![Local::Declaration(ty.clone(), name.clone(), Some(value.clone()))], body)
            }
        })
    }

    /// As the generators of one comprehension at the top level.
    pub fn generators(&self) -> Option<Vec<code::Generator>> {
        let each = self.steps.iter().flat_map(|step| match step {
            Step::Generators(generators) => generators.clone(),
            Step::When(condition) => vec![code::Generator::Where(condition.clone())],
            Step::Let(_, name, value) => vec![code::Generator::Is(name.clone(), value.clone())],
        });
        self.predicate.is_none().then(|| each.collect())
    }
}

impl Shape<'_> {
    pub fn sort(&self) -> Option<Sort> {
        let scalar = match self.base {
            Base::Bool | Base::Int => Scalar::Int,
            Base::Float => Scalar::Float,
            Base::Set => Scalar::Set,
            Base::Inferred | Base::Other => return None,
        };
        Some(Sort { dimensions: self.dimensions.len() as u8, scalar, is_var: self.var, is_opt: self.opt })
    }
}

impl<'a> Quoter<'a> {
    /// At the top level.
    pub fn new(globals: &'a Globals<'a>) -> Self {
        Quoter { scope: Scope::new(globals), names: Vec::new(), is_sure: true, values: Vec::new(), spent: Cell::new(0) }
    }

    /// For code that stays under these frames.
    pub fn in_place(globals: &'a Globals<'a>, frames: &[Frame<'a>]) -> Self {
        let mut quoter = Quoter::new(globals);
        for frame in frames {
            match frame {
                Frame::Generator(generator) => _ = quoter.bind_generator(generator, &mut |_| None),
                Frame::Condition(..) => quoter.is_sure = false,
                Frame::Let(declaration) => quoter.bind_declaration(declaration, None),
                Frame::Function(function) => function.parameters.iter().for_each(|it| quoter.bind_parameter(it, None)),
            }
        }
        quoter
    }

    /// For code that moves to the top level, under a copy of these frames. There is none of a local variable,
    /// of a random number, or of a function that is no predicate.
    pub fn hoisted(globals: &'a Globals<'a>, frames: &[Frame<'a>]) -> Option<(Self, Loops<'a>)> {
        let (mut quoter, mut steps, mut predicate) = (Quoter::new(globals), Vec::new(), None);
        for frame in frames {
            match (*frame, steps.last_mut()) {
                (Frame::Generator(generator), last) => {
                    let generators = quoter.enter(std::slice::from_ref(generator))?;
                    match last {
                        Some(Step::Generators(before)) => before.extend(generators),
                        _ => steps.push(Step::Generators(generators)),
                    }
                }
                (Frame::Condition(condition, holds), _) if !quoter.scope.is_var(condition) => {
                    quoter.is_sure = false;
                    steps.push(Step::When(if holds { quoter.quote(condition) } else { !quoter.quote(condition) }));
                }
                (Frame::Let(declaration), _) => {
                    let Local::Declaration(ty, name, Some(value)) = quoter.declare(declaration) else { return None };
                    (!quoter.scope.name_is_var(&declaration.name.text))
                        .then(|| steps.push(Step::Let(ty, name, value)))?;
                }
                (Frame::Function(function), _) if matches!(function.kind, FunctionKind::Predicate) => {
                    let mut parameters = Vec::new();
                    for parameter in &function.parameters {
                        let binder = Binder::new(&parameter.name.as_ref()?.text);
                        parameters.push((quoter.quote_type(&parameter.ty), binder.clone()));
                        quoter.bind_parameter(parameter, Some(binder.code()));
                    }
                    predicate = Some((function, parameters));
                }
                _ => return None,
            }
            if frame.parts().into_iter().any(|expr| quoter.scope.is_random(expr)) {
                return None;
            }
        }
        Some((quoter, Loops { steps, predicate }))
    }

    pub fn globals(&self) -> &'a Globals<'a> {
        self.scope.globals
    }

    /// Whether no condition on the data leads here.
    pub fn is_sure(&self) -> bool {
        self.is_sure
    }

    pub fn mark(&self) -> Mark {
        Mark(self.scope.mark(), self.names.len(), self.values.len(), self.is_sure)
    }

    pub fn restore(&mut self, Mark(scope, names, values, is_sure): Mark) {
        self.scope.restore(scope);
        self.names.truncate(names);
        self.values.truncate(values);
        self.scope.settled.truncate(values);
        self.is_sure = is_sure;
    }

    pub(super) fn binding(&self, expr: &Expr) -> Option<&Binding<'a>> {
        self.named(expr.as_name()?)
    }

    fn named(&self, name: &str) -> Option<&Binding<'a>> {
        self.names.iter().rfind(|(known, _)| *known == name).map(|(_, binding)| binding)
    }

    pub(super) fn name(&mut self, name: &'a str, code: Option<Code>, meaning: Meaning<'a>) {
        self.names.push((name, Binding { code, meaning, size: 0 }));
    }

    /// Has a parameter stand for the variable at these places.
    pub(super) fn settle(&mut self, places: &[Span], value: &Code) {
        self.scope.settled.extend(places);
        self.values.resize(self.scope.settled.len(), value.clone());
    }

    /// Has `code` stand for an index name of a type.
    pub fn bind_index(&mut self, name: &'a str, code: Code) {
        self.scope.bind_index(name);
        self.name(name, Some(code), Meaning::Index(Index::Unknown));
    }

    /// Binds generators to new names. There are none if a variable decides what they yield.
    pub fn enter(&mut self, generators: &'a [Generator]) -> Option<Vec<code::Generator>> {
        let mut all = Vec::new();
        for generator in generators {
            let (made, is_fixed) = self.enter_one(generator);
            all.extend(is_fixed.then_some(made)?);
        }
        Some(all)
    }

    /// Binds a generator to new names, and tells whether the data alone decide what it yields.
    pub(super) fn enter_one(&mut self, generator: &'a Generator) -> (Vec<code::Generator>, bool) {
        let (mut made, source) = (Vec::new(), self.quote(&generator.source));
        let is_fixed = self.bind_generator(generator, &mut |name| {
            let binder = Binder::new(name);
            let kind = if generator.is_assignment { code::Generator::Is } else { code::Generator::In };
            made.push(kind(binder.clone(), source.clone()));
            Some(binder.code())
        });
        made.extend(generator.filter.iter().map(|filter| code::Generator::Where(self.quote(filter))));
        (made, is_fixed)
    }

    /// Binds generators that keep their names.
    pub fn enter_in_place(&mut self, generators: &'a [Generator]) -> bool {
        // Each is bound, also after one that a variable decides.
        generators.iter().filter(|it| !self.bind_generator(it, &mut |_| None)).count() == 0
    }

    fn bind_generator(&mut self, generator: &'a Generator, rename: &mut dyn FnMut(&str) -> Option<Code>) -> bool {
        let (source, globals) = (&generator.source, self.globals());
        let is_set = !generator.is_assignment && self.scope.is_set(source) && self.scope.is_closed(source);
        let shared = match self.scope.shape(source).is_some_and(|shape| shape.var) {
            true => Meaning::Variable(self.element(source), self.bounds(source)),
            false => Meaning::Index(if generator.is_assignment { self.index(source) } else { Index::Unknown }),
        };
        let is_fixed = self.scope.bind_generator(generator);
        for name in &generator.names {
            let set = globals.sources.text(source.span);
            let each = || Meaning::Index(Index::Each { name: name.span, set, known: globals.int_set(source) });
            self.name(&name.text, rename(&name.text), if is_set { each() } else { shared.clone() });
        }
        self.is_sure &= generator.filter.is_none();
        is_fixed
    }

    /// Binds a declaration to a new name.
    pub(super) fn declare(&mut self, declaration: &'a Declaration) -> Local {
        let (ty, binder) = (self.quote_type(&declaration.ty), Binder::new(&declaration.name.text));
        let value = declaration.value.as_ref().map(|value| self.quote(value));
        self.bind_declaration(declaration, Some(binder.code()));
        Local::Declaration(ty, binder, value)
    }

    fn bind_declaration(&mut self, declaration: &'a Declaration, code: Option<Code>) {
        let (name, shape) = (&*declaration.name.text, self.globals().shape(&declaration.ty));
        let meaning = match &declaration.value {
            Some(value) if !self.scope.is_var(value) && !shape.var => Meaning::Index(self.index(value)),
            Some(value) if self.scope.shape(value).is_some() => {
                Meaning::Variable(self.element(value), self.bounds(value))
            }
            _ => Meaning::Variable(self.other(name, false), self.declared_bounds(&shape)),
        };
        self.scope.bind_declaration(declaration);
        self.name(name, code, meaning);
    }

    fn bind_parameter(&mut self, parameter: &'a Parameter, code: Option<Code>) {
        self.scope.bind_parameter(parameter);
        let Some(name) = &parameter.name else { return };
        let indices = vec![Index::All; self.globals().shape(&parameter.ty).dimensions.len()];
        let element = Element { holder: Holder::Parameter(&name.text, name.span), indices, is_sure: true };
        let meaning = match self.scope.name_is_var(&name.text) {
            true => Meaning::Variable(element, Bounds::Open),
            false => Meaning::Index(Index::Parameter(name.span)),
        };
        self.name(&name.text, code, meaning);
    }

    pub fn quote(&self, expr: &'a Expr) -> Code {
        let expr = expr.unparen();
        let sort = match self.scope.shape(expr) {
            Some(shape) => shape.sort(),
            None if self.scope.is_set(expr) => Some(Sort::SET),
            None => expr.as_name().and_then(|name| self.scope.range_of(name)).map(|_| Sort::INT),
        };
        match self.globals().impure_sets.iter().find(|set| set.expr.span == expr.span).and_then(|it| it.name.clone()) {
            Some(name) => code::global(name).of_sort(sort),
            None => self.filled(Quote::of(expr, self.globals().sources), &[expr]).of_sort(sort),
        }
    }

    /// A value, a set or an array as plain integers.
    pub fn number(&self, expr: &'a Expr) -> Code {
        self.quote(expr).number(self.scope.is_enum(expr))
    }

    /// `code` as an argument of a call, under a local name if one of its `parts` may be undefined. MiniZinc would
    /// remember the call as undefined, and take that for a later call on 0.
    pub fn argument(&mut self, code: Code, parts: &[&'a Expr], locals: &mut Vec<Local>) -> Code {
        if parts.iter().all(|part| self.scope.is_total(part)) {
            return code;
        }
        let (name, sort) = (Binder::new("argument"), code.sort());
        // MiniZinc fails an assertion on a local that is a partial `if` on variables, but not on a list of one.
        let mut has_if = false;
        parts.iter().for_each(|part| part.walk(&mut |it| has_if |= matches!(it.kind, ExprKind::If { .. })));
        let value = if has_if { code::array([code]).at([code::int(1)]) } else { code };
        locals.push(Local::Declaration(Type::any(), name.clone(), Some(value)));
        name.code().of_sort(sort)
    }

    /// The part of an array in which the indices at these positions vary.
    pub fn slice(&self, array: &'a Expr, indices: &'a [Expr], free: &[usize]) -> Code {
        let part = |(at, it)| if free.contains(&at) { code::literal("..") } else { self.quote(it) };
        self.quote(array).at(indices.iter().enumerate().filter(|_| indices.len() > free.len()).map(part))
    }

    pub(super) fn quote_type(&self, ty: &'a TypeInst) -> Type {
        let mut parts = Vec::new();
        ty.for_each_expr(&mut |part| parts.push(part));
        match &ty.kind {
            TypeKind::Domain(domain) if !ty.opt => Type { is_var: ty.var, ..Type::par(self.quote(domain)) },
            _ => Type::par(self.filled(Quote::span(ty.span, self.globals().sources), &parts)),
        }
    }

    /// The type for a local name that takes a parameter's place. Only a parameter can be generic.
    pub(super) fn local_type(&self, ty: &'a TypeInst) -> Type {
        if ty.is_generic() { Type::any() } else { self.quote_type(ty) }
    }

    fn filled(&self, quote: Quote, parts: &[&'a Expr]) -> Code {
        if self.names.is_empty() && self.values.is_empty() {
            return quote.code();
        }
        let free: Vec<(&str, Span)> = parts.iter().flat_map(|part| free_names(part)).collect();
        let (mut holes, mut size) = (Vec::new(), 0);
        for (name, span) in &free {
            if let Some(Binding { code: Some(code), size: own, .. }) = self.named(name) {
                holes.push((*span, code.clone()));
                size += own;
            }
        }
        self.spent.set(self.spent.get().saturating_add(size));
        // What stands in a hole must not be captured by a name that the quoted text binds.
        let mut binders: FxHashMap<&str, Binder> = FxHashMap::default();
        let mut ordered = Vec::new();
        for name in parts.iter().filter(|_| size > 0).flat_map(|part| bound_names(part)) {
            let binder = binders.entry(&name.text).or_insert_with(|| {
                ordered.push(Binder::new(&name.text));
                ordered[ordered.len() - 1].clone()
            });
            holes.push((name.span, binder.code()));
        }
        let free: FxHashSet<Span> = free.into_iter().map(|(_, span)| span).filter(|_| !binders.is_empty()).collect();
        for part in parts.iter().filter(|_| !binders.is_empty()) {
            part.walk(&mut |inner| match &inner.kind {
                ExprKind::Name(name) if !free.contains(&inner.span) => {
                    holes.extend(binders.get(&**name).map(|binder| (inner.span, binder.code())));
                }
                _ => {}
            });
        }
        for (place, value) in self.scope.settled.iter().zip(&self.values) {
            if parts.iter().any(|part| part.span.contains(*place)) {
                holes.retain(|(hole, _)| !place.contains(*hole));
                holes.push((*place, value.clone()));
            }
        }
        quote.filled(holes, ordered)
    }

    /// The elements that a variable, an access or a slice stands for.
    pub fn element(&self, expr: &'a Expr) -> Element<'a> {
        let expr = expr.unparen();
        let found = match (&expr.kind, self.binding(expr).map(|binding| &binding.meaning)) {
            (_, Some(Meaning::Variable(element, _))) => element.clone(),
            (_, Some(Meaning::Term(term))) if matches!(**term, Term::Variable(_)) => term.leaves()[0].element.clone(),
            (ExprKind::Name(name), None) => {
                Element::whole(name, self.scope.shape(expr).map_or(0, |shape| shape.dimensions.len()))
            }
            (ExprKind::Access { array, indices }, _) => self.element(array).at(indices.iter().map(|it| self.index(it))),
            _ => self.other(self.globals().sources.text(expr.span), self.scope.is_closed(expr)),
        };
        Element { is_sure: found.is_sure && self.is_sure, ..found }
    }

    fn other(&self, text: &'a str, is_closed: bool) -> Element<'a> {
        let indices = if is_closed { Vec::new() } else { vec![Index::Unknown] };
        Element { holder: Holder::Other(text), indices, is_sure: self.is_sure }
    }

    pub fn index(&self, expr: &'a Expr) -> Index<'a> {
        match self.binding(expr).map(|binding| &binding.meaning) {
            Some(Meaning::Index(index)) => index.clone(),
            _ if matches!(expr.kind, ExprKind::OpenRange { low: None, high: None }) => Index::All,
            _ if !self.scope.is_closed(expr) || self.scope.is_set(expr) => Index::Unknown,
            _ if Scope::new(self.globals()).is_var(expr) => Index::Unknown,
            _ => self.globals().int(expr).map_or(Index::Fixed(self.globals().sources.text(expr.span)), Index::Value),
        }
    }

    /// What the declaration of a variable, or of its array, says of its bounds.
    pub fn bounds(&self, expr: &'a Expr) -> Bounds<'a> {
        match (&expr.unparen().kind, self.binding(expr).map(|binding| &binding.meaning)) {
            (_, Some(Meaning::Variable(_, bounds))) => *bounds,
            (_, Some(Meaning::Term(term))) if matches!(**term, Term::Variable(_)) => term.leaves()[0].bounds,
            (ExprKind::Access { array, .. }, _) => self.bounds(array),
            (ExprKind::Name(_), None) => {
                self.scope.shape(expr).map_or(Bounds::Open, |it| Bounds::of(&it, self.globals()))
            }
            _ => Bounds::Open,
        }
    }

    fn declared_bounds(&self, shape: &Shape<'a>) -> Bounds<'a> {
        let is_closed = shape.domain.is_none_or(|domain| self.scope.is_closed(domain));
        if is_closed { Bounds::of(shape, self.globals()) } else { Bounds::Open }
    }
}
