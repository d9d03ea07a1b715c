//! Random channeling, most of it slightly off. Whatever `suggest --write` makes of it has the same solutions.
//! `SUGGEST_SEEDS=5000` makes a longer run, and `SUGGEST_FIRST_SEED` another one.

mod common;
mod suggest_cases;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

struct Writer {
    random: ChaCha8Rng,
    /// The chance that a choice departs from the plain link.
    noise: f64,
}

impl Writer {
    fn any(&mut self, choices: &[&str]) -> String {
        (*choices.choose(&mut self.random).expect("a choice")).to_owned()
    }

    fn mostly(&mut self, usual: &str, others: &[&str]) -> String {
        if self.random.random_bool(self.noise) { self.any(others) } else { usual.to_owned() }
    }

    /// Fills in each `<I>` and `<J>` with the set or one near it, and each `<=>` with a connective.
    fn fill(&mut self, template: &str) -> String {
        let mut text = template.to_owned();
        for (hole, usual, others) in [
            ("<I>", "I", &["lo..n", "lo+1..n", "lo-1..n", "lo..n+1", "lo..n-1", "J"][..]),
            ("<J>", "J", &["1..m", "0..m", "2..m", "1..m+1", "1..m-1", "I"]),
            ("<=>", "<->", &["->", "<-", "=", "xor"]),
            ("<where>", "", &[" where i != j", " where j != 0", " where i > lo", " where j <= m", " where n > m"]),
            ("<1>", "= 1", &["<= 1", ">= 1", "= 2", "> 0"]),
            ("<0>", "0", &["1", "m + 1", "lo - 1"]),
            ("<some>", "> 0", &[">= 1", "!= 0", "> 1", ">= 0", "= 0"]),
            ("<T>", "T", &["1..t", "2..t", "1..t-1"]),
            ("<inner>", "1..t-1", &["2..t-1", "1..t-2"]),
            ("<t>", "t", &["(t - 1)", "1"]),
            ("<first>", "1", &["2", "t"]),
        ] {
            while text.contains(hole) {
                text = text.replacen(hole, &self.mostly(usual, others), 1);
            }
        }
        text
    }

    fn constraints(&mut self, templates: &[&str], count: std::ops::RangeInclusive<usize>) -> String {
        let count = self.random.random_range(count);
        let parts: Vec<String> = (0..count).map(|_| self.any(templates)).collect();
        let glue = self.any(&[";\nconstraint ", " /\\\n  ", "\n  /\\ "]);
        if parts.is_empty() { String::new() } else { format!("constraint {};\n", self.fill(&parts.join(&glue))) }
    }

    fn relation(&mut self) -> String {
        let views: [(&str, String); 7] = [
            ("x[", format!("array[I] of var {}: x;", self.any(&["J", "J", "0..m", "1..m+1", "opt J", "0..m+1"]))),
            ("y[", format!("array[J] of var {}: y;", self.any(&["I", "I", "lo-1..n", "lo..n+1", "opt I"]))),
            ("b[", format!("array[I, {}] of var {}: b;", self.mostly("J", &["0..m"]), self.any(&["bool", "0..1"]))),
            ("s[", format!("array[J] of var set of {}: s;", self.mostly("I", &["lo..n+1", "lo+1..n"]))),
            ("used[", "array[J] of var bool: used;".to_owned()),
            ("size[", format!("array[{}] of var 0..2: size;", self.mostly("J", &["0..m"]))),
            ("load[", "array[J] of var -1..3: load;".to_owned()),
        ];
        let links = self.constraints(LINKS, 1..=3);
        let is_usable = |fact: &&str| views.iter().all(|(name, _)| !fact.contains(name) || links.contains(name));
        let facts: Vec<&str> = FACTS.iter().copied().filter(is_usable).collect();
        let facts = if facts.is_empty() { String::new() } else { self.constraints(&facts, 0..=2) };
        let declared = views.iter().filter(|(name, _)| links.contains(name)).map(|(_, line)| format!("{line}\n"));
        let sets = "int: lo; int: n; int: m; set of int: I = lo..n; set of int: J = 1..m;";
        let sets =
            self.any(&[sets, sets, "int: lo = 1; int: n; int: m = n; set of int: I = lo..n; set of int: J = 1..m;"]);
        // MiniZinc cannot index an array of sets with an optional variable.
        let domain = if links.contains("s[x[") { "0..m" } else { "opt J" };
        format!("{sets}\n{}{links}{facts}", declared.collect::<String>().replace("opt J", domain))
    }

