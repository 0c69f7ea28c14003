//! Dead-code elimination on mutable variables.
//!
//! ```text
//! t := a * b
//! u := t + 1    =>
//! print a             print a
//! ```
//!
//! An instruction goes if it has no effect, cannot trap, and assigns only faint variables. Those
//! are read by nothing but other such instructions, so what remains never misses them. Faintness,
//! unlike liveness, finds a whole dead chain or cycle at once. `x := x` goes too.

use optc_analysis::{Change, FaintVariables};
use optc_ir::entity::EntitySet;
use optc_ir::{Declarations, Form, Function, Inst, Op};
use optc_pass::{Context, FunctionPass, PassInfo};

/// The `dce` pass.
#[derive(Clone, Copy, Debug, Default)]
pub struct Dce;

impl FunctionPass for Dce {
    fn info(&self) -> PassInfo {
        PassInfo::new("dce", "delete assignments whose values reach nothing observable")
            .on(Form::Mutable)
    }

    fn run(&self, func: &mut Function, cx: &mut Context<'_>) -> Change {
        let dead = dead_insts(func, cx);
        // Dead instructions read each other's results, so they must go together or not at all.
        let (mut granted, decls) = (false, cx.decls);
        for inst in func.insts().filter(|&inst| dead.contains(inst)) {
            granted |= cx.rewrite(func.inst_loc(inst), || why_dead(func, decls, inst));
        }
        if granted {
            for block in func.layout.clone() {
                func[block].body.retain(|&inst| !dead.contains(inst));
            }
        }
        Change::Instructions.when(granted)
    }
}

fn dead_insts(func: &Function, cx: &mut Context<'_>) -> EntitySet<Inst> {
    let faint = cx.analysis::<FaintVariables>(func);
    if faint.is_block_local() {
        cx.miss(func.loc, || "the function is too large to follow uses across blocks".into());
    }
    let mut cursor = faint.cursor(cx.decls);
    let mut dead = EntitySet::with_capacity(func.inst_bound());
    for &block in &func.layout {
        if !cursor.enter(func, block) {
            continue;
        }
        for inst in func[block].insts().rev() {
            if !cursor.matters(func, inst) || does_nothing(func, inst) {
                dead.insert(inst);
            }
            cursor.step(func, inst);
        }
    }
    dead
}

fn does_nothing(func: &Function, inst: Inst) -> bool {
    match func.op(inst) {
        Op::Copy => func.args(inst)[0].as_var() == func.result(inst),
        op => op == Op::Nop,
    }
}

fn why_dead(func: &Function, decls: &Declarations, inst: Inst) -> String {
    let reason =
        if does_nothing(func, inst) { "it does nothing" } else { "nothing needs its result" };
    format!("deleted {}: {reason}", func.display_inst(inst, decls))
}
