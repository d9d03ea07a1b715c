//! The default command: the rewritten model, on standard output or in a file.

use std::path::{Path, PathBuf};

use super::failure::Outcome;
use super::flags::RewriteFlags;
use super::output;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The model to rewrite, or - for standard input
    #[arg(required = true)]
    model: Option<PathBuf>,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    flags: RewriteFlags,
}

pub fn run(args: &Args) -> Outcome {
    let rewrite = args.flags.rewrite(args.model.as_deref().unwrap_or(Path::new("-")))?;
    if let Some(file) = &args.output {
        output::refuse_to_overwrite_sources(file, &rewrite)?;
    }
    output::write_to(args.output.as_deref(), &*rewrite.model_bytes())
}
