//! The one account of how far passes may enlarge each function and the module.
//!
//! Sizes are weights, which count operands and block arguments (see `Function::weight_of`). The
//! module may grow to twice its first weight, plus a reserve. What is left of that is shared out
//! among the functions when the pipeline starts and after each module pass. A function pass draws
//! on its own function's share alone, so the result does not depend on the number of threads.
//!
//! A share is a limit on the weight, so code that a pass deletes makes room for the next.

use optc_ir::entity::SecondaryMap;
use optc_ir::{FuncId, Module};

/// What a module may gain besides its own weight: about 4,000 instructions.
const MODULE_RESERVE: usize = 16_000;

/// What a function may gain besides its own weight.
const FUNCTION_RESERVE: usize = 8_000;

/// Shares go by weight, plus this, so that a short function can still unroll a loop.
const BASE_STAKE: usize = 400;

/// The limits of one run of a pipeline.
#[derive(Debug)]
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
    pub(crate) fn pool(&mut self) -> ModuleRoom {
        self.function_limits = None;
        ModuleRoom { limit: self.module_limit, left: None }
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
    /// For the module, and for each function.
    left: Option<(usize, SecondaryMap<FuncId, usize>)>,
}

impl ModuleRoom {
    /// Takes `added` from the room of a function, and that less `freed` from the module's, if both
    /// have enough.
    pub(crate) fn draw(&mut self, module: &Module, id: FuncId, added: usize, freed: usize) -> bool {
        let (in_module, in_functions) = self.left.get_or_insert_with(|| {
            let weights = weights(module);
            let mut in_functions = SecondaryMap::new();
            for &(id, weight) in &weights {
                in_functions[id] = max_gain(weight);
            }
            (self.limit.saturating_sub(total(&weights)), in_functions)
        });
        let fits = added <= in_functions[id] && added <= *in_module + freed;
        if fits {
            in_functions[id] -= added;
            *in_module = *in_module + freed - added;
        }
        fits
    }
}

/// The remark on a rewrite that the account refuses.
pub(crate) fn no_room(why: String) -> String {
    format!("the budget of growth is spent, which prevents this: {why}")
}
