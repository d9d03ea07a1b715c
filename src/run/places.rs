//! Turns places in temporary files, in MiniZinc's text and JSON messages, into places in the user's files.

use std::borrow::Cow;

use memchr::memmem;
use serde_json::Value;

use crate::minizinc::system;
use crate::rewrite::{Origin, Rewrite};

/// The line and the column of its first and its last character.
type Range = [(usize, usize); 2];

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
    system::real_path(name).map_or_else(|_| name.to_owned(), |path| path.display().to_string())
}

/// The place at the start of `FILE:LINE: TEXT`, which is how a rewritten model words its errors and warnings.
pub fn leading_place(text: &str) -> Option<Origin<'_>> {
    text.match_indices(": ").find_map(|(end, _)| {
        let (file, line) = text[..end].rsplit_once(':')?;
        Some(Origin { file, line: line.parse().ok()?, column: 1 })
    })
}

fn json(text: &str) -> String {
    Value::from(text).to_string()
}

/// The number after `prefix` at the start of `text`, and what follows it.
pub fn number_after<'t>(prefix: &str, text: &'t str) -> Option<(usize, &'t str)> {
    let text = text.strip_prefix(prefix)?;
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
        let name = self.folder.rsplit(std::path::is_separator).next().unwrap_or(&self.folder);
        // The trace of a stack overflow names a file without its folder.
        let frame = format!(" at {}:", self.model.rsplit(std::path::is_separator).next().unwrap_or_default());
        if [name, &frame].iter().all(|word| memmem::find(lines, word.as_bytes()).is_none()) {
            return Cow::Borrowed(lines);
        }
        let text = String::from_utf8_lossy(lines).replace(&frame, &format!(" at {}:", self.model));
        let translated = text.split_inclusive('\n').map(|line| self.translate_line(line));
        Cow::Owned(translated.collect::<String>().into_bytes())
    }

    /// Adds the files that the rewrite has copied to the list in a model's interface.
    pub fn with_included<'t>(&self, lines: Cow<'t, [u8]>) -> Cow<'t, [u8]> {
        const KEY: &str = "\"included_files\": [";
        let Some(at) = memmem::find(&lines, KEY.as_bytes()) else { return lines };
        let (before, after) = lines.split_at(at + KEY.len());
        let mut names: Vec<String> =
            self.rewrite.files().map(|it| json(&absolute_name(&it.to_string_lossy()))).collect();
        names.retain(|name| *name != json(&absolute_name(self.main_file())));
        let comma = if names.is_empty() || after.trim_ascii_start().starts_with(b"]") { "" } else { ", " };
        Cow::Owned([before, names.join(", ").as_bytes(), comma.as_bytes(), after].concat())
    }

    fn translate_line(&self, line: &str) -> String {
        let is_json: bool = line.starts_with("{\"type\"");
        let spell = |name: &str| -> String {
            let quoted = json(name);
            if is_json { quoted[1..quoted.len() - 1].to_owned() } else { name.to_owned() }
        };
        let model = json(&self.model);
        let message: Value = serde_json::from_str(line).unwrap_or_default();
        let said = message["message"].as_str().and_then(leading_place);
        let line = replace_each(line, &format!("\"filename\": {model}"), |rest| {
            self.json_place(rest, said).unwrap_or_else(|| (format!("\"filename\": {model}"), rest))
        });
        let line = replace_each(&line, &spell(&self.model), |rest| {
            let (place, rest) = self.text_place(rest).unwrap_or_else(|| (self.main_file().to_owned(), rest));
            (spell(&place), rest)
        });
        self.copies.iter().fold(line, |line, (copy, original)| line.replace(&spell(copy), &spell(original)))
    }

    fn main_file(&self) -> &str {
        self.rewrite.origin(1).map_or("the model", |origin| origin.file)
    }

    /// The user's file and range behind a range of the rewritten model. Generated code leads to the point that it was
    /// written for. Library code leads to the place that its message has `said`, or else keeps its numbers.
    fn locate(&self, [first, last]: Range, said: Option<Origin<'_>>) -> (String, Range) {
        let point = |origin: Origin<'_>| (origin.file.to_owned(), [(origin.line, origin.column); 2]);
        let Some(start) = self.rewrite.character(first, false) else {
            let origin = self.rewrite.origin(first.0).or(said);
            return origin.map_or_else(|| (format!("{} (rewritten)", self.main_file()), [first, last]), point);
        };
        let end = self.rewrite.character(last, true).filter(|end| end.file == start.file);
        let first = (start.line, start.column);
        (start.file.to_owned(), [first, end.map_or(first, |end| (end.line, end.column).max(first))])
    }

    /// Reads `:LINE`, `:LINE.COLUMN`, `:LINE.COLUMN-COLUMN` or `:LINE.COLUMN-LINE.COLUMN`.
    fn text_place<'t>(&self, text: &'t str) -> Option<(String, &'t str)> {
        let (line, rest) = number_after(":", text)?;
        let Some((column, rest)) = number_after(".", rest) else {
            let origin = self.rewrite.origin(line).map(|it| (it.file.to_owned(), it.line));
            let (file, line) = origin.unwrap_or_else(|| (format!("{} (rewritten)", self.main_file()), line));
            return Some((format!("{file}:{line}"), rest));
        };
        let (last, rest): ((usize, usize), &str) = match number_after("-", rest) {
            None => ((line, column), rest),
            Some((end, rest)) => {
                number_after(".", rest).map_or(((line, end), rest), |(column, rest)| ((end, column), rest))
            }
        };
        let (file, [first, last]) = self.locate([(line, column), last], None);
        let end: String = match last {
            _ if last == first => String::new(),
            (line, column) if line == first.0 => format!("-{column}"),
            (line, column) => format!("-{line}.{column}"),
        };
        Some((format!("{file}:{}.{}{end}", first.0, first.1), rest))
    }

    fn json_place<'t>(&self, mut text: &'t str, said: Option<Origin<'_>>) -> Option<(String, &'t str)> {
        let keys = ["firstLine", "firstColumn", "lastLine", "lastColumn"].map(|key| format!(", \"{key}\": "));
        let mut numbers: [usize; 4] = [0; 4];
        for (number, key) in numbers.iter_mut().zip(&keys) {
            (*number, text) = number_after(key, text)?;
        }
        let (file, [first, last]) = self.locate([(numbers[0], numbers[1]), (numbers[2], numbers[3])], said);
        let fields = keys.iter().zip([first.0, first.1, last.0, last.1]).map(|(key, number)| format!("{key}{number}"));
        Some((format!("\"filename\": {}{}", json(&absolute_name(&file)), fields.collect::<String>()), text))
    }
}
