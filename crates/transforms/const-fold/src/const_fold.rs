//! Constant propagation and folding on mutable variables.
//!
//! ```text
//! x := 2                x := 2
//! y := x * 3      =>    y := 6
//! z := w + y            z := w + 6
//! u := z * 1            u := z
//! if y < 0 goto L
//! ```
//!
//! The analysis calls a variable constant only where every run gives it that value, and folds with
//! the interpreter's own evaluator, which gives no constant for an operation that traps. Each
//! rewrite leaves every variable with the value that it had, so the analysis stays true throughout.

use optc_analysis::dataflow::Cursor;
use optc_analysis::{Change, Constant, Constants, Simplified, Values, simplify};
use optc_ir::{Form, Function, Inst, Op, Operand, Target};
use optc_pass::{Context, FunctionPass, PassInfo};

use crate::conditions::{drop_assertion, fold_branch};

type Known<'a> = Cursor<'a, Values<Constant>>;

/// The `const-fold` pass.
#[derive(Clone, Copy, Debug, Default)]
pub struct ConstFold;

impl FunctionPass for ConstFold {
    fn info(&self) -> PassInfo {
        PassInfo::new("const-fold", "propagate constants; fold operations, identities and branches")
            .on(Form::Mutable)
    }

    fn run(&self, func: &mut Function, cx: &mut Context<'_>) -> Change {
        let constants = cx.analysis::<Constants>(func);
        if constants.is_block_local() {
            cx.miss(func.loc, || "the function is too large to follow values across blocks".into());
        }
        let mut known = constants.cursor(cx.decls);
        let mut change = Change::None;
        for block in func.layout.clone() {
            if !known.enter(func, block) {
                continue;
            }

            // Fold each instruction with what is known just before it.
            func.retain(block, |func, inst| {
                let dropped = drop_assertion(func, inst, || known.result(func, inst), cx);
                let changed =
                    dropped || fold(func, inst, &known, cx) || substitute(func, inst, &known, cx);
                change = change.max(Change::Instructions.when(changed));
                known.step(func, inst);
                !dropped
            });

            // Then the terminator.
            if fold_branch(func, block, known.branch_outcome(func, block), cx) {
                change = Change::ControlFlow;
            } else if substitute(func, func[block].terminator(), &known, cx) {
                change = change.max(Change::Instructions);
            }
        }
        if change == Change::ControlFlow {
            func.remove_unreachable_blocks();
        }
        change
    }
}

/// Replaces the whole right side of `inst` by something simpler.
fn fold(func: &mut Function, inst: Inst, known: &Known<'_>, cx: &mut Context<'_>) -> bool {
    let Some(simpler) = simpler_value(func, inst, known, cx.target) else { return false };
    let (op, args) = match &simpler {
        Simplified::Value(value) => (Op::Copy, std::slice::from_ref(value)),
        Simplified::Inst(op, args) => (*op, &args[..]),
    };
    let decls = cx.decls;
    let why = || {
        let old = func.quote_value(inst, decls);
        match simpler {
            Simplified::Value(new) => {
                format!("{old} is always {}", func.quote_operand(new, decls))
            }
            Simplified::Inst(op, _) => format!("{old} is a plain {}", op.info().name),
        }
    };
    let is_new = (op, args) != (func.op(inst), func.args(inst));
    let granted = is_new && cx.rewrite(func.inst_loc(inst), why);
    if granted {
        func.replace(inst, op, args);
    }
    granted
}

/// A constant or identity for the result of `inst` that `target` can express.
fn simpler_value(
    func: &Function,
    inst: Inst,
    known: &Known<'_>,
    target: &Target,
) -> Option<Simplified> {
    func.result(inst)?;
    if let Some(value) = known.result(func, inst).get() {
        return target.has_literal(value).then_some(Simplified::Value(value.into()));
    }
    let &[a, b] = func.args(inst) else { return None };
    let resolve = |arg: Operand| {
        arg.as_var().and_then(|var| known.value(var).get()).map_or(arg, Operand::Const)
    };
    // The result is not constant, so what an identity keeps is a variable.
    simplify(func.op(inst), &[resolve(a), resolve(b)], func.type_of(a))
        .filter(|simpler| !matches!(simpler, Simplified::Inst(op, _) if !target.has_op(*op)))
}

/// Writes literals for the constant operands of `inst`, where the target has literal operands.
fn substitute(func: &mut Function, inst: Inst, known: &Known<'_>, cx: &mut Context<'_>) -> bool {
    // The operands of a halt name the live-out variables.
    if !cx.target.literal_operands || func.op(inst) == Op::Halt {
        return false;
    }
    let mut changed = false;
    let decls = cx.decls;
    for position in 0..func.args(inst).len() {
        let arg = func.args(inst)[position];
        let value = arg.as_var().and_then(|var| known.value(var).get());
        let Some(value) = value.filter(|&value| cx.target.has_literal(value)) else { continue };
        let why = || {
            let [var, value] = [arg, value.into()].map(|it| func.quote_operand(it, decls));
            format!("{var} is always {value} here")
        };
        if cx.rewrite(func.inst_loc(inst), why) {
            func.args_mut(inst)[position] = value.into();
            changed = true;
        }
    }
    changed
}
