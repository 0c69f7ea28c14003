//! Resolves the names that a statement mentions.

use optc_ir::{Cell, Const, FuncId, GlobalId, InputId, Op, Operand, Port, Shape, Type};
use optc_source::{Diagnostic, Result};

use super::{Lowering, Operands};
use crate::lower::scope::Place;
use crate::syntax::{Atom, Run, Storage, Sym};

impl Lowering<'_> {
    pub(super) fn operands(&mut self, atoms: Run) -> Result<Operands> {
        let operand =
            |at| self.take_early(at).map_or_else(|| self.operand(self.program.args[at]), Ok);
        atoms.range().map(operand).collect()
    }

    pub(super) fn operand(&mut self, atom: Atom) -> Result<Operand> {
        Ok(match atom {
            Atom::Name(name) => self.read(name),
            Atom::Address(name) => {
                let op = self.address_of(name)?;
                self.b.value(Type::INT, op, &[]).into()
            }
            Atom::Offset { base, index } => {
                let ty = self.type_of(base);
                let args = [self.read(base), self.operand(self.program.args[index as usize])?];
                self.b.value(ty, if ty.is_pointer() { Op::PtrAdd } else { Op::Add }, &args).into()
            }
            Atom::Const(value) => value.into(),
            Atom::Func(name) => Const::Func(self.function_named(name)?).into(),
            Atom::Data(name) => {
                let id = self.program.meanings[name].data;
                Const::Data(id.ok_or_else(|| self.error("the data", name, "is not declared"))?)
                    .into()
            }
        })
    }

    /// The value of a variable, which is fetched first if it lives in a cell.
    pub(super) fn read(&mut self, name: Sym) -> Operand {
        match self.place(name) {
            Place::Var(var) => var.into(),
            Place::Cell(cell) => {
                let ty = self.type_of(name);
                self.b.value(ty, Op::Get(cell), &[]).into()
            }
        }
    }

    pub(super) fn type_of(&mut self, name: Sym) -> Type {
        let known = self.scope.known_type(name, self.program, self.decls, self.entry.is_some());
        known.unwrap_or(Type::INT)
    }

    /// Where a variable lives. Its first mention makes it.
    #[inline]
    pub(super) fn place(&mut self, name: Sym) -> Place {
        let binding = *self.scope.of(name);
        if let Some(place) = binding.place {
            return place;
        }
        let (ty, text) = (self.type_of(name), &self.program.symbols[name]);
        let global = self.program.meanings[name].global;
        let scalar = global.filter(|&id| self.decls.globals[id].shape == Shape::Scalar);
        let place = match (binding.storage, scalar) {
            (None, Some(id)) => Place::Cell(Cell::Global(id)),
            (Some(Storage::Slot), _) => {
                let name = self.b.func().new_name(text);
                Place::Cell(Cell::Slot(self.b.func().new_slot(ty, Some(name))))
            }
            _ if self.program.symbols.is_temporary(name) => Place::Var(self.b.temp(ty)),
            _ => Place::Var(self.b.var(text, ty)),
        };
        *self.scope.of(name).place.insert(place)
    }

    pub(super) fn address_of(&mut self, name: Sym) -> Result<Op> {
        match self.place(name) {
            Place::Cell(cell) => Ok(Op::AddressOf(cell)),
            Place::Var(_) => Err(self.error("the array or field", name, "has no address")),
        }
    }

    pub(super) fn function_named(&self, name: Sym) -> Result<FuncId> {
        self.program.meanings[name].func.ok_or_else(|| {
            self.error("the function", name, "is not defined")
                .with_help("a function starts with `fun` or `func`, or is declared by `extern fun`")
        })
    }

    pub(super) fn array(&self, name: Sym, shape: Shape) -> Result<GlobalId> {
        let global = self.program.meanings[name].global;
        let problem = if shape == Shape::Array { "is not an array" } else { "is not a field" };
        let array = global.filter(|&id| self.decls.globals[id].shape == shape);
        array.ok_or_else(|| self.error("the global", name, problem))
    }

    /// The input called `name`, which has type `ty` if it is new.
    pub(super) fn input(&mut self, name: &str, ty: Type) -> InputId {
        let declared = self.program.symbols.find(name).and_then(|x| self.program.meanings[x].input);
        declared.unwrap_or_else(|| {
            let declare = || self.decls.inputs.push(Port { name: name.to_owned(), ty });
            *self.new_inputs.entry(name.to_owned()).or_insert_with(declare)
        })
    }

    #[cold]
    pub(super) fn error(&self, what: &str, name: Sym, problem: &str) -> Diagnostic {
        self.error_at(self.span, what, name, problem)
    }

    pub(super) fn error_at(&self, span: Run, what: &str, name: Sym, problem: &str) -> Diagnostic {
        let message = format!("{what} `{}` {problem}", &self.program.symbols[name]);
        self.source.error(span.range(), message)
    }
}
