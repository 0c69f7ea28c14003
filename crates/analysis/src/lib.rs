//! Dataflow analyses, their solvers and their cache. Nothing here changes the IR.

mod cache;

pub use cache::{Analyses, Analysis, Change};
