//! The cache of one function's analysis results.

use std::any::Any;
use std::cell::RefCell;
use std::sync::Arc;

use optc_ir::{Declarations, Function};

use crate::Description;

/// How much of a function a pass changed. Each level includes the one before.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Change {
    /// Nothing.
    #[default]
    None,
    /// Instructions, variables, block parameters or edge arguments; every edge leads where it did.
    Instructions,
    /// Blocks, edges or the layout.
    ControlFlow,
}

impl Change {
    /// This level if `happened`, and else [`Change::None`].
    pub fn when(self, happened: bool) -> Change {
        if happened { self } else { Change::None }
    }
}

/// A fact about a function that [`Analyses`] can compute and keep.
pub trait Analysis: Any + Send + Sync + Sized {
    /// The least change that makes a result stale.
    const INVALIDATED_BY: Change = Change::Instructions;

    /// Computes the result, asking `analyses` for those that it builds on.
    fn compute(func: &Function, decls: &Declarations, analyses: &Analyses) -> Self;

    /// Puts the result in words, for tables and reports. By default it says nothing.
    fn describe(&self, _analyses: &Analyses, _out: &mut Description<'_>) {}
}

/// The results that are known for one function.
///
/// Results are shared pointers, so a pass can hold them while it changes the function.
#[derive(Debug, Default)]
pub struct Analyses {
    /// A function has a handful of results, so a search beats a hash table.
    results: RefCell<Vec<(Change, Arc<dyn Any + Send + Sync>)>>,
}

impl Analyses {
    /// An empty cache.
    pub fn new() -> Analyses {
        Analyses { results: RefCell::new(Vec::with_capacity(16)) }
    }

    /// The result of `A` for `func`, computed now unless it is known.
    pub fn get<A: Analysis>(&self, func: &Function, decls: &Declarations) -> Arc<A> {
        self.known().unwrap_or_else(|| {
            let result = Arc::new(A::compute(func, decls, self));
            self.results.borrow_mut().push((A::INVALIDATED_BY, result.clone()));
            result
        })
    }

    /// Adds to `out` what `A` says of its function.
    pub fn describe<A: Analysis>(&self, out: &mut Description<'_>) {
        self.get::<A>(out.func, out.decls).describe(self, out);
    }

    /// Forgets the results that `change` makes stale.
    pub fn invalidate(&mut self, change: Change) {
        self.results.get_mut().retain(|(invalidated_by, _)| change < *invalidated_by);
    }

    fn known<A: Analysis>(&self) -> Option<Arc<A>> {
        let results = self.results.borrow();
        let (_, result) = results.iter().find(|(_, result)| result.is::<A>())?;
        result.clone().downcast().ok()
    }
}
