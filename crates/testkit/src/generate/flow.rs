//! Random control flow.
//!
//! Blocks jump to one another freely, which gives irreducible loops, unreachable code and twin
//! edges. Nearly every way back spends from one counter, so most runs end.

use optc::ir::{Block, Branches, Op, Operand, Rel, Type, Var};

use super::body::Body;
use super::{OUTPUTS, pick};

impl Body<'_> {
    pub fn graph(&mut self) {
        let turns = self.b.var("turns", Type::INT);
        self.b.copy(turns, self.rng.i64(1..8));
        let count = self.rng.usize(2..if self.depth.is_some() { 4 } else { 8 });
        let blocks: Vec<_> = (0..=count).map(|_| self.b.unnamed_block()).collect();
        for position in 0..count {
            let (behind, ahead) = blocks.split_at(position + 1);
            self.b.start(blocks[position]);
            self.statements(2);
            let [back, on, other] = [behind, ahead, ahead].map(|blocks| pick(self.rng, blocks));
            match self.rng.u8(..40) {
                0 => self.branch(back, on),
                1..3 => self.exit(),
                3..7 => _ = self.b.jump(on),
                7..20 => {
                    self.add(turns, turns, -1);
                    self.branch_on_sign(Rel::Lt, turns, ahead[0], back);
                }
                20..26 => self.branch(on, other),
                26..36 => self.branch(on, ahead[0]),
                _ => {}
            }
        }
        self.b.start(blocks[count]);
        self.exit();
    }

    /// A few statements, with loops and conditions nested up to `nesting` deep.
    fn statements(&mut self, nesting: u32) {
        for _ in 0..self.rng.usize(..6) {
            match self.rng.u8(..16) {
                0 if nesting > 0 => self.counted_loop(nesting - 1),
                1 if nesting > 0 => self.partly_assigned(nesting - 1),
                2 => self.call(),
                3..6 if !self.pointers.is_empty() => self.access_memory(),
                _ => self.statement(),
            }
        }
    }

    /// A loop of up to three turns, whose counter may wrap around.
    fn counted_loop(&mut self, nesting: u32) {
        let [head, body, done] = [(); 3].map(|()| self.b.unnamed_block());
        let (counter, first) = (self.b.temp(Type::INT), pick(self.rng, &[0, -1, i64::MAX - 1]));
        self.b.copy(counter, first);
        self.b.start(head);
        let last = first.wrapping_add(self.rng.i64(0..4));
        let last = self.literal(last);
        let left = self.b.value(Type::INT, Op::Sub, &[last, counter.into()]);
        self.branch_on_sign(Rel::Eq, left, done, body);
        self.b.start(body);
        self.statements(nesting);
        let sum = self.var(Type::INT);
        self.b.assign(sum, Op::Add, &[sum.into(), counter.into()]);
        self.add(counter, counter, 1);
        self.b.jump(head);
        self.b.start(done);
    }

    /// A variable that is assigned, and later read, under one condition.
    fn partly_assigned(&mut self, nesting: u32) {
        let (tested, source, sink) =
            (self.var(Type::INT), self.var(Type::INT), self.var(Type::INT));
        let guard = self.b.value(Type::INT, Op::Copy, &[tested.into()]);
        let partial = self.b.temp(Type::INT);
        for (to, from) in [(partial, source), (sink, partial)] {
            let [then, join] = [(); 2].map(|()| self.b.unnamed_block());
            self.branch_on_sign(Rel::Lt, guard, join, then);
            self.b.start(then);
            self.b.copy(to, from);
            self.b.start(join);
            self.statements(nesting);
        }
    }

    /// A call of any helper. Each passes on a smaller depth, so recursion ends.
    fn call(&mut self) {
        let functions = &self.module.decls.functions;
        let Some((callee, decl)) = functions.iter().nth(self.rng.usize(1..3)) else { return };
        let [then, join] = [(); 2].map(|()| self.b.unnamed_block());
        let depth = self.b.temp(Type::INT);
        if let Some(own) = self.depth {
            self.add(depth, own, -1);
            self.branch_on_sign(Rel::Lt, depth, join, then);
            self.b.start(then);
        } else {
            self.b.copy(depth, self.rng.i64(0..3));
        }
        let args = [depth.into(), self.operand(Type::INT), self.operand(Type::INT)];
        let types = &decl.signature.results;
        let results: Vec<_> = types.iter().map(|&ty| self.b.temp(ty)).collect();
        self.b.emit(Op::Call(callee), &results, &args);
        for (&result, &ty) in results.iter().zip(types) {
            let var = self.var(ty);
            self.b.copy(var, result);
        }
        self.b.start(join);
    }

    fn exit(&mut self) {
        for &region in &self.regions {
            self.b.emit(Op::Free, &[], &[region.into()]);
        }
        if self.halts() {
            let func = self.b.func();
            let named = |name| self.vars.iter().find(|&&var| func.var_name(var) == Some(name));
            let outputs: Vec<_> =
                OUTPUTS.into_iter().filter_map(named).map(|&v| v.into()).collect();
            self.b.terminate(Op::Halt, &outputs, []);
        } else {
            self.print();
            let values = self.operands(&self.module.decls.functions[self.id].signature.results);
            self.b.ret(&values);
        }
    }

    /// A branch on any condition that the target has.
    fn branch(&mut self, then: Block, otherwise: Block) {
        if self.module.target.branches == Branches::AgainstZero {
            let (rel, var) = (pick(self.rng, &[Rel::Lt, Rel::Eq]), self.var(Type::INT));
            self.branch_on_sign(rel, var, then, otherwise);
        } else if self.one_in(3) {
            let condition = self.var(Type::BOOL);
            self.b.branch(Rel::Eq, condition, Operand::TRUE, then, otherwise);
        } else {
            let (rel, args) = self.comparison();
            self.branch_if(rel, args, then, otherwise);
        }
    }

    fn branch_on_sign(&mut self, rel: Rel, var: Var, then: Block, otherwise: Block) {
        let on_bool = self.module.target.branches == Branches::OnBool;
        let zero = if on_bool { self.literal(0) } else { Operand::int(0) };
        self.branch_if(rel, [var.into(), zero], then, otherwise);
    }

    fn branch_if(&mut self, rel: Rel, [a, b]: [Operand; 2], then: Block, otherwise: Block) {
        if self.module.target.branches == Branches::OnBool {
            let condition = self.b.value(Type::BOOL, Op::Compare(rel), &[a, b]);
            self.b.branch(Rel::Eq, condition, Operand::TRUE, then, otherwise);
        } else {
            self.b.branch(rel, a, b, then, otherwise);
        }
    }
}
