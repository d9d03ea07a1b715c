//! Files with floats that are images of each other. All numbers are whole, so a search over a grid can compare them.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

const FLOATS: [&str; 4] = ["f", "g", "h", "k"];

fn draw(rng: &mut ChaCha8Rng) -> String {
    let mut text = String::new();
    for flag in ["y", "z"] {
        text += &format!("var 0..1: {flag} :: output_var;\nvar 0.0..1.0: {flag}f :: var_is_introduced;\n");
    }
    for name in FLOATS {
        let (low, is_printed) = (rng.random_range(-1..1), rng.random_bool(0.15));
        let annotation = if is_printed { "var_is_introduced :: output_var" } else { "var_is_introduced" };
        text += &format!("var {low}.0..{}.0: {name} :: {annotation};\n", low + 2);
    }
    let mut rows = "constraint int2float(y,yf);\nconstraint int2float(z,zf);\n".to_owned();
    for at in 0..rng.random_range(2..7) {
        let is_equation = at == 0 || rng.random_bool(0.25);
        let count = rng.random_range(1..if is_equation { 3 } else { 4 });
        let mut names: Vec<&str> = (0..count).map(|_| *FLOATS.choose(rng).unwrap()).collect();
        names.push(["yf", "yf", "zf"].choose(rng).unwrap());
        let factors: Vec<f64> =
            names.iter().map(|_| *[1.0, -1.0, 1.0, -1.0, 2.0, -2.0, 0.0].choose(rng).unwrap()).collect();
        let mut list = format!("[{}]", names.join(","));
        if rng.random_bool(0.3) {
            let annotation = if rng.random_bool(0.2) { "output_array([1..1])" } else { "var_is_introduced" };
            text += &format!("array [1..{}] of var float: a{at} :: {annotation} = {list};\n", names.len());
            list = format!("a{at}");
        }
        let (relation, constant) = if is_equation { ("eq", 0) } else { ("le", rng.random_range(0..3)) };
        let annotation = if rng.random_bool(0.1) { " :: MIP_lazy" } else { "" };
        let factors = format!("{factors:?}").replace(' ', "");
        rows += &format!("constraint float_lin_{relation}({factors},{list},{constant}.0){annotation};\n");
    }
    format!("{text}{rows}solve minimize y;\n")
}

/// The same over integers, with each array written out where it is used.
fn on_a_grid(text: &str) -> Problem {
    let mut whole = text.replace("..0.0", "..0").replace("..", "~").replace(".0", "").replace('~', "..");
    for flag in ["y", "z"] {
        whole = whole.replace(&format!("int2float({flag},{flag}f)"), &format!("lin_eq([1,-1],[{flag},{flag}f],0)"));
    }
    for line in text.lines().filter(|line| line.starts_with("array")) {
        let (name, list) = (line.split(' ').nth(5).unwrap(), line.rsplit(' ').next().unwrap().trim_end_matches(';'));
        whole = whole.replace(&format!(",{name},"), &format!(",{list},"));
    }
    let kept = whole.lines().filter(|line| !line.starts_with("array") || line.contains("output_array"));
    Problem::read(&kept.collect::<Vec<_>>().join("\n"))
}

#[test]
fn removing_images_keeps_the_solutions_and_the_relaxation() {
    let (mut removed, mut relaxed) = (0, 0);
    for seed in 0..cases() {
        let text = draw(&mut ChaCha8Rng::seed_from_u64(seed));
        let mut pass = identify(&text).unwrap();
        pass.substitute();
        let result = written(&pass);
        let (old, new) = (on_a_grid(&text), on_a_grid(&result));
        assert_eq!(new.printed().unwrap(), old.printed().unwrap(), "seed {seed}\n{text}\n{result}");
        if result != text {
            removed += 1;
            let Some((before, after)) = old.points(2).zip(new.points(2)) else { continue };
            assert_eq!(before.len(), after.len(), "seed {seed}\n{text}\n{result}");
            relaxed += 1;
        }
    }
    assert!(removed > cases() / 10 && relaxed > cases() / 20, "{removed} {relaxed}");
}

#[test]
fn a_load_on_an_arc_gets_the_bounds_of_both_ends() {
    let text = "var 0..1: y :: output_var;\nvar 0.0..1.0: arc :: var_is_introduced;\n\
                var 0.0..24.0: after :: var_is_introduced;\nvar 0.0..24.0: before :: output_var;\n\
                constraint int2float(y,arc);\nconstraint float_lin_le([1.0,-24.0],[before,arc],0.0);\n\
                constraint float_lin_le([1.0,-24.0],[after,arc],0.0);\n\
                constraint float_lin_eq([1.0,-1.0,-5.0],[after,before,arc],0.0);\nsolve minimize y;\n";
    let result = after(text);
    let rows: Vec<&str> = result.lines().filter(|line| line.contains("float_lin")).collect();
    assert_eq!(rows, ["constraint float_lin_le([-19.0,1.0],[arc,before],0.0);"], "{result}");
    assert!(!result.contains("after"), "{result}");
}
