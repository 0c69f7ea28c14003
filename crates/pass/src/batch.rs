//! Groups of functions that go through the passes together, on one thread.

use optc_analysis::Analyses;
use optc_ir::{FuncId, Function, Module};

/// The fewest instructions that are worth starting threads for.
const PARALLEL_SIZE: usize = 2_000;

/// About how many instructions make a batch.
const BATCH_SIZE: usize = 2_500;

/// A function on its way through some passes.
pub(crate) struct Member<'a> {
    pub(crate) id: FuncId,
    pub(crate) func: &'a mut Function,
    pub(crate) analyses: Analyses,
    pub(crate) changed: bool,
}

pub(crate) type Batch<'a> = Vec<Member<'a>>;

/// Cuts `bodies` into batches, in order.
pub(crate) fn batches<'a>(
    bodies: impl Iterator<Item = (FuncId, &'a mut Function)>,
) -> Vec<Batch<'a>> {
    let mut batches: Vec<Batch<'a>> = Vec::new();
    let mut last_size = 0;
    for (id, func) in bodies {
        let size = func.inst_bound();
        let member = Member { id, func, analyses: Analyses::new(), changed: false };
        match batches.last_mut() {
            Some(last) if last_size + size <= BATCH_SIZE => {
                last.push(member);
                last_size += size;
            }
            _ => {
                batches.push(vec![member]);
                last_size = size;
            }
        }
    }
    batches
}

/// Whether `module` has enough work outside its largest function, which takes one thread in any
/// case.
pub(crate) fn is_worth_threads(module: &Module) -> bool {
    let sizes = module.bodies().map(|(_, func)| func.inst_bound());
    sizes.clone().sum::<usize>() - sizes.max().unwrap_or(0) >= PARALLEL_SIZE
}

/// The result of `work` on each batch, in order. Without the `threads` feature it takes one thread.
pub(crate) fn in_parallel<T: Send>(
    batches: Vec<Batch<'_>>,
    work: impl Fn(Batch<'_>) -> T + Send + Sync,
) -> Vec<T> {
    #[cfg(feature = "threads")]
    {
        use rayon::prelude::*;
        batches.into_par_iter().with_max_len(1).map(work).collect()
    }
    #[cfg(not(feature = "threads"))]
    batches.into_iter().map(work).collect()
}
