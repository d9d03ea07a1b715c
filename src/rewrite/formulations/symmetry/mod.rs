//! `interchangeable TERM`: of the solutions that a renaming turns into each other, the greatest is kept.
//!
//! All terms use one order, so no class is lost. It is lexicographic, on the cells of each relation's widest view, and
//! then on the negated times and integer amounts. Swapping two neighbouring values must not make a solution greater.

mod asymmetries;
mod used;

use super::auxiliary::Request;
use super::grid::{Grid, without};
use super::model::Model;
use super::relation::Table;
use super::sites::Sites;
use super::value::Formulation;
use crate::language::diagnostic::{Diagnostic, did_you_mean};
use crate::language::source::Span;
use crate::rewrite::analysis::Base;
use crate::rewrite::code::{self, Binder, Code, Generator, Item, Local, Type};
use crate::rewrite::types::{ClauseKind, Query, Term, Variable};

/// A relation's views, the widest first.
pub struct Views<'a> {
    pub grid: Grid<'a>,
    pub tables: Vec<Table<'a>>,
}

/// One predicate's share of the order.
enum Part<'p, 'a> {
    Cells(&'p Views<'a>),
    Numbers(Grid<'a>, &'a Variable<'a>),
}

impl<'a> Part<'_, 'a> {
    fn grid(&self) -> &Grid<'a> {
        match self {
            Part::Cells(views) => &views.grid,
            Part::Numbers(grid, _) => grid,
        }
    }

    /// Its terms, from the one that varies the slowest.
    fn labels(&self) -> Vec<&'a str> {
        match self {
            Part::Cells(views) => views.tables[0].support(),
            Part::Numbers(_, variable) => variable.labels(),
        }
    }

    /// Its entries where `term` has this value.
    fn slice(&self, model: &Model<'a>, term: &str, value: Code, request: &mut Request<'a>) -> Code {
        let grid = self.grid();
        let entry = match self {
            Part::Cells(Views { tables, .. }) => {
                code::either(tables[0].flag(grid, request), tables[0].holds(grid).bool2int())
            }
            Part::Numbers(_, variable) => -grid.element(model.variable(variable), &variable.labels()),
        };
        let mut generators = grid.generators(&[term]);
        generators.push(Generator::Where(grid.value(term).equals(value)));
        generators.extend(grid.generators(&without(&self.labels(), &[term])));
        code::list(generators, entry)
    }

    /// Lists of the `else` values among those of `term`.
    fn nones(&self, term: &str) -> Vec<Code> {
        let Part::Cells(Views { grid, tables }) = self else { return Vec::new() };
        let takers = tables.iter().filter(|table| table.term == Some(term));
        takers.filter_map(|table| Some(grid.list(&table.labels, table.none.clone()?))).collect()
    }
}

/// Each variable that has a type, with the terms of its predicate.
fn typed<'a>(model: &Model<'a>) -> Vec<(&'a Variable<'a>, &'a [Term<'a>])> {
    let (types, mut all) = (model.types, Vec::new());
    for relation in &types.relations {
        let neighbours = relation.ordering.iter().flat_map(|it| &it.neighbours).map(|it| &it.variable);
        all.extend(relation.views.iter().map(|it| &it.variable).chain(neighbours).map(|it| (it, &relation.terms[..])));
    }
    for interval in &types.intervals {
        all.extend(interval.moments.iter().map(|it| (&it.variable, &interval.terms[..])));
    }
    for quantity in &types.quantities {
        all.extend(quantity.variables.iter().map(|it| (it, &quantity.terms[..])));
    }
    all
}

/// Each interchangeable term, with its first clause. `out` gets the faults in the clauses.
pub fn declared<'a>(model: &Model<'a>, out: &mut Formulation<'a>) -> Vec<(&'a str, Span)> {
    let mut found: Vec<(&str, Span)> = Vec::new();
    for (variable, terms) in typed(model) {
        for clause in variable.ty.clauses.iter().filter(|it| it.kind == ClauseKind::Interchangeable) {
            let (label, labels) = (clause.expr.as_name().unwrap_or(""), terms.iter().map(|it| it.label.as_str()));
            if !labels.clone().any(|it| it == label) {
                let fault = Diagnostic::error(format!("`{label}` is not a term of `{}`", variable.ty.predicate.text));
                let help = did_you_mean(label, labels.clone())
                    .map_or("name one of them, or remove the clause".to_owned(), |it| format!("did you mean `{it}`?"));
                let labels: Vec<&str> = labels.collect();
                out.diagnostics.push(fault.at(clause.span, format!("the terms are {}", labels.join(", "))).help(help));
            } else if found.iter().all(|(known, _)| *known != label) {
                found.push((label, clause.span));
            }
        }
    }
    found
}

