//! Small pieces of MiniZinc text, and the choice between the two formulations.

use crate::options::Target;

/// Generated code is broken into lines where it would be wider than this.
const WIDTH: usize = 96;

pub fn indent(text: &str) -> String {
    format!("  {}", text.replace('\n', "\n  "))
}

/// `open body close`, on one line if that is short.
pub fn enclose(open: &str, body: &str, close: &str) -> String {
    if body.contains('\n') || open.len() + body.len() > WIDTH {
        format!("{}\n{}\n{}", open.trim_end(), indent(body), close.trim_start())
    } else {
        format!("{open}{body}{close}")
    }
}

/// `body` for each tuple of the generators, or once if there are none.
pub fn forall(generators: &str, body: &str) -> String {
    if generators.is_empty() { body.to_owned() } else { enclose(&format!("forall({generators})("), body, ")") }
}

pub fn list(generators: &str, body: &str) -> String {
    if generators.is_empty() { format!("[{body}]") } else { format!("[{body} | {generators}]") }
}

/// Each part must bind more tightly than `/\`, or be the last.
pub fn all(parts: &[String]) -> String {
    if parts.is_empty() { "true".to_owned() } else { parts.join(" /\\\n") }
}

pub fn if_else(condition: &str, then: &str, otherwise: &str) -> String {
    enclose(&format!("if {condition} then "), then, &format!(" else {otherwise} endif"))
}

/// In parentheses, because the body of a `let` runs as far right as it can.
pub fn with(items: &[String], body: &str) -> String {
    format!("({}\n{})", enclose("let { ", &items.join(";\n"), " } in"), indent(body))
}

/// Both formulations, in the layout that [`select`] reads.
pub fn either(mip: &str, cp: &str) -> String {
    if mip == cp {
        mip.to_owned()
    } else {
        format!("if semtype_mip then\n{}\nelse\n{}\nendif", indent(mip), indent(cp))
    }
}

pub fn constraint(body: &str) -> String {
    if body.starts_with("if semtype_mip then\n") || body.contains(" /\\\n") && !body.starts_with("forall(") {
        format!("constraint\n{};", indent(body))
    } else {
        format!("constraint {body};")
    }
}

/// Constraints that take effect before the user's own, because MiniZinc flattens declarations first.
/// Encodings made later then have no variable for a value that these exclude.
pub fn early(name: &str, constraints: &[String]) -> String {
    let items: Vec<String> = constraints.iter().map(|body| constraint(body)).collect();
    format!("var int: {name} = let {{\n{}\n}} in 0;", indent(&items.join("\n")))
}

/// A value, a set or an array as plain integers.
pub fn number(text: &str, is_enum: bool) -> String {
    if is_enum { format!("semtype_int({text})") } else { text.to_owned() }
}

/// A string literal that holds exactly `text`, but for control characters.
pub fn string(text: &str) -> String {
    format!("\"{}\"", printable(text).replace('\\', "\\\\").replace('"', "\\\""))
}

/// Text that cannot end a comment's line.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, "?")
}

/// `a`, `a and b`, `a, b and c`.
pub fn and_list(words: &[impl AsRef<str>]) -> String {
    let words: Vec<&str> = words.iter().map(AsRef::as_ref).collect();
    match words.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => words.concat(),
    }
}

/// Keeps one branch of each `if semtype_mip then` that has a line to itself, as its `else` has.
/// Such an `if` must be a whole body, since what is left of it has no parentheses.
pub fn select(text: &str, target: Target) -> String {
    if target == Target::Auto {
        return text.to_owned();
    }
    let mut kept: Vec<String> = Vec::new();
    // The indentation of the `if`, and whether the present branch is the one to keep.
    let mut inside: Option<(&str, bool)> = None;
    for line in text.lines() {
        let own: Option<&str> = inside.and_then(|(margin, _)| line.strip_prefix(margin));
        match (inside, own) {
            (None, _) => match line.strip_suffix("if semtype_mip then").filter(|margin| margin.trim().is_empty()) {
                Some(margin) => inside = Some((margin, target == Target::Mip)),
                None => kept.push(line.to_owned()),
            },
            (Some((margin, keep)), Some("else")) => inside = Some((margin, !keep)),
            (_, Some(end)) if end.starts_with("endif") => {
                kept.last_mut().into_iter().for_each(|last| last.push_str(&end["endif".len()..]));
                inside = None;
            }
            (Some((_, true)), _) => kept.push(line.strip_prefix("  ").unwrap_or(line).to_owned()),
            _ => {}
        }
    }
    kept.join("\n")
}
