//! Induction variables and trip counts of the loops of a function in SSA form.
//!
//! A basic *induction variable* is a parameter of the header to which every back edge adds the same
//! constant, so on trip `k` it is `start + k * step`, wrapping. A test of it against an invariant,
//! on every trip, bounds the number of trips unless the variable can wrap around the bound.

use std::ops::Range;

use optc_ir::entity::SecondaryMap;
use optc_ir::{Block, Declarations, Function, Op, Operand, Rel, Type, Var};

use crate::{
    Analyses, Analysis, Condition, Def, Defs, Description, Fact, Interval, LoopBodies, Loops, Site,
    ValueDomain,
};

/// A loop with more back edges, or more entry edges, is not examined.
const MAX_EDGES: usize = 8;

/// A variable that changes by a constant on each trip.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct InductionVariable {
    /// The parameter of the header.
    pub var: Var,
    /// Its place among the parameters.
    pub position: usize,
    /// What each trip adds. It is not zero.
    pub step: i64,
    /// Its first value, if every entry gives the same.
    pub start: Option<Operand>,
}

/// A branch on every trip, which stays in the loop while `variable + offset` is in `rel` to `bound`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ExitTest {
    /// The block that it ends.
    pub block: Block,
    /// The outcome of the branch that stays in the loop.
    pub stays_if: bool,
    /// The induction variable.
    pub variable: InductionVariable,
    /// What is added to the variable before the test.
    pub offset: i64,
    /// The relation.
    pub rel: Rel,
    /// The invariant.
    pub bound: Operand,
}

impl ExitTest {
    /// How many times the test stays before it leaves, if that is a constant.
    pub fn trips(&self) -> Option<u64> {
        let first = self.variable.start?.as_int()?.wrapping_add(self.offset);
        let (bound, step) = (self.bound.as_int()?, i128::from(self.variable.step));
        let distance = match self.rel {
            Rel::Ne => i128::from(bound.wrapping_sub(first)),
            _ => i128::from(bound) - i128::from(first),
        } * step.signum();
        let trips = match self.direction()? {
            Rel::Ne if distance < 0 || distance % step != 0 => return None,
            Rel::Ne => distance / step.abs(),
            Rel::Lt => (distance + step.abs() - 1) / step.abs(),
            _ => (distance + step.abs()) / step.abs(),
        }
        .max(0);
        let last = i128::from(first) + trips * step;
        let wraps_past_bound = self.rel != Rel::Ne && i64::try_from(last).is_err();
        if wraps_past_bound { None } else { u64::try_from(trips).ok() }
    }

    /// Whether the test must leave the loop sooner or later, whatever the start.
    pub fn must_leave(&self) -> bool {
        let step = i128::from(self.variable.step);
        let (low, high) = self.bound.as_int().map_or((i64::MIN, i64::MAX), |it| (it, it));
        // The room between the bound and the place where the variable would wrap.
        let room = if step > 0 { i64::MAX.abs_diff(high) } else { i64::MIN.abs_diff(low) };
        match self.direction() {
            // An odd step reaches every value.
            Some(Rel::Ne) => step % 2 != 0 || self.trips().is_some(),
            Some(Rel::Lt) => i128::from(room) >= step.abs() - 1,
            Some(_) => i128::from(room) >= step.abs(),
            None => self.rel == Rel::Eq || (self.rel == Rel::ULt && step == 1),
        }
    }

    /// The relation as it would read if the variable rose: `!=`, `<` or `<=`. There is none if the
    /// variable moves away from its bound.
    #[doc(hidden)]
    pub fn direction(&self) -> Option<Rel> {
        let rel = if self.variable.step > 0 { self.rel } else { self.rel.swapped() };
        matches!(rel, Rel::Ne | Rel::Lt | Rel::Le).then_some(rel)
    }

