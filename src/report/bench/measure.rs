//! One run. The model is flattened once to be measured, and then solved from its source as a user would solve it.

use std::fs;
use std::time::{Duration, Instant};

use crate::discover::choose::{self, Purpose, Setting};
use crate::discover::draft;
use crate::discover::solving::{Order, Team, default_jobs};
use crate::instance::{self, Size};
use crate::minizinc::{Arguments, Captured, Ending, Error, Minizinc, Result, Solver};
use crate::rewrite::Rewrite;
use crate::rewrite::load::Input;
use crate::rewrite::options::Options;
use crate::rewrite::pipeline::Wanted;
use crate::run::{Answer, Job};

use super::record::{Figures, Goal, Run, Status, Variant};
use super::sweep::Model;

/// How long a solver may overrun its time limit, besides a tenth of it, before it is stopped.
/// CBC counts processor time, so it overruns on a busy machine.
const OVERRUN: Duration = Duration::from_secs(2);

/// What solvers say of a constraint or a kind of variable that they lack.
const UNSUPPORTED: [&str; 5] = ["not supported", "unsupported", "does not support", "not implemented", "registry:"];

#[derive(Clone, Copy)]
pub struct Trial<'a> {
    pub minizinc: &'a Minizinc,
    pub run: &'a Run,
    pub model: &'a Model,
    /// The data, and the flags that go with it.
    pub data: &'a [String],
    pub solver: &'a Solver,
    /// How many runs the sweep makes at a time.
    pub jobs: usize,
}

/// A trial whose model is rewritten for a backend.
struct Ready<'a> {
    trial: Trial<'a>,
    team: &'a Team,
    backend: Option<&'a str>,
    rewrite: &'a Rewrite,
    /// With that of choosing.
    rewrite_time: Duration,
}

impl Trial<'_> {
    /// A fault of the model or the solver is a result. The error is for one of the machine, or for a signal.
    pub fn measure(&self) -> Result<Figures> {
        let team = Team::named(self.minizinc, Some(&self.run.solver), &Arguments::default())?;
        // The size and the bound of a team's model are those for its first MIP backend.
        let mip = team.backends.iter().find(|it| it.is_mip(&Arguments::default()));
        let (start, backend) = (Instant::now(), mip.unwrap_or(team.first()).name.as_deref());
        let chosen = (self.run.variant == Variant::Auto).then(|| self.choose(backend)).transpose()?;
        let rewrite_time = if chosen.is_some() { start.elapsed() } else { self.model.rewrite_time };
        let rewrite = chosen.as_ref().unwrap_or(&self.model.rewrite);
        let (ready, mut figures) =
            (Ready { trial: *self, team: &team, backend, rewrite, rewrite_time }, Figures::default());
        let is_flat = ready.flatten(&mut figures)?;
        // Another entrant may do better.
        let may_go_on = match figures.status {
            Status::Error => false,
            Status::Unsupported => team.backends.len() > 1,
            _ => ready.is_race(),
        };
        if is_flat || may_go_on {
            ready.solve(&mut figures)?;
        }
        Ok(figures)
    }

    fn choose(&self, solver: Option<&str>) -> Result<Rewrite> {
        let limit = ["--time-limit".to_owned(), self.run.time_limit_ms.to_string()];
        let (arguments, (file, options)) = (&Arguments::parse(self.data.iter().chain(&limit)), &self.model.source);
        let (minizinc, purpose) = (self.minizinc, Purpose::Solving);
        let setting = Setting { minizinc, solver, arguments, purpose, scouted: None, progress: &|_| {}, stop: None };
        Ok(choose::choose(Input::File(file), options, &setting)?.rewrite(Wanted::Model))
    }
}

