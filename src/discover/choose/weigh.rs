//! The order in which candidates are measured against each other.

use super::rule;
use super::trials::{Found, Trials};
use crate::discover::draft::Draft;
use crate::discover::reformulations::Worth;
use crate::instance::Pass;
use crate::minizinc::Result;
use crate::rewrite::tried::Verdict;

/// The passes are tried on the model as written, since other formulations hide what they look for. Those that pay stay,
/// and the `open` candidates must add to them. The hulls of blocks take the place of all else.
pub fn weigh(
    trials: &mut Trials<'_>,
    draft: &Draft,
    [sure, open, passes]: [&[usize]; 3],
    is_mip: bool,
    verdicts: &mut [Verdict],
) -> Result<()> {
    let kept = |verdicts: &[Verdict]| Vec::from_iter((0..verdicts.len()).filter(|at| verdicts[*at].is_kept));
    let (found, Found { blocks, past_budget, .. }) = match passes.is_empty() || trials.knows_what_is_found() {
        true => (passes.to_vec(), Found::default()),
        false => trials.search(if is_mip { &[] } else { sure }, passes)?,
    };
    let position = passes.iter().find(|at| draft.candidates[**at].pass() == Some(Pass::Blocks));
    if let Some((position, why)) = position.zip(past_budget) {
        verdicts[*position] = Verdict { is_past_budget: true, ..Verdict::dropped(why) };
    }
    if let (Some(blocks), &[position]) = (blocks, &found[..]) {
        if !blocks.are_counted() {
            let rest = Vec::from_iter(passes.iter().copied().filter(|at| *at != position));
            weigh(trials, draft, [sure, open, &rest], is_mip, verdicts)?;
        }
        let others = kept(verdicts);
        // A race asks first what costs no flattening: blocks that do not beat the model as written beat nothing.
        let asks_first = trials.is_racing() && !blocks.are_counted() && !others.is_empty();
        let first = asks_first.then(|| trials.compare(&[], &[position]).map(rule::by_bound)).transpose()?;
        let verdict = match first.filter(|it| !it.is_kept) {
            Some(dropped) => dropped,
            _ if blocks.are_counted() => {
                Verdict::kept("blocks that are alike are counted, which leaves no symmetry among them")
            }
            _ => rule::by_bound(trials.compare(&others, &[position])?),
        };
        let displaced = others.iter().chain(open.iter().filter(|_| blocks.are_counted())).filter(|_| verdict.is_kept);
        displaced.for_each(|at| verdicts[*at] = Verdict::dropped("the hulls of blocks take its place"));
        verdicts[position] = verdict;
        return Ok(());
    }
    let mut uncertain = Vec::new();
    for &position in &found {
        match draft.candidates[position].of.worth {
            Worth::Sure(gain) => verdicts[position] = Verdict::kept(gain),
            _ => uncertain.push(position),
        }
    }
    if !uncertain.is_empty() {
        let verdict = trials.compare(sure, &[sure, &found].concat())?;
        uncertain.iter().for_each(|at| verdicts[*at] = verdict.clone());
    }
    // In a race, the time for more trials is worth more than what they might add.
    let has_gained = uncertain.iter().any(|at| verdicts[*at].is_kept);
    if open.is_empty() || has_gained && trials.is_racing() {
        Ok(())
    } else {
        measure(trials, &kept(verdicts), open, verdicts)
    }
}

/// Decides on the `open` candidates. All together are tried first, since that mostly settles it.
fn measure(trials: &mut Trials<'_>, sure: &[usize], open: &[usize], verdicts: &mut [Verdict]) -> Result<()> {
    let with = |kept: &[usize], more: &[usize]| [kept, more].concat();
    let whole = trials.compare(sure, &with(sure, open))?;
    if open.len() == 1 || whole.figures.is_some_and(|it| rule::settles(it, whole.is_kept)) {
        open.iter().for_each(|at| verdicts[*at] = whole.clone());
        return Ok(());
    }
    trials.run(open.iter().map(|at| with(sure, &[*at])).collect())?;
    let mut paying = Vec::new();
    for &position in open {
        verdicts[position] = trials.compare(sure, &with(sure, &[position]))?;
        paying.extend(verdicts[position].figures.filter(|_| verdicts[position].is_kept).map(|it| (position, it)));
    }
    paying.sort_by(|a, b| rule::gain(b.1).total_cmp(&rule::gain(a.1)));
    let mut kept = sure.to_vec();
    for (position, _) in paying {
        verdicts[position] = trials.compare(&kept, &with(&kept, &[position]))?;
        kept.extend(verdicts[position].is_kept.then_some(position));
    }
    // Some pay only together.
    if kept == sure && whole.is_kept {
        open.iter().for_each(|at| verdicts[*at] = whole.clone());
    }
    Ok(())
}
