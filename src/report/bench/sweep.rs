//! Lists the runs of a sweep, picks those of one shard, and makes those that have no result yet.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use crate::minizinc::{Error, Minizinc, Result, Solver};
use crate::rewrite::Rewrite;
use crate::rewrite::options::Options;

use super::measure::Trial;
use super::record::{Figures, Platform, Record, Run, VERSION, Variant};
use super::store::Store;
use super::suite::{Instance, Problem};

/// One variant of a problem, rewritten.
#[derive(Debug)]
pub struct Model {
    pub variant: Variant,
    pub rewrite: Rewrite,
    pub rewrite_time: Duration,
    /// What `auto` starts from in each run.
    pub source: (PathBuf, Options),
}

/// Part `index` of `count`, counted from 1.
#[derive(Clone, Copy, Debug)]
pub struct Shard {
    index: usize,
    count: usize,
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let read = |(index, count): (&str, &str)| Some(Self { index: index.parse().ok()?, count: count.parse().ok()? });
        let shard = text.split_once('/').and_then(read);
        shard.filter(|shard| (1..=shard.count).contains(&shard.index)).ok_or("write K/N, with K from 1 to N")
    }
}

#[derive(Debug)]
pub struct Settings {
    /// Each with the name by which it is chosen and reported.
    pub solvers: Vec<(String, Solver)>,
    pub time_limit_ms: u32,
    pub seeds: Range<u32>,
    /// A run whose first seed took this long is not repeated.
    pub repeat_under: Option<Duration>,
    pub jobs: usize,
    pub shard: Shard,
    /// MiniZinc's flags that complete the data of every instance.
    pub flags: Vec<String>,
}

pub trait Progress {
    /// At most this many more runs will be made.
    fn expect(&self, runs: usize);
    /// This run has been made and stored.
    fn made(&self, record: &Record);
}

#[derive(Debug)]
struct Task<'a> {
    run: Run,
    position: usize,
    model: &'a Model,
    solver: &'a Solver,
    data: Vec<String>,
}

#[derive(Debug)]
pub struct Sweep<'a> {
    minizinc: &'a Minizinc,
    settings: &'a Settings,
    platform: Platform,
    tasks: Vec<Task<'a>>,
}

/// FNV-1a, which unlike the standard library's hash is the same in every build.
fn hash(parts: impl IntoIterator<Item = impl AsRef<[u8]>>) -> String {
    let step = |hash: u64, byte: &u8| (hash ^ u64::from(*byte)).wrapping_mul(0x100_0000_01b3);
    let add = |hash: u64, part: &[u8]| part.iter().chain(&[0xff]).fold(hash, step);
    format!("{:016x}", parts.into_iter().fold(0xcbf2_9ce4_8422_2325, |hash, part| add(hash, part.as_ref())))
}

/// MiniZinc's arguments for an instance, and their hash.
fn data(instance: &Instance, flags: &[String]) -> Result<(Vec<String>, String)> {
    let mut words = flags.to_vec();
    let mut contents = vec![flags.join(" ").into_bytes()];
    for file in &instance.data {
        words.extend(["--data".to_owned(), file.display().to_string()]);
        contents.push(std::fs::read(file).map_err(Error::cannot(format!("read {}", file.display())))?);
    }
    Ok((words, hash(contents)))
}

impl<'a> Sweep<'a> {
    pub fn new(minizinc: &'a Minizinc, problems: &'a [(Problem, Vec<Model>)], settings: &'a Settings) -> Result<Self> {
        let platform = Platform {
            tool_version: env!("CARGO_PKG_VERSION").to_owned(),
            minizinc_version: minizinc.version()?,
            processor: crate::minizinc::system::processor().unwrap_or(std::env::consts::ARCH.to_owned()),
            jobs: settings.jobs,
        };
        let instances =
            problems.iter().flat_map(|entry| entry.0.instances.iter().map(move |instance| (entry, instance)));
        let mut tasks: Vec<Task<'a>> = Vec::new();
        for (position, ((problem, models), instance)) in instances.enumerate() {
            let (data, data_hash) = data(instance, &settings.flags)?;
            for (name, solver) in &settings.solvers {
                // The variants take turns, so that a change in the machine's load touches them alike.
                for (seed, model) in settings.seeds.clone().flat_map(|seed| models.iter().map(move |one| (seed, one))) {
                    let text: &str = model.rewrite.model().unwrap_or_default();
                    let run = Run {
                        problem: problem.name.clone(),
                        instance: instance.name.clone(),
                        solver: name.clone(),
                        variant: model.variant,
                        seed,
                        time_limit_ms: settings.time_limit_ms,
                        model_hash: hash([text, &platform.tool_version, &platform.minizinc_version, &solver.version]),
                        data_hash: data_hash.clone(),
                    };
                    tasks.push(Task { run, position, model, solver, data: data.clone() });
                }
            }
        }
        keep_shard(&mut tasks, settings.shard);
        Ok(Self { minizinc, settings, platform, tasks })
    }

