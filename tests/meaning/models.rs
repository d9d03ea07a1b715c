//! Rewrites models held in strings, and compares their solutions in every formulation.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::process::Command;

use mzn_semtype::{Options, rewrite};
use proptest::prelude::any;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::backends;
use crate::common::{Run, assert_same_solutions, minizinc, release, root, run, semtype, solution_set};

pub const CP: &[&str] = &["--solver", "gecode", "-a"];
/// CBC cannot list solutions, so Gecode lists those of the MIP formulation.
pub const MIP: &[&str] = &["--solver", "gecode", "-G", "linear", "-a"];
pub const CHUFFED: &[&str] = &["--solver", "chuffed", "-a"];
pub const CBC: &[&str] = &["--solver", "cbc"];

thread_local! {
    /// Whether this case of a property also runs on the [`backends`].
    static IS_IN_SLICE: Cell<bool> = const { Cell::new(false) };
    /// Whether it starts with [`PARTIAL`].
    static IS_PARTIAL: Cell<bool> = const { Cell::new(false) };
    /// How often the present property has accepted each kind of difference from its reference.
    static ALLOWED: RefCell<BTreeMap<&'static str, u32>> = const { RefCell::new(BTreeMap::new()) };
}

/// Accepts a difference from the reference. The property fails if that happens in more than a few cases of a hundred.
pub fn allow(kind: &'static str) {
    ALLOWED.with_borrow_mut(|allowed| *allowed.entry(kind).or_default() += 1);
}

/// It says nothing, but a model with a number that may be undefined gets its generated constraints in another form.
const PARTIAL: &str = "constraint if false then let { var 0..1: v } in v = 0 \\/ 1 div v = 1 else true endif; ";

