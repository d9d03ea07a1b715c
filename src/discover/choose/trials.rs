//! Flattens a model with some of its candidates, and solves the LP relaxation. Each set of candidates is tried once.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

use super::{Purpose, Setting, rule};
use crate::discover::draft::Draft;
use crate::instance::{self, Blocks, Pass, Passed};
use crate::minizinc::{Argument, Arguments, Captured, Ending, Error, Result, Role};
use crate::rewrite::tried::{Figures, OUT_OF_TIME, Verdict};
use crate::run::{Answer, Job, Scouted};

#[derive(Clone, Debug)]
struct Trial {
    /// The error says why there are none.
    figures: std::result::Result<Figures, String>,
    /// The first line of each warning at flattening. They are not known of a scout's FlatZinc.
    warnings: Option<BTreeSet<String>>,
    has_failed: bool,
    found: Found,
}

/// What the passes find.
#[derive(Clone, Debug, Default)]
pub struct Found {
    pub passes: Vec<Pass>,
    pub blocks: Option<Blocks>,
    /// What is said of blocks that are all too large.
    pub past_budget: Option<String>,
}

impl Found {
    fn of(passed: &Passed) -> Self {
        let said = passed.findings.iter().find(|it| it.pass == Pass::Blocks && passed.blocks.is_none());
        Found { passes: passed.effective.clone(), blocks: passed.blocks, past_budget: said.map(|it| it.text.clone()) }
    }
}

pub struct Trials<'a> {
    draft: &'a Draft,
    setting: &'a Setting<'a>,
    deadline: Instant,
    made: BTreeMap<Vec<usize>, Trial>,
}

fn sorted(chosen: &[usize]) -> Vec<usize> {
    chosen.iter().copied().collect::<BTreeSet<usize>>().into_iter().collect()
}

/// Whether it bears on the FlatZinc, and makes nothing be written or printed.
fn is_needed(argument: &Argument) -> bool {
    let is_noisy =
        ["--statistics", "--verbose", "--verbose-compilation", "--compiler-statistics", "--disable-warnings"];
    matches!(argument.role, Role::Data | Role::Flatten | Role::FlattenAndSolve) && !is_noisy.contains(&&*argument.name)
}

impl<'a> Trials<'a> {
    pub fn new(draft: &'a Draft, setting: &'a Setting<'a>, deadline: Instant) -> Self {
        Trials { draft, setting, deadline, made: BTreeMap::new() }
    }

    pub fn knows_what_is_found(&self) -> bool {
        self.setting.found().is_some()
    }

    pub fn is_racing(&self) -> bool {
        self.setting.purpose == Purpose::Racing
    }

