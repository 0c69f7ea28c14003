//! `legalize`: fits a function to what its target can express.
//!
//! Every step replaces an instruction by others that compute the same, and none is optional. A
//! function that already fits is left alone. What no step can lower is left for the writer, which
//! names the instruction that it cannot write.
//!
//! This crate is a part of `optc`, whose registry names its passes. Its own items may change.
//!
//! ```
//! let mut module = optc::parse("x := -a; print x")?;
//! module.target.lacks = &[optc::ir::Op::Neg];
//! optc::optimize(&mut module, optc::OptLevel::O0)?;
//! assert!(module.to_string().contains("0 - a"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod branches;
mod constants;
mod emit;
mod literals;
mod operations;

use optc_graph::table;
use optc_ir::{Const, Form, Function, Op};
use optc_pass::{Change, Context, FunctionPass, PassInfo};

/// Rewrites the operations, branches and literals that the target lacks.
#[derive(Clone, Copy, Debug, Default)]
pub struct Legalize;

impl FunctionPass for Legalize {
    fn info(&self) -> PassInfo {
        PassInfo::new("legalize", "rewrite what the output format cannot express").on(Form::Mutable)
    }

    fn run(&self, func: &mut Function, cx: &mut Context<'_>) -> Change {
        // Operations and branches first, since their replacements bring constants.
        let lowered = operations::lower(func, cx.target).max(branches::lower(func, cx.target));
        cx.invalidate(lowered);

        // Then constants into variables, and those without a literal into computations.
        let mut changed = cx.target.assignments_declare && declare_unassigned(func);
        changed |= constants::place(func, cx);
        changed |= literals::compute_missing(func, cx.target);
        lowered.max(Change::Instructions.when(changed))
    }
}

/// Assigns zero at the start to each variable that is read but whose assignments are all gone.
/// Such a read was undefined, so it never happens in a correct run.
fn declare_unassigned(func: &mut Function) -> bool {
    let mut declared = table(func.var_bound(), false);
    let results = func.insts().flat_map(|inst| func.results(inst));
    func.params().iter().chain(results).for_each(|&var| declared[var] = true);
    let read = func.insts().flat_map(|inst| func.used_vars(inst));
    let missing: Vec<_> =
        read.filter(|&var| !std::mem::replace(&mut declared[var], true)).collect();
    let zeros: Vec<_> = missing
        .iter()
        .map(|&var| func.new_inst(Op::Copy, &[var], &[Const::zero(func[var].ty).into()], None))
        .collect();
    let entry = func.entry();
    func[entry].body.splice(..0, zeros);
    !missing.is_empty()
}