pub fn options(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

pub fn messages(source: &str, options: &Options) -> String {
    let result = rewrite("model.mzn", source, options);
    result.messages().map(|message| message.render(false) + "\n").collect()
}

#[track_caller]
pub fn rewritten_with(source: &str, options: &Options) -> String {
    let source = &format!("{}{source}", if IS_PARTIAL.get() { PARTIAL } else { "" });
    let result = rewrite("model.mzn", source, options);
    result.model().unwrap_or_else(|| panic!("{}\n{source}", messages(source, options))).to_owned()
}

#[track_caller]
pub fn rewritten(source: &str) -> String {
    rewritten_with(source, &Options::default())
}

#[track_caller]
pub fn solve(model: &str, arguments: &[&str]) -> Run {
    run(minizinc().args(arguments).args(["--time-limit", "60000", "-"]), model)
}

#[track_caller]
pub fn solutions(model: &str, arguments: &[&str]) -> BTreeSet<String> {
    let result = solve(model, arguments);
    assert_eq!(result.code, Some(0), "{arguments:?}\n{}\n{model}", result.stderr);
    solution_set(&result.stdout)
}

/// Both formulations, with and without identification, have exactly these solutions.
#[track_caller]
pub fn assert_solutions(source: &str, expected: &BTreeSet<String>) {
    let identified = rewritten(source);
    let separate = rewritten_with(source, &options(|it| it.no_identify = true));
    for model in BTreeSet::from([&identified, &separate]) {
        for arguments in [CP, MIP] {
            let context = format!("{arguments:?}, identified: {}\n{source}", *model == identified);
            assert_same_solutions(expected, &solutions(model, arguments), &context);
        }
    }
    if IS_IN_SLICE.get() {
        backends::assert_solutions(source, expected);
        assert_flattens_on_the_oldest_release(source, &identified);
    }
}

/// On every release, the rewritten model has this many solutions in each of these formulations.
#[track_caller]
pub fn assert_count_on_each_release(source: &str, formulations: &[&[&str]], expected: usize) {
    let model = rewritten(source);
    for (version, arguments) in
        ["2.6", "2.9", "2.10"].into_iter().flat_map(|it| formulations.iter().map(move |a| (it, a)))
    {
        let listed = run(Command::new(release(version)).args(*arguments).arg("-"), &model).ok();
        assert_eq!(solution_set(&listed).len(), expected, "{version} {arguments:?}\n{source}");
    }
}

/// The MIP formulation, as MiniZinc 2.6 flattens it.
pub fn flatten_on_the_oldest_release(model: &str) -> Run {
    let flags = ["--solver", "gecode", "-G", "linear", "-c", "--output-fzn-to-stdout", "-O-", "-"];
    run(Command::new(release("2.6")).args(flags), model)
}

/// MiniZinc 2.6 flattens the MIP formulation, if it flattens the model without its annotations.
#[track_caller]
fn assert_flattens_on_the_oldest_release(source: &str, rewritten: &str) {
    let result = flatten_on_the_oldest_release(rewritten);
    assert!(
        result.code == Some(0) || flatten_on_the_oldest_release(&stripped(source)).code != Some(0),
        "2.6: {}\n{source}",
        result.stderr
    );
}

/// Returns the number of solutions.
#[track_caller]
pub fn assert_like_plain(source: &str, plain: &str) -> usize {
    let expected = solutions(plain, CP);
    assert_solutions(source, &expected);
    expected.len()
}

/// The model without its annotations.
pub fn stripped(source: &str) -> String {
    let mut plain = source.to_owned();
    for name in ["semtype", "relax", "branch"] {
        while let Some(start) = plain.find(&format!(":: {name}(\"")) {
            let end = start + plain[start..].find("\")").expect("the end of the annotation") + 2;
            plain.replace_range(start..end, "");
        }
    }
    plain
}

/// The optimum that CBC proves, or `None` if there is no solution.
#[track_caller]
pub fn optimum(model: &str, arguments: &[&str]) -> Option<f64> {
    let arguments = [arguments, &["--output-mode", "dzn", "--output-objective"]].concat();
    let mut result = solve(model, &arguments);
    // Debian's MiniZinc fails an assertion on some plain models too, unless it reads their FlatZinc from a file.
    if result.stderr.contains("!= Type::BT_UNKNOWN' failed") {
        allow("MiniZinc has aborted");
        result = run(semtype().arg("solve").args(&arguments).arg("-"), model);
    }
    assert_eq!(result.code, Some(0), "{}\n{model}", result.stderr);
    objective(&result.stdout)
}

#[track_caller]
pub fn objective(output: &str) -> Option<f64> {
    let best = solution_set(output).pop_first()?;
    best.lines().find_map(|line| line.strip_prefix("_objective = ")?.trim_end_matches(';').parse().ok())
}

#[track_caller]
pub fn assert_optimum(source: &str, expected: Option<f64>) {
    let on_cbc = |no_identify| optimum(&rewritten_with(source, &options(|it| it.no_identify = no_identify)), CBC);
    if IS_IN_SLICE.get() {
        assert_flattens_on_the_oldest_release(source, &rewritten(source));
    }
    let on_scip = IS_IN_SLICE.get().then(|| ("SCIP", backends::optimum_on_scip(source, &[])));
    for (how, found) in [("CBC", on_cbc(false)), ("--no-identify", on_cbc(true))].into_iter().chain(on_scip) {
        let agrees = found.zip(expected).map_or(found == expected, |(a, b)| (a - b).abs() <= 1e-4 * (1.0 + b.abs()));
        assert!(agrees, "expected {expected:?}, found {found:?}, with {how}\n{source}");
    }
}

pub fn suite_file(problem: &str, name: &str) -> String {
    root().join(format!("benchmarks/suite/{problem}/{name}")).display().to_string()
}

pub fn suite_model(problem: &str, name: &str) -> String {
    std::fs::read_to_string(suite_file(problem, name)).expect("the model")
}

/// The FlatZinc for CBC.
pub fn flat(model: &str, data: &[&str]) -> String {
    solve(model, &[CBC, &["-c", "--output-fzn-to-stdout", "-O-"], data].concat()).ok()
}

/// The random choices of one case. Smaller bytes make simpler choices, so that a failure shrinks.
pub struct Dice(std::vec::IntoIter<u8>);

impl Dice {
    pub fn below(&mut self, count: usize) -> usize {
        usize::from(self.0.next().unwrap_or(0)) * count / 256
    }

    pub fn int(&mut self, low: i64, high: i64) -> i64 {
        low + self.below((high - low + 1) as usize) as i64
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == count - 1
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    pub fn ints(&mut self, count: usize, low: i64, high: i64) -> Vec<i64> {
        (0..count).map(|_| self.int(low, high)).collect()
    }

    pub fn shuffled<T>(&mut self, mut items: Vec<T>) -> Vec<T> {
        (0..items.len()).map(|_| items.remove(self.below(items.len()))).collect()
    }
}

/// Runs a seeded property. It returns whether its case had a solution, and most must.
/// `MZN_SEMTYPE_CASES` and `MZN_SEMTYPE_SEED` make a longer or a different run.
pub fn property(cases: u32, test: impl Fn(&mut Dice) -> bool) {
    let setting = |name: &str| std::env::var(name).ok().and_then(|value| value.parse::<u32>().ok());
    let cases = setting("MZN_SEMTYPE_CASES").unwrap_or(cases);
    let rng_seed = RngSeed::Fixed(setting("MZN_SEMTYPE_SEED").unwrap_or(1).into());
    let mut runner = TestRunner::new(Config {
        cases,
        rng_seed,
        max_shrink_iters: 5,
        failure_persistence: None,
        ..Config::default()
    });
    let solvable = Cell::new(0);
    let result = runner.run(&proptest::collection::vec(any::<u8>(), 400), |bytes| {
        IS_IN_SLICE.set(bytes[399] % 6 == 0);
        IS_PARTIAL.set(bytes[398] % 2 == 1);
        solvable.set(solvable.get() + u32::from(test(&mut Dice(bytes.into_iter()))));
        Ok(())
    });
    IS_IN_SLICE.set(false);
    IS_PARTIAL.set(false);
    if let Err(proptest::test_runner::TestError::Fail(reason, _) | proptest::test_runner::TestError::Abort(reason)) =
        result
    {
        panic!("{reason}");
    }
    for (kind, count) in ALLOWED.take() {
        assert!(count <= 2 + cases / 25, "in {count} of {cases} cases, {kind}");
    }
    assert!(2 * solvable.get() >= cases, "only {} of {cases} cases had a solution", solvable.get());
}
