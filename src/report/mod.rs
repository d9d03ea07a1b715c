//! The reports of `explain` and `bench`.

pub mod bench;
pub mod explain;
mod html;
