//! Objectives that are sums of elements, with bounds that the choices imply and bounds that they do not.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

fn draw(rng: &mut ChaCha8Rng) -> String {
    let mut text: String = "abcde".chars().map(|name| format!("var 0..1: {name} :: output_var;\n")).collect();
    let mut rows = "constraint int_lin_eq([1,1,1],[a,b,c],1);\n".to_owned();
    rows += &format!("constraint int_lin_{}([1,1],[d,e],1);\n", if rng.random_bool(0.7) { "eq" } else { "le" });
    let mut declare = |name: &str, low: i64, high: i64, rng: &mut ChaCha8Rng| {
        let [above, below] = [(); 2].map(|()| i64::from(rng.random_bool(0.15)));
        text += &format!("var {}..{}: {name} :: output_var;\n", low + above, (high - below).max(low + above));
    };
    let (mut low, mut high) = (0, 0);
    for (name, options) in [("x", "a,b,c"), ("y", if rng.random_bool(0.7) { "d,e" } else { "a,e" })] {
        let factors: Vec<i64> = options.split(',').map(|_| rng.random_range(-1..4)).collect();
        let (least, most) = (*factors.iter().min().unwrap(), *factors.iter().max().unwrap());
        declare(name, least, most, rng);
        (low, high) = (low + least, high + most);
        let listed: String = factors.iter().map(|factor| format!("{factor},")).collect();
        rows += &format!("constraint int_lin_eq([{listed}-1],[{options},{name}],0);\n");
    }
    declare("z", low + 1, high + 1, rng);
    let goal = if rng.random_bool(0.5) { "minimize" } else { "maximize" };
    format!("{text}{rows}constraint int_lin_eq([1,-1,-1],[z,x,y],1);\nsolve {goal} z;\n")
}

#[test]
fn wider_bounds_add_no_solution_and_no_fractional_point() {
    let mut widened = 0;
    for seed in 0..cases() / 3 {
        let text = draw(&mut ChaCha8Rng::seed_from_u64(seed));
        let mut pass = whole(&text);
        let result = written(&pass);
        let new = Problem::read(&result);
        assert_eq!(new.printed().unwrap(), Problem::read(&text).printed().unwrap(), "seed {seed}\n{text}\n{result}");
        if !std::mem::take(&mut pass.probed.wider).is_empty() {
            let Some((wide, narrow)) = new.points(2).zip(Problem::read(&written(&pass)).points(2)) else { continue };
            assert_eq!(wide.len(), narrow.len(), "seed {seed}\n{text}\n{result}");
            widened += 1;
        }
    }
    assert!(widened > cases() / 20, "{widened}");
}

#[test]
fn a_cost_gets_the_bounds_of_its_terms() {
    let text = "var 0..1: a;\nvar 0..1: b;\nvar 3..5: cost;\nvar 4..6: z :: output_var;\n\
                constraint int_lin_eq([1,1],[a,b],1);\nconstraint int_lin_eq([3,5,-1],[a,b,cost],0);\n\
                constraint int_lin_eq([1,-1],[z,cost],1);\nsolve minimize z;\n";
    assert_eq!(after(text), text.replace("3..5", "0..8").replace("4..6", "1..9"));
}

#[test]
fn two_variables_do_not_vouch_for_each_other() {
    let text = "var 2..3: x;\nvar 2..3: w;\nvar 4..6: z :: output_var;\nvar 0..1: a;\nvar 0..1: b;\n\
                constraint int_lin_eq([1,-1,-1],[z,x,w],0);\nconstraint int_lin_eq([1,1],[a,b],1);\n\
                constraint int_lin_eq([1,1,-5,-5],[x,w,a,b],0);\nsolve minimize z;\n";
    assert_eq!(Problem::read(&after(text)).printed(), Problem::read(text).printed());
}
