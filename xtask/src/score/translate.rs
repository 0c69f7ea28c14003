//! A Bril program as LLVM IR, written as a front end would: one stack slot for each variable.
//!
//! `--emit llvm` would be unfair to LLVM, since it checks for traps and brings its own code to print.

use std::fmt::Write;

use optc::ir::entity::EntityRef;
use optc::ir::{Block, Const, FuncId, Function, Inst, Module, Op, Operand, Rel, Type};

/// LLVM is told all that optc knows of these: `print` touches none of the program's memory.
const EXTERNALS: &str = "\
declare noalias ptr @malloc(i64)
declare void @free(ptr)
declare void @print(ptr, ...) nounwind willreturn memory(inaccessiblemem: readwrite)
";

/// The entry function becomes `@entry`, and all others are internal.
pub fn translate(module: &Module) -> Result<String, String> {
    let mut writer = Writer { module, code: String::new(), formats: Vec::new(), values: 0 };
    for (id, func) in module.bodies() {
        writer.function(id, func)?;
    }
    let mut text = writer.code + EXTERNALS;
    for (number, format) in writer.formats.iter().enumerate() {
        let length = format.len() + 2;
        _ = writeln!(text, "@format{number} = constant [{length} x i8] c\"{format}\\0A\\00\"");
    }
    Ok(text)
}

pub fn type_name(ty: Type) -> &'static str {
    match ty {
        Type::INT => "i64",
        Type::BOOL => "i1",
        Type::FLOAT => "double",
        Type::CHAR => "i32",
        _ => "ptr",
    }
}

pub fn literal(value: Const) -> Result<String, String> {
    Ok(match value {
        Const::Int(n) => n.to_string(),
        Const::Bool(truth) => truth.to_string(),
        Const::Float(x) => format!("0x{:016X}", x.get().to_bits()),
        Const::Char(c) => u32::from(c).to_string(),
        other => return Err(format!("{other:?} is not Bril")),
    })
}

/// The instruction for an operation on two values of one type.
fn binary(op: Op) -> Option<&'static str> {
    Some(match op {
        Op::Add => "add",
        Op::Sub => "sub",
        Op::Mul => "mul",
        Op::Div => "sdiv",
        Op::And => "and",
        Op::Or => "or",
        Op::FAdd => "fadd",
        Op::FSub => "fsub",
        Op::FMul => "fmul",
        Op::FDiv => "fdiv",
        Op::Compare(Rel::Eq) => "icmp eq",
        Op::Compare(Rel::Lt) => "icmp slt",
        Op::Compare(Rel::Le) => "icmp sle",
        Op::Compare(Rel::Gt) => "icmp sgt",
        Op::Compare(Rel::Ge) => "icmp sge",
        Op::Compare(Rel::FEq) => "fcmp oeq",
        Op::Compare(Rel::FLt) => "fcmp olt",
        Op::Compare(Rel::FLe) => "fcmp ole",
        Op::Compare(Rel::FGt) => "fcmp ogt",
        Op::Compare(Rel::FGe) => "fcmp oge",
        _ => return None,
    })
}

struct Writer<'a> {
    module: &'a Module,
    code: String,
    /// The `printf` format of each `print`.
    formats: Vec<String>,
    values: usize,
}