    /// Makes these trials, two at a time unless a race needs the other core.
    pub fn run(&mut self, sets: Vec<Vec<usize>>) -> Result<()> {
        let mut sets: Vec<Vec<usize>> = sets.iter().map(|it| sorted(it)).collect();
        sets.retain(|it| !self.made.contains_key(it));
        for pair in sets.chunks(if matches!(self.setting.purpose, Purpose::Alone | Purpose::Racing) { 1 } else { 2 }) {
            let titles = pair.iter().flatten().map(|at| self.draft.candidates[*at].of.title);
            (self.setting.progress)(&titles.collect::<BTreeSet<_>>().into_iter().collect::<Vec<_>>().join(", "));
            let made: Vec<Result<Trial>> = std::thread::scope(|scope| {
                let threads: Vec<_> =
                    pair.iter().map(|set| scope.spawn(|| self.make(set, self.setting.scouted))).collect();
                threads
                    .into_iter()
                    .map(|it| it.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
                    .collect()
            });
            for (set, trial) in pair.iter().zip(made) {
                self.made.insert(set.clone(), trial?);
            }
        }
        Ok(())
    }

    /// The verdict on going from one set of candidates to another.
    pub fn compare(&mut self, before: &[usize], after: &[usize]) -> Result<Verdict> {
        self.run(vec![before.to_vec(), after.to_vec()])?;
        let (before, after) = (sorted(before), sorted(after));
        if self.made[&before].warnings.is_none() && self.made[&after].warnings.iter().any(|it| !it.is_empty()) {
            self.made.insert(before.clone(), self.make(&before, None)?);
        }
        let (before, after) = (&self.made[&before], &self.made[&after]);
        let added = after.warnings.as_ref().zip(before.warnings.as_ref()).and_then(|it| it.0.difference(it.1).next());
        Ok(match (&before.figures, &after.figures, added) {
            (Err(why), ..) | (_, Err(why), _) => Verdict::dropped(why),
            (.., Some(warning)) => Verdict::dropped(format!("it would add a {warning}")),
            (Ok(before), Ok(after), None) => rule::verdict([*before, *after]),
        })
    }

    /// Which of these candidates find something in the FlatZinc of the model with those of `beside`.
    pub fn search(&mut self, beside: &[usize], passes: &[usize]) -> Result<(Vec<usize>, Found)> {
        let all = sorted(&[beside, passes].concat());
        self.run(vec![all.clone()])?;
        let trial = self.made[&all].clone();
        let is_found =
            |at: &usize| self.draft.candidates[*at].pass().is_some_and(|it| trial.found.passes.contains(&it));
        let (found, seen) = (Vec::from_iter(passes.iter().copied().filter(is_found)), trial.found.clone());
        if !found.is_empty() {
            self.made.insert(sorted(&[beside, &found].concat()), trial);
        }
        Ok((found, seen))
    }

    /// Why MiniZinc refuses the model with these candidates, if it does.
    pub fn fault(&mut self, chosen: &[usize]) -> Result<Option<String>> {
        self.run(vec![chosen.to_vec()])?;
        let trial = &self.made[&sorted(chosen)];
        Ok(trial.figures.clone().err().filter(|_| trial.has_failed))
    }

    fn make(&self, chosen: &[usize], scouted: Option<&Scouted>) -> Result<Trial> {
        let (rewrite, Setting { minizinc, solver, arguments, .. }) = (self.draft.trial(chosen), self.setting);
        let arguments = Arguments(arguments.0.iter().filter(|it| is_needed(it)).cloned().collect());
        let mut job = Job::new(minizinc, *solver, &rewrite, arguments)?;
        job.passes.list.retain(|pass| *pass != Pass::Probe);
        (job.deadline, job.stop) = (Some(self.deadline), self.setting.stop);
        let mut output = Captured::default();
        let asked = Vec::from_iter(chosen.iter().filter_map(|at| self.draft.candidates[*at].pass()));
        let scouted = scouted.filter(|_| asked.len() == chosen.len());
        let flat = match scouted {
            _ if Instant::now() >= self.deadline => Err(Ending::TimedOut),
            Some(scouted) => Ok(job.pass_on(&scouted.flatzinc, &mut output)?),
            None => job.flatten(&mut output)?,
        };
        let has_failed = rewrite.model().is_none() || flat.as_ref().is_err_and(|ending| *ending != Ending::TimedOut);
        let found = flat.as_ref().map(|it| Found::of(&it.passed)).unwrap_or_default();
        let is_counted = found.blocks.is_some_and(Blocks::are_counted) && self.setting.purpose != Purpose::Explaining;
        let is_settled = is_counted || asked.len() > 2 && asked.iter().all(|it| !found.passes.contains(it));
        let figures = match flat {
            _ if has_failed => {
                Err(format!("MiniZinc refuses it: {}", Answer::read(&output).message.unwrap_or_default()))
            }
            Err(_) => Err(OUT_OF_TIME.to_owned()),
            Ok(_) if !job.is_mip() || is_settled => Err(String::new()),
            Ok(flat) => self.figures(&job, &std::fs::read(&flat.fzn).map_err(Error::cannot("read the FlatZinc"))?)?,
        };
        let is_warning = |line: &&str| line.to_lowercase().starts_with("warning");
        let warnings =
            scouted.is_none().then(|| output.stderr.lines().filter(is_warning).map(str::to_lowercase).collect());
        Ok(Trial { figures, warnings, has_failed, found })
    }

    fn figures(&self, job: &Job<'_>, flatzinc: &[u8]) -> Result<std::result::Result<Figures, String>> {
        let text = String::from_utf8_lossy(flatzinc);
        let Ok(relaxation) = instance::parse(&text).and_then(|it| it.relaxation()) else {
            return Ok(Err("the FlatZinc is not linear, or has no solution".to_owned()));
        };
        let is_solved = relaxation.is_maximum.is_some() && relaxation.nonzeros <= rule::MOST_NONZEROS;
        let lp_bound = if is_solved { job.lp_bound(&relaxation, self.deadline)? } else { None };
        let figures =
            Figures { nonzeros: relaxation.nonzeros, lp_bound, is_maximum: relaxation.is_maximum == Some(true) };
        Ok(if Instant::now() < self.deadline { Ok(figures) } else { Err(OUT_OF_TIME.to_owned()) })
    }
}
