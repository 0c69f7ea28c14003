//! Bril's operations, and the operation of the IR that each one is.

use optc_ir::{Op, Rel, Type};

/// What the name of a Bril operation means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Opcode {
    /// An operation of the IR. Where that takes several types, Bril's name picks this one.
    Plain(Op, Option<Type>),
    Const,
    Call,
    Jmp,
    Br,
    Ret,
    Set,
    Get,
}

macro_rules! opcodes {
    (@type) => { None };
    (@type $ty:ident) => { Some(Type::$ty) };
    (@pattern) => { _ };
    (@pattern $ty:ident) => { Some(Type::$ty) };
    (
        $($special_name:literal => $special:ident,)* ;
        $($name:literal => $op:ident $(($rel:ident))? $(on $ty:ident)?,)*
    ) => {
        impl Opcode {
            #[inline]
            pub(crate) fn from_name(name: &str) -> Option<Opcode> {
                Some(match name {
                    $($special_name => Opcode::$special,)*
                    $($name => Opcode::Plain(Op::$op $((Rel::$rel))?, opcodes!(@type $($ty)?)),)*
                    _ => return None,
                })
            }

            pub(crate) fn name(self) -> &'static str {
                match self {
                    $(Opcode::$special => $special_name,)*
                    Opcode::Plain(op, ty) => plain_name(op, ty).expect("it came from a name"),
                }
            }
        }

        /// Bril's name for `op` on a first operand of type `ty`, if it has one.
        #[inline]
        pub(crate) fn plain_name(op: Op, ty: Option<Type>) -> Option<&'static str> {
            match (op, ty) {
                $((Op::$op $((Rel::$rel))?, opcodes!(@pattern $($ty)?)) => Some($name),)*
                _ => None,
            }
        }
    };
}

opcodes! {
    "const" => Const,
    "call" => Call,
    "jmp" => Jmp,
    "br" => Br,
    "ret" => Ret,
    "set" => Set,
    "get" => Get,
    ;
    "id" => Copy,
    "nop" => Nop,
    "print" => Print,
    "undef" => Undef,
    "add" => Add,
    "sub" => Sub,
    "mul" => Mul,
    "div" => Div,
    "eq" => Compare(Eq) on INT,
    "lt" => Compare(Lt) on INT,
    "le" => Compare(Le) on INT,
    "gt" => Compare(Gt) on INT,
    "ge" => Compare(Ge) on INT,
    "not" => Not on BOOL,
    "and" => And on BOOL,
    "or" => Or on BOOL,
    "fadd" => FAdd,
    "fsub" => FSub,
    "fmul" => FMul,
    "fdiv" => FDiv,
    "feq" => Compare(FEq) on FLOAT,
    "flt" => Compare(FLt) on FLOAT,
    "fle" => Compare(FLe) on FLOAT,
    "fgt" => Compare(FGt) on FLOAT,
    "fge" => Compare(FGe) on FLOAT,
    "ceq" => Compare(Eq) on CHAR,
    "clt" => Compare(Lt) on CHAR,
    "cle" => Compare(Le) on CHAR,
    "cgt" => Compare(Gt) on CHAR,
    "cge" => Compare(Ge) on CHAR,
    "char2int" => CharToInt,
    "int2char" => IntToChar,
    "float2bits" => FloatToBits,
    "bits2float" => BitsToFloat,
    "alloc" => Alloc,
    "free" => Free,
    "load" => Load,
    "store" => Store,
    "ptradd" => PtrAdd,
}

/// Why `name` is no operation.
pub(crate) fn unknown_operation(name: &str) -> String {
    match name {
        "speculate" | "commit" | "guard" => unsupported(name, "speculation"),
        "getmbr" | "isnull" => unsupported(name, "struct"),
        "phi" => "`phi` is Bril's old form of SSA, which optc does not support: \
                  expected `set` and `get`"
            .to_owned(),
        _ => format!("unknown operation `{name}`"),
    }
}

/// The refusal of a `word` from an extension that optc leaves out.
pub(crate) fn unsupported(word: &str, extension: &str) -> String {
    format!("`{word}` belongs to Bril's {extension} extension, which optc does not support")
}
