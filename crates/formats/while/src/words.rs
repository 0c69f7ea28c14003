//! The words that stand for a value unless the program makes variables of them, as in a listing:
//! `True`, `FALSE`, and `input` alone on a right side.

use hashbrown::HashSet;
use optc_ir::print::ValueWord;

use crate::doubt::Doubt;
use crate::token::{Kind, Token};

/// Turns those names into the keywords that they stand for.
pub(crate) fn resolve(text: &str, tokens: &mut [Token], doubts: &mut Vec<Doubt>) {
    let spelling = |token: Token| &text[token.span.range()];
    let (mut words, mut variables) = (Vec::new(), HashSet::new());
    let (mut in_header, mut in_call) = (false, false);
    for (at, &token) in tokens.iter().enumerate() {
        let kind = |at: usize| tokens.get(at).map_or(Kind::EndOfText, |token| token.kind);
        let (before, after) = (kind(at.wrapping_sub(1)), kind(at + 1));
        match token.kind {
            Kind::Proc | Kind::Is => in_header = token.kind == Kind::Proc,
            Kind::OpenParen if before == Kind::Name => in_call = true,
            Kind::Assign | Kind::Semicolon => in_call = false,
            _ => {}
        }
        let Some(word) = ValueWord::of(spelling(token)).filter(|_| token.kind == Kind::Name) else {
            continue;
        };
        // An argument may be for a `res` parameter.
        let is_assigned = in_header
            || (in_call && word == ValueWord::Read)
            || (before == Kind::Read && !token.starts_line)
            || after == Kind::Assign
            || (after == Kind::Name
                && spelling(tokens[at + 1]) == "b"
                && !tokens[at + 1].starts_line);
        if is_assigned {
            variables.insert(spelling(token));
        }
        let keyword = match word {
            ValueWord::Truth(true) => Kind::True,
            ValueWord::Truth(false) => Kind::False,
            ValueWord::Read if before == Kind::Assign && !after.is_arithmetic() => Kind::Read,
            _ => continue,
        };
        words.push((at, keyword));
    }
    let mut keywords = HashSet::new();
    for (at, keyword) in words {
        if !variables.contains(spelling(tokens[at])) {
            tokens[at].kind = keyword;
            keywords.insert(spelling(tokens[at]));
        }
    }
    let is_both = |token: &&Token| token.kind == Kind::Name && keywords.contains(spelling(**token));
    doubts.extend(tokens.iter().find(is_both).map(|token| Doubt {
        span: token.span,
        message: "this is a variable here, but alone on a right side it reads an integer",
        help: "give the variable another name",
    }));
}
