//! `short-circuit`: branches on the two sides of an `and` or an `or` in turn.
//!
//! ```text
//! c := p & q            if !p goto no
//! if c goto yes    =>   if q goto yes
//! ```
//!
//! Both sides have been computed already, so only the route to the same two targets changes. It
//! saves the operation, shows each side to the passes that learn from branches, and lets `sink`
//! put off computing the second.

use optc_analysis::{Condition, Def, Defs, UseCounts, is_flag};
use optc_ir::{Block, Form, Function, Inst, Op, Operand, Rel, Type};
use optc_pass::{Change, Context, FunctionPass, PassInfo};

/// Splits compound conditions.
#[derive(Clone, Copy, Debug, Default)]
pub struct ShortCircuit;

impl FunctionPass for ShortCircuit {
    fn info(&self) -> PassInfo {
        PassInfo::new("short-circuit", "branch on each side of an `and` or `or` in turn")
            .on(Form::Ssa)
    }

    fn run(&self, func: &mut Function, cx: &mut Context<'_>) -> Change {
        let defs = cx.analysis::<Defs>(func);

        // Find the branches on an `and` or an `or`.
        let mut compounds = func.layout.clone();
        compounds.retain(|&block| compound(func, &defs, block, block).is_some());
        if compounds.is_empty() {
            return Change::None;
        }

        // Split each, and then its sides in turn.
        let uses = cx.analysis::<UseCounts>(func);
        let blocks = func.layout.len();
        for home in compounds {
            let mut pending = vec![home];
            let mut split = Vec::new();
            while let Some(block) = pending.pop() {
                if let Some((inst, holds)) = compound(func, &defs, block, home)
                    && uses.is_used_once(func.results(inst)[0])
                    && cx.rewrite_growing(
                        func,
                        copied_arguments(func, block),
                        func.inst_loc(inst),
                        || {
                            format!(
                                "the first side of `{}` may decide it",
                                func.quote_value(inst, cx.decls)
                            )
                        },
                    )
                {
                    pending.extend([block, split_branch(func, block, inst, holds)]);
                    split.push(inst);
                }
            }
            split.sort_unstable();
            func[home].body.retain(|inst| split.binary_search(inst).is_err());
        }
        Change::ControlFlow.when(func.layout.len() > blocks)
    }
}

/// The `and` or `or` in `home` that `block` branches on, and whether its first edge is for true.
fn compound(func: &Function, defs: &Defs, block: Block, home: Block) -> Option<(Inst, bool)> {
    let (flag, holds) = Condition::spelled(func, block)?.flag()?;
    let Def::Result(at, inst) = defs.get(flag.as_var()?)? else { return None };
    let is_logical = matches!(func.op(inst), Op::And | Op::Or)
        && func.args(inst).iter().all(|&side| is_flag(func, defs, side));
    (is_logical && at == home).then_some((inst, holds))
}

/// Splitting a branch copies one of its edges.
fn copied_arguments(func: &Function, block: Block) -> usize {
    func[block].edges.iter().map(|edge| edge.args.len()).max().unwrap_or(0)
}

/// Gives the new block, which tests the second side.
fn split_branch(func: &mut Function, block: Block, logical: Inst, holds: bool) -> Block {
    let second = func.new_block();
    let loc = func.inst_loc(func[block].terminator());
    let [yes, no] = [!holds, holds].map(|index| func[block].edges[usize::from(index)].clone());
    let first_edges = match func.op(logical) {
        Op::And => [second.into(), no.clone()],
        _ => [yes.clone(), second.into()],
    };
    for (side, (block, edges)) in
        [(block, first_edges), (second, [yes, no])].into_iter().enumerate()
    {
        let (rel, args) = match func.args(logical)[side] {
            flag if func.type_of(flag) == Type::BOOL => (Rel::Eq, [flag, Operand::TRUE]),
            flag => (Rel::Ne, [flag, 0.into()]),
        };
        let branch = func.new_inst(Op::Branch(rel), &[], &args, loc);
        func.terminate(block, branch, edges);
    }
    func.layout.push(second);
    second
}
