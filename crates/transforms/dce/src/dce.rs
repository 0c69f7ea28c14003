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

use optc_analysis::{Change, FaintVariables, LiveVariables};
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
        let faint = faint_insts(func, cx);
        if cx.would_grant(faint.iter().count()) {
            return Change::Instructions.when(delete(func, cx, &faint));
        }
        // Faint instructions read each other's results, so a limit on rewrites must not part them.
        // Any number of the plainly dead ones can go.
        let mut change = Change::None;
        while delete(func, cx, &dead_among(&faint, func, cx)) {
            change = Change::Instructions;
            cx.invalidate(change);
        }
        change
    }
}

fn delete(func: &mut Function, cx: &mut Context<'_>, doomed: &EntitySet<Inst>) -> bool {
    let mut any = false;
    let decls = cx.decls;
    for block in func.layout.clone() {
        func.retain(block, |func, inst| {
            let why = || why_dead(func, decls, inst);
            let goes = doomed.contains(inst) && cx.rewrite(func.inst_loc(inst), why);
            any |= goes;
            !goes
        });
    }
    any
}

/// Those of the `faint` instructions whose results nothing reads.
fn dead_among(faint: &EntitySet<Inst>, func: &Function, cx: &Context<'_>) -> EntitySet<Inst> {
    let live = cx.analysis::<LiveVariables>(func);
    let mut cursor = live.cursor(cx.decls);
    let mut dead = EntitySet::new();
    for &block in &func.layout {
        if !cursor.enter(func, block) {
            continue;
        }
        for inst in func[block].insts().rev() {
            let is_read = func.results(inst).iter().any(|&result| cursor.is_live(result));
            if faint.contains(inst) && (!is_read || does_nothing(func, inst)) {
                dead.insert(inst);
            }
            cursor.step(func, inst);
        }
    }
    dead
}

fn faint_insts(func: &Function, cx: &mut Context<'_>) -> EntitySet<Inst> {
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
    format!("deleted {}: {reason}", func.quote_inst(inst, decls))
}
