//! Replaces several files, all of them or none.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::cli::failure::{Failure, Outcome};
use crate::minizinc;
use crate::source::SourceFile;

/// A file's new and old content, each ready to take its place.
struct Staged {
    path: PathBuf,
    new: NamedTempFile,
    old: NamedTempFile,
}

pub fn save(changes: &[(&SourceFile, String)]) -> Outcome {
    let fault =
        |name: &str, error: io::Error| Failure::fault(format!("cannot write {name}: {error}; no file is changed"));
    let _no_signals = minizinc::postpone_signals();
    let staged = changes.iter().map(|(file, text)| stage(file, text).map_err(|error| fault(&file.name, error)));
    let mut done: Vec<(PathBuf, NamedTempFile)> = Vec::new();
    for Staged { path, new, old } in staged.collect::<Outcome<Vec<Staged>>>()? {
        if let Err(failed) = new.persist(&path) {
            for (path, old) in done {
                old.persist(&path)
                    .map_err(|failed| Failure::fault(format!("cannot restore {}: {failed}", path.display())))?;
            }
            return Err(fault(&path.display().to_string(), failed.error));
        }
        done.push((path, old));
    }
    Ok(())
}

fn stage(file: &SourceFile, text: &str) -> io::Result<Staged> {
    let path: PathBuf = fs::canonicalize(file.path.as_deref().ok_or(io::ErrorKind::NotFound)?)?;
    let metadata: fs::Metadata = fs::metadata(&path)?;
    if !metadata.is_file() || metadata.permissions().readonly() {
        return Err(io::Error::other("it is read-only, or no ordinary file"));
    }
    let old: Vec<u8> = fs::read(&path)?;
    // Loading may have closed a comment that the file leaves open at its end.
    let same = |added: &str| {
        let (before, after): (&str, &str) = (file.text.strip_suffix(added)?, text.strip_suffix(added)?);
        (file.encode(before) == old).then(|| file.encode(after))
    };
    let new: Vec<u8> = same("").or_else(|| same(" */")).ok_or(io::Error::other("it has changed since it was read"))?;
    let beside = |bytes: &[u8]| -> io::Result<NamedTempFile> {
        let folder: &Path = path.parent().unwrap_or(Path::new("."));
        let mut copy =
            tempfile::Builder::new().prefix(".mzn-semtype-").make_in(folder, |name| File::create_new(name))?;
        copy.as_file().set_permissions(metadata.permissions())?;
        copy.write_all(bytes)?;
        copy.as_file().sync_all()?;
        Ok(copy)
    };
    Ok(Staged { new: beside(&new)?, old: beside(&old)?, path })
}
