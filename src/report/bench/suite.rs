//! The problems of a sweep, from a suite file or from the files on the command line.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::language::diagnostic::Diagnostic;
use crate::language::source::{self, Decoded};
use crate::minizinc::{Error, Result, is_data};

/// The version of the suite file's format.
const VERSION: u64 = 1;
const SHAPE: &str = r#"write {"version": 1, "problems": [{"name": …, "model": …, "plain": …, "data": […]}]}"#;

#[derive(Clone, Debug)]
pub struct Problem {
    pub name: String,
    pub model: PathBuf,
    pub plain: Option<PathBuf>,
    /// At least one. A model that needs no data has one without files.
    pub instances: Vec<Instance>,
}

#[derive(Clone, Debug)]
pub struct Instance {
    pub name: String,
    pub data: Vec<PathBuf>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Suite {
    #[serde(rename = "version")]
    _version: u64,
    problems: Vec<Entry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    name: Option<String>,
    model: PathBuf,
    plain: Option<PathBuf>,
    #[serde(default)]
    data: Vec<Files>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a data file or a list of data files")]
enum Files {
    One(PathBuf),
    Several(Vec<PathBuf>),
}

impl Files {
    fn paths(&self) -> &[PathBuf] {
        match self {
            Self::One(file) => std::slice::from_ref(file),
            Self::Several(files) => files,
        }
    }
}

pub fn read_suite(path: &Path) -> Result<Vec<Problem>> {
    let fault = |reason: String| Error::Fault(Diagnostic::error(format!("{}: {reason}", path.display())).help(SHAPE));
    let bytes = std::fs::read(path).map_err(Error::cannot(format!("read {}", path.display())))?;
    let Decoded { text, encoding } = source::decode(&bytes).map_err(|reason| fault(reason.to_owned()))?;
    if let Some(error) = str::from_utf8(&bytes).err().filter(|_| encoding.has_raw_bytes) {
        let line = 1 + memchr::memchr_iter(b'\n', &bytes[..error.valid_up_to()]).count();
        return Err(fault(format!("line {line} is not in UTF-8; save the file in that encoding")));
    }
    let value: serde_json::Value = serde_json::from_str(&text).map_err(|error| fault(error.to_string()))?;
    if let Some(version) = value["version"].as_u64().filter(|version| *version != VERSION) {
        return Err(fault(format!("it has version {version}, and this mzn-semtype reads version {VERSION}")));
    }
    let suite: Suite = serde_json::from_str(&text).map_err(|error| fault(error.to_string()))?;
    if suite.problems.is_empty() {
        return Err(fault("it has no problems".to_owned()));
    }
    problems(&suite.problems, path.parent().unwrap_or(Path::new(""))).map_err(fault)
}

/// Each data file is an instance of the model before it. `plain` is empty, or has a baseline for each model.
pub fn problems_of_files(files: &[PathBuf], plain: &[PathBuf]) -> Result<Vec<Problem>> {
    let usage = |title: String| {
        Error::Usage(Diagnostic::error(title).help("write `MODEL.mzn DATA... --plain PLAIN.mzn` for each model"))
    };
    let mut entries: Vec<Entry> = Vec::new();
    for file in files {
        if file.extension().is_some_and(|extension| extension == "mzn") {
            let plain = plain.get(entries.len()).cloned();
            entries.push(Entry { name: None, model: file.clone(), plain, data: Vec::new() });
        } else if let Some(entry) = entries.last_mut() {
            entry.data.push(Files::One(file.clone()));
        } else {
            return Err(usage(format!("{} follows no model; a suite file needs `--suite`", file.display())));
        }
    }
    if !plain.is_empty() && plain.len() != entries.len() {
        return Err(usage(format!("there are {} of `--plain` for {} model(s)", plain.len(), entries.len())));
    }
    problems(&entries, Path::new("")).map_err(usage)
}

fn problems(entries: &[Entry], folder: &Path) -> std::result::Result<Vec<Problem>, String> {
    let mut titles = names(&entries.iter().map(|entry| vec![&*entry.model]).collect::<Vec<Vec<&Path>>>());
    for (title, entry) in titles.iter_mut().zip(entries) {
        *title = entry.name.clone().unwrap_or_else(|| title.clone());
    }
    distinct("problem", &titles)?;
    let problem = |(entry, name): (&Entry, String)| {
        let mut data: Vec<Vec<&Path>> =
            entry.data.iter().map(|files| files.paths().iter().map(PathBuf::as_path).collect()).collect();
        data.resize(data.len().max(1), Vec::new());
        if let Some(file) = data.iter().flatten().find(|file| !is_data(file)) {
            return Err(format!("{} is neither a .dzn nor a .json file", file.display()));
        }
        let names = names(&data);
        distinct("instance", &names)?;
        let instance = |(name, files): (String, Vec<&Path>)| Instance {
            name,
            data: files.into_iter().map(|file| folder.join(file)).collect(),
        };
        let instances: Vec<Instance> = names.into_iter().zip(data).map(instance).collect();
        let plain = entry.plain.as_ref().map(|plain| folder.join(plain));
        Ok(Problem { name, model: folder.join(&entry.model), plain, instances })
    };
    entries.iter().zip(titles).map(problem).collect()
}

/// A name for each group of files: their stems, or their paths where stems would not tell the groups apart.
fn names(groups: &[Vec<&Path>]) -> Vec<String> {
    let spell = |part: fn(&Path) -> &Path| -> Vec<String> {
        let name = |files: &Vec<&Path>| files.iter().map(|file| part(file).display().to_string()).collect::<Vec<_>>();
        groups.iter().map(|files| name(files).join("+")).collect()
    };
    let stems = spell(|file| file.file_stem().map_or(file, Path::new));
    if distinct("", &stems).is_ok() { stems } else { spell(|file| file) }
}

fn distinct(kind: &str, names: &[String]) -> std::result::Result<(), String> {
    let mut seen = std::collections::HashSet::new();
    names.iter().find(|name| !seen.insert(*name)).map_or(Ok(()), |name| Err(format!("the {kind} `{name}` is repeated")))
}
