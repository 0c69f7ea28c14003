//! Writing the instructions that replace one that the target lacks.

use optc_ir::{Block, Edge, Function, Inst, Loc, Op, Operand, Rel, Type, Var};

/// Appends to the body of a block, on behalf of one source location.
pub(crate) struct Emitter<'a> {
    pub(crate) func: &'a mut Function,
    pub(crate) block: Block,
    loc: Option<Loc>,
}

impl<'a> Emitter<'a> {
    pub(crate) fn new(func: &'a mut Function, block: Block, replaced: Inst) -> Self {
        Emitter { loc: func.inst_loc(replaced), func, block }
    }

    pub(crate) fn emit(&mut self, op: Op, results: &[Var], args: &[Operand]) {
        let inst = self.func.new_inst(op, results, args, self.loc);
        self.func[self.block].body.push(inst);
    }

    pub(crate) fn value(&mut self, ty: Type, op: Op, args: &[Operand]) -> Operand {
        let result = self.func.new_var(ty, None);
        self.emit(op, &[result], args);
        result.into()
    }

    pub(crate) fn branch(&mut self, rel: Rel, args: [Operand; 2], edges: [Block; 2]) {
        let inst = self.func.new_inst(Op::Branch(rel), &[], &args, self.loc);
        self.func.terminate(self.block, inst, edges.map(Edge::from));
    }

    /// Continues in `block`, which takes the next place in the layout.
    pub(crate) fn start(&mut self, block: Block) {
        self.func.layout.push(block);
        self.block = block;
    }
}

/// Replaces each instruction that `is_missing` picks by what `expand` emits, which may span new
/// blocks. It says whether there were any.
pub(crate) fn expand_each(
    func: &mut Function,
    is_missing: impl Fn(&Function, Inst) -> bool,
    expand: impl Fn(&mut Emitter<'_>, Inst),
) -> bool {
    if !func.insts().any(|inst| is_missing(func, inst)) {
        return false;
    }
    for mut block in std::mem::take(&mut func.layout) {
        func.layout.push(block);
        let last = func[block].terminator();
        let edges = std::mem::take(&mut func[block].edges);
        for inst in std::mem::take(&mut func[block].body) {
            if is_missing(func, inst) {
                let mut emitter = Emitter::new(func, block, inst);
                expand(&mut emitter, inst);
                block = emitter.block;
            } else {
                func[block].body.push(inst);
            }
        }
        func.terminate(block, last, edges);
        if is_missing(func, last) {
            expand(&mut Emitter::new(func, block, last), last);
        }
    }
    true
}
