//! The one way in which a user's file is written: whole, in one step, or not at all.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::minizinc::{self, system};

/// Content that lies beside a file, ready to take its place. Dropping it changes nothing.
struct Staged {
    path: PathBuf,
    content: NamedTempFile,
}

impl Staged {
    /// The file will keep its permissions, and any link that leads to it.
    fn new(path: &Path, mut content: impl Read) -> io::Result<Self> {
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let mut file =
            tempfile::Builder::new().prefix(".mzn-semtype-").make_in(folder, |name| File::create_new(name))?;
        if let Ok(old) = fs::metadata(&path) {
            file.as_file().set_permissions(old.permissions())?;
        }
        io::copy(&mut content, file.as_file_mut())?;
        file.as_file().sync_all()?;
        Ok(Self { path, content: file })
    }

    fn commit(self) -> io::Result<()> {
        self.content.persist(self.path)?;
        Ok(())
    }
}

/// Creates or replaces a file.
pub fn one(path: &Path, mut content: impl Read) -> io::Result<()> {
    if system::is_stream(path) {
        return io::copy(&mut content, &mut File::options().append(true).open(path)?).map(drop);
    }
    let _no_signals = minizinc::postpone_signals();
    Staged::new(path, content)?.commit()
}

/// Replaces several files, all of them or none. The error says what became of them.
pub fn all(files: &[(&Path, Vec<u8>)]) -> Result<(), String> {
    let fault = |path: &Path, error: io::Error| format!("cannot write {}: {error}; no file is changed", path.display());
    let _no_signals = minizinc::postpone_signals();
    let mut staged = Vec::new();
    for (path, content) in files {
        let stage = || Ok((Staged::new(path, &content[..])?, Staged::new(path, File::open(path)?)?));
        staged.push((path, stage().map_err(|error| fault(path, error))?));
    }
    let mut done: Vec<(&Path, Staged)> = Vec::new();
    for (path, (new, old)) in staged {
        if let Err(error) = new.commit() {
            for (path, old) in done {
                old.commit().map_err(|error| format!("cannot restore {}: {error}", path.display()))?;
            }
            return Err(fault(path, error));
        }
        done.push((path, old));
    }
    Ok(())
}
