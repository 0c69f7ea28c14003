//! The reference interpreter: [`run`] a module, or [`compare`] two by running them.
//!
//! It says what programs mean, so it is strict: everything that passes may assume never happens
//! stops the run as [`Ending::Undefined`], with its place. It keeps its own call stack, so the
//! depth of a program's recursion is bounded only by [`RunOptions`].
//!
//! ```
//! use optc::interp::{Ending, RunOptions, run};
//! use optc::ir::{FuncDecl, FunctionBuilder, Linkage, Module, Op, Signature, Type};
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

use std::io::{BufRead, Write};

pub use optc_interp::{
    Comparison, Conclusion, Counterexample, Ending, Evidence, Host, HostError, Limit, Mismatch,
    Outcome, Place, RunError, RunOptions, Search, Value, Verdict, World,
};
use optc_interp::{NoHost, Runtime};

use crate::ir::Module;

/// Every module gets every library, since a listing may have been written from any format.
fn runtime() -> impl Runtime {
    optc_interp::Runtimes(vec![
        #[cfg(feature = "tree")]
        Box::new(optc_tree::TreeRuntime::NEW),
        #[cfg(feature = "csc")]
        Box::new(optc_csc::CscRuntime),
    ])
}

/// Runs a module that passes the verifier. `read` takes from `input`, and `print` writes to
/// `output`, which is best buffered.
///
/// With the feature `tree`, any module may call the library functions of tree IR, and its entry
/// function `_Imain_paai` gets the arguments as an array of strings and has its result dropped.
/// With the feature `csc`, it may call `csc_write` and `csc_wrl`.
///
/// # Errors
/// If there is nothing to run, the arguments do not fit, the program calls an unknown function,
/// or input or output fails. What the program itself does wrong is in [`Outcome::ending`].
pub fn run(
    module: &Module,
    options: &RunOptions,
    input: impl BufRead,
    output: impl Write,
) -> Result<Outcome, RunError> {
    run_with_host(module, options, &mut NoHost, input, output)
}

/// Like [`run`], with the external functions that `host` supplies. They win over the library's.
///
/// # Errors
/// As for [`run`].
pub fn run_with_host(
    module: &Module,
    options: &RunOptions,
    host: &mut dyn Host,
    mut input: impl BufRead,
    mut output: impl Write,
) -> Result<Outcome, RunError> {
    let outcome = optc_interp::run(&runtime(), module, options, host, &mut input, &mut output);
    let flushed = output.flush();
    outcome.and_then(|outcome| Ok(flushed.map(|()| outcome)?))
}

/// Runs both modules with the same options and `input`, and tells whether `other` keeps what is
/// observable of `original`: output, input read, traps, ending or not, and the values at the end.
///
/// Each side gets the options' fuel, or a million instructions. If only one runs out, it is run
/// again with a hundred times as much, and is taken to be endless if that is not enough.
/// So the verdict says nothing of speed: for that, compare the [`Outcome::steps`] of the two runs.
///
/// # Errors
/// If either cannot be [`run`].
pub fn compare(
    original: &Module,
    other: &Module,
    options: &RunOptions,
    input: &[u8],
) -> Result<Comparison, RunError> {
    compare_with_host(original, other, options, || NoHost, input)
}

/// Like [`compare`], with the external functions of a host. Each run gets its own from `new_host`.
///
/// # Errors
/// As for [`compare`].
pub fn compare_with_host<H: Host>(
    original: &Module,
    other: &Module,
    options: &RunOptions,
    new_host: impl FnMut() -> H,
    input: &[u8],
) -> Result<Comparison, RunError> {
    optc_interp::compare(&runtime(), original, other, options, new_host, input)
}

/// Runs two programs on given, boundary and random inputs until one tells them apart. Finding
/// none is evidence that `b` may replace `a`, not proof.
///
/// Programs without an entry are compared function by function. External functions get made-up
/// behaviour that fits their effects. Against Bril or tree IR, live-out variables and the
/// program's result count as lines of output; against Bril, inputs count as parameters.
///
/// # Errors
/// If the programs cannot be given the same inputs, or have nothing to run.
pub fn equivalence(a: &Module, b: &Module, search: &Search) -> Result<Evidence, RunError> {
    optc_interp::equivalence(&runtime(), a, b, search)
}