    /// Loads, flags and numbers of values, over MiniZinc's subtler values.
    fn loads(&mut self) -> String {
        let (items, index) = *[("I", "I"), ("I", "I"), ("I", "Item"), ("Item", "Item"), ("Item", "I"), ("I", "all")]
            .choose(&mut self.random)
            .expect("a choice");
        let is_enum = items == "Item" || index == "Item";
        let (weights, weight) = (self.any(WEIGHTS), self.mostly("w[i]", WEIGHINGS));
        let weights = weights.replace("<W>", if index == "Item" { "Item" } else { "I" });
        let (domain, value) = *PLACES.choose(&mut self.random).expect("a choice");
        let sum = self.any(SUMS);
        let mut links = self.constraints(LOADS, 1..=2);
        // A float that nothing defines has endless solutions.
        if links.contains("load[j] ") && (weights.contains("float") || !links.contains("load[j] = <sum>")) {
            links += "constraint forall(j in J)(load[j] = <sum>);\n";
        }
        let links =
            links.replace("<sum>", &sum).replace("<w>", &weight).replace("<j>", value).replace("<items>", index);
        let mut text = format!(
            "include \"nvalue_fn.mzn\";\nint: n{}; int: m; int: lo = 1; set of int: I = 1..n; set of int: J = 1..m;\n\
             enum Item = {{cup, jug}}; enum Place = {{Floor}} ++ Bin(J); enum Spot = At(J) ++ {{Lost, Sold}};\n\
             opt int: gap = <>; array[int] of int: all = {};\n{weights}\narray[{items}] of var {domain}: x;\n",
            if is_enum { " = 2" } else { "" },
            self.mostly("[k | k in I]", &["reverse([k | k in I])", "[1 | k in I]", "[k | k in 2..n]"]),
        );
        let total = if weights.contains("float") { "-9.0..9.0" } else { "-9..9" };
        for (name, line) in [
            ("load", format!("array[J] of var {total}: load;\n")),
            ("used", "array[J] of var bool: used;\n".to_owned()),
            ("kinds", "var 0..3: kinds;\n".to_owned()),
        ] {
            text.extend(links.contains(name).then_some(line));
        }
        text + &links
    }

    fn tour(&mut self) -> String {
        let (links, facts) = (self.constraints(STEPS, 1..=3), self.constraints(TOUR_FACTS, 1..=3));
        let mut text = "int: t; set of int: T = 1..t;\n".to_owned();
        for name in ["next", "prev", "pos", "visit"].into_iter().filter(|it| links.contains(it) || facts.contains(it)) {
            text += &format!("array[T] of var {}: {name};\n", self.mostly("T", &["0..t", "0..t-1"]));
        }
        text + &links + &facts
    }
}

const LINKS: &[&str] = &[
    "forall(i in <I>, j in <J><where>)((x[i] = j) <=> (y[j] = i))",
    "forall(j in <J>)(forall(i in <I><where>)((b[i, j] = 1) <=> (x[i] = j)))",
    "forall(i in <I>, j in <J><where>)((y[j] != i) <=> (b[i, j] = 0))",
    "forall(i in <I>, j in <J><where>)((i in s[j]) <=> (x[i] = j))",
    "forall(i in <I>, j in <J><where>)((i in s[j]) <=> (b[i, j] > 0))",
    "forall(i in <I>)(y[x[i]] = i)",
    "forall(i in <I>)(y[x[i]] = i) /\\ forall(j in <J>)(x[y[j]] = j)",
    "forall(i in <I>)(x[i] != <0> -> y[x[i]] = i) /\\ forall(j in <J>)(y[j] >= lo -> x[y[j]] = j)",
    "forall(j in <J>)(x[y[j]] = j)",
    "forall(i in <I>)(b[i, x[i]] = 1)",
    "forall(i in <I>)(x[i] > <0> -> i in s[x[i]]) /\\ forall(j in <J>, i in s[j])(x[i] = j)",
    "forall(i in <I>)(x[i] = sum(j in <J>)(j * b[i, j]) /\\ sum(j in <J>)(b[i, j]) <1>)",
    "forall(j in <J>)(used[j] <=> exists(i in <I><where>)(x[i] = j))",
    "forall(j in <J>)(used[j] <=> (sum(i in <I>)(b[i, j]) > 0))",
    "forall(j in <J>)(used[j] <=> (card(s[j]) != <0>))",
    "forall(j in <J>)(size[j] = sum(i in <I><where>)(x[i] = j))",
    "forall(j in <J>)(size[j] = card(s[j]))",
    "forall(j in <J>)(load[j] = sum(i in <I>)((i - j) * b[i, j]))",
    "forall(j in <J>)(load[j] = sum(i in <I>)(if y[j] = i then i + 1 else 0 endif))",
];

