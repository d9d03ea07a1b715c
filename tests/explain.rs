//! `explain` in its three formats. The page is tested in Chromium.

mod common;

use std::collections::BTreeSet;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::process::Command;

use common::{Run, root, run, semtype};
use serde_json::{Value, json};

/// Two views of one relation in short form, and two disjunctions on one selector.
const MODEL: &str = r#"set of int: Job = 1..3;
array[Job] of var 1..3: x :: semtype("which assign(job, machine)");
array[1..3, Job] of var 0..1: y :: semtype("whether assign(machine, job)");
var 0..9: load :: semtype("howmuch load");
var 1..2: mode :: semtype("which config runs");
constraint forall(k in 1..2)(mode = k -> load <= 4 * k) :: relax("convhull");
constraint forall(k in 1..2)(mode = k -> load >= k + x[1]) :: relax("convhull");
constraint not ((load <= 1 \/ load >= 8) :: relax("convhull"));
solve maximize load;
"#;

/// Markup and terminal controls in a name, a clause and a comment.
const ODD: &str = "array[1..2] of var 0..2: '<img src=x>&amp;`' :: semtype(\"which b p(a) else bool2int(1<0)\");
array[1..2, 1..2] of var bool: '</svg></code>\"' :: semtype(\"whether p(a, b)\"); % <script>1</script>\u{1b}[2J
array[1..2] of var 0..2: '変数変数変数変数変数変数変数変数変数変数_with_a_very_long_name_that_has_no_space_in_it'
  :: semtype(\"count a p(b)\");
";

fn explain(model: &str, flags: &[&str]) -> Run {
    run(semtype().args(["explain", "-"]).args(flags), model)
}

fn as_json(model: &str, flags: &[&str]) -> Value {
    serde_json::from_str(&explain(model, &[&["--format", "json"], flags].concat()).ok()).expect("JSON")
}

fn list(value: &Value) -> &[Value] {
    value.as_array().expect("a list")
}

fn text(value: &Value) -> &str {
    value.as_str().expect("a string")
}

fn of_type<'v>(plan: &'v Value, ty: &str) -> Vec<&'v Value> {
    list(&plan["auxiliaries"]).iter().filter(|auxiliary| auxiliary["type"] == ty).collect()
}

fn lines(items: &Value) -> Vec<u64> {
    list(items).iter().map(|item| item["place"]["line"].as_u64().expect("a line")).collect()
}

#[test]
fn the_short_form_is_spelt_out() {
    let plan = as_json(MODEL, &[]);
    assert_eq!((&plan["version"], &plan["flattened"]), (&json!(1), &Value::Null));
    let assign = &plan["predicates"][0];
    assert_eq!((text(&assign["name"]), text(&assign["kind"])), ("assign", "relation"));
    let terms: Vec<&str> = list(&assign["terms"]).iter().map(|term| text(&term["label"])).collect();
    assert_eq!(terms, ["job", "machine"]);
    let view = &assign["views"][0];
    assert_eq!(text(&view["written"]), "which assign(job, machine)");
    assert_eq!(text(&view["read_as"]), "which machine assign(job)");
    assert_eq!(view["place"], json!({"file": "stdin", "line": 2, "last_line": 2, "text": MODEL.lines().nth(1)}));
}

#[test]
fn it_says_what_was_identified_and_who_asked() {
    let plan = as_json(MODEL, &[]);
    assert_eq!(of_type(&plan, "whether assign(job, machine)")[0]["variables"], json!(["y"]));
    let [copies] = of_type(&plan, "howmuch load.config(config)")[..] else { panic!("{plan:#}") };
    assert_eq!(lines(&copies["askers"]), [6, 7]);
    let apart = as_json(MODEL, &["--no-identify"]);
    let askers: Vec<_> = of_type(&apart, "howmuch load.config(config)").iter().map(|it| lines(&it["askers"])).collect();
    assert_eq!(askers, [[6], [7]]);
}

#[test]
fn it_says_what_was_left_alone() {
    let plan = as_json(MODEL, &["--unlink", "y"]);
    let found: BTreeSet<u64> = lines(&plan["left_alone"]).into_iter().collect();
    assert_eq!(found, BTreeSet::from([3, 8]), "{plan:#}");
    assert!(list(&plan["left_alone"]).iter().any(|left| text(&left["why"]).contains("--unlink")));
    assert!(lines(&plan["warnings"]).contains(&8));
}

