//! Passes on calls and across functions.
//!
//! This crate is a part of `optc`, whose registry names its passes. Its own items may change.
//!
//! ```
//! optc_testkit::assert_optimizes!(
//!     "inline,dead-functions,simplify-cfg",
//!     "internal fun f(x) { print x }; f(a)",
//!     "print a",
//! );
//! ```

mod arguments;
mod dead_arguments;
mod dead_functions;
mod effects;
mod inline;
mod tail_recursion;

pub use arguments::ConstantArguments;
pub use dead_arguments::DeadArguments;
pub use dead_functions::DeadFunctions;
pub use effects::InferEffects;
pub use inline::{Inline, InlineRecursion};
pub use tail_recursion::TailRecursion;

use optc_ir::{Function, Op, Target};

/// Whether the code of `func` means the same in another place. Inputs and `halt` do not, and nor
/// does the allocation of a frame.
fn can_move(func: &Function, target: &Target) -> bool {
    if target.allocates_in_frames && func.insts().any(|inst| func.op(inst) == Op::AllocWords) {
        return false;
    }
    let halts = |&block: &optc_ir::Block| func.op(func[block].terminator()) == Op::Halt;
    let has_input = func[func.entry()].body.iter().any(|&it| matches!(func.op(it), Op::Input(_)));
    !has_input && !func.layout.iter().any(halts)
}
