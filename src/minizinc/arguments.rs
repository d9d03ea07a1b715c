//! MiniZinc's command line, read far enough to find the files and to tell which stage of a run each flag is for.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::flags::{Role, look_up, takes_value};

pub(super) const PUSH_FOLDER: &str = "--push-working-directory";
pub(super) const POP_FOLDER: &str = "--pop-working-directory";

/// A flag with its value, or a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Argument {
    pub role: Role,
    /// The flag's first spelling; a file has that of the flag that could name it.
    pub name: String,
    pub value: Option<String>,
    /// As it was typed.
    pub typed: Vec<String>,
    /// What its paths are relative to, if that is not the working directory.
    pub folder: Option<String>,
}

#[derive(Clone, Debug, Default)]
pub struct Arguments(pub Vec<Argument>);

/// The flag that a file's name stands for. Unlike MiniZinc, it takes an ending in capitals too.
fn implied_flag(word: &str) -> Option<&'static str> {
    let word = word.to_ascii_lowercase();
    match word.rsplit_once('.')?.1 {
        "mzn" if word.ends_with(".mzc.mzn") => Some("--checker"),
        "mzc" => Some("--checker"),
        "mzn" | "fzn" => Some("--model"),
        "dzn" | "json" => Some("--data"),
        "mpc" => Some("--param-file"),
        _ => None,
    }
}

/// Whether the file's name is that of a data file.
pub fn is_data(file: &Path) -> bool {
    implied_flag(&file.to_string_lossy()) == Some("--data")
}

/// A short flag and the value that is written against it, as in `-Dn=3`.
fn joined(word: &str) -> Option<(&str, &str)> {
    let (flag, value) = word.split_at_checked(2)?;
    let fits = match flag {
        "-n" | "-p" | "-r" | "-t" | "-O" => value.parse::<i64>().is_ok(),
        "-m" => implied_flag(value) == Some("--model"),
        "-d" => implied_flag(value) == Some("--data"),
        "-o" => value.contains('.'),
        _ => ["-D", "-G", "-I"].contains(&flag),
    };
    (fits && !value.is_empty()).then_some((flag, value))
}

impl Argument {
    /// Reads the argument that starts with `word`. An unknown flag gets no value.
    fn read(word: String, rest: &mut impl Iterator<Item = String>) -> Self {
        let mut typed = vec![word.clone()];
        let (flag, value) = if takes_value(&word) {
            typed.extend(rest.next());
            (word.as_str(), typed.get(1).map(String::as_str))
        } else if word == "-" || word == "--input-from-stdin" {
            ("--model", Some("-"))
        } else if let Some(flag) = implied_flag(&word).filter(|_| !word.starts_with('-')) {
            (flag, Some(word.as_str()))
        } else {
            joined(&word).map_or((word.as_str(), None), |(flag, value)| (flag, Some(value)))
        };
        let known = look_up(flag).filter(|(_, has_value, _)| *has_value == value.is_some());
        let (role, name) = known.map_or((Role::Unknown, flag), |(role, _, name)| (role, name));
        let is_flatzinc = role == Role::Model && value.is_some_and(|file| file.to_ascii_lowercase().ends_with(".fzn"));
        let (name, value) = (name.to_owned(), value.map(str::to_owned));
        Self { role: if is_flatzinc { Role::Other } else { role }, name, value, typed, folder: None }
    }

    /// Its value as a path from the working directory.
    pub fn path(&self) -> Option<PathBuf> {
        Some(Path::new(self.folder.as_deref().unwrap_or_default()).join(self.value.as_ref()?))
    }

    /// Whether it may be a solver's flag whose value was taken for a file.
    pub fn may_lack_value(&self) -> bool {
        self.role == Role::Unknown && self.value.is_none()
    }

    /// Gives it another value.
    pub fn set(&mut self, value: String) {
        self.typed = vec![self.name.clone(), value.clone()];
        self.value = Some(value);
    }

    /// The words that give it to MiniZinc.
    pub fn words(&self) -> impl Iterator<Item = &str> {
        let push = self.folder.iter().flat_map(|folder| [PUSH_FOLDER, folder]);
        push.chain(self.typed.iter().map(String::as_str)).chain(self.folder.as_ref().map(|_| POP_FOLDER))
    }
}

impl Arguments {
    pub fn parse(words: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let mut arguments: Vec<Argument> = Vec::new();
        let mut folders: Vec<String> = Vec::new();
        let mut words = words.into_iter().map(Into::<String>::into);
        while let Some(word) = words.next() {
            let is_flag = word.starts_with('-') && word.parse::<f64>().is_err();
            let argument = Argument::read(word, &mut words);
            match (argument.name.as_str(), arguments.last_mut()) {
                (PUSH_FOLDER, _) if argument.value.is_some() => folders.extend(argument.value),
                (POP_FOLDER, _) if !folders.is_empty() => drop(folders.pop()),
                (_, Some(last))
                    if [argument.role, last.role] == [Role::Unknown; 2] && last.value.is_none() && !is_flag =>
                {
                    last.value = Some(argument.name);
                    last.typed.extend(argument.typed);
                }
                _ => arguments.push(Argument { folder: folders.last().cloned(), ..argument }),
            }
        }
        Self(arguments)
    }

