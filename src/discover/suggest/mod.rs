//! Finds the channeling that a model writes by hand, and the types that say the same.
//!
//! [`read`] turns the constraints into claims about pairs of variables, in the terms of [`crate::rewrite::analysis::symbolic`].
//! [`prove`] joins them into relations. [`naming`] writes the types, [`vet`] tries them, and [`edit`] changes the text.

mod edit;
mod naming;
mod print;
mod probe;
mod prove;
mod read;
mod vet;

use std::ops::Range;

use rustc_hash::FxHashSet;

pub use probe::Probe;

use self::naming::Namer;
use self::prove::{Findings, NearMiss};
use crate::language::diagnostic::Diagnostic;
use crate::language::source::FileId;
use crate::language::syntax::ast::{Annotation, Declaration, ItemKind};
use crate::rewrite::analysis::Globals;
use crate::rewrite::analysis::symbolic::Model;
use crate::rewrite::load::{Edits, Program};
use crate::rewrite::types::annotation_name;

#[derive(Debug)]
pub struct Suggestion {
    pub edits: Edits,
    /// How many variables get a type, and how many constraints or conjuncts go.
    pub typed: usize,
    pub removed: usize,
    /// The links that are left alone.
    pub hints: Vec<Diagnostic>,
}

impl Edits {
    /// The new text of a file, if it changes, without the lines that the cuts leave empty.
    pub fn apply(&self, program: &Program, file: FileId) -> Option<String> {
        let cuts: Vec<Range<usize>> = self.cuts.iter().filter(|cut| cut.file == file).map(|cut| cut.range()).collect();
        let own = self.insertions.iter().filter(|(span, _)| span.file == file);
        let mut insertions: Vec<(usize, String)> = own.map(|(span, text)| (span.end as usize, text.clone())).collect();
        insertions.sort();
        (!cuts.is_empty() || !insertions.is_empty())
            .then(|| edit::apply(&program.sources.file(file).text, &cuts, &insertions))
    }
}

/// Call it inside [`crate::language::syntax::with_deep_stack`].
pub fn suggest(program: &Program) -> Suggestion {
    let globals = Globals::new(program);
    if let Some((span, why)) = globals.bar_to_annotations() {
        let name = program.sources.text(span);
        let hint = Diagnostic::warning(format!("nothing is suggested for a model with its own `{name}`"))
            .at(span, why)
            .help("give it another name, and use that");
        return Suggestion { typed: 0, removed: 0, edits: Edits::default(), hints: vec![hint] };
    }
    let model = Model::new(&globals);
    let mut existing: Vec<(&Declaration, &Annotation)> = Vec::new();
    for item in program.items() {
        if let ItemKind::Declaration(declaration) = &item.kind {
            let types = declaration.annotations.iter().filter(|it| annotation_name(it, &globals) == Some("semtype"));
            existing.extend(types.map(|annotation| (declaration, annotation)));
        }
    }
    let mut closed: FxHashSet<&str> = existing.iter().map(|(declaration, _)| &*declaration.name.text).collect();
    let mut refused: FxHashSet<&str> = FxHashSet::default();
    let reading = read::read(program, &model);
    // A variable whose type would not work gets none, and the proofs start again without it.
    let (Findings { implied, near_misses, .. }, mut namer, types) = loop {
        let findings = prove::prove(&reading, &closed, &model);
        let mut namer = Namer::new(&model, existing.iter().map(|(_, it)| program.sources.text(it.span)));
        let types: Vec<_> = findings.groups.iter().map(|group| namer.types(group)).collect();
        let groups = findings.groups.iter().zip(&types);
        let failing =
            groups.filter(|(it, types)| !vet::works(it, types, &model) || !vet::has_typed_weights(it, &model));
        let names: Vec<&str> = failing.flat_map(|(_, types)| types).map(|(name, _)| *name).collect();
        if names.iter().all(|name| closed.contains(name)) {
            break (findings, namer, types);
        }
        closed.extend(&names);
        refused.extend(names);
    };

    let mut edits = Edits::default();
    for (name, ty) in types.into_iter().flatten() {
        closed.insert(name);
        let declared = model.declared(name).map(|declared| declared.declaration.name.span);
        edits.insertions.extend(declared.map(|span| (span, format!(" :: semtype(\"{ty}\")"))));
    }
    for (item, site) in &reading.items {
        if edit::prune(site, &implied, true, &program.sources, &mut edits.cuts) {
            edits.cuts.push(*item);
        }
    }

    let hint = |NearMiss { span, group, reason }| {
        let types = namer.types(&group);
        if types.iter().any(|(name, _)| refused.contains(name)) || !vet::works(&group, &types, &model) {
            return None;
        }
        let steps: String = vet::preparations(&group, &model).iter().map(|step| format!("{step}; then ")).collect();
        let names: Vec<String> = types.iter().map(|(name, _)| format!("`{name}`")).collect();
        let written = |name| globals.get(name).map_or(name, |it| program.sources.text(it.span()));
        let lines: String =
            types.iter().map(|(name, ty)| format!("\n  {} :: semtype(\"{ty}\")", written(name))).collect();
        let has_another = types.iter().filter(|(name, _)| closed.contains(name));
        let kept: String =
            has_another.map(|(name, _)| format!("\n`{name}` keeps its other type beside this one")).collect();
        Some(
            Diagnostic::warning(format!(
                "{} may be views of one relation; this link is left alone",
                names.join(" and ")
            ))
            .at(span, reason)
            .help(format!("if that is what you mean, {steps}the types are{lines}{kept}")),
        )
    };
    let mut hints: Vec<Diagnostic> = near_misses.into_iter().filter_map(hint).collect();
    hints.sort_by_key(|hint| hint.labels.first().map(|(span, _)| *span));
    Suggestion { typed: edits.insertions.len(), removed: edits.cuts.len(), edits, hints }
}
