//! Stands on both sides of the printer (`minizinc --ozn-file`) in a run in stages, so that the output
//! is that of one run. The printer reads a solver's plain text, and knows nothing of the earlier stages.

use std::io;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::minizinc::{Sink, Stream};

use super::places::number_after;

/// Goes through the printer in place of a JSON message, which keeps that message's place among the solutions.
/// The printer cannot write the messages itself: it does not know whether there is an objective.
const TOKEN: &str = "%%%mzn-stat: semtypeMessage=0\n%%%mzn-stat-end\n";
const PRINTED_TOKEN: &str = r#"{"type": "statistics", "statistics": {"semtypeMessage""#;
const SOLUTION: &str = r#"{"type": "solution""#;

/// Turns the solving stage's output into the printer's input.
#[derive(Debug)]
pub struct Feed {
    /// Takes the JSON messages that are not solutions; `None` for plain text.
    messages: Option<Sender<Vec<u8>>>,
}

impl Feed {
    pub fn convert(&mut self, line: &mut Vec<u8>) {
        let Some(messages) = &self.messages else { return };
        let message: Value = serde_json::from_slice(line).unwrap_or_default();
        if message["type"] == "solution" {
            // A solution in another form stays as it is, and the printer fails on it.
            if let Some(values) = message["output"]["dzn"].as_str() {
                *line = format!("{values}\n----------\n").into_bytes();
            }
        } else {
            let _ = messages.send(std::mem::replace(line, TOKEN.into()));
        }
    }
}

/// Takes the printer's output. It puts the JSON messages back, and corrects the figures that no one
/// stage knows: the time since the start, and the number of printed solutions.
pub struct Printed<'a> {
    /// The time that had passed when the printer started.
    earlier: Duration,
    solutions: usize,
    messages: (Sender<Vec<u8>>, Receiver<Vec<u8>>),
    sink: &'a mut dyn Sink,
}

impl<'a> Printed<'a> {
    pub fn new(start: Instant, sink: &'a mut dyn Sink) -> Self {
        Self { earlier: start.elapsed(), solutions: 0, messages: mpsc::channel(), sink }
    }

    pub fn feed(&self, is_json: bool) -> Feed {
        Feed { messages: is_json.then(|| self.messages.0.clone()) }
    }

    fn correct(&mut self, line: &str) -> Option<String> {
        self.solutions += usize::from(line.starts_with(SOLUTION) || line == "----------\n");
        for prefix in ["%%%mzn-stat: nSolutions=", r#"{"type": "statistics", "statistics": {"nSolutions": "#] {
            if let Some((_, rest)) = number_after(prefix, line) {
                return Some(format!("{prefix}{}{rest}", self.solutions));
            }
        }
        if line.starts_with(SOLUTION) || line.starts_with(r#"{"type": "status""#) {
            let (before, time) = line.strip_suffix("}\n")?.rsplit_once(r#", "time": "#)?;
            return Some(format!("{before}, \"time\": {}}}\n", time.parse::<u128>().ok()? + self.earlier.as_millis()));
        }
        let seconds: f64 = line.strip_prefix("% time elapsed: ")?.strip_suffix(" s\n")?.parse().ok()?;
        Some(format!("% time elapsed: {:.2} s\n", seconds + self.earlier.as_secs_f64()))
    }
}

impl Sink for Printed<'_> {
    fn lines(&mut self, stream: Stream, lines: &[u8]) -> io::Result<()> {
        if stream == Stream::Err {
            return self.sink.lines(stream, lines);
        }
        let mut result: Vec<u8> = Vec::with_capacity(lines.len());
        for line in lines.split_inclusive(|byte| *byte == b'\n') {
            let is_token: bool = line.starts_with(PRINTED_TOKEN.as_bytes());
            let message: Option<Vec<u8>> = is_token.then(|| self.messages.1.try_recv().ok()).flatten();
            let line: &[u8] = message.as_deref().unwrap_or(line);
            // Bytes that are not UTF-8 must not hide a solution from the count.
            let corrected: Option<String> = self.correct(&String::from_utf8_lossy(line));
            result.extend(corrected.as_ref().map_or(line, String::as_bytes));
        }
        self.sink.lines(stream, &result)
    }

    fn is_closed(&self) -> bool {
        self.sink.is_closed()
    }
}
