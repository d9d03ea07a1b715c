//! Loops over the terms of one predicate.

use super::describe;
use super::model::Model;
use crate::rewrite::analysis::linear::index_set;
use crate::rewrite::analysis::{Quoter, Scope, free_names};
use crate::rewrite::code::{self, Binder, Code, Generator, Item, Type};
use crate::rewrite::types::{Clause, Dimension, Term, Variable};

#[derive(Clone, Debug)]
pub struct Axis<'a> {
    pub label: &'a str,
    index: Binder,
    /// `None` if it has no end.
    pub set: Option<Code>,
    pub is_enum: bool,
    /// The set as a declaration has it.
    written: Option<&'a str>,
}

#[derive(Clone, Debug, Default)]
pub struct Grid<'a> {
    pub axes: Vec<Axis<'a>>,
}

impl<'a> Grid<'a> {
    fn axis(&self, label: &str) -> Option<&Axis<'a>> {
        self.axes.iter().find(|axis| axis.label == label)
    }

    pub fn labels(&self) -> Vec<&'a str> {
        self.axes.iter().map(|axis| axis.label).collect()
    }

    pub fn is_enum(&self, label: &str) -> bool {
        self.axis(label).is_some_and(|axis| axis.is_enum)
    }

    pub fn is_endless(&self, label: &str) -> bool {
        self.axis(label).is_none_or(|axis| axis.set.is_none())
    }

    /// The loop variable.
    pub fn index(&self, label: &str) -> Code {
        self.axis(label).map_or(code::int(0), |axis| axis.index.int())
    }

    /// The empty set stands in for one that has no end.
    pub fn set(&self, label: &str) -> Code {
        self.axis(label).and_then(|axis| axis.set.clone()).unwrap_or(code::set([]))
    }

    /// The loop variable as a plain integer.
    pub fn value(&self, label: &str) -> Code {
        self.index(label).number(self.is_enum(label))
    }

    /// The set as plain integers.
    pub fn values(&self, label: &str) -> Code {
        self.set(label).of_sort(code::Sort::SET).number(self.is_enum(label))
    }

    pub fn generators(&self, labels: &[&str]) -> Vec<Generator> {
        labels.iter().filter_map(|it| Some(Generator::In(self.axis(it)?.index.clone(), self.set(it)))).collect()
    }

    pub fn indices(&self, labels: &[&str]) -> Vec<Code> {
        labels.iter().map(|label| self.index(label)).collect()
    }

    pub fn forall(&self, labels: &[&str], body: Code) -> Code {
        code::forall(self.generators(labels), body)
    }

    pub fn list(&self, labels: &[&str], body: Code) -> Code {
        code::list(self.generators(labels), body)
    }

    /// The values of `body`, indexed by the terms' sets.
    pub fn table(&self, labels: &[&str], body: Code) -> Code {
        if labels.is_empty() {
            return body;
        }
        let arguments = labels.iter().map(|label| self.set(label)).chain([self.list(labels, body)]);
        code::call(format!("array{}d", labels.len()), arguments)
    }

    pub fn element(&self, array: Code, labels: &[&str]) -> Code {
        array.at(self.indices(labels))
    }

    /// The slice in which `free` varies.
    pub fn slice(&self, array: Code, labels: &[&str], free: &str) -> Code {
        match labels.iter().all(|label| *label == free) {
            true => array,
            false => array.at(labels.iter().map(|it| if *it == free { code::literal("..") } else { self.index(it) })),
        }
    }

    /// `array[Row, Column] of element`
    pub fn array_type(&self, labels: &[&str], element: Type) -> Type {
        element.over(labels.iter().map(|label| self.set(label)))
    }

    /// Declares an array of integer variables by the value of each element.
    pub fn defined(&self, name: Code, labels: &[&str], body: Code) -> Item {
        let ty = self.array_type(labels, Type::var(code::literal("int")));
        Item::Declaration { ty, name, value: self.table(labels, body) }
    }

    /// The loop variables as the parameters of a function.
    pub fn parameters(&self) -> Vec<(Type, Binder)> {
        self.axes.iter().map(|axis| (Type::par(self.set(axis.label)), axis.index.clone())).collect()
    }

    pub fn describe(&self, model: &Model<'_>) -> Vec<describe::Term> {
        let term = |axis: &Axis<'_>| describe::Term {
            label: axis.label.to_owned(),
            set: axis.set.as_ref().map(|set| model.shown(set)),
        };
        self.axes.iter().map(term).collect()
    }
}

