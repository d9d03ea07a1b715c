//! `check`: the errors and warnings of a rewrite, without its model.

use std::path::PathBuf;

use super::failure::Outcome;
use super::flags::RewriteFlags;
use super::models::Models;
use crate::minizinc::Arguments;
use crate::rewrite::options::Options;
use crate::rewrite::pipeline::Wanted;

/// Report a model's errors and warnings, and write nothing
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  mzn-semtype check model.mzn")]
pub struct Args {
    /// The model, or - for standard input
    model: PathBuf,
    #[command(flatten)]
    flags: RewriteFlags,
}

pub fn run(args: &Args) -> Outcome {
    // As for a run, which can do more with a model than the pipe can.
    let options = Options { run: Some(Arguments::default()), ..args.flags.options() };
    Models::open([args.model.as_path()])?.rewrite(&options, Wanted::Model).map(drop)
}
