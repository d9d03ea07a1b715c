//! Flags that say whether a linear form is at most some number: reified comparisons, order encodings, `and` and `or`.

use std::cell::OnceCell;

use super::form::{Range, fingerprint, normal};
use super::{Aim, Found};
use crate::instance::classes::Classes;
use crate::instance::report::Kind;
use crate::instance::rows::{Equation, Rows, Term, Var};

/// A flag with one value where the form is at most `below`, and the other where it is at least `above`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Threshold {
    below: i128,
    above: i128,
    /// Whether it is 1 below.
    is_low: bool,
    flag: Var,
}

/// A flag that is 1 just if a variable lies in a range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Within {
    pub subject: Var,
    pub range: Range,
    pub flag: Var,
}

/// The 0/1 variable that switches a row: that with the largest factor, or of several the one with a sign of its own.
fn switch(terms: &[Term], classes: &Classes) -> Option<Var> {
    let (mut largest, mut counts, mut last) = (0, [0; 2], [0; 2]);
    for term in terms.iter().filter(|term| classes.is_binary(term.var)) {
        if term.factor.abs() > largest {
            (largest, counts) = (term.factor.abs(), [0; 2]);
        }
        if term.factor.abs() == largest {
            let side = usize::from(term.factor > 0);
            (counts[side], last[side]) = (counts[side] + 1, term.var);
        }
    }
    (0..2).find(|side| counts[*side] == 1 && counts[1 - side] != 1).map(|side| last[side])
}

struct Reader<'r> {
    rows: &'r Rows,
    /// The inequalities of two 0/1 variables, under each order of those.
    pairs: OnceCell<Vec<(Var, Var, u32)>>,
}

impl Reader<'_> {
    /// The range of a form of 0/1 variables that the rows of two variables leave it, where the flag has this value.
    fn implied(&self, form: &[Term], flag: Var, value: i128, classes: &Classes) -> Range {
        let pairs = self.pairs.get_or_init(|| {
            let short = self.rows.live().filter(|(_, row)| !row.equality && row.len == 2);
            let ends =
                short.map(|(index, _)| (self.rows.terms(index)[0].var, self.rows.terms(index)[1].var, index as u32));
            let ends = ends.filter(|(a, b, _)| classes.is_binary(*a) && classes.is_binary(*b));
            let mut pairs: Vec<_> = ends.map(|(a, b, index)| (a.min(b), a.max(b), index)).collect();
            pairs.sort_unstable();
            pairs
        });
        let mut sum = Range { low: 0, high: 0 };
        for term in form {
            let (key, mut range) = ((flag.min(term.var), flag.max(term.var)), Range { low: 0, high: 1 });
            let own =
                pairs[pairs.partition_point(|it| (it.0, it.1) < key)..].iter().take_while(|it| (it.0, it.1) == key);
            for index in own.map(|it| it.2 as usize) {
                let factor = |var: Var| {
                    self.rows.terms(index).iter().find(|it| it.var == var).map_or(0, |it| i128::from(it.factor))
                };
                range.limit(factor(term.var), i128::from(self.rows.list[index].constant) - factor(flag) * value);
            }
            let ends = [range.low.min(1), range.high.max(0)].map(|end| end * i128::from(term.factor));
            sum = Range { low: sum.low + ends[0].min(ends[1]), high: sum.high + ends[0].max(ends[1]) };
        }
        sum
    }

    /// `own` are the rows of one flag on one form, each as the form's multiple, the flag's factor and the constant.
    fn threshold(
        &self,
        form: &[Term],
        flag: Var,
        own: impl Iterator<Item = [i128; 3]>,
        classes: &Classes,
    ) -> Option<Threshold> {
        let is_logic = form.iter().all(|term| classes.is_binary(term.var));
        let mut ranges =
            [0, 1].map(|value| if is_logic { self.implied(form, flag, value, classes) } else { Range::ALL });
        for [scale, factor, constant] in own {
            ranges[0].limit(scale, constant);
            ranges[1].limit(scale, constant - factor);
        }
        let side = (0..2).find(|side| ranges[*side].high < ranges[1 - side].low)?;
        Some(Threshold { below: ranges[side].high, above: ranges[1 - side].low, is_low: side == 1, flag })
    }
}

/// Gives the flags whose form is one variable.
pub fn merge(rows: &Rows, classes: &mut Classes, aim: Aim, found: &mut Found) -> Vec<Within> {
    let mut keys: Vec<(u64, Var, u32)> = Vec::new();
    for (index, _) in rows.live().filter(|(_, row)| !row.equality && row.len > 1) {
        keys.extend(
            switch(rows.terms(index), classes).map(|flag| (fingerprint(rows.terms(index), flag), flag, index as u32)),
        );
    }
    keys.sort_unstable();
    let (reader, mut within) = (Reader { rows, pairs: OnceCell::new() }, Vec::new());
    for alike in keys.chunk_by(|a, b| a.0 == b.0) {
        let is_single = alike.len() > 1 && rows.list[alike[0].2 as usize].len == 2;
        if aim == Aim::Merging && !is_single && alike[0].1 == alike[alike.len() - 1].1 {
            continue;
        }
        let read = |&(_, flag, index): &(u64, Var, u32)| {
            let (form, scale, factor) = normal(rows.terms(index as usize), flag);
            (form, flag, [scale, factor, rows.list[index as usize].constant.into()])
        };
        let mut facts: Vec<_> = alike.iter().map(read).collect();
        facts.sort_unstable();
        for facts in facts.chunk_by(|a, b| a.0 == b.0) {
            let (form, mut thresholds) = (&facts[0].0, Vec::new());
            let is_logic = form.iter().all(|term| classes.is_binary(term.var));
            for own in facts.chunk_by(|a, b| a.1 == b.1) {
                let threshold = reader.threshold(form, own[0].1, own.iter().map(|it| it.2), classes);
                thresholds.extend(threshold);
                found.types.extend(match (threshold, is_logic) {
                    _ if aim == Aim::Merging => None,
                    (Some(_), true) => Some((own[0].1, Kind::Connective)),
                    (Some(_), false) => Some((own[0].1, Kind::Comparison)),
                    (None, _) => (!is_logic).then_some((own[0].1, Kind::HalfReified)),
                });
            }
            if let [Term { var: subject, .. }] = form[..] {
                within.extend(thresholds.iter().map(|it| {
                    let range = if it.is_low {
                        Range { high: it.below, ..Range::ALL }
                    } else {
                        Range { low: it.above, ..Range::ALL }
                    };
                    Within { subject, range, flag: it.flag }
                }));
            }
            merge_equal(thresholds, classes, found);
        }
    }
    within
}

/// Two flags are the same, or each other's negation, if no value of the form lies below for one and above for the other.
fn merge_equal(mut thresholds: Vec<Threshold>, classes: &mut Classes, found: &mut Found) {
    thresholds.sort_unstable();
    let mut last: [Option<Threshold>; 2] = [None; 2];
    for threshold in thresholds {
        let is_alike = |other: &Threshold| threshold.below < other.above && other.below < threshold.above;
        let side = usize::from(threshold.is_low);
        if let Some(same) = last[side].filter(is_alike) {
            classes.merge(same.flag, threshold.flag);
        } else if let Some(opposite) = last[1 - side].filter(is_alike) {
            let terms = [opposite.flag, threshold.flag].map(|var| Term { var, factor: 1 });
            found.equations.push(Equation { terms: terms.into(), constant: 1 });
        }
        last[side] = Some(threshold);
    }
}
