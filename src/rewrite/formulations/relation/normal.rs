//! Brings a variable to the normal form of a [`Table`]: absent values and extended enums become plain integers.

use super::{Draft, Table};
use crate::language::diagnostic::Diagnostic;
use crate::language::syntax::ast::Expr;
use crate::rewrite::code::{self, Binder, Code, Item, Local, Sort, Type};
use crate::rewrite::types::{ClauseKind, Query, Variable};

impl<'a> Draft<'_, 'a> {
    /// A table that the tool declares.
    pub fn hidden_table(
        &mut self,
        query: Query,
        role: &str,
        labels: Vec<&'a str>,
        term: Option<&'a str>,
        none: Option<Code>,
    ) -> Table<'a> {
        let name = self.model.fresh_name(self.relation.name.trim_start_matches("choice."), role);
        let values = match term {
            None => code::literal("bool"),
            Some(term) if self.grid.is_endless(term) => code::literal("int"),
            Some(term) => code::union([self.grid.values(term), code::set(none.clone())]),
        };
        self.items.push(self.declaration(code::global(name.clone()), &labels, Type::var(values)));
        let (span, relation) = (self.span, self.position);
        let table = Table {
            query,
            name,
            variable: None,
            span,
            labels,
            term,
            none,
            offset: None,
            is_enum: false,
            key: None,
            relation,
        };
        self.tables.push(table.clone());
        table
    }

    /// An index set has no gaps. So where a term's set may have some, its cells in them are false.
    fn declaration(&self, name: Code, labels: &[&'a str], element: Type) -> Item {
        let (mut wide, mut tests) = (self.grid.clone(), Vec::new());
        for axis in wide.axes.iter_mut().filter(|it| labels.contains(&it.label) && self.may_have_gaps(it.label)) {
            let set = self.grid.set(axis.label);
            let [least, most, size] = ["min", "max", "card"].map(|it| code::call(it, [set.clone()]));
            axis.set = Some(code::if_else(size.equals(code::int(0)), set.clone(), least.to(most)));
            tests.push(self.grid.index(axis.label).within(set));
        }
        if tests.is_empty() {
            return code::hidden(name, self.grid.array_type(labels, element));
        }
        let (ty, new) = (wide.array_type(labels, element), Binder::new("new"));
        let gaps = wide.forall(labels, code::when(!code::all(tests), !wide.element(new.code(), labels)));
        let locals = vec![Local::Declaration(ty.clone(), new.clone(), None), Local::Constraint(gaps)];
        Item::Declaration { ty, name, value: code::with(locals, new.code()) }
    }

    /// `term` is the one whose values the variable takes or counts.
    pub fn table(&mut self, variable: &'a Variable<'a>, query: Query, term: Option<&'a str>) -> Table<'a> {
        let mut table = Table {
            query,
            name: variable.name.to_owned(),
            variable: Some(variable),
            span: variable.span(),
            labels: variable.labels(),
            term: term.filter(|_| query != Query::Whether),
            none: None,
            offset: None,
            is_enum: self.model.globals.has_enum_values(&variable.shape),
            key: None,
            relation: self.position,
        };
        let Some(term) = term.filter(|_| query <= Query::Set) else { return table };
        let offset = self.offset(variable, query, term);
        table.none = self.otherwise(&table, variable, term, offset.clone());
        let mut value = table.element(&self.grid);
        if variable.shape.opt {
            if self.declared(variable).is_none() && self.grid.is_endless(term) {
                self.endless(variable);
            }
            // The absent value becomes a spare integer, which is 0 where MiniZinc itself uses 0.
            let spare = self.spare(variable, "absent", code::set([code::int(0)]), term, offset.clone());
            value = code::call("semtype_value", [value, spare.clone()]);
            table.none = Some(spare);
        }
        if let Some(offset) = &offset {
            value = code::call("semtype_shifted_imp", [value, -offset.clone()]);
            table.none = table.none.map(|none| none - offset.clone());
            table.offset = Some(offset.clone()).filter(|_| !variable.shape.opt);
        }
        if variable.shape.opt || offset.is_some() {
            table.name = self.model.fresh_name(variable.identifier(), "value");
            self.items.push(self.grid.defined(code::global(table.name.clone()), &table.labels, value));
        }
        table
    }

    fn declared(&self, variable: &Variable<'a>) -> Option<Code> {
        self.model.globals.finite_domain(&variable.shape).map(|set| self.model.number(set))
    }

    /// Declares an integer that is neither a value of the variable, which has `taken` by default, nor of the term.
    fn spare(&mut self, variable: &Variable<'a>, role: &str, taken: Code, term: &str, offset: Option<Code>) -> Code {
        let arguments =
            [self.declared(variable).unwrap_or(taken), self.grid.values(term), offset.unwrap_or(code::int(0))];
        self.constant(variable, role, code::call("semtype_spare", arguments))
    }

    fn constant(&mut self, variable: &Variable<'a>, role: &str, value: Code) -> Code {
        let name = code::global(self.model.fresh_name(variable.identifier(), role)).of_sort(Sort::INT);
        self.items.push(Item::Declaration { ty: Type::par(code::literal("int")), name: name.clone(), value });
        name
    }

    /// The `else` value. No variable equals one that is absent or undefined, so a spare integer stands for that.
    fn otherwise(
        &mut self,
        table: &Table<'a>,
        variable: &'a Variable<'a>,
        term: &str,
        offset: Option<Code>,
    ) -> Option<Code> {
        let reading = self.model.clause(variable, variable.ty.clause(ClauseKind::Else)?, &self.grid);
        let (written, is_declared) = (reading.code, self.declared(variable).is_some());
        let number = |value: Code| table.as_numbers(value.of_sort(Sort::INT));
        if !reading.may_be_absent && !reading.may_be_undefined || !is_declared && self.grid.is_endless(term) {
            return Some(number(written));
        }
        let spare = self.spare(variable, "spare", code::set([]), term, offset);
        let has_value = code::call("semtype_has_value", [written.clone()]);
        if !is_declared {
            let is_free = code::any([has_value.clone(), table.element(&self.grid).differs(spare.clone())]);
            self.items.push(Item::Constraint(self.grid.forall(&table.labels, is_free)));
        }
        let value = if reading.may_be_absent { code::call("deopt", [written]) } else { written };
        Some(code::if_else(has_value, number(value), spare))
    }

    /// For `enum Duty = {Off} ++ On(Shift)` against a term over `Shift`: the distance from a shift to its duty.
    fn offset(&mut self, variable: &'a Variable<'a>, query: Query, term: &'a str) -> Option<Code> {
        let (model, of) = (self.model, self.enum_of(term));
        let own = variable.shape.domain.and_then(|domain| model.globals.enum_of(domain))?;
        let fits = |argument: &'a Expr| match of {
            Some(of) => argument.as_name() == Some(of),
            None => model.quote(argument) == self.grid.set(term),
        };
        let constructors: Vec<_> =
            model.globals.constructors(own).into_iter().filter(|(_, set, _)| fits(set)).collect();
        match (&constructors[..], of) {
            ([(_, _, true)], Some(_)) if query == Query::Which => None,
            ([(constructor, set, _)], _) if query == Query::Which => {
                let first = code::call("min", [model.quote(set)]);
                let case = code::call(model.sources.text(constructor.span).to_owned(), [first]).of_sort(Sort::INT);
                let distance = case.number(true) - code::call("min", [model.number(set)]);
                let is_empty = code::call("card", [model.quote(set)]).equals(code::int(0));
                Some(self.constant(variable, "offset", code::if_else(is_empty, code::int(0), distance)))
            }
            ([], None) => None,
            (_, Some(of)) if of == own => None,
            (_, of) => {
                let of = of.map_or_else(|| model.shown(&self.grid.set(term)), str::to_owned);
                self.out.diagnostics.push(
                    Diagnostic::error(format!("`{}` does not take values of `{term}`", variable.identifier()))
                        .at(variable.span(), format!("the term ranges over `{of}`"))
                        .at(variable.declaration.ty.span, format!("the variable over `{own}`"))
                        .help(match model.globals.value(own) {
                            Some(_) => {
                                format!("declare it over `{of}`, or over an enum with one constructor of `{of}`")
                            }
                            None => {
                                format!("if `{own}` extends `{of}`, define it in the model: the rewrite sees no data")
                            }
                        }),
                );
                None
            }
        }
    }

    pub(super) fn endless(&mut self, variable: &Variable<'a>) {
        self.out.diagnostics.push(
            Diagnostic::error(format!("the values of `{}` have no end", variable.identifier()))
                .at(variable.declaration.ty.span, "no bounds are declared")
                .at(variable.span(), "linking this type means listing them")
                .help("declare its range, such as `var 0..100`"),
        );
    }
}
