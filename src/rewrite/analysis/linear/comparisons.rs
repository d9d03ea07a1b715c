//! Reads `<=`, `!=`, `in` and their like as rows.

use super::lifting::{self, row};
use super::{CONFINES, Read, Reader, Sense, System, Term, obstacle};
use crate::language::source::Span;
use crate::language::syntax::ast::{BinaryOp, Expr, ExprKind};
use crate::rewrite::code::{self, Binder, Code, Local, Type};

const STRICT: &str = "a strict inequality on floats has no exact linear form; `<=` and `>=` have";
/// Each `if` on a variable doubles the rows of its comparison.
const MOST_CASES: usize = 4;

/// A comparison that is being read, by its place.
struct Atom {
    span: Span,
}

impl Atom {
    /// For integers. The variable side moves by one, so that a fixed side stays whole.
    fn less<'a>(&self, low: &Term<'a>, high: &Term<'a>) -> System<'a> {
        match low.is_fixed() {
            true => row(high.clone().minus(Term::int(1)), Sense::AtLeast, low.clone(), self.span),
            false => row(Term::Add(vec![low.clone(), Term::int(1)]), Sense::AtMost, high.clone(), self.span),
        }
    }

    fn compare<'a>(&self, left: &Term<'a>, op: &BinaryOp, right: &Term<'a>) -> System<'a> {
        let sense = match op {
            BinaryOp::Less => return self.less(left, right),
            BinaryOp::Greater => return self.less(right, left),
            BinaryOp::NotEqual => return System::any([self.less(left, right), self.less(right, left)], self.span),
            BinaryOp::LessEqual => Sense::AtMost,
            BinaryOp::GreaterEqual => Sense::AtLeast,
            _ => Sense::Equal,
        };
        row(left.clone(), sense, right.clone(), self.span)
    }

    fn between<'a>(&self, value: &Term<'a>, low: &Term<'a>, high: &Term<'a>, holds: bool) -> System<'a> {
        match holds {
            true => System::all([
                self.compare(value, &BinaryOp::GreaterEqual, low),
                self.compare(value, &BinaryOp::LessEqual, high),
            ]),
            false => System::any([self.less(value, low), self.less(high, value)], self.span),
        }
    }

    /// One alternative for each run of consecutive values, or for each gap between them.
    fn member<'a>(&self, value: &Term<'a>, set: &Code, holds: bool) -> System<'a> {
        let (runs, run) = (Binder::new("runs"), Binder::index("run"));
        let ends = code::call(if holds { "semtype_runs_of" } else { "semtype_gaps_of" }, [set.clone()]);
        let ty = Type::par(code::literal("int")).over([code::literal("int"), code::literal("int")]);
        let end = |column: usize| Term::Fixed {
            code: runs.code().at([run.int(), code::int(column)]),
            is_float: false,
            is_finite: false,
        };
        let each = code::call("index_set_1of2", [runs.code()]);
        let system = System::over(&run, each, false, self.between(value, &end(1), &end(2), true), self.span);
        System::with(vec![Local::Declaration(ty, runs.clone(), Some(ends))], system)
    }
}

fn negation(op: &BinaryOp) -> BinaryOp {
    match op {
        BinaryOp::LessEqual => BinaryOp::Greater,
        BinaryOp::GreaterEqual => BinaryOp::Less,
        BinaryOp::Less => BinaryOp::GreaterEqual,
        BinaryOp::Greater => BinaryOp::LessEqual,
        BinaryOp::Equal => BinaryOp::NotEqual,
        _ => BinaryOp::Equal,
    }
}

impl<'a> Reader<'_, 'a> {
    pub(super) fn comparison(
        &mut self,
        expr: &'a Expr,
        left: &'a Expr,
        op: &BinaryOp,
        right: &'a Expr,
        holds: bool,
    ) -> Read<System<'a>> {
        if let Some(system) = self.by_index(expr, holds)? {
            return Ok(system);
        }
        let atom = Atom { span: expr.span };
        if *op == BinaryOp::In {
            let value = self.term(left)?;
            return self.membership(expr, value, right, holds);
        }
        if !op.is_comparison() {
            return obstacle(expr, "it is no comparison of numbers");
        }
        let (operands, op) = (vec![self.term(left)?, self.term(right)?], if holds { op.clone() } else { negation(op) });
        let is_strict = matches!(op, BinaryOp::Less | BinaryOp::Greater | BinaryOp::NotEqual);
        if is_strict && operands.iter().any(Term::is_float) {
            return obstacle(expr, STRICT);
        }
        self.lifted(expr, operands, holds, &|terms| atom.compare(&terms[0], &op, &terms[1]))
    }

    pub(super) fn membership(
        &mut self,
        expr: &'a Expr,
        value: Term<'a>,
        set: &'a Expr,
        holds: bool,
    ) -> Read<System<'a>> {
        let atom = Atom { span: expr.span };
        if self.scope().is_var(set) && !matches!(set.as_binary(), Some((_, BinaryOp::Range, _))) {
            return obstacle(set, "a variable decides this set");
        }
        if let Some((low, BinaryOp::Range, high)) = set.as_binary() {
            let operands = vec![value, self.term(low)?, self.term(high)?];
            if !holds && operands.iter().any(Term::is_float) {
                return obstacle(expr, STRICT);
            }
            if operands[0].is_float() && !operands[1..].iter().any(Term::is_float) {
                return obstacle(expr, "it looks for a float in a set of integers");
            }
            return self.lifted(expr, operands, holds, &|it| atom.between(&it[0], &it[1], &it[2], holds));
        }
        let is_set = self.scope().is_set(set) || self.scope().shape(set).is_none() && !is_list(set);
        if !is_set {
            return obstacle(set, "this is no fixed set");
        }
        let (is_float, values) = (self.scope().is_float(set), self.quoter.number(set));
        if is_float || value.is_float() {
            if !holds || !is_float {
                return obstacle(expr, STRICT);
            }
            let ends = code::call("set_to_ranges", [values.clone()]);
            let end = |at| Term::Fixed { code: ends.clone().at([code::int(at)]), is_float, is_finite: false };
            return self.lifted(expr, vec![value], true, &|it| atom.between(&it[0], &end(1), &end(2), true));
        }
        self.lifted(expr, vec![value], holds, &|terms| atom.member(&terms[0], &values, holds))
    }

    fn lifted(
        &mut self,
        expr: &'a Expr,
        operands: Vec<Term<'a>>,
        holds: bool,
        make: &dyn Fn(&[Term<'a>]) -> System<'a>,
    ) -> Read<System<'a>> {
        if !holds && operands.iter().any(Term::is_partial) {
            return obstacle(expr, CONFINES);
        }
        let rows = operands.iter().map(cases_in).fold(1, usize::saturating_mul);
        if rows > 1 << MOST_CASES {
            return obstacle(expr, "it has too many conditions on variables");
        }
        self.spend((rows - 1) * expr.span.range().len() / 4, expr)?;
        Ok(lifting::cases(operands, make))
    }
}

fn is_list(expr: &Expr) -> bool {
    matches!(expr.unparen().kind, ExprKind::Array { .. } | ExprKind::Comprehension(_) | ExprKind::Chain { .. })
}

/// How many values the cases of a term give it.
fn cases_in(term: &Term<'_>) -> usize {
    let Term::Cases { system, .. } = term else {
        return term.parts().into_iter().map(cases_in).fold(1, usize::saturating_mul);
    };
    let mut count: usize = 0;
    system.walk(&mut |part| count = count.saturating_add(if let System::Value(it) = part { cases_in(it) } else { 0 }));
    count.max(1)
}