impl Writer<'_> {
    fn line(&mut self, text: &str) {
        _ = writeln!(self.code, "{text}");
    }

    fn value(&mut self, expression: &str) -> String {
        self.values += 1;
        _ = writeln!(self.code, "%t{} = {expression}", self.values);
        format!("%t{}", self.values)
    }

    /// The result type and the name.
    fn callee(&self, id: FuncId) -> String {
        let decls = &self.module.decls;
        let result =
            decls.functions[id].signature.results.first().map_or("void", |&it| type_name(it));
        match decls.entry == Some(id) {
            true => format!("{result} @entry"),
            false => format!("{result} @f{}", id.index()),
        }
    }

    fn function(&mut self, id: FuncId, func: &Function) -> Result<(), String> {
        let linkage = if self.module.decls.entry == Some(id) { "" } else { "internal " };
        let param = |var: &optc::ir::Var| format!("{} %p{}", type_name(func[*var].ty), var.index());
        let params: Vec<_> = func.params().iter().map(param).collect();
        self.line(&format!("define {linkage}{}({}) {{", self.callee(id), params.join(", ")));
        for var in func.vars() {
            self.line(&format!("%v{} = alloca {}", var.index(), type_name(func[var].ty)));
        }
        for var in func.params() {
            self.line(&format!("store {}, ptr %v{}", param(var), var.index()));
        }
        self.line(&format!("br label %b{}", func.entry().index()));
        for &block in &func.layout {
            self.line(&format!("b{}:", block.index()));
            func[block].insts().try_for_each(|inst| self.instruction(func, block, inst))?;
        }
        self.line("}");
        Ok(())
    }

    fn instruction(&mut self, func: &Function, block: Block, inst: Inst) -> Result<(), String> {
        let (mut values, mut typed) = (Vec::new(), Vec::new());
        for &arg in func.args(inst) {
            let ty = type_name(func.type_of(arg));
            let value = match arg {
                Operand::Var(var) => self.value(&format!("load {ty}, ptr %v{}", var.index())),
                Operand::Const(value) => literal(value)?,
            };
            typed.push(format!("{ty} {value}"));
            values.push(value);
        }
        let result = func.results(inst).first();
        let ty = result.map_or("void", |&var| type_name(func[var].ty));
        let labels: Vec<_> =
            func[block].successors().map(|it| format!("label %b{}", it.index())).collect();
        let text = match func.op(inst) {
            Op::Nop | Op::Undef => return Ok(()),
            Op::Copy | Op::FloatToBits | Op::BitsToFloat => format!("bitcast {} to {ty}", typed[0]),
            Op::CharToInt => format!("zext {} to {ty}", typed[0]),
            Op::IntToChar => format!("trunc {} to {ty}", typed[0]),
            Op::Not => format!("xor {}, true", typed[0]),
            Op::Alloc => {
                format!("call ptr @malloc(i64 {})", self.value(&format!("mul {}, 8", typed[0])))
            }
            Op::Free => format!("call void @free({})", typed[0]),
            Op::PtrAdd => format!("getelementptr i64, {}", typed.join(", ")),
            Op::Load => format!("load {ty}, {}", typed[0]),
            Op::Store => format!("store {}, {}", typed[1], typed[0]),
            Op::Call(id) => format!("call {}({})", self.callee(id), typed.join(", ")),
            Op::Print => {
                let spec = |&arg: &Operand| match func.type_of(arg) {
                    Type::BOOL => "%hhu",
                    Type::FLOAT => "%.17g",
                    Type::CHAR => "%u",
                    _ => "%ld",
                };
                typed.insert(0, format!("ptr @format{}", self.formats.len()));
                self.formats.push(func.args(inst).iter().map(spec).collect::<Vec<_>>().join(" "));
                format!(
                    "call void (ptr, ...) @print({})",
                    typed.join(", ").replace("i1 ", "i1 zeroext ")
                )
            }
            Op::Jump => format!("br {}", labels[0]),
            Op::Branch(Rel::Eq) => format!("br {}, {}", typed[0], labels.join(", ")),
            Op::Return => format!("ret {}", typed.first().map_or("void", String::as_str)),
            Op::Unreachable => "unreachable".to_owned(),
            op => {
                let name = binary(op).ok_or_else(|| format!("{op:?} is not Bril"))?;
                format!("{name} {}, {}", typed[0], values[1])
            }
        };
        match result {
            Some(var) => {
                let value = self.value(&text);
                self.line(&format!("store {ty} {value}, ptr %v{}", var.index()));
            }
            None => self.line(&text),
        }
        Ok(())
    }
}
