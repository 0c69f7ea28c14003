//! `tail-recursion`: turns a function's last call of itself into a jump to its start.
//!
//! ```text
//! fun fact(n) {                    fun fact(n) {
//!     if n = 0 goto one                acc := 1
//!     r := fact(n - 1)         =>  L:  if n = 0 goto one
//!     return n * r                     acc := acc * n; n := n - 1; goto L
//! one: return 1                    one: return acc
//! ```
//!
//! After such a call the caller has nothing left to do but return, so the callee can take its
//! place. If it would still combine the result with some value, by an associative and commutative
//! operation, that value joins an accumulator instead, and every other return combines with that.
//! A function with slots is left alone, since the callee may be given their addresses.

use optc_ir::{Block, Const, Edge, Form, Function, Op, Operand, Type, Var};
use optc_pass::{Change, Context, FunctionPass, PassInfo};
use optc_rewrite::restore_ssa;

use crate::can_move;

/// How many empty blocks may lie between a call and the return.
const MAX_HOPS: usize = 8;

/// The weight of `acc := acc + x`.
const COMBINATION_WEIGHT: usize = 4;

/// Tail-recursion elimination, with accumulators.
#[derive(Clone, Copy, Debug, Default)]
pub struct TailRecursion;

/// A call that may become a jump.
struct TailCall {
    block: Block,
    /// Its place in the body.
    index: usize,
    /// The last instruction of the block, if that combines the result with this operand.
    pending: Option<(Op, Operand)>,
}

impl FunctionPass for TailRecursion {
    fn info(&self) -> PassInfo {
        PassInfo::new("tail-recursion", "turn a function's last call of itself into a loop")
            .on(Form::Ssa)
    }

    fn run(&self, func: &mut Function, cx: &mut Context<'_>) -> Change {
        // Find the tail calls. Those that leave work to do must agree on its operation.
        let mut calls: Vec<_> =
            func.layout.iter().filter_map(|&block| tail_call(func, cx, block)).collect();
        if calls.is_empty() || func.slots().next().is_some() || !can_move(func, cx.target) {
            return Change::None;
        }
        let family =
            |call: &TailCall| call.pending.map(|(op, _)| if op == Op::Sub { Op::Add } else { op });
        let first_family = calls.iter().find_map(family);
        // An accumulator takes an instruction at each return, which the first such call pays for.
        let returns = func.insts().filter(|&inst| func.op(inst) == Op::Return).count();
        let mut accumulator_weight = returns * COMBINATION_WEIGHT;
        calls.retain(|call| {
            let why = || match call.pending {
                Some(_) => {
                    "the call becomes a jump, and an accumulator does what followed it".into()
                }
                None => "the call becomes a jump, since only a return follows it".into(),
            };
            let loc = func.inst_loc(func[call.block].body[call.index]);
            let Some(op) = family(call) else { return cx.rewrite(loc, why) };
            let granted =
                Some(op) == first_family && cx.rewrite_growing(func, accumulator_weight, loc, why);
            if granted {
                accumulator_weight = 0;
            }
            granted
        });
        if calls.is_empty() {
            return Change::None;
        }

        // Make the old entry a loop's header, and each call a back edge.
        let header = func.entry();
        let entry = func.new_block();
        func[entry].params = func.params().to_vec();
        func.set_jump(
            entry,
            Edge { target: header, args: func.params().iter().map(|&it| it.into()).collect() },
        );
        func.layout.insert(0, entry);
        if let Some(op) = calls.iter().find_map(family) {
            let ty = cx.decls.functions[cx.id].signature.results[0];
            let accumulator = start_accumulator(func, op, ty);
            calls.iter().for_each(|call| make_jump(func, call, header, Some(accumulator)));
            combine_returns(func, op, accumulator);
        } else {
            calls.iter().for_each(|call| make_jump(func, call, header, None));
        }
        restore_ssa(func, cx)
    }
}

