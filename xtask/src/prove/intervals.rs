//! The claims that the interval analysis makes.
//!
//! Its transfer functions are code, not a table, so they are called on intervals whose bounds are
//! boundary values. The solver then covers every member of those intervals.

use fastrand::Rng;
use optc::analysis::{Interval, Overflow, ValueDomain};
use optc::ir::{Op, Rel};

use super::smt::{apply, number};

const BOUNDS: [i64; 14] = [
    i64::MIN,
    i64::MIN + 1,
    -(1 << 32),
    -65,
    -2,
    -1,
    0,
    1,
    2,
    63,
    64,
    1 << 32,
    i64::MAX - 1,
    i64::MAX,
];

#[derive(Clone, Copy, Debug)]
pub enum Function {
    /// The result of an operation.
    Result(Op),
    /// What is left of the first operand where a relation holds.
    Refinement(Rel),
}

impl Function {
    pub fn all() -> Vec<Function> {
        use Op::*;
        let relations = Rel::ALL.into_iter().filter(|rel| !rel.is_float());
        let ops =
            [Add, Sub, Mul, MulHigh, Div, Rem, Neg, Not, And, Or, Xor, Shl, Shr, Sar].into_iter();
        ops.chain(relations.clone().map(Flag))
            .map(Function::Result)
            .chain(relations.map(Function::Refinement))
            .collect()
    }

    /// A script that asserts a member outside the function's answer. With `bits`, the members are
    /// only those that a bound or zero and a distance of that many bits give.
    pub fn script(self, operands: [Interval; 2], bits: Option<u32>) -> String {
        let members = ["a", "b"].map(String::from);
        let term =
            |op, count: usize| apply(op, &members[..count], false, 64).expect("it is on integers");
        let (given, value, answer) = match self {
            Function::Result(op) => {
                let count = if matches!(op, Op::Neg | Op::Not) { 1 } else { 2 };
                let divides = matches!(op, Op::Div | Op::Rem);
                let given =
                    if divides { format!("(distinct b {})", number(0, 64)) } else { "true".into() };
                (given, term(op, count), Interval::evaluate(op, &operands[..count]))
            }
            Function::Refinement(rel) => (
                term(Op::Compare(rel), 2),
                "a".into(),
                operands[0].refined(rel, &operands[1], Overflow::Wrap),
            ),
        };
        let declared: String =
            members.iter().zip(operands).map(|(name, range)| member(name, range, bits)).collect();
        format!("{declared}(assert {given})(assert (not {}))", contains(answer, &value))
    }
}

/// Seeded pairs of intervals.
pub fn operands(count: usize) -> Vec<[Interval; 2]> {
    let mut rng = Rng::with_seed(0);
    let mut interval = || {
        let low = rng.usize(..BOUNDS.len());
        let high = (low + rng.usize(..BOUNDS.len()) / rng.usize(1..5)).min(BOUNDS.len() - 1);
        Interval::new(BOUNDS[low], BOUNDS[high])
    };
    (0..count).map(|_| [interval(), interval()]).collect()
}

fn member(name: &str, range: Interval, bits: Option<u32>) -> String {
    let definition = match (bits, range.bounds()) {
        (Some(bits), Some((low, high))) => {
            let near =
                |at| format!("(bvadd {} ((_ sign_extend {}) {name}.d))", number(at, 64), 64 - bits);
            format!(
                "(declare-const {name}.d (_ BitVec {bits}))(declare-const {name}.l Bool)(declare-const {name}.h Bool)\
                 (define-fun {name} () (_ BitVec 64) (ite {name}.l {} (ite {name}.h {} {})))",
                near(low),
                near(high),
                near(0)
            )
        }
        _ => format!("(declare-const {name} (_ BitVec 64))"),
    };
    format!("{definition}(assert {})", contains(range, name))
}

fn contains(range: Interval, value: &str) -> String {
    range.bounds().map_or("false".to_owned(), |(low, high)| {
        format!("(and (bvsle {} {value}) (bvsle {value} {}))", number(low, 64), number(high, 64))
    })
}
