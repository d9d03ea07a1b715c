//! The sets of terms that label no dimension, and the values that a view may not take.

use super::{Draft, Table};
use crate::language::diagnostic::Diagnostic;
use crate::language::syntax::ast::Expr;
use crate::rewrite::analysis::{Base, IntSet, Scope};
use crate::rewrite::code::{self, Code, Op};
use crate::rewrite::formulations::grid::terms_in;
use crate::rewrite::types::{ClauseKind, Query, Term, Variable, View};

fn card(set: Code) -> Code {
    code::call("card", [set])
}

impl<'a> Draft<'_, 'a> {
    fn takers(&self, label: &'a str) -> impl Iterator<Item = &'a View<'a>> + use<'a> {
        self.relation.views.iter().filter(move |view| view.query <= Query::Set && view.term.as_deref() == Some(label))
    }

    fn term(&self, label: &str) -> Option<&'a Term<'a>> {
        self.relation.terms.iter().find(|term| term.label == label)
    }

    pub(super) fn may_have_gaps(&self, label: &'a str) -> bool {
        let is_range = |set: &'a Expr| {
            self.model.quote(set) == self.grid.set(label) && Scope::new(self.model.globals).is_range(set)
        };
        self.term(label).is_some_and(|term| term.dimensions.is_empty())
            && !self.takers(label).any(|view| view.variable.shape.domain.is_some_and(is_range))
    }

    /// The enum that a term's set belongs to.
    pub(super) fn enum_of(&self, label: &'a str) -> Option<&'a str> {
        let globals = self.model.globals;
        if let Some(dimension) = self.term(label).and_then(|term| term.dimensions.first()) {
            return dimension.set().and_then(|set| globals.enum_of(set));
        }
        let enums: Vec<&'a str> =
            self.takers(label).filter_map(|it| globals.enum_of(it.variable.shape.domain?)).collect();
        let extends =
            |own: &str| globals.constructors(own).iter().any(|it| it.1.as_name().is_some_and(|it| enums.contains(&it)));
        enums.iter().copied().find(|own| !extends(own))
    }

    /// The union of the declared values, unless the tuples themselves have no end, and whether it is of an enum.
    pub(super) fn declared_values(&self, label: &'a str) -> (Option<Code>, bool) {
        let (model, of) = (self.model, self.enum_of(label));
        let finite = |view: &View<'a>| model.globals.finite_domain(&view.variable.shape);
        let confines = |view: &View<'a>| finite(view).is_some() && view.mentions().len() == self.relation.terms.len();
        if !self.takers(label).any(confines) && !self.takers(label).all(|view| finite(view).is_some()) {
            return (None, false);
        }
        let domains = || self.takers(label).filter_map(finite);
        let is_enum = of.is_some() && domains().all(|it| model.globals.enum_of(it).is_some());
        let mut sets = Vec::new();
        for domain in domains() {
            let extends = model.globals.enum_of(domain).is_some_and(|own| Some(own) != of);
            let set = match of.and_then(|of| model.globals.get(of)).filter(|_| extends) {
                Some(narrower) => model.written(narrower.span()).of_sort(code::Sort::SET).number(!is_enum),
                None if is_enum => model.quote(domain),
                None => model.number(domain),
            };
            sets.extend((!sets.contains(&set)).then_some(set));
        }
        ((!sets.is_empty()).then(|| code::union(sets)), is_enum)
    }

    /// Keeps a view's values inside its term's set, and warns if that excludes a declared one.
    pub fn confine(&mut self, table: &Table<'a>) {
        let Some(variable) = table.variable else { return };
        let (model, label) = (self.model, table.term.unwrap_or(""));
        let (element, declared) = (table.element(&self.grid), model.globals.finite_domain(&variable.shape));
        let set = self.grid.values(label);
        let body = match (table.query, &table.none) {
            (Query::Whether, _) if variable.shape.base == Base::Int => {
                match declared.and_then(|it| model.globals.int_set(it)) {
                    Some(_) => return,
                    None => element.within(code::int(0).to(code::int(1))),
                }
            }
            (Query::Whether | Query::Count, _) => return,
            _ if !table.is_alias() && declared.is_some_and(|declared| model.number(declared) == set) => return,
            _ if self.grid.is_endless(label) => return,
            (Query::Set, _) => element.op(Op::Subset, set),
            (_, Some(none)) => element.within(code::call("semtype_or", [set, none.clone()])),
            (_, None) => element.within(set),
        };
        if let (Some(declared), Some(term)) = (declared, self.term(label).filter(|term| !term.dimensions.is_empty())) {
            self.exclusion(table, variable, declared, term);
        }
        self.early.push(self.grid.forall(&table.labels, body));
    }

    /// The warning for declared values outside the term's set: now, or at flattening if it takes the data.
    fn exclusion(&mut self, table: &Table<'a>, variable: &'a Variable<'a>, declared: &'a Expr, term: &Term<'a>) {
        let (model, globals, grid) = (self.model, self.model.globals, &self.grid);
        let title =
            format!("`{}` has values that are no `{}`, and they are excluded", variable.identifier(), term.label);
        let help = match table.query {
            Query::Which if table.none.is_none() => "if one of them means none, add `else` and that value to the type",
            _ => "declare the variable over the term's set",
        };
        let otherwise = variable.ty.clause(ClauseKind::Else);
        let known = || {
            let none = otherwise.map_or(Some(None), |clause| {
                terms_in(variable, clause).is_empty().then(|| globals.int(&clause.expr))?.map(Some)
            })?;
            let allowed = term.known_set(globals)?.union(&IntSet::new(none.map(|none| (none, none))));
            Some(globals.int_set(declared)?.first_outside(&allowed))
        };
        let (own_enum, term_enum) =
            (globals.enum_of(declared), term.dimensions[0].set().and_then(|set| globals.enum_of(set)));
        let condition = if table.is_alias() && !variable.shape.opt || own_enum.is_some() && own_enum != term_enum {
            // The cases of another enum: only their number tells.
            card(model.quote(declared))
                .op(Op::Greater, card(grid.set(&term.label)) + code::int(otherwise.iter().count()))
        } else if let Some(outside) = known() {
            let warning = |value: i64| {
                Diagnostic::warning(title)
                    .at(
                        variable.span(),
                        format!("`{}` ranges over {}", term.label, model.shown(&grid.set(&term.label))),
                    )
                    .at(
                        declared.span,
                        format!("this allows {}{value}", if own_enum.is_some() { "case number " } else { "" }),
                    )
                    .help(help)
            };
            return self.out.diagnostics.extend(outside.map(warning));
        } else {
            let nones =
                otherwise.zip(table.none.clone()).map(|(clause, none)| grid.list(&terms_in(variable, clause), none));
            code::call(
                "semtype_exceeds",
                [model.number(declared), grid.values(&term.label), nones.unwrap_or(code::array([]))],
            )
        };
        self.warn_if(condition, table, &format!("{title}; {help}"));
    }

    fn warn_if(&mut self, condition: Code, table: &Table<'a>, text: &str) {
        self.early
            .push(code::call("semtype_warn", [condition, self.model.message(table.span, text), code::string("")]));
    }

    /// The warning for two total views between sets of different sizes.
    pub(super) fn sizes(&mut self, views: [&Table<'a>; 2]) {
        let labels = views.map(|view| view.term.unwrap_or(""));
        let [first, second] = labels.map(|label| self.grid.set(label));
        if first == second {
            return;
        }
        let title = format!(
            "`{}` and `{}` pair each `{}` with one `{}`, but the two sets differ in size: there is no solution",
            views[0].shown(),
            views[1].shown(),
            labels[0],
            labels[1]
        );
        let help = "give the view on the larger set an `else` value for those left over";
        match labels.map(|label| Some(self.term(label)?.known_set(self.model.globals)?.size())) {
            [Some(first), Some(second)] if first != second => self.out.diagnostics.push(
                Diagnostic::warning(title)
                    .at(views[1].span, format!("each of {first} takes one of {second}"))
                    .at(views[0].span, format!("each of {second} takes one of {first}"))
                    .help(help),
            ),
            [Some(_), Some(_)] => {}
            _ => self.warn_if(card(first).differs(card(second)), views[1], &format!("{title}; {help}")),
        }
    }
}
