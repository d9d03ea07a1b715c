//! What stands between the FlatZinc and the printer: the passes, and the solver.

use std::fs;
use std::io;
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::proxy::{FLAGS, FLATZINC};
use super::restoring::Restoring;
use super::solving::{Early, SOLVED};
use super::stages::{EARLY, Stages};
use crate::instance::{Passed, Restorer};
use crate::minizinc::{self, Ending, Error, Result, Sink, Stream};

/// How long a solver that keeps its own time may overrun, as in MiniZinc.
const OVERRUN: Duration = Duration::from_secs(1);
const UNKNOWN: &[u8] = b"=====UNKNOWN=====\n";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Searched {
    Ended(Ending),
    /// The solving MiniZinc has failed before its first answer, as it does on FlatZinc that it cannot read back.
    Refused,
}

pub(super) struct Search<'a> {
    pub stages: &'a Stages<'a>,
    early: Option<Early>,
    start: Instant,
    restorer: Option<Restorer>,
    /// Whether the first solution that cannot be mapped back ends the search.
    gives_up: bool,
    /// Set when nobody prints any more.
    pub is_over: &'a AtomicBool,
}

impl<'a> Search<'a> {
    pub fn new(stages: &'a Stages<'a>, early: Option<Early>, start: Instant, is_over: &'a AtomicBool) -> Self {
        Search { stages, early, start, restorer: None, gives_up: false, is_over }
    }

    /// Runs the passes, and says what they have done.
    pub fn apply(&mut self, sink: &mut dyn Sink) -> Result<Passed> {
        let (job, sink) = (self.stages.job, &mut Answers::new(sink, self.is_over, None));
        let mut passed = job.apply(&job.file(FLATZINC), &job.file(SOLVED), sink)?;
        (self.restorer, self.gives_up) = (passed.restorer.take(), passed.effective.iter().any(|it| it.may_fail()));
        Ok(passed)
    }

    /// The sink gets the solver's answers in FlatZinc's form.
    pub fn run(mut self, sink: &mut dyn Sink) -> Result<Searched> {
        let Some(restorer) = self.restorer.take() else { return self.solve(sink) };
        let mut restoring = Restoring::new(&restorer, self.gives_up, sink);
        Ok(match self.solve(&mut restoring)? {
            searched if !restoring.has_failed => searched,
            _ if restoring.has_printed => Searched::Ended(Ending::Failed),
            _ => Searched::Refused,
        })
    }

    fn solve(self, sink: &mut dyn Sink) -> Result<Searched> {
        let Stages { job, arguments, solving, limit, .. } = self.stages;
        let Some(solving) = solving else {
            return self.run_directly(&mut Answers::new(sink, self.is_over, None)).map(Searched::Ended);
        };
        let mut answers = Answers::new(sink, self.is_over, Some(arguments.has("--json-stream")));
        let early = self.early.filter(|_| self.start.elapsed() < EARLY);
        let ending = solving.start(early, *limit)?.finish(job.deadline, &mut answers);
        // MiniZinc takes it for an error if the time runs out while it reads FlatZinc.
        let is_refused = matches!(ending, Ok(Ending::Failed)) && !answers.has_answered;
        let is_late = is_refused && limit.is_some_and(|limit| Instant::now() >= limit);
        let last = if is_late { Some(UNKNOWN.to_vec()) } else { answers.undecided.filter(|_| !is_refused) };
        sink.lines(Stream::Out, &last.unwrap_or_default()).map_err(Error::cannot("write the output"))?;
        Ok(match ending {
            // A search that was asked to stop has not failed.
            Err(Error::Interrupted(_)) => Searched::Ended(Ending::Done),
            _ if is_late => Searched::Ended(Ending::Done),
            _ if is_refused => Searched::Refused,
            ending => Searched::Ended(ending?),
        })
    }

