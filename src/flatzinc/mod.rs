//! Types and merges the variables that flattening introduces: FlatZinc text in, FlatZinc text out.
//!
//! Every merge and fixing follows from the rows, so solutions correspond one to one. A row is dropped only if the
//! remaining rows imply it without integrality, so the LP bound never gets weaker. `docs/flatzinc.md` has the rules.

mod affine;
mod choices;
mod classes;
mod definitions;
mod encodings;
mod items;
mod lex;
mod measure;
mod model;
mod objective;
mod probing;
mod report;
mod rows;
mod symbols;
mod tables;
#[cfg(test)]
mod tests;
mod tidy;
mod views;
mod write;

use std::io;

use choices::Choices;
use classes::Classes;
use definitions::Aim;
use encodings::Findings;
pub use measure::{Relaxation, Size, size};
use model::Model;
use probing::Probed;
pub use probing::Probing;
pub use report::{Hints, Provenance, Report};
use rows::{Equation, Fate, Rows, Var};
use tables::{Effort, Tables};

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("line {line} of the FlatZinc: {message}")]
    Text { line: usize, message: String },
    #[error(transparent)]
    Write(#[from] io::Error),
}

impl Error {
    fn at(text: &str, offset: usize, message: String) -> Self {
        Self::Text { line: 1 + memchr::memchr_iter(b'\n', &text.as_bytes()[..offset]).count(), message }
    }
}

/// FlatZinc, and all that was proved about it.
#[derive(Debug)]
pub struct Identified<'a> {
    model: Model<'a>,
    rows: Rows,
    classes: Classes,
    /// The variables that were merged away through element constraints.
    views: Vec<Var>,
    probed: Probed,
}

/// What a round costs for each term, in the units of [`Effort`], besides the tables that it evaluates.
const ROUND_EFFORT: usize = 25;

/// Reads FlatZinc and proves nothing, which is enough for a report of its types.
pub fn inspect(text: &str) -> Result<Identified<'_>, Error> {
    let (model, rows) = model::read(text)?;
    let classes = Classes::new(&model.variables);
    Ok(Identified { model, rows, classes, views: Vec::new(), probed: Probed::default() })
}

/// Applies the rules until none finds anything new.
pub fn identify(text: &str) -> Result<Identified<'_>, Error> {
    let mut pass: Identified<'_> = inspect(text)?;
    pass.settle();
    Ok(pass)
}

impl<'a> Identified<'a> {
    fn settle(&mut self) {
        let round: usize = ROUND_EFFORT * (self.rows.term_count() + self.model.variables.len());
        let mut effort = Effort(round.saturating_mul(16).saturating_add(100_000_000));
        let mut equations: Vec<Equation> = Vec::new();
        while effort.spend(round) && !self.classes.infeasible {
            let before: usize = self.classes.changes;
            equations = self.round(&mut effort);
            if self.classes.changes == before {
                break;
            }
        }
        equations.sort_unstable();
        equations.iter().for_each(|it| self.rows.push(&it.terms, true, it.constant));
        tidy::substitute(&mut self.rows, &mut self.classes, false);
        tidy::drop_repeats(&mut self.rows);
    }

    /// Gives the equations that follow, such as that an option is a sum of others.
    fn round(&mut self, effort: &mut Effort) -> Vec<Equation> {
        let Self { model, rows, classes, views, .. } = self;
        tidy::substitute(rows, classes, true);
        tidy::drop_repeats(rows);
        affine::merge_equal_images(rows, classes);
        let choices = Choices::exactly_one(rows, classes);
        let mut tables = Tables::new(&choices, model.variables.len(), effort);
        let Findings { implied, sums, conditions } = encodings::read(model, &mut tables, classes);
        views.extend(views::identify(conditions, &mut tables, classes));
        let defined = definitions::read(model, &choices, classes, Aim::Merging);
        for index in implied {
            rows.list[index as usize].fate = Fate::Dropped;
        }
        sums.into_iter().map(|(parts, whole)| Equation::sum(parts, whole)).chain(defined.equations).collect()
    }

    /// If not, the FlatZinc is written back byte for byte.
    pub fn changes_anything(&self) -> bool {
        let added: bool = self.rows.list[self.model.sources.len()..].iter().any(|row| row.fate != Fate::Dropped);
        let has_new_floats = !self.probed.float_rows.is_empty() || !self.probed.removed.is_empty();
        self.classes.changes > 0 || self.classes.infeasible || added || has_new_floats || !self.probed.wider.is_empty()
    }

    fn name_of_class(&self, var: Var) -> &'a str {
        self.model.variables[self.classes.root(var) as usize].name
    }

    /// Writes the new FlatZinc. It buffers its output.
    pub fn write_to(&self, out: &mut impl io::Write) -> io::Result<()> {
        write::write(self, out).map_err(|error| match error {
            Error::Write(error) => error,
            unreadable => io::Error::other(unreadable),
        })
    }

    /// The introduced variables by type.
    pub fn report(&self, hints: &Hints) -> Report {
        report::report(self, hints)
    }
}
