//! `suggest --auto`: the choice of `--auto` as a diff, with what each part gained.

use super::{Args, arguments, changes, plural, print_diff, save};
use crate::cli::failure::Outcome;
use crate::cli::models::Models;
use crate::cli::{auto, output};
use crate::discover::choose::{self, Choice, Purpose};
use crate::discover::draft::Draft;
use crate::discover::reformulations::{Candidate, Preserves, Request};
use crate::language::diagnostic::Diagnostic;
use crate::minizinc::Minizinc;
use crate::rewrite::options::Options;
use crate::rewrite::pipeline::Wanted;

pub fn run(args: &Args, models: &Models, options: &Options) -> Outcome {
    let choice = choice(args, models, options)?;
    let (program, rewrite) = (choice.draft.program(), choice.rewrite(Wanted::Model));
    let mut kept = choice.kept();
    kept.retain(|at| choice.draft.candidates[*at].of.preserves == Preserves::Solutions);
    let changes = changes(program, &choice.draft.edits(&kept));
    print_diff(args, &changes)?;
    for (tried, candidate) in rewrite.tried().unwrap_or_default().iter().zip(&choice.draft.candidates) {
        match &tried.annotations[..] {
            [(span, ty)] if candidate.of.preserves == Preserves::Optimum && tried.verdict.is_kept => {
                let hint = Diagnostic::warning("the model treats these values alike")
                    .at(*span, "a renaming turns each solution into one that is just as good")
                    .help(format!("if one solution of each class is enough, write `:: {ty}` here"));
                output::note(&hint.render(&program.sources, output::colour()).replacen("warning", "hint", 1));
            }
            _ => output::note(&format!(
                "{}{}",
                tried.outcome(),
                tried.gain().map(|it| format!(" ({it})")).unwrap_or_default()
            )),
        }
    }
    let count = plural(kept.iter().map(|at| choice.draft.candidates[*at].annotations.len()).sum(), "annotation");
    if changes.is_empty() {
        output::note("no annotations to suggest");
    } else if args.write {
        save::save(&changes)?;
        output::note(&format!(
            "wrote {count} to {}; solve the model with `mzn-semtype solve`",
            plural(changes.len(), "file")
        ));
    } else {
        output::note(&format!("suggested {count}; `--write` applies them"));
    }
    if args.solver.is_some() {
        output::note(
            "`solve --auto` also looks in the FlatZinc, for blocks and more; `explain --auto` shows what it finds",
        );
    }
    Ok(())
}

fn choice(args: &Args, models: &Models, options: &Options) -> Outcome<Choice> {
    if args.solver.is_none() {
        let request = Request::One { lists_solutions: false, is_in_data: &|_| false };
        let draft = models.with_input(|input| Draft::new(input, options, &request));
        return Ok(Choice { verdicts: draft.candidates.iter().map(Candidate::without_data).collect(), draft });
    }
    let (minizinc, mut arguments) = (Minizinc::find(args.minizinc.as_deref())?, arguments(args));
    arguments.add(["--time-limit".to_owned(), (args.time_limit * u64::from(choose::SHARE)).to_string()]);
    auto::choose(models, options, (&minizinc, args.solver.as_deref()), &arguments, Purpose::Suggesting)
}
