//! The facts that passes use, their solver and their cache. Nothing here changes the IR.
//!
//! A pass asks its context for an [`Analysis`], and other code asks [`Analyses`]. To write a
//! dataflow analysis, start from [`dataflow::BlockFlow`].

pub use optc_analysis::*;
#[cfg(feature = "textbook")]
pub use optc_textbook::values::{Sign, ValueSet, Zeroness};

pub mod dataflow {
    //! The monotone framework: [`solve`] finds the least fixed point of a [`Problem`] on any graph,
    //! and [`Dataflow`] that of a [`BlockFlow`] on a function.

    pub use optc_analysis::dataflow::*;
    #[cfg(feature = "textbook")]
    pub use optc_textbook::framework::{BitVector, Run, Solver, Visit, Work};
}
