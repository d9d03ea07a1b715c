//! What the model's constraints say about pairs of variables.
//!
//! [`constraints`] walks the items and notes the pieces of text that could be removed. [`clauses`] splits
//! each piece into clauses that always hold. [`claims`], [`support`] and [`steps`] recognise the clauses.

mod claims;
mod clauses;
mod constraints;
mod constructors;
mod coordinates;
mod extents;
mod library;
mod lines;
mod literals;
mod loads;
mod steps;
mod support;
mod weights;

pub use claims::{Form, Link};
use clauses::Clause;
pub use constraints::{Reading, Site, read};
pub use extents::{Extent, Frame};
pub use lines::Line;
pub use literals::{Kind, View};
pub use loads::Loads;
pub use steps::{Anchor, Reach, Step};
pub use support::{Confinement, Support, Tally};
