//! The command line: one file for each subcommand.

pub fn main() -> std::process::ExitCode {
    std::process::ExitCode::from(2)
}
