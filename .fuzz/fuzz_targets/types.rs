//! Any text as type strings: each line types the next of a fixed list of variables, and an empty line none.
#![no_main]

const DATA: &str = "int: n = 3; enum E = {A, B, C}; array[1..n] of int: d = [1, 2, 3];\n";
const VARIABLES: [&str; 10] = [
    "array[1..n] of var E: a",
    "array[E] of var 0..n: b",
    "array[1..n, E] of var bool: c",
    "array[E] of var set of 1..n: s",
    "array[E] of var opt 1..n: o",
    "array[E, E] of var 0..1: m",
    "array[1..n] of var 0..9: t",
    "var 0..9: k",
    "var bool: y",
    "var 0.0..9.0: f",
];

libfuzzer_sys::fuzz_target!(|types: &str| {
    let mut model: String = DATA.to_owned();
    for (variable, line) in VARIABLES.iter().zip(types.split('\n').chain(std::iter::repeat(""))) {
        let annotation: String = if line.is_empty() { String::new() } else { format!(" :: semtype(\"{line}\")") };
        model.push_str(&format!("{variable}{annotation};\n"));
    }
    mzn_semtype_fuzz::check(model.as_bytes());
});
