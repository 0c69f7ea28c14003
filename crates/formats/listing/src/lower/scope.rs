//! What each name means in one function, and the types of the variables that nobody declared.
//!
//! Such a variable has the type of the first value assigned to it whose type is known, and is
//! otherwise an integer.

use optc_ir::entity::{EntitySet, SecondaryMap};
use optc_ir::{
    Block, Cell, Declarations, FuncId, GlobalId, Op, Shape, Type, TypeRule, Typing, Var,
};
use optc_source::{Result, Source};

use crate::syntax::{Atom, Body, Kind, Program, Run, Statement, Storage, Sym};

/// Each round carries types past one more use that is written before its assignment. A function
/// that needs more than this many is refused.
const MAX_INFERENCE_ROUNDS: usize = 64;

/// What only the entry function has.
#[derive(Default)]
pub(super) struct Entry {
    /// Its variables whose address is taken, which live in globals that no other function names.
    pub(super) globals: Vec<(Sym, GlobalId)>,
    pub(super) outputs: Vec<Sym>,
    pub(super) is_called: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Place {
    Var(Var),
    Cell(Cell),
}

#[derive(Clone, Copy, Default)]
pub(super) struct Binding {
    function: u32,
    pub(super) ty: Option<Type>,
    pub(super) storage: Option<Storage>,
    pub(super) place: Option<Place>,
    pub(super) block: Option<Block>,
    pub(super) is_target: bool,
}

/// One table serves all functions, and a binding that an earlier one left counts as absent.
#[derive(Default)]
pub(super) struct Scope {
    bindings: SecondaryMap<Sym, Binding>,
    /// The undeclared arrays whose type is still being sought.
    pub(super) untyped_arrays: EntitySet<GlobalId>,
    /// The undeclared functions whose parameters no call has shown yet.
    pub(super) untyped_externals: EntitySet<FuncId>,
    function: u32,
}

impl Scope {
    #[inline]
    pub(super) fn of(&mut self, name: Sym) -> &mut Binding {
        let binding = &mut self.bindings[name];
        if binding.function != self.function {
            *binding = Binding { function: self.function, ..Binding::default() };
        }
        binding
    }

    /// Starts on another function.
    pub(super) fn enter(
        &mut self,
        source: &Source,
        program: &Program<'_>,
        decls: &Declarations,
        body: &Body,
        entry: Option<&Entry>,
    ) -> Result<()> {
        self.function += 1;
        for local in &body.locals {
            let binding = self.of(local.name);
            binding.ty = Some(local.ty);
            if binding.storage.replace(local.storage).is_some() {
                let message = format!("`{}` is declared twice", &program.symbols[local.name]);
                return Err(source.error(local.span.range(), message));
            }
        }
        for &(name, id) in entry.iter().flat_map(|entry| &entry.globals) {
            let binding = self.of(name);
            (binding.ty, binding.place) = (Some(Type::INT), Some(Place::Cell(Cell::Global(id))));
        }
        for statement in &body.statements {
            if let Some(name) = program.addressed(statement)
                && (self.of(name).storage.is_some() || program.meanings[name].global.is_none())
            {
                self.of(name).storage = Some(Storage::Slot);
            }
        }
        let mut inference = Inference { scope: self, program, decls, is_entry: entry.is_some() };
        let mut rounds = 0;
        while let Some((name, span)) = inference.round(body) {
            rounds += 1;
            if rounds > MAX_INFERENCE_ROUNDS {
                let name = &program.symbols[name];
                let message =
                    format!("the type of `{name}` comes from too long a chain of variables");
                let help = format!("declare it, as in `var {name}: float`");
                return Err(source.error(span.range(), message).with_help(help));
            }
        }
        Ok(())
    }

    /// The type that `name` was declared or found to have.
    #[inline]
    pub(super) fn known_type(
        &mut self,
        name: Sym,
        program: &Program<'_>,
        decls: &Declarations,
        is_entry: bool,
    ) -> Option<Type> {
        self.of(name).ty.or_else(|| {
            let meaning = program.meanings[name];
            let global = meaning.global.map(|id| &decls.globals[id]);
            let scalar = global.filter(|global| global.shape == Shape::Scalar).map(|g| g.ty);
            let input = meaning.input.filter(|_| is_entry).map(|id| decls.inputs[id].ty);
            scalar.or(input.filter(|&ty| ty != Type::INT))
        })
    }
}

struct Inference<'a> {
    scope: &'a mut Scope,
    program: &'a Program<'a>,
    decls: &'a Declarations,
    is_entry: bool,
}

