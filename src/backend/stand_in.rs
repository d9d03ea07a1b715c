//! A run in stages in which one MiniZinc both flattens and prints. It calls a stand-in for the solver, which hands
//! the FlatZinc over and repeats the real solver's answers. An output model (.ozn) would not do: it loses the enums.

use std::ffi::CString;
use std::fs::{self, File};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::{Value, json};

use super::flatten::{self, Seen};
use super::printing::Feed;
use super::process::{Ending, Running, Sink};
use super::stages::{Clock, is_for_flattening};
use super::{Argument, Arguments, Error, Job, Result, Role, Solver};

/// Its arguments are the pipe of answers, the place for the FlatZinc, and last MiniZinc's own FlatZinc file.
const SCRIPT: &str = r#"for last; do :; done; exec <"$1" && mv "$last" "$2" && exec cat"#;

impl Job<'_> {
    pub(super) fn solve_through_stand_in(&self, clock: Clock, sink: &mut dyn Sink) -> Result<Ending> {
        let [answers, fzn, configuration]: [PathBuf; 3] =
            ["answers", "flat.fzn", "stand-in.msc"].map(|name| self.file(name));
        let stand_in: Value = json!({
            "id": "org.mzn-semtype.stand-in", "name": "stand-in", "version": env!("CARGO_PKG_VERSION"),
            "mznlib": self.solver.as_ref().map_or("", Solver::library),
            "executable": ["/bin/sh", "-c", SCRIPT, "stand-in", answers.to_string_lossy(), fzn.to_string_lossy()],
        });
        let pipe: File = fs::write(&configuration, stand_in.to_string())
            .and_then(|()| named_pipe(&answers))
            .map_err(Error::cannot("write a temporary file"))?;

        let mut command: Command = self.command();
        let defaults: Arguments = self.solver.as_ref().map(Solver::default_flags).unwrap_or_default();
        command.arg("--solver").arg(&configuration).args(defaults.words(is_for_outer_run));
        command.arg(self.model()).args(self.arguments.words(is_for_outer_run));
        let mut running = Running::start(&mut command, false)?;
        if let Some(ending) = running.wait_until(|| fzn.exists(), clock.flattening_deadline, sink)? {
            drop(running);
            return self.end_early(ending, clock, sink);
        }
        let seen: Seen = flatten::apply_pass(&fzn, sink)?;
        let mut feed = Feed::for_stand_in();
        running.feed(&mut self.flatzinc_solver(&fzn, seen, clock)?, move |line| feed.convert(line), pipe)?;
        running.finish(self.deadline, sink)
    }
}

/// Only the real solver knows the flags that load it.
fn is_for_outer_run(argument: &Argument) -> bool {
    let loads_solver: bool = argument.name.ends_with("-dll") || argument.name.ends_with("-password");
    is_for_flattening(argument) && !loads_solver
        || argument.role == Role::Print
        || argument.name == "--solver-statistics"
}

/// It is opened for reading too, so that neither end waits for the other to open it.
fn named_pipe(path: &Path) -> io::Result<File> {
    let name = CString::new(path.as_os_str().as_bytes())?;
    // SAFETY: the pointer is to a string that ends in a zero and outlives the call.
    if unsafe { libc::mkfifo(name.as_ptr(), 0o600) } != 0 {
        return Err(io::Error::last_os_error());
    }
    File::options().read(true).write(true).open(path)
}
