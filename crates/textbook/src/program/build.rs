//! Makes the view of a module, one procedure at a time.

mod conditions;
mod control;
mod names;
mod statements;

use hashbrown::{HashMap, HashSet};
use optc_graph::Graph;
use optc_ir::entity::{EntityRef, PrimaryMap, SecondaryMap};
use optc_ir::{
    Block, Cell, FuncId, Function, Global, GlobalId, Inst, LabelRole, Module, Op, Shape, Slot,
    UniqueNames, Var,
};

use super::folding::{Counts, Folding};
use super::text::Spelling;
use super::{
    Expr, Exprs, Point, Proc, ProcData, Program, Statement, Storage, Variable, VariableData,
};
use control::{Cursor, Goto, Target};

impl Program {
    /// The view of a valid module, in time linear in its size.
    ///
    /// Where the module is not as a reader left it, temporaries that belong to no one expression
    /// get names such as `_t1`, the arguments of jumps become assignments, and statements without
    /// a label of their own get one such as `5.1`.
    pub fn new(module: &Module) -> Program {
        let mut procs = SecondaryMap::new();
        for (index, (id, _)) in module.bodies().enumerate() {
            procs[id] = Some(Proc::new(index));
        }
        let mut program = Program {
            points: PrimaryMap::new(),
            procs: PrimaryMap::new(),
            variables: PrimaryMap::new(),
            globals: Vec::new(),
            exprs: Exprs::default(),
            flow: Graph::new(0, Point::new(0), &[]),
            main: module.decls.entry.and_then(|id| procs[id]),
            live_out_is_named: module.decls.outputs_are_named,
            spelling: Spelling::of(module),
        };
        for (id, global) in &module.decls.globals {
            let variable = program.variables.push(global_variable(id, global));
            program.globals.push(variable);
        }
        let mut edges = Vec::new();
        for (id, func) in module.bodies() {
            Builder::new(&mut program, module, &procs, func).procedure(id, &mut edges);
        }
        let entry = program.main.map_or(Point::new(0), |main| program[main].start);
        program.flow = Graph::new(program.points.len(), entry, &edges);
        program
    }
}

fn global_variable(id: GlobalId, global: &Global) -> VariableData {
    VariableData {
        is_array: global.shape != Shape::Scalar,
        is_field: global.shape == Shape::Field,
        is_input: true,
        is_live_out: global.live_out,
        ..VariableData::new(global.name.clone(), global.ty, Storage::Global(id))
    }
}

/// Adds one procedure to a program.
struct Builder<'a> {
    program: &'a mut Program,
    module: &'a Module,
    procs: &'a SecondaryMap<FuncId, Option<Proc>>,
    func: &'a Function,
    proc: Proc,
    start: Point,
    counts: Counts,
    folding: Folding,
    /// Whether any instruction has a label. If none has, the statements are counted instead.
    has_labels: bool,
    has_one_return: bool,

    vars: SecondaryMap<Var, Option<Variable>>,
    slots: SecondaryMap<Slot, Option<Variable>>,
    locals: HashMap<String, Variable>,
    variable_names: UniqueNames,
    labels: UniqueNames,
    last_label: String,
    /// What each folded temporary holds.
    values: SecondaryMap<Var, Option<Expr>>,
    /// The flag and left operand of each open short circuit, innermost last.
    circuits: Vec<(bool, Expr)>,
    /// The first instruction of the statement that is being put together.
    first: Option<Inst>,
    /// The `end` of a WHILE procedure, with its result variables.
    exit: Option<(Inst, Vec<Variable>)>,

    cursor: Cursor,
    heads: SecondaryMap<Block, Option<Target>>,
    edges: Vec<(Point, Target)>,
    gotos: Vec<Goto>,
}

