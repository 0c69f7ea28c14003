//! Random counted loops, whose counters may wrap around.

use optc::ir::{Block, Branches, Op, Operand, Rel, Type, Var};

use super::body::Body;
use super::{integer, pick};

impl Body<'_> {
    /// A loop of a few trips, unless its counter steps over its bound.
    pub fn counted_loop(&mut self, nesting: u32) {
        let [head, body, done] = [(); 3].map(|()| self.b.unnamed_block());
        let (counter, bound) = (self.b.temp(Type::INT), self.b.temp(Type::INT));
        let step = pick(self.rng, &[1, 1, 1, 1, -1, -1, 2, -3]);
        let rel = match self.module.target.branches {
            Branches::AgainstZero => Rel::Ne,
            _ => pick(self.rng, &[Rel::Lt, Rel::Lt, Rel::Le, Rel::Ne]),
        };
        let trips = if self.one_in(12) { self.rng.i64(30..45) } else { self.rng.i64(0..5) };
        let start = match self.rng.u8(..8) {
            0..3 => self.var(Type::INT).into(),
            3 => Operand::int(pick(self.rng, &[i64::MAX - 2, i64::MIN + 2, i64::MAX - 4])),
            4 => Operand::int(integer(self.rng)),
            _ => Operand::int(0),
        };
        self.b.copy(counter, start);
        let tests_first = rel == Rel::Lt || trips == 0 || self.rng.bool();
        let slack = if rel == Rel::Ne { 0 } else { self.rng.i64(0..2) };
        self.add(bound, counter, trips * step - slack);
        if rel != Rel::Ne && self.one_in(16) {
            // Right at the end of the integers, where the last step may wrap.
            let end = if step > 0 { i64::MAX } else { i64::MIN };
            self.b.copy(counter, end - step.signum() * self.rng.i64(2..8));
            self.b.copy(bound, end - step.signum() * self.rng.i64(0..2));
        } else if rel != Rel::Ne && self.one_in(4) {
            self.add_a_little(bound);
        }
        let rel = if step > 0 { rel } else { rel.swapped() };
        self.b.start(head);
        if tests_first {
            self.stay_while(rel, [counter, bound], body, done);
        }
        self.b.start(body);
        self.loop_body(counter, nesting);
        self.add(counter, counter, step);
        if tests_first {
            _ = self.b.jump(head)
        } else {
            self.stay_while(rel, [counter, bound], head, done)
        }
        self.b.start(done);
        if self.one_in(3) {
            let kept = self.var(Type::INT);
            self.b.copy(kept, counter);
        }
    }

    /// Adds a number between -3 and 3 that no pass can foresee.
    pub fn add_a_little(&mut self, var: Var) {
        let (any, four) = (self.var(Type::INT), self.literal(4));
        let quarter = self.b.value(Type::INT, Op::Div, &[any.into(), four]);
        let whole = self.b.value(Type::INT, Op::Mul, &[quarter.into(), four]);
        let little = self.b.value(Type::INT, Op::Sub, &[any.into(), whole.into()]);
        self.b.assign(var, Op::Add, &[var.into(), little.into()]);
    }

    fn stay_while(&mut self, rel: Rel, [counter, bound]: [Var; 2], stay: Block, leave: Block) {
        match (rel, self.module.target.branches) {
            (_, Branches::AgainstZero) => {
                let left = self.b.value(Type::INT, Op::Sub, &[bound.into(), counter.into()]);
                self.branch_on_sign(Rel::Eq, left, leave, stay);
            }
            _ if rel == Rel::Ne || self.rng.bool() => {
                let opposite = rel.negated().expect("integers are compared");
                self.branch_if(opposite, [counter.into(), bound.into()], leave, stay);
            }
            _ => self.branch_if(rel.swapped(), [bound.into(), counter.into()], stay, leave),
        }
    }

    /// Sums of polynomials of the counter, and in most loops any other statements.
    fn loop_body(&mut self, counter: Var, nesting: u32) {
        if !self.pointers.is_empty() && self.one_in(4) {
            (0..self.rng.usize(2..6)).for_each(|_| self.access_memory());
        } else if !self.one_in(3) {
            self.statements(nesting);
        }
        for _ in 0..self.rng.usize(..3) {
            let mut term = Operand::Var(counter);
            for _ in 0..self.rng.usize(..4) {
                let other = if self.one_in(4) { counter.into() } else { self.operand(Type::INT) };
                let args = if self.rng.bool() { [term, other] } else { [other, term] };
                term = self
                    .b
                    .value(Type::INT, pick(self.rng, &[Op::Add, Op::Sub, Op::Mul]), &args)
                    .into();
            }
            let sum = self.var(Type::INT);
            self.b.assign(sum, pick(self.rng, &[Op::Add, Op::Add, Op::Sub]), &[sum.into(), term]);
        }
        if self.one_in(5) {
            self.conditional(Some(counter), 0);
        }
    }
}
