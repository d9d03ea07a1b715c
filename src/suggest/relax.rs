//! Hints on the constraints for which a MIP backend could get a tighter formulation with `relax`.

use crate::analysis::Globals;
use crate::diagnostic::Diagnostic;
use crate::formulations::{Candidate, Opening, candidates};
use crate::load::Program;
use crate::source::Span;

/// A constraint that types replace, and that so lies in one of the `cuts`, gets none.
pub fn hints<'a>(program: &'a Program, globals: &'a Globals<'a>, cuts: &[Span]) -> Vec<Diagnostic> {
    let hint = |Candidate { span, what, opening, .. }| {
        let formulation = opening.formulation()?;
        let gain = match opening {
            Opening::Hull { is_tighter: false, .. } | Opening::EitherOr => return None,
            Opening::TimeIndexed => "one 0/1 variable for each start time gives a tighter bound",
            Opening::Product => "equal products then share one envelope",
            Opening::Flow { .. } => "flows rule out subtours more tightly than order variables",
            Opening::Access => "a copy on each arc makes it a flow",
            Opening::Pairs => "continuous weights then take the place of a binary for each pair",
            _ => "its convex hull bounds it more tightly than big-M rows",
        };
        let hint = Diagnostic::warning(format!("`relax(\"{formulation}\")` may help a MIP backend with this {what}"))
            .at(span, gain)
            .help(format!(
                "write `(…) :: relax(\"{formulation}\")` around it, and measure; the solutions stay the same"
            ));
        Some(hint)
    };
    candidates(program, globals)
        .into_iter()
        .filter(|it| !cuts.iter().any(|cut| cut.contains(it.span)))
        .filter_map(hint)
        .collect()
}
