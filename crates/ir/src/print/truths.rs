//! Finds the variables that only ever hold a truth value, 1 or 0. On those, `&` is `&&`.

use cranelift_entity::{EntitySet, SecondaryMap};

use crate::{Function, Op, Operand, Type, Var};

/// The truth values of one function.
pub struct Truths {
    /// The variables that may hold something else.
    numbers: EntitySet<Var>,
}

impl Truths {
    /// Takes every variable for a truth value, until one of its assignments shows otherwise.
    pub fn new(func: &Function) -> Truths {
        let params = func.layout.iter().flat_map(|&block| &func[block].params);
        let mut pending: Vec<Var> = params.copied().collect();
        let mut dependents: SecondaryMap<Var, Vec<Var>> = SecondaryMap::new();
        for inst in func.insts() {
            let results = func.results(inst);
            match func.op(inst) {
                Op::Flag(_) | Op::Not => {}
                Op::Copy | Op::And | Op::Or | Op::Xor => {
                    for &arg in func.args(inst) {
                        match arg {
                            Operand::Var(var) => dependents[var].extend(results),
                            _ if matches!(arg.as_int(), Some(0 | 1)) => {}
                            _ => pending.extend(results),
                        }
                    }
                }
                _ => pending.extend(results),
            }
        }
        let mut numbers = EntitySet::new();
        while let Some(var) = pending.pop() {
            if numbers.insert(var) {
                pending.append(&mut dependents[var]);
            }
        }
        Truths { numbers }
    }

    /// Whether `value` is always a truth value.
    pub fn contains(&self, func: &Function, value: Operand) -> bool {
        match value {
            _ if func.type_of(value) == Type::BOOL => true,
            Operand::Var(var) => !self.numbers.contains(var),
            _ => matches!(value.as_int(), Some(0 | 1)),
        }
    }
}
