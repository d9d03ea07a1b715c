//! A model with its candidates for `--auto`, which can be rewritten with any of them.

use super::reformulations::{self, Candidate, Request};
use crate::instance::Pass;
use crate::language::diagnostic::Diagnostic;
use crate::language::syntax::with_deep_stack;
use crate::rewrite::Rewrite;
use crate::rewrite::load::{self, Edits, Input, Program};
use crate::rewrite::options::Options;
use crate::rewrite::pipeline::Wanted;
use crate::rewrite::tried::{Tried, Verdict};

/// The rewrite for a caller that has neither data nor a backend.
pub fn without_data(input: Input<'_>, options: &Options, wanted: Wanted) -> Rewrite {
    if options.auto {
        let draft =
            Draft::new(input, options, &Request::All("there is no telling how many solutions will be asked for"));
        return draft.decided(draft.candidates.iter().map(Candidate::without_data).collect(), wanted);
    }
    with_deep_stack(|| {
        let (program, diagnostics) = load::load(input, options.search_path());
        Rewrite::of(program, diagnostics, options, wanted)
    })
}

#[derive(Debug)]
pub struct Draft {
    /// `None` only while it is dropped.
    program: Option<Program>,
    /// Those of loading.
    diagnostics: Vec<Diagnostic>,
    options: Options,
    /// There are none if the model has an error. The rewrite accepts all that have no obstacle, together.
    pub candidates: Vec<Candidate>,
}

impl Draft {
    pub fn new(input: Input<'_>, options: &Options, request: &Request<'_>) -> Self {
        let (program, diagnostics) = with_deep_stack(|| load::load(input, options.search_path()));
        let mut draft = Draft { program: Some(program), diagnostics, options: options.clone(), candidates: Vec::new() };
        if draft.trial(&[]).model().is_some() {
            draft.candidates = with_deep_stack(|| reformulations::candidates(draft.program(), request));
            draft.drop_refused();
        }
        draft
    }

    pub fn program(&self) -> &Program {
        self.program.as_ref().expect("a program until the draft is dropped")
    }

    fn drop_refused(&mut self) {
        let all: Vec<usize> = (0..self.candidates.len())
            .filter(|at| self.candidates[*at].obstacle.is_none() && self.candidates[*at].pass().is_none())
            .collect();
        if all.is_empty() || self.trial(&all).model().is_some() {
            return;
        }
        let mut accepted = Vec::new();
        for position in all {
            let trial = self.trial(&[&accepted[..], &[position]].concat());
            match trial.diagnostics.iter().find(|it| it.is_error()) {
                Some(error) => self.candidates[position].obstacle = Some(format!("it is refused: {}", error.title)),
                None => accepted.push(position),
            }
        }
    }

    pub fn edits(&self, chosen: &[usize]) -> Edits {
        let mut edits = Edits::default();
        chosen.iter().for_each(|at| edits.extend(&self.candidates[*at].edits));
        edits
    }

    fn rewrite(&self, chosen: &[usize], options: &Options, wanted: Wanted) -> Rewrite {
        let places: Vec<_> = chosen.iter().flat_map(|at| &self.candidates[*at].places).copied().collect();
        with_deep_stack(|| {
            let program = self.program().edited(&self.edits(chosen), &places);
            // Their places are those of the text as it was, and none is an error if there are candidates.
            let diagnostics = if places.is_empty() { self.diagnostics.clone() } else { Vec::new() };
            let passes =
                chosen.iter().filter_map(|at| self.candidates[*at].pass()).chain(options.passes.clone()).collect();
            Rewrite::of(program, diagnostics, &Options { passes, ..options.clone() }, wanted)
        })
    }

    /// The model with the candidates at these positions, to be measured.
    pub fn trial(&self, chosen: &[usize]) -> Rewrite {
        self.rewrite(chosen, &Options { is_trial: true, ..self.options.clone() }, Wanted::Model)
    }

    /// The model with the candidates that are kept. It has the messages of the model without them.
    pub fn decided(&self, verdicts: Vec<Verdict>, wanted: Wanted) -> Rewrite {
        self.decided_under(&self.options, verdicts, wanted)
    }

    pub fn decided_under(&self, options: &Options, verdicts: Vec<Verdict>, wanted: Wanted) -> Rewrite {
        let chosen: Vec<usize> = (0..verdicts.len()).filter(|at| verdicts[*at].is_kept).collect();
        let own = self.rewrite(&[], options, wanted);
        let tried = |(candidate, verdict): (&Candidate, Verdict)| Tried {
            name: candidate.of.name,
            title: candidate.of.title,
            annotations: candidate.annotations.clone(),
            verdict,
        };
        // One that looks in the FlatZinc may have found nothing there.
        let is_found = |(it, verdict): &(&Candidate, Verdict)| {
            it.pass().is_none() || verdict.is_kept || verdict.figures.is_some() || verdict.is_past_budget
        };
        let auto =
            Some((self.candidates.iter().zip(verdicts).filter(is_found).map(tried).collect(), own.sources.clone()));
        let mut rewrite = match (!chosen.is_empty()).then(|| self.rewrite(&chosen, options, wanted)) {
            Some(edited) if edited.model.is_some() => Rewrite { diagnostics: own.diagnostics, auto, ..edited },
            _ => Rewrite { auto, ..own },
        };
        // It keeps only the rows that raise the LP bound. Only CBC gets it without being asked.
        rewrite.passes.push(Pass::Probe);
        rewrite
    }
}

impl Drop for Draft {
    /// A syntax tree may be too deep to drop on a small stack.
    fn drop(&mut self) {
        let program = self.program.take();
        with_deep_stack(move || drop(program));
    }
}
