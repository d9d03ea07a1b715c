//! The constraints of MiniZinc's library that are disjunctions of linear rows.

use super::gate::UNKNOWN;
use super::lifting::row;
use super::{Leaf, Read, Reader, Sense, System, Term, obstacle};
use crate::language::source::Span;
use crate::language::syntax::ast::Expr;
use crate::rewrite::analysis::Base;
use crate::rewrite::code::{self, Binder, Code, Generator, Local, Op, Sort, Type};

/// An array under a name of its own.
struct Named<'a> {
    code: Code,
    /// Any of its elements, with the name in place of the code.
    element: Term<'a>,
}

impl<'a> Named<'a> {
    fn at(&self, index: Code) -> Term<'a> {
        let mut term = self.element.clone();
        match &mut term {
            Term::Variable(leaf) => leaf.code = self.code.clone().at([index]).of_sort(Sort::VAR_INT),
            Term::Fixed { code, .. } => *code = self.code.clone().at([index]),
            _ => {}
        }
        term
    }

    fn index_set(&self) -> Code {
        code::call("index_set", [self.code.clone()])
    }
}

impl<'a> Reader<'_, 'a> {
    pub(super) fn global(
        &mut self,
        expr: &'a Expr,
        name: &str,
        arguments: &[&'a Expr],
        holds: bool,
    ) -> Read<System<'a>> {
        match (name, arguments) {
            ("assert", [_, _, inner]) => self.system(inner, holds),
            ("forall" | "exists", [array]) if self.scope().shape(array).is_some_and(|it| it.base == Base::Bool) => {
                Ok(System::Clause(vec![self.literal(expr, holds)?]))
            }
            ("diffn" | "diffn_nonstrict", [_, _, _, _]) if holds => self.rectangles(expr, arguments, name == "diffn"),
            ("piecewise_linear", _) if holds && self.meanings.segments.contains(&expr.span) => {
                self.piecewise(expr, arguments)
            }
            _ => obstacle(expr, UNKNOWN),
        }
    }

    fn named(&mut self, array: &'a Expr, name: &str, locals: &mut Vec<Local>) -> Read<Named<'a>> {
        let is_float = self.list(array)?.iter().any(|piece| piece.term.is_float());
        let mut code = self.quoter.quote(array);
        if array.as_name().is_none() {
            let binder = Binder::new(name);
            locals.push(Local::Declaration(Type::any(), binder.clone(), Some(code)));
            code = binder.code();
        }
        let element = match self.scope().is_var(array) {
            false => Term::Fixed { code: code.clone(), is_float, is_finite: true },
            true => {
                let element = self.quoter.element(array);
                let bounds = self.quoter.bounds(array);
                Term::Variable(Box::new(Leaf { line: None, code: code.clone(), is_float, element, bounds }))
            }
        };
        Ok(Named { code, element })
    }

    /// `diffn`: of each two rectangles, one lies wholly to one side of the other.
    fn rectangles(&mut self, expr: &'a Expr, arguments: &[&'a Expr], is_strict: bool) -> Read<System<'a>> {
        let (mut locals, mut arrays) = (Vec::new(), Vec::new());
        for (array, name) in arguments.iter().zip(["x", "y", "width", "height"]) {
            arrays.push(self.named(array, name, &mut locals)?);
        }
        let (i, j, all) = (Binder::new("i"), Binder::new("j"), arrays[0].index_set());
        let mut alternatives = Vec::new();
        for (first, second) in [(&i, &j), (&j, &i)] {
            for (origin, size) in [(&arrays[0], &arrays[2]), (&arrays[1], &arrays[3])] {
                let end = Term::Add(vec![origin.at(first.int()), size.at(first.int())]);
                alternatives.push(row(end, Sense::AtMost, origin.at(second.int()), expr.span));
                alternatives
                    .extend((!is_strict).then(|| row(size.at(first.int()), Sense::Equal, Term::int(0), expr.span)));
            }
        }
        let pairs = vec![
            Generator::In(i.clone(), all.clone()),
            Generator::In(j.clone(), all.clone()),
            Generator::Where(i.int().op(Op::Less, j.int())),
        ];
        Ok(System::with(locals, System::forall(pairs, System::any(alternatives, expr.span))))
    }

    /// The point lies on one of the segments. A continuous function's segments join its breakpoints.
    fn piecewise(&mut self, expr: &'a Expr, arguments: &[&'a Expr]) -> Read<System<'a>> {
        let point = [self.term(arguments[0])?, self.term(arguments[1])?];
        if point.iter().any(Term::has_cases) {
            return obstacle(expr, "a variable decides what its argument is");
        }
        let is_float = arguments[2..].iter().any(|array| self.scope().is_float(array));
        let (segments, segment) = (Binder::new("segments"), Binder::index("segment"));
        let table = code::call("semtype_segment_table", arguments[2..].iter().map(|array| self.quoter.quote(array)));
        let locals = vec![Local::Declaration(Type::any(), segments.clone(), Some(table))];
        let column = |at: usize| Term::Fixed {
            code: segments.code().at([segment.int(), code::int(at)]),
            is_float,
            is_finite: true,
        };
        let each = code::call("index_set_1of2", [segments.code()]);
        Ok(System::with(locals, System::over(&segment, each, false, on_segment(point, column, expr.span), expr.span)))
    }
}

/// The columns are those of `semtype_segment_table`.
fn on_segment<'a>([x, z]: [Term<'a>; 2], column: impl Fn(usize) -> Term<'a>, span: Span) -> System<'a> {
    let times = |at: usize, term: &Term<'a>| Term::Product(Box::new([column(at), term.clone()]));
    System::all([
        row(x.clone(), Sense::AtLeast, column(1), span),
        row(x.clone(), Sense::AtMost, column(2), span),
        row(z.clone(), Sense::AtLeast, column(3), span),
        row(z.clone(), Sense::AtMost, column(4), span),
        row(times(5, &z).minus(times(6, &x)), Sense::Equal, column(7), span),
    ])
}
