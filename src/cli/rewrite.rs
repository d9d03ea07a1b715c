//! The default command: the rewritten model, on standard output or in a file.

use std::path::{Path, PathBuf};

use crate::api::Rewrite;

use super::failure::{Failure, Outcome};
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
    let model: &Path = args.model.as_deref().ok_or_else(|| Failure::usage("no model was given", "name a .mzn file"))?;
    let file: Option<&Path> = args.output.as_deref().filter(|file| *file != Path::new("-"));
    if let Some(file) = file {
        output::refuse_to_overwrite(file, model)?;
    }
    let rewrite: Rewrite = args.flags.rewrite(model)?;
    let text: &str = rewrite.model().unwrap_or_default();
    match file {
        Some(file) => output::write_file(file, text.as_bytes()),
        None => output::print(text),
    }
}
