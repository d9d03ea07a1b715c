//! The passes over the FlatZinc, in their order.

use super::Instance;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pass {
    Merge,
    Substitute,
    Probe,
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
        ORDER.iter().filter(|(pass, _)| self.list.contains(pass)).for_each(|(_, apply)| apply(instance, self));
    }
}
