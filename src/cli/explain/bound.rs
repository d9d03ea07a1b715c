//! The LP bound without the tool, and with all that it does.

use std::time::{Duration, Instant};

use crate::cli::failure::Outcome;
use crate::instance;
use crate::report::explain::LpBound;
use crate::run::Job;

/// `plain` is the model as it is written, and `known` its FlatZinc if that has been made. `handed` is what `solve` gives
/// the solver. Each of the two bounds may take `time`.
pub fn of_run(mut plain: Job<'_>, known: Option<&str>, handed: &str, time: Duration) -> Outcome<Option<LpBound>> {
    let relaxed = |text: &str| instance::parse(text).ok()?.relaxation().ok().filter(|it| it.is_maximum.is_some());
    let Some(relaxation) = plain.has_lp().then(|| relaxed(handed)).flatten() else { return Ok(None) };
    let after = plain.lp_bound(&relaxation, Instant::now() + time)?;
    if known == Some(handed) {
        return Ok(Some(LpBound { before: after, after }));
    }
    let deadline = Instant::now() + time;
    plain.deadline = Some(deadline);
    let own = match known {
        Some(text) => relaxed(text),
        None => super::try_to_flatten(&mut plain)?.as_deref().and_then(relaxed),
    };
    let before = own.map(|own| plain.lp_bound(&own, deadline)).transpose()?.flatten();
    Ok(Some(LpBound { before, after }))
}
