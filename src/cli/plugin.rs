//! `plugin`: `solve`, as MiniZinc's driver calls it through a configuration that `install-solver` wrote.
//!
//! The driver ignores the exit status, so a failure is printed. It also accepts some flags and never
//! passes them on; where the system shows the driver's command line, they are read from there.

use std::path::Path;

use serde_json::{Map, Value};

use crate::backend::{Argument, Arguments, Ending, Role};

use super::failure::{self, Failure, Outcome};
use super::{output, solve};

/// The flags that the driver keeps to itself, besides those for printing.
const DROPPED: [&str; 11] = [
    "--all-solutions",
    "--all-satisfaction",
    "--disable-all-satisfaction",
    "--intermediate-solutions",
    "--no-intermediate-solutions",
    "--time-limit",
    "--solver-time-limit",
    "--random-seed",
    "--only-sections",
    "--not-sections",
    "--compiler-statistics",
];

/// Whether a process can read its parent's command line on this system.
pub fn can_read_driver() -> bool {
    Path::new("/proc/self/cmdline").exists()
}

pub fn run(args: &solve::Args) -> Outcome {
    let mut arguments = Arguments::parse(&args.arguments);
    let is_dropped = |argument: &Argument| argument.role == Role::Print || DROPPED.contains(&argument.name.as_str());
    let dropped: Vec<Argument> = driver_arguments()
        .into_iter()
        .filter(|argument| is_dropped(argument) && !arguments.has(&argument.name))
        .collect();
    arguments.0.extend(dropped);
    let outcome: Outcome = match solve::solve(args, arguments) {
        // The backend's own MiniZinc has printed the status.
        Ok(ending @ Ending::Crashed(None)) => return failure::judge(ending),
        result => result.and_then(failure::judge),
    };
    match outcome {
        Err(Failure::Fault(diagnostic) | Failure::Usage(diagnostic)) => output::report(&diagnostic),
        Err(Failure::Reported) => {}
        _ => return outcome,
    }
    output::print(if output::is_json_stream() {
        "{\"type\": \"status\", \"status\": \"ERROR\"}\n"
    } else {
        "=====ERROR=====\n"
    })?;
    Err(Failure::Reported)
}

/// What the driver was called with, including the parameter files through which the IDE passes its settings.
fn driver_arguments() -> Vec<Argument> {
    let line: Vec<u8> =
        std::fs::read(format!("/proc/{}/cmdline", std::os::unix::process::parent_id())).unwrap_or_default();
    let arguments = Arguments::parse(String::from_utf8_lossy(&line).split_terminator('\0').skip(1));
    let expand = |argument: Argument| match &argument.value {
        Some(file) if argument.name == "--param-file" => parameters(Path::new(file)),
        _ => vec![argument],
    };
    arguments.0.into_iter().flat_map(expand).collect()
}

/// The flags in a parameter file that have one plain value. The driver has already refused a malformed file.
fn parameters(file: &Path) -> Vec<Argument> {
    let text: Vec<u8> = std::fs::read(file).unwrap_or_default();
    let settings: Map<String, Value> = serde_json::from_slice(&text).unwrap_or_default();
    let words = |(key, value): (String, Value)| -> Vec<String> {
        let flag: String = if key.starts_with('-') { key } else { format!("--{key}") };
        match value {
            Value::Bool(true) => vec![flag],
            Value::Number(number) => vec![flag, number.to_string()],
            Value::String(text) => vec![flag, text],
            _ => Vec::new(),
        }
    };
    settings.into_iter().flat_map(|setting| Arguments::parse(words(setting)).0).collect()
}
