//! What every formulation reads.

use std::cell::{Cell, OnceCell};

use rustc_hash::FxHashSet;

use super::catalogue::Catalogue;
use super::value::Formulation;
use crate::language::source::{Sources, Span};
use crate::language::syntax::ast::Expr;
use crate::rewrite::analysis::{Globals, Quoter, undefined_operations, used_otherwise};
use crate::rewrite::code::{self, Barrier, Code, Edits, Item, Printer, Quote, TopLevelNames};
use crate::rewrite::load::Program;
use crate::rewrite::options::{Options, Target};
use crate::rewrite::types::{Clause, Types, Variable, Written};

/// Nothing in it changes, but that it hands out new names and numbers.
pub struct Model<'a> {
    pub program: &'a Program,
    pub sources: &'a Sources,
    pub globals: &'a Globals<'a>,
    pub types: &'a Types<'a>,
    pub clauses: Vec<&'a Clause>,
    pub options: &'a Options,
    pub catalogue: Catalogue<'a>,
    names: TopLevelNames,
    numbers: Cell<usize>,
    not_only_in_rows: OnceCell<FxHashSet<&'a str>>,
    barrier: OnceCell<Barrier>,
}

impl<'a> Model<'a> {
    pub fn new(
        program: &'a Program,
        globals: &'a Globals<'a>,
        written: &'a [Written],
        types: &'a Types<'a>,
        options: &'a Options,
    ) -> Self {
        let (sources, catalogue) = (&program.sources, Catalogue::new(types));
        let (names, numbers, not_only_in_rows, barrier) = Default::default();
        let clauses = written.iter().flat_map(|it| &it.ty).flat_map(|ty| &ty.clauses).collect();
        Model {
            program,
            sources,
            globals,
            types,
            clauses,
            options,
            catalogue,
            names,
            numbers,
            not_only_in_rows,
            barrier,
        }
    }

    pub fn has_mip(&self) -> bool {
        self.options.target != Target::Cp
    }

    /// Whether the model's own text may give this variable a 0/1 encoding.
    pub fn may_encode(&self, variable: &Variable<'a>) -> bool {
        self.not_only_in_rows.get_or_init(|| used_otherwise(self.program, self.globals)).contains(variable.identifier())
    }

    /// A constraint for an edit goes through this. Those of the sections do so all at once.
    pub fn barrier(&self) -> &Barrier {
        let clauses = || Vec::from_iter(self.clauses.iter().map(|clause| &clause.expr));
        self.barrier.get_or_init(|| Barrier(undefined_operations(self.program, self.globals, &clauses())))
    }

    /// A new top-level name, such as `semtype_assign_tuples`.
    pub fn fresh_name(&self, subject: &str, role: &str) -> String {
        self.names.fresh(subject, role)
    }

    pub fn fresh_number(&self) -> usize {
        self.numbers.set(self.numbers.get() + 1);
        self.numbers.get()
    }

    /// An expression that uses top-level names only.
    pub fn quote(&self, expr: &'a Expr) -> Code {
        Quoter::new(self.globals).quote(expr)
    }

    /// The same as plain integers.
    pub fn number(&self, expr: &'a Expr) -> Code {
        self.quote(expr).number(self.globals.enum_of(expr).is_some())
    }

    /// A name or a generator, as it is written.
    pub fn written(&self, span: Span) -> Code {
        Quote::span(span, self.sources).code()
    }

    pub fn variable(&self, variable: &Variable<'a>) -> Code {
        code::global(variable.name.to_owned()).of_sort(variable.shape.sort())
    }

    /// Whether `--auto` asked for what is written for this place.
    pub fn is_added(&self, span: Span) -> bool {
        self.program.added.iter().any(|added| added.contains(span))
    }

    pub fn has_added_type(&self, variable: &Variable<'a>) -> bool {
        self.globals.declaration(variable.identifier()).is_some_and(|it| self.is_added(it.name.span))
    }

    /// A string literal for a message that is given at flattening. It is empty for what `--auto` has added.
    pub fn message(&self, span: Span, text: &str) -> Code {
        let place = format!("{}:{}: {text}", self.sources.file(span.file).name, self.sources.line(span));
        code::string(if self.is_added(span) && !self.options.is_trial { "" } else { &place })
    }

    /// The start of the user's text in backticks, for a message.
    pub fn cited(&self, span: Span) -> String {
        let line = code::one_line(self.sources.text(span));
        format!("`{}{}`", line.chars().take(60).collect::<String>(), if line.chars().count() > 60 { "…" } else { "" })
    }

    /// Code for a message.
    pub fn shown(&self, code: &Code) -> String {
        Printer::new(self.sources, &Edits::default(), self.options.target, &|_| false).line(code)
    }

    /// A section of declarations, and of constraints that take effect before the user's own.
    pub fn preparation(&self, predicate: &str, mut items: Vec<Item>, early: Vec<Code>, span: Span) -> Formulation<'a> {
        if !early.is_empty() {
            items.push(code::early(code::global(self.fresh_name(predicate, "first")), early));
        }
        let mut formulation = Formulation::default();
        formulation.section(
            format!("What the types of {predicate} say before any constraint is flattened"),
            items,
            vec![span],
        );
        formulation
    }
}

/// `a`, `a and b`, `a, b and c`.
pub fn and_list(words: &[impl AsRef<str>]) -> String {
    let words: Vec<&str> = words.iter().map(AsRef::as_ref).collect();
    match words.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => words.concat(),
    }
}
