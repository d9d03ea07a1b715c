//! `--auto` with data and a backend: measures the candidates, and keeps those that pay.
//!
//! [`rule`] says what pays, by counts alone, so the same input gives the same choice unless the time runs out.

mod request;
mod rule;
mod trials;
mod weigh;

use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

pub use self::request::can_be_read_again;
use self::trials::Trials;
use crate::discover::draft::Draft;
use crate::discover::reformulations::Worth;
use crate::instance::Pass;
use crate::language::syntax::ast::Item;
use crate::minizinc::{Argument, Arguments, Minizinc, Result};
use crate::rewrite::Rewrite;
use crate::rewrite::load::Input;
use crate::rewrite::options::Options;
use crate::rewrite::pipeline::Wanted;
use crate::rewrite::tried::Verdict;
use crate::run::{self, Scouted};

/// Choosing may take this share of the time limit, or this long if there is none.
pub const SHARE: u32 = 4;
const PATIENCE: Duration = Duration::from_secs(30);

/// MiniZinc's limit on a whole run, and the solver's own.
pub const TIME_LIMITS: [&str; 3] = ["--time-limit", "--solver-time-limit", "--solver-time"];

/// What the choice is made for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Solving,
    /// The same choice for an entrant of a race, which measures on one core.
    Alone,
    /// For an entrant that runs beside the model as written, and so can afford to lose.
    Racing,
    /// For an entrant that tries the passes on the model as written, before any time goes into measuring.
    Scouting,
    /// The same, but it gets none where `Racing` would measure nothing.
    ScoutingForRace,
    /// The same choice, with figures for every candidate.
    Explaining,
    /// Likewise, among the candidates that can be written into the model.
    Suggesting,
    /// A model or FlatZinc that is kept, and may be asked for all of its solutions later.
    Writing,
}

/// A run that a model is chosen for.
pub struct Setting<'a> {
    pub minizinc: &'a Minizinc,
    pub solver: Option<&'a str>,
    pub arguments: &'a Arguments,
    pub purpose: Purpose,
    pub scouted: Option<&'a Scouted>,
    /// Is told what is being measured.
    pub progress: &'a (dyn Fn(&str) + Sync),
    /// Once it is set, the choice is no longer wanted.
    pub stop: Option<&'a AtomicBool>,
}

impl Setting<'_> {
    /// The only passes that find anything in the model as written, if that is known. Blocks keep the others from looking.
    fn found(&self) -> Option<&[Pass]> {
        self.scouted.map(|it| &it.passes[..]).filter(|it| !it.contains(&Pass::Blocks))
    }
}

pub struct Choice {
    pub draft: Draft,
    pub verdicts: Vec<Verdict>,
}

impl Choice {
    pub fn rewrite(&self, wanted: Wanted) -> Rewrite {
        self.draft.decided(self.verdicts.clone(), wanted)
    }

    pub fn kept(&self) -> Vec<usize> {
        (0..self.verdicts.len()).filter(|at| self.verdicts[*at].is_kept).collect()
    }
}

/// The time that one of the [`TIME_LIMITS`] sets.
pub fn time_limit(flag: &Argument) -> Option<Duration> {
    let value = flag.value.as_ref().filter(|_| TIME_LIMITS.contains(&flag.name.as_str()))?;
    value.parse::<u32>().ok().filter(|limit| *limit > 0).map(|limit| Duration::from_millis(limit.into()))
}

/// Gives each time limit another value.
pub fn shorten(arguments: &mut Arguments, left: impl Fn(Duration) -> Duration) {
    for flag in &mut arguments.0 {
        if let Some(limit) = time_limit(flag) {
            flag.set(left(limit).as_millis().max(1).to_string());
        }
    }
}

/// How long measuring may take before a run with these arguments.
pub fn allowance(arguments: &Arguments) -> Duration {
    let limits = TIME_LIMITS.iter().filter_map(|name| time_limit(arguments.last(name)?));
    limits.min().map_or(PATIENCE, |limit| limit / SHARE)
}

