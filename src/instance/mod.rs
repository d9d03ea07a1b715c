//! The FlatZinc as data, and the passes over it. It sees the data, and knows nothing of the model's text.
//!
//! [`passes`] lists them. Those of an [`Instance`] keep the solutions one to one, and drop a row only if the remaining rows
//! imply it without integrality, so the LP bound never gets weaker. `docs/flatzinc.md` has their rules.

mod affine;
mod amounts;
mod blocks;
mod cases;
mod choices;
mod classes;
mod definitions;
mod depots;
mod direction;
mod encodings;
mod extend;
mod finding;
mod goal;
mod implied;
mod lex;
mod linear;
mod loads;
mod locks;
mod measure;
mod merge;
mod model;
mod objective;
mod parse;
mod passes;
mod probing;
mod program;
mod propagation;
mod report;
mod restore;
mod rows;
mod steps;
mod symbols;
mod tables;
mod terms;
#[cfg(test)]
mod tests;
mod tidy;
mod views;
mod write;

use std::io;

pub use blocks::Blocks;
use classes::Classes;
pub use finding::{Finding, Picture};
pub use goal::{Cost, Goal, Watched, watch};
pub use measure::{Relaxation, Size};
use model::Model;
pub use parse::parse;
pub use passes::{Failure, Pass, Passed, Passes};
use probing::{Probed, Program};
pub use report::{Hints, Provenance, Report};
pub use restore::Restorer;
use rows::{Fate, Rows, Var};
pub use terms::{HULL, MARKER, without_marks};

#[derive(Debug, thiserror::Error)]
#[error("line {line} of the FlatZinc: {message}")]
pub struct Error {
    line: usize,
    message: String,
}

impl Error {
    fn at(text: &str, offset: usize, message: String) -> Self {
        Self { line: 1 + memchr::memchr_iter(b'\n', &text.as_bytes()[..offset]).count(), message }
    }
}

/// FlatZinc, and all that was proved about it.
#[derive(Debug)]
pub struct Instance<'a> {
    pub model: Model<'a>,
    rows: Rows,
    classes: Classes,
    /// The variables that were merged away through element constraints.
    views: Vec<Var>,
    program: Option<Program>,
    probed: Probed,
    /// The passes that have changed something.
    pub effective: Vec<Pass>,
}

impl<'a> Instance<'a> {
    /// Reads FlatZinc, and applies these passes.
    pub fn new(text: &'a str, passes: &Passes) -> Result<Self, Error> {
        let mut model = parse(text)?;
        let rows = linear::rows(&model);
        linear::pin(&mut model, &rows);
        let classes = Classes::new(&model.variables);
        let mut instance = Instance {
            model,
            rows,
            classes,
            views: Vec::new(),
            program: None,
            probed: Probed::default(),
            effective: Vec::new(),
        };
        passes.apply(&mut instance);
        Ok(instance)
    }

    /// If not, the FlatZinc is written back byte for byte.
    pub fn changes_anything(&self) -> bool {
        self.changes() > 0
    }

    fn changes(&self) -> usize {
        let added = self.rows.list[self.rows.sources.len()..].iter().filter(|row| row.fate != Fate::Dropped).count();
        let Probed { float_rows, removed, wider, .. } = &self.probed;
        self.classes.changes
            + usize::from(self.classes.infeasible)
            + added
            + float_rows.len()
            + removed.len()
            + wider.len()
    }

    fn name_of_class(&self, var: Var) -> &'a str {
        self.model.variables[self.classes.root(var) as usize].name
    }

    /// Writes the new FlatZinc. It buffers its output.
    pub fn write_to(&self, out: &mut impl io::Write) -> io::Result<()> {
        write::write(self, out)
    }

    /// The introduced variables by type.
    pub fn report(&self, hints: &Hints) -> Report {
        report::report(self, hints)
    }
}
