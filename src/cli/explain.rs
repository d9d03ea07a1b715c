//! `explain`: what the rewrite reads in a model and does to it.

mod bound;

use std::fs;
use std::io::BufReader;
use std::path::PathBuf;
use std::time::Instant;

use rustc_hash::FxHashMap;

use crate::discover::choose::{self, Purpose};
use crate::instance::{self, Pass, Provenance};
use crate::language::diagnostic::Diagnostic;
use crate::minizinc::{Arguments, Captured, Error, Minizinc, Role};
use crate::report::explain::{self, Flattened};
use crate::rewrite::Rewrite;
use crate::rewrite::options::{Options, Target};
use crate::rewrite::pipeline::Wanted;
use crate::run::{Flat, Job};

use super::failure::{self, Failure, Outcome};
use super::flags::RewriteFlags;
use super::models::{self, Models};
use super::solve::refuse_to_overwrite_inputs;
use super::{auto, output};

/// MiniZinc's paths file is some 20 times the size of the FlatZinc, so beyond this many bytes it is not asked for.
const LARGEST_WITH_PATHS: usize = 20_000_000;

#[derive(Clone, Copy, Debug, Default, clap::ValueEnum)]
enum Format {
    /// For a terminal
    #[default]
    Text,
    /// For programs; the format has a version
    Json,
    /// One self-contained page, with a diagram
    Html,
}

/// Show how the types were read, what was identified, and which constraints are written
#[derive(Debug, clap::Args)]
#[command(
    override_usage = "mzn-semtype explain [OPTIONS] <MODEL> [DATA]... [MINIZINC'S FLAGS]",
    after_help = "Examples:\n  mzn-semtype explain model.mzn\n  \
                  mzn-semtype explain model.mzn data.dzn --solver cbc --format html -o model.html"
)]
pub struct Args {
    /// Also flatten for this solver, count its variables and rows with and without identification, and find its LP bound
    #[arg(long)]
    solver: Option<String>,
    /// The form of the explanation
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Models, data files and MiniZinc's flags for flattening, in any order; the -- is optional
    #[arg(last = true, value_name = "ARGUMENTS")]
    arguments: Vec<String>,
    #[command(flatten)]
    flags: RewriteFlags,
}

pub fn run(args: &Args) -> Outcome {
    let mut arguments = args.flags.arguments(&args.arguments, args.solver.as_deref());
    if args.solver.is_none() {
        check_unused(&arguments)?;
    }
    args.flags.complete(&mut arguments);
    let models = Models::among(&arguments)?;
    let minizinc = args.solver.as_ref().map(|_| Minizinc::find(args.flags.minizinc.as_deref())).transpose()?;
    let options = crate::run::options_for(args.flags.options(), minizinc.as_ref(), args.solver.as_deref(), &arguments);
    let choice = match minizinc.as_ref().filter(|_| options.auto) {
        Some(it) => {
            Some(auto::choose(&models, &options, (it, args.solver.as_deref()), &arguments, Purpose::Explaining)?)
        }
        None => None,
    };
    let rewritten = |options: &Options| match &choice {
        Some(choice) => choice.draft.decided_under(options, choice.verdicts.clone(), Wanted::Plan),
        None => models.rewrite_quietly(options, Wanted::Plan),
    };
    let rewrite = models::reported(rewritten(&options))?;
    if let Some(file) = &args.output {
        refuse_to_overwrite_inputs(file, &rewrite, &arguments)?;
    }
    let mut explanation = rewrite.explanation().ok_or(Failure::Reported)?;
    if let Some((minizinc, solver)) = minizinc.as_ref().zip(args.solver.as_deref()) {
        let other = rewritten(&Options { no_identify: !options.no_identify, ..options.clone() });
        let other = if other.model().is_some() { other } else { models::reported(other)? };
        let both = if options.no_identify { [&other, &rewrite] } else { [&rewrite, &other] };
        let (mut flattened, [identified, apart]) = flattened(minizinc, solver, both, &arguments)?;
        // The formulations for CP leave each constraint as it is written, and link views by global constraints.
        let plain = Options { auto: false, target: Target::Cp, no_identify: true, ..options.clone() };
        let plain = models.rewrite_quietly(&plain, Wanted::Model);
        // What the passes that see the data make of it.
        let whole = Job::new(minizinc, Some(solver), &rewrite, arguments.clone())?;
        let is_more = whole.passes.list.iter().any(|it| !matches!(it, Pass::Merge | Pass::Substitute | Pass::Probe));
        let flat = if is_more { whole.flatten(&mut Captured::default())?.ok() } else { None };
        let text = flat.as_ref().map(read).transpose()?;
        let handed = text.as_ref().unwrap_or(if options.no_identify { &apart } else { &identified });
        flattened.note(flat.map(|it| it.passed.findings).unwrap_or_default(), handed);
        let (mut job, time) =
            (Job::new(minizinc, Some(solver), &plain, arguments.clone())?, choose::allowance(&arguments));
        job.deadline = Some(Instant::now() + time);
        let own = if plain.model() == both[1].model() { Some(apart.clone()) } else { try_to_flatten(&mut job)? };
        flattened.as_written = own.as_deref().and_then(|it| instance::parse(it).ok()).map(|it| it.size());
        job.deadline = None;
        flattened.lp_bound = bound::of_run(&job, own.as_deref(), handed, time)?;
        explanation.flattened = Some(flattened);
    }
    let page = match args.format {
        Format::Text => explanation.text(),
        Format::Json => explanation.json(),
        Format::Html => explanation.html(),
    };
    output::write_to(args.output.as_deref(), page.as_bytes())
}

