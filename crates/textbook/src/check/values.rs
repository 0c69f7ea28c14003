//! Divisions by zero, constant conditions and unreachable code.
//!
//! Two domains are asked, and either may settle a question: intervals know `x > 0`, and the zero
//! domain knows `x != 0`. Divisions are judged in each calling context, so that one bad call is an
//! error. Conditions are judged for any caller, since a test is no mistake just because today's
//! calls all pass it.

use std::fmt::Display;

use optc_analysis::{Interval, Overflow, ValueDomain};
use optc_ir::{Const, Op};

use super::finding::{Finding, FindingKind};
use crate::framework::{Options, Solution, SolveError, solve};
use crate::program::{Expr, ExprData, Point, Proc, Program, Statement};
use crate::values::{Environment, ValueAnalysis, Zeroness};

/// The lengths of call strings to try, until one fits the limit on contexts.
const CONTEXT_LENGTHS: [usize; 3] = [3, 1, 0];

/// What a divisor is in one context. Two sound answers combine to the lesser.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Divisor {
    Safe,
    Zero,
    Unknown,
}

/// The solutions of one domain.
struct Solved<'a, D> {
    program: &'a Program,
    analysis: ValueAnalysis<'a, D>,
    alone: Solution<Environment<D>>,
    called: Solution<Environment<D>>,
}

impl<'a, D: ValueDomain + Display> Solved<'a, D> {
    fn new(program: &'a Program) -> Result<Self, SolveError> {
        let options = Options { overflow: Overflow::Wrap, ..Options::default() };
        let analysis = ValueAnalysis::new(program, &options);
        let alone = solve(program, &analysis, &options)?;
        let following = |length| Options { context: Some(length), ..options.clone() };
        let mut attempts = CONTEXT_LENGTHS.into_iter();
        let called = attempts.find_map(|k| solve(program, &analysis, &following(k)).ok());
        Ok(Solved { program, analysis, called: called.unwrap_or_else(|| alone.clone()), alone })
    }

    /// The solution that holds of `proc` whoever calls it.
    fn for_any_caller(&self, proc: Proc) -> &Solution<Environment<D>> {
        if self.program.main() == Some(proc) { &self.called } else { &self.alone }
    }

    fn reaches(&self, point: Point) -> bool {
        let proc = self.program[point].proc;
        self.for_any_caller(proc).contexts(proc).iter().any(|it| it.at(point).before.is_some())
    }

    fn may_take(&self, test: Point, outcome: bool) -> bool {
        let proc = self.program[test].proc;
        let contexts = self.for_any_caller(proc).contexts(proc);
        contexts.iter().any(|context| context.at(test).on_edge(outcome).is_some())
    }

    /// The pending calls of each context of `point`, and what its `division` divides by there.
    fn divisors(&self, point: Point, division: &Division) -> Vec<(&[Point], Divisor)> {
        let proc = self.program[point].proc;
        let is_called = !self.called.contexts(proc).is_empty();
        let contexts = if is_called { &self.called } else { &self.alone }.contexts(proc).iter();
        contexts.map(|it| (&it.calls[..], self.divisor(&it.at(point).before, division))).collect()
    }

    fn divisor(&self, before: &Option<Environment<D>>, division: &Division) -> Divisor {
        let mut guards = division.guards.iter();
        let guarded = before.clone().and_then(|state| {
            guards.try_fold(state, |state, &(guard, holds)| {
                self.analysis.assume(&state, guard, holds)
            })
        });
        match guarded.map(|state| self.analysis.value(&state, division.divisor)) {
            Some(value) if value == D::of(Const::Int(0)) => Divisor::Zero,
            Some(value) if value.may_be(Const::Int(0)) => Divisor::Unknown,
            _ => Divisor::Safe,
        }
    }
}

/// A divisor, and the outcomes of the short circuits that lead to it.
struct Division {
    divisor: Expr,
    guards: Vec<(Expr, bool)>,
}

