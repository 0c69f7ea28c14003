//! From the instructions of one Bril function to IR, one for one.
//!
//! `set x y` becomes a copy of `y` to a shadow of `x`, and `x = get` a copy back. Lowering goes on
//! past a faulty instruction, because only the rest of the function can tell whether an earlier
//! one is at fault too, by using a variable or a label that nothing defines.

use hashbrown::HashMap;
use optc_ir::{
    Const, Declarations, FuncId, Function, FunctionBuilder, Inst, Loc, Op, Operand, Rel, Type,
    TypeRule, Typing, Var,
};
use optc_source::Locator;

use crate::check::{Checker, check_shape};
use crate::opcode::{Opcode, unknown_operation, unsupported};
use crate::scope::{Labels, Variables};
use crate::syntax::{Fault, Instr, Literal, Outline, Sink, Span};

/// The functions that a call can name.
pub(crate) struct Callees<'a> {
    pub(crate) ids: HashMap<&'a str, FuncId>,
    pub(crate) decls: &'a Declarations,
}

/// A function that is being read.
pub(crate) struct Lowering<'a> {
    callees: &'a Callees<'a>,
    name: &'a str,
    span: Span,
    result: Option<Type>,
    builder: FunctionBuilder,
    variables: Variables,
    labels: Labels,
    locator: Locator<'a>,
    /// The operands of the current instruction.
    args: Vec<Operand>,
    /// The instructions that read a variable above its first assignment, and await its type.
    unchecked: Vec<(Inst, Opcode, Span)>,
    has_ret: bool,
    first_fault: Option<Fault>,
}

impl Sink for Lowering<'_> {
    fn label(&mut self, name: &str, span: Span) {
        let block = self.labels.named(&mut self.builder, name, &span);
        if self.labels.define(block) {
            self.builder.start(block);
            self.builder.func()[block].loc = Some(self.locator.locate(span.start));
        } else {
            self.fault(span, format!("the label `.{name}` is defined twice"));
        }
    }

    #[inline]
    fn instr(&mut self, instr: &Instr<'_>) {
        if let Err(message) = self.lower(instr) {
            self.fault(instr.span.clone(), message);
            // Its destination still counts as assigned, or an earlier use would get the blame.
            if let (Some(dest), Some(ty)) = (instr.dest, instr.ty) {
                self.declare(dest, ty).ok();
            }
        }
    }
}

