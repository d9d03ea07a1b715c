//! `solve`: rewrites a model and hands it to MiniZinc, whose output it shows as it comes.

use std::path::Path;
use std::process::Stdio;

use crate::api::Rewrite;
use crate::backend::Job;
use crate::choose::Purpose;
use crate::diagnostic::Diagnostic;
use crate::minizinc::{self, Arguments, Ending, Minizinc, Role};
use crate::pipeline::Wanted;

use super::auto::Tentative;
use super::failure::{self, Outcome};
use super::flags::RewriteFlags;
use super::output::{self, Terminal};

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
                  mzn-semtype solve --solver gecode model.mzn -D n=8 -a --time-limit 5000"
)]
pub struct Args {
    /// The solver, as MiniZinc names it: gecode, chuffed, cbc, highs, ... [default: MiniZinc's]
    #[arg(long)]
    pub solver: Option<String>,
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
    let (minizinc, rewrite, choice) =
        args.flags.rewrite_among(&mut arguments, args.solver.as_deref(), Purpose::Solving)?;
    for file in arguments.0.iter().filter(|flag| WRITTEN.contains(&flag.name.as_str())).flat_map(|flag| &flag.value) {
        refuse_to_overwrite_inputs(Path::new(file), &rewrite, &arguments)?;
    }
    let mut job = Job::new(&minizinc, args.solver.as_deref(), &rewrite, arguments.clone())?;
    job.identify = !args.flags.no_identify;
    if rewrite.is_relaxation() && job.is_mip() {
        output::report(&Diagnostic::warning(BOUND).help("leave out `--relaxation` to solve the model itself"));
        if !output::is_json_stream() {
            output::print(format!("% {BOUND}\n"))?;
        }
    }
    let mut terminal = Terminal::default();
    let Some(mut choice) = choice.filter(|it| !it.kept().is_empty()) else { return Ok(job.solve(&mut terminal)?) };
    // `--auto` adds no error: if the run fails before it has said anything, the model's own has the last word.
    let mut tentative = Tentative::new(&mut terminal);
    let ending = job.solve(&mut tentative);
    if matches!(ending, Ok(Ending::Failed | Ending::Crashed(_))) && tentative.has_shown_nothing() && choice.can_repeat {
        choice.give_up("the run fails with it");
        let own = choice.rewrite(Wanted::Model);
        let mut job = Job::new(&minizinc, args.solver.as_deref(), &own, arguments)?;
        job.identify = !args.flags.no_identify;
        return Ok(job.solve(&mut terminal)?);
    }
    tentative.show().map_err(minizinc::Error::cannot("write the output"))?;
    Ok(ending?)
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
