//! `bench`: real sweeps, sweeps that go wrong, and reports from records whose figures are known.

mod common;
#[path = "common/sandbox.rs"]
mod sandbox;

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};

use common::{root, run};
use sandbox::{PIGEONS, Sandbox, json_lines, stop, suite_file};
use serde_json::{Value, json};

const RESULTS: &str = "bench-results.jsonl";
const LARGEST: &str = "int: n; var 1..n: x; solve maximize x;";

fn largest() -> Sandbox {
    Sandbox::new(&[("model.mzn", LARGEST), ("a.dzn", "n = 3;"), ("b.dzn", "n = 4;"), ("c.json", r#"{"n": 5}"#)])
}

/// These fields of each record, sorted.
fn fields(sandbox: &Sandbox, file: &str, names: &[&str]) -> Vec<String> {
    let spell = |value: &Value| value.as_str().map_or(value.to_string(), str::to_owned);
    let line = |record: &Value| names.iter().map(|name| spell(&record[name])).collect::<Vec<_>>().join(" ");
    let mut lines: Vec<String> = json_lines(&sandbox.read(file)).iter().map(line).collect();
    lines.sort();
    lines
}

fn csv_rows(text: &str) -> Vec<BTreeMap<String, String>> {
    csv::Reader::from_reader(text.as_bytes()).deserialize().collect::<Result<_, _>>().expect("CSV")
}

/// The words after `label` on the first line that starts with it.
#[track_caller]
fn row<'t>(report: &'t str, label: &str) -> Vec<&'t str> {
    let line = report.lines().find_map(|line| line.strip_prefix(&format!("  {label} ")));
    line.unwrap_or_else(|| panic!("no row {label}:\n{report}")).split_whitespace().collect()
}

/// The record of a run on `cbc` that minimises, with the fields of `changes`.
fn record(problem: &str, instance: &str, variant: &str, seconds: f64, changes: Value) -> String {
    let mut record = json!({
        "version": 1, "problem": problem, "instance": instance, "solver": "cbc", "variant": variant, "seed": 1,
        "time_limit_ms": 30000, "model_hash": "m", "data_hash": "d", "goal": "minimize", "objective": 100,
        "status": if seconds < 30.0 { "optimal" } else { "timed-out" }, "seconds": seconds, "position": 0,
        "finished": 1, "solver_version": "1", "tool_version": "1", "minizinc_version": "1", "processor": "x", "jobs": 1,
    });
    changes.as_object().into_iter().flatten().for_each(|(name, value)| record[name] = value.clone());
    format!("{record}\n")
}

fn pair(problem: &str, instance: &str, plain: f64, identified: f64) -> String {
    record(problem, instance, "plain", plain, json!({"lp_bound": 20}))
        + &record(problem, instance, "identified", identified, json!({"lp_bound": 80}))
}

#[test]
fn a_sweep_measures_every_variant_on_every_usable_backend() {
    let sandbox = Sandbox::new(&[]);
    let [model, data, plain] =
        ["model.mzn", "size-8.json", "plain.mzn"].map(|file| suite_file(format!("queens/{file}")));
    let report = sandbox.semtype(&format!("bench {model} {data} --plain {plain} --jobs 2 --csv out.csv")).ok();
    let records = json_lines(&sandbox.read(RESULTS));
    let runs: BTreeSet<String> = fields(&sandbox, RESULTS, &["solver", "variant"]).into_iter().collect();
    assert_eq!((records.len(), runs.len(), csv_rows(&sandbox.read("out.csv")).len()), (12, 12, 12));
    assert_eq!(row(&report, "with a ratio").join(" "), ["1 of 1"; 4].join(" "));
    for record in &records {
        assert_eq!((&record["version"], &record["status"]), (&json!(1), &json!("optimal")), "{record}");
        assert_eq!(record["objective"], 300.0);
        for name in ["seconds", "flatten_seconds", "solve_seconds", "nodes", "variables", "rows"] {
            assert!(record[name].is_number(), "{name}: {record}");
        }
        let expected = match (record["solver"].as_str(), record["variant"].as_str()) {
            (Some("gecode" | "chuffed"), _) => (json!(0), Value::Null),
            (_, Some("identified")) => (json!(64), json!(309.75)),
            _ => (json!(192), json!(337.0)),
        };
        assert_eq!((record["binaries"].clone(), record["lp_bound"].clone()), expected, "{record}");
    }
    sandbox.assert_nothing_is_left();
}

#[test]
fn each_way_to_end_has_its_status_and_spoils_no_other_run() {
    let sandbox = Sandbox::new(&[
        ("any.mzn", "int: n; var 1..n: x;"),
        ("two.dzn", "n = 2;"),
        ("none.mzn", "var 1..2: x; constraint x > 2;"),
        ("pigeons.mzn", PIGEONS),
        ("float.mzn", "var 1.0..2.0: x; var 1.0..2.0: y; constraint x * y = 2.0;"),
        ("wrong.mzn", LARGEST),
    ]);
    sandbox.add_solver("crasher", "kill -SEGV $$");
    sandbox.add_solver("quitter", "echo =====UNKNOWN=====");
    sandbox.add_solver("stubborn", "trap '' INT TERM; while :; do sleep 1; done");
    let bench = |arguments: &str| sandbox.semtype(&format!("bench --variant identified {arguments}"));
    let result = bench("any.mzn two.dzn --solver crasher,gecode,quitter");
    assert!(result.stderr.contains("warning: any / two, identified on crasher, seed 1: crashed"), "{}", result.stderr);
    result.ok();
    bench("none.mzn --solver gecode,cbc").ok();
    bench("pigeons.mzn --solver gecode,stubborn --time-limit 1s --jobs 2").ok();
    bench("float.mzn --solver chuffed,cbc").ok();
    bench("wrong.mzn --solver gecode").fails(1, &["wrong.mzn:1", "refused"]);
    let expected = [
        "any crasher crashed",
        "any gecode satisfied",
        "any quitter gave-up",
        "float cbc unsupported",
        "float chuffed unsupported",
        "none cbc infeasible",
        "none gecode infeasible",
        "pigeons gecode timed-out",
        "pigeons stubborn timed-out",
        "wrong gecode error",
    ];
    assert_eq!(fields(&sandbox, RESULTS, &["problem", "solver", "status"]), expected);
    sandbox.assert_nothing_is_left();
}

#[test]
fn variants_that_disagree_are_a_loud_failure() {
    let sandbox = largest();
    sandbox.write("plain.mzn", format!("{LARGEST} constraint x < n;"));
    let result = sandbox.semtype("bench model.mzn a.dzn --plain plain.mzn --solver gecode --html out.html");
    result.fails(
        1,
        &["error: runs disagree on model / a", "proves the optimum 3", "plain on gecode proves the optimum 2"],
    );
    assert!(sandbox.read("out.html").contains("Runs disagree"));

    let optimum = record("p", "i", "identified", 1.0, json!({"objective": 100.25}));
    for (seconds, other, agrees) in [
        (1.0, json!({"objective": 100.2500001}), true),
        (1.0, json!({"objective": 100.3}), false),
        (30.0, json!({"objective": 101}), true),
        (30.0, json!({"objective": 99}), false),
        (1.0, json!({"status": "infeasible", "objective": null}), false),
        (1.0, json!({"status": "crashed", "objective": null}), true),
    ] {
        sandbox.write("made.jsonl", optimum.clone() + &record("p", "i", "plain", seconds, other.clone()));
        assert_eq!(sandbox.semtype("bench --report made.jsonl").code, Some(i32::from(!agrees)), "{other}");
    }
}

#[test]
fn ratios_means_and_medians_say_where_they_are_only_bounds() {
    let records = [
        pair("exact", "1", 2.0, 1.0),
        pair("exact", "2", 4.0, 1.0),
        pair("exact", "3", 33.0, 1.875),
        pair("open", "1", 31.0, 7.5),
        pair("open", "2", 30.0, 30.0),
    ];
    let sandbox = Sandbox::new(&[("a.jsonl", &records.concat()), ("b.jsonl", &pair("slower", "1", 15.0, 30.5))]);
    let report = sandbox.semtype("bench --report a.jsonl").ok();
    assert_eq!([row(&report, "exact"), row(&report, "open")], [["4.00×"], ["≥4.00×"]]);
    // The fourth root of 2 × 4 × 16 × 4.
    assert_eq!(row(&report, "geometric mean"), ["≥4.76×"]);
    assert_eq!(row(&report, "with a ratio"), ["4", "of", "5"]);

    let report = sandbox.semtype("bench --report a.jsonl b.jsonl --csv out.csv").ok();
    assert_eq!([row(&report, "slower"), row(&report, "geometric mean")], [["≤0.50×"], ["~3.03×"]]);
    let rows = csv_rows(&sandbox.read("out.csv"));
    let plain = rows.iter().filter(|row| row["variant"] == "plain");
    let ratios: Vec<String> = plain.map(|row| format!("{} {}", row["speed_up_is"], row["speed_up"])).collect();
    assert_eq!(ratios, ["exact 2.0", "exact 4.0", "at least 16.0", "at least 4.0", " ", "at most 0.5"]);
}

#[test]
fn repeats_give_medians_and_later_runs_replace_earlier_ones() {
    let repeat = |seconds: f64, changes: Value| record("p", "i", "identified", seconds, changes);
    let records = [
        repeat(1.0, json!({"seed": 1, "nodes": 10})),
        repeat(30.0, json!({"seed": 2, "nodes": 900})),
        repeat(3.0, json!({"seed": 3, "nodes": 20})),
        repeat(0.1, json!({"seed": 4, "status": "crashed", "objective": null})),
        repeat(0.1, json!({"seed": 3, "finished": 0})),
        repeat(0.1, json!({"seed": 5, "finished": 0, "model_hash": "old"})),
        record("p", "i", "plain", 1.0, json!({"finished": 0, "data_hash": "old", "objective": 7})),
    ];
    let rows =
        csv_rows(&Sandbox::new(&[("a.jsonl", &records.concat())]).semtype("bench --report a.jsonl --csv -").ok());
    assert_eq!(rows.len(), 1);
    assert_eq!(["status", "runs", "seconds", "nodes"].map(|name| &*rows[0][name]), ["optimal", "3", "3.0", "20"]);
}

#[test]
fn each_repeat_has_its_own_seed_and_slow_runs_need_no_repeats() {
    let sandbox = largest();
    sandbox.add_solver("spy", "echo \"$1 $2\" >> \"$HOME/flags\"; echo =====UNSATISFIABLE=====");
    let file = "home/.minizinc/solvers/spy.msc";
    sandbox.write(file, sandbox.read(file).replacen('{', r#"{"stdFlags": ["-r"], "#, 1));
    let call = "bench model.mzn a.dzn --solver spy --variant identified --repeats 3 --seed 7";
    sandbox.semtype(&format!("{call} --repeat-under 1ms")).ok();
    assert_eq!(sandbox.read("home/flags"), "-r 7\n");
    sandbox.semtype(&format!("{call} --repeat-under 1h")).ok();
    assert_eq!(sandbox.read("home/flags"), "-r 7\n-r 8\n-r 9\n");
}

#[test]
fn an_interrupted_sweep_leaves_no_process_and_resumes_with_nothing_lost() {
    let sandbox = largest();
    let script = "[ -e \"$HOME/go\" ] || { touch \"$HOME/waits\"; sleep 600; }; echo =====UNKNOWN=====";
    sandbox.add_solver("waiter", script);
    let call = "bench model.mzn a.dzn b.dzn --solver gecode,waiter --variant identified";
    let mut child = sandbox.command(call).stdout(Stdio::null()).stderr(Stdio::null()).spawn().expect("a sweep");
    sandbox::wait_until("the second run", || sandbox.path("home/waits").exists());
    assert_eq!(stop(&mut child, libc::SIGINT).signal(), Some(libc::SIGINT));
    sandbox.assert_nothing_is_left();
    assert_eq!(fields(&sandbox, RESULTS, &["instance", "solver"]), ["a gecode"]);

    // A machine that loses power may leave half a line.
    let kept = sandbox.read(RESULTS);
    sandbox.write(RESULTS, format!("{kept}{}", &kept[..60]));
    sandbox.write("home/go", "");
    sandbox.semtype(call).fails(0, &["3 of 4 runs to make", ":2: this line was cut short"]);
    let all = sandbox.read(RESULTS);
    assert!(all.starts_with(&kept) && all.lines().count() == 5, "{all}");
    let report = sandbox.semtype(call).fails(0, &["0 of 4 runs to make"]).stdout;
    assert!(report.contains("Runs: 4.") && sandbox.read(RESULTS) == all, "{report}");

    sandbox.write("b.dzn", "n = 9;");
    assert!(sandbox.semtype(call).fails(0, &["2 of 4 runs to make", "optimal 9"]).stdout.contains("Runs: 4."));
    sandbox.write("model.mzn", format!("{LARGEST} constraint x < 3;"));
    sandbox.semtype(call).fails(0, &["4 of 4 runs to make"]);
}

#[test]
fn shards_under_gnu_parallel_make_each_run_once_and_merge() {
    let sandbox = largest();
    let suite = json!({"version": 1, "problems": [{
        "name": "top", "model": "../model.mzn", "plain": "../model.mzn",
        "data": ["../a.dzn", "../b.dzn", ["../c.json"]],
    }]});
    sandbox.write("suite/suite.json", suite.to_string());
    let mut parallel = sandbox.enter(Command::new("parallel"), "-q -j 2 --halt now,fail=1");
    let call = "bench --suite suite/suite.json --solver gecode,cbc --variant identified,plain --shard {}/3";
    parallel.arg(env!("CARGO_BIN_EXE_mzn-semtype")).args(call.split(' '));
    run(parallel.args(["--results", "part-{}.jsonl", ":::", "1", "2", "3"]), "").ok();
    let parts = ["part-1.jsonl", "part-2.jsonl", "part-3.jsonl"];
    let pairs = parts.map(|part| BTreeSet::from_iter(fields(&sandbox, part, &["instance", "solver"])));
    assert_eq!(parts.map(|part| sandbox.read(part).lines().count()), [4; 3]);
    assert_eq!(pairs.each_ref().map(BTreeSet::len), [2; 3], "the variants of a pair stay together");

    let rows = csv_rows(&sandbox.semtype(&format!("bench --csv - --report {}", parts.join(" "))).ok());
    let found: Vec<String> = rows.iter().map(|row| format!("{} {}", row["instance"], row["objective"])).collect();
    assert_eq!(found, [["a 3.0"; 4], ["b 4.0"; 4], ["c 5.0"; 4]].concat());
    assert_eq!(rows.iter().filter(|row| row["speed_up_is"] == "exact").count(), 6);
}

#[test]
fn a_terminal_gets_a_progress_bar() {
    let sandbox = largest();
    let mut script = sandbox.enter(Command::new("script"), "-q /dev/null -c");
    script.arg("\"$SEMTYPE\" bench model.mzn a.dzn --solver gecode").env("SEMTYPE", env!("CARGO_BIN_EXE_mzn-semtype"));
    assert!(run(script.env("TERM", "xterm"), "").ok().contains("/4 runs"));
}

#[test]
fn a_wrong_call_or_file_is_refused_before_any_run() {
    let sandbox = largest();
    sandbox.write("typed.mzn", sandbox::PERMUTATION);
    sandbox.write("notes.txt", "my notes\n");
    sandbox.write("later.jsonl", record("p", "i", "plain", 1.0, json!({"version": 2})));
    sandbox.write("later.json", r#"{"version": 2, "cases": []}"#);
    sandbox.write("latin.json", b"{\"version\": 1,\n\"problems\": [{\"model\": \"caf\xe9.mzn\"}]}");
    sandbox.write("typo.json", "{\"version\": 1,\n\"problems\": [{\"modle\": \"model.mzn\"}]}");
    for (arguments, code, words) in [
        ("", 2, "required"),
        ("model.mzn a.dzn --shard 3/2", 2, "K from 1 to N"),
        ("model.mzn a.dzn --time-limit soon", 2, "30s"),
        ("model.mzn a.dzn --repeats 0", 2, "--repeats"),
        ("model.mzn a.dzn --solver gecod", 2, "did you mean `gecode`"),
        ("model.mzn a.dzn --problem nope", 2, "there are model"),
        ("typed.mzn a.dzn --variant plain", 2, "--plain"),
        ("model.mzn a.dzn a.dzn", 2, "repeated"),
        ("typo.json", 2, "--suite"),
        ("model.mzn a.dzn --csv a.dzn", 2, "overwrite"),
        ("model.mzn a.dzn --results model.mzn", 2, "overwrite"),
        ("--report later.jsonl --html later.jsonl", 2, "overwrite"),
        ("--report later.jsonl --solver cbc", 2, "--solver"),
        ("model.mzn missing.dzn", 1, "missing.dzn"),
        ("model.mzn a.dzn --html nowhere/out.html", 1, "nowhere"),
        ("model.mzn a.dzn --results notes.txt", 1, "notes.txt:1"),
        ("--report later.jsonl", 1, "version 2"),
        ("--suite later.json", 1, "version 2"),
        ("--suite latin.json", 1, "line 2 is not in UTF-8"),
        ("--suite typo.json", 1, "line 2"),
    ] {
        sandbox.semtype(&format!("bench {arguments}")).fails(code, &[words]);
    }
    assert!(!sandbox.path(RESULTS).exists());
    assert_eq!([sandbox.read("notes.txt"), sandbox.read("model.mzn")], ["my notes\n", LARGEST]);
}

#[test]
fn in_chromium_the_report_shows_its_figures_and_keeps_names_as_text() {
    let name = "=<img src=x onerror=\"document.title='run'\">&amp;,";
    let records = pair(name, "1", 10.0, 0.1) + &pair(name, "2", 30.0, 1.0);
    let sandbox = Sandbox::new(&[("a.jsonl", &records)]);
    sandbox.semtype("bench --report a.jsonl --html out.html --csv out.csv").ok();
    assert_eq!(csv_rows(&sandbox.read("out.csv"))[0]["problem"], format!("'{name}"));

    let probe = r#"<script>onload = () => {
        const all = (query) => [...document.querySelectorAll(query)];
        const middle = (element) => { const box = element.getBoundingClientRect(); return box.x + box.width / 2; };
        const tick = (plot, label) => middle(all(plot + " .tick").find((tick) => tick.textContent == label));
        const along = (plot, query, from, to) => all(`${plot} ${query}`).map((mark) =>
            Math.round(100 * (middle(mark) - tick(plot, from)) / (tick(plot, to) - tick(plot, from))));
        const facts = {
            title: document.title,
            loads: all("[src], link:not([href^='data:']), script").length - 1
                + performance.getEntriesByType("resource").length,
            cells: all(".overview tbody tr").slice(1, 4).map((row) => [...row.cells].map((cell) => cell.textContent)),
            times: along('#times', ".identified", "0.1 s", "10 s"),
            gaps: along('#gaps', ".mark", "0%", "100%"),
            hollow: all('#times .plain').map((mark) =>
                getComputedStyle(mark).fill == getComputedStyle(document.body).backgroundColor),
            fits: document.documentElement.scrollWidth <= innerWidth,
        };
        document.body.textContent = "FACTS" + JSON.stringify(facts) + "FACTS";
    }</script>"#;
    // The page's own policy would stop the probe, and hide a name that was not escaped.
    sandbox.write("probed.html", sandbox.read("out.html").replace("Content-Security-Policy", "none") + probe);
    let flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
                 --disable-component-update --disable-sync --user-data-dir=profile --window-size=1200,900 --dump-dom";
    let mut chromium = sandbox.enter(Command::new("chromium"), flags);
    // SAFETY: the call takes nothing and touches no memory.
    chromium.args((unsafe { libc::geteuid() } == 0).then_some("--no-sandbox"));
    let page = run(chromium.arg(format!("file://{}", sandbox.path("probed.html").display())), "").ok();
    let facts = html_escape::decode_html_entities(page.split("FACTS").nth(1).expect("the probe's facts"));
    let expected = json!({
        "title": "mzn-semtype benchmark",
        "loads": 0,
        "cells": [[name, "≥54.8×"], ["All instances"], ["geometric mean", "≥54.8×"]],
        "times": [0, 50],
        "gaps": [0, 75, 0, 75],
        "hollow": [false, true],
        "fits": true,
    });
    assert_eq!(serde_json::from_str::<Value>(&facts).expect("JSON"), expected);
}

#[test]
fn the_generator_gives_the_suites_files_and_another_seed_gives_others() {
    let sandbox = Sandbox::new(&[]);
    for arguments in ["same", "other --seed 2"] {
        let mut python = Command::new("python3");
        python.arg(root().join("benchmarks/generate.py"));
        run(&mut sandbox.enter(python, arguments), "").ok();
    }
    let kept =
        |file: &str| fs::read_to_string(root().join("benchmarks/suite").join(file)).expect("a file of the suite");
    assert_eq!(sandbox.read("same/suite.json"), kept("suite.json"));
    let suite: Value = serde_json::from_str(&kept("suite.json")).expect("JSON");
    let problems = suite["problems"].as_array().expect("problems");
    let files = problems.iter().flat_map(|problem| problem["data"].as_array()).flatten().filter_map(Value::as_str);
    let generated: Vec<&str> = files.filter(|file| !file.ends_with("reference.json")).collect();
    assert!(generated.len() >= 2 * problems.len());
    for file in generated {
        assert_eq!(sandbox.read(&format!("same/{file}")), kept(file), "{file}");
        assert_ne!(sandbox.read(&format!("other/{file}")), kept(file), "{file}");
    }
}

#[test]
fn the_challenge_script_measures_only_the_problems_that_the_pass_changes() {
    let queens = "include \"all_different.mzn\"; array[1..4] of var 1..4: q; solve maximize q[1];
                  constraint all_different(q) /\\ all_different([q[i] + i | i in 1..4]);";
    let sandbox = Sandbox::new(&[
        ("in/2010/queens/model.mzn", queens),
        ("in/2011/largest/model.mzn", LARGEST),
        ("in/2011/largest/small.dzn", "n = 3;"),
        ("in/2012/any/model.mzn", "var 1..3: x;"),
        ("in/2019/later/model.mzn", queens),
    ]);
    let mut python = Command::new("python3");
    python.arg("-B").arg(root().join("benchmarks/challenge/measure.py")).arg(common::semtype().get_program());
    let report = run(&mut sandbox.enter(python, "in --out out --seeds 1 --flatten-limit 100"), "").ok();
    assert!(report.starts_with("3 problems: 1 changed, 1 unchanged, 1 without an objective\n"), "{report}");
    assert!(report.contains("| 2010/queens | ") && report.ends_with("proofs 1 → 1.\n"), "{report}");
}
