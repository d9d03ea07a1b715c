//! Under a fixed search, Gecode takes no more nodes with types than with channeling that is written by hand.

use crate::models::*;

/// A variable over `W` workers and `J` jobs.
struct View {
    name: &'static str,
    declaration: &'static str,
    ty: &'static str,
    /// That worker `w` does job `j`.
    cell: &'static str,
    search: &'static str,
}

const INTS: &str = "int_search(array1d(V), input_order, indomain_min)";
const FLAGS: &str = "int_search(array1d(V), input_order, indomain_max)";
const BOOLS: &str = "bool_search(array1d(V), input_order, indomain_max)";
const SETS: &str = "set_search(V, input_order, indomain_min)";
const OPTIONS: &str = "int_search([v default 0 | v in V], input_order, indomain_min)";

#[rustfmt::skip]
const VIEWS: [View; 9] = [
    View { name: "x", declaration: "array[W] of var J", ty: "which job does(worker)", cell: "x[w] = j", search: INTS },
    View { name: "xe", declaration: "array[W] of var 0..n", ty: "which job does(worker) else 0", cell: "xe[w] = j", search: INTS },
    View { name: "xo", declaration: "array[W] of var opt J", ty: "which job does(worker)", cell: "xo[w] = j", search: OPTIONS },
    View { name: "y", declaration: "array[J] of var W", ty: "which worker does(job)", cell: "y[j] = w", search: INTS },
    View { name: "ye", declaration: "array[J] of var 0..n", ty: "which worker does(job) else 0", cell: "ye[j] = w", search: INTS },
    View { name: "s", declaration: "array[W] of var set of J", ty: "whichset job does(worker)", cell: "j in s[w]", search: SETS },
    View { name: "t", declaration: "array[J] of var set of W", ty: "whichset worker does(job)", cell: "w in t[j]", search: SETS },
    View { name: "b", declaration: "array[W, J] of var bool", ty: "whether does(worker, job)", cell: "b[w, j]", search: BOOLS },
    View { name: "f", declaration: "array[W, J] of var 0..1", ty: "whether does(worker, job)", cell: "f[w, j] = 1", search: FLAGS },
];

/// What an expert writes in place of an equivalence for each cell.
const GLOBALS: [(&str, &str, &str); 4] = [
    ("x", "y", "inverse(x, y) :: domain"),
    ("x", "t", "int_set_channel(x, t)"),
    ("s", "t", "inverse_set(s, t)"),
    ("x", "f", "forall(w in W, j in J)(f[w, j] = bool2int(x[w] = j))"),
];

const HEAD: &str = "include \"globals.mzn\"; int: n = 4; set of int: W = 1..n; set of int: J = 1..n;\n";

/// The nodes and the solutions of a complete search.
fn effort(model: &str) -> [u64; 2] {
    let output = solve(model, &[CP, &["-s"]].concat()).ok();
    ["nodes", "solutions"].map(|name| {
        let value = output.lines().find_map(|line| line.strip_prefix(&format!("%%%mzn-stat: {name}=")));
        value.and_then(|it| it.parse().ok()).unwrap_or_else(|| panic!("no {name} in\n{output}\n{model}"))
    })
}

/// `searches` has one for each view. Each comes first in turn.
#[track_caller]
fn assert_prunes(typed: &str, link: &str, searches: [String; 2]) {
    for [first, second] in [[0, 1], [1, 0]].map(|order| order.map(|at| &searches[at])) {
        let source = format!("{HEAD}{typed}\nsolve :: seq_search([{first}, {second}]) satisfy;\n");
        let [nodes, solutions] = effort(&rewritten(&source));
        let [most, expected] = effort(&format!("{}constraint {link};", stripped(&source)));
        assert!(solutions == expected && solutions > 0, "{solutions} solutions, and {expected} by hand\n{source}");
        assert!(nodes <= most, "{nodes} nodes, and {most} with {link}\n{source}");
    }
}

impl View {
    fn declared(&self) -> String {
        format!("{}: {} :: semtype(\"{}\");\n", self.declaration, self.name, self.ty)
    }

    fn searched(&self) -> String {
        self.search.replace('V', self.name)
    }

    /// A budget on its cells, which takes values out of the middle of a domain as the search goes on.
    fn limited(&self, factor: u32) -> String {
        let cost = format!("(w * {factor} + j * j * (w + 1)) mod 5 + 1");
        format!("constraint sum(w in W, j in J)(({cost}) * ({})) in 9..11;\n", self.cell)
    }
}

