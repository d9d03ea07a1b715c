//! `suggest`: the types that a model's own channeling stands for, as a diff or written in place.

mod chosen;
mod compare;
mod save;

use std::path::{Path, PathBuf};
use std::time::Duration;

use similar::TextDiff;

use crate::api;
use crate::discover::reformulations;
use crate::discover::suggest::{self, Probe, Suggestion};
use crate::language::diagnostic::{Diagnostic, Severity};
use crate::language::source::SourceFile;
use crate::language::syntax;
use crate::minizinc::{self, Arguments, Minizinc};
use crate::rewrite::Rewrite;
use crate::rewrite::load::{self, Edits, Input, Program};
use crate::rewrite::options::Options;

use self::compare::{Comparison, Verdict};
use super::failure::{Failure, Outcome};
use super::models::{Models, STDIN_NAME, read_stdin};
use super::output;

const MAX_HINTS: usize = 30;

/// Find the channeling in a model, and print a diff that replaces it with types
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:\n  mzn-semtype suggest model.mzn\n  mzn-semtype suggest model.mzn small.dzn --write")]
pub struct Args {
    /// The model, or - for standard input
    model: PathBuf,
    /// Data on which a solver compares the solutions before and after
    data: Vec<PathBuf>,
    /// Print what `solve --auto` would choose for the solver and the data, in place of the types alone
    #[arg(long)]
    auto: bool,
    /// Apply the diff, in included files too
    #[arg(long)]
    write: bool,
    /// Data on the command line, as in MiniZinc; may be repeated
    #[arg(short = 'D', long = "cmdline-data", value_name = "DATA")]
    assignments: Vec<String>,
    /// Compare the solutions of a model that needs no data
    #[arg(long)]
    compare: bool,
    /// The solver for `--auto`, or for the comparison, where it must be able to list all solutions [default: gecode]
    #[arg(long)]
    solver: Option<String>,
    /// The time for the whole comparison, or for choosing, in milliseconds
    #[arg(long, value_name = "MS", default_value_t = 15_000, value_parser = clap::value_parser!(u64).range(1..=86_400_000))]
    time_limit: u64,
    /// Also search this folder for includes; may be repeated
    #[arg(short = 'I', long = "search-dir", value_name = "DIR")]
    include_dirs: Vec<PathBuf>,
    /// The MiniZinc to use [default: $MINIZINC, the PATH, then the installers' folders]
    #[arg(long, value_name = "PATH")]
    minizinc: Option<PathBuf>,
}

pub fn run(args: &Args) -> Outcome {
    let is_stdin = args.model == Path::new("-");
    if is_stdin && args.write {
        return Err(Failure::usage("`--write` cannot change standard input", "name the model's file"));
    }
    for file in &args.data {
        if !minizinc::is_data(file) {
            let help =
                "data files end in .dzn or .json; for a model in several files, name the one that includes the others";
            return Err(Failure::usage(format!("{} is no data file", file.display()), help));
        }
        std::fs::metadata(file).map_err(|error| Failure::fault(format!("cannot read {}: {error}", file.display())))?;
    }
    let bytes: Vec<u8> = if is_stdin { read_stdin()? } else { Vec::new() };
    let input = if is_stdin { Input::Bytes { name: STDIN_NAME, bytes: &bytes } } else { Input::File(&args.model) };
    let options =
        Options { include_dirs: args.include_dirs.clone(), minizinc: args.minizinc.clone(), ..Options::default() };
    stop_at_errors(&if is_stdin {
        api::rewrite(STDIN_NAME, &bytes, &options)
    } else {
        api::rewrite_file(&args.model, &options)
    })?;
    if args.auto {
        return chosen::run(args, &Models::of(&args.model, bytes.clone()), &options);
    }
    syntax::with_deep_stack(|| {
        let (program, _) = load::load(input, options.search_path());
        let mut suggestion = suggest::suggest(&program);
        suggestion.hints.extend(reformulations::hints(&program, &suggestion.edits.cuts));
        present(args, &program, &suggestion, &options)
    })
}

fn stop_at_errors(rewrite: &Rewrite) -> Outcome {
    rewrite.messages().filter(|it| it.severity() == Severity::Error).for_each(|it| output::report_message(&it));
    rewrite.model().map(drop).ok_or(Failure::Reported)
}

