//! `--auto` through each command: what it chooses, and what it leaves alone.

mod common;
#[path = "common/sandbox.rs"]
mod sandbox;

use std::process::Stdio;

use common::{minizinc, run, solution_set};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use sandbox::{Sandbox, stop, suite_file};
use serde_json::Value;

const COLOURS: &str = "array[1..3] of var 1..3: day;\nconstraint day[1] != day[2];\n";
const SHOP: &str = "include \"disjunctive.mzn\";\nint: unit;\nset of int: J = 1..4;\n\
    array[J, J] of int: d = array2d(J, J, [unit * (1 + (3 * j + 5 * m) mod 7) | j, m in J]);\n\
    array[J, J] of var 0..sum(d): s;\nvar 0..sum(d): end;\n\
    constraint forall(j, m in J)(s[j, m] + d[j, m] <= if m = 4 then end else s[j, m + 1] endif);\n\
    constraint forall(m in J)(disjunctive(s[.., m], d[.., m]));\nsolve minimize end;\n";

fn plain(problem: &str) -> String {
    format!("{} {}", suite_file(format!("{problem}/plain.mzn")), suite_file(format!("{problem}/reference.json")))
}

/// The candidates that `explain` lists.
#[track_caller]
fn tried(sandbox: &Sandbox, arguments: &str) -> Vec<Value> {
    let plan: Value = serde_json::from_str(&sandbox.semtype(&format!("explain --auto --format json {arguments}")).ok())
        .expect("JSON");
    plan["auto"].as_array().expect("a list").clone()
}

#[test]
fn the_plain_models_of_the_suite_get_at_least_the_bounds_of_the_annotated_ones() {
    let sandbox = Sandbox::new(&[]);
    for (problem, kind, bound) in [
        ("colours", "blocks", 6.25),
        ("flows", "piecewise", 4332.21),
        ("jobs", "time-indexed", 673.18),
        ("placement", "pairs", 966.86),
        ("plants", "selected", 1296.86),
        ("prizes", "partial-tours", 49.0),
        ("routes", "depots loads", 534.06),
        ("shops", "time-indexed", 455.0),
        ("tour", "views", 432.0),
        ("units", "selected", 150428.72),
    ] {
        let mut kept = tried(&sandbox, &format!("--solver cbc {}", plain(problem)));
        kept.retain(|it| it["kept"] == true);
        assert_eq!(kept.iter().map(|it| &it["kind"]).collect::<Vec<_>>(), Vec::from_iter(kind.split(' ')), "{problem}");
        assert!(
            kept[0]["after"]["lp_bound"].as_f64().is_some_and(|it| (it - bound).abs() < 0.01),
            "{problem}: {}",
            kept[0]
        );
    }
    // The flows of its typed model are found too, but bound less well.
    let routes = tried(&sandbox, &format!("--solver cbc {}", plain("routes")));
    let bound = routes.iter().find(|it| it["kind"] == "accesses").and_then(|it| it["after"]["lp_bound"].as_f64());
    assert!(bound.is_some_and(|it| (it - 507.16).abs() < 0.01), "{routes:?}");
    sandbox.assert_nothing_is_left();
}

#[test]
fn a_job_shop_is_not_time_indexed_and_explain_says_why() {
    let sandbox = Sandbox::new(&[("shop.mzn", SHOP)]);
    let text = sandbox.semtype("explain --auto --solver cbc shop.mzn -D unit=1").ok();
    assert!(text.contains("dropped time-indexed scheduling: the LP bound") && text.contains(" nonzeros"), "{text}");
    // On a long horizon the rows are never even made.
    let long = &tried(&sandbox, "--solver cbc shop.mzn -D unit=500")[0];
    assert!(
        long["kept"] == false && long["before"] == long["after"] && long["after"]["nonzeros"].as_u64() > Some(0),
        "{long}"
    );
    let flat = |flag: &str| sandbox.semtype(&format!("flatten {flag} --solver cbc shop.mzn -D unit=1")).ok();
    assert_eq!(flat("--auto").split_once("\nvar ").map(|it| it.1), flat("").split_once("\nvar ").map(|it| it.1));
    assert_eq!(tried(&sandbox, "--solver gecode shop.mzn -D unit=1")[0]["why"], "it is for MIP backends");
    assert_eq!(sandbox.semtype("--auto shop.mzn").ok(), SHOP);
}

