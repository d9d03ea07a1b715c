//! What rewritten models mean: real solvers, against independent references.

#[path = "../common/mod.rs"]
mod common;
mod forms;
#[path = "../common/mip.rs"]
mod mip;
mod models;
mod overloads;
mod side_by_side;

mod accesses;
mod alternative_cases;
mod alternatives;
mod assertions;
mod auto;
mod backends;
mod blocks;
mod choices;
mod depots;
mod diagnostics;
mod disjunctions;
mod examples;
mod fallbacks;
mod fatal_parts;
mod figures;
mod globals;
mod hulls;
mod impure;
mod intervals;
mod metaconstraint_cases;
mod moves;
mod moves_for_cp;
mod optional_tasks;
mod orderings;
mod output;
mod own_names;
mod pairs;
mod parameters;
mod partial_tours;
mod piecewise;
mod products;
mod pruning;
mod races;
mod relation_cases;
mod relation_rule;
mod sharing;
mod subtleties;
mod switches;
mod symmetry;
mod undefined_loops;
mod undefined_sums;
