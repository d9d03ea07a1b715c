//! The passes over the FlatZinc, in their order.

use super::{Blocks, Error, Instance, Restorer, blocks, parse, without_marks};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pass {
    Merge,
    /// If it finds blocks, it writes a new model, and no later pass runs.
    Blocks,
    Substitute,
    Probe,
}

impl Pass {
    pub fn title(self) -> &'static str {
        match self {
            Pass::Merge | Pass::Substitute => "merged variables",
            Pass::Blocks => "hulls of blocks",
            Pass::Probe => "probing",
        }
    }
}

/// Those that a backend gets.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Passes {
    pub list: Vec<Pass>,
    pub is_for_cbc: bool,
}

type Apply = fn(&mut Instance<'_>, &Passes);

const ORDER: [(Pass, Apply); 3] = [
    (Pass::Merge, |instance, _| instance.merge()),
    (Pass::Substitute, |instance, _| instance.substitute()),
    (Pass::Probe, |instance, passes| instance.tighten(passes.is_for_cbc)),
];

/// What the passes have made of FlatZinc.
#[derive(Default)]
pub struct Passed {
    pub text: Vec<u8>,
    /// Those that have changed something.
    pub effective: Vec<Pass>,
    pub blocks: Option<Blocks>,
    /// What maps solutions back, if the new FlatZinc prints other variables.
    pub restorer: Option<Restorer>,
}

impl Passes {
    pub fn run(&self, flatzinc: &str) -> Result<Passed, Error> {
        if !self.list.contains(&Pass::Blocks) {
            let (instance, mut text) = (Instance::new(flatzinc, self)?, Vec::new());
            instance.write_to(&mut text).expect("room in a vector");
            return Ok(Passed { text, effective: instance.effective, ..Passed::default() });
        }
        let merged = Passes { list: vec![Pass::Merge], ..*self }.run(flatzinc)?.text;
        let merged = String::from_utf8_lossy(&merged);
        if let Some((text, blocks, restorer)) = blocks::reformulate(&parse(&merged)?) {
            return Ok(Passed {
                text: text.into(),
                effective: vec![Pass::Blocks],
                blocks: Some(blocks),
                restorer: Some(restorer),
            });
        }
        let list = self.list.iter().copied().filter(|it| *it != Pass::Blocks).collect();
        Passes { list, ..*self }.run(&String::from_utf8_lossy(&without_marks(flatzinc.as_bytes())))
    }

    pub(super) fn apply(&self, instance: &mut Instance<'_>) {
        // Flattening alone has shown that there is no solution.
        if instance.model.constraints.iter().any(|it| it.text.starts_with("constraint bool_eq(false,true)")) {
            return;
        }
        for (pass, apply) in ORDER.iter().filter(|(pass, _)| self.list.contains(pass)) {
            let before = instance.changes();
            apply(instance, self);
            if instance.changes() != before {
                instance.effective.push(*pass);
            }
        }
    }
}
