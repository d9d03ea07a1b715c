//! Who runs in a race, and which runs cannot be one.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use super::{Backend, Order};
use crate::discover::choose::{self, Purpose};
use crate::instance::Pass;
use crate::minizinc::{Argument, Arguments, Ending, Result, Role, Sink, Solver};
use crate::rewrite::Rewrite;
use crate::run::{self, Conditions, Entrant, Job, Lane, Rank, Rules, Scouted};

/// With these, one MiniZinc must print all, or one solver must find all.
const FOR_ONE_RUN: [&str; 14] = [
    "--output-to-file",
    "--output-non-canonical",
    "--canonicalize",
    "--soln-comma",
    "--no-flush-output",
    "--no-output-comments",
    "--output-raw",
    "--ignore-lines",
    "--num-solutions",
    "--num-optimal",
    "--all-optimal",
    "--keep-files",
    "--cp-profiler",
    "--fzn-cmd",
];

/// Whether it may tell a solver anything, such as to list solutions or to stop at a gap.
fn is_opaque(flag: &Argument) -> bool {
    let name = flag.name.to_lowercase();
    flag.role == Role::Unknown || ["-flag", "arg", "gap", "objdiff", "readparam"].iter().any(|it| name.contains(it))
}

fn is_for_one_run(flag: &Argument, has_goal: bool) -> bool {
    let name = flag.name.to_lowercase();
    let writes =
        matches!(flag.role, Role::Solve | Role::Unknown) && ["write", "file"].iter().any(|it| name.contains(it));
    let lists = !has_goal && (is_opaque(flag) || name == "--all-solutions" || name == "--all-satisfaction");
    writes || lists || matches!(flag.role, Role::Dump | Role::Whole) || FOR_ONE_RUN.contains(&flag.name.as_str())
}

/// How long a learning solver keeps the MIP backend of `hybrid` waiting.
const TURN: Duration = Duration::from_secs(5);

/// What an entrant makes of the model.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Formulation {
    Written,
    /// The best for its backend. It may be the written one.
    Suited,
    /// The same, for one [`TURN`].
    Opening,
    /// One that differs from the written one, which runs beside it.
    Other,
    /// The written one, if the passes find something promising in it. That needs no measuring, so it goes first.
    Scouted,
    /// For a CP backend: the linear library's, if it has blocks that can be counted.
    Counted,
}

/// What a backend's scout has seen.
type Found = Arc<OnceLock<Scouted>>;

