//! Flattening on its own, and the FlatZinc pass on a file.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use crate::flatzinc::{self, Probing};
use crate::minizinc::{self, Argument, Ending, Error, Result, Role, Sink, Stream};

use super::Job;

/// The files that flattening made. They last as long as their job.
#[derive(Debug)]
pub struct Flat {
    pub fzn: PathBuf,
    pub ozn: PathBuf,
}

impl Job<'_> {
    /// Writes the FlatZinc that the solver would get. Without it, the result says how flattening ended.
    pub fn flatten(&self, sink: &mut dyn Sink) -> Result<std::result::Result<Flat, Ending>> {
        let is_for_flattening = |argument: &Argument| !matches!(argument.role, Role::Solve | Role::Print);
        let mut relay = self.relay(sink);
        let flat = self.compile(is_for_flattening, self.deadline, &mut relay)?;
        if let Some(flat) = flat.as_ref().ok().filter(|_| self.identify && self.is_mip()) {
            apply_pass(&read(&flat.fzn)?, &flat.fzn, self.probing, &mut relay)?;
        }
        Ok(flat)
    }

    /// MiniZinc's own FlatZinc, given the chosen arguments.
    pub(super) fn compile(
        &self,
        choose: impl Fn(&Argument) -> bool,
        deadline: Option<Instant>,
        sink: &mut dyn Sink,
    ) -> Result<std::result::Result<Flat, Ending>> {
        let flat = Flat { fzn: self.file("flat.fzn"), ozn: self.file("flat.ozn") };
        let mut command = self.solver_command();
        command.arg("--compile").args(self.model_words()).args(self.arguments.words(choose));
        command.arg("--fzn").arg(&flat.fzn).arg("--ozn").arg(&flat.ozn);
        Ok(match minizinc::run(&mut command, deadline, sink)? {
            Ending::Done => Ok(flat),
            ending => Err(ending),
        })
    }
}

pub(super) fn read(file: &Path) -> Result<Vec<u8>> {
    fs::read(file).map_err(Error::cannot("read the FlatZinc"))
}

/// Whether flattening alone has shown the model to have no solution.
pub(super) fn has_failed(flatzinc: &[u8]) -> bool {
    memchr::memmem::find(flatzinc, b"\nconstraint bool_eq(false,true);").is_some()
}

/// Says why a MIP backend gets the FlatZinc as MiniZinc wrote it.
pub(super) fn note_no_pass(reason: &str, sink: &mut dyn Sink) -> Result<()> {
    let note = format!("note: the FlatZinc pass is left out: {reason}\n");
    sink.lines(Stream::Err, note.as_bytes()).map_err(Error::cannot("write the output"))
}

/// Replaces a FlatZinc file, which holds `flatzinc`, by the result of the pass. One that the pass cannot read stays.
/// Gives whether the file has changed.
pub(super) fn apply_pass(flatzinc: &[u8], file: &Path, probing: Probing, sink: &mut dyn Sink) -> Result<bool> {
    if flatzinc.trim_ascii_start().starts_with(b"{") {
        return note_no_pass("it does not read FlatZinc in JSON", sink).map(|()| false);
    }
    if has_failed(flatzinc) {
        return Ok(false);
    }
    let text = std::str::from_utf8(flatzinc).map_err(|error| error.to_string());
    match text.and_then(|text| flatzinc::identify(text).map_err(|error| error.to_string())) {
        Ok(mut identified) => {
            identified.tighten(probing);
            let write = || -> io::Result<()> {
                let mut writer = BufWriter::with_capacity(1 << 16, File::create(file)?);
                identified.write_to(&mut writer)?;
                writer.flush()
            };
            write().map(|()| identified.changes_anything()).map_err(Error::cannot("write the FlatZinc"))
        }
        Err(reason) => note_no_pass(&reason, sink).map(|()| false),
    }
}
