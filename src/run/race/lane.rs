//! One entrant's run, on a thread of its own. It tells the race all that happens, and prints what the race sends back.

use std::cell::Cell;
use std::fs;
use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender, SyncSender};
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use super::transcript::{Solution, Status, Transcript};
use super::{POLL, Start};
use crate::instance::{self, Cost, Goal, Pass, Watched};
use crate::minizinc::{Ending, Error, Result, Sink, Stream};
use crate::run::proxy::{FLATZINC, Printer};
use crate::run::search::{Search, Searched};
use crate::run::{Job, flatten};

pub(super) enum Event {
    /// By its MiniZinc, for the user.
    Printed(Stream, Vec<u8>),
    Flattened(Sender<Order>),
    /// The solver starts.
    Searching {
        formulation: String,
        goal: Option<Goal>,
    },
    Solution(Solution),
    Bound(Cost),
    Status(Status),
    /// A comment or statistic of the solver.
    Remark(String),
    /// The solver's standard error.
    Log(Vec<u8>),
    Stopped(Searched),
    Withdrawn,
    /// Its MiniZinc has ended.
    Closed(Result<Ending>),
    /// Once it is taken, the event before it has been dealt with.
    Pause,
}

pub(super) enum Order {
    /// A solver's output, in FlatZinc's form.
    Print(String),
    End {
        is_success: bool,
    },
}

#[derive(Default)]
pub(super) struct Controls {
    is_cancelled: AtomicBool,
    is_stopped: AtomicBool,
}

impl Controls {
    /// Its MiniZinc stays, to print.
    pub fn stop_search(&self) {
        self.is_stopped.store(true, Ordering::SeqCst);
    }

    pub fn cancel(&self) {
        self.stop_search();
        self.is_cancelled.store(true, Ordering::SeqCst);
    }
}

/// What an entrant's FlatZinc must be like, or else it withdraws.
#[derive(Clone, Debug, Default)]
pub struct Conditions {
    /// Another entrant has the same text with these passes, so some other pass must change it.
    pub differs_from: Option<Vec<Pass>>,
    /// It goes on only if the passes find something promising, and else leaves here what it has seen.
    pub scouts: Option<Arc<OnceLock<Scouted>>>,
    pub has_only_integers: bool,
    pub has_small_integers: bool,
}

/// What an entrant knows of the model as written, so that the next need not flatten it again.
#[derive(Debug)]
pub struct Scouted {
    /// Before the passes, with its marks.
    pub flatzinc: String,
    /// Those that have changed something.
    pub passes: Vec<Pass>,
}

#[derive(Clone)]
pub(super) struct Reporter<'a> {
    at: usize,
    controls: &'a Controls,
    events: SyncSender<(usize, Event)>,
}

impl Reporter<'_> {
    pub fn tell(&self, event: Event) {
        // The race may have ended.
        let _ = self.events.send((self.at, event));
    }

    pub fn is_stopped(&self) -> bool {
        self.controls.is_stopped.load(Ordering::SeqCst)
    }
}

impl Sink for Reporter<'_> {
    fn lines(&mut self, stream: Stream, lines: &[u8]) -> io::Result<()> {
        if !lines.is_empty() {
            self.tell(Event::Printed(stream, lines.to_vec()));
            // After Ctrl-C the program ends with its last MiniZinc.
            self.tell(Event::Pause);
        }
        Ok(())
    }

    fn is_closed(&self) -> bool {
        self.controls.is_cancelled.load(Ordering::SeqCst)
    }
}

pub struct Lane<'a> {
    reporter: Reporter<'a>,
    /// A comment that marks in MiniZinc's output how far it has read.
    token: String,
    ending: Cell<Option<Ending>>,
}

impl<'a> Lane<'a> {
    pub(super) fn new(at: usize, controls: &'a Controls, events: SyncSender<(usize, Event)>, token: String) -> Self {
        Lane { reporter: Reporter { at, controls, events }, token, ending: Cell::new(None) }
    }

