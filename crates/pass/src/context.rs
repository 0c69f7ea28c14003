//! What a running function pass can ask for and report.

use std::sync::Arc;

use optc_analysis::{Analyses, Analysis, Change};
use optc_ir::{Declarations, FuncId, Function, Loc, Target};

/// Whether a remark tells of something done or something left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RemarkKind {
    /// The pass changed the program.
    Rewrite,
    /// The pass left something that a reader might expect it to change.
    Miss,
}

/// A pass's explanation of one decision.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Remark {
    /// Done or left.
    pub kind: RemarkKind,
    /// The name of the pass.
    pub pass: &'static str,
    /// The function.
    pub function: FuncId,
    /// The place in the source.
    pub loc: Option<Loc>,
    /// What happened, and the fact behind it.
    pub message: String,
}

/// The surroundings of a function pass.
#[derive(Debug)]
pub struct Context<'a> {
    /// The function's id.
    pub id: FuncId,
    /// The module's declarations.
    pub decls: &'a Declarations,
    /// What the output can express.
    pub target: &'a Target,
    pub(crate) pass: &'static str,
    pub(crate) analyses: &'a mut Analyses,
    /// `None` when nobody wants remarks.
    pub(crate) remarks: Option<&'a mut Vec<Remark>>,
    /// How many more rewrites may be made; `None` for no limit.
    pub(crate) rewrites_left: Option<&'a mut u64>,
    pub(crate) rewrites: u64,
}

impl Context<'_> {
    /// The result of `A` for the function, from the cache if it is there.
    pub fn analysis<A: Analysis>(&self, func: &Function) -> Arc<A> {
        self.analyses.get(func, self.decls)
    }

    /// Drops stale results now, for a pass that changes the function and then analyses it again.
    pub fn invalidate(&mut self, change: Change) {
        self.analyses.invalidate(change);
    }

    /// Asks leave for one optional rewrite, which the pass must make exactly if it is granted.
    ///
    /// `why` gives the rewrite and the fact behind it; it is called only when remarks are wanted.
    /// Once leave is refused it stays refused, and the pass must still leave a correct function.
    #[inline]
    #[must_use]
    pub fn rewrite(&mut self, loc: Option<Loc>, why: impl FnOnce() -> String) -> bool {
        if let Some(left) = &mut self.rewrites_left {
            let Some(fewer) = left.checked_sub(1) else { return false };
            **left = fewer;
        }
        self.rewrites += 1;
        self.remark(RemarkKind::Rewrite, loc, why);
        true
    }

    /// Explains why something was left as it is.
    #[inline]
    pub fn miss(&mut self, loc: Option<Loc>, why: impl FnOnce() -> String) {
        self.remark(RemarkKind::Miss, loc, why);
    }

    #[inline]
    fn remark(&mut self, kind: RemarkKind, loc: Option<Loc>, message: impl FnOnce() -> String) {
        if let Some(remarks) = &mut self.remarks {
            remarks.push(Remark {
                kind,
                pass: self.pass,
                function: self.id,
                loc,
                message: message(),
            });
        }
    }
}
