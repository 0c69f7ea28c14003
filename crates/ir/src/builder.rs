//! Building a function from top to bottom, the way a front end walks its source.

use std::error::Error;
use std::fmt;

use cranelift_entity::EntityRef;

use crate::origin::write_located;
use crate::{
    Block, Edge, FuncId, Function, Inst, Label, LabelRole, Loc, Op, Operand, Rel, Type, Var,
};

/// A misuse of a [`FunctionBuilder`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BuildError {
    /// What was wrong.
    pub message: String,
    /// The source location that was current at the time.
    pub loc: Option<Loc>,
}

impl fmt::Display for BuildError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_located(f, &self.message, self.loc)
    }
}

impl Error for BuildError {}

/// Appends instructions over mutable variables to a new function.
///
/// Blocks behave like labels in a listing: [`start`](Self::start)ing one falls through from the
/// code before it, and code after a jump goes in a new block. The first misuse is remembered and
/// returned by [`finish`](Self::finish). Types are checked when the function joins a
/// module, by [`Module::add_function`](crate::Module::add_function). A [`Var`] or a [`Block`] means
/// something only to the builder that made it.
///
/// ```
/// use optc_ir::{FunctionBuilder, Op, Operand, Rel, Type};
///
/// let mut b = FunctionBuilder::new();
/// let x = b.param("x", Type::INT);
/// let done = b.block("done");
/// b.branch_or_continue(Rel::Ge, x, 0, done);
/// b.assign(x, Op::Neg, &[x.into()]);
/// b.start(done);
/// b.ret(&[x.into()]);
/// assert_eq!(b.finish()?.layout.len(), 3);
/// # Ok::<(), optc_ir::BuildError>(())
/// ```
#[derive(Debug)]
pub struct FunctionBuilder {
    func: Function,
    current: Block,
    loc: Option<Loc>,
    label: Option<Label>,
    error: Option<BuildError>,
}

impl Default for FunctionBuilder {
    fn default() -> FunctionBuilder {
        FunctionBuilder::new()
    }
}

impl FunctionBuilder {
    /// Starts a function, in its entry block.
    pub fn new() -> FunctionBuilder {
        let mut func = Function::default();
        let current = func.new_block();
        func.layout.push(current);
        FunctionBuilder { func, current, loc: None, label: None, error: None }
    }

    /// The function so far, for what the builder has no method for.
    #[inline]
    pub fn func(&mut self) -> &mut Function {
        &mut self.func
    }

    /// Sets the source location of the instructions that follow.
    #[inline]
    pub fn set_loc(&mut self, loc: Option<Loc>) {
        self.loc = loc;
    }

    /// Sets the source label of the instructions that follow.
    pub fn set_label(&mut self, label: Option<&str>) {
        self.label = None;
        label.into_iter().for_each(|text| self.set_label_as(text, LabelRole::Statement));
    }

    /// Sets the source label of the instructions that follow, and says what it stands on.
    pub fn set_label_as(&mut self, text: &str, role: LabelRole) {
        self.label = Some(Label { name: self.func.new_name(text), role });
    }

    /// Adds a parameter.
    pub fn param(&mut self, name: &str, ty: Type) -> Var {
        let (var, entry) = (self.var(name, ty), self.func.entry());
        self.func[entry].params.push(var);
        var
    }

    /// Makes a variable, which may be assigned any number of times.
    #[inline]
    pub fn var(&mut self, name: &str, ty: Type) -> Var {
        let name = self.func.new_name(name);
        self.func.new_var(ty, Some(name))
    }

    /// Makes a variable without a name.
    pub fn temp(&mut self, ty: Type) -> Var {
        self.func.new_var(ty, None)
    }

    /// Makes a block to jump to now and [`start`](Self::start) later.
    pub fn block(&mut self, name: &str) -> Block {
        let block = self.func.new_block();
        self.func[block].name = Some(self.func.new_name(name));
        block
    }

    /// Makes a block without a name.
    pub fn unnamed_block(&mut self) -> Block {
        self.func.new_block()
    }

    /// Whether control can run off the end of the code so far.
    #[inline]
    pub fn is_open(&self) -> bool {
        !self.func[self.current].is_terminated()
    }

    /// Continues in `block`, falling through to it if the code so far is open.
    pub fn start(&mut self, block: Block) {
        if !self.owns(block) {
            return;
        }
        if block == self.current || self.func[block].is_terminated() {
            return self.misuse(format!("{} is started twice", self.describe(block)));
        }
        if self.is_open() {
            self.func.set_jump(self.current, block);
        }
        self.func.layout.push(block);
        self.current = block;
    }

    /// Appends an instruction that ends no block.
    #[inline]
    pub fn emit(&mut self, op: Op, results: &[Var], args: &[Operand]) -> Inst {
        if op.is_terminator() {
            self.misuse(format!("`{}` ends a block, so it needs `terminate`", op.info().name));
        }
        let inst = self.make(op, results, args);
        let body = &mut self.func[self.current].body;
        if body.capacity() == 0 {
            // Most blocks fit, and then never move.
            body.reserve_exact(12);
        }
        body.push(inst);
        inst
    }

