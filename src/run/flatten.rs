//! Flattening on its own, and the FlatZinc pass on a file.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use super::Job;
use crate::instance::{self, Passed, Passes};
use crate::minizinc::{self, Captured, Ending, Error, Result, Role, Sink, Stream};

/// The search for a diagram goes deep.
const STACK: usize = 32 << 20;

/// The files that flattening made. They last as long as their job.
pub struct Flat {
    pub fzn: PathBuf,
    pub ozn: PathBuf,
    pub passed: Passed,
}

impl Job<'_> {
    /// Writes the FlatZinc that the solver would get. Without it, the result says how flattening ended.
    pub fn flatten(&self, sink: &mut dyn Sink) -> Result<std::result::Result<Flat, Ending>> {
        let (flat, mut relay) = (
            Flat { fzn: self.file("flat.fzn"), ozn: self.file("flat.ozn"), passed: Passed::default() },
            self.relay(sink),
        );
        let mut command = self.solver_command();
        command.arg("--compile").args(self.model_words()).args(self.marks()?);
        command.args(self.arguments.words(|argument| !matches!(argument.role, Role::Solve | Role::Print)));
        match minizinc::run(command.arg("--fzn").arg(&flat.fzn).arg("--ozn").arg(&flat.ozn), self.deadline, &mut relay)?
        {
            Ending::Done => self.apply(&flat.fzn, &flat.fzn, &mut relay).map(|passed| Ok(Flat { passed, ..flat })),
            ending => Ok(Err(ending)),
        }
    }

    /// The same from FlatZinc that is at hand. It makes no output model.
    pub fn pass_on(&self, flatzinc: &str, sink: &mut dyn Sink) -> Result<Flat> {
        let fzn = match self.passes.read_marks() {
            true => self.write("flat.fzn", flatzinc)?,
            false => self.write("flat.fzn", instance::without_marks(flatzinc.as_bytes()))?,
        };
        let passed = self.apply(&fzn, &fzn, &mut self.relay(sink))?;
        Ok(Flat { fzn, ozn: self.file("flat.ozn"), passed })
    }

    /// Moves the FlatZinc from one file to the other, through the passes.
    pub(super) fn apply(&self, from: &Path, to: &Path, sink: &mut dyn Sink) -> Result<Passed> {
        let mut passed = apply(&self.passes, from, to, sink)?;
        let Some(implied) = passed.implied.take() else { return Ok(passed) };
        let (mut command, flattened) = (self.solver_command(), self.file("implied.fzn"));
        command
            .args(["--compile", "--no-output-ozn"])
            .arg(self.write("implied.mzn", implied.minizinc())?)
            .arg("--fzn")
            .arg(&flattened);
        command.args(self.arguments.words(|it| it.name == "--globals-dir" || it.name == "--stdlib-dir"));
        let ending = minizinc::run(&mut command, self.deadline, &mut self.relay(&mut Captured::default()))?;
        let text = |file: &Path| String::from_utf8(read(file).ok()?).ok();
        match text(to)
            .zip(text(&flattened))
            .filter(|_| ending == Ending::Done)
            .and_then(|it| implied.joined(&it.0, &it.1).ok())
        {
            Some(joined) => fs::write(to, joined).map(|()| passed).map_err(Error::cannot("write the FlatZinc")),
            None => Ok(Passed::default()),
        }
    }
}

pub(super) fn read(file: &Path) -> Result<Vec<u8>> {
    fs::read(file).map_err(Error::cannot("read the FlatZinc"))
}

/// Says why a MIP backend gets the FlatZinc as MiniZinc wrote it.
pub(super) fn note_no_pass(reason: &str, sink: &mut dyn Sink) -> Result<()> {
    let note = format!("note: the FlatZinc pass is left out: {reason}\n");
    sink.lines(Stream::Err, note.as_bytes()).map_err(Error::cannot("write the output"))
}

/// FlatZinc that the passes cannot read stays as it is.
fn apply(passes: &Passes, from: &Path, to: &Path, sink: &mut dyn Sink) -> Result<Passed> {
    fs::rename(from, to).map_err(Error::cannot("write the FlatZinc"))?;
    if passes.list.is_empty() {
        return Ok(Passed::default());
    }
    let (flatzinc, passes, (sender, receiver)) = (Arc::new(read(to)?), passes.clone(), mpsc::channel());
    let (shared, file) = (flatzinc.clone(), to.to_owned());
    // A run that is no longer wanted does not wait for this.
    let work = move || drop(sender.send(passed(&shared, &passes, &file)));
    std::thread::Builder::new().stack_size(STACK).spawn(work).map_err(Error::cannot("start a thread"))?;
    let reason = loop {
        match receiver.recv_timeout(Duration::from_millis(5)) {
            Ok(Ok(passed)) => return Ok(passed),
            Ok(Err(reason)) => break reason.to_string(),
            Err(RecvTimeoutError::Disconnected) => break "it has failed".to_owned(),
            Err(RecvTimeoutError::Timeout) if sink.is_closed() => return Err(Error::ClosedPipe),
            Err(RecvTimeoutError::Timeout) => minizinc::check_signals()?,
        }
    };
    fs::write(to, instance::without_marks(&flatzinc)).map_err(Error::cannot("write the FlatZinc"))?;
    note_no_pass(&reason, sink).map(|()| Passed::default())
}

fn passed(flatzinc: &[u8], passes: &Passes, file: &Path) -> std::result::Result<Passed, instance::Failure> {
    if flatzinc.trim_ascii_start().starts_with(b"{") {
        return Err("it does not read FlatZinc in JSON".into());
    }
    // The run may be over by then, and its folder must stay empty.
    passes.run(str::from_utf8(flatzinc)?, || File::options().write(true).truncate(true).open(file))
}