#[test]
fn each_constraint_shown_is_in_the_rewritten_model() {
    for target in ["auto", "cp", "mip"] {
        let rewritten = run(semtype().args(["-", "--target", target]), MODEL).ok();
        let plan = as_json(MODEL, &["--target", target]);
        assert!(!list(&plan["constraints"]).is_empty());
        for constraint in list(&plan["constraints"]) {
            assert!(rewritten.contains(text(&constraint["code"])), "{constraint:#}");
            assert!(!list(&constraint["sources"]).is_empty());
        }
    }
}

#[test]
fn a_place_in_an_included_file_has_that_files_name_and_line() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("model.mzn"), "include \"part.mzn\";").unwrap();
    fs::write(folder.path().join("part.mzn"), format!("\n\n{}", MODEL.replace('\n', "\r\n"))).unwrap();
    let output = run(semtype().current_dir(&folder).args(["explain", "model.mzn", "--format=json"]), "").ok();
    let place = &serde_json::from_str::<Value>(&output).unwrap()["predicates"][0]["views"][0]["place"];
    assert_eq!(*place, json!({"file": "part.mzn", "line": 4, "last_line": 4, "text": MODEL.lines().nth(1)}));
}

#[test]
fn the_library_gives_the_same_json() {
    let options = mzn_semtype::Options::default();
    let printed = explain(MODEL, &["--format", "json"]).ok();
    assert_eq!(mzn_semtype::rewrite("stdin", MODEL, &options).plan_json(), Some(printed));
    assert_eq!(mzn_semtype::rewrite("stdin", "var 1..2: x :: semtype(\"wich\");", &options).plan_json(), None);
}

fn keys(value: &Value, found: &mut BTreeSet<String>) {
    match value {
        Value::Array(items) => items.iter().for_each(|item| keys(item, found)),
        Value::Object(fields) => {
            found.extend(fields.keys().cloned());
            fields.values().for_each(|field| keys(field, found));
        }
        _ => {}
    }
}

#[test]
fn the_manual_names_every_field() {
    let manual = fs::read_to_string(root().join("docs/explain.md")).unwrap();
    let mut found = BTreeSet::new();
    keys(&as_json(MODEL, &["--solver", "cbc"]), &mut found);
    found.retain(|key| !manual.contains(&format!("`{key}`")));
    assert!(found.is_empty(), "{found:?}");
}

#[test]
fn text_for_a_terminal() {
    let mut output = explain(MODEL, &[]).ok();
    // The examples' snapshots hold the generated code.
    for constraint in list(&as_json(MODEL, &[])["constraints"]) {
        let code: String = text(&constraint["code"]).lines().map(|line| format!("      {line}\n")).collect();
        output = output.replacen(&code.replace("\n      \n", "\n\n"), "      [code]\n", 1);
    }
    insta::with_settings!({snapshot_path => "../snapshots", description => MODEL, omit_expression => true}, {
        insta::assert_snapshot!(output);
    });
}

fn benchmark(name: &str, command: &str, flags: &[&str]) -> String {
    let mut tool = semtype();
    tool.current_dir(root().join("benchmarks/suite").join(name)).args([command, "model.mzn", "reference.json"]);
    run(tool.args(flags), "").ok()
}

fn flattened(name: &str, flags: &[&str]) -> Value {
    let output = benchmark(name, "explain", &[&["--format", "json"], flags].concat());
    serde_json::from_str::<Value>(&output).expect("JSON")["flattened"].take()
}

#[test]
fn the_sizes_are_those_of_what_flatten_writes() {
    for (name, solver) in [("queens", "cbc"), ("latin", "cbc"), ("flows", "cbc"), ("latin", "gecode")] {
        let found = flattened(name, &["--solver", solver]);
        for (key, flags) in [("with_identification", &[][..]), ("without_identification", &["--no-identify"])] {
            let flatzinc = benchmark(name, "flatten", &[&["--solver", solver], flags].concat());
            let count = |starts: &[&str]| {
                let items = flatzinc.lines().filter(|line| starts.iter().any(|start| line.starts_with(start)));
                items.filter(|line| !line.contains(" = ")).count()
            };
            let binaries = count(&["var 0..1:", "var bool:", "var {0,1}:"]);
            let expected =
                json!({"variables": count(&["var "]), "binaries": binaries, "rows": count(&["constraint "])});
            assert_eq!(found[key], expected, "{name}, {solver}, {key}");
        }
    }
}

#[test]
fn the_manuals_example_is_what_is_printed() {
    let output = benchmark("queens", "explain", &["--solver", "cbc"]);
    let end = &output[output.find("Flattened").unwrap()..];
    assert!(fs::read_to_string(root().join("docs/explain.md")).unwrap().contains(end), "{end}");
}

