//! The one account of how far passes may enlarge each function and the module.
//!
//! Sizes are weights, which count operands and block arguments (see `Function::weight_of`). The
//! module may grow to twice its first weight, plus a reserve. What is left of that is shared out
//! among the functions when the pipeline starts and after each module pass. A function pass draws
//! on its own function's share alone, so the result does not depend on the number of threads.
//!
//! A share is a limit on the weight, so code that a pass deletes makes room for the next. Inside
//! a `compact` group a function may have a second limit, on its instructions.

use std::collections::BTreeMap;

use optc_ir::entity::SecondaryMap;
use optc_ir::{FuncId, Function, Module};

/// What a module may gain besides its own weight: about 4,000 instructions.
const MODULE_RESERVE: usize = 16_000;

/// What a function may gain besides its own weight.
const FUNCTION_RESERVE: usize = 8_000;

/// Shares go by weight, plus this, so that a short function can still unroll a loop.
const BASE_STAKE: usize = 400;

/// The weight of `x := a + b`.
const WEIGHT_PER_INST: usize = 4;

/// The most instructions that some functions may have, by name, inside a `compact` group.
pub(crate) type MaxSizes = BTreeMap<String, usize>;

/// How large one function may get.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub(crate) weight: usize,
    /// In instructions.
    pub(crate) size: Option<usize>,
}

/// The weight that one function may still gain, under each of its [`Limits`].
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Room {
    pub(crate) by_weight: usize,
    by_size: usize,
}

/// Why a rewrite is refused.
#[derive(Clone, Copy)]
pub(crate) enum NoRoom {
    Budget,
    Length,
}

impl Room {
    pub(crate) fn new(func: &Function, weight: usize, limits: Limits) -> Room {
        let spare_insts =
            limits.size.map_or(usize::MAX, |size| size.saturating_sub(func.size_of(&func.layout)));
        let by_size = spare_insts.saturating_mul(WEIGHT_PER_INST);
        Room { by_weight: limits.weight.saturating_sub(weight), by_size }
    }

    pub(crate) fn draw(&mut self, added: usize) -> Result<(), NoRoom> {
        let by_weight = self.by_weight.checked_sub(added).ok_or(NoRoom::Budget)?;
        let by_size = self.by_size.checked_sub(added).ok_or(NoRoom::Length)?;
        *self = Room { by_weight, by_size };
        Ok(())
    }
}

impl NoRoom {
    /// The remark on a rewrite that was wanted for this reason.
    pub(crate) fn remark(self, why: String) -> String {
        match self {
            NoRoom::Budget => format!("the budget of growth is spent, which prevents this: {why}"),
            NoRoom::Length => format!("the function must stay short, which prevents this: {why}"),
        }
    }
}

/// The limits of one run of a pipeline.
#[derive(Clone, Debug)]
pub(crate) struct Growth {
    module_limit: usize,
    /// Each function's limit, unless a module pass has run since they were set.
    function_limits: Option<SecondaryMap<FuncId, usize>>,
}

impl Growth {
    pub(crate) fn new(module: &Module) -> Growth {
        let weights = weights(module);
        let module_limit = 2 * total(&weights) + MODULE_RESERVE;
        Growth { module_limit, function_limits: Some(share_out(module_limit, &weights)) }
    }

    /// The weight that each function may reach.
    pub(crate) fn function_limits(&mut self, module: &Module) -> &SecondaryMap<FuncId, usize> {
        self.function_limits.get_or_insert_with(|| share_out(self.module_limit, &weights(module)))
    }

    /// Takes back the functions' shares, for a module pass to draw on.
    pub(crate) fn pool(&mut self, max_sizes: MaxSizes) -> ModuleRoom {
        self.function_limits = None;
        ModuleRoom { limit: self.module_limit, max_sizes, left: None }
    }
}

fn weights(module: &Module) -> Vec<(FuncId, usize)> {
    module.bodies().map(|(id, func)| (id, func.weight_of(&func.layout))).collect()
}

fn total(weights: &[(FuncId, usize)]) -> usize {
    weights.iter().map(|&(_, weight)| weight).sum()
}

fn max_gain(function_weight: usize) -> usize {
    function_weight + FUNCTION_RESERVE
}

fn share_out(module_limit: usize, weights: &[(FuncId, usize)]) -> SecondaryMap<FuncId, usize> {
    let weight = total(weights);
    let room = module_limit.saturating_sub(weight);
    // First each function may double, if there is room. The rest goes by stakes.
    let for_doubling = room.min(weight);
    let all_stakes = weight + BASE_STAKE * weights.len();
    let part = |whole: usize, stake: usize, all: usize| {
        (whole as u128 * stake as u128 / all.max(1) as u128) as usize
    };
    let mut limits = SecondaryMap::new();
    for &(id, own) in weights {
        let share = part(for_doubling, own, weight)
            + part(room - for_doubling, own + BASE_STAKE, all_stakes);
        limits[id] = own + share.min(max_gain(own));
    }
    limits
}

/// What one run of a module pass may still add. It is measured when it is first needed.
#[derive(Debug)]
pub(crate) struct ModuleRoom {
    limit: usize,
    max_sizes: MaxSizes,
    /// For the module, and for each function.
    left: Option<(usize, SecondaryMap<FuncId, Room>)>,
}

impl ModuleRoom {
    /// Takes `added` from the room of a function, and that less `freed` from the module's, if both
    /// have enough.
    pub(crate) fn draw(
        &mut self,
        module: &Module,
        id: FuncId,
        added: usize,
        freed: usize,
    ) -> Result<(), NoRoom> {
        let (in_module, in_functions) = self.left.get_or_insert_with(|| {
            let mut in_module = self.limit;
            let mut in_functions = SecondaryMap::new();
            for (id, func) in module.bodies() {
                let weight = func.weight_of(&func.layout);
                let size = self.max_sizes.get(&module.decls.functions[id].name).copied();
                let limits = Limits { weight: weight + max_gain(weight), size };
                in_functions[id] = Room::new(func, weight, limits);
                in_module = in_module.saturating_sub(weight);
            }
            (in_module, in_functions)
        });
        let left = (*in_module + freed).checked_sub(added).ok_or(NoRoom::Budget)?;
        in_functions[id].draw(added)?;
        *in_module = left;
        Ok(())
    }
}
