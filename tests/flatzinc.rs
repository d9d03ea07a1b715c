//! The FlatZinc pass with real MiniZinc and real solvers, through `flatten` and `solve`.

mod common;
#[path = "common/mip.rs"]
mod mip;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

use common::{assert_same_solutions, minizinc, release, root, run, semtype, solution_set};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Gecode lists all solutions of a MIP formulation, which CBC cannot.
const LINEAR: [&str; 4] = ["--solver", "gecode", "-G", "linear"];

/// Debian's MiniZinc 2.6 has no CBC.
fn mip_backend(version: &str) -> &'static [&'static str] {
    if version == "2.6" { &LINEAR } else { &["--solver", "cbc"] }
}

struct Model {
    folder: tempfile::TempDir,
    text: String,
    minizinc: PathBuf,
}

impl Model {
    fn new(text: &str) -> Self {
        let folder = tempfile::tempdir().expect("a folder");
        let text = format!("include \"all_different.mzn\";\n{text}\n");
        std::fs::write(folder.path().join("model.mzn"), &text).expect("the model");
        Self { folder, text, minizinc: minizinc().get_program().into() }
    }

    fn ours(&self, command: &str, flags: &[&str]) -> String {
        let mut tool = semtype();
        tool.current_dir(&self.folder).args([command, "model.mzn", "--minizinc"]).arg(&self.minizinc);
        run(tool.args(flags), "").ok()
    }

    fn theirs(&self, flags: &[&str]) -> String {
        run(Command::new(&self.minizinc).current_dir(&self.folder).args(flags), "").ok()
    }

    /// Checks the solutions after the pass against those of the CP formulation. Gives them, and the new FlatZinc.
    #[track_caller]
    fn check(&self) -> (BTreeSet<String>, String) {
        let expected = solution_set(&self.theirs(&["--solver", "gecode", "-a", "model.mzn"]));
        let found = solution_set(&self.ours("solve", &[&LINEAR[..], &["-a"]].concat()));
        assert_same_solutions(&expected, &found, &self.text);
        (found, self.ours("flatten", &LINEAR))
    }

    fn untouched(&self) -> String {
        self.ours("flatten", &[&LINEAR[..], &["--no-identify"]].concat())
    }
}

/// Checks a model's solutions and their number, and its binaries before and after the pass.
#[track_caller]
fn case(text: &str, solutions: usize, binaries: [usize; 2]) {
    let model = Model::new(text);
    let (found, after) = model.check();
    assert_eq!((found.len(), [mip::binaries(&model.untouched()), mip::binaries(&after)]), (solutions, binaries));
}

fn flattened(problem: &Path, solver: &str, flags: &[&str]) -> String {
    let mut tool = semtype();
    tool.current_dir(problem).args(["flatten", "--solver", solver, "plain.mzn", "reference.json"]);
    run(tool.args(flags), "").ok()
}

fn bound(flatzinc: &str) -> f64 {
    mip::lp_bound(flatzinc).expect("a feasible LP")
}

#[test]
fn queens_reaches_the_tuned_binaries_and_bound() {
    let queens = root().join("benchmarks/suite/queens");
    let (before, after) = (flattened(&queens, "cbc", &["--no-identify"]), flattened(&queens, "cbc", &[]));
    assert_eq!([mip::binaries(&before), mip::binaries(&after)], [432, 144]);
    assert_eq!(format!("{:.2} {:.2}", bound(&before), bound(&after)), "559.00 520.04");
    // HiGHS gets the rows of probing only on request, and then also those that CBC does not.
    let [by_default, on_request] = [&[][..], &["--auto"]].map(|flags| bound(&flattened(&queens, "highs", flags)));
    assert_eq!(format!("{by_default:.2} {on_request:.2}"), "520.04 514.99");
    let mut solve = semtype();
    solve.current_dir(queens).args(["solve", "--solver", "cbc", "model.mzn", "reference.json", "--output-objective"]);
    let output = run(&mut solve, "").ok();
    assert!(output.ends_with("_objective = 486;\n----------\n==========\n"), "{output}");
}

#[test]
fn no_benchmark_gets_a_weaker_bound_or_more_binaries() {
    for name in ["advertising", "flows", "jobs", "latin", "plants", "tour"] {
        let problem = root().join("benchmarks/suite").join(name);
        let (before, after) = (flattened(&problem, "cbc", &["--no-identify"]), flattened(&problem, "cbc", &[]));
        let sense = if before.contains(" maximize ") { -1.0 } else { 1.0 };
        let (old, new) = (bound(&before), bound(&after));
        assert!(sense * (new - old) > -1e-4, "{name}: {old} became {new}");
        assert!(mip::binaries(&after) <= mip::binaries(&before), "{name}");
        println!("{name}: binaries {} to {}, bound {old} to {new}", mip::binaries(&before), mip::binaries(&after));
    }
}

