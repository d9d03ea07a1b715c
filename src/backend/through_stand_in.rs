//! A run in stages in which one MiniZinc both flattens and prints, as it does without the pass. Its solver is this
//! program, as the `stand_in`. Printing from an output model (.ozn) would not do: that loses the enums.

use std::collections::VecDeque;
use std::fs;
use std::io;
use std::path::PathBuf;
use std::time::Instant;

use serde_json::json;

use crate::minizinc::{Argument, Ending, Error, Result, Role, Running, Sink, Stream};
use crate::system;

use super::flatten::note_no_pass;
use super::stages::{Stages, is_for_flattening};
use super::stand_in::{CRASHED, REFUSED, STARTED};
use super::{Job, STAND_IN_COMMAND};

/// How many lines of a first run are kept, so that a second does not repeat them.
const MOST_LINES_KEPT: usize = 10_000;

impl Job<'_> {
    pub(super) fn solve_through_stand_in(&self, stages: &Stages<'_>, sink: &mut dyn Sink) -> Result<Ending> {
        let program = system::this_program().map_err(Error::cannot("find this program's own path"))?;
        let orders = serde_json::to_vec(&stages.solving).map_err(io::Error::from);
        let orders = self.write("solving.json", orders.map_err(Error::cannot("write a temporary file"))?)?;
        let configuration = json!({
            "id": "org.mzn-semtype.stand-in", "name": "stand-in", "version": env!("CARGO_PKG_VERSION"),
            "mznlib": stages.solver.library(),
            "executable": [program.to_string_lossy(), STAND_IN_COMMAND, orders.to_string_lossy()],
        });
        let mut command = self.command();
        command.arg("--solver").arg(self.write("stand-in.msc", configuration.to_string())?);
        command.args(self.model_words()).args(stages.arguments.words(is_for_outer_run));

        let mut first = FirstRun { refusal: self.file(REFUSED), shown: Default::default(), sink };
        let mut running = Running::start(&mut command, true)?;
        let stand_in = || fs::read_to_string(self.file(STARTED)).ok()?.strip_suffix('\n')?.parse().ok();
        let ending = match running.wait_until(|| stand_in().is_some(), stages.flattening_deadline, &mut first)? {
            Some(ending) => {
                drop(running);
                self.end_early(ending, stages, &mut first)?
            }
            None => {
                if let Some(id) = stand_in() {
                    running.stop_only_solver(id);
                }
                running.finish(self.deadline, &mut first)?
            }
        };
        if let Ok(reason) = fs::read_to_string(self.file(REFUSED)) {
            let FirstRun { shown, sink, .. } = first;
            // MiniZinc takes it for an error if the time runs out while it reads FlatZinc.
            if stages.limit.is_some_and(|limit| Instant::now() >= limit) {
                return self.end_early(Ending::TimedOut, stages, sink);
            }
            note_no_pass(&format!("MiniZinc fails on the FlatZinc alone, so the run starts again ({reason})"), sink)?;
            return self.solve_at_once(stages.limit, &mut SecondRun { shown, sink });
        }
        let signal = fs::read_to_string(self.file(CRASHED)).ok().and_then(|signal| signal.parse().ok());
        Ok(signal.filter(|_| ending == Ending::Failed).map_or(ending, |signal| Ending::Crashed(Some(signal))))
    }
}

/// Only the real solver knows the flags that load it.
fn is_for_outer_run(argument: &Argument) -> bool {
    let loads_solver = argument.name.ends_with("-dll") || argument.name.ends_with("-password");
    is_for_flattening(argument) && !loads_solver
        || argument.role == Role::Print
        || argument.name == "--solver-statistics"
}

/// The lines on each stream, without their digits, in which the times of two runs differ.
type Shown = [VecDeque<Vec<u8>>; 2];

fn without_digits(line: &[u8]) -> Vec<u8> {
    line.iter().copied().filter(|byte| !byte.is_ascii_digit()).collect()
}

/// Keeps what it shows, and falls silent once the solving stage has refused the FlatZinc.
struct FirstRun<'a> {
    refusal: PathBuf,
    shown: Shown,
    sink: &'a mut dyn Sink,
}

impl Sink for FirstRun<'_> {
    fn lines(&mut self, stream: Stream, lines: &[u8]) -> io::Result<()> {
        if self.refusal.exists() {
            return Ok(());
        }
        let shown = &mut self.shown[stream as usize];
        let room = MOST_LINES_KEPT - shown.len();
        shown.extend(lines.split_inclusive(|byte| *byte == b'\n').take(room).map(without_digits));
        self.sink.lines(stream, lines)
    }

    fn is_closed(&self) -> bool {
        self.sink.is_closed()
    }
}

/// Leaves out the warnings, traces and statistics of flattening, which the first run has shown.
struct SecondRun<'a> {
    shown: Shown,
    sink: &'a mut dyn Sink,
}

impl Sink for SecondRun<'_> {
    fn lines(&mut self, stream: Stream, mut lines: &[u8]) -> io::Result<()> {
        let shown = &mut self.shown[stream as usize];
        while let Some(line) = lines.split_inclusive(|byte| *byte == b'\n').next() {
            if shown.pop_front() != Some(without_digits(line)) {
                shown.clear();
                return self.sink.lines(stream, lines);
            }
            lines = &lines[line.len()..];
        }
        Ok(())
    }

    fn is_closed(&self) -> bool {
        self.sink.is_closed()
    }
}
