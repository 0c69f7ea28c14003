//! The ids of everything in a module: small typed indices into dense tables.

use cranelift_entity::entity_impl;

macro_rules! entities {
    ($($(#[$doc:meta])* $name:ident $prefix:literal;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);
        entity_impl!($name, $prefix);
    )*};
}

entities! {
    /// A function of a module, defined or external.
    FuncId "fn";
    /// A global variable, array or field of a module.
    GlobalId "global";
    /// A block of initialized words in a module.
    DataId "data";
    /// A string literal of a module.
    TextId "text";
    /// An input variable of a module.
    InputId "input";
    /// A basic block of a function.
    Block "block";
    /// An instruction of a function.
    Inst "inst";
    /// A variable of a function.
    Var "v";
    /// A local variable whose address is taken, and which therefore lives in word memory.
    Slot "slot";
    /// A string in a function's table of names.
    Name "name";
}