impl<'a> Builder<'a> {
    fn new(
        program: &'a mut Program,
        module: &'a Module,
        procs: &'a SecondaryMap<FuncId, Option<Proc>>,
        func: &'a Function,
    ) -> Builder<'a> {
        let counts = Counts::new(func, program.spelling.has_connectives());
        Builder {
            proc: program.procs.next_key(),
            start: program.points.next_key(),
            program,
            module,
            procs,
            func,
            folding: Folding::new(func, &counts),
            counts,
            has_labels: func.insts().any(|inst| func.label(inst).is_some()),
            has_one_return: func.insts().filter(|&inst| func.op(inst) == Op::Return).count() == 1,
            vars: SecondaryMap::new(),
            slots: SecondaryMap::new(),
            locals: HashMap::new(),
            variable_names: UniqueNames::default(),
            labels: UniqueNames::default(),
            last_label: "0".to_owned(),
            values: SecondaryMap::new(),
            circuits: Vec::new(),
            first: None,
            exit: None,
            cursor: Cursor::Nowhere,
            heads: SecondaryMap::new(),
            edges: Vec::new(),
            gotos: Vec::new(),
        }
    }

    fn procedure(mut self, id: FuncId, edges: &mut Vec<(Point, Point)>) {
        let (func, first_local) = (self.func, self.program.variables.len());
        let name = self.module.decls.functions[id].name.clone();
        let prologue = self.spilled_params().max(self.placeholders());
        let params: Vec<_> = func.params().iter().map(|&var| self.variable(var)).collect();
        let label = self.module.dialect.as_ref().and_then(|dialect| dialect.header_label(&name));
        let label = label.map(|label| names::fresh(&mut self.labels, &label));
        let text = self.program.header_text(&name, &params);
        self.push(label, Statement::Start, text, func.loc);

        for (position, &block) in func.layout.iter().enumerate() {
            if matches!(self.cursor, Cursor::Nowhere) {
                self.cursor = Cursor::Head(block);
            }
            let mut rest = &func[block].body[if position == 0 { prologue } else { 0 }..];
            while let Some((&inst, after)) = rest.split_first() {
                rest = after;
                self.instruction(inst, &mut rest);
            }
            self.terminator(block, func.layout.get(position + 1).copied());
        }
        let end = self.end();
        self.connect(end, edges);

        let (start, variables) = (self.start, self.program.variables.len());
        let locals = (first_local..variables).map(Variable::new).collect();
        let points = (start.index()..=end.index()).map(Point::new).collect();
        self.program.procs.push(ProcData { name, func: id, params, locals, start, end, points });
    }

    /// Makes each parameter whose address is taken one with its slot, and counts the leading
    /// instructions that do no more than move them there.
    fn spilled_params(&mut self) -> usize {
        let func = self.func;
        let params: HashSet<Var> = func.params().iter().copied().collect();
        let mut count = 0;
        for &inst in &func[func.entry()].body {
            let (Op::Set(Cell::Slot(slot)), Some(var), None) =
                (func.op(inst), func.used_vars(inst).next(), func.label(inst))
            else {
                break;
            };
            let is_namesake = func[slot].name.map(|name| &func[name]) == func.var_name(var);
            let is_only_moved = params.contains(&var) && self.counts.of(var) == (1, 1);
            if !is_namesake || !is_only_moved || self.slots[slot].is_some() {
                break;
            }
            self.vars[var] = Some(self.cell(Cell::Slot(slot)));
            count += 1;
        }
        count
    }

    /// Counts the instructions before WHILE's `is` that give the result parameters a first value.
    /// The source leaves that value open, so here they are unassigned.
    fn placeholders(&self) -> usize {
        let (func, body) = (self.func, &self.func[self.func.entry()].body);
        let is_placeholder = |&inst: &Inst| {
            func.label(inst).is_none()
                && func.op(inst) == Op::Copy
                && func.used_vars(inst).count() == 0
        };
        let first = body.iter().position(|inst| !is_placeholder(inst));
        first.filter(|&at| self.role(body[at]) == Some(LabelRole::Entry)).unwrap_or(0)
    }

    fn end(&mut self) -> Point {
        let (inst, results) = self.exit.take().unzip();
        self.first = inst;
        let label = inst.map(|inst| self.label(inst));
        let loc = inst.and_then(|inst| self.func.inst_loc(inst));
        self.push(label, Statement::End(results.unwrap_or_default()), "end".to_owned(), loc)
    }
}