/// The labels of `all` that `some` lacks.
pub fn without<'l>(all: &[&'l str], some: &[&str]) -> Vec<&'l str> {
    all.iter().copied().filter(|label| !some.contains(label)).collect()
}

/// A clause of a type, with what may keep it from being one plain value for each index.
#[derive(Clone)]
pub struct Reading {
    pub code: Code,
    pub is_var: bool,
    pub is_float: bool,
    pub may_be_absent: bool,
    pub may_be_undefined: bool,
}

impl<'a> Model<'a> {
    pub fn axis<'t>(&self, label: &'t str, dimension: Option<&Dimension<'a>>) -> Axis<'t>
    where
        'a: 't,
    {
        let (set, is_enum) =
            (dimension.map(|it| self.index_set(it)), dimension.is_some_and(|it| self.is_over_enum(it)));
        let written = dimension.and_then(Dimension::set).map(|set| self.sources.text(set.span));
        Axis { label, index: Binder::index(label), set, is_enum, written }
    }

    pub fn grid<'t>(&self, terms: &'t [Term<'a>]) -> Grid<'t> {
        Grid { axes: terms.iter().map(|term| self.axis(&term.label, term.dimensions.first())).collect() }
    }

    fn is_over_enum(&self, dimension: &Dimension<'a>) -> bool {
        dimension.set().is_some_and(|set| self.globals.enum_of(set).is_some())
    }

    fn index_set(&self, dimension: &Dimension<'a>) -> Code {
        let variable = &dimension.variable;
        let of_array = || index_set(self.variable(variable), dimension.position, variable.shape.dimensions.len());
        dimension.set().map_or_else(of_array, |set| self.quote(set).of_sort(code::Sort::SET))
    }

    /// Assertions that the dimensions of each term agree, where only the data can tell.
    pub fn agreement(&self, terms: &[Term<'a>]) -> Vec<Code> {
        let mut checks = Vec::new();
        for term in terms {
            let Some((first, others)) = term.dimensions.split_first() else { continue };
            let is_known = |it: &Dimension<'a>| it.set().is_some_and(|set| self.globals.int_set(set).is_some());
            for other in others {
                let [expected, found] = [first, other].map(|it| self.index_set(it).number(self.is_over_enum(it)));
                if expected != found && !(is_known(first) && is_known(other)) {
                    let fault = format!(
                        "the term `{}` has two different index sets, in `{}` and in `{}`",
                        term.label,
                        other.variable.identifier(),
                        first.variable.identifier()
                    );
                    checks.push(code::call("semtype_same_set", [found, expected, self.message(other.span(), &fault)]));
                }
            }
        }
        checks
    }

    /// A clause's expression, with the grid's loop variables for its index names.
    pub fn clause(&self, variable: &Variable<'a>, clause: &'a Clause, grid: &Grid<'_>) -> Reading {
        let (mut quoter, mut ranges) = (Quoter::new(self.globals), Vec::new());
        for (index, label) in variable.index_names() {
            quoter.bind_index(&index.text, grid.index(label));
            ranges.extend(grid.axis(label).and_then(|axis| axis.written).map(|set| (index.text.as_str(), set)));
        }
        let (code, expr) = (quoter.quote(&clause.expr), &clause.expr);
        let scope: &mut Scope<'a, 'a> = &mut quoter.scope;
        Reading {
            code,
            is_var: scope.is_var(expr),
            is_float: scope.is_float(expr),
            may_be_absent: scope.may_be_optional(expr),
            may_be_undefined: !scope.is_total_over(expr, &ranges),
        }
    }
}

/// The terms whose index names a clause uses.
pub fn terms_in<'a>(variable: &Variable<'a>, clause: &Clause) -> Vec<&'a str> {
    let used = free_names(&clause.expr);
    let indices = variable.index_names().into_iter();
    indices.filter(|(index, _)| used.iter().any(|(name, _)| *name == index.text)).map(|(_, label)| label).collect()
}
