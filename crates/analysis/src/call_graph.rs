//! Which functions can call which.

use optc_graph::{Components, DepthFirst, Graph};
use optc_ir::entity::EntityRef;
use optc_ir::{Const, FuncId, Function, Linkage, Module, Op, Operand};

/// The direct calls of a module, and the functions that can be reached in other ways.
///
/// It has one extra node for the outside world, which calls the entry, the constructors, the
/// exported functions, and every function whose address is taken.
#[derive(Clone, Debug)]
pub struct CallGraph {
    graph: Graph<FuncId>,
    components: Components<FuncId>,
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
        for (caller, func) in module.bodies() {
            for inst in func.insts() {
                if let Op::Call(callee) = func.op(inst) {
                    edges.push((caller, callee));
                }
            }
            edges.extend(addresses_taken(func).map(|callee| (world, callee)));
        }
        let graph = Graph::new(world.index() + 1, world, &edges);
        CallGraph { components: Components::new(&graph, &DepthFirst::new(&graph)), graph }
    }

    /// The functions that can run, each before those that it calls unless they are in a cycle.
    pub fn top_down(&self) -> &[FuncId] {
        &self.components.order()[1..]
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

fn addresses_taken(func: &Function) -> impl Iterator<Item = FuncId> {
    let edges = func.layout.iter().flat_map(|&block| &func[block].edges);
    let operands = func.insts().flat_map(|inst| func.args(inst)).chain(edges.flat_map(|e| &e.args));
    operands.filter_map(|&operand| match operand {
        Operand::Const(Const::Func(id)) => Some(id),
        _ => None,
    })
}
