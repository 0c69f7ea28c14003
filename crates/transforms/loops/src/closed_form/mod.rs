//! `closed-form`: skips the trips of a loop that only adds, by computing where they lead.
//!
//! ```text
//! L:  if i >= n goto done              if i >= n goto done
//!     s := s + k              =>       t := n - i
//!     i := i + 1                       s := s + k * t
//!     goto L
//! ```
//!
//! If each recurrence of a loop without effects solves to a polynomial in the number of trips (see
//! `polynomials`), its value after `n` trips can be computed before the loop. The loop is then
//! entered with those values. That is right for any `n` trips that it would surely have made, so
//! where a formula could overflow, a guard simply enters the loop as before. If no guard is needed
//! and the loop must end, its back edge goes.

mod polynomials;

use optc_analysis::{Defs, ExitTest, LoopBodies, Simplified, simplify};
use optc_ir::{Block, Edge, Form, Function, Op, Operand, Rel, Type};
use optc_pass::{Change, Context, FunctionPass, PassInfo};
use optc_rewrite::{Emitter, preheader};

use crate::{induction, tidy_loops};
use polynomials::Polynomials;

/// The most instructions in a loop that is solved.
const MAX_LOOP_SIZE: usize = 24;
/// Up to this many trips, the product in a third binomial coefficient fits in 64 bits.
const MAX_CUBIC_TRIPS: i64 = 1 << 21;
/// A stride from here up is left alone, which keeps its magnitude far from overflow.
const MAX_STRIDE: u64 = 1 << 32;

/// Closed forms of loops.
#[derive(Clone, Copy, Debug, Default)]
pub struct ClosedForm;

impl FunctionPass for ClosedForm {
    fn info(&self) -> PassInfo {
        PassInfo::new("closed-form", "replace the trips of a summing loop by a formula")
            .on(Form::Ssa)
    }

    fn run(&self, func: &mut Function, cx: &mut Context<'_>) -> Change {
        let Some(bodies) = tidy_loops(func, cx) else { return Change::None };
        let induction = induction(func, cx);
        let defs = cx.analysis::<Defs>(func);
        let mut placed = Vec::new();
        let mut changed = false;
        for header in bodies.last_first() {
            // Solve the loop's recurrences.
            let [test] = induction.tests(header) else { continue };
            if !is_simple(func, cx, &bodies, header, test) {
                continue;
            }
            let Some(polynomials) = Polynomials::of(func, &defs, &bodies, header) else { continue };

            // Write the formulas. They are about as long as the loop, which may have to stay.
            let loc = func.inst_loc(func[test.block].terminator());
            let why = || {
                format!("the loop's recurrences are polynomials of degree {}", polynomials.degree())
            };
            if cx.rewrite_growing(func, func.weight_of(bodies.blocks(header)), loc, why) {
                let before = preheader(func, &bodies, header, &mut placed);
                let out = Emitter::new(cx.target, loc);
                let unskipped = func[before].edges[0].clone();
                let placed = &mut placed;
                Skip { func, out, block: before, unskipped, placed, is_exact: true }
                    .write(test, &polynomials);
                changed = true;
            }
        }
        func.place_before(&placed);
        if changed {
            func.remove_unreachable_blocks();
        }
        Change::ControlFlow.when(changed)
    }
}

/// Whether the loop has one entry edge, one back edge, one exit and no side effects. A loop that
/// has been solved already has more entry edges.
fn is_simple(
    func: &Function,
    cx: &mut Context<'_>,
    bodies: &LoopBodies,
    header: Block,
    test: &ExitTest,
) -> bool {
    let blocks = bodies.blocks(header);
    let stride = test.variable.step.unsigned_abs();
    let is_quiet = |&inst: &optc_ir::Inst| func.traits(inst, cx.decls).may_delete;
    let is_plain = bodies.is_innermost(header)
        && test
            .direction()
            .is_some_and(|rel| stride == 1 || (rel != Rel::Ne && stride < MAX_STRIDE))
        && blocks.iter().all(|&block| func[block].body.iter().all(is_quiet))
        && [bodies.entries(header).count(), bodies.back_edges(header).count()] == [1, 1]
        && bodies.exits(header).count() == 1;
    if is_plain && func.size_of(blocks) > MAX_LOOP_SIZE {
        cx.miss(func.inst_loc(func[test.block].terminator()), || {
            format!("no formula is sought for a loop of more than {MAX_LOOP_SIZE} instructions")
        });
        return false;
    }
    is_plain
}

