//! Flattening on its own, and the FlatZinc pass on a file.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use super::Job;
use crate::instance::{Instance, Pass, Passes};
use crate::minizinc::{self, Ending, Error, Result, Role, Sink, Stream};

/// The files that flattening made. They last as long as their job.
#[derive(Debug)]
pub struct Flat {
    pub fzn: PathBuf,
    pub ozn: PathBuf,
}

impl Job<'_> {
    /// Writes the FlatZinc that the solver would get. Without it, the result says how flattening ended.
    pub fn flatten(&self, sink: &mut dyn Sink) -> Result<std::result::Result<Flat, Ending>> {
        let (flat, mut relay) = (Flat { fzn: self.file("flat.fzn"), ozn: self.file("flat.ozn") }, self.relay(sink));
        let mut command = self.solver_command();
        command.arg("--compile").args(self.model_words());
        command.args(self.arguments.words(|argument| !matches!(argument.role, Role::Solve | Role::Print)));
        match minizinc::run(command.arg("--fzn").arg(&flat.fzn).arg("--ozn").arg(&flat.ozn), self.deadline, &mut relay)?
        {
            Ending::Done => apply(&self.passes, &flat.fzn, &flat.fzn, &mut relay).map(|_| Ok(flat)),
            ending => Ok(Err(ending)),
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

/// What the passes have done.
#[derive(Default)]
pub(super) struct Applied {
    pub effective: Vec<Pass>,
}

/// Moves the FlatZinc from one file to the other, through the passes. One that they cannot read stays as it is.
pub(super) fn apply(passes: &Passes, from: &Path, to: &Path, sink: &mut dyn Sink) -> Result<Applied> {
    fs::rename(from, to).map_err(Error::cannot("write the FlatZinc"))?;
    if passes.list.is_empty() {
        return Ok(Applied::default());
    }
    let (flatzinc, passes, (sender, receiver)) = (read(to)?, passes.clone(), mpsc::channel());
    // A run that is no longer wanted does not wait for this.
    std::thread::spawn(move || sender.send(passed(&flatzinc, &passes)));
    loop {
        match receiver.recv_timeout(Duration::from_millis(5)) {
            Ok(Ok((applied, text))) => {
                return fs::write(to, text).map(|()| applied).map_err(Error::cannot("write the FlatZinc"));
            }
            Ok(Err(reason)) => return note_no_pass(&reason.to_string(), sink).map(|()| Applied::default()),
            Err(RecvTimeoutError::Disconnected) => {
                return note_no_pass("it has failed", sink).map(|()| Applied::default());
            }
            Err(RecvTimeoutError::Timeout) if sink.is_closed() => return Err(Error::ClosedPipe),
            Err(RecvTimeoutError::Timeout) => minizinc::check_signals()?,
        }
    }
}

fn passed(
    flatzinc: &[u8],
    passes: &Passes,
) -> std::result::Result<(Applied, Vec<u8>), Box<dyn std::error::Error + Send + Sync>> {
    if flatzinc.trim_ascii_start().starts_with(b"{") {
        return Err("it does not read FlatZinc in JSON".into());
    }
    let (instance, mut text) = (Instance::new(str::from_utf8(flatzinc)?, passes)?, Vec::new());
    instance.write_to(&mut text)?;
    Ok((Applied { effective: instance.effective }, text))
}
