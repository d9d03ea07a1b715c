//! What `--auto` has tried on a model, as reports show it.

use serde::Serialize;

use crate::language::source::Span;

pub const OUT_OF_TIME: &str = "the time for choosing ran out";

/// What became of a candidate.
#[derive(Clone, Debug)]
pub struct Verdict {
    pub is_kept: bool,
    pub why: String,
    /// Without it and with it, if both were measured.
    pub figures: Option<[Figures; 2]>,
    /// Whether a pass has found places that are too large for it.
    pub is_past_budget: bool,
}

/// A model's LP relaxation on some data.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Figures {
    pub nonzeros: usize,
    pub lp_bound: Option<f64>,
    #[serde(skip)]
    pub is_maximum: bool,
}

impl Verdict {
    pub fn kept(why: impl Into<String>) -> Self {
        Verdict { is_kept: true, why: why.into(), figures: None, is_past_budget: false }
    }

    pub fn dropped(why: impl Into<String>) -> Self {
        Verdict { is_kept: false, ..Verdict::kept(why) }
    }
}

/// An LP bound as reports show it.
pub fn shown(bound: f64) -> f64 {
    (bound * 100.0).round() / 100.0 + 0.0
}

/// A candidate as reports show it.
#[derive(Clone, Debug)]
pub struct Tried {
    /// Those of its reformulation.
    pub name: &'static str,
    pub title: &'static str,
    /// Each annotation, with the expression or the name that gets it.
    pub annotations: Vec<(Span, String)>,
    pub verdict: Verdict,
}

impl Tried {
    /// Such as "LP bound 0 → 1296.86; 2100 → 1540 nonzeros".
    pub fn gain(&self) -> Option<String> {
        let [before, after] = self.verdict.figures?;
        let bounds =
            before.lp_bound.zip(after.lp_bound).map(|(a, b)| format!("LP bound {} → {}; ", shown(a), shown(b)));
        Some(format!("{}{} → {} nonzeros", bounds.unwrap_or_default(), before.nonzeros, after.nonzeros))
    }

    /// One sentence.
    pub fn outcome(&self) -> String {
        format!("{} {}: {}", if self.verdict.is_kept { "kept" } else { "dropped" }, self.title, self.verdict.why)
    }
}
