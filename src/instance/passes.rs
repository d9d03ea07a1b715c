//! The passes over the FlatZinc, in their order.

use std::io::{self, Write};

use super::implied::{self, Implied};
use super::model::Model;
use super::{
    Blocks, Finding, Instance, Restorer, amounts, blocks, cases, depots, direction, loads, parse, without_marks,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pass {
    Merge,
    /// If it finds blocks, it writes a new model, and no later pass runs.
    Blocks,
    Hulls,
    Direction,
    Amounts,
    Cases,
    Depots,
    Loads,
    Substitute,
    Probe,
    Tables,
    Cliques,
    Symmetries,
    Dominance,
}

impl Pass {
    pub const fn title(self) -> &'static str {
        match self {
            Pass::Merge | Pass::Substitute => "merged variables",
            Pass::Blocks => "hulls of blocks",
            Pass::Hulls => "hulls that the model asks for",
            Pass::Direction => "the direction of the objective",
            Pass::Amounts => "amounts split by destination",
            Pass::Cases => "amounts split by case",
            Pass::Depots => "one depot for its copies",
            Pass::Loads => "loads as flows along routes",
            Pass::Probe => "probing",
            Pass::Tables => "tables",
            Pass::Cliques => "globals for their decompositions",
            Pass::Symmetries => "orders for symmetries",
            Pass::Dominance => "dominance",
        }
    }

    /// Whether solutions must be mapped back, so that its FlatZinc is of no use by itself.
    pub fn restores(self) -> bool {
        matches!(self, Pass::Blocks | Pass::Direction | Pass::Depots)
    }

    /// Whether it gives the solver a relaxation, whose solutions may have no way back.
    pub fn may_fail(self) -> bool {
        self == Pass::Depots
    }

    pub fn reads_marks(self) -> bool {
        matches!(self, Pass::Blocks | Pass::Hulls | Pass::Cases)
    }

    /// Whether it is for FlatZinc that the linear library has not touched.
    pub const fn is_for_cp(self) -> bool {
        matches!(self, Pass::Tables | Pass::Cliques | Pass::Symmetries | Pass::Dominance)
    }
}

/// Those that a backend gets.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Passes {
    pub list: Vec<Pass>,
    pub is_for_cbc: bool,
    pub is_for_cp_sat: bool,
    pub solves_lps: bool,
    /// Whether one optimal solution will do, and the run can map it back.
    pub wants_one: bool,
    /// Whether the marks have one term, whose hulls the model asks for.
    pub names_term: bool,
}

