//! The passes from a parsed model to the rewritten one, in order.

use crate::language::diagnostic::Diagnostic;
use crate::rewrite::analysis::Globals;
use crate::rewrite::emit::{self, Model};
use crate::rewrite::formulations::{self, Deferred, Plan};
use crate::rewrite::load::Program;
use crate::rewrite::options::Options;
use crate::rewrite::types::{self};

/// What a rewrite is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wanted {
    /// The model and its messages. The plan then lists no predicates and no auxiliaries.
    Model,
    Plan,
    /// The messages, and a model that only lacks the annotations, for MiniZinc to describe.
    Description,
}

/// Each pass runs after an error too, so that one run reports them all.
pub fn run(
    program: &mut Program,
    options: &Options,
    wanted: Wanted,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<(Plan, Model, Deferred)> {
    program.files.first()?;
    let written = types::read(program, diagnostics);
    let globals = Globals::new(program);
    let mut types = types::check(&written, &globals, &options.unlink, diagnostics);
    types.has_faults = diagnostics.iter().any(Diagnostic::is_error);
    let (mut formulation, deferred, predicates, auxiliaries) =
        formulations::formulate(program, &globals, &written, &types, options, wanted == Wanted::Plan);
    if wanted == Wanted::Description {
        formulation.edits.retain(|edit| !edit.adds_code());
        formulation.sections.clear();
    }
    let model = emit::emit(program, &globals, &written, &mut formulation, options);
    let formulations::Formulation { formulated, left_alone, is_relaxation, .. } = formulation;
    diagnostics.extend(formulation.diagnostics);
    let plan = Plan { predicates, auxiliaries, formulated, left_alone, is_relaxation };
    (!diagnostics.iter().any(Diagnostic::is_error)).then_some((plan, model?, deferred))
}
