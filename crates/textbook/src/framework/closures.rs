//! Loop closures, and how many terms each takes.
//!
//! Let `f` be one trip round a natural loop, from its header to its header, and `x` the state that
//! enters the header. The closure is `f*(x) = x ⊔ f(x) ⊔ f²(x) ⊔ …`, and it is *k-bounded* if its
//! first k terms give all of it. Each trip here starts from the join of the terms so far, as a
//! solver's does. That changes nothing if `f` is distributive or the terms rise, and it means that a
//! trip which adds nothing is the last.

use std::borrow::Cow;

use optc_analysis::dataflow::Problem;
use optc_graph::{DepthFirst, EdgeRef, Graph, LoopForest, dominator_tree};
use optc_ir::entity::EntityRef;

use super::equations::{Equations, Flow};
use super::solution::Closure;
use super::supergraph::{Node, Supergraph};
use super::{Direction, Lattice, Run, Solver, Specification, limits};

/// How many terms of one closure are tried.
const MAX_TERMS: usize = 200;
/// How many points the trips of one procedure may cost, where each costs all of its points.
const EFFORT: usize = 5_000_000;

type Inputs<S> = [Option<Flow<S>>];

/// Adds to `found` the closure of each loop that is reached, unless the effort runs out first.
/// The `equations` are those of one procedure, and `fixed` is their solution.
pub(super) fn find<A: Specification>(
    equations: &Equations<A>,
    fixed: &Inputs<A::State>,
    keeps_terms: bool,
    found: &mut Vec<Closure<A::State>>,
) -> Option<()> {
    let Supergraph { graph, order, nodes, .. } = equations.supergraph;
    let (loops, mut effort) = (natural_loops(equations), EFFORT);
    for header in (0..nodes.len()).map(Node::new).filter(|&node| loops.is_header(node)) {
        effort = effort.checked_sub(nodes.len())?;
        let mut trip = Trip { equations, loops: &loops, header, seeds: vec![None; nodes.len()] };
        // What comes from outside the loop is the same on every trip.
        for node in (0..nodes.len()).map(Node::new).filter(|&it| loops.contains(header, it)) {
            let mut seed = equations.initial(node);
            seed.join(&trip.arriving(fixed, node, false));
            trip.seeds[node.index()] = seed;
        }
        if trip.seeds[header.index()].is_none() {
            continue;
        }
        let mut closure =
            Closure { header: equations.point(header), k: 0, is_whole: false, terms: Vec::new() };
        while !closure.is_whole && closure.k < MAX_TERMS {
            effort = effort.checked_sub(nodes.len())?;
            closure.k += 1;
            if keeps_terms {
                closure.terms.push(trip.seeds[header.index()].clone().and_then(|it| it.own));
            }
            let mut run = Run::new(graph, order, &mut trip, limits::visits(nodes.len()));
            let states = run.iterate(Solver::Worklist).ok()?;
            let returning = trip.arriving(&states, header, true);
            closure.is_whole = !trip.seeds[header.index()].join(&returning);
        }
        found.push(closure);
    }
    Some(())
}

/// The loops of the procedure, whichever way its facts travel.
fn natural_loops<A>(equations: &Equations<A>) -> LoopForest<Node> {
    let Equations { program, supergraph, .. } = equations;
    let (_, start) = supergraph.nodes[0];
    let mut edges = Vec::new();
    for (node, &(_, point)) in supergraph.nodes.iter().enumerate() {
        let targets = program.flow().successors(point).iter();
        edges.extend(targets.map(|to| (Node::new(node), Node::new(to.index() - start.index()))));
    }
    let graph = Graph::new(supergraph.graph.bound(), Node::new(0), &edges);
    let search = DepthFirst::new(&graph);
    LoopForest::new(&graph, &search, &dominator_tree(&graph, &search))
}

/// The equations of one loop, cut open at its header.
struct Trip<'a, A: Specification> {
    equations: &'a Equations<'a, A>,
    loops: &'a LoopForest<Node>,
    header: Node,
    seeds: Vec<Option<Flow<A::State>>>,
}

impl<A: Specification> Trip<'_, A> {
    /// What reaches `target` from the `inputs` of the nodes in the loop, or of those outside it.
    fn arriving(
        &self,
        inputs: &Inputs<A::State>,
        target: Node,
        from_inside: bool,
    ) -> Option<Flow<A::State>> {
        let mut joined = None;
        for &edge in self.equations.supergraph.graph.incoming(target) {
            if self.loops.contains(self.header, edge.source) == from_inside
                && let Some(input) = &inputs[edge.source.index()]
            {
                let output = Flow::of(self.equations.output(edge.source, input));
                joined.join(&self.equations.transfer_edge(edge, &output).map(Cow::into_owned));
            }
        }
        joined
    }
}

impl<A: Specification> Problem<Node> for Trip<'_, A> {
    type State = Flow<A::State>;
    const DIRECTION: Direction = Direction::Forward;
    const WIDENS: bool = A::WIDENS;

    fn initial(&self, node: Node) -> Option<Self::State> {
        self.seeds[node.index()].clone()
    }

    fn transfer(&mut self, node: Node, input: &Self::State) -> Self::State {
        Flow::of(self.equations.output(node, input))
    }

    fn transfer_edge<'s>(
        &self,
        edge: EdgeRef<Node>,
        output: &'s Self::State,
    ) -> Option<Cow<'s, Self::State>> {
        let target = self.equations.supergraph.graph.successors(edge.source)[edge.index as usize];
        let stays = target != self.header && self.loops.contains(self.header, target);
        if stays { self.equations.transfer_edge(edge, output) } else { None }
    }

    fn widen(&self, state: &mut Self::State, next: &Self::State) {
        self.equations.widen(state, next);
    }

    fn narrow(&self, state: &mut Self::State, next: &Self::State) {
        self.equations.narrow(state, next);
    }
}
