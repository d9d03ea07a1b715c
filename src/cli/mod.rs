//! The command line: one file for each subcommand, and this one to choose among them.

mod auto;
mod bench;
mod check;
mod completions;
mod explain;
mod failure;
mod flags;
mod flatten;
mod install_solver;
mod models;
mod output;
mod passthrough;
mod plugin;
mod progress;
mod replace;
mod rewrite;
mod solve;
mod suggest;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::run;

use failure::{Failure, Outcome};

const EXAMPLES: &str = "\
Examples:
  mzn-semtype model.mzn | minizinc --solver gecode - data.dzn
  mzn-semtype model.mzn -o rewritten.mzn
  mzn-semtype check model.mzn
  mzn-semtype solve --solver cbc model.mzn data.dzn

Exit status: 0 done (an unsatisfiable model too), 1 a fault in the model or the solver, 2 a wrong call.";

/// Semantic types for MiniZinc: say what a variable means, and get the channeling written.
/// Without a command, it prints the rewritten model.
#[derive(Debug, Parser)]
#[command(name = "mzn-semtype", version, after_help = EXAMPLES, max_term_width = 100)]
#[command(args_conflicts_with_subcommands = true, subcommand_negates_reqs = true, arg_required_else_help = true)]
#[command(args_override_self = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    rewrite: rewrite::Args,
}

#[derive(Debug, Subcommand)]
enum Command {
    Check(check::Args),
    Solve(solve::Args),
    Flatten(flatten::Args),
    Explain(explain::Args),
    Suggest(suggest::Args),
    Bench(Box<bench::Args>),
    InstallSolver(install_solver::Args),
    Completions(completions::Args),
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    crate::minizinc::system::keep_one_heap();
    let mut words: Vec<OsString> = std::env::args_os().collect();
    // Only MiniZinc calls `proxy` and `plugin`. As hidden subcommands they would still show in completions.
    if let [_, command, folder, flags @ .., flatzinc] = &words[..]
        && command == crate::run::PROXY_COMMAND
    {
        let flags: Vec<String> = flags.iter().map(|word| word.to_string_lossy().into_owned()).collect();
        let is_done = crate::run::proxy(folder.as_ref(), &flags, flatzinc.as_ref()).unwrap_or(false);
        return if is_done { ExitCode::SUCCESS } else { ExitCode::FAILURE };
    }
    let is_plugin = words.get(1).is_some_and(|word| word == "plugin");
    if is_plugin {
        words[1] = "solve".into();
    }
    let restore = |arguments| if is_plugin { plugin::restore(arguments) } else { arguments };
    let cli = Cli::parse_from(passthrough::separate(&mut Cli::command(), words, restore));
    if !matches!(cli.command, Some(Command::Solve(_) | Command::Flatten(_))) {
        run::fix_seed();
    }
    let outcome: Outcome = match cli.command {
        Some(Command::Check(args)) => check::run(&args),
        Some(Command::Solve(args)) if is_plugin => plugin::run(&args),
        Some(Command::Solve(args)) => solve::run(&args),
        Some(Command::Flatten(args)) => flatten::run(&args),
        Some(Command::Explain(args)) => explain::run(&args),
        Some(Command::Suggest(args)) => suggest::run(&args),
        Some(Command::Bench(args)) => bench::run(&args),
        Some(Command::InstallSolver(args)) => install_solver::run(&args),
        Some(Command::Completions(args)) => completions::run(&args, Cli::command()),
        None => rewrite::run(&cli.rewrite),
    };
    outcome.map_or_else(Failure::finish, |()| ExitCode::SUCCESS)
}
