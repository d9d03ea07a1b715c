//! The model's functions that have the name of one in MiniZinc's library, and which of the two a call means.
//!
//! MiniZinc takes the closest overload of a name, whoever wrote it. The library's parameters are not known here. So a
//! call is the model's only if its arguments have just the declared types, and the library's only if they cannot fit.

use super::{Base, Globals, Scope, Shape, peel};
use crate::language::syntax::ast::{BinaryOp, Expr, ExprKind, Function, Generator, Item, ItemKind, Parameter, UnaryOp};
use crate::rewrite::load::{LibraryFunction, Program};

/// The operators that MiniZinc has for numbers and Booleans alone.
const ON_VALUES: [&str; 14] = ["<->", "->", "<-", "\\/", "xor", "/\\", "not", "+", "-", "*", "/", "div", "mod", "^"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callee {
    Own,
    Library,
    Unknown,
}

/// The type of an argument, without its enums.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Given {
    dimensions: usize,
    base: Base,
    var: bool,
    opt: bool,
}

impl Given {
    fn fixed(base: Base) -> Self {
        Given { dimensions: 0, base, var: false, opt: false }
    }

    fn of(shape: &Shape<'_>) -> Self {
        Given { dimensions: shape.dimensions.len(), base: shape.base, var: shape.var, opt: shape.opt }
    }

    /// The narrowest type that holds both, where they are numbers or Booleans.
    fn join(self, other: Self) -> Option<Self> {
        let base = if width(self.base)? < width(other.base)? { other.base } else { self.base };
        let joined = Given { base, var: self.var || other.var, opt: self.opt || other.opt, ..self };
        (self.dimensions == other.dimensions).then_some(joined)
    }

    /// Whether no coercion makes it a value of that type.
    fn misses(self, parameter: Self) -> bool {
        let is_listed = self.base == Base::Set && self.dimensions == 0 && parameter.dimensions == 1;
        let has_other_values = match (width(self.base), width(parameter.base)) {
            (Some(given), Some(wanted)) => given > wanted,
            (given, wanted) => given != wanted,
        };
        let is_wider = self.var && !parameter.var || self.opt && !parameter.opt;
        !is_listed && (self.dimensions != parameter.dimensions || has_other_values || is_wider)
    }
}

fn width(base: Base) -> Option<usize> {
    [Base::Bool, Base::Int, Base::Float].iter().position(|it| *it == base)
}

impl<'a> Globals<'a> {
    pub(super) fn find_library_overloads(&mut self, program: &'a Program) {
        let library_file = |item: &'a Item| match &item.kind {
            ItemKind::Include { file, .. } if !program.own_includes.iter().any(|it| it.contains(item.span)) => {
                Some(&**file)
            }
            _ => None,
        };
        let includes: Vec<&str> = program.items().filter_map(library_file).collect();
        for (name, overloads) in &self.functions {
            for other in LibraryFunction::named(name) {
                if other.is_loaded(&includes) {
                    self.in_library.insert((name, other.arguments));
                }
                let alike = overloads.iter().filter(|it| it.arities().contains(&other.arguments));
                self.library_overloads.extend(alike.map(|function| (*function, other)));
            }
        }
        self.library_overloads.sort_by_key(|(function, _)| function.name.span);
    }

    /// The model's functions that have the name and the number of arguments of one in the library with this note.
    pub fn library_overloads(&self, note: &str) -> impl Iterator<Item = &'a Function> {
        self.library_overloads
            .iter()
            .filter(move |(own, other)| other.has(note) && self.may_catch(own))
            .map(|(own, _)| *own)
    }

    pub fn has_library_overloads(&self) -> bool {
        !self.library_overloads.is_empty()
    }

    /// Those that any generated constraint may come to call.
    pub fn inner_conflicts(&self) -> impl Iterator<Item = &'a Function> {
        self.library_overloads(LibraryFunction::INNER).filter(|own| self.is_conflicting(own))
    }

    /// Whether it has a meaning of its own, which a generated call of its name could get.
    pub fn is_conflicting(&self, function: &'a Function) -> bool {
        // Generated code computes on single values, and none of those is coerced to a set or an array.
        let is_collection = |it: &'a Parameter| {
            let shape = self.shape(&it.ty);
            shape.base == Base::Set || !shape.dimensions.is_empty()
        };
        let is_apart = ON_VALUES.contains(&&*function.name.text) && function.parameters.iter().any(is_collection);
        function.body.is_some() && self.may_catch(function) && !is_apart
    }

    /// Whether a call of one of the model's names may be for a function of the library's.
    pub fn may_be_library(&self, name: &str, arguments: usize) -> bool {
        !self.in_library.is_empty() && self.in_library.contains(&(name, arguments))
    }

    /// Whether a call of this name can mean several functions, of which the model has one.
    pub fn is_overloaded(&self, name: &str) -> bool {
        match self.functions(name) {
            [only] => only.arities().any(|count| self.may_be_library(name, count)),
            overloads => !overloads.is_empty(),
        }
    }

    /// Whether `expr` calls a function that only the model has.
    pub fn surely_calls_own(&self, expr: &'a Expr) -> bool {
        self.called_by(expr).into_iter().any(|name| !self.functions(name).is_empty() && !self.is_overloaded(name))
    }

    /// Whether a call on plain numbers, Booleans or sets could pick it. One on records or strings is out of their reach.
    fn may_catch(&self, function: &'a Function) -> bool {
        function.parameters.iter().all(|it| it.default.is_some() || self.shape(&it.ty).base != Base::Other)
    }
}

