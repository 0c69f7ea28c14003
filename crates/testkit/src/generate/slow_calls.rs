//! A pure function that holds a loop, and calls of it that are slow just where they are skipped.
//!
//! A pass that runs such a call ahead of its guard changes no output, only the number of steps.

use optc::ir::{FuncId, Function, Op, Rel, Type, Var};

use super::body::Body;
use super::{Profile, pick};

/// The function's name. It takes a number of trips, and gives an integer.
pub(super) const SLOW_FUNCTION: &str = "churn";
/// The fewest trips of a call that is skipped.
const TRIPS: i64 = 500;

impl Body<'_> {
    /// A loop that plainly ends and has no closed form. Some are too long to inline.
    pub fn slow_function(mut self) -> Function {
        let trips = self.b.param("trips", Type::INT);
        let value = self.b.value(Type::INT, Op::Copy, &[trips.into()]);
        self.count_up_to(trips, |body, counter| {
            for _ in 0..pick(body.rng, &[1, 8, 30]) {
                body.b.assign(value, Op::Mul, &[value.into(), value.into()]);
                body.b.assign(value, Op::Add, &[value.into(), counter.into()]);
            }
        });
        self.b.ret(&[value.into()]);
        self.b.finish().expect("the generator ends every block")
    }

    /// Calls that are reached only if a number is positive, and are slow only if it is not.
    pub fn slow_call(&mut self) {
        let Some(callee) = self.module.decls.function_named(SLOW_FUNCTION) else { return };
        let number = self.b.value(Type::INT, Op::Copy, &[1.into()]);
        self.add_a_little(number);
        let (one, scale) = (self.literal(1), self.literal(TRIPS));
        let shortfall = self.b.value(Type::INT, Op::Sub, &[one, number.into()]);
        let trips = self.b.value(Type::INT, Op::Mul, &[shortfall.into(), scale]);
        let guarded = |body: &mut Self| body.call_if_positive(number, callee, trips);
        match self.rng.u8(..3) {
            0 => self.count_up_to(number, |body, _| body.accumulate_call(callee, trips)),
            1 => {
                let bound = self.b.value(Type::INT, Op::Copy, &[self.rng.i64(1..4).into()]);
                self.add_a_little(bound);
                self.count_up_to(bound, |body, _| guarded(body));
            }
            _ => {
                let [then, otherwise, join] = [(); 3].map(|()| self.b.unnamed_block());
                let tested = self.var(Type::INT);
                self.branch_on_sign(Rel::Lt, tested, then, otherwise);
                for arm in [then, otherwise] {
                    self.b.start(arm);
                    guarded(self);
                    self.b.jump(join);
                }
                self.b.start(join);
            }
        }
    }

    /// A call behind a test of `number`, or after an assertion.
    fn call_if_positive(&mut self, number: Var, callee: FuncId, trips: Var) {
        let [call, skip] = [(); 2].map(|()| self.b.unnamed_block());
        let least = self.rng.i64(1..3);
        let least = self.literal(least);
        if self.profile == Profile::Native && !self.one_in(3) {
            self.b.emit(Op::Assert(Rel::Ge), &[], &[number.into(), least]);
        } else {
            self.branch_if(Rel::Lt, [number.into(), least], skip, call);
        }
        self.b.start(call);
        self.accumulate_call(callee, trips);
        self.b.start(skip);
    }

    fn accumulate_call(&mut self, callee: FuncId, trips: Var) {
        let (result, sum) = (self.b.temp(Type::INT), self.var(Type::INT));
        self.b.call(callee, &[result], &[trips.into()]);
        self.b.assign(sum, Op::Add, &[sum.into(), result.into()]);
    }

    /// A loop whose counter goes from 0 up to `bound`, tested before each trip.
    fn count_up_to(&mut self, bound: Var, fill: impl FnOnce(&mut Self, Var)) {
        let [head, body, done] = [(); 3].map(|()| self.b.unnamed_block());
        let counter = self.b.value(Type::INT, Op::Copy, &[0.into()]);
        self.b.start(head);
        self.branch_if(Rel::Lt, [counter.into(), bound.into()], body, done);
        self.b.start(body);
        fill(self, counter);
        self.add(counter, counter, 1);
        self.b.jump(head);
        self.b.start(done);
    }
}
