//! The parts of `mzn-lib/` that a rewritten model uses.
//!
//! A part is a paragraph: definitions with no blank line among them, and the includes that they need.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::Globals;
use crate::options::Target;
use crate::plan::{PREFIX, select};

const FILES: [&str; 13] = [
    include_str!("../../mzn-lib/backend.mzn"),
    include_str!("../../mzn-lib/checks.mzn"),
    include_str!("../../mzn-lib/encoding.mzn"),
    include_str!("../../mzn-lib/values.mzn"),
    include_str!("../../mzn-lib/channels.mzn"),
    include_str!("../../mzn-lib/counts.mzn"),
    include_str!("../../mzn-lib/ordering.mzn"),
    include_str!("../../mzn-lib/interval.mzn"),
    include_str!("../../mzn-lib/time_indexed.mzn"),
    include_str!("../../mzn-lib/disjunction.mzn"),
    include_str!("../../mzn-lib/piecewise.mzn"),
    include_str!("../../mzn-lib/segments.mzn"),
    include_str!("../../mzn-lib/product.mzn"),
];

/// The names in `text` that start with the tool's prefix.
fn mentions(text: &str) -> impl Iterator<Item = &str> {
    text.match_indices(PREFIX).map(|(at, _)| {
        let rest: &str = &text[at..];
        &rest[..rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(rest.len())]
    })
}

fn definitions(part: &str) -> impl Iterator<Item = &str> {
    let heads = part
        .lines()
        .filter(|line| ["predicate ", "function ", "test ", "bool: "].iter().any(|it| line.starts_with(it)));
    heads.filter_map(|line| mentions(line).next())
}

/// The global constraint that a line includes.
fn included(line: &str) -> Option<&str> {
    line.strip_prefix("include \"")?.strip_suffix(".mzn\";")
}

/// Where each call of `name` starts.
fn calls<'t>(text: &'t str, name: &'t str) -> impl Iterator<Item = usize> + 't {
    let is_call = move |at: &usize| {
        !text[..*at].ends_with(|c: char| c.is_alphanumeric() || c == '_') && text[at + name.len()..].starts_with('(')
    };
    text.match_indices(name).map(|(at, _)| at).filter(is_call)
}

/// The library text that `model` needs, or nothing.
pub fn needed(model: &str, target: Target, globals: &Globals<'_>) -> String {
    let parts: Vec<&str> = FILES.iter().flat_map(|file| file.split("\n\n")).map(str::trim_end).collect();
    let homes: FxHashMap<&str, usize> =
        parts.iter().enumerate().flat_map(|(at, it)| definitions(it).map(move |name| (name, at))).collect();
    let mut texts: Vec<Option<String>> = vec![None; parts.len()];
    let mut pending: Vec<usize> =
        mentions(model).collect::<FxHashSet<&str>>().iter().filter_map(|it| homes.get(it).copied()).collect();
    while let Some(at) = pending.pop() {
        if texts[at].is_none() {
            let text: String = match target {
                Target::Cp | Target::Mip if at == 0 => format!("bool: semtype_mip = {};", target == Target::Mip),
                _ => select(parts[at], target),
            };
            pending.extend(mentions(&text).filter_map(|name| homes.get(name)));
            texts[at] = Some(text);
        }
    }
    let mut includes: Vec<&str> = texts.iter().flatten().flat_map(|text| text.lines().filter_map(included)).collect();
    includes.sort_unstable();
    includes.dedup();
    let without_includes =
        |text: &String| text.lines().filter(|line| included(line).is_none()).collect::<Vec<&str>>().join("\n");
    let mut body: String = texts.iter().flatten().map(without_includes).collect::<Vec<String>>().join("\n\n");
    let mut head: String = String::new();
    for name in includes {
        // A model's own predicate of that name may mean anything, so the library's is reached under its inner name.
        let is_taken: bool = globals.functions(name).iter().any(|function| function.body.is_some());
        let inner: String = format!("fzn_{name}{}", if name == "all_different" { "_int" } else { "" });
        for at in calls(&body, name).filter(|_| is_taken).collect::<Vec<usize>>().into_iter().rev() {
            body.replace_range(at..at + name.len(), &inner);
        }
        head += &format!("include \"{}.mzn\";\n", if is_taken { &inner } else { name });
    }
    if head.is_empty() { body } else { format!("{head}\n{body}") }
}
