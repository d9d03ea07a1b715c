//! What rewritten models mean: real solvers, against independent references.

#[path = "../common/mod.rs"]
mod common;
#[path = "../common/mip.rs"]
mod mip;
mod models;

mod diagnostics;
mod disjunctions;
mod examples;
mod figures;
mod intervals;
mod metaconstraint_cases;
mod orderings;
mod output;
mod piecewise;
mod products;
mod relation_cases;
mod relation_rule;
