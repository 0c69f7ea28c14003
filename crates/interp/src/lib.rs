//! The reference interpreter of optc: [`run`] a module, or [`compare`] two by running them.
//!
//! It says what programs mean, so it is strict: everything that passes may assume never happens
//! stops the run as [`Ending::Undefined`], with its place. It keeps its own call stack, so the
//! depth of a program's recursion is bounded only by [`RunOptions`].
//!
//! ```
//! use optc_interp::{Ending, RunOptions, run};
//! use optc_ir::{FuncDecl, FunctionBuilder, Linkage, Module, Op, Signature, Type};
//!
//! let mut b = FunctionBuilder::new();
//! let x = b.param("x", Type::INT);
//! let square = b.value(Type::INT, Op::Mul, &[x.into(), x.into()]);
//! b.emit(Op::Print, &[], &[square.into()]);
//! b.ret(&[]);
//!
//! let mut module = Module::new();
//! let signature = Signature::new([Type::INT], []);
//! let main = module.declare(FuncDecl::new("main", signature, Linkage::Exported));
//! module.define(main, b.finish()?);
//! module.decls.entry = Some(main);
//!
//! let mut output = Vec::new();
//! let outcome = run(&module, &RunOptions::with_args(["-7"]), std::io::empty(), &mut output)?;
//! assert_eq!((outcome.ending, outcome.steps), (Ending::Finished, 3));
//! assert_eq!(output, b"49\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod addresses;
mod arguments;
mod code;
mod compare;
mod datum;
mod decode;
mod equivalence;
mod evidence;
mod execute;
mod host;
mod input;
mod library;
mod machine;
mod options;
mod outcome;
mod regions;
mod run;
mod stand_in;
mod stop;
mod store;
mod trials;
mod value;

pub use compare::{Comparison, Mismatch, Verdict, compare, compare_with_host};
pub use equivalence::{Search, equivalence};
pub use evidence::{Conclusion, Counterexample, Evidence};
pub use host::{Host, HostError, World};
pub use options::RunOptions;
pub use outcome::{Ending, Limit, Outcome, Place, RunError};
pub use run::{run, run_with_host};
pub use value::Value;
