//! Tests of the pass on FlatZinc that MiniZinc would rarely write. `tests/flatzinc.rs` has those with real solvers.

mod draw;
mod floats;
mod objective;
mod search;

use super::*;
use search::Problem;

fn written(pass: &Instance<'_>) -> String {
    let mut bytes = Vec::new();
    pass.write_to(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn identify(text: &str) -> Result<Instance<'_>, Error> {
    Instance::new(text, &Passes { list: vec![Pass::Merge], ..Passes::default() })
}

fn whole(text: &str) -> Instance<'_> {
    Instance::new(text, &Passes { list: vec![Pass::Merge, Pass::Substitute, Pass::Probe], ..Passes::default() })
        .unwrap()
}

fn size(text: &str) -> Result<Size, Error> {
    parse(text).map(|model| model.size())
}

fn after(text: &str) -> String {
    written(&whole(text))
}

/// `FLATZINC_CASES` asks for a longer run.
pub fn cases() -> u64 {
    std::env::var("FLATZINC_CASES").map_or(900, |count| count.parse().unwrap())
}

#[test]
fn random_files_print_the_same_solutions_as_often() {
    let [mut merged, mut fixed, mut viewed, mut summed, mut refuted] = [0; 5];
    for seed in 0..cases() {
        let text = draw::flatzinc(seed);
        let Some(expected) = Problem::read(&text).printed() else { continue };
        let pass = whole(&text);
        let result = written(&pass);
        let Some(found) = Problem::read(&result).printed() else { continue };
        assert_eq!(found, expected, "seed {seed}\n{text}\n{result}");
        let report = pass.report(&Hints::default());
        let (old, new) = (size(&text).unwrap(), size(&result).unwrap());
        assert!(new.binaries <= old.binaries + report.merged && new.variables <= old.variables, "seed {seed}");
        refuted += u64::from(report.infeasible);
        if !expected.is_empty() {
            merged += u64::from(report.merged > 0);
            fixed += u64::from(report.fixed > 0);
            viewed += u64::from(!pass.views.is_empty());
            summed += u64::from(report.rows_added > 0);
        }
    }
    let seen = [merged, fixed, viewed, summed, refuted];
    assert!(seen.iter().all(|&count| count > cases() / 50), "some rule is hardly tested: {seen:?}");
}

#[test]
fn probed_files_print_the_same_solutions_as_often() {
    let [mut bounding, mut lifted] = [0; 2];
    for seed in 0..cases() / 3 {
        let text = draw::weak_flatzinc(seed);
        let pass = whole(&text);
        let result = written(&pass);
        let Some(expected) = Problem::read(&text).printed() else { continue };
        assert_eq!(Problem::read(&result).printed(), Some(expected), "seed {seed}\n{text}\n{result}");
        bounding += u64::from(pass.probed.bounding > 0);
        lifted += u64::from(pass.probed.lifted > 0);
    }
    assert!(bounding.min(lifted) > cases() / 100, "some rule is hardly tested: {bounding}, {lifted}");
}

/// Each half-integral point of the new LP gives one of the old, so no objective's bound is weaker on them.
#[test]
fn random_files_gain_no_fractional_points() {
    let mut fractional = 0;
    let weak = (0..cases() / 16).map(|seed| (seed, draw::weak_flatzinc(seed)));
    for (seed, text) in (0..cases() / 2).map(|seed| (seed, draw::flatzinc(seed))).chain(weak) {
        let pass = whole(&text);
        let result = written(&pass);
        let (old, new) = (Problem::read(&text), Problem::read(&result));
        for point in new.points(2).unwrap_or_default().into_iter().step_by(3).take(30) {
            let value = |name: &str| new.variables.iter().position(|found| found.name == name).map(|at| point[at]);
            let lift = |(var, variable): (Var, &search::Variable)| {
                let of_class = || pass.classes.constant(var).map(|v| 2 * v).or(value(pass.name_of_class(var)));
                value(&variable.name).or_else(of_class).unwrap()
            };
            let lifted: Vec<i64> = (0..).zip(&old.variables).map(lift).collect();
            assert!(old.holds(&lifted, 2), "seed {seed}: half of {lifted:?}\n{text}\n{result}");
            fractional += u64::from(point.iter().any(|value| value % 2 != 0));
        }
    }
    assert!(fractional > cases(), "only {fractional} fractional points");
}

