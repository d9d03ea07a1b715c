//! `solve`: rewrites a model and hands it to MiniZinc, whose output it shows as it comes.

use std::path::Path;

use crate::api::Rewrite;
use crate::backend::{Arguments, Ending, Job, Minizinc, Role};
use crate::diagnostic::Diagnostic;

use super::failure::{self, Outcome};
use super::flags::RewriteFlags;
use super::output::{self, Terminal};

const BOUND: &str = "this solves a relaxation: the objective is only a bound, and the values may not satisfy the model";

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
    solver: Option<String>,
    /// Models, data files, checkers and MiniZinc's other flags, in any order; the -- is optional
    #[arg(last = true, value_name = "ARGUMENTS")]
    pub arguments: Vec<String>,
    #[command(flatten)]
    flags: RewriteFlags,
}

pub fn run(args: &Args) -> Outcome {
    failure::judge(solve(args, Arguments::parse(&args.arguments))?)
}

pub fn solve(args: &Args, mut arguments: Arguments) -> Outcome<Ending> {
    let rewrite: Rewrite = args.flags.rewrite_among(&mut arguments)?;
    if let Some(file) = arguments.value("--output-to-file") {
        refuse_to_overwrite_inputs(Path::new(file), &rewrite, &arguments)?;
    }
    let minizinc = Minizinc::find(args.flags.minizinc.as_deref())?;
    let mut job = Job::new(&minizinc, args.solver.as_deref(), &rewrite, arguments)?;
    job.identify = !args.flags.no_identify;
    if rewrite.is_relaxation() && job.is_mip() {
        output::report(&Diagnostic::warning(BOUND).help("leave out `--relaxation` to solve the model itself"));
        if !output::is_json_stream() {
            output::print(format!("% {BOUND}\n"))?;
        }
    }
    Ok(job.solve(&mut Terminal::default())?)
}

/// Refuses to write over any file that a run reads.
pub fn refuse_to_overwrite_inputs(file: &Path, rewrite: &Rewrite, arguments: &Arguments) -> Outcome {
    output::refuse_to_overwrite_sources(file, rewrite)?;
    let mut inputs = [Role::Model, Role::Data, Role::Checker].into_iter().flat_map(|role| arguments.files(role));
    inputs.try_for_each(|input| output::refuse_to_overwrite(file, input))
}
