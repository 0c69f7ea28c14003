//! Lowers the inner operations of an instruction, so that its operands are evaluated from left to
//! right and the right side of `&&` or `||` only where it is needed.
//!
//! The steps come in postorder, so those of one operand are a range. Two things happen just before
//! such a range: the plain operands to its left are fetched, since a call in it may change a global,
//! and a connective branches around it. That branch is left out if nothing could show the difference.

use hashbrown::HashMap;
use optc_ir::{Block, Const, Form, Op, Operand, Rel, Type, Var};
use optc_source::Result;

use super::{Lowering, Next, relation_on};
use crate::lower::scope::Place;
use crate::operators::Connective;
use crate::syntax::{Atom, Kind, Program, Statement, Storage, Sym};

/// What the steps of the current instruction leave for later ones.
#[derive(Default)]
pub(super) struct Steps {
    has_connectives: bool,
    /// The operands that were fetched early, by their places in [`Program::args`].
    fetched: HashMap<usize, Operand>,
    /// The connectives whose right side is being lowered, innermost last.
    circuits: Vec<Circuit>,
    /// The last assignment of each variable, if the listing has connectives.
    assignments: HashMap<Sym, Assignment>,
}

#[derive(Clone, Copy)]
struct Assignment {
    /// How many blocks there were. The variable is known to keep its value until the next starts.
    blocks: usize,
    /// Whether that value is 1 or 0.
    is_truth: bool,
    /// Whether the entry block assigns the variable, so that it has a value everywhere after.
    is_initialized: bool,
}

impl Steps {
    pub(super) fn new(program: &Program<'_>) -> Steps {
        let has_connectives = program.habits.wording.expressions.has_connectives();
        Steps { has_connectives, ..Steps::default() }
    }
}

struct Circuit {
    /// The place of its left operand in [`Program::args`].
    left: usize,
    result: Var,
    after: Block,
}

/// What must happen before a step, to the operand at this place in [`Program::args`].
#[derive(Clone, Copy)]
enum Prelude {
    Fetch(usize),
    /// It is also converted if the operand after it is a float.
    Promote(usize),
    /// It is tested for the connective that assigns this variable.
    Test(usize, Sym),
    Branch(usize, Connective, Sym),
}

/// The steps of one operand.
#[derive(Clone, Copy)]
struct Subtree {
    first: usize,
    /// Whether running them needlessly does no harm.
    is_harmless: bool,
}

