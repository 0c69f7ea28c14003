//! The instructions that end no block. Whatever may trap calls the run-time support, since LLVM
//! takes a division by zero for undefined and may delete it.

use optc_ir::{Cell, GlobalId, Inst, Op, Rel, Type};

use crate::function::Body;
use crate::symbols::{OWN, kind, llvm_type};

impl Body<'_> {
    pub(crate) fn inst(&mut self, inst: Inst) {
        let (func, args) = (self.func, self.read_all(self.func.args(inst)));
        let results = match func.op(inst) {
            Op::Call(callee) => self.code.call(callee, &args),
            Op::CallIndirect => self.call_indirect(&args, func.results(inst).len()),
            _ if func.results(inst).is_empty() => return self.effect(inst, &args),
            _ => vec![self.value(inst, &args)],
        };
        self.assign(func.results(inst), &results);
    }

    fn value(&mut self, inst: Inst, args: &[String]) -> String {
        let (func, op) = (self.func, self.func.op(inst));
        let ty = func[func.results(inst)[0]].ty;
        let [a, b] = [0, 1].map(|at| args.get(at).map_or("", String::as_str));
        let is_safe = || func.args(inst)[1].as_int().is_some_and(|n| n != 0 && n != -1);
        let code = &mut self.code;
        let opcode = match op {
            Op::Add => "add",
            Op::Sub => "sub",
            Op::Mul => "mul",
            Op::Div if is_safe() => "sdiv",
            Op::Rem if is_safe() => "srem",
            Op::And => "and",
            Op::Or => "or",
            Op::Xor => "xor",
            Op::FAdd => "fadd",
            Op::FSub => "fsub",
            Op::FMul => "fmul",
            Op::FDiv => "fdiv",
            Op::Shl | Op::Shr | Op::Sar => {
                let opcode = [(Op::Shl, "shl"), (Op::Shr, "lshr")]
                    .iter()
                    .find(|it| it.0 == op)
                    .map_or("ashr", |it| it.1);
                let count = code.value(format_args!("and i64 {b}, 63"));
                return code.value(format_args!("{opcode} i64 {a}, {count}"));
            }
            _ => return self.other_value(inst, ty, args, [a, b]),
        };
        code.value(format_args!("{opcode} {} {a}, {b}", llvm_type(ty)))
    }

    fn other_value(&mut self, inst: Inst, ty: Type, args: &[String], [a, b]: [&str; 2]) -> String {
        let code = &mut self.code;
        match self.func.op(inst) {
            Op::Copy => a.to_owned(),
            Op::Input(id) => code.load(ty, &format!("@{OWN}{id}")),
            Op::Div => code.ask("divide", &[&a, &b]),
            Op::Rem => code.ask("remainder", &[&a, &b]),
            Op::MulHigh => code.ask("high_product", &[&a, &b]),
            Op::Neg => code.value(format_args!("sub i64 0, {a}")),
            Op::FNeg => code.value(format_args!("fneg double {a}")),
            Op::Not => {
                let is_zero = code.value(format_args!("icmp eq {} {a}, 0", llvm_type(ty)));
                if ty == Type::BOOL { is_zero } else { code.pack(Type::BOOL, &is_zero) }
            }
            Op::Compare(rel) => self.compare(rel, inst, args),
            Op::Flag(rel) => {
                let holds = self.compare(rel, inst, args);
                self.code.pack(Type::BOOL, &holds)
            }
            Op::IntToFloat => code.value(format_args!("sitofp i64 {a} to double")),
            Op::CharToInt => code.pack(Type::CHAR, a),
            Op::FloatToBits => code.pack(Type::FLOAT, a),
            Op::BitsToFloat => code.unpack(ty, a),
            Op::IntToChar => {
                code.support("check_character", &[&a]);
                code.unpack(ty, a)
            }
            Op::Alloc => code.value(format_args!("call i64* @optc.new_region(i64 {a})")),
            Op::AllocWords => code.ask("zeroed", &[&a]),
            Op::PtrAdd => code.value(format_args!("getelementptr i64, i64* {a}, i64 {b}")),
            Op::Load | Op::LoadWord | Op::Get(_) => {
                let address = self.address(inst, ty, a);
                self.code.load(ty, &address)
            }
            Op::AddressOf(_) => {
                let address = self.address(inst, ty, a);
                self.code.value(format_args!("ptrtoint i64* {address} to i64"))
            }
            Op::GetElement(array) => {
                let root = self.root(array);
                let word = self.code.ask("element", &[&root, &a]);
                self.code.unpack(ty, &word)
            }
            Op::Read => code.ask("read_integer", &[]),
            _ => "zeroinitializer".to_owned(),
        }
    }

    fn effect(&mut self, inst: Inst, args: &[String]) {
        let func = self.func;
        let typed: Vec<_> =
            func.args(inst).iter().map(|&arg| func.type_of(arg)).zip(args).collect();
        match (func.op(inst), &typed[..]) {
            (Op::Free, [(_, region)]) => {
                self.code.run(format_args!("call void @optc.free_region(i64* {region})"))
            }
            (Op::Store | Op::StoreWord | Op::Set(_), &[.., (ty, value)]) => {
                let address = self.address(inst, ty, &args[0]);
                self.code.store(ty, &address, value);
            }
            (Op::SetElement(array), &[(_, index), (ty, value)]) => {
                let (root, word) = (self.root(array), self.code.pack(ty, value));
                self.code.support("set_element", &[&root, index, &word]);
            }
            (Op::Assert(rel), _) => {
                let holds = self.compare(rel, inst, args);
                let holds = self.code.pack(Type::BOOL, &holds);
                self.code.support("_Iassert_pb", &[&holds]);
            }
            (Op::Print, _) => {
                for (position, &(ty, value)) in typed.iter().enumerate() {
                    if position > 0 {
                        self.code.support("put_byte", &[&b' ']);
                    }
                    let word = self.code.pack(ty, value);
                    self.code.support("put_value", &[&kind(ty), &word]);
                }
                self.code.support("put_byte", &[&b'\n']);
            }
            _ => {}
        }
    }

    /// Where `inst` reads or writes a value of type `ty`, given its first operand.
    fn address(&mut self, inst: Inst, ty: Type, first: &str) -> String {
        match self.func.op(inst) {
            Op::Get(cell) | Op::Set(cell) | Op::AddressOf(cell) => match cell {
                Cell::Global(id) => self.code.symbols.global(id),
                Cell::Slot(slot) => format!("%{slot}"),
            },
            Op::LoadWord | Op::StoreWord => {
                self.code.value(format_args!("inttoptr i64 {first} to i64*"))
            }
            _ if llvm_type(ty) == "i64" => first.to_owned(),
            _ => self.code.value(format_args!("bitcast i64* {first} to {}*", llvm_type(ty))),
        }
    }

    fn root(&self, array: GlobalId) -> String {
        format!("ptrtoint (i64* {} to i64)", self.code.symbols.global(array))
    }

    pub(crate) fn compare(&mut self, rel: Rel, inst: Inst, args: &[String]) -> String {
        let test = match rel {
            Rel::Eq => "icmp eq",
            Rel::Ne => "icmp ne",
            Rel::Lt => "icmp slt",
            Rel::Le => "icmp sle",
            Rel::Gt => "icmp sgt",
            Rel::Ge => "icmp sge",
            Rel::ULt => "icmp ult",
            Rel::ULe => "icmp ule",
            Rel::UGt => "icmp ugt",
            Rel::UGe => "icmp uge",
            Rel::FEq => "fcmp oeq",
            Rel::FNe => "fcmp une",
            Rel::FLt => "fcmp olt",
            Rel::FLe => "fcmp ole",
            Rel::FGt => "fcmp ogt",
            Rel::FGe => "fcmp oge",
        };
        let ty = llvm_type(self.func.type_of(self.func.args(inst)[0]));
        self.code.value(format_args!("{test} {ty} {}, {}", args[0], args[1]))
    }

    /// Passes the arguments in a frame of words, in which the callee leaves its results.
    fn call_indirect(&mut self, args: &[String], results: usize) -> Vec<String> {
        let words = self.code.fill_frame(&args[1..]);
        let callee = self.code.value(format_args!("inttoptr i64 {} to void (i64*)*", args[0]));
        self.code.run(format_args!("call void {callee}(i64* %frame)"));
        words[..results].iter().map(|word| self.code.load(Type::INT, word)).collect()
    }
}
