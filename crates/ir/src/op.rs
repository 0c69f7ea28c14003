//! The operations. [`crate::OpInfo`] tabulates their types and what a pass may do with them.

use crate::{FuncId, GlobalId, InputId, Rel, Slot};

/// A named place outside a function's variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Cell {
    /// A scalar global variable.
    Global(GlobalId),
    /// A local whose address is taken.
    Slot(Slot),
}

/// What an instruction does. Its operands are called `a` and `b` below.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Op {
    /// Nothing.
    Nop,
    /// `a`, a variable or a constant.
    Copy,
    /// A value that may be copied; any other use of it is undefined.
    Undef,
    /// The value that an input variable had at the start. It stands in the entry block.
    Input(InputId),

    /// `a + b`, wrapping.
    Add,
    /// `a - b`, wrapping.
    Sub,
    /// `a * b`, wrapping.
    Mul,
    /// The upper 64 bits of the signed product.
    MulHigh,
    /// `a / b`, truncated. It traps when `b` is 0; `MIN / -1` is `MIN`.
    Div,
    /// The remainder of [`Op::Div`], with the sign of `a`. It traps when `b` is 0.
    Rem,
    /// `-a`, wrapping.
    Neg,
    /// Bitwise and of integers, or logical and of truth values.
    And,
    /// Bitwise or of integers, or logical or of truth values.
    Or,
    /// Bitwise exclusive or of integers, or inequality of truth values.
    Xor,
    /// Logical negation. On an integer it gives 1 for 0, and 0 for anything else.
    Not,
    /// `a` shifted left by the low 6 bits of `b`.
    Shl,
    /// `a` shifted right by the low 6 bits of `b`, filling with zeros.
    Shr,
    /// `a` shifted right by the low 6 bits of `b`, filling with the sign.
    Sar,

    /// `a + b` on floats.
    FAdd,
    /// `a - b` on floats.
    FSub,
    /// `a * b` on floats.
    FMul,
    /// `a / b` on floats, which never traps.
    FDiv,
    /// `-a` on floats.
    FNeg,

    /// Whether `a` and `b` are in the relation, as a `bool`.
    Compare(Rel),
    /// Whether `a` and `b` are in the relation, as the integer 0 or 1.
    Flag(Rel),

    /// The float nearest to an integer.
    IntToFloat,
    /// The code of a character.
    CharToInt,
    /// The character with a code. It traps when there is none.
    IntToChar,
    /// The bits of a float.
    FloatToBits,
    /// The float with the given bits.
    BitsToFloat,

    /// A new region of `a` unwritten cells, which must be freed. `a` must be positive.
    Alloc,
    /// Ends the region that starts at pointer `a`.
    Free,
    /// The cell at pointer `a`, which must have been written.
    Load,
    /// Writes `b` to the cell at pointer `a`.
    Store,
    /// Pointer `a` moved by `b` cells.
    PtrAdd,

    /// The address of `a` new, zeroed bytes of word memory, which is never freed.
    AllocWords,
    /// The 8-byte word at address `a`.
    LoadWord,
    /// Writes `b` to the word at address `a`.
    StoreWord,

    /// The value of a cell.
    Get(Cell),
    /// Writes `a` to a cell.
    Set(Cell),
    /// The address in word memory of an integer cell.
    AddressOf(Cell),
    /// Element `a` of a global array, or a field of the object at `a`. Every index is valid.
    GetElement(GlobalId),
    /// Writes `b` to element `a` of a global array, or to a field of the object at `a`.
    SetElement(GlobalId),

    /// Calls a function, with exactly its parameters and results.
    Call(FuncId),
    /// Calls the function at address `a` with the other operands. All values are integers: extra
    /// ones are dropped, and missing ones are 0.
    CallIndirect,
    /// Writes the operands on one line, separated by blanks.
    Print,
    /// The next integer of the input.
    Read,
    /// Traps unless `a` and `b` are in the relation.
    Assert(Rel),

    /// Ends a block by taking its only edge.
    Jump,
    /// Ends a block by taking its first edge if `a` and `b` are in the relation, else its second.
    /// A branch on a truth value `c` is `Branch(Rel::Eq)` of `c` and `true`.
    Branch(Rel),
    /// Ends the call, with the operands as its results.
    Return,
    /// Ends the program. In the entry function the operands are the values of
    /// [`Declarations::outputs`](crate::Declarations::outputs); elsewhere there are none.
    ///
    /// Outside SSA form, passes leave these operands alone, so that they keep their names.
    Halt,
    /// Ends a block that no correct run reaches the end of.
    Unreachable,
}

impl Op {
    /// How many edges leave a block that ends in this operation; `None` if it ends no block.
    #[inline]
    pub fn edge_count(self) -> Option<usize> {
        match self {
            Op::Jump => Some(1),
            Op::Branch(_) => Some(2),
            Op::Return | Op::Halt | Op::Unreachable => Some(0),
            _ => None,
        }
    }

    /// Whether this operation ends a block.
    #[inline]
    pub fn is_terminator(self) -> bool {
        self.edge_count().is_some()
    }

    /// The slot that this operation reads, writes or takes the address of.
    pub(crate) fn slot_mut(&mut self) -> Option<&mut Slot> {
        match self {
            Op::Get(Cell::Slot(slot))
            | Op::Set(Cell::Slot(slot))
            | Op::AddressOf(Cell::Slot(slot)) => Some(slot),
            _ => None,
        }
    }

    /// The operation that gives the same result with the two operands exchanged, if there is one.
    #[inline(always)]
    pub fn swapped(self) -> Option<Op> {
        match self {
            Op::Compare(rel) => Some(Op::Compare(rel.swapped())),
            Op::Flag(rel) => Some(Op::Flag(rel.swapped())),
            Op::Assert(rel) => Some(Op::Assert(rel.swapped())),
            Op::Branch(rel) => Some(Op::Branch(rel.swapped())),
            _ => self.info().commutes.then_some(self),
        }
    }
}
