//! Gives every expression a sort. Whatever has no rule here fixes all that it touches, so a class that is left free
//! is one whose renaming changes the value of no constraint.

use rustc_hash::{FxHashMap, FxHashSet};

use super::sorts::{FIXED, Layout, Sort, Sorted, Sorts};
use crate::language::syntax::ast::{BinaryOp, Declaration, Expr, ExprKind, Function, Generator, LetItem, TypeInst};
use crate::rewrite::analysis::{Base, Global, Globals, Scope, free_names};

/// Definitions of sets are followed this far.
const MOST_HOPS: usize = 8;

pub struct Reader<'a> {
    pub globals: &'a Globals<'a>,
    pub sorts: Sorts,
    pub variables: FxHashMap<&'a str, Sorted>,
    /// The parameters and the result of each function that is not overloaded.
    pub functions: FxHashMap<&'a str, (Vec<Sorted>, Sorted)>,
    locals: Vec<(&'a str, Sorted)>,
    /// Every local name so far that may hold sets.
    set_names: FxHashSet<&'a str>,
}

pub fn fixed() -> Sorted {
    Sorted::scalar(FIXED)
}

impl<'a> Reader<'a> {
    pub fn new(globals: &'a Globals<'a>) -> Self {
        let (sorts, variables, functions, locals, set_names) = Default::default();
        Reader { globals, sorts, variables, functions, locals, set_names }
    }

    fn local(&self, name: &str) -> Option<&Sorted> {
        self.locals.iter().rfind(|(own, _)| *own == name).map(|(_, sorted)| sorted)
    }

    /// The text of a set that is the same wherever it stands, with its name replaced by its definition.
    pub fn set_text(&self, mut set: &'a Expr) -> Option<String> {
        let scope = Scope::new(self.globals);
        let is_constant = |name: &str| self.local(name).is_none() && !scope.name_is_var(name);
        (scope.is_set(set) && free_names(set).iter().all(|(name, _)| is_constant(name))).then_some(())?;
        (!Scope::new(self.globals).is_var(set) && !scope.is_float(set)).then_some(())?;
        for _ in 0..MOST_HOPS {
            let name = set.as_name().filter(|name| matches!(self.globals.get(name), Some(Global::Declaration(_))));
            set = name.and_then(|name| self.globals.value(name)).unwrap_or(set);
        }
        let text = self.globals.sources.text(set.unparen().span);
        let tokens = crate::language::syntax::token_ranges(text).into_iter();
        Some(tokens.map(|token| &text[token]).collect::<Vec<_>>().join(" "))
    }

