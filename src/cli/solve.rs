//! `solve`: rewrites a model and hands it to MiniZinc, whose output it shows as it comes.

use std::num::NonZeroUsize;
use std::path::Path;
use std::process::Stdio;
use std::time::Instant;

use crate::discover::solving::{Order, Team};
use crate::language::diagnostic::Diagnostic;
use crate::minizinc::{self, Arguments, Ending, Minizinc, Role};
use crate::rewrite::Rewrite;
use crate::run::{self, News};

use super::failure::{self, Outcome};
use super::flags::RewriteFlags;
use super::models::Models;
use super::output::{self, Terminal};
use super::progress::with_progress;

const BOUND: &str = "this solves a relaxation: the objective is only a bound, and the values may not satisfy the model";

/// MiniZinc's flags that name a file to write.
const WRITTEN: [&str; 7] = [
    "--output-to-file",
    "--fzn",
    "--ozn",
    "--output-paths-to-file",
    "--output-raw",
    "--output-non-canonical",
    "--writeModel",
];

/// Rewrite a model and solve it
#[derive(Debug, clap::Args)]
#[command(
    override_usage = "mzn-semtype solve --solver <SOLVER> [OPTIONS] <MODEL> [DATA]... [MINIZINC'S FLAGS]",
    after_help = "Examples:\n  mzn-semtype solve --solver cbc model.mzn data.dzn\n  \
                  mzn-semtype solve --auto --solver hybrid model.mzn data.dzn\n  \
                  mzn-semtype solve --solver gecode model.mzn -D n=8 -a --time-limit 5000"
)]
pub struct Args {
    /// The solver, as MiniZinc names it: gecode, chuffed, cbc, highs, ...; several to race, as in chuffed+highs; or hybrid [default: MiniZinc's]
    #[arg(long)]
    pub solver: Option<String>,
    /// How many solvers run at a time in a race [default: 2; 1 on a single core, or with a licence]
    #[arg(long, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    /// Models, data files, checkers and MiniZinc's other flags, in any order; the -- is optional
    #[arg(last = true, value_name = "ARGUMENTS")]
    pub arguments: Vec<String>,
    #[command(flatten)]
    pub flags: RewriteFlags,
}

pub fn run(args: &Args) -> Outcome {
    failure::judge(solve(args, args.flags.arguments(&args.arguments, args.solver.as_deref()))?)
}

pub fn solve(args: &Args, mut arguments: Arguments) -> Outcome<Ending> {
    // Without a model, MiniZinc solves a checker, and says what is wrong with a parameter file.
    let is_enough = arguments.with_role(Role::Checker).is_some() || arguments.has("--param-file");
    if arguments.with_role(Role::Other).is_some() || is_enough && arguments.with_role(Role::Model).is_none() {
        return hand_over(args, arguments);
    }
    args.flags.complete(&mut arguments);
    let (start, models) = (Instant::now(), Models::among(&arguments)?);
    let minizinc = Minizinc::find(args.flags.minizinc.as_deref());
    let team = minizinc.as_ref().ok().map(|it| Team::named(it, args.solver.as_deref(), &arguments)).transpose()?;
    let (options, first) = (args.flags.options(), team.as_ref().and_then(|it| it.first().name.clone()));
    let own = run::options_for(options.clone(), minizinc.as_ref().ok(), first.as_deref(), &arguments);
    let rewrite = RewriteFlags::as_written(&models, own, &arguments)?;
    let (minizinc, team) = (minizinc?, team.unwrap_or_default());
    for file in arguments.0.iter().filter(|flag| WRITTEN.contains(&flag.name.as_str())).flat_map(|flag| &flag.value) {
        refuse_to_overwrite_inputs(Path::new(file), &rewrite, &arguments)?;
    }
    if rewrite.is_relaxation() && team.backends.iter().any(|it| it.is_mip(&arguments)) {
        output::report(&Diagnostic::warning(BOUND).help("leave out `--relaxation` to solve the model itself"));
        if !output::is_json_stream() {
            output::print(format!("% {BOUND}\n"))?;
        }
    }
    Ok(with_progress(|mut progress| {
        let (minizinc, team, options, written, arguments) = (&minizinc, &team, &options, &rewrite, &arguments);
        let (jobs, tell) = (args.jobs.map(NonZeroUsize::get), &move |news: News<'_>| progress.tell(news));
        let ending = models.with_input(|input| {
            Order { minizinc, team, input, options, written, arguments, jobs, start, deadline: None, tell }
                .solve(&mut progress)
        });
        progress.conclude();
        ending
    })?)
}

/// Leaves to MiniZinc a call that has no model to rewrite.
fn hand_over(args: &Args, mut arguments: Arguments) -> Outcome<Ending> {
    args.flags.complete(&mut arguments);
    let mut command = Minizinc::find(args.flags.minizinc.as_deref())?.command();
    command.args(args.solver.iter().flat_map(|name| ["--solver", name])).args(arguments.words(|_| true));
    Ok(minizinc::run(command.stdin(Stdio::inherit()), None, &mut Terminal::default())?)
}

/// Refuses to write over any file that a run reads.
pub fn refuse_to_overwrite_inputs(file: &Path, rewrite: &Rewrite, arguments: &Arguments) -> Outcome {
    output::refuse_to_overwrite_sources(file, rewrite)?;
    let mut inputs = [Role::Model, Role::Data, Role::Checker].into_iter().flat_map(|role| arguments.files(role));
    inputs.try_for_each(|input| output::refuse_to_overwrite(file, input))
}