    /// Adds more at the end.
    pub fn add(&mut self, words: impl IntoIterator<Item = impl Into<String>>) {
        self.0.extend(Self::parse(words).0);
    }

    /// Whether MiniZinc is to list what the model declares.
    pub fn asks_for_description(&self) -> bool {
        self.has("--model-interface-only") || self.has("--model-types-only")
    }

    pub fn asks_for_solver_statistics(&self) -> bool {
        self.has("--statistics") || self.has("--solver-statistics")
    }

    /// Whether each better solution of a model with an objective is to be printed.
    pub fn asks_for_intermediates(&self) -> bool {
        let choices = ["--no-intermediate-solutions", "--intermediate-solutions", "--all-solutions"];
        self.0.iter().rfind(|it| choices.contains(&it.name.as_str())).is_some_and(|it| it.name != choices[0])
    }

    /// `name` is a flag's first spelling.
    pub fn has(&self, name: &str) -> bool {
        self.last(name).is_some()
    }

    /// The first argument of a role.
    pub fn with_role(&self, role: Role) -> Option<&Argument> {
        self.0.iter().find(|argument| argument.role == role)
    }

    /// The last use of a flag.
    pub fn last(&self, name: &str) -> Option<&Argument> {
        self.0.iter().rfind(|argument| argument.name == name)
    }

    /// The value that a flag was given last.
    pub fn value(&self, name: &str) -> Option<&str> {
        self.last(name)?.value.as_deref()
    }

    /// The time that a flag sets last, in milliseconds. 0 sets none.
    pub fn duration(&self, name: &str) -> Option<Duration> {
        self.value(name)?.parse::<u32>().ok().filter(|it| *it > 0).map(|it| Duration::from_millis(it.into()))
    }

    /// Removes every use of a flag.
    pub fn remove(&mut self, name: &str) {
        self.0.retain(|argument| argument.name != name);
    }

    /// Whether the data may call this function. A pipe is not read, since MiniZinc then could not.
    pub fn data_call(&self, name: &str) -> bool {
        let calls = |text: &[u8]| {
            memchr::memmem::find_iter(text, name).any(|at| text[at + name.len()..].trim_ascii_start().starts_with(b"("))
        };
        let mut inline = self.0.iter().filter(|it| it.name == "--cmdline-data").flat_map(|it| &it.value);
        let mut files = self.files(Role::Data).filter(|file| file.is_file()).flat_map(std::fs::read);
        inline.any(|text| calls(text.as_bytes())) || files.any(|text| calls(&text))
    }

    /// The files of one role, in order.
    pub fn files(&self, role: Role) -> impl Iterator<Item = &Path> {
        self.0
            .iter()
            .filter(move |argument| argument.role == role)
            .filter_map(|file| file.value.as_deref().map(Path::new))
    }

    /// The words of the chosen arguments.
    pub fn words(&self, choose: impl Fn(&Argument) -> bool) -> impl Iterator<Item = &str> {
        self.0.iter().filter(move |argument| choose(argument)).flat_map(Argument::words)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn files_are_told_from_the_values_of_flags() {
        let line = "-o out.json a.mzn -Dn=3 --cbc-cuts off -d b.txt --relGap -1 c.mzc.mzn -O2 -m d.mzn -O- e.json \
                    -mf.mzn -dg.dzn -depth 3 H.MZN I.DZN j.fzn -n";
        let arguments = Arguments::parse(line.split(' '));
        let files = |role| arguments.files(role).map(|file| file.display().to_string()).collect::<Vec<_>>();
        assert_eq!(files(Role::Model), ["a.mzn", "d.mzn", "f.mzn", "H.MZN"]);
        assert_eq!(files(Role::Data), ["b.txt", "e.json", "g.dzn", "I.DZN"]);
        assert_eq!(files(Role::Checker), ["c.mzc.mzn"]);
        assert_eq!(files(Role::Other), ["j.fzn"]);
        assert_eq!(arguments.value("--cmdline-data"), Some("n=3"));
        assert_eq!(arguments.value("--cbc-cuts"), Some("off"));
        assert_eq!(arguments.value("-depth"), Some("3"));
        assert_eq!(arguments.value("-O"), Some("2"));
        assert!(arguments.has("--no-output-ozn"));
        assert_eq!(arguments.words(|_| true).collect::<Vec<_>>().join(" "), line);
    }
}
