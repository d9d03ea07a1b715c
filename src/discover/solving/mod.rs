//! `solve`, for one backend or several, with `--auto` or without: a race where that is possible, and else one run at a time.

mod entrants;
mod team;

use std::num::NonZeroUsize;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

pub use self::team::{Backend, HYBRID, Team};
use super::choose::{self, Choice, Purpose, Setting};
use crate::instance::Pass;
use crate::minizinc::{Arguments, Ending, Minizinc, Result, Role, Sink};
use crate::rewrite::Rewrite;
use crate::rewrite::load::Input;
use crate::rewrite::options::Options;
use crate::rewrite::pipeline::Wanted;
use crate::run::{self, Job, News, Scouted};

pub struct Order<'a> {
    pub minizinc: &'a Minizinc,
    pub team: &'a Team,
    pub input: Input<'a>,
    /// For no backend in particular.
    pub options: &'a Options,
    /// The model as written, for the first backend. Its messages have been shown.
    pub written: &'a Rewrite,
    pub arguments: &'a Arguments,
    /// How many solvers may run at a time, if the user has said so.
    pub jobs: Option<usize>,
    /// When the time limits among the arguments began.
    pub start: Instant,
    /// When to stop by force.
    pub deadline: Option<Instant>,
    pub tell: &'a (dyn Fn(News<'_>) + Sync),
}

/// How many solvers run at a time, if so many commands share the machine.
pub fn default_jobs(team: &Team, commands: usize) -> usize {
    let cores = std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
    if team.backends.iter().all(Backend::is_licensed) { 1 } else { (cores / commands).clamp(1, 2) }
}

impl Order<'_> {
    pub fn solve(&self, sink: &mut dyn Sink) -> Result<Ending> {
        let has_choice = self.options.auto || self.team.backends.len() > 1;
        if has_choice && self.arguments.with_role(Role::Question).is_none() {
            run::draw_seed();
            let ending = if self.can_race()? { self.race(sink)? } else { self.in_turn(sink)? };
            if let Some(ending) = ending {
                return Ok(ending);
            }
        }
        self.job(self.team.first(), self.written, Arguments::default())?.solve(sink)
    }

    fn jobs(&self) -> usize {
        self.jobs.unwrap_or_else(|| default_jobs(self.team, 1))
    }

    /// Tries each backend until one answers. `--auto` adds no error, so the model as written has the last word.
    fn in_turn(&self, sink: &mut dyn Sink) -> Result<Option<Ending>> {
        let (can_repeat, go_on) = (choose::can_be_read_again(self.arguments), AtomicBool::new(false));
        for backend in &self.team.backends {
            let rewrite = self.choose(backend, Purpose::Solving, None, &go_on)?.1;
            let is_last_word = !can_repeat
                || self.team.backends.len() == 1
                    && rewrite.model() == self.written.model()
                    && !rewrite.passes.iter().any(|it| it.restores() || it.is_for_cp());
            let is_lost = |it: &Ending| matches!(it, Ending::Failed | Ending::Crashed(_)) && !is_last_word;
            let job = self.job(backend, &rewrite, Arguments::default())?;
            if let Some(ending) = run::attempt(sink, |sink| job.solve(sink), is_lost)? {
                return Ok(Some(ending));
            }
        }
        Ok(None)
    }

    /// The backend's arguments, with the time that is left.
    fn arguments_for(&self, backend: &Backend) -> Arguments {
        let mut arguments = self.team.arguments_for(self.minizinc, backend, self.arguments);
        if self.options.auto || self.team.backends.len() > 1 {
            choose::shorten(&mut arguments, |limit| limit.saturating_sub(self.start.elapsed()));
        }
        arguments
    }

    fn options_for(&self, backend: &Backend) -> Options {
        run::options_for(self.options.clone(), Some(self.minizinc), backend.name.as_deref(), self.arguments)
    }

    fn as_written(&self, backend: &Backend, more: &[Pass]) -> Rewrite {
        let mut options = Options { auto: false, ..self.options_for(backend) };
        options.passes.extend(more);
        super::draft::without_data(self.input, &options, Wanted::Model)
    }

    /// The model that suits a backend, with the titles of its reformulations.
    fn choose(
        &self,
        backend: &Backend,
        purpose: Purpose,
        scouted: Option<&Scouted>,
        stop: &AtomicBool,
    ) -> Result<(Vec<&'static str>, Rewrite)> {
        if !self.options.auto {
            return Ok((Vec::new(), self.as_written(backend, &[])));
        }
        let (minizinc, solver, arguments) = (self.minizinc, backend.name.as_deref(), &self.arguments_for(backend));
        let progress = &|what: &str| {
            if purpose == Purpose::Solving {
                (self.tell)(News::Measuring(what))
            }
        };
        let setting = Setting { minizinc, solver, arguments, purpose, scouted, progress, stop: Some(stop) };
        let choice: Choice = choose::choose(self.input, &self.options_for(backend), &setting)?;
        let titles = choice.kept().into_iter().map(|at| &choice.draft.candidates[at]);
        // A pass tells by itself whether it has found anything.
        let titles = titles.filter(|it| it.pass().is_none()).map(|it| it.of.title).collect();
        Ok((titles, choice.rewrite(Wanted::Model)))
    }

    fn job<'j>(&'j self, backend: &Backend, rewrite: &'j Rewrite, more: Arguments) -> Result<Job<'j>> {
        let arguments = Arguments([self.arguments_for(backend).0, more.0].concat());
        let mut job = Job::new(self.minizinc, backend.name.as_deref(), rewrite, arguments)?;
        job.deadline = self.deadline;
        Ok(job)
    }
}
