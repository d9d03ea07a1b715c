//! A model to a model. It sees no data and no backend; [`pipeline`] lists its passes.

pub mod analysis;
pub mod code;
pub mod emit;
pub mod formulations;
pub mod load;
pub mod options;
mod outcome;
pub mod pipeline;
pub mod tried;
pub mod types;

pub use outcome::{Message, Origin, Rewrite};
