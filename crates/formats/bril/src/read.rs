//! From a parser's functions to a module.

use hashbrown::HashMap;
use optc_ir::{FuncDecl, FuncId, Function, Linkage, Module, Signature};
use optc_source::Source;

use crate::lower::{Callees, Lowering};
use crate::parallel::map_in_order;
use crate::syntax::{Fault, MAIN, Outline, Parser};

/// The program in `text`, or its first fault.
pub(crate) fn module<'a>(source: &Source, parser: &impl Parser<'a>) -> Result<Module, Fault> {
    let mut outlines = Vec::new();
    if let Err(fault) = parser.outline(&mut outlines) {
        // A slip in one body, such as a stray brace, can be what derailed the search for the next.
        outlines.iter().try_for_each(|outline| parser.body(&outline.body, &mut ()))?;
        return Err(fault);
    }

    let mut module = Module::new();
    let (ids, header_fault) = declare(&outlines, &mut module);
    let bodies = lower(source, parser, &outlines, &Callees { ids, decls: &module.decls });
    for body in bodies {
        match body {
            Ok((id, body)) => module.define(id, body),
            Err(fault) => return Err(fault.or_earlier(header_fault)),
        }
    }
    header_fault.map_or(Ok(module), Err)
}

/// Reads the body of each function.
fn lower<'a, P: Parser<'a>>(
    source: &Source,
    parser: &P,
    outlines: &[Outline<'a, P::Body>],
    callees: &Callees<'_>,
) -> Vec<Result<(FuncId, Function), Fault>> {
    let mut locator = source.locator();
    let (mut jobs, mut instructions) = (Vec::with_capacity(outlines.len()), 0);
    for (outline, id) in outlines.iter().zip(callees.decls.functions.keys()) {
        // In JSON a name may come after the body, so the body's locator starts a function earlier.
        let (earlier, loc) = (locator, locator.locate(outline.span.start));
        let size = parser.size(&outline.body);
        instructions += size;
        jobs.push((id, outline, size, earlier, loc));
    }
    map_in_order(&jobs, instructions, |&(id, outline, size, locator, loc)| {
        let mut lowering = Lowering::new(callees, outline, size, locator, loc);
        match parser.body(&outline.body, &mut lowering) {
            Ok(()) => Ok((id, lowering.finish()?)),
            Err(fault) => Err(lowering.abandon(fault)),
        }
    })
}

/// Declares every function, even past a fault, so that the bodies before it can be checked.
fn declare<'a, Body>(
    outlines: &'a [Outline<'_, Body>],
    module: &mut Module,
) -> (HashMap<&'a str, FuncId>, Option<Fault>) {
    let is_whole_program = outlines.iter().any(|outline| outline.name == MAIN);
    let mut ids = HashMap::with_capacity(outlines.len());
    let mut fault = None;
    for Outline { name, span, params, result, .. } in outlines {
        let params: Vec<_> = params.iter().map(|&(_, ty)| ty).collect();
        let signature = Signature::new(params, result.as_slice());
        let is_main = name == MAIN;
        let linkage =
            if is_whole_program && !is_main { Linkage::Internal } else { Linkage::Exported };
        let id = module.declare(FuncDecl::new(&**name, signature, linkage));
        let problem = match result {
            _ if *ids.entry(&**name).or_insert(id) != id => format!("`@{name}` is defined twice"),
            Some(ty) if is_main => format!("`@main` returns {ty}: expected no result type"),
            _ => continue,
        };
        fault.get_or_insert(Fault::new(span.clone(), problem));
    }
    module.decls.entry = ids.get(MAIN).copied();
    (ids, fault)
}
