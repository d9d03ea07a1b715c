//! The part of an explanation that needs data and a solver: what the FlatZinc holds.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::{Explanation, Predicate};
use crate::instance::{self, Finding, Hints, Instance, Pass, Provenance, Report, Size};
use crate::rewrite::code::PREFIX;
use crate::rewrite::tried;

#[derive(Debug, Serialize)]
pub struct Flattened {
    pub(super) solver: String,
    /// Whether the solver is one whose FlatZinc goes through the pass.
    pub(super) mip: bool,
    /// That of MiniZinc's own FlatZinc.
    pub as_written: Option<Size>,
    without_identification: Size,
    before_pass: Size,
    with_identification: Size,
    /// What `solve` hands to the solver, after every pass.
    handed: Size,
    pub(super) found: Vec<Finding>,
    /// `None` unless the solver is one for LPs and the model has an objective.
    pub lp_bound: Option<LpBound>,
    #[serde(flatten)]
    pub(super) report: Report,
}

/// Of MiniZinc's own FlatZinc, and of what `solve` hands to the solver. Either is `None` if it was not found.
#[derive(Debug, Serialize)]
pub struct LpBound {
    pub before: Option<f64>,
    pub after: Option<f64>,
}

impl Flattened {
    /// `flatzinc` is MiniZinc's own for the identified model, and `without` the size for `--no-identify`.
    /// It also gives the FlatZinc after the pass.
    pub fn new(
        explanation: &Explanation<'_>,
        (solver, passes): (&str, &instance::Passes),
        without: Size,
        flatzinc: &str,
        traced: Option<(String, FxHashMap<String, Provenance>)>,
    ) -> Result<(Self, String), instance::Error> {
        let read = |text| Instance::new(text, passes);
        let pass = read(flatzinc)?;
        // The paths name the variables of the FlatZinc that came with them.
        let (traced, provenance) = traced.unzip();
        let named = traced.as_deref().map(read).transpose()?;
        let hints = |provenance| Hints { predicates: encodings(explanation), provenance, generated: Some(PREFIX) };
        let mut report: Report = pass.report(&hints(FxHashMap::default()));
        if let Some(named) = named {
            report.introduced = named.report(&hints(provenance.unwrap_or_default())).introduced;
        }
        let mut written: Vec<u8> = Vec::new();
        pass.write_to(&mut written).expect("a vector takes all");
        let written = String::from_utf8_lossy(&written).into_owned();
        let size = instance::parse(&written)?.size();
        let flattened = Self {
            solver: solver.to_owned(),
            mip: passes.list.contains(&Pass::Merge),
            as_written: None,
            without_identification: without,
            before_pass: pass.model.size(),
            with_identification: size,
            handed: size,
            found: Vec::new(),
            lp_bound: None,
            report,
        };
        Ok((flattened, written))
    }

    /// Takes what the other passes have found, and the FlatZinc after all of them.
    pub fn note(&mut self, found: Vec<Finding>, handed: &str) {
        if let Some(model) = instance::parse(handed).ok().filter(|_| !found.is_empty()) {
            self.handed = model.size();
        }
        self.found = found;
    }

    /// What the whole run does to the LP bound, in a sentence.
    pub(super) fn gain(&self) -> Option<String> {
        let LpBound { before, after } = self.lp_bound.as_ref()?;
        let [before, after] =
            [before, after].map(|it| it.map_or("unknown".to_owned(), |it| tried::shown(it).to_string()));
        let solver = &self.solver;
        Some(format!(
            "LP bound {before} → {after} for the whole run: from MiniZinc's own FlatZinc to what `solve` gives {solver}."
        ))
    }

    /// What the whole run does to the size, in a sentence.
    pub(super) fn growth(&self) -> Option<String> {
        let (before, after) = (self.as_written?, self.handed);
        let binaries =
            if self.mip { format!(" ({} → {} binaries)", before.binaries, after.binaries) } else { String::new() };
        Some(format!(
            "Size {} → {} variables{binaries}, and {} → {} constraints.",
            before.variables, after.variables, before.rows, after.rows
        ))
    }

