//! Partial tours and flows, against `subcircuit`, `circuit` and a plain statement of each view.

use crate::models::*;

fn draw(dice: &mut Dice) -> [String; 2] {
    let (n, first, is_enum) = (dice.pick(&[4, 3, 4, 2, 1, 0]), dice.int(-1, 2), dice.one_in(5));
    let cities = if is_enum {
        format!("enum City = _(1..{n})")
    } else {
        format!("set of int: City = {first}..{}", first + n - 1)
    };
    let mut source = format!("include \"circuit.mzn\";\ninclude \"subcircuit.mzn\";\n{cities};\n");
    // The tour is `at[1..size]`. It is listed from its least city, unless a view shows the positions.
    let mut meaning = format!(
        "var 0..{n}: size;\nconstraint size != 1;\narray[1..{n}] of var City: at;\narray[City] of var 0..{n}: rank;\n\
         constraint forall(c in City, k in 1..{n})(rank[c] = k <-> k <= size /\\ at[k] = c);\n\
         constraint forall(k in 1..{n})(k > size -> at[k] = min(City));\n\
         array[City] of var City: after;\n\
         constraint forall(c in City)(after[c] = if rank[c] = 0 then c elseif rank[c] = size then at[1] else at[rank[c] + 1] endif);\n"
    );
    let mut shown = Vec::new();
    let mut declare = |name: &str, declaration: &str, ty: &str, holds: &str| {
        source += &format!("{declaration}: {name} :: semtype(\"{ty}\");\n");
        meaning += &format!("constraint {holds};\n");
        shown.push(format!("show({name})"));
    };
    let neighbours = dice.pick(&[&["next"][..], &["previous"], &["next", "previous"]]);
    for name in neighbours {
        let (keyword, holds) = if *name == "next" {
            ("successor", "next[c] = after[c]")
        } else {
            ("predecessor", "previous[after[c]] = c")
        };
        declare(
            name,
            "array[City] of var City",
            &format!("{keyword} city tour(city) partial"),
            &format!("forall(c in City)({holds})"),
        );
    }
    let views = [
        ("on", "array[City] of var bool", "whether tour(city)", "forall(c in City)(on[c] <-> rank[c] > 0)"),
        ("stops", "var 0..3", "count city tour", "stops = size"),
        ("seen", "var set of City", "whichset city tour", "forall(c in City)(c in seen <-> rank[c] > 0)"),
        (
            "arc",
            "array[City, City] of var 0..1",
            "whether successor tour(city, city)",
            "forall(c, e in City)(arc[c, e] = (after[c] = e))",
        ),
        dice.pick(&[
            ("x", "array[City] of var 0..4", "which place tour(city) else 0", "forall(c in City)(x[c] = rank[c])"),
            (
                "x",
                "array[City] of var 1..4",
                "which place tour(city) else 4",
                "forall(c in City)(rank[c] < 4 /\\ x[c] = if rank[c] = 0 then 4 else rank[c] endif)",
            ),
            (
                "x",
                "array[City] of var opt 1..4",
                "which place tour(city)",
                "forall(c in City)(if rank[c] = 0 then absent(x[c]) else x[c] = rank[c] endif)",
            ),
            (
                "x",
                "array[1..3, City] of var bool",
                "whether tour(place, city)",
                "size <= 3 /\\ forall(k in 1..3, c in City)(x[k, c] <-> rank[c] = k)",
            ),
        ]),
    ];
    for (name, declaration, ty, holds) in views.into_iter().filter(|_| dice.one_in(3)) {
        declare(name, declaration, ty, holds);
    }
    let next = neighbours[0];
    let rules = ["", "subcircuit(X)", "subcircuit(X) :: relax(\"flow\")", "subcircuit(X) :: relax(\"flow\")"];
    let roots = ["", "", "forall(c in City where c = max(City))(X[c] != c)"];
    for rule in [dice.pick(&rules), dice.pick(&roots)].into_iter().filter(|it| !it.is_empty() && n > 1) {
        source += &format!("constraint {};\n", rule.replace('X', next));
    }
    source += &format!("output [{}];\n", shown.join(", "));
    [source.clone(), stripped(&source) + &meaning]
}

#[test]
fn a_partial_tour_has_one_solution_for_each_round_trip() {
    property(20, |dice| {
        let [source, plain] = draw(dice);
        assert_like_plain(&source, &plain) > 0
    });
}

#[test]
fn a_set_that_can_have_no_member_has_a_size_on_backends_without_sets() {
    let source = "array[1..0] of var 1..0: next :: semtype(\"successor city tour(city) partial\");
        var 0..3: stops :: semtype(\"count city tour\"); var set of 1..0: seen :: semtype(\"whichset city tour\");
        output [show(stops), show(seen)];";
    let expected = ["0{}".to_owned()].into();
    assert_eq!(solutions(&rewritten(source), CHUFFED), expected);
    crate::backends::assert_solutions(source, &expected);
}

#[test]
fn flows_keep_the_solutions_of_circuit_and_subcircuit() {
    property(12, |dice| {
        let (first, n, name) = (dice.int(-1, 2), dice.pick(&[4, 5, 3, 2]), dice.pick(&["subcircuit", "circuit"]));
        let ty = dice.pick(&["", "", ":: semtype(\"successor city tour(city)\")"]);
        let rule = dice.pick(&["true", "x[min(City) + 1] != min(City) + 1", "x[max(City)] != min(City)"]);
        let domain = dice.pick(&["City", "City", "int"]);
        let source = format!(
            "include \"circuit.mzn\";\ninclude \"subcircuit.mzn\";\nset of int: City = {first}..{};\n\
             array[City] of var {domain}: x {ty};\nconstraint forall(c in City)(x[c] in City);\n\
             constraint {name}(x) :: relax(\"flow\");\nconstraint {rule};\n",
            first + n - 1
        );
        assert_like_plain(&source, &(stripped(&source) + if ty.is_empty() { "" } else { "constraint circuit(x);" })) > 0
    });
}

#[test]
fn past_25_cities_one_flow_serves_all() {
    // Three rings of nine cities lie far apart. Each pays, but only one tour is allowed.
    let source = |constraint: &str| {
        format!(
            "include \"circuit.mzn\";\ninclude \"subcircuit.mzn\";\nset of int: City = 0..26;\narray[City] of var City: x;\n\
             constraint forall(c in City)(x[c] in {{c, c div 9 * 9 + (c + 1) mod 9, (c + 10) mod 27, c div 9 * 9}});\n\
             constraint {constraint} :: relax(\"flow\");\n\
             solve maximize sum(c in City)([if e = c then 0 elseif e div 9 = c div 9 then 1 + c div 9 else -30 endif | e in City][x[c] + 1]);\n"
        )
    };
    assert_optimum(&source("subcircuit(x)"), Some(27.0));
    assert_optimum(&source("x[0] != 0 /\\ subcircuit(x)"), Some(9.0));
    assert_optimum(&source("circuit(x)"), optimum(&stripped(&source("circuit(x)")), &["--solver", "gecode"]));
    assert!(flat(&rewritten(&source("subcircuit(x)")), &[]).matches("\nvar ").count() < 27 * 27 * 3);
}

#[test]
fn a_city_that_must_be_visited_is_the_root_wherever_it_lies() {
    let (model, data) = (suite_model("prizes", "model.mzn"), suite_file("prizes", "reference.json"));
    let binaries = |city: &str| crate::mip::binaries(&flat(&rewritten(&model.replace("next[1] != 1", city)), &[&data]));
    assert!(binaries("next[7] != 7") + 10 < binaries("true"));
}
