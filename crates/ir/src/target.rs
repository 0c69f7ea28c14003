//! What the format that a module is headed for can express.
//!
//! Passes consult the target so as not to make what it lacks. The `legalize` pass rewrites what
//! remains, where it can.

use crate::{Const, Op, Rel};

/// Which conditions a branch can test.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Branches {
    /// Any relation between two operands.
    Any,
    /// `x < 0` and `x = 0`, either way round.
    AgainstZero,
    /// A variable of type `bool`.
    OnBool,
}

/// Which operations exist.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OpSet {
    /// All of them.
    All,
    /// Of the operations that compute a value, only `+`, `-`, `*` and `/`.
    While3Addr,
    /// Those of Bril's core and its float, memory, char and bitcast extensions.
    Bril,
}

/// How much longer `-O2` may make each function. `-O3` has no such limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GrowthLimit {
    /// 20 percent if the module was read from a listing or from WHILE, which people read, and
    /// otherwise none.
    ByFormat,
    /// This share of its lines, or two lines if that is more. Outside listings, each instruction
    /// that is written counts as a line.
    Percent(u32),
    /// None.
    Unlimited,
}

/// What an output format can express.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Target {
    /// Whether any operand may be a constant. If not, only a copy's may.
    pub literal_operands: bool,
    /// Whether an integer literal may be negative.
    pub negative_literals: bool,
    /// The largest magnitude of an integer literal that a pass may introduce.
    pub largest_literal: u64,
    /// Whether there are literals for NaN, the infinities and null pointers.
    pub special_literals: bool,
    /// Whether a variable that is read must be assigned somewhere, because that declares it.
    pub assignments_declare: bool,
    /// Which conditions a branch can test.
    pub branches: Branches,
    /// Whether a branch names both its targets. If not, one of them must come next, or take a jump.
    pub two_way_branches: bool,
    /// Which operations exist.
    pub ops: OpSet,
    /// Operations that are missing even so. No pass introduces one, and `legalize` rewrites those
    /// that it can: negation, the remainder, and comparisons that give an integer.
    pub lacks: &'static [Op],
    /// What a multiplication costs, where every other instruction costs 1.
    pub multiply_cost: u32,
    /// How much longer a function may get.
    pub growth_limit: GrowthLimit,
    /// Whether [`Op::AllocWords`] is written as the frame of its function. Such an instruction must
    /// stay in that function, and run once in each call.
    #[doc(hidden)]
    pub allocates_in_frames: bool,
}

impl Target {
    /// The native text, which can express everything.
    pub const NATIVE: Target = Target {
        literal_operands: true,
        negative_literals: true,
        largest_literal: u64::MAX,
        special_literals: true,
        assignments_declare: false,
        branches: Branches::Any,
        two_way_branches: false,
        ops: OpSet::All,
        lacks: &[],
        multiply_cost: 3,
        growth_limit: GrowthLimit::ByFormat,
        allocates_in_frames: false,
    };

    /// Strict WHILE3ADDR: five instruction forms, `print` and `halt`.
    pub const WHILE3ADDR: Target = Target {
        literal_operands: false,
        branches: Branches::AgainstZero,
        ops: OpSet::While3Addr,
        multiply_cost: 1,
        ..Target::NATIVE
    };

    /// Bril, whose reference interpreter reads integer literals as doubles.
    pub const BRIL: Target = Target {
        literal_operands: false,
        negative_literals: true,
        largest_literal: 1 << 53,
        special_literals: false,
        assignments_declare: true,
        branches: Branches::OnBool,
        two_way_branches: true,
        ops: OpSet::Bril,
        lacks: &[],
        multiply_cost: 1,
        growth_limit: GrowthLimit::ByFormat,
        allocates_in_frames: false,
    };

    /// Tree IR. Its writer spells the operations that it lacks with those that it has.
    pub const TREE: Target = Target { special_literals: false, multiply_cost: 1, ..Target::NATIVE };

    /// Whether a pass may introduce `value`, which `legalize` may then have to compute.
    #[inline]
    pub fn can_make(&self, value: Const) -> bool {
        match value {
            Const::Int(n) => n.unsigned_abs() <= self.largest_literal,
            Const::Float(x) => self.special_literals || x.get().is_finite(),
            Const::Null(_) => self.special_literals,
            _ => true,
        }
    }

    /// Whether a pass may introduce `value`, and one instruction can assign it.
    #[inline]
    pub fn has_literal(&self, value: Const) -> bool {
        self.can_make(value) && (self.negative_literals || !matches!(value, Const::Int(..0)))
    }

    /// Whether a program can have input and live-out variables.
    #[doc(hidden)]
    pub fn has_ports(&self) -> bool {
        self.ops != OpSet::Bril
    }

    /// What running `op` once costs.
    #[inline]
    pub fn cost(&self, op: Op) -> u32 {
        if op == Op::Mul { self.multiply_cost } else { 1 }
    }

    /// Whether the operation exists. For the conditions of branches, see [`Target::branches`].
    #[inline]
    pub fn has_op(&self, op: Op) -> bool {
        use Op::*;
        let basic = matches!(
            op,
            Nop | Copy | Input(_) | Add | Sub | Mul | Div | Print | Jump | Branch(_) | Halt
        );
        match (self.ops, op) {
            _ if self.lacks.contains(&op) => false,
            (OpSet::All, _) => true,
            (OpSet::While3Addr, _) => basic,
            (OpSet::Bril, Compare(rel)) => !rel.is_unsigned() && !matches!(rel, Rel::Ne | Rel::FNe),
            (OpSet::Bril, Undef | And | Or | Not | FAdd | FSub | FMul | FDiv) => true,
            (OpSet::Bril, CharToInt | IntToChar | FloatToBits | BitsToFloat) => true,
            (OpSet::Bril, Alloc | Free | Load | Store | PtrAdd) => true,
            (OpSet::Bril, Call(_) | Return | Unreachable) => true,
            (OpSet::Bril, _) => basic,
        }
    }
}

impl Default for Target {
    fn default() -> Target {
        Target::NATIVE
    }
}
