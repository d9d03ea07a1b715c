//! The results file: JSON Lines, to which each run is appended as it ends.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::language::diagnostic::Diagnostic;
use crate::minizinc::{self, Error, Result};

use super::record::{Record, VERSION};

/// How every line starts.
const START: &str = "{\"version\":";

/// The records of a file, and a warning for each line that an interruption cut short.
pub fn read_results(path: &Path) -> Result<(Vec<Record>, Vec<Diagnostic>)> {
    parse(path, &fs::read(path).map_err(Error::cannot(format!("read {}", path.display())))?)
}

fn parse(path: &Path, bytes: &[u8]) -> Result<(Vec<Record>, Vec<Diagnostic>)> {
    let (mut records, mut warnings): (Vec<Record>, Vec<Diagnostic>) = (Vec::new(), Vec::new());
    let text = encoding_rs::UTF_8.decode(bytes).0;
    for (index, line) in text.lines().map(str::trim).enumerate().filter(|(_, line)| !line.is_empty()) {
        let place = format!("{}:{}", path.display(), index + 1);
        let fault = |reason: String, help: &str| {
            Error::Fault(Diagnostic::error(format!("{place}: this is not a result of `bench`: {reason}")).help(help))
        };
        let repair = "name another results file, or remove the line";
        let value: Value = match serde_json::from_str(line) {
            Err(error) if error.is_eof() && (line.starts_with(START) || START.starts_with(line) && line != "{") => {
                warnings.push(Diagnostic::warning(format!("{place}: this line was cut short, and is ignored")));
                continue;
            }
            value => value.map_err(|error| fault(error.to_string(), repair))?,
        };
        if let Some(version) = value["version"].as_u64().filter(|version| *version > VERSION.into()) {
            return Err(fault(format!("it has version {version}, not {VERSION}"), "use a later mzn-semtype"));
        }
        records.push(serde_json::from_value(value).map_err(|error| fault(error.to_string(), repair))?);
    }
    Ok((records, warnings))
}

#[derive(Debug)]
pub struct Store {
    /// Those that the file held, and those appended since.
    pub records: Vec<Record>,
    pub warnings: Vec<Diagnostic>,
    path: PathBuf,
    file: File,
}

impl Store {
    /// Creates the file if there is none. One that holds anything but results is refused.
    pub fn open(path: &Path) -> Result<Self> {
        let cannot = || Error::cannot(format!("write {}", path.display()));
        let mut file = File::options().create(true).append(true).open(path).map_err(cannot())?;
        let bytes: Vec<u8> = if path.is_file() { fs::read(path).map_err(cannot())? } else { Vec::new() };
        let (records, warnings) = parse(path, &bytes)?;
        if bytes.last().is_some_and(|last| *last != b'\n') {
            file.write_all(b"\n").map_err(cannot())?;
        }
        Ok(Self { records, warnings, path: path.to_owned(), file })
    }

    /// The line goes out in one write, so that sweeps on one machine can share a file.
    pub fn append(&mut self, record: Record) -> Result<()> {
        let _no_signals = minizinc::postpone_signals();
        let line = serde_json::to_string(&record).map_err(io::Error::from);
        let written = line.and_then(|line| self.file.write_all((line + "\n").as_bytes()));
        written.map_err(Error::cannot(format!("write {}", self.path.display())))?;
        self.records.push(record);
        Ok(())
    }
}
