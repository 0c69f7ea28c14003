//! From text to a module.

use hashbrown::HashMap;
use optc_ir::Module;
use optc_source::{Diagnostic, ReadOptions, Result, Source};

use crate::style::Style;
use crate::{infer, lower, parser, unreachable};

/// A module, and how its text was written.
pub(crate) struct Reading {
    pub(crate) module: Module,
    pub(crate) style: Style,
    /// The line number of each function's header that has one.
    pub(crate) header_numbers: HashMap<String, u32>,
}

/// Reads and checks a listing.
pub(crate) fn read(
    source: &Source,
    options: &ReadOptions,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Reading> {
    let mut doubts = Vec::new();
    let mut program = parser::parse(source, &mut doubts)?;
    lower::resolve_bases(&mut program, &mut doubts);
    unreachable::warn(&program, &mut doubts);
    doubts.sort_by_key(|doubt| doubt.place.map(|place| (place.line(), place.column())));
    optc_source::report_first(doubts.into_iter(), warnings);

    let style = infer::style(&program);
    let target = infer::target(&program, &style);
    let mut header_numbers = HashMap::new();
    for (id, body) in &program.bodies {
        if let Some(number) = body.header_number {
            header_numbers.insert(program.decls.functions[*id].name.clone(), number);
        }
    }

    let mut module = lower::lower(source, program, options, warnings)?;
    module.verify().map_err(|error| Diagnostic::error(error.message).at(error.loc))?;
    module.target = target;
    Ok(Reading { module, style, header_numbers })
}