#[test]
fn each_pair_of_views_of_a_relation() {
    for (at, one) in VIEWS.iter().enumerate() {
        for other in &VIEWS[at + 1..] {
            let global = GLOBALS.iter().find(|it| (it.0, it.1) == (one.name, other.name)).map(|it| it.2.to_owned());
            let link = global.unwrap_or(format!("forall(w in W, j in J)(({}) <-> ({}))", one.cell, other.cell));
            let typed = [one.declared(), other.declared(), one.limited(2), other.limited(3)].concat();
            assert_prunes(&typed, &link, [one.searched(), other.searched()]);
        }
    }
}

#[test]
fn each_view_beside_a_projection_or_a_count() {
    let weighed = "count worker i does(job) weight i";
    for view in VIEWS.iter().filter(|it| ["x", "xe", "t", "b", "f"].contains(&it.name)) {
        for (values, ty, each, global, rule, search) in [
            ("bool", "whether does(job)", "exists(w in W)(CELL)", None, "sum(p) = 2", BOOLS),
            ("0..1", "whether does(job)", "bool2int(exists(w in W)(CELL))", None, "sum(p) = 2", FLAGS),
            (
                "0..n",
                "count worker does(job)",
                "sum(w in W)(CELL)",
                Some("global_cardinality(x, J, p)"),
                "p[2] > p[3]",
                INTS,
            ),
            ("0..10", weighed, "sum(w in W)(w * (CELL))", Some("bin_packing_load(p, x, W)"), "max(p) <= 5", INTS),
        ] {
            let cells = format!("forall(j in J)(p[j] = {})", each.replace("CELL", view.cell));
            let link = global.filter(|_| view.name == "x").map_or(cells, str::to_owned);
            let own = format!("array[J] of var {values}: p :: semtype(\"{ty}\");\nconstraint {rule};\n");
            assert_prunes(
                &[view.declared(), own, view.limited(2)].concat(),
                &link,
                [view.searched(), search.replace('V', "p")],
            );
        }
    }
}

#[test]
fn each_view_of_an_ordering_or_an_interval() {
    let tour = "set of int: C = 1..6; array[C] of var C: v :: semtype(\"successor city tour(city)\");
                constraint sum(c in C)([(c * c + 2 * d * d * d) mod 7 | d in C][v[c]]) <= 14;";
    let jobs =
        "set of int: T = 0..6; array[W] of var 0..4: v :: semtype(\"when running plan(job j) lasting 1 + j mod 2\");
                constraint v[1] < v[3] /\\ sum(v) = 7;";
    for (first, declaration, ty, link, rule, search) in [
        (
            tour,
            "array[C] of var C",
            "predecessor city tour(city)",
            "circuit(v) /\\ inverse(v, p) :: domain",
            "p[2] + p[4] = 7",
            INTS,
        ),
        (
            tour,
            "array[C, C] of var 0..1",
            "whether successor tour(city, city)",
            "circuit(v) /\\ forall(c, d in C)(p[c, d] = bool2int(v[c] = d))",
            "p[1, 3] + p[2, 4] + p[5, 3] = 1",
            FLAGS,
        ),
        (
            tour,
            "array[C] of var C",
            "which position tour(city)",
            "circuit(v) /\\ all_different(p) /\\ forall(c in C)(p[v[c]] = p[c] mod 6 + 1)",
            "p[1] = 1 /\\ p[2] < p[5]",
            INTS,
        ),
        (
            jobs,
            "array[W] of var T",
            "when running.end plan(job)",
            "forall(j in W)(p[j] = v[j] + 1 + j mod 2)",
            "all_different(p)",
            INTS,
        ),
        (
            jobs,
            "array[W, T] of var 0..1",
            "whether running.start plan(job, time)",
            "forall(j in W, t in T)(p[j, t] = bool2int(v[j] = t))",
            "forall(t in T)(sum(p[.., t]) <= 1)",
            FLAGS,
        ),
        (
            jobs,
            "array[W, T] of var bool",
            "whether running plan(job, time)",
            "forall(j in W, t in T)(p[j, t] <-> v[j] in t - j mod 2..t)",
            "forall(t in T)(sum(p[.., t]) <= 2 - bool2int(t = 2))",
            BOOLS,
        ),
    ] {
        let typed = format!("{first}\n{declaration}: p :: semtype(\"{ty}\");\nconstraint {rule};");
        assert_prunes(&typed, link, [INTS.replace('V', "v"), search.replace('V', "p")]);
    }
}