    /// Appends `result := op args`.
    #[inline]
    pub fn assign(&mut self, result: Var, op: Op, args: &[Operand]) -> Inst {
        self.emit(op, &[result], args)
    }

    /// Appends `result := value`.
    pub fn copy(&mut self, result: Var, value: impl Into<Operand>) -> Inst {
        self.assign(result, Op::Copy, &[value.into()])
    }

    /// Appends `op args` and gives the new temporary that holds its result.
    pub fn value(&mut self, ty: Type, op: Op, args: &[Operand]) -> Var {
        let result = self.temp(ty);
        self.assign(result, op, args);
        result
    }

    /// Appends a call.
    pub fn call(&mut self, callee: FuncId, results: &[Var], args: &[Operand]) -> Inst {
        self.emit(Op::Call(callee), results, args)
    }

    /// Appends an instruction that prints `values` on one line.
    pub fn print(&mut self, values: &[Operand]) -> Inst {
        self.emit(Op::Print, &[], values)
    }

    /// Ends the current block.
    pub fn terminate(
        &mut self,
        op: Op,
        args: &[Operand],
        edges: impl IntoIterator<Item = Edge>,
    ) -> Inst {
        let inst = self.make(op, &[], args);
        self.func.terminate(self.current, inst, edges);
        let edges = self.func[self.current].edges.len();
        (0..edges).for_each(|index| _ = self.owns(self.func[self.current].edges[index].target));
        if op.edge_count() != Some(edges) {
            self.misuse(format!("`{}` cannot end a block with {edges} edges", op.info().name));
        }
        inst
    }

    /// Jumps to `target`.
    pub fn jump(&mut self, target: Block) -> Inst {
        self.terminate(Op::Jump, &[], [target.into()])
    }

    /// Goes to `then` if `a rel b`, and else to `otherwise`.
    pub fn branch(
        &mut self,
        rel: Rel,
        a: impl Into<Operand>,
        b: impl Into<Operand>,
        then: Block,
        otherwise: Block,
    ) -> Inst {
        self.terminate(Op::Branch(rel), &[a.into(), b.into()], [then.into(), otherwise.into()])
    }

    /// Goes to `then` if `a rel b`, and else on to the code that follows.
    pub fn branch_or_continue(
        &mut self,
        rel: Rel,
        a: impl Into<Operand>,
        b: impl Into<Operand>,
        then: Block,
    ) -> Inst {
        let next = self.unnamed_block();
        let inst = self.branch(rel, a, b, then, next);
        self.start(next);
        inst
    }

    /// Returns `values`.
    pub fn ret(&mut self, values: &[Operand]) -> Inst {
        self.terminate(Op::Return, values, [])
    }

    /// The function, unless the builder was misused or some code has no end.
    pub fn finish(mut self) -> Result<Function, BuildError> {
        if self.is_open() {
            self.misuse(format!(
                "{} has no jump or return at its end",
                self.describe(self.current)
            ));
        }
        if let Some(error) = self.error {
            return Err(error);
        }
        let func = &self.func;
        let exits = func.layout.iter().map(|&block| &func[block]);
        let dangling = exits
            .flat_map(|from| from.successors().map(move |to| (from, to)))
            .find(|&(_, to)| !func[to].is_terminated());
        if let Some((from, to)) = dangling {
            self.loc = func.inst_loc(from.terminator());
            self.misuse(format!("{} is jumped to but never started", self.describe(to)));
        }
        self.error.map_or(Ok(self.func), Err)
    }

    #[inline]
    fn make(&mut self, op: Op, results: &[Var], args: &[Operand]) -> Inst {
        if !self.is_open() {
            let unreachable = self.unnamed_block();
            self.start(unreachable);
        }
        let inst = self.func.new_inst(op, results, args, self.loc);
        if let Some(label) = self.label {
            self.func.set_label(inst, label);
        }
        inst
    }

    /// Whether `block` exists here. If not, that is a misuse.
    #[inline]
    fn owns(&mut self, block: Block) -> bool {
        let exists = block.index() < self.func.block_bound();
        if !exists {
            self.misuse(format!("{block} belongs to another function"));
        }
        exists
    }

    fn describe(&self, block: Block) -> String {
        match self.func[block].name {
            Some(name) => format!("block `{}`", &self.func[name]),
            None => block.to_string(),
        }
    }

    #[cold]
    fn misuse(&mut self, message: String) {
        self.error.get_or_insert(BuildError { message, loc: self.loc });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn error_of(build: impl FnOnce(&mut FunctionBuilder)) -> String {
        let mut b = FunctionBuilder::new();
        b.set_loc(Some(Loc::new(7, 1)));
        build(&mut b);
        b.finish().expect_err("the builder was misused").to_string()
    }

    #[test]
    fn misuse_names_its_place() {
        assert_eq!(error_of(|_| {}), "block0 has no jump or return at its end (line 7)");
        let dangling = error_of(|b| {
            let nowhere = b.block("nowhere");
            b.jump(nowhere);
        });
        assert_eq!(dangling, "block `nowhere` is jumped to but never started (line 7)");
        let twice = error_of(|b| {
            let again = b.block("again");
            b.start(again);
            b.ret(&[]);
            b.start(again);
        });
        assert_eq!(twice, "block `again` is started twice (line 7)");
    }
}