    /// With the flags that MiniZinc has made for the proxy.
    fn run_directly(&self, sink: &mut dyn Sink) -> Result<Ending> {
        let Stages { job, solver, arguments, limit, .. } = self.stages;
        let flags = fs::read(job.file(FLAGS)).and_then(|flags| Ok(serde_json::from_slice::<Vec<String>>(&flags)?));
        let words = solver.program().unwrap_or_default();
        let mut command = Command::new(&words[0]);
        minizinc::system::set_temporary_folder(&mut command, job.folder());
        command.args(&words[1..]).args(flags.map_err(Error::cannot("read a temporary file"))?);
        command.args(["-s"].into_iter().filter(|_| job.tells_bounds && !arguments.asks_for_solver_statistics()));
        let mut limit =
            limit.iter().copied().chain(arguments.duration("--solver-time-limit").map(|it| Instant::now() + it)).min();
        if let Some(limit) = limit.as_mut().filter(|_| solver.supports("-t")) {
            command.args(["-t", &minizinc::milliseconds_until(*limit)]);
            *limit += OVERRUN;
        }
        let deadline = limit.into_iter().chain(job.deadline).min();
        match minizinc::run(command.arg(job.file(SOLVED)).stdin(std::process::Stdio::null()), deadline, sink) {
            Ok(Ending::TimedOut) if deadline == limit => Ok(Ending::Done),
            // MiniZinc ends so too.
            Err(Error::Interrupted(_)) => {
                sink.lines(Stream::Out, UNKNOWN).map(|()| Ending::Done).map_err(Error::cannot("write the output"))
            }
            ending => ending,
        }
    }
}

/// The solver's output, on its way to the MiniZinc that prints.
struct Answers<'a> {
    sink: &'a mut dyn Sink,
    is_over: &'a AtomicBool,
    /// For the output of a solving MiniZinc, which needs tidying: whether the user reads JSON.
    is_json: Option<bool>,
    /// Whether there was a solution, or a status that decides something.
    has_answered: bool,
    /// The output from the status `UNKNOWN` on, which MiniZinc also prints on its way to an error.
    undecided: Option<Vec<u8>>,
    is_in_count: bool,
}

impl<'a> Answers<'a> {
    fn new(sink: &'a mut dyn Sink, is_over: &'a AtomicBool, is_json: Option<bool>) -> Self {
        Answers { sink, is_over, is_json, has_answered: false, undecided: None, is_in_count: false }
    }

    /// The MiniZinc that prints also counts the solutions and takes the time, and JSON has no infinite number.
    fn is_wanted(&mut self, line: &str) -> bool {
        if self.is_in_count || line.starts_with("%%%mzn-stat: nSolutions=") {
            self.is_in_count = line != "%%%mzn-stat-end";
            return false;
        }
        let value = line.strip_prefix("%%%mzn-stat: ").and_then(|figure| figure.split_once('=')?.1.parse::<f64>().ok());
        !(line.starts_with("% time elapsed: ")
            || self.is_json == Some(true) && value.is_some_and(|value| !value.is_finite()))
    }
}

impl Sink for Answers<'_> {
    fn lines(&mut self, stream: Stream, lines: &[u8]) -> io::Result<()> {
        if self.is_json.is_none() {
            return self.sink.lines(stream, lines);
        }
        let (mut answers, mut messages) = (Vec::new(), Vec::new());
        for line in lines.split_inclusive(|byte| *byte == b'\n') {
            let text = String::from_utf8_lossy(line.trim_ascii_end());
            let is_answer = text == "----------" || text.starts_with("=====") && text.ends_with("=====");
            if stream == Stream::Out
                && (is_answer || text.ends_with(';') && text.contains(" = ") || text.starts_with('%'))
            {
                if text == "=====UNKNOWN=====" {
                    self.undecided.get_or_insert_default();
                }
                self.has_answered |= is_answer && self.undecided.is_none();
                if self.is_wanted(&text) {
                    self.undecided.as_mut().unwrap_or(&mut answers).extend(line);
                }
            } else if !(text.is_empty() || text.starts_with("Warning: ") && text.contains("included f")) {
                // The first stage has warned of the same library files. A solver's log would not parse as a solution.
                messages.extend(line);
            }
        }
        self.sink.lines(Stream::Err, &messages).and_then(|()| self.sink.lines(Stream::Out, &answers))
    }

    fn is_closed(&self) -> bool {
        self.is_over.load(Ordering::SeqCst) || self.sink.is_closed()
    }
}
