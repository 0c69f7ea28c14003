//! The inclusions that each statement stands for.

use std::collections::{BTreeMap, BTreeSet};

use hashbrown::HashMap;
use optc_ir::{Const, Op};

use super::object::{Location, Object};
use super::solver::{Access, Set, Solver};
use crate::framework::CallStrings;
use crate::program::{Call, Expr, ExprData, Place, Point, Program, Statement, Variable};

/// How many steps the solver may take for each point, and how many more in any program.
const EFFORT: (usize, usize) = (16, 5_000_000);

/// What each location may point to.
pub(super) type Targets = BTreeMap<Location, BTreeSet<Object>>;
/// What the value of each assignment may point to, in each instance of its procedure.
type Assigned = BTreeMap<(usize, Point), BTreeSet<Object>>;

/// Solves a copy of the statements for each instance, with its own locals if it `copies_locals`.
pub(super) fn solve(
    program: &Program,
    strings: &CallStrings,
    copies_locals: bool,
) -> Option<(Targets, Assigned)> {
    let mut solver = Solver::default();
    let mut system = System {
        program,
        strings,
        instance: 0,
        escaped: solver.fresh(),
        solver,
        locals: copies_locals.then(HashMap::new),
        results: HashMap::new(),
        assigned: Vec::new(),
    };
    let calls_outside = |point: Point| {
        matches!(program[point].statement, Statement::Call(Call { callee: None, .. }))
    };
    if program.points().any(calls_outside) {
        system.outside_code();
    }
    let mut effort = EFFORT.1;
    for (at, instance) in strings.instances.iter().enumerate() {
        let points = &program[instance.proc].points;
        system.instance = at;
        points.iter().for_each(|&point| system.statement(point));
        effort += EFFORT.0 * points.len();
    }
    let System { mut solver, assigned, .. } = system;
    solver.solve(effort)?;
    Some((solver.read(solver.locations()), solver.read(assigned)))
}

struct System<'a> {
    program: &'a Program,
    strings: &'a CallStrings,
    /// The instance whose statements are being added.
    instance: usize,
    solver: Solver,
    /// What external functions, and those called through a value, can get hold of.
    escaped: Set,
    /// What each instance's copy of a local may point to, if locals are copied.
    locals: Option<HashMap<(usize, Variable), Set>>,
    /// What each result of each instance may point to.
    results: HashMap<(usize, usize), Set>,
    assigned: Vec<((usize, Point), Set)>,
}

impl System<'_> {
    fn variable(&mut self, variable: Variable) -> Set {
        self.variable_in(self.instance, variable)
    }

    fn variable_in(&mut self, instance: usize, variable: Variable) -> Set {
        let all = self.solver.contents(Location::Object(Object::Variable(variable)));
        let data = &self.program[variable];
        let is_private = data.owner().is_some() && !data.is_address_taken && !data.is_array;
        let Some(locals) = self.locals.as_mut().filter(|_| is_private) else { return all };
        *locals.entry((instance, variable)).or_insert_with(|| {
            let copy = self.solver.fresh();
            self.solver.include(copy, all);
            copy
        })
    }

    fn result(&mut self, instance: usize, index: usize) -> Set {
        *self.results.entry((instance, index)).or_insert_with(|| self.solver.fresh())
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
        let addressed = program.address_taken_procs();
        for (at, instance) in self.strings.instances.iter().enumerate() {
            let proc = instance.proc;
            if !instance.is_root || addressed.binary_search(&proc).is_err() {
                continue;
            }
            for &param in &program[proc].params {
                let param = self.variable_in(at, param);
                self.solver.include(value, param);
            }
            for &point in &program[proc].points {
                if let Statement::Return(values) = &program[point].statement {
                    for index in 0..values.len() {
                        let result = self.result(at, index);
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
                self.assigned.push(((self.instance, point), sets[&value]));
                return self.assign(place, sets[&value], &sets);
            }
            Statement::Call(call) => return self.call(point, call, &sets),
            Statement::Return(values) => values.iter().map(|value| sets[value]).collect(),
            Statement::End(variables) => variables.iter().map(|&x| self.variable(x)).collect(),
            _ => return,
        };
        for (index, value) in returned.into_iter().enumerate() {
            let result = self.result(self.instance, index);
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
        let inner = self.strings.calls.get(&(self.instance, point)).copied();
        for (index, arg) in call.args.iter().enumerate() {
            let param = call.callee.map(|callee| self.program[callee].params[index]);
            let param = inner.zip(param).map(|(inner, param)| self.variable_in(inner, param));
            self.solver.include(sets[arg], param.unwrap_or(self.escaped));
        }
        for (index, &variable) in call.results.iter().enumerate() {
            let Some(target) = variable.map(|variable| self.variable(variable)) else { continue };
            let result = inner.map_or(self.escaped, |inner| self.result(inner, index));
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
