//! Writing a fragment: the statements of its one function, in the notation that it came in.

use hashbrown::HashSet;
use optc_ir::{Module, Op};
use optc_source::WriteError;
use optc_source::ports::{bind_ports, ports_are_bound};

use super::body::Body;
use super::conventions::FORMAT;
use super::unit::Shared;
use crate::code::flatten;
use crate::notation::Notation;
use crate::{Expr, Stmt, Year, live_out, print};

pub(crate) fn write_fragment(
    module: &Module,
    year: Year,
    notation: Notation,
) -> Result<String, WriteError> {
    let decls = &module.decls;
    let refusal =
        || WriteError::new(FORMAT, "this module", "a fragment is one function and no data", None);
    let mut bodies = module.bodies();
    let (Some((id, func)), None) = (bodies.next(), bodies.next()) else { return Err(refusal()) };
    let mut func = func.clone();
    if !ports_are_bound(&func, decls) {
        bind_ports(&mut func, decls);
    }
    let mut shared = Shared::new(module, year, Some(notation))?;
    let mut stmts = Body::new(&mut shared, id, &func).statements()?;
    if shared.has_data() || !func.params().is_empty() {
        return Err(refusal());
    }
    if stmts.is_empty() {
        stmts.push(Stmt::Exp(Expr::Const(0)));
    }
    let code = print::fragment(&stmts, year, notation);

    // The live-out variables are named only if a reader would find others.
    let whole = Stmt::Seq(stmts);
    let stack_ops = flatten(&whole).expect("a written MOVE has a place");
    let found: HashSet<_> = live_out::by_default(&stack_ops).into_iter().collect();
    let wanted: Vec<_> = decls.outputs.iter().map(|port| port.name.as_str()).collect();
    let ends = func.insts().any(|inst| func.op(inst) == Op::Halt);
    if !decls.outputs_are_named && (!ends || found == wanted.iter().copied().collect()) {
        return Ok(code);
    }
    let heading = format!("# {} {}", live_out::HEADING, wanted.join(", "));
    Ok(format!("{}\n{code}", heading.trim_end()))
}
