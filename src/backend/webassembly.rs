//! A run in stages for a MiniZinc that cannot start other programs. A third MiniZinc prints the solutions from the
//! output model (.ozn). Where that would not print what one run does, the pass is left out.

use crate::minizinc::{Arguments, Captured, Ending, Error, Result, Role, Running, Sink, Stream};

use super::Job;
use super::flatten::{self, Flat, note_no_pass};
use super::printing::Printed;
use super::stages::{Stages, is_for_flattening};

/// The calls that print an enum as a number once the output model has been written and read back.
const LOSES_ENUMS: [&str; 5] = ["format(", "show2d(", "show3d(", "show_gantt(", "show_array2d_bool("];

/// A flag that the printer cannot honour among the others.
fn obstacle(arguments: &Arguments) -> Option<&str> {
    let has = |name: &str| arguments.has(name);
    // The statistics count the printed solutions, and JSON messages travel through the printer.
    let has_statistics = has("--statistics") || has("--solver-statistics");
    let found = arguments.0.iter().find(|flag| match flag.name.as_str() {
        "--soln-sep" => has_statistics,
        "--output-to-file" => has_statistics || has("--json-stream") || has("--output-time"),
        name => flag.role == Role::Dump || name == "--canonicalize",
    });
    found.map(|flag| flag.typed[0].as_str())
}

impl Job<'_> {
    pub(super) fn solve_through_files(&self, stages: &Stages<'_>, sink: &mut dyn Sink) -> Result<Ending> {
        if let Some(flag) = obstacle(&stages.arguments) {
            note_no_pass(&format!("with `{flag}` here, the WebAssembly build must do the whole run at once"), sink)?;
            return self.solve_at_once(None, sink);
        }
        let mut said = Captured::default();
        let flat = self.compile(is_for_flattening, stages.flattening_deadline, &mut said)?;
        if flat.as_ref().is_ok_and(|flat| self.may_lose_enums(flat)) {
            note_no_pass("with it, the WebAssembly build would print this model's enums as numbers", sink)?;
            return self.solve_at_once(stages.limit, sink);
        }
        for (stream, text) in [(Stream::Err, said.stderr), (Stream::Out, said.stdout)] {
            sink.lines(stream, text.as_bytes()).map_err(Error::cannot("write the output"))?;
        }
        let flat = match flat {
            Ok(flat) => flat,
            Err(ending) => return self.end_early(ending, stages, sink),
        };
        let mut solver = {
            let flatzinc = flatten::read(&flat.fzn)?;
            if flatten::has_failed(&flatzinc) {
                return self.print_status("=====UNSATISFIABLE=====", stages, sink);
            }
            let is_changed = flatten::apply_pass(&flatzinc, &flat.fzn, self.probing, sink)?;
            stages.solving.command(&flatzinc, &flat.fzn, is_changed)?
        };
        let is_json = stages.solving.is_json;
        solver
            .args(["--json-stream", "--output-time"].into_iter().filter(|flag| is_json && stages.arguments.has(flag)));
        let (reader, writer) = std::io::pipe().map_err(Error::cannot("make a pipe"))?;
        let mut printed = Printed::new(stages.start, sink);
        let mut feed = printed.feed(is_json);
        let mut running = Running::start(self.printer(&flat.ozn, stages).stdin(reader), false)?;
        running.feed(&mut solver, move |line| feed.convert(line), writer)?;
        running.finish(self.deadline, &mut printed)
    }

    fn may_lose_enums(&self, flat: &Flat) -> bool {
        let mut words = self.text().split(|c: char| !c.is_alphanumeric() && c != '_');
        let loses = |ozn: Vec<u8>| LOSES_ENUMS.iter().any(|call| memchr::memmem::find(&ozn, call.as_bytes()).is_some());
        words.any(|word| word == "enum") && std::fs::read(&flat.ozn).map_or(true, loses)
    }
}
