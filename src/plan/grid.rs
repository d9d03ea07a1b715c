//! Loops over the terms of one predicate.

use super::edits::one_line;
use super::{Planner, code, value};
use crate::analysis::{Scope, free_names};
use crate::types::{Clause, Dimension, Term, Variable};

#[derive(Clone, Debug)]
pub struct Axis {
    pub label: String,
    /// The name of its loop variable.
    pub index: String,
    /// Empty if the set has no end.
    pub set: String,
    pub is_enum: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Grid {
    pub axes: Vec<Axis>,
}

impl Grid {
    fn axis(&self, label: &str) -> Option<&Axis> {
        self.axes.iter().find(|axis| axis.label == label)
    }

    pub fn labels(&self) -> Vec<&str> {
        self.axes.iter().map(|axis| axis.label.as_str()).collect()
    }

    pub fn index(&self, label: &str) -> &str {
        self.axis(label).map_or("", |axis| &axis.index)
    }

    pub fn set(&self, label: &str) -> &str {
        self.axis(label).map_or("", |axis| &axis.set)
    }

    /// The loop variable as a plain integer.
    pub fn value(&self, label: &str) -> String {
        code::number(self.index(label), self.axis(label).is_some_and(|axis| axis.is_enum))
    }

    /// The set as plain integers.
    pub fn values(&self, label: &str) -> String {
        code::number(self.set(label), self.axis(label).is_some_and(|axis| axis.is_enum))
    }

    fn each(&self, labels: &[&str], part: impl Fn(&str) -> String) -> String {
        labels.iter().map(|label| part(label)).collect::<Vec<String>>().join(", ")
    }

    pub fn generators(&self, labels: &[&str]) -> String {
        self.each(labels, |label| format!("{} in {}", self.index(label), self.set(label)))
    }

    pub fn indices(&self, labels: &[&str]) -> String {
        self.each(labels, |label| self.index(label).to_owned())
    }

    pub fn forall(&self, labels: &[&str], body: &str) -> String {
        code::forall(&self.generators(labels), body)
    }

    pub fn list(&self, labels: &[&str], body: &str) -> String {
        code::list(&self.generators(labels), body)
    }

    /// The values of `body` along one term, indexed by the term's set.
    pub fn along(&self, label: &str, body: &str) -> String {
        format!("array1d({}, {})", self.set(label), self.list(&[label], body))
    }

    pub fn element(&self, name: &str, labels: &[&str]) -> String {
        if labels.is_empty() { name.to_owned() } else { format!("{name}[{}]", self.indices(labels)) }
    }

    /// The one-dimensional slice in which `free` varies.
    pub fn slice(&self, name: &str, labels: &[&str], free: &str) -> String {
        let index = |label: &str| (if label == free { ".." } else { self.index(label) }).to_owned();
        if labels.len() == 1 { name.to_owned() } else { format!("{name}[{}]", self.each(labels, index)) }
    }

    /// `array[Row, Column] of element`
    pub fn array_type(&self, labels: &[&str], element: &str) -> String {
        match labels {
            [] => element.to_owned(),
            _ => format!("array[{}] of {element}", self.each(labels, |label| self.set(label).to_owned())),
        }
    }

    /// Declares new variables. With a right-hand side, they stay out of every form of output.
    pub fn hidden(&self, name: &str, labels: &[&str], element: &str) -> String {
        let ty: String = self.array_type(labels, element);
        format!("{ty}: {name} =\n  let {{ {ty}: semtype_new }} in semtype_new;")
    }

    pub fn describe(&self) -> Vec<value::Term> {
        let term = |axis: &Axis| value::Term {
            label: axis.label.clone(),
            set: Some(axis.set.clone()).filter(|it| !it.is_empty()),
        };
        self.axes.iter().map(term).collect()
    }
}

/// The labels of `all` that `some` lacks.
pub fn without<'l>(all: &[&'l str], some: &[&str]) -> Vec<&'l str> {
    all.iter().copied().filter(|label| !some.contains(label)).collect()
}

impl<'a> Planner<'a> {
    pub(super) fn add_axis(&self, grid: &mut Grid, label: &str, dimension: Option<&Dimension<'a>>) {
        let (set, is_enum) = dimension.map_or((String::new(), false), |it| (self.index_set(it), self.is_over_enum(it)));
        let others: Vec<&str> = grid.axes.iter().map(|axis| axis.index.as_str()).collect();
        grid.axes.push(Axis { label: label.to_owned(), index: self.names.index(label, &others), set, is_enum });
    }