#[test]
fn a_backend_that_is_no_lp_solver_is_given_no_lp() {
    let sandbox = Sandbox::new(&[("shop.mzn", SHOP)]);
    let verdict = &tried(&sandbox, "--solver gecode -G linear shop.mzn -D unit=1")[0];
    assert!(verdict["why"].as_str().is_some_and(|it| it.contains("no LP solver")), "{verdict}");
    sandbox.add_solver("spy", "echo run >> \"$HOME/runs\"; echo =====UNKNOWN=====");
    sandbox.semtype("solve --auto --jobs 1 --solver spy -G linear shop.mzn -D unit=1").ok();
    assert_eq!(sandbox.read("home/runs"), "run\n");
}

#[test]
fn diffn_is_measured() {
    let model = "include \"diffn.mzn\";\narray[1..3] of int: w = [3, 2, 2];\n\
        array[1..3] of var 0..2: x; array[1..3] of var 0..6: y;\nconstraint diffn(x, y, w, w);\nsolve minimize sum(y);\n";
    let verdict = &tried(&Sandbox::new(&[("model.mzn", model)]), "--solver highs model.mzn")[0];
    assert!(verdict["kind"] == "cells" && verdict["after"]["lp_bound"].is_number(), "{verdict}");
}

#[test]
fn all_trials_and_the_run_draw_the_same_random_data() {
    let tour = "include \"circuit.mzn\";\narray[1..25] of int: d;\narray[1..5] of var 1..5: next;\nconstraint circuit(next);\n\
        solve minimize sum(i in 1..5)([d[5 * i - j] | j in 0..4][next[i]]);\n";
    let drawn = "d = [uniform(1, 100000) | i in 1..25];\n";
    let files = [("tour.mzn", tour), ("drawn.mzn", drawn), ("drawn.dzn", drawn)];
    let sandbox = Sandbox::new(&files);
    sandbox.add_program("logging", &format!("echo \"$@\" >> log\nexec '{}' \"$@\"", common::release("2.9").display()));
    let seeds = |arguments: &str| {
        sandbox.write("log", "");
        sandbox
            .semtype(&format!("solve --auto --jobs 1 --solver highs --minizinc ./logging tour.mzn {arguments}"))
            .ok();
        let log = sandbox.read("log");
        let seed = |line: &str| Some(line.split_once("--random-seed ")?.1.split(' ').next()?.to_owned());
        let mut seeds: Vec<_> = log.lines().filter(|line| line.contains("rewritten-model.mzn")).map(seed).collect();
        assert!(seeds.len() >= 3, "{log}");
        seeds.dedup();
        seeds
    };
    for file in ["drawn.mzn", "drawn.dzn"] {
        assert!(matches!(seeds(file)[..], [Some(_)]), "{file}");
        let [first, second] = [(); 2].map(|()| tried(&sandbox, &format!("--solver highs tour.mzn {file}")));
        assert!(first[0]["before"]["lp_bound"].is_number() && first == second, "{first:?}\n{second:?}");
    }
    assert_eq!(seeds("drawn.dzn --random-seed 7"), [Some("7".to_owned())]);
    assert_eq!(seeds("-D 'd = [i | i in 1..25]'"), [None]);
}

