//! Tests of the pass on FlatZinc that MiniZinc would rarely write. `tests/flatzinc.rs` has those with real solvers.

mod draw;
mod search;

use super::*;
use search::Problem;

fn written(pass: &Identified<'_>) -> String {
    let mut bytes = Vec::new();
    pass.write_to(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn after(text: &str) -> String {
    written(&identify(text).unwrap())
}

/// `FLATZINC_CASES` asks for a longer run.
fn cases() -> u64 {
    std::env::var("FLATZINC_CASES").map_or(900, |count| count.parse().unwrap())
}

#[test]
fn random_files_print_the_same_solutions_as_often() {
    let [mut merged, mut fixed, mut viewed, mut summed, mut refuted] = [0; 5];
    for seed in 0..cases() {
        let text = draw::flatzinc(seed);
        let Some(expected) = Problem::read(&text).printed() else { continue };
        let pass = identify(&text).unwrap();
        let result = written(&pass);
        assert_eq!(Problem::read(&result).printed(), Some(expected.clone()), "seed {seed}\n{text}\n{result}");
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

/// Each half-integral point of the new LP gives one of the old, so no objective's bound is weaker on them.
#[test]
fn random_files_gain_no_fractional_points() {
    let mut fractional = 0;
    for seed in 0..cases() / 2 {
        let text = draw::flatzinc(seed);
        let pass = identify(&text).unwrap();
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
    let relaxed = |text: &str| Relaxation::of(text).map(|it| it.text).map_err(|error| error.to_string());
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
