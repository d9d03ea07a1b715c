//! The files that MiniZinc gets in place of the user's: copies that it can read, and blanks for copied includes.

use std::borrow::Cow;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use regex::{Captures, Regex};

use crate::language::source::{self, Decoded, Encoding};
use crate::minizinc::system;
use crate::minizinc::{Arguments, Error, Result, Role};
use crate::rewrite::Rewrite;
use crate::rewrite::load;

/// The endings by which MiniZinc knows a file. It takes none in capitals.
const ENDINGS: [&str; 4] = [".dzn", ".json", ".mzc", ".mzc.mzn"];

/// A JSON string, which is to be skipped, or a number with an exponent.
static STRING_OR_EXPONENT: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r#""(?:[^"\\]|\\.)*"|[0-9.]+[eE][+-]?[0-9]+"#).expect("a sound pattern"));

/// MiniZinc 2.6 reads no exponent in JSON, and 2.9 none with a plus sign. `1e+05` becomes an integer, which also
/// serves for a float.
fn without_exponents(json: &str) -> Cow<'_, str> {
    STRING_OR_EXPONENT.replace_all(json, |found: &Captures<'_>| match found[0].parse::<f64>() {
        Ok(number) if number < 1e15 => number.to_string(),
        Ok(number) if number.is_finite() => format!("{number:.3}"),
        _ => found[0].to_owned(),
    })
}

/// Mends the JSON data on the command line as that in a file.
pub fn mend_typed_data(arguments: &mut Arguments) {
    for flag in arguments.0.iter_mut().filter(|flag| flag.name == "--cmdline-json-data") {
        flag.set(without_exponents(flag.value.as_deref().unwrap_or_default()).into_owned());
    }
}

/// Replaces each data file and checker that MiniZinc would refuse by a copy in `folder`.
/// Gives each copy with the name of its original.
pub fn copy_unreadable(arguments: &mut Arguments, folder: &Path) -> Result<Vec<(String, String)>> {
    let mut copies = Vec::new();
    for file in arguments.0.iter_mut().filter(|file| matches!(file.role, Role::Data | Role::Checker)) {
        let original = file.value.clone().unwrap_or_default();
        let lower = original.to_ascii_lowercase();
        let Some(ending) = ENDINGS.into_iter().find(|ending| lower.ends_with(ending)) else { continue };
        let content = readable(Path::new(&original), original.ends_with(ending), ending == ".json");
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

/// The content for a copy, as UTF-8 with line ends and numbers that MiniZinc reads. `None` if the file will do as it is.
fn readable(path: &Path, has_good_name: bool, is_json: bool) -> io::Result<Option<Vec<u8>>> {
    // A pipe can be read only once.
    if has_good_name && !fs::metadata(path)?.is_file() {
        return Ok(None);
    }
    let bytes = fs::read(path)?;
    let mended = source::decode(&bytes).map_or(bytes.clone(), |Decoded { text, encoding }| {
        let text = if is_json { without_exponents(&text) } else { Cow::from(&text) };
        Encoding::for_minizinc([encoding].into_iter()).encode(&text)
    });
    Ok((!has_good_name || mended != bytes).then_some(mended))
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