/// Checks the solutions, and gives the variables that the pass merges away.
#[track_caller]
fn merged(declarations: &str, rows: &[&str]) -> Vec<String> {
    let declare = |(name, domain): (&str, &str)| format!("var {domain}: {name} :: output_var;\n");
    let declarations = declarations.split(' ').map(|it| declare(it.split_once(':').unwrap_or((it, "0..1"))));
    let row = |row: &&str| {
        let words: Vec<&str> = row.split(' ').collect();
        let [terms @ .., relation, constant] = &words[..] else { panic!("{row}") };
        let (factors, names): (Vec<&str>, Vec<&str>) =
            terms.iter().map(|it| it.split_once('*').unwrap_or(("1", it))).unzip();
        format!("constraint int_lin_{relation}([{}],[{}],{constant});\n", factors.join(","), names.join(","))
    };
    let text = declarations.chain(rows.iter().map(row)).collect::<String>() + "solve satisfy;\n";
    let pass = whole(&text);
    assert_eq!(Problem::read(&written(&pass)).printed(), Some(Problem::read(&text).printed().unwrap()));
    let variables = (0..).zip(&pass.model.variables);
    variables.filter(|(var, _)| pass.classes.root(*var) != *var).map(|(_, it)| it.name.to_owned()).collect()
}

#[test]
fn variables_with_one_definition_are_merged() {
    let comparison = ["x -1*y 3*a le 3", "-1*x y -4*a le -1", "2*x -2*y 9*b le 9", "-1*x y -7*b le -1"];
    assert_eq!(merged("x:0..3 y:0..3 a b", &comparison), ["b"]);
    assert_eq!(merged("x:0..3 y:0..3 a b", &comparison[..3]), [""; 0], "b is only half reified");
    assert_eq!(merged("x:0..3 y:0..3 a b", &[comparison[0], comparison[2]]), [""; 0]);
    let and = ["p q -1*a le 1", "a -1*p le 0", "a -1*q le 0", "p q -1*b le 1", "b -1*p le 0", "b -1*q le 0"];
    assert_eq!(merged("p q a b", &and), ["b"]);
    assert_eq!(merged("p q a b", &and[..5]), [""; 0]);
    let or = ["a -1*p -1*q le 0", "-1*a p le 0", "-1*a q le 0", "b -1*p -1*q le 0", "-1*b p le 0", "-1*b q le 0"];
    assert_eq!(merged("p q a b", &or), ["b"]);
    assert_eq!(merged("x:0..2 y:0..2 s:0..4 t:0..4", &["x y -1*s eq 0", "2*t -2*x -2*y eq 0"]), ["t"]);
    let max = ["x -1*m le 0", "y -1*m le 0", "p q eq 1", "m -1*x 2*p le 2", "m -1*y 2*q le 2"];
    let again = ["x -1*n le 0", "y -1*n le 0", "n -1*x 2*r le 2", "n -1*y -2*r le 0"];
    assert_eq!(merged("x:0..2 y:0..2 m:0..2 n:0..2 p q r", &[&max[..], &again].concat()), ["n"]);
    let product = ["m -3*b le 0", "m -1*x le 0", "x -1*m 3*b le 3", "n -3*b le 0", "n -1*x le 0", "x -1*n 3*b le 3"];
    assert_eq!(merged("x:0..3 b m:0..3 n:0..3", &product), ["n"]);
    assert_eq!(merged("x:0..3 b m:0..3 n:-1..3", &product), [""; 0], "n may be -1 where b is 0");
}

#[test]
fn comparisons_with_a_number_use_the_encoding() {
    let rows = [
        "p q r s eq 1",
        "q 2*r 3*s -1*x eq 0",
        "x 2*low le 3",
        "-1*x -2*low le -2",
        "-1*x high le 0",
        "x -3*high le 0",
        "low high -1*is eq 1",
    ];
    assert_eq!(merged("x:0..3 p q r s low high is", &rows), ["is"]);
    let ranges = ["a b eq 1", "2*b -1*x le 0", "x -1*a -3*b le 0", "x 2*low le 3", "-1*x -2*low le -2"];
    assert_eq!(merged("x:0..3 a b low", &ranges), ["low"]);
}

