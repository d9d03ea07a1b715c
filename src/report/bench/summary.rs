//! Records, from one sweep or from several files, as medians for each instance, backend and variant.

use std::collections::{BTreeMap, BTreeSet};

use super::agreement;
use super::ratio::{Ratio, Time, median};
use super::record::{Figures, Goal, Record, Status, Variant};

/// The repeats of one variant of one instance on one backend.
#[derive(Debug)]
pub struct Cell {
    /// Medians, and the best objective.
    pub figures: Figures,
    pub time: Option<Time>,
    pub runs: usize,
}

#[derive(Debug)]
pub struct Case {
    pub problem: String,
    pub instance: String,
    /// By backend and variant.
    pub cells: BTreeMap<(String, Variant), Cell>,
    goal: Option<Goal>,
    /// The best objective that any run found.
    best: Option<f64>,
}

#[derive(Debug)]
pub struct Summary {
    /// Those of one problem stand together.
    pub cases: Vec<Case>,
    pub solvers: Vec<String>,
    pub disagreements: Vec<String>,
    /// Why runs crashed or could not be made.
    pub failures: Vec<String>,
    /// Versions, machines and limits, in sentences.
    pub conditions: Vec<String>,
    /// Whether some model or data is at fault.
    pub has_errors: bool,
}

fn group<'r, K: Ord>(records: &[&'r Record], key: impl Fn(&'r Record) -> K) -> BTreeMap<K, Vec<&'r Record>> {
    let mut groups: BTreeMap<K, Vec<&Record>> = BTreeMap::new();
    records.iter().for_each(|record| groups.entry(key(record)).or_default().push(record));
    groups
}

/// The records that still count: those with an instance's latest data, a cell's latest model and time limit, and
/// the latest for each seed.
fn current(records: &[Record]) -> Vec<&Record> {
    let mut records: Vec<&Record> = records.iter().collect();
    records.sort_by_key(|record| record.finished);
    let (mut data, mut models, mut seeds) = (BTreeMap::new(), BTreeMap::new(), BTreeSet::new());
    let counts = |Record { run, .. }: &&'_ Record| {
        let case = (run.problem.clone(), run.instance.clone());
        let cell = (case.clone(), run.solver.clone(), run.variant);
        let model = (run.model_hash.clone(), run.time_limit_ms);
        *data.entry(case).or_insert(run.data_hash.clone()) == run.data_hash
            && *models.entry(cell.clone()).or_insert(model.clone()) == model
            && seeds.insert((cell, run.seed))
    };
    records.into_iter().rev().filter(counts).collect()
}

fn best(records: &[&Record]) -> Option<f64> {
    let found = records.iter().filter_map(|record| record.figures.goal.zip(record.figures.objective));
    found.min_by(|(goal, one), (_, other)| goal.cost(*one).total_cmp(&goal.cost(*other))).map(|(_, best)| best)
}

/// A run that timed out counts as its limit, however far the solver overran it.
fn time(Record { run, figures, .. }: &Record) -> Option<Time> {
    let is_timed_out = figures.status == Status::TimedOut;
    let seconds = figures.seconds.filter(|_| figures.status.has_time())?;
    Some(Time {
        seconds: if is_timed_out { seconds.min(f64::from(run.time_limit_ms) / 1e3) } else { seconds },
        is_timed_out,
    })
}

impl Cell {
    /// Repeats without a time, such as a crash, count only if there are no others. `records` is not empty.
    fn new(records: &[&Record]) -> Self {
        let mut timed: Vec<(Time, &Figures)> =
            records.iter().filter_map(|one| Some((time(one)?, &one.figures))).collect();
        timed.sort_by(|(a, _), (b, _)| a.is_timed_out.cmp(&b.is_timed_out).then(a.seconds.total_cmp(&b.seconds)));
        let Some(&(middle, figures)) = timed.get(timed.len() / 2) else {
            return Self { figures: records[0].figures.clone(), time: None, runs: records.len() };
        };
        let of = |figure: fn(&Figures) -> Option<f64>| median(timed.iter().filter_map(|(_, figures)| figure(figures)));
        let figures = Figures {
            objective: best(records),
            seconds: of(|figures| figures.seconds),
            flatten_seconds: of(|figures| figures.flatten_seconds),
            solve_seconds: of(|figures| figures.solve_seconds),
            nodes: of(|figures| Some(figures.nodes? as f64)).map(|nodes| nodes.round() as u64),
            ..figures.clone()
        };
        let time = median(timed.iter().map(|(time, _)| time.seconds)).map(|seconds| Time { seconds, ..middle });
        Self { figures, time, runs: timed.len() }
    }
}

/// How reports name an instance.
pub fn title(problem: &str, instance: &str) -> String {
    if instance.is_empty() { problem.to_owned() } else { format!("{problem} / {instance}") }
}

impl Case {
    pub fn title(&self) -> String {
        title(&self.problem, &self.instance)
    }

