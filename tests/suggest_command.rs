//! `suggest` as a command: the diff, the files that it writes, the comparison and the hints.

mod common;
mod suggest_cases;

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use common::{Run, run, semtype};
use suggest_cases::suggest;

const VARIABLES: &str = "int: n;\narray[1..n] of var 1..n: x;\narray[1..n] of var 1..n: y;\n";
const TYPED: &str = "int: n;\narray[1..n] of var 1..n: x :: semtype(\"which x assign(y)\");\n\
                     array[1..n] of var 1..n: y :: semtype(\"which y assign(x)\");\n";
const LINK: &str = "forall(i in 1..n)(y[x[i]] = i)";

fn folder(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().expect("a folder");
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).expect("a file"));
    folder
}

fn call(folder: &Path, arguments: &[&str]) -> Run {
    run(semtype().current_dir(folder).arg("suggest").args(arguments), "")
}

fn read(folder: &Path, name: &str) -> String {
    fs::read_to_string(folder.join(name)).expect("a file")
}

fn model() -> String {
    format!("{VARIABLES}constraint {LINK};\nsolve maximize x[1];\noutput [\"\\(x[1])\"];\n")
}

#[test]
fn prints_a_diff_and_changes_nothing() {
    let folder = folder(&[("m.mzn", &model())]);
    let diff = call(folder.path(), &["m.mzn"]).ok();
    assert_eq!(read(folder.path(), "m.mzn"), model());
    assert_eq!(run(semtype().args(["suggest", "-"]), &model()).ok(), diff.replace("m.mzn", "stdin"));
    insta::with_settings!({ snapshot_path => "../snapshots", omit_expression => true }, {
        insta::assert_snapshot!("diff", diff);
    });
}

#[test]
fn removes_tidily_and_keeps_comments() {
    for (before, after) in [
        ("\n% why\nconstraint LINK; % so\n\nsolve satisfy;\n", "\n% why\n% so\n\nsolve satisfy;\n"),
        ("\nconstraint\n  LINK\n;\n\nsolve satisfy;\n", "\nsolve satisfy;\n"),
        ("\nconstraint LINK", ""),
        ("constraint x[1] > 1; constraint LINK; solve satisfy;", "constraint x[1] > 1; solve satisfy;"),
        ("constraint LINK /\\ x[1] > 1;\n", "constraint x[1] > 1;\n"),
        ("constraint x[1] > 1 /\\ LINK /\\ y[1] > 1;\n", "constraint x[1] > 1 /\\ y[1] > 1;\n"),
        ("constraint x[1] > 1 /\\\n  LINK;\n", "constraint x[1] > 1;\n"),
        ("constraint x[1] > 1 /\\ % no\n  LINK;\n", "constraint x[1] > 1 % no\n  ;\n"),
        ("constraint\n  x[1] > 1 /\\\n  LINK /\\\n  y[1] > 1;\n", "constraint\n  x[1] > 1 /\\\n  y[1] > 1;\n"),
        ("constraint x[1] > 1\n  /\\ LINK\n  /\\ y[1] > 1;\n", "constraint x[1] > 1\n  /\\ y[1] > 1;\n"),
        (
            "constraint\n  LINK\n  % /\\ x[2] > 1\n  /\\\n  x[1] > 1\n;\n",
            "constraint\n  % /\\ x[2] > 1\n  x[1] > 1\n;\n",
        ),
        ("constraint(LINK)∧true;\n", "constraint true;\n"),
        ("constraint (LINK /\\ LINK) /\\ (x[1] > 1 /\\ LINK);\n", "constraint (x[1] > 1);\n"),
        ("constraint :: \"both\" forall(i in 1..n)( /* a */\n  y[x[i]] = i % b\n);\n", "/* a */\n  % b\n"),
        (
            "constraint forall(i in 1..n)(\n\ty[x[i]] = i /\\\n\tx[i] != i\n);\n",
            "constraint forall(i in 1..n)(\n\tx[i] != i\n);\n",
        ),
        (
            "constraint let { var 2..n: k = x[1] } in LINK /\\ LINK;\n",
            "constraint let { var 2..n: k = x[1] } in LINK;\n",
        ),
    ] {
        let result = suggest(&format!("{VARIABLES}{}", before.replace("LINK", LINK)));
        assert_eq!(result.after, format!("{TYPED}{}", after.replace("LINK", LINK)), "from {before:?}");
    }
}

