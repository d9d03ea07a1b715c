//! Runs a rewritten model on a backend. It takes MiniZinc's own arguments, puts the FlatZinc pass between flattening
//! and solving, and hands on what MiniZinc prints, with the user's file names.

mod answer;
mod declarations;
mod flatten;
mod inputs;
mod job;
mod places;
mod precautions;
mod printing;
mod seed;
mod solving;
mod stages;
mod stand_in;
mod through_stand_in;
mod webassembly;

pub use answer::Answer;
pub use flatten::Flat;
pub use job::{Job, chosen_solver};
pub use places::{absolute_name, leading_place};
pub use seed::{draw_seed, fix_seed};
pub use stand_in::{STAND_IN_COMMAND, stand_in};
