//! The lines of a function body: its declarations, its labels, and the jumps that need writing.

use cranelift_entity::EntitySet;

use super::inst::{Printer, write_annotation};
use super::names::{Labels, LocalNames};
use crate::{Block, Cell, Edge, Form, FuncDecl, Inst, Op, Slot};

/// The margin of an instruction, which makes labels stand out.
pub const INDENT: &str = "    ";

/// What going past the last line of a body means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It halts: this is the entry function, and nothing calls it.
    Program,
    /// It returns.
    Procedure,
    /// It is undefined, because the function owes a result.
    Function,
    /// The body is shown on its own.
    Unknown,
}

impl Role {
    /// The role of the function `decl`, which may be the [program](super::program_function).
    pub fn of(decl: &FuncDecl, is_program: bool) -> Role {
        match decl.signature.results[..] {
            _ if is_program => Role::Program,
            [] => Role::Procedure,
            _ => Role::Function,
        }
    }
}

/// Whether going on to the block `next` is the same as taking `edge`.
pub fn falls_through(edge: &Edge, next: Option<Block>) -> bool {
    Some(edge.target) == next && edge.args.is_empty()
}

impl<'a> Printer<'a> {
    /// Writes the local declarations and the code.
    pub(super) fn body(&mut self, names: &LocalNames, role: Role) {
        let func = self.func;
        self.declarations(names, &EntitySet::new(), INDENT);

        // Only a jump that is written makes its target need a label.
        let exits: Vec<_> = (0..func.layout.len()).map(|at| self.written_exit(at, role)).collect();
        let mut targeted = EntitySet::new();
        for (_, edges) in exits.iter().flatten() {
            targeted.extend(edges.iter().map(|edge| edge.target));
        }
        self.labels = Some(Labels::new(func, &targeted));

        let mut is_empty = true;
        for (&block, exit) in func.layout.iter().zip(exits) {
            if self.has_label(block) {
                self.label(block);
                self.text(":\n");
            }
            let spoken = func[block].body.iter().filter(|&&inst| !names.silent.contains(inst));
            for (inst, edges) in spoken.map(|&inst| (inst, &[][..])).chain(exit) {
                self.text(INDENT);
                self.inst(inst, edges);
                self.text("\n");
                is_empty = false;
            }
        }
        if is_empty && role == Role::Program {
            self.out.extend([INDENT, "halt\n"]);
        }
    }

    /// The terminator of the block at `position` with the edges to write, unless it needs no line.
    fn written_exit(&self, position: usize, role: Role) -> Option<(Inst, &'a [Edge])> {
        let func = self.func;
        let block = &func[func.layout[position]];
        let next = func.layout.get(position + 1).copied();
        let exit = block.terminator.expand()?;
        match (func.op(exit), &block.edges[..]) {
            (Op::Jump, [edge]) if func.is_implicit(exit) && falls_through(edge, next) => None,
            (Op::Branch(_), [_, otherwise]) if falls_through(otherwise, next) => {
                Some((exit, &block.edges[..1]))
            }
            _ if next.is_none() && func.is_implicit(exit) && self.is_like_the_end(exit, role) => {
                None
            }
            (_, edges) => Some((exit, edges)),
        }
    }

    /// Whether `exit` does what going past the last line does.
    pub fn is_like_the_end(&self, exit: Inst, role: Role) -> bool {
        let args = self.func.args(exit);
        match (self.func.op(exit), role) {
            (Op::Halt, Role::Program | Role::Unknown) => {
                let mut outputs = args.iter().zip(&self.decls.outputs);
                outputs.all(|(&arg, port)| self.is_called(arg, &port.name))
            }
            (Op::Return, Role::Program | Role::Procedure | Role::Unknown) => args.is_empty(),
            (Op::Unreachable, Role::Function) => true,
            _ => false,
        }
    }

    /// Declares the form, the variables whose types do not show, and all but the `implied` slots.
    pub fn declarations(&mut self, names: &LocalNames, implied: &EntitySet<Slot>, margin: &str) {
        if self.func.form == Form::Ssa {
            self.out.extend([margin, "ssa\n"]);
        }
        for &var in &names.declared {
            self.out.extend([margin, "var "]);
            self.typed_var(var);
            self.text("\n");
        }
        for slot in self.func.slots().filter(|&slot| !implied.contains(slot)) {
            self.out.extend([margin, "slot "]);
            self.cell(Cell::Slot(slot));
            write_annotation(self.out, self.func[slot].ty);
            self.text("\n");
        }
    }

    /// Whether `block` is among the [`labels`](Self::labels).
    pub fn has_label(&self, block: Block) -> bool {
        self.labels.as_ref().is_some_and(|labels| labels.of(block).is_some())
    }

    /// Writes the label and the parameters of `block`, up to the colon.
    pub fn label(&mut self, block: Block) {
        self.address(block);
        let params = &self.func[block].params;
        if !params.is_empty() && block != self.func.entry() {
            self.text("(");
            self.list(params, Printer::typed_var);
            self.text(")");
        }
    }
}