/// The code before a loop that skips its trips.
struct Skip<'a> {
    func: &'a mut Function,
    out: Emitter<'a>,
    /// The block that is being written.
    block: Block,
    /// The entry edge that skips nothing.
    unskipped: Edge,
    placed: &'a mut Vec<(Block, Block)>,
    /// Whether a failed guard means that there were no trips to skip.
    is_exact: bool,
}

impl Skip<'_> {
    fn write(mut self, test: &ExitTest, polynomials: &Polynomials) {
        // Count the trips, and guard the formulas against overflow.
        let (trips, is_natural) = self.trips(test);
        if polynomials.degree() >= 2 && !is_natural {
            self.guard(Rel::Ge, [trips, 0.into()]);
        }
        if polynomials.degree() >= 3 {
            self.guard(Rel::Le, [trips, MAX_CUBIC_TRIPS.into()]);
        }

        // Enter the loop with the values that it would have after those trips.
        let args = polynomials.after(self.func, &mut self.out, &self.unskipped.args, trips);
        self.func[self.block].body.append(&mut self.out.insts);
        self.func.set_jump(self.block, Edge { target: self.unskipped.target, args });
        if self.is_exact && test.must_leave() {
            self.func.fold_branch(test.block, !test.stays_if);
        }
    }

    /// How many trips the test lets through, modulo 2^64, and whether that is surely not negative.
    fn trips(&mut self, test: &ExitTest) -> (Operand, bool) {
        let start = self.unskipped.args[test.variable.position];
        let first = self.value(Op::Add, start, test.offset);
        if test.rel != Rel::Ne {
            self.guard(test.rel, [first, test.bound]);
            self.is_exact = true;
        }
        let (low, high) =
            if test.variable.step > 0 { (first, test.bound) } else { (test.bound, first) };
        let stride = test.variable.step.abs();
        let is_strict = test.direction() != Some(Rel::Le);
        if stride == 1 {
            let base = self.value(Op::Sub, low, i64::from(!is_strict));
            let is_natural =
                test.rel != Rel::Ne && low.as_int().is_some_and(|it| it >= i64::from(!is_strict));
            return (self.value(Op::Sub, high, base), is_natural);
        }
        let distance = self.value(Op::Sub, high, low);
        self.guard(Rel::Ge, [distance, 0.into()]);
        let span = self.value(Op::Sub, distance, i64::from(is_strict));
        let further = self.value(Op::Div, span, stride);
        (self.value(Op::Add, further, 1), true)
    }

    fn value(&mut self, op: Op, a: Operand, b: impl Into<Operand>) -> Operand {
        self.out.value(self.func, op, &[a, b.into()])
    }

    /// Goes on only if the relation holds.
    fn guard(&mut self, rel: Rel, args: [Operand; 2]) {
        if simplify(Op::Branch(rel), &args, Type::INT) == Some(Simplified::Value(Operand::TRUE)) {
            return;
        }
        let next = self.func.new_block();
        let func = &mut *self.func;
        func[self.block].body.append(&mut self.out.insts);
        let branch = func.new_inst(Op::Branch(rel), &[], &args, self.out.loc);
        func.terminate(self.block, branch, [next.into(), self.unskipped.clone()]);
        self.placed.push((self.unskipped.target, next));
        (self.block, self.is_exact) = (next, false);
    }
}
