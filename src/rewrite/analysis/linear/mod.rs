//! A constraint read as linear systems, the way that people write them.
//!
//! The result says exactly what the constraint says, on data that pass the test of the [`gate`].

mod accesses;
mod arguments;
mod calls;
mod comparisons;
mod conditions;
mod copies;
mod gate;
mod globals;
mod lifting;
mod logic;
mod numbers;
mod selectors;
mod system;
mod term;

use rustc_hash::{FxHashMap, FxHashSet};

pub use accesses::{Line, OneToOne};
pub use numbers::index_set;
pub use system::{Literal, Row, Selector, Sense, System};
pub use term::{Bounds, Extreme, Leaf, Piece, Term};

use super::{Quoter, Scope};
use crate::language::source::Span;
use crate::language::syntax::ast::{BinaryOp, Expr, ExprKind, Function, Generator};
use crate::rewrite::code::Code;

/// A part that has no exact linear form, and why.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Obstacle {
    pub span: Span,
    pub why: &'static str,
}

const CONFINES: &str = "it has local constraints, and is negated or used as a value";

type Read<T> = Result<T, Obstacle>;

fn obstacle<T>(expr: &Expr, why: &'static str) -> Read<T> {
    Err(Obstacle { span: expr.span, why })
}

/// The expressions whose meaning the tool's annotations decide.
#[derive(Default)]
pub struct Meanings {
    /// By disjunction: the position of its `choice`, and that choice's selector.
    pub choices: FxHashMap<Span, (usize, Code)>,
    /// The calls of `piecewise_linear` inside an alternative, which MiniZinc alone would refuse.
    pub segments: FxHashSet<Span>,
    /// By the name of the array.
    pub one_to_one: FxHashMap<String, OneToOne>,
    /// By the name of an array of flags: the dimension along which at most one holds.
    pub one_hot: FxHashMap<String, usize>,
}

/// Calls and equivalences may multiply a constraint. Its reading has at most this many parts, and ten for each byte.
const MOST_PARTS: usize = 20_000;

struct Reader<'r, 'a> {
    quoter: &'r mut Quoter<'a>,
    meanings: &'r Meanings,
    budget: usize,
    /// The functions whose bodies are being read.
    calls: Vec<&'a Function>,
    /// The local names that stay in scope where the code will stand.
    in_place: Vec<&'a str>,
    /// How many sums or lists lie around the present term.
    loops: usize,
    /// The variable indices for which [`accesses`] makes a comparison false where they are out of range.
    split: FxHashSet<Span>,
    /// The parts that the system holds as they are written.
    whole: Vec<Span>,
}

pub struct Reading<'a> {
    pub system: System<'a>,
    /// The data must pass this before the system is evaluated.
    pub test: Code,
}

pub fn read<'a>(expr: &'a Expr, quoter: &mut Quoter<'a>, meanings: &Meanings) -> Read<Reading<'a>> {
    let in_place = quoter.names.iter().filter(|(_, it)| it.code.is_none()).map(|(name, _)| *name).collect();
    let (budget, (calls, split, whole)) = (MOST_PARTS + 10 * expr.span.range().len(), Default::default());
    quoter.spent.set(0);
    let mut reader = Reader { quoter, meanings, budget, calls, in_place, loops: 0, split, whole };
    let system = reader.system(expr, true);
    reader.spend(0, expr)?;
    reader.quoter.spent.set(0);
    Ok(Reading { test: reader.gate(expr)?, system: system? })
}

