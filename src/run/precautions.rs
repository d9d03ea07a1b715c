//! The flags that keep a solver from a known fault on rows that this tool writes. The user's own win over them.

use crate::minizinc::{Arguments, Result, Solver};

use super::Job;

/// SCIP 9 can crash where it finds the copies of a hull symmetric (scipopt/scip#161). Earlier releases lack the flag.
const SCIP: [&str; 2] = ["--scip-propagating/symmetry/detectdoublelex", "false"];

impl Job<'_> {
    pub(super) fn precautions(&self, solver: &Solver) -> Result<&'static [&'static str]> {
        // SCIP takes the first of two values.
        let is_chosen = self.arguments.has(SCIP[0]) || solver.default_flags().has(SCIP[0]);
        if solver.short_name() != "scip" || solver.external_configuration().is_some() || is_chosen {
            return Ok(&[]);
        }
        let libraries = self.plugin_flags();
        let is_known = self.minizinc.accepts(&solver.id, libraries.words(|_| true).chain(SCIP))?;
        Ok(if is_known { &SCIP } else { &[] })
    }

    /// The user's flags that say where a solver's shared library is.
    pub(super) fn plugin_flags(&self) -> Arguments {
        Arguments(self.arguments.0.iter().filter(|flag| flag.name.ends_with("-dll")).cloned().collect())
    }
}
