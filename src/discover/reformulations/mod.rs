//! The one table of reformulations, for `--auto`, `suggest` and `explain`. Each entry has a file of its own.

mod candidate;
mod flatzinc;
mod globals;
mod hulls;
mod search;
mod symmetry;
mod terms;
mod tightness;
mod views;

pub use candidate::Candidate;
pub use search::{candidates, hints};
pub use symmetry::Request;

use self::search::{Place, Search};
use crate::rewrite::formulations::sites::Site;

/// In the order of the reports. Of the entries that take one place in a model, the first gets it.
pub const TABLE: &[&Reformulation] = &[
    &views::VIEWS,
    &terms::PIECEWISE,
    &symmetry::INTERCHANGEABLE,
    &globals::CELLS,
    &globals::AUTOMATA,
    &hulls::SELECTED,
    &hulls::DISJUNCTIONS,
    &hulls::EITHER_OR,
    &hulls::ACCESSES,
    &globals::PARTIAL_TOURS,
    &globals::TOURS,
    &terms::PAIRS,
    &globals::TIME_INDEXED,
    &terms::PRODUCTS,
    &flatzinc::BLOCKS,
    &flatzinc::DIRECTION,
    &flatzinc::AMOUNTS,
    &flatzinc::CASES,
    &flatzinc::DEPOTS,
    &flatzinc::LOADS,
    &flatzinc::TABLES,
    &flatzinc::CLIQUES,
    &flatzinc::SYMMETRIES,
    &flatzinc::DOMINANCE,
];

#[derive(Debug)]
pub struct Reformulation {
    /// Its `kind` in the JSON of `explain`.
    pub name: &'static str,
    pub title: &'static str,
    pub backends: Backends,
    pub preserves: Preserves,
    pub worth: Worth,
    pub finder: Finder,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Backends {
    All,
    /// Those that use the linear library.
    Mip,
    Cp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Preserves {
    Solutions,
    /// It is used only where one solution or one optimum is asked for.
    Optimum,
}

/// What is known of its gain before it is measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Worth {
    /// It needs no measuring, for this reason.
    Sure(&'static str),
    /// It is kept where there is no data to measure it on.
    SeldomLoses,
    Uncertain,
    /// It is only reported, for this reason.
    Nothing(&'static str),
}

#[derive(Clone, Copy, Debug)]
pub enum Finder {
    /// It is shown each expression, and may annotate it.
    Places(for<'a> fn(&mut Search<'_, 'a>, &Site<'a>) -> Option<Place<'a>>),
    /// It reads the whole model, and fills in the candidate.
    Model(fn(&mut Search<'_, '_>, &Request<'_>, &mut Candidate) -> Option<()>),
    /// It finds its places in the FlatZinc, where it sees the data.
    FlatZinc(crate::instance::Pass),
}
