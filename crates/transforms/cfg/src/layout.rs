//! `layout`: orders blocks so that the jumps that would run most often become fall-throughs.
//!
//! Each block can fall into one block and be fallen into by one. Taking the possible links from
//! the most valuable down, and refusing any that would close a cycle, joins the blocks into chains
//! (Pettis and Hansen). The chains keep their source order. The end of the text counts as a block
//! that a bare `return` or implicit `halt` can fall into.
//!
//! Any order of blocks means the same, so only speed is at stake.

use optc_analysis::Frequencies;
use optc_graph::{EdgeRef, UnionFind, table};
use optc_ir::entity::EntityRef;
use optc_ir::{Block, Branches, Function, Op, Rel, Target};
use optc_pass::{Change, Context, FunctionPass, PassInfo};

/// Orders blocks so that control falls through where it matters most.
#[derive(Clone, Copy, Debug, Default)]
pub struct Layout;

/// A possible fall-through, and how many executed jumps it would save.
struct Link {
    saving: f32,
    from: Block,
    to: Block,
}

impl FunctionPass for Layout {
    fn info(&self) -> PassInfo {
        PassInfo::new("layout", "order blocks so that frequent jumps fall through").keeping_legal()
    }

    fn run(&self, func: &mut Function, cx: &mut Context<'_>) -> Change {
        // Rank the possible fall-throughs, and chain the blocks by them.
        let end = Block::new(func.block_bound());
        let links = ranked_links(func, cx.target, &cx.analysis::<Frequencies>(func), end);
        let order = chain(func, &links, end);

        // A jump or bare return that is implicit is written only where it cannot fall through.
        let explicit: Vec<_> = order
            .iter()
            .map(|&block| func[block].terminator())
            .filter(|&last| matches!(func.op(last), Op::Jump | Op::Return))
            .filter(|&last| func.args(last).is_empty() && !func.is_implicit(last))
            .collect();
        let moved = order != func.layout;
        let why = || "blocks are ordered so that frequent jumps fall through".into();
        if (!moved && explicit.is_empty()) || !cx.rewrite(func.loc, why) {
            return Change::None;
        }
        explicit.into_iter().for_each(|last| func.set_implicit(last, true));
        func.layout = order;
        Change::ControlFlow.when(moved).max(Change::Instructions)
    }
}

fn ranked_links(func: &Function, target: &Target, runs: &Frequencies, end: Block) -> Vec<Link> {
    let mut links = Vec::new();
    for &from in &func.layout {
        let last = func[from].terminator();
        let to = |index: usize| func[from].edges[index].target;
        let taken = |index| runs.edge(EdgeRef { source: from, index });
        let mut link = |saving, to| links.push(Link { saving, from, to });
        match func.op(last) {
            Op::Jump => link(runs.block(from), to(0)),
            Op::Branch(_) if target.two_way_branches => {}
            // Without a fall-through, it is the second edge that takes a jump.
            Op::Branch(rel) => {
                link(taken(1), to(1));
                if can_negate(rel, target) {
                    link(taken(1), to(0));
                }
            }
            Op::Return if func.args(last).is_empty() => link(runs.block(from), end),
            Op::Halt | Op::Unreachable if func.is_implicit(last) => link(runs.block(from), end),
            _ => {}
        }
    }

    // Among equals, a branch that could fall along its other edge instead goes last; before that,
    // a link that the source did not have. The copies of a taken edge go first: the source made
    // them above the branch, so the other path, which is now spared them, can afford the jump.
    let mut is_taken_to = table(end.index() + 1, false);
    for &block in func.layout.iter().filter(|_| !target.two_way_branches) {
        if let [taken, _] = &func[block].edges[..] {
            is_taken_to[taken.target] = true;
        }
    }
    let holds_edge_copies = |block: Block| {
        is_taken_to[block]
            && func[block].edges.len() == 1
            && func[block].body.iter().all(|&inst| func.op(inst) == Op::Copy)
    };
    let mut position = table(end.index() + 1, func.layout.len());
    for (place, &block) in func.layout.iter().enumerate() {
        position[block] = place;
    }
    let tie = |link: &Link| {
        let is_new = position[link.from] + 1 != position[link.to];
        let last = func.op(func[link.from].terminator());
        (
            matches!(last, Op::Branch(rel) if can_negate(rel, target)),
            !holds_edge_copies(link.from),
            is_new,
        )
    };
    let mut ranked: Vec<_> = links.into_iter().map(|link| (tie(&link), link)).collect();
    ranked.sort_by(|(a_tie, a), (b_tie, b)| b.saving.total_cmp(&a.saving).then(a_tie.cmp(b_tie)));
    ranked.into_iter().map(|(_, link)| link).collect()
}

fn can_negate(rel: Rel, target: &Target) -> bool {
    target.branches == Branches::Any && rel.negated().is_some()
}

fn chain(func: &Function, links: &[Link], end: Block) -> Vec<Block> {
    let mut next = table(end.index() + 1, None);
    let mut has_previous = table(end.index() + 1, false);
    // The entry and the end count as one chain, so that the others have room between them.
    let mut chains = UnionFind::new(end.index() + 1);
    chains.union(func.entry(), end);
    for &Link { from, to, .. } in links {
        if next[from].is_none() && !has_previous[to] && chains.union(from, to) {
            next[from] = Some(to);
            has_previous[to] = true;
        }
    }
    let mut heads: Vec<_> = func.layout.iter().filter(|&&block| !has_previous[block]).collect();
    heads[1..].sort_by_key(|&&head| chains.find(head) == chains.find(end));
    let follow = |&head| std::iter::successors(Some(head), |&block: &Block| next[block]);
    heads.into_iter().flat_map(follow).filter(|&block| block != end).collect()
}