    /// The condition for staying, in words.
    fn condition(&self, out: &Description<'_>) -> String {
        let offset = match self.offset {
            0 => String::new(),
            ..0 => format!(" - {}", self.offset.unsigned_abs()),
            1.. => format!(" + {}", self.offset),
        };
        let symbol = match self.rel {
            Rel::Eq | Rel::FEq => "==",
            Rel::Ne | Rel::FNe => "!=",
            Rel::Lt | Rel::ULt | Rel::FLt => "<",
            Rel::Le | Rel::ULe | Rel::FLe => "<=",
            Rel::Gt | Rel::UGt | Rel::FGt => ">",
            Rel::Ge | Rel::UGe | Rel::FGe => ">=",
        };
        let order = if self.rel.is_unsigned() { ", unsigned" } else { "" };
        let (var, bound) = (out.operand(self.variable.var), out.operand(self.bound));
        format!("{var}{offset} {symbol} {bound}{order}")
    }

    /// Covers the variable at the header, given what covers its start and the bound.
    ///
    /// For a rising variable: a trip that takes a back edge was tested below the bound, so the next starts
    /// at most one step above that. If neither that value nor the tested one wraps, the variable
    /// never falls.
    #[doc(hidden)]
    pub fn variable_range(&self, start: Interval, bound: Interval) -> Interval {
        let sign = i128::from(self.variable.step.signum());
        let rising = |range: Interval| {
            let (low, high) = range.bounds().unwrap_or((i64::MIN, i64::MAX));
            let (low, high) = (i128::from(low) * sign, i128::from(high) * sign);
            (low.min(high), low.max(high))
        };
        let ((first, first_high), (bound_low, bound_high)) = (rising(start), rising(bound));
        let (step, offset) =
            (i128::from(self.variable.step) * sign, i128::from(self.offset) * sign);
        let last_tested = match self.direction() {
            Some(Rel::Le) => bound_high,
            Some(Rel::Lt) => bound_high - 1,
            Some(_) if step == 1 && first_high + offset <= bound_low => bound_high - 1,
            _ => return Interval::TOP,
        };
        let last = first_high.max(last_tested - offset + step);
        let fit = |value: i128| i64::try_from(value * sign).ok();
        match [first, last, first + offset, last + offset].map(fit) {
            [Some(a), Some(b), Some(_), Some(_)] => Interval::new(a.min(b), a.max(b)),
            _ => Interval::TOP,
        }
    }
}

/// The induction variables and exit tests of each loop of a function in SSA form.
///
/// A loop is named by its header: [`Loops`] finds those.
#[derive(Debug, Default)]
pub struct Induction {
    variables: Vec<InductionVariable>,
    tests: Vec<ExitTest>,
    /// The part of each of those two lists that belongs to each loop.
    variables_of: SecondaryMap<Block, Range<usize>>,
    tests_of: SecondaryMap<Block, Range<usize>>,
    skipped: Vec<Block>,
}

impl Induction {
    /// The induction variables of the loop of `header`.
    pub fn variables(&self, header: Block) -> &[InductionVariable] {
        &self.variables[self.variables_of[header].clone()]
    }

    /// The induction variable that `var` is, in the loop of `header`.
    pub fn variable(&self, defs: &Defs, header: Block, var: Var) -> Option<InductionVariable> {
        find_variable(self.variables(header), defs, var)
    }

    /// The headers of the loops that have too many entry or back edges to be examined.
    #[doc(hidden)]
    pub fn skipped(&self) -> &[Block] {
        &self.skipped
    }

    /// The tests of induction variables in the loop of `header`, in the order that a trip reaches them.
    pub fn tests(&self, header: Block) -> &[ExitTest] {
        &self.tests[self.tests_of[header].clone()]
    }

    /// Whether the loop of `header` makes only finitely many trips. Each trip may still not end.
    pub fn is_finite(&self, header: Block) -> bool {
        self.tests(header).iter().any(ExitTest::must_leave)
    }
}