const FACTS: &[&str] = &[
    "forall(i, k in <I> where i < k)(x[i] != x[k])",
    "all_different([y[j] | j in <J>])",
    "forall(i in <I>)(sum(j in <J>)(b[i, j]) <1>)",
    "forall(j in <J>)(sum(i in <I>)(b[i, j]) <1>)",
    "forall(i in <I>)(x[i] != <0>)",
    "forall(i in <I>)(x[i] <= m)",
    "forall(i in <I>)(sum(j in <J>)(i in s[j]) <1>)",
];

const WEIGHTS: &[&str] = &[
    "array[<W>] of int: w = [k + 1 | k in <W>];",
    "array[<W>] of 1..3: w = [1 + k mod 2 | k in <W>];",
    "array[<W>] of int: w = [k - 1 | k in <W>];",
    "array[<W>] of int: w = [2 * k - 3 | k in <W>];",
    "array[<W>] of int: w = [k mod 2 | k in <W>]; constraint assert(forall(k in <W>)(w[k] >= 0), \"\");",
    "array[<W>] of int: w = [3 - k mod 2 | k in <W>]; constraint assert(min(w) > 0, \"\");",
    "array[<W>] of bool: w = [k > 1 | k in <W>];",
    "array[<W>] of opt int: w = [if k = 1 then <> else 2 endif | k in <W>];",
    "any: w = array1d(<W>, [if k = 1 then <> else 2 endif | k in <W>]);",
    "array[<W>] of float: w = [k / 2 | k in <W>];",
    "array[<W>] of float: w = [if k = 1 then infinity else 0.5 endif | k in <W>];",
    "array[<W>] of var 0..1: w;",
];

const WEIGHINGS: &[&str] = &["w[i + 1]", "(2 div (i - 1))", "(w[i] * j)", "(w[i] - 1)", "0", "i", "w[gap]", "gap"];

/// A variable's values, and the one that stands for the bin `j`.
const PLACES: &[(&str, &str)] = &[
    ("J", "j"),
    ("J", "j"),
    ("0..m", "j"),
    ("opt J", "j"),
    ("Place", "Bin(j)"),
    ("Place", "Bin(j)"),
    ("Place", "j"),
    ("Spot", "At(j)"),
];

const SUMS: &[&str] = &[
    "sum(i in <items>)(<w> * (x[i] = <j>))",
    "sum(i in <items> where x[i] = <j>)(<w>)",
    "sum(i in <items>)(if x[i] = <j> then <w> else 0 endif)",
    "sum(i in <items> where i > 1)(<w> * bool2int(x[i] = <j>))",
    "count(i in <items>)(x[i] = <j>)",
];

const LOADS: &[&str] = &[
    "forall(j in <J>)(load[j] = <sum>)",
    "forall(j in <J>)(used[j] <=> (load[j] <some>))",
    "forall(j in <J>)(used[j] <=> (<sum> <some>))",
    "kinds = nvalue([x[i] | i in <items>])",
    "kinds = sum(j in <J>)(exists(i in <items>)(x[i] = <j>))",
];

