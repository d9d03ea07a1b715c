//! Lets MiniZinc's arguments stand anywhere among a subcommand's own flags. This holds for each
//! subcommand with a `#[arg(last = true)]` field, which then gets the files and all the other flags.

use std::ffi::OsString;

use clap::{Arg, Command};
use rustc_hash::FxHashSet;

use crate::minizinc::{self, Arguments};

/// The command line with MiniZinc's arguments moved behind a `--`, where clap expects them. Parameter files are read
/// first, since they may hold flags of either kind; before that, `restore` may correct the arguments.
pub fn separate(
    cli: &mut Command,
    words: Vec<OsString>,
    restore: impl FnOnce(Arguments) -> Arguments,
) -> Vec<OsString> {
    cli.build();
    let subcommand = words.get(1).and_then(|name| cli.find_subcommand(name));
    let Some(subcommand) = subcommand.filter(|found| found.get_arguments().any(Arg::is_last_set)) else { return words };
    let mut ours = words[..2].to_vec();
    let mut words = match words[2..].iter().map(|word| word.to_str()).collect::<Option<Vec<&str>>>() {
        Some(texts) => read_parameters(restore(Arguments::parse(texts))).into_iter(),
        None => Vec::from(&words[2..]).into_iter(),
    };
    let mut theirs: Vec<OsString> = Vec::new();
    while let Some(word) = words.next() {
        let text = word.to_string_lossy().into_owned();
        if text == "--" {
            theirs.extend(words.by_ref());
            break;
        }
        let (side, has_value): (&mut Vec<OsString>, bool) = match own_flag(subcommand, &text) {
            // MiniZinc refuses a second solver.
            Some(has_value) if text != "--solver" || !ours.contains(&word) => (&mut ours, has_value),
            _ => (&mut theirs, minizinc::takes_value(&text)),
        };
        side.push(word);
        side.extend(words.by_ref().take(has_value.into()));
    }
    ours.into_iter().chain(["--".into()]).chain(theirs).collect()
}

fn read_parameters(arguments: Arguments) -> Vec<OsString> {
    let mut arguments = arguments.expanded();
    // MiniZinc lets the same solver be named again.
    let mut solvers = FxHashSet::default();
    arguments.0.retain(|argument| argument.name != "--solver" || solvers.insert(argument.value.clone()));
    arguments.words(|_| true).map(OsString::from).collect()
}

/// For one of the subcommand's flags, whether the next word is its value.
fn own_flag(subcommand: &Command, word: &str) -> Option<bool> {
    subcommand.get_arguments().find_map(|flag| {
        let has_value = flag.get_action().takes_values();
        if let Some(long) = word.strip_prefix("--") {
            let (name, joined) = long.split_once('=').map_or((long, false), |(name, _)| (name, true));
            let mut names = flag.get_long().into_iter().chain(flag.get_all_aliases().into_iter().flatten());
            return names.any(|known| known == name).then_some(has_value && !joined);
        }
        let rest = word.strip_prefix('-')?.strip_prefix(flag.get_short()?)?;
        (rest.is_empty() || has_value).then_some(has_value && rest.is_empty())
    })
}