    pub fn cell(&self, solver: &str, variant: Variant) -> Option<&Cell> {
        self.cells.get(&(solver.to_owned(), variant))
    }

    pub fn speed_up(&self, solver: &str, (variant, baseline): (Variant, Variant)) -> Option<Ratio> {
        Ratio::of(self.cell(solver, baseline)?.time?, self.cell(solver, variant)?.time?)
    }

    /// The speed-up in a variant's row: for `auto` its own over `plain`, and else the identified model's over it.
    pub fn speed_up_in_row(&self, solver: &str, variant: Variant) -> Option<Ratio> {
        match variant {
            Variant::Identified => None,
            Variant::Auto => self.speed_up(solver, (variant, Variant::Plain)),
            baseline => self.speed_up(solver, (Variant::Identified, baseline)),
        }
    }

    /// The share of the gap between the baseline's LP bound and the best objective that a variant's bound closes.
    pub fn gap_closed(&self, solver: &str, variant: Variant, baseline: Variant) -> Option<f64> {
        let bound = |variant: Variant| self.cell(solver, variant)?.figures.lp_bound;
        let (from, to, best, goal) = (bound(baseline)?, bound(variant)?, self.best?, self.goal?);
        let has_gap = goal.cost(from) < goal.cost(best) && !agreement::is_same(from, best);
        has_gap.then(|| if agreement::is_same(from, to) { 0.0 } else { (to - from) / (best - from) })
    }
}

impl Summary {
    pub fn new(all: &[Record]) -> Self {
        let records = current(all);
        let mut groups: Vec<Vec<&Record>> =
            group(&records, |one| (&one.run.problem, &one.run.instance)).into_values().collect();
        let problems = group(&records, |record| &record.run.problem);
        groups.sort_by_cached_key(|records| {
            let problem: &String = &records[0].run.problem;
            (problems[problem].iter().map(|record| record.position).min(), problem, records[0].position)
        });
        let mut summary = Self {
            cases: Vec::new(),
            solvers: group(&records, |record| record.run.solver.clone()).into_keys().collect(),
            disagreements: Vec::new(),
            failures: Vec::new(),
            conditions: conditions(&records, all.len()),
            has_errors: records.iter().any(|record| record.figures.status == Status::Error),
        };
        groups.iter().for_each(|records| summary.add(records));
        summary
    }

    fn add(&mut self, records: &[&Record]) {
        let cells = group(records, |record| (record.run.solver.clone(), record.run.variant));
        let case = Case {
            problem: records[0].run.problem.clone(),
            instance: records[0].run.instance.clone(),
            cells: cells.iter().map(|(key, records)| (key.clone(), Cell::new(records))).collect(),
            goal: records.iter().find_map(|record| record.figures.goal),
            best: best(records),
        };
        let ordered: Vec<&Record> = cells.into_values().flatten().collect();
        self.disagreements.extend(agreement::disagreement(&ordered).map(|what| format!("{}: {what}", case.title())));
        for Record { run, figures, .. } in ordered.into_iter().filter(|record| record.figures.status.is_failure()) {
            let which = format!("{}, {} on {}, seed {}", case.title(), run.variant.name(), run.solver, run.seed);
            let why: String = figures.message.as_ref().map(|message| format!(": {message}")).unwrap_or_default();
            self.failures.push(format!("{which}: {}{why}", figures.status.name()));
        }
        self.cases.push(case);
    }

    pub fn has(&self, variant: Variant) -> bool {
        self.cases.iter().any(|case| case.cells.keys().any(|key| key.1 == variant))
    }

    /// Each variant that can be compared with a baseline, and that baseline.
    pub fn comparisons(&self) -> Vec<(Variant, Variant)> {
        Variant::COMPARISONS
            .into_iter()
            .filter(|(variant, baseline)| self.has(*variant) && self.has(*baseline))
            .collect()
    }
}

fn conditions(records: &[&Record], read: usize) -> Vec<String> {
    let list = |name: fn(&Record) -> String| group(records, name).into_keys().collect::<Vec<String>>().join(", ");
    let limits = list(|record| format!("{} s", f64::from(record.run.time_limit_ms) / 1e3));
    let mut lines = vec![
        format!(
            "Runs: {}. Time limit: {limits}. Seeds: {}.",
            records.len(),
            list(|record| record.run.seed.to_string())
        ),
        format!("Backends: {}.", list(|record| format!("{} {}", record.run.solver, record.solver_version))),
    ];
    lines.extend(group(records, |record| &record.platform).into_keys().map(|platform| {
        let versions = format!("mzn-semtype {}, MiniZinc {}", platform.tool_version, platform.minizinc_version);
        format!("{versions}, on {}, {} at a time.", platform.processor, platform.jobs)
    }));
    if read > records.len() {
        lines.push(format!("Left out, because later runs replace them: {}.", read - records.len()));
    }
    lines
}
