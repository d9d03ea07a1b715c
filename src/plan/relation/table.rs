//! A view in one normal form, whatever its variable's declaration: a table of true and false cells.

use crate::analysis::Base;
use crate::diagnostic::Diagnostic;
use crate::plan::grid::{Grid, terms_in};
use crate::plan::identify::Owner;
use crate::plan::{Planner, code};
use crate::source::Span;
use crate::syntax::ast::Expr;
use crate::types::{ClauseKind, Query, Variable};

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
    pub none: Option<String>,
    /// For a variable over an enum that extends the term's: how far its cases lie from the term's.
    offset: Option<String>,
    /// Whether the user's variable takes cases of an enum.
    is_enum: bool,
}

impl<'a> Table<'a> {
    pub fn hidden(query: Query, name: String, span: Span, labels: Vec<&'a str>, term: Option<&'a str>) -> Self {
        Table { query, name, variable: None, span, labels, term, none: None, offset: None, is_enum: false }
    }

    pub fn shown(&self) -> &str {
        self.variable.map_or(&self.name, |variable| variable.name)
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

    fn as_numbers(&self, text: &str) -> String {
        code::number(text, self.is_enum && self.name == self.shown())
    }

    pub fn element(&self, grid: &Grid) -> String {
        self.as_numbers(&grid.element(&self.name, &self.labels))
    }

    pub fn slice(&self, grid: &Grid, free: &str) -> String {
        self.as_numbers(&grid.slice(&self.name, &self.labels, free))
    }

    /// The `else` values of a slice; none at all for a total view.
    pub fn nones(&self, grid: &Grid, free: &str) -> String {
        self.none.as_ref().map_or("[]".to_owned(), |none| grid.along(free, none))
    }

    /// The cell as a Boolean.
    pub fn holds(&self, grid: &Grid) -> String {
        let (element, value) = (self.element(grid), grid.value(self.term.unwrap_or("")));
        match (self.query, &self.none) {
            (Query::Which, None) => format!("{element} = {value}"),
            (Query::Which, Some(none)) => format!("({value} != {none} /\\ {element} = {value})"),
            (Query::Set, _) => format!("{value} in {element}"),
            _ if self.is_bool() => element,
            _ => format!("{element} = 1"),
        }
    }

    /// The cell as the 0/1 variable that MiniZinc's own linearisation uses.
    pub fn flag(&self, grid: &Grid, owner: Owner) -> String {
        let value: &str = &grid.value(self.term.unwrap_or(""));
        match (self.query, &self.none) {
            (Query::Which, None) => self.is(grid, owner, value),
            (Query::Which, Some(none)) => format!("({value} != {none}) * {}", self.is(grid, owner, value)),
            (Query::Whether, _) if !self.is_bool() => self.element(grid),
            _ => format!("bool2int({})", self.holds(grid)),
        }
    }

    /// The arguments of `semtype_is`: a `which` element, and a value of the term.
    pub fn cell(&self, grid: &Grid, owner: Owner, value: &str) -> String {
        match &self.offset {
            Some(offset) => {
                let unshifted: String = code::number(&grid.element(self.shown(), &self.labels), true);
                format!("{}, {value} + {offset}", owner.key(&unshifted))
            }
            None => format!("{}, {value}", owner.key(&self.element(grid))),
        }
    }

    fn is(&self, grid: &Grid, owner: Owner, value: &str) -> String {
        format!("semtype_is({})", self.cell(grid, owner, value))
    }

    /// Whether a `which` has a value, as a Boolean.
    pub fn present(&self, grid: &Grid) -> String {
        self.none.as_ref().map_or("true".to_owned(), |none| format!("{} != {none}", self.element(grid)))
    }

    pub fn present_flag(&self, grid: &Grid, owner: Owner) -> String {
        self.none.as_ref().map_or("1".to_owned(), |none| format!("1 - {}", self.is(grid, owner, none)))
    }
}

/// What a table needs to know of the term whose values it takes.
pub struct Values<'a> {
    pub label: &'a str,
    /// The enum that the term's set belongs to.
    pub of: Option<&'a str>,
}