impl<'a> Lowering<'a> {
    /// Starts a function at `loc`, of about `size` instructions that all lie past `locator`.
    pub(crate) fn new<Body>(
        callees: &'a Callees<'a>,
        outline: &'a Outline<'_, Body>,
        size: usize,
        locator: Locator<'a>,
        loc: Loc,
    ) -> Lowering<'a> {
        let mut lowering = Lowering {
            callees,
            name: &outline.name,
            span: outline.span.clone(),
            result: outline.result,
            builder: FunctionBuilder::new(),
            variables: Variables::with_capacity(size),
            labels: Labels::with_capacity(size / 8),
            locator,
            args: Vec::new(),
            unchecked: Vec::new(),
            has_ret: false,
            first_fault: None,
        };
        lowering.builder.func().reserve(size + 1);
        lowering.builder.func().loc = Some(loc);
        for (name, ty) in &outline.params {
            lowering.param(name, *ty);
        }
        lowering
    }

    /// The function, or its first fault.
    pub(crate) fn finish(mut self) -> Result<Function, Fault> {
        if let (Some(ty), false, None) = (self.result, self.has_ret, &self.first_fault) {
            let message = format!("`@{}` returns {ty}, but has no `ret`", self.name);
            self.fault(self.span.clone(), message);
        }
        if let Some(Fault { span, message }) = self.labels.undefined(self.builder.func()) {
            self.fault(span, message);
        }
        for (inst, opcode, span) in std::mem::take(&mut self.unchecked) {
            if let Err(message) = self.checker().check(inst, opcode) {
                self.fault(span, message);
                break;
            }
        }
        if let Some(fault) = self.first_fault {
            return Err(fault);
        }
        if self.builder.is_open() {
            let op = if self.result.is_some() { Op::Unreachable } else { Op::Return };
            let loc = self.builder.func().loc;
            self.builder.set_loc(loc);
            let end = self.builder.terminate(op, &[], []);
            self.builder.func().set_implicit(end, true);
        }
        self.builder.finish().map_err(|error| Fault::new(self.span, error.message))
    }

    /// The first fault of a function that cannot be read past `fault`.
    pub(crate) fn abandon(self, fault: Fault) -> Fault {
        fault.or_earlier(self.first_fault)
    }

    fn param(&mut self, name: &str, ty: Type) {
        let known = self.builder.func().var_bound();
        match self.declare(name, ty) {
            Ok(var) if self.builder.func().var_bound() > known => {
                let entry = self.builder.func().entry();
                self.builder.func()[entry].params.push(var);
            }
            _ => self.fault(self.span.clone(), format!("there are two parameters called `{name}`")),
        }
    }

    #[inline]
    fn lower(&mut self, instr: &Instr<'_>) -> Result<(), String> {
        let opcode = Opcode::from_name(instr.op).ok_or_else(|| unknown_operation(instr.op))?;
        check_shape(instr, opcode)?;
        self.builder.set_loc(Some(self.locator.locate(instr.span.start)));
        self.args.clear();
        // The first argument of `set` is what it assigns.
        let mut types_are_known = opcode != Opcode::Set;
        for name in &instr.args[usize::from(opcode == Opcode::Set)..] {
            let var = self.variables.named(&mut self.builder, name);
            types_are_known &= self.variables.type_of(self.builder.func(), var).is_some();
            self.args.push(var.into());
        }
        let inst = self.emit(instr, opcode)?;
        // The commonest instructions by far need only a glance.
        let func = &*self.builder.func();
        let is_int = |arg: &Operand| func.type_of(*arg) == Type::INT;
        let is_plain = matches!(opcode, Opcode::Plain(Op::Copy | Op::Add | Op::Sub | Op::Mul, _))
            && instr.ty == Some(Type::INT)
            && self.args.iter().all(is_int);
        if types_are_known && (is_plain || matches!(opcode, Opcode::Const | Opcode::Jmp)) {
            return Ok(());
        } else if types_are_known {
            return self.checker().check(inst, opcode);
        }
        self.unchecked.push((inst, opcode, instr.span.clone()));
        Ok(())
    }

    #[inline]
    fn emit(&mut self, instr: &Instr<'_>, opcode: Opcode) -> Result<Inst, String> {
        let op = match opcode {
            Opcode::Plain(op, _) => op,
            Opcode::Call => {
                let name = instr.funcs[0];
                let callee = self.callees.ids.get(name);
                Op::Call(*callee.ok_or_else(|| format!("there is no function `@{name}`"))?)
            }
            Opcode::Const => {
                let literal = instr.value.ok_or("`const` needs a `value`")?;
                self.args.push(constant(literal, instr.ty)?.into());
                Op::Copy
            }
            Opcode::Set | Opcode::Get => return self.emit_shadow_copy(instr),
            Opcode::Jmp | Opcode::Br | Opcode::Ret => return Ok(self.emit_exit(instr, opcode)),
        };
        let Some(dest) = instr.dest else { return Ok(self.builder.emit(op, &[], &self.args)) };
        let ty = instr.ty.or_else(|| self.infer(op)).ok_or_else(|| untyped(dest))?;
        let result = self.declare(dest, ty)?;
        Ok(self.builder.assign(result, op, &self.args))
    }

    fn emit_exit(&mut self, instr: &Instr<'_>, opcode: Opcode) -> Inst {
        let mut target = |n| self.labels.named(&mut self.builder, instr.labels[n], &instr.span);
        match opcode {
            Opcode::Jmp => {
                let target = target(0);
                self.builder.jump(target)
            }
            Opcode::Br => {
                let (then, otherwise) = (target(0), target(1));
                self.builder.branch(Rel::Eq, self.args[0], Operand::TRUE, then, otherwise)
            }
            _ => {
                self.has_ret = true;
                self.builder.ret(&self.args)
            }
        }
    }

    fn emit_shadow_copy(&mut self, instr: &Instr<'_>) -> Result<Inst, String> {
        let Some(dest) = instr.dest else {
            let shadow = self.variables.shadow(&mut self.builder, instr.args[0]);
            return Ok(self.builder.copy(shadow, self.args[0]));
        };
        let ty = instr.ty.ok_or_else(|| untyped(dest))?;
        let result = self.declare(dest, ty)?;
        let shadow = self.variables.shadow(&mut self.builder, dest);
        self.variables.declare(self.builder.func(), shadow, ty)?;
        Ok(self.builder.copy(result, shadow))
    }

    /// The type of the result of `op` on the current operands, if what came before settles it.
    fn infer(&mut self, op: Op) -> Option<Type> {
        let first = match self.args.first() {
            Some(&Operand::Var(var)) => self.variables.type_of(self.builder.func(), var),
            Some(&Operand::Const(value)) => Some(value.ty()),
            None => None,
        };
        match (op, op.info().typing) {
            (Op::Call(id), _) => {
                self.callees.decls.functions[id].signature.results.first().copied()
            }
            (_, Typing::Fixed(_, Some(TypeRule::Is(ty)))) => Some(ty),
            (Op::And | Op::Or | Op::Not, _) => Some(Type::BOOL),
            (Op::Copy | Op::PtrAdd, _) => first,
            (Op::Load, _) => first?.pointee(),
            _ => None,
        }
    }

    #[inline]
    fn declare(&mut self, name: &str, ty: Type) -> Result<Var, String> {
        let var = self.variables.named(&mut self.builder, name);
        self.variables.declare(self.builder.func(), var, ty).map(|()| var)
    }

    #[inline]
    fn checker(&mut self) -> Checker<'_> {
        Checker {
            func: self.builder.func(),
            variables: &mut self.variables,
            decls: self.callees.decls,
            result: self.result,
        }
    }

    #[cold]
    fn fault(&mut self, span: Span, message: String) {
        self.first_fault = Some(Fault::new(span, message).or_earlier(self.first_fault.take()));
    }
}

