//! The table of operators, which the parser and the writer share: what each means, how tightly it
//! binds, and how it may be spelled.

use optc_ir::{Op, Rel};

/// The array that `[e]` and the indexing of a base address reach.
pub(crate) const MEMORY: &str = "memory";

/// How tightly an expression holds together, loosest first. The order is C's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Binding {
    Or,
    And,
    /// The word `not`, which unlike `!` takes a whole comparison.
    Not,
    BitOr,
    BitXor,
    BitAnd,
    Relation,
    Shift,
    Sum,
    Product,
    Prefix,
    Atom,
}

impl Binding {
    /// What the right operand of an infix operator needs to go without parentheses.
    pub(crate) fn tighter(self) -> Binding {
        match self {
            Binding::Or => Binding::And,
            Binding::And => Binding::Not,
            Binding::Not => Binding::BitOr,
            Binding::BitOr => Binding::BitXor,
            Binding::BitXor => Binding::BitAnd,
            Binding::BitAnd => Binding::Relation,
            Binding::Relation => Binding::Shift,
            Binding::Shift => Binding::Sum,
            Binding::Sum => Binding::Product,
            Binding::Product => Binding::Prefix,
            Binding::Prefix | Binding::Atom => Binding::Atom,
        }
    }

    /// Whether this is `|`, `^` or `&`, which bind less tightly than a relation in C and more
    /// tightly in most later languages.
    pub(crate) fn is_bitwise(self) -> bool {
        matches!(self, Binding::BitOr | Binding::BitXor | Binding::BitAnd)
    }
}

/// `&&` or `||`, which gives 1 or 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Connective {
    And,
    Or,
}

impl Connective {
    /// The operation that does the same to operands that are 1 or 0.
    pub(crate) fn on_bits(self) -> Op {
        match self {
            Connective::And => Op::And,
            Connective::Or => Op::Or,
        }
    }
}

/// What an infix operator does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    /// An operation as it is on integers.
    Apply(Op),
    Connect(Connective),
}

/// A row of [`INFIX`].
#[derive(Debug)]
pub(crate) struct Infix {
    /// The spelling of the native text.
    pub(crate) sign: &'static str,
    pub(crate) action: Action,
    pub(crate) binding: Binding,
    /// Its other spellings. A relation or a connective starts with its word in each of the
    /// [`FAMILIES`].
    pub(crate) synonyms: &'static [&'static str],
}

/// How many families of words there are: `lt` and `LT`.
pub(crate) const FAMILIES: usize = 2;

type Spellings = &'static [&'static str];

const fn operator(sign: &'static str, op: Op, binding: Binding, synonyms: Spellings) -> Infix {
    Infix { sign, action: Action::Apply(op), binding, synonyms }
}

const fn relation(sign: &'static str, rel: Rel, synonyms: Spellings) -> Infix {
    operator(sign, Op::Flag(rel), Binding::Relation, synonyms)
}

const fn connective(
    sign: &'static str,
    it: Connective,
    binding: Binding,
    words: Spellings,
) -> Infix {
    Infix { sign, action: Action::Connect(it), binding, synonyms: words }
}

/// The infix operators. All group to the left but the relations, which do not chain.
pub(crate) const INFIX: [Infix; 23] = [
    operator("+", Op::Add, Binding::Sum, &[]),
    operator("-", Op::Sub, Binding::Sum, &[]),
    operator("*", Op::Mul, Binding::Product, &[]),
    operator("/", Op::Div, Binding::Product, &["div", "DIV"]),
    operator("%", Op::Rem, Binding::Product, &["mod", "MOD", "rem", "REM"]),
    relation("<", Rel::Lt, &["lt", "LT"]),
    relation("==", Rel::Eq, &["eq", "EQ", "="]),
    relation("!=", Rel::Ne, &["ne", "NE", "<>", "neq", "NEQ"]),
    relation("<=", Rel::Le, &["le", "LE", "leq", "LEQ", "lte", "LTE"]),
    relation(">", Rel::Gt, &["gt", "GT"]),
    relation(">=", Rel::Ge, &["ge", "GE", "geq", "GEQ", "gte", "GTE"]),
    relation("|<|", Rel::ULt, &[]),
    relation("|<=|", Rel::ULe, &[]),
    relation("|>|", Rel::UGt, &[]),
    relation("|>=|", Rel::UGe, &[]),
    operator("<<", Op::Shl, Binding::Shift, &["lshift", "LSHIFT", "shl", "SHL"]),
    operator(">>", Op::Sar, Binding::Shift, &["arshift", "ARSHIFT", "sar", "SAR"]),
    operator(">>>", Op::Shr, Binding::Shift, &["rshift", "RSHIFT"]),
    operator("&", Op::And, Binding::BitAnd, &[]),
    operator("^", Op::Xor, Binding::BitXor, &["xor", "XOR"]),
    operator("|", Op::Or, Binding::BitOr, &[]),
    connective("&&", Connective::And, Binding::And, &["and", "AND"]),
    connective("||", Connective::Or, Binding::Or, &["or", "OR"]),
];

/// The functions that make a float of an integer, unless the listing defines one of them.
pub(crate) const CONVERSIONS: [&str; 16] = [
    "inttofloat",
    "intToFloat",
    "IntToFloat",
    "INTTOFLOAT",
    "int_to_float",
    "inttoreal",
    "intToReal",
    "IntToReal",
    "INTTOREAL",
    "int_to_real",
    "int2real",
    "itof",
    "ITOF",
    "i2f",
    "tofloat",
    "float",
];

/// The types that do the same in a cast, as in `(float) x`.
pub(crate) const CASTS: [&str; 4] = ["float", "double", "real", "FLOAT"];

/// The row of the operator that `text` spells, and that spelling.
#[inline]
pub(crate) fn find_infix(text: &str) -> Option<(usize, &'static str)> {
    if let Some(row) = INFIX.iter().position(|infix| infix.sign == text) {
        return Some((row, INFIX[row].sign));
    }
    INFIX.iter().enumerate().find_map(|(row, infix)| {
        infix.synonyms.iter().find(|&&synonym| synonym == text).map(|&synonym| (row, synonym))
    })
}

/// Whether a spelling is a word, which needs blanks around it.
pub(crate) fn is_word(spelling: &str) -> bool {
    spelling.starts_with(char::is_alphabetic)
}
