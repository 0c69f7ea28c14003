//! `reassociate`: regroups a sum so that less of it is computed, or less of it in a loop.
//!
//! ```text
//! t := i + a            u := a - b      (outside the loop)
//! x := t - b      =>    x := i + u
//! ```
//!
//! Wrapping integers form a ring, so a tree of additions, subtractions and multiplications by
//! constants is a sum of its leaves with coefficients, in any order. Only operations that nothing
//! else uses count as the tree. Like terms merge, and the invariant ones are added up first, for
//! `licm` to move out. A pointer may stray outside its region on the way, which is allowed.

use optc_analysis::{Def, Defs, Loops, UseCounts};
use optc_ir::entity::EntitySet;
use optc_ir::{Block, Const, Form, Function, Inst, Op, Operand, Var};
use optc_pass::{Change, Context, FunctionPass, PassInfo};
use optc_rewrite::Emitter;

/// The most operations in one tree.
const MAX_OPERATIONS: usize = 16;

/// The `reassociate` pass.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reassociate;

impl FunctionPass for Reassociate {
    fn info(&self) -> PassInfo {
        PassInfo::new("reassociate", "regroup sums to merge like terms and loop invariants")
            .on(Form::Ssa)
    }

    fn run(&self, func: &mut Function, cx: &mut Context<'_>) -> Change {
        let defs = cx.analysis::<Defs>(func);
        let uses = cx.analysis::<UseCounts>(func);
        let loops = cx.analysis::<Loops>(func);
        let mut sum = Sum::default();
        let mut seen = EntitySet::with_capacity(func.inst_bound());
        let mut changed = false;
        let mut rewrites = Vec::new();
        let mut replaced = EntitySet::new();
        for position in 0..func.layout.len() {
            let block = func.layout[position];
            let varies = |var: Var| {
                let home = defs.block(var.into());
                loops.innermost(block).zip(home).is_none_or(|(it, home)| loops.contains(it, home))
            };
            let inner = |var: Var| match defs.get(var) {
                Some(Def::Result(home, inst)) if home == block && uses.is_used_once(var) => {
                    Some(inst)
                }
                _ => None,
            };

            // Going backward meets each tree at its root. It is rebuilt if that saves operations.
            for index in (0..func[block].body.len()).rev() {
                let root = func[block].body[index];
                let has_inner = || func.used_vars(root).any(|var| inner(var).is_some());
                if seen.contains(root) || !has_inner() || !sum.collect(func, root, inner) {
                    continue;
                }
                seen.extend(sum.insts.iter().copied());
                if sum.insts.len() == MAX_OPERATIONS {
                    cx.miss(func.inst_loc(root), || {
                        format!(
                            "a long sum is regrouped only {MAX_OPERATIONS} operations at a time"
                        )
                    });
                }
                let why = || {
                    format!(
                        "the sum that ends in `{}` has a shorter form",
                        func.quote_value(root, cx.decls)
                    )
                };
                if sum.cost(varies) < sum.insts.len()
                    && sum.literals().all(|literal| cx.target.can_make(Const::Int(literal)))
                    && cx.rewrite(func.inst_loc(root), why)
                {
                    replaced.extend(sum.insts[1..].iter().copied());
                    rewrites.push((index, sum.rebuild(func, cx, root, varies)));
                }
            }
            changed |= !rewrites.is_empty();
            splice(func, block, &mut rewrites, &replaced);
        }
        Change::Instructions.when(changed)
    }
}

/// Puts each list before the instruction at its index. The last index comes first.
fn splice(
    func: &mut Function,
    block: Block,
    rewrites: &mut Vec<(usize, Vec<Inst>)>,
    replaced: &EntitySet<Inst>,
) {
    if rewrites.is_empty() {
        return;
    }
    for (index, inst) in std::mem::take(&mut func[block].body).into_iter().enumerate() {
        if let Some((_, before)) = rewrites.pop_if(|&mut (at, _)| at == index) {
            func[block].body.extend(before);
        }
        if !replaced.contains(inst) {
            func[block].body.push(inst);
        }
    }
}

/// A tree as `pointer + constant + coefficient * leaf + ...`.
#[derive(Default)]
struct Sum {
    pointer: Option<Var>,
    constant: i64,
    terms: Vec<(Var, i64)>,
    /// The operations of the tree.
    insts: Vec<Inst>,
    pending: Vec<(Operand, i64)>,
}

