//! A view in one normal form, whatever its variable's declaration: a table of true and false cells.

use crate::language::source::Span;
use crate::rewrite::analysis::Base;
use crate::rewrite::code::{self, Code, Sort};
use crate::rewrite::formulations::auxiliary::{Request, Type};
use crate::rewrite::formulations::grid::Grid;
use crate::rewrite::types::{Query, Variable};

#[derive(Clone, Debug)]
pub struct Table<'a> {
    pub query: Query,
    /// The user's variable, or an alias that holds plain integers of the term's set.
    pub name: String,
    /// `None` if the tool declares it.
    pub variable: Option<&'a Variable<'a>>,
    pub span: Span,
    pub labels: Vec<&'a str>,
    /// TERM. A `whether` has none here, since its cells do not depend on it.
    pub term: Option<&'a str>,
    /// The value of a `which` that stands for no tuple.
    pub none: Option<Code>,
    /// For a variable over an enum that extends the term's: how far its cases lie from the term's.
    pub offset: Option<Code>,
    /// Whether the user's variable takes cases of an enum.
    pub is_enum: bool,
    /// Terms that have at most one of its true cells for each combination of their values, if such are known.
    pub key: Option<Vec<&'a str>>,
    /// The position of its relation.
    pub relation: usize,
}

impl<'a> Table<'a> {
    pub fn shown(&self) -> &str {
        self.variable.map_or(&self.name, |variable| variable.name)
    }

    pub fn is_alias(&self) -> bool {
        self.name != self.shown()
    }

    /// The terms that its cells range over.
    pub fn support(&self) -> Vec<&'a str> {
        self.labels.iter().copied().chain(self.term).collect()
    }

    pub fn is_total(&self) -> bool {
        self.query == Query::Which && self.none.is_none()
    }

    pub fn is_bool(&self) -> bool {
        self.query == Query::Whether && self.variable.is_none_or(|variable| variable.shape.base == Base::Bool)
    }

    /// The type of its cells as 0/1 variables.
    pub fn cells(&self, grid: &Grid<'a>) -> Type<'a> {
        let support = self.support();
        Type::Cells(self.relation, grid.labels().into_iter().filter(|label| support.contains(label)).collect())
    }

    fn array(&self) -> Code {
        let own = self.variable.filter(|_| !self.is_alias()).and_then(|variable| variable.shape.sort());
        code::global(self.name.clone())
            .of_sort(own.unwrap_or(Sort { dimensions: self.labels.len() as u8, ..Sort::VAR_INT }))
    }

    pub fn as_numbers(&self, code: Code) -> Code {
        code.number(self.is_enum && !self.is_alias())
    }

    pub fn element(&self, grid: &Grid<'a>) -> Code {
        self.as_numbers(grid.element(self.array(), &self.labels))
    }

    pub fn slice(&self, grid: &Grid<'a>, free: &str) -> Code {
        self.as_numbers(grid.slice(self.array(), &self.labels, free))
    }

    /// The `else` values of a slice; none at all for a total view.
    pub fn nones(&self, grid: &Grid<'a>, free: &str) -> Code {
        self.none.clone().map_or(code::array([]), |none| grid.table(&[free], none))
    }

    fn value(&self, grid: &Grid<'a>) -> Code {
        grid.value(self.term.unwrap_or(""))
    }

    /// The cell as a Boolean.
    pub fn holds(&self, grid: &Grid<'a>) -> Code {
        let (element, value) = (self.element(grid), self.value(grid));
        match (self.query, &self.none) {
            (Query::Which, None) => element.equals(value),
            (Query::Which, Some(none)) => code::all([value.clone().differs(none.clone()), element.equals(value)]),
            (Query::Set, _) => value.within(element),
            _ if self.is_bool() => element,
            _ => element.equals(code::int(1)),
        }
    }

    /// That the cell of a `which` is false, as a fact about its domain.
    pub fn excluded(&self, grid: &Grid<'a>) -> Code {
        let is_cell = self.none.clone().map_or(code::boolean(true), |none| self.value(grid).differs(none));
        code::when(is_cell, code::call("semtype_excludes", [self.element(grid), self.value(grid)]))
    }

    /// The cell as the 0/1 variable that MiniZinc's own linearisation uses.
    pub fn flag(&self, grid: &Grid<'a>, request: &mut Request<'a>) -> Code {
        let value = self.value(grid);
        match (self.query, &self.none) {
            (Query::Which, None) => self.is(grid, request, value),
            (Query::Which, Some(none)) => value.clone().differs(none.clone()) * self.is(grid, request, value),
            (Query::Whether, _) if !self.is_bool() => self.element(grid),
            _ => self.holds(grid).bool2int(),
        }
    }

    /// The key of the encoding of a `which` element, and what a value of the term is called in it.
    pub fn cell(&self, grid: &Grid<'a>, request: &mut Request<'a>, value: Code) -> [Code; 2] {
        let (variable, value) = match self.offset.clone().zip(self.variable) {
            Some((offset, variable)) => {
                let array = code::global(variable.name.to_owned()).of_sort(variable.shape.sort());
                (grid.element(array, &self.labels).number(true), value + offset)
            }
            None => (self.element(grid), value),
        };
        [request.key([self.cells(grid)], variable), value]
    }

    fn is(&self, grid: &Grid<'a>, request: &mut Request<'a>, value: Code) -> Code {
        code::call("semtype_is", self.cell(grid, request, value))
    }

    /// Whether a `which` has a value, as a Boolean.
    pub fn present(&self, grid: &Grid<'a>) -> Code {
        self.none.clone().map_or(code::boolean(true), |none| self.element(grid).differs(none))
    }

    pub fn present_flag(&self, grid: &Grid<'a>, request: &mut Request<'a>) -> Code {
        self.none.clone().map_or(code::int(1), |none| code::int(1) - self.is(grid, request, none))
    }
}
