//! Flags that say whether one variable lies in a range. Where a choice cuts its values more finely, such a flag is a
//! sum of that choice's options: `x <= 3` of those up to 3, and `x = 3` is one of them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Found;
use super::comparisons::Within;
use super::form::Range;
use crate::instance::choices::{Choice, Choices};
use crate::instance::classes::Classes;
use crate::instance::report::Kind;
use crate::instance::rows::{Equation, Rows, Var};

/// A flag is compared with this many choices of its variable.
const MOST_PARTITIONS: usize = 4;

/// The options of a choice, in the order of their ranges, which do not meet.
type Partition = Vec<(Range, Var)>;

/// The one variable of a row that is no option of one choice, and that choice.
fn subject(index: usize, choices: &Choices<'_>, classes: &Classes) -> Option<(Var, Choice)> {
    let terms = choices.rows.terms(index);
    let mut others = terms.iter().filter(|term| !classes.is_binary(term.var));
    let subject = others.next().filter(|_| others.next().is_none())?.var;
    let options = || terms.iter().map(|term| term.var).filter(|var| *var != subject);
    let mut places = choices.places(options().next()?).iter().take(MOST_PARTITIONS);
    places.find(|it| options().all(|var| choices.position(var, it.choice).is_some())).map(|it| (subject, it.choice))
}

fn partition(own: &[(Var, Choice, u32)], choices: &Choices<'_>, classes: &Classes) -> Option<Partition> {
    let (subject, choice, _) = own[0];
    let options = choices.options(choice);
    let mut ranges = vec![Range::of(subject, classes); options.len()];
    for &(.., index) in own.iter().take(2 * MOST_PARTITIONS) {
        let (row, mut limits) = (&choices.rows.list[index as usize], vec![0; options.len()]);
        let mut factor = 0;
        for term in choices.rows.terms(index as usize) {
            match choices.position(term.var, choice) {
                Some(position) => limits[position] = -i128::from(term.factor),
                None => factor = term.factor.into(),
            }
        }
        for (range, limit) in ranges.iter_mut().zip(limits).map(|(range, it)| (range, it + i128::from(row.constant))) {
            range.limit(factor, limit);
            if row.equality {
                range.limit(-factor, -limit);
            }
        }
    }
    let all = ranges.into_iter().zip(options.iter().map(|option| option.var));
    let mut parts: Partition = all.filter(|(range, _)| !range.is_empty()).collect();
    parts.sort_unstable();
    parts.windows(2).all(|pair| pair[0].0.high < pair[1].0.low).then_some(parts)
}

/// `p + q - both = 1` on two flags of one variable, which is how `x = 3` is made of `x <= 3` and `x >= 3`.
fn conjunctions(flags: &[Within], rows: &Rows, classes: &Classes) -> Vec<Within> {
    let known: FxHashMap<Var, &Within> = flags.iter().map(|it| (it.flag, it)).collect();
    let read = |(index, constant): (usize, i64)| {
        let terms = rows.terms(index);
        let both = terms.iter().find(|it| it.factor == -constant && classes.is_binary(it.var))?;
        let mut parts = terms.iter().filter(|it| it.factor == constant).filter_map(|it| known.get(&it.var));
        let (p, q) = (parts.next()?, parts.next()?);
        (p.subject == q.subject).then(|| Within { range: p.range.meet(q.range), flag: both.var, ..**p })
    };
    let short = rows.live().filter(|(_, row)| row.equality && row.len == 3 && row.constant != 0 && !known.is_empty());
    short.map(|(index, row)| (index, row.constant)).filter_map(read).collect()
}

/// The options whose ranges make up this one, unless one lies partly outside it.
fn cover(partition: &Partition, range: Range) -> Option<&[(Range, Var)]> {
    let first = partition.partition_point(|(own, _)| own.high < range.low);
    let inside = &partition[first..partition.partition_point(|(own, _)| own.low <= range.high).max(first)];
    inside.first().into_iter().chain(inside.last()).all(|(own, _)| own.meet(range) == *own).then_some(inside)
}

pub fn merge(mut flags: Vec<Within>, choices: &Choices<'_>, classes: &mut Classes, found: &mut Found) {
    let rows = choices.rows;
    flags.extend(conjunctions(&flags, rows, classes));
    let bounding = |equality: bool, classes: &Classes| -> Vec<(Var, Choice, u32)> {
        let live = rows.live().filter(|(_, row)| row.equality == equality);
        live.filter_map(|(index, _)| subject(index, choices, classes).map(|it| (it.0, it.1, index as u32))).collect()
    };
    // Two encodings by equations alone are another rule's.
    let mut keys = bounding(false, classes);
    let by_ranges: FxHashSet<Choice> = keys.iter().map(|it| it.1).collect();
    let subjects: FxHashSet<Var> = keys.iter().map(|it| it.0).chain(flags.iter().map(|it| it.subject)).collect();
    if subjects.is_empty() {
        return;
    }
    keys.extend(bounding(true, classes).into_iter().filter(|it| subjects.contains(&it.0)));
    keys.sort_unstable();

    let mut partitions = FxHashMap::<Var, Vec<Partition>>::default();
    let mut work = 8 * rows.term_count() + 100_000;
    // Each flag, with the number of ranges that it is one of.
    let mut flags: Vec<(Within, usize)> = flags.into_iter().map(|it| (it, 0)).collect();
    for own in keys.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
        let Some(left) = work.checked_sub(choices.options(own[0].1).len()) else { break };
        work = left;
        let Some(parts) = partition(own, choices, classes) else { continue };
        if by_ranges.contains(&own[0].1) {
            found.types.extend(parts.iter().map(|(_, flag)| (*flag, Kind::Range)));
            flags.extend(parts.iter().map(|&(range, flag)| (Within { subject: own[0].0, range, flag }, parts.len())));
        }
        partitions.entry(own[0].0).or_default().push(parts);
    }
    partitions.values_mut().for_each(|all| all.sort_by_key(|parts| std::cmp::Reverse(parts.len())));

    let mut room = rows.term_count() / 2 + 10_000;
    for (Within { subject, range, flag }, count) in flags {
        let finest = partitions.get(&subject).into_iter().flatten().take(MOST_PARTITIONS);
        let Some((inside, size)) = finest.filter_map(|parts| Some((cover(parts, range)?, parts.len()))).next() else {
            continue;
        };
        match inside {
            [] => classes.fix(flag, false),
            [(_, option)] => _ = classes.merge(flag, *option),
            _ if size > count && inside.len() <= room => {
                room -= inside.len();
                found.equations.push(Equation::sum(inside.iter().map(|it| it.1), flag));
            }
            _ => {}
        }
    }
}
