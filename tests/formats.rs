//! Version 1 of each stored format, against the files in `tests/released` that release 0.1.0 read and wrote.
//! They are never written again.

mod common;
#[path = "common/sandbox.rs"]
mod sandbox;

use std::collections::BTreeSet;

use common::root;
use sandbox::{Sandbox, json_lines};
use serde_json::Value;

fn released() -> Sandbox {
    let sandbox = Sandbox::new(&[]);
    for entry in root().join("tests/released").read_dir().expect("the released files").flatten() {
        sandbox.write(&entry.file_name().to_string_lossy(), std::fs::read(entry.path()).expect("a file"));
    }
    sandbox
}

/// The path and the kind of every value but null.
fn fields(path: &str, value: &Value) -> BTreeSet<String> {
    match value {
        Value::Object(object) => object.iter().flat_map(|(key, it)| fields(&format!("{path}.{key}"), it)).collect(),
        Value::Array(items) => items.iter().flat_map(|item| fields(&format!("{path}[]"), item)).collect(),
        Value::Null => BTreeSet::new(),
        Value::Bool(_) => [format!("{path}: Boolean")].into(),
        Value::Number(_) => [format!("{path}: number")].into(),
        Value::String(_) => [format!("{path}: string")].into(),
    }
}

#[track_caller]
fn assert_keeps_fields(old: &Value, new: &Value) {
    let (old, new) = (fields("", old), fields("", new));
    assert!(old.len() > 20 && old.is_subset(&new), "lost: {:?}", old.difference(&new));
}

#[test]
fn released_results_give_the_released_csv() {
    let sandbox = released();
    sandbox.semtype("bench --report results.jsonl --csv new.csv").ok();
    assert_eq!(sandbox.read("new.csv"), sandbox.read("results.csv"));
}

#[test]
fn the_released_suite_gives_results_with_the_same_fields_and_optima() {
    let sandbox = released();
    sandbox.semtype("bench --suite suite.json --solver cbc --results new.jsonl").ok();
    let [old, new] = ["results.jsonl", "new.jsonl"].map(|file| json_lines(&sandbox.read(file)));
    assert_eq!((old.len(), new.len()), (3, 3));
    for (old, new) in old.iter().zip(&new) {
        assert_keeps_fields(old, new);
        for field in ["version", "problem", "instance", "solver", "variant", "status", "goal", "objective"] {
            assert_eq!(old[field], new[field], "{field}");
        }
    }
}

#[test]
fn explain_keeps_every_released_field() {
    let sandbox = released();
    let new = sandbox.semtype("explain model.mzn three.json --solver cbc --format json").ok();
    let [old, new]: [Value; 2] = [sandbox.read("explain.json"), new].map(|it| serde_json::from_str(&it).expect("JSON"));
    assert_eq!(old["version"], new["version"]);
    assert_keeps_fields(&old, &new);
}
