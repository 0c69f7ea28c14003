//! Declarations as in C or Pascal: `declare x`, `int x, y`, `var x : real`, `int a[10]`, `alloc a, 40`.

use super::table::{DECLARERS, RESERVERS, TYPES, is_among};
use crate::lexer::{Class, Token};

/// What one line declares.
pub(super) struct Declared<'a, 't> {
    pub(super) names: Vec<&'a str>,
    /// The same in the core grammar, where an array needs no declaration.
    pub(super) core: String,
    /// The assignment in `int x = 1`.
    pub(super) assignment: Option<&'t [Token<'a>]>,
}

fn annotation(token: &Token<'_>) -> Option<&'static str> {
    TYPES.iter().find(|row| row.0.eq_ignore_ascii_case(token.text)).map(|row| row.1)
}

pub(super) fn declared<'a, 't>(statement: &'t [Token<'a>]) -> Option<Declared<'a, 't>> {
    if let [word, name, size] | [word, name, Token { text: ",", .. }, size] = statement
        && is_among(word.text, RESERVERS)
        && name.is_name()
        && size.class == Class::Integer
    {
        return Some(Declared { names: vec![name.text], core: String::new(), assignment: None });
    }
    let has_keyword = is_among(statement[0].text, DECLARERS);
    let mut rest = &statement[usize::from(has_keyword)..];
    let mut ty = None;
    if let [first, next, ..] = rest
        && next.is_name()
        && annotation(first).is_some()
    {
        (ty, rest) = (annotation(first), &rest[1..]);
    } else if let [before @ .., last] = rest
        && has_keyword
        && !before.is_empty()
        && annotation(last).is_some()
    {
        let is_parted = matches!(before[before.len() - 1].text, ":" | ",");
        (ty, rest) = (annotation(last), &before[..before.len() - usize::from(is_parted)]);
    }
    if !has_keyword && ty.is_none() {
        return None;
    }

    let assignment =
        Some(rest).filter(|it| matches!(it, [_, sign, _, ..] if matches!(sign.text, "=" | ":=")));
    let items = if assignment.is_some() { &rest[..1] } else { rest };
    let (mut names, mut scalars) = (Vec::new(), Vec::new());
    for item in items.split(|token| token.text == ",") {
        let (name, size) = item.split_first().filter(|(name, _)| name.is_name())?;
        let is_size = |it: &Token<'_>| matches!(it.text, "[" | "]") || it.class == Class::Integer;
        match size {
            [] => scalars.push(format!("{}{}", name.text, ty.unwrap_or(""))),
            [open, ..] if open.text == "[" && size.iter().all(is_size) => {}
            _ => return None,
        }
        names.push(name.text);
    }
    let core =
        if scalars.is_empty() { String::new() } else { format!("var {}", scalars.join(", ")) };
    Some(Declared { names, core, assignment })
}

/// The parameters `int a, b: real` as the core grammar has them.
pub(super) fn core_parameters(list: &str) -> String {
    let parameter = |text: &str| {
        let words: Vec<&str> = text.split([' ', '\t', ':']).filter(|it| !it.is_empty()).collect();
        let ty = |word: &str| TYPES.iter().find(|row| row.0.eq_ignore_ascii_case(word));
        match words[..] {
            ["void"] => String::new(),
            [first, name] if let Some(row) = ty(first) => format!("{name}{}", row.1),
            [name, last] if let Some(row) = ty(last) => format!("{name}{}", row.1),
            _ => text.trim().to_owned(),
        }
    };
    list.split(',').map(parameter).collect::<Vec<_>>().join(", ")
}