impl Inference<'_> {
    /// Types what it can, and gives a variable that it newly found to be no integer.
    fn round(&mut self, body: &Body) -> Option<(Sym, Run)> {
        let mut found = None;
        for statement in &body.statements {
            for (index, &name) in self.program.results(statement).iter().enumerate() {
                if self.type_of(Atom::Name(name)).is_none() {
                    let ty = self.result_type(statement, index);
                    self.scope.of(name).ty = ty;
                    if ty.is_some_and(|ty| ty != Type::INT) {
                        found = Some((name, statement.span));
                    }
                } else if self.is_guessed_integer(name)
                    && self.result_type(statement, index) == Some(Type::FLOAT)
                {
                    self.scope.of(name).ty = Some(Type::FLOAT);
                    found = Some((name, statement.span));
                }
            }
        }
        found
    }

    /// Whether `name` is an integer only because one was assigned to it, as in `sum = 0`.
    fn is_guessed_integer(&mut self, name: Sym) -> bool {
        let binding = self.scope.of(name);
        binding.ty == Some(Type::INT) && binding.storage.is_none() && binding.place.is_none()
    }

    fn type_of(&mut self, atom: Atom) -> Option<Type> {
        match atom {
            Atom::Name(x) | Atom::Offset { base: x, .. } => {
                self.scope.known_type(x, self.program, self.decls, self.is_entry)
            }
            Atom::Const(value) => Some(value.ty()),
            Atom::Func(_) | Atom::Data(_) | Atom::Address(_) => Some(Type::INT),
        }
    }

    fn result_type(&mut self, statement: &Statement, index: usize) -> Option<Type> {
        let (program, decls) = (self.program, self.decls);
        match (statement.kind, program.args(statement)) {
            (Kind::Halt, _) => None,
            (Kind::Op(Op::LoadWord), &[a]) => Some(self.type_of(a)?.pointee().unwrap_or(Type::INT)),
            (Kind::Op(Op::Copy | Op::Neg | Op::Not), &[a]) => self.type_of(a),
            (Kind::Op(Op::IntToFloat), _) => Some(Type::FLOAT),
            (Kind::Connect(_), &[a, b]) => {
                let are_bools = [a, b].map(|it| self.type_of(it)) == [Some(Type::BOOL); 2];
                Some(if are_bools { Type::BOOL } else { Type::INT })
            }
            (Kind::Op(Op::Flag(_) | Op::CallIndirect), _) => Some(Type::INT),
            (Kind::Op(Op::Add | Op::Sub | Op::Mul | Op::Div), &[_, b])
                if self.type_of(b) == Some(Type::FLOAT) =>
            {
                Some(Type::FLOAT)
            }
            // In `p + 1` the second operand says nothing of the first.
            (Kind::Op(Op::Add), &[a, b]) => {
                self.type_of(a).or(self.type_of(b).filter(|&ty| ty != Type::INT))
            }
            (Kind::Op(_), &[a, b]) => self.type_of(a).or(self.type_of(b)),
            (Kind::Call { name, quoted }, _) => match program.builtin(name, quoted) {
                Some(Op::Alloc) => Type::INT.pointer(),
                Some(op) => match op.info().typing {
                    Typing::Fixed(_, Some(TypeRule::Is(ty))) => Some(ty),
                    _ => None,
                },
                None => {
                    let callee = &decls.functions[program.meanings[name].func?];
                    callee.signature.results.get(index).copied()
                }
            },
            (Kind::CallWithParams { name, .. }, _) => {
                decls.functions[program.meanings[name].func?].signature.results.get(index).copied()
            }
            (Kind::GetElement(name, _), _) => {
                let id = program.meanings[name].global?;
                (!self.scope.untyped_arrays.contains(id)).then(|| decls.globals[id].ty)
            }
            (Kind::Input(name), _) => Some(decls.inputs[program.meanings[name].input?].ty),
            _ => Some(Type::INT),
        }
    }
}
