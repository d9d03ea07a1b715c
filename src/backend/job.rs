//! One rewritten model with its data, solver and flags, laid out in a temporary folder and run by MiniZinc.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use crate::api::Rewrite;
use crate::diagnostic::Diagnostic;

use super::cleanup::Scratch;
use super::places::Places;
use super::process::{self, Ending, Sink, Stream};
use super::{Arguments, Error, Minizinc, Result, Role, Solver};

#[derive(Debug)]
pub struct Job<'a> {
    /// Whether a MIP backend's FlatZinc goes through the pass. It does unless this is cleared.
    pub identify: bool,
    /// When to stop the run by force, whatever the solver makes of `--time-limit`.
    pub deadline: Option<Instant>,
    pub(super) arguments: Arguments,
    /// `None` where a parameter file may choose it.
    pub(super) solver: Option<Solver>,
    solver_name: Option<String>,
    pub(super) minizinc: &'a Minizinc,
    places: Places<'a>,
    scratch: Scratch,
}

impl<'a> Job<'a> {
    /// `rewrite` takes the place of the models among the `arguments`.
    pub fn new(
        minizinc: &'a Minizinc,
        solver: Option<&str>,
        rewrite: &'a Rewrite,
        mut arguments: Arguments,
    ) -> Result<Self> {
        let is_open: bool = solver.is_none() && (arguments.has("--param-file") || arguments.has("--fzn-cmd"));
        let found: Option<Solver> = if is_open { None } else { Some(minizinc.solver(solver)?) };
        let temporary = || Error::cannot(format!("write in {}", std::env::temp_dir().display()));
        let scratch = Scratch::new().map_err(temporary())?;
        // No library file has this name, so the model cannot hide one that it includes.
        let model: PathBuf = scratch.path().join("rewritten-model.mzn");
        fs::write(&model, rewrite.model().unwrap_or_default()).map_err(temporary())?;

        // Files that MiniZinc names after the model belong beside the user's model.
        let first: &Path =
            arguments.files(Role::Model).find(|file| *file != Path::new("-")).unwrap_or(Path::new("mznout"));
        if !arguments.has("--output-base") && (arguments.has("--compile") || arguments.has("--output-paths")) {
            let base: String = first.with_extension("").display().to_string();
            arguments.0.extend(Arguments::parse(["--output-base", &base]).0);
        }
        arguments.0.retain(|argument| argument.role != Role::Model);

        let mut copies: Vec<(String, String)> = Vec::new();
        for (index, data) in arguments.0.iter_mut().enumerate().filter(|(_, argument)| argument.role == Role::Data) {
            let original: String = data.value.clone().unwrap_or_default();
            if let Some(text) = recoded(Path::new(&original)).map_err(Error::cannot(format!("read {original}")))? {
                let extension: &str = if original.ends_with(".json") { "json" } else { "dzn" };
                let copy: String = scratch.path().join(format!("data-{index}.{extension}")).display().to_string();
                fs::write(&copy, text).map_err(temporary())?;
                data.words = vec![copy.clone()];
                copies.push((copy, original));
            }
        }
        let (folder, model) = (scratch.path().display().to_string(), model.display().to_string());
        let places = Places { rewrite, folder, model, copies };
        let solver_name: Option<String> = solver.filter(|name| *name != "default").map(str::to_owned);
        Ok(Self { identify: true, deadline: None, arguments, solver: found, solver_name, minizinc, places, scratch })
    }

    /// Whether the model is flattened with the linear library.
    pub fn is_mip(&self) -> bool {
        self.solver.as_ref().is_some_and(|solver| solver.is_mip(self.arguments.value("--globals-dir")))
    }

    /// Solves the model. The sink gets what MiniZinc would print for it, with the user's file names.
    pub fn solve(&self, sink: &mut dyn Sink) -> Result<Ending> {
        let mut relay: Relay<'_> = self.relay(sink);
        let ending: Ending = if self.identify && self.is_mip() && self.can_run_in_stages() {
            self.solve_in_stages(&mut relay)?
        } else {
            self.solve_at_once(&mut relay)?
        };
        Ok(if relay.saw_error && matches!(ending, Ending::Done | Ending::Failed) {
            Ending::Crashed(None)
        } else {
            ending
        })
    }

    /// One run of MiniZinc, without the pass.
    pub(super) fn solve_at_once(&self, sink: &mut dyn Sink) -> Result<Ending> {
        process::run(self.solver_command().arg(self.model()).args(self.arguments.words(|_| true)), self.deadline, sink)
    }

    /// Runs the job's solver on other FlatZinc, with these flags alone.
    pub fn solve_flatzinc(
        &self,
        text: &[u8],
        flags: &[&str],
        deadline: Instant,
        sink: &mut dyn Sink,
    ) -> Result<Ending> {
        let file: PathBuf = self.file("other.fzn");
        fs::write(&file, text).map_err(Error::cannot("write a temporary file"))?;
        process::run(self.solver_command().arg(file).args(flags), Some(deadline), sink)
    }

    pub(super) fn relay<'s>(&'s self, sink: &'s mut dyn Sink) -> Relay<'s> {
        let error: &str = self.arguments.value("--error-msg").unwrap_or("=====ERROR=====");
        Relay { places: &self.places, sink, error, saw_error: false }
    }

    pub(super) fn model(&self) -> &str {
        &self.places.model
    }

    pub(super) fn text(&self) -> &str {
        self.places.rewrite.model().unwrap_or_default()
    }

    pub(super) fn file(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    /// MiniZinc, with its own temporary files in the job's folder, so that they go even if it is killed.
    pub(super) fn command(&self) -> Command {
        let mut command: Command = self.minizinc.command();
        command.env("TMPDIR", self.scratch.path());
        command
    }

    pub(super) fn solver_command(&self) -> Command {
        let mut command: Command = self.command();
        command.args(self.solver_name.iter().flat_map(|name| ["--solver", name]));
        command
    }
}

/// The text of a data file that starts with a byte-order mark, which MiniZinc rejects.
fn recoded(path: &Path) -> io::Result<Option<String>> {
    // A pipe can be read only once.
    if !fs::metadata(path)?.is_file() {
        return Ok(None);
    }
    let mut start: Vec<u8> = Vec::new();
    fs::File::open(path)?.take(3).read_to_end(&mut start)?;
    let Some((encoding, _)) = encoding_rs::Encoding::for_bom(&start) else { return Ok(None) };
    Ok(Some(encoding.decode_with_bom_removal(&fs::read(path)?).0.into_owned()))
}

/// Puts the user's file names into the output, and looks out for the status that follows a solver's crash.
pub(super) struct Relay<'a> {
    places: &'a Places<'a>,
    sink: &'a mut dyn Sink,
    error: &'a str,
    saw_error: bool,
}

impl Sink for Relay<'_> {
    fn lines(&mut self, stream: Stream, lines: &[u8]) -> io::Result<()> {
        let is_error = |line: &[u8]| {
            !line.is_empty() && line == self.error.as_bytes()
                || line.starts_with(br#"{"type": "status", "status": "ERROR""#)
        };
        self.saw_error |= stream == Stream::Out && lines.split(|byte| *byte == b'\n').any(is_error);
        self.sink.lines(stream, &self.places.translate(lines))
    }

    fn warn(&mut self, warning: Diagnostic) {
        self.sink.warn(warning);
    }

    fn is_closed(&self) -> bool {
        self.sink.is_closed()
    }
}
