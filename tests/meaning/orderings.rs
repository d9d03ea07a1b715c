//! Orderings, against a model that lists the permutations and says what each variable shows of one.

use crate::models::*;

fn draw(dice: &mut Dice) -> [String; 2] {
    let (is_grouped, is_open, is_enum) = (dice.one_in(4), dice.one_in(3), dice.one_in(4));
    let n = if is_grouped { dice.pick(&[3, 2]) } else { dice.pick(&[4, 3, 4, 5, 2, 1]) };
    let (city, place) = (dice.int(-1, 2), dice.int(-1, 2));
    let cities =
        if is_enum { format!("enum City = _(1..{n})") } else { format!("set of int: City = {city}..{}", city + n - 1) };
    let mut source = format!(
        "include \"circuit.mzn\";\ninclude \"all_different.mzn\";\n{cities};\nset of int: Place = {place}..{};\nset of int: G = 1..{};\n",
        place + n - 1,
        1 + u8::from(is_grouped)
    );
    // `at[g, k]` is the k-th city. Without an output item that shows it, it does not print.
    let mut meaning = format!(
        "array[G, 1..{n}] of var City: at;\nconstraint forall(g in G)(all_different(at[g, ..]));\nsolve :: int_search(array1d(at), input_order, indomain_min) satisfy;\n"
    );
    let (set, term, g) = if is_grouped { ("G, ", "group, ", "g, ") } else { ("", "", "") };
    let mut shown = Vec::new();
    let mut declare = |name: &'static str, dimensions: &str, domain: &str, ty: &str, holds: &str| {
        let (head, terms) = ty.split_once('(').expect("a type with terms");
        source += &format!("array[{set}{dimensions}] of var {domain}: {name} :: semtype(\"{head}({term}{terms}\");\n");
        meaning += &format!("constraint forall(g in G, k in 1..{n})({});\n", holds.replace("[G", &format!("[{g}")));
        shown.push(format!("show({name})"));
    };
    let kinds = dice.shuffled(vec!["next", "next2", "previous", "arc"]);
    // With more views, Gecode takes minutes to list the linear formulation of five cities.
    let kinds = &kinds[..=dice.below(if n < 5 { 3 } else { 1 })];
    let is_open = is_open && kinds != ["arc"];
    for &name in kinds {
        let (keyword, step, end) = if name == "previous" { ("predecessor", "-", 1) } else { ("successor", "+", n) };
        let other = format!("at[g, (k - 1 {step} 1 + {n}) mod {n} + 1]");
        if name == "arc" {
            let holds = format!(
                "forall(c in City)(arc[Gat[g, k], c] = (c = {other} /\\ {}))",
                if is_open { format!("k < {n}") } else { "true".to_owned() }
            );
            declare(name, "City, City", dice.pick(&["bool", "0..1"]), "whether successor tour(city, city)", &holds);
            continue;
        }
        let (domain, clause, none) = match dice.below(4) {
            _ if !is_open => ("City", "", other.clone()),
            0 => ("opt City", "", "<>".to_owned()),
            1 => ("City", " else c", "at[g, k]".to_owned()),
            2 if !is_enum => ("City union {9}", " else 9", "9".to_owned()),
            _ => ("City", " else min(City)", "min(City)".to_owned()),
        };
        let is = |value: &str| format!("forall(c in City)(at[g, k] = c -> {name}[Gc] = {value})");
        let holds = format!("if k = {end} then {} else {} endif", is(&none), is(&other));
        declare(name, "City", domain, &format!("{keyword} city tour(city c){clause}"), &holds);
    }
    let has_positions = !dice.one_in(3);
    if has_positions {
        declare("x", "City", "Place", "which place tour(city)", &format!("x[Gat[g, k]] = k - 1 + {place}"));
    }
    if dice.one_in(3) {
        declare("y", "Place", "City", "which city tour(place)", &format!("y[Gk - 1 + {place}] = at[g, k]"));
    }
    if dice.one_in(5) && n < 5 {
        declare(
            "b",
            "Place, City",
            "bool",
            "whether tour(place, city)",
            &format!("forall(c in City)(b[Gk - 1 + {place}, c] = (at[g, k] = c))"),
        );
    }
    if has_positions && !dice.one_in(3) {
        source += &format!("constraint forall(g in G)(x[{g}max(City)] = {place});\n");
    }
    if has_positions && n > 2 && !dice.one_in(4) {
        let sign = dice.pick(&["<", ">", "<="]);
        source += &format!("constraint forall(g in G)(x[{g}min(City)] {sign} x[{g}min(City diff {{min(City)}})]);\n");
    }
    if !is_open && n > 1 && kinds.contains(&"next") && dice.one_in(2) {
        source += &format!("constraint forall(g in G)(circuit(next{}));\n", if is_grouped { "[g, ..]" } else { "" });
    }
    source += &format!("output [{}];\n", shown.join(", "));
    [source.clone(), stripped(&source) + &meaning]
}

#[test]
fn orderings_have_one_solution_for_each_permutation() {
    property(20, |dice| {
        let [source, plain] = draw(dice);
        assert_like_plain(&source, &plain) > 0
    });
}

#[test]
fn a_path_through_negative_cities_is_found_on_each_backend() {
    for (first, clause, last) in [(-1, "c", 0), (1, "c", 0), (-1, "-1", -1), (1, "-1", -1)] {
        let source = format!(
            "array[-1..1] of var -1..1: next :: semtype(\"successor city tour(city c) else {clause}\");
            array[-1..1] of var {first}..{first} + 2: x :: semtype(\"which place tour(city)\");
            constraint x[1] = {first} /\\ x[-1] < x[0];
            output [show([city | city in next])];"
        );
        crate::backends::assert_solutions(&source, &[format!("[0, {last}, -1]")].into());
    }
}
