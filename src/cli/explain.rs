//! `explain`: what the rewrite reads in a model and does to it.

use std::fs;
use std::io::BufReader;
use std::path::PathBuf;

use rustc_hash::FxHashMap;

use crate::api::Rewrite;
use crate::backend::Job;
use crate::choose::Purpose;
use crate::diagnostic::Diagnostic;
use crate::explain::{self, Explanation, Flattened};
use crate::flatzinc::{self, Provenance, Size};
use crate::minizinc::{Arguments, Captured, Error, Minizinc, Role};
use crate::options::Options;
use crate::pipeline::Wanted;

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
    /// Also flatten for this solver, and count its variables and rows with and without identification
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
    let mut arguments = Arguments::parse(&args.arguments);
    if args.solver.is_none() {
        check_unused(&arguments)?;
    }
    args.flags.complete(&mut arguments);
    let models = Models::among(&arguments)?;
    let minizinc = args.solver.as_ref().map(|_| Minizinc::find(args.flags.minizinc.as_deref())).transpose()?;
    let options = args.flags.options_for(minizinc.as_ref(), args.solver.as_deref(), &arguments);
    let choice = match minizinc.as_ref().filter(|_| options.auto) {
        Some(it) => Some(auto::choose(
            &models,
            &options,
            (it, args.solver.as_deref()),
            &mut arguments.clone(),
            Purpose::Explaining,
        )?),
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
    let mut explanation: Explanation<'_> = rewrite.explanation().ok_or(Failure::Reported)?;
    if let Some((minizinc, solver)) = minizinc.as_ref().zip(args.solver.as_deref()) {
        let other = rewritten(&Options { no_identify: !options.no_identify, ..options.clone() });
        let other = if other.model().is_some() { other } else { models::reported(other)? };
        let both = if options.no_identify { [&other, &rewrite] } else { [&rewrite, &other] };
        explanation.flattened = Some(flattened(minizinc, solver, both, &arguments)?);
    }
    let page: String = match args.format {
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
    job.identify = false;
    let mut messages = Captured::default();
    let result = job.flatten(&mut messages)?;
    if is_first || result.is_err() {
        let said = [messages.stdout, messages.stderr].into_iter().filter(|text| !text.trim().is_empty());
        said.for_each(|text| output::note(&text));
    }
    let flat = match result {
        Ok(flat) => flat,
        Err(ending) => return Err(failure::judge(ending).err().unwrap_or(Failure::Reported)),
    };
    let bytes: Vec<u8> = fs::read(&flat.fzn).map_err(Error::cannot("read the FlatZinc"))?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

fn flattened(
    minizinc: &Minizinc,
    solver: &str,
    [identified, apart]: [&Rewrite; 2],
    arguments: &Arguments,
) -> Outcome<Flattened> {
    let explanation: Explanation<'_> = identified.explanation().ok_or(Failure::Reported)?;
    let unreadable = |error: flatzinc::Error| Failure::fault(format!("cannot count what {solver} gets: {error}"));
    let job = |rewrite, more: Arguments| {
        Job::new(minizinc, Some(solver), rewrite, Arguments([&arguments.0[..], &more.0].concat()))
    };
    let size = |text: &str| flatzinc::size(text).map_err(unreadable);
    let mut first: Job<'_> = job(identified, Arguments::default())?;
    let (is_mip, text): (bool, String) = (first.is_mip(), flatten(&mut first, true)?);
    let without: Size = if apart.model() == identified.model() {
        size(&text)?
    } else {
        size(&flatten(&mut job(apart, Arguments::default())?, false)?)?
    };

    let mut named: Option<(String, FxHashMap<String, Provenance>)> = None;
    if text.len() <= LARGEST_WITH_PATHS {
        let paths = tempfile::NamedTempFile::new().map_err(Error::cannot("write a temporary file"))?;
        let flag = Arguments::parse(["--output-paths-to-file".into(), paths.path().display().to_string()]);
        let mut tracing: Job<'_> = job(identified, flag)?;
        let traced: String = flatten(&mut tracing, false)?;
        // Keeping paths changes when MiniZinc collects garbage, and so which rows it repeats.
        if size(&traced)?.variables == size(&text)?.variables {
            let origin = |line| identified.origin(line).map(|origin| (origin.file, origin.line));
            let provenance = explain::paths::read(BufReader::new(paths), origin, &explanation)
                .map_err(Error::cannot("read what MiniZinc wrote"))?;
            named = Some((traced, provenance));
        }
    }
    Flattened::new(&explanation, (solver, is_mip, first.probing), without, &text, named).map_err(unreadable)
}