impl<'a> Scope<'_, 'a> {
    /// `is_output` says that the call may be evaluated on a solution, where no argument is a variable any more.
    pub fn callee(&mut self, call: &'a Expr, is_output: bool) -> Callee {
        let (globals, call) = (self.globals, call.unparen());
        let (name, count) = match &call.kind {
            ExprKind::Call { name, arguments } => (&*name.text, arguments.len()),
            ExprKind::GeneratorCall { name, .. } => (&*name.text, 1),
            _ => return Callee::Unknown,
        };
        let own: Vec<&Function> = globals.overloads(name, count).collect();
        if own.is_empty() || !globals.may_be_library(name, count) {
            return if own.is_empty() { Callee::Library } else { Callee::Own };
        }
        let takes_one = |it: &Parameter| !it.ty.is_generic() && globals.shape(&it.ty).dimensions.is_empty();
        if call.as_aggregate().is_some() && own.iter().all(|it| it.parameters.first().is_some_and(takes_one)) {
            return Callee::Library;
        }
        let given: Vec<Option<Given>> = match (&call.kind, call.as_call()) {
            (ExprKind::GeneratorCall { generators, body, .. }, _) => vec![self.list(generators, body)],
            (_, Some((_, arguments))) => arguments.into_iter().map(|it| self.given(it)).collect(),
            _ => return Callee::Unknown,
        };
        let both = |(parameter, given): (&'a Parameter, &Option<Given>)| {
            let shape = Some(globals.shape(&parameter.ty)).filter(|_| !parameter.ty.is_generic())?;
            let mut sets = shape.dimensions.iter().flatten().chain(&shape.domain);
            Some(((*given)?, Given::of(&shape), sets.any(|set| globals.enum_of(set).is_some())))
        };
        let pairs = |function: &'a Function| function.parameters.iter().zip(&given).map(both);
        let is_exact =
            |(given, wanted, has_enum): (Given, Given, bool)| given == wanted && !has_enum && given.base != Base::Other;
        let misses =
            |(given, wanted, _): (Given, Given, bool)| Given { var: given.var && !is_output, ..given }.misses(wanted);
        if own.iter().any(|it| it.parameters.len() == count && pairs(it).all(|pair| pair.is_some_and(is_exact))) {
            Callee::Own
        } else if own.iter().all(|it| pairs(it).flatten().any(misses)) {
            Callee::Library
        } else {
            Callee::Unknown
        }
    }

    /// `None` unless the type is sure.
    fn given(&mut self, expr: &'a Expr) -> Option<Given> {
        let expr = peel(expr).0;
        let is_plain = |it: &Given| it.dimensions == 0 && !it.opt;
        match &expr.kind {
            ExprKind::Bool(_) => Some(Given::fixed(Base::Bool)),
            ExprKind::Int => Some(Given::fixed(Base::Int)),
            ExprKind::Float => Some(Given::fixed(Base::Float)),
            ExprKind::Name(name) if self.shape(expr).is_none() => {
                self.range_of(name).filter(|set| !self.is_float(set)).map(|_| Given::fixed(Base::Int))
            }
            ExprKind::Name(_) | ExprKind::Access { .. } | ExprKind::Field { .. } => {
                let shape = self.shape(expr).filter(|it| it.base != Base::Inferred && !it.has_open_index)?;
                let var = shape.var || self.is_selected_by_var(expr);
                (shape.opt || !self.may_be_optional(expr)).then_some(Given { var, ..Given::of(&shape) })
            }
            ExprKind::Unary(UnaryOp::Not, inner) => self.given(inner).filter(is_plain),
            ExprKind::Unary(_, inner) => self.given(inner).filter(is_plain)?.join(Given::fixed(Base::Int)),
            ExprKind::Array { values, .. } if !values.is_empty() => {
                let element = self.joined(values.iter()).filter(|it| it.dimensions == 0)?;
                Some(Given { dimensions: 1, ..element })
            }
            ExprKind::Comprehension(list) if !list.is_set && list.index.is_none() => {
                self.list(&list.generators, &list.body)
            }
            ExprKind::Chain { first, rest } if self.globals.own_operator().is_none() => {
                use BinaryOp::{Add, Concat, Div, Mod, Multiply, Subtract};
                let operands = self.joined([&**first].into_iter().chain(rest.iter().map(|(_, it)| it)))?;
                let all = |is_wanted: fn(&BinaryOp) -> bool| rest.iter().all(|(op, _)| is_wanted(op));
                match () {
                    _ if all(|op| *op == Concat) => Some(operands),
                    _ if !is_plain(&operands) => None,
                    _ if all(BinaryOp::is_boolean) => Some(Given { base: Base::Bool, ..operands }),
                    _ if all(|op| matches!(op, Add | Subtract | Multiply | Div | Mod)) => {
                        operands.join(Given::fixed(Base::Int))
                    }
                    _ => None,
                }
            }
            _ => None,
        }
    }

    fn joined(&mut self, mut parts: impl Iterator<Item = &'a Expr>) -> Option<Given> {
        let first = self.given(parts.next()?)?;
        parts.try_fold(first, |so_far, part| so_far.join(self.given(part)?))
    }

    fn list(&mut self, generators: &'a [Generator], body: &'a Expr) -> Option<Given> {
        let mark = self.mark();
        let element = generators.iter().all(|it| self.bind_generator(it)).then(|| self.given(body)).flatten();
        self.restore(mark);
        element.filter(|it| it.dimensions == 0).map(|it| Given { dimensions: 1, ..it })
    }
}
