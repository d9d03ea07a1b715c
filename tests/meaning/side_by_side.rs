//! Solves many small constraints in one run of MiniZinc, and compares each with its own list of solutions.
//!
//! Every constraint is posted as it stands, on variables of its own, so a backend's native propagator gets it.
//! To list solutions, a selector frees one case at a time and holds the others at a known solution.
//! A MIP solver cannot list solutions, so it finds the best one of each case under an arbitrary objective.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::ops::RangeInclusive;
use std::process::Command;

use crate::common::{release, root, run, solution_set};

pub type Range = RangeInclusive<i64>;

pub struct Case {
    /// A constraint on the variables `@0`, `@1` and so on. `#` is a number that no other case has.
    constraint: String,
    domains: Vec<Range>,
    solutions: Vec<Vec<i64>>,
}

impl Case {
    /// `rest` takes each assignment of the `free` variables to that of the `derived` ones, unless it is no solution.
    pub fn new(
        constraint: String,
        free: &[Range],
        derived: &[Range],
        rest: impl Fn(&[i64]) -> Option<Vec<i64>>,
    ) -> Self {
        let assignments = free.iter().fold(vec![Vec::new()], |shorter: Vec<Vec<i64>>, domain| {
            shorter.iter().flat_map(|start| domain.clone().map(move |value| [&start[..], &[value]].concat())).collect()
        });
        let solutions = assignments
            .into_iter()
            .filter_map(|start| Some([rest(&start)?, start]))
            .map(|[rest, start]| [start, rest].concat());
        Case { constraint, domains: [free, derived].concat(), solutions: solutions.collect() }
    }

    /// The same with one variable fixed beforehand, since a propagator may start from other domains than it assumes.
    pub fn narrowed(&self, seed: usize) -> Option<Case> {
        let variable = seed.checked_rem(self.domains.len())?;
        let value = self.solutions[seed.checked_rem(self.solutions.len())?][variable];
        let mut domains = self.domains.clone();
        domains[variable] = value..=value;
        let solutions = self.solutions.iter().filter(|it| it[variable] == value).cloned().collect();
        Some(Case { constraint: self.constraint.clone(), domains, solutions })
    }

    /// The place values that make one number of an assignment.
    fn places(&self) -> Vec<i64> {
        let size = |domain: &Range| domain.end() - domain.start() + 1;
        self.domains.iter().scan(1, |place, domain| Some(std::mem::replace(place, *place * size(domain)))).collect()
    }

    /// The number of a solution, counted from the first.
    fn number(&self, solution: &[i64]) -> i64 {
        self.places()
            .iter()
            .zip(solution)
            .zip(&self.solutions[0])
            .map(|((place, value), first)| place * (value - first))
            .sum()
    }
}

fn name(case: usize, variable: usize) -> String {
    format!("v{case}_{variable}")
}

/// The library, with each fallback called in place of the function that it stands in for.
fn with_fallbacks(library: &str) -> String {
    let names = library.split("semtype_plain_").skip(1).filter_map(|rest| Some(rest.split_once('(')?.0));
    let renamed = |text: String, name| text.replace(&format!(" {name}("), &format!(" semtype_plain_{name}("));
    let text = names.collect::<BTreeSet<_>>().into_iter().fold(library.to_owned(), renamed);
    // The overload of MiniZinc's own name keeps it.
    text.replace("semtype_plain_fzn_inverse(array[int] of var opt", "fzn_inverse(array[int] of var opt")
}

fn model(cases: &[&Case], has_fallbacks: bool) -> (String, Vec<String>) {
    let mut text = String::from("include \"table.mzn\";\ninclude \"cumulative.mzn\";\ninclude \"disjunctive.mzn\";\n");
    for file in std::fs::read_dir(root().join("mzn-lib")).expect("the library") {
        let path = file.expect("a file").path();
        if !path.ends_with("semtype.mzn") {
            text += &std::fs::read_to_string(path).expect("its text");
        }
    }
    if has_fallbacks {
        text = with_fallbacks(&text);
    }
    let mut variables = Vec::new();
    for (at, case) in cases.iter().enumerate() {
        for (variable, domain) in case.domains.iter().enumerate() {
            variables.push(name(at, variable));
            _ = writeln!(text, "var {}..{}: {};", domain.start(), domain.end(), name(at, variable));
        }
        _ = writeln!(
            text,
            "constraint {};",
            case.constraint.replace('@', &format!("v{at}_")).replace('#', &at.to_string())
        );
    }
    (text, variables)
}

pub struct Backend {
    pub version: &'static str,
    pub solver: &'static str,
    pub is_linear: bool,
    pub has_fallbacks: bool,
}

