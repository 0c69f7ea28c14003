//! Copy propagation.
//!
//! ```text
//! x := y              x := y
//! z := x + 1    =>    z := y + 1
//! ```
//!
//! Where the copy `x := y` is available, every path has run it and left both variables alone, so
//! `y` is assigned and equals `x`. Reading it instead changes no value, which also keeps the
//! analysis true while the pass works. The copy itself stays, for `dce` to delete.
//!
//! This crate is a part of `optc`, whose registry names its passes. Its own items may change.
//!
//! ```
//! optc_testkit::assert_optimizes!(
//!     "copy-prop",
//!     "x := y; print x",
//!     "x := y; print y",
//! );
//! ```

use optc_analysis::{AvailableCopies, Change};
use optc_ir::{Form, Function, Op};
use optc_pass::{Context, FunctionPass, PassInfo};

/// How far back a chain of copies is followed at one use. Another run goes on from there.
const MAX_CHAIN: usize = 64;

/// The `copy-prop` pass.
#[derive(Clone, Copy, Debug, Default)]
pub struct CopyProp;

impl FunctionPass for CopyProp {
    fn info(&self) -> PassInfo {
        PassInfo::new("copy-prop", "read the source of a copy instead of its destination")
            .on(Form::Mutable)
    }

    fn run(&self, func: &mut Function, cx: &mut Context<'_>) -> Change {
        let copies = cx.analysis::<AvailableCopies>(func);
        let decls = cx.decls;
        if copies.is_block_local() {
            cx.miss(func.loc, || "the function is too large to follow copies across blocks".into());
        }
        let mut cursor = copies.cursor(decls);
        let mut change = Change::None;
        for block in func.layout.clone() {
            if !cursor.enter(func, block) {
                continue;
            }
            // The operands of a halt name the live-out variables.
            let insts = func[block].insts().filter(|&inst| func.op(inst) != Op::Halt);
            for inst in insts.collect::<Vec<_>>() {
                for position in 0..func.args(inst).len() {
                    let Some(var) = func.args(inst)[position].as_var() else { continue };
                    // Follow the chain of copies to its oldest source.
                    let sources =
                        std::iter::successors(cursor.source_of(var), |&it| cursor.source_of(it));
                    let Some(source) = sources.take(MAX_CHAIN).last() else { continue };
                    let why = || {
                        let [var, source] =
                            [var, source].map(|it| func.quote_operand(it.into(), decls));
                        format!("read {source} for {var}, which is a copy of it on every path")
                    };
                    if cx.rewrite(func.inst_loc(inst), why) {
                        func.args_mut(inst)[position] = source.into();
                        change = Change::Instructions;
                    }
                }
                cursor.step(func, inst);
            }
        }
        change
    }
}
