//! What `suggest` and `--auto` find in a model, and which of it they keep.

pub mod choose;
pub mod draft;
pub mod reformulations;
pub mod solving;
pub mod suggest;
