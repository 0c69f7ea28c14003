//! Which variables of a *web*, a set that affinities connect, interfere.
//!
//! Two variables in SSA form interfere when one is live at the other's definition. Pretend that
//! each web is already one variable, and chain its definitions as SSA construction would: each
//! definition points to the one that it overwrites, and at the iterated dominance frontier a
//! phi points to what arrives on each edge. Then walk back along the chain from each use of `a`
//! as far as the definition of `a`. The definitions passed on the way are exactly those at which
//! `a` is live.
//!
//! Nearly every use is reached by its own definition, so nearly every walk is empty, however many
//! blocks the variable lives across.

use optc_analysis::{Cfg, Dominators};
use optc_graph::{Groups, Mentions, PhiPlacer, Scopes, table};
use optc_ir::entity::{EntityRef, EntitySet, SecondaryMap, entity_impl};
use optc_ir::{Block, Function, Var};

/// The steps of walking that each variable may take, besides a reserve that all share.
const EFFORT_EACH: usize = 32;

/// The steps that each link of the chain adds to the reserve.
const RESERVE_PER_LINK: usize = 4;

/// Each step may find a pair, so this bounds their memory.
const MAX_RESERVE: usize = 2_000_000;

/// A variable with more interferences than this keeps to itself. That costs a copy or two, where
/// recording them all could take quadratic memory.
const MAX_INTERFERENCES: usize = 1_000;

/// The steps that the search for all the phis may take, for each unit of the function's weight.
const EFFORT_PER_WEIGHT: usize = 8;

/// The steps that any function may take besides, for each of the two searches.
const BASE_EFFORT: usize = 10_000;

/// A link of the chain: a definition, numbered as its variable is, or after those a phi.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Link(u32);
entity_impl!(Link);

/// The variables that have an affinity, by web. A web is named by one of its members.
pub(crate) struct Webs {
    pub(crate) of: SecondaryMap<Var, Option<Var>>,
    /// Each member's web and block, in preorder of the dominator tree.
    pub(crate) definitions: Vec<(Var, Block)>,
}

/// What keeps members of a web apart.
#[derive(Default)]
pub(crate) struct Interference {
    pub(crate) pairs: Vec<(Var, Var)>,
    /// Variables whose walks were given up, and so may interfere with any other.
    pub(crate) unknown: Vec<Var>,
}

impl Interference {
    pub(crate) fn new(func: &Function, cfg: &Cfg, dominators: &Dominators, webs: &Webs) -> Self {
        let (phis, given_up) = place_phis(func, cfg, dominators, webs);

        // Chain each web's definitions and phis, down the dominator tree.
        let mut chain = Chain {
            webs,
            current: Scopes::new(func.var_bound(), None),
            earlier: Vec::with_capacity(2 * webs.definitions.len()),
            distant_uses: Vec::new(),
        };
        let phis_at = |block| {
            let links = phis.range(block).map(|index| Link::new(func.var_bound() + index));
            links.zip(&phis[block])
        };
        for &block in dominators.preorder() {
            chain.current.enter(dominators.depth(block));
            phis_at(block).for_each(|(link, &web)| chain.current.set(web, Some(link)));
            chain.define(&func[block].params);
            for inst in func[block].insts() {
                func.used_vars(inst).for_each(|var| chain.read(var));
                chain.define(func.results(inst));
            }
            for edge in &func[block].edges {
                edge.args.iter().filter_map(|arg| arg.as_var()).for_each(|var| chain.read(var));
                phis_at(edge.target).for_each(|(link, &web)| chain.follow(link, web));
            }
        }

        // Walk back from each use that another definition reaches.
        let mut interference = chain.walk(func.var_bound(), phis.values().len());
        if !given_up.is_empty() {
            let is_lost = |&var: &Var| webs.of[var].is_some_and(|web| given_up.contains(web));
            interference.unknown.extend(func.vars().filter(is_lost));
        }
        interference
    }
}

