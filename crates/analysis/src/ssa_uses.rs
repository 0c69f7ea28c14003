//! Where each variable of a function in SSA form is defined and used.

use std::ops::Index;

use optc_graph::{Groups, table};
use optc_ir::entity::SecondaryMap;
use optc_ir::{Block, Declarations, Function, Inst, Op, Operand, Var};

use crate::{Analyses, Analysis, Description, Site};

/// The one definition of a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Def {
    /// It is a result of this instruction, in this block.
    Result(Block, Inst),
    /// It is the parameter of this block at this position.
    Param(Block, u32),
}

impl Def {
    /// The block of the definition.
    #[inline]
    pub fn block(self) -> Block {
        let (Def::Result(block, _) | Def::Param(block, _)) = self;
        block
    }
}

/// The definition of each variable. Indexing it by one that has none panics.
#[derive(Clone, Debug)]
pub struct Defs(SecondaryMap<Var, Option<Def>>);

impl Defs {
    /// The definition of `var`, unless it has been deleted or was made after the analysis.
    #[inline]
    pub fn get(&self, var: Var) -> Option<Def> {
        self.0[var]
    }

    /// The instruction whose result `var` is.
    #[inline]
    pub fn inst(&self, var: Var) -> Option<Inst> {
        match self.get(var)? {
            Def::Result(_, inst) => Some(inst),
            Def::Param(..) => None,
        }
    }

    /// The operation and operands that give `operand` its value.
    #[inline]
    pub fn source<'a>(&self, func: &'a Function, operand: Operand) -> Option<(Op, &'a [Operand])> {
        self.inst(operand.as_var()?).map(|inst| (func.op(inst), func.args(inst)))
    }

    /// The block that defines `operand`, unless it is a constant.
    #[inline]
    pub fn block(&self, operand: Operand) -> Option<Block> {
        self.get(operand.as_var()?).map(Def::block)
    }

    /// `value` as another value, if any, plus a constant. Sums wrap.
    pub fn split_offset(&self, func: &Function, mut value: Operand) -> (Option<Operand>, i64) {
        /// How many definitions to look through.
        const MAX_LOOKBACK: usize = 8;
        let mut offset = 0i64;
        for _ in 0..MAX_LOOKBACK {
            if let Some(absolute) = value.as_int() {
                return (None, offset.wrapping_add(absolute));
            }
            let (base, step) = match self.source(func, value) {
                Some((Op::Add, &[a, b])) if a.as_int().is_some() => (b, a.as_int()),
                Some((Op::Add | Op::PtrAdd, &[a, b])) => (a, b.as_int()),
                Some((Op::Sub, &[a, b])) => (a, b.as_int().map(i64::wrapping_neg)),
                _ => break,
            };
            let Some(step) = step else { break };
            (value, offset) = (base, offset.wrapping_add(step));
        }
        (Some(value), offset)
    }
}

/// In how many places each variable is read, up to a limit.
#[derive(Clone, Debug)]
pub struct UseCounts(SecondaryMap<Var, u8>);

impl UseCounts {
    /// Whether `var` is surely read in exactly `count` places.
    #[inline]
    pub fn is_used_exactly(&self, var: Var, count: usize) -> bool {
        self.0.get(var).is_some_and(|&it| it < u8::MAX && usize::from(it) == count)
    }

    /// Whether `var` is read in exactly one place.
    #[inline]
    pub fn is_used_once(&self, var: Var) -> bool {
        self.0[var] == 1
    }
}

impl Analysis for UseCounts {
    fn compute(func: &Function, _: &Declarations, _: &Analyses) -> UseCounts {
        let mut counts = table(func.var_bound(), 0u8);
        func.for_each_operand(|operand| {
            if let Operand::Var(var) = operand {
                counts[var] = counts[var].saturating_add(1);
            }
        });
        UseCounts(counts)
    }

    fn describe(&self, _: &Analyses, out: &mut Description<'_>) {
        out.add_to_definitions("use_count", |_, var| {
            (self.0[var] < u8::MAX).then(|| self.0[var].to_string())
        });
    }
}

impl Index<Var> for Defs {
    type Output = Def;

    #[inline]
    fn index(&self, var: Var) -> &Def {
        self.0[var].as_ref().expect("in SSA form a variable that is used is defined")
    }
}

impl Analysis for Defs {
    fn compute(func: &Function, _: &Declarations, _: &Analyses) -> Defs {
        let mut defs = table(func.var_bound(), None);
        for &block in &func.layout {
            for (position, &param) in (0..).zip(&func[block].params) {
                defs[param] = Some(Def::Param(block, position));
            }
            for &inst in &func[block].body {
                for &result in func.results(inst) {
                    defs[result] = Some(Def::Result(block, inst));
                }
            }
        }
        Defs(defs)
    }

    fn describe(&self, _: &Analyses, out: &mut Description<'_>) {
        for inst in out.func.insts() {
            let definition = |var| {
                Some(match self.get(var)? {
                    Def::Result(block, inst) => out.inst(block, inst),
                    Def::Param(block, _) => {
                        format!("parameter {} of {}", out.operand(var), out.block(block))
                    }
                })
            };
            let definitions = out.func.used_vars(inst).filter_map(definition).collect();
            out.add_set(Site::Inst(inst), "definitions", definitions);
        }
    }
}

/// One reading of a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Use {
    /// It is an operand of this instruction or terminator, in this block.
    Operand(Block, Inst),
    /// It is an argument of an edge.
    Argument {
        /// The block that the edge leaves.
        block: Block,
        /// Which of that block's edges.
        edge: u8,
        /// Which of the edge's arguments.
        position: u32,
    },
}

impl Use {
    /// The block in which, or at whose end, the variable is read.
    #[inline]
    pub fn block(self) -> Block {
        let (Use::Operand(block, _) | Use::Argument { block, .. }) = self;
        block
    }
}

/// The uses of each variable, in layout order. Index it by a variable.
#[derive(Clone, Debug)]
pub struct DefUse(Groups<Var, Use>);

impl Index<Var> for DefUse {
    type Output = [Use];

    #[inline]
    fn index(&self, var: Var) -> &[Use] {
        &self.0[var]
    }
}

impl Analysis for DefUse {
    fn compute(func: &Function, _: &Declarations, _: &Analyses) -> DefUse {
        let mut uses = Vec::with_capacity(2 * func.size_of(&func.layout) + 16);
        for &block in &func.layout {
            for inst in func[block].insts() {
                func.used_vars(inst).for_each(|var| uses.push((var, Use::Operand(block, inst))));
            }
            for (edge, data) in (0..).zip(&func[block].edges) {
                for (position, arg) in (0..).zip(&data.args) {
                    let place = Use::Argument { block, edge, position };
                    uses.extend(arg.as_var().map(|var| (var, place)));
                }
            }
        }
        DefUse(Groups::new(func.var_bound(), &uses))
    }

    fn describe(&self, _: &Analyses, out: &mut Description<'_>) {
        out.add_to_definitions("uses", |out, var| {
            let text = |&place: &Use| match place {
                Use::Operand(block, inst) => out.inst(block, inst),
                Use::Argument { block, .. } => out.inst(block, out.func[block].terminator()),
            };
            Some(format!("[{}]", self[var].iter().map(text).collect::<Vec<_>>().join("; ")))
        });
    }
}
