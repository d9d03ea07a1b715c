//! Reads MiniZinc's paths file, which says where each variable of the FlatZinc comes from. The FlatZinc itself has
//! lost the names of arrays that are not printed, and in MiniZinc 2.9 of all with several dimensions.
//!
//! A line is `NAME \t ANOTHER NAME \t STEP;STEP;…`, and a step is `FILE|LINE|COLUMN|LINE|COLUMN|KIND|DETAIL`.

use std::io::{self, BufRead};

use rustc_hash::FxHashMap;

use super::Explanation;
use crate::instance::Provenance;
use crate::rewrite::code::PREFIX;

/// The array, if the path is that of an element of an array declared without a right-hand side.
fn array_of(path: &str) -> Option<&str> {
    let (declaration, position) = path.rsplit_once(";|0|0|0|0|il|")?;
    let (place, name) = declaration.split_once("|id|")?;
    let quoted = name.strip_prefix('\'').and_then(|name| name.strip_suffix('\''));
    let is_alone: bool = position.strip_suffix(';')?.parse::<usize>().is_ok()
        && place.matches('|').count() == 4
        && (quoted.is_some() || !name.contains(';'));
    (is_alone && !name.starts_with(PREFIX)).then(|| quoted.unwrap_or(name))
}

/// The lines of the rewritten model on a path, from the outside in.
fn lines(path: &str) -> Vec<usize> {
    let model: &str = path.split('|').next().unwrap_or_default();
    let steps = path.split(';').filter_map(|step| step.strip_prefix(model)?.strip_prefix('|')?.split('|').next());
    let mut lines: Vec<usize> = steps.filter_map(|line| line.parse().ok()).filter(|&line| line > 0).collect();
    lines.dedup();
    lines
}

/// A path's lines, and whether it passes through generated code.
type Route = (Vec<usize>, bool);

/// For generated code, the innermost constraint on the lines that asked for auxiliaries; or else the outermost line.
fn source<'a>(
    (lines, is_generated): &Route,
    origin: impl Fn(usize) -> Option<(&'a str, usize)>,
    explanation: &Explanation<'_>,
) -> Option<Provenance> {
    let origins: Vec<_> = lines.iter().filter_map(|&line| origin(line)).collect();
    let askers = || explanation.auxiliaries.iter().flat_map(|auxiliary| &auxiliary.askers);
    let asker = origins.iter().rev().filter(|_| *is_generated).find_map(|(file, line)| {
        askers().find(|it| it.place.file == *file && (it.place.line..=it.place.last_line).contains(line))
    });
    Some(match asker {
        Some(asker) => Provenance::Formulation(format!("{} ({})", asker.what, asker.place.name())),
        None => origins.first().map(|(file, line)| Provenance::Line(format!("{file}:{line}")))?,
    })
}

/// `origin` gives the user's file and line behind a line of the model that was flattened.
pub fn read<'a>(
    file: impl BufRead,
    origin: impl Fn(usize) -> Option<(&'a str, usize)>,
    explanation: &Explanation<'_>,
) -> io::Result<FxHashMap<String, Provenance>> {
    let mut found: FxHashMap<String, Provenance> = FxHashMap::default();
    let mut sources: FxHashMap<Route, Option<Provenance>> = FxHashMap::default();
    for line in file.split(b'\n') {
        let line = line?;
        let line = String::from_utf8_lossy(line.trim_ascii_end());
        let [name, _, path] = line.splitn(3, '\t').collect::<Vec<&str>>()[..] else { continue };
        // Constraints have numbers for names.
        if name.starts_with(|first: char| first.is_ascii_digit()) {
            continue;
        }
        let provenance: Option<Provenance> = match array_of(path) {
            Some(array) => Some(Provenance::Element(array.to_owned())),
            None => sources
                .entry((lines(path), path.contains(PREFIX)))
                .or_insert_with_key(|route| source(route, &origin, explanation))
                .clone(),
        };
        found.extend(provenance.map(|provenance| (name.to_owned(), provenance)));
    }
    Ok(found)
}
