//! The flags that every rewriting command shares, and the rewrite that they ask for.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::api::{self, Rewrite};
use crate::backend::{Arguments, Error, Role};
use crate::options::{Options, Target};
use crate::source;

use super::failure::{Failure, Outcome};
use super::output;

/// The name that messages give a model on standard input.
pub const STDIN_NAME: &str = "stdin";

#[derive(Clone, Copy, Debug, Default, clap::ValueEnum)]
pub enum TargetFlag {
    /// Both; the model picks one when it is flattened
    #[default]
    Auto,
    /// For constraint programming backends
    Cp,
    /// For mixed-integer programming backends
    Mip,
}

#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Rewriting")]
pub struct RewriteFlags {
    /// The formulations to write
    #[arg(long, value_enum, default_value_t)]
    pub target: TargetFlag,
    /// Let each constraint keep its own auxiliaries (same solutions; for measuring the gain)
    #[arg(long)]
    pub no_identify: bool,
    /// Ignore this variable's type; may be repeated
    #[arg(long, value_name = "NAME")]
    pub unlink: Vec<String>,
    /// Keep only the envelope of a product of floats; the result is then a bound
    #[arg(long)]
    pub relaxation: bool,
    /// Also search this folder for includes; may be repeated
    #[arg(short = 'I', long = "search-dir", value_name = "DIR")]
    pub include_dirs: Vec<PathBuf>,
    /// The MiniZinc to use [default: $MINIZINC, then the PATH]
    #[arg(long, value_name = "PATH")]
    pub minizinc: Option<PathBuf>,
}

impl RewriteFlags {
    pub fn options(&self) -> Options {
        Options {
            target: match self.target {
                TargetFlag::Auto => Target::Auto,
                TargetFlag::Cp => Target::Cp,
                TargetFlag::Mip => Target::Mip,
            },
            no_identify: self.no_identify,
            unlink: self.unlink.clone(),
            relaxation: self.relaxation,
            include_dirs: self.include_dirs.clone(),
            minizinc: self.minizinc.clone(),
        }
    }

    /// Rewrites a file, or standard input for `-`, and prints the messages. Any error is a failure.
    pub fn rewrite(&self, model: &Path) -> Outcome<Rewrite> {
        self.rewrite_together(&[model])
    }

    /// As [`Self::rewrite`], for files that make one model, as they do on MiniZinc's command line.
    pub fn rewrite_together(&self, models: &[&Path]) -> Outcome<Rewrite> {
        let rewrite: Rewrite = match models {
            [] => return Err(Failure::usage("no model was given", "name a .mzn file, or `-` for standard input")),
            [model] if *model != Path::new("-") => api::rewrite_file(model, &self.options()),
            _ if models.contains(&Path::new("-")) => {
                let (mut text, includes): (Vec<u8>, String) = (read_stdin()?, includes(models)?);
                // They go first, because the last item may lack its semicolon; and on its line, to keep line numbers.
                if let Some(decoded) = source::decode(&text).ok().filter(|_| !includes.is_empty()) {
                    text = (includes + &decoded.text).into_bytes();
                }
                api::rewrite(STDIN_NAME, text, &self.options())
            }
            _ => api::rewrite("command line", includes(models)?, &self.options()),
        };
        rewrite.messages().for_each(|message| output::report_message(&message));
        if rewrite.model().is_some() { Ok(rewrite) } else { Err(Failure::Reported) }
    }

    /// Rewrites the models among MiniZinc's arguments, and adds the flags that MiniZinc needs too.
    pub fn rewrite_among(&self, arguments: &mut Arguments) -> Outcome<Rewrite> {
        if arguments.has("--json-stream") {
            output::use_json_stream();
        }
        for folder in &self.include_dirs {
            arguments.0.extend(Arguments::parse(["-I".into(), folder.display().to_string()]).0);
        }
        self.rewrite_together(&arguments.files(Role::Model).collect::<Vec<&Path>>())
    }
}

/// An include item for each file.
fn includes(models: &[&Path]) -> Outcome<String> {
    let mut text = String::new();
    for model in models.iter().filter(|model| **model != Path::new("-")) {
        let path: PathBuf = model.canonicalize().map_err(Error::cannot(format!("read {}", model.display())))?;
        let name: String = path.display().to_string().replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n");
        text.extend(["include \"", &name, "\"; "]);
    }
    Ok(text)
}

pub fn read_stdin() -> Outcome<Vec<u8>> {
    let mut bytes: Vec<u8> = Vec::new();
    // One byte more than a model may have, so that the loader refuses it.
    io::stdin()
        .take(crate::load::MAX_BYTES as u64 + 1)
        .read_to_end(&mut bytes)
        .map_err(Error::cannot("read standard input"))?;
    Ok(bytes)
}