impl<'a> Planner<'a> {
    /// Brings a variable to the normal form. `items` gets the declarations that this takes.
    pub(in crate::plan) fn table(
        &mut self,
        variable: &'a Variable<'a>,
        query: Query,
        values: Option<Values<'a>>,
        grid: &Grid,
        items: &mut Vec<String>,
    ) -> Table<'a> {
        let term: Option<&'a str> = values.as_ref().map(|values| values.label).filter(|_| query != Query::Whether);
        let plain: Table<'a> = Table::hidden(query, variable.name.to_owned(), variable.span(), variable.labels(), term);
        let mut table =
            Table { variable: Some(variable), is_enum: self.globals.has_enum_values(&variable.shape), ..plain };
        table.none =
            variable.ty.clause(ClauseKind::Else).map(|clause| table.as_numbers(&self.clause(variable, clause, grid)));
        let Some(values) = values.filter(|_| query <= Query::Set) else { return table };
        let offset: Option<String> = self.offset(variable, query, &values, grid, items);
        let mut value: String = table.element(grid);
        if let Some((clause, none)) = variable.ty.clause(ClauseKind::Else).zip(table.none.clone()) {
            let (it, set) = (self.pitfalls(variable, clause, grid), grid.values(values.label));
            let declared = self.globals.finite_domain(&variable.shape).map(|set| self.numbers(set));
            if (it.may_be_absent || it.may_be_undefined) && (declared.is_some() || !set.is_empty()) {
                // No variable equals an `else` that has no value, so a spare integer stands for it.
                let (set, shift) = (if set.is_empty() { "{}" } else { &set }, offset.as_deref().unwrap_or("0"));
                let spare = self.names.global(variable.identifier(), "spare");
                items.push(format!(
                    "int: {spare} = semtype_spare({}, {set}, {shift});",
                    declared.as_deref().unwrap_or("{}")
                ));
                let written = self.clause(variable, clause, grid);
                let none = if it.may_be_absent { table.as_numbers(&format!("deopt({written})")) } else { none };
                let or_spare = format!("if semtype_has_value({written}) then {none} else {spare} endif");
                if declared.is_none() {
                    let is_free = format!("semtype_has_value({written}) \\/ {value} != {spare}");
                    items.push(code::constraint(&grid.forall(&table.labels, &is_free)));
                }
                table.none = Some(or_spare);
            }
        }
        if variable.shape.opt {
            // The absent value becomes a spare integer, which is 0 where MiniZinc itself uses 0.
            let set: &str = &grid.values(values.label);
            let declared: Option<String> = self.globals.finite_domain(&variable.shape).map(|set| self.numbers(set));
            if declared.is_none() && set.is_empty() {
                self.endless(variable);
            }
            let (spare, set) =
                (self.names.global(variable.identifier(), "absent"), if set.is_empty() { "{}" } else { set });
            let shift: &str = offset.as_deref().unwrap_or("0");
            items.push(format!(
                "int: {spare} = semtype_spare({}, {set}, {shift});",
                declared.as_deref().unwrap_or("{0}")
            ));
            value = format!("semtype_value({value}, {spare})");
            table.none = Some(spare);
        }
        if let Some(offset) = &offset {
            value = format!("semtype_shifted({value}, -{offset})");
            table.none = table.none.map(|none| format!("({none} - {offset})"));
            table.offset = Some(offset.clone()).filter(|_| !variable.shape.opt);
        }
        if variable.shape.opt || offset.is_some() {
            table.name = self.names.global(variable.identifier(), "value");
            items.push(self.defined(grid, &table.name, &table.labels, "var int", &value));
        }
        table
    }

    /// Declares an array by the value of each element.
    pub(in crate::plan) fn defined(
        &self,
        grid: &Grid,
        name: &str,
        labels: &[&str],
        element: &str,
        body: &str,
    ) -> String {
        let sets: Vec<&str> = labels.iter().map(|label| grid.set(label)).collect();
        let value: String = match labels {
            [] => body.to_owned(),
            _ => format!("array{}d({}, {})", labels.len(), sets.join(", "), grid.list(labels, body)),
        };
        format!("{}: {name} =\n  {value};", grid.array_type(labels, element))
    }

    /// For `enum Duty = {Off} ++ On(Shift)` against a term over `Shift`: the distance from a shift to its duty.
    fn offset(
        &mut self,
        variable: &'a Variable<'a>,
        query: Query,
        values: &Values<'a>,
        grid: &Grid,
        items: &mut Vec<String>,
    ) -> Option<String> {
        let own: &str = variable.shape.domain.and_then(|domain| self.globals.enum_of(domain))?;
        let fits = |argument: &'a Expr| match values.of {
            Some(of) => argument.as_name() == Some(of),
            None => self.set_text(argument) == grid.set(values.label),
        };
        let constructors: Vec<_> = self.globals.constructors(own).into_iter().filter(|(_, set, _)| fits(set)).collect();
        match (&constructors[..], values.of) {
            ([(_, _, true)], Some(_)) if query == Query::Which => None,
            ([(constructor, set, _)], _) if query == Query::Which => {
                let (name, first) =
                    (self.names.global(variable.identifier(), "offset"), format!("min({})", self.numbers(set)));
                let set: String = self.set_text(set);
                let constructor: &str = self.globals.sources.text(constructor.span);
                items.push(format!(
                    "int: {name} = if card({set}) = 0 then 0 else semtype_int({constructor}(min({set}))) - {first} endif;"
                ));
                Some(name)
            }
            ([], None) => None,
            (_, Some(of)) if of == own => None,
            (_, of) => {
                let of: &str = of.unwrap_or(grid.set(values.label));
                self.faults.push(
                    Diagnostic::error(format!(
                        "`{}` does not take values of `{}`",
                        variable.identifier(),
                        values.label
                    ))
                    .at(variable.span(), format!("the term ranges over `{of}`"))
                    .at(variable.declaration.ty.span, format!("the variable over `{own}`"))
                    .help(format!("declare it over `{of}`, or over an enum with one constructor of `{of}`")),
                );
                None
            }
        }
    }

    pub(super) fn endless(&mut self, variable: &Variable<'a>) {
        self.faults.push(
            Diagnostic::error(format!("the values of `{}` have no end", variable.identifier()))
                .at(variable.declaration.ty.span, "no bounds are declared")
                .at(variable.span(), "linking this type means listing them")
                .help("declare its range, such as `var 0..100`"),
        );
    }

    /// The weight of a `count`. It is plain only if it does not depend on the term `other`.
    pub(super) fn weight(&self, table: &Table<'a>, grid: &Grid, other: &str) -> Option<Weight> {
        let variable: &'a Variable<'a> = table.variable?;
        let clause = variable.ty.clause(ClauseKind::Weight)?;
        let (text, it) = (self.clause(variable, clause, grid), self.pitfalls(variable, clause, grid));
        let zero = if it.is_float { "0.0" } else { "0" };
        Some(Weight {
            defined: it.may_be_undefined.then(|| format!("semtype_is_defined({text})")),
            text: if it.may_be_absent || it.may_be_undefined { format!("({text} default {zero})") } else { text },
            is_var: it.is_var,
            is_plain: variable.shape.base == Base::Int
                && !it.is_var
                && !it.is_float
                && !terms_in(variable, clause).contains(&other),
        })
    }
}

/// As in `sum(i where …)(E)`: an absent weight counts as 0, and an item whose weight is undefined is not counted.
pub struct Weight {
    /// Its value, which is 0 where it has none.
    pub text: String,
    /// The condition that it is defined, unless it always is.
    pub defined: Option<String>,
    pub is_var: bool,
    /// Whether it is a fixed integer.
    pub is_plain: bool,
}
