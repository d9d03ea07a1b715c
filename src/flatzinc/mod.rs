//! Types and merges the variables that flattening introduces.
