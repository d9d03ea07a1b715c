//! What a terminal shows while `--auto` measures, or a race runs.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::language::diagnostic::Diagnostic;
use crate::minizinc::{Sink, Stream};
use crate::run::{News, Standing};

use super::output::{self, Terminal};

/// Work that takes longer than this shows its progress.
const SHORT: Duration = Duration::from_secs(1);

pub struct Progress(ProgressBar);

/// Does the work, and leaves no trace of its progress.
pub fn with_progress<T>(work: impl FnOnce(&Progress) -> T) -> T {
    let style = ProgressStyle::with_template("{msg}").unwrap_or(ProgressStyle::default_spinner());
    let (progress, (done, is_done)) = (Progress(ProgressBar::hidden().with_style(style)), mpsc::channel::<()>());
    let result = std::thread::scope(|scope| {
        let bar = &progress.0;
        scope.spawn(move || {
            if is_done.recv_timeout(SHORT) == Err(RecvTimeoutError::Timeout) && io::stderr().is_terminal() {
                bar.set_draw_target(ProgressDrawTarget::stderr());
                bar.enable_steady_tick(Duration::from_millis(100));
            }
        });
        let _done = done;
        work(&progress)
    });
    progress.0.finish_and_clear();
    result
}

fn line(standing: &Standing) -> String {
    let figure = |name: &str, value: Option<f64>| value.map(|it| format!(", {name} {it}")).unwrap_or_default();
    let formulation = standing.formulation.as_deref().unwrap_or("preparing");
    format!(
        "{} ({formulation}){}{}",
        standing.backend,
        figure("best", standing.objective),
        figure("bound", standing.bound)
    )
}

impl Progress {
    pub fn tell(&self, news: News<'_>) {
        match news {
            News::Measuring("") => self.0.set_message(""),
            News::Measuring(what) => self.0.set_message(format!("--auto is measuring {what}")),
            News::Standings(all) => {
                self.0.set_message(all.iter().filter(|it| it.is_running).map(line).collect::<Vec<_>>().join("\n"))
            }
            News::Warning(title) => self.0.suspend(|| output::report(&Diagnostic::warning(title))),
            News::Winner(winner) => {
                self.0.set_message("");
                self.0.set_prefix(format!("The race was won by {}.", line(winner)));
            }
        }
    }

    /// Says on a terminal who has won.
    pub fn conclude(&self) {
        self.0.finish_and_clear();
        if io::stderr().is_terminal() && !self.0.prefix().is_empty() {
            output::note(&self.0.prefix());
        }
    }
}

impl Sink for &Progress {
    fn lines(&mut self, stream: Stream, lines: &[u8]) -> io::Result<()> {
        if lines.is_empty() { Ok(()) } else { self.0.suspend(|| Terminal::default().lines(stream, lines)) }
    }

    fn is_closed(&self) -> bool {
        Terminal::default().is_closed()
    }
}
