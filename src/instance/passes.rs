//! The passes over the FlatZinc, in their order.

use super::Instance;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pass {
    Merge,
    Substitute,
    Probe,
}

impl Pass {
    pub fn title(self) -> &'static str {
        match self {
            Pass::Merge | Pass::Substitute => "merged variables",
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

impl Passes {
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