#[test]
fn an_interchangeable_term_is_used_only_where_one_solution_is_asked_for() {
    let checker = "array[1..3] of int: day;\noutput [if day[1] = 2 then \"right\" else \"wrong\" endif];\n";
    let searched = format!("{COLOURS}solve :: int_search(day, input_order, indomain_max) satisfy;\n");
    let files = [("model.mzn", COLOURS), ("searched.mzn", &searched), ("model.mzc.mzn", checker)];
    let sandbox = Sandbox::new(
        &[&files[..], &[("first.dzn", "day = [3, _, _];\n"), ("all.json", "{\"day\": [3, 2, 2]}")]].concat(),
    );
    for (arguments, why) in [
        ("model.mzn", "the search meets"),
        ("model.mzn -a", "all solutions"),
        ("model.mzn -n 2", "the flags"),
        ("model.mzn first.dzn", "the data may give `day` a value"),
        ("model.mzn all.json", "the data"),
        ("model.mzn -D day=[3,_,_]", "the data"),
        ("model.mzn model.mzc.mzn", "the checker"),
        ("searched.mzn", "search"),
    ] {
        let verdict = &tried(&sandbox, &format!("--solver gecode {arguments}"))[0];
        assert!(verdict["why"].as_str().is_some_and(|it| it.contains(why)), "{arguments}: {verdict}");
        assert_eq!(verdict["kept"], arguments == "model.mzn", "{arguments}");
        if arguments != "model.mzn" {
            let own = run(&mut sandbox.enter(minizinc(), &format!("--solver gecode {arguments}")), "").ok();
            assert_eq!(sandbox.semtype(&format!("solve --auto --solver gecode {arguments}")).ok(), own, "{arguments}");
        }
    }
    assert_eq!(sandbox.semtype("--auto model.mzn").ok(), COLOURS);
    sandbox.semtype("flatten --auto --solver gecode model.mzn -o model.fzn").ok();
    assert_eq!(solution_set(&run(&mut sandbox.enter(minizinc(), "--solver gecode -a model.fzn"), "").ok()).len(), 18);
    // Without the clause this takes hours.
    sandbox.write("pigeons.mzn", sandbox::PIGEONS);
    assert_eq!(sandbox.semtype("solve --auto --solver gecode pigeons.mzn").ok(), "=====UNSATISFIABLE=====\n");
}

#[test]
fn it_adds_no_error_and_no_warning_and_keeps_those_of_the_model() {
    let wide = "float: most = 200.0 * pow(10.0, 5.0); var 0.0..most: made;\nvar bool: open;\nconstraint not open -> made <= 0.0;\n\
                var 0..3: a;\nconstraint (a >= 1) :: relax(\"bigm\");\nsolve maximize made - 7 * open + a;\n";
    // Only a model with generated code may not use this name.
    let reserved = format!("{COLOURS}int: semtype_own = 1;\n");
    let failing = format!("{COLOURS}constraint assert(false, \"no good\");\n");
    let sandbox = Sandbox::new(&[("wide.mzn", wide), ("reserved.mzn", &reserved), ("failing.mzn", &failing)]);
    for arguments in ["cbc wide.mzn", "gecode reserved.mzn", "gecode failing.mzn", "cbc failing.mzn --json-stream"] {
        let [auto, own] = ["--auto", ""].map(|flag| sandbox.semtype(&format!("solve {flag} --solver {arguments}")));
        assert_eq!((auto.code, auto.stdout, auto.stderr), (own.code, own.stdout, own.stderr), "{arguments}");
    }
    assert!(
        tried(&sandbox, "--solver cbc wide.mzn")[0]["why"]
            .as_str()
            .is_some_and(|it| it.contains("would add a warning"))
    );
    assert!(
        tried(&sandbox, "--solver gecode reserved.mzn")[0]["why"].as_str().is_some_and(|it| it.contains("refused"))
    );
    let piped = sandbox.semtype("--auto wide.mzn").ok();
    assert!(piped.contains("semtype_copies(made"), "{piped}");
    assert_eq!(run(minizinc().args(["--solver", "cbc", "-"]), &piped).stderr, "");
    assert_eq!(sandbox.read("wide.mzn"), wide);
    sandbox.assert_nothing_is_left();
}

#[test]
fn a_run_that_fails_with_the_choice_is_made_again_without_it() {
    let sandbox = Sandbox::new(&[("model.mzn", COLOURS)]);
    sandbox.add_solver("picky", "for f; do :; done\n[ \"$(grep -c '^var 1..3' \"$f\")\" = 3 ] || exit 3\necho 'day = array1d(1..3, [3, 1, 1]);'\necho ----------");
    assert_eq!(tried(&sandbox, "--solver picky model.mzn")[0]["kept"], true);
    let solved = sandbox.semtype("solve --auto --solver picky model.mzn");
    assert_eq!((solved.code, &*solved.stdout, &*solved.stderr), (Some(0), "day = [3, 1, 1];\n----------\n", ""));
}