/// Two encodings of x, with `extra` after the variables.
fn twice(extra: &str) -> String {
    format!(
        "var 1..2: x :: output_var;\nvar 0..1: a;\nvar 0..1: b;\nvar 0..1: c;\nvar 0..1: d;\n{extra}\
         constraint int_lin_eq([1,1],[a,b],1);\nconstraint int_lin_eq([1,2,-1],[a,b,x],0);\n\
         constraint int_lin_eq([1,1],[c,d],1);\nconstraint int_lin_eq([1,2,-1],[c,d,x],0);\nsolve satisfy;\n"
    )
}

#[test]
fn a_second_encoding_goes_with_its_rows() {
    let expected = "var 1..2: x :: output_var;\nvar 0..1: a;\nvar 0..1: b;\nconstraint int_lin_eq([1,1],[a,b],1);\n\
                    constraint int_lin_eq([1,2,-1],[a,b,x],0);\nsolve satisfy;\n";
    assert_eq!(after(&twice("")), expected);
    assert_eq!(after(&twice("").replace('\n', "\r\n")), expected.replace('\n', "\r\n"));
    assert_eq!(after(expected), expected);
}

#[test]
fn what_is_not_understood_stays_with_its_variables() {
    for item in [
        "constraint own_global([c],\"d; % \\\" a\") :: own(1);\n",
        "constraint int_lin_le([1],[c],0) :: MIP_lazy;\n",
        "constraint int_lin_le([9223372036854775807,1],[c,x],0);\n",
        "array [1..1] of var int: e :: priority(3) = [c];\n",
    ] {
        let result = after(&twice(item));
        assert!(result.contains(item) && result.contains("var 0..1: c;"), "{result}");
        assert!(result.contains("int_lin_eq([1,-1],[c,a],0)") && !result.contains("var 0..1: d"), "{result}");
    }
}

#[test]
fn a_lazy_row_proves_nothing() {
    let text = twice("").replace("[c,d],1)", "[c,d],1) :: MIP_lazy");
    assert_eq!(after(&text), text);
}

#[test]
fn a_float_copy_follows_its_integer() {
    let result = after(&twice("var 0.0..1.0: f;\nconstraint int2float(c,f) :: defines_var(f);\n"));
    assert!(result.contains("int2float(a,f) :: defines_var(f);") && !result.contains(": c"), "{result}");
}

#[test]
fn the_relaxation_has_floats_for_integers_and_refuses_what_is_not_linear() {
    let relaxed = |text: &str| parse(text).unwrap().relaxation().map(|it| it.text).map_err(|error| error.to_string());
    let text = "array [1..2] of int: f = [2,-1];\nvar {1,4}: x :: output_var;\nvar bool: b;\n\
                constraint int_lin_le(f,[x,3],5) :: domain;\nconstraint bool2int(b,x);\nsolve :: own maximize x;\n";
    let expected = "var 1.0..4.0: x :: output_var;\nvar 0.0..1.0: b;\nconstraint float_lin_le([2.0,-1.0],[x,3.0],5.0);\n\
                    constraint float_lin_eq([1.0,-1.0],[b,x],0.0);\nsolve maximize x;\n";
    assert_eq!(relaxed(text).unwrap(), expected);
    let fault = relaxed(&text.replace("bool2int", "int_ne")).unwrap_err();
    assert!(fault.starts_with("line 5 of the FlatZinc: this `int_ne` is not linear"), "{fault}");
}

#[test]
fn faults_name_their_line() {
    let message = |text: &str| identify(text).unwrap_err().to_string();
    assert_eq!(message("var 0..1: a;\nvar 0..1: a;\nsolve satisfy;"), "line 2 of the FlatZinc: `a` is declared twice");
    assert_eq!(message(""), "line 1 of the FlatZinc: there is no solve item; the file may be cut short");
}

#[test]
fn a_file_cut_short_is_refused_and_a_damaged_one_causes_no_panic() {
    let text = twice("constraint é('ü v',\"\\é\",-1.5e-3) /* c */ :: own; % end\n");
    for (at, _) in text.trim_end().char_indices() {
        assert!(identify(&text[..at]).is_err(), "{}", &text[..at]);
        for stray in ["'", "\"", "\\", "(", ")", "]", "-", "é", "::", ";", "=", "99999999999999999999"] {
            let damaged = format!("{}{stray}{}", &text[..at], &text[at..]);
            if let Ok(pass) = identify(&damaged) {
                pass.report(&Hints::default());
                assert!(size(&written(&pass)).is_ok(), "{damaged}");
            }
        }
    }
}
