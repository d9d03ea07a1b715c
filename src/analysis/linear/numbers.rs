//! Reads an expression on numbers as a [`Term`].

use super::logic::{defined, rounds_are_defined};
use super::{ABSENT, Bounds, Extreme, Leaf, Piece, Read, Reader, System, Term, obstacle};
use crate::analysis::quoter::Meaning;
use crate::analysis::{Base, Element, annotation_name, peel};
use crate::code::{self, Binder, Code, Generator, Scalar, Sort};
use crate::syntax::ast::{self, BinaryOp, Expr, ExprKind, UnaryOp};

const NONLINEAR: &str = "only sums of variables times parameters are linear";

/// The elements of an array, and a test that all of them are defined.
pub(super) struct List<'a> {
    pub pieces: Vec<Piece<'a>>,
    pub test: Code,
}

impl<'a> Reader<'_, 'a> {
    pub(super) fn term(&mut self, expr: &'a Expr) -> Read<Term<'a>> {
        self.spend(1, expr)?;
        let (core, annotations) = peel(expr);
        let is_relaxed = annotations.iter().any(|it| annotation_name(it, self.quoter.globals()) == Some("relax"));
        if let Some(binding) = self.quoter.binding(core).cloned()
            && let Meaning::Term(term) = &binding.meaning
        {
            self.spend(binding.size, expr)?;
            return Ok(term.fresh_copy());
        }
        self.has_known_type(core)?;
        self.scoped(|this| match core.operands(&BinaryOp::Multiply) {
            _ if !this.scope().is_var(core) => this.fixed(core),
            Some(factors) if is_relaxed => this.function_of(core, &factors),
            _ if this.scope().is_boolean(core) => this.flag(core),
            _ => this.variable_part(core),
        })
    }

    fn has_known_type(&mut self, expr: &'a Expr) -> Read<()> {
        match self.scope().shape(expr) {
            Some(shape) if self.quoter.globals().is_polymorphic(&shape) => obstacle(expr, "it may be of any type"),
            _ => Ok(()),
        }
    }

    fn fixed(&mut self, expr: &'a Expr) -> Read<Term<'a>> {
        if self.scope().may_be_optional(expr) {
            return obstacle(expr, ABSENT);
        }
        let is_array = self.scope().shape(expr).is_some_and(|it| !it.dimensions.is_empty() || it.base == Base::Other);
        let is_list = matches!(expr.kind, ExprKind::Array { .. } | ExprKind::Comprehension(_) | ExprKind::Tuple(_));
        if is_array || is_list || self.scope().is_set(expr) {
            return obstacle(expr, "this is no plain number");
        }
        let (code, globals) = (self.quoter.number(expr), self.quoter.globals());
        let mut is_finite = true;
        expr.walk(&mut |part| {
            is_finite &= match &part.kind {
                ExprKind::Name(name) if self.quoter.scope.is_local(name) => self.quoter.scope.range_of(name).is_some(),
                ExprKind::Name(_) => globals.int(part).is_some(),
                ExprKind::Infinity | ExprKind::Call { .. } | ExprKind::GeneratorCall { .. } => false,
                _ => true,
            };
        });
        let test = if self.scope().is_total(expr) { code::boolean(true) } else { defined(code.clone()) };
        Ok(Term::Fixed { code, is_float: self.scope().is_float(expr), is_finite }.guarded(test))
    }

    fn leaf(&mut self, expr: &'a Expr) -> Leaf<'a> {
        let is_float = self.scope().is_float(expr);
        let sort = Sort { scalar: if is_float { Scalar::Float } else { Scalar::Int }, ..Sort::VAR_INT };
        let (element, bounds) = (self.quoter.element(expr), self.quoter.bounds(expr));
        let code = self.quoter.quote(expr).of_sort(sort).number(self.scope().is_enum(expr));
        Leaf { code, is_float, element, bounds, line: self.line_of(expr) }
    }

    /// A Boolean as 0 or 1. It is always defined.
    fn flag(&mut self, expr: &'a Expr) -> Read<Term<'a>> {
        if self.scope().may_be_optional(expr) {
            return obstacle(expr, ABSENT);
        }
        let leaf = self.leaf(expr);
        let leaf = Leaf { code: self.truth(expr).bool2int(), is_float: false, bounds: Bounds::Known(1.0), ..leaf };
        Ok(Term::Variable(Box::new(leaf)))
    }

    /// A function that is defined wherever these arguments are, as a variable of its own.
    fn function_of(&mut self, expr: &'a Expr, arguments: &[&'a Expr]) -> Read<Term<'a>> {
        let mut tests = Vec::new();
        for argument in arguments {
            let mut term = self.term(argument)?;
            if term.has_cases() {
                return obstacle(argument, "a variable decides what this is");
            }
            tests.push(term.unguard());
        }
        Ok(Term::Variable(Box::new(self.leaf(expr))).guarded(code::all(tests)))
    }

    fn variable_part(&mut self, expr: &'a Expr) -> Read<Term<'a>> {
        match &expr.kind {
            ExprKind::Name(_) | ExprKind::Access { .. } | ExprKind::Field { .. } => self.variable(expr),
            ExprKind::Unary(UnaryOp::Plus, inner) => self.term(inner),
            ExprKind::Unary(UnaryOp::Minus, inner) => Ok(self.term(inner)?.negated()),
            ExprKind::Chain { first, rest } => self.chain(expr, first, rest),
            ExprKind::If { branches, otherwise: Some(otherwise) } => self.choose(expr, branches, otherwise),
            ExprKind::Let { items, body } => self.let_term(items, body),
            ExprKind::GeneratorCall { name, generators, body } if self.overloads(&name.text, 1).is_empty() => {
                self.aggregate(expr, &name.text, |this| this.generated(expr, generators, body))
            }
            _ => match self.library_call(expr) {
                Some((name, arguments)) => self.library(expr, name, &arguments),
                None => self.function(expr),
            },
        }
    }

    fn variable(&mut self, expr: &'a Expr) -> Read<Term<'a>> {
        if self.scope().may_be_optional(expr) {
            return obstacle(expr, ABSENT);
        }
        if self.scope().is_selected_by_var(expr) {
            return obstacle(expr, "a variable is its index");
        }
        let shape = self.scope().shape(expr);
        if shape.is_some_and(|it| !it.dimensions.is_empty() || matches!(it.base, Base::Set | Base::Other)) {
            return obstacle(expr, "this is no plain number");
        }
        let leaf = self.leaf(expr);
        let test = match &expr.kind {
            _ if self.scope().is_total(expr) => code::boolean(true),
            ExprKind::Access { array, indices } if array.as_name().is_some() => {
                let mut tests = Vec::new();
                for (at, index) in indices.iter().enumerate() {
                    if !self.scope().is_in_range(array, indices, at) || !self.scope().is_total(index) {
                        tests.push(self.quoter.quote(index).within(index_set(
                            self.quoter.quote(array),
                            at,
                            indices.len(),
                        )));
                    }
                }
                code::all(tests)
            }
            ExprKind::Access { array, .. } if self.scope().shape(array).is_none() => {
                let list = self.list(array)?;
                code::all([list.test, defined(code::call("semtype_zero", [leaf.code.clone()]))])
            }
            _ => defined(code::call("semtype_zero", [leaf.code.clone()])),
        };
        Ok(Term::Variable(Box::new(leaf)).guarded(test))
    }

    fn chain(&mut self, expr: &'a Expr, first: &'a Expr, rest: &'a [(BinaryOp, Expr)]) -> Read<Term<'a>> {
        let mut terms = vec![self.term(first)?];
        for (op, operand) in rest {
            let (right, last) = (self.term(operand)?, terms.len() - 1);
            let left = |terms: &mut Vec<Term<'a>>| terms.remove(last);
            let term = match op {
                BinaryOp::Add => right,
                BinaryOp::Subtract => right.negated(),
                BinaryOp::Multiply if terms[last].is_fixed() => self.times(left(&mut terms), right, operand),
                BinaryOp::Multiply if right.is_fixed() => self.times(right, left(&mut terms), expr),
                BinaryOp::Multiply => return obstacle(expr, "a product of variables"),
                BinaryOp::Divide if right.is_fixed() => {
                    let mut divisor = right;
                    let (test, value) = (divisor.unguard(), divisor.code());
                    let nonzero = if value.is_positive_number() { test.clone() } else { value.differs(code::int(0)) };
                    Term::Quotient(Box::new([left(&mut terms), divisor])).guarded(code::all([test, nonzero]))
                }
                BinaryOp::Div | BinaryOp::Mod if right.is_fixed() && terms[last].is_fixed() => {
                    let mut pair = [left(&mut terms), right];
                    let test = code::all(pair.iter_mut().map(Term::unguard));
                    let code =
                        code::call(if *op == BinaryOp::Div { "'div'" } else { "'mod'" }, pair.map(|it| it.code()));
                    let test = code::all([test, defined(code.clone())]);
                    Term::Fixed { code, is_float: false, is_finite: true }.guarded(test)
                }
                _ => return obstacle(expr, NONLINEAR),
            };
            terms.push(term);
        }
        Ok(if terms.len() == 1 { terms.remove(0) } else { Term::Add(terms) })
    }

    /// MiniZinc does not evaluate what it multiplies by 0, so a factor that may stop it waits for that test.
    fn times(&mut self, mut coefficient: Term<'a>, term: Term<'a>, factor: &'a Expr) -> Term<'a> {
        let mut tests = vec![coefficient.unguard()];
        let value = coefficient.code();
        if self.scope().may_abort(factor) && !value.is_positive_number() && !term.is_fixed() {
            tests.push(value.differs(code::int(0)));
        }
        Term::Product(Box::new([coefficient, term])).guarded(code::all(tests))
    }

    fn choose(&mut self, expr: &'a Expr, branches: &'a [(Expr, Expr)], otherwise: &'a Expr) -> Read<Term<'a>> {
        let Some(((condition, value), rest)) = branches.split_first() else { return self.term(otherwise) };
        let is_var = self.scope().is_var(condition);
        if is_var && self.loops > 0 {
            let mut values = branches.iter().map(|(_, value)| value).chain([otherwise]);
            return match values.all(|value| self.scope().is_total(value)) && !self.scope().may_be_optional(expr) {
                true => Ok(Term::Variable(Box::new(self.leaf(expr)))),
                false => obstacle(expr, "a variable decides what this is"),
            };
        }
        self.quoter.is_sure &= is_var;
        let (then, otherwise) = (self.term(value)?, self.choose(expr, rest, otherwise)?);
        if !is_var {
            return Ok(Term::If(self.quoter.quote(condition), Box::new([then, otherwise])));
        }
        let is_partial = then.is_partial() || otherwise.is_partial();
        let value = |term: Term<'a>| System::Value(Box::new(term));
        let system = Box::new(self.conditional(condition, |_| value(then), |_| value(otherwise)));
        Ok(Term::Cases { system, is_partial })
    }

    fn library(&mut self, expr: &'a Expr, name: &str, arguments: &[&'a Expr]) -> Read<Term<'a>> {
        match (name, arguments) {
            ("bool2int" | "bool2float" | "enum2int", [inner]) => self.term(inner),
            ("int2float", [inner]) => {
                let one = Term::Fixed { code: code::literal("1.0"), is_float: true, is_finite: true };
                Ok(Term::Product(Box::new([one, self.term(inner)?])))
            }
            ("abs", [inner]) => self.aggregate(expr, "max", |this| {
                let mut term = this.term(inner)?;
                let test = term.unguard();
                Ok(List { pieces: [term.clone(), term.negated()].map(Piece::from).into(), test })
            }),
            ("min" | "max", [_, _]) => self.aggregate(expr, name, |this| this.listed(arguments.iter().copied())),
            (_, [list]) => self.aggregate(expr, name, |this| this.list(list)),
            // MiniZinc keeps the argument between the breakpoints wherever the function stands.
            ("piecewise_linear", [x, _, _] | [x, _, _, _, _]) => self.function_of(expr, &[x]),
            ("assert", [_, _, inner]) => self.term(inner),
            _ => obstacle(expr, NONLINEAR),
        }
    }

    fn aggregate(
        &mut self,
        expr: &'a Expr,
        name: &str,
        read: impl FnOnce(&mut Self) -> Read<List<'a>>,
    ) -> Read<Term<'a>> {
        if !matches!(name, "sum" | "count" | "min" | "max") {
            return obstacle(expr, NONLINEAR);
        }
        self.loops += 1;
        let list = self.scoped(read);
        self.loops -= 1;
        let List { pieces, mut test } = list?;
        if pieces.iter().any(|piece| piece.term.has_cases()) {
            return obstacle(expr, "a variable decides one of its terms");
        }
        if matches!(name, "sum" | "count") {
            let sums = pieces.into_iter().map(|piece| Term::Sum(piece.generators, Box::new(piece.term)));
            return Ok(Term::Add(sums.collect()).guarded(test));
        }
        if pieces.iter().all(|piece| !piece.generators.is_empty()) {
            let some = pieces.iter().map(|piece| code::exists(piece.generators.clone(), code::boolean(true)));
            test = code::all([test, code::any(some)]);
        }
        self.spend(2 * expr.span.range().len(), expr)?;
        Ok(Term::Extreme(Box::new(Extreme { is_max: name == "max", pieces, whole: self.leaf(expr) })).guarded(test))
    }

    fn listed(&mut self, elements: impl Iterator<Item = &'a Expr>) -> Read<List<'a>> {
        let mut pieces: Vec<Piece<'a>> = elements.map(|it| self.term(it).map(Piece::from)).collect::<Read<_>>()?;
        Ok(List { test: code::all(pieces.iter_mut().map(|piece| piece.term.unguard())), pieces })
    }

    fn generated(&mut self, expr: &'a Expr, generators: &'a [ast::Generator], body: &'a Expr) -> Read<List<'a>> {
        self.scoped(|this| {
            let (generators, test) = this.enter(generators, expr)?;
            let mut term = this.term(body)?;
            let test = code::all([test, code::forall(generators.clone(), term.unguard())]);
            Ok(List { pieces: vec![Piece { generators, term }], test })
        })
    }

    pub(super) fn list(&mut self, array: &'a Expr) -> Read<List<'a>> {
        let array = array.unparen();
        if let Some(parts) = array.operands(&BinaryOp::Concat) {
            let lists: Vec<List<'a>> = parts.into_iter().map(|part| self.list(part)).collect::<Read<_>>()?;
            let test = code::all(lists.iter().map(|list| list.test.clone()));
            return Ok(List { pieces: lists.into_iter().flat_map(|list| list.pieces).collect(), test });
        }
        let list = match (&array.kind, self.library_call(array)) {
            (ExprKind::Array { indices, values }, _) if indices.is_empty() => self.listed(values.iter())?,
            (ExprKind::Comprehension(list), _) if !list.is_set && list.index.is_none() => {
                self.generated(array, &list.generators, &list.body)?
            }
            (_, Some(("array1d" | "reverse", arguments))) if arguments.len() == 1 => self.list(arguments[0])?,
            _ => self.elements(array)?,
        };
        match list.pieces.iter().any(|piece| piece.term.has_cases()) {
            true => obstacle(array, "a variable decides one of its elements"),
            false => Ok(list),
        }
    }

    /// A declared array, a slice, a row or a column of one, or any fixed array.
    fn elements(&mut self, array: &'a Expr) -> Read<List<'a>> {
        let declared = match self.library_call(array) {
            Some(("row" | "col", arguments)) if arguments.len() == 2 && !self.scope().is_var(arguments[1]) => {
                arguments[0]
            }
            _ => array,
        };
        if self.scope().may_be_optional(array) {
            return obstacle(array, "it may hold absent values");
        }
        self.has_known_type(declared)?;
        let (shape, name) = (self.scope().shape(declared), Binder::new("e"));
        let is_float = self.scope().is_float(declared);
        let term = match shape {
            _ if !self.scope().is_var(array) => {
                Term::Fixed { code: name.int().number(self.scope().is_enum(declared)), is_float, is_finite: false }
            }
            Some(shape) if !shape.dimensions.is_empty() && !matches!(shape.base, Base::Set | Base::Other) => {
                if self.scope().is_selected_by_var(declared) {
                    return obstacle(declared, "a variable is its index");
                }
                let whole = self.leaf(declared);
                let code = name.code().of_sort(whole.code.sort()).number(self.scope().is_enum(declared));
                let code = if shape.base == Base::Bool { code.bool2int() } else { code };
                let element =
                    Element { is_sure: whole.element.is_sure && std::ptr::eq(array, declared), ..whole.element };
                Term::Variable(Box::new(Leaf { code, element, line: None, ..whole }))
            }
            _ => return obstacle(array, NONLINEAR),
        };
        let generators = vec![Generator::In(name, self.quoter.quote(array))];
        let is_total = self.scope().is_total(array);
        let test = if is_total { code::boolean(true) } else { rounds_are_defined(generators.clone(), [array]) };
        Ok(List { pieces: vec![Piece { generators, term }], test })
    }
}

impl<'a> From<Term<'a>> for Piece<'a> {
    fn from(term: Term<'a>) -> Self {
        Piece { generators: Vec::new(), term }
    }
}

/// The index set of one dimension.
pub fn index_set(array: Code, position: usize, dimensions: usize) -> Code {
    let name =
        if dimensions == 1 { "index_set".to_owned() } else { format!("index_set_{}of{dimensions}", position + 1) };
    code::call(name, [array]).of_sort(Sort::SET)
}
