//! Bril's static rules: what parts an instruction has, and their types.
//!
//! The types come from the IR's table of operations, so what passes here passes the verifier.

use optc_ir::{Declarations, FuncId, Function, Inst, Op, Operand, Type, TypeRule, Typing};

use crate::opcode::Opcode;
use crate::scope::{Variables, name_of};
use crate::syntax::Instr;

/// Checks that `instr` has the parts that `opcode` takes, as far as its name tells.
#[inline]
pub(crate) fn check_shape(instr: &Instr<'_>, opcode: Opcode) -> Result<(), String> {
    let (args, labels, has_dest) = match opcode {
        Opcode::Plain(op, _) => match op.info().typing {
            Typing::Fixed(args, result) => (Some(args.len()), 0, Some(result.is_some())),
            Typing::Variadic => (None, 0, Some(false)),
        },
        Opcode::Const | Opcode::Get => (Some(0), 0, Some(true)),
        Opcode::Set => (Some(2), 0, Some(false)),
        Opcode::Jmp => (Some(0), 1, Some(false)),
        Opcode::Br => (Some(1), 2, Some(false)),
        Opcode::Ret => (None, 0, Some(false)),
        Opcode::Call => (None, 0, None),
    };
    let op = instr.op;
    check_count(op, "argument", args.unwrap_or(instr.args.len()), instr.args.len())?;
    check_count(op, "label", labels, instr.labels.len())?;
    check_count(op, "function", usize::from(opcode == Opcode::Call), instr.funcs.len())?;
    match (has_dest, instr.dest) {
        (Some(true), None) => Err(format!("`{op}` gives a value: expected a destination")),
        (Some(false), Some(_)) => Err(format!("`{op}` gives no value: expected no destination")),
        _ => Ok(()),
    }
}

#[inline]
fn check_count(user: &str, noun: &str, expected: usize, found: usize) -> Result<(), String> {
    if expected == found { Ok(()) } else { Err(wrong_count(user, noun, expected, found)) }
}

#[cold]
fn wrong_count(user: &str, noun: &str, expected: usize, found: usize) -> String {
    let plural = if expected == 1 { "" } else { "s" };
    format!("`{user}` takes {expected} {noun}{plural}, not {found}")
}

/// Checks the types of lowered instructions.
pub(crate) struct Checker<'a> {
    pub(crate) func: &'a mut Function,
    pub(crate) variables: &'a mut Variables,
    pub(crate) decls: &'a Declarations,
    /// What the function returns.
    pub(crate) result: Option<Type>,
}

