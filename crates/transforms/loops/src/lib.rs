//! Loop optimizations, on SSA form.
//!
//! This crate is a part of `optc`, whose registry names its passes. Its own items may change.
//!
//! ```
//! optc_testkit::assert_optimizes!(
//!     "licm",
//!     "L: t1 := a * b; print t1; goto L",
//!     "t1 := a * b; L: print t1; goto L",
//! );
//! ```

mod closed_form;
mod licm;
mod rotate;
mod strength;
mod unroll;
mod unswitch;

pub use closed_form::ClosedForm;
pub use licm::Licm;
pub use rotate::Rotate;
pub use strength::StrengthReduce;
pub use unroll::{Unroll, UnrollPartly};
pub use unswitch::Unswitch;

use std::sync::Arc;

use optc_analysis::{Induction, LoopBodies, Loops};
use optc_ir::Function;
use optc_pass::Context;

/// The loops of `func`, unless it has none. A function with a cycle that is no loop counts as
/// having none, since the order of [`LoopBodies::last_first`] does not protect its edges.
fn tidy_loops(func: &Function, cx: &Context<'_>) -> Option<Arc<LoopBodies>> {
    let loops = cx.analysis::<Loops>(func);
    (loops.is_reducible() && !loops.nesting().preorder().is_empty()).then(|| cx.analysis(func))
}

/// The induction variables of the loops of `func`, with a remark on each loop that was not
/// examined.
fn induction(func: &Function, cx: &mut Context<'_>) -> Arc<Induction> {
    let induction = cx.analysis::<Induction>(func);
    for &header in induction.skipped() {
        cx.miss(func.inst_loc(func[header].terminator()), || {
            "this loop has too many entry or back edges to look for its induction variables".into()
        });
    }
    induction
}

/// Whether copying the loops of `func` is not worth its time. So large a function is likely
/// generated, and would take long to compile for little gain.
fn is_too_large_to_grow(func: &Function) -> bool {
    const MAX_FUNCTION_SIZE: usize = 1_200;
    func.size_of(&func.layout) >= MAX_FUNCTION_SIZE
}
