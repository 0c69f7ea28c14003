//! The ways to write the same trees down. The default is that of a unit.

use optc_ir::{Op, Rel};

use crate::BinOp;
use crate::operators::OPERATORS;

/// The operators of Appel's `BINOP`.
const APPEL_OPERATORS: [(BinOp, &str); 10] = [
    (BinOp::Add, "PLUS"),
    (BinOp::Sub, "MINUS"),
    (BinOp::Mul, "MUL"),
    (BinOp::Div, "DIV"),
    (BinOp::And, "AND"),
    (BinOp::Or, "OR"),
    (BinOp::Xor, "XOR"),
    (BinOp::LShift, "LSHIFT"),
    (BinOp::RShift, "RSHIFT"),
    (BinOp::ARShift, "ARSHIFT"),
];

/// The relations of Appel's `CJUMP`.
const APPEL_RELATIONS: [(Rel, &str); 10] = [
    (Rel::Eq, "EQ"),
    (Rel::Ne, "NE"),
    (Rel::Lt, "LT"),
    (Rel::Gt, "GT"),
    (Rel::Le, "LE"),
    (Rel::Ge, "GE"),
    (Rel::ULt, "ULT"),
    (Rel::ULe, "ULE"),
    (Rel::UGt, "UGT"),
    (Rel::UGe, "UGE"),
];

/// How a text spells its nodes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Notation {
    /// `MOVE(a, b)` for `(MOVE a b)`.
    pub(crate) as_calls: bool,
    /// `MOVE (a, b)`, for statements.
    pub(crate) spaced: bool,
    /// `TEMP x` for `TEMP(x)`.
    pub(crate) bare_leaves: bool,
    /// `BINOP(PLUS, a, b)`, `CJUMP(LT, a, b, t, f)`, and a `SEQ` of two.
    pub(crate) is_appel: bool,
    /// Whether it has an operator that Appel's `BINOP` lacks.
    pub(crate) exceeds_appel: bool,
    /// Whether a `CJUMP` names both its labels.
    pub(crate) two_labels: bool,
    /// `CALL(f, [a, b])`.
    pub(crate) lists_arguments: bool,
    /// `JUMP(NAME l, [l])`.
    pub(crate) lists_targets: bool,
    /// Whether the statements stand in one `SEQ`, rather than one after another.
    pub(crate) is_one_seq: bool,
}

/// The operator that `word` is in a `BINOP`.
pub(crate) fn appel_operator(word: &str) -> Option<BinOp> {
    APPEL_OPERATORS.iter().find(|row| row.1 == word).map(|row| row.0).or(BinOp::spelled(word))
}

/// The relation that `word` is in a `CJUMP`.
pub(crate) fn appel_relation(word: &str) -> Option<Rel> {
    let own = APPEL_RELATIONS.iter().find(|row| row.1 == word).map(|row| row.0);
    own.or_else(|| BinOp::spelled(word)?.relation())
}

impl BinOp {
    pub(crate) fn relation(self) -> Option<Rel> {
        if let Op::Flag(rel) = self.operation() { Some(rel) } else { None }
    }

    pub(crate) fn is_appels(self) -> bool {
        APPEL_OPERATORS.iter().any(|row| row.0 == self)
    }

    /// Its spelling in a `BINOP`.
    pub(crate) fn appel_name(self) -> &'static str {
        APPEL_OPERATORS
            .iter()
            .find(|row| row.0 == self)
            .map_or(OPERATORS[self as usize].1, |row| row.1)
    }
}

/// The spelling of a relation on integers in a `CJUMP`.
pub(crate) fn relation_name(rel: Rel) -> &'static str {
    APPEL_RELATIONS.iter().find(|row| row.0 == rel).expect("trees have no floats").1
}
