//! The sets of terms that label no dimension, and the values that a view may not take.

use super::table::{Table, Values};
use crate::analysis::{Base, IntSet};
use crate::diagnostic::Diagnostic;
use crate::plan::grid::{Grid, terms_in};
use crate::plan::{Planner, code};
use crate::syntax::ast::Expr;
use crate::types::{ClauseKind, Query, Relation, Term, Variable, View};

fn takers<'a>(relation: &'a Relation<'a>, label: &'a str) -> impl Iterator<Item = &'a View<'a>> {
    relation.views.iter().filter(move |view| view.query <= Query::Set && view.term.as_deref() == Some(label))
}

impl<'a> Planner<'a> {
    pub(in crate::plan) fn values(&self, relation: &'a Relation<'a>, label: &'a str) -> Values<'a> {
        let term: Option<&Term<'a>> = relation.terms.iter().find(|term| term.label == label);
        if let Some(dimension) = term.and_then(|term| term.dimensions.first()) {
            return Values { label, of: dimension.set().and_then(|set| self.globals.enum_of(set)) };
        }
        let enums: Vec<&'a str> =
            takers(relation, label).filter_map(|it| self.globals.enum_of(it.variable.shape.domain?)).collect();
        let extends = |own: &str| {
            self.globals.constructors(own).iter().any(|(_, set, _)| set.as_name().is_some_and(|it| enums.contains(&it)))
        };
        Values { label, of: enums.iter().copied().find(|own| !extends(own)) }
    }

    /// The union of the declared values. It is empty where the tuples themselves have no end.
    /// With it comes whether it is a set of an enum.
    pub(super) fn declared_values(&self, relation: &'a Relation<'a>, label: &'a str) -> (String, bool) {
        let of: Option<&str> = self.values(relation, label).of;
        let finite = |view: &View<'a>| self.globals.finite_domain(&view.variable.shape);
        let confines = |view: &View<'a>| finite(view).is_some() && view.mentions().len() == relation.terms.len();
        if !takers(relation, label).any(confines) && !takers(relation, label).all(|view| finite(view).is_some()) {
            return (String::new(), false);
        }
        let is_enum: bool =
            of.is_some() && takers(relation, label).filter_map(finite).all(|it| self.globals.enum_of(it).is_some());
        let mut sets: Vec<String> = Vec::new();
        for domain in takers(relation, label).filter_map(finite) {
            let set: String = match (self.globals.enum_of(domain), of) {
                (Some(own), Some(of)) if own != of => code::number(of, !is_enum),
                _ if is_enum => self.set_text(domain),
                _ => self.numbers(domain),
            };
            if !sets.contains(&set) {
                sets.push(set);
            }
        }
        (if sets.len() == 1 { sets.concat() } else { format!("(({}))", sets.join(") union (")) }, is_enum)
    }

    /// Keeps a view's values inside its term's set, and warns if that excludes a declared one.
    pub(in crate::plan) fn confine(&mut self, table: &Table<'a>, term: Option<&Term<'a>>, grid: &Grid) -> Vec<String> {
        let Some(variable) = table.variable else { return Vec::new() };
        let (element, declared) = (table.element(grid), self.globals.finite_domain(&variable.shape));
        let set: &str = &grid.values(table.term.unwrap_or(""));
        let is_aliased: bool = table.name != variable.name;
        let body: String = match (table.query, &table.none) {
            (Query::Whether, _) if variable.shape.base == Base::Int => {
                match declared.and_then(|it| self.globals.int_set(it)) {
                    Some(_) => return Vec::new(),
                    None => format!("{element} in 0..1"),
                }
            }
            (Query::Whether | Query::Count, _) => return Vec::new(),
            _ if !is_aliased && declared.is_some_and(|declared| self.numbers(declared) == set) => return Vec::new(),
            _ if set.is_empty() => return Vec::new(),
            (Query::Set, _) => format!("{element} subset {set}"),
            (_, Some(none)) => format!("{element} in semtype_or({set}, {none})"),
            (_, None) => format!("{element} in {set}"),
        };
        let mut constraints: Vec<String> = Vec::new();
        if let (Some(declared), Some(term)) = (declared, term.filter(|term| !term.dimensions.is_empty())) {
            constraints.extend(self.exclusion(table, variable, declared, term, grid));
        }
        constraints.push(grid.forall(&table.labels, &body));
        constraints
    }

    /// The warning for declared values outside the term's set: now, or at flattening if it takes the data.
    fn exclusion(
        &mut self,
        table: &Table<'a>,
        variable: &'a Variable<'a>,
        declared: &'a Expr,
        term: &Term<'a>,
        grid: &Grid,
    ) -> Option<String> {
        let title: String =
            format!("`{}` has values that are no `{}`, and they are excluded", variable.identifier(), term.label);
        let help: &str = match table.query {
            Query::Which if table.none.is_none() => "if one of them means none, add `else` and that value to the type",
            _ => "declare the variable over the term's set",
        };
        let otherwise = variable.ty.clause(ClauseKind::Else);
        let is_shifted: bool = table.name != variable.name && !variable.shape.opt;
        let known = || {
            let none: Option<i64> = otherwise.map_or(Some(None), |clause| {
                terms_in(variable, clause).is_empty().then(|| self.globals.int(&clause.expr))?.map(Some)
            })?;
            let allowed: IntSet = term.known_set(self.globals)?.union(&IntSet::new(none.map(|none| (none, none))));
            Some(self.globals.int_set(declared)?.first_outside(&allowed))
        };
        let own_enum: Option<&str> = self.globals.enum_of(declared);
        let term_enum: Option<&str> = term.dimensions[0].set().and_then(|set| self.globals.enum_of(set));
        if is_shifted || own_enum.is_some() && own_enum != term_enum {
            // The cases of another enum: only their number tells.
            let spare: usize = usize::from(otherwise.is_some());
            let condition: String =
                format!("card({}) > card({}) + {spare}", self.set_text(declared), grid.set(&term.label));
            return Some(self.warn_if(&condition, table, &format!("{title}; {help}")));
        }
        if let Some(outside) = known() {
            let warning = |value: i64| {
                Diagnostic::warning(title)
                    .at(variable.span(), format!("`{}` ranges over {}", term.label, grid.set(&term.label)))
                    .at(
                        declared.span,
                        format!("this allows {}{value}", if own_enum.is_some() { "case number " } else { "" }),
                    )
                    .help(help)
            };
            self.faults.extend(outside.map(warning));
            return None;
        }
        let nones: String = match (otherwise, &table.none) {
            (Some(clause), Some(none)) => grid.list(&terms_in(variable, clause), none),
            _ => "[]".to_owned(),
        };
        let condition: String =
            format!("semtype_exceeds({}, {}, {nones})", self.numbers(declared), grid.values(&term.label));
        Some(self.warn_if(&condition, table, &format!("{title}; {help}")))
    }

    fn warn_if(&self, condition: &str, table: &Table<'a>, text: &str) -> String {
        format!("semtype_warn({condition},\n{})", code::indent(&self.message(table.span, text)))
    }

    /// The warning for two total views between sets of different sizes.
    pub(super) fn sizes(&mut self, views: [&Table<'a>; 2], relation: &Relation<'a>, grid: &Grid) -> Option<String> {
        let labels: [&str; 2] = [views[0].term?, views[1].term?];
        let title: String = format!(
            "`{}` and `{}` pair each `{}` with one `{}`, but the two sets differ in size",
            views[0].shown(),
            views[1].shown(),
            labels[0],
            labels[1]
        );
        let help: &str = "give the view on the larger set an `else` value for those left over";
        let size =
            |label: &str| Some(relation.terms.iter().find(|it| it.label == label)?.known_set(self.globals)?.size());
        match labels.map(size) {
            [Some(first), Some(second)] if first != second => self.faults.push(
                Diagnostic::warning(title + ": there is no solution")
                    .at(views[1].span, format!("each of {first} takes one of {second}"))
                    .at(views[0].span, format!("each of {second} takes one of {first}"))
                    .help(help),
            ),
            [Some(_), Some(_)] => {}
            _ if grid.set(labels[0]) == grid.set(labels[1]) => {}
            _ => {
                let condition: String = format!("card({}) != card({})", grid.set(labels[0]), grid.set(labels[1]));
                return Some(self.warn_if(&condition, views[1], &format!("{title}: there is no solution; {help}")));
            }
        }
        None
    }
}
