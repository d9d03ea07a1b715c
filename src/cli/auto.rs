//! `--auto` for a command that does not solve.

use crate::discover::choose::{self, Choice, Purpose, Setting};
use crate::minizinc::{Arguments, Minizinc};
use crate::rewrite::options::Options;
use crate::run::News;

use super::failure::Outcome;
use super::models::Models;
use super::progress::with_progress;

pub fn choose(
    models: &Models,
    options: &Options,
    (minizinc, solver): (&Minizinc, Option<&str>),
    arguments: &Arguments,
    purpose: Purpose,
) -> Outcome<Choice> {
    Ok(with_progress(|shown| {
        let progress = &|what: &str| shown.tell(News::Measuring(what));
        let setting = Setting { minizinc, solver, arguments, purpose, scouted: None, progress, stop: None };
        models.with_input(|input| choose::choose(input, options, &setting))
    })?)
}