impl Analysis for Induction {
    fn compute(func: &Function, decls: &Declarations, analyses: &Analyses) -> Induction {
        let bodies = analyses.get::<LoopBodies>(func, decls);
        let mut all = Induction::default();
        if bodies.loops().nesting().preorder().is_empty() {
            return all;
        }
        let defs = analyses.get::<Defs>(func, decls);
        for &header in bodies.loops().nesting().preorder() {
            if bodies.entries(header).count().max(bodies.back_edges(header).count()) > MAX_EDGES {
                all.skipped.push(header);
                continue;
            }
            let (variables, tests) = (all.variables.len(), all.tests.len());
            let finder = Finder { func, defs: &defs, bodies: &bodies, header };
            all.variables
                .extend((0..func[header].params.len()).filter_map(|at| finder.variable(at)));
            let test = |&block| finder.test(block, &all.variables[variables..]);
            all.tests.extend(bodies.own_blocks(header).iter().filter_map(test));
            all.variables_of[header] = variables..all.variables.len();
            all.tests_of[header] = tests..all.tests.len();
        }
        all
    }

    fn describe(&self, analyses: &Analyses, out: &mut Description<'_>) {
        for &header in analyses.get::<Loops>(out.func, out.decls).nesting().preorder() {
            let recurrence = |&InductionVariable { var, start, step, .. }| match start {
                Some(start) => {
                    format!("{} from {} by {step}", out.operand(var), out.operand(start))
                }
                None => format!("{} by {step}", out.operand(var)),
            };
            out.add(Site::Block(header), "variables", out.set(self.variables(header), recurrence));
            out.add(
                Site::Block(header),
                "finite",
                Fact::Text(if self.is_finite(header) { "yes" } else { "unknown" }.into()),
            );
        }
        for test in &self.tests {
            let site = Site::Inst(out.func[test.block].terminator());
            out.add(site, "stays_while", Fact::Text(test.condition(out)));
            if let Some(trips) = test.trips() {
                out.add(site, "trips", Fact::Number(trips));
            }
        }
        for &header in &self.skipped {
            out.note(Site::Block(header), "too many edges to examine");
        }
    }
}

struct Finder<'a> {
    func: &'a Function,
    defs: &'a Defs,
    bodies: &'a LoopBodies,
    header: Block,
}

impl Finder<'_> {
    fn variable(&self, position: usize) -> Option<InductionVariable> {
        let (func, var) = (self.func, self.func[self.header].params[position]);
        let argument = |edge: optc_graph::EdgeRef<Block>| {
            func[edge.source].edges[edge.index as usize].args[position]
        };
        let nexts = self.bodies.back_edges(self.header).map(argument);
        let (base, step) = the_same(nexts.map(|next| self.defs.split_offset(func, next)))?;
        (base == Some(var.into()) && step != 0 && func[var].ty == Type::INT).then(|| {
            let start = the_same(self.bodies.entries(self.header).map(argument));
            InductionVariable { var, position, step, start }
        })
    }

    fn test(&self, block: Block, variables: &[InductionVariable]) -> Option<ExitTest> {
        // One edge must stay in the loop and the other leave it, on every trip.
        let stays = |index: usize| {
            Some(
                self.bodies
                    .loops()
                    .contains(self.header, self.func[block].edges.get(index)?.target),
            )
        };
        let stays_if = stays(0)?;
        if stays(1)? == stays_if || !self.bodies.is_on_every_trip(self.header, block) {
            return None;
        }
        // One side of the condition must be an induction variable, and the other invariant.
        let condition = Condition::of(self.func, self.defs, block)?.on_edge((!stays_if).into());
        let (rel, [a, b]) = (condition.relation()?, condition.args);
        let test = |rel, tested, bound| {
            let (base, offset) = self.defs.split_offset(self.func, tested);
            let variable = find_variable(variables, self.defs, base?.as_var()?)?;
            let is_invariant = self.bodies.is_invariant(self.defs, self.header, bound);
            is_invariant.then_some(ExitTest { block, stays_if, variable, offset, rel, bound })
        };
        test(rel, a, b).or_else(|| test(rel.swapped(), b, a)).or_else(|| {
            // A target that tests only against zero spells `i = n` as `i - n = 0`.
            match (rel, self.defs.source(self.func, a)?, b.as_int()?) {
                (Rel::Eq | Rel::Ne, (Op::Sub, &[a, b]), 0) => test(rel, a, b).or(test(rel, b, a)),
                _ => None,
            }
        })
    }
}

