//! How many solutions a run's flags may ask for.

use super::{Arguments, Role};

pub const WRITTEN: &str = "what is written may be asked for all solutions later";

/// These ask for more than one solution or optimum, or pass flags on that may.
const FOR_MORE: [&str; 9] = [
    "--num-solutions",
    "--num-optimal",
    "--all-optimal",
    "--backend-flags",
    "--backend-flag",
    "--fzn-flags",
    "--fzn-flag",
    "--cbcArgs",
    "--cbcArg",
];
/// With these, the run may hold what its arguments do not show.
const HIDING: [&str; 3] = ["--param-file", "--param-file-no-push", "--allow-multiple-assignments"];

impl Arguments {
    /// Why no solution may be lost, even beside one that is as good.
    pub fn why_all_solutions(&self) -> Option<&'static str> {
        let has = |flags: &[&str]| flags.iter().any(|flag| self.has(flag));
        match () {
            _ if has(&["--compile", "--output-to-stdout", "--writeModel"]) => Some(WRITTEN),
            _ if self.with_role(Role::Checker).is_some() => Some("the checker may tell the values apart"),
            _ if has(&FOR_MORE) || has(&HIDING) || self.with_role(Role::Unknown).is_some() => {
                Some("the flags may ask for more than one solution")
            }
            _ => None,
        }
    }

    /// Whether a model with no objective is asked for all of its solutions.
    pub fn lists_solutions(&self) -> bool {
        self.has("--all-solutions") || self.has("--all-satisfaction")
    }
}