#[test]
fn keeps_the_encoding_and_the_line_ends() {
    let utf16 = |text: &str| [0xFF, 0xFE].into_iter().chain(text.encode_utf16().flat_map(u16::to_le_bytes)).collect();
    type Form<'a> = &'a dyn Fn(&str) -> Vec<u8>;
    let forms: [Form; 5] = [
        &|text| text.replace('\n', "\r\n").into_bytes(),
        &|text| text.replace('\n', "\r").into_bytes(),
        &|text| format!("\u{FEFF}{text}").into_bytes(),
        &|text| text.chars().map(|it| it as u8).collect(),
        &utf16,
    ];
    for form in forms {
        let folder = folder(&[]);
        let file = folder.path().join("m.mzn");
        let before = format!("% café\n{VARIABLES}constraint x[1] > 1 /\\\n  {LINK};\nconstraint\n  {LINK}; % é\n");
        fs::write(&file, form(&before)).expect("a file");
        call(folder.path(), &["m.mzn", "--write"]).ok();
        assert_eq!(fs::read(&file).expect("a file"), form(&format!("% café\n{TYPED}constraint x[1] > 1;\n  % é\n")));
    }
}

#[test]
fn writes_included_files_through_links_and_keeps_permissions() {
    let main = format!("include \"variables.mzn\";\nconstraint {LINK};\n/* left open");
    let folder = folder(&[("m.mzn", &main), ("real.mzn", VARIABLES)]);
    let path = |name: &str| folder.path().join(name);
    std::os::unix::fs::symlink("real.mzn", path("variables.mzn")).expect("a link");
    fs::set_permissions(path("m.mzn"), fs::Permissions::from_mode(0o640)).expect("permissions");
    let result = call(folder.path(), &["m.mzn", "--write", "-D", "n = 3"]);
    assert!(result.stderr.contains("equal: both models have the same 6"), "{}", result.stderr);
    assert_eq!(read(folder.path(), "real.mzn"), TYPED);
    assert_eq!(read(folder.path(), "m.mzn"), "include \"variables.mzn\";\n/* left open");
    assert!(path("variables.mzn").is_symlink());
    assert_eq!(fs::metadata(path("m.mzn")).expect("a file").permissions().mode() & 0o777, 0o640);
}

#[test]
fn writes_no_file_if_one_cannot_be_written() {
    let main = format!("include \"variables.mzn\";\nconstraint {LINK};\n");
    let folder = folder(&[("m.mzn", &main), ("variables.mzn", VARIABLES)]);
    fs::set_permissions(folder.path().join("variables.mzn"), fs::Permissions::from_mode(0o444)).expect("permissions");
    let result = call(folder.path(), &["m.mzn", "--write"]);
    assert!(result.code == Some(1) && result.stderr.contains("no file is changed"), "{}", result.stderr);
    assert_eq!((read(folder.path(), "m.mzn"), read(folder.path(), "variables.mzn")), (main, VARIABLES.to_owned()));
    assert_eq!(fs::read_dir(folder.path()).expect("a folder").count(), 2);
}

#[test]
fn compares_all_solutions_not_only_the_best() {
    let folder = folder(&[("m.mzn", &model()), ("four.dzn", "n = 4;"), ("large.json", "{\"n\": 40}")]);
    let says = |arguments: &[&str], verdict: &str| {
        let result = call(folder.path(), arguments);
        assert!(result.code == Some(0) && result.stderr.contains(verdict), "{}", result.stderr);
    };
    says(&["m.mzn", "four.dzn"], "equal: both models have the same 24");
    says(&["m.mzn", "four.dzn", "--solver", "chuffed"], "equal: both models have the same 24");
    says(&["m.mzn", "four.dzn", "--solver", "cbc"], "undecided: cbc cannot list all solutions");
    says(&["m.mzn", "large.json", "--time-limit", "1500"], "undecided");
}

