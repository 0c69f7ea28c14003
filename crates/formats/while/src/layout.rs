//! Works out from the tokens where the bodies of a program end.
//!
//! After `while b do S1; S2`, some dialects have left the loop, and others stay in it until an
//! `end`. Counting tells them apart: each `begin` and each procedure owns one `end`, so any more
//! must close loops or conditionals.

use crate::token::{Kind, Token};

pub(crate) struct Layout {
    /// Whether the text assigns with `=` and has no `then` or `do`.
    pub(crate) is_c_style: bool,
    /// Whether the file is one procedure with no `end`, which is then the program.
    pub(crate) is_lone_procedure: bool,
    /// What ends the body of a loop. Without it a body is one statement.
    pub(crate) loop_closer: Option<Kind>,
    /// What ends a conditional.
    pub(crate) if_closer: Option<Kind>,
    /// Whether the text could be in the dialect where `+` and `*` bind alike.
    pub(crate) may_have_flat_arithmetic: bool,
    /// Whether it could be in a dialect where `and` binds no tighter than `or`.
    pub(crate) may_have_tight_or: bool,
    /// The indices of the `then` tokens that have an `else`, in order.
    thens_with_else: Vec<usize>,
}

impl Layout {
    pub(crate) fn of(tokens: &[Token], is_c_style: bool) -> Layout {
        let count = |kind: Kind| tokens.iter().filter(|token| token.kind == kind).count();
        let (ends, begins, procedures) = (count(Kind::End), count(Kind::Begin), count(Kind::Proc));
        let mut spare_ends = ends.saturating_sub(begins + procedures);
        let mut closer = |opener: Kind, own_closer: Kind| {
            if count(own_closer) > 0 {
                return Some(own_closer);
            }
            let closer = (spare_ends > 0).then_some(Kind::End);
            spare_ends = spare_ends.saturating_sub(count(opener));
            closer
        };
        let loop_closer = closer(Kind::While, Kind::EndWhile);
        let if_closer = closer(Kind::If, Kind::EndIf);
        let is_plain = !is_c_style
            && procedures + count(Kind::OpenBracket) == 0
            && loop_closer.or(if_closer).is_none();
        Layout {
            is_c_style,
            is_lone_procedure: tokens[0].kind == Kind::Proc && procedures == 1 && ends <= begins,
            loop_closer,
            if_closer,
            may_have_flat_arithmetic: is_plain && count(Kind::OpenBrace) == 0,
            may_have_tight_or: is_plain,
            thens_with_else: match_elses(tokens, loop_closer.is_some()),
        }
    }

    /// Whether the `then` at this index has an `else`, up to which its part then reaches.
    pub(crate) fn has_else(&self, then: usize) -> bool {
        self.thens_with_else.binary_search(&then).is_ok()
    }
}

/// Gives each `else` to the nearest free `then` within the same brackets.
fn match_elses(tokens: &[Token], loops_are_closed: bool) -> Vec<usize> {
    let (mut matched, mut free, mut free_outside) = (Vec::new(), Vec::new(), Vec::new());
    for (index, token) in tokens.iter().enumerate() {
        match token.kind {
            Kind::OpenParen | Kind::OpenBrace | Kind::Begin | Kind::Proc => {
                free_outside.push(free.len());
            }
            Kind::Do if loops_are_closed => free_outside.push(free.len()),
            Kind::CloseParen | Kind::CloseBrace | Kind::End | Kind::EndWhile => {
                free.truncate(free_outside.pop().unwrap_or(0));
            }
            Kind::Then => free.push(index),
            Kind::Else if free.len() > free_outside.last().copied().unwrap_or(0) => {
                matched.extend(free.pop());
            }
            _ => {}
        }
    }
    matched.sort_unstable();
    matched
}