    pub(super) fn grid(&self, terms: &[Term<'a>]) -> Grid {
        let mut grid: Grid = Grid::default();
        for term in terms {
            self.add_axis(&mut grid, &term.label, term.dimensions.first());
        }
        grid
    }

    fn is_over_enum(&self, dimension: &Dimension<'a>) -> bool {
        dimension.set().is_some_and(|set| self.globals.enum_of(set).is_some())
    }

    fn index_set(&self, dimension: &Dimension<'a>) -> String {
        let name: &str = dimension.variable.name;
        match (dimension.set(), dimension.variable.shape.dimensions.len()) {
            (Some(set), _) => self.set_text(set),
            (None, 1) => format!("index_set({name})"),
            (None, count) => format!("index_set_{}of{count}({name})", dimension.position + 1),
        }
    }

    /// Assertions that the dimensions of each term agree, where only the data can tell.
    pub(super) fn agreement(&self, terms: &[Term<'a>]) -> Vec<String> {
        let mut checks: Vec<String> = Vec::new();
        for term in terms {
            let Some((first, others)) = term.dimensions.split_first() else { continue };
            let is_known =
                |dimension: &Dimension<'a>| dimension.set().is_some_and(|set| self.globals.int_set(set).is_some());
            for other in others.iter().filter(|other| !(is_known(first) && is_known(other))) {
                let [expected, found] =
                    [first, other].map(|it| code::number(&self.index_set(it), self.is_over_enum(it)));
                let fault: String = format!(
                    "the term `{}` has two different index sets, in `{}` and in `{}`",
                    term.label,
                    other.variable.identifier(),
                    first.variable.identifier()
                );
                let message: String = self.message(other.span(), &fault);
                checks.extend(
                    (expected != found).then(|| format!("semtype_same_set({found}, {expected},\n  {message})")),
                );
            }
        }
        checks
    }

    /// A clause's expression, with the grid's loop variables for its index names.
    pub(super) fn clause(&self, variable: &Variable<'a>, clause: &Clause, grid: &Grid) -> String {
        let whole = clause.expr.span;
        let mut text: String = self.globals.sources.text(whole).to_owned();
        let (indices, mut uses) = (variable.index_names(), free_names(&clause.expr));
        uses.sort_by_key(|(_, span)| std::cmp::Reverse(span.start));
        for (name, span) in uses {
            if let Some((_, label)) = indices.iter().find(|(index, _)| index.text == name) {
                text.replace_range(
                    (span.start - whole.start) as usize..(span.end - whole.start) as usize,
                    grid.index(label),
                );
            }
        }
        super::tighten(&clause.expr, one_line(&text))
    }
}

/// What may keep a clause from being one plain value for each index.
#[derive(Clone, Copy)]
pub struct Pitfalls {
    pub is_var: bool,
    pub is_float: bool,
    pub may_be_absent: bool,
    pub may_be_undefined: bool,
}

impl<'a> Planner<'a> {
    pub(super) fn pitfalls(&self, variable: &Variable<'a>, clause: &'a Clause, grid: &Grid) -> Pitfalls {
        let ranges: Vec<(&str, &str)> =
            variable.index_names().into_iter().map(|(index, label)| (index.text.as_str(), grid.set(label))).collect();
        let mut scope = Scope::new(self.globals);
        variable.index_names().into_iter().for_each(|(index, _)| scope.bind_index(&index.text));
        Pitfalls {
            is_var: scope.is_var(&clause.expr),
            is_float: scope.is_float(&clause.expr),
            may_be_absent: scope.may_be_optional(&clause.expr),
            may_be_undefined: !scope.is_total_over(&clause.expr, &ranges),
        }
    }
}

/// The terms whose index names a clause uses.
pub fn terms_in<'a>(variable: &Variable<'a>, clause: &Clause) -> Vec<&'a str> {
    let used = free_names(&clause.expr);
    let indices = variable.index_names().into_iter();
    indices.filter(|(index, _)| used.iter().any(|(name, _)| *name == index.text)).map(|(_, label)| label).collect()
}