fn untyped(dest: &str) -> String {
    format!("the type of `{dest}` does not follow from the code above: expected `{dest}: TYPE`")
}

/// The value of `literal` as a `ty`, or else as the type that it looks like.
fn constant(literal: Literal<'_>, ty: Option<Type>) -> Result<Const, String> {
    let word = match (literal, ty) {
        (Literal::Char(value), None | Some(Type::CHAR)) => return Ok(Const::Char(value)),
        (Literal::Char(_), Some(ty)) => return Err(format!("expected {ty}, found a character")),
        (Literal::Word("nullptr"), _) => return Err(unsupported("nullptr", "struct")),
        (Literal::Word(word), _) => word,
    };
    let ty = ty.unwrap_or_else(|| match word {
        "true" | "false" => Type::BOOL,
        _ if word.contains(['.', 'e', 'E']) => Type::FLOAT,
        _ => Type::INT,
    });
    let (value, expected) = match ty {
        Type::INT => (word.parse().ok().map(Const::Int), "an integer that fits in 64 bits"),
        Type::BOOL => (word.parse().ok().map(Const::Bool), "`true` or `false`"),
        Type::FLOAT => {
            (word.parse().ok().filter(|x: &f64| x.is_finite()).map(Const::float), "a finite float")
        }
        Type::CHAR => (None, "a character in quotes"),
        _ => return Err(format!("there are no constants of type {ty}")),
    };
    value.ok_or_else(|| format!("expected {expected}, found `{word}`"))
}