impl Lowering<'_> {
    /// Lowers the steps of the last of `statements`.
    pub(super) fn steps(&mut self, statements: &[Statement], next: Next) -> Result<()> {
        let count = statements.iter().rev().skip(1).take_while(|it| it.is_step).count();
        if count == 0 {
            return Ok(());
        }
        let (span, instruction) = (self.span, &statements[statements.len() - 1 - count..]);
        let mut preludes = plan(self.program, instruction, |atom| self.has_value(atom));
        for (index, step) in instruction[..count].iter().enumerate() {
            self.span = step.span;
            while let Some((_, prelude)) = preludes.pop_if(|(before, _)| *before == index) {
                self.prelude(prelude)?;
            }
            self.instruction(step, next)?;
            self.note_assignments(step);
        }
        self.span = span;
        Ok(())
    }

    /// Notes the assignments of a statement that was just lowered.
    #[inline]
    pub(super) fn note_assignments(&mut self, statement: &Statement) {
        if !self.steps.has_connectives {
            return;
        }
        let is_test = matches!(statement.kind, Kind::Connect(_) | Kind::Op(Op::Flag(_) | Op::Not));
        for &name in self.program.results(statement) {
            let blocks = self.b.func().layout.len();
            let is_truth = is_test && matches!(self.place(name), Place::Var(_));
            let earlier = self.steps.assignments.get(&name);
            let is_initialized = blocks == 1 || earlier.is_some_and(|it| it.is_initialized);
            self.steps.assignments.insert(name, Assignment { blocks, is_truth, is_initialized });
        }
    }

    /// Whether `atom` surely has a value here. Outside the entry function, a local may have none.
    fn has_value(&mut self, atom: Atom) -> bool {
        let (Atom::Name(name) | Atom::Offset { base: name, .. }) = atom else { return true };
        let blocks = self.b.func().layout.len();
        self.entry.is_some()
            || self.program.symbols.is_temporary(name)
            || self.program.meanings[name].global.is_some()
            || self.scope.of(name).storage == Some(Storage::Param)
            || self
                .steps
                .assignments
                .get(&name)
                .is_some_and(|it| it.is_initialized || it.blocks == blocks)
    }

    fn prelude(&mut self, prelude: Prelude) -> Result<()> {
        let (at, value) = match prelude {
            Prelude::Branch(at, connective, result) => return self.open(at, connective, result),
            Prelude::Fetch(at) => (at, self.operand(self.program.args[at])?),
            Prelude::Test(at, result) => {
                let ty = self.truth_type(result);
                (at, self.truth(at, ty)?)
            }
            Prelude::Promote(at) => {
                let mut value = self.operand(self.program.args[at])?;
                if let (Operand::Var(var), Atom::Name(other)) = (value, self.program.args[at + 1])
                    && (self.b.func()[var].ty, self.type_of(other)) == (Type::INT, Type::FLOAT)
                {
                    value = self.b.value(Type::FLOAT, Op::IntToFloat, &[value]).into();
                }
                (at, value)
            }
        };
        self.steps.fetched.insert(at, value);
        Ok(())
    }

    /// The value of the operand at this place in [`Program::args`], if it was fetched early.
    #[inline]
    pub(super) fn take_early(&mut self, at: usize) -> Option<Operand> {
        if self.steps.fetched.is_empty() { None } else { self.steps.fetched.remove(&at) }
    }

    /// Evaluates the left operand of a connective, and goes on to the right only if that matters.
    fn open(&mut self, left: usize, connective: Connective, name: Sym) -> Result<()> {
        if self.b.func().form == Form::Ssa {
            let message = "in SSA form, a right side that may be skipped needs a branch of its own";
            return Err(self.source.error(self.span.range(), message));
        }
        let ty = self.truth_type(name);
        let value = self.truth(left, ty)?;
        // A copy would be propagated into the branch, and hide the connective from the writer.
        let temporary = value.as_var().filter(|&var| self.b.func()[var].name.is_none());
        let result = temporary.unwrap_or_else(|| self.b.value(ty, Op::Copy, &[value]));
        let (right, after) = (self.b.unnamed_block(), self.b.unnamed_block());
        let goes_on = connective == Connective::And;
        let (rel, other) = match ty {
            Type::BOOL => (Rel::Eq, Const::Bool(goes_on)),
            _ => (if goes_on { Rel::Ne } else { Rel::Eq }, Const::Int(0)),
        };
        self.b.branch(rel, result, other, right, after);
        self.b.start(right);
        self.steps.circuits.push(Circuit { left, result, after });
        Ok(())
    }

    /// Lowers a connective, whose operands' steps are done.
    pub(super) fn connect(&mut self, connective: Connective, statement: &Statement) -> Result<()> {
        let (results, left) = (self.program.results(statement), statement.args.range().start);
        let ty = self.truth_type(results[0]);
        let (op, operands) = match self.steps.circuits.pop_if(|circuit| circuit.left == left) {
            Some(Circuit { result, after, .. }) => {
                let right = self.truth(left + 1, ty)?;
                self.b.copy(result, right);
                self.b.start(after);
                (Op::Copy, vec![result.into()])
            }
            None => (connective.on_bits(), vec![self.truth(left, ty)?, self.truth(left + 1, ty)?]),
        };
        if self.type_of(results[0]) == Type::FLOAT {
            let truth = self.b.value(ty, op, &operands);
            self.emit(Op::IntToFloat, results, &[truth.into()]);
        } else {
            self.emit(op, results, &operands);
        }
        Ok(())
    }

    /// The type in which a connective that assigns `result` works.
    fn truth_type(&mut self, result: Sym) -> Type {
        if self.type_of(result) == Type::BOOL { Type::BOOL } else { Type::INT }
    }

    /// Whether the operand at this place in [`Program::args`] is true or not zero, as a `wanted`.
    fn truth(&mut self, at: usize, wanted: Type) -> Result<Operand> {
        if let Some(truth) = self.take_early(at) {
            return Ok(truth);
        }
        let atom = self.program.args[at];
        let value = self.operand(atom)?;
        let ty = self.b.func().type_of(value);
        let blocks = self.b.func().layout.len();
        let is_test = |it: &Assignment| it.is_truth && it.blocks == blocks;
        let is_truth = ty == Type::BOOL
            || matches!(value.as_int(), Some(0 | 1))
            || matches!(atom, Atom::Name(name) if self.steps.assignments.get(&name).is_some_and(is_test));
        if is_truth && ty == wanted {
            return Ok(value);
        }
        let rel = relation_on(ty, Rel::Ne);
        let op = if wanted == Type::BOOL { Op::Compare(rel) } else { Op::Flag(rel) };
        Ok(self.b.value(wanted, op, &[value, Const::zero(ty).into()]).into())
    }
}

