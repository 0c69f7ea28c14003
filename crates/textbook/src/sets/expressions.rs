//! Available and very busy expressions.
//!
//! The expressions are the non-trivial arithmetic subexpressions of the source: neither a lone
//! variable or literal, nor a condition, nor anything that gives a new value each time, as `read`
//! does. Array elements and loads count, and whatever may write to them kills them.

use hashbrown::{HashMap, HashSet};
use optc_ir::entity::SecondaryMap;
use optc_ir::{Const, Op, Type};

use super::access::{Accesses, Calls};
use super::equations::{Equations, ProcEquations, Transfer};
use super::universe::{Member, Universe};
use crate::program::{Expr, ExprData, Exprs, Proc, Program};

/// Which of the expressions that a point evaluates it generates.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Exposed {
    /// All: they are evaluated before the point changes anything.
    Upwards,
    /// Those whose operands it leaves alone.
    Downwards,
}

/// Where `calls` are followed, the procedures share the expressions over globals alone.
pub(super) fn equations(program: &Program, exposed: Exposed, calls: Calls) -> Equations<'_> {
    let (accesses, kinds) = (Accesses::new(program, calls), kinds(program));
    let mut shared = Candidates::default();
    if calls == Calls::Followed {
        let is_global = over_globals(program);
        for proc in program.procs() {
            shared.add(&accesses, proc, |expr| kinds[expr] == Kind::Arithmetic && is_global[expr]);
        }
    }
    let equations = Equations::new(program, |proc| {
        let mut all = shared.clone();
        all.add(&accesses, proc, |expr| kinds[expr] == Kind::Arithmetic);
        of_proc(&accesses, all, proc, exposed)
    });
    equations.sharing(shared.universe.len())
}

/// The expressions that sets can hold.
#[derive(Clone, Default)]
struct Candidates {
    universe: Universe,
    members: HashMap<Expr, Member>,
}

impl Candidates {
    fn add(&mut self, accesses: &Accesses, proc: Proc, is_wanted: impl Fn(Expr) -> bool) {
        let program = accesses.program;
        let roots = program[proc].points.iter().flat_map(|&it| program[it].statement.evaluated());
        for expr in program.exprs().within(roots).into_iter().filter(|&expr| is_wanted(expr)) {
            self.members.entry(expr).or_insert_with(|| {
                self.universe.add(program.expr_text(expr), accesses.reads(proc, [expr]))
            });
        }
    }
}

/// Whether each expression means the same in every procedure.
fn over_globals(program: &Program) -> SecondaryMap<Expr, bool> {
    let mut is_global = SecondaryMap::new();
    for expr in program.exprs().iter() {
        let data = &program.exprs()[expr];
        let is_own = match *data {
            ExprData::Variable(x) | ExprData::Element(x, _) | ExprData::AddressOf(x) => {
                program[x].owner().is_some()
            }
            // A load may read a local.
            ExprData::Apply(Op::Load | Op::LoadWord, _) => true,
            _ => false,
        };
        is_global[expr] = !is_own && data.operands().iter().all(|&operand| is_global[operand]);
    }
    is_global
}

fn of_proc(
    accesses: &Accesses,
    Candidates { universe, members }: Candidates,
    proc: Proc,
    exposed: Exposed,
) -> ProcEquations {
    let (program, points) = (accesses.program, &accesses.program[proc].points);
    let transfer = |&point| {
        let mut transfer = Transfer::spoiling(accesses.of(point));
        let evaluated = always_evaluated(program.exprs(), &program[point].statement.evaluated());
        transfer.generated.extend(evaluated.iter().filter_map(|expr| members.get(expr).copied()));
        if exposed == Exposed::Downwards {
            for &slot in &transfer.killed {
                transfer
                    .generated
                    .retain(|it| universe.mentioning(slot).binary_search(it).is_err());
            }
        }
        transfer
    };
    let transfers = points.iter().map(transfer).collect();
    ProcEquations { boundary: universe.set([]), universe, transfers }
}

/// `roots` and their subexpressions, but for those that a short circuit may skip.
fn always_evaluated(exprs: &Exprs, roots: &[Expr]) -> Vec<Expr> {
    let (mut found, mut seen, mut pending) = (Vec::new(), HashSet::new(), roots.to_vec());
    while let Some(expr) = pending.pop() {
        if seen.insert(expr) {
            found.push(expr);
            match &exprs[expr] {
                ExprData::ShortCircuit(_, [left, _]) => pending.push(*left),
                data => pending.extend(data.operands()),
            }
        }
    }
    found
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Kind {
    /// A variable, an address, or a literal with or without a sign.
    #[default]
    Trivial,
    Arithmetic,
    Condition,
    /// Two evaluations may differ, though nothing was assigned between them.
    Unrepeatable,
}

fn kinds(program: &Program) -> SecondaryMap<Expr, Kind> {
    let (exprs, mut kinds) = (program.exprs(), SecondaryMap::new());
    for expr in exprs.iter() {
        let data = &exprs[expr];
        let has = |kind| data.operands().iter().any(|&operand| kinds[operand] == kind);
        let is_literal = |operand: Expr| matches!(exprs[operand], ExprData::Const(_));
        kinds[expr] = match data {
            _ if has(Kind::Unrepeatable) => Kind::Unrepeatable,
            ExprData::Apply(op, _) if !op.info().traits.may_merge => Kind::Unrepeatable,
            ExprData::Const(Const::Bool(_))
            | ExprData::ShortCircuit(..)
            | ExprData::Apply(Op::Compare(_), _) => Kind::Condition,
            ExprData::Variable(variable) if program[*variable].ty == Type::BOOL => Kind::Condition,
            ExprData::Apply(..) if has(Kind::Condition) => Kind::Condition,
            ExprData::Apply(Op::Neg | Op::FNeg, of) if is_literal(of[0]) => Kind::Trivial,
            ExprData::Apply(..) | ExprData::Element(..) => Kind::Arithmetic,
            ExprData::Const(_) | ExprData::Variable(_) | ExprData::AddressOf(_) => Kind::Trivial,
        };
    }
    kinds
}
