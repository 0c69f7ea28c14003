//! Choosing the variables of the mutable form: classes of SSA variables that do not interfere.
//!
//! A block parameter and its argument want to share a variable, since that saves a copy; so do the
//! versions of one source variable, since that keeps its name. Wishes are granted greedily, the
//! most often executed first.

use optc_analysis::{Cfg, Dominators, Frequencies};
use optc_graph::UnionFind;
use optc_ir::entity::{EntityRef, SecondaryMap};
use optc_ir::{Block, Function, Name, Op, Var, is_temporary_name};
use optc_pass::Context;
use smallvec::SmallVec;

use crate::interference::{Interference, Webs};

/// Why a class should go by the name of one member rather than another; the greatest wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Claim {
    Result,
    BlockParam,
    FunctionParam,
    /// The program's interface: an output or an input must have its own name.
    Output,
    Input,
}

/// Two variables that would like to be one.
struct Wish {
    weight: f32,
    vars: (Var, Var),
}

/// The classes, each named by the member whose name it keeps. The parameters of `exits` are the
/// program's outputs.
pub(crate) fn coalesce(func: &Function, cx: &mut Context<'_>, exits: &[Block]) -> UnionFind<Var> {
    let (cfg, dominators) = (cx.analysis::<Cfg>(func), cx.analysis::<Dominators>(func));
    let mut definitions = Vec::with_capacity(func.var_bound());
    let mut claims = vec![Claim::Result; func.var_bound()];
    for &block in dominators.preorder() {
        let claim = if block == func.entry() { Claim::FunctionParam } else { Claim::BlockParam };
        for &param in &func[block].params {
            definitions.push((param, block));
            claims[param.index()] = claim;
        }
        for &inst in &func[block].body {
            definitions.extend(func.results(inst).iter().map(|&result| (result, block)));
            if let Op::Input(_) = func.op(inst) {
                claims[func.results(inst)[0].index()] = Claim::Input;
            }
        }
    }
    for output in exits.iter().flat_map(|&exit| &func[exit].params) {
        claims[output.index()] = Claim::Output;
    }

    let mut wishes = copy_wishes(func, &cfg, &cx.analysis::<Frequencies>(func));
    let interface = definitions.iter().filter(|(var, _)| claims[var.index()] >= Claim::Output);
    if interface.clone().next().is_some() {
        add_name_wishes(func, interface, f32::INFINITY, &mut wishes);
    }
    wishes.sort_by(|a, b| b.weight.total_cmp(&a.weight));
    add_name_wishes(func, definitions.iter(), 0.0, &mut wishes);

    let webs = webs(func, &wishes, &definitions);
    drop(definitions);
    let interference = Interference::new(func, &cfg, &dominators, &webs);
    drop(webs);
    if !interference.unknown.is_empty() {
        cx.miss(func.loc, || "some copies stay: too many variables are live at once".into());
    }
    let mut classes = Classes::new(func, claims, &interference);
    wishes.iter().for_each(|wish| classes.try_merge(wish.vars));
    classes.partition
}

fn copy_wishes(func: &Function, cfg: &Cfg, frequencies: &Frequencies) -> Vec<Wish> {
    let mut wishes = Vec::with_capacity(3 * func.var_bound());
    for &block in func.layout.iter().filter(|&&block| !func[block].params.is_empty()) {
        for &edge in cfg.incoming(block) {
            let args = &func[edge.source].edges[edge.index as usize].args;
            let pairs = func[block].params.iter().zip(args);
            let pairs = pairs.filter_map(|(&param, arg)| Some((param, arg.as_var()?)));
            wishes.extend(pairs.map(|vars| Wish { weight: frequencies.edge(edge), vars }));
        }
    }
    wishes
}

/// Pairs each variable with the first of its name and, in case those interfere, with the latest.
fn add_name_wishes<'a>(
    func: &Function,
    definitions: impl Iterator<Item = &'a (Var, Block)>,
    weight: f32,
    wishes: &mut Vec<Wish>,
) {
    let mut bearers = SecondaryMap::<Name, Option<(Var, Var)>>::with_capacity(
        func.var_bound() + func.block_bound(),
    );
    for &(var, _) in definitions {
        let Some(name) = func[var].name else { continue };
        if bearers.get(name).is_none() {
            bearers.resize(2 * name.index() + 64);
        }
        let (first, latest) = bearers[name].unwrap_or((var, var));
        if first != var && func[first].ty == func[var].ty {
            wishes.push(Wish { weight, vars: (first, var) });
            wishes.extend((latest != first).then_some(Wish { weight, vars: (latest, var) }));
        }
        bearers[name] = Some((first, if func[first].ty == func[var].ty { var } else { latest }));
    }
}

fn webs(func: &Function, wishes: &[Wish], definitions: &[(Var, Block)]) -> Webs {
    let mut partition = UnionFind::new(func.var_bound());
    let mut of = vec![None; func.var_bound()];
    for &Wish { vars: (a, b), .. } in wishes {
        partition.union(a, b);
        (of[a.index()], of[b.index()]) = (Some(a), Some(b));
    }
    of.iter_mut().flatten().for_each(|web| *web = partition.find(*web));
    let members = definitions.iter().filter_map(|&(var, block)| Some((of[var.index()]?, block)));
    Webs { definitions: members.collect(), of }
}

struct Classes<'a> {
    func: &'a Function,
    partition: UnionFind<Var>,
    claims: Vec<Claim>,
    /// For each class, variables that interfere with a member.
    rivals: SecondaryMap<Var, SmallVec<[Var; 4]>>,
    isolated: SecondaryMap<Var, bool>,
}

impl<'a> Classes<'a> {
    fn new(func: &'a Function, claims: Vec<Claim>, interference: &Interference) -> Self {
        let mut rivals = SecondaryMap::<Var, SmallVec<_>>::new();
        if !interference.pairs.is_empty() {
            rivals.resize(func.var_bound());
        }
        for &(a, b) in &interference.pairs {
            rivals[a].push(b);
            rivals[b].push(a);
        }
        let mut isolated = SecondaryMap::new();
        interference.unknown.iter().for_each(|&var| isolated[var] = true);
        Classes { func, partition: UnionFind::new(func.var_bound()), claims, rivals, isolated }
    }

    fn try_merge(&mut self, (a, b): (Var, Var)) {
        let (a, b) = (self.partition.find(a), self.partition.find(b));
        if a == b || self.isolated[a] || self.isolated[b] {
            return;
        }
        let (keeper, other) = if self.standing(a) >= self.standing(b) { (a, b) } else { (b, a) };
        // An input's variable takes in only what the source also called by that name.
        let needs_own_name = self.claims[other.index()] >= Claim::Output
            || self.claims[keeper.index()] == Claim::Input;
        if needs_own_name && self.func[keeper].name != self.func[other].name {
            return;
        }
        let (few, many) =
            if self.rivals[a].len() <= self.rivals[b].len() { (a, b) } else { (b, a) };
        if self.rivals[few].iter().any(|&rival| self.partition.find(rival) == many) {
            return;
        }
        self.partition.union(keeper, other);
        if !self.rivals[many].is_empty() {
            let mut rivals = std::mem::take(&mut self.rivals[many]);
            rivals.append(&mut self.rivals[few]);
            self.rivals[keeper] = rivals;
        }
    }

    fn standing(&self, var: Var) -> (Claim, Option<bool>) {
        (self.claims[var.index()], self.func.var_name(var).map(|name| !is_temporary_name(name)))
    }
}
