//! `--auto` on a terminal: the progress of choosing, and the way back if MiniZinc refuses the choice.

use std::io;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::choose::{self, Choice, Occasion, Purpose};
use crate::minizinc::{Arguments, Minizinc, Sink, Stream};
use crate::options::Options;

use super::failure::Outcome;
use super::models::Models;

/// Choosing that takes longer than this shows its progress.
const SHORT: Duration = Duration::from_secs(1);

/// Chooses for a run, and takes the time that it took off the run's limits.
pub fn choose(
    models: &Models,
    options: &Options,
    (minizinc, solver): (&Minizinc, Option<&str>),
    arguments: &mut Arguments,
    purpose: Purpose,
) -> Outcome<Choice> {
    let style = ProgressStyle::with_template("{spinner} --auto is measuring {wide_msg} {elapsed}");
    let (start, bar) =
        (Instant::now(), ProgressBar::hidden().with_style(style.unwrap_or(ProgressStyle::default_spinner())));
    let progress = |what: &str| bar.set_message(what.to_owned());
    let occasion = Occasion { minizinc, solver, arguments, purpose, progress: &progress };
    let (done, is_done) = std::sync::mpsc::channel::<()>();
    let choice = std::thread::scope(|scope| {
        let bar = &bar;
        scope.spawn(move || {
            if is_done.recv_timeout(SHORT) == Err(std::sync::mpsc::RecvTimeoutError::Timeout) {
                bar.set_draw_target(ProgressDrawTarget::stderr());
                bar.enable_steady_tick(Duration::from_millis(100));
            }
        });
        let choice = models.with_input(|input| choose::choose(input, options, &occasion));
        drop(done);
        choice
    });
    bar.finish_and_clear();
    for flag in &mut arguments.0 {
        if let Some(limit) = choose::time_limit(flag) {
            flag.set(limit.saturating_sub(start.elapsed()).as_millis().max(1).to_string());
        }
    }
    Ok(choice?)
}

/// Holds output back until it has more than warnings and errors, so that a run that fails can be made again.
pub struct Tentative<'a> {
    /// `None` once it is shown.
    held: Option<Vec<(Stream, Vec<u8>)>>,
    sink: &'a mut dyn Sink,
}

impl<'a> Tentative<'a> {
    pub fn new(sink: &'a mut dyn Sink) -> Self {
        Tentative { held: Some(Vec::new()), sink }
    }

    pub fn has_shown_nothing(&self) -> bool {
        self.held.is_some()
    }

    pub fn show(&mut self) -> io::Result<()> {
        self.held.take().into_iter().flatten().try_for_each(|(stream, lines)| self.sink.lines(stream, &lines))
    }
}

impl Sink for Tentative<'_> {
    fn lines(&mut self, stream: Stream, lines: &[u8]) -> io::Result<()> {
        const REMARKS: [&str; 5] = [
            "=====ERROR=====",
            r#"{"type": "error""#,
            r#"{"type": "warning""#,
            r#"{"type": "trace""#,
            r#"{"type": "status", "status": "ERROR""#,
        ];
        let is_remark =
            |line: &[u8]| line.trim_ascii().is_empty() || REMARKS.iter().any(|it| line.starts_with(it.as_bytes()));
        match &mut self.held {
            Some(held)
                if held.len() < 100 && (stream == Stream::Err || lines.split(|it| *it == b'\n').all(is_remark)) =>
            {
                held.push((stream, lines.to_vec()));
                Ok(())
            }
            _ => self.show().and_then(|()| self.sink.lines(stream, lines)),
        }
    }

    fn is_closed(&self) -> bool {
        self.sink.is_closed()
    }
}
