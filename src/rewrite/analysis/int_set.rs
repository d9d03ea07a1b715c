//! Sets of integers that are known without data.

/// A set of integers, as sorted ranges with gaps between them.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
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

    /// The least and the greatest element.
    pub fn ends(&self) -> Option<(i64, i64)> {
        Some((self.0.first()?.0, self.0.last()?.1))
    }

    pub fn is_range(&self) -> bool {
        self.0.len() <= 1
    }

    pub fn intersection(&self, other: &IntSet) -> IntSet {
        IntSet::new(self.0.iter().flat_map(|a| other.0.iter().map(|b| (a.0.max(b.0), a.1.min(b.1)))))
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
