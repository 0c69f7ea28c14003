//! Optimizations of loads, stores and allocations, on SSA form.
//!
//! This crate is a part of `optc`, whose registry names its passes. Its own items may change.
//!
//! ```
//! optc_testkit::assert_optimizes!(
//!     "dead-stores",
//!     "v[0] := 1; v[0] := 2",
//!     "v[0] := 2",
//! );
//! ```

mod dead_stores;
mod promote;
mod promote_in_loops;

pub use dead_stores::DeadStores;
pub use promote::Promote;
pub use promote_in_loops::PromoteInLoops;

use optc_ir::{Function, Inst, Op, Var};

fn is_load(op: Op) -> bool {
    matches!(op, Op::Load | Op::LoadWord | Op::Get(_) | Op::GetElement(_))
}

fn is_store(op: Op) -> bool {
    matches!(op, Op::Store | Op::StoreWord | Op::Set(_) | Op::SetElement(_))
}

/// Turns a load or a store into a copy from or to the variable that stands for its place.
fn use_variable(func: &mut Function, access: Inst, var: Var) {
    if is_load(func.op(access)) {
        func.replace(access, Op::Copy, &[var.into()]);
    } else {
        let value = *func.args(access).last().expect("a store's last operand is its value");
        func.replace(access, Op::Copy, &[value]);
        func.set_results(access, &[var]);
    }
}

/// The type of the value that a load or a store moves.
fn moved_type(func: &Function, access: Inst) -> optc_ir::Type {
    let loaded = func.result(access).map(Into::into);
    func.type_of(loaded.or(func.args(access).last().copied()).expect("it moves a value"))
}
