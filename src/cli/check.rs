//! `check`: the errors and warnings of a rewrite, without its model.

use std::path::PathBuf;

use super::failure::Outcome;
use super::flags::RewriteFlags;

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
    args.flags.rewrite(&args.model).map(drop)
}
