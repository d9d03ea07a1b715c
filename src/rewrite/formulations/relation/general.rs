//! The general rule: each cell of a view holds just if some cell of a view at least as wide does.

use super::Table;
use crate::rewrite::analysis::Base;
use crate::rewrite::code::{self, Code, Op};
use crate::rewrite::formulations::auxiliary::Request;
use crate::rewrite::formulations::grid::{Grid, terms_in, without};
use crate::rewrite::formulations::model::Model;
use crate::rewrite::types::{ClauseKind, Query};

/// Two views of a term with more values than this are linked by value alone.
const MOST_CELLS: usize = 1000;

/// The cells of a source that agree with one tuple over some of its terms.
struct Gathered<'t, 'a> {
    source: &'t Table<'a>,
    over: Vec<&'a str>,
    /// The values of one variable need no loop: it has one, or it has none.
    is_presence: bool,
}

fn gather<'t, 'a>(source: &'t Table<'a>, kept: &[&str]) -> Gathered<'t, 'a> {
    let is_presence = source.query == Query::Which && source.term.is_some_and(|term| !kept.contains(&term));
    let over = without(&if is_presence { source.labels.clone() } else { source.support() }, kept);
    Gathered { source, over, is_presence }
}

impl<'a> Gathered<'_, 'a> {
    /// Whether at most one of them holds.
    fn is_single(&self) -> bool {
        self.source.key.as_ref().is_some_and(|key| key.iter().all(|label| !self.over.contains(label)))
    }

    fn any(&self, grid: &Grid<'a>) -> Code {
        let holds = if self.is_presence { self.source.present(grid) } else { self.source.holds(grid) };
        code::exists(grid.generators(&self.over), holds)
    }

    fn none(&self, grid: &Grid<'a>) -> Code {
        match self.source.query == Query::Which && !self.is_presence {
            true => grid.forall(&self.over, self.source.excluded(grid)),
            false => !self.any(grid),
        }
    }

    fn flag(&self, grid: &Grid<'a>, request: &mut Request<'a>) -> Code {
        if self.is_presence { self.source.present_flag(grid, request) } else { self.source.flag(grid, request) }
    }
}

/// With Booleans, for a CP backend.
pub fn logical<'a>(view: &Table<'a>, source: &Table<'a>, grid: &Grid<'a>) -> Code {
    let any = gather(source, &view.support()).any(grid);
    let body = match view.query {
        Query::Whether if !view.is_bool() => view.element(grid).equals(any.bool2int()),
        Query::Whether if source.query == Query::Whether && source.is_bool() => {
            code::call("semtype_iff", [view.element(grid), any])
        }
        _ => view.holds(grid).op(Op::Equivalent, any),
    };
    grid.forall(&view.support(), body)
}

/// With 0/1 variables, for a MIP backend. MiniZinc makes two variables that are equal into one.
pub fn linear<'a>(view: &Table<'a>, source: &Table<'a>, grid: &Grid<'a>, request: &mut Request<'a>) -> Code {
    let gathered = gather(source, &view.support());
    let (flag, own) = (gathered.flag(grid, request), view.flag(grid, request));
    let body = match gathered.over[..] {
        [] => own.equals(flag.clone()),
        _ if gathered.is_single() => own.equals(code::sum(grid.generators(&gathered.over), flag.clone())),
        _ => code::call("semtype_is_any", [own, grid.list(&gathered.over, flag.clone())]),
    };
    let mut settle = |table: &Table<'a>| {
        let term = table.term.filter(|term| table.query == Query::Which && view.support().contains(term))?;
        let call = code::call("semtype_settle", table.cell(grid, request, grid.value(term)));
        Some(grid.forall(&without(&table.support(), &view.support()), call))
    };
    let settled = match [settle(view), settle(source)] {
        // The two cells are one by now, so one test does for both.
        [Some(first), Some(second)] if gathered.over.is_empty() => {
            code::when(code::call("is_fixed", [flag]), code::all([first, second]))
        }
        parts => code::all(parts.into_iter().flatten()),
    };
    grid.forall(&view.support(), code::all([body, settled]))
}

