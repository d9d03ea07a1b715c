//! Lists the solutions of a model before and after the edits, and compares them.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use crate::api;
use crate::cli::failure::{Failure, Outcome};
use crate::cli::output;
use crate::discover::suggest::Probe;
use crate::minizinc::{Arguments, Captured, Ending, Minizinc};
use crate::rewrite::options::Options;
use crate::run::Job;

/// A listing stops here, so that it fits in memory.
const MAX_SOLUTIONS: usize = 200_000;

pub enum Verdict {
    /// With the number of solutions.
    Equal(usize),
    Different {
        is_added: bool,
        solution: String,
    },
    Undecided(String),
}

pub struct Comparison<'a> {
    pub minizinc: &'a Minizinc,
    pub solver: Option<&'a str>,
    /// The data.
    pub arguments: Arguments,
    pub probe: &'a Probe,
    pub name: &'a str,
    pub options: &'a Options,
}

struct Listing {
    solutions: BTreeSet<String>,
    is_complete: bool,
    has_crashed: bool,
}

impl Comparison<'_> {
    pub fn run(&self, limit: Duration) -> Outcome<Verdict> {
        let solver = self.minizinc.solver(self.solver)?;
        if solver.is_mip(&self.arguments) {
            return Ok(Verdict::Undecided(format!("{} cannot list all solutions", solver.short_name())));
        }
        let listings: [Listing; 2] = [self.list(false, None, limit * 2 / 5)?, self.list(true, None, limit * 2 / 5)?];
        for is_added in [false, true] {
            let (own, other) = (&listings[usize::from(is_added)], &listings[usize::from(!is_added)]);
            let Some(solution) = own.solutions.difference(&other.solutions).next() else { continue };
            // A search that was cut short may just not have reached it.
            let is_missing = other.is_complete || {
                let alone = self.list(!is_added, Some(solution), limit / 10)?;
                alone.is_complete && alone.solutions.is_empty()
            };
            if is_missing {
                return Ok(Verdict::Different { is_added, solution: solution.clone() });
            }
        }
        let [before, after] = &listings;
        Ok(if before.is_complete && after.is_complete {
            Verdict::Equal(before.solutions.len())
        } else if before.has_crashed || after.has_crashed {
            Verdict::Undecided("the solver crashed; try another with `--solver`".to_owned())
        } else {
            Verdict::Undecided(format!(
                "no difference showed in the first {} and {} solutions; give smaller data or a longer `--time-limit`",
                before.solutions.len(),
                after.solutions.len()
            ))
        })
    }

    fn list(&self, is_edited: bool, only: Option<&str>, limit: Duration) -> Outcome<Listing> {
        let rewrite = api::rewrite(self.name, self.probe.text(is_edited, only), self.options);
        super::stop_at_errors(&rewrite)?;
        let mut arguments = self.arguments.clone();
        arguments.0.extend(Arguments::parse(["--num-solutions".to_owned(), MAX_SOLUTIONS.to_string()]).0);
        let mut job = Job::new(self.minizinc, self.solver, &rewrite, arguments)?;
        job.deadline = Some(Instant::now() + limit);
        let mut printed: Captured = Captured::default();
        let ending = job.solve(&mut printed)?;
        if ending == Ending::Failed && only.is_none() {
            output::note(&printed.stderr);
            let side: &str = if is_edited { "typed" } else { "original" };
            return Err(Failure::fault(format!(
                "MiniZinc does not accept the {side} model with this data, so nothing is written"
            )));
        }
        let mut listing = Listing {
            solutions: BTreeSet::new(),
            is_complete: false,
            has_crashed: matches!(ending, Ending::Crashed(_)),
        };
        let mut solution: String = String::new();
        for line in printed.stdout.lines().filter(|line| !line.starts_with('%')) {
            match line {
                "----------" => _ = listing.solutions.insert(std::mem::take(&mut solution)),
                "==========" | "=====UNSATISFIABLE=====" => listing.is_complete = ending == Ending::Done,
                "" => {}
                _ => solution.extend([line, "\n"]),
            }
        }
        Ok(listing)
    }
}
