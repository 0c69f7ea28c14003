//! Names that start with a sign, such as `$t0`, `%1` and `.L2`. The core grammar has them in
//! backquotes.

use optc_ir::print::{continues_name, starts_name};

use crate::lexer::{Class, Token};

const SIGILS: [char; 3] = ['$', '%', '.'];

/// Whether `name` starts with a sigil.
pub(super) fn has_sigil(name: &str) -> bool {
    name.strip_prefix(SIGILS).is_some_and(|rest| rest.starts_with(continues_name))
}

/// Whether `tokens[at]` is a sigil, and no operator, field or decimal point.
pub(super) fn is_sigil(tokens: &[Token<'_>], at: usize, is_keyword: fn(&str) -> bool) -> bool {
    let (sign, Some(name)) = (tokens[at], tokens.get(at + 1)) else { return false };
    let follows_operand = at.checked_sub(1).map(|at| tokens[at]).is_some_and(|before| {
        let is_operand = before.class != Class::Sign && !is_keyword(before.text);
        is_operand || matches!(before.text, ")" | "]")
    });
    let may_start = match sign.text {
        "$" => true,
        "%" => !follows_operand,
        "." => {
            name.text.starts_with(starts_name) && (at == 0 || tokens[at - 1].span().end < sign.at)
        }
        _ => false,
    };
    may_start && name.at == sign.at + 1 && matches!(name.class, Class::Word | Class::Integer)
}

/// The name in the backquotes of `token`, if a listing with sigils can do without them.
pub(super) fn bare<'a>(token: Token<'a>) -> Option<&'a str> {
    let name = token.text.strip_prefix('`')?.strip_suffix('`')?;
    (has_sigil(name) && name[1..].chars().all(|c| continues_name(c) || c == '.')).then_some(name)
}
