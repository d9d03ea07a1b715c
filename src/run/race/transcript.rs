//! Reads a solver's output, which is in FlatZinc's form, as the events of a race.

use std::io;
use std::time::{Duration, Instant};

use super::lane::{Event, Reporter};
use crate::instance::{Cost, Goal};
use crate::minizinc::{self, Sink, Stream};
use crate::run::Job;

/// CBC says that there is no solution if its time runs out in presolve.
const MARGIN: Duration = Duration::from_millis(50);

#[derive(Clone, Debug)]
pub(super) struct Solution {
    pub cost: Cost,
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Status {
    Complete,
    Infeasible,
    Unbounded,
    InfeasibleOrUnbounded,
    Unknown,
    Error,
}

impl Status {
    const ALL: [Self; 6] =
        [Self::Complete, Self::Infeasible, Self::Unbounded, Self::InfeasibleOrUnbounded, Self::Unknown, Self::Error];

    pub fn line(self) -> &'static str {
        match self {
            Self::Complete => "==========",
            Self::Infeasible => "=====UNSATISFIABLE=====",
            Self::Unbounded => "=====UNBOUNDED=====",
            Self::InfeasibleOrUnbounded => "=====UNSATorUNBOUNDED=====",
            Self::Unknown => "=====UNKNOWN=====",
            Self::Error => "=====ERROR=====",
        }
    }
}

pub(super) struct Transcript<'a> {
    reporter: &'a Reporter<'a>,
    goal: Option<Goal>,
    wants_statistics: bool,
    wants_comments: bool,
    /// When the solver's time runs out.
    pub limit: Option<Instant>,
    assignments: String,
}

impl<'a> Transcript<'a> {
    pub fn new(reporter: &'a Reporter<'a>, goal: Option<Goal>, job: &Job<'_>) -> Self {
        let (wants_statistics, wants_comments) = (job.arguments.asks_for_solver_statistics(), job.is_baseline);
        Transcript { reporter, goal, wants_statistics, wants_comments, limit: None, assignments: String::new() }
    }

    fn read(&mut self, line: &str) {
        if line == "----------" {
            let assignments = std::mem::take(&mut self.assignments);
            let (cost, text) =
                self.goal.as_ref().map_or((Cost::WORST, assignments.clone()), |it| it.read(&assignments));
            self.reporter.tell(Event::Solution(Solution { cost, text: text + "----------\n" }));
        } else if let Some(status) = Status::ALL.into_iter().find(|it| it.line() == line) {
            // A solver that is cut short has proved nothing.
            let is_late = status != Status::Complete && self.limit.is_some_and(|it| Instant::now() + MARGIN >= it);
            let is_cut_short = is_late || minizinc::check_signals().is_err();
            self.reporter.tell(Event::Status(if is_cut_short { Status::Unknown } else { status }));
        } else if line.starts_with('%') {
            let is_wanted = if line.starts_with("%%%mzn-stat") { self.wants_statistics } else { self.wants_comments };
            if is_wanted {
                self.reporter.tell(Event::Remark(format!("{line}\n")));
            }
            let bound = line.strip_prefix("%%%mzn-stat: objectiveBound=");
            if let Some(least) = self.goal.as_ref().zip(bound).and_then(|(goal, bound)| goal.least(bound)) {
                self.reporter.tell(Event::Bound(least));
            }
        } else if !line.is_empty() {
            self.assignments.extend([line, "\n"]);
        }
    }
}

impl Sink for Transcript<'_> {
    fn lines(&mut self, stream: Stream, lines: &[u8]) -> io::Result<()> {
        match stream {
            _ if lines.is_empty() => {}
            Stream::Err => self.reporter.tell(Event::Log(lines.to_vec())),
            Stream::Out => String::from_utf8_lossy(lines).lines().for_each(|line| self.read(line.trim())),
        }
        Ok(())
    }

    fn is_closed(&self) -> bool {
        self.reporter.is_stopped()
    }
}
