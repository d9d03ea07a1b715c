//! Runs several entrants side by side, and prints as one MiniZinc would. An entrant is a backend with a formulation.
//!
//! Each has a thread, its [`lane`], which tells what its solver says. The [`referee`] decides from that, and the
//! [`stream`] has the better solutions printed, each by the MiniZinc that flattened for its entrant.

mod lane;
mod referee;
mod stream;
mod transcript;

use std::sync::mpsc;
use std::time::{Duration, Instant};

pub use self::lane::{Conditions, Lane, Scouted};
use self::lane::{Controls, Event};
pub use self::referee::Standing;
use self::referee::{Exit, Referee, Stage};
use self::stream::Stream;
use crate::minizinc::{self, Arguments, Ending, Error, Result, Sink};

const POLL: Duration = Duration::from_millis(5);
/// How long the winner has for its statistics, and a solver after Ctrl-C for its best solution.
const LAST_WORDS: Duration = Duration::from_secs(1);
/// How long after the time limit an entrant is waited for if it is not awaited, and if it is but a solution is known.
const PATIENCE: [Duration; 2] = [Duration::from_millis(100), Duration::from_secs(3)];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rank {
    /// The race waits for it at the time limit, as a user would for MiniZinc.
    Awaited,
    Rival,
    /// It starts only if all others have dropped out.
    LastResort,
}

/// It prepares a job, and runs it in the lane. If it runs none, it has withdrawn.
pub type Start<'a> = Box<dyn FnOnce(&Lane<'_>) -> Result<()> + Send + 'a>;

pub struct Entrant<'a> {
    pub backend: String,
    pub rank: Rank,
    /// Whether it has the model as written, so that its errors are the user's.
    pub is_plain: bool,
    pub start: Start<'a>,
}

/// What a race tells besides its output.
#[derive(Debug)]
pub enum News<'a> {
    /// What `--auto` measures while nothing solves.
    Measuring(&'a str),
    Standings(&'a [Standing]),
    Warning(&'a str),
    Winner(&'a Standing),
}

pub struct Rules<'a> {
    /// How many entrants run at a time. They start in their order.
    pub jobs: usize,
    /// The user's.
    pub arguments: &'a Arguments,
    pub limit: Option<Instant>,
    /// Whether the flags may let a solver call a solution optimal that is only close.
    pub has_gap: bool,
    pub tell: &'a (dyn Fn(News<'_>) + Sync),
}

struct Race<'a> {
    rules: &'a Rules<'a>,
    controls: &'a [Controls],
    referee: Referee,
    stream: Stream<'a>,
    /// Since when only last words are waited for, and for how long.
    closing: Option<(Instant, Duration)>,
}

/// `None` if MiniZinc has to do the run alone, to solve it or to say why it cannot.
pub fn race(entrants: Vec<Entrant<'_>>, rules: &Rules<'_>, sink: &mut dyn Sink) -> Result<Option<Ending>> {
    let controls: Vec<Controls> = entrants.iter().map(|_| Controls::default()).collect();
    let referee = Referee::new(entrants.iter().map(|it| (it.backend.clone(), it.rank, it.is_plain)), rules.has_gap);
    let mut starts: Vec<Option<Start<'_>>> = entrants.into_iter().map(|it| Some(it.start)).collect();
    std::thread::scope(|scope| {
        let (sender, events) = mpsc::sync_channel(0);
        let stream = Stream::new(controls.len(), rules.arguments, sink);
        let mut race = Race { rules, controls: &controls, referee, stream, closing: None };
        loop {
            while let Some((at, start)) = race.next_to_start().and_then(|at| Some((at, starts[at].take()?))) {
                let lane = Lane::new(at, &controls[at], sender.clone(), race.stream.token());
                scope.spawn(move || lane.enter(start));
            }
            if let Some(ending) = race.step(events.recv_timeout(POLL).ok())? {
                return Ok(ending);
            }
        }
    })
}

impl Race<'_> {
    fn is_late(&self) -> bool {
        self.rules.limit.is_some_and(|limit| Instant::now() >= limit)
    }

    fn next_to_start(&mut self) -> Option<usize> {
        let is_open = self.closing.is_none() && !(self.is_late() && self.referee.has_result());
        is_open.then(|| self.referee.next_to_start(self.rules.jobs))?
    }

    /// Gives the result once all is printed.
    fn step(&mut self, event: Option<(usize, Event)>) -> Result<Option<Option<Ending>>> {
        if let Some((at, event)) = event.filter(|(at, _)| self.referee.seats[*at].stage != Stage::Out(Exit::Withdrawn))
        {
            self.take(at, event)?;
        }
        self.stream.flush()?;
        if let Some(at) = self.stream.last_speaker(|at| self.referee.seats[at].closed.is_some()) {
            self.stream.show_flattening(at)?;
            minizinc::check_signals()?;
            return self.referee.ending(at).map(|ending| Some(Some(ending)));
        }
        if !self.stream.is_ending() && self.is_over() {
            self.controls.iter().for_each(Controls::stop_search);
            let Some(verdict) = self.referee.verdict() else { return minizinc::check_signals().map(|()| Some(None)) };
            verdict.winner.iter().for_each(|at| (self.rules.tell)(News::Winner(&self.referee.standings()[*at])));
            self.stream.end(verdict, &self.referee.standings())?;
        }
        Ok(None)
    }

    fn take(&mut self, at: usize, event: Event) -> Result<()> {
        match event {
            Event::Printed(kind, lines) => return self.stream.take(at, kind, &lines),
            Event::Flattened(printer) => self.stream.add_printer(at, printer),
            Event::Log(lines) if self.stream.is_verbose => return self.stream.log(&lines),
            Event::Closed(Err(error @ Error::Usage(_))) => return Err(error),
            event @ Event::Closed(_) if self.stream.is_ending() => drop(self.referee.take(at, event)),
            _ if self.stream.is_ending() => {}
            event => {
                let (best, warning) = self.referee.take(at, event);
                if let Some(best) = best {
                    self.stream.improve(at, best.text);
                }
                warning.iter().for_each(|it| (self.rules.tell)(News::Warning(it)));
                (self.rules.tell)(News::Standings(&self.referee.standings()));
                let is_beaten = |at: usize| self.referee.winner().is_some_and(|winner| winner != at);
                for (at, controls) in self.controls.iter().enumerate() {
                    if is_beaten(at) || matches!(self.referee.seats[at].stage, Stage::Out(_)) {
                        controls.stop_search();
                    }
                }
            }
        }
        Ok(())
    }

    fn is_over(&mut self) -> bool {
        let (referee, is_interrupted) = (&self.referee, minizinc::check_signals().is_err());
        let patience = match () {
            _ if referee.winner().is_some() || is_interrupted => Some(LAST_WORDS),
            _ if !self.is_late() || !referee.has_result() => None,
            _ if !referee.awaits_anyone() => Some(PATIENCE[0]),
            _ => referee.has_solution().then_some(PATIENCE[1]),
        };
        if patience != self.closing.map(|it| it.1) {
            self.closing = patience.map(|it| (Instant::now(), it));
        }
        let is_starting = self.closing.is_none() && referee.first_waiting().is_some();
        self.closing.is_some_and(|(since, patience)| since.elapsed() >= patience)
            || !referee.may_say_more() && !is_starting
    }
}

impl Drop for Race<'_> {
    fn drop(&mut self) {
        self.controls.iter().for_each(Controls::cancel);
    }
}