const QUEENS: &str = "array[1..6] of var 1..6: q;
    constraint all_different(q) /\\ all_different([q[i] + i | i in 1..6]) /\\ all_different([q[i] - i | i in 1..6]);";

#[test]
fn every_release_gets_one_encoding_for_queens() {
    for version in ["2.6", "2.9", "2.10"] {
        let model = Model { minizinc: release(version), ..Model::new(QUEENS) };
        let (found, after) = model.check();
        assert_eq!((found.len(), mip::binaries(&after)), (4, 36), "{version}");
        let model = Model { minizinc: release(version), ..Model::new(&format!("{QUEENS} solve maximize q[1];")) };
        let flags = mip_backend(version);
        assert_eq!(model.ours("solve", flags), model.theirs(&[flags, &["model.mzn"]].concat()), "{version}");
    }
}

#[test]
fn domains_with_holes() {
    case(
        "array[1..3] of var {1, 2, 5}: x; constraint all_different(x) /\\ all_different([x[i] + i | i in 1..3]);",
        4,
        [24, 9],
    );
}

#[test]
fn negative_and_non_unit_factors() {
    case(
        "array[1..3] of var -1..1: x;
         constraint all_different(x) /\\ all_different([i - x[i] | i in 1..3]);
         constraint all_different([3 * x[i] + i | i in 1..3]) /\\ all_different([-2 * x[i] + 2 * i | i in 1..3]);",
        3,
        [54, 9],
    );
}

#[test]
fn encodings_that_overlap_in_part() {
    case(
        "array[1..2] of var 1..4: x; array[1..2, 3..6] of var 0..1: y;
         constraint all_different([x[1], x[2], 9]);
         constraint forall(i in 1..2)(sum(y[i, ..]) = 1 /\\ x[i] + i - 1 = sum(j in 3..6)(j * y[i, j]));",
        4,
        [16, 5],
    );
}

const OWN_ENCODING: &str = "array[1..3] of var 1..3: x; array[1..3, 1..3] of var 0..1: y;
    constraint all_different(x);
    constraint forall(i in 1..3)(sum(y[i, ..]) = 1 /\\ x[i] = sum(j in 1..3)(j * y[i, j]));";

#[test]
fn a_users_own_encoding() {
    case(OWN_ENCODING, 6, [18, 9]);
}

#[test]
fn views_linked_through_element_constraints() {
    let views = "array[1..4] of var 1..4: x; array[1..4] of var 1..4: y; constraint forall(i in 1..4)(x[y[i]] = i);";
    case(&format!("{views} constraint all_different(x);"), 24, [32, 16]);
    case(&format!("{views} constraint forall(i in 1..4)(y[x[i]] = i);"), 24, [32, 16]);
}

#[test]
fn a_one_way_link_into_a_larger_set_is_not_a_view() {
    case(
        "array[1..3] of var 1..2: x; array[1..2] of var 1..3: y; var 1..3: z;
         constraint forall(i in 1..2)(x[y[i]] = i) /\\ z = sum(k in 1..3)([1, 0][x[k]]);",
        12,
        [9, 9],
    );
}

#[test]
fn minizincs_decompositions_of_globals_on_images() {
    for (file, constraint) in [
        ("circuit", "circuit([5 - x[i] | i in 1..4])"),
        ("inverse", "inverse(x, [5 - x[i] | i in 1..4])"),
        ("table", "table([x[1] + 1, 2 * x[2]], [| 2, 4 | 3, 2 | 3, 7 | 5, 6 |])"),
        ("global_cardinality", "global_cardinality([x[i] + i | i in 1..4], [5, 7], [1, 0])"),
        ("regular", "regular([5 - x[i] | i in 1..4], 2, 4, [| 1, 2, 1, 2 | 0, 1, 2, 1 |], 1, {1})"),
        ("cumulative", "cumulative([2 * x[i] | i in 1..4], [3, 1, 3, 2], [1, 2, 1, 1], 2)"),
    ] {
        let model = Model::new(&format!(
            "include \"{file}.mzn\"; array[1..4] of var 1..4: x;
             constraint all_different(x) /\\ all_different([x[1] + 1, x[2] - 1, 2 * x[3]]) /\\ {constraint};"
        ));
        let (solutions, after) = model.check();
        assert!(!solutions.is_empty() && mip::binaries(&after) < mip::binaries(&model.untouched()), "{file}");
    }
}

