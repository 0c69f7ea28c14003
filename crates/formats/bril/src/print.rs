//! What spelling Bril as text and as JSON have in common.

use std::fmt::Write;

use optc_ir::{Const, Loc, Type};
use optc_source::Spelling;

/// An instruction without its arguments.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Line<'a> {
    pub(crate) dest: Option<(&'a str, Type)>,
    pub(crate) op: &'a str,
    pub(crate) func: Option<&'a str>,
    pub(crate) labels: &'a [&'a str],
}

/// Spells one function: its header, then its labels and instructions.
pub(crate) trait Printer {
    const FORMAT: &'static str;
    const SPELLING: Spelling;

    fn with_capacity(bytes: usize) -> Self;

    /// Says where in the source the next header, label or instruction came from.
    fn locate(&mut self, _loc: Option<Loc>) {}

    fn header<'a>(
        &mut self,
        name: &str,
        params: impl ExactSizeIterator<Item = (&'a str, Type)>,
        result: Option<Type>,
    );

    fn label(&mut self, name: &str);

    fn constant(&mut self, dest: (&str, Type), value: Const);

    fn instruction<'a>(&mut self, line: Line<'_>, args: impl IntoIterator<Item = &'a str>);

    fn finish(self) -> String;

    /// Joins finished functions into a file.
    fn program(functions: Vec<String>) -> String;
}

/// Appends a literal. The formats differ only in characters, which `push_char` spells.
#[inline]
pub(crate) fn push_literal(out: &mut String, value: Const, push_char: fn(&mut String, char)) {
    match value {
        Const::Int(n) => out.push_str(itoa::Buffer::new().format(n)),
        Const::Bool(truth) => out.push_str(if truth { "true" } else { "false" }),
        Const::Char(c) => push_char(out, c),
        // This is the shortest spelling that reads back exactly, and never looks like an integer.
        Const::Float(x) => write!(out, "{x:?}").expect("a String takes any text"),
        _ => unreachable!("raising refuses a constant that has no literal"),
    }
}

/// Appends a type: the scalar between `quote`s, inside `open` and `close` for each pointer.
#[inline(always)]
pub(crate) fn push_type(out: &mut String, mut ty: Type, quote: &str, open: &str, close: &str) {
    let mut depth = 0;
    while let Some(pointee) = ty.pointee() {
        out.push_str(open);
        (ty, depth) = (pointee, depth + 1);
    }
    out.push_str(quote);
    match ty {
        Type::INT => out.push_str("int"),
        Type::BOOL => out.push_str("bool"),
        _ => write!(out, "{ty}").expect("a String takes any text"),
    }
    out.push_str(quote);
    (0..depth).for_each(|_| out.push_str(close));
}
