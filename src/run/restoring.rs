//! Maps a solver's solutions back, after a pass that has given it other variables.

use std::io;

use crate::instance::Restorer;
use crate::minizinc::{Sink, Stream};

pub(super) struct Restoring<'a> {
    restorer: &'a Restorer,
    gives_up: bool,
    sink: &'a mut dyn Sink,
    assignments: String,
    /// The cost of the last solution printed. Mapping back may improve one past those that follow it.
    best: Option<f64>,
    pub has_printed: bool,
    /// Whether the solver's last solution could not be mapped back, so that its status says nothing.
    pub has_failed: bool,
}

impl<'a> Restoring<'a> {
    pub fn new(restorer: &'a Restorer, gives_up: bool, sink: &'a mut dyn Sink) -> Self {
        let (assignments, best, has_printed, has_failed) = Default::default();
        Restoring { restorer, gives_up, sink, assignments, best, has_printed, has_failed }
    }
}

impl Sink for Restoring<'_> {
    fn lines(&mut self, stream: Stream, lines: &[u8]) -> io::Result<()> {
        if stream == Stream::Err {
            return self.sink.lines(stream, lines);
        }
        let mut restored = String::new();
        for line in String::from_utf8_lossy(lines).lines().map(str::trim) {
            if line == "----------" {
                let solution = self.restorer.restore(&std::mem::take(&mut self.assignments));
                (self.has_failed, self.has_printed) = (solution.is_none(), self.has_printed || solution.is_some());
                if let Some((text, cost)) = solution.filter(|it| self.best.is_none() || it.1 < self.best) {
                    (restored, self.best) = (format!("{restored}{text}{line}\n"), cost);
                }
            } else if line.starts_with('%') || line.starts_with("=====") {
                restored.extend((!self.has_failed).then(|| format!("{line}\n")));
            } else {
                self.assignments += line;
            }
        }
        self.sink.lines(stream, restored.as_bytes())
    }

    fn is_closed(&self) -> bool {
        self.sink.is_closed() || self.gives_up && self.has_failed
    }
}
