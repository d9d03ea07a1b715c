//! Measures linear FlatZinc as MiniZinc writes it, one item on each line. It shares no code with the product, so it
//! can judge it. Use it beside `mod common;` as `#[path = "common/mip.rs"] mod mip;`.
#![allow(dead_code, reason = "each test binary uses its own part of this module")]

use crate::common::{minizinc, run};

/// The type and the name in `TYPE: NAME :: annotations = value;`, and the value if there is one.
fn declaration(line: &str) -> (&str, &str, Option<&str>) {
    let (kind, rest) = line.split_once(':').expect("a declaration");
    let name = rest.split([':', '=', ';']).next().expect("a name");
    (kind.trim(), name.trim(), rest.split_once('=').map(|(_, value)| value.trim().trim_end_matches(';')))
}

/// The variables declared as `bool` or with the integer domain {0, 1}.
pub fn binaries(flatzinc: &str) -> usize {
    let declared = flatzinc.lines().filter(|line| line.starts_with("var ")).map(declaration);
    declared.filter(|(kind, _, value)| ["var bool", "var 0..1", "var {0,1}"].contains(kind) && value.is_none()).count()
}

pub fn rows(flatzinc: &str) -> usize {
    flatzinc.lines().filter(|line| line.starts_with("constraint ")).count()
}

/// A list of arguments or a value, with each integer and Boolean as a float.
fn floats(text: &str) -> String {
    let word = |piece: &str| match piece.split_at(piece.trim_end_matches([',', '[', ']', ')']).len()) {
        ("true", end) => format!("1.0{end}"),
        ("false", end) => format!("0.0{end}"),
        (number, end) if number.trim().parse::<i64>().is_ok() => format!("{number}.0{end}"),
        _ => piece.to_owned(),
    };
    text.split_inclusive([',', '[', ']', ')']).map(word).collect()
}

/// One item as FlatZinc over floats.
fn continuous(line: &str) -> String {
    if let Some(call) = line.strip_prefix("constraint ") {
        let call = call.split("::").next().expect("a call").trim().trim_end_matches(';');
        let (name, arguments) = call.split_once('(').expect("arguments");
        let relaxed = match name {
            "int_lin_eq" | "float_lin_eq" => "float_lin_eq",
            "int_lin_le" | "float_lin_le" => "float_lin_le",
            "int2float" | "bool2int" | "int_eq" | "bool_eq" | "float_eq" => "float_eq",
            "int_le" | "float_le" => "float_le",
            _ => panic!("not a linear constraint: {line}"),
        };
        return format!("constraint {relaxed}({};", floats(arguments));
    }
    if line.starts_with("solve") {
        let words: Vec<&str> = line.trim_end_matches(';').split_whitespace().collect();
        let [.., sense @ ("minimize" | "maximize"), objective] = words[..] else { panic!("no objective: {line}") };
        return format!("solve {sense} {objective};");
    }
    let (kind, name, value) = declaration(line);
    let value = value.map(|value| format!(" = {}", floats(value))).unwrap_or_default();
    let kind = match (kind.strip_prefix("var "), kind.rsplit_once(' ')) {
        (Some("bool"), _) => "var 0.0..1.0".to_owned(),
        (Some("int" | "float"), _) => "var float".to_owned(),
        (Some(domain), _) => {
            let ends: Vec<&str> = domain.trim_matches(['{', '}']).split(',').flat_map(|d| d.split("..")).collect();
            format!("var {}..{}", floats(ends[0]), floats(ends[ends.len() - 1]))
        }
        (None, Some((array, _))) => format!("{array} float"),
        (None, None) => "float".to_owned(),
    };
    format!("{kind}: {name}{value};")
}

/// The optimum with integrality dropped, from CBC, or `None` if even that is infeasible.
/// The LP goes as FlatZinc: on a model of this size, MiniZinc 2.9.2 aborts for some layouts of its heap.
#[track_caller]
pub fn lp_bound(flatzinc: &str) -> Option<f64> {
    let is_item = |line: &&str| !(line.is_empty() || line.starts_with('%') || line.starts_with("predicate "));
    let relaxed: String = flatzinc.lines().map(str::trim).filter(is_item).map(|line| continuous(line) + "\n").collect();
    let folder = tempfile::tempdir().expect("a folder");
    let file = folder.path().join("relaxed.fzn");
    std::fs::write(&file, relaxed).expect("a file");
    let output = run(minizinc().args(["--solver", "cbc", "--statistics"]).arg(file), "").ok();
    if output.contains("=====UNSATISFIABLE=====") {
        return None;
    }
    assert!(output.contains("=========="), "the LP was not solved:\n{output}");
    let value = output.lines().rev().find_map(|line| line.strip_prefix("%%%mzn-stat: objective=")?.parse().ok());
    Some(value.expect("the objective's value"))
}
