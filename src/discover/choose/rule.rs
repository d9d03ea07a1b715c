//! Whether a formulation pays: what it adds to the LP bound against what it adds to the size.

use crate::rewrite::tried::{Figures, Verdict};

/// A model with more nonzeros than this is not measured, and none may grow past it.
pub const MOST_NONZEROS: usize = 200_000;
/// A model that grows by no more than this factor has kept its size.
const SAME_SIZE: f64 = 1.25;
/// One that shrinks by this factor needs no better bound.
const SMALLER: f64 = 0.85;
/// Each time that the size is added again, the bound must move by this share of itself.
const PRICE: f64 = 0.01;
/// Below this share, a bound has not moved.
const TOLERANCE: f64 = 1e-3;

fn growth([before, after]: [Figures; 2]) -> f64 {
    after.nonzeros as f64 / before.nonzeros.max(1) as f64
}

/// How far the bound moves, towards the optimum, as a share of the larger one.
pub fn gain([before, after]: [Figures; 2]) -> f64 {
    let moved =
        |(a, b): (f64, f64)| (b - a) / a.abs().max(b.abs()).max(1e-9) * if before.is_maximum { -1.0 } else { 1.0 };
    before.lp_bound.zip(after.lp_bound).map_or(0.0, moved)
}

/// Whether the verdict on several candidates together holds for each.
pub fn settles(figures: [Figures; 2], is_kept: bool) -> bool {
    match is_kept {
        true => growth(figures) <= SAME_SIZE,
        false => figures[1].lp_bound.is_some() && gain(figures).abs() <= TOLERANCE,
    }
}

/// For what takes the place of probing, and so must do more than make the model smaller.
pub fn by_bound(verdict: Verdict) -> Verdict {
    match verdict.figures.filter(|it| verdict.is_kept && it[1].lp_bound.is_some() && gain(*it) <= TOLERANCE) {
        Some(figures) => Verdict { figures: Some(figures), ..Verdict::dropped("the LP bound stays where it is") },
        None => verdict,
    }
}

pub fn verdict(figures: [Figures; 2]) -> Verdict {
    let (growth, gain) = (growth(figures), gain(figures));
    let has_bounds = figures.iter().all(|it| it.lp_bound.is_some());
    let verdict = match () {
        _ if gain < -TOLERANCE => Verdict::dropped("the LP bound gets weaker"),
        _ if growth <= SMALLER => Verdict::kept("the model gets smaller"),
        _ if figures[1].nonzeros > MOST_NONZEROS => Verdict::dropped("the model gets too large"),
        _ if !has_bounds => Verdict::dropped("the model gets no smaller, and there is no LP bound to compare"),
        _ if gain <= TOLERANCE => Verdict::dropped("the LP bound stays where it is"),
        _ if growth <= SAME_SIZE || gain >= PRICE * (growth - 1.0) => {
            Verdict::kept("the LP bound gains more than the size costs")
        }
        _ => Verdict::dropped("the LP bound gains less than the size costs"),
    };
    Verdict { figures: Some(figures), ..verdict }
}
