//! Working on the functions of a large program at the same time.

/// Applies `work` to each function, in parallel if they have enough `instructions` between them.
#[cfg_attr(not(feature = "threads"), expect(unused_variables))]
pub(crate) fn map_in_order<T: Sync, R: Send>(
    functions: &[T],
    instructions: usize,
    work: impl Fn(&T) -> R + Send + Sync,
) -> Vec<R> {
    #[cfg(feature = "threads")]
    {
        use rayon::prelude::*;

        /// Below this many instructions, starting threads costs more than it saves.
        const MIN_INSTRUCTIONS: usize = 10_000;
        if functions.len() > 1 && instructions >= MIN_INSTRUCTIONS {
            return functions.par_iter().map(work).collect();
        }
    }
    functions.iter().map(work).collect()
}