/// Sound types never differ, so the solver here is one that gives the second model it sees an extra constraint.
#[test]
fn a_difference_is_shown_and_stops_the_writing() {
    let real = common::minizinc().get_program().to_string_lossy().into_owned();
    let script = format!(
        "#!/bin/sh\ncase \"$*\" in *.mzn*) if [ -e seen ]; then set -- \"$@\" \"$PWD/extra.mzn\"; fi; touch seen;; esac\n\
         exec '{real}' \"$@\"\n"
    );
    let folder = folder(&[("m.mzn", &model()), ("extra.mzn", "constraint x[1] = 1;"), ("minizinc", &script)]);
    fs::set_permissions(folder.path().join("minizinc"), fs::Permissions::from_mode(0o755)).expect("permissions");
    let result = call(folder.path(), &["m.mzn", "-D", "n = 2", "--write", "--minizinc", "./minizinc"]);
    let shown = "only the original model has this solution:\narray1d(x) = [2, 1];\narray1d(y) = [2, 1];";
    assert!(result.code == Some(1) && result.stderr.contains(shown), "{}", result.stderr);
    assert_eq!(read(folder.path(), "m.mzn"), model());
}

#[test]
fn bad_calls_and_bad_input_change_nothing() {
    let broken = model().replace("int: n;", "int: n :: semtype(\"wich\");");
    let folder = folder(&[("m.mzn", &model()), ("bad.dzn", "n = [1];"), ("broken.mzn", &broken)]);
    for (arguments, code, message) in [
        (&["m.mzn", "bad.dzn"][..], 1, "does not accept the original model"),
        (&["m.mzn", "missing.dzn"], 1, "cannot read missing.dzn"),
        (&["m.mzn", "broken.mzn"], 2, "is no data file"),
        (&["m.mzn", "--compare", "--solver", "gecoed"], 2, "did you mean `gecode`"),
        (&["missing.mzn"], 1, "missing.mzn"),
        (&["broken.mzn"], 1, "did you mean `which`"),
        (&["-"], 2, "cannot change standard input"),
    ] {
        let result = call(folder.path(), &[arguments, &["--write"]].concat());
        assert!(result.code == Some(code) && result.stderr.contains(message), "{arguments:?}: {}", result.stderr);
    }
    assert_eq!((read(folder.path(), "m.mzn"), read(folder.path(), "broken.mzn")), (model(), broken));
}

#[test]
fn names_terms_after_the_model() {
    let result = suggest(
        "enum Worker; int: n_jobs; int: nSlots;\narray[Worker] of var 1..n_jobs: 'job of'; array[1..n_jobs] of var Worker: who;\n\
         constraint forall(w in Worker, j in 1..n_jobs)('job of'[w] = j <-> who[j] = w);\n\
         set of int: Weight = 1..2; var Weight: a :: semtype(\"which k assign\");\n\
         array[1..nSlots] of var Weight: x :: add_to_output; array[Weight] of var int: c;\n\
         constraint forall(k in Weight)(c[k] = sum(i in 1..nSlots)(x[i] = k));\n",
    );
    for ty in [
        "'job of' :: semtype(\"which jobs assign2(worker)\")",
        "who :: semtype(\"which worker assign2(jobs)\")",
        "x :: semtype(\"which weights assign3(slots)\") :: add_to_output",
        "c :: semtype(\"count slots assign3(weights)\")",
    ] {
        assert!(result.after.contains(ty), "no {ty} in\n{}", result.after);
    }
    let solve = ["solve", "--solver", "gecode", "-a", "-D", "Worker = {amy, bob}; n_jobs = 2; nSlots = 2;", "-"];
    assert_eq!(common::solution_set(&run(semtype().args(solve), &result.after).ok()).len(), 4);
}