impl Ready<'_> {
    fn limit(&self) -> Duration {
        Duration::from_millis(self.trial.run.time_limit_ms.into())
    }

    fn is_race(&self) -> bool {
        self.trial.run.variant == Variant::Auto || self.team.backends.len() > 1
    }

    fn arguments(&self, flags: &[&str]) -> Arguments {
        let common = ["--json-stream", "--statistics", "--output-mode", "dzn", "--output-objective"];
        Arguments::parse(self.trial.data.iter().map(String::as_str).chain(common).chain(flags.iter().copied()))
    }

    fn job(&self, flags: &[&str], patience: Duration) -> Result<Job<'_>> {
        let mut job = Job::new(self.trial.minizinc, self.backend, self.rewrite, self.arguments(flags))?;
        job.passes.list.retain(|_| self.trial.run.variant != Variant::Plain);
        job.deadline = Some(Instant::now() + patience);
        Ok(job)
    }

    /// As `solve` runs it, so the choosing is done again.
    fn race(&self, flags: &[&str], patience: Duration, output: &mut Captured) -> Result<Ending> {
        let (Trial { minizinc, run, model, jobs, .. }, start) = (self.trial, Instant::now());
        let no_identify = model.source.1.no_identify || run.variant == Variant::Plain;
        let options = &Options { auto: run.variant == Variant::Auto, no_identify, ..model.source.1.clone() };
        let (team, input, arguments) = (self.team, Input::File(&model.source.0), &self.arguments(flags));
        let written = &draft::without_data(input, &Options { auto: false, ..options.clone() }, Wanted::Model);
        let (jobs, deadline) = (Some(default_jobs(team, jobs)), Some(start + patience));
        Order { minizinc, team, input, options, written, arguments, jobs, start, deadline, tell: &|_| {} }.solve(output)
    }

    /// The time since `start`, with that of the rewrite, to a tenth of a millisecond.
    fn seconds(start: Instant, rewrite_time: Duration) -> f64 {
        ((start.elapsed() + rewrite_time).as_secs_f64() * 1e4).round() / 1e4
    }

    /// Whether there is FlatZinc to solve.
    fn flatten(&self, figures: &mut Figures) -> Result<bool> {
        let job = self.job(&[], self.limit())?;
        let (mut output, start) = (Captured::default(), Instant::now());
        let flat = job.flatten(&mut output)?;
        figures.flatten_seconds = Some(Self::seconds(start, self.rewrite_time));
        let answer = Answer::read(&output);
        figures.goal = answer.goal();
        let flat = match flat {
            Ok(flat) => flat,
            Err(Ending::TimedOut) => {
                (figures.status, figures.seconds) = (Status::TimedOut, figures.flatten_seconds);
                return Ok(false);
            }
            Err(ending) => {
                figures.status = match ending {
                    Ending::Failed if self.flattens_with_standard_library()? => Status::Unsupported,
                    Ending::Failed => Status::Error,
                    _ => Status::Crashed,
                };
                figures.message = answer.message;
                return Ok(false);
            }
        };
        let bytes = fs::read(&flat.fzn).map_err(Error::cannot("read the FlatZinc"))?;
        let text = String::from_utf8_lossy(&bytes);
        let Ok(model) = instance::parse(&text) else { return Ok(true) };
        let Size { variables, binaries, rows } = model.size();
        (figures.variables, figures.binaries, figures.rows) = (Some(variables), Some(binaries), Some(rows));
        if let Some(relaxation) =
            job.has_lp().then(|| model.relaxation().ok()).flatten().filter(|it| it.is_maximum.is_some())
        {
            figures.lp_bound = job.lp_bound(&relaxation, Instant::now() + self.limit())?;
        }
        Ok(true)
    }

    /// If it does, the model is sound, and it is the backend's own library that refuses it.
    fn flattens_with_standard_library(&self) -> Result<bool> {
        Ok(self.job(&["-G", "std"], self.limit())?.flatten(&mut Captured::default())?.is_ok())
    }

    fn solve(&self, figures: &mut Figures) -> Result<()> {
        let (Trial { run, solver, .. }, mut output) = (self.trial, Captured::default());
        let spent = if self.is_race() { Duration::ZERO } else { self.rewrite_time };
        let (left, patience) = (self.limit().saturating_sub(spent), self.limit().mul_f64(1.1) + OVERRUN);
        let (limit, seed) = (left.as_millis().max(1).to_string(), run.seed.to_string());
        let mut flags = vec!["--time-limit", &limit];
        flags.extend(["--random-seed", &seed].into_iter().filter(|_| solver.supports("-r")));
        let start = Instant::now();
        let ending = match self.is_race() {
            true => self.race(&flags, patience, &mut output)?,
            false => self.job(&flags, patience)?.solve(&mut output)?,
        };
        figures.seconds = Some(Self::seconds(start, spent));
        // Solvers stop a little early.
        let is_out_of_time = start.elapsed() >= left.mul_f64(0.9);

        let answer = Answer::read(&output);
        let said: String = answer.message.as_deref().unwrap_or_default().to_lowercase();
        let lacks_floats = answer.statistic("flatFloatVars").is_some() && !solver.tags.iter().any(|tag| tag == "float");
        let is_unsupported = lacks_floats || UNSUPPORTED.iter().any(|words| said.contains(words));
        figures.status = match (ending, answer.status.as_deref()) {
            (Ending::Failed | Ending::Crashed(_), _) if is_unsupported => Status::Unsupported,
            (Ending::Failed | Ending::Crashed(_), _) => Status::Crashed,
            // A solver that was interrupted has proved nothing.
            (Ending::TimedOut, _) => Status::TimedOut,
            (_, Some("OPTIMAL_SOLUTION")) => Status::Optimal,
            (_, Some("UNSATISFIABLE")) => Status::Infeasible,
            (_, Some("UNBOUNDED" | "UNSAT_OR_UNBOUNDED")) => Status::Unbounded,
            _ if answer.has_solution && figures.goal == Some(Goal::Satisfy) => Status::Satisfied,
            // Flattening alone has fixed the objective.
            (_, Some("ALL_SOLUTIONS")) => Status::Optimal,
            _ if is_out_of_time => Status::TimedOut,
            _ => Status::GaveUp,
        };
        figures.objective = answer.objective;
        figures.solve_seconds = answer.statistic("solveTime");
        figures.nodes = answer.statistic("nodes").filter(|nodes| *nodes >= 0.0).map(|nodes| nodes as u64);
        figures.message = answer.message.filter(|_| !figures.status.has_time());
        Ok(())
    }
}
