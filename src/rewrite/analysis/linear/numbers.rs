//! Reads an expression on numbers as a [`Term`].

use super::{Bounds, Extreme, Leaf, Piece, Read, Reader, System, Term, obstacle};
use crate::language::syntax::ast::{self, BinaryOp, Expr, ExprKind, UnaryOp};
use crate::rewrite::analysis::quoter::Meaning;
use crate::rewrite::analysis::{Base, Element, annotation_name, peel};
use crate::rewrite::code::{self, Binder, Code, Generator, Scalar, Sort};

const NONLINEAR: &str = "only sums of variables times parameters are linear";

/// The elements of an array.
type List<'a> = Vec<Piece<'a>>;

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
        Ok(Term::Fixed { code, is_float: self.scope().is_float(expr), is_finite })
    }

    fn leaf(&mut self, expr: &'a Expr) -> Leaf<'a> {
        let is_float = self.scope().is_float(expr);
        let sort = Sort { scalar: if is_float { Scalar::Float } else { Scalar::Int }, ..Sort::VAR_INT };
        let (element, bounds) = (self.quoter.element(expr), self.quoter.bounds(expr));
        let code = self.quoter.quote(expr).of_sort(sort).number(self.scope().is_enum(expr));
        Leaf { code, is_float, element, bounds, line: self.line_of(expr) }
    }

    /// A Boolean as 0 or 1.
    fn flag(&mut self, expr: &'a Expr) -> Read<Term<'a>> {
        let leaf = self.leaf(expr);
        let leaf =
            Leaf { code: self.as_written(expr)?.bool2int(), is_float: false, bounds: Bounds::Known(1.0), ..leaf };
        Ok(Term::Variable(Box::new(leaf)))
    }

    /// A function of these arguments, as a variable of its own.
    fn function_of(&mut self, expr: &'a Expr, arguments: &[&'a Expr]) -> Read<Term<'a>> {
        for argument in arguments {
            if self.term(argument)?.has_cases() {
                return obstacle(argument, "a variable decides what this is");
            }
        }
        Ok(Term::Variable(Box::new(self.leaf(expr))))
    }

    fn variable_part(&mut self, expr: &'a Expr) -> Read<Term<'a>> {
        match &expr.kind {
            ExprKind::Name(_) | ExprKind::Access { .. } | ExprKind::Field { .. } => self.variable(expr),
            ExprKind::Unary(UnaryOp::Plus, inner) => self.term(inner),
            ExprKind::Unary(UnaryOp::Minus, inner) => Ok(self.term(inner)?.negated()),
            ExprKind::Chain { first, rest } => self.chain(expr, first, rest),
            ExprKind::If { branches, otherwise: Some(otherwise) } => self.choose(expr, branches, otherwise),
            ExprKind::Let { items, body } => self.let_term(items, body),
            ExprKind::GeneratorCall { name, generators, body } => {
                self.aggregate(expr, &name.text, |this| this.generated(expr, generators, body))
            }
            _ => match self.library_call(expr) {
                Some((name, arguments)) => self.library(expr, name, &arguments),
                None => self.function(expr),
            },
        }
    }

    fn variable(&mut self, expr: &'a Expr) -> Read<Term<'a>> {
        if self.scope().is_selected_by_var(expr) {
            return obstacle(expr, "a variable is its index");
        }
        let shape = self.scope().shape(expr);
        if shape.as_ref().is_some_and(|it| !it.dimensions.is_empty() || matches!(it.base, Base::Set | Base::Other)) {
            return obstacle(expr, "this is no plain number");
        }
        if let ExprKind::Access { array, .. } = &expr.kind
            && shape.is_none()
        {
            self.list(array)?;
        }
        Ok(Term::Variable(Box::new(self.leaf(expr))))
    }

    fn chain(&mut self, expr: &'a Expr, first: &'a Expr, rest: &'a [(BinaryOp, Expr)]) -> Read<Term<'a>> {
        let mut terms = vec![self.term(first)?];
        for (op, operand) in rest {
            let (right, last) = (self.term(operand)?, terms.len() - 1);
            let left = |terms: &mut Vec<Term<'a>>| terms.remove(last);
            let term = match op {
                BinaryOp::Add => right,
                BinaryOp::Subtract => right.negated(),
                BinaryOp::Multiply if terms[last].is_fixed() => Term::Product(Box::new([left(&mut terms), right])),
                BinaryOp::Multiply if right.is_fixed() => Term::Product(Box::new([right, left(&mut terms)])),
                BinaryOp::Multiply => return obstacle(expr, "a product of variables"),
                BinaryOp::Divide if right.is_fixed() => Term::Quotient(Box::new([left(&mut terms), right])),
                BinaryOp::Div | BinaryOp::Mod if right.is_fixed() && terms[last].is_fixed() => {
                    let name = if *op == BinaryOp::Div { "'div'" } else { "'mod'" };
                    let code = code::call(name, [left(&mut terms).code(), right.code()]);
                    Term::Fixed { code, is_float: false, is_finite: true }
                }
                _ => return obstacle(expr, NONLINEAR),
            };
            terms.push(term);
        }
        Ok(if terms.len() == 1 { terms.remove(0) } else { Term::Add(terms) })
    }

    fn choose(&mut self, expr: &'a Expr, branches: &'a [(Expr, Expr)], otherwise: &'a Expr) -> Read<Term<'a>> {
        let Some(((condition, value), rest)) = branches.split_first() else { return self.term(otherwise) };
        let is_var = self.scope().is_var(condition);
        if is_var && self.loops > 0 {
            self.as_written(expr)?;
            return Ok(Term::Variable(Box::new(self.leaf(expr))));
        }
        self.quoter.is_sure &= is_var;
        let (then, otherwise) = (self.term(value)?, self.choose(expr, rest, otherwise)?);
        if !is_var {
            return Ok(Term::If(self.quoter.quote(condition), Box::new([then, otherwise])));
        }
        let is_partial = then.is_partial() || otherwise.is_partial();
        let value = |term: Term<'a>| Ok(System::Value(Box::new(term)));
        let system = Box::new(self.conditional(condition, |_| value(then), |_| value(otherwise))?);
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
                let term = this.term(inner)?;
                Ok([term.clone(), term.negated()].map(Piece::from).into())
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
        let pieces = list?;
        if pieces.iter().any(|piece| piece.term.has_cases()) {
            return obstacle(expr, "a variable decides one of its terms");
        }
        if matches!(name, "sum" | "count") {
            let sums = pieces.into_iter().map(|piece| Term::Sum(piece.generators, Box::new(piece.term)));
            return Ok(Term::Add(sums.collect()));
        }
        self.spend(2 * expr.span.range().len(), expr)?;
        Ok(Term::Extreme(Box::new(Extreme { is_max: name == "max", pieces, whole: self.leaf(expr) })))
    }

    fn listed(&mut self, elements: impl Iterator<Item = &'a Expr>) -> Read<List<'a>> {
        elements.map(|it| self.term(it).map(Piece::from)).collect()
    }

    fn generated(&mut self, expr: &'a Expr, generators: &'a [ast::Generator], body: &'a Expr) -> Read<List<'a>> {
        self.scoped(|this| Ok(vec![Piece { generators: this.enter(generators, expr)?, term: this.term(body)? }]))
    }

    pub(super) fn list(&mut self, array: &'a Expr) -> Read<List<'a>> {
        let array = array.unparen();
        if let Some(parts) = array.operands(&BinaryOp::Concat) {
            return Ok(parts.into_iter().map(|part| self.list(part)).collect::<Read<Vec<_>>>()?.concat());
        }
        let list = match (&array.kind, self.library_call(array)) {
            (ExprKind::Array { indices, values }, _) if indices.is_empty() => self.listed(values.iter())?,
            (ExprKind::Comprehension(list), _) if !list.is_set && list.index.is_none() => {
                self.generated(array, &list.generators, &list.body)?
            }
            (_, Some(("array1d" | "reverse", arguments))) if arguments.len() == 1 => self.list(arguments[0])?,
            _ => self.elements(array)?,
        };
        match list.iter().any(|piece| piece.term.has_cases()) {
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
        Ok(vec![Piece { generators: vec![Generator::In(name, self.quoter.quote(array))], term }])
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
