//! The one table of operations: their types, and what a pass may do with each.

use crate::{Cell, Declarations, Effects, FuncDecl, Function, Inst, Op, Type};

/// What a pass may do with an instruction. The three permissions are independent: a division may
/// be merged but not deleted, an allocation deleted but not merged, and a load both but not
/// speculated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Traits {
    /// It may be removed when nothing uses its results.
    pub may_delete: bool,
    /// The results of an earlier, congruent instruction may replace it, provided that what it reads is unchanged.
    pub may_merge: bool,
    /// It may run on a path where it did not: it has no effect, cannot trap or be undefined, and
    /// its cost has a small bound.
    pub may_speculate: bool,
    /// It reads memory, a cell or an array.
    pub reads: bool,
    /// It changes memory, a cell or an array.
    pub writes: bool,
}

const EFFECT: Traits = Traits {
    may_delete: false,
    may_merge: false,
    may_speculate: false,
    reads: false,
    writes: false,
};
const PURE: Traits = Traits { may_delete: true, may_merge: true, may_speculate: true, ..EFFECT };
const MAY_TRAP: Traits = Traits { may_merge: true, ..EFFECT };
const GUARDED: Traits = Traits { may_speculate: false, ..PURE };
const FRESH: Traits = Traits { may_delete: true, ..EFFECT };
const SAFE_READ: Traits = Traits { reads: true, ..PURE };
const READ: Traits = Traits { may_speculate: false, ..SAFE_READ };
/// Merging the reads of a demoted variable would only leave copies of it behind.
const DEMOTED_READ: Traits = Traits { may_merge: false, ..READ };
const WRITE: Traits = Traits { writes: true, ..EFFECT };
const ANYTHING: Traits = Traits { reads: true, ..WRITE };
/// What is left in memory can be seen after the function or the program ends.
const EXIT: Traits = Traits { reads: true, ..EFFECT };

impl Traits {
    /// Whether the results depend on the operands alone, wherever it stands.
    #[inline]
    pub fn is_expression(self) -> bool {
        self.may_merge && !self.reads
    }

    fn of_call(callee: &FuncDecl) -> Traits {
        let effects = callee.known_effects();
        let quiet = !effects.writes && !effects.observable;
        Traits {
            may_delete: quiet && effects.always_returns,
            may_merge: quiet && !effects.allocates,
            may_speculate: effects == Effects::PURE && callee.small_cost.is_some(),
            reads: effects.reads,
            writes: effects.writes,
        }
    }
}

/// The type of one operand or result. `T` is one type throughout an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TypeRule {
    /// Exactly this type.
    Is(Type),
    /// `T`.
    Any,
    /// `T`, which is `int` or `bool`.
    Bits,
    /// `T`, which the operation's relation applies to.
    Comparable,
    /// `ptr<T>`.
    Pointer,
    /// The declared type of the cell, array or input that the operation names.
    Declared,
}

/// The types of an operation's operands and results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Typing {
    /// The operands, and the result if there is one.
    Fixed(&'static [TypeRule], Option<TypeRule>),
    /// Any number of values, as the operation's documentation says.
    Variadic,
}

/// A row of the table.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct OpInfo {
    /// The operation's name in messages.
    pub name: &'static str,
    /// Its types.
    pub typing: Typing,
    /// Whether its two operands may be exchanged.
    pub commutes: bool,
    /// What holds for every instruction with this operation; [`Function::traits`] knows more.
    pub traits: Traits,
}

impl Op {
    /// This operation's row of the table.
    #[inline(always)]
    pub fn info(self) -> &'static OpInfo {
        use TypeRule::{Any, Bits, Comparable, Declared, Is, Pointer};
        const INT: TypeRule = Is(Type::INT);
        const BOOL: TypeRule = Is(Type::BOOL);
        const FLOAT: TypeRule = Is(Type::FLOAT);
        const CHAR: TypeRule = Is(Type::CHAR);

