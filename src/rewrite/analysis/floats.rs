//! Whether an expression is a float.

use super::shape::MAX_HOPS;
use super::{Base, Global, Scope, Shape};
use crate::language::syntax::ast::{
    BinaryOp, Expr, ExprKind, Function, FunctionKind, Generator, LetItem, Name, TypeInst, TypeKind,
};

/// Library functions whose result is an integer or a Boolean even when their arguments hold floats.
const INTEGRAL: &str = "ceil floor round length card bool2int count arg_min arg_max arg_sort arg_val dom_size \
    forall exists occurs absent is_fixed has_bounds";

/// Those whose result is a float even when their arguments are integers.
const FRACTIONAL: &str = "int2float bool2float sqrt exp ln log log2 log10 sin cos tan asin acos atan sinh cosh tanh \
    asinh acosh atanh piecewise_linear";

/// Those whose result is a float just if an argument is.
const ALIKE: &str = "sum product min max abs pow lb ub lb_array ub_array fix deopt array1d array2d array3d";

/// As far as the text shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Floats {
    #[default]
    No,
    Maybe,
    Yes,
}

impl Floats {
    fn when(is_float: bool) -> Self {
        if is_float { Floats::Yes } else { Floats::No }
    }

    /// For what may be a float only if this is.
    fn doubtful(self) -> Self {
        self.min(Floats::Maybe)
    }
}

impl<'a> Scope<'_, 'a> {
    /// Whether `expr` may be, or be a set or array of, floats.
    pub fn is_float(&self, expr: &'a Expr) -> bool {
        self.is_float_within(expr, MAX_HOPS)
    }

    pub fn floats(&self, expr: &'a Expr) -> Floats {
        Judge::new(self, MAX_HOPS).of(expr)
    }

    pub(super) fn is_float_within(&self, expr: &'a Expr, hops: usize) -> bool {
        Judge::new(self, hops).of(expr) != Floats::No
    }
}

struct Judge<'s, 'g, 'a> {
    scope: &'s Scope<'g, 'a>,
    /// How many more definitions may be followed.
    hops: usize,
    /// The names that the expression itself binds.
    bound: Vec<(&'a str, Floats)>,
}

impl<'s, 'g, 'a> Judge<'s, 'g, 'a> {
    fn new(scope: &'s Scope<'g, 'a>, hops: usize) -> Self {
        Judge { scope, hops, bound: Vec::new() }
    }

    fn of(&mut self, expr: &'a Expr) -> Floats {
        let mark = self.bound.len();
        let floats = match &expr.kind {
            ExprKind::Float => Floats::Yes,
            ExprKind::String(_) => Floats::No,
            ExprKind::Name(name) => self.name(expr, name),
            ExprKind::Field { base, field } => self.field(expr, base, field),
            ExprKind::Access { array: inner, .. } | ExprKind::Annotated { expr: inner, .. } => self.of(inner),
            ExprKind::Call { name, arguments } => {
                self.call(&name.text, arguments.len(), &mut |this| this.any(arguments.iter().map(|it| &it.value)))
            }
            ExprKind::GeneratorCall { name, generators, body } => {
                self.call(&name.text, 1, &mut |this| this.list(generators, body))
            }
            ExprKind::Comprehension(list) => self.list(&list.generators, &list.body),
            ExprKind::Let { items, body } => {
                for item in items {
                    let LetItem::Declaration(it) = item else { continue };
                    let floats = self.declared(&it.ty, it.value.as_ref());
                    self.bound.push((&it.name.text, floats));
                }
                self.of(body)
            }
            ExprKind::If { branches, otherwise } => {
                self.any(branches.iter().map(|(_, value)| value).chain(otherwise.as_deref()))
            }
            ExprKind::Chain { rest, .. } if rest.iter().any(|(op, _)| *op == BinaryOp::Divide) => Floats::Yes,
            ExprKind::Chain { rest, .. } if rest.iter().any(|(op, _)| op.is_boolean()) => Floats::No,
            ExprKind::Chain { first, rest } => rest.iter().fold(self.of(first), |left, (op, right)| {
                let both = left.max(self.of(right));
                if let BinaryOp::Named(name) = op { self.call(&name.text, 2, &mut |_| both) } else { both }
            }),
            _ => {
                let mut floats = Floats::No;
                expr.for_each_child(&mut |child| floats = floats.max(self.of(child)));
                floats
            }
        };
        self.bound.truncate(mark);
        floats
    }

    fn any(&mut self, parts: impl Iterator<Item = &'a Expr>) -> Floats {
        parts.map(|part| self.of(part)).max().unwrap_or(Floats::No)
    }

    fn own(&self, name: &str) -> Option<Floats> {
        self.bound.iter().rfind(|(own, _)| *own == name).map(|(_, floats)| *floats)
    }