    pub fn size(&self) -> usize {
        self.tasks.len()
    }

    /// The runs that have no result, less the repeats of a first run that was too slow.
    fn pending(&self, store: &Store) -> Vec<&Task<'a>> {
        let sound = store.records.iter().filter(|record| !record.figures.status.is_failure());
        let done: HashMap<&Run, &Figures> = sound.map(|record| (&record.run, &record.figures)).collect();
        let is_slow = |first: &&Figures| {
            let is_over = |most: Duration| first.seconds.is_none_or(|seconds| seconds >= most.as_secs_f64());
            self.settings.repeat_under.is_some_and(is_over)
        };
        let is_pending = |Task { run, .. }: &&Task<'_>| {
            let first = Run { seed: self.settings.seeds.start, ..run.clone() };
            !done.contains_key(run) && !done.get(&first).is_some_and(is_slow)
        };
        self.tasks.iter().filter(is_pending).collect()
    }

    /// How many runs are still to be made, at most.
    pub fn remaining(&self, store: &Store) -> usize {
        self.pending(store).len()
    }

    /// Makes the remaining runs, the repeats last, and gives all the records of this sweep.
    pub fn run(&self, mut store: Store, progress: &(impl Progress + Sync)) -> Result<Vec<Record>> {
        for is_repeat in [false, true] {
            let mut tasks = self.pending(&store);
            let is_now = |task: &&Task<'_>| is_repeat == (task.run.seed != self.settings.seeds.start);
            progress.expect(if is_repeat { tasks.iter().copied().filter(is_now).count() } else { tasks.len() });
            tasks.retain(is_now);
            self.make_all(&tasks, &mut store, progress)?;
        }
        let planned: HashSet<&Run> = self.tasks.iter().map(|task| &task.run).collect();
        let mut records = store.records;
        records.retain(|record| planned.contains(&record.run));
        Ok(records)
    }

    fn make_all(&self, tasks: &[&Task<'_>], store: &mut Store, progress: &(impl Progress + Sync)) -> Result<()> {
        let (store, next) = (Mutex::new(store), AtomicUsize::new(0));
        let work = || -> Result<()> {
            while let Some(task) = tasks.get(next.fetch_add(1, Ordering::SeqCst)) {
                let record = self.make(task)?;
                store.lock().unwrap_or_else(PoisonError::into_inner).append(record.clone())?;
                progress.made(&record);
            }
            Ok(())
        };
        std::thread::scope(|scope| -> Result<()> {
            let start = |_| scope.spawn(|| work().inspect_err(|_| next.store(tasks.len(), Ordering::SeqCst)));
            let workers: Vec<_> = (0..self.settings.jobs.min(tasks.len())).map(start).collect();
            workers.into_iter().try_for_each(|one| one.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    }

    fn make(&self, task: &Task<'_>) -> Result<Record> {
        let Task { run, position, model, solver, data } = task;
        let trial = Trial { minizinc: self.minizinc, run, model, data, solver, jobs: self.settings.jobs };
        Ok(Record {
            version: VERSION,
            run: run.clone(),
            figures: trial.measure()?,
            position: *position,
            finished: SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_millis() as u64,
            solver_version: solver.version.clone(),
            platform: self.platform.clone(),
        })
    }
}

/// The runs of one instance on one solver stay together, so that no ratio compares two machines.
/// They are dealt out in the order of a hash, so that no shard gets all the large instances.
fn keep_shard(tasks: &mut Vec<Task<'_>>, shard: Shard) {
    let key = |Task { run, .. }: &Task<'_>| hash([&run.solver, &run.instance, &run.problem]);
    let mut keys: Vec<String> = tasks.iter().map(key).collect();
    keys.sort_unstable();
    keys.dedup();
    let ours: HashSet<String> = keys.into_iter().skip(shard.index - 1).step_by(shard.count).collect();
    tasks.retain(|task| ours.contains(&key(task)));
}