pub fn choose(input: Input<'_>, options: &Options, setting: &Setting<'_>) -> Result<Choice> {
    let start = Instant::now();
    run::draw_seed();
    // The run itself says what is wrong with the solver.
    let solver = run::chosen_solver(setting.minizinc, setting.solver, setting.arguments).ok().flatten();
    let mut arguments = solver.as_ref().map(|it| it.default_flags()).unwrap_or_default();
    arguments.0.extend(setting.arguments.0.iter().cloned());
    let data = request::Data::new(&arguments);
    let is_in_data = |name: &str| data.may_name(name);
    let draft = Draft::new(input, options, &request::of(&arguments, setting.purpose, &is_in_data));
    let is_mip = solver.as_ref().is_some_and(|it| it.is_mip(setting.arguments));
    let solves_lps = solver.is_some_and(|it| it.solves_lps());
    let has_goal = draft.program().items().any(Item::has_goal);

    let (can_repeat, is_racing) = (can_be_read_again(&arguments), setting.purpose == Purpose::Racing);
    let has_passes = can_repeat && setting.purpose != Purpose::Suggesting && is_mip == solves_lps;
    let has_passes = has_passes && setting.minizinc.can_start_programs().unwrap_or(false);
    let (mut verdicts, mut open, mut passes) = (Vec::new(), Vec::new(), Vec::new());
    for (position, candidate) in draft.candidates.iter().enumerate() {
        verdicts.push(match candidate.settled(Some(is_mip)) {
            Some(verdict) => verdict,
            _ if candidate.pass().is_some() => {
                let may_find = setting.found().zip(candidate.pass()).is_none_or(|(found, pass)| found.contains(&pass));
                passes.extend((has_passes && may_find).then_some(position));
                Verdict::dropped("")
            }
            _ if !solves_lps => {
                Verdict::dropped("the backend is no LP solver, so no LP bound can tell whether it pays")
            }
            _ if !can_repeat => candidate.without_data(),
            _ if is_racing && (!has_goal || candidate.of.worth == Worth::SeldomLoses) => candidate.without_data(),
            _ if !has_goal => Verdict::dropped("the model has no objective, so no LP bound can tell whether it pays"),
            _ => {
                open.push(position);
                Verdict::dropped("")
            }
        });
    }
    let mut choice = Choice { draft, verdicts };
    let sure = choice.kept();
    let has_only_passes = open.is_empty() && sure.is_empty();
    // A pass that may fail is for a backend's first entrant, since another then takes its place.
    if matches!(setting.purpose, Purpose::Solving | Purpose::Alone) || is_racing && !has_only_passes {
        passes.retain(|at| !choice.draft.candidates[*at].pass().is_some_and(Pass::may_fail));
    }
    if matches!(setting.purpose, Purpose::Scouting | Purpose::ScoutingForRace) {
        let is_wanted = |at: usize| passes.contains(&at) && (setting.purpose == Purpose::Scouting || !has_only_passes);
        let verdict = |at: usize| Verdict { is_kept: is_wanted(at), ..Verdict::dropped("") };
        return Ok(Choice { verdicts: (0..choice.verdicts.len()).map(verdict).collect(), ..choice });
    }
    // In a race, another entrant solves meanwhile.
    let shares = 1 + u32::from(is_racing || setting.purpose == Purpose::Alone);
    let mut trials = Trials::new(&choice.draft, setting, start + allowance(&arguments) * shares);
    let is_blind = if is_mip { is_racing && has_only_passes } else { setting.purpose != Purpose::Explaining };
    if is_blind {
        passes.iter().for_each(|at| choice.verdicts[*at] = Verdict::kept("it takes the place of nothing"));
    } else {
        weigh::weigh(&mut trials, &choice.draft, [&sure, &open, &passes], is_mip, &mut choice.verdicts)?;
    }
    if matches!(setting.purpose, Purpose::Explaining | Purpose::Suggesting | Purpose::Writing) && can_repeat {
        check(&mut trials, &mut choice.verdicts, is_mip, setting.purpose)?;
    }
    (setting.progress)("");
    Ok(choice)
}

/// Flattens the choice, as a run would, and finds what each candidate that is kept adds to the others.
fn check(trials: &mut Trials<'_>, verdicts: &mut [Verdict], is_mip: bool, purpose: Purpose) -> Result<()> {
    let kept: Vec<usize> = (0..verdicts.len()).filter(|at| verdicts[*at].is_kept).collect();
    if kept.is_empty() {
        return Ok(());
    }
    if let Some(why) = trials.fault(&kept)? {
        kept.iter().for_each(|at| verdicts[*at] = Verdict::dropped(&why));
    } else if is_mip && purpose != Purpose::Writing {
        let without = |left: usize| kept.iter().copied().filter(|at| *at != left).collect::<Vec<usize>>();
        trials.run(kept.iter().map(|at| without(*at)).collect())?;
        for &position in &kept {
            verdicts[position].figures = trials.compare(&without(position), &kept)?.figures;
        }
    }
    Ok(())
}
