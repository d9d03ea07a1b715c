//! Names bound inside an expression, and whether an expression is a variable.

use rustc_hash::FxHashMap;

use super::floats::Floats;
use super::pitfalls::REFLECTION;
use super::shape::MAX_HOPS;
use super::{Base, Global, Globals, Shape};
use crate::language::source::Span;
use crate::language::syntax::ast::{
    BinaryOp, Declaration, Expr, ExprKind, FunctionKind, Generator, LetItem, Parameter,
};
use crate::rewrite::load::LibraryFunction;

/// With [`REFLECTION`], the library functions whose result is fixed whatever their arguments are.
const ALWAYS_FIXED: &[&str] = &["length", "show", "enum_of", "index_sets_agree"];

#[derive(Clone, Debug)]
struct Local<'a> {
    var: bool,
    shape: Option<Shape<'a>>,
    /// The set that a generator takes it from, if that uses no local name.
    range: Option<&'a Expr>,
    /// What it takes its values from, where it has no declared type.
    from: Untyped,
}

/// What may be among the values of a name with no declared type.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Untyped {
    pub floats: Floats,
    pub absent: bool,
}

/// The global names, and the local ones at one point of an expression.
#[derive(Clone, Debug)]
pub struct Scope<'g, 'a> {
    pub globals: &'g Globals<'a>,
    locals: FxHashMap<&'a str, Vec<Local<'a>>>,
    bound: Vec<&'a str>,
    /// How many more `any` declarations may be followed to their right-hand sides.
    hops: usize,
    /// The variables that are read as having one of their values.
    pub(super) settled: Vec<Span>,
}

impl<'g, 'a> Scope<'g, 'a> {
    pub fn new(globals: &'g Globals<'a>) -> Self {
        Scope { globals, locals: FxHashMap::default(), bound: Vec::new(), hops: MAX_HOPS, settled: Vec::new() }
    }

    /// A point to [`Scope::restore`], which unbinds all that was bound since.
    pub fn mark(&self) -> usize {
        self.bound.len()
    }

    pub fn restore(&mut self, mark: usize) {
        for name in self.bound.drain(mark..) {
            self.locals.get_mut(name).and_then(Vec::pop);
        }
    }

    fn bind(&mut self, name: &'a str, local: Local<'a>) {
        self.locals.entry(name).or_default().push(local);
        self.bound.push(name);
    }

    pub fn bind_index(&mut self, name: &'a str) {
        self.bind(name, Local { var: false, shape: None, range: None, from: Untyped::default() });
    }

