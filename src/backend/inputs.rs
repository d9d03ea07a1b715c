//! The files that MiniZinc gets in place of the user's: copies that it can read, and blanks for copied includes.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::api::Rewrite;
use crate::load;
use crate::minizinc::{Arguments, Error, Result, Role};
use crate::system;

/// The endings by which MiniZinc knows a file. It takes none in capitals.
const ENDINGS: [&str; 4] = [".dzn", ".json", ".mzc", ".mzc.mzn"];

/// Replaces each data file and checker that MiniZinc would refuse by a copy in `folder`.
/// Gives each copy with the name of its original.
pub fn copy_unreadable(arguments: &mut Arguments, folder: &Path) -> Result<Vec<(String, String)>> {
    let mut copies = Vec::new();
    for file in arguments.0.iter_mut().filter(|file| matches!(file.role, Role::Data | Role::Checker)) {
        let original = file.value.clone().unwrap_or_default();
        let lower = original.to_ascii_lowercase();
        let Some(ending) = ENDINGS.into_iter().find(|ending| lower.ends_with(ending)) else { continue };
        let content = readable(Path::new(&original), original.ends_with(ending));
        if let Some(content) = content.map_err(Error::cannot(format!("read {original}")))? {
            let copy = folder.join(format!("input-{}{ending}", copies.len())).display().to_string();
            fs::write(&copy, content).map_err(Error::cannot("write a temporary file"))?;
            // MiniZinc 2.6 has no flag for a checker.
            file.typed = vec![copy.clone()];
            copies.push((copy, original));
        }
    }
    Ok(copies)
}

/// The content for a copy, without a byte-order mark, which MiniZinc rejects. `None` if the file will do as it is.
fn readable(path: &Path, has_good_name: bool) -> io::Result<Option<Vec<u8>>> {
    if has_good_name {
        let mut start = Vec::new();
        // A pipe can be read only once.
        if fs::metadata(path)?.is_file() {
            fs::File::open(path)?.take(3).read_to_end(&mut start)?;
        }
        if encoding_rs::Encoding::for_bom(&start).is_none() {
            return Ok(None);
        }
    }
    let bytes = fs::read(path)?;
    Ok(Some(match encoding_rs::Encoding::for_bom(&bytes) {
        Some((encoding, _)) => encoding.decode_with_bom_removal(&bytes).0.into_owned().into_bytes(),
        None => bytes,
    }))
}

/// A file in a `-I` folder may replace one of the library's. If the model includes it, the rewritten model holds its
/// text, and the library must not read it again. Writes an empty file in `folder` for each; says if there was one.
pub fn blank_out_copied(rewrite: &Rewrite, arguments: &Arguments, folder: &Path) -> io::Result<bool> {
    let searched = arguments.0.iter().filter(|argument| argument.name == "--search-dir");
    let searched: Vec<PathBuf> = searched.filter_map(|argument| system::real_path(argument.path()?).ok()).collect();
    for file in rewrite.files().filter(|_| !searched.is_empty()).filter_map(|file| system::real_path(file).ok()) {
        let names = searched.iter().filter_map(|searched| file.strip_prefix(searched).ok());
        for name in names.filter(|name| load::is_library_file(&system::with_slashes(name))) {
            let blank = folder.join(name);
            fs::create_dir_all(blank.parent().unwrap_or(folder))?;
            fs::write(blank, "")?;
        }
    }
    Ok(folder.exists())
}