pub fn breaking<'a>(
    model: &Model<'a>,
    sites: &Sites<'a>,
    terms: &[(&'a str, Span)],
    relations: &[&Views<'a>],
) -> Formulation<'a> {
    let mut all = Formulation::default();
    if terms.is_empty() {
        return all;
    }
    let times = model.types.intervals.iter().filter_map(|interval| {
        let moment = interval.moments.iter().find(|moment| moment.time.is_none())?;
        Some((&interval.terms, &moment.variable))
    });
    let amounts = model.types.quantities.iter().map(|it| (&it.terms, it.first()));
    let numbers = times.chain(amounts).filter(|(_, variable)| variable.shape.base == Base::Int);
    let cells = relations.iter().map(|views| Part::Cells(views));
    let parts: Vec<Part<'_, 'a>> =
        cells.chain(numbers.map(|(terms, variable)| Part::Numbers(model.grid(terms), variable))).collect();
    for &(term, span) in terms {
        let is_listed = |part: &&Part<'_, 'a>| part.labels().iter().all(|label| !part.grid().is_endless(label));
        let own: Vec<_> = parts.iter().filter(|part| part.labels().contains(&term)).filter(is_listed).collect();
        if own.is_empty() {
            all += Diagnostic::warning(format!("`interchangeable {term}` changes nothing"))
                .at(span, "no relation with bounded terms, no time and no integer amount has this term")
                .help("an ordering and a float give no order; give a `which` or a `whether` of another predicate this term")
                .into();
            continue;
        }
        all += order(model, term, span, &own);
        all.diagnostics.extend(asymmetries::told_apart(model, term, span));
    }
    let is_moved = |table: &&Table<'a>| table.query == Query::Which && terms.iter().any(|it| Some(it.0) == table.term);
    for table in relations.iter().flat_map(|views| views.tables.iter().map(|table| (table, &views.grid))) {
        all.extend(is_moved(&table.0).then(|| used::values(model, sites, table.0, table.1)));
    }
    all
}

fn order<'a>(model: &Model<'a>, term: &'a str, span: Span, parts: &[&Part<'_, 'a>]) -> Formulation<'a> {
    let mut request = Request::new(model, format!("the order of each {term}"), span);
    let sets = code::array(parts.iter().map(|part| part.grid().values(term)));
    let nones = code::concatenation(parts.iter().flat_map(|part| part.nones(term)));
    let values = code::global(model.fresh_name(term, "values"));
    let mut movable = code::call("semtype_movable", [sets, nones]);
    if let [Part::Cells(Views { grid, tables })] = parts
        && tables[0].variable.is_some_and(|it| model.has_added_type(it))
    {
        let is_which = tables[0].query == Query::Which;
        let elements = grid.list(&without(&tables[0].labels, &[term]), code::int(1));
        movable = code::call("semtype_worth_ordering", [movable, elements, code::boolean(is_which)]);
    }
    let declared = |ty: Type| Item::Declaration { ty, name: values.clone(), value: movable };
    let mut items = Vec::new();
    match parts {
        [Part::Cells(Views { grid, tables })] if tables[0].query == Query::Which && tables[0].term == Some(term) => {
            let (table, first) = (&tables[0], code::global(model.fresh_name(term, "first")));
            let elements = grid.list(&table.labels, table.element(grid));
            items.push(declared(Type::par(code::literal("set of int"))));
            items.push(code::early(first, vec![code::call("semtype_in_reach", [values.clone(), elements])]));
            let elements = grid.list(&table.labels, request.key([table.cells(grid)], table.element(grid)));
            items.push(Item::Constraint(code::call("semtype_used_in_order", [values, elements])));
        }
        _ => {
            items.push(declared(Type::par(code::literal("int")).over([code::literal("int")])));
            let (rank, [this, next]) = (Binder::new("r"), ["this", "next"].map(Binder::new));
            let locals = [(&this, rank.int() - code::int(1)), (&next, rank.int())].map(|(name, at)| {
                Local::Declaration(Type::par(code::literal("int")), name.clone(), Some(values.clone().at([at])))
            });
            let slices = [this, next].map(|value| {
                code::concatenation(parts.iter().map(|part| part.slice(model, term, value.int(), &mut request)))
            });
            let ranks = Generator::In(rank, code::int(2).to(code::call("length", [values])));
            let body = code::with(locals.into(), code::call("semtype_lex_at_least", slices));
            items.push(Item::Constraint(code::forall(vec![ranks], body)));
        }
    }
    let mut formulation = Formulation::default();
    formulation.section(
        format!("Keeps one of the solutions that differ in the names of each {term}"),
        items,
        vec![span],
    );
    formulation.asking(request)
}