impl<'a> Reader<'_, 'a> {
    fn spend(&mut self, parts: usize, expr: &Expr) -> Read<()> {
        self.quoter.spent.set(self.quoter.spent.get().saturating_add(parts));
        let fits = self.quoter.spent.get() <= self.budget;
        if fits { Ok(()) } else { obstacle(expr, "written out as linear systems, it would be too large") }
    }

    /// A part that is not taken apart, such as a condition. MiniZinc makes a variable of it.
    fn as_written(&mut self, expr: &'a Expr) -> Read<Code> {
        self.whole.push(expr.span);
        if self.quoter.globals().confines(expr) { obstacle(expr, CONFINES) } else { Ok(self.quoter.quote(expr)) }
    }

    fn scope(&mut self) -> &mut Scope<'a, 'a> {
        &mut self.quoter.scope
    }

    /// Runs `read`, and then unbinds what it bound.
    fn scoped<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.quoter.mark();
        let result = read(self);
        self.quoter.restore(mark);
        result
    }

    /// A call of MiniZinc's own library, with its arguments.
    fn library_call(&self, expr: &'a Expr) -> Option<(&'a str, Vec<&'a Expr>)> {
        expr.as_call().filter(|(name, arguments)| self.overloads(name, arguments.len()).is_empty())
    }

    fn overloads(&self, name: &str, arguments: usize) -> Vec<&'a Function> {
        self.quoter.globals().overloads(name, arguments).collect()
    }
}

/// The parts of a conjunction or a disjunction.
pub enum Parts<'a> {
    Listed(Vec<&'a Expr>),
    Generated(&'a [Generator], &'a Expr),
}

/// `op` is `/\` or `\/`.
pub fn parts<'a>(expr: &'a Expr, op: &BinaryOp) -> Option<Parts<'a>> {
    let aggregate = if *op == BinaryOp::And { "forall" } else { "exists" };
    if let Some((name, generators, body)) = expr.as_aggregate() {
        return (name == aggregate).then_some(Parts::Generated(generators, body));
    }
    match expr.as_call() {
        Some((name, arguments)) if name == aggregate && arguments.len() == 1 => match &arguments[0].kind {
            ExprKind::Array { indices, values } if indices.is_empty() => Some(Parts::Listed(values.iter().collect())),
            _ => None,
        },
        _ => expr.operands(op).map(Parts::Listed),
    }
}

/// The condition and the consequence of `a -> b` or `b <- a`.
pub fn implication(expr: &Expr) -> Option<(&Expr, &Expr)> {
    match expr.as_binary()? {
        (condition, BinaryOp::Implies, body) | (body, BinaryOp::ImpliedBy, condition) => Some((condition, body)),
        _ => None,
    }
}

/// `mode` and `k` in `mode = k`, for an integer variable and a parameter.
pub fn selection<'a>(condition: &'a Expr, scope: &mut Scope<'a, 'a>) -> Option<(&'a Expr, &'a Expr)> {
    compared(condition, &BinaryOp::Equal, scope)
}

/// The same for `=` or `!=`.
pub fn compared<'a>(condition: &'a Expr, op: &BinaryOp, scope: &mut Scope<'a, 'a>) -> Option<(&'a Expr, &'a Expr)> {
    let (left, _, right) = condition.as_binary().filter(|(_, own, _)| *own == op)?;
    let (selector, value) = if scope.is_var(left) { (left, right) } else { (right, left) };
    let is_integer =
        scope.shape(selector).is_some_and(|it| it.base == super::Base::Int && !it.opt && it.dimensions.is_empty());
    let is_plain = !scope.is_var(value) && !scope.is_float(value) && !scope.may_be_optional(condition);
    (is_integer && is_plain && !scope.is_selected_by_var(selector)).then_some((selector, value))
}

/// The value that a choice's selector takes for the present index, and the set of those values.
pub fn choice_values<'a>(alternatives: &Parts<'a>, quoter: &mut Quoter<'a>) -> Option<Code> {
    let generators = match alternatives {
        Parts::Listed(listed) => return Some(crate::rewrite::code::int(1).to(crate::rewrite::code::int(listed.len()))),
        Parts::Generated([only], _) if only.filter.is_none() && quoter.scope.is_set(&only.source) => {
            return Some(quoter.number(&only.source));
        }
        Parts::Generated(generators, _) => generators,
    };
    let (mark, is_enum) = (quoter.mark(), quoter.scope.is_enum(&generators[0].source));
    let made = quoter.enter(generators);
    quoter.restore(mark);
    let index = made.as_ref()?[0].binder()?.int().number(is_enum);
    Some(crate::rewrite::code::set_of(made?, index))
}
