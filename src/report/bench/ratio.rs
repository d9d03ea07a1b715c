//! Speed-ups, and their means and medians, where a time may be known only from below.

use std::fmt;

/// What the true ratio is, given the figure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bound {
    Exact,
    /// The baseline timed out.
    AtLeast,
    /// The identified model timed out.
    AtMost,
    /// Made of ratios of both kinds, so that it bounds nothing.
    Roughly,
}

impl Bound {
    pub fn name(self) -> &'static str {
        match self {
            Self::Exact => "exact",
            Self::AtLeast => "at least",
            Self::AtMost => "at most",
            Self::Roughly => "roughly",
        }
    }

    fn join(self, other: Self) -> Self {
        match (self, other) {
            (Self::Exact, bound) | (bound, Self::Exact) => bound,
            _ if self == other => self,
            _ => Self::Roughly,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Time {
    pub seconds: f64,
    pub is_timed_out: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ratio {
    pub value: f64,
    pub bound: Bound,
}

pub fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    Some((values.get(values.len() / 2)? + values[(values.len() - 1) / 2]) / 2.0)
}

impl Ratio {
    /// How many times as fast as the baseline. Two runs that timed out have no ratio.
    pub fn of(baseline: Time, identified: Time) -> Option<Self> {
        let bound: Bound = match (baseline.is_timed_out, identified.is_timed_out) {
            (false, false) => Bound::Exact,
            (true, false) => Bound::AtLeast,
            (false, true) => Bound::AtMost,
            (true, true) => return None,
        };
        Some(Self { value: baseline.seconds / identified.seconds, bound }).filter(|ratio| ratio.value.is_normal())
    }

    pub fn geometric_mean(ratios: &[Self]) -> Option<Self> {
        let bound = ratios.iter().map(|ratio| ratio.bound).reduce(Bound::join)?;
        let sum: f64 = ratios.iter().map(|ratio| ratio.value.ln()).sum();
        Some(Self { value: (sum / ratios.len() as f64).exp(), bound })
    }

    /// Of an even number it is the geometric mean of the middle two, so that 1/2 and 2 give 1.
    pub fn median(ratios: &[Self]) -> Option<Self> {
        // The median, if each ratio with this bound were as far off as it can be.
        let with = |open: Bound, extreme: f64| -> Option<f64> {
            median(ratios.iter().map(|ratio| if ratio.bound == open { extreme } else { ratio.value.ln() }))
        };
        let middle = median(ratios.iter().map(|ratio| ratio.value.ln()))?;
        let open = [(Bound::AtLeast, f64::INFINITY), (Bound::AtMost, f64::NEG_INFINITY)].into_iter();
        let moving = open.filter(|(bound, extreme)| with(*bound, *extreme) != Some(middle));
        Some(Self { value: middle.exp(), bound: moving.map(|(bound, _)| bound).fold(Bound::Exact, Bound::join) })
    }
}

impl fmt::Display for Ratio {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign: &str = match self.bound {
            Bound::Exact => "",
            Bound::AtLeast => "≥",
            Bound::AtMost => "≤",
            Bound::Roughly => "~",
        };
        write!(out, "{sign}{:.*}×", if self.value < 10.0 { 2 } else { 1 }, self.value)
    }
}