    pub(super) fn enter(self, start: Start<'_>) {
        let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| start(&self)));
        let ending = result.unwrap_or(Ok(())).map(|()| self.ending.get()).transpose();
        self.reporter.tell(ending.map_or(Event::Withdrawn, Event::Closed));
    }

    /// It is set once the entrant is no longer wanted.
    pub fn stop(&self) -> &AtomicBool {
        &self.reporter.controls.is_stopped
    }

    /// `titles` name the reformulations in the job's model.
    pub fn run(&self, job: &Job<'_>, titles: &[&str], conditions: &Conditions) -> Result<()> {
        let Ok(stages) = job.stages()? else { return Ok(()) };
        let (reporter, token, mut sink) = (&self.reporter, &self.token, self.reporter.clone());
        let mut relay = job.relay(&mut sink);
        let ended = stages.run(&mut relay, |search, printer| {
            let (orders, inbox) = mpsc::channel();
            let _ = orders.send(Order::Print(token.clone()));
            reporter.tell(Event::Flattened(orders));
            let is_over = search.is_over;
            std::thread::scope(|scope| {
                scope.spawn(|| {
                    let failed = Event::Stopped(Searched::Refused);
                    reporter.tell(solve(search, titles, conditions, reporter).unwrap_or(failed));
                });
                obey(&inbox, printer, is_over)
            })
        })?;
        self.ending.set(Some(match ended {
            (Ending::TimedOut, None) if stages.limit.is_some() => {
                reporter.tell(Event::Stopped(Searched::Ended(Ending::TimedOut)));
                stages.print_unknown(&mut relay)?
            }
            (ending, _) => ending,
        }));
        Ok(())
    }
}

fn obey(inbox: &mpsc::Receiver<Order>, mut printer: Printer, is_over: &AtomicBool) -> Result<()> {
    loop {
        match inbox.recv_timeout(POLL) {
            Ok(Order::Print(text)) => {
                printer.lines(Stream::Out, text.as_bytes()).map_err(Error::cannot("write the output"))?
            }
            Ok(Order::End { is_success: true }) => break printer.succeed(),
            Err(RecvTimeoutError::Timeout) if !is_over.load(Ordering::SeqCst) => {}
            _ => break,
        }
    }
    Ok(())
}

/// Gives the last event of the search.
fn solve(mut search: Search<'_>, titles: &[&str], conditions: &Conditions, reporter: &Reporter<'_>) -> Result<Event> {
    let job = search.stages.job;
    let watched = String::from_utf8(flatten::read(&job.file(FLATZINC))?).ok().and_then(|it| instance::watch(&it).ok());
    let Some(Watched { text, goal, has_floats, has_wide_integers }) = watched else { return Ok(Event::Withdrawn) };
    if has_floats && conditions.has_only_integers || has_wide_integers && conditions.has_small_integers {
        return Ok(Event::Withdrawn);
    }
    fs::write(job.file(FLATZINC), &text).map_err(Error::cannot("write the FlatZinc"))?;
    let scouts = conditions.scouts.as_ref().zip(Some(text));
    let mut transcript = Transcript::new(reporter, goal.clone(), job);
    let passed = search.apply(&mut transcript)?;
    if let Some((scouted, flatzinc)) = scouts.filter(|_| !passed.is_promising()) {
        let _ = scouted.set(Scouted { flatzinc, passes: passed.effective });
        return Ok(Event::Withdrawn);
    }
    let passes = passed.effective;
    if conditions.differs_from.as_ref().is_some_and(|others| passes.iter().all(|it| others.contains(it))) {
        return Ok(Event::Withdrawn);
    }
    let mut titles: Vec<&str> = titles.iter().copied().chain(passes.iter().map(|it| it.title())).collect();
    titles.dedup();
    let formulation = if titles.is_empty() { "the model as written".to_owned() } else { titles.join(", ") };
    reporter.tell(Event::Searching { formulation, goal });
    let own_limit = job.arguments.duration("--solver-time-limit").map(|it| Instant::now() + it);
    transcript.limit = [search.stages.limit, own_limit, job.deadline].into_iter().flatten().min();
    search.run(&mut transcript).map(Event::Stopped)
}
