//! The live-out variables of a fragment where nobody names them. The reader and the writer agree.

use hashbrown::HashSet;
use optc_ir::Loc;
use optc_source::live_out::keep_default;

use crate::code::StackOp;

/// What starts the comment that names them.
pub(crate) const HEADING: &str = "live-out:";

/// None if the code prints or returns a value, and else those that a listing would have.
pub(crate) fn by_default<'a>(stack_ops: &[(StackOp<'a>, Option<Loc>)]) -> Vec<&'a str> {
    let (mut assigned, mut seen) = (Vec::new(), HashSet::new());
    for &(stack_op, _) in stack_ops {
        match stack_op {
            StackOp::Return(1..) | StackOp::Name("_Iprint_pai" | "_Iprintln_pai") => {
                return Vec::new();
            }
            StackOp::SetTemp(name) if seen.insert(name) => assigned.push(name),
            _ => {}
        }
    }
    keep_default(&mut assigned, |name| name);
    assigned
}
