//! The `3addr` text of a module, which says all of the IR and reads like a textbook listing.
//!
//! One printer serves the native text and every dialect of listing; a [`Style`] tells them apart.
//! Most users need only [`Module::native`] and the `display` methods of [`Function`].

mod body;
mod calls;
mod folding;
mod header;
mod inferred;
mod inst;
mod names;
mod notation;
mod offsets;
mod spelling;
mod value_words;
mod wording;

use std::fmt;

use crate::{Block, Declarations, Function, Inst, Module, Operand};
use body::{Role, write_body};
use inst::Printer;

pub use header::module_text;
pub use names::LocalNames;
pub use notation::{Calls, Headers, Notation};
pub use spelling::{BUILTINS, OPERATORS, RELATIONS, continues_name, starts_name};
pub use wording::{Falsity, KEYWORDS, Word, Wording};
#[doc(hidden)]
pub use {offsets::MEMORY, value_words::ValueWord};

/// The choices in which listings differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Style {
    /// Whether to give up the exact shape of the graph and the declarations for a plain listing:
    /// branches fall through where they can, and a second target takes a `goto` of its own.
    pub plain: bool,
    /// Whether branches can test only `<` and `=`.
    pub strict: bool,
    /// The number of the first line, if lines have numbers rather than labels.
    pub first_number: Option<u32>,
    /// The sign of assignment.
    pub assign: &'static str,
    /// The sign of equality.
    pub equals: &'static str,
    /// Whether `then` comes before a branch's `goto`.
    pub then: bool,
    /// What comes before the number in a made-up variable.
    pub temporary: &'static str,
    /// Whether instructions are indented, so that labels stand out.
    pub indent: bool,
    /// Whether a label shares the line of its instruction.
    pub inline_labels: bool,
    /// Whether functions have braces. If not, each lasts until the next header.
    pub braces: bool,
    /// Whether `main` is written as top-level code where it can be.
    pub top_level: bool,
    /// How the program stops.
    pub ending: Ending,
    /// Whether to write the `# live-out:` line.
    pub live_out_line: bool,
    /// How functions, calls and memory are written.
    pub notation: Notation,
    /// Its keywords, brackets and blanks.
    pub wording: Wording,
}

/// How a listing stops.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// Only by `halt`.
    Halt,
    /// Only by going past its last line.
    PastTheEnd,
    /// In either way.
    Either,
}

impl Style {
    /// The native text.
    pub const NATIVE: Style = Style {
        plain: false,
        strict: false,
        first_number: None,
        assign: ":=",
        equals: "==",
        then: false,
        temporary: "t",
        indent: true,
        inline_labels: false,
        braces: true,
        top_level: true,
        ending: Ending::Either,
        live_out_line: false,
        notation: Notation::NATIVE,
        wording: Wording::NATIVE,
    };
}

impl Module {
    /// The native text, whatever the module's dialect.
    pub fn native(&self) -> impl fmt::Display + '_ {
        fmt::from_fn(|f| {
            let decls = &self.decls;
            let has_live_outs =
                !decls.outputs.is_empty() || decls.globals.values().any(|global| global.live_out);
            let live_out_line = has_live_outs || (decls.entry.is_some() && !self.shows_results());
            f.write_str(&module_text(self, &Style { live_out_line, ..Style::NATIVE }))
        })
    }

    /// Whether the program prints or returns a value, so that by default nothing is live-out.
    pub fn shows_results(&self) -> bool {
        let decls = &self.decls;
        decls.entry.is_some_and(|id| !decls.functions[id].signature.results.is_empty())
            || self.bodies().any(|(_, f)| f.insts().any(|inst| f.op(inst) == crate::Op::Print))
    }
}

impl fmt::Display for Module {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.dialect.as_ref().and_then(|dialect| dialect.write(self).ok()) {
            Some(text) => f.write_str(&text),
            None => self.native().fmt(f),
        }
    }
}

impl Function {
    /// The body as native text, without the function's header.
    pub fn display<'a>(&'a self, decls: &'a Declarations) -> impl fmt::Display + 'a {
        fmt::from_fn(move |f| {
            let (mut text, style) = (String::new(), &Style::NATIVE);
            let names = LocalNames::new(self, decls, style);
            let mut printer = Printer::new(&mut text, self, decls, style, Some(&names));
            write_body(&mut printer, &names, Role::Unknown, None);
            f.write_str(&text)
        })
    }

    /// One instruction, with the source's names. For a jump or a branch this searches for its
    /// block, which [`Function::display_terminator`] need not.
    pub fn display_inst<'a>(
        &'a self,
        inst: Inst,
        decls: &'a Declarations,
    ) -> impl fmt::Display + 'a {
        self.fragment(decls, move |printer| {
            let has_edges = self.op(inst).edge_count().is_some_and(|count| count > 0);
            let mut blocks = self.layout.iter().map(|&block| &self[block]);
            let block = has_edges.then(|| blocks.find(|b| b.terminator.expand() == Some(inst)));
            printer.inst(inst, block.flatten().map_or(&[], |block| &block.edges));
        })
    }

    /// The instruction that ends `block`.
    pub fn display_terminator<'a>(
        &'a self,
        block: Block,
        decls: &'a Declarations,
    ) -> impl fmt::Display + 'a {
        self.fragment(decls, move |p| p.inst(self[block].terminator(), &self[block].edges))
    }

    /// What an instruction computes, such as `a + b`.
    pub fn display_value<'a>(
        &'a self,
        inst: Inst,
        decls: &'a Declarations,
    ) -> impl fmt::Display + 'a {
        self.fragment(decls, move |printer| printer.value(inst, &[]))
    }

    /// A variable's name or a constant's literal.
    pub fn display_operand<'a>(
        &'a self,
        operand: Operand,
        decls: &'a Declarations,
    ) -> impl fmt::Display + 'a {
        self.fragment(decls, move |printer| printer.operand(operand))
    }

    fn fragment<'a>(
        &'a self,
        decls: &'a Declarations,
        write: impl Fn(&mut Printer<'_>) + 'a,
    ) -> impl fmt::Display + 'a {
        fmt::from_fn(move |f| {
            let mut text = String::new();
            write(&mut Printer::new(&mut text, self, decls, &Style::NATIVE, None));
            f.pad(&text)
        })
    }
}
