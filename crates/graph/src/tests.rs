//! Each algorithm against its definition, on random graphs.

use std::collections::BTreeSet;

use cranelift_entity::{EntityRef, entity_impl};

use crate::*;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Node(u32);
entity_impl!(Node, "n");

fn for_random_graphs(check: impl Fn(&Graph<Node>, &DepthFirst<Node>, &Forest<Node>)) {
    for seed in 0..3_000 {
        let mut random = fastrand::Rng::with_seed(seed);
        let size = random.usize(2..14);
        let edges: Vec<_> = (0..size + random.usize(..size))
            .map(|k| {
                (k % size, if k < size && random.bool() { k + 1 } else { random.usize(1..size) })
            })
            .map(|(from, to)| (Node::new(from), Node::new(to.min(size - 1))))
            .collect();
        let graph = Graph::new(size, Node(0), &edges);
        let search = DepthFirst::new(&graph);
        check(&graph, &search, &dominator_tree(&graph, &search));
    }
}

fn has_path(graph: &Graph<Node>, from: Node, to: Node, avoiding: Option<Node>) -> bool {
    let (mut seen, mut pending) = (BTreeSet::new(), vec![from]);
    while let Some(node) = pending.pop() {
        if Some(node) != avoiding && seen.insert(node) {
            pending.extend(graph.successors(node));
        }
    }
    seen.contains(&to)
}

fn pairs(search: &DepthFirst<Node>) -> impl Iterator<Item = (Node, Node)> {
    let nodes = search.reverse_postorder();
    nodes.iter().flat_map(|&a| nodes.iter().map(move |&b| (a, b)))
}

#[test]
fn a_dominator_lies_on_every_path() {
    for_random_graphs(|graph, search, tree| {
        for (a, b) in pairs(search) {
            assert_eq!(tree.is_ancestor(a, b), !has_path(graph, graph.entry(), b, Some(a)));
            let above_both = |&&n: &&Node| tree.is_ancestor(n, a) && tree.is_ancestor(n, b);
            let lowest = tree.preorder().iter().rfind(above_both);
            assert_eq!(tree.common_ancestor(a, b), lowest.copied());
        }
    });
}

#[test]
fn iterated_frontiers_are_the_closure_of_the_definition() {
    for_random_graphs(|graph, search, tree| {
        let in_frontier = |node, join| {
            graph.predecessors(join).any(|from| tree.is_ancestor(node, from))
                && (node == join || !tree.is_ancestor(node, join))
        };
        let mut frontiers = Frontiers::new(graph, tree);
        for &start in search.reverse_postorder() {
            let (mut expected, mut pending) = (BTreeSet::new(), vec![start]);
            while let Some(node) = pending.pop() {
                pending
                    .extend(graph.nodes().filter(|&j| in_frontier(node, j) && expected.insert(j)));
            }
            for min_depth in 0..4 {
                let mut found = BTreeSet::new();
                frontiers.iterate(tree, [start], min_depth, |join| assert!(found.insert(join)));
                expected.retain(|&join| tree.depth(join) >= min_depth);
                assert_eq!(found, expected);
            }
        }
    });
}

#[test]
fn a_ladder_has_linear_frontiers() {
    // Each rung jumps to its own label, and the labels fall into each other.
    const RUNGS: usize = 500;
    let (rung, label) = (|k| Node::new(2 * k), |k| Node::new(2 * k + 1));
    let edges: Vec<_> = (0..RUNGS)
        .flat_map(|k| [(rung(k), rung(k + 1)), (rung(k), label(k)), (label(k), label(k + 1))])
        .chain([(rung(RUNGS), label(RUNGS))])
        .collect();
    let graph = Graph::new(2 * RUNGS + 2, rung(0), &edges);
    let frontiers = Frontiers::new(&graph, &dominator_tree(&graph, &DepthFirst::new(&graph)));
    assert!(graph.nodes().map(|node| frontiers.step(node).len()).sum::<usize>() <= 2 * edges.len());
}

#[test]
fn phis_stand_wherever_a_live_variable_has_a_frontier() {
    let pruned = std::cell::Cell::new(0);
    for_random_graphs(|graph, search, tree| {
        let mut placer = PhiPlacer::new(graph, tree, 1_000_000);
        for (def, read) in pairs(search) {
            let mut frontier = BTreeSet::new();
            Frontiers::new(graph, tree).iterate(tree, [def], 0, |join| _ = frontier.insert(join));
            let is_live = |&&join: &&Node| {
                let before_read = |from| has_path(graph, join, from, Some(def));
                join == read || graph.predecessors(read).any(before_read)
            };
            let needed: BTreeSet<_> = frontier.iter().filter(is_live).copied().collect();
            let mentions =
                Mentions { defs: &[def], exposed_uses: &[read], defs_kill: true, min_depth: 0 };
            let placed: BTreeSet<_> = placer.place(mentions).unwrap().iter().copied().collect();
            assert!(placed == needed || placed == frontier);
            pruned.set(pruned.get() + usize::from(placed != frontier));
        }
    });
    assert!(pruned.get() > 100);
}

#[test]
fn components_are_mutually_reachable_and_in_topological_order() {
    for_random_graphs(|graph, search, _| {
        let components = Components::new(graph, search);
        for (a, b) in pairs(search).filter(|&(a, b)| has_path(graph, a, b, None)) {
            assert!(components.of(a) <= components.of(b));
            assert_eq!(components.of(a) == components.of(b), has_path(graph, b, a, None));
        }
    });
}

#[test]
fn a_loop_holds_what_reaches_its_back_edges() {
    for_random_graphs(|graph, search, tree| {
        let loops = LoopForest::new(graph, search, tree);
        for (header, node) in pairs(search) {
            let expected = graph.predecessors(header).any(|latch| {
                tree.is_ancestor(header, latch)
                    && (node == header || has_path(graph, node, latch, Some(header)))
            });
            assert_eq!(loops.contains(header, node), expected);
        }
    });
}
