//! Random control flow.
//!
//! Blocks jump to one another freely, which gives irreducible loops, unreachable code and
//! parallel edges. Nearly every back edge spends from one counter, so most runs end.

use optc::ir::{Block, Branches, Op, Operand, Rel, Type, Var};

use super::body::Body;
use super::{OUTPUTS, pick};

impl Body<'_> {
    pub fn graph(&mut self) {
        if self.is_quiet && self.pointers.is_empty() && self.rng.bool() {
            // A plain computation, whose calls can be deleted unless it may trap.
            (0..self.rng.usize(..24)).for_each(|_| self.statement());
            let values = self.operands(&self.module.decls.functions[self.id].signature.results);
            self.b.ret(&values);
            return;
        }
        let turns = self.b.var("turns", Type::INT);
        self.b.copy(turns, self.rng.i64(1..8));
        let count = self.rng.usize(if self.depth.is_some() { 0..4 } else { 1..8 });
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
        self.statements(1);
        self.exit();
    }

    /// A few statements, with loops and conditions nested up to `nesting` deep.
    pub fn statements(&mut self, nesting: u32) {
        for _ in 0..self.rng.usize(..6) {
            match self.rng.u8(..20) {
                6 if nesting > 0 => self.conditional(None, nesting - 1),
                7 if nesting > 0 => self.flag_idiom(nesting - 1),
                8 if nesting > 0 && self.profile.has_memory() => self.scratch_memory(nesting - 1),
                0 if nesting > 0 => self.counted_loop(nesting - 1),
                1 if nesting > 0 => self.partly_assigned(nesting - 1),
                2 => self.call(),
                9 if nesting > 1 => self.slow_call(),
                3..6 if !self.pointers.is_empty() => self.access_memory(),
                _ => self.statement(),
            }
        }
    }

    /// Two arms under a test, of `subject` if there is one. A second test may repeat its operands.
    pub fn conditional(&mut self, subject: Option<Var>, nesting: u32) {
        let [then, otherwise, join] = [(); 3].map(|()| self.b.unnamed_block());
        if self.module.target.branches == Branches::AgainstZero {
            self.branch(then, otherwise);
        } else {
            let args =
                [subject.unwrap_or_else(|| self.var(Type::INT)).into(), self.operand(Type::INT)];
            for _ in 0..self.rng.usize(..3) {
                let (next, rel) = (self.b.unnamed_block(), self.integer_relation());
                self.branch_if(rel, args, next, otherwise);
                self.b.start(next);
            }
            let rel = self.integer_relation();
            self.branch_if(rel, args, then, otherwise);
        }
        for arm in [then, otherwise] {
            self.b.start(arm);
            self.statements(nesting);
            self.b.jump(join);
        }
        self.b.start(join);
    }

    fn integer_relation(&mut self) -> Rel {
        let is_known = |&rel: &Rel| !rel.is_float() && self.module.target.has_op(Op::Compare(rel));
        pick(self.rng, &Rel::ALL.into_iter().filter(is_known).collect::<Vec<_>>())
    }

    /// Sets a flag in each of two arms, and then tests it.
    fn flag_idiom(&mut self, nesting: u32) {
        let [yes, no, join, then, done] = [(); 5].map(|()| self.b.unnamed_block());
        let flag = self.var(Type::INT);
        self.branch(yes, no);
        for arm in [yes, no] {
            self.b.start(arm);
            self.b.copy(flag, self.rng.i64(-1..2));
            self.b.jump(join);
        }
        self.b.start(join);
        if self.one_in(3) {
            self.statement();
        }
        let rel = pick(self.rng, &[Rel::Lt, Rel::Eq]);
        self.branch_on_sign(rel, flag, then, done);
        self.b.start(then);
        self.statements(nesting);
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
            if self.depth.is_some() && self.one_in(3) {
                self.tail_call();
            }
            self.print();
            let values = self.operands(&self.module.decls.functions[self.id].signature.results);
            self.b.ret(&values);
        }
    }

    /// A branch on any condition that the target has.
    fn branch(&mut self, then: Block, otherwise: Block) {
        if self.module.target.branches == Branches::AgainstZero {
            let rel = pick(self.rng, &[Rel::Lt, Rel::Eq]);
            let var = self.var(Type::INT);
            self.branch_on_sign(rel, var, then, otherwise);
        } else if self.one_in(3) {
            let mut condition = self.var(Type::BOOL);
            while self.one_in(3) {
                let (rel, args) = self.comparison();
                let args = [condition, self.b.value(Type::BOOL, Op::Compare(rel), &args)]
                    .map(Operand::Var);
                condition = self.b.value(Type::BOOL, pick(self.rng, &[Op::And, Op::Or]), &args);
            }
            self.b.branch(Rel::Eq, condition, Operand::TRUE, then, otherwise);
        } else {
            let (rel, args) = self.comparison();
            self.branch_if(rel, args, then, otherwise);
        }
    }

    pub fn branch_on_sign(&mut self, rel: Rel, var: Var, then: Block, otherwise: Block) {
        let on_bool = self.module.target.branches == Branches::OnBool;
        let zero = if on_bool { self.literal(0) } else { Operand::int(0) };
        self.branch_if(rel, [var.into(), zero], then, otherwise);
    }

    pub fn branch_if(&mut self, rel: Rel, [a, b]: [Operand; 2], then: Block, otherwise: Block) {
        if self.module.target.branches == Branches::OnBool {
            let condition = self.b.value(Type::BOOL, Op::Compare(rel), &[a, b]);
            self.b.branch(Rel::Eq, condition, Operand::TRUE, then, otherwise);
        } else {
            self.b.branch(rel, a, b, then, otherwise);
        }
    }
}
