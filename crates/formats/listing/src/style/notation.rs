//! How a listing writes its functions, its calls and its memory.

/// The choices of a [`Style`](super::Style) that concern functions and memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Notation {
    /// How a function is called.
    pub(crate) calls: Calls,
    /// How a function is defined.
    pub(crate) headers: Headers,
    /// The details of [`Headers::Marked`].
    pub(crate) marking: Marking,
    /// What comes between a parameter and its type, if even `int` is written.
    pub(crate) param_colon: Option<&'static str>,
    /// What comes before the types of the results, if even those that `return` shows are written.
    pub(crate) result_colon: Option<&'static str>,
    /// What comes before `void`, if that is written.
    pub(crate) void_colon: Option<&'static str>,
    /// Whether to declare the globals, arrays, fields and slots that a reader would infer.
    pub(crate) declares_storage: bool,
    /// Whether to declare the external functions that a reader would infer.
    pub(crate) declares_externals: bool,
    /// Whether one word is allocated by `malloc()`.
    pub(crate) bare_malloc: bool,
    /// Whether `b[i]` may index a base address.
    pub(crate) indexes_addresses: bool,
}

/// How a listing calls a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Calls {
    /// `f(a, b)`
    Plain,
    /// `call f(a, b)`
    Keyword,
    /// `param` lines and `call f, 2`
    Counted,
    /// `param` lines and `call(f, 2)`
    Enclosed,
    /// `param` lines and `call f`
    Uncounted,
}

/// How a listing defines a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Headers {
    /// `fun f(a, b)`
    Fun,
    /// `func f(a, b)` and `endfunc`
    Func,
    /// `func f, 2` and `endfunc`, where the parameters are `p0` and `p1`
    Counted,
    /// `f:`, and a `param` line for each parameter
    Labels,
    /// `function f`, which a phrasebook respells
    Marked,
}

/// How a listing marks its functions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Marking {
    /// Whether a header has parentheses.
    pub(crate) has_lists: bool,
    /// The lines that name the parameters, if the header does not.
    pub(crate) formals: Option<Formals>,
    pub(crate) has_end: bool,
    /// Whether `main` has a header too.
    pub(crate) heads_main: bool,
    /// How many functions come before `main`.
    pub(crate) main_at: usize,
}

/// The line that names a parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Formals {
    Param,
    Formal,
    /// `pop x`, for the last parameter first.
    Pop,
}

impl Notation {
    /// That of the native text.
    pub(crate) const NATIVE: Notation = Notation {
        calls: Calls::Plain,
        headers: Headers::Fun,
        marking: Marking {
            has_lists: true,
            formals: None,
            has_end: true,
            heads_main: true,
            main_at: 0,
        },
        param_colon: None,
        result_colon: Some(": "),
        void_colon: None,
        declares_storage: true,
        declares_externals: true,
        bare_malloc: false,
        indexes_addresses: false,
    };
}

impl Calls {
    /// Whether each argument has a `param` line.
    pub(crate) fn has_param_lines(self) -> bool {
        !matches!(self, Calls::Plain | Calls::Keyword)
    }
}
