//! The facts that passes use, their solver and their cache. Nothing here changes the IR.
//!
//! A pass asks its context for an [`Analysis`], and other code asks [`Analyses`]. To write a
//! dataflow analysis, start from [`dataflow::BlockFlow`]. [`Analysis::describe`] puts any result
//! in words.
//!
//! [`Induction`], [`Locations`] and [`MemorySsa`] need SSA form:
//!
//! ```
//! use optc::analysis::{Alias, Analyses, Induction, Locations, Loops, MemorySsa, MemoryState};
//! use optc::ir::Op;
//! use optc::pass::{Options, Pipeline};
//!
//! let text = "i := 0; L: u[0] := i; u[1] := 7; x := u[0]; print x; i := i + 2; if i < 10 goto L";
//! let mut module = optc::parse(text)?;
//! Pipeline::parse("ssa", &optc::registry())?.run(&mut module, &Options::default())?;
//! let (_, func) = module.bodies().next().unwrap();
//! let (decls, analyses) = (&module.decls, Analyses::new());
//!
//! // `i` rises by 2, and the loop takes its back edge four times.
//! let loops = analyses.get::<Loops>(func, decls);
//! let header = func.layout.iter().copied().find(|&block| loops.is_header(block)).unwrap();
//! let induction = analyses.get::<Induction>(func, decls);
//! assert_eq!(induction.variables(header)[0].step, 2);
//! assert_eq!(induction.tests(header)[0].trips(), Some(4));
//!
//! // The load cannot alias the second store, so it reads what the first one wrote.
//! let is_access = |&inst: &_| matches!(func.op(inst), Op::GetElement(_) | Op::SetElement(_));
//! let accesses: Vec<_> = func.insts().filter(is_access).collect();
//! let [first, second, load] = accesses[..] else { panic!("there are three") };
//! let locations = analyses.get::<Locations>(func, decls);
//! assert_eq!(locations.of(func, load).alias(locations.of(func, second)), Alias::No);
//! let clobber = analyses.get::<MemorySsa>(func, decls).clobber(func, load);
//! assert_eq!((clobber.state, clobber.alias), (MemoryState::After(header, first), Alias::Must));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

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
