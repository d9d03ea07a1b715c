//! `solve`: rewrites a model and hands it to MiniZinc, whose output it shows as it comes.

use std::path::Path;
use std::process::Stdio;

use crate::discover::choose::Purpose;
use crate::language::diagnostic::Diagnostic;
use crate::minizinc::{self, Arguments, Ending, Minizinc, Role};
use crate::rewrite::Rewrite;
use crate::rewrite::pipeline::Wanted;
use crate::run::Job;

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
    let job = Job::new(&minizinc, args.solver.as_deref(), &rewrite, arguments.clone())?;
    if rewrite.is_relaxation() && job.is_mip() {
        output::report(&Diagnostic::warning(BOUND).help("leave out `--relaxation` to solve the model itself"));
        if !output::is_json_stream() {
            output::print(format!("% {BOUND}\n"))?;
        }
    }
    let mut terminal = Terminal::default();
    let Some(mut choice) = choice.filter(|it| !it.kept().is_empty()) else { return Ok(job.solve(&mut terminal)?) };
    // `--auto` adds no error: if the run fails before it has said anything, the model's own has the last word.
    let is_lost = |ending: &Ending| matches!(ending, Ending::Failed | Ending::Crashed(_)) && choice.can_repeat;
    if let Some(ending) = crate::run::attempt(&mut terminal, |sink| job.solve(sink), is_lost)? {
        return Ok(ending);
    }
    choice.give_up("the run fails with it");
    Ok(Job::new(&minizinc, args.solver.as_deref(), &choice.rewrite(Wanted::Model), arguments)?.solve(&mut terminal)?)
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
