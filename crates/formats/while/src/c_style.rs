//! The C style of some lecture notes: `=` assigns, conditions stand in parentheses with no `then` or
//! `do`, and the program may be one `void` function on numbered lines.

use crate::token::{Kind, Token};

/// Whether the tokens are in that style. If so, they are made into those of WHILE.
pub(crate) fn adapt(text: &str, tokens: &mut Vec<Token>) -> bool {
    let is_plain_while =
        |token: &Token| matches!(token.kind, Kind::Assign | Kind::Then | Kind::Do | Kind::Proc);
    if tokens.iter().any(is_plain_while) {
        return false;
    }
    drop_line_numbers(text, tokens);
    let assigns = mark_assignments(text, tokens);
    if assigns {
        mark_increments(tokens);
    }
    assigns
}

/// No statement starts with a number, so a first one can only number its line.
fn drop_line_numbers(text: &str, tokens: &mut Vec<Token>) {
    let number = |token: &Token| text[token.span.range()].parse::<u32>().ok().map(u64::from);
    let Some(mut expected) = number(&tokens[0]) else { return };
    tokens.retain(|token| {
        let is_line_number = token.starts_line && number(token) == Some(expected);
        expected += u64::from(is_line_number);
        !is_line_number
    });
}

/// An `=` assigns if the name before it is within no expression. It says whether any does.
fn mark_assignments(text: &str, tokens: &mut [Token]) -> bool {
    let (mut is_declaration, mut assigns) = (false, false);
    for index in 1..tokens.len() {
        let name = tokens[index - 1];
        is_declaration =
            (is_declaration || &text[name.span.range()] == "int") && name.kind != Kind::Semicolon;
        let starts_statement = match index.checked_sub(2).map(|before| tokens[before].kind) {
            Some(Kind::Comma) => is_declaration,
            Some(Kind::OpenParen | Kind::OpenBracket) => false,
            before => !before.is_some_and(Kind::wants_operand),
        };
        if name.kind == Kind::Name && starts_statement && &text[tokens[index].span.range()] == "=" {
            // `x b= b` is WHILE's assignment of a truth value.
            let follows_target =
                index >= 2 && tokens[index - 2].kind == Kind::Name && !name.starts_line;
            if is_declaration || !follows_target {
                tokens[index].kind = Kind::Assign;
                assigns = true;
            }
        }
    }
    assigns
}

/// Keeps `++` and `--` from being read as pairs of signs.
fn mark_increments(tokens: &mut [Token]) {
    for index in 1..tokens.len() {
        let (first, second) = (tokens[index - 1], tokens[index]);
        let is_sign = matches!(first.kind, Kind::Plus | Kind::Minus);
        if is_sign && first.kind == second.kind && first.span.end == second.span.start {
            tokens[index - 1].kind = Kind::Unknown;
            tokens[index - 1].span.end = second.span.end;
        }
    }
}
