//! The only claims that may have less than a proof at 64 bits.

use optc::ir::Op;

use super::intervals::Function;

/// How a rule is shown to hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strength {
    /// By a proof on vectors of this width.
    Bits(u32),
    /// By unit tests alone, since it is on floats.
    Tested,
}

/// z3 does not finish a wider proof of the two that both multiply and divide.
const RULES: [(&str, Strength); 4] = [
    ("sub-multiple", Strength::Bits(8)),
    ("div-div", Strength::Bits(8)),
    ("fmul-two", Strength::Tested),
    ("flt-self", Strength::Tested),
];

pub fn of_rule(name: &str) -> Strength {
    RULES.iter().find(|(listed, _)| *listed == name).map_or(Strength::Bits(64), |it| it.1)
}

/// Whether a pair of intervals may be covered only near its bounds and zero.
pub fn may_narrow(function: Function) -> bool {
    matches!(function, Function::Result(Op::Mul | Op::MulHigh | Op::Div | Op::Rem))
}

#[test]
fn every_listed_rule_exists() {
    for (name, _) in RULES {
        assert!(optc::analysis::rules::all().any(|rule| rule.name == name), "{name}");
    }
}
