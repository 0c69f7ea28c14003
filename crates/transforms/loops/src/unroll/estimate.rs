//! How much of a loop would remain if it were unrolled: a dry run on the values that are constant.

use hashbrown::{HashMap, HashSet};
use optc_analysis::LoopBodies;
use optc_ir::{Block, Const, Function, Inst, Op, Operand, Var, fold};

/// An inner loop whose own test the unrolling makes constant is likely to be unrolled in its turn.
const INNER_TRIPS: usize = 3;

/// An amount of code.
#[derive(Clone, Copy, Default)]
pub(super) struct Amount {
    /// Instructions, apart from jumps.
    pub(super) size: usize,
    pub(super) weight: usize,
}

/// The instructions that would not fold in `trips` trips. There is no answer for a loop that holds
/// another with no use for its induction variable, since the outer loop's overhead is then as good
/// as nothing.
pub(super) fn remaining(
    func: &Function,
    bodies: &LoopBodies,
    header: Block,
    trips: u64,
) -> Option<Amount> {
    let mut run =
        DryRun { func, known: HashMap::new(), arriving: HashMap::new(), reached: HashSet::new() };
    bodies.entries(header).for_each(|edge| run.take(edge.source, edge.index as usize));
    let mut blocks = bodies.blocks(header).to_vec();
    blocks.sort_by_key(|&block| bodies.rank(block));
    let mut total = Amount::default();
    let mut helps_inner = bodies.is_innermost(header);
    for _ in 0..trips {
        run.known.clear();
        for &block in &blocks {
            if !run.reached.remove(&block) {
                continue;
            }
            let is_inner = bodies.loops().innermost(block) != Some(header);
            for param in &func[block].params {
                let value = run.arriving.remove(param).flatten();
                let repeats = is_inner && bodies.loops().is_header(block);
                run.known.extend(value.filter(|_| !repeats).map(|value| (*param, value)));
            }
            helps_inner |=
                if is_inner { run.is_tested(block) } else { run.starts_inner(bodies, block) };
            let left = run.block(block);
            total.size += left.size * if is_inner { INNER_TRIPS } else { 1 };
            total.weight += left.weight;
        }
    }
    helps_inner.then_some(total)
}

struct DryRun<'a> {
    func: &'a Function,
    known: HashMap<Var, Const>,
    /// What the edges taken so far give each parameter, if they agree.
    arriving: HashMap<Var, Option<Const>>,
    reached: HashSet<Block>,
}

impl DryRun<'_> {
    fn constant(&self, operand: Operand) -> Option<Const> {
        operand.as_const().or_else(|| self.known.get(&operand.as_var()?).copied())
    }

    fn folded(&self, inst: Inst) -> Option<Const> {
        match *self.func.args(inst) {
            [a] => fold(self.func.op(inst), &[self.constant(a)?]),
            [a, b] => fold(self.func.op(inst), &[self.constant(a)?, self.constant(b)?]),
            _ => None,
        }
    }

    /// Whether a comparison in `block` has an operand that has become constant.
    fn is_tested(&self, block: Block) -> bool {
        let compares = |&inst: &Inst| matches!(self.func.op(inst), Op::Compare(_) | Op::Branch(_));
        let mut compared =
            self.func[block].insts().filter(compares).flat_map(|it| self.func.used_vars(it));
        compared.any(|var| self.known.contains_key(&var))
    }

    /// Whether `block` starts an inner loop from a value of its own.
    fn starts_inner(&self, bodies: &LoopBodies, block: Block) -> bool {
        let depends = |var: Var| {
            let source =
                self.func[block].body.iter().find(|&&it| self.func.result(it) == Some(var));
            self.known.contains_key(&var) || source.is_some_and(|&inst| self.folded(inst).is_some())
        };
        let mut edges = self.func[block].edges.iter();
        edges.any(|edge| {
            bodies.loops().depth(edge.target) > bodies.loops().depth(block)
                && edge.args.iter().filter_map(|arg| arg.as_var()).any(depends)
        })
    }

    /// Runs `block`, and counts what does not fold.
    fn block(&mut self, block: Block) -> Amount {
        let func = self.func;
        let mut left = Amount::default();
        for &inst in &func[block].body {
            match func.result(inst).zip(self.folded(inst)) {
                Some((result, value)) => _ = self.known.insert(result, value),
                None => {
                    left.size += 1;
                    left.weight += func.inst_weight(inst);
                }
            }
        }
        let terminator = func[block].terminator();
        let edges = &func[block].edges;
        let outcome = self.folded(terminator);
        let open = (0..edges.len()).filter(|&it| outcome != Some(Const::Bool(it != 0)));
        open.for_each(|index| self.take(block, index));
        if edges.len() > 1 && outcome.is_none() {
            left.size += 1;
            left.weight += func.inst_weight(terminator);
            left.weight += edges.iter().map(|edge| edge.args.len()).sum::<usize>();
        }
        left
    }

    fn take(&mut self, block: Block, index: usize) {
        let edge = &self.func[block].edges[index];
        self.reached.insert(edge.target);
        for (&param, &arg) in self.func[edge.target].params.iter().zip(&edge.args) {
            let value = self.constant(arg);
            let known = self.arriving.entry(param).or_insert(value);
            *known = known.filter(|_| *known == value);
        }
    }
}
