//! `bench`: runs a sweep, or reads the results of earlier ones, and reports.

use std::collections::BTreeSet;
use std::io;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::api;
use crate::discover::solving::Team;
use crate::language::diagnostic::Diagnostic;
use crate::minizinc::{Arguments, Error, Minizinc, Solver};
use crate::report::bench::{self, Model, Problem, Progress, Record, Settings, Shard, Store, Summary, Sweep, Variant};
use crate::rewrite::Rewrite;

use super::failure::{Failure, Outcome};
use super::flags::RewriteFlags;
use super::output;

const EXAMPLES: &str = "\
Examples:
  mzn-semtype bench model.mzn small.dzn large.dzn --plain plain.mzn --html report.html
  mzn-semtype bench --suite suite.json --solver cbc,gecode --variant identified,plain --jobs 2
  parallel mzn-semtype bench --suite suite.json --shard {}/4 --results part-{}.jsonl ::: 1 2 3 4
  mzn-semtype bench --report part-*.jsonl --html report.html --csv report.csv";

/// Compare backends on your models, and measure what the types gain
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(group = clap::ArgGroup::new("input").args(["files", "suite", "report"]).required(true))]
pub struct Args {
    /// Write the table as CSV
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Write the report as one HTML page, with plots
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Write the plot of the times as an SVG image
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// Run nothing: merge these results files into one report
    #[arg(long, value_name = "RESULTS", num_args = 1.., conflicts_with = "SweepFlags")]
    report: Vec<PathBuf>,
    #[command(flatten)]
    sweep: SweepFlags,
}

#[derive(Debug, clap::Args)]
struct SweepFlags {
    /// Models, each followed by its data files; each data file is one instance
    files: Vec<PathBuf>,
    /// Take the models and data from a suite file
    #[arg(long, value_name = "FILE")]
    suite: Option<PathBuf>,
    /// The same problem without types, as a baseline; one for each model
    #[arg(long, value_name = "MODEL", conflicts_with = "suite")]
    plain: Vec<PathBuf>,
    /// Run only these problems
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    problem: Vec<String>,
    /// Run only the instances with these names, such as `small` for small.dzn
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    instance: Vec<String>,
    /// The backends, and races such as chuffed+highs or hybrid [default: all that are installed and usable]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    solver: Vec<String>,
    /// The variants [default: all; `auto` only for a model with no annotations and no `--plain`]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    variant: Vec<Variant>,
    /// For each run: 30s, 2m, or milliseconds as in MiniZinc
    #[arg(long, value_name = "TIME", default_value = "30s", value_parser = milliseconds)]
    time_limit: u32,
    /// Make each run this many times, with successive seeds, and report medians
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=1000))]
    repeats: u32,
    /// Repeat only the runs that took less than this
    #[arg(long, value_name = "TIME", value_parser = milliseconds, requires = "repeats")]
    repeat_under: Option<u32>,
    /// The first seed
    #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u32).range(..=1_000_000_000))]
    seed: u32,
    /// Make this many runs at a time
    #[arg(short, long, value_name = "N", default_value = "1")]
    jobs: NonZeroUsize,
    /// Make only part K of N of the sweep
    #[arg(long, value_name = "K/N", default_value = "1/1")]
    shard: Shard,
    /// Append each result to this file, and skip the runs that it has
    #[arg(long, value_name = "FILE", default_value = "bench-results.jsonl")]
    results: PathBuf,
    /// Data for every instance, such as "n = 8"; may be repeated
    #[arg(short = 'D', long = "cmdline-data", value_name = "DATA")]
    data: Vec<String>,
    /// Also search this folder for includes; may be repeated
    #[arg(short = 'I', long = "search-dir", value_name = "DIR")]
    include_dirs: Vec<PathBuf>,
    /// The MiniZinc to use [default: $MINIZINC, the PATH, then the installers' folders]
    #[arg(long, value_name = "PATH")]
    minizinc: Option<PathBuf>,
}

fn milliseconds(text: &str) -> Result<u32, &'static str> {
    let units = [("ms", 1.0), ("s", 1e3), ("m", 6e4), ("h", 3.6e6), ("", 1.0)].into_iter();
    let mut values = units.filter_map(|(unit, size)| Some(text.strip_suffix(unit)?.parse::<f64>().ok()? * size));
    let value: Option<f64> = values.next().filter(|value| (1.0..=2e9).contains(value));
    value.map(|value| value.round() as u32).ok_or("write a time from 1ms to 500h, such as 30s, 2m or 5000")
}

impl Args {
    fn reports(&self) -> impl Iterator<Item = &PathBuf> {
        self.csv.iter().chain(&self.html).chain(&self.svg)
    }
}

