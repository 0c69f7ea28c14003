//! What each format cannot say, as its manual lists it. No writer is asked, so that one which
//! refuses without cause is found out.

use optc::formats::Format;
use optc::ir::{Const, Function, Inst, Linkage, Module, Op, Operand, Shape, Type};

/// A cause for a writer to refuse a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Inability {
    /// Values of a type that the format lacks.
    Type,
    /// An operation that it lacks.
    Operation,
    /// A constant that it has no literal for.
    Literal,
    /// A function with several results.
    SeveralResults,
    /// A call of an external function.
    ExternalCall,
    /// An entry function that is called or takes arguments.
    Entry,
    /// A `halt` outside the entry function.
    HaltInCall,
    /// A live-out global that it has no place for.
    Global,
}

/// Why `format` cannot say `module`, which has been converted and legalized for it.
pub fn inability(module: &Module, format: Format) -> Option<Inability> {
    let of_instruction = match format {
        Format::Bril | Format::BrilJson => in_bril,
        Format::Tree => in_tree,
        Format::Csc => return csc_inability(module),
        _ => return None,
    };
    for (id, func) in module.bodies() {
        let decl = &module.decls.functions[id];
        let is_entry = module.decls.entry == Some(id);
        if decl.signature.results.len() > 1 && (is_entry || format != Format::Tree) {
            return Some(Inability::SeveralResults);
        }
        let takes_numbers = !func.params().is_empty() && decl.name != optc_source::TREE_MAIN;
        if is_entry && (calls_entry(module) || (format == Format::Tree && takes_numbers)) {
            return Some(Inability::Entry);
        }
        if !is_entry && func.insts().any(|inst| func.op(inst) == Op::Halt) {
            return Some(Inability::HaltInCall);
        }
        if let Some(found) = func.insts().find_map(|inst| of_instruction(module, func, inst)) {
            return Some(found);
        }
    }
    let mut live_out = module.decls.globals.values().filter(|global| global.live_out);
    live_out
        .any(|it| format != Format::Tree || it.shape != Shape::Scalar)
        .then_some(Inability::Global)
}

fn csc_inability(module: &Module) -> Option<Inability> {
    let decls = &module.decls;
    let takes_arguments =
        decls.entry.is_some_and(|id| !decls.functions[id].signature.params.is_empty());
    if takes_arguments || calls_entry(module) || !decls.constructors.is_empty() {
        return Some(Inability::Entry);
    }
    if decls
        .globals
        .values()
        .any(|it| it.shape != Shape::Scalar || (it.live_out && it.ty != Type::INT))
    {
        return Some(Inability::Global);
    }
    module.bodies().find_map(|(id, func)| {
        func.insts().find_map(|inst| in_csc(module, func, inst, decls.entry == Some(id)))
    })
}

fn in_csc(module: &Module, func: &Function, inst: Inst, is_entry: bool) -> Option<Inability> {
    let args = func.args(inst);
    let all_are = |types: &[Type]| args.iter().all(|&arg| types.contains(&func.type_of(arg)));
    let is_address = |arg: &Operand| matches!(arg, Operand::Const(Const::Func(_) | Const::Data(_)));
    match func.op(inst) {
        _ if !all_are(&[Type::INT, Type::BOOL]) => Some(Inability::Type),
        _ if args.iter().any(is_address) => Some(Inability::Literal),
        Op::Halt if !is_entry => Some(Inability::HaltInCall),
        Op::Print if !all_are(&[Type::INT]) => Some(Inability::Type),
        Op::Halt | Op::Return if is_entry && !all_are(&[Type::INT]) => Some(Inability::Type),
        Op::Call(id) if module.decls.functions[id].linkage == Linkage::External => {
            Some(Inability::ExternalCall)
        }
        Op::And | Op::Or | Op::Xor if all_are(&[Type::BOOL]) => None,
        Op::Shl if args[1].as_int().is_some() => None,
        Op::Input(_) | Op::Alloc | Op::AllocWords | Op::CallIndirect => Some(Inability::Operation),
        Op::IntToFloat | Op::IntToChar | Op::BitsToFloat => Some(Inability::Type),
        op => (!module.target.has_op(op)).then_some(Inability::Operation),
    }
}

pub(crate) fn calls_entry(module: &Module) -> bool {
    let is_call = |op| matches!(op, Op::Call(callee) if Some(callee) == module.decls.entry);
    module.bodies().any(|(_, func)| func.insts().any(|inst| is_call(func.op(inst))))
}

fn uses_type(func: &Function, inst: Inst, ty: Type) -> bool {
    func.args(inst).iter().any(|&arg| func.type_of(arg) == ty)
        || func.results(inst).iter().any(|&var| func[var].ty == ty)
}

fn in_bril(module: &Module, func: &Function, inst: Inst) -> Option<Inability> {
    let lacks_literal = |arg: &Operand| match *arg {
        Operand::Var(_) | Operand::Const(Const::Int(_) | Const::Bool(_) | Const::Char(_)) => false,
        Operand::Const(Const::Float(x)) => !x.get().is_finite(),
        _ => true,
    };
    let is_bitwise =
        |op| matches!(op, Op::And | Op::Or | Op::Not) && uses_type(func, inst, Type::INT);
    match func.op(inst) {
        _ if uses_type(func, inst, Type::TEXT) => Some(Inability::Type),
        _ if func.args(inst).iter().any(lacks_literal) => Some(Inability::Literal),
        Op::Call(id) if module.decls.functions[id].linkage == Linkage::External => {
            Some(Inability::ExternalCall)
        }
        op if !module.target.has_op(op) || is_bitwise(op) => Some(Inability::Operation),
        _ => None,
    }
}

fn in_tree(_: &Module, func: &Function, inst: Inst) -> Option<Inability> {
    let is_unprintable = |&arg: &Operand| {
        let ty = func.type_of(arg);
        ty == Type::CHAR || ty.is_pointer()
    };
    match func.op(inst) {
        _ if uses_type(func, inst, Type::FLOAT) => Some(Inability::Type),
        Op::Print | Op::Halt if func.args(inst).iter().any(is_unprintable) => Some(Inability::Type),
        Op::GetElement(_) | Op::SetElement(_) | Op::Input(_) | Op::Read | Op::IntToChar => {
            Some(Inability::Operation)
        }
        _ => None,
    }
}

#[test]
fn only_what_a_format_lacks_is_a_cause() {
    let cause = |text: &str, format| {
        let mut module = optc::parse(text).unwrap();
        optc::formats::convert(&mut module, format);
        inability(&module, format)
    };
    assert_eq!(cause("x := 1.5\nprint x", Format::Tree), Some(Inability::Type));
    assert_eq!(cause("x := 1.5\nprint x", Format::Bril), None);
    assert_eq!(cause("read x\nprint x", Format::Bril), Some(Inability::Operation));
    assert_eq!(cause("read x\nprint x", Format::ThreeAddr), None);
    assert_eq!(cause("x := 2\ny := x << 3\nprint y", Format::Tree), None);
}