#[test]
fn introduced_variables_are_listed_by_type() {
    let queens = flattened("queens", &["--solver", "cbc"]);
    let group = |found: &Value, kind: &str| {
        let group = list(&found["introduced"]).iter().find(|group| group["kind"] == kind);
        let group = group.unwrap_or_else(|| panic!("no {kind} in {found:#}"));
        json!([group["label"], group["variables"], group["merged"]])
    };
    assert_eq!(group(&queens, "value"), json!(["whether q(index, value)", 144, 0]));
    assert_eq!(
        group(&queens, "image_value"),
        json!(["whether q(index, value), through an affine image of q", 288, 288])
    );
    let mut apart = flattened("queens", &["--solver", "cbc", "--no-identify"]);
    assert_eq!(apart["lp_bound"]["after"], queens["lp_bound"]["before"]);
    apart["lp_bound"] = queens["lp_bound"].clone();
    assert_eq!(apart, queens);
    assert_eq!(
        group(&flattened("jobs", &["--solver", "cbc"]), "value")[0],
        "whether running.start schedule(job, time)"
    );
    assert_eq!(group(&flattened("plants", &["--solver", "cbc"]), "auxiliary")[0], "for the convex hull (model.mzn:20)");
    let model = "array[1..2] of var 1..3: x :: semtype(\"which colour has(node)\"); constraint x[1] = 2 \\/ x[2] = 3;";
    let gecode = &as_json(model, &["--solver", "gecode"])["flattened"];
    assert_eq!((&gecode["mip"], group(gecode, "value")), (&json!(false), json!(["whether has(node, colour)", 2, 0])));
}

#[test]
fn arrays_keep_their_names_in_every_release_though_they_are_not_printed() {
    let model = "include \"all_different.mzn\"; array[1..2, 1..2] of var 1..3: 'my x';
        constraint forall(i in 1..2)(all_different('my x'[i, ..]));
        constraint 'my x'[1, 1] < 'my x'[2, 1] \\/ 'my x'[1, 2] < 'my x'[2, 2];
        output [\"done\"];";
    for version in ["2.6", "2.9", "2.10"] {
        let minizinc = common::release(version);
        let plan = as_json(model, &["--solver", "gecode", "-G", "linear", "--minizinc", minizinc.to_str().unwrap()]);
        let labels: Vec<&str> = list(&plan["flattened"]["introduced"]).iter().map(|it| text(&it["label"])).collect();
        assert_eq!(labels, ["whether my x(index, value)", "implies a linear comparison"], "{version}");
    }
}

#[test]
fn a_model_on_which_minizinc_cannot_keep_paths_is_explained() {
    let model = "var 0.0..1.0: w; constraint w = 0.0 \\/ w >= 0.1; solve maximize w;";
    assert_eq!(as_json(model, &["--solver", "highs"])["flattened"]["lp_bound"], json!({"before": 1.0, "after": 1.0}));
}

#[test]
fn the_lp_bound_of_the_whole_run_counts_probing() {
    let model = "array[1..3] of var 0..4: make; array[1..3] of var 0..1: open;
        constraint forall(i in 1..3)(make[i] <= 100 * open[i]) /\\ sum(make) >= 8;
        solve minimize 10 * sum(open);";
    let bounds = |flags: &[&str]| {
        let found = &as_json(model, flags)["flattened"]["lp_bound"];
        ["before", "after"].map(|key| found[key].as_f64().map(|bound| (bound * 100.0).round() / 100.0))
    };
    assert_eq!(bounds(&["--solver", "highs", "--auto"]), [Some(0.8), Some(20.0)]);
    assert_eq!(bounds(&["--solver", "highs"]), [Some(0.8); 2]);
    assert_eq!(bounds(&["--solver", "gecode", "-G", "linear"]), [None; 2]);
    assert!(explain(model, &["--solver", "highs", "--auto"]).ok().contains("LP bound 0.8 → 20 for the whole run"));
}

#[test]
fn faults_print_nothing_and_keep_the_output_file() {
    let folder = tempfile::tempdir().unwrap();
    let [model, page] = ["model.mzn", "page.html"].map(|name| folder.path().join(name));
    for (source, flags, code, message) in [
        ("var 1..2: x :: semtype(\"wich a p\");", &[][..], 1, "did you mean `which`"),
        ("int: n; var 1..n: x;", &["--solver", "cbc"], 1, "`n'"),
        (MODEL, &["--solver", "none"], 2, "has no solver `none`"),
        (MODEL, &["--formt", "json"], 2, "`--formt"),
        (MODEL, &["--format", "pdf"], 2, "text, json, html"),
    ] {
        fs::write(&page, "old").unwrap();
        let result = explain(source, &[flags, &["-o", page.to_str().unwrap()]].concat());
        assert!(result.stderr.contains(message), "{}", result.stderr);
        assert_eq!((result.code, &*result.stdout, &*fs::read_to_string(&page).unwrap()), (Some(code), "", "old"));
    }
    fs::write(&model, MODEL).unwrap();
    assert_eq!(run(semtype().arg("explain").arg(&model).arg("-o").arg(&model), "").code, Some(2));
    assert_eq!(fs::read_to_string(&model).unwrap(), MODEL);
}

#[test]
fn data_without_a_solver_gets_a_warning() {
    let result = explain("int: n; var 1..n: x;", &["-D", "n=2"]);
    assert!(result.stderr.contains("not used without `--solver`"), "{}", result.stderr);
    assert!(result.ok().contains("no variable has a type"));
}

#[test]
fn a_model_cannot_steer_the_terminal() {
    let output = explain(ODD, &[]).ok();
    assert!(output.contains("</script>\\u{1b}[2J") && !output.contains('\u{1b}'), "{output}");
}

/// Loads a page in a frame of that width, and gives what `tests/explain/probe.html` sees in it.
fn in_chromium(page: &str, width: u32) -> Value {
    let folder = tempfile::tempdir().expect("a folder");
    let probe = include_str!("explain/probe.html").replace("WIDTH", &width.to_string());
    fs::write(folder.path().join("page.html"), page).expect("the page");
    fs::write(folder.path().join("probe.html"), probe).expect("the probe");
    let chromium = which::which("chromium").expect("this test needs `chromium`: use the README's test command");
    let mut command = Command::new(chromium);
    command.args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]);
    command.args(["--disable-background-networking", "--disable-component-update", "--allow-file-access-from-files"]);
    // Chromium refuses to start its sandbox as root.
    command.args((folder.path().metadata().expect("an owner").uid() == 0).then_some("--no-sandbox"));
    command.arg(format!("--user-data-dir={}", folder.path().join("profile").display()));
    let dom = run(command.arg("--dump-dom").arg(folder.path().join("probe.html")), "").ok();
    let result = dom.split_once("<output>").and_then(|(_, rest)| rest.split_once("</output>")).expect("a result").0;
    serde_json::from_str(&html_escape::decode_html_entities(result)).expect("the probe's JSON")
}

