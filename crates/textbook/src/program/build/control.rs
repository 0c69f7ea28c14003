//! Turns the ends of blocks into tests, jumps and edges.

use hashbrown::HashSet;
use optc_ir::{Block, Edge, Inst, LabelRole, Op, Operand, Rel, Type};

use super::Builder;
use crate::program::{Expr, ExprData, Place, Point, Statement, Storage, Variable};

/// What leads to the next point.
#[derive(Clone, Copy)]
pub(super) enum Cursor {
    Nowhere,
    After(Point),
    /// Whatever leads to this block, which has no point yet.
    Head(Block),
}

/// Where an edge leads.
#[derive(Clone, Copy)]
pub(super) enum Target {
    Point(Point),
    Block(Block),
    End,
}

/// A `goto` to add to the text of a point, once the label of its target is known.
pub(super) struct Goto {
    point: Point,
    lead: &'static str,
    target: Block,
}

impl Builder<'_> {
    pub(super) fn lead_to(&mut self, target: Target) {
        match std::mem::replace(&mut self.cursor, Cursor::Nowhere) {
            Cursor::Nowhere => {}
            Cursor::After(point) => self.edges.push((point, target)),
            Cursor::Head(block) => self.heads[block] = Some(target),
        }
    }

    /// Takes in the end of `block`, which `next` follows in the layout.
    pub(super) fn terminator(&mut self, block: Block, next: Option<Block>) {
        let (func, inst) = (self.func, self.func[block].terminator());
        if let Some(var) = self.folding.continued[block] {
            let (value, is_integer) = (self.operand(var.into()), func[var].ty == Type::INT);
            let side = if is_integer { self.is_not_zero(value) } else { value };
            if let [_, other] = *func.args(inst) {
                let is_or =
                    other == Operand::FALSE || is_integer && func.op(inst) == Op::Branch(Rel::Eq);
                self.circuits.push((is_or, side));
            } else if let Some((flag, left)) = self.circuits.pop() {
                let circuit = ExprData::ShortCircuit(flag, [left, side]);
                let data = if is_integer { self.counted(circuit) } else { circuit };
                self.values[var] = Some(self.intern(data));
            }
            return;
        }
        let is_shown = !func.is_implicit(inst) && (!self.has_labels || func.label(inst).is_some());
        match func.op(inst) {
            Op::Jump => self.jump(inst, &func[block].edges[0], is_shown),
            Op::Branch(rel) => {
                let condition = self.condition(inst, rel);
                self.branch(inst, condition, &func[block].edges, next);
            }
            Op::Return => self.ret(inst, is_shown),
            Op::Halt => self.halt(inst, is_shown),
            _ => self.stop(inst, Statement::Skip, "unreachable".to_owned(), is_shown),
        }
        (self.cursor, self.first) = (Cursor::Nowhere, None);
    }

    fn stop(&mut self, inst: Inst, statement: Statement, text: String, is_shown: bool) {
        if is_shown {
            self.row(inst, statement, text);
        } else {
            self.push(None, statement, text, self.func.inst_loc(inst));
        }
    }

    fn jump(&mut self, inst: Inst, edge: &Edge, is_shown: bool) {
        if is_shown && !self.program.spelling.is_structured {
            let point = self.row(inst, Statement::Skip, String::new());
            self.gotos.push(Goto { point, lead: "", target: edge.target });
        } else if let Cursor::Head(block) = self.cursor
            && (block == edge.target || matches!(self.heads[edge.target], Some(Target::Block(_))))
        {
            // Back to a block without a point: every cycle must have one.
            self.stop(inst, Statement::Skip, "goto".to_owned(), false);
        }
        self.follow(inst, edge);
    }

    fn branch(&mut self, inst: Inst, condition: Expr, edges: &[Edge], next: Option<Block>) {
        let mut text = self.program.expr_text(condition);
        let spelling = &self.program.spelling;
        if !spelling.is_structured {
            text.insert_str(0, "if ");
            let point = self.program.points.next_key();
            let lead = if spelling.has_then { " then " } else { " " };
            self.gotos.push(Goto { point, lead, target: edges[0].target });
            if !self.has_labels || next != Some(edges[1].target) {
                self.gotos.push(Goto { point, lead: " else ", target: edges[1].target });
            }
        }
        let test = self.row(inst, Statement::Test(condition), text);
        for edge in edges {
            self.cursor = Cursor::After(test);
            self.follow(inst, edge);
        }
    }

    fn follow(&mut self, inst: Inst, edge: &Edge) {
        let pairs = self.func[edge.target].params.iter().zip(&edge.args);
        let moves = pairs.map(|(&param, &arg)| (self.variable(param), self.operand(arg))).collect();
        self.assign_at_once(inst, moves);
        self.lead_to(Target::Block(edge.target));
    }

    /// Assigns as if all at once, through temporaries if one move could spoil the value of another.
    fn assign_at_once(&mut self, inst: Inst, mut moves: Vec<(Variable, Expr)>) {
        let exprs = &self.program.exprs;
        moves.retain(|&(variable, value)| exprs[value] != ExprData::Variable(variable));
        let changed: HashSet<_> = moves.iter().map(|&(variable, _)| variable).collect();
        let is_safe = |&(_, value): &(Variable, Expr)| match exprs[value] {
            ExprData::Const(_) => true,
            ExprData::Variable(variable) => !changed.contains(&variable),
            _ => false,
        };
        if !moves.iter().skip(1).all(is_safe) {
            for (variable, value) in &mut moves {
                let saved = self.local(None, self.program[*variable].ty, Storage::View(self.proc));
                self.assign(inst, Place::Variable(saved), *value);
                *value = self.intern(ExprData::Variable(saved));
            }
        }
        for (variable, value) in moves {
            self.assign(inst, Place::Variable(variable), value);
        }
    }

    fn ret(&mut self, inst: Inst, is_shown: bool) {
        let values = self.operands(inst);
        let as_variable = |&value: &Expr| match self.program.exprs[value] {
            ExprData::Variable(variable) => Some(variable),
            _ => None,
        };
        let is_end = self.role(inst) == Some(LabelRole::Exit) && self.has_one_return;
        if is_end && let Some(results) = values.iter().map(as_variable).collect() {
            self.exit = Some((inst, results));
        } else if is_shown || !values.is_empty() {
            let text = self.program.command_text(Op::Return, &values);
            self.stop(inst, Statement::Return(values.into_vec()), text, is_shown);
        }
        self.lead_to(Target::End);
    }

    fn halt(&mut self, inst: Inst, is_shown: bool) {
        let mut moves = Vec::new();
        for (value, port) in self.operands(inst).into_iter().zip(&self.module.decls.outputs) {
            let known = self.locals.get(&port.name).copied();
            let variable = known
                .unwrap_or_else(|| self.local(Some(&port.name), port.ty, Storage::View(self.proc)));
            self.program.variables[variable].is_live_out = true;
            moves.push((variable, value));
        }
        self.assign_at_once(inst, moves);
        let is_main = self.program.main == Some(self.proc);
        if is_shown || !is_main {
            self.stop(inst, Statement::Halt, "halt".to_owned(), is_shown);
        }
        if is_main {
            self.lead_to(Target::End);
        }
    }

    /// Settles where each edge and each `goto` leads.
    pub(super) fn connect(&mut self, end: Point, edges: &mut Vec<(Point, Point)>) {
        // A block without a point leads to a later block, or to one that leads to no block.
        for &block in self.func.layout.iter().rev() {
            if let Some(Target::Block(next)) = self.heads[block] {
                self.heads[block] = self.heads[next];
            }
        }
        let resolve = |target| {
            let target =
                if let Target::Block(block) = target { self.heads[block] } else { Some(target) };
            if let Some(Target::Point(point)) = target { point } else { end }
        };
        edges.extend(self.edges.iter().map(|&(source, target)| (source, resolve(target))));

        let last_number = self.last_label.parse::<u32>();
        let past_the_end = last_number.map_or("end".to_owned(), |n| (u64::from(n) + 1).to_string());
        for &Goto { point, lead, target } in &self.gotos {
            let name = self.func[target].name.map(|name| &self.func[name]);
            let label = self.program[resolve(Target::Block(target))].label.as_deref();
            let text = format!("{lead}goto {}", name.or(label).unwrap_or(&past_the_end));
            self.program.points[point].text.push_str(&text);
        }
    }
}
