//! Turns a parsed [`Program`] into a module.
//!
//! Each block of the source becomes a run of instructions under its label, with inner values in
//! unnamed temporaries and nothing folded, so that an analysis can tell what the source said.

mod code;
mod expression;
mod names;

use optc_ir::{FuncDecl, Linkage, Module, Signature};
use optc_source::{Diagnostic, ReadOptions, Result, Source};

use crate::syntax::Program;
use code::Lowering;
use names::Names;

pub(super) fn lower(
    source: &Source,
    program: &Program<'_>,
    options: &ReadOptions,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Module> {
    let mut module = Module::new();
    let mut names = Names::new(program);
    names.declare_procedures(source, &mut module)?;
    names.declare_globals(&mut module.decls);
    names.choose_live_outs(&mut module.decls, options, warnings);

    for procedure in &program.procedures {
        let func = Lowering::new(source, &names, &mut module.decls).procedure(procedure)?;
        module.define(names.procedures[procedure.name.text].0, func);
    }
    let mut name = "main".to_owned();
    while names.procedures.contains_key(name.as_str()) {
        name.push('_');
    }
    let main = module.declare(FuncDecl::new(name, Signature::default(), Linkage::Exported));
    module.decls.entry = Some(main);
    let func = Lowering::new(source, &names, &mut module.decls).main()?;
    module.define(main, func);
    Ok(module)
}