#[test]
fn search_annotations_give_the_same_order() {
    let model = Model::new(&format!(
        "{OWN_ENCODING} solve :: seq_search([int_search([y[2, 2], y[3, 1]], input_order, indomain_max),
                                              int_search(x, input_order, indomain_max)]) satisfy;"
    ));
    let all = [&LINEAR[..], &["-a"]].concat();
    let found = model.ours("solve", &all);
    assert!(found.starts_with("x = [3, 2, 1];"), "{found}");
    assert_eq!(found, model.theirs(&[&all[..], &["model.mzn"]].concat()));
}

#[test]
fn merged_and_fixed_variables_print_as_before() {
    let model = Model::new(
        "enum Colour = {red, green, blue}; var Colour: c; var 0..1: 'is red'; var 0..1: g; var 0..1: b; var 0..1: none;
         var int: shifted :: add_to_output; var 0.0..9.0: cost = 1.5 * g + 2.5 * none + 0.5 * b;
         constraint 'is red' + g + b + none = 1 /\\ c = 'is red' + 2 * g + 3 * b + 7 * none /\\ shifted = 2 * c + 1;
         array[1..2] of var bool: flags = [c = green, c = blue];
         solve :: warm_start([g, none], [1, 0]) maximize cost + [1, 5, 2][c];
         output [\"\\(c) \\('is red') \\(g) \\(b) \\(none) \\(shifted) \\(cost) \\(flags)\"];",
    );
    let [before, after] =
        [&["--no-identify"][..], &[]].map(|flags| model.ours("flatten", &[&["--solver", "cbc"], flags].concat()));
    assert!(mip::binaries(&after) < mip::binaries(&before), "{after}");
    for mode in ["item", "dzn", "json"] {
        let flags = ["--solver", "cbc", "--output-mode", mode];
        assert_eq!(model.ours("solve", &flags), model.theirs(&[&flags[..], &["model.mzn"]].concat()));
    }
}

#[test]
fn printed_variables_that_merge_keep_their_names() {
    let text = "var 1..2: x; var 0..1: a; var 0..1: b; var 0..1: c; var 0..1: d; var 0..1: e;
        constraint a + b = 1 /\\ x = a + 2 * b /\\ c + d + e = 1 /\\ x = c + 2 * d + 3 * e;";
    case(text, 2, [5, 2]);
    for version in ["2.6", "2.9", "2.10"] {
        let model = Model { minizinc: release(version), ..Model::new(&format!("{text} solve maximize d;")) };
        let expected = "x = 2;\na = 0;\nb = 1;\nc = 0;\nd = 1;\ne = 0;\n----------\n==========\n";
        assert_eq!(model.ours("solve", mip_backend(version)), expected, "{version}");
    }
}

#[test]
fn a_contradiction_that_the_pass_finds_is_unsatisfiable() {
    let model = Model::new(
        "var 1..6: x; array[1..3] of var 0..1: a; array[1..3] of var 0..1: b;
         constraint sum(a) = 1 /\\ sum(b) = 1 /\\ x = a[1] + 3 * a[2] + 5 * a[3] /\\ x = 2 * b[1] + 4 * b[2] + 6 * b[3];",
    );
    assert!(!model.untouched().contains("bool_eq(false,true)"));
    assert!(model.check().1.contains("bool_eq(false,true)"));
    assert_eq!(model.ours("solve", &["--solver", "cbc"]), "=====UNSATISFIABLE=====\n");
}

#[test]
fn a_cp_backend_gets_minizincs_own_flatzinc() {
    let model = Model::new(OWN_ENCODING);
    let items = |text: String| text.lines().filter(|line| !line.starts_with('%')).collect::<String>();
    let theirs = model.theirs(&["--solver", "gecode", "-c", "--output-fzn-to-stdout", "model.mzn"]);
    assert_eq!(items(model.ours("flatten", &["--solver", "gecode"])), items(theirs));
}

/// Three variables over a drawn domain, with a drawn mix of images, encodings, views and a search annotation.
fn draw(rng: &mut ChaCha8Rng) -> String {
    let domain = *["1..3", "1..4", "{1, 2, 4}", "-1..2", "{-2, 1, 2, 3}"].choose(rng).expect("a domain");
    let mut text = format!("array[1..3] of var {domain}: x;\n");
    for k in 0..rng.random_range(2..5) {
        let (a, b) = (*[1, 1, -1, 2, -2, 3].choose(rng).expect("a factor"), rng.random_range(-2..3));
        let (low, high, size) = (rng.random_range(-1..2), rng.random_range(3..6), rng.random_range(2..4));
        let table: Vec<i32> = (0..7).map(|_| rng.random_range(0..4)).collect();
        text += &match rng.random_range(0..7) {
            0 | 1 => format!("constraint all_different([{a} * x[i] + {b} * i | i in 1..3]);\n"),
            2 | 3 => format!(
                "array[1..3, {low}..{high}] of var 0..1: y{k};
                 constraint forall(i in 1..3)(sum(y{k}[i, ..]) = 1
                   /\\ {a} * x[i] + {b} = sum(j in {low}..{high})(({a} * j + {b}) * y{k}[i, j]));\n"
            ),
            4 => format!("constraint all_different([{table:?}[x[i] + 3] + i | i in 1..3]);\n"),
            5 => format!("array[1..{size}] of var 1..3: v{k}; constraint forall(i in 1..{size})(x[v{k}[i]] = i);\n"),
            _ => format!("var bool: b{k}; constraint b{k} <-> {a} * x[1] + {b} = {};\n", a + b),
        };
    }
    let search = *["", ":: int_search(x, first_fail, indomain_max)"].choose(rng).expect("a search");
    let distinct = *["true", "all_different(x)"].choose(rng).expect("a constraint");
    format!("{text}constraint {distinct};\nsolve {search}")
}

#[test]
fn random_models_keep_their_solutions() {
    let mut gains = 0;
    for seed in 0..30 {
        let model = Model::new(&format!("{} satisfy;", draw(&mut ChaCha8Rng::seed_from_u64(seed))));
        let (solutions, after) = model.check();
        gains += usize::from(!solutions.is_empty() && mip::binaries(&after) < mip::binaries(&model.untouched()));
    }
    assert!(gains >= 15, "the pass changed only {gains} of the satisfiable models");
}

#[test]
fn random_models_get_no_weaker_bound() {
    let mut tighter = 0;
    for seed in 100..112 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let costs: Vec<i32> = (0..21).map(|_| rng.random_range(0..20)).collect();
        let goal = format!("minimize sum(i in 1..3)(array2d(1..3, -2..4, {costs:?})[i, x[i]]);");
        let model = Model::new(&format!("{} {goal}", draw(&mut rng)));
        let bound = |flatzinc: String| {
            if flatzinc.contains("bool_eq(false,true)") { None } else { mip::lp_bound(&flatzinc) }.unwrap_or(f64::MAX)
        };
        let (old, new) = (bound(model.untouched()), bound(model.ours("flatten", &LINEAR)));
        assert!(new > old - 1e-4 || new == old, "{old} became {new}\n{}", model.text);
        tighter += usize::from(new > old + 1e-4);
    }
    assert!(tighter > 0, "no bound changed");
}

