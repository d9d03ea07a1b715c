//! `completions`: a script that teaches a shell the subcommands and flags.

use clap_complete::Shell;

use super::failure::Outcome;
use super::output;

/// Print the completion script for a shell
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:\n  \
    mzn-semtype completions bash > ~/.local/share/bash-completion/completions/mzn-semtype\n  \
    mzn-semtype completions fish > ~/.config/fish/completions/mzn-semtype.fish")]
pub struct Args {
    shell: Shell,
}

pub fn run(args: &Args, mut cli: clap::Command) -> Outcome {
    let name = cli.get_name().to_owned();
    let mut script: Vec<u8> = Vec::new();
    clap_complete::generate(args.shell, &mut cli, &name, &mut script);
    // For bash, clap_complete spells the hyphen of the program's name in two ways, so that no case would match.
    output::print(String::from_utf8_lossy(&script).replace(&name.replace('-', "__subcmd__"), &name.replace('-', "__")))
}
