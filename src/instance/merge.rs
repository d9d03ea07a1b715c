//! Merges the variables that stand for the same thing, by applying the rules until none finds anything new.

use super::choices::Choices;
use super::definitions::{self, Aim};
use super::encodings::{self, Findings};
use super::rows::{Equation, Fate};
use super::tables::{Effort, Tables};
use super::{Instance, affine, tidy, views};

/// What a round costs for each term, in the units of [`Effort`], besides the tables that it evaluates.
const ROUND_EFFORT: usize = 25;

impl Instance<'_> {
    pub(super) fn merge(&mut self) {
        let round = ROUND_EFFORT * (self.rows.term_count() + self.model.variables.len());
        let mut effort = Effort(round.saturating_mul(16).saturating_add(100_000_000));
        let mut equations: Vec<Equation> = Vec::new();
        while effort.spend(round) && !self.classes.infeasible {
            let before = self.classes.changes;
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
        let defined = definitions::read(&choices, classes, Aim::Merging);
        for index in implied {
            rows.list[index as usize].fate = Fate::Dropped;
        }
        sums.into_iter().map(|(parts, whole)| Equation::sum(parts, whole)).chain(defined.equations).collect()
    }
}
