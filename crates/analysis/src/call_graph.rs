//! Which functions can call which.

use optc_graph::{Components, DepthFirst, Graph, Groups};
use optc_ir::entity::EntityRef;
use optc_ir::{Const, FuncId, Inst, Linkage, Module, Op, Operand};

/// The direct calls of a module, and the functions that can be reached in other ways.
///
/// It has one extra node for the outside world, which calls the entry, the constructors, the
/// exported functions, and every function whose address is taken.
#[derive(Clone, Debug)]
pub struct CallGraph {
    graph: Graph<FuncId>,
    components: Components<FuncId>,
    sites: Groups<FuncId, (FuncId, Inst)>,
}

impl CallGraph {
    /// The call graph of `module`.
    pub fn new(module: &Module) -> CallGraph {
        let decls = &module.decls;
        let world = FuncId::new(decls.functions.len());
        let named = decls.functions.iter().filter(|(_, decl)| decl.linkage != Linkage::Internal);
        let started = decls.entry.iter().chain(&decls.constructors).copied();
        let mut edges: Vec<_> =
            named.map(|(id, _)| id).chain(started).map(|f| (world, f)).collect();
        let mut sites = Vec::new();
        for (caller, func) in module.bodies() {
            for inst in func.insts() {
                if let Op::Call(callee) = func.op(inst) {
                    edges.push((caller, callee));
                    sites.push((callee, (caller, inst)));
                }
            }
            func.for_each_operand(|operand| {
                if let Operand::Const(Const::Func(callee)) = operand {
                    edges.push((world, callee));
                }
            });
        }
        let graph = Graph::new(world.index() + 1, world, &edges);
        let components = Components::new(&graph, &DepthFirst::new(&graph));
        CallGraph { components, graph, sites: Groups::new(world.index(), &sites) }
    }

    /// The functions that can run, each before those that it calls unless they are in a cycle.
    pub fn top_down(&self) -> &[FuncId] {
        &self.components.order()[1..]
    }

    /// The same functions in groups that can all call each other, each after those that it calls.
    pub fn bottom_up(&self) -> impl Iterator<Item = &[FuncId]> {
        self.components.iter().skip(1).rev()
    }

    /// Every direct call of `id`, with the function that it stands in.
    pub fn calls_of(&self, id: FuncId) -> &[(FuncId, Inst)] {
        &self.sites[id]
    }

    /// The function of each direct call in `id`.
    pub fn callees(&self, id: FuncId) -> &[FuncId] {
        self.graph.successors(id)
    }

    /// Whether `id` can run.
    pub fn is_reachable(&self, id: FuncId) -> bool {
        self.components.of(id).is_some()
    }

    /// Whether `id` can be called other than by the module's direct calls.
    pub fn escapes(&self, id: FuncId) -> bool {
        self.graph.predecessors(id).any(|caller| caller == self.graph.entry())
    }

    /// How many direct calls of `id` stand in functions that can run.
    pub fn call_count(&self, id: FuncId) -> usize {
        let callers = self.graph.predecessors(id);
        callers.filter(|&caller| caller != self.graph.entry() && self.is_reachable(caller)).count()
    }

    /// Whether `id` can call itself through direct calls.
    pub fn is_recursive(&self, id: FuncId) -> bool {
        let own = self.components.of(id);
        self.graph.successors(id).iter().any(|&callee| self.components.of(callee) == own)
    }
}
