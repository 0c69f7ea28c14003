//! Everything in a module but the bodies of its functions.
//!
//! It stands apart so that passes on different threads can share it while each changes one body.

use cranelift_entity::PrimaryMap;

use crate::{DataId, FuncId, GlobalId, InputId, TextId, Type};

/// What a module declares.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Declarations {
    /// The name of the compilation unit, in formats that have one.
    pub name: Option<String>,
    /// The functions, defined and external. Add them with
    /// [`Module::declare`](crate::Module::declare).
    pub functions: PrimaryMap<FuncId, FuncDecl>,
    /// The global variables, arrays and fields.
    pub globals: PrimaryMap<GlobalId, Global>,
    /// The initialized blocks of word memory.
    pub data: PrimaryMap<DataId, Data>,
    /// The string literals.
    pub texts: PrimaryMap<TextId, String>,
    /// The variables whose first value a run may give by name; it is zero otherwise.
    pub inputs: PrimaryMap<InputId, Port>,
    /// The live-out variables of the entry function, whose values its [`Halt`](crate::Op::Halt)s give.
    pub outputs: Vec<Port>,
    /// Whether the user named the live-out variables, rather than leaving them to the default.
    #[doc(hidden)]
    pub outputs_are_named: bool,
    /// The function where a run starts.
    pub entry: Option<FuncId>,
    /// The functions that run first, in order, with zero for every argument.
    pub constructors: Vec<FuncId>,
}

impl Declarations {
    /// The function called `name`, found by a linear search.
    pub fn function_named(&self, name: &str) -> Option<FuncId> {
        self.functions.iter().find_map(|(id, decl)| (decl.name == name).then_some(id))
    }
}

/// An input or live-out variable of the program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Port {
    /// Its name.
    pub name: String,
    /// Its type.
    pub ty: Type,
}

/// The types that a function takes and gives.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Signature {
    /// The parameters.
    pub params: Vec<Type>,
    /// The results.
    pub results: Vec<Type>,
}

impl Signature {
    /// A signature from its two lists.
    pub fn new(params: impl Into<Vec<Type>>, results: impl Into<Vec<Type>>) -> Signature {
        Signature { params: params.into(), results: results.into() }
    }
}

/// Who defines a function and who may call it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Linkage {
    /// Only this module calls it, so passes may change its signature or delete it.
    Internal,
    /// Other code may call it, so it keeps its name and signature.
    Exported,
    /// It is defined elsewhere and has no body here.
    External,
}

/// What a call of a function may do. Passes trust it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Effects {
    /// It may read memory, globals or arrays.
    pub reads: bool,
    /// It may change or free memory, globals or arrays that existed before the call.
    pub writes: bool,
    /// It may give new memory, so two calls alike give different results.
    pub allocates: bool,
    /// It may read input or write output.
    pub observable: bool,
    /// It never traps, halts or runs forever.
    pub always_returns: bool,
}

impl Effects {
    /// Nothing is known.
    pub const UNKNOWN: Effects = Effects {
        reads: true,
        writes: true,
        allocates: true,
        observable: true,
        always_returns: false,
    };
    /// A function of its arguments alone, defined for all of them.
    pub const PURE: Effects = Effects {
        reads: false,
        writes: false,
        allocates: false,
        observable: false,
        always_returns: true,
    };

    /// The same, and it may read memory.
    pub const fn reading(self) -> Effects {
        Effects { reads: true, ..self }
    }

    /// The same, and it may write memory.
    pub const fn writing(self) -> Effects {
        Effects { writes: true, ..self }
    }

    /// The same, and it may give new memory.
    pub const fn allocating(self) -> Effects {
        Effects { allocates: true, ..self }
    }

    /// The same, and it may read input or write output.
    pub const fn with_io(self) -> Effects {
        Effects { observable: true, ..self }
    }

    /// The same, but it may trap, halt or run forever.
    pub const fn diverging(self) -> Effects {
        Effects { always_returns: false, ..self }
    }
}

/// What callers know of a function.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FuncDecl {
    /// Its name, unique in the module.
    pub name: String,
    /// Its types.
    pub signature: Signature,
    /// Who defines and who calls it.
    pub linkage: Linkage,
    /// What a call may do.
    pub effects: Effects,
    /// What a pass has found that a call may do. It is forgotten when the pipeline ends, and a
    /// pass that gives the function a new effect must clear it in all the functions.
    pub inferred: Option<Effects>,
    /// The most instructions that a call executes, if a pass has found that to be few. Only such a
    /// call may be speculated. It is forgotten with [`FuncDecl::inferred`].
    #[doc(hidden)]
    pub small_cost: Option<u32>,
}

impl FuncDecl {
    /// A function whose effects are unknown.
    pub fn new(name: impl Into<String>, signature: Signature, linkage: Linkage) -> FuncDecl {
        FuncDecl {
            name: name.into(),
            signature,
            linkage,
            effects: Effects::UNKNOWN,
            inferred: None,
            small_cost: None,
        }
    }

    /// The most that is known of what a call may do.
    #[inline]
    pub fn known_effects(&self) -> Effects {
        self.inferred.unwrap_or(self.effects)
    }
}

/// How many values a global holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    /// One value.
    Scalar,
    /// A value for every integer index, written `a[i]`.
    Array,
    /// A value for every address, written `p.f`. It is an array in all but spelling.
    Field,
}

/// A global. Like an input, it starts at zero unless the run gives it a value by name.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Global {
    /// Its name.
    pub name: String,
    /// The type of its values.
    pub ty: Type,
    /// How many values it holds.
    pub shape: Shape,
    /// Whether its last value is observable.
    pub live_out: bool,
}

impl Global {
    /// A global that is not live-out.
    pub fn new(name: impl Into<String>, ty: Type, shape: Shape) -> Global {
        Global { name: name.into(), ty, shape, live_out: false }
    }
}

/// A writable block of word memory that exists from the start.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Data {
    /// Its name.
    pub name: String,
    /// Its first contents.
    pub words: Vec<i64>,
}

impl Data {
    /// A block with these contents.
    pub fn new(name: impl Into<String>, words: Vec<i64>) -> Data {
        Data { name: name.into(), words }
    }
}