pub fn run(args: &Args) -> Outcome {
    let records: Vec<Record> = if args.report.is_empty() { sweep(args)? } else { merge(args)? };
    if records.is_empty() {
        output::note("This shard has no runs.");
        return Ok(());
    }
    let summary = Summary::new(&records);
    if let Some(file) = &args.csv {
        let bytes: Vec<u8> =
            bench::spreadsheet(&summary).map_err(io::Error::from).map_err(Error::cannot("make the CSV"))?;
        output::write_to(Some(file), bytes.as_slice())?;
    }
    if let Some(file) = &args.html {
        output::write_to(Some(file), bench::page(&summary).as_bytes())?;
    }
    if let Some(file) = &args.svg {
        let image =
            bench::image(&summary).ok_or_else(|| Failure::fault("no run has a time, so there is nothing to plot"))?;
        output::write_to(Some(file), image.as_bytes())?;
    }
    let is_stdout_taken: bool = args.reports().any(|file| file == Path::new("-"));
    let printed: Outcome = if is_stdout_taken { Ok(()) } else { output::print(bench::text(&summary)) };
    summary.failures.iter().for_each(|failure| output::report(&Diagnostic::warning(bench::printable(failure))));
    for disagreement in &summary.disagreements {
        let help: &str =
            "one answer is wrong: check that the plain model states the same problem, and run each with `solve`";
        output::report(&Diagnostic::error(format!("runs disagree on {}", bench::printable(disagreement))).help(help));
    }
    match (summary.disagreements.is_empty(), summary.has_errors) {
        (false, _) => Err(Failure::Reported),
        (true, true) => Err(Failure::fault("MiniZinc refused a model or its data")),
        (true, false) => printed,
    }
}

fn merge(args: &Args) -> Outcome<Vec<Record>> {
    let mut all: Vec<Record> = Vec::new();
    for file in &args.report {
        args.reports().try_for_each(|report| output::refuse_to_overwrite(report, file))?;
        let (records, warnings) = bench::read_results(file)?;
        warnings.iter().for_each(output::report);
        all.extend(records);
    }
    if all.is_empty() { Err(Failure::fault("these files hold no results")) } else { Ok(all) }
}

fn sweep(args: &Args) -> Outcome<Vec<Record>> {
    let flags: &SweepFlags = &args.sweep;
    let rewrite = |problem: Problem| flags.models(&problem).map(|models| (problem, models));
    let problems: Vec<(Problem, Vec<Model>)> = flags.problems()?.into_iter().map(rewrite).collect::<Outcome<_>>()?;
    if problems.iter().all(|(_, models)| models.is_empty()) {
        return Err(Failure::usage("there is no plain model to run", "name one with `--plain`, or in the suite file"));
    }
    for file in args.reports().chain([&flags.results]) {
        refuse_to_overwrite_inputs(file, flags.suite.as_ref(), &problems)?;
        // Better to learn of it now than after the sweep.
        if let Some(folder) = file.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
            return Err(Failure::fault(format!(
                "cannot write {}: there is no folder {}",
                file.display(),
                folder.display()
            )));
        }
    }
    let minizinc = Minizinc::find(flags.minizinc.as_deref())?;
    let settings: Settings = flags.settings(&minizinc)?;
    let sweep = Sweep::new(&minizinc, &problems, &settings)?;
    let store = Store::open(&flags.results)?;
    args.reports().try_for_each(|report| output::refuse_to_overwrite(report, &flags.results))?;
    store.warnings.iter().for_each(output::report);

    let (size, remaining): (usize, usize) = (sweep.size(), sweep.remaining(&store));
    let limit: f64 = f64::from(flags.time_limit) / 1e3;
    output::note(&format!(
        "{remaining} of {size} runs to make, of up to {limit} s each, into {}",
        flags.results.display()
    ));
    let style =
        ProgressStyle::with_template("{wide_bar} {pos}/{len} runs, {elapsed}").unwrap_or(ProgressStyle::default_bar());
    let bar = ProgressBar::new(size as u64).with_style(style).with_position((size - remaining) as u64);
    bar.enable_steady_tick(Duration::from_millis(500));
    let records = sweep.run(store, &bar);
    bar.finish_and_clear();
    Ok(records?)
}

impl Progress for ProgressBar {
    fn expect(&self, runs: usize) {
        self.set_length(self.position() + runs as u64);
    }

    fn made(&self, record: &Record) {
        self.suspend(|| output::note(&bench::progress_line(record)));
        self.inc(1);
    }
}

