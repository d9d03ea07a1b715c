//! The LP bound without the tool, and with all that it does.

use std::time::{Duration, Instant};

use crate::cli::failure::Outcome;
use crate::instance;
use crate::report::explain::LpBound;
use crate::run::Job;

/// `own` is the FlatZinc of the model as it is written, and `handed` what `solve` gives the solver. Each bound may take `time`.
pub fn of_run(job: &Job<'_>, own: Option<&str>, handed: &str, time: Duration) -> Outcome<Option<LpBound>> {
    let relaxed = |text: &str| instance::parse(text).ok()?.relaxation().ok().filter(|it| it.is_maximum.is_some());
    let Some(relaxation) = job.has_lp().then(|| relaxed(handed)).flatten() else { return Ok(None) };
    let after = job.lp_bound(&relaxation, Instant::now() + time)?;
    if own == Some(handed) {
        return Ok(Some(LpBound { before: after, after }));
    }
    let before = own.and_then(relaxed).map(|own| job.lp_bound(&own, Instant::now() + time)).transpose()?.flatten();
    Ok(Some(LpBound { before, after }))
}
