//! Parameter files (.mpc), read as MiniZinc reads them: each stands for the flags that it sets, in its place.

use std::path::{Path, PathBuf};

use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::arguments::PUSH_FOLDER;
use super::{Argument, Arguments};

/// The flags whose files the tool opens itself. MiniZinc looks for them in the parameter file's folder.
const PATHS: [&str; 7] = ["--model", "--data", "--checker", "--search-dir", "--stdlib-dir", "--fzn", "--ozn"];

/// MiniZinc refuses these in a parameter file.
const REFUSED: [&str; 6] = ["--solvers", "--solvers-json", "--solver-json", "--help", "-h", "--config-dirs"];

/// A JSON object with its order and its repeated keys, each spelt as a flag.
struct Settings(Vec<(String, Setting)>);

#[derive(Deserialize)]
#[serde(untagged)]
enum Setting {
    Switch(bool),
    Number(serde_json::Number),
    Text(String),
    List(Vec<Setting>),
    /// Flags for another program, which make one value.
    Nested(Settings),
}

impl<'de> Deserialize<'de> for Settings {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Settings {
    type Value = Self;

    fn expecting(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(key) = map.next_key::<String>()? {
            if key.starts_with('_') {
                map.next_value::<serde::de::IgnoredAny>()?;
            } else {
                self.0.push((if key.starts_with('-') { key } else { format!("--{key}") }, map.next_value()?));
            }
        }
        Ok(self)
    }
}

impl Settings {
    fn words(&self, is_nested: bool) -> Vec<String> {
        self.0.iter().flat_map(|(flag, setting)| setting.words(flag, is_nested)).collect()
    }
}

impl Setting {
    fn words(&self, flag: &str, is_nested: bool) -> Vec<String> {
        let value = match self {
            Self::Switch(true) => return vec![flag.to_owned()],
            Self::Switch(false) => return opposite(flag).filter(|_| !is_nested).map(Into::into).into_iter().collect(),
            Self::List(settings) => return settings.iter().flat_map(|one| one.words(flag, is_nested)).collect(),
            Self::Number(number) => number.to_string(),
            Self::Text(text) => text.clone(),
            Self::Nested(settings) if is_nested => serde_json::Value::from(settings.words(true).join(" ")).to_string(),
            Self::Nested(settings) => settings.words(true).join(" "),
        };
        vec![flag.to_owned(), value]
    }
}

/// The flag that `false` stands for.
fn opposite(flag: &str) -> Option<&'static str> {
    match flag {
        "-i" | "--intermediate" | "--intermediate-solutions" => Some("--no-intermediate-solutions"),
        "--all-satisfaction" => Some("--disable-all-satisfaction"),
        _ => None,
    }
}

impl Arguments {
    /// Puts each parameter file's flags in its place. A faulty or repeated file stays, for MiniZinc to report.
    pub fn expanded(self) -> Self {
        let mut expanded = Self::default();
        expanded.expand(self, &mut Vec::new());
        expanded
    }

    fn expand(&mut self, arguments: Self, seen: &mut Vec<PathBuf>) {
        for mut argument in arguments.0 {
            if let Some(inner) = read(&argument, seen) {
                self.expand(inner, seen);
                continue;
            }
            // What may be the value of a solver's flag stays with that flag.
            let is_value = self.0.last().is_some_and(Argument::may_lack_value) && argument.typed.len() == 1;
            if argument.folder.is_some() && !is_value && PATHS.contains(&argument.name.as_str()) {
                // A file without a flag is relative to the working directory.
                let is_bare = argument.value.as_ref().is_some_and(|file| file == "-" || *file == argument.typed[0]);
                if let Some(path) = argument.path().filter(|_| !is_bare) {
                    argument.set(path.display().to_string());
                }
                argument.folder = None;
            }
            self.0.push(argument);
        }
    }
}

/// The flags of a parameter file, if the argument names one that is sound and new.
fn read(argument: &Argument, seen: &mut Vec<PathBuf>) -> Option<Arguments> {
    if !argument.name.starts_with("--param-file") {
        return None;
    }
    let path = argument.path()?;
    // A pipe has no real path.
    let file = crate::minizinc::system::real_path(&path).unwrap_or(path);
    if seen.contains(&file) {
        return None;
    }
    let settings: Settings = serde_json::from_slice(&std::fs::read(&file).ok()?).ok()?;
    if settings.0.iter().any(|(flag, _)| REFUSED.contains(&flag.as_str())) {
        return None;
    }
    let folder = match argument.name.as_str() {
        "--param-file" => file.parent().map(Path::display).map(|folder| folder.to_string()),
        _ => argument.folder.clone(),
    };
    seen.push(file);
    let push = folder.into_iter().flat_map(|folder| [PUSH_FOLDER.to_owned(), folder]);
    Some(Arguments::parse(push.chain(settings.words(false))))
}
