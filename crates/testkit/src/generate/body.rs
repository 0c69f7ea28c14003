//! A function being generated: its variables, and the operands that its target allows.

use fastrand::Rng;
use optc::ir::{Const, FuncId, Function, FunctionBuilder, Module, Op, Operand, Slot, Type, Var};

use super::{INPUTS, Profile, integer, pick};

pub(super) struct Body<'a> {
    pub rng: &'a mut Rng,
    pub module: &'a Module,
    pub profile: Profile,
    pub id: FuncId,
    pub b: FunctionBuilder,
    /// The variables that any statement may read or assign.
    pub vars: Vec<Var>,
    /// Whether it prints nothing, so that calls of it may be pure.
    pub is_quiet: bool,
    /// How much deeper a helper may call.
    pub depth: Option<Var>,
    /// The starts of the regions, which every exit frees.
    pub regions: Vec<Var>,
    /// Variables that always point at a written cell, or hold the address of a word.
    pub pointers: Vec<Var>,
    pub addresses: Vec<Var>,
    pub slot: Option<Slot>,
    /// What was computed so far, for computing again.
    pub expressions: Vec<(Type, Op, Vec<Operand>)>,
}

impl<'a> Body<'a> {
    pub fn new(rng: &'a mut Rng, module: &'a Module, profile: Profile, id: FuncId) -> Body<'a> {
        Body {
            is_quiet: module.decls.entry != Some(id) && rng.bool(),
            rng,
            module,
            profile,
            id,
            b: FunctionBuilder::new(),
            vars: Vec::new(),
            depth: None,
            regions: Vec::new(),
            pointers: Vec::new(),
            addresses: Vec::new(),
            slot: None,
            expressions: Vec::new(),
        }
    }

    pub fn generate(mut self) -> Function {
        self.declare_variables();
        self.set_up_memory();
        if self.depth.is_none() {
            self.slow_call();
        }
        self.graph();
        self.b.finish().expect("the generator ends every block")
    }

    fn declare_variables(&mut self) {
        if self.module.decls.entry != Some(self.id) {
            self.depth = Some(self.b.param("depth", Type::INT));
        }
        if self.halts() {
            for (id, input) in &self.module.decls.inputs {
                let var = self.b.var(&input.name, input.ty);
                let inst = self.b.assign(var, Op::Input(id), &[]);
                self.b.func().set_implicit(inst, true);
                self.vars.push(var);
            }
        } else if self.depth.is_none() && self.profile == Profile::Tree {
            for (id, data) in &self.module.decls.data {
                self.vars.push(self.b.var(&data.name, Type::INT));
                self.b.assign(
                    self.vars[self.vars.len() - 1],
                    Op::LoadWord,
                    &[Const::Data(id).into()],
                );
            }
        } else {
            self.vars = INPUTS.map(|name| self.b.param(name, Type::INT)).into();
        }
        let others = [("c", Type::BOOL), ("d", Type::BOOL), ("f", Type::FLOAT), ("g", Type::FLOAT)];
        let ints = ["x", "y", "z"].map(|name| (name, Type::INT));
        for (name, ty) in ints.into_iter().chain(others).chain([("h", Type::CHAR)]) {
            if self.profile.types().contains(&ty) {
                let (var, value) = (self.b.var(name, ty), self.constant(ty));
                self.b.copy(var, value);
                self.vars.push(var);
            }
        }
    }

    /// Whether this is top-level code, with inputs and live-out variables.
    pub fn halts(&self) -> bool {
        self.depth.is_none() && !self.module.decls.outputs.is_empty()
    }

    pub fn one_in(&mut self, n: u32) -> bool {
        self.rng.u32(..n) == 0
    }

    pub fn var(&mut self, ty: Type) -> Var {
        let func = self.b.func();
        let fitting: Vec<_> = self.vars.iter().copied().filter(|&v| func[v].ty == ty).collect();
        pick(self.rng, &fitting)
    }

    pub fn constant(&mut self, ty: Type) -> Const {
        const FLOATS: [f64; 8] = [0.0, -0.0, 1.0, -1.0, 0.1, 2.0, 1e308, 5e-324];
        match ty {
            Type::BOOL => Const::Bool(self.rng.bool()),
            Type::FLOAT => Const::float(pick(self.rng, &FLOATS)),
            Type::CHAR => Const::Char(pick(self.rng, &['a', 'Z', '0', 'é'])),
            _ => Const::Int(integer(self.rng)),
        }
    }

    /// `value`, in a temporary if the target has no literal operands.
    pub fn literal(&mut self, value: impl Into<Operand>) -> Operand {
        let value = value.into();
        if self.module.target.literal_operands {
            return value;
        }
        let ty = self.b.func().type_of(value);
        self.b.value(ty, Op::Copy, &[value]).into()
    }

    pub fn operand(&mut self, ty: Type) -> Operand {
        if self.one_in(4) {
            let value = self.constant(ty);
            return self.literal(value);
        }
        self.var(ty).into()
    }

    pub fn operands(&mut self, types: &[Type]) -> Vec<Operand> {
        types.iter().map(|&ty| self.operand(ty)).collect()
    }

    /// Appends `result := a + n`.
    pub fn add(&mut self, result: Var, a: Var, n: i64) {
        let n = self.literal(n);
        self.b.assign(result, Op::Add, &[a.into(), n]);
    }
}