/// A model of the auxiliaries that the linear library introduces, many of them twice in other words, with an objective.
fn draw_auxiliaries(rng: &mut ChaCha8Rng, has_floats: bool) -> String {
    let terms = [
        "max(x[1], x[2])",
        "max([x[2], x[1], x[1] + 0])",
        "min(x)",
        "abs(x[1] - x[3])",
        "abs(x[3] - x[1])",
        "b * x[2]",
        "x[1] * x[3]",
        "x[x[1] mod 3 + 1]",
        "d[x[1], x[2]]",
        "d[x[2], x[3]]",
        "2 * (x[1] <= x[2])",
        "3 * (2 * x[1] < 2 * x[2] + 1)",
        "2 * (x[3] = 2)",
        "2 * (x[3] <= 1 \\/ b)",
        "if b then x[1] else 3 - x[3] endif",
    ];
    let table: Vec<i32> = (0..16).map(|_| rng.random_range(0..6)).collect();
    let mut text = format!(
        "array[1..3] of var 0..3: x; var bool: b;\narray[int, int] of int: d = array2d(0..3, 0..3, {table:?});\n"
    );
    let term = |rng: &mut ChaCha8Rng| *terms.choose(rng).expect("a term");
    for _ in 0..rng.random_range(1..4) {
        let (relation, guard) = (
            ["<=", "!=", ">="].choose(rng).expect("a relation"),
            ["", "b -> ", "x[2] = 1 \\/ "].choose(rng).expect("a guard"),
        );
        text += &format!("constraint {guard}{} {relation} {} + {};\n", term(rng), term(rng), rng.random_range(-1..2));
    }
    let mut goal = format!("{} - {} + 2 * {}", term(rng), term(rng), term(rng));
    if has_floats {
        let size = *[1.0, 1.0 / 3.0, 1000.0].choose(rng).expect("a size");
        text += &format!(
            "float: size = {size:?}; var 0.0..9.0 * size: f;
             constraint forall(k in 0..3)(x[1] = k -> f >= 0.1 * size * d[k, k] + 0.2 * size * x[2]);
             constraint b -> f <= (0.1 + 0.2) * size;\n"
        );
        goal += " + 7.0 * f / size";
    } else {
        text += "var 0..6: t; constraint forall(k in 0..3)(x[1] = k -> t >= d[k, k] + 1 - x[2] * (k mod 2));\n";
        goal += " + 3 * t";
    }
    format!("{text}solve minimize {goal};")
}

