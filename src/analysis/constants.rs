//! The value of an integer or a set, where the model fixes it without data.
//!
//! Only messages depend on these values. What is not known here is checked at flattening.

use super::shape::MAX_HOPS;
use super::{Global, Globals};
use crate::syntax::ast::{BinaryOp, Expr, ExprKind, UnaryOp};

/// A set of integers, as sorted ranges with gaps between them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IntSet(Vec<(i64, i64)>);

impl IntSet {
    pub fn new(ranges: impl IntoIterator<Item = (i64, i64)>) -> Self {
        let mut sorted: Vec<(i64, i64)> = ranges.into_iter().filter(|(low, high)| low <= high).collect();
        sorted.sort_unstable();
        let mut merged: Vec<(i64, i64)> = Vec::new();
        for (low, high) in sorted {
            match merged.last_mut() {
                Some(last) if low <= last.1.saturating_add(1) => last.1 = last.1.max(high),
                _ => merged.push((low, high)),
            }
        }
        IntSet(merged)
    }

    pub fn size(&self) -> i128 {
        self.0.iter().map(|&(low, high)| i128::from(high) - i128::from(low) + 1).sum()
    }

    pub fn union(&self, other: &IntSet) -> IntSet {
        IntSet::new(self.0.iter().chain(&other.0).copied())
    }

    /// The smallest element that `other` lacks.
    pub fn first_outside(&self, other: &IntSet) -> Option<i64> {
        self.0.iter().find_map(|&(low, high)| {
            let covering = other.0.get(other.0.partition_point(|range| range.1 < low));
            match covering {
                Some(&(start, end)) if start <= low => (end < high).then(|| end + 1),
                _ => Some(low),
            }
        })
    }
}

impl std::fmt::Display for IntSet {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let ranges: Vec<String> = self.0.iter().map(|(low, high)| format!("{low}..{high}")).collect();
        out.write_str(&if ranges.is_empty() { "{}".to_owned() } else { ranges.join(" union ") })
    }
}

impl<'a> Globals<'a> {
    pub fn int(&self, expr: &Expr) -> Option<i64> {
        self.int_within(expr, MAX_HOPS)
    }

    pub fn int_set(&self, expr: &Expr) -> Option<IntSet> {
        self.set_within(expr, MAX_HOPS)
    }

    /// The largest absolute value in a domain of integers or floats.
    pub fn magnitude(&self, domain: &Expr) -> Option<f64> {
        let number = |mut expr: &Expr| {
            if let ExprKind::Unary(UnaryOp::Minus, inner) = &expr.unparen().kind {
                expr = inner;
            }
            self.int(expr).map(|value| (value as f64).abs()).or_else(|| {
                matches!(expr.kind, ExprKind::Float).then(|| self.sources.text(expr.span).parse::<f64>().ok())?
            })
        };
        match (self.int_set(domain), domain.as_binary()) {
            (Some(IntSet(ranges)), _) => Some((ranges.first()?.0 as f64).abs().max((ranges.last()?.1 as f64).abs())),
            (_, Some((low, BinaryOp::Range, high))) => Some(number(low)?.max(number(high)?)),
            _ => None,
        }
    }

    /// Whether a set is an enum or a range from 1, whatever the data.
    pub fn starts_at_one(&self, mut set: &'a Expr) -> bool {
        for _ in 0..MAX_HOPS {
            let Some(name) = set.as_name() else { break };
            match (self.get(name), self.value(name)) {
                (Some(Global::Enum(_)), _) => return true,
                (_, Some(value)) => set = value,
                _ => return false,
            }
        }
        matches!(set.as_binary(), Some((low, BinaryOp::Range, _)) if self.int(low) == Some(1))
    }

    // Each name halves `hops`, so that definitions that branch cannot take exponential time.
    fn int_within(&self, expr: &Expr, hops: usize) -> Option<i64> {
        match &expr.unparen().kind {
            ExprKind::Int => self.sources.text(expr.unparen().span).parse().ok(),
            ExprKind::Name(name) => match self.get(name)? {
                Global::EnumCase { position, .. } => position,
                _ => self.int_within(self.value(name).filter(|_| hops > 0)?, hops / 2),
            },
            ExprKind::Unary(UnaryOp::Minus, inner) => self.int_within(inner, hops)?.checked_neg(),
            ExprKind::Chain { first, rest } => {
                rest.iter().try_fold(self.int_within(first, hops)?, |left, (op, right)| {
                    let right: i64 = self.int_within(right, hops)?;
                    match op {
                        BinaryOp::Add => left.checked_add(right),
                        BinaryOp::Subtract => left.checked_sub(right),
                        BinaryOp::Multiply => left.checked_mul(right),
                        BinaryOp::Div => left.checked_div(right),
                        _ => None,
                    }
                })
            }
            _ => None,
        }
    }

    fn set_within(&self, expr: &Expr, hops: usize) -> Option<IntSet> {
        if let Some((low, BinaryOp::Range, high)) = expr.as_binary() {
            return Some(IntSet::new([(self.int_within(low, hops)?, self.int_within(high, hops)?)]));
        }
        match &expr.unparen().kind {
            ExprKind::Name(name) => {
                let value: &Expr = self.value(name).filter(|_| hops > 0)?;
                match self.get(name)? {
                    Global::Enum(_) => Some(IntSet::new([(1, self.count_cases(value, hops / 2)?)])),
                    _ => self.set_within(value, hops / 2),
                }
            }
            ExprKind::Set(elements) => {
                let points = elements.iter().map(|element| self.int_within(element, hops).map(|value| (value, value)));
                Some(IntSet::new(points.collect::<Option<Vec<(i64, i64)>>>()?))
            }
            _ => None,
        }
    }

    fn count_cases(&self, cases: &Expr, hops: usize) -> Option<i64> {
        let parts: Vec<&Expr> = cases.operands(&BinaryOp::Concat).unwrap_or_else(|| vec![cases]);
        parts.into_iter().try_fold(0_i64, |total, part| {
            let count: i64 = match (&part.unparen().kind, part.as_call()) {
                (ExprKind::Set(names), _) => names.len() as i64,
                (_, Some(("anon_enum", arguments))) => self.int_within(arguments.first()?, hops)?,
                (_, Some((_, arguments))) => self.set_within(arguments.first()?, hops)?.size().try_into().ok()?,
                _ => return None,
            };
            total.checked_add(count)
        })
    }
}
