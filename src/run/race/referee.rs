//! What the entrants have found and proved, and what follows from that. It knows no time and no process.

use super::Rank;
use super::lane::Event;
use super::transcript::{Solution, Status};
use crate::instance::{Cost, Goal};
use crate::minizinc::{Ending, Result};
use crate::run::search::Searched;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stage {
    Waiting,
    Preparing,
    Searching,
    Out(Exit),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Exit {
    Finished,
    Withdrawn,
    /// A known solution contradicts its proof.
    Wrong,
    /// The solver, if it came to that, has ended so.
    Failed(Option<Searched>),
}

/// An entrant as the user sees it.
#[derive(Clone, Debug, Default)]
pub struct Standing {
    pub backend: String,
    /// `None` until its solver starts.
    pub formulation: Option<String>,
    pub objective: Option<f64>,
    pub bound: Option<f64>,
    pub is_running: bool,
}

pub(super) struct Seat {
    pub stage: Stage,
    /// How its MiniZinc has ended.
    pub closed: Option<Result<Ending>>,
    rank: Rank,
    is_plain: bool,
    backend: String,
    formulation: Option<String>,
    goal: Option<Goal>,
    /// The cost of its last solution.
    last: Option<Cost>,
    bound: Option<Cost>,
    status: Option<Status>,
    /// Its remarks since its last solution: before its status, and after it.
    remarks: [String; 2],
    log: Vec<u8>,
}

/// How the output ends.
pub(super) struct Verdict {
    pub winner: Option<usize>,
    /// The entrant whose MiniZinc prints it.
    pub speaker: usize,
    /// The best solution, and what follows it.
    pub solution: Option<String>,
    pub rest: String,
    pub log: Vec<u8>,
    pub is_success: bool,
}

pub(super) struct Referee {
    pub seats: Vec<Seat>,
    has_gap: bool,
    best: Option<(usize, Solution)>,
    /// Who has settled the problem, and how. A solution settles one with no objective.
    decision: Option<(usize, Option<Status>)>,
}

impl Seat {
    fn is_running(&self) -> bool {
        matches!(self.stage, Stage::Preparing | Stage::Searching)
    }

    fn value(&self, cost: Option<Cost>) -> Option<f64> {
        let value = cost.map(|it| it.value).filter(|it| it.is_finite())?;
        Some(if self.goal.as_ref()?.is_maximum { -value } else { value } + 0.0)
    }
}

impl Referee {
    pub fn new(entrants: impl Iterator<Item = (String, Rank, bool)>, has_gap: bool) -> Self {
        let seat = |(backend, rank, is_plain)| {
            let (closed, formulation, goal, last, bound, status, remarks, log) = Default::default();
            let stage = Stage::Waiting;
            Seat { stage, closed, rank, is_plain, backend, formulation, goal, last, bound, status, remarks, log }
        };
        Referee { seats: entrants.map(seat).collect(), has_gap, best: None, decision: None }
    }

    pub fn winner(&self) -> Option<usize> {
        self.decision.map(|it| it.0)
    }

    pub fn has_solution(&self) -> bool {
        self.best.is_some()
    }

    fn first_finished(&self) -> Option<usize> {
        self.seats.iter().position(|it| it.stage == Stage::Out(Exit::Finished))
    }

    /// Whether the race could end now, with something to say.
    pub fn has_result(&self) -> bool {
        self.has_solution() || self.first_finished().is_some()
    }

    pub fn awaits_anyone(&self) -> bool {
        self.seats.iter().any(|it| it.is_running() && it.rank != Rank::Rival)
    }

    pub fn may_say_more(&self) -> bool {
        match self.decision {
            Some((at, _)) => self.seats[at].is_running() && self.seats[at].bound != Some(Cost::WORST),
            None => self.seats.iter().any(Seat::is_running),
        }
    }

    pub fn first_waiting(&self) -> Option<usize> {
        let is_in_need = self.first_finished().is_none() && !self.seats.iter().any(Seat::is_running);
        self.seats.iter().position(|it| it.stage == Stage::Waiting && (is_in_need || it.rank != Rank::LastResort))
    }

    pub fn next_to_start(&mut self, jobs: usize) -> Option<usize> {
        let has_room = self.decision.is_none() && self.seats.iter().filter(|it| it.is_running()).count() < jobs;
        let at = self.first_waiting().filter(|_| has_room)?;
        self.seats[at].stage = Stage::Preparing;
        Some(at)
    }

    /// Gives the solution if it is better than all before it, and a warning if a proof is false.
    pub fn take(&mut self, at: usize, event: Event) -> (Option<Solution>, Option<String>) {
        let (seat, mut claim) = (&mut self.seats[at], None);
        let is_heard = seat.is_running() && self.decision.is_none_or(|it| it.0 == at);
        match event {
            Event::Closed(ending) => {
                if seat.is_running() {
                    // Flattening alone has shown that there is no solution.
                    let is_done = matches!(ending, Ok(Ending::Done)) && seat.stage == Stage::Preparing;
                    let is_out_of_time = matches!(ending, Ok(Ending::TimedOut));
                    seat.stage =
                        Stage::Out(if is_done || is_out_of_time { Exit::Finished } else { Exit::Failed(None) });
                    claim = (is_done && is_heard).then_some(Status::Infeasible);
                }
                seat.closed = Some(ending);
            }
            _ if !is_heard => {}
            Event::Searching { formulation, goal } => {
                (seat.stage, seat.formulation, seat.goal) = (Stage::Searching, Some(formulation), goal);
            }
            Event::Solution(solution) => return (self.take_solution(at, solution), None),
            Event::Bound(bound) => {
                // Some solvers give their solution's value for a bound.
                seat.bound = Some(bound).filter(|it| seat.last.is_none_or(|own| *it < own)).or(seat.bound);
                self.compare_bounds();
            }
            Event::Status(status) => (seat.status, claim) = (Some(status), Some(status)),
            Event::Remark(line) => seat.remarks[usize::from(seat.status.is_some())] += &line,
            Event::Log(lines) => seat.log.extend(lines),
            Event::Stopped(Searched::Ended(Ending::Done | Ending::TimedOut)) if seat.status != Some(Status::Error) => {
                seat.stage = Stage::Out(Exit::Finished)
            }
            Event::Stopped(searched) => seat.stage = Stage::Out(Exit::Failed(Some(searched))),
            Event::Withdrawn => seat.stage = Stage::Out(Exit::Withdrawn),
            Event::Printed(..) | Event::Flattened(_) | Event::Pause => {}
        }
        (None, claim.and_then(|status| self.judge(at, status)))
    }

    fn take_solution(&mut self, at: usize, mut solution: Solution) -> Option<Solution> {
        let (seat, cost) = (&mut self.seats[at], solution.cost);
        solution.text.insert_str(0, &std::mem::take(&mut seat.remarks[0]));
        seat.last = Some(cost);
        if seat.goal.is_none() {
            self.decision = Some((at, None));
        }
        let is_better = self.best.as_ref().is_none_or(|(_, best)| cost < best.cost);
        if is_better || self.best.as_ref().is_some_and(|(holder, best)| *holder == at && best.cost == cost) {
            self.best = Some((at, solution.clone()));
        }
        self.compare_bounds();
        is_better.then_some(solution)
    }

    /// One entrant's bound may meet another's solution. One that passes it is false.
    fn compare_bounds(&mut self) {
        let Some((holder, best)) = self.best.as_ref().filter(|_| self.decision.is_none()) else { return };
        let meets = |at: &usize| at != holder && self.seats[*at].bound == Some(best.cost);
        if let Some(at) = (0..self.seats.len()).find(meets).filter(|at| self.seats[*at].is_running()) {
            (self.decision, self.seats[at].bound) = (Some((at, Some(Status::Complete))), Some(Cost::WORST));
        }
    }

    /// Takes a proof, or says why it is dropped.
    fn judge(&mut self, at: usize, status: Status) -> Option<String> {
        let (seat, best) = (&self.seats[at], self.best.as_ref());
        let status = match (status, best) {
            (Status::Unknown | Status::Error, _) | (Status::InfeasibleOrUnbounded, Some(_)) => return None,
            (Status::Complete, _) if seat.last.is_none() => return None,
            (Status::Complete | Status::Infeasible, Some((holder, best))) => {
                let is_refuted = seat.last.is_none_or(|claimed| best.cost.is_clearly_below(claimed));
                if is_refuted && !(self.has_gap && seat.last.is_some()) {
                    let (finder, value) = (&self.seats[*holder], self.seats[*holder].value(Some(best.cost)));
                    let value = value.map(|it| format!(" with objective {it}")).unwrap_or_default();
                    let warning = format!(
                        "a proof by {} is dropped, since {} has a solution{value}",
                        seat.backend, finder.backend
                    );
                    self.seats[at].stage = Stage::Out(Exit::Wrong);
                    return Some(warning);
                }
                Status::Complete
            }
            _ => status,
        };
        self.decision = Some((at, Some(status)));
        None
    }

    pub fn standings(&self) -> Vec<Standing> {
        let standing = |(at, seat): (usize, &Seat)| {
            let is_proved = self.decision == Some((at, Some(Status::Complete)));
            Standing {
                backend: seat.backend.clone(),
                formulation: seat.formulation.clone(),
                objective: seat.value(seat.last),
                bound: seat.value(if is_proved { self.best.as_ref().map(|it| it.1.cost) } else { seat.bound }),
                is_running: seat.is_running(),
            }
        };
        self.seats.iter().enumerate().map(standing).collect()
    }

    /// `None` if no entrant has anything to print.
    pub fn verdict(&mut self) -> Option<Verdict> {
        let status = self.decision.and_then(|it| it.1);
        let best = self.best.take().filter(|_| status != Some(Status::Unbounded));
        let holder = best.as_ref().map(|it| it.0);
        let sound = self.first_finished().or(self.seats.iter().position(|it| it.stage == Stage::Searching));
        let failed = |must_be_plain: bool| {
            self.seats
                .iter()
                .position(|it| matches!(it.stage, Stage::Out(Exit::Failed(_))) && it.is_plain >= must_be_plain)
        };
        let failed = failed(true).or(failed(false)).filter(|_| self.decision.is_none() && sound.is_none());
        if holder.is_none()
            && failed.is_some_and(|at| self.seats[at].stage == Stage::Out(Exit::Failed(Some(Searched::Refused))))
        {
            return None;
        }
        let (winner, last) = (self.winner().or(holder), self.winner().or(failed).or(holder).or(sound)?);
        let Seat { remarks: [before, after], log, .. } = &mut self.seats[last];
        let status = status.or((holder.is_none() && failed.is_none()).then_some(Status::Unknown));
        let rest = format!("{before}{}{after}", status.map(|it| format!("{}\n", it.line())).unwrap_or_default());
        let verdict = Verdict {
            winner,
            speaker: holder.unwrap_or(last),
            solution: best.as_ref().map(|it| it.1.text.clone()),
            rest,
            log: std::mem::take(log),
            is_success: failed.is_none(),
        };
        self.best = best;
        Some(verdict)
    }

    /// How the run ends, given the entrant whose MiniZinc has printed last and has ended.
    pub fn ending(&mut self, at: usize) -> Result<Ending> {
        let seat = &mut self.seats[at];
        Ok(match (seat.closed.take().unwrap_or(Ok(Ending::Failed))?, seat.stage) {
            (Ending::Failed, Stage::Out(Exit::Failed(Some(Searched::Ended(ending @ Ending::Crashed(_)))))) => ending,
            (Ending::Failed, Stage::Out(Exit::Failed(Some(_)))) => Ending::Crashed(None),
            (ending, _) => ending,
        })
    }
}
