//! `flatten`: the FlatZinc that `solve` would hand to the solver.

use std::fs::File;
use std::path::{Path, PathBuf};

use crate::discover::choose::Purpose;
use crate::minizinc::{Error, Minizinc, Role};
use crate::rewrite::pipeline::Wanted;
use crate::run::{self, Job};

use super::auto;
use super::failure::{self, Outcome};
use super::flags::RewriteFlags;
use super::models::{self, Models};
use super::output::{self, Terminal};
use super::solve::refuse_to_overwrite_inputs;

/// Write the FlatZinc for a solver; for a MIP backend, with its introduced variables merged
#[derive(Debug, clap::Args)]
#[command(
    override_usage = "mzn-semtype flatten --solver <SOLVER> [OPTIONS] <MODEL> [DATA]... [MINIZINC'S FLAGS] -o <FILE>",
    after_help = "Example:\n  mzn-semtype flatten --solver cbc model.mzn data.dzn -o model.fzn --ozn model.ozn\n  \
                  minizinc --solver cbc model.fzn | minizinc --ozn-file model.ozn"
)]
pub struct Args {
    /// The solver, as MiniZinc names it: gecode, chuffed, cbc, highs, ... [default: MiniZinc's]
    #[arg(long)]
    solver: Option<String>,
    /// Write the FlatZinc to this file instead of standard output
    #[arg(short, long, value_name = "FILE", aliases = ["fzn", "output-fzn-to-file", "output-to-file"])]
    output: Option<PathBuf>,
    /// Also write the output model, which prints solutions as the model does
    #[arg(long, value_name = "FILE", alias = "output-ozn-to-file")]
    ozn: Option<PathBuf>,
    /// Models, data files and MiniZinc's flags for flattening, in any order; the -- is optional
    #[arg(last = true, value_name = "ARGUMENTS")]
    arguments: Vec<String>,
    #[command(flatten)]
    flags: RewriteFlags,
}

pub fn run(args: &Args) -> Outcome {
    let mut arguments = args.flags.arguments(&args.arguments, args.solver.as_deref());
    arguments.remove("--no-output-ozn");
    args.flags.complete(&mut arguments);
    let (models, minizinc) = (Models::among(&arguments)?, Minizinc::find(args.flags.minizinc.as_deref()));
    let options = run::options_for(args.flags.options(), minizinc.as_ref().ok(), args.solver.as_deref(), &arguments);
    let rewrite = match &minizinc {
        Ok(it) if options.auto && arguments.with_role(Role::Question).is_none() => {
            let choice = auto::choose(&models, &options, (it, args.solver.as_deref()), &arguments, Purpose::Writing)?;
            models::reported(choice.rewrite(Wanted::Model))?
        }
        _ => RewriteFlags::as_written(&models, options, &arguments)?,
    };
    let minizinc = minizinc?;
    for file in args.output.iter().chain(&args.ozn) {
        refuse_to_overwrite_inputs(file, &rewrite, &arguments)?;
    }
    let mut job = Job::new(&minizinc, args.solver.as_deref(), &rewrite, arguments)?;
    job.passes.keep_solutions();
    let spares_stdout = args.output.as_deref().is_none_or(|file| file == Path::new("-"));
    let flat = match job.flatten(&mut Terminal { spares_stdout })? {
        Ok(flat) => flat,
        Err(ending) => return failure::judge_flattening(ending),
    };
    let open = |file: &Path| File::open(file).map_err(Error::cannot("read what MiniZinc wrote"));
    if let Some(ozn) = &args.ozn {
        output::write_file(ozn, open(&flat.ozn)?)?;
    }
    output::write_to(args.output.as_deref(), open(&flat.fzn)?)
}
