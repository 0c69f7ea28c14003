//! Calls and stores of addresses in the notation of a listing.

use super::inst::Printer;
use super::spelling::write_name;
use super::{Calls, LocalNames};
use crate::{Inst, Op, Operand, Var};

/// Writes an instruction that has no edges. The `param` lines of a call are already written.
pub(super) fn write_inst(p: &mut Printer<'_>, names: &LocalNames<'_>, inst: Inst) {
    let (op, args, notation) = (p.func.op(inst), p.func.args(inst), p.style.notation);
    if let &[place, Operand::Var(value)] = args
        && names.addresses.contains(value)
    {
        return write_address_store(p, op, place, value);
    }
    let is_bare_malloc = op == Op::AllocWords && notation.bare_malloc && args == [Operand::int(8)];
    if !is_bare_malloc && !matches!(op, Op::Call(_)) {
        return p.inst(inst, &[]);
    }
    let results = p.func.results(inst);
    if !results.iter().all(|&var| names.ignored.contains(var)) {
        p.list(results, Printer::var);
        p.assign();
    }
    let Op::Call(callee) = op else { return p.text("malloc()") };
    if !notation.calls.has_param_lines() {
        if notation.calls == Calls::Keyword {
            p.keyword("call", " ");
        }
        return p.value(inst, &[]);
    }
    p.keyword("call", if notation.calls == Calls::Enclosed { "(" } else { " " });
    write_name(p.out, &p.decls.functions[callee].name);
    match notation.calls {
        Calls::Enclosed => p.show(format_args!(", {})", args.len())),
        Calls::Counted => p.show(format_args!(", {}", args.len())),
        _ => {}
    }
}

/// Writes `*p := &x` or `p.f := &x`, where `address` bears the name `x`.
fn write_address_store(p: &mut Printer<'_>, op: Op, place: Operand, address: Var) {
    if let Op::SetElement(array) = op {
        p.element(array, place);
    } else {
        p.text("*");
        p.operand(place);
    }
    p.assign();
    p.text("&");
    p.var(address);
}
