//! Gives a value to a parameter or a local name, with that name's type.

use std::rc::Rc;

use super::calls::Step;
use super::{CONFINES, Read, Reader, index_set, obstacle};
use crate::language::syntax::ast::{Expr, ExprKind, TypeInst};
use crate::rewrite::analysis::quoter::{Binding, Meaning};
use crate::rewrite::analysis::{Base, Floats, Shape};
use crate::rewrite::code::{self, Binder, Code, Local};

pub(super) struct Argument<'a> {
    value: &'a Expr,
    binding: Binding<'a>,
    /// Whether it is a name or a literal, which can stand wherever the parameter does.
    is_name: bool,
    /// Whether it has the parameter's type and lies in its range.
    is_exact: bool,
}

impl<'a> Reader<'_, 'a> {
    /// Reads the value for a declaration or a parameter, where it is written.
    pub(super) fn argument(&mut self, ty: &'a TypeInst, value: &'a Expr) -> Read<Argument<'a>> {
        let (shape, before) = (self.quoter.globals().shape(ty), self.quoter.spent.get());
        let is_name = value.as_name().is_some() || matches!(value.kind, ExprKind::Int | ExprKind::Float);
        let is_array =
            !shape.dimensions.is_empty() || self.scope().shape(value).is_some_and(|it| !it.dimensions.is_empty());
        let is_var = self.scope().is_var(value);
        self.whole.push(value.span);
        let is_number = matches!(shape.base, Base::Int | Base::Float | Base::Inferred);
        let meaning = match () {
            _ if is_var && is_array => {
                if !is_name {
                    self.list(value)?;
                }
                Meaning::Variable(self.quoter.element(value), self.quoter.bounds(value))
            }
            _ if is_array || !is_var && !shape.var => Meaning::Index(self.quoter.index(value)),
            _ if shape.base == Base::Bool || shape.base == Base::Inferred && self.scope().is_boolean(value) => {
                Meaning::Truth(Rc::new([self.system(value, false)?, self.system(value, true)?]))
            }
            _ if is_number => {
                let term = self.term(value)?;
                if term.is_partial() {
                    return obstacle(value, CONFINES);
                }
                Meaning::Term(Rc::new(term))
            }
            _ => return obstacle(value, "this is no plain number"),
        };
        let range = value.as_name().and_then(|name| self.quoter.scope.range_of(name));
        let text = |expr: &Expr| self.quoter.globals().sources.text(expr.span);
        let is_in_domain = shape.domain.is_none_or(|domain| range.is_some_and(|it| text(it) == text(domain)));
        let needs_coercion = self.needs_coercion(value, &shape);
        let code = self.quoter.quote(value);
        let size = self.quoter.spent.get() - before + 1;
        let is_exact = is_in_domain && !needs_coercion;
        Ok(Argument { value, binding: Binding { code: Some(code), meaning, size }, is_name, is_exact })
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
            Base::Float => self.scope().floats(value) == Floats::Yes,
            _ if shape.domain.is_none() && self.scope().is_enum(value) => false,
            base => given.map_or(base == Base::Bool || !self.scope().is_boolean(value), |it| it.base == base),
        };
        !(keeps_indices && keeps_values)
    }

    /// An array with the enums of this shape as its indices. A call converts integers to them, and a `let` does not.
    pub(super) fn indexed(&self, array: Code, shape: &Shape<'a>) -> Code {
        let (sets, globals) = (&shape.dimensions, self.quoter.globals());
        if sets.iter().flatten().all(|set| globals.enum_of(set).is_none()) {
            return array;
        }
        let set = |(at, set): (usize, &Option<&'a Expr>)| {
            set.map_or_else(|| index_set(array.clone(), at, sets.len()), |it| self.quoter.quote(it))
        };
        code::call(format!("array{}d", sets.len()), sets.iter().enumerate().map(set).chain([array.clone()]))
    }

    /// Gives the value a name, where that name's type is written.
    pub(super) fn receive(
        &mut self,
        name: &str,
        ty: &'a TypeInst,
        argument: Argument<'a>,
        steps: &mut Vec<Step<'a>>,
    ) -> Read<Binding<'a>> {
        let Argument { value, mut binding, is_name, is_exact } = argument;
        let (shape, code) = (self.quoter.globals().shape(ty), binding.code.clone().unwrap_or(code::int(0)));
        match (&binding.meaning, shape.domain) {
            (Meaning::Term(term), Some(domain)) => {
                steps.push(Step::Require(self.membership(domain, (**term).clone(), domain, true)?));
            }
            (Meaning::Term(_) | Meaning::Truth(_), _) => {}
            (Meaning::Variable(..), Some(domain)) if self.quoter.globals().enum_of(domain).is_none() => {
                return obstacle(value, "its elements are confined to a declared range");
            }
            _ if is_name && is_exact => {}
            (_, Some(_)) if ty.is_generic() => return obstacle(value, "its elements are confined to a declared range"),
            _ => {
                let binder = Binder::new(name);
                let local =
                    Local::Declaration(self.quoter.local_type(ty), binder.clone(), Some(self.indexed(code, &shape)));
                steps.push(Step::Declare(local));
                (binding.code, binding.size) = (Some(binder.code()), 0);
            }
        }
        Ok(binding)
    }
}
