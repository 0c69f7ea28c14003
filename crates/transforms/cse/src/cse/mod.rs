//! Common-subexpression elimination on mutable variables.
//!
//! ```text
//! x := a + b          x := a + b
//! y := b + a    =>    y := x
//! ```
//!
//! Where an expression is available, every path has computed it from the same operands and the
//! same memory, without trapping. If one variable holds it on all those paths, that variable is
//! assigned and has the value, so a copy will do. If none does, [`temporaries`] may make one.
//!
//! A constant is as cheap as a copy, so its assignment stays. But on a target without literal
//! operands its readers turn to the oldest variable that holds it, and `dce` takes the others.

mod temporaries;

use optc_analysis::dataflow::Cursor;
use optc_analysis::{Availability, AvailableExpressions, Change, Expression, Expressions};
use optc_ir::{Form, Function, Inst, Op, Operand, Var};
use optc_pass::{Context, FunctionPass, PassInfo};

type Available<'a> = Cursor<'a, Expressions>;

/// The `cse` pass.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cse;

impl FunctionPass for Cse {
    fn info(&self) -> PassInfo {
        PassInfo::new("cse", "reuse a value that every path has already computed").on(Form::Mutable)
    }

    fn run(&self, func: &mut Function, cx: &mut Context<'_>) -> Change {
        let expressions = cx.analysis::<AvailableExpressions>(func);
        if expressions.is_block_local() {
            cx.miss(func.loc, || {
                "the function is too large to follow expressions across blocks".into()
            });
        }

        // Reuse what a variable holds already.
        let mut available = expressions.cursor(cx.decls);
        let mut changed = false;
        let mut any_unheld = false;
        for block in func.layout.clone() {
            if !available.enter(func, block) {
                continue;
            }
            func.retain(block, |func, inst| {
                changed |= share_constants(func, inst, &available, cx);
                let outcome = reuse(func, inst, &available, cx);
                changed |= matches!(outcome, Outcome::Copied | Outcome::Deleted);
                any_unheld |= outcome == Outcome::Unheld;
                if outcome != Outcome::Deleted {
                    available.step(func, inst);
                }
                outcome != Outcome::Deleted
            });
            changed |= share_constants(func, func[block].terminator(), &available, cx);
        }

        // Give temporaries to what is available but not held.
        if any_unheld {
            cx.invalidate(Change::Instructions.when(changed));
            changed |= temporaries::introduce(func, cx);
        }
        Change::Instructions.when(changed)
    }
}

/// What became of an instruction.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    Kept,
    /// It is kept, though redundant, because no variable holds its value.
    Unheld,
    Copied,
    /// Its result holds the value already, and the caller must delete it.
    Deleted,
}

fn reuse(
    func: &mut Function,
    inst: Inst,
    available: &Available<'_>,
    cx: &mut Context<'_>,
) -> Outcome {
    let decls = cx.decls;
    let Some(expression) = Expression::of(func, decls, inst) else { return Outcome::Kept };
    let result = func.results(inst)[0];
    let holder = match find_holder(result, &expression, available) {
        Availability::HeldIn(holder) if holder == result => holder,
        _ if func.op(inst) == Op::Copy => return Outcome::Kept,
        Availability::HeldIn(holder) => holder,
        Availability::Unheld => return Outcome::Unheld,
        Availability::Missing => return Outcome::Kept,
    };
    let why = || {
        let origin = available.origin(holder, &expression);
        let place = origin.map_or("earlier".into(), |loc| format!("line {}", loc.line()));
        let value = func.quote_value(inst, decls);
        match func.var_name(holder) {
            Some(_) => {
                let holder = func.quote_operand(holder.into(), decls);
                format!("{value} is available from {place}, in {holder}")
            }
            None => format!("{value} is available from {place}"),
        }
    };
    if !cx.rewrite(func.inst_loc(inst), why) {
        Outcome::Kept
    } else if holder == result {
        Outcome::Deleted
    } else {
        func.replace(inst, Op::Copy, &[holder.into()]);
        Outcome::Copied
    }
}

/// Looks for `expression` in `result` itself, then in any variable, and last through this block's
/// copies, so that a repeated nest of expressions goes in one run.
fn find_holder(result: Var, expression: &Expression, available: &Available<'_>) -> Availability {
    let direct = available.availability(expression);
    if let Availability::HeldIn(_) = direct {
        return if available.holds(result, expression) {
            Availability::HeldIn(result)
        } else {
            direct
        };
    }
    let original = |var| available.copied_to(var).and_then(Operand::as_var).unwrap_or(var);
    let through_copies = expression.map_vars(original);
    if through_copies != *expression
        && let held @ Availability::HeldIn(_) = available.availability(&through_copies)
    {
        return held;
    }
    direct
}

/// Makes `inst` read each constant that its block assigned from the oldest variable that has it.
fn share_constants(
    func: &mut Function,
    inst: Inst,
    available: &Available<'_>,
    cx: &mut Context<'_>,
) -> bool {
    // The operands of a halt name the live-out variables.
    if cx.target.literal_operands || func.op(inst) == Op::Halt {
        return false;
    }
    let mut changed = false;
    let decls = cx.decls;
    for position in 0..func.args(inst).len() {
        let arg = func.args(inst)[position];
        if let Some(Operand::Const(value)) = arg.as_var().and_then(|var| available.copied_to(var))
            && let Availability::HeldIn(holder) =
                available.availability(&Expression::constant(value))
            && arg != holder.into()
            && cx.rewrite(func.inst_loc(inst), || {
                let [arg, holder, value] =
                    [arg, holder.into(), value.into()].map(|it| func.quote_operand(it, decls));
                format!("read {holder} for {arg}: both are {value}")
            })
        {
            func.args_mut(inst)[position] = holder.into();
            changed = true;
        }
    }
    changed
}
