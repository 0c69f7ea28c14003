//! Making new straight-line code, folding it on the way.

use optc_analysis::{Simplified, simplify};
use optc_ir::{Function, Inst, Loc, Op, Operand, Target};

/// New instructions that are not yet in a block.
#[derive(Debug)]
pub struct Emitter<'a> {
    target: &'a Target,
    /// The source that the code stands for.
    pub loc: Option<Loc>,
    /// What has been made, in order.
    pub insts: Vec<Inst>,
}

impl<'a> Emitter<'a> {
    /// Starts code that stands for the source at `loc`.
    pub fn new(target: &'a Target, loc: Option<Loc>) -> Self {
        Emitter { target, loc, insts: Vec::new() }
    }

    /// The value of `op` on `args`, which has the type of the first of them.
    pub fn value(&mut self, func: &mut Function, op: Op, args: &[Operand]) -> Operand {
        let ty = func.type_of(args[0]);
        if let Some(Simplified::Value(value)) = simplify(op, args, ty)
            && value.as_const().is_none_or(|value| self.target.can_make(value))
        {
            return value;
        }
        let result = func.new_var(ty, None);
        self.insts.push(func.new_inst(op, &[result], args, self.loc));
        result.into()
    }
}
