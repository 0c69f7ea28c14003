//! The tables of spellings. A new spelling is a new word or pattern here, and nothing else.
//!
//! In a pattern, blanks part the pieces. A capital is a hole (see `pattern`). Any other piece is
//! words in any case: `a|b` is either, `a~b` is one after the other, `a?` may be missing, and `@a`
//! is any word of that class.

/// What a row needs from the lines around it, or does to them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// A statement that means the same anywhere.
    Plain,
    /// A jump that follows a branch.
    Otherwise,
    /// A label that is only a name.
    BareLabel,
    /// The start of a function.
    Header,
    /// A line that makes a header of the label above it.
    Prologue,
    /// A line that names a parameter.
    Formal,
    /// The end of a function.
    End,
    /// A line that takes the arguments off the stack after a call.
    Cleanup,
}

pub(super) const CLASSES: &[(&str, &str)] = &[
    ("goto", "goto|go~to|go_to|jump|jmp|jump~to|br|branch|j|ujump"),
    // Some compilers mark the test of a loop, or of a later arm.
    ("if", "if|wif|while_if|elif|elseif|elsif"),
    ("iftrue", "iftrue|if_true|if~-~true|ift|if_t|ifnz|if_nz|ifnotzero|ifnonzero|if_not_zero"),
    ("iffalse", "iffalse|if_false|if~-~false|iff|if_f|ifz|if_z|ifzero|if_zero|ifnot|if_not|unless"),
    (
        "jumptrue",
        "jnz|jt|jmpt|jumpt|jtrue|jumpif|jmpif|jump_if|jump_if_true|jmp_true|bnez|bnz|brt|brtrue|gotot|tjump|goto_if|goto_if_true",
    ),
    (
        "jumpfalse",
        "jz|jf|jmpf|jumpf|jmpz|jumpz|jfalse|jumpifnot|jumpiffalse|jump_if_false|jump_if_zero|jmp_false|beqz|bz|brf|brz|brfalse|gotof|fjump|goto_if_false",
    ),
    ("label", "label|lbl|lab|deflabel"),
    (
        "print",
        "print|write|out|output|println|writeln|display|put|print_int|printint|write_int|writei",
    ),
    ("read", "read|in|input|scan|readln|get|read_int|readint|readi"),
    ("return", "return|ret"),
    ("halt", "halt|exit|stop|hlt|quit"),
    ("nop", "nop|noop|no_op|nothing|skip|pass"),
    (
        "param",
        "param|push|pushparam|push_param|push~param|pusharg|push_arg|parameter|argument|par|parm",
    ),
    ("call", "call|lcall|fcall|invoke|callfunc|call~function|call~func"),
    ("function", "function|procedure|proc|def|define|method|sub|subroutine|prog"),
    (
        "begin",
        "beginfunc|begin_func|begin~func|func_begin|func~begin|funcbegin|beginfunction|begin_function|begin~function|function_begin|function~begin|func_start|start_func|beginproc|begin_proc|begin~proc|proc_begin|enter",
    ),
    (
        "end",
        "endfunc|end_func|end~func|func_end|func~end|funcend|endfunction|end_function|end~function|function_end|function~end|endfun|endproc|end_proc|end~proc|proc_end|end~procedure|endp|end_method|end~method",
    ),
    ("result", "int|void|bool|integer"),
];