/// `variables` are those of one loop, in the order of its parameters.
fn find_variable(
    variables: &[InductionVariable],
    defs: &Defs,
    var: Var,
) -> Option<InductionVariable> {
    let Def::Param(_, position) = defs.get(var)? else { return None };
    let index = variables.binary_search_by_key(&(position as usize), |it| it.position).ok()?;
    Some(variables[index]).filter(|variable| variable.var == var)
}

fn the_same<T: PartialEq>(mut items: impl Iterator<Item = T>) -> Option<T> {
    let first = items.next()?;
    items.all(|item| item == first).then_some(first)
}

#[cfg(test)]
mod tests {
    use optc_ir::entity::EntityRef;
    use optc_ir::{Const, fold};

    use super::*;

    /// Every test whose start and bound lie near zero or near the ends of the integers.
    fn tests() -> impl Iterator<Item = (ExitTest, i64, i64)> {
        let near =
            || [i64::MIN, 0].into_iter().flat_map(|at| (-5..5).map(move |it| at.wrapping_add(it)));
        let ends = near().flat_map(move |start| near().map(move |bound| (start, bound)));
        let moves =
            [1, -1, 2, -2, 3, 4].into_iter().flat_map(|step| [0, step, -1].map(|it| (step, it)));
        let shapes = moves.flat_map(|it| {
            Rel::ALL.into_iter().filter(|rel| !rel.is_float()).map(move |rel| (it, rel))
        });
        shapes.flat_map(move |((step, offset), rel)| {
            ends.clone().map(move |(start, bound)| {
                let variable = InductionVariable {
                    var: Var::new(0),
                    position: 0,
                    step,
                    start: Some(start.into()),
                };
                let test = ExitTest {
                    block: Block::new(0),
                    stays_if: true,
                    variable,
                    offset,
                    rel,
                    bound: bound.into(),
                };
                (test, start, bound)
            })
        })
    }

    fn stays(test: &ExitTest, tested: i64, bound: i64) -> bool {
        fold(Op::Compare(test.rel), &[tested, bound].map(Const::Int)) == Some(Const::Bool(true))
    }

    #[test]
    fn trips_and_ranges_agree_with_a_run() {
        for (test, start, bound) in tests() {
            let range =
                test.variable_range(Interval::new(start, start), Interval::new(bound, bound));
            let values =
                std::iter::successors(Some(start), |it| Some(it.wrapping_add(test.variable.step)));
            let trips = values.take(24).position(|value| {
                assert!(
                    range.may_be(Const::Int(value)),
                    "{test:?} reaches {value}, outside {range}"
                );
                !stays(&test, value.wrapping_add(test.offset), bound)
            });
            let claimed = test.trips().map(|it| (it < 24).then_some(it as usize));
            assert!(
                claimed.is_none_or(|claimed| claimed == trips),
                "{test:?} makes {trips:?} trips"
            );
        }
    }

    /// A variable reaches exactly the values that have its remainder by the even part of its step.
    /// If any of those fails the test, one near the bound or near an end of the integers does.
    #[test]
    fn a_test_that_must_leave_is_failed_by_some_value_that_the_variable_reaches() {
        for (test, start, bound) in tests() {
            let (first, stride) =
                (start.wrapping_add(test.offset), 1 << test.variable.step.trailing_zeros());
            let near = [bound, i64::MIN, 0]
                .into_iter()
                .flat_map(|at| (-4..4).map(move |it| at.wrapping_add(it)));
            let mut reached = near.filter(|value| value.wrapping_sub(first) % stride == 0);
            let leaves = reached.any(|value| !stays(&test, value, bound));
            let unknown_bound = ExitTest { bound: Var::new(1).into(), ..test };
            assert!(leaves || !(test.must_leave() || unknown_bound.must_leave()), "{test:?}");
        }
    }
}
