//! The reformulations that are found in the FlatZinc, where the spelling no longer matters and the data is known.
//! Each is a pass with a file of its own in `instance`.

use super::{Backends, Finder, Preserves, Reformulation, Worth};
use crate::instance::Pass;

pub const BLOCKS: Reformulation = entry("blocks", Pass::Blocks, Preserves::Optimum, Worth::Uncertain);
pub const DIRECTION: Reformulation =
    entry("direction", Pass::Direction, Preserves::Optimum, Worth::Sure("the model gets smaller"));
pub const AMOUNTS: Reformulation = entry("amounts", Pass::Amounts, Preserves::Solutions, Worth::Uncertain);
pub const CASES: Reformulation = entry("cases", Pass::Cases, Preserves::Solutions, Worth::Uncertain);
pub const DEPOTS: Reformulation =
    entry("depots", Pass::Depots, Preserves::Optimum, Worth::Sure("the search meets each set of routes once"));
pub const LOADS: Reformulation = entry("loads", Pass::Loads, Preserves::Solutions, Worth::Uncertain);
pub const TABLES: Reformulation =
    entry("tables", Pass::Tables, Preserves::Solutions, Worth::Sure("a table prunes every value that has no support"));
pub const CLIQUES: Reformulation = entry(
    "cliques",
    Pass::Cliques,
    Preserves::Solutions,
    Worth::Sure("a global constraint prunes more than its pairs"),
);
pub const SYMMETRIES: Reformulation = entry(
    "symmetries",
    Pass::Symmetries,
    Preserves::Optimum,
    Worth::Sure("the search meets fewer copies of each solution"),
);
pub const DOMINANCE: Reformulation = entry(
    "dominance",
    Pass::Dominance,
    Preserves::Optimum,
    Worth::Sure("the search skips solutions that a swap would improve"),
);

const fn entry(name: &'static str, pass: Pass, preserves: Preserves, worth: Worth) -> Reformulation {
    let backends = if pass.is_for_cp() { Backends::Cp } else { Backends::Mip };
    Reformulation { name, title: pass.title(), backends, preserves, worth, finder: Finder::FlatZinc(pass) }
}