/// One that gives new FlatZinc, if it finds anything.
type Reformulate = fn(&Model<'_>, &Passes, &mut Passed) -> Option<String>;
type Apply = fn(&mut Instance<'_>, &Passes);
type Imply = fn(&Model<'_>, &Passes, &mut Implied) -> Option<String>;

/// For a MIP backend, after a first merge.
const REFORMULATING: [(Pass, Reformulate); 7] = [
    (Pass::Blocks, blocks::reformulate),
    (Pass::Hulls, blocks::hulls::add),
    (Pass::Direction, direction::relax),
    (Pass::Amounts, amounts::split),
    (Pass::Cases, cases::split),
    (Pass::Depots, depots::merge),
    (Pass::Loads, loads::add),
];

/// After those.
const TIGHTENING: [(Pass, Apply); 3] = [
    (Pass::Merge, |instance, _| instance.merge()),
    (Pass::Substitute, |instance, _| instance.substitute()),
    (Pass::Probe, |instance, passes| instance.tighten(passes.is_for_cbc)),
];

/// For a CP backend. Each adds constraints, and says what it has found.
const IMPLYING: [(Pass, Imply); 4] = [
    (Pass::Tables, implied::tables::add),
    (Pass::Cliques, implied::cliques::add),
    (Pass::Symmetries, implied::symmetries::add),
    (Pass::Dominance, implied::dominance::add),
];

/// The FlatZinc cannot be read, or the new one cannot be written.
pub type Failure = Box<dyn std::error::Error + Send + Sync>;

/// What the passes have made of FlatZinc.
#[derive(Default)]
pub struct Passed {
    /// Those that have changed something.
    pub effective: Vec<Pass>,
    pub findings: Vec<Finding>,
    pub blocks: Option<Blocks>,
    /// What maps solutions back, if that is needed.
    pub restorer: Option<Restorer>,
    /// Constraints that are yet to be flattened for the backend, and joined to the text.
    pub implied: Option<Implied>,
}

impl Passed {
    /// Whether it has found what hardly ever loses, so that no LP need be solved to tell.
    pub fn is_promising(&self) -> bool {
        self.blocks.is_some_and(Blocks::are_counted)
            || self.effective.iter().any(|it| matches!(it, Pass::Amounts | Pass::Cases | Pass::Loads))
    }
}

impl Passes {
    /// For FlatZinc that may be asked for all of its solutions.
    pub fn keep_solutions(&mut self) {
        self.list.retain(|it| !it.restores());
        self.wants_one = false;
    }

    pub fn read_marks(&self) -> bool {
        self.list.iter().any(|it| it.reads_marks())
    }

    fn has(&self, pass: Pass) -> bool {
        self.list.contains(&pass)
    }

    /// Writes the new FlatZinc to what `open` gives, once all is found.
    pub fn run<W: Write>(&self, flatzinc: &str, open: impl FnOnce() -> io::Result<W>) -> Result<Passed, Failure> {
        let mut passed = Passed::default();
        if self.list.iter().any(|it| it.is_for_cp()) {
            return self.imply(flatzinc, open);
        } else if !REFORMULATING.iter().any(|it| self.has(it.0)) {
            return self.tighten(flatzinc, passed, open);
        }
        let mut merged = Vec::new();
        Passes { list: vec![Pass::Merge], ..*self }.tighten(flatzinc, Passed::default(), || Ok(&mut merged))?;
        let mut text = String::from_utf8(merged)?;
        let mut waiting = REFORMULATING.iter().filter(|it| self.has(it.0));
        while passed.blocks.is_none() {
            let model = parse(&text)?;
            let Some((pass, new)) = waiting.find_map(|it| Some((it.0, it.1(&model, self, &mut passed)?))) else {
                break;
            };
            passed.effective.push(pass);
            text = new;
        }
        if passed.blocks.is_some() {
            open()?.write_all(text.as_bytes())?;
            return Ok(passed);
        }
        let text = without_marks(if passed.effective.is_empty() { flatzinc } else { &text }.as_bytes());
        self.tighten(&String::from_utf8_lossy(&text), passed, open)
    }

    fn tighten<W: Write>(
        &self,
        flatzinc: &str,
        mut passed: Passed,
        open: impl FnOnce() -> io::Result<W>,
    ) -> Result<Passed, Failure> {
        let instance = Instance::new(flatzinc, self)?;
        instance.write_to(&mut open()?)?;
        passed.effective.extend(instance.effective);
        Ok(passed)
    }

    fn imply<W: Write>(&self, flatzinc: &str, open: impl FnOnce() -> io::Result<W>) -> Result<Passed, Failure> {
        let (model, mut implied) = (parse(flatzinc)?, Implied::default());
        let found = IMPLYING.iter().filter(|it| self.has(it.0) && model.others.is_empty());
        let findings: Vec<Finding> =
            found.filter_map(|it| Some(Finding::new(it.0, it.1(&model, self, &mut implied)?))).collect();
        let (effective, implied) =
            (findings.iter().map(|it| it.pass).collect(), (!findings.is_empty()).then_some(implied));
        open()?.write_all(flatzinc.as_bytes())?;
        Ok(Passed { effective, findings, implied, ..Passed::default() })
    }

    pub(super) fn apply(&self, instance: &mut Instance<'_>) {
        // Flattening alone has shown that there is no solution.
        if instance.model.constraints.iter().any(|it| it.text.starts_with("constraint bool_eq(false,true)")) {
            return;
        }
        for (pass, apply) in TIGHTENING.iter().filter(|it| self.has(it.0)) {
            let before = instance.changes();
            apply(instance, self);
            if instance.changes() != before {
                instance.effective.push(*pass);
            }
        }
    }
}
