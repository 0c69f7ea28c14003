//! A value domain run on SSA form, after Wegman and Zadeck.
//!
//! Every variable starts at bottom and every edge closed. Values only rise and edges only open,
//! and whatever reads a value that rose is looked at again, so the end is the least fixed point.
//!
//! Each use is looked at once for each rise of its variable, and an argument is joined into its
//! parameter without looking at the block's other edges: the time is linear in the function. One
//! sweep in reverse postorder settles acyclic code without even listing the uses.

use optc_graph::table;
use optc_ir::entity::{EntityRef, SecondaryMap};
use optc_ir::{Block, Declarations, Edge, Function, Inst, Var};

use super::ValueDomain;
use super::domain::{inst_value, only_outcome, open_edges, operand_value};
use crate::{Analyses, Analysis, Cfg, DefUse, Description, Site, Use};

/// The value in `D` of each variable of a function in SSA form, and the edges that can be taken.
#[derive(Clone, Debug)]
pub struct SparseValues<D> {
    values: Vec<D>,
    blocks: SecondaryMap<Block, Reach>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Reach {
    is_reached: bool,
    is_visited: bool,
    open: [bool; 2],
}

impl<D: ValueDomain> SparseValues<D> {
    /// The value of `var`.
    #[inline]
    pub fn value(&self, var: Var) -> D {
        self.values[var.index()].clone()
    }

    /// The value that `inst` gives its results.
    #[inline]
    pub fn result(&self, func: &Function, inst: Inst) -> D {
        inst_value(func, inst, |var| self.value(var))
    }

    /// Whether a run may reach `block`.
    #[inline]
    pub fn reaches(&self, block: Block) -> bool {
        self.blocks[block].is_reached
    }

    /// The condition of the branch that ends `block`, if it has one that is always the same.
    #[inline]
    pub fn branch_outcome(&self, func: &Function, block: Block) -> Option<bool> {
        only_outcome(func, block, self.blocks[block].open)
    }
}

impl<D: ValueDomain> Analysis for SparseValues<D> {
    fn compute(func: &Function, decls: &Declarations, analyses: &Analyses) -> Self {
        let mut solver = Solver::new(func);
        // One sweep settles all that lies on no cycle.
        for &block in analyses.get::<Cfg>(func, decls).reverse_postorder() {
            solver.visit(block);
        }
        // Then follow each value that rose to its uses, and each edge that opened to its block.
        let mut uses = None;
        loop {
            if let Some(var) = solver.risen.pop() {
                let uses = uses.get_or_insert_with(|| analyses.get::<DefUse>(func, decls));
                uses[var].iter().for_each(|&place| solver.revisit(place));
            } else if let Some(block) = solver.reached.pop() {
                solver.visit(block);
            } else {
                return solver.known;
            }
        }
    }

    fn describe(&self, _: &Analyses, out: &mut Description<'_>) {
        out.add_to_definitions("value", |out, var| self.value(var).describe(out));
        for &block in out.func.layout.iter().filter(|&&block| !self.reaches(block)) {
            out.note(Site::Block(block), "never reached");
        }
    }
}

struct Solver<'a, D> {
    func: &'a Function,
    known: SparseValues<D>,
    /// Variables that rose after their uses may have been visited.
    risen: Vec<Var>,
    /// Blocks that an open edge leads to, and which may not have been visited.
    reached: Vec<Block>,
}

impl<'a, D: ValueDomain> Solver<'a, D> {
    fn new(func: &'a Function) -> Self {
        let mut values = vec![D::BOTTOM; func.var_bound()];
        let mut blocks = table(func.block_bound(), Reach::default());
        func.params().iter().for_each(|param| values[param.index()] = D::TOP);
        blocks[func.entry()].is_reached = true;
        let known = SparseValues { values, blocks };
        Solver { func, known, risen: Vec::new(), reached: Vec::new() }
    }

    /// Evaluates `block` if it is newly reached. No use of its results has been visited, because
    /// it dominates them all.
    fn visit(&mut self, block: Block) {
        let reach = &mut self.known.blocks[block];
        if !reach.is_reached || std::mem::replace(&mut reach.is_visited, true) {
            return;
        }
        for &inst in &self.func[block].body {
            for result in self.func.results(inst) {
                self.known.values[result.index()] = self.known.result(self.func, inst);
            }
        }
        self.open_edges(block);
    }

    fn revisit(&mut self, place: Use) {
        let (func, reach) = (self.func, self.known.blocks[place.block()]);
        match place {
            _ if !reach.is_visited => {}
            Use::Operand(block, inst) if func.op(inst).is_terminator() => self.open_edges(block),
            Use::Operand(_, inst) => {
                // An instruction with several results is a call, and they are at the top already.
                let Some(result) = func.result(inst) else { return };
                if self.known.values[result.index()] == D::TOP {
                    return;
                }
                let value = self.known.result(func, inst);
                if self.known.values[result.index()].join(&value) {
                    self.risen.push(result);
                }
            }
            Use::Argument { block, edge, position } if reach.open[usize::from(edge)] => {
                self.pass(&func[block].edges[usize::from(edge)], position as usize);
            }
            Use::Argument { .. } => {}
        }
    }

    fn open_edges(&mut self, block: Block) {
        let open = open_edges(self.func, block, |var| self.known.value(var));
        for (index, edge) in self.func[block].edges.iter().enumerate() {
            let was_open = &mut self.known.blocks[block].open[index];
            if !open[index] || std::mem::replace(was_open, true) {
                continue;
            }
            (0..edge.args.len()).for_each(|position| self.pass(edge, position));
            if !std::mem::replace(&mut self.known.blocks[edge.target].is_reached, true) {
                self.reached.push(edge.target);
            }
        }
    }

    /// Joins one argument of an open edge into its parameter. Every cycle of values passes through
    /// a parameter of a visited block, so that is where they widen.
    fn pass(&mut self, edge: &Edge, position: usize) {
        let param = self.func[edge.target].params[position];
        let value = operand_value(edge.args[position], |var| self.known.value(var));
        let known = &mut self.known.values[param.index()];
        if !self.known.blocks[edge.target].is_visited {
            known.join(&value);
        } else if known.widen_to(&value, &[]) {
            self.risen.push(param);
        }
    }
}
