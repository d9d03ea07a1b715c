//! MiniZinc's text as a tree, and messages that point into that text.

pub mod diagnostic;
pub mod source;
pub mod syntax;
