//! What a pass has found in the FlatZinc, as `explain` tells it.

use serde::Serialize;

use super::Pass;

/// The arcs of a decision diagram: each one's start, its end, which has a lower number, and what it says.
pub type Picture = Vec<(usize, usize, Vec<String>)>;

#[derive(Clone, Debug, Serialize)]
pub struct Finding {
    #[serde(skip)]
    pub pass: Pass,
    pub what: &'static str,
    pub text: String,
    #[serde(rename = "diagram")]
    pub picture: Option<Picture>,
}

impl Finding {
    pub(super) fn new(pass: Pass, text: String) -> Self {
        Finding { pass, what: pass.title(), text, picture: None }
    }
}

/// `1 arc`, `2 arcs`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