const STEPS: &[&str] = &[
    "forall(c in <T>)(pos[next[c]] = pos[c] mod <t> + 1)",
    "forall(c in <T>)(pos[c] < <t> -> pos[next[c]] = pos[c] + 1)",
    "forall(c in <T>)(pos[c] = <t> -> pos[next[c]] = <first>)",
    "forall(c in <T>)(next[c] != <first> -> pos[next[c]] = pos[c] + 1)",
    "forall(c in <T>)(next[c] > 0 -> pos[next[c]] = pos[c] + 1)",
    "forall(c in T where c != <first>)(pos[c] = pos[prev[c]] + 1)",
    "forall(c, d in <T>)((next[c] = d) <=> (pos[d] = pos[c] mod t + 1))",
    "forall(c, d in <T>)(pos[d] = pos[c] + 1 -> next[c] = d)",
    "forall(k in <inner>)(next[visit[k]] = visit[k + 1])",
    "forall(k in <inner>)(next[visit[k]] = visit[k + 1]) /\\ next[visit[<t>]] = visit[<first>]",
    "forall(k in <inner>)(prev[visit[k + 1]] = visit[k])",
    "forall(c in <T>)(prev[next[c]] = c)",
    "forall(c in <T>)(visit[pos[c]] = c)",
];

const TOUR_FACTS: &[&str] = &[
    "circuit(next)",
    "all_different(next)",
    "all_different(prev)",
    "all_different(pos)",
    "all_different(visit)",
    "pos[<first>] = <first>",
    "next[visit[t]] = 0",
];

fn seeds() -> u64 {
    std::env::var("SUGGEST_SEEDS").map_or(60, |count| count.parse().expect("a number"))
}

fn check(write: fn(&mut Writer) -> String, data: fn(&mut Writer, &str) -> String) {
    let (mut typed, mut left, mut solutions, mut hinted) = (0, 0, 0, 0);
    let first = std::env::var("SUGGEST_FIRST_SEED").map_or(0, |seed| seed.parse().expect("a number"));
    for seed in first..first + seeds() {
        let mut writer = Writer { random: ChaCha8Rng::seed_from_u64(seed), noise: [0.03, 0.2][seed as usize % 2] };
        let model =
            format!("% seed {seed}\ninclude \"all_different.mzn\"; include \"circuit.mzn\";\n{}", write(&mut writer));
        let result = suggest_cases::suggest(&model);
        let data = data(&mut writer, &model);
        // Some weights do not fit some sums, and MiniZinc rejects the model as it was written.
        if model.contains("enum ") && !result.is_valid(&data) {
            continue;
        }
        hinted += result.assert_hints_work(&data);
        if result.after == result.before {
            left += 1;
        } else {
            typed += 1;
            solutions += usize::from(result.assert_same_solutions(&data) > 0);
        }
    }
    println!("{typed} typed, {solutions} of them with solutions, {left} left alone, {hinted} hints followed");
    assert!(
        hinted > 0 && left * 10 > seeds() && typed * 5 > seeds() && solutions * 3 > typed as usize,
        "{typed} typed, {solutions} solved"
    );
}

#[test]
fn relations_keep_their_solutions() {
    check(Writer::relation, |writer, model| match model.contains("m = n") {
        true => writer.any(&["n = 2;", "n = 2;", "n = 1;"]),
        false => writer.any(&[
            "lo = 1; n = 2; m = 2;",
            "lo = 0; n = 2; m = 2;",
            "lo = 3; n = 4; m = 3;",
            "lo = 2; n = 3; m = 2;",
        ]),
    });
}

#[test]
fn tours_keep_their_solutions() {
    check(Writer::tour, |writer, model| {
        let is_large = model.matches("array[").count() > 2;
        writer.any(if is_large { &["t = 3;", "t = 2;"] } else { &["t = 3;", "t = 4;"] })
    });
}

#[test]
fn loads_keep_their_solutions() {
    check(Writer::loads, |writer, model| match model.contains("n = 2") {
        true => writer.any(&["m = 2;", "m = 1;"]),
        false => writer.any(&["n = 2; m = 2;", "n = 3; m = 2;", "n = 1; m = 2;"]),
    });
}