    /// The sorts that a declared type gives. A dimension with no set takes that of its right-hand side.
    pub fn declared(&mut self, ty: &'a TypeInst) -> Sorted {
        let shape = self.globals.shape(ty);
        let mut sort = |set: Option<&'a Expr>| match set {
            Some(set) => self.common([set]),
            None => self.sorts.fresh(None),
        };
        let (value, dimensions) = (sort(shape.domain), shape.dimensions.iter().map(|set| sort(*set)).collect());
        let sorted = Sorted { value, dimensions, layout: Layout::Indexed };
        let mut written = 0;
        ty.for_each_expr(&mut |_| written += 1);
        // An alias, a cardinality or a domain that differs by element says more than the shape shows.
        let is_alias = |set: &&Expr| set.as_binary().is_some_and(|(_, op, _)| *op == BinaryOp::In);
        let mut is_plain = written == shape.dimensions.iter().chain([&shape.domain]).flatten().count();
        ty.for_each_expr(&mut |set| {
            is_plain &= !is_alias(&set)
                && !matches!(set.as_name().and_then(|it| self.globals.get(it)), Some(Global::Alias(..)));
        });
        match shape.base {
            Base::Int | Base::Set if is_plain => {}
            Base::Bool | Base::Float if is_plain => self.sorts.join(value, FIXED),
            _ => {
                ty.for_each_expr(&mut |part| self.fix(part));
                self.sorts.fix(&sorted);
            }
        }
        sorted
    }

    /// Joins a declaration's sorts with those of the value that it is given.
    pub fn assign(&mut self, ty: &'a TypeInst, declared: &Sorted, given: &Sorted) {
        let has_sets = self.globals.shape(ty).dimensions.iter().all(Option::is_some);
        let is_listed = given.layout == Layout::Listed && has_sets && given.dimensions.len() == 1;
        self.same(declared, given, is_listed);
    }

    fn same(&mut self, indexed: &Sorted, given: &Sorted, is_listed: bool) {
        self.sorts.meet(indexed, given);
        if indexed.dimensions.len() == given.dimensions.len() && (given.layout == Layout::Indexed || is_listed) {
            indexed.dimensions.iter().zip(&given.dimensions).for_each(|(a, b)| self.sorts.join(*a, *b));
        } else {
            self.sorts.fix_order(indexed);
            self.sorts.fix_order(given);
        }
    }

    /// An argument and its parameter.
    pub fn pass(&mut self, parameter: &Sorted, argument: &Sorted) {
        self.same(parameter, argument, false);
    }

    /// The parameters' sorts. Their types may use the parameters before them.
    pub fn parameters(&mut self, function: &'a Function) -> Vec<Sorted> {
        let mut all = Vec::new();
        for parameter in &function.parameters {
            let sorted = self.declared(&parameter.ty);
            if let Some(name) = &parameter.name {
                self.note_sets(&name.text, &parameter.ty);
                self.locals.push((&name.text, sorted.clone()));
            }
            all.push(sorted);
        }
        self.locals.clear();
        all
    }

    pub fn body(&mut self, function: &'a Function, parameters: &[Sorted]) -> Sorted {
        let named = function.parameters.iter().zip(parameters);
        self.locals.extend(named.filter_map(|(it, sorted)| Some((&*it.name.as_ref()?.text, sorted.clone()))));
        let result = function.body.as_ref().map_or_else(fixed, |body| self.read(body));
        self.locals.clear();
        result
    }

    pub fn fix(&mut self, expr: &'a Expr) {
        let sorted = self.read(expr);
        self.sorts.fix(&sorted);
    }

    /// One sort for all of these single values or sets.
    fn common(&mut self, exprs: impl IntoIterator<Item = &'a Expr>) -> Sort {
        let common = Sorted::scalar(self.sorts.fresh(None));
        for expr in exprs {
            let own = self.read(expr);
            self.pass(&common, &own);
        }
        common.value
    }

    pub fn read(&mut self, expr: &'a Expr) -> Sorted {
        let (expr, depth) = (expr.unparen(), self.locals.len());
        if let Some(set) = self.set_text(expr) {
            return Sorted::scalar(self.sorts.fresh(Some(set)));
        }
        let sorted = match &expr.kind {
            ExprKind::Name(name) if self.globals.functions(name).is_empty() || self.local(name).is_some() => {
                self.local(name).or(self.variables.get(&**name)).cloned().unwrap_or_else(fixed)
            }
            ExprKind::Name(name) => self.call(name, Vec::new()),
            ExprKind::Absent => Sorted::scalar(self.sorts.fresh(None)),
            ExprKind::Annotated { expr, .. } => self.read(expr),
            ExprKind::Access { array, indices } => self.access(array, indices),
            ExprKind::Set(values) => Sorted::scalar(self.common(values)),
            ExprKind::Array { indices, values } if indices.is_empty() => {
                Sorted { value: self.common(values), dimensions: vec![FIXED], layout: Layout::Unordered }
            }
            ExprKind::Comprehension(list) if list.index.is_none() => {
                let listed = self.list(&list.generators, &list.body);
                if list.is_set { Sorted::scalar(listed.value) } else { listed }
            }
            ExprKind::Comprehension(list) => {
                let listed = self.list(&list.generators, &list.body);
                list.index.iter().for_each(|index| self.fix(index));
                self.sorts.fix(&listed);
                fixed()
            }
            ExprKind::GeneratorCall { name, generators, body } => {
                let listed = self.list(generators, body);
                self.call(&name.text, vec![listed])
            }
            ExprKind::Call { name, arguments } if arguments.iter().all(|it| it.name.is_none()) => {
                let is_assertion = &*name.text == "assert" && self.globals.functions("assert").is_empty();
                let read = |(at, it): (usize, &'a crate::language::syntax::ast::Argument)| match is_assertion && at == 1
                {
                    true => fixed(),
                    false => self.read(&it.value),
                };
                let arguments = arguments.iter().enumerate().map(read).collect();
                self.call(&name.text, arguments)
            }
            ExprKind::Call { name, .. } => self.opaque_call(&name.text, expr),
            ExprKind::If { branches, otherwise } => {
                branches.iter().for_each(|(condition, _)| self.fix(condition));
                let values: Vec<Sorted> = branches
                    .iter()
                    .map(|(_, value)| value)
                    .chain(otherwise.as_deref())
                    .map(|it| self.read(it))
                    .collect();
                // Without an `else` it may be 0.
                let is_scalar = otherwise.is_some() && values.iter().all(|it| it.dimensions.is_empty());
                let value = if is_scalar { values[0].value } else { FIXED };
                for branch in &values {
                    self.sorts.fix_order(branch);
                    self.sorts.join(value, branch.value);
                }
                Sorted::scalar(value)
            }
            ExprKind::Let { items, body } => {
                for item in items {
                    match item {
                        LetItem::Constraint(constraint) => self.fix(&constraint.expr),
                        LetItem::Declaration(declaration) => self.bind(declaration),
                    }
                }
                self.read(body)
            }
            ExprKind::Chain { first, rest } => self.chain(expr, first, rest),
            _ => self.opaque(expr),
        };
        self.locals.truncate(depth);
        sorted
    }

    fn opaque(&mut self, expr: &'a Expr) -> Sorted {
        expr.for_each_child(&mut |child| self.fix(child));
        fixed()
    }

    fn opaque_call(&mut self, name: &str, expr: &'a Expr) -> Sorted {
        self.fix_function(name);
        self.opaque(expr)
    }

    fn bind(&mut self, declaration: &'a Declaration) {
        let declared = self.declared(&declaration.ty);
        if let Some(value) = &declaration.value {
            let given = self.read(value);
            self.assign(&declaration.ty, &declared, &given);
        }
        self.note_sets(&declaration.name.text, &declaration.ty);
        self.locals.push((&declaration.name.text, declared));
    }

    fn note_sets(&mut self, name: &'a str, ty: &'a TypeInst) {
        self.set_names.extend((self.globals.shape(ty).base != Base::Int).then_some(name));
    }

    fn access(&mut self, array: &'a Expr, indices: &'a [Expr]) -> Sorted {
        let whole = self.read(array);
        let is_indexed = whole.layout == Layout::Indexed && whole.dimensions.len() == indices.len();
        if !is_indexed {
            self.sorts.fix(&whole);
            indices.iter().for_each(|index| self.fix(index));
            return fixed();
        }
        let mut element = Sorted::scalar(whole.value);
        for (index, dimension) in indices.iter().zip(whole.dimensions) {
            let is_whole = matches!(index.kind, ExprKind::OpenRange { low: None, high: None });
            if is_whole || self.set_text(index.unparen()).is_some() {
                element.dimensions.push(dimension);
            }
            if !is_whole {
                let own = self.common([index]);
                // Any other set would make a slice whose order is not followed.
                let is_single = !self.may_be_set(index) || self.set_text(index.unparen()).is_some();
                self.sorts.join(dimension, own);
                if !is_single {
                    self.sorts.join(dimension, FIXED);
                    element.dimensions.push(FIXED);
                }
            }
        }
        element
    }

    fn may_be_set(&self, index: &'a Expr) -> bool {
        match &index.unparen().kind {
            ExprKind::Name(name) if self.local(name).is_some() => self.set_names.contains(&**name),
            ExprKind::Name(_) => Scope::new(self.globals).is_set(index),
            ExprKind::Int => false,
            ExprKind::Chain { rest, .. } => !matches!(rest[0].0, BinaryOp::Add | BinaryOp::Subtract),
            ExprKind::Access { array, .. } => match array.as_name() {
                Some(name) if self.local(name).is_some() => self.set_names.contains(name),
                Some(_) => Scope::new(self.globals).shape(array).is_none_or(|it| it.base == Base::Set),
                None => true,
            },
            _ => true,
        }
    }

    fn list(&mut self, generators: &'a [Generator], body: &'a Expr) -> Sorted {
        let (mut dimensions, mut layout) = (Vec::new(), Layout::Listed);
        for generator in generators {
            let called = generator.source.as_call().filter(|(name, _)| self.globals.functions(name).is_empty());
            let is_index_set = called.is_some_and(|(name, _)| name.starts_with("index_set"));
            let is_whole = self.set_text(generator.source.unparen()).is_some() || is_index_set;
            if !is_whole || generator.is_assignment || generator.filter.is_some() {
                layout = Layout::Unordered;
            }
            // Each name of a constant set gets a sort of its own. Any other source is read once.
            let shared = self.set_text(generator.source.unparen()).is_none().then(|| self.read(&generator.source));
            let sources: Vec<Sorted> = generator
                .names
                .iter()
                .map(|_| shared.clone().unwrap_or_else(|| self.read(&generator.source)))
                .collect();
            for (name, source) in generator.names.iter().zip(sources) {
                let may_hold_sets = generator.is_assignment || !source.dimensions.is_empty();
                self.set_names.extend(may_hold_sets.then_some(&*name.text));
                if generator.is_assignment {
                    self.locals.push((&name.text, source));
                    continue;
                }
                // A set is listed in the order of its values, and an array in that of its indices.
                dimensions.extend(&source.dimensions);
                dimensions.extend(source.dimensions.is_empty().then_some(source.value));
                self.locals.push((&name.text, Sorted::scalar(source.value)));
            }
            generator.filter.iter().for_each(|filter| self.fix(filter));
        }
        Sorted { value: self.common([body]), dimensions, layout }
    }

    fn chain(&mut self, whole: &'a Expr, first: &'a Expr, rest: &'a [(BinaryOp, Expr)]) -> Sorted {
        use BinaryOp::*;
        let operands = || std::iter::once(first).chain(rest.iter().map(|(_, it)| it));
        let all = |wanted: &[BinaryOp]| rest.iter().all(|(op, _)| wanted.contains(op));
        if let [(op @ (Equal | NotEqual | In | Subset | Superset), second)] = rest {
            let (left, right) = (self.read(first), self.read(second));
            let members = if *op == In { Sorted::scalar(right.value) } else { right.clone() };
            self.sorts.meet(&left, &members);
            [left, right].iter().for_each(|it| self.sorts.fix_order(it));
            fixed()
        } else if all(&[Union, Intersect, Diff, Symdiff]) {
            Sorted::scalar(self.common(operands()))
        } else if all(&[Concat]) {
            let mut joined =
                Sorted { value: self.sorts.fresh(None), dimensions: vec![FIXED], layout: Layout::Unordered };
            for part in operands() {
                let part = self.read(part);
                self.sorts.meet(&joined, &part);
                joined.dimensions.extend(part.dimensions);
            }
            joined
        } else {
            for (op, _) in rest {
                if let Named(name) = op {
                    self.fix_function(&name.text);
                }
            }
            self.opaque(whole)
        }
    }
}
