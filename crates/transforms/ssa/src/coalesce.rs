//! Choosing the variables of the mutable form: classes of SSA variables that do not interfere.
//!
//! A block parameter has an *affinity* with its argument, since sharing a variable saves a copy; so
//! have the versions of one source variable, since that keeps its name. Affinities are coalesced
//! greedily in a union-find, the most often executed first.

use optc_analysis::{Cfg, Dominators, Frequencies};
use optc_graph::{UnionFind, table};
use optc_ir::entity::SecondaryMap;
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

/// Two variables that gain from being one.
struct Affinity {
    weight: f32,
    vars: (Var, Var),
}

/// The classes, each named by the member whose name it keeps. The parameters of `exits` are the
/// program's outputs.
pub(crate) fn coalesce(func: &Function, cx: &mut Context<'_>, exits: &[Block]) -> UnionFind<Var> {
    let cfg = cx.analysis::<Cfg>(func);
    let dominators = cx.analysis::<Dominators>(func);

    // List the definitions in preorder, each with its claim to name its class.
    let mut definitions = Vec::with_capacity(func.var_bound());
    let mut claims = table(func.var_bound(), Claim::Result);
    for &block in dominators.preorder() {
        let claim = if block == func.entry() { Claim::FunctionParam } else { Claim::BlockParam };
        for &param in &func[block].params {
            definitions.push((param, block));
            claims[param] = claim;
        }
        for &inst in &func[block].body {
            definitions.extend(func.results(inst).iter().map(|&result| (result, block)));
            if let Op::Input(_) = func.op(inst) {
                claims[func.results(inst)[0]] = Claim::Input;
            }
        }
    }
    for &output in exits.iter().flat_map(|&exit| &func[exit].params) {
        claims[output] = Claim::Output;
    }

    // Order the affinities: the interface's names, then copies by frequency, then other names.
    let mut affinities = copy_affinities(func, &cfg, &cx.analysis::<Frequencies>(func));
    let interface = definitions.iter().filter(|&&(var, _)| claims[var] >= Claim::Output);
    if interface.clone().next().is_some() {
        add_name_affinities(func, interface, f32::INFINITY, &mut affinities);
    }
    affinities.sort_by(|a, b| b.weight.total_cmp(&a.weight));
    add_name_affinities(func, definitions.iter(), 0.0, &mut affinities);

    // Find which variables with an affinity interfere, and coalesce the others.
    let webs = webs(func, &affinities, &definitions);
    drop(definitions);
    let interference = Interference::new(func, &cfg, &dominators, &webs);
    drop(webs);
    if !interference.unknown.is_empty() {
        cx.miss(func.loc, || "some copies stay: too many variables are live at once".into());
    }
    let mut classes = Classes::new(func, claims, &interference);
    affinities.iter().for_each(|affinity| classes.try_merge(affinity.vars));
    classes.sets
}

fn copy_affinities(func: &Function, cfg: &Cfg, frequencies: &Frequencies) -> Vec<Affinity> {
    let mut affinities = Vec::with_capacity(3 * func.var_bound());
    for &block in func.layout.iter().filter(|&&block| !func[block].params.is_empty()) {
        for &edge in cfg.incoming(block) {
            let args = &func[edge.source].edges[edge.index as usize].args;
            let pairs = func[block].params.iter().zip(args);
            let pairs = pairs.filter_map(|(&param, arg)| Some((param, arg.as_var()?)));
            affinities.extend(pairs.map(|vars| Affinity { weight: frequencies.edge(edge), vars }));
        }
    }
    affinities
}

/// Pairs each variable with the first of its name and, in case those interfere, with the latest.
fn add_name_affinities<'a>(
    func: &Function,
    definitions: impl Iterator<Item = &'a (Var, Block)>,
    weight: f32,
    affinities: &mut Vec<Affinity>,
) {
    let mut by_name: SecondaryMap<Name, Option<(Var, Var)>> = table(func.var_bound(), None);
    for &(var, _) in definitions {
        let Some(name) = func[var].name else { continue };
        let (first, latest) = by_name[name].unwrap_or((var, var));
        if first != var && func[first].ty == func[var].ty {
            affinities.push(Affinity { weight, vars: (first, var) });
            if latest != first {
                affinities.push(Affinity { weight, vars: (latest, var) });
            }
        }
        by_name[name] = Some((first, if func[first].ty == func[var].ty { var } else { latest }));
    }
}

fn webs(func: &Function, affinities: &[Affinity], definitions: &[(Var, Block)]) -> Webs {
    let mut sets = UnionFind::new(func.var_bound());
    let mut of = table(func.var_bound(), None);
    for &Affinity { vars: (a, b), .. } in affinities {
        sets.union(a, b);
        of[a] = Some(a);
        of[b] = Some(b);
    }
    for web in of.values_mut().flatten() {
        *web = sets.find(*web);
    }
    let members = definitions.iter().filter_map(|&(var, block)| Some((of[var]?, block)));
    Webs { definitions: members.collect(), of }
}

struct Classes<'a> {
    func: &'a Function,
    sets: UnionFind<Var>,
    claims: SecondaryMap<Var, Claim>,
    /// For each class, variables that interfere with a member.
    interfering: SecondaryMap<Var, SmallVec<[Var; 4]>>,
    isolated: SecondaryMap<Var, bool>,
}

impl<'a> Classes<'a> {
    fn new(
        func: &'a Function,
        claims: SecondaryMap<Var, Claim>,
        interference: &Interference,
    ) -> Self {
        let mut interfering = SecondaryMap::<Var, SmallVec<_>>::new();
        if !interference.pairs.is_empty() {
            interfering.resize(func.var_bound());
        }
        for &(a, b) in &interference.pairs {
            interfering[a].push(b);
            interfering[b].push(a);
        }
        let mut isolated = SecondaryMap::new();
        interference.unknown.iter().for_each(|&var| isolated[var] = true);
        Classes { func, sets: UnionFind::new(func.var_bound()), claims, interfering, isolated }
    }

    fn try_merge(&mut self, (a, b): (Var, Var)) {
        let a = self.sets.find(a);
        let b = self.sets.find(b);
        if a == b || self.isolated[a] || self.isolated[b] {
            return;
        }
        let (keeper, other) = if self.standing(a) >= self.standing(b) { (a, b) } else { (b, a) };
        // An input's variable takes in only what the source also called by that name.
        let needs_own_name =
            self.claims[other] >= Claim::Output || self.claims[keeper] == Claim::Input;
        if needs_own_name && self.func[keeper].name != self.func[other].name {
            return;
        }
        let (few, many) =
            if self.interfering[a].len() <= self.interfering[b].len() { (a, b) } else { (b, a) };
        if self.interfering[few].iter().any(|&other| self.sets.find(other) == many) {
            return;
        }
        self.sets.union(keeper, other);
        if !self.interfering[many].is_empty() {
            let mut interfering = std::mem::take(&mut self.interfering[many]);
            interfering.append(&mut self.interfering[few]);
            self.interfering[keeper] = interfering;
        }
    }

    fn standing(&self, var: Var) -> (Claim, Option<bool>) {
        (self.claims[var], self.func.var_name(var).map(|name| !is_temporary_name(name)))
    }
}
