//! From a function to its [`Routine`].
//!
//! A bytecode costs fuel exactly when a writer would spell it, so the count of a run equals that of
//! another interpreter on the written program.

use hashbrown::HashMap;
use optc_ir::entity::{EntityRef, SecondaryMap};
use optc_ir::{Block, Const, Edge, FuncId, Function, Inst, Op, Operand, Rel, Target, Type, Var};

use crate::addresses::Addresses;
use crate::code::{Action, Binary, Bytecode, General, Reg, Routine};
use crate::datum::Datum;

pub(crate) fn decode<'m>(
    id: FuncId,
    func: &'m Function,
    target: &Target,
    addresses: &Addresses<'_>,
) -> Routine<'m> {
    let routine = Routine {
        id,
        func,
        code: Vec::new(),
        origins: Vec::new(),
        generals: Vec::new(),
        frame: Vec::new(),
        vars: Vec::new(),
        params: Vec::new(),
        slot_count: func.slots().count(),
    };
    let mut decoder = Decoder {
        routine,
        func,
        target,
        addresses,
        var_regs: SecondaryMap::new(),
        const_regs: HashMap::new(),
        labels: vec![0; func.block_bound()],
    };
    decoder.routine.params = func.params().iter().map(|&param| decoder.var(param)).collect();
    for (position, &block) in func.layout.iter().enumerate() {
        decoder.block(block, func.layout.get(position + 1).copied());
    }
    decoder.link()
}

struct Decoder<'m, 'a> {
    routine: Routine<'m>,
    func: &'m Function,
    target: &'a Target,
    addresses: &'a Addresses<'a>,
    var_regs: SecondaryMap<Var, Option<Reg>>,
    const_regs: HashMap<Const, Reg>,
    /// The bytecode at each label. The first labels are blocks, and the rest are detours on edges.
    /// Jumps name labels until they are linked.
    labels: Vec<u32>,
}

