//! Flattening on its own, and the FlatZinc pass on a file.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use crate::diagnostic::Diagnostic;
use crate::flatzinc;

use super::process::{self, Ending, Sink};
use super::{Argument, Error, Job, Result, Role};

/// The constraint by which MiniZinc says that flattening alone has shown a model to have no solution.
const FAILED: &str = "\nconstraint bool_eq(false,true);";

/// The files that flattening made. They last as long as their job.
#[derive(Debug)]
pub struct Flat {
    pub fzn: PathBuf,
    pub ozn: PathBuf,
}

/// What the pass saw in the FlatZinc.
#[derive(Clone, Copy, Debug)]
pub(super) struct Seen {
    pub has_failed: bool,
    pub is_optimisation: bool,
}

impl Job<'_> {
    /// Writes the FlatZinc that the solver would get. Without it, the result says how flattening ended.
    pub fn flatten(&self, sink: &mut dyn Sink) -> Result<std::result::Result<Flat, Ending>> {
        let is_for_flattening = |argument: &Argument| !matches!(argument.role, Role::Solve | Role::Print);
        let mut relay = self.relay(sink);
        let flat: std::result::Result<Flat, Ending> = self.compile(is_for_flattening, self.deadline, &mut relay)?;
        if let Some(flat) = flat.as_ref().ok().filter(|_| self.identify && self.is_mip()) {
            apply_pass(&flat.fzn, &mut relay)?;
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
        let mut command: Command = self.solver_command();
        command.args(["--compile", self.model()]).args(self.arguments.words(choose));
        command.arg("--fzn").arg(&flat.fzn).arg("--ozn").arg(&flat.ozn);
        Ok(match process::run(&mut command, deadline, sink)? {
            Ending::Done => Ok(flat),
            ending => Err(ending),
        })
    }
}

/// Replaces a FlatZinc file by the result of the pass.
pub(super) fn apply_pass(file: &Path, sink: &mut dyn Sink) -> Result<Seen> {
    let bytes: Vec<u8> = fs::read(file).map_err(Error::cannot("read the FlatZinc"))?;
    let has_failed: bool = memchr::memmem::find(&bytes, FAILED.as_bytes()).is_some();
    if !has_failed {
        identify(&bytes, file, sink).map_err(Error::cannot("write the FlatZinc"))?;
    }
    Ok(Seen { has_failed, is_optimisation: !bytes.trim_ascii_end().ends_with(b"satisfy;") })
}

/// FlatZinc that the pass cannot read stays, with a warning.
fn identify(bytes: &[u8], file: &Path, sink: &mut dyn Sink) -> io::Result<()> {
    let text = std::str::from_utf8(bytes).map_err(|error| error.to_string());
    match text.and_then(|text| flatzinc::identify(text).map_err(|error| error.to_string())) {
        Ok(identified) => {
            let mut writer = BufWriter::with_capacity(1 << 16, File::create(file)?);
            identified.write_to(&mut writer)?;
            writer.flush()
        }
        Err(reason) => {
            let help: &str = "the solutions are the same; `--no-identify` skips this step";
            sink.warn(Diagnostic::warning(format!("the FlatZinc is used as MiniZinc wrote it: {reason}")).help(help));
            Ok(())
        }
    }
}