/// Each file that changes, with its new text.
fn changes<'p>(program: &'p Program, edits: &Edits) -> Vec<(&'p SourceFile, String)> {
    let edited = |file: &load::ParsedFile| Some((program.sources.file(file.id), edits.apply(program, file.id)?));
    program.files.iter().filter_map(edited).collect()
}

fn print_diff(args: &Args, changes: &[(&SourceFile, String)]) -> Outcome {
    for (file, text) in changes {
        let diff: String =
            TextDiff::from_lines(&file.text, text).unified_diff().header(&file.name, &file.name).to_string();
        match output::print(diff) {
            Err(Failure::ClosedPipe) if args.write => {}
            printed => printed?,
        }
    }
    Ok(())
}

fn present(args: &Args, program: &Program, suggestion: &Suggestion, options: &Options) -> Outcome {
    let changes = changes(program, &suggestion.edits);
    if changes.is_empty() {
        print_hints(program, suggestion);
        output::note("no types to suggest");
        return Ok(());
    }
    let (probe, name): (Probe, &str) = (Probe::new(program, &suggestion.edits), &changes[0].0.name);
    let name = program.files.first().map_or(name, |main| &program.sources.file(main.id).name);
    stop_at_errors(&api::rewrite(name, probe.text(true, None), options))
        .map_err(|_| Failure::fault("the types that were found are not accepted, so nothing is suggested"))?;

    print_diff(args, &changes)?;
    print_hints(program, suggestion);
    if args.compare || !args.data.is_empty() || !args.assignments.is_empty() {
        compare(args, &probe, name, options)?;
    }
    let counts = format!("{} and {}", plural(suggestion.typed, "type"), plural(suggestion.removed, "removal"));
    if args.write {
        save::save(&changes)?;
        output::note(&format!(
            "wrote {counts} to {}; solve the model with `mzn-semtype solve`",
            plural(changes.len(), "file")
        ));
    } else {
        output::note(&format!("suggested {counts}; `--write` applies them"));
    }
    Ok(())
}

fn print_hints(program: &Program, suggestion: &Suggestion) {
    for hint in suggestion.hints.iter().take(MAX_HINTS) {
        output::note(&hint.render(&program.sources, output::colour()).replacen("warning", "hint", 1));
        output::note("");
    }
    if suggestion.hints.len() > MAX_HINTS {
        output::note(&format!("hints not shown: {}", suggestion.hints.len() - MAX_HINTS));
    }
}

/// The data and the folders, for MiniZinc.
fn arguments(args: &Args) -> Arguments {
    let pairs =
        |flag: &str, values: Vec<String>| values.into_iter().flat_map(|it| [flag.to_owned(), it]).collect::<Vec<_>>();
    let paths = |paths: &[PathBuf]| paths.iter().map(|path| path.display().to_string()).collect::<Vec<String>>();
    let words = [
        pairs("--data", paths(&args.data)),
        pairs("-D", args.assignments.clone()),
        pairs("-I", paths(&args.include_dirs)),
    ];
    Arguments::parse(words.concat())
}

fn compare(args: &Args, probe: &Probe, name: &str, options: &Options) -> Outcome {
    let minizinc = Minizinc::find(args.minizinc.as_deref())?;
    let solver = args.solver.as_deref().or_else(|| minizinc.solver(Some("gecode")).is_ok().then_some("gecode"));
    let comparison = Comparison { minizinc: &minizinc, solver, arguments: arguments(args), probe, name, options };
    match comparison.run(Duration::from_millis(args.time_limit))? {
        Verdict::Equal(count) => {
            let floats: &str = if probe.has_floats { ", float variables aside" } else { "" };
            output::note(&format!("on this data the solutions are equal: both models have the same {count}{floats}"));
        }
        Verdict::Undecided(reason) => output::note(&format!("on this data the comparison is undecided: {reason}")),
        Verdict::Different { is_added, solution } => {
            let side: &str = if is_added { "typed" } else { "original" };
            output::note(&format!("only the {side} model has this solution:\n{solution}"));
            let fault = Diagnostic::error("on this data the solutions are different, so nothing is written");
            return Err(Failure::Fault(
                fault.help("this is a fault in mzn-semtype or the solver; keep the model as it is"),
            ));
        }
    }
    Ok(())
}

fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
