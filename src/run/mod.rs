//! Runs a rewritten model on a backend. It takes MiniZinc's own arguments, puts the FlatZinc pass between flattening
//! and solving, and hands on what MiniZinc prints, with the user's file names.

mod answer;
mod declarations;
mod flatten;
mod inputs;
mod job;
mod places;
mod precautions;
mod proxy;
mod race;
mod restoring;
mod retry;
mod search;
mod seed;
mod solving;
mod stages;

pub use answer::Answer;
pub use declarations::{has_goal, has_search};
pub use flatten::Flat;
pub use job::{Job, chosen_solver, options_for};
pub use places::{absolute_name, leading_place};
pub use proxy::{PROXY_COMMAND, proxy};
pub use race::{Conditions, Entrant, Lane, News, Rank, Rules, Scouted, Standing, race};
pub use retry::attempt;
pub use seed::{draw_seed, fix_seed};