fn refuse_to_overwrite_inputs(file: &Path, suite: Option<&PathBuf>, problems: &[(Problem, Vec<Model>)]) -> Outcome {
    for (problem, models) in problems {
        let data = problem.instances.iter().flat_map(|instance| &instance.data);
        let mut inputs = data.chain([&problem.model]).chain(&problem.plain).chain(suite);
        inputs.try_for_each(|input| output::refuse_to_overwrite(file, input))?;
        models.iter().try_for_each(|model| output::refuse_to_overwrite_sources(file, &model.rewrite))?;
    }
    Ok(())
}

impl SweepFlags {
    fn problems(&self) -> Outcome<Vec<Problem>> {
        let mut problems: Vec<Problem> = match &self.suite {
            Some(suite) => bench::read_suite(suite)?,
            None => bench::problems_of_files(&self.files, &self.plain)?,
        };
        let names: Vec<&str> = problems.iter().map(|problem| problem.name.as_str()).collect();
        if let Some(name) = self.problem.iter().find(|name| !names.contains(&name.as_str())) {
            return Err(Failure::usage(
                format!("there is no problem `{name}`"),
                format!("there are {}", names.join(", ")),
            ));
        }
        problems.retain(|problem| self.problem.is_empty() || self.problem.contains(&problem.name));
        let names = BTreeSet::from_iter(problems.iter().flat_map(|it| &it.instances).map(|it| it.name.clone()));
        if let Some(name) = self.instance.iter().find(|name| !names.contains(*name)) {
            return Err(Failure::usage(
                format!("there is no instance `{name}`"),
                format!("there are {}", Vec::from_iter(names).join(", ")),
            ));
        }
        problems
            .iter_mut()
            .for_each(|it| it.instances.retain(|it| self.instance.is_empty() || self.instance.contains(&it.name)));
        problems.retain(|it| !it.instances.is_empty());
        Ok(problems)
    }

    fn models(&self, problem: &Problem) -> Outcome<Vec<Model>> {
        let mut models: Vec<Model> = Vec::new();
        let common = RewriteFlags {
            include_dirs: self.include_dirs.clone(),
            minizinc: self.minizinc.clone(),
            ..RewriteFlags::default()
        };
        // A model with no annotations is its own baseline.
        let is_ordinary =
            problem.plain.is_none() && api::rewrite_file(&problem.model, &common.options()).is_unannotated();
        let plain = problem.plain.as_ref().or(is_ordinary.then_some(&problem.model));
        let is_wanted = |one: &Variant| match self.variant.is_empty() {
            true => is_ordinary || *one != Variant::Auto,
            false => self.variant.contains(one),
        };
        for variant in Variant::ALL.into_iter().filter(is_wanted) {
            let file = match variant {
                Variant::Plain => plain,
                Variant::Auto => plain.or(Some(&problem.model)),
                _ => Some(&problem.model),
            };
            let Some(file) = file else { continue };
            let flags = RewriteFlags { no_identify: variant == Variant::NoIdentify, ..common.clone() };
            let start = Instant::now();
            let rewrite: Rewrite = flags.rewrite(file)?;
            let rewrite_time: Duration = if variant == Variant::Plain { Duration::ZERO } else { start.elapsed() };
            models.push(Model { variant, rewrite, rewrite_time, source: (file.clone(), flags.options()) });
        }
        Ok(models)
    }

    fn settings(&self, minizinc: &Minizinc) -> Outcome<Settings> {
        let mut solvers: Vec<(String, Solver)> = Vec::new();
        for name in &self.solver {
            if !solvers.iter().any(|(known, _)| known == name) {
                let team = Team::named(minizinc, Some(name), &Arguments::default())?;
                let is_team = team.is_picked || team.backends.len() > 1;
                solvers.push((name.clone(), if is_team { team.as_solver(name) } else { minizinc.solver(Some(name))? }));
            }
        }
        if self.solver.is_empty() {
            solvers = minizinc.solvers()?;
        }
        if solvers.is_empty() {
            return Err(Failure::fault(format!("{} has no solver that is ready to run", minizinc.program().display())));
        }
        let data = self.data.iter().flat_map(|data| ["-D".to_owned(), data.clone()]);
        let folders = self.include_dirs.iter().flat_map(|folder| ["-I".to_owned(), folder.display().to_string()]);
        Ok(Settings {
            solvers,
            time_limit_ms: self.time_limit,
            seeds: self.seed..self.seed + self.repeats,
            repeat_under: self.repeat_under.map(|time| Duration::from_millis(time.into())),
            jobs: self.jobs.get(),
            shard: self.shard,
            flags: data.chain(folders).collect(),
        })
    }
}
