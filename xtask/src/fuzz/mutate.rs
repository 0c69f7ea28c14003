//! Small random changes of a real program, which keep its types.

use fastrand::Rng;
use optc::ir::{Const, Function, Inst, Linkage, Module, Op, Operand, Rel, Type};

const NUMBERS: [i64; 9] = [0, 1, -1, 2, 3, 8, i64::MAX, i64::MIN, 1 << 32];
const ARITHMETIC: [Op; 4] = [Op::Add, Op::Sub, Op::Mul, Op::Div];
const ORDERS: [Rel; 4] = [Rel::Lt, Rel::Le, Rel::Gt, Rel::Ge];

/// The result may well be undefined, or run forever.
pub fn mutate(module: &mut Module, rng: &mut Rng) {
    let mut bodies: Vec<_> = module.split_mut().2.map(|(_, func)| func).collect();
    for _ in 0..rng.usize(1..5) {
        if let Some(func) = rng.choice(&mut bodies) {
            mutate_once(func, rng);
        }
    }
}

fn mutate_once(func: &mut Function, rng: &mut Rng) -> Option<()> {
    let block = *rng.choice(&func.layout)?;
    let insts: Vec<_> = func[block].insts().collect();
    let (at, other) = (rng.usize(..insts.len()), *rng.choice(&insts)?);
    let inst: Inst = insts[at];
    match (func.op(inst), rng.u8(..5)) {
        (Op::Input(_) | Op::Halt, _) => {}
        (op, 0) if ARITHMETIC.contains(&op) => func.set_op(inst, rng.choice(ARITHMETIC)?),
        (Op::Compare(rel), 0) if ORDERS.contains(&rel) => {
            func.set_op(inst, Op::Compare(rng.choice(ORDERS)?))
        }
        (Op::Branch(_), 0 | 1) => func[block].edges.swap(0, 1),
        (op, 1) if !op.is_terminator() => {
            let copy = func.clone_inst(inst);
            func[block].body.insert(at, copy);
        }
        (_, 2) if at + 2 < insts.len() => func[block].body.swap(at, at + 1),
        (_, kind) => {
            let place = rng.choice(0..func.args(inst).len())?;
            let new = match func.args(inst)[place] {
                Operand::Const(Const::Int(_)) if kind < 4 => rng.choice(NUMBERS)?.into(),
                _ => *rng.choice(func.args(other))?,
            };
            if func.type_of(new) == func.type_of(func.args(inst)[place]) {
                func.args_mut(inst)[place] = new;
            }
        }
    }
    Some(())
}

/// `module` with a useless allocation before whatever may allocate words, if anything may.
pub fn with_allocations_moved(module: &Module) -> Option<Module> {
    let mut moved = module.clone();
    let mut is_changed = false;
    let (decls, _, bodies) = moved.split_mut();
    let allocates = |op| match op {
        Op::Call(callee) => decls.functions[callee].linkage == Linkage::External,
        _ => op == Op::AllocWords,
    };
    for (_, func) in bodies {
        for block in func.layout.clone() {
            for inst in std::mem::take(&mut func[block].body) {
                if allocates(func.op(inst)) {
                    let unused = func.new_var(Type::INT, None);
                    let padding = func.new_inst(Op::AllocWords, &[unused], &[8.into()], None);
                    func[block].body.push(padding);
                    is_changed = true;
                }
                func[block].body.push(inst);
            }
        }
    }
    is_changed.then_some(moved)
}