/// Two `which` views of one term, without a loop over its values.
pub fn by_value<'a>(view: &Table<'a>, source: &Table<'a>, grid: &Grid<'a>) -> Code {
    let over = without(&source.labels, &view.labels);
    let same = view.element(grid).equals(source.element(grid));
    if over.is_empty() && view.none == source.none {
        return grid.forall(&view.labels, same);
    }
    let any = code::exists(grid.generators(&over), source.present(grid));
    let each = if source.is_total() { same } else { source.present(grid).implies(same) };
    grid.forall(&view.labels, code::all([view.present(grid).op(Op::Equivalent, any), grid.forall(&over, each)]))
}

/// The same for a CP backend, where a value that one view loses must leave the other before it is known to have any.
pub fn by_value_and_cell<'a>(view: &Table<'a>, source: &Table<'a>, grid: &Grid<'a>) -> Code {
    let link = by_value(view, source, grid);
    let is_twin = source.labels.len() == view.labels.len();
    let Some(term) = view.term.filter(|_| !(source.is_total() || is_twin && view.none == source.none)) else {
        return link;
    };
    let is_short = code::call("card", [grid.set(term)]).at_most(code::int(MOST_CELLS));
    code::all([link, code::when(is_short, logical(view, source, grid))])
}

/// As in `sum(i where …)(E)`: an absent weight counts as 0, and an item whose weight is undefined is not counted.
pub struct Weight<'a> {
    /// Its value, which is 0 where it has none.
    pub code: Code,
    /// The condition that it is defined, unless it always is.
    defined: Option<Code>,
    /// Whether it stands in an `if`. With a free variable, "it is undefined" is no condition that MiniZinc can state.
    is_conditional: bool,
    is_var: bool,
    is_fixed_integer: bool,
    terms: Vec<&'a str>,
}

impl<'a> Weight<'a> {
    pub fn of(model: &Model<'a>, count: &Table<'a>, grid: &Grid<'a>) -> Option<Self> {
        let variable = count.variable?;
        let clause = variable.ty.clause(ClauseKind::Weight)?;
        let it = model.clause(variable, clause, grid);
        let zero = code::literal(if it.is_float { "0.0" } else { "0" });
        let is_conditional = model.globals.has_free_variable(&clause.expr);
        let [may_be_absent, may_be_undefined] =
            [it.may_be_absent, it.may_be_undefined].map(|may| may && !is_conditional);
        Some(Weight {
            defined: may_be_undefined.then(|| code::is_defined(it.code.clone())),
            code: if may_be_absent || may_be_undefined { it.code.op(Op::Default, zero) } else { it.code },
            is_conditional,
            is_var: it.is_var,
            is_fixed_integer: variable.shape.base == Base::Int && !it.is_var && !it.is_float,
            terms: terms_in(variable, clause),
        })
    }

    /// Whether it is a fixed integer that the value of this term does not change.
    pub fn is_plain(&self, term: &str) -> bool {
        self.is_fixed_integer && !self.terms.contains(&term)
    }

    /// No item is counted whose weight is undefined. That narrows domains, so it must come before any encoding.
    pub fn guard(&self, count: &Table<'a>, source: &Table<'a>, grid: &Grid<'a>) -> Option<Code> {
        let (defined, none) = (self.defined.clone()?, gather(source, &count.support()).none(grid));
        let uncounted = if self.is_var { code::any([defined, none]) } else { code::when(!defined, none) };
        Some(grid.forall(&count.support(), uncounted))
    }
}

/// A count as a sum: for a MIP backend, then for a CP backend.
pub fn sums<'a>(
    count: &Table<'a>,
    weight: Option<&Weight<'a>>,
    source: &Table<'a>,
    grid: &Grid<'a>,
    request: &mut Request<'a>,
) -> [Code; 2] {
    let gathered = gather(source, &count.support());
    let flag = match gathered.over[..] {
        [] => gathered.flag(grid, request),
        _ if gathered.is_single() => code::sum(grid.generators(&gathered.over), gathered.flag(grid, request)),
        _ => code::call("semtype_any", [grid.list(&gathered.over, gathered.flag(grid, request))]),
    };
    [flag, gathered.any(grid).bool2int()].map(|flag| {
        let addend = match weight {
            Some(weight) if weight.is_conditional => {
                code::if_else(flag.equals(code::int(1)), weight.code.clone(), code::int(0))
            }
            Some(weight) if weight.is_var => code::call("semtype_weighed", [weight.code.clone(), flag]),
            Some(weight) => weight.code.clone().op(Op::Multiply, flag),
            None => flag,
        };
        grid.forall(
            &count.labels,
            count.element(grid).equals(code::sum(grid.generators(count.term.as_slice()), addend)),
        )
    })
}