#[test]
fn suggest_writes_the_choice_and_only_hints_at_an_interchangeable_term() {
    let source = std::fs::read_to_string(common::root().join("benchmarks/suite/prizes/plain.mzn")).expect("the model");
    let sandbox = Sandbox::new(&[("prizes.mzn", &source), ("colours.mzn", COLOURS)]);
    let said = sandbox
        .semtype(&format!("suggest --auto --solver cbc prizes.mzn {} --write", suite_file("prizes/reference.json")));
    assert!(
        said.stdout.contains("+constraint subcircuit(next) :: relax(\"flow\");")
            && said.stderr.contains("LP bound 126 → 49"),
        "{}",
        said.stderr
    );
    assert_eq!(sandbox.read("prizes.mzn"), source.replace("subcircuit(next)", "subcircuit(next) :: relax(\"flow\")"));
    for solver in ["", "--solver gecode"] {
        let said = sandbox.semtype(&format!("suggest --auto {solver} colours.mzn --write"));
        assert!(said.stderr.contains("hint:") && said.stderr.contains("interchangeable value"), "{}", said.stderr);
        assert_eq!(sandbox.read("colours.mzn"), COLOURS);
    }
}

#[test]
fn the_plugin_takes_the_flag() {
    let sandbox = Sandbox::new(&[("pigeons.mzn", sandbox::PIGEONS), ("model.mzn", COLOURS)]);
    sandbox.semtype("install-solver").ok();
    let solve = |arguments: &str| {
        run(&mut sandbox.enter(minizinc(), &format!("--solver semtype-gecode --auto {arguments}")), "").ok()
    };
    assert_eq!(solve("pigeons.mzn").trim(), "=====UNSATISFIABLE=====");
    assert_eq!(solution_set(&solve("model.mzn -a")).len(), 18);
}

#[test]
fn bench_takes_an_ordinary_model_as_its_own_baseline() {
    let sandbox = Sandbox::new(&[]);
    let (model, data) = (suite_file("prizes/plain.mzn"), suite_file("prizes/size-14.json"));
    let report =
        sandbox.semtype(&format!("bench {model} {data} --solver highs --time-limit 120s --csv report.csv")).ok();
    assert!(report.contains("Speed-up of auto over plain"), "{report}");
    let records = sandbox::json_lines(&sandbox.read("bench-results.jsonl"));
    assert_eq!(
        records.iter().map(|it| &it["variant"]).collect::<Vec<_>>(),
        ["identified", "no-identify", "plain", "auto"]
    );
    assert!(records[3]["lp_bound"].as_f64() < records[2]["lp_bound"].as_f64());
    assert_eq!(records[3]["objective"], records[2]["objective"]);
}

#[test]
fn choosing_keeps_to_the_time_limit_and_ends_at_a_signal() {
    let slow = format!("{SHOP}constraint forall(i in 1..20000)(sum(j, k in 1..600)(i + j + k) > 0);\n");
    let sandbox = Sandbox::new(&[("slow.mzn", &slow)]);
    sandbox.write("shop.mzn", SHOP);
    assert_eq!(tried(&sandbox, "--solver cbc shop.mzn -D unit=1 -t 1")[0]["why"], "the time for choosing ran out");
    assert_eq!(
        sandbox.semtype("solve --auto --solver cbc slow.mzn -D unit=1 --time-limit 1000").ok(),
        "=====UNKNOWN=====\n"
    );
    let mut command = sandbox.command("solve --auto --jobs 1 --solver cbc slow.mzn -D unit=1");
    let mut child = command.stdout(Stdio::null()).spawn().expect("the command starts");
    sandbox.wait_for_process("--compile");
    assert!(!stop(&mut child, libc::SIGTERM).success());
    sandbox.assert_nothing_is_left();
}