impl Sum {
    /// Says whether `root` heads a tree of several operations on variables and literals.
    fn collect(
        &mut self,
        func: &Function,
        root: Inst,
        inner: impl Fn(Var) -> Option<Inst>,
    ) -> bool {
        (self.pointer, self.constant) = (None, 0);
        self.terms.clear();
        self.insts.clear();
        self.pending.clear();
        self.expand(func, root, 1);
        while let Some((operand, factor)) = self.pending.pop() {
            let var = match operand {
                Operand::Var(var) => var,
                Operand::Const(Const::Int(n)) => {
                    self.constant = self.constant.wrapping_add(n.wrapping_mul(factor));
                    continue;
                }
                Operand::Const(_) => return false,
            };
            if inner(var).is_some_and(|inst| {
                self.insts.len() < MAX_OPERATIONS && self.expand(func, inst, factor)
            }) {
                continue;
            }
            match self.terms.iter_mut().find(|term| term.0 == var) {
                _ if func[var].ty.is_pointer() => self.pointer = Some(var),
                Some(term) => term.1 = term.1.wrapping_add(factor),
                None => self.terms.push((var, factor)),
            }
        }
        self.terms.retain(|term| term.1 != 0);
        self.insts.len() > 1
    }

    fn expand(&mut self, func: &Function, inst: Inst, factor: i64) -> bool {
        match (func.op(inst), func.args(inst)) {
            (Op::Add | Op::PtrAdd, &[a, b]) => self.pending.extend([(b, factor), (a, factor)]),
            (Op::Sub, &[a, b]) => self.pending.extend([(b, factor.wrapping_neg()), (a, factor)]),
            (Op::Neg, &[a]) => self.pending.push((a, factor.wrapping_neg())),
            (
                Op::Mul,
                &[a, Operand::Const(Const::Int(n))] | &[Operand::Const(Const::Int(n)), a],
            ) => {
                self.pending.push((a, factor.wrapping_mul(n)));
            }
            _ => return false,
        }
        self.insts.push(inst);
        true
    }

    fn literals(&self) -> impl Iterator<Item = i64> {
        self.terms.iter().map(|term| term.1).chain([self.constant])
    }

    /// How many operations the new form runs where the old one stands.
    fn cost(&self, varies: impl Fn(Var) -> bool) -> usize {
        let varying = self.terms.iter().filter(|term| varies(term.0));
        let products = varying.clone().filter(|term| term.1.unsigned_abs() != 1).count();
        let has_fixed = self.constant != 0 || varying.clone().count() < self.terms.len();
        let has_start = has_fixed || varying.clone().any(|term| term.1 != -1);
        let for_pointer = match self.pointer {
            Some(pointer) if varies(pointer) => usize::from(has_fixed) + 1,
            Some(_) => 1,
            None => usize::from(has_fixed),
        };
        let needs_zero =
            !has_start || (self.pointer.is_some() && varying.clone().all(|it| it.1 == -1));
        (varying.count() + products + for_pointer + usize::from(needs_zero)).saturating_sub(1)
    }

    /// Makes `root` the last operation of the new form, and gives the instructions to put before
    /// it.
    fn rebuild(
        &mut self,
        func: &mut Function,
        cx: &Context<'_>,
        root: Inst,
        varies: impl Fn(Var) -> bool,
    ) -> Vec<Inst> {
        let mut out = Emitter::new(cx.target, func.inst_loc(root));
        // A subtraction needs something to start from.
        self.terms.sort_by_key(|&(var, factor)| (varies(var), factor == -1));
        let (fixed, varying) = self.terms.split_at(self.terms.partition_point(|it| !varies(it.0)));
        let add =
            |func: &mut Function, out: &mut Emitter<'_>, total, &(var, factor): &(Var, i64)| {
                let (op, factor) = if factor == -1 { (Op::Sub, 1) } else { (Op::Add, factor) };
                let term = out.value(func, Op::Mul, &[var.into(), factor.into()]);
                out.value(func, op, &[total, term])
            };

        // The invariant terms first, then the varying ones, then the pointer.
        let mut total =
            fixed.iter().fold(self.constant.into(), |sum, it| add(func, &mut out, sum, it));
        let mut pointer = self.pointer.map(Operand::Var);
        if let Some(base) = self.pointer.filter(|&pointer| !varies(pointer)) {
            (pointer, total) = (Some(out.value(func, Op::PtrAdd, &[base.into(), total])), 0.into());
        }
        total = varying.iter().fold(total, |sum, it| add(func, &mut out, sum, it));
        let result = pointer.map_or(total, |base| out.value(func, Op::PtrAdd, &[base, total]));
        match out.insts.pop_if(|&mut last| result.as_var() == func.result(last)) {
            Some(last) => func.replace(root, func.op(last), &[0, 1].map(|at| func.args(last)[at])),
            None => func.replace(root, Op::Copy, &[result]),
        }
        out.insts
    }
}
