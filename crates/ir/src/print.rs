//! The native text of a module, which says all of the IR and reads like a textbook listing.
//!
//! Most users need only [`Module::native`] and the `display` methods of [`Function`]. The parts are
//! public so that a format which extends the native text need write only what it does differently.

mod body;
mod header;
mod inst;
mod names;
mod quote;
mod spelling;
mod truths;
mod value_words;

use std::fmt;

use crate::{Block, Declarations, Function, Inst, Module, Operand};

pub use body::{INDENT, Role, falls_through};
pub use header::{program_function, type_list, write_external, write_live_out, write_preamble};
pub use inst::{Infix, Printer, Tokens};
pub use names::{Labels, LocalNames, assigned_vars};
pub use spelling::{BUILTINS, KEYWORDS, OPERATORS, RELATIONS, continues_name, starts_name};
pub use truths::Truths;
pub use value_words::ValueWord;

impl Module {
    /// The native text, whatever the module's dialect.
    pub fn native(&self) -> impl fmt::Display + '_ {
        fmt::from_fn(|f| f.write_str(&header::module_text(self)))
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
            let mut text = String::new();
            let names = LocalNames::new(self, decls);
            Printer::new(&mut text, self, decls, Some(&names)).body(&names, Role::Unknown);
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
            write(&mut Printer::new(&mut text, self, decls, None));
            f.pad(&text)
        })
    }
}