    pub fn bind_declaration(&mut self, declaration: &'a Declaration) {
        let shape = self.globals.shape(&declaration.ty);
        let local: Local<'a> = match &declaration.value {
            Some(value) if shape.base == Base::Inferred => {
                Local { var: self.is_var(value), shape: self.shape(value), range: None, from: self.values_of(value) }
            }
            _ => self.declared_as(shape),
        };
        self.bind(&declaration.name.text, local);
    }

    fn declared_as(&self, mut shape: Shape<'a>) -> Local<'a> {
        if shape.base == Base::Int && shape.domain.is_some_and(|domain| self.is_float(domain)) {
            shape.base = Base::Float;
        }
        let is_index = !shape.var && !shape.opt && shape.base == Base::Int && shape.dimensions.is_empty();
        let range = shape.domain.filter(|domain| is_index && self.is_closed(domain));
        Local { var: shape.var, shape: Some(shape), range, from: Untyped::default() }
    }

    fn values_of(&mut self, source: &'a Expr) -> Untyped {
        // Generators nest, and a closer look at each level would take time exponential in their depth.
        let mut absent = false;
        source.walk(&mut |part| absent |= self.names_absent(part));
        Untyped { floats: self.floats(source), absent }
    }

    pub(super) fn untyped(&self, name: &str) -> Untyped {
        self.local(name).map_or_else(Untyped::default, |local| local.from)
    }

    pub fn bind_parameter(&mut self, parameter: &'a Parameter) {
        let shape = self.globals.shape(&parameter.ty);
        let var = shape.var || self.globals.sources.text(parameter.ty.span).contains("any ");
        if let Some(name) = &parameter.name {
            self.bind(&name.text, Local { var, ..self.declared_as(shape) });
        }
    }

    /// Binds a generator's names. The result is false if a variable decides which elements it yields.
    pub fn bind_generator(&mut self, generator: &'a Generator) -> bool {
        let shape = self.shape(&generator.source);
        let (var, over_array) = match (&shape, &generator.source.unparen().kind) {
            (Some(shape), _) => (self.is_var(&generator.source), !shape.dimensions.is_empty()),
            // One pass for both answers, since sources nest.
            (_, ExprKind::Comprehension(list)) => {
                let mark = self.mark();
                let fixed = list.generators.iter().all(|generator| self.bind_generator(generator));
                let var = !fixed || self.is_var(&list.body);
                self.restore(mark);
                (var, fixed && !list.is_set)
            }
            (_, kind) => (self.is_var(&generator.source), matches!(kind, ExprKind::Array { .. })),
        };
        let shape: Option<Shape<'a>> = match shape {
            Some(shape) if generator.is_assignment => Some(shape),
            Some(mut shape) if over_array => {
                shape.dimensions.clear();
                Some(shape)
            }
            _ => None,
        };
        let is_range = !generator.is_assignment
            && !matches!(generator.source.unparen().kind, ExprKind::Comprehension(_))
            && self.is_set(&generator.source)
            && self.is_closed(&generator.source);
        let from = if shape.is_none() && !is_range { self.values_of(&generator.source) } else { Untyped::default() };
        for name in &generator.names {
            let range = is_range.then_some(&generator.source);
            self.bind(&name.text, Local { var, shape: shape.clone(), range, from });
        }
        (!var || over_array || generator.is_assignment) && !generator.filter.iter().any(|filter| self.is_var(filter))
    }

    pub(super) fn are_fixed(&mut self, generators: &'a [Generator]) -> bool {
        let mark = self.mark();
        let fixed = generators.iter().all(|generator| self.bind_generator(generator));
        self.restore(mark);
        fixed
    }

    fn local(&self, name: &str) -> Option<&Local<'a>> {
        self.locals.get(name)?.last()
    }

    pub fn is_local(&self, name: &str) -> bool {
        self.local(name).is_some()
    }

    /// Whether `expr` means the same at the top level.
    pub fn is_closed(&self, expr: &Expr) -> bool {
        super::free_names(expr).iter().all(|(name, _)| !self.is_local(name))
    }

    /// Whether it names a variable, even if only to ask for its bounds.
    pub fn names_variable(&self, expr: &Expr) -> bool {
        super::free_names(expr).iter().any(|(name, _)| self.name_is_var(name))
    }

    pub(super) fn range_of(&self, name: &str) -> Option<&'a Expr> {
        self.local(name)?.range
    }

    /// The top-level name that `expr` is, unless a local one hides it.
    pub fn global_name(&self, expr: &'a Expr) -> Option<&'a str> {
        expr.as_name().filter(|name| !self.is_local(name))
    }

    /// `x[i, j]` or a plain `x`, for a top-level `x`.
    pub fn global_access(&self, expr: &'a Expr) -> Option<(&'a str, &'a [Expr])> {
        match &expr.unparen().kind {
            ExprKind::Access { array, indices } => Some((self.global_name(array)?, indices)),
            _ => Some((self.global_name(expr)?, &[])),
        }
    }

    /// The declared shape of a name, or of an element, slice or field of one.
    pub fn shape(&self, expr: &'a Expr) -> Option<Shape<'a>> {
        let mut shape = self.declared_shape(expr)?;
        shape.var &= !self.settled.contains(&expr.unparen().span);
        Some(shape)
    }

    fn declared_shape(&self, expr: &'a Expr) -> Option<Shape<'a>> {
        match &expr.unparen().kind {
            ExprKind::Name(name) => match self.local(name) {
                Some(local) => local.shape.clone(),
                None => Some(self.globals.shape(&self.globals.declaration(name)?.ty)),
            },
            ExprKind::Access { array, indices } => {
                let mut shape = self.shape(array)?;
                shape.dimensions = indices.iter().filter(|index| self.is_set(index)).map(|_| None).collect();
                Some(shape)
            }
            ExprKind::Field { base, field } => self.globals.field(&self.shape(base)?, field),
            _ => None,
        }
    }

    /// Whether `expr` is surely a set. As an index, it makes a slice.
    pub fn is_set(&self, expr: &'a Expr) -> bool {
        match &expr.unparen().kind {
            ExprKind::Set(_) | ExprKind::OpenRange { .. } => true,
            ExprKind::Comprehension(list) => list.is_set,
            ExprKind::Chain { rest, .. } => rest.iter().all(|(op, _)| {
                use BinaryOp::{Diff, HalfOpenRange, Intersect, Range, Symdiff, Union};
                matches!(op, Range | HalfOpenRange { .. } | Union | Diff | Symdiff | Intersect)
            }),
            ExprKind::Call { name, .. } => name.text.starts_with("index_set") || &*name.text == "dom",
            _ if matches!(self.global_name(expr).and_then(|name| self.globals.get(name)), Some(Global::Enum(_))) => {
                true
            }
            _ => self.shape(expr).is_some_and(|shape| shape.base == Base::Set && shape.dimensions.is_empty()),
        }
    }

    /// Whether the value of `expr` may depend on a decision variable.
    pub fn is_var(&mut self, expr: &'a Expr) -> bool {
        match &expr.kind {
            _ if self.settled.contains(&expr.span) => false,
            ExprKind::Anonymous => true,
            // The library has `~=` and `~!=` for variables only.
            ExprKind::Chain { rest, .. } if matches!(&rest[0].0, BinaryOp::Weak(op) if op.is_comparison()) => true,
            ExprKind::Name(name) => self.name_is_var(name),
            ExprKind::Annotated { expr, .. } => self.is_var(expr),
            ExprKind::Field { base, .. } => match self.shape(expr) {
                Some(shape) => shape.var || self.is_selected_by_var(base),
                None => self.is_var(base),
            },
            ExprKind::Call { name, arguments } => self
                .call_is_var(&name.text, arguments.len())
                .unwrap_or_else(|| arguments.iter().any(|argument| self.is_var(&argument.value))),
            ExprKind::GeneratorCall { name, generators, body } => {
                self.call_is_var(&name.text, 1).unwrap_or_else(|| self.list_is_var(generators, body))
            }
            ExprKind::Comprehension(list) => self.list_is_var(&list.generators, &list.body),
            ExprKind::Let { items, body } => {
                let mark = self.mark();
                let mut var = false;
                for item in items {
                    match item {
                        LetItem::Declaration(declaration) => {
                            self.bind_declaration(declaration);
                            var |= self.name_is_var(&declaration.name.text);
                        }
                        LetItem::Constraint(constraint) => var |= self.is_var(&constraint.expr),
                    }
                }
                var = var || self.is_var(body);
                self.restore(mark);
                var
            }
            _ => {
                let mut var = false;
                expr.for_each_child(&mut |child| var = var || self.is_var(child));
                var
            }
        }
    }

    /// Whether a variable index picks the array element that `expr` is, or is a field of.
    pub fn is_selected_by_var(&mut self, expr: &'a Expr) -> bool {
        match &expr.unparen().kind {
            ExprKind::Access { array, indices } => {
                indices.iter().any(|index| self.is_var(index)) || self.is_selected_by_var(array)
            }
            ExprKind::Field { base, .. } => self.is_selected_by_var(base),
            _ => false,
        }
    }

    pub fn name_is_var(&self, name: &str) -> bool {
        if let Some(local) = self.local(name) {
            return local.var;
        }
        let Some(declaration) = self.globals.declaration(name) else { return false };
        let shape = self.globals.shape(&declaration.ty);
        match self.globals.value(name) {
            Some(value) if shape.base == Base::Inferred && !shape.var => {
                self.hops == 0 || Scope { hops: self.hops / 2, ..Scope::new(self.globals) }.is_var(value)
            }
            _ => shape.var,
        }
    }

    /// The answer if the function's name settles it; otherwise its arguments do.
    fn call_is_var(&self, name: &str, arguments: usize) -> Option<bool> {
        let overloads: Vec<_> = self.globals.overloads(name, arguments).collect();
        if overloads.is_empty() {
            let is_fixed = REFLECTION.contains(&name) || ALWAYS_FIXED.contains(&name) || name.starts_with("index_set");
            return if is_fixed {
                Some(false)
            } else {
                LibraryFunction::is_always_var(name, arguments).then_some(true)
            };
        }
        let returns_var = |kind: &FunctionKind| match kind {
            FunctionKind::Predicate => true,
            FunctionKind::Function { returns } => {
                self.globals.shape(returns).var || self.globals.sources.text(returns.span).contains("any ")
            }
            FunctionKind::Test | FunctionKind::Annotation => false,
        };
        let variable = overloads.iter().filter(|function| returns_var(&function.kind)).count();
        let is_fixed = variable == 0 && !self.globals.may_be_library(name, arguments);
        (is_fixed || variable == overloads.len()).then_some(!is_fixed)
    }

    fn list_is_var(&mut self, generators: &'a [Generator], body: &'a Expr) -> bool {
        let mark = self.mark();
        let var = !generators.iter().all(|generator| self.bind_generator(generator)) || self.is_var(body);
        self.restore(mark);
        var
    }
}
