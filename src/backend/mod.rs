//! Finds and runs `minizinc`.
