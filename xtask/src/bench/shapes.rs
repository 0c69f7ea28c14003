//! Large programs, written as a naive front end would: a temporary for every constant and read.

use fastrand::Rng;
use optc::formats::{self, Format};
use optc::ir::{
    Block, Const, Data, FuncDecl, FuncId, FunctionBuilder, Linkage, Module, Op, Operand, Rel,
    Signature, Type, Var,
};

/// The cells of the one array that every program has.
const CELLS: i64 = 16;
/// How many of the latest variables a statement draws on.
const RECENT: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Shape {
    /// Many functions of about 200 instructions, each called twice
    Module,
    /// One function of loops, branches and memory accesses
    Giant,
    /// One block
    Straight,
    /// A chain of two-armed tests, whose variables all stay live
    Diamonds,
    /// Loops nested as deep as the size allows
    Nest,
    /// A state machine with irreducible flow
    Tangle,
    /// A chain of calls as deep as the size allows
    Chain,
}

/// A program of about `size` instructions, for the arguments `3 7`, ready to write as `format`.
pub fn program(shape: Shape, size: usize, format: Format) -> Module {
    let mut module = Module::new();
    let mut rng = Rng::with_seed(1);
    let mut callees = Vec::<FuncId>::new();
    let mut written = 0;
    while matches!(shape, Shape::Module | Shape::Chain) && written < size {
        let mut code = Code::new(&mut rng, false);
        if let (Shape::Chain, Some(&previous)) = (shape, callees.last()) {
            code.call(previous);
        }
        code.until(if shape == Shape::Module { 190 } else { 36 }, |code| code.statement(0));
        let total = code.total(RECENT);
        code.b.ret(&[total]);
        written += code.size();
        let signature = Signature::new([Type::INT, Type::INT, pointer()], [Type::INT]);
        let id = module.declare(FuncDecl::new(
            format!("f{}", callees.len()),
            signature,
            Linkage::Internal,
        ));
        module.build(id, code.b).expect("the shapes are valid");
        callees.push(id);
    }
    let mut code = Code::new(&mut rng, true);
    match shape {
        Shape::Module => callees.iter().chain(&callees).for_each(|&id| code.call(id)),
        Shape::Chain => code.call(callees[callees.len() - 1]),
        Shape::Giant => code.until(size, |code| code.statement(0)),
        Shape::Straight => code.until(size, |code| {
            code.declare();
            code.update();
        }),
        Shape::Diamonds => code.until(size * 39 / 40, |code| {
            code.declare();
            code.branch(Code::update);
        }),
        Shape::Nest => code.nest(size),
        Shape::Tangle => code.tangle(size),
    }
    let total = code.total(if matches!(shape, Shape::Giant | Shape::Diamonds) {
        usize::MAX
    } else {
        RECENT
    });
    code.b.print(&[total]);
    code.b.emit(Op::Free, &[], &[code.cells.into()]);
    code.b.ret(&[]);
    let name = if format == Format::Tree { "work" } else { "main" };
    let work = module.add_function(name, &[], code.b).expect("the shapes are valid");
    if format == Format::Tree {
        add_start(&mut module, work);
    }
    formats::convert(&mut module, format);
    optc::optimize(&mut module, optc::OptLevel::O0).expect("the shapes are valid");
    module
}

/// Tree IR's `main` takes no integers, so the arguments come from memory, where no pass sees them.
fn add_start(module: &mut Module, work: FuncId) {
    let mut b = FunctionBuilder::new();
    let args = [("n", 3), ("x", 7)].map(|(name, value)| {
        let address = Const::Data(module.decls.data.push(Data::new(name, vec![value])));
        b.value(Type::INT, Op::LoadWord, &[address.into()]).into()
    });
    b.call(work, &[], &args);
    b.ret(&[]);
    module.add_function("main", &[], b).expect("the shapes are valid");
}

fn pointer() -> Type {
    Type::INT.pointer().expect("one level of pointers is allowed")
}

struct Code<'a> {
    rng: &'a mut Rng,
    b: FunctionBuilder,
    trips: Var,
    cells: Var,
    vars: Vec<Var>,
}

impl<'a> Code<'a> {
    fn new(rng: &'a mut Rng, allocates: bool) -> Self {
        let mut b = FunctionBuilder::new();
        let [trips, x] = ["n", "x"].map(|name| b.param(name, Type::INT));
        let cells = if allocates { b.var("cells", pointer()) } else { b.param("cells", pointer()) };
        let mut code = Code { rng, b, trips, cells, vars: vec![x] };
        if allocates {
            let count = code.constant(CELLS);
            code.b.assign(cells, Op::Alloc, &[count]);
            let (counter, head, done) = code.open_loop(count);
            let cell = code.b.value(pointer(), Op::PtrAdd, &[cells.into(), counter.into()]);
            code.b.emit(Op::Store, &[], &[cell.into(), x.into()]);
            code.close_loop((counter, head, done));
        }
        (0..4).for_each(|_| code.declare());
        code
    }

    fn size(&mut self) -> usize {
        self.b.func().inst_bound()
    }

    fn until(&mut self, size: usize, step: impl Fn(&mut Self)) {
        while self.size() < size {
            step(self);
        }
    }

    fn int(&mut self, op: Op, args: &[Operand]) -> Operand {
        self.b.value(Type::INT, op, args).into()
    }

    fn constant(&mut self, value: i64) -> Operand {
        self.int(Op::Copy, &[value.into()])
    }

