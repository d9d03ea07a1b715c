//! A run in stages for a MiniZinc that cannot start other programs. A third MiniZinc prints the solutions from the
//! output model (.ozn). Where that would not print what one run does, the pass is left out.

use std::process::Command;

use super::flatten::{self, Flat, Seen};
use super::printing::{Feed, Printed};
use super::process::{Captured, Ending, Running, Sink, Stream};
use super::stages::{Clock, is_for_flattening};
use super::{Error, Job, Result};

/// The calls that print an enum as a number once the output model has been written and read back.
const LOSES_ENUMS: [&str; 5] = ["format(", "show2d(", "show3d(", "show_gantt(", "show_array2d_bool("];

impl Job<'_> {
    pub(super) fn solve_through_files(&self, clock: Clock, sink: &mut dyn Sink) -> Result<Ending> {
        let has = |name: &str| self.arguments.has(name);
        // The statistics count the printed solutions, and JSON messages travel through the printer.
        let has_statistics: bool = has("--statistics") || has("--solver-statistics");
        let is_hidden: bool = has_statistics && (has("--soln-sep") || has("--no-output-comments"));
        if is_hidden || has("--output-to-file") && (has_statistics || has("--json-stream") || has("--output-time")) {
            return self.solve_at_once(sink);
        }
        let mut said = Captured::default();
        let flat: std::result::Result<Flat, Ending> =
            self.compile(is_for_flattening, clock.flattening_deadline, &mut said)?;
        if flat.as_ref().is_ok_and(|flat| self.may_lose_enums(flat)) {
            return self.solve_at_once(sink);
        }
        for (stream, text) in [(Stream::Err, said.stderr), (Stream::Out, said.stdout)] {
            sink.lines(stream, text.as_bytes()).map_err(Error::cannot("write the output"))?;
        }
        let flat: Flat = match flat {
            Ok(flat) => flat,
            Err(ending) => return self.end_early(ending, clock, sink),
        };
        let seen: Seen = flatten::apply_pass(&flat.fzn, sink)?;
        if seen.has_failed {
            return self.print_status("=====UNSATISFIABLE=====", clock.start, sink);
        }

        let mut solver: Command = self.flatzinc_solver(&flat.fzn, seen, clock)?;
        solver.args(["--json-stream", "--output-time"].into_iter().filter(|flag| has("--json-stream") && has(flag)));
        let (reader, writer) = std::io::pipe().map_err(Error::cannot("make a pipe"))?;
        let mut printed = Printed::new(clock.start, sink);
        let mut feed: Feed = printed.feed(has("--json-stream"));
        let mut running = Running::start(self.printer(&flat.ozn).stdin(reader), false)?;
        running.feed(&mut solver, move |line| feed.convert(line), writer)?;
        running.finish(self.deadline, &mut printed)
    }

    fn may_lose_enums(&self, flat: &Flat) -> bool {
        let mut words = self.text().split(|c: char| !c.is_alphanumeric() && c != '_');
        let loses = |ozn: Vec<u8>| LOSES_ENUMS.iter().any(|call| memchr::memmem::find(&ozn, call.as_bytes()).is_some());
        words.any(|word| word == "enum") && std::fs::read(&flat.ozn).map_or(true, loses)
    }
}
