//! Calls of the routines that compilers take for granted: `call print, 1` and `x = call input`.

use hashbrown::HashSet;
use optc_ir::Op;

use super::Parser;
use crate::style::Word;
use crate::syntax::{Atom, Kind};

const PRINTERS: &[&str] =
    &["print", "println", "write", "writeln", "output", "print_int", "printint", "_printint"];
const READERS: &[&str] = &["read", "input", "scan", "read_int", "readint", "_readinteger"];

impl Parser<'_> {
    /// Makes input and output of the calls of such routines, unless the listing declares them. In a
    /// listing that needs no translation that is only `print`: the others are external functions.
    pub(super) fn resolve_library_calls(&mut self) {
        let program = &mut self.program;
        let (printers, readers) =
            if self.marks.are_allowed { (PRINTERS, READERS) } else { (&PRINTERS[..1], &[][..]) };
        let mut read = None;
        for statement in program.bodies.iter_mut().flat_map(|(_, body)| &mut body.statements) {
            let Kind::CallWithParams { name, count } = statement.kind else { continue };
            let is = |words: &[&str]| {
                program.meanings[name].func.is_none()
                    && words.iter().any(|word| word.eq_ignore_ascii_case(&program.symbols[name]))
            };
            let results = &program.results[statement.results.range()];
            let wording = &mut program.habits.wording;
            if is(readers) && results.len() == 1 && count.unwrap_or(0) == 0 {
                statement.kind = Kind::Op(Op::Read);
                wording.read_routine = wording.read_routine.or(Word::new(&program.symbols[name]));
            } else if is(printers) {
                let names = program.args.iter().filter_map(|arg| match arg {
                    Atom::Name(name) => Some(*name),
                    _ => None,
                });
                let read: &HashSet<_> = read.get_or_insert_with(|| names.collect());
                if results.iter().all(|result| !read.contains(result)) {
                    (statement.kind, statement.results) =
                        (Kind::PrintParams { count }, Default::default());
                    wording.print_routine =
                        wording.print_routine.or(Word::new(&program.symbols[name]));
                }
            }
        }
    }
}
