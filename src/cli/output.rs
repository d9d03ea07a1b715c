//! Standard output, messages on standard error, and files that are written whole or not at all.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::diagnostic::Diagnostic;
use crate::source::Sources;

use super::failure::{Failure, Outcome};

/// Whether messages are coloured: on a terminal, unless `NO_COLOR` is set.
pub fn colour() -> bool {
    anstream::AutoStream::choice(&io::stderr()) != anstream::ColorChoice::Never
}

/// Prints a line on standard error. If that is closed, there is nowhere to say so.
pub fn note(text: &str) {
    let _ = writeln!(io::stderr(), "{}", text.trim_end());
}

/// Prints a message that has no place in a model.
pub fn report(diagnostic: &Diagnostic) {
    note(&diagnostic.render(&Sources::default(), colour()));
}

/// Writes to standard output and flushes it.
pub fn print(text: impl AsRef<[u8]>) -> Outcome {
    let mut stdout = io::stdout().lock();
    stdout.write_all(text.as_ref()).and_then(|()| stdout.flush()).map_err(|error| match error.kind() {
        io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
        _ => Failure::fault(format!("cannot write to standard output: {error}")),
    })
}

/// Replaces the file at `path` in one step, keeping its permissions and any link that leads to it.
pub fn write_file(path: &Path, bytes: &[u8]) -> Outcome {
    replace(path, bytes).map_err(|error| Failure::fault(format!("cannot write {}: {error}", path.display())))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let old: Option<fs::Metadata> = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return fs::write(path, bytes);
    }
    let path: PathBuf = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder: &Path = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut file =
        tempfile::Builder::new().prefix(".mzn-semtype-").make_in(folder, |name| fs::File::create_new(name))?;
    if let Some(old) = old {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.write_all(bytes)?;
    file.persist(path)?;
    Ok(())
}

/// Refuses to write over a file that the command reads.
pub fn refuse_to_overwrite(output: &Path, input: &Path) -> Outcome {
    match (fs::canonicalize(output), fs::canonicalize(input)) {
        (Ok(written), Ok(read)) if written == read => Err(Failure::usage(
            format!("the output would overwrite {}", input.display()),
            "give `-o` another file name",
        )),
        _ => Ok(()),
    }
}
