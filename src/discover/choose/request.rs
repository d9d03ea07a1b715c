//! What a run's flags and data mean for a reformulation that keeps only the optimum.

use std::fs;
use std::sync::OnceLock;

use super::Purpose;
use crate::discover::reformulations::Request;
use crate::language::source;
use crate::minizinc::{Arguments, Role, WRITTEN};

pub fn of<'r>(arguments: &Arguments, purpose: Purpose, is_in_data: &'r (dyn Fn(&str) -> bool + Sync)) -> Request<'r> {
    match (purpose == Purpose::Writing).then_some(WRITTEN).or(arguments.why_all_solutions()) {
        Some(why) => Request::All(why),
        None => Request::One { lists_solutions: arguments.lists_solutions(), is_in_data },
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
