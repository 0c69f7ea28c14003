//! The words and signs of the text, which the printer and the reader share.

use crate::{Op, Rel};

/// The operations that are written like calls.
pub const BUILTINS: &[(&str, Op)] = &[
    ("undef", Op::Undef),
    ("mulhigh", Op::MulHigh),
    ("int2float", Op::IntToFloat),
    ("char2int", Op::CharToInt),
    ("int2char", Op::IntToChar),
    ("float2bits", Op::FloatToBits),
    ("bits2float", Op::BitsToFloat),
    ("alloc", Op::Alloc),
    ("free", Op::Free),
    ("malloc", Op::AllocWords),
];

/// The infix operators. Where a sign repeats, its first row is its meaning on integers.
pub const OPERATORS: &[(&str, Op)] = &[
    ("+", Op::Add),
    ("-", Op::Sub),
    ("*", Op::Mul),
    ("/", Op::Div),
    ("%", Op::Rem),
    ("&", Op::And),
    ("|", Op::Or),
    ("^", Op::Xor),
    ("<<", Op::Shl),
    (">>", Op::Sar),
    (">>>", Op::Shr),
    ("+", Op::FAdd),
    ("-", Op::FSub),
    ("*", Op::FMul),
    ("/", Op::FDiv),
    ("+", Op::PtrAdd),
];

/// Each relation's sign, with its meaning on integers and on floats.
pub const RELATIONS: &[(&str, Rel, Option<Rel>)] = &[
    ("<", Rel::Lt, Some(Rel::FLt)),
    ("==", Rel::Eq, Some(Rel::FEq)),
    ("!=", Rel::Ne, Some(Rel::FNe)),
    ("<=", Rel::Le, Some(Rel::FLe)),
    (">", Rel::Gt, Some(Rel::FGt)),
    (">=", Rel::Ge, Some(Rel::FGe)),
    ("|<|", Rel::ULt, None),
    ("|<=|", Rel::ULe, None),
    ("|>|", Rel::UGt, None),
    ("|>=|", Rel::UGe, None),
];

/// The words that a listing may write in any case, as the native text spells them.
pub const KEYWORDS: [&str; 16] = [
    "if", "then", "else", "goto", "print", "read", "return", "halt", "nop", "assert", "param",
    "call", "iffalse", "false", "not", "minus",
];

/// The other words that mean something before a parenthesis.
const BEFORE_PARENTHESES: &[&str] = &[
    "call", "param", "input", "float", "null", "print", "read", "return", "if", "goto", "assert",
    "halt", "write",
];

/// Whether a name without backquotes may start with `c`.
#[inline]
pub fn starts_name(c: char) -> bool {
    c == '_' || c.is_alphabetic()
}

/// Whether such a name may go on with `c`. It may also hold a `.` before a digit.
#[inline]
pub fn continues_name(c: char) -> bool {
    c == '_' || c.is_alphanumeric() || (!c.is_ascii() && is_combining(c))
}

/// Whether `c` is an accent or another mark that joins the letter before it.
fn is_combining(c: char) -> bool {
    let is_invisible = matches!(c, '\u{ad}' | '\u{2000}'..='\u{206f}' | '\u{feff}');
    unicode_width::UnicodeWidthChar::width(c) == Some(0) && !is_invisible
}

/// Writes `name`, in backquotes if it would not read back as one name.
pub(super) fn write_name(out: &mut String, name: &str) {
    let is_version = |at: usize| name.as_bytes().get(at + 1).is_some_and(u8::is_ascii_digit);
    let is_plain = name.starts_with(starts_name)
        && (name.bytes().all(|byte| byte.is_ascii_alphanumeric())
            || name
                .char_indices()
                .all(|(at, c)| continues_name(c) || (c == '.' && is_version(at))))
        && !matches!(name, "true" | "false");
    if is_plain { out.push_str(name) } else { write_quoted(out, name, '`') }
}

/// Writes a function's name, in backquotes also if a call of it would mean something else.
pub(super) fn write_function_name(out: &mut String, name: &str) {
    let is_keyword = |word: &&str| word.eq_ignore_ascii_case(name);
    if BEFORE_PARENTHESES.iter().chain(&KEYWORDS).any(is_keyword)
        || BUILTINS.iter().any(|&(word, _)| word == name)
    {
        write_quoted(out, name, '`');
    } else {
        write_name(out, name);
    }
}

pub(super) fn write_quoted(out: &mut String, text: &str, quote: char) {
    out.push(quote);
    for c in text.chars() {
        match c {
            '\n' => out.push_str("\\n"),
            '\t' => out.push_str("\\t"),
            _ if c == quote || c == '\\' => out.extend(['\\', c]),
            _ if c.is_control() => out.extend(c.escape_unicode()),
            _ => out.push(c),
        }
    }
    out.push(quote);
}
