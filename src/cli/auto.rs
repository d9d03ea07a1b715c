//! `--auto` on a terminal: the progress of choosing.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::discover::choose::{self, Choice, Purpose, Setting};
use crate::minizinc::{Arguments, Minizinc};
use crate::rewrite::options::Options;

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
    let setting = Setting { minizinc, solver, arguments, purpose, progress: &progress };
    let (done, is_done) = std::sync::mpsc::channel::<()>();
    let choice = std::thread::scope(|scope| {
        let bar = &bar;
        scope.spawn(move || {
            if is_done.recv_timeout(SHORT) == Err(std::sync::mpsc::RecvTimeoutError::Timeout) {
                bar.set_draw_target(ProgressDrawTarget::stderr());
                bar.enable_steady_tick(Duration::from_millis(100));
            }
        });
        let choice = models.with_input(|input| choose::choose(input, options, &setting));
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