/// A core statement, and the patterns that mean it. The first pattern that fits a line counts.
pub(super) type Phrase = (Role, &'static str, &'static [&'static str]);

pub(super) const PHRASES: &[Phrase] = &[
    (Role::Plain, "X:", &["@label X :?", "@label : X", "@label ( X ) :?", "( X ) :", "[ X ] :?"]),
    (Role::Plain, "goto L", &["@goto :? L :?"]),
    (Role::Otherwise, "goto L", &["else @goto L"]),
    (Role::Plain, "iffalse E goto L", &["@iffalse E ,? @goto L :?"]),
    (Role::Plain, "iffalse A goto L", &["@jumpfalse|@iffalse A ,? L", "@jumpfalse A @goto L"]),
    (Role::Plain, "if E goto L else goto M", &["if E @goto L else M", "if E then L else M"]),
    (Role::Plain, "if A goto L else goto M", &["br|cbr|branch A , L , M"]),
    (Role::Plain, "if E goto L", &["@iftrue|@if E ,? @goto L :?", "@goto L if E"]),
    (Role::Plain, "if A goto L", &["@jumptrue|@iftrue A ,? L", "@jumptrue A @goto L"]),
    (Role::Plain, "print E", &["@print :? E"]),
    (Role::Plain, "print A", &["cout|out << A", "cout|printf|puts|echo|show A"]),
    (Role::Plain, "read X", &["@read :? X", "@read ( X )", "cin|in >> X", "cin|scanf X"]),
    (Role::Plain, "return", &["@return"]),
    (Role::Plain, "return E", &["@return E"]),
    (Role::Plain, "halt", &["@halt", "end~program|end_program|endprogram"]),
    (Role::Plain, "nop", &["@nop"]),
    (Role::Plain, "param A", &["@param A"]),
    (Role::Plain, "call F", &["@call F"]),
    (Role::Plain, "call F, N", &["@call F ,? N"]),
    (Role::Plain, "X = call F", &["X = @call F", "@call F -~> X"]),
    (
        Role::Plain,
        "X = call F, N",
        &["X = @call F ,? N", "@call F ,? N ,|-~> X", "( X ) @call F ,? N"],
    ),
    (Role::Plain, "X = X + 1", &["X +~+"]),
    (Role::Plain, "X = X - 1", &["X -~-"]),
    (Role::Plain, "X = X + A", &["X +~= A"]),
    (Role::Plain, "X = X - A", &["X -~= A"]),
    (Role::Plain, "X = X * A", &["X *~= A"]),
    (Role::Plain, "X = X / A", &["X /~= A"]),
    (Role::Plain, "X = -Y", &["X = neg|negate Y"]),
    (Role::Plain, "X = E", &["X <~- E"]),
    (Role::Plain, "X[A] = E", &["X [ A ] <~- E"]),
    (Role::Cleanup, "", &["popparams|pop_params|pop~params|popargs N"]),
    (
        Role::Formal,
        "pop X",
        &["popparam|pop_param|pop~param|poparg|pop X", "X = popparam|pop_param"],
    ),
    (Role::Formal, "formal X", &["formal|receive|getparam|get_param|fparam|param_decl X"]),
    (Role::Prologue, "", &["@begin N", "@begin"]),
    (
        Role::End,
        "end function",
        &["@end", "@end :|,? F", "end F", "@function|func F ends|end", "end|}"],
    ),
    (
        Role::Header,
        "function F(P)",
        &[
            "@function|@begin|func @result? F ( P ) :|{?",
            "@function|func F ( P ) :|-~> @result :|{?",
            "@result F ( P ) :|{",
            "F ( P ) :|{",
        ],
    ),
    (
        Role::Header,
        "function F",
        &[
            "@begin|@function|func|begin :|,? F :|{?",
            "@function|@begin F ,? N :?",
            "@function|func F starts|start|begins|begin",
        ],
    ),
    (Role::BareLabel, "X:", &["X"]),
];

/// The core sign of each operator of a quadruple, and its names.
pub(super) const OPERATORS: &[(&str, &str)] = &[
    ("+", "add|plus"),
    ("-", "sub|minus"),
    ("*", "mul|mult|times"),
    ("/", "div"),
    ("%", "mod|rem"),
    ("<<", "shl"),
    ("&&", "and"),
    ("||", "or"),
];

/// The core sign of each relation, its names as a value, and its names as a jump.
pub(super) const RELATIONS: &[(&str, &str, &str)] = &[
    ("<", "lt|slt", "j<|if<|jl|jlt|blt|iflt|if_lt"),
    ("<=", "le|leq|lte|sle", "j<=|if<=|jle|ble|ifle|if_le"),
    (">", "gt|sgt", "j>|if>|jg|jgt|bgt|ifgt|if_gt"),
    (">=", "ge|geq|gte|sge", "j>=|if>=|jge|bge|ifge|if_ge"),
    ("==", "eq|seq", "j==|j=|if==|if=|je|jeq|beq|ifeq|if_eq"),
    ("!=", "ne|neq|sne|<>", "j!=|j<>|if!=|jne|bne|ifne|if_ne"),
];

/// The other quadruples, with the result last. A `_` is a column that stays empty.
pub(super) const QUADRUPLES: &[(&str, &str)] = &[
    (COPY, "=|assign|mov|move|copy A _ X"),
    ("X = -A", "uminus|minus|neg|- A _ X"),
    ("X = !A", "not|! A _ X"),
    ("X = Y[A]", "=[]|[] Y A X"),
    ("X:", "@label _ _ X"),
    ("goto L", "@goto _ _ L"),
    ("iffalse A goto L", "@iffalse|@jumpfalse A _ L"),
    ("if A goto L", "if|ifgoto|@iftrue|@jumptrue A _ L"),
    ("print A", "@print A _ _"),
    ("read X", "@read _ _ X"),
    ("param A", "@param|arg A _ _"),
    ("X = call F, N", "@call F N X"),
    ("call F, N", "@call F N _"),
    ("call F", "@call F _ _"),
    ("return A", "@return A _ _"),
    ("return", "@return _ _ _"),
    ("halt", "@halt _ _ _"),
    ("nop", "@nop _ _ _"),
];

pub(super) const COPY: &str = "X = A";

/// What stands in an empty column.
pub(super) const BLANKS: &[&str] = &["_", "-", "--", "__", "null", "(null)", "none", "nil", "/"];

/// The words that start a declaration.
pub(super) const DECLARERS: &[&str] = &["declare", "decl", "var", "local", "dcl"];

/// The words that reserve room for a name, which no variable or array here needs.
pub(super) const RESERVERS: &[&str] = &["alloc", "allocate", "reserve", "array"];

/// The names of types, and the annotation that each needs in the core grammar.
pub(super) const TYPES: &[(&str, &str)] = &[
    ("int", ""),
    ("integer", ""),
    ("long", ""),
    ("bool", ""),
    ("boolean", ""),
    ("float", ": float"),
    ("double", ": float"),
    ("real", ": float"),
    ("char", ": char"),
    ("string", ": text"),
];

/// The words of a title above code.
pub(super) const TITLE_WORDS: &[&str] = &[
    "code",
    "codigo",
    "código",
    "tac",
    "3ac",
    "icg",
    "ir",
    "intermediate",
    "quadruple",
    "quadruples",
    "quads",
    "listing",
    "instructions",
];

/// The words of a heading above something else, or of a compiler's last words.
pub(super) const REPORT_WORDS: &[&str] = &[
    "table",
    "symbol",
    "symbols",
    "scope",
    "triples",
    "tokens",
    "tree",
    "ast",
    "assembly",
    "source",
    "parsing",
    "parsed",
    "compilation",
    "accepted",
    "successful",
    "successfully",
    "valid",
];

/// Whether `word` is one of `words`, in any case.
pub(super) fn is_among(word: &str, words: &[&str]) -> bool {
    words.iter().any(|known| known.eq_ignore_ascii_case(word))
}

/// The spellings of a class.
pub(super) fn class(name: &str) -> impl Iterator<Item = &'static str> + Clone {
    CLASSES.iter().find(|row| row.0 == name).expect("the class is in the table").1.split('|')
}

pub(super) fn is_in_class(word: &str, name: &str) -> bool {
    class(name).any(|known| known.eq_ignore_ascii_case(word))
}