/// With all rows that probing picks here, the knapsack covers of CBC 2.10 cut off the optimum.
#[test]
fn cbc_proves_the_right_optimum_after_probing() {
    let sandbox = Sandbox::new(&[]);
    sandbox.write("kilns.mzn", include_str!("../examples/tutorial/kilns.mzn"));
    let theirs = |arguments: &str| run(&mut sandbox.enter(minizinc(), arguments), "").ok();
    for (seed, flag) in (0..8).zip(["", "--auto "].into_iter().cycle()) {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut draw = |count: usize, low: u32, high: u32| -> Vec<u32> {
            (0..count).map(|_| random.random_range(low..=high)).collect()
        };
        let data = serde_json::json!({
            "n_orders": 9, "n_kilns": 4, "size": draw(9, 4, 15), "least": draw(4, 18, 25), "most": draw(4, 36, 50),
            "firing": draw(4, 70, 120), "carriage": draw(36, 1, 20).chunks(4).collect::<Vec<_>>(),
        });
        sandbox.write("data.json", data.to_string());
        let expected = theirs("--solver highs kilns.mzn data.json");
        assert!(expected.ends_with("==========\n"), "{expected}");
        assert_eq!(sandbox.semtype(&format!("solve {flag}--solver cbc kilns.mzn data.json")).ok(), expected);
        // Here CBC runs with its own defaults.
        sandbox.semtype(&format!("flatten {flag}--solver cbc kilns.mzn data.json -o out.fzn --ozn out.ozn")).ok();
        let found = theirs("--solver cbc out.fzn");
        assert_eq!(run(&mut sandbox.enter(minizinc(), "--ozn-file out.ozn"), &found).ok(), expected);
    }
}

#[test]
fn minizincs_switches_for_redundancy_and_symmetry_hold() {
    let inverse = "include \"globals.mzn\"; array[1..3] of var 1..3: x; array[1..3] of var 1..3: y;
        constraint redundant_constraint(inverse(x, y)); solve maximize sum(x); output [show(sum(x))];";
    let typed =
        "array[1..4] of var {-3, 1, 4}: x :: semtype(\"which c has(i) interchangeable c\"); constraint x[1] != x[3];";
    let sandbox = Sandbox::new(&[("inverse.mzn", inverse), ("typed.mzn", typed), ("plain.mzn", COLOURS)]);
    for (is_ignored, most, count) in [(false, "6", 9), (true, "9", 54)] {
        let call = format!("solve --auto --solver cbc inverse.mzn -D mzn_ignore_redundant_constraints={is_ignored}");
        assert_eq!(sandbox.semtype(&call).ok().lines().next(), Some(most));
        let switch = format!("-D mzn_ignore_symmetry_breaking_constraints={is_ignored}");
        assert_eq!(
            solution_set(&sandbox.semtype(&format!("solve --solver gecode -a typed.mzn {switch}")).ok()).len(),
            count
        );
    }
    let [auto, own] = ["--auto", ""].map(|flag| {
        sandbox
            .semtype(&format!(
                "solve {flag} --jobs 1 --solver gecode plain.mzn -D mzn_ignore_symmetry_breaking_constraints=true"
            ))
            .ok()
    });
    assert_eq!(auto, own);
}

#[test]
fn an_order_is_added_only_where_it_can_pay() {
    let apart = "constraint forall(i in 2..5)(x[i - 1] != x[i]);";
    let constraints = |model: &str, solver: &str| {
        let sandbox = Sandbox::new(&[("model.mzn", model)]);
        ["--auto", ""].map(|flag| {
            sandbox.semtype(&format!("solve {flag} --solver {solver} model.mzn --fzn model.fzn")).ok();
            sandbox.read("model.fzn").matches("\nconstraint ").count()
        })
    };
    let [auto, own] = constraints("array[1..10] of var 0..100000: unused; var 1..3: y; solve maximize y;", "gecode");
    assert_eq!(auto, own);
    let [auto, own] = constraints(&format!("array[1..40] of var 1..40: x; {apart}"), "highs");
    assert_eq!(auto, own);
    let [narrow, wide] =
        [9, 1_000_000].map(|most| constraints(&format!("array[1..5] of var 1..{most}: x; {apart}"), "gecode"));
    assert!(narrow == wide && wide[0] > wide[1], "{narrow:?} {wide:?}");
}
