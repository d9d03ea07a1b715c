//! Turns places in temporary files, in MiniZinc's text and JSON messages, into places in the user's files.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use memchr::memmem;

use crate::api::{Origin, Rewrite};

#[derive(Debug)]
pub struct Places<'a> {
    pub rewrite: &'a Rewrite,
    /// The folder that holds every temporary file.
    pub folder: String,
    pub model: String,
    /// Each temporary copy of a data file, with the name of the original.
    pub copies: Vec<(String, String)>,
}

/// The name by which MiniZinc's JSON messages would know a file.
pub fn absolute_name(name: &str) -> String {
    Path::new(name).canonicalize().map_or_else(|_| name.to_owned(), |path: PathBuf| path.display().to_string())
}

fn json(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

/// The number after `prefix` at the start of `text`, and what follows it.
pub fn number_after<'t>(prefix: &str, text: &'t str) -> Option<(usize, &'t str)> {
    let text: &str = text.strip_prefix(prefix)?;
    let (digits, rest) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    Some((digits.parse().ok()?, rest))
}

/// Replaces each `needle`, with as much of the text after it as `replace` uses up.
fn replace_each<'t>(mut text: &'t str, needle: &str, replace: impl Fn(&'t str) -> (String, &'t str)) -> String {
    let mut result = String::new();
    while let Some((before, after)) = text.split_once(needle) {
        let (replacement, rest) = replace(after);
        result.extend([before, &replacement]);
        text = rest;
    }
    result + text
}

impl Places<'_> {
    pub fn translate<'t>(&self, lines: &'t [u8]) -> Cow<'t, [u8]> {
        let name: &str = self.folder.rsplit('/').next().unwrap_or(&self.folder);
        if memmem::find(lines, name.as_bytes()).is_none() {
            return Cow::Borrowed(lines);
        }
        let text = String::from_utf8_lossy(lines);
        let translated = text.split_inclusive('\n').map(|line| self.translate_line(line));
        Cow::Owned(translated.collect::<String>().into_bytes())
    }

    fn translate_line(&self, line: &str) -> String {
        let is_json: bool = line.starts_with("{\"type\"");
        let spell = |name: &str| -> String {
            let quoted: String = json(name);
            if is_json { quoted[1..quoted.len() - 1].to_owned() } else { name.to_owned() }
        };
        let model: String = json(&self.model);
        let line: String = replace_each(line, &format!("\"filename\": {model}"), |rest| {
            self.json_place(rest).unwrap_or_else(|| (format!("\"filename\": {model}"), rest))
        });
        let line: String = replace_each(&line, &spell(&self.model), |rest| {
            let (place, rest) = self.text_place(rest).unwrap_or_else(|| (self.main_file().to_owned(), rest));
            (spell(&place), rest)
        });
        self.copies.iter().fold(line, |line, (copy, original)| line.replace(&spell(copy), &spell(original)))
    }

    fn main_file(&self) -> &str {
        self.rewrite.origin(1).map_or("the model", |origin| origin.file)
    }

    /// The file and the lines behind a range of rewritten lines. Lines with no origin keep their numbers.
    fn range(&self, first: usize, last: usize) -> (String, usize, usize) {
        let Some(start) = self.rewrite.origin(first) else {
            return (format!("{} (rewritten)", self.main_file()), first, last);
        };
        let end: Option<Origin<'_>> = self.rewrite.origin(last).filter(|end| end.file == start.file);
        (start.file.to_owned(), start.line, end.map_or(start.line, |end| end.line.max(start.line)))
    }

    /// Reads `:LINE`, `:LINE.COLUMN-COLUMN` or `:LINE.COLUMN-LINE.COLUMN`.
    fn text_place<'t>(&self, text: &'t str) -> Option<(String, &'t str)> {
        let (first, rest) = number_after(":", text)?;
        let several_lines = || {
            let (column, rest) = number_after(".", rest)?;
            let (last, rest) = number_after("-", rest)?;
            number_after(".", rest)?;
            let (file, first, last) = self.range(first, last);
            Some((format!("{file}:{first}.{column}-{last}"), rest))
        };
        several_lines().or_else(|| {
            let (file, first, _) = self.range(first, first);
            Some((format!("{file}:{first}"), rest))
        })
    }

    fn json_place<'t>(&self, text: &'t str) -> Option<(String, &'t str)> {
        let (first, rest) = number_after(", \"firstLine\": ", text)?;
        let (column, rest) = number_after(", \"firstColumn\": ", rest)?;
        let (last, rest) = number_after(", \"lastLine\": ", rest)?;
        let (file, first, last) = self.range(first, last);
        let file: String = json(&absolute_name(&file));
        Some((
            format!("\"filename\": {file}, \"firstLine\": {first}, \"firstColumn\": {column}, \"lastLine\": {last}"),
            rest,
        ))
    }
}