    fn name(&mut self, expr: &'a Expr, name: &str) -> Floats {
        let globals = self.scope.globals;
        match (self.own(name), globals.get(name)) {
            (Some(floats), _) => floats,
            _ if self.scope.is_local(name) => {
                let is_declared = self.scope.shape(expr).is_some_and(|shape| shape.base == Base::Float);
                Floats::when(is_declared).max(self.scope.untyped(name).floats)
            }
            (_, Some(Global::Declaration(found))) => self.at_top_level(&found.ty, globals.value(name)),
            (_, Some(Global::Alias(_, ty))) => self.at_top_level(ty, None),
            _ => Floats::No,
        }
    }

    fn at_top_level(&self, ty: &'a TypeInst, value: Option<&'a Expr>) -> Floats {
        match self.hops {
            0 => Floats::No,
            hops => Judge::new(&Scope::new(self.scope.globals), hops / 2).declared(ty, value),
        }
    }

    fn declared(&mut self, ty: &'a TypeInst, value: Option<&'a Expr>) -> Floats {
        match &ty.kind {
            TypeKind::Float => Floats::Yes,
            TypeKind::Array { element, .. } | TypeKind::Set { element, .. } => self.declared(element, value),
            TypeKind::Domain(domain) => self.of(domain),
            TypeKind::Inferred => value.map_or(Floats::No, |value| self.of(value)),
            _ => Floats::No,
        }
    }

    fn field(&mut self, whole: &'a Expr, base: &'a Expr, field: &Name) -> Floats {
        let globals = self.scope.globals;
        let position = field.text.parse::<usize>().ok().and_then(|it| it.checked_sub(1));
        let of_shape = |shape: Shape<'a>| Floats::when(shape.base == Base::Float);
        let known = match &base.unparen().kind {
            _ if self.hops == 0 => Some(Floats::No),
            ExprKind::Tuple(parts) => position.and_then(|at| parts.get(at)).map(|part| self.of(part)),
            ExprKind::Record(fields) => fields.iter().find(|(name, _)| name == field).map(|(_, part)| self.of(part)),
            ExprKind::Call { name, .. } => match globals.functions(&name.text) {
                [Function { kind: FunctionKind::Function { returns }, .. }] if self.hops == MAX_HOPS => {
                    globals.field(&globals.shape(returns), field).map(of_shape)
                }
                _ => None,
            },
            _ if holder(base).is_some_and(|name| self.own(name).is_some()) => None,
            _ => self.scope.shape(whole).map(of_shape),
        };
        known.unwrap_or(Floats::Maybe)
    }

    fn list(&mut self, generators: &'a [Generator], body: &'a Expr) -> Floats {
        for generator in generators {
            let floats = self.of(&generator.source);
            self.bound.extend(generator.names.iter().map(|name| (&*name.text, floats)));
        }
        self.of(body)
    }

    fn call(&mut self, name: &str, count: usize, arguments: &mut dyn FnMut(&mut Self) -> Floats) -> Floats {
        let globals = self.scope.globals;
        let is_among = |names: &str| names.split_whitespace().any(|it| it == name);
        let mut given = None;
        let mut given = |this: &mut Self| *given.get_or_insert_with(|| arguments(this));
        let mut results = Vec::new();
        for function in globals.overloads(name, count) {
            results.push(match &function.kind {
                FunctionKind::Function { returns } if globals.shape(returns).base == Base::Inferred => {
                    given(self).doubtful()
                }
                FunctionKind::Function { returns } => self.at_top_level(returns, None),
                _ => Floats::No,
            });
        }
        if results.is_empty() || globals.may_be_library(name, count) {
            results.push(match () {
                _ if is_among(INTEGRAL) || name.starts_with("index_set") => Floats::No,
                _ if is_among(FRACTIONAL) => Floats::Yes,
                _ if is_among(ALIKE) => given(self),
                _ => given(self).doubtful(),
            });
        }
        if results.iter().all(|it| *it == results[0]) { results[0] } else { Floats::Maybe }
    }
}

/// The name that `expr` is, or is an element or a field of.
fn holder(expr: &Expr) -> Option<&str> {
    match &expr.unparen().kind {
        ExprKind::Access { array: inner, .. } | ExprKind::Field { base: inner, .. } => holder(inner),
        _ => expr.as_name(),
    }
}

impl BinaryOp {
    /// Whether its result is a Boolean.
    pub fn is_boolean(&self) -> bool {
        use BinaryOp::{And, Equivalent, ImpliedBy, Implies, In, Or, Subset, Superset, Xor};
        self.is_comparison()
            || matches!(self, Equivalent | Implies | ImpliedBy | Or | Xor | And | In | Subset | Superset)
    }

    pub fn is_comparison(&self) -> bool {
        use BinaryOp::{Equal, Greater, GreaterEqual, Less, LessEqual, NotEqual};
        matches!(self, Less | Greater | LessEqual | GreaterEqual | Equal | NotEqual)
    }
}
