//! One seed for all jobs of a command, so that each flattening draws the same random data.

use std::hash::{BuildHasher, RandomState};
use std::sync::OnceLock;

use crate::language::syntax;
use crate::minizinc::Arguments;
use crate::rewrite::analysis::RANDOM;

static SEED: OnceLock<u64> = OnceLock::new();

/// For a report, which says the same each time.
pub fn fix_seed() {
    SEED.get_or_init(|| 1);
}

/// For a run, which draws other data each time, as MiniZinc does. A fixed seed stays.
pub fn draw_seed() {
    // Solvers take a positive 32-bit number.
    SEED.get_or_init(|| 1 + RandomState::new().hash_one(()) % 2_000_000_000);
}

/// The solver gets MiniZinc's seed too, so a model that draws nothing gets none.
pub(super) fn add(model: &str, arguments: &mut Arguments) {
    let Some(seed) = SEED.get().filter(|_| !arguments.has("--random-seed")) else { return };
    let tokens: Vec<&str> = syntax::token_ranges(model).into_iter().map(|range| &model[range]).collect();
    if RANDOM.iter().any(|name| tokens.windows(2).any(|pair| pair == [name, "("]) || arguments.data_call(name)) {
        arguments.add(["--random-seed".to_owned(), seed.to_string()]);
    }
}
