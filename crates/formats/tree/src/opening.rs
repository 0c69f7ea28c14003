//! What the start of a text shows: whether it is tree IR, and in which notation.

const STATEMENTS: [&str; 8] =
    ["MOVE", "SEQ", "CJUMP", "EXP", "CALL_STMT", "JUMP", "RETURN", "LABEL"];

/// The comment lines at the start of `text`, and the rest.
pub(crate) fn split_comments(text: &str) -> (&str, &str) {
    let mut code = text.trim_start();
    while code.starts_with('#') || code.starts_with("//") {
        code = code.split_once('\n').map_or("", |(_, rest)| rest).trim_start();
    }
    text.split_at(text.len() - code.len())
}

/// Whether `code` starts with a statement, and so is no unit.
pub(crate) fn is_fragment(code: &str) -> bool {
    STATEMENTS.contains(&first_word(code).0)
}

/// Whether `text` is meant as tree IR. Listings have `LABEL l`, `JUMP l` and `RETURN (x)` too.
pub(crate) fn is_tree(text: &str) -> bool {
    let mut code = split_comments(text).1;
    loop {
        let (word, rest) = first_word(code);
        let has_children = rest.starts_with('(');
        match word {
            "LABEL" => code = rest.trim_start_matches(['(', ' ']).trim_start_matches(is_in_name),
            "COMPUNIT" | "FUNC" | "SEQ" | "CALL_STMT" if code.starts_with('(') => return true,
            "MOVE" | "SEQ" | "CJUMP" | "EXP" | "CALL_STMT" if has_children => return true,
            "CJUMP" => return code.starts_with('(') && !rest.starts_with(','),
            "JUMP" | "RETURN" => return has_children && is_node(rest),
            _ => return false,
        }
        code = code.trim_start_matches(|c: char| c.is_whitespace() || matches!(c, ')' | ',' | ';'));
    }
}

/// Whether `code` starts with a word in capitals that has operands.
fn is_node(code: &str) -> bool {
    let (word, rest) = first_word(code);
    let has_operand =
        rest.starts_with(|c: char| c == '(' || c == '-' || c.is_alphanumeric() || c == '_');
    word.len() > 1 && word.bytes().all(|byte| byte.is_ascii_uppercase()) && has_operand
}

/// The word after an optional `(`, and what follows it after any blanks.
fn first_word(code: &str) -> (&str, &str) {
    let code = code.strip_prefix('(').unwrap_or(code).trim_start();
    let rest = code.trim_start_matches(is_in_name);
    (&code[..code.len() - rest.len()], rest.trim_start())
}

/// Whether every notation allows `c` in a name.
pub(crate) fn is_in_name(c: char) -> bool {
    !c.is_whitespace() && !matches!(c, '(' | ')' | '[' | ']' | ',' | ';')
}
