//! A declared type with its aliases resolved.

use super::{Global, Globals, Scope};
use crate::language::syntax::ast::{BinaryOp, Expr, ExprKind, Name, TypeInst, TypeKind};

/// Aliases and definitions are followed this far, which also ends a cycle among them.
pub(super) const MAX_HOPS: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Base {
    Bool,
    /// An int or an enum.
    Int,
    Float,
    Set,
    /// `any`: the right-hand side decides.
    Inferred,
    Other,
}

#[derive(Clone, Debug)]
pub struct Shape<'a> {
    /// The index set of each dimension, or `None` where the right-hand side decides it.
    pub dimensions: Vec<Option<&'a Expr>>,
    pub base: Base,
    /// For a tuple or record: whether any field is a variable.
    pub var: bool,
    pub opt: bool,
    /// The declared values; for a set, those of its elements.
    pub domain: Option<&'a Expr>,
    /// Whether the right-hand side decides the type of an index too, as with `array[_]` and `array[$$E]`.
    pub has_open_index: bool,
    element: &'a TypeInst,
}

impl Shape<'_> {
    pub fn may_be_string(&self) -> bool {
        self.dimensions.is_empty() && (self.base == Base::Inferred || matches!(self.element.kind, TypeKind::String))
    }

    /// What the declaration holds, as a message would say it.
    pub fn describe(&self) -> &'static str {
        match (self.base, self.opt) {
            (Base::Bool, false) => "a Boolean",
            (Base::Bool, true) => "an optional Boolean",
            (Base::Int, false) => "an integer",
            (Base::Int, true) => "an optional integer",
            (Base::Float, false) => "a float",
            (Base::Float, true) => "an optional float",
            (Base::Set, _) => "a set",
            (Base::Inferred, _) => "declared with `any`",
            (Base::Other, _) => "neither a number, a Boolean nor a set",
        }
    }
}

impl<'a> Globals<'a> {
    pub fn shape(&self, ty: &'a TypeInst) -> Shape<'a> {
        self.shape_within(ty, MAX_HOPS)
    }

    /// Whether its values are of a type `$T`, which need be no number.
    pub fn is_polymorphic(&self, shape: &Shape<'a>) -> bool {
        shape.base == Base::Inferred && self.sources.text(shape.element.span).matches('$').count() == 1
    }

    fn shape_within(&self, ty: &'a TypeInst, hops: usize) -> Shape<'a> {
        let plain = |base: Base| Shape {
            dimensions: Vec::new(),
            base,
            var: false,
            opt: false,
            domain: None,
            has_open_index: false,
            element: ty,
        };
        let any_var = |parts: &mut dyn Iterator<Item = &'a TypeInst>| {
            let mut var = false;
            for part in parts {
                var = var || self.shape_within(part, hops / 2).var;
            }
            Shape { var, ..plain(Base::Other) }
        };
        let mut shape: Shape<'a> = match &ty.kind {
            TypeKind::Bool => plain(Base::Bool),
            TypeKind::Int => plain(Base::Int),
            TypeKind::Float => plain(Base::Float),
            TypeKind::Inferred => plain(Base::Inferred),
            TypeKind::String | TypeKind::Ann => plain(Base::Other),
            TypeKind::Domain(domain) => match domain.as_name().and_then(|name| self.get(name)) {
                Some(Global::Alias(_, aliased)) if hops > 0 => self.shape_within(aliased, hops - 1),
                _ if Scope::new(self).is_float_within(domain, hops / 2) => {
                    Shape { domain: Some(domain), ..plain(Base::Float) }
                }
                _ => Shape { domain: Some(domain), ..plain(Base::Int) },
            },
            TypeKind::Set { element, .. } => {
                let element = self.shape_within(element, hops);
                Shape { base: if element.base == Base::Float { Base::Other } else { Base::Set }, ..element }
            }
            TypeKind::Array { indices, element } => {
                let element = self.shape_within(element, hops);
                let base = if element.dimensions.is_empty() { element.base } else { Base::Other };
                let mut shape: Shape<'a> = Shape {
                    dimensions: Vec::new(),
                    base,
                    has_open_index: indices.iter().any(TypeInst::is_generic),
                    ..element
                };
                for index in indices {
                    let set = self.shape_within(index, hops).domain;
                    shape.dimensions.push(match set.and_then(Expr::as_binary) {
                        // In `array[i in S] of var 1..i`, the values differ by element.
                        Some((_, BinaryOp::In, named)) => {
                            shape.domain = None;
                            Some(named)
                        }
                        _ => set,
                    });
                }
                shape
            }
            TypeKind::Tuple(parts) | TypeKind::Merge(parts) => any_var(&mut parts.iter()),
            TypeKind::Record(fields) => any_var(&mut fields.iter().map(|(_, ty)| ty)),
        };
        shape.var |= ty.var;
        shape.opt |= ty.opt;
        shape
    }

    /// The shape of one field of a tuple or record.
    pub(super) fn field(&self, whole: &Shape<'a>, field: &Name) -> Option<Shape<'a>> {
        let ty: &'a TypeInst = match &whole.element.kind {
            TypeKind::Record(fields) => &fields.iter().find(|(name, _)| name == field)?.1,
            TypeKind::Tuple(parts) => parts.get(field.text.parse::<usize>().ok()?.checked_sub(1)?)?,
            _ => return None,
        };
        let mut shape = self.shape(ty);
        // `var record(int: a)` makes every field a variable.
        shape.var |= whole.var && (whole.element.var || !self.shape(whole.element).var);
        Some(shape)
    }

    /// The declared values, unless there are none or they have no end.
    pub fn finite_domain(&self, shape: &Shape<'a>) -> Option<&'a Expr> {
        let domain = shape.domain?;
        let mut endless = false;
        let definition = domain.as_name().and_then(|name| self.value(name));
        definition.unwrap_or(domain).walk(&mut |part| {
            endless |= matches!(part.kind, ExprKind::Infinity | ExprKind::OpenRange { .. });
        });
        (!endless).then_some(domain)
    }
}