        macro_rules! typing {
            ([..]) => { Typing::Variadic };
            ([$($arg:ident),*]) => { Typing::Fixed(&[$($arg),*], None) };
            ([$($arg:ident),*] $result:ident) => { Typing::Fixed(&[$($arg),*], Some($result)) };
        }
        macro_rules! table {
            (@commutes) => { false };
            (@commutes commutes) => { true };
            ($($op:pat => $name:literal $args:tt $(-> $result:ident)?, $traits:ident $($commutes:ident)?;)*) => {
                match self {
                    $($op => &OpInfo {
                        name: $name,
                        typing: typing!($args $($result)?),
                        commutes: table!(@commutes $($commutes)?),
                        traits: $traits,
                    },)*
                }
            };
        }
        table! {
            Op::Nop                  => "nop"           [],                               FRESH;
            Op::Copy                 => "copy"          [Any] -> Any,                     PURE;
            Op::Undef                => "undef"         [] -> Any,                        FRESH;
            Op::Input(_)             => "input"         [] -> Declared,                   FRESH;
            Op::Add                  => "add"           [INT, INT] -> INT,                PURE commutes;
            Op::Sub                  => "sub"           [INT, INT] -> INT,                PURE;
            Op::Mul                  => "mul"           [INT, INT] -> INT,                PURE commutes;
            Op::MulHigh              => "mulhigh"       [INT, INT] -> INT,                PURE commutes;
            Op::Div                  => "div"           [INT, INT] -> INT,                MAY_TRAP;
            Op::Rem                  => "rem"           [INT, INT] -> INT,                MAY_TRAP;
            Op::Neg                  => "neg"           [INT] -> INT,                     PURE;
            Op::And                  => "and"           [Bits, Bits] -> Bits,             PURE commutes;
            Op::Or                   => "or"            [Bits, Bits] -> Bits,             PURE commutes;
            Op::Xor                  => "xor"           [Bits, Bits] -> Bits,             PURE commutes;
            Op::Not                  => "not"           [Bits] -> Bits,                   PURE;
            Op::Shl                  => "shl"           [INT, INT] -> INT,                PURE;
            Op::Shr                  => "shr"           [INT, INT] -> INT,                PURE;
            Op::Sar                  => "sar"           [INT, INT] -> INT,                PURE;
            Op::FAdd                 => "fadd"          [FLOAT, FLOAT] -> FLOAT,          PURE commutes;
            Op::FSub                 => "fsub"          [FLOAT, FLOAT] -> FLOAT,          PURE;
            Op::FMul                 => "fmul"          [FLOAT, FLOAT] -> FLOAT,          PURE commutes;
            Op::FDiv                 => "fdiv"          [FLOAT, FLOAT] -> FLOAT,          PURE;
            Op::FNeg                 => "fneg"          [FLOAT] -> FLOAT,                 PURE;
            Op::Compare(_)           => "compare"       [Comparable, Comparable] -> BOOL, PURE;
            Op::Flag(_)              => "flag"          [Comparable, Comparable] -> INT,  PURE;
            Op::IntToFloat           => "int2float"     [INT] -> FLOAT,                   PURE;
            Op::CharToInt            => "char2int"      [CHAR] -> INT,                    PURE;
            Op::IntToChar            => "int2char"      [INT] -> CHAR,                    MAY_TRAP;
            Op::FloatToBits          => "float2bits"    [FLOAT] -> INT,                   PURE;
            Op::BitsToFloat          => "bits2float"    [INT] -> FLOAT,                   PURE;
            Op::Alloc                => "alloc"         [INT] -> Pointer,                 FRESH;
            Op::Free                 => "free"          [Pointer],                        WRITE;
            Op::Load                 => "load"          [Pointer] -> Any,                 READ;
            Op::Store                => "store"         [Pointer, Any],                   WRITE;
            Op::PtrAdd               => "ptradd"        [Pointer, INT] -> Pointer,        PURE;
            Op::AllocWords           => "malloc"        [INT] -> INT,                     EFFECT;
            Op::LoadWord             => "load word"     [INT] -> INT,                     READ;
            Op::StoreWord            => "store word"    [INT, INT],                       WRITE;
            Op::Get(Cell::Global(_)) => "get"           [] -> Declared,                   SAFE_READ;
            Op::Get(Cell::Slot(_))   => "get"           [] -> Declared,                   READ;
            Op::Set(_)               => "set"           [Declared],                       WRITE;
            Op::AddressOf(_)         => "address"       [] -> INT,                        PURE;
            Op::GetElement(_)        => "get element"   [INT] -> Declared,                SAFE_READ;
            Op::SetElement(_)        => "set element"   [INT, Declared],                  WRITE;
            Op::Call(_)              => "call"          [..],                             ANYTHING;
            Op::CallIndirect         => "indirect call" [..],                             ANYTHING;
            Op::Print                => "print"         [..],                             EFFECT;
            Op::Read                 => "read"          [] -> INT,                        EFFECT;
            Op::Assert(_)            => "assert"        [Comparable, Comparable],         MAY_TRAP;
            Op::Jump                 => "goto"          [],                               EFFECT;
            Op::Branch(_)            => "if"            [Comparable, Comparable],         EFFECT;
            Op::Return               => "return"        [..],                             EXIT;
            Op::Halt                 => "halt"          [..],                             EXIT;
            Op::Unreachable          => "unreachable"   [],                               EFFECT;
        }
    }
}

impl Function {
    /// What a pass may do with `inst`, given its constant operands and its callee's effects.
    #[inline(always)]
    pub fn traits(&self, inst: Inst, decls: &Declarations) -> Traits {
        match self.op(inst) {
            Op::Call(callee) => Traits::of_call(&decls.functions[callee]),
            Op::Div | Op::Rem if self.args(inst)[1].as_int().is_some_and(|b| b != 0) => PURE,
            Op::Div | Op::Rem | Op::IntToChar if self.cannot_trap(inst) => GUARDED,
            Op::Get(Cell::Slot(slot)) if self.is_demoted(slot) => DEMOTED_READ,
            op => op.info().traits,
        }
    }
}
