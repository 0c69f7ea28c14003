//! Finds the sums that a listing writes as indexing: `t = b + i` and `x = memory[t]` are `x = b[i]`.
//!
//! A reader takes `b` for a base address only if the text assigns it and it names no array.

use hashbrown::HashSet;
use optc_ir::entity::EntitySet;
use optc_ir::{Declarations, Function, Inst, Op, Operand, Shape, Var};

use super::folding::count_mentions;
use crate::syntax::MEMORY;

/// A temporary `address`, which `sum` computes just before its only use.
#[derive(Clone, Copy, Debug)]
pub(super) struct Offset {
    pub(super) address: Var,
    pub(super) sum: Inst,
    pub(super) base: Var,
    pub(super) index: Operand,
}

/// The offsets of `func`, whose text assigns the variables in `assigned`.
pub(super) fn find(
    func: &Function,
    decls: &Declarations,
    assigned: &EntitySet<Var>,
) -> Vec<Offset> {
    let mentions = count_mentions(func);
    let arrays = decls.globals.values().filter(|global| global.shape != Shape::Scalar);
    let arrays: HashSet<&str> = arrays.map(|global| global.name.as_str()).collect();
    let as_base = |operand: Operand| {
        let is_array = |var: Var| func.var_name(var).is_some_and(|name| arrays.contains(name));
        operand.as_var().filter(|&var| assigned.contains(var) && !is_array(var))
    };
    let offset = |pair: &[Inst]| {
        let (sum, access) = (pair[0], pair[1]);
        let (Op::GetElement(array) | Op::SetElement(array)) = func.op(access) else { return None };
        let (Op::Add, &[address], &[a, b]) = (func.op(sum), func.results(sum), func.args(sum))
        else {
            return None;
        };
        let (base, index) = as_base(a).zip(Some(b)).or(as_base(b).zip(Some(a)))?;
        let array = &decls.globals[array];
        let is_folded = (array.name.as_str(), array.shape) == (MEMORY, Shape::Array)
            && func.args(access)[0] == address.into()
            && mentions[address] == 2
            && func[address].name.is_none();
        is_folded.then_some(Offset { address, sum, base, index })
    };
    func.layout.iter().flat_map(|&block| func[block].body.windows(2)).filter_map(offset).collect()
}
