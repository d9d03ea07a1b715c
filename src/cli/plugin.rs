//! `plugin`: `solve`, as MiniZinc's driver calls it through a configuration that `install-solver` wrote.
//!
//! The driver ignores the exit status, so a failure is printed. It also keeps some flags to itself, and passes on the
//! paths of a parameter file without their folder. Where the system shows its command line, that is read instead.

use std::path::Path;

use crate::discover::solving::Team;
use crate::language::diagnostic::Diagnostic;
use crate::minizinc::system;
use crate::minizinc::{Argument, Arguments, Ending, Minizinc, Role};

use super::failure::{self, Failure, Outcome};
use super::{output, solve};

/// Whether the flag tells the driver how to call the plugin. The driver passes on the words that such a flag holds.
pub fn is_for_driver(flag: &str) -> bool {
    ["--mzn-flag", "--mzn-time-limit", "--mzn-sigint", "--minizinc-", "--backend-flag"]
        .iter()
        .any(|it| flag.starts_with(it))
}

/// What the user asked of the driver, given the arguments that it has `passed` on.
pub fn restore(passed: Arguments) -> Arguments {
    let Some(typed) = system::parent_arguments() else {
        output::choose_form(&passed);
        let title = "this system hides MiniZinc's command line, so the plugin gets no `--time-limit`, seed or flag for printing";
        let help = "pass `--mzn-time-limit MS` and `--backend-flags \"-r SEED\"`, or use `mzn-semtype solve`";
        output::report(&Diagnostic::warning(title).help(help));
        return passed;
    };
    let typed = Arguments::parse(&typed).expanded();
    let is_file = |argument: &&Argument| matches!(argument.role, Role::Model | Role::Other);
    // Any other parent has nothing to say.
    if !typed.0.iter().filter(is_file).any(|file| passed.0.iter().any(|other| is_passed_as(file, other))) {
        return passed;
    }
    let minizinc = Minizinc::find(passed.value("--minizinc").map(Path::new));
    let plugin = minizinc.and_then(|minizinc| minizinc.solver(typed.value("--solver")));
    let plugin = plugin.unwrap_or_default();
    let (mut asked, mut passed) = (plugin.default_flags(), plugin.with_values(passed));
    asked.0.extend(plugin.with_values(typed).0);
    asked.0.retain(|flag| !matches!(flag.role, Role::Unknown | Role::Whole) && !is_for_driver(&flag.name));
    for argument in &asked.0 {
        if let Some(index) = passed.0.iter().rposition(|other| is_passed_as(argument, other)) {
            passed.0.remove(index);
        }
    }
    passed.0.extend(asked.0);
    passed
}

/// Whether the driver makes `passed` of `typed`, whose path may have gained a folder.
fn is_passed_as(typed: &Argument, passed: &Argument) -> bool {
    match (typed.name.as_str(), passed.name.as_str()) {
        ("--solver-statistics", "--statistics") | ("--verbose-solving", "--verbose") => true,
        (one, other) => {
            one == other
                && typed.value.as_deref().unwrap_or_default().ends_with(passed.value.as_deref().unwrap_or_default())
        }
    }
}

pub fn run(args: &solve::Args) -> Outcome {
    let outcome = match for_backend(args).and_then(|arguments| solve::solve(args, arguments)) {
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

/// The driver splits `--backend-flags` into words, and lets no other unknown word through.
/// Those that MiniZinc does not take as flags of its own go on to the backend.
fn for_backend(args: &solve::Args) -> Outcome<Arguments> {
    let given = Arguments::parse(&args.arguments);
    output::choose_form(&given);
    if given.with_role(Role::Unknown).is_none() {
        return Ok(given);
    }
    let minizinc = Minizinc::find(args.flags.minizinc.as_deref())?;
    let team = Team::named(&minizinc, args.solver.as_deref(), &given)?;
    if team.backends.len() > 1 {
        return Ok(team.backends.iter().flat_map(|it| &it.solver).fold(given, |given, it| it.with_values(given)));
    }
    let solver = minizinc.solver(team.first().name.as_deref())?;
    let mut arguments = Arguments::default();
    for argument in solver.with_values(given).0 {
        let is_known = argument.role != Role::Unknown
            || solver.declares(&argument)
            || argument.name.starts_with("--") && minizinc.accepts(&solver.id, argument.words())?;
        if is_known {
            arguments.0.push(argument);
        } else {
            arguments.add(argument.typed.iter().flat_map(|word| ["--backend-flag", word]));
        }
    }
    Ok(arguments)
}
