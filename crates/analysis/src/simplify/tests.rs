//! Checks the table of identities against the evaluator, on boundary values.

use optc_ir::entity::EntityRef;
use optc_ir::{Rel, evaluate};

use super::rules::{NAMES, Term};
use super::*;

fn boundary_values(ty: Type) -> Vec<Const> {
    let odd_nan = f64::from_bits(0xfff8_0000_0000_0001);
    match ty {
        Type::INT => [i64::MIN, i64::MIN + 1, -64, -2, -1, 0, 1, 2, 3, 63, 64, 1 << 32, i64::MAX]
            .map(Const::Int)
            .into(),
        Type::BOOL => [false, true].map(Const::Bool).into(),
        Type::CHAR => ['\0', 'a', char::MAX].map(Const::Char).into(),
        _ => [0.0, -0.0, 5e-324, 1.0, 2.0, f64::MAX, f64::NEG_INFINITY, f64::NAN, odd_nan]
            .map(Const::float)
            .into(),
    }
}

/// Straight-line code. Its first two variables are its inputs.
struct Code {
    ty: Type,
    insts: Vec<(Op, Vec<Operand>)>,
}

impl Code {
    fn add(&mut self, term: &Term, literals: &[Const; NAMES]) -> Operand {
        match *term {
            Term::Is(value) => value.into(),
            Term::Literal(name) => literals[name as usize].into(),
            Term::Any(name, ty) => {
                self.ty = ty.unwrap_or(self.ty);
                Var::new(name.into()).into()
            }
            Term::Apply(op, terms) | Term::Last(op, terms) => {
                let args = terms.iter().map(|term| self.add(term, literals)).collect();
                self.insts.push((op, args));
                Var::new(self.insts.len() + 1).into()
            }
        }
    }

    fn value(&self, operand: Operand, inputs: [Const; 2]) -> Option<Const> {
        let Operand::Var(var) = operand else { return operand.as_const() };
        match self.definition(var) {
            Some((op, args)) => self.run(op, args, inputs),
            None => Some(inputs[var.index()]),
        }
    }

    fn run(&self, op: Op, args: &[Operand], inputs: [Const; 2]) -> Option<Const> {
        let args: Option<Vec<_>> = args.iter().map(|&arg| self.value(arg, inputs)).collect();
        // The evaluator has no pointers; a pointer's offset behaves as a sum.
        evaluate(if op == Op::PtrAdd { Op::Add } else { op }, &args?).ok()
    }

    /// Simplifies `op` on `args`, checks the answer on every pair of inputs, and names its rule.
    fn check(&self, op: Op, args: &[Operand]) -> Option<&'static str> {
        let (answer, rule) = combine(op, args, self)?;
        let values = boundary_values(self.ty);
        for inputs in values.iter().flat_map(|&a| values.iter().map(move |&b| [a, b])) {
            // An operand that traps ends the run before this instruction.
            if args.iter().any(|&arg| self.value(arg, inputs).is_none()) {
                continue;
            }
            let simplified = match &answer {
                Simplified::Value(operand) => self.value(*operand, inputs),
                Simplified::Inst(op, args) => self.run(*op, args, inputs),
            };
            assert!(simplified.is_some(), "{rule} traps");
            assert_eq!(self.run(op, args, inputs), simplified, "{rule} on {args:?}, {inputs:?}");
        }
        Some(rule)
    }
}

impl Surroundings for Code {
    fn type_of(&self, operand: Operand) -> Type {
        operand.as_const().map_or(self.ty, Const::ty)
    }

    fn definition(&self, var: Var) -> Option<(Op, &[Operand])> {
        self.insts.get(var.index().checked_sub(2)?).map(|(op, args)| (*op, &args[..]))
    }

    fn is_used_once(&self, _: Var) -> bool {
        true
    }
}

#[test]
fn every_rule_applies_and_agrees_with_the_evaluator() {
    let integers = boundary_values(Type::INT);
    for rule in rules::all() {
        let has_literals = format!("{rule:?}").contains("Literal");
        let pairs = integers.iter().flat_map(|&c| integers.iter().map(move |&d| [c, c, c, d]));
        let mut applies = false;
        for literals in pairs.take(if has_literals { usize::MAX } else { 1 }) {
            let mut code = Code { ty: Type::INT, insts: Vec::new() };
            let args: Vec<_> = rule.operands.iter().map(|term| code.add(term, &literals)).collect();
            applies |= code.check(rule.op, &args) == Some(rule.name);
        }
        assert!(applies, "{} never applies", rule.name);
    }
}

#[test]
fn swapped_operands_and_every_kind_of_test_agree_with_the_evaluator() {
    let x = Operand::Var(Var::new(0));
    let mut answers = 0;
    for rel in Rel::ALL {
        let types: &[_] = match rel {
            _ if rel.is_float() => &[Type::FLOAT],
            _ if rel.is_unsigned() => &[Type::INT],
            Rel::Eq | Rel::Ne => &[Type::INT, Type::CHAR, Type::BOOL],
            _ => &[Type::INT, Type::CHAR],
        };
        for &ty in types {
            let code = Code { ty, insts: Vec::new() };
            let others = boundary_values(ty).into_iter().map(Operand::Const).chain([x]);
            for args in others.flat_map(|other| [[x, other], [other, x]]) {
                let tests = [Op::Compare(rel), Op::Flag(rel), Op::Branch(rel), Op::Assert(rel)];
                answers += tests.into_iter().filter_map(|op| code.check(op, &args)).count();
            }
        }
    }
    assert!(answers > 0);
}

#[test]
fn traps_do_not_simplify() {
    let x = Operand::Var(Var::new(0));
    for args in [[x, x], [0.into(), x], [x, 0.into()], [0.into(), 0.into()]] {
        assert_eq!(simplify(Op::Div, &args, Type::INT), None);
        assert_eq!(simplify(Op::Rem, &args, Type::INT), None);
    }
}
