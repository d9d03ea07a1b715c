//! The command line: one file for each subcommand, and this one to choose among them.

mod check;
mod failure;
mod flags;
mod output;
mod rewrite;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use failure::Outcome;

/// Semantic types for MiniZinc: say what a variable means, and get the channeling written.
#[derive(Debug, Parser)]
#[command(name = "mzn-semtype", version, args_conflicts_with_subcommands = true, subcommand_negates_reqs = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    rewrite: rewrite::Args,
}

#[derive(Debug, Subcommand)]
enum Command {
    Check(check::Args),
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let cli = Cli::parse();
    let outcome: Outcome = match cli.command {
        Some(Command::Check(args)) => check::run(&args),
        None => rewrite::run(&cli.rewrite),
    };
    outcome.map_or_else(failure::Failure::finish, |()| ExitCode::SUCCESS)
}
