//! What a run's flags and data mean for an interchangeable term.

use std::fs;
use std::sync::OnceLock;

use super::Purpose;
use crate::discover::reformulations::Request;
use crate::language::source;
use crate::minizinc::{Arguments, Role};

/// These ask for more than one solution or optimum, or pass flags on that may.
const FOR_MORE: [&str; 9] = [
    "--num-solutions",
    "--num-optimal",
    "--all-optimal",
    "--backend-flags",
    "--backend-flag",
    "--fzn-flags",
    "--fzn-flag",
    "--cbcArgs",
    "--cbcArg",
];
/// With these, the run may hold what its arguments do not show.
const HIDING: [&str; 3] = ["--param-file", "--param-file-no-push", "--allow-multiple-assignments"];

pub fn of<'r>(arguments: &Arguments, purpose: Purpose, is_in_data: &'r (dyn Fn(&str) -> bool + Sync)) -> Request<'r> {
    let has = |flags: &[&str]| flags.iter().any(|flag| arguments.has(flag));
    match () {
        _ if purpose == Purpose::Writing || has(&["--compile", "--fzn", "--output-to-stdout", "--writeModel"]) => {
            Request::All("what is written may be asked for all solutions later")
        }
        _ if arguments.with_role(Role::Checker).is_some() => Request::All("the checker may tell the values apart"),
        _ if has(&FOR_MORE) || has(&HIDING) || arguments.with_role(Role::Unknown).is_some() => {
            Request::All("the flags may ask for more than one solution")
        }
        _ => Request::One { lists_solutions: has(&["--all-solutions", "--all-satisfaction"]), is_in_data },
    }
}

fn files(arguments: &Arguments) -> impl Iterator<Item = std::path::PathBuf> {
    arguments.0.iter().filter(|it| it.role == Role::Data).filter_map(|it| it.path())
}

/// Data in a pipe can be read only once.
pub fn can_be_read_again(arguments: &Arguments) -> bool {
    files(arguments).all(|file| file.is_file())
}

/// The data of a run.
pub struct Data<'a> {
    arguments: &'a Arguments,
    /// `None` if some of it cannot be read.
    texts: OnceLock<Option<Vec<String>>>,
}

impl<'a> Data<'a> {
    pub fn new(arguments: &'a Arguments) -> Self {
        Data { arguments, texts: OnceLock::new() }
    }

    pub fn may_name(&self, name: &str) -> bool {
        let read = || {
            can_be_read_again(self.arguments).then_some(())?;
            let typed =
                self.arguments.0.iter().filter(|it| it.name.starts_with("--cmdline-")).map(|it| it.value.clone());
            let saved = files(self.arguments).map(|file| Some(source::decode(&fs::read(file).ok()?).ok()?.text));
            typed.chain(saved).collect()
        };
        let is_word = |character: Option<char>| character.is_some_and(|it| it.is_alphanumeric() || it == '_');
        // JSON may spell a name with escapes.
        let names = |text: &String| {
            let is_whole = |at: usize| {
                !is_word(text[..at].chars().next_back()) && !is_word(text[at + name.len()..].chars().next())
            };
            text.contains("\\u") || text.match_indices(name).any(|(at, _)| is_whole(at) && !is_in_comment(text, at))
        };
        self.texts.get_or_init(read).as_ref().is_none_or(|texts| texts.iter().any(names))
    }
}

/// Whether the place is on a line that is all comment.
fn is_in_comment(text: &str, at: usize) -> bool {
    let line = &text[text[..at].rfind(['\n', '\r']).map_or(0, |end| end + 1)..at];
    line.trim_start().starts_with('%') && !line.contains("*/")
}
