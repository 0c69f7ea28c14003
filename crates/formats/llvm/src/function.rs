//! A function's frame, blocks and ways out.

use std::fmt::Write;

use optc_ir::entity::{EntityRef, EntitySet};
use optc_ir::{Block, FuncId, Function, Op, Operand, Type, Var};

use crate::code::Code;
use crate::symbols::{Symbols, hint, llvm_type, result_type};

/// Writes the body of one function of a module.
pub(crate) struct Body<'a> {
    pub(crate) code: Code<'a>,
    pub(crate) func: &'a Function,
}

pub(crate) fn write(out: &mut String, symbols: &Symbols<'_>, id: FuncId, func: &Function) {
    let results = &symbols.module.decls.functions[id].signature.results;
    let param = |(at, &var): (usize, &Var)| format!("{} %a{at}", llvm_type(func[var].ty));
    let params = func.params().iter().enumerate().map(param).collect::<Vec<_>>().join(", ");
    let (linkage, attributes) =
        if symbols.is_visible(id) { ("", " nobuiltin") } else { ("internal ", "") };
    let builtins = if symbols.may_replace_builtins() { r#" "no-builtins""# } else { "" };
    let (result, name) = (result_type(results), symbols.function(id));
    let _ = writeln!(out, "define {linkage}{result} {name}({params}){attributes}{builtins} {{");
    let mut body = Body { code: Code::new(out, symbols), func };
    body.frame();
    for &block in &func.layout {
        let _ = writeln!(body.code.out, "{block}:");
        func[block].body.iter().for_each(|&inst| body.inst(inst));
        body.exit(block, results);
    }
    out.push_str("}\n\n");
}

impl Body<'_> {
    /// The address of a variable. Its number makes it unique, and its name readable.
    fn place(&self, var: Var) -> String {
        format!("%v{}.{}", var.index(), hint(self.func.var_name(var).unwrap_or_default()))
    }

    pub(crate) fn read(&mut self, operand: Operand) -> String {
        match operand {
            Operand::Var(var) => self.code.load(self.func[var].ty, &self.place(var)),
            Operand::Const(value) => self.code.symbols.constant(value),
        }
    }

    pub(crate) fn read_all(&mut self, operands: &[Operand]) -> Vec<String> {
        operands.iter().map(|&operand| self.read(operand)).collect()
    }

    pub(crate) fn assign(&mut self, vars: &[Var], values: &[String]) {
        for (&var, value) in vars.iter().zip(values) {
            self.code.store(self.func[var].ty, &self.place(var), value);
        }
    }

    fn frame(&mut self) {
        let func = self.func;
        let mut mentioned = EntitySet::new();
        for block in func.layout.iter().map(|&block| &func[block]) {
            mentioned.extend(block.params.iter().copied());
            for inst in block.insts() {
                mentioned.extend(func.used_vars(inst).chain(func.results(inst).iter().copied()));
            }
        }
        for var in mentioned.iter() {
            self.code.run(format_args!("{} = alloca {}", self.place(var), llvm_type(func[var].ty)));
        }
        for slot in func.slots() {
            self.code.run(format_args!("%{slot} = alloca {}", llvm_type(func[slot].ty)));
        }
        if func.insts().any(|inst| func.op(inst) == Op::CallIndirect) {
            self.code
                .run(format_args!("%frame = alloca i64, i64 {}", self.code.symbols.frame_words));
        }
        let args: Vec<_> = (0..func.params().len()).map(|at| format!("%a{at}")).collect();
        self.assign(func.params(), &args);
        self.code.run(format_args!("br label %{}", func.entry()));
    }

    fn exit(&mut self, block: Block, results: &[Type]) {
        let (func, data) = (self.func, &self.func[block]);
        let last = data.terminator();
        let args = self.read_all(func.args(last));
        // An edge with arguments gets a block of its own, which assigns them.
        let label = |index: usize| match &data.edges[index] {
            edge if edge.args.is_empty() => edge.target.to_string(),
            _ => format!("{block}_{index}"),
        };
        match (func.op(last), results) {
            (Op::Jump, _) => self.code.run(format_args!("br label %{}", label(0))),
            (Op::Branch(rel), _) => {
                let holds = self.compare(rel, last, &args);
                self.code.run(format_args!(
                    "br i1 {holds}, label %{}, label %{}",
                    label(0),
                    label(1)
                ));
            }
            (Op::Return, []) => self.code.run("ret void"),
            (Op::Return, &[ty]) => self.code.run(format_args!("ret {} {}", llvm_type(ty), args[0])),
            (Op::Return, _) => {
                let (whole, mut all) = (result_type(results), "undef".to_owned());
                for (at, (&ty, arg)) in results.iter().zip(&args).enumerate() {
                    all = self.code.value(format_args!(
                        "insertvalue {whole} {all}, {} {arg}, {at}",
                        llvm_type(ty)
                    ));
                }
                self.code.run(format_args!("ret {whole} {all}"));
            }
            (Op::Halt, _) => crate::startup::finish(&mut self.code, &args),
            _ => self.code.run("unreachable"),
        }
        for (index, edge) in data.edges.iter().enumerate().filter(|(_, edge)| !edge.args.is_empty())
        {
            let _ = writeln!(self.code.out, "{}:", label(index));
            let values = self.read_all(&edge.args);
            self.assign(&func[edge.target].params, &values);
            self.code.run(format_args!("br label %{}", edge.target));
        }
    }
}