fn divisions(program: &Program, point: Point) -> Vec<Division> {
    let roots = program[point].statement.evaluated().into_iter();
    let mut pending: Vec<_> = roots.map(|root| (root, 0, None)).collect();
    let (mut found, mut guards) = (Vec::new(), Vec::new());
    while let Some((expr, inherited, own)) = pending.pop() {
        guards.truncate(inherited);
        guards.extend(own);
        let node = &program.exprs()[expr];
        if let (ExprData::Apply(Op::Div | Op::Rem, _), &[_, divisor]) = (node, node.operands()) {
            found.push(Division { divisor, guards: guards.clone() });
        }
        if let &ExprData::ShortCircuit(decisive, [left, right]) = node {
            pending.extend([
                (right, guards.len(), Some((left, !decisive))),
                (left, guards.len(), None),
            ]);
        } else {
            pending.extend(node.operands().iter().rev().map(|&part| (part, guards.len(), None)));
        }
    }
    found
}

pub(super) struct Values<'a> {
    program: &'a Program,
    intervals: Solved<'a, Interval>,
    zeros: Solved<'a, Zeroness>,
}

impl<'a> Values<'a> {
    pub(super) fn new(program: &'a Program) -> Result<Self, SolveError> {
        Ok(Values { program, intervals: Solved::new(program)?, zeros: Solved::new(program)? })
    }

    pub(super) fn reaches(&self, point: Point) -> bool {
        self.intervals.reaches(point) && self.zeros.reaches(point)
    }

    pub(super) fn findings(&self) -> Vec<Finding> {
        let (program, mut findings) = (self.program, Vec::new());
        for proc in program.procs() {
            let mut follows_reached = true;
            for point in program.rows(proc) {
                let is_reached = self.reaches(point);
                if is_reached {
                    let divisions = divisions(program, point).into_iter();
                    findings.extend(divisions.filter_map(|it| self.division(point, &it)));
                    findings.extend(self.condition(point));
                } else if follows_reached && is_written_code(&program[point].statement) {
                    let message = "this code is unreachable".to_owned();
                    findings.push(Finding::new(program, point, FindingKind::Unreachable, message));
                } else {
                    continue;
                }
                follows_reached = is_reached;
            }
        }
        findings.dedup();
        findings
    }

    fn division(&self, point: Point, division: &Division) -> Option<Finding> {
        let (program, zeros) = (self.program, self.zeros.divisors(point, division));
        let mut answers = self.intervals.divisors(point, division);
        for (ours, theirs) in answers.iter_mut().zip(&zeros).filter(|(a, b)| a.0 == b.0) {
            ours.1 = ours.1.min(theirs.1);
        }
        let first = |wanted| answers.iter().find(|&&(_, answer)| answer == wanted);
        let &(calls, answer) = first(Divisor::Zero).or(first(Divisor::Unknown))?;
        let divisor = program.expr_text(division.divisor);
        let (kind, message) = match (answer, &program.exprs()[division.divisor]) {
            (Divisor::Zero, ExprData::Const(_)) => {
                (FindingKind::DivisionByZero, "division by zero".to_owned())
            }
            (Divisor::Zero, _) => {
                (FindingKind::DivisionByZero, format!("division by zero: `{divisor}` is 0 here"))
            }
            _ => (
                FindingKind::PossibleDivisionByZero,
                format!("possible division by zero: `{divisor}` may be 0 here"),
            ),
        };
        let line = |&call: &Point| Some(format!("line {}", program[call].loc?.line()));
        let lines: Vec<_> = calls.iter().rev().filter_map(line).collect();
        let cause =
            (!lines.is_empty()).then(|| format!("when called from {}", lines.join(", from ")));
        Some(Finding { cause, ..Finding::new(program, point, kind, message) })
    }

    fn condition(&self, point: Point) -> Option<Finding> {
        let program = self.program;
        let Statement::Test(condition) = program[point].statement else { return None };
        let [may_hold, may_fail] = [true, false].map(|outcome| {
            self.intervals.may_take(point, outcome) && self.zeros.may_take(point, outcome)
        });
        // `while true` means what it says.
        let is_literal = matches!(program.exprs()[condition], ExprData::Const(_));
        (may_hold != may_fail && !is_literal).then(|| {
            let message = format!("`{}` is always {may_hold}", program.expr_text(condition));
            Finding::new(program, point, FindingKind::ConstantCondition, message)
        })
    }
}

/// The ends of procedures and of calls have rows, but are nothing that one could delete.
fn is_written_code(statement: &Statement) -> bool {
    !matches!(statement, Statement::Start | Statement::End(_) | Statement::Resume(_))
}
