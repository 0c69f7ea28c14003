//! A value domain run on mutable variables, with a row of values for each block.
//!
//! Every variable starts as "any value", so parameters, inputs and unassigned variables are never
//! taken for constants.

use std::marker::PhantomData;

use hashbrown::HashSet;
use optc_graph::{EdgeRef, table};
use optc_ir::entity::{EntityRef, SecondaryMap};
use optc_ir::{Block, Declarations, Function, Inst, Var};

use super::ValueDomain;
use super::domain::{inst_value, is_evaluated, only_outcome, open_edges};
use crate::dataflow::{BlockFlow, Cursor, Dataflow, Direction};
use crate::upward_exposed::UpwardExposed;
use crate::{Analyses, Description, Fact};

/// The value in `D` of each variable at each point of a function in mutable form.
pub type DenseValues<D> = Dataflow<Values<D>>;

/// The equations of [`DenseValues`].
#[derive(Debug)]
pub struct Values<D> {
    /// The place in a state of each variable that is upward-exposed and that something may be known of.
    places: SecondaryMap<Var, Option<u32>>,
    var_bound: usize,
    /// The variable at each place.
    tracked: Vec<Var>,
    domain: PhantomData<D>,
}

/// The value of every variable at one point.
#[derive(Debug)]
pub struct Environment<D> {
    /// What entered the block. It is empty if nothing was known.
    incoming: Vec<D>,
    /// Each variable's last assignment, with the number of the visit that made it.
    assigned: Vec<(usize, D)>,
    /// The variables that this visit has assigned.
    changed: Vec<Var>,
    visit: usize,
}

impl<D: ValueDomain> Values<D> {
    #[inline]
    fn value(&self, env: &Environment<D>, var: Var) -> D {
        let (visit, value) = &env.assigned[var.index()];
        if *visit == env.visit {
            return value.clone();
        }
        let incoming = self.places[var].and_then(|place| env.incoming.get(place as usize));
        incoming.cloned().unwrap_or(D::TOP)
    }
}

impl<D: ValueDomain> BlockFlow for Values<D> {
    type State = Vec<D>;
    type Facts = Environment<D>;
    const DIRECTION: Direction = Direction::Forward;

    fn new(func: &Function, decls: &Declarations, analyses: &Analyses) -> Self {
        let exposed = analyses.get::<UpwardExposed>(func, decls);
        let mut places = table(func.var_bound(), None);
        let mut tracked = Vec::new();
        let evaluated = func.insts().filter(|&inst| is_evaluated(func.op(inst)));
        for var in evaluated.filter_map(|inst| func.result(inst)) {
            if exposed.contains(var) && places[var].is_none() {
                places[var] = Some(tracked.len() as u32);
                tracked.push(var);
            }
        }
        Values { places, var_bound: func.var_bound(), tracked, domain: PhantomData }
    }

    /// A row with no places, so that a function too large to solve does not pay to copy it.
    fn top(&self) -> Vec<D> {
        Vec::new()
    }

    fn initial(&self, func: &Function, block: Block) -> Option<Vec<D>> {
        (block == func.entry()).then(|| vec![D::TOP; self.tracked.len()])
    }

    fn new_facts(&self) -> Environment<D> {
        let assigned = vec![(0, D::TOP); self.var_bound];
        Environment { incoming: Vec::new(), assigned, changed: Vec::new(), visit: 1 }
    }

    fn enter(&self, env: &mut Environment<D>, _: &Function, _: Block, state: &Vec<D>) {
        env.incoming.clone_from(state);
        env.changed.clear();
        env.visit += 1;
    }

    #[inline]
    fn step(&self, env: &mut Environment<D>, func: &Function, _: &Declarations, inst: Inst) {
        let value = inst_value(func, inst, |var| self.value(env, var));
        for &result in func.results(inst) {
            env.assigned[result.index()] = (env.visit, value.clone());
            env.changed.push(result);
        }
    }

    fn leave(&self, env: &Environment<D>, _: &Function, _: Block) -> Vec<D> {
        let mut state = env.incoming.clone();
        for &var in &env.changed {
            if let Some(place) = self.places[var] {
                state[place as usize] = self.value(env, var);
            }
        }
        state
    }

    fn is_open(&self, env: &Environment<D>, func: &Function, edge: EdgeRef<Block>) -> bool {
        open_edges(func, edge.source, |var| self.value(env, var))[edge.index as usize]
    }

    fn state_words(&self) -> usize {
        self.tracked.len() * size_of::<D>().div_ceil(size_of::<u64>())
    }

    fn describe(&self, env: &Environment<D>, _: Block, out: &Description<'_>) -> Option<Fact> {
        // The latest assignments come first, for a description that is abridged.
        let mut seen = HashSet::new();
        let vars = env.changed.iter().rev().chain(&self.tracked).copied();
        let known = vars.filter(|&var| self.value(env, var) != D::TOP && seen.insert(var));
        let entry = |var| Some((out.operand(var), self.value(env, var).describe(out)?));
        Some(Fact::state(known.take(out.max_items).filter_map(entry)))
    }
}

impl<D: ValueDomain> Cursor<'_, Values<D>> {
    /// The value that `var` has here.
    #[inline]
    pub fn value(&self, var: Var) -> D {
        self.flow.value(&self.facts, var)
    }

    /// The value that `inst`, which starts here, gives its results.
    pub fn result(&self, func: &Function, inst: Inst) -> D {
        inst_value(func, inst, |var| self.value(var))
    }

    /// The condition of the branch that starts here and ends `block`, if it is always the same.
    pub fn branch_outcome(&self, func: &Function, block: Block) -> Option<bool> {
        only_outcome(func, block, open_edges(func, block, |var| self.value(var)))
    }
}