/// Without a solver MiniZinc does not run, so nothing else would notice a mistake among its arguments.
fn check_unused(arguments: &Arguments) -> Outcome {
    if let Some(unknown) = arguments.0.iter().find(|argument| argument.role == Role::Unknown) {
        let title = format!("`explain` does not know the argument `{}`", unknown.typed.join(" "));
        return Err(Failure::usage(title, "see `mzn-semtype explain --help`"));
    }
    if arguments.0.iter().any(|argument| argument.role != Role::Model) {
        let warning = Diagnostic::warning("data and MiniZinc's flags are not used without `--solver`");
        output::report(&warning.help("add `--solver cbc`, say, to count the variables of the flattened model"));
    }
    Ok(())
}

/// The FlatZinc as MiniZinc writes it. MiniZinc's messages are shown for the first run, and for one that fails.
fn flatten(job: &mut Job<'_>, is_first: bool) -> Outcome<String> {
    job.passes.list.clear();
    let mut messages = Captured::default();
    let result = job.flatten(&mut messages)?;
    if is_first || result.is_err() {
        let said = [messages.stdout, messages.stderr].into_iter().filter(|text| !text.trim().is_empty());
        said.for_each(|text| output::note(&text));
    }
    read(&result.map_err(|ending| failure::judge_flattening(ending).err().unwrap_or(Failure::Reported))?)
}

/// As [`flatten`], for a part that the report can do without.
fn try_to_flatten(job: &mut Job<'_>) -> Outcome<Option<String>> {
    job.passes.list.clear();
    job.flatten(&mut Captured::default())?.ok().as_ref().map(read).transpose()
}

fn read(flat: &Flat) -> Outcome<String> {
    let bytes = fs::read(&flat.fzn).map_err(Error::cannot("read the FlatZinc"))?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// It also gives the FlatZinc that the solver gets with identification, and without.
fn flattened(
    minizinc: &Minizinc,
    solver: &str,
    [identified, apart]: [&Rewrite; 2],
    arguments: &Arguments,
) -> Outcome<(Flattened, [String; 2])> {
    let explanation = identified.explanation().ok_or(Failure::Reported)?;
    let unreadable = |error: instance::Error| Failure::fault(format!("cannot count what {solver} gets: {error}"));
    let job = |rewrite, more: Arguments| {
        Job::new(minizinc, Some(solver), rewrite, Arguments([&arguments.0[..], &more.0].concat()))
    };
    let size = |text: &str| instance::parse(text).map(|it| it.size()).map_err(unreadable);
    let mut first: Job<'_> = job(identified, Arguments::default())?;
    let (passes, text) = (first.passes.clone(), flatten(&mut first, true)?);
    let without = if apart.model() == identified.model() {
        text.clone()
    } else {
        flatten(&mut job(apart, Arguments::default())?, false)?
    };

    let mut named: Option<(String, FxHashMap<String, Provenance>)> = None;
    if text.len() <= LARGEST_WITH_PATHS {
        let paths = tempfile::NamedTempFile::new().map_err(Error::cannot("write a temporary file"))?;
        let flag = Arguments::parse(["--output-paths-to-file".into(), paths.path().display().to_string()]);
        let mut tracing = job(identified, flag)?;
        // Keeping paths changes when MiniZinc collects garbage, and so which rows it repeats. On some models it aborts.
        if let Some(traced) = try_to_flatten(&mut tracing)?
            && size(&traced)?.variables == size(&text)?.variables
        {
            let origin = |line| identified.origin(line).map(|origin| (origin.file, origin.line));
            let provenance = explain::paths::read(BufReader::new(paths), origin, &explanation)
                .map_err(Error::cannot("read what MiniZinc wrote"))?;
            named = Some((traced, provenance));
        }
    }
    let (flattened, passed) =
        Flattened::new(&explanation, (solver, &passes), size(&without)?, &text, named).map_err(unreadable)?;
    Ok((flattened, [passed, without]))
}
