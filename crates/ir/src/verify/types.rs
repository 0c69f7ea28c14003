//! Checks types against the operation table, signatures and block parameters.

use super::{Verdict, Verifier};
use crate::{Cell, Inst, Op, Operand, Rel, Shape, Type, TypeRule, Typing, Var};

/// The error is what is wrong with an instruction, worded to follow its quotation.
type Problem = Result<(), String>;

impl Verifier<'_> {
    pub(super) fn check_types(&self) -> Verdict {
        let (func, signature) = (self.func, &self.decls.functions[self.id].signature);
        agree("parameter", self.var_types(func.params()), signature.params.iter().copied())
            .or_else(|problem| self.fail(format!("the entry block {problem}")))?;
        for inst in func.insts() {
            self.type_inst(inst).or_else(|problem| self.fail_at(inst, problem))?;
        }
        for block in func.layout.iter().map(|&block| &func[block]) {
            for edge in &block.edges {
                let params = self.var_types(&func[edge.target].params);
                agree("edge argument", self.types(&edge.args), params)
                    .or_else(|problem| self.fail_unquoted(block.terminator(), problem))?;
            }
        }
        Ok(())
    }

    fn type_inst(&self, inst: Inst) -> Problem {
        let op = self.func.op(inst);
        let args = self.types(self.func.args(inst));
        let results = self.var_types(self.func.results(inst));
        let Typing::Fixed(arg_rules, result_rule) = op.info().typing else {
            return self.type_variadic(op, args, results);
        };
        count("operand", args.len(), arg_rules.len())?;
        count("result", results.len(), result_rule.iter().len())?;
        let mut rules = Rules { op, generic: self.declared_type(op)? };
        for (position, (ty, &rule)) in args.zip(arg_rules).enumerate() {
            rules.admit(rule, ty).map_err(|wanted| mismatch("operand", position, ty, &wanted))?;
        }
        for (ty, rule) in results.zip(result_rule) {
            rules.admit(rule, ty).map_err(|wanted| mismatch("result", 0, ty, &wanted))?;
        }
        Ok(())
    }

    fn type_variadic(&self, op: Op, args: impl Types, results: impl Types) -> Problem {
        let signature = |id| &self.decls.functions[id].signature;
        let integers = |len| std::iter::repeat_n(Type::INT, len);
        match op {
            Op::Call(callee) => {
                agree("argument", args, signature(callee).params.iter().copied())?;
                return agree("result", results, signature(callee).results.iter().copied());
            }
            Op::CallIndirect => {
                let (arg_count, result_count) = (args.len().max(1), results.len());
                agree("operand", args, integers(arg_count))?;
                return agree("result", results, integers(result_count));
            }
            Op::Return => agree("value", args, signature(self.id).results.iter().copied())?,
            Op::Halt if self.decls.entry == Some(self.id) => {
                agree("live-out value", args, self.decls.outputs.iter().map(|port| port.ty))?;
            }
            Op::Halt => count("operand", args.len(), 0)?,
            _ => {}
        }
        count("result", results.len(), 0)
    }

    /// The type of the input, cell or array that `op` names, if it is used as what it is.
    fn declared_type(&self, op: Op) -> Result<Option<Type>, String> {
        let global = |id, indexed: bool| {
            let global = &self.decls.globals[id];
            if indexed == (global.shape != Shape::Scalar) {
                return Ok(global.ty);
            }
            let kind = if indexed { "an array" } else { "a scalar" };
            Err(format!("uses `{}` as {kind}, which it is not", global.name))
        };
        let ty = match op {
            Op::Input(id) => self.decls.inputs[id].ty,
            Op::GetElement(id) | Op::SetElement(id) => global(id, true)?,
            Op::Get(cell) | Op::Set(cell) | Op::AddressOf(cell) => match cell {
                Cell::Global(id) => global(id, false)?,
                Cell::Slot(slot) => self.func[slot].ty,
            },
            _ => return Ok(None),
        };
        if matches!(op, Op::AddressOf(_)) && ty != Type::INT {
            return Err(format!("takes the address of a {ty}, but only an int has one"));
        }
        Ok(Some(ty))
    }

    fn types(&self, operands: &[Operand]) -> impl Types {
        operands.iter().map(|&operand| self.func.type_of(operand))
    }

    fn var_types(&self, vars: &[Var]) -> impl Types {
        vars.iter().map(|&var| self.func[var].ty)
    }
}

trait Types: ExactSizeIterator<Item = Type> {}

impl<I: ExactSizeIterator<Item = Type>> Types for I {}

/// The type rules as they apply to one instruction.
struct Rules {
    op: Op,
    /// The table's `T`, once a declaration or an earlier operand has fixed it.
    generic: Option<Type>,
}

impl Rules {
    /// Accepts `ty`, or says what was expected instead.
    fn admit(&mut self, rule: TypeRule, ty: Type) -> Result<(), String> {
        let generic = match rule {
            TypeRule::Is(exact) => {
                return if ty == exact { Ok(()) } else { Err(exact.to_string()) };
            }
            TypeRule::Any | TypeRule::Declared => ty,
            TypeRule::Bits => one_of(ty, &[Type::INT, Type::BOOL])?,
            TypeRule::Comparable => one_of(ty, comparable(self.op))?,
            TypeRule::Pointer => ty.pointee().ok_or("a pointer")?,
        };
        match *self.generic.get_or_insert(generic) {
            fixed if fixed == generic => Ok(()),
            fixed if rule == TypeRule::Pointer => Err(format!("ptr<{fixed}>")),
            fixed => Err(fixed.to_string()),
        }
    }
}

/// The types that the relation of `op` applies to.
fn comparable(op: Op) -> &'static [Type] {
    let (Op::Compare(rel) | Op::Flag(rel) | Op::Assert(rel) | Op::Branch(rel)) = op else {
        return &[];
    };
    match rel {
        Rel::Eq | Rel::Ne => &[Type::INT, Type::CHAR, Type::BOOL],
        _ if rel.is_float() => &[Type::FLOAT],
        _ if rel.is_unsigned() => &[Type::INT],
        _ => &[Type::INT, Type::CHAR],
    }
}

fn one_of(ty: Type, allowed: &[Type]) -> Result<Type, String> {
    if allowed.contains(&ty) {
        return Ok(ty);
    }
    Err(allowed.iter().map(Type::to_string).collect::<Vec<_>>().join(" or "))
}

fn agree(noun: &str, found: impl Types, wanted: impl Types) -> Problem {
    count(noun, found.len(), wanted.len())?;
    match found.zip(wanted).enumerate().find(|(_, (found, wanted))| found != wanted) {
        Some((position, (ty, wanted))) => Err(mismatch(noun, position, ty, &wanted.to_string())),
        None => Ok(()),
    }
}

fn count(noun: &str, found: usize, wanted: usize) -> Problem {
    if found == wanted {
        return Ok(());
    }
    Err(format!("has {found} {noun}{}, but needs {wanted}", if found == 1 { "" } else { "s" }))
}

fn mismatch(noun: &str, position: usize, found: Type, wanted: &str) -> String {
    format!("has {found} as {noun} {}, but needs {wanted}", position + 1)
}
