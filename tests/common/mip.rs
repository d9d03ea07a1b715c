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

fn numbers_for_booleans(text: &str) -> String {
    let word = |piece: &str| match piece.split_at(piece.trim_end_matches([',', '[', ']', ')']).len()) {
        ("true", end) => format!("1{end}"),
        ("false", end) => format!("0{end}"),
        _ => piece.to_owned(),
    };
    text.split_inclusive([',', '[', ']', ')']).map(word).collect()
}

/// One item as MiniZinc over floats.
fn continuous(line: &str) -> String {
    if let Some(call) = line.strip_prefix("constraint ") {
        let call = call.split("::").next().expect("a call").trim().trim_end_matches(';');
        let (name, arguments) = call.split_once('(').expect("arguments");
        let relaxed = match name {
            "int_lin_eq" | "float_lin_eq" => "lp_lin_eq",
            "int_lin_le" | "float_lin_le" => "lp_lin_le",
            "int2float" | "bool2int" | "int_eq" | "bool_eq" | "float_eq" => "lp_eq",
            "int_le" | "float_le" => "lp_le",
            _ => panic!("not a linear constraint: {line}"),
        };
        return format!("constraint {relaxed}({};", numbers_for_booleans(arguments));
    }
    if line.starts_with("solve") {
        let words: Vec<&str> = line.trim_end_matches(';').split_whitespace().collect();
        let [.., sense @ ("minimize" | "maximize"), objective] = words[..] else { panic!("no objective: {line}") };
        return format!("solve {sense} {objective};\noutput [show_float(1, 6, {objective})];");
    }
    let (kind, name, value) = declaration(line);
    let value = value.map(|value| format!(" = {}", numbers_for_booleans(value))).unwrap_or_default();
    let kind = match kind.strip_prefix("var ") {
        Some("bool") => "var 0.0..1.0".to_owned(),
        Some("int" | "float") => "var float".to_owned(),
        Some(domain) => {
            let ends: Vec<&str> = domain.trim_matches(['{', '}']).split(',').flat_map(|d| d.split("..")).collect();
            format!("var 1.0 * {}..1.0 * {}", ends[0], ends[ends.len() - 1])
        }
        None if kind.contains(" of var ") => "array [int] of var float".to_owned(),
        None if kind.ends_with(" of bool") => "array [int] of int".to_owned(),
        None => kind.to_owned(),
    };
    format!("{kind}: {name}{value};")
}

/// The optimum with integrality dropped, from CBC, or `None` if even that is infeasible.
#[track_caller]
pub fn lp_bound(flatzinc: &str) -> Option<f64> {
    let mut model = String::from(
        "function var float: lp_sum(array [int] of float: a, array [int] of var float: x) =
           sum (i in index_set(a)) (a[i] * x[i]);
         predicate lp_lin_eq(array [int] of float: a, array [int] of var float: x, float: c) = lp_sum(a, x) = c;
         predicate lp_lin_le(array [int] of float: a, array [int] of var float: x, float: c) = lp_sum(a, x) <= c;
         predicate lp_eq(var float: x, var float: y) = x = y;
         predicate lp_le(var float: x, var float: y) = x <= y;\n",
    );
    for line in flatzinc.lines().map(str::trim) {
        if !(line.is_empty() || line.starts_with('%') || line.starts_with("predicate ")) {
            model += &continuous(line);
            model.push('\n');
        }
    }
    let output = run(minizinc().args(["--solver", "cbc", "--input-from-stdin"]), &model).ok();
    if output.contains("=====UNSATISFIABLE=====") {
        return None;
    }
    assert!(output.contains("=========="), "the LP was not solved:\n{output}");
    Some(output.lines().next().and_then(|line| line.trim().parse().ok()).expect("the objective's value"))
}