    /// The sizes as a table, with its head.
    pub(super) fn sizes(&self) -> Vec<[String; 4]> {
        let row = |name: &str, size: Size| {
            [name.to_owned(), size.variables.to_string(), size.binaries.to_string(), size.rows.to_string()]
        };
        let mut rows = vec![["", "variables", "binaries", "rows"].map(String::from)];
        rows.push(row("without identification", self.without_identification));
        rows.extend(self.mip.then(|| row("before the FlatZinc pass", self.before_pass)));
        rows.push(row("with identification", self.with_identification));
        rows.extend((self.handed != self.with_identification).then(|| row("with all that was found", self.handed)));
        rows
    }

    /// The introduced variables as a table, with its head.
    pub(super) fn introduced(&self) -> Vec<[String; 4]> {
        let rows = self.report.introduced.iter().map(|group| {
            [group.label.clone(), group.variables.to_string(), group.merged.to_string(), group.fixed.to_string()]
        });
        std::iter::once(["introduced variables", "count", "merged", "fixed"].map(String::from)).chain(rows).collect()
    }

    /// What the pass did, in a sentence.
    pub(super) fn outcome(&self) -> String {
        let Report { merged, fixed, rows_dropped, rows_added, rows_bounding, rows_lifted, infeasible, .. } =
            self.report;
        if !self.mip {
            "The FlatZinc pass runs only for MIP backends, so nothing is merged here.".into()
        } else if infeasible {
            "The FlatZinc pass proved that there is no solution.".into()
        } else {
            let probed = format!(
                " Probing made {rows_bounding} that bound a variable under each option, and lifted {rows_lifted}."
            );
            let probed = if rows_bounding + rows_lifted > 0 { &probed } else { "" };
            format!(
                "The FlatZinc pass: variables merged {merged}, fixed {fixed}; \
                 rows dropped {rows_dropped}, added {rows_added}.{probed}"
            )
        }
    }
}

/// The type of each view's 0/1 encoding without its `whether`, where it has one.
fn encodings(explanation: &Explanation<'_>) -> BTreeMap<String, String> {
    let mut found: BTreeMap<String, String> = BTreeMap::new();
    for (position, predicate) in explanation.predicates.iter().enumerate() {
        let auxiliary = |word: &str| {
            let own = explanation.auxiliaries.iter().filter(|auxiliary| auxiliary.predicate == Some(position));
            let mut types = own.filter_map(|auxiliary| auxiliary.ty.strip_prefix("whether "));
            types.find(|ty| ty.split(' ').next() == Some(word)).map(str::to_owned)
        };
        for view in &predicate.views {
            let encoding: Option<String> = match view.read_as.splitn(3, ' ').collect::<Vec<&str>>()[..] {
                ["which" | "howmany", term, rest] => with_term(predicate, term, rest),
                ["successor", ..] => auxiliary("successor"),
                ["when", moment, _] if moment.contains('.') => auxiliary(moment),
                ["when", label, _] => auxiliary(&format!("{label}.start")),
                _ => None,
            };
            found.extend(encoding.map(|encoding| (view.variable.to_owned(), encoding)));
        }
    }
    found
}

/// The predicate with `term` and the terms that `rest` lists, where that is `predicate(terms) clauses`.
fn with_term(predicate: &Predicate<'_>, term: &str, rest: &str) -> Option<String> {
    let rest = rest.strip_prefix(predicate.name).filter(|rest| !rest.starts_with('.'))?;
    let listed = rest.strip_prefix('(').and_then(|rest| rest.split(')').next()).unwrap_or("");
    let labels = || listed.split(',').filter_map(|term| term.split_whitespace().next()).chain([term]);
    Some(predicate.signature_of(|label| labels().any(|own| own == label)))
}
