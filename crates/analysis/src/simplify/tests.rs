//! Checks the table of identities against the evaluator.

use optc_ir::{Function, Rel, evaluate};

use super::*;

fn boundary_values(ty: Type) -> Vec<Const> {
    let odd_nan = f64::from_bits(0xfff8_0000_0000_0001);
    match ty {
        Type::INT => [i64::MIN, i64::MIN + 1, -64, -2, -1, 0, 1, 2, 63, 64, 1 << 32, i64::MAX]
            .map(Const::Int)
            .into(),
        Type::BOOL => [false, true].map(Const::Bool).into(),
        Type::CHAR => ['\0', 'a', char::MAX].map(Const::Char).into(),
        _ => [0.0, -0.0, 5e-324, 1.0, 2.0, f64::MAX, f64::NEG_INFINITY, f64::NAN, odd_nan]
            .map(Const::float)
            .into(),
    }
}

fn operand_types(op: Op) -> &'static [Type] {
    match op {
        Op::Compare(rel) | Op::Flag(rel) | Op::Branch(rel) | Op::Assert(rel) => match rel {
            _ if rel.is_float() => &[Type::FLOAT],
            _ if rel.is_unsigned() => &[Type::INT],
            Rel::Eq | Rel::Ne => &[Type::INT, Type::CHAR, Type::BOOL],
            _ => &[Type::INT, Type::CHAR],
        },
        Op::And | Op::Or | Op::Xor => &[Type::INT, Type::BOOL],
        Op::FAdd | Op::FSub | Op::FMul | Op::FDiv => &[Type::FLOAT],
        _ => &[Type::INT],
    }
}

/// Tries `simplifier` on a variable beside itself and beside each boundary value, compares each
/// answer with the evaluator's, and counts the answers.
fn check(name: &str, op: Op, simplifier: impl Fn([Operand; 2], Type) -> Option<Simplified>) -> u32 {
    // The evaluator has no pointers; a pointer's offset behaves as a sum.
    let op = if op == Op::PtrAdd { Op::Add } else { op };
    let mut answers = 0;
    for &ty in operand_types(op) {
        let x = Operand::Var(Function::default().new_var(ty, None));
        let values = boundary_values(ty);
        let others = values.iter().map(|&value| value.into()).chain([x]);
        for args in others.flat_map(|other| [[x, other], [other, x]]) {
            let Some(answer) = simplifier(args, ty) else { continue };
            answers += 1;
            for &value in &values {
                let bind = |operand: &Operand| operand.as_const().unwrap_or(value);
                let run = |op, args: &[_]| evaluate(op, &Vec::from_iter(args.iter().map(bind)));
                let simplified = match &answer {
                    Simplified::Value(operand) => bind(operand),
                    Simplified::Inst(op, args) => run(*op, args).unwrap(),
                };
                assert_eq!(run(op, &args), Ok(simplified), "{name} on {args:?}, x = {value:?}");
            }
        }
    }
    answers
}

#[test]
fn every_rule_applies_and_agrees_with_the_evaluator() {
    for &op in rules::OPS {
        for rule in rules_of(op) {
            let answers = check(rule.name, op, |args, ty| apply(rule, args, ty));
            assert!(answers > 0, "{} never applies", rule.name);
        }
    }
}

#[test]
fn swapped_operands_and_every_kind_of_test_agree_with_the_evaluator() {
    let tests = Rel::ALL
        .into_iter()
        .flat_map(|rel| [Op::Compare(rel), Op::Flag(rel), Op::Branch(rel), Op::Assert(rel)]);
    let answers: u32 = tests
        .chain(rules::OPS.iter().copied())
        .map(|op| check(op.info().name, op, |args, ty| simplify(op, &args, ty)))
        .sum();
    assert!(answers > 0);
}

#[test]
fn traps_do_not_simplify() {
    let x = Operand::Var(Function::default().new_var(Type::INT, None));
    for args in [[x, x], [0.into(), x], [x, 0.into()], [0.into(), 0.into()]] {
        assert_eq!(simplify(Op::Div, &args, Type::INT), None);
        assert_eq!(simplify(Op::Rem, &args, Type::INT), None);
    }
}