impl Backend {
    fn solve(&self, model: &str, flags: &[&str]) -> Result<BTreeSet<String>, String> {
        let library: &[&str] = if self.is_linear && self.solver == "gecode" { &["-G", "linear"] } else { &[] };
        let result = run(
            Command::new(release(self.version)).args(["--solver", self.solver]).args(library).args(flags).arg("-"),
            model,
        );
        if result.code == Some(0) && result.stdout.contains("==========") {
            Ok(solution_set(&result.stdout))
        } else {
            Err(result.stdout + &result.stderr)
        }
    }

    fn list(&self, cases: &[&Case]) -> Result<(), String> {
        let (mut text, mut variables) = model(cases, self.has_fallbacks);
        let (mut terms, mut expected) = (vec!["0".to_owned()], BTreeSet::new());
        _ = writeln!(text, "array[0..{}] of var 0..1: free;\nconstraint sum(free) = 1;", cases.len() - 1);
        for (at, case) in cases.iter().enumerate() {
            for (variable, (domain, place)) in case.domains.iter().zip(case.places()).enumerate() {
                let (name, first) = (name(at, variable), case.solutions[0][variable]);
                for (sign, bound) in
                    [(">=", domain.start()), ("<=", domain.end())].into_iter().filter(|it| *it.1 != first)
                {
                    _ = writeln!(text, "constraint {name} {sign} {first} + {} * free[{at}];", bound - first);
                }
                terms.push(format!("{place} * ({name} - {first})"));
            }
            expected.extend(case.solutions.iter().map(|solution| format!("{at} {}", case.number(solution))));
        }
        variables.insert(0, "picked".to_owned());
        _ = writeln!(
            text,
            "var index_set(free): picked;\nconstraint picked = sum(k in index_set(free))(k * free[k]);\n\
             var -9999999..9999999: number;\nconstraint number = sum([{}]);\noutput [\"\\(picked) \\(number)\"];\n\
             solve :: seq_search([int_search(free, input_order, indomain_max), int_search([{}], input_order, indomain_min)]) satisfy;",
            terms.join(", "),
            variables.join(", ")
        );
        let found = self.solve(&text, &["-a"])?;
        let (lost, added) = (expected.difference(&found).count(), found.difference(&expected).count());
        if lost + added == 0 { Ok(()) } else { Err(format!("{lost} solutions lost, {added} added")) }
    }

    fn optimise(&self, cases: &[&Case]) -> Result<(), String> {
        let (mut text, variables) = model(cases, self.has_fallbacks);
        let weights: Vec<i64> = (0..variables.len() as i64).map(|at| (at * at * 5 + at * 3) % 11 - 5).collect();
        _ = writeln!(
            text,
            "array[int] of var int: all = [{}];\narray[int] of int: gain = {weights:?};\n\
             solve maximize sum(i in index_set(all))(gain[i] * all[i]);\noutput [show(all)];",
            variables.join(", ")
        );
        let printed = self.solve(&text, &["--relGap", "0"])?.pop_first().ok_or("no solution")?;
        let values: Vec<i64> = serde_json::from_str(&printed).map_err(|_| printed)?;
        let (mut values, mut weights) = (values.into_iter(), weights.into_iter());
        for case in cases {
            let [found, weights]: [Vec<i64>; 2] =
                [&mut values, &mut weights].map(|it| it.take(case.domains.len()).collect());
            let gain =
                |solution: &Vec<i64>| solution.iter().zip(&weights).map(|(value, weight)| value * weight).sum::<i64>();
            if !case.solutions.contains(&found) || case.solutions.iter().any(|other| gain(other) > gain(&found)) {
                return Err(format!("{found:?} is not the best solution under {weights:?}"));
            }
        }
        Ok(())
    }

    /// The first case on which this backend is wrong, found by halving.
    pub fn fault(&self, cases: &[&Case]) -> Option<String> {
        let why = if matches!(self.solver, "cbc" | "highs") { self.optimise(cases) } else { self.list(cases) }.err()?;
        let (left, right) = cases.split_at(cases.len() / 2);
        let narrower = if left.is_empty() { None } else { self.fault(left).or_else(|| self.fault(right)) };
        let Backend { version, solver, is_linear, .. } = self;
        narrower.or_else(|| {
            let (count, Case { constraint, domains, .. }) = (cases.len(), cases[0]);
            Some(format!(
                "{solver} of {version}, linear: {is_linear}, on {count} from {constraint} over {domains:?}\n{why}"
            ))
        })
    }
}

/// A case without a solution would hide those of its neighbours.
pub fn solvable(cases: &[Case]) -> Vec<&Case> {
    cases.iter().filter(|case| !case.solutions.is_empty()).collect()
}
