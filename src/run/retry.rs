//! The one retry: a run that fails before its first answer leaves no trace, so that a plainer one can take its place.

use std::io;
use std::time::{Duration, Instant};

use crate::minizinc::{Error, Result, Sink, Stream};

/// How long a message is held back, in case it is the reason for a failure.
const PATIENCE: Duration = Duration::from_millis(500);

/// How the lines on standard output start that are no answers.
const REMARKS: [&str; 7] = [
    "%",
    "=====ERROR=====",
    r#"{"type": "error""#,
    r#"{"type": "warning""#,
    r#"{"type": "trace""#,
    r#"{"type": "statistics""#,
    r#"{"type": "status", "status": "ERROR""#,
];

/// `None` if the result is one that `is_lost`, and nothing was answered.
pub fn attempt<T>(
    sink: &mut dyn Sink,
    run: impl FnOnce(&mut dyn Sink) -> Result<T>,
    is_lost: impl FnOnce(&T) -> bool,
) -> Result<Option<T>> {
    let mut tentative = Tentative { held: Vec::new(), since: Instant::now(), has_answered: false, sink };
    let result = run(&mut tentative);
    if !tentative.has_answered && result.as_ref().is_ok_and(is_lost) {
        return Ok(None);
    }
    tentative.show().map_err(Error::cannot("write the output")).and(result.map(Some))
}

struct Tentative<'a> {
    held: Vec<(Stream, Vec<u8>)>,
    /// When the first of them came.
    since: Instant,
    has_answered: bool,
    sink: &'a mut dyn Sink,
}

impl Tentative<'_> {
    fn show(&mut self) -> io::Result<()> {
        self.held.drain(..).try_for_each(|(stream, lines)| self.sink.lines(stream, &lines))
    }
}

impl Sink for Tentative<'_> {
    fn lines(&mut self, stream: Stream, lines: &[u8]) -> io::Result<()> {
        let is_remark =
            |line: &[u8]| line.trim_ascii().is_empty() || REMARKS.iter().any(|it| line.starts_with(it.as_bytes()));
        self.has_answered =
            self.has_answered || stream == Stream::Out && !lines.split(|it| *it == b'\n').all(is_remark);
        if self.held.is_empty() {
            self.since = Instant::now();
        }
        self.held.extend((!lines.is_empty()).then(|| (stream, lines.to_vec())));
        if self.has_answered || self.since.elapsed() > PATIENCE {
            self.show()?
        }
        self.sink.lines(stream, &[])
    }

    fn is_closed(&self) -> bool {
        self.sink.is_closed()
    }
}
