//! The inclusions that each statement stands for.

use hashbrown::HashMap;
use optc_ir::{Const, Op};

use super::object::{Location, Object, PointsTo};
use super::solver::{Access, Set, Solver};
use crate::program::{Call, Expr, ExprData, Place, Point, Proc, Program, Statement, Variable};

/// How many steps the solver may take for each point, and how many more in any program.
const EFFORT: (usize, usize) = (16, 5_000_000);

pub(super) fn solve(program: &Program) -> Option<PointsTo> {
    let mut solver = Solver::default();
    let escaped = solver.fresh();
    let mut system =
        System { program, solver, escaped, results: HashMap::new(), assigned: Vec::new() };
    let calls_outside = |point: Point| {
        matches!(program[point].statement, Statement::Call(Call { callee: None, .. }))
    };
    if program.points().any(calls_outside) {
        system.outside_code();
    }
    program.points().for_each(|point| system.statement(point));
    let System { mut solver, assigned, .. } = system;
    solver.solve(EFFORT.0 * program.points().len() + EFFORT.1)?;
    Some(PointsTo { targets: solver.read(solver.locations()), assigned: solver.read(assigned) })
}

struct System<'a> {
    program: &'a Program,
    solver: Solver,
    /// What external functions, and those called through a value, can get hold of.
    escaped: Set,
    /// What each result of each procedure may point to.
    results: HashMap<(Proc, usize), Set>,
    assigned: Vec<(Point, Set)>,
}

impl System<'_> {
    fn variable(&mut self, variable: Variable) -> Set {
        self.solver.contents(Location::Object(Object::Variable(variable)))
    }

    fn result(&mut self, proc: Proc, index: usize) -> Set {
        *self.results.entry((proc, index)).or_insert_with(|| self.solver.fresh())
    }

    /// Unknown code may link any objects that it can reach, and pass them to any procedure whose
    /// address is taken.
    fn outside_code(&mut self) {
        let (program, value) = (self.program, self.escaped);
        let fields = program.globals().iter().copied().filter(|&x| program[x].is_field);
        for field in fields.map(Some).chain([None]) {
            for is_store in [false, true] {
                self.solver.access(value, Access { field, value, is_store });
            }
        }
        for proc in program.address_taken_procs() {
            for &param in &program[proc].params {
                let param = self.variable(param);
                self.solver.include(value, param);
            }
            for &point in &program[proc].points {
                if let Statement::Return(values) = &program[point].statement {
                    for index in 0..values.len() {
                        let result = self.result(proc, index);
                        self.solver.include(result, value);
                    }
                }
            }
        }
    }

    fn statement(&mut self, point: Point) {
        let (program, mut sets) = (self.program, HashMap::new());
        let statement = &program[point].statement;
        for expr in program.exprs().within(statement.evaluated()) {
            sets.insert(expr, self.expr(point, expr, &sets));
        }
        let returned: Vec<_> = match statement {
            &Statement::Assign(place, value) => {
                self.assigned.push((point, sets[&value]));
                return self.assign(place, sets[&value], &sets);
            }
            Statement::Call(call) => return self.call(point, call, &sets),
            Statement::Return(values) => values.iter().map(|value| sets[value]).collect(),
            Statement::End(variables) => variables.iter().map(|&x| self.variable(x)).collect(),
            _ => return,
        };
        for (index, value) in returned.into_iter().enumerate() {
            let result = self.result(program[point].proc, index);
            self.solver.include(value, result);
        }
    }

    fn assign(&mut self, place: Place, value: Set, sets: &HashMap<Expr, Set>) {
        let store = |field| Access { field, value, is_store: true };
        match place {
            Place::Deref(pointer) => self.solver.access(sets[&pointer], store(None)),
            Place::Element(field, base) if self.program[field].is_field => {
                self.solver.access(sets[&base], store(Some(field)));
            }
            Place::Variable(variable) | Place::Element(variable, _) => {
                let target = self.variable(variable);
                self.solver.include(value, target);
            }
        }
    }

    fn call(&mut self, point: Point, call: &Call, sets: &HashMap<Expr, Set>) {
        for (index, arg) in call.args.iter().enumerate() {
            let param = call.callee.map(|callee| self.variable(self.program[callee].params[index]));
            self.solver.include(sets[arg], param.unwrap_or(self.escaped));
        }
        for (index, &variable) in call.results.iter().enumerate() {
            let Some(target) = variable.map(|variable| self.variable(variable)) else { continue };
            let result = call.callee.map_or(self.escaped, |callee| self.result(callee, index));
            self.solver.include(result, target);
        }
        if call.callee.is_none() {
            self.solver.insert(self.escaped, Object::Allocation(point));
        }
    }

    /// What `expr` may point to, given the `sets` of its operands.
    fn expr(&mut self, point: Point, expr: Expr, sets: &HashMap<Expr, Set>) -> Set {
        let (program, value) = (self.program, self.solver.fresh());
        let load = |field| Access { field, value, is_store: false };
        match program.exprs()[expr] {
            ExprData::Element(field, base) if program[field].is_field => {
                self.solver.access(sets[&base], load(Some(field)));
            }
            ExprData::Variable(x) | ExprData::Element(x, _) => return self.variable(x),
            ExprData::AddressOf(x) => self.solver.insert(value, Object::Variable(x)),
            ExprData::Const(Const::Data(_)) => self.solver.insert(value, Object::Data(expr)),
            ExprData::Apply(Op::Alloc | Op::AllocWords, _) => {
                self.solver.insert(value, Object::Allocation(point));
            }
            ExprData::Apply(Op::Load | Op::LoadWord, ref operands) => {
                self.solver.access(sets[&operands[0]], load(None));
            }
            ExprData::Apply(Op::PtrAdd | Op::Sub, ref operands) => return sets[&operands[0]],
            ExprData::Apply(Op::Compare(_) | Op::Flag(_) | Op::Not, _)
            | ExprData::Const(_)
            | ExprData::ShortCircuit(..) => {}
            ExprData::Apply(_, ref operands) => {
                operands.iter().for_each(|operand| self.solver.include(sets[operand], value));
            }
        }
        value
    }
}