fn tail_call(func: &Function, cx: &Context<'_>, block: Block) -> Option<TailCall> {
    let body = &func[block].body;
    // Harmless instructions after the call can as well run before it.
    let is_harmless = |&inst: &optc_ir::Inst| {
        let traits = func.traits(inst, cx.decls);
        traits.may_speculate && !traits.reads && func.op(inst) != Op::Call(cx.id)
    };
    if func[block].edges.len() > 1 {
        return None;
    }
    let index = body
        .iter()
        .rposition(|inst| !is_harmless(inst))
        .filter(|&at| func.op(body[at]) == Op::Call(cx.id))?;
    let results = func.results(body[index]);
    let returned = returned_after(func, block)?;
    let is_result = |arg: &Operand| arg.as_var().is_some_and(|var| results.contains(&var));
    let users =
        body[index + 1..].iter().filter(|&&inst| func.args(inst).iter().any(is_result)).count();
    if users == 0 && returned.iter().copied().eq(results.iter().map(|&result| result.into())) {
        return Some(TailCall { block, index, pending: None });
    }
    let last = *body.last()?;
    if users != 1 || results.len() != 1 || returned != [func.result(last)?.into()] {
        return None;
    }
    let pending = match (func.op(last), func.args(last)) {
        (op @ (Op::Add | Op::Sub | Op::Mul | Op::And | Op::Or | Op::Xor), [a, b])
            if is_result(a) && !is_result(b) =>
        {
            (op, *b)
        }
        (op @ (Op::Add | Op::Mul | Op::And | Op::Or | Op::Xor), [a, b])
            if is_result(b) && !is_result(a) =>
        {
            (op, *a)
        }
        _ => return None,
    };
    Some(TailCall { block, index, pending: Some(pending) })
}

/// What the function returns, if it does nothing else after the body of `block`.
fn returned_after(func: &Function, block: Block) -> Option<Vec<Operand>> {
    let mut path = Vec::<&Edge>::new();
    let mut last = block;
    while func.op(func[last].terminator()) != Op::Return {
        let [edge] = &func[last].edges[..] else { return None };
        last = edge.target;
        if !func[last].body.is_empty() || path.len() == MAX_HOPS {
            return None;
        }
        path.push(edge);
    }
    let before = |value: Operand, edge: &&Edge| {
        let position = func[edge.target].params.iter().position(|&param| value == param.into());
        position.map_or(value, |position| edge.args[position])
    };
    Some(
        func.args(func[last].terminator())
            .iter()
            .map(|&it| path.iter().rev().fold(it, before))
            .collect(),
    )
}

fn start_accumulator(func: &mut Function, op: Op, ty: Type) -> Var {
    let identity = match (op, ty) {
        (Op::And, Type::BOOL) => Const::Bool(true),
        (Op::And, _) => Const::Int(-1),
        (Op::Mul, _) => Const::Int(1),
        _ => Const::zero(ty),
    };
    let name = func.new_name("acc");
    let var = func.new_var(ty, Some(name));
    let entry = func.entry();
    let inst = func.new_inst(Op::Copy, &[var], &[identity.into()], func.loc);
    func[entry].body.push(inst);
    var
}

fn make_jump(func: &mut Function, call: &TailCall, header: Block, accumulator: Option<Var>) {
    let inst = func[call.block].body.remove(call.index);
    if let Some(((op, operand), accumulator)) = call.pending.zip(accumulator) {
        let last = *func[call.block].body.last().expect("it combines the result");
        func.replace(last, op, &[accumulator.into(), operand]);
        func.set_results(last, &[accumulator]);
    }
    func.set_jump(call.block, Edge { target: header, args: func.args(inst).to_vec() });
}

fn combine_returns(func: &mut Function, op: Op, accumulator: Var) {
    for block in func.layout.clone() {
        let last = func[block].terminator();
        if func.op(last) == Op::Return {
            let args = [
                accumulator.into(),
                std::mem::replace(&mut func.args_mut(last)[0], accumulator.into()),
            ];
            let inst = func.new_inst(op, &[accumulator], &args, func.inst_loc(last));
            func[block].body.push(inst);
        }
    }
}