/// For each block, the webs that have a phi there; and the webs that have too many phis.
///
/// No member is live outside the blocks that its definition dominates, so phis above all the
/// definitions do not count. Nor do those that no walk from a use can come to.
fn place_phis(
    func: &Function,
    cfg: &Cfg,
    dominators: &Dominators,
    webs: &Webs,
) -> (Groups<Block, Var>, EntitySet<Var>) {
    let defined_in = Groups::new(func.var_bound(), &webs.definitions);
    let exposed_in = exposed_uses(func, dominators, webs);
    let reserve = EFFORT_PER_WEIGHT * func.weight_of(&func.layout) + BASE_EFFORT;
    let mut placer = PhiPlacer::new(cfg, dominators, reserve);
    let mut phis = Vec::new();
    let mut given_up = EntitySet::new();
    for web in func.vars().filter(|&web| !exposed_in[web].is_empty()) {
        let defs @ &[first, .., last] = &defined_in[web] else { continue };
        let min_depth = dominators.depth(dominators.common_dominator(first, last)) + 1;
        // A walk goes on past the definitions of the other members.
        let blocks = Mentions { defs, exposed_uses: &exposed_in[web], defs_kill: false, min_depth };
        match placer.place(blocks) {
            Some(joins) => phis.extend(joins.iter().map(|&join| (join, web))),
            None => _ = given_up.insert(web),
        }
    }
    (Groups::new(func.block_bound(), &phis), given_up)
}

/// For each web, the blocks that read a member which another block defines.
fn exposed_uses(func: &Function, dominators: &Dominators, webs: &Webs) -> Groups<Var, Block> {
    let mut seen_in = table(func.var_bound(), None);
    let mut uses = Vec::new();
    for &block in dominators.preorder() {
        let data = &func[block];
        let results = data.body.iter().flat_map(|&inst| func.results(inst));
        for &var in data.params.iter().chain(results) {
            seen_in[var] = Some(block);
        }
        let operands = data.insts().flat_map(|inst| func.args(inst));
        let arguments = data.edges.iter().flat_map(|edge| &edge.args);
        for var in operands.chain(arguments).filter_map(|operand| operand.as_var()) {
            if let Some(web) = webs.of[var]
                && seen_in[var].replace(block) != Some(block)
            {
                uses.push((web, block));
            }
        }
    }
    Groups::new(func.var_bound(), &uses)
}

struct Chain<'a> {
    webs: &'a Webs,
    /// The latest link of each web.
    current: Scopes<Var, Option<Link>>,
    earlier: Vec<(Link, Link)>,
    /// Uses that some link other than their own definition reaches.
    distant_uses: Vec<(Var, Link)>,
}

impl Chain<'_> {
    #[inline]
    fn define(&mut self, vars: &[Var]) {
        for &var in vars {
            if let Some(web) = self.webs.of[var] {
                self.follow(Link::new(var.index()), web);
                self.current.set(web, Some(Link::new(var.index())));
            }
        }
        // Variables that are assigned at once must stay apart, even unused ones.
        if let [others @ .., _] = vars {
            others.iter().for_each(|&var| self.read(var));
        }
    }

    #[inline]
    fn follow(&mut self, link: Link, web: Var) {
        if let Some(before) = self.current.get(web) {
            self.earlier.push((link, before));
        }
    }

    #[inline]
    fn read(&mut self, var: Var) {
        if let Some(web) = self.webs.of[var]
            && let Some(link) = self.current.get(web)
            && link.index() != var.index()
        {
            self.distant_uses.push((var, link));
        }
    }

    fn walk(mut self, var_bound: usize, phis: usize) -> Interference {
        let mut result = Interference::default();
        if self.distant_uses.is_empty() {
            return result;
        }
        let earlier = Groups::new(var_bound + phis, &self.earlier);
        let mut visited_by = table(earlier.bound(), None);
        let mut reserve = (RESERVE_PER_LINK * self.earlier.len() + BASE_EFFORT).min(MAX_RESERVE);
        self.earlier = Vec::new();
        let mut pending = Vec::new();
        self.distant_uses.sort_by_key(|&(var, _)| var);
        for uses in self.distant_uses.chunk_by(|a, b| a.0 == b.0) {
            let var = uses[0].0;
            let first_pair = result.pairs.len();
            reserve += EFFORT_EACH;
            visited_by[Link::new(var.index())] = Some(var);
            pending.extend(uses.iter().map(|&(_, link)| link));
            while let Some(link) = pending.pop() {
                if visited_by[link].replace(var) == Some(var) {
                    continue;
                }
                let has_room = result.pairs.len() - first_pair < MAX_INTERFERENCES;
                let Some(left) = reserve.checked_sub(earlier[link].len()).filter(|_| has_room)
                else {
                    result.unknown.push(var);
                    result.pairs.truncate(first_pair);
                    pending.clear();
                    break;
                };
                reserve = left;
                if link.index() < var_bound {
                    result.pairs.push((var, Var::new(link.index())));
                }
                pending.extend(&earlier[link]);
            }
        }
        result
    }
}