#[test]
fn a_hint_at_relax_works_when_it_is_followed() {
    let head = "include \"globals.mzn\";\nvar 0.0..9.0: x; var 0.0..9.0: y; var 0..50: p; var bool: on;\n\
                array[1..2] of var 0..9: s; array[1..2] of var opt 0..9: t; var 0..500000: late;\n";
    for (constraint, method) in [
        ("x + 3.0 <= y \\/ y + 2.0 <= x", None),
        ("x + y <= 2.0 \\/ x - y >= 7.0", Some("convhull")),
        ("x + 3.0 < y \\/ y + 2.0 < x", None),
        ("if on then p in 10..40 else p = 0 endif", Some("convhull")),
        ("p > 0 -> on", None),
        ("on \\/ p = 0", None),
        ("p <= 2 \\/ p >= 7", None),
        ("forall(i in 1..2)(s[i] > 0 -> on)", None),
        ("sum(s) > 0 -> on", Some("convhull")),
        ("p * p <= 9 \\/ s[s[1]] >= 2", None),
        ("disjunctive(s, [2, 3])", Some("time_indexed")),
        ("disjunctive(t, [2, 3])", Some("time_indexed")),
        ("disjunctive([s[1], late], [2, 3])", None),
    ] {
        let said = suggest(&format!("{head}constraint {constraint};\n")).messages;
        let hinted = ["convhull", "time_indexed"].into_iter().find(|it| said.contains(it));
        assert_eq!(hinted, method, "{constraint}\n{said}");
        if let Some(method) = hinted {
            let followed = format!("{head}constraint ({constraint}) :: relax(\"{method}\");\n");
            let solved = run(semtype().args(["solve", "--solver", "cbc", "-"]), &followed);
            assert_eq!((solved.code, solved.stderr.as_str()), (Some(0), ""), "{constraint}");
        }
    }
}

#[test]
fn hints_at_relax_and_does_not_apply_it() {
    let result = suggest(
        "include \"cumulative.mzn\";\narray[1..2] of var 0..9: s; var 0.0..9.0: f; var bool: on; var 1..2: mode; var int: free;\n\
         constraint s[1] + 3 <= s[2] \\/ s[2] + 2 <= s[1];\n\
         constraint forall(k in 1..2)(mode = k -> (f >= 2 * k /\\ f <= 3 * k));\n\
         constraint cumulative(s, [3, 2], [1, 1], 1);\n\
         constraint (s[1] <= 2 \\/ s[1] >= 7) :: relax(\"bigm\");\n\
         constraint free <= 2 \\/ free >= 7;\n\
         constraint s[1] = 1 \\/ s[2] = 1;\n\
         constraint abs(s[1] - s[2]) <= 4 \\/ s[1] >= 5;\n\
         solve minimize 2 * s[1] + on * f;\n",
    );
    assert_eq!(result.after, result.before);
    insta::with_settings!({ snapshot_path => "../snapshots", omit_expression => true }, {
        insta::assert_snapshot!("relax", result.messages);
    });
}

#[test]
fn long_and_circular_models_are_read() {
    let chain = vec!["x[1] != y[1]"; 20_000].join(" /\\ ");
    let calls: String =
        (0..40).map(|k| format!("predicate p{k}(var int: a) = p{0}(a + a) /\\ p{0}(a * a);\n", k + 1)).collect();
    let sets: String = (0..40).map(|k| format!("set of int: S{k} = S{0} union S{0};\n", (k + 1) % 40)).collect();
    let circles = "int: a = c + 1; int: c = a * a; array[index_set(v)] of var a..c: u; array[S0] of var S1: v;\n\
                   constraint forall(i in S2)(u[v[i]] = i) /\\ p0(x[1]); predicate p40(var int: a) = p0(a);\n";
    let result = suggest(&format!("{VARIABLES}{calls}{sets}{circles}constraint {chain} /\\ {LINK};\n"));
    assert!(result.after.contains("x :: semtype") && result.after.ends_with("x[1] != y[1];\n"));
}
