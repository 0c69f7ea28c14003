//! What a running function pass can ask for and report.

use std::sync::Arc;

use optc_analysis::{Analyses, Analysis, Change};
use optc_ir::{Declarations, FuncId, Function, Loc, Target};

use crate::RemarkKind;
use crate::growth::{Limits, Room};
use crate::ledger::Ledger;

/// The surroundings of a function pass.
#[derive(Debug)]
pub struct Context<'a> {
    /// The function's id.
    pub id: FuncId,
    /// The module's declarations.
    pub decls: &'a Declarations,
    /// What the output can express.
    pub target: &'a Target,
    pub(crate) analyses: &'a mut Analyses,
    pub(crate) ledger: Ledger,
    pub(crate) limits: Limits,
    /// What this run of the pass may still add, once that has been measured.
    pub(crate) room: Option<Room>,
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
        let granted = self.ledger.grant();
        if granted {
            self.remark(RemarkKind::Rewrite, loc, why);
        }
        granted
    }

    /// Like [`rewrite`](Self::rewrite), for one that adds code of this
    /// [weight](Function::weight_of) to `func`. If the function has no room for it, the reason
    /// becomes a missed remark, and a smaller rewrite may still be granted.
    #[must_use]
    pub fn rewrite_growing(
        &mut self,
        func: &Function,
        added: usize,
        loc: Option<Loc>,
        why: impl FnOnce() -> String,
    ) -> bool {
        if added > 0
            && let Err(no_room) = self.room(func).draw(added)
        {
            self.miss(loc, || no_room.remark(why()));
            return false;
        }
        self.rewrite(loc, why)
    }

    /// The weight that this run of the pass may still add to `func`.
    #[doc(hidden)]
    pub fn room_to_grow(&mut self, func: &Function) -> usize {
        self.room(func).by_weight
    }

    fn room(&mut self, func: &Function) -> &mut Room {
        self.room.get_or_insert_with(|| Room::new(func, func.weight_of(&func.layout), self.limits))
    }

    /// Whether the next `count` rewrites would all be granted.
    pub fn would_grant(&self, count: usize) -> bool {
        self.ledger.rewrites_left >= count as u64
    }

    /// Explains why something was left as it is.
    #[inline]
    pub fn miss(&mut self, loc: Option<Loc>, why: impl FnOnce() -> String) {
        self.remark(RemarkKind::Miss, loc, why);
    }

    #[inline]
    fn remark(&mut self, kind: RemarkKind, loc: Option<Loc>, why: impl FnOnce() -> String) {
        self.ledger.remark(kind, loc, || (self.decls.functions[self.id].name.clone(), why()));
    }
}
