//! Reads a program of the benchmark's shapes with optc's reader, builds Cranelift's SSA form and
//! runs its optimizer, all on one thread. It writes nothing.

use std::error::Error;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_codegen::{Context, isa};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use optc::formats::{ReadOptions, Source};
use optc_ir::entity::EntityRef;
use optc_ir::{Function, Op, Operand, Type};

fn main() -> Result<(), Box<dyn Error>> {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    let path = std::env::args().nth(1).ok_or("expected a file")?;
    let source = Source::new(&path, std::fs::read_to_string(&path)?);
    let module = optc::formats::read(&source, &ReadOptions::default())?.module;

    let mut flags = settings::builder();
    flags.set("opt_level", "speed")?;
    flags.set("enable_verifier", "false")?;
    let isa = isa::lookup_by_name(std::env::consts::ARCH)?.finish(settings::Flags::new(flags))?;
    let signature = |params| {
        let mut signature = clif::Signature::new(isa.default_call_conv());
        signature.params.resize(params, clif::AbiParam::new(I64));
        signature.returns.push(clif::AbiParam::new(I64));
        signature
    };
    let (mut context, mut scratch) = (Context::new(), FunctionBuilderContext::new());
    for (_, func) in module.bodies() {
        context.clear();
        context.func.signature = signature(func.params().len());
        let mut builder = FunctionBuilder::new(&mut context.func, &mut scratch);
        translate(func, &mut builder, signature);
        builder.seal_all_blocks();
        builder.finalize(isa.frontend_config());
        context.optimize(&*isa, &mut Default::default())?;
    }
    std::mem::forget(module);
    Ok(())
}

/// Whatever Cranelift has no instruction for becomes a call.
fn translate(
    func: &Function,
    b: &mut FunctionBuilder<'_>,
    signature: impl Fn(usize) -> clif::Signature,
) {
    let blocks: Vec<_> = (0..func.block_bound()).map(|_| b.create_block()).collect();
    let vars: Vec<_> = func
        .vars()
        .map(|var| b.declare_var(if func[var].ty == Type::BOOL { I8 } else { I64 }))
        .collect();
    let entry = blocks[func.entry().index()];
    b.append_block_params_for_function_params(entry);
    b.switch_to_block(entry);
    for (position, param) in func.params().iter().enumerate() {
        b.def_var(vars[param.index()], b.block_params(entry)[position]);
    }
    let mut args = Vec::new();
    for &block in &func.layout {
        if block != func.entry() {
            b.switch_to_block(blocks[block.index()]);
        }
        let target = |edge: usize| blocks[func[block].edges[edge].target.index()];
        for inst in func[block].insts() {
            args.clear();
            for &arg in func.args(inst) {
                match (arg, arg.as_int()) {
                    (Operand::Var(var), _) => args.push(b.use_var(vars[var.index()])),
                    (_, number) => args.extend(number.map(|it| b.ins().iconst(I64, it))),
                }
            }
            let value = match (func.op(inst), &args[..]) {
                (Op::Copy, &[x]) => x,
                (Op::Add, &[x, y]) => b.ins().iadd(x, y),
                (Op::Sub, &[x, y]) => b.ins().isub(x, y),
                (Op::Mul, &[x, y]) => b.ins().imul(x, y),
                (Op::Compare(_), &[x, y]) => b.ins().icmp(IntCC::SignedLessThan, x, y),
                (Op::PtrAdd, &[base, index]) => {
                    let eight = b.ins().iconst(I64, 8);
                    let offset = b.ins().imul(index, eight);
                    b.ins().iadd(base, offset)
                }
                (Op::Load, &[from]) => b.ins().load(I64, clif::MemFlagsData::trusted(), from, 0),
                (op, _) => {
                    let made = match (op, &args[..]) {
                        (Op::Store, &[to, x]) => {
                            b.ins().store(clif::MemFlagsData::trusted(), x, to, 0)
                        }
                        (Op::Jump, _) => b.ins().jump(target(0), &[]),
                        (Op::Branch(_), &[x]) => b.ins().brif(x, target(0), &[], target(1), &[]),
                        (Op::Return, values) => {
                            let value =
                                values.first().copied().unwrap_or_else(|| b.ins().iconst(I64, 0));
                            b.ins().return_(&[value])
                        }
                        (_, values) => {
                            let (signature, callee) = (
                                b.import_signature(signature(values.len())),
                                b.ins().iconst(I64, 0),
                            );
                            b.ins().call_indirect(signature, callee, values)
                        }
                    };
                    let Some(&result) = b.inst_results(made).first() else { continue };
                    result
                }
            };
            func.result(inst).inspect(|result| b.def_var(vars[result.index()], value));
        }
    }
}