/// `FLATZINC_MODELS` asks for a longer run.
fn models() -> u64 {
    std::env::var("FLATZINC_MODELS").map_or(16, |count| count.parse().expect("a number"))
}

#[test]
fn probing_keeps_every_solution_and_not_only_the_best() {
    let mut probed = 0;
    for seed in 0..models() {
        let model = Model::new(&draw_auxiliaries(&mut ChaCha8Rng::seed_from_u64(seed), false));
        let [before, after] = [model.untouched(), model.ours("flatten", &LINEAR)].map(|flatzinc| {
            let rows = flatzinc.rsplit_once("solve ").expect("a solve item").0;
            std::fs::write(model.folder.path().join("all.fzn"), format!("{rows}solve satisfy;\n")).expect("a file");
            (solution_set(&model.theirs(&["--solver", "gecode", "-a", "all.fzn"])), flatzinc)
        });
        assert_same_solutions(&before.0, &after.0, &model.text);
        probed += u64::from(!before.0.is_empty() && bound(&after.1) > bound(&before.1) + 0.01);
    }
    assert!(probed >= models() / 4, "only {probed} bounds moved");
}

#[test]
fn probing_keeps_the_optimum_of_models_with_floats() {
    let mut with_floats = 0;
    for seed in 0..models() {
        let model = Model::new(&draw_auxiliaries(&mut ChaCha8Rng::seed_from_u64(seed), true));
        let flags = ["--solver", "cbc", "--output-objective"];
        let optimum = |output: String| output.split("_objective = ").nth(1)?.split(';').next()?.parse::<f64>().ok();
        let theirs = optimum(model.theirs(&[&flags[..], &["model.mzn"]].concat()));
        for flags in [&flags[..], &["--solver", "highs", "--auto", "--output-objective"]] {
            let ours = optimum(model.ours("solve", flags));
            let agrees = theirs.zip(ours).map_or(theirs == ours, |(a, b)| (a - b).abs() < 1e-4);
            assert!(agrees, "{flags:?}: {theirs:?} {ours:?}\n{}", model.text);
        }
        with_floats += u64::from(model.ours("flatten", &flags[..2]).contains("semtype_float_"));
    }
    assert!(with_floats > 0, "no row with floats was added");
}

#[test]
fn an_auxiliary_that_is_made_twice_is_merged_and_explained() {
    // The second copy of each has other arguments to MiniZinc, as it has once MiniZinc has forgotten the first.
    let once = "array[1..4] of var 0..9: x; var bool: b; array[1..2] of var int: s;
        constraint s[1] = sum(i in 1..3)((x[i] <= x[i + 1] /\\ b) + max(x[i], x[i + 1]));";
    let again = "constraint s[2] = sum(i in 1..3)((2 * x[i] <= 2 * x[i + 1] /\\ b) + max([x[i + 1], x[i], 0]));";
    let model = Model::new(&format!("{once}{again} constraint s[1] + s[2] = 6;"));
    assert!(!model.check().0.is_empty());
    let report: serde_json::Value =
        serde_json::from_str(&model.ours("explain", &["--solver", "cbc", "--format", "json"])).expect("JSON");
    let groups = report["flattened"]["introduced"].as_array().expect("a list");
    for kind in ["comparison", "connective", "extreme"] {
        let group = groups.iter().find(|it| it["kind"] == kind);
        assert_eq!(
            group.map(|it| [&it["variables"], &it["merged"]].map(|it| it.as_u64())),
            Some([Some(6), Some(3)]),
            "{kind}: {groups:?}"
        );
    }
}