impl<'m> Decoder<'m, '_> {
    fn block(&mut self, block: Block, next: Option<Block>) {
        let func = self.func;
        self.labels[block.index()] = self.routine.code.len() as u32;
        for &inst in &func[block].body {
            let action = self.action(inst);
            self.push(inst, action, !matches!(func.op(inst), Op::Input(_)));
        }
        let exit = func[block].terminator();
        match &func[block].edges[..] {
            [] => {
                let action = self.action(exit);
                let is_silent = func.is_implicit(exit) || func.op(exit) == Op::Unreachable;
                self.push(exit, action, next.is_some() || !is_silent);
            }
            [edge] if func.is_implicit(exit) && Some(edge.target) == next => self.pass(exit, edge),
            [edge] => self.take(exit, edge, true),
            [then, otherwise, ..] => self.branch(exit, [then, otherwise], next),
        }
    }

    fn branch(&mut self, inst: Inst, edges: [&Edge; 2], next: Option<Block>) {
        let (Op::Branch(rel), &[a, b]) = (self.func.op(inst), self.func.args(inst)) else {
            unreachable!("only a branch has two edges");
        };
        let falls_through = edges.iter().any(|edge| Some(edge.target) == next);
        let needs_jump = [false, !self.target.two_way_branches && !falls_through];
        let at = self.routine.code.len();
        self.push(inst, Action::Jump(0), true);
        let to = [0, 1].map(|side| self.label(inst, edges[side], needs_jump[side]));
        self.routine.code[at].action = match (self.func.type_of(a), b) {
            (_, Operand::TRUE) if rel == Rel::Eq => Action::BranchOnBool(self.reg(a), to),
            (Type::INT, _) => Action::BranchOnInts(rel, [self.reg(a), self.reg(b)], to),
            _ => Action::Branch(rel, [self.reg(a), self.reg(b)], to),
        };
    }

    /// Where a branch goes for `edge`: to its target, or to a detour if there is more to do.
    fn label(&mut self, inst: Inst, edge: &Edge, needs_jump: bool) -> u32 {
        if edge.args.is_empty() && !needs_jump {
            return edge.target.as_u32();
        }
        self.labels.push(self.routine.code.len() as u32);
        self.take(inst, edge, needs_jump);
        self.labels.len() as u32 - 1
    }

    fn take(&mut self, inst: Inst, edge: &Edge, is_counted: bool) {
        self.pass(inst, edge);
        self.push(inst, Action::Jump(edge.target.as_u32()), is_counted);
    }

    /// Assigns the parameters of the edge's target.
    fn pass(&mut self, inst: Inst, edge: &Edge) {
        if !edge.args.is_empty() {
            let func = self.func;
            let action = self.general(Op::Jump, &edge.args, &func[edge.target].params);
            self.push(inst, action, false);
        }
    }

    fn action(&mut self, inst: Inst) -> Action {
        let func = self.func;
        let (op, args, results) = (func.op(inst), func.args(inst), func.results(inst));
        let is_evaluated = op.info().traits.is_expression();
        match (op, results, args) {
            (Op::Undef, &[x], _) => Action::Assign { result: self.var(x), value: Datum::UNDEF },
            (Op::Copy, &[x], &[Operand::Const(a)]) => {
                Action::Assign { result: self.var(x), value: self.addresses.datum(a) }
            }
            (Op::Copy, &[x], &[a]) => Action::Copy { result: self.var(x), a: self.reg(a) },
            (Op::Load, &[x], &[a]) => Action::Load { result: self.var(x), a: self.reg(a) },
            (Op::Store, _, &[a, b]) => Action::Store { a: self.reg(a), b: self.reg(b) },
            (_, &[x], &[a]) if is_evaluated => {
                Action::Evaluate1 { op, result: self.var(x), a: self.reg(a) }
            }
            (_, &[x], &[a, b]) if is_evaluated => {
                let regs = Binary { result: self.var(x), a: self.reg(a), b: self.reg(b) };
                binary_action(op, func.type_of(a), regs)
            }
            _ => self.general(op, args, results),
        }
    }

    fn general(&mut self, op: Op, args: &[Operand], results: &[Var]) -> Action {
        let args = args.iter().map(|&arg| self.reg(arg)).collect();
        let results = results.iter().map(|&var| self.var(var)).collect();
        self.routine.generals.push(General { op, args, results });
        Action::General(self.routine.generals.len() as u32 - 1)
    }

    fn push(&mut self, inst: Inst, action: Action, is_counted: bool) {
        self.routine.code.push(Bytecode { action, cost: u8::from(is_counted) });
        self.routine.origins.push(inst);
    }

    fn reg(&mut self, operand: Operand) -> Reg {
        match operand {
            Operand::Var(var) => self.var(var),
            Operand::Const(value) => *self
                .const_regs
                .entry(value)
                .or_insert_with(|| new_reg(&mut self.routine, self.addresses.datum(value), None)),
        }
    }

    fn var(&mut self, var: Var) -> Reg {
        *self.var_regs[var]
            .get_or_insert_with(|| new_reg(&mut self.routine, Datum::UNSET, Some(var)))
    }

    /// Makes the jumps name bytecodes.
    fn link(mut self) -> Routine<'m> {
        for bytecode in &mut self.routine.code {
            let targets = match &mut bytecode.action {
                Action::Jump(to) => std::slice::from_mut(to),
                Action::BranchOnBool(_, to)
                | Action::BranchOnInts(_, _, to)
                | Action::Branch(_, _, to) => to,
                _ => continue,
            };
            targets.iter_mut().for_each(|to| *to = self.labels[*to as usize]);
        }
        self.routine
    }
}

fn new_reg(routine: &mut Routine<'_>, first: Datum, var: Option<Var>) -> Reg {
    routine.frame.push(first);
    routine.vars.push(var);
    routine.frame.len() as Reg - 1
}

fn binary_action(op: Op, operand_type: Type, regs: Binary) -> Action {
    match op {
        Op::Add => Action::Add(regs),
        Op::Sub => Action::Sub(regs),
        Op::Mul => Action::Mul(regs),
        Op::Div => Action::Div(regs),
        Op::Rem => Action::Rem(regs),
        Op::FAdd => Action::FAdd(regs),
        Op::FSub => Action::FSub(regs),
        Op::FMul => Action::FMul(regs),
        Op::FDiv => Action::FDiv(regs),
        Op::PtrAdd => Action::PtrAdd(regs),
        Op::Compare(rel) if operand_type == Type::INT => Action::CompareInts(rel, regs),
        _ => Action::Evaluate2(op, regs),
    }
}
