//! One run. The model is flattened once to be measured, and then solved from its source as a user would solve it.

use std::fs;
use std::time::{Duration, Instant};

use crate::discover::choose::{self, Purpose, Setting};
use crate::instance::{self, Size};
use crate::minizinc::{Arguments, Captured, Ending, Error, Minizinc, Result, Solver};
use crate::rewrite::Rewrite;
use crate::rewrite::load::Input;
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
}

/// A trial whose model is rewritten.
struct Ready<'a> {
    minizinc: &'a Minizinc,
    run: &'a Run,
    data: &'a [String],
    solver: &'a Solver,
    rewrite: &'a Rewrite,
    /// With that of choosing.
    rewrite_time: Duration,
}

impl Trial<'_> {
    /// A fault of the model or the solver is a result. The error is for one of the machine, or for a signal.
    pub fn measure(&self) -> Result<Figures> {
        let (start, Trial { minizinc, run, model, data, solver }) = (Instant::now(), *self);
        let chosen = (run.variant == Variant::Auto).then(|| self.choose()).transpose()?;
        let rewrite_time = if chosen.is_some() { start.elapsed() } else { model.rewrite_time };
        let ready =
            Ready { minizinc, run, data, solver, rewrite: chosen.as_ref().unwrap_or(&model.rewrite), rewrite_time };
        let mut figures = Figures::default();
        if ready.flatten(&mut figures)? {
            ready.solve(&mut figures)?;
        }
        Ok(figures)
    }

    fn choose(&self) -> Result<Rewrite> {
        let limit = ["--time-limit".to_owned(), self.run.time_limit_ms.to_string()];
        let (arguments, (file, options)) = (&Arguments::parse(self.data.iter().chain(&limit)), &self.model.source);
        let solver = Some(self.run.solver.as_str());
        let setting =
            Setting { minizinc: self.minizinc, solver, arguments, purpose: Purpose::Solving, progress: &|_| {} };
        Ok(choose::choose(Input::File(file), options, &setting)?.rewrite(Wanted::Model))
    }
}

impl Ready<'_> {
    fn limit(&self) -> Duration {
        Duration::from_millis(self.run.time_limit_ms.into())
    }

    fn job(&self, flags: &[&str], patience: Duration) -> Result<Job<'_>> {
        let common = ["--json-stream", "--statistics", "--output-mode", "dzn", "--output-objective"];
        let arguments =
            Arguments::parse(self.data.iter().map(String::as_str).chain(common).chain(flags.iter().copied()));
        let mut job = Job::new(self.minizinc, Some(&self.run.solver), self.rewrite, arguments)?;
        job.passes.list.retain(|_| self.run.variant != Variant::Plain);
        job.deadline = Some(Instant::now() + patience);
        Ok(job)
    }

    /// The time since `start`, with that of the rewrite, to a tenth of a millisecond.
    fn seconds(&self, start: Instant) -> f64 {
        ((start.elapsed() + self.rewrite_time).as_secs_f64() * 1e4).round() / 1e4
    }

    /// Whether there is FlatZinc to solve.
    fn flatten(&self, figures: &mut Figures) -> Result<bool> {
        let job = self.job(&[], self.limit())?;
        let (mut output, start) = (Captured::default(), Instant::now());
        let flat = job.flatten(&mut output)?;
        figures.flatten_seconds = Some(self.seconds(start));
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
        let left = self.limit().saturating_sub(self.rewrite_time);
        let (limit, seed) = (left.as_millis().max(1).to_string(), self.run.seed.to_string());
        let mut flags = vec!["--time-limit", &limit];
        flags.extend(["--random-seed", &seed].into_iter().filter(|_| self.solver.supports("-r")));
        let job = self.job(&flags, self.limit().mul_f64(1.1) + OVERRUN)?;
        let (mut output, start) = (Captured::default(), Instant::now());
        let ending = job.solve(&mut output)?;
        figures.seconds = Some(self.seconds(start));
        // Solvers stop a little early.
        let is_out_of_time = start.elapsed() >= left.mul_f64(0.9);

        let answer = Answer::read(&output);
        let said: String = answer.message.as_deref().unwrap_or_default().to_lowercase();
        let lacks_floats =
            answer.statistic("flatFloatVars").is_some() && !self.solver.tags.iter().any(|tag| tag == "float");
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
