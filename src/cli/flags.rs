//! The flags that every rewriting command shares, and the rewrite that they ask for.

use std::path::{Path, PathBuf};

use crate::instance::Pass;
use crate::minizinc::{Argument, Arguments, Minizinc};
use crate::rewrite::Rewrite;
use crate::rewrite::options::{Options, Target};
use crate::rewrite::pipeline::Wanted;
use crate::run;

use super::failure::Outcome;
use super::models::Models;
use super::output;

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
    /// Add the types and annotations that the model's text proves, and keep those that pay
    #[arg(long)]
    pub auto: bool,
    /// The formulations to write
    #[arg(long, value_enum, default_value_t)]
    pub target: TargetFlag,
    /// Let each constraint keep its own auxiliaries (same solutions; for measuring the gain)
    #[arg(long)]
    pub no_identify: bool,
    /// Give a MIP backend the rows of probing; CBC and --auto have them anyway
    #[arg(long)]
    pub probe: bool,
    /// Ignore this variable's type; may be repeated
    #[arg(long, value_name = "NAME")]
    pub unlink: Vec<String>,
    /// Keep only the envelope of a product of floats; the result is then a bound
    #[arg(long)]
    pub relaxation: bool,
    /// Also search this folder for includes; may be repeated
    #[arg(short = 'I', long = "search-dir", value_name = "DIR")]
    pub include_dirs: Vec<PathBuf>,
    /// The MiniZinc to use [default: $MINIZINC, the PATH, then the installers' folders]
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
            auto: self.auto,
            no_identify: self.no_identify,
            passes: Vec::from_iter(self.probe.then_some(Pass::Probe)),
            unlink: self.unlink.clone(),
            relaxation: self.relaxation,
            include_dirs: self.include_dirs.clone(),
            minizinc: self.minizinc.clone(),
            ..Options::default()
        }
    }

    /// Rewrites a file, or standard input for `-`, and prints the messages. Any error is a failure.
    pub fn rewrite(&self, model: &Path) -> Outcome<Rewrite> {
        Models::open([model])?.rewrite(&self.options(), Wanted::Model)
    }

    /// MiniZinc's arguments for a solver, whose declared flags tell a file from a value that is named like one.
    /// A missing MiniZinc or solver is reported by the run.
    pub fn arguments(&self, words: &[String], solver: Option<&str>) -> Arguments {
        let arguments = Arguments::parse(words);
        if arguments.0.iter().any(Argument::may_lack_value)
            && let Ok(minizinc) = Minizinc::find(self.minizinc.as_deref())
            && let Ok(Some(solver)) = run::chosen_solver(&minizinc, solver, &arguments)
        {
            return solver.with_values(arguments);
        }
        arguments
    }

    /// Adds to MiniZinc's arguments the flags that it needs too, and chooses the form of messages by them.
    pub fn complete(&self, arguments: &mut Arguments) {
        output::choose_form(arguments);
        for folder in &self.include_dirs {
            arguments.add(["-I".into(), folder.display().to_string()]);
        }
    }

    /// Rewrites the models as they are written, for a run with these options, and prints the messages.
    pub fn as_written(models: &Models, options: Options, arguments: &Arguments) -> Outcome<Rewrite> {
        let wanted = if arguments.asks_for_description() { Wanted::Description } else { Wanted::Model };
        models.rewrite(&Options { auto: false, ..options }, wanted)
    }
}