/// The preludes of an instruction's steps, each with the index of its step. The first is last.
fn plan(
    program: &Program<'_>,
    instruction: &[Statement],
    mut has_value: impl FnMut(Atom) -> bool,
) -> Vec<(usize, Prelude)> {
    let (mut preludes, mut subtrees) = (Vec::new(), Vec::<Subtree>::new());
    for (index, statement) in instruction.iter().enumerate() {
        let mut tree = Subtree { first: index, is_harmless: is_harmless(program, statement) };
        // From right to left, so that `tree.first` is where the steps to the right begin.
        for at in statement.args.range().rev() {
            if tree.first < index {
                preludes.push((tree.first, prelude(program, statement, at, tree.is_harmless)));
            }
            tree.is_harmless &= has_value(program.args[at]);
            if is_computed(program, program.args[at]) {
                let operand = subtrees.pop().expect("a temporary has its step");
                tree.first = operand.first;
                tree.is_harmless &= operand.is_harmless;
            }
        }
        subtrees.push(tree);
    }
    // The sort is stable, so of the preludes of one step, the outermost and leftmost stays last.
    preludes.sort_by_key(|&(before, _)| std::cmp::Reverse(before));
    preludes
}

/// What happens to the operand of `statement` at the place `at`, before the steps to its right.
fn prelude(program: &Program<'_>, statement: &Statement, at: usize, are_harmless: bool) -> Prelude {
    use Op::{Add, Assert, Div, Flag, Mul, Sub};
    match (statement.kind, program.results(statement)) {
        (Kind::Connect(_), &[result]) if are_harmless => Prelude::Test(at, result),
        (Kind::Connect(connective), &[result]) => Prelude::Branch(at, connective, result),
        (Kind::If(_) | Kind::Op(Add | Sub | Mul | Div | Flag(_) | Assert(_)), _) => {
            Prelude::Promote(at)
        }
        _ => Prelude::Fetch(at),
    }
}

fn is_computed(program: &Program<'_>, atom: Atom) -> bool {
    let atom =
        if let Atom::Offset { index, .. } = atom { program.args[index as usize] } else { atom };
    matches!(atom, Atom::Name(name) if program.symbols.is_temporary(name))
}

/// Whether a step has no effect and cannot trap.
fn is_harmless(program: &Program<'_>, step: &Statement) -> bool {
    match (step.kind, program.args(step)) {
        (Kind::Op(Op::Div | Op::Rem), [_, Atom::Const(divisor)]) => *divisor != Const::Int(0),
        (Kind::Op(op), _) => op.info().traits.may_speculate,
        (Kind::Call { name, quoted }, _) => {
            program.builtin(name, quoted).is_some_and(|op| op.info().traits.may_speculate)
        }
        (kind, _) => matches!(kind, Kind::Connect(_) | Kind::GetElement(..) | Kind::AddressOf(_)),
    }
}