    fn recent(&mut self) -> Var {
        self.vars[self.rng.usize(self.vars.len().saturating_sub(RECENT)..self.vars.len())]
    }

    fn expression(&mut self, depth: u32) -> Operand {
        if depth == 0 {
            let leaf = if self.rng.u8(..10) < 3 {
                self.rng.i64(1..10).into()
            } else {
                self.recent().into()
            };
            return self.int(Op::Copy, &[leaf]);
        }
        let (op, other) =
            ([Op::Add, Op::Add, Op::Sub, Op::Mul][self.rng.usize(..4)], self.rng.u32(..depth));
        let args = [self.expression(depth - 1), self.expression(other)];
        self.int(op, &args)
    }

    fn declare(&mut self) {
        let args = [self.recent().into(), self.expression(1)];
        let var = self.b.var(&format!("v{}", self.vars.len()), Type::INT);
        self.b.assign(var, Op::Add, &args);
        self.vars.push(var);
    }

    fn update(&mut self) {
        let depth = self.rng.u32(1..3);
        let value = self.expression(depth);
        self.add_to_recent(value);
    }

    fn add_to_recent(&mut self, value: Operand) {
        let var = self.recent();
        self.b.assign(var, Op::Add, &[var.into(), value]);
    }

    fn call(&mut self, callee: FuncId) {
        let var = self.vars[self.vars.len() - 1];
        self.b.call(callee, &[var], &[self.trips, var, self.cells].map(Operand::Var));
    }

    fn total(&mut self, most: usize) -> Operand {
        let vars = self.vars.split_off(self.vars.len().saturating_sub(most));
        vars.into_iter()
            .map(Operand::Var)
            .reduce(|sum, var| self.int(Op::Add, &[sum, var]))
            .expect("there are some")
    }

    fn if_less(&mut self, args: [Operand; 2], then: Block, otherwise: Block) {
        let condition = self.b.value(Type::BOOL, Op::Compare(Rel::Lt), &args);
        self.b.branch(Rel::Eq, condition, Operand::TRUE, then, otherwise);
    }

    fn branch(&mut self, arm: impl Fn(&mut Self)) {
        let [then, otherwise, join] = [(); 3].map(|()| self.b.unnamed_block());
        let args = [self.expression(1), self.expression(0)];
        self.if_less(args, then, otherwise);
        for block in [then, otherwise] {
            self.b.start(block);
            arm(self);
            self.b.jump(join);
        }
        self.b.start(join);
    }

    fn open_loop(&mut self, bound: Operand) -> (Var, Block, Block) {
        let (counter, [head, body, done]) =
            (self.b.temp(Type::INT), [(); 3].map(|()| self.b.unnamed_block()));
        self.b.copy(counter, 0);
        self.b.start(head);
        self.if_less([counter.into(), bound], body, done);
        self.b.start(body);
        (counter, head, done)
    }

    fn close_loop(&mut self, (counter, head, done): (Var, Block, Block)) {
        let one = self.constant(1);
        self.b.assign(counter, Op::Add, &[counter.into(), one]);
        self.b.jump(head);
        self.b.start(done);
    }

    fn cell(&mut self) -> Operand {
        let index = self.rng.i64(0..CELLS);
        let args = [self.cells.into(), self.constant(index)];
        self.b.value(pointer(), Op::PtrAdd, &args).into()
    }

    fn statement(&mut self, depth: u32) {
        let several =
            |code: &mut Self| (0..code.rng.u8(1..4)).for_each(|_| code.statement(depth + 1));
        match self.rng.u8(..100) {
            0..14 if depth < 3 => self.branch(several),
            14..22 if depth < 3 => {
                let opened = self.open_loop(self.trips.into());
                several(self);
                self.close_loop(opened);
            }
            22..32 => {
                let args = [self.cell(), self.expression(1)];
                self.b.emit(Op::Store, &[], &args);
            }
            32..42 => {
                let cell = self.cell();
                let value = self.int(Op::Load, &[cell]);
                self.add_to_recent(value);
            }
            42..55 if depth == 0 => self.declare(),
            _ => self.update(),
        }
    }

    fn nest(&mut self, size: usize) {
        let two = self.constant(2);
        let once = self.int(Op::Sub, &[self.trips.into(), two]);
        let mut open = Vec::new();
        while self.size() + 3 * open.len() < size {
            open.push(self.open_loop(once));
            self.update();
        }
        open.into_iter().rev().for_each(|opened| self.close_loop(opened));
    }

    fn tangle(&mut self, size: usize) {
        let states: Vec<_> = (0..size / 19 + 2).map(|_| self.b.unnamed_block()).collect();
        let (fuel, done, thousand) =
            (self.b.var("fuel", Type::INT), self.b.unnamed_block(), self.constant(1000));
        self.b.assign(fuel, Op::Mul, &[self.trips.into(), thousand]);
        for (number, &state) in states.iter().enumerate() {
            self.b.start(state);
            self.update();
            let (one, zero, onward) = (self.constant(1), self.constant(0), self.b.unnamed_block());
            self.b.assign(fuel, Op::Sub, &[fuel.into(), one]);
            self.if_less([fuel.into(), zero], done, onward);
            self.b.start(onward);
            let (args, far) =
                ([self.expression(1), self.expression(0)], states[self.rng.usize(..states.len())]);
            self.if_less(args, states[(number + 1) % states.len()], far);
        }
        self.b.start(done);
    }
}