#[track_caller]
fn assert_well_drawn(seen: &Value) {
    for fault in ["active", "spilling", "overlapping", "brokenLinks", "looseEdges"] {
        assert_eq!(seen[fault], json!([]), "{fault}");
    }
    assert_eq!(seen["scrollsSideways"], false);
}

#[test]
fn the_page_draws_every_predicate_view_and_auxiliary() {
    let plan = as_json(MODEL, &[]);
    let seen = in_chromium(&explain(MODEL, &["--format", "html", "--solver", "cbc"]).ok(), 1200);
    assert_well_drawn(&seen);
    let total = |items: &str, part: &str| list(&plan[items]).iter().map(|item| list(&item[part]).len()).sum::<usize>();
    let nodes = json!({
        "view": total("predicates", "views"),
        "predicate": list(&plan["predicates"]).len(),
        "auxiliary": list(&plan["auxiliaries"]).len(),
        "asker": total("auxiliaries", "askers"),
    });
    assert_eq!(seen["nodes"], nodes);
    let codes = list(&plan["constraints"]).iter().map(|constraint| text(&constraint["code"]));
    for wanted in codes.chain(["which machine assign(job)", "it is your y", "without identification", "Left alone"]) {
        assert!(text(&seen["text"]).contains(wanted), "{wanted}");
    }
}

#[test]
fn a_models_text_stays_text_on_a_narrow_page() {
    let folder = tempfile::tempdir().unwrap();
    let name = "<b onclick=\"x\">.mzn";
    fs::write(folder.path().join(name), ODD).unwrap();
    let page = run(semtype().current_dir(&folder).args(["explain", name, "--format", "html"]), "").ok();
    let seen = in_chromium(&page, 400);
    assert_well_drawn(&seen);
    assert_eq!(text(&seen["title"]), format!("{name}: mzn-semtype explain"));
    for wanted in [name, "<img src=x>&amp;`", "</svg></code>\"", "<script>1</script>", "bool2int(1<0)"] {
        assert!(text(&seen["text"]).contains(wanted), "{wanted}");
    }
}