impl Order<'_> {
    fn all_flags(&self) -> Vec<Argument> {
        let defaults = self.team.backends.iter().flat_map(|it| &it.solver).flat_map(|it| it.default_flags().0);
        defaults.chain(self.arguments.0.iter().cloned()).collect()
    }

    pub(super) fn can_race(&self) -> Result<bool> {
        let has_goal = run::has_goal(self.written);
        let can_run = |it: &Backend| it.solver.as_ref().is_some_and(Solver::solves_flatzinc);
        Ok((self.jobs() > 1 || self.team.backends.len() > 1)
            && self.team.backends.iter().all(can_run)
            && !self.all_flags().iter().any(|flag| is_for_one_run(flag, has_goal))
            && !self.options.relaxation
            && choose::can_be_read_again(self.arguments)
            && self.minizinc.can_start_programs()?)
    }

    /// `None` leaves the run to the first backend, on the model as written.
    pub(super) fn race(&self, sink: &mut dyn Sink) -> Result<Option<Ending>> {
        let first = self.team.first();
        let entrants = match self.team.backends.len() {
            1 => {
                let written = self.entrant(first, Formulation::Written, Rank::Awaited, Found::default());
                [written].into_iter().chain(self.reformulated(first, Formulation::Other, Rank::Rival)).collect()
            }
            _ => self.entrants_of_team(),
        };
        let (jobs, arguments, tell) = (self.jobs(), self.arguments, self.tell);
        let limit = arguments.0.iter().filter_map(choose::time_limit).min().map(|it| self.start + it);
        let rules = Rules { jobs, arguments, limit, has_gap: self.all_flags().iter().any(is_opaque), tell };
        Ok(run::attempt(sink, |sink| run::race(entrants, &rules, sink), Option::is_none)?.flatten())
    }

    /// Each backend with the formulation that suits it. The others wait for a free place.
    fn entrants_of_team(&self) -> Vec<Entrant<'_>> {
        let (mut backends, opener) = (Vec::from_iter(&self.team.backends), self.opener());
        if self.team.is_picked && !run::has_goal(self.written) {
            backends.sort_by_key(|it| it.is_mip(self.arguments));
        }
        let (leading, others) = backends.split_at(if self.team.is_picked { 2 } else { backends.len() });
        // The opener has the reformulation for CP. That is not measured, so the backend beside it does without.
        let is_written =
            |backend: &Backend| !self.options.auto || opener.is_some() && std::ptr::eq(backend, leading[0]);
        let entered = |backend, rank: Rank| match is_written(backend) {
            true => vec![self.entrant(backend, Formulation::Written, rank, Found::default())],
            false => self.reformulated(backend, Formulation::Suited, rank),
        };
        // The first entrant of each backend starts at once. One that withdraws leaves its place to the next.
        let mut lists: Vec<_> = leading.iter().map(|it| entered(*it, Rank::Awaited).into_iter()).collect();
        let mut entrants: Vec<Entrant<'_>> = lists.iter_mut().filter_map(Iterator::next).collect();
        entrants.extend(lists.into_iter().flatten());
        if let Some(backend) = opener.filter(|it| !std::ptr::eq(*it, leading[1])) {
            entrants.insert(1, self.entrant(backend, Formulation::Opening, Rank::Awaited, Found::default()));
        }
        for backend in leading.iter().filter(|_| self.options.auto) {
            let is_wanted = backend.is_mip(self.arguments) && !backend.is_licensed();
            let rank = if is_wanted { Rank::Rival } else { Rank::LastResort };
            entrants.push(self.entrant(backend, Formulation::Written, rank, Found::default()));
        }
        entrants.extend(others.iter().flat_map(|it| entered(*it, Rank::Rival)));
        entrants
    }

    /// The second learning solver of `hybrid`, for a model that is written for CP. There it adds more proofs to CP-SAT's
    /// than a free MIP solver does, so it has the second place first.
    fn opener(&self) -> Option<&Backend> {
        let is_for_cp = || run::has_search(self.written) || !run::has_goal(self.written);
        let is_wanted = self.team.is_picked
            && self.jobs() > 1
            && !self.written.has_annotations()
            && !self.team.backends.iter().any(Backend::is_licensed);
        let learns = |it: &&Backend| it.solver.as_ref().is_some_and(Solver::learns);
        self.team.backends.iter().filter(learns).nth(1).filter(|_| is_wanted && is_for_cp())
    }

    /// One backend's entrants under `--auto`, in their order.
    fn reformulated<'e>(&'e self, backend: &'e Backend, last: Formulation, rank: Rank) -> Vec<Entrant<'e>> {
        // Only a CP solver with an LP of its own can use a flow. In a team, the MIP backend gets it.
        let counts = backend.title() == "cp-sat" && last == Formulation::Other;
        let first = if backend.is_mip(self.arguments) {
            Some(Formulation::Scouted)
        } else {
            counts.then_some(Formulation::Counted)
        };
        let found = Found::default();
        let own = |formulation| if formulation == Formulation::Counted { Found::default() } else { found.clone() };
        first.into_iter().chain([last]).map(|it| self.entrant(backend, it, rank, own(it))).collect()
    }

    fn entrant<'e>(&'e self, backend: &'e Backend, formulation: Formulation, rank: Rank, found: Found) -> Entrant<'e> {
        let start = move |lane: &Lane<'_>| {
            let choose = |purpose: Purpose| self.choose(backend, purpose, found.get(), lane.stop());
            let own = match formulation {
                Formulation::Written if std::ptr::eq(backend, self.team.first()) => None,
                Formulation::Written => Some((Vec::new(), self.as_written(backend, &[]))),
                Formulation::Counted => Some((Vec::new(), self.as_written(backend, &[Pass::Blocks]))),
                Formulation::Scouted if self.team.backends.len() == 1 => Some(choose(Purpose::ScoutingForRace)?),
                Formulation::Scouted => Some(choose(Purpose::Scouting)?),
                Formulation::Suited | Formulation::Opening => Some(choose(Purpose::Alone)?),
                Formulation::Other => Some(choose(Purpose::Racing)?),
            };
            let (titles, rewrite) = own.as_ref().map_or((&[][..], self.written), |(titles, it)| (&titles[..], it));
            let (mut job, mut conditions) =
                (self.job_in_race(backend, rewrite, formulation, rank)?, Conditions::default());
            if formulation == Formulation::Other && rewrite.model() == self.written.model() {
                conditions.differs_from =
                    Some(self.job_in_race(backend, self.written, Formulation::Written, rank)?.passes.list);
            } else if matches!(formulation, Formulation::Scouted | Formulation::Counted) {
                job.passes.list.retain(|it| *it != Pass::Probe);
                (conditions.differs_from, conditions.scouts) =
                    (Some(vec![Pass::Merge, Pass::Substitute]), Some(found.clone()));
            }
            // A CP solver rounds floats, and most put limits of their own on integers.
            if self.team.is_picked && !job.is_mip() && rank != Rank::LastResort || formulation == Formulation::Counted {
                (conditions.has_only_integers, conditions.has_small_integers) = (true, backend.title() != "cp-sat");
            }
            let is_repeat =
                conditions.differs_from.as_ref().is_some_and(|it| job.passes.list.iter().all(|pass| it.contains(pass)));
            if is_repeat || rewrite.model().is_none() { Ok(()) } else { lane.run(&job, titles, &conditions) }
        };
        let is_plain = formulation == Formulation::Written;
        Entrant { backend: backend.title().to_owned(), rank, is_plain, start: Box::new(start) }
    }

    fn job_in_race<'j>(
        &'j self,
        backend: &Backend,
        rewrite: &'j Rewrite,
        formulation: Formulation,
        rank: Rank,
    ) -> Result<Job<'j>> {
        let (solver, mut more) = (backend.solver.clone().unwrap_or_default(), Arguments::default());
        // The run that `--auto` must not lose against.
        let is_baseline = formulation == Formulation::Written && self.team.backends.len() == 1;
        // CBC searches another way if it is to report its solutions.
        let reports = (solver.supports("-i") || solver.supports("-a")) && !solver.is_cbc();
        more.add(reports.then_some("--intermediate-solutions"));
        // Beside its own plain run, Chuffed is freed only from a search that the model prescribes.
        let is_freed = self.team.backends.len() > 1 || run::has_search(self.written) || backend.title() == "cp-sat";
        more.add((!is_baseline && is_freed && solver.learns()).then_some("--free-search"));
        // On such a model a second thread gains CP-SAT more than sharing two cores among three threads costs.
        let has_threads = self.all_flags().iter().any(|it| it.name == "--parallel");
        if backend.title() == "cp-sat" && solver.supports("-p") && !has_threads && self.opener().is_some() {
            more.add(["--parallel", "2"]);
        }
        if formulation == Formulation::Opening
            && self.arguments.0.iter().filter_map(choose::time_limit).all(|it| it > TURN)
        {
            more.add(["--solver-time-limit".to_owned(), TURN.as_millis().to_string()]);
        }
        more.add((formulation == Formulation::Counted).then_some("-Glinear"));
        if rank == Rank::Rival {
            // Its last solution must be in before the race ends.
            more.0.extend(self.arguments_for(backend).0.into_iter().filter(|it| choose::time_limit(it).is_some()));
            choose::shorten(&mut more, |limit| limit - Duration::min(limit / 20, Duration::from_secs(1)));
        }
        let mut job = self.job(backend, rewrite, more)?;
        job.passes.list.retain(|_| !is_baseline || rewrite.has_annotations());
        job.tells_bounds = solver.supports("-s") && !["cbc", "chuffed", "gecode"].contains(&solver.short_name());
        job.is_baseline = is_baseline;
        Ok(job)
    }
}