impl Checker<'_> {
    /// Checks `inst`. An operand that has no type by now is taken to be never assigned.
    #[inline]
    pub(crate) fn check(&mut self, inst: Inst, opcode: Opcode) -> Result<(), String> {
        let (op, args) = (self.func.op(inst), self.func.args(inst));
        match (opcode, op, op.info().typing) {
            (Opcode::Plain(_, ty), _, Typing::Fixed(rules, result)) => {
                self.check_rules(inst, opcode, rules, result, ty)
            }
            (Opcode::Plain(..), ..) => args.iter().try_for_each(|&arg| self.type_of(arg).map(drop)),
            (_, Op::Call(callee), _) => self.check_call(inst, callee),
            (Opcode::Br, ..) => self.expect(args[0], Type::BOOL, || "br".into()),
            (Opcode::Ret, ..) => self.check_return(args),
            (Opcode::Set, ..) => self.check_set(inst),
            _ => Ok(()),
        }
    }

    /// `shared` is the `T` of the rules, if the operation's name settles it.
    #[inline]
    fn check_rules(
        &self,
        inst: Inst,
        opcode: Opcode,
        rules: &[TypeRule],
        result: Option<TypeRule>,
        mut shared: Option<Type>,
    ) -> Result<(), String> {
        for (&arg, &rule) in self.func.args(inst).iter().zip(rules) {
            fit(rule, self.type_of(arg)?, &mut shared)
                .map_err(|expected| self.mismatch(arg, opcode.name(), "takes", &expected))?;
        }
        let Some((var, rule)) = self.func.result(inst).zip(result) else { return Ok(()) };
        fit(rule, self.func[var].ty, &mut shared)
            .map_err(|expected| self.mismatch(var.into(), opcode.name(), "gives", &expected))
    }

    fn check_call(&self, inst: Inst, callee: FuncId) -> Result<(), String> {
        let decl = &self.decls.functions[callee];
        let (args, params) = (self.func.args(inst), &decl.signature.params);
        let name = || format!("@{}", decl.name);
        if args.len() != params.len() {
            return Err(wrong_count(&name(), "argument", params.len(), args.len()));
        }
        args.iter().zip(params).try_for_each(|(&arg, &ty)| self.expect(arg, ty, name))?;
        match (self.func.result(inst), decl.signature.results.first()) {
            (Some(var), Some(&ty)) if self.func[var].ty != ty => {
                Err(self.mismatch(var.into(), &name(), "gives", &ty.to_string()))
            }
            (Some(_), None) => Err(format!("`{}` gives no value: expected no destination", name())),
            (None, Some(ty)) => Err(format!("`{}` gives {ty}: expected a destination", name())),
            _ => Ok(()),
        }
    }

    fn check_return(&self, args: &[Operand]) -> Result<(), String> {
        match (args, self.result) {
            ([], None) => Ok(()),
            (&[value], Some(ty)) => self.expect(value, ty, || "ret".into()),
            (_, Some(ty)) => {
                Err(format!("this function returns {ty}: expected `ret` of one value"))
            }
            (_, None) => Err("this function has no result type: expected a bare `ret`".to_owned()),
        }
    }

    /// A shadow has the type of its `get`, or without one, that of its first `set`.
    fn check_set(&mut self, inst: Inst) -> Result<(), String> {
        let (shadow, value) = (self.func.results(inst)[0], self.func.args(inst)[0]);
        match self.variables.type_of(self.func, shadow) {
            Some(ty) => self.expect(value, ty, || "set".into()),
            None => {
                let ty = self.type_of(value)?;
                self.variables.declare(self.func, shadow, ty)
            }
        }
    }

    fn expect(&self, arg: Operand, ty: Type, user: impl Fn() -> String) -> Result<(), String> {
        if self.type_of(arg)? == ty {
            return Ok(());
        }
        Err(self.mismatch(arg, &user(), "takes", &ty.to_string()))
    }

    #[inline]
    fn type_of(&self, arg: Operand) -> Result<Type, String> {
        match arg {
            Operand::Const(value) => Ok(value.ty()),
            Operand::Var(var) => self.variables.type_of(self.func, var).ok_or_else(|| {
                format!("`{}` is never assigned in this function", name_of(self.func, var))
            }),
        }
    }

    #[cold]
    fn mismatch(&self, value: Operand, user: &str, verb: &str, expected: &str) -> String {
        let name = value.as_var().map_or("", |var| name_of(self.func, var));
        format!("`{name}` is {}, but `{user}` {verb} {expected} here", self.func.type_of(value))
    }
}

/// Matches `ty` with `rule`, which may settle the `shared` type. An error says what was expected.
#[inline(always)]
fn fit(rule: TypeRule, ty: Type, shared: &mut Option<Type>) -> Result<(), String> {
    let expected = match rule {
        TypeRule::Is(expected) => expected,
        TypeRule::Pointer => {
            let pointee = ty.pointee().ok_or("a pointer")?;
            let expected = *shared.get_or_insert(pointee);
            return if pointee == expected { Ok(()) } else { Err(format!("ptr<{expected}>")) };
        }
        _ => *shared.get_or_insert(ty),
    };
    if ty == expected { Ok(()) } else { Err(expected.to_string()) }
}
