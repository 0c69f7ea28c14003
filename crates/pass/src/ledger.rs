//! The account of a run's rewrites: how many there were, how many may follow, and why each was
//! made.

use std::fmt;

use optc_ir::Loc;

use crate::Options;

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
    /// The name of the function.
    pub function: String,
    /// The place in the source.
    pub loc: Option<Loc>,
    /// What happened, and the fact behind it.
    pub message: String,
}

impl fmt::Display for RemarkKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            RemarkKind::Rewrite => "rewrite",
            RemarkKind::Miss => "miss",
        })
    }
}

/// What one run of one pass has been granted.
#[derive(Debug)]
pub(crate) struct Ledger {
    pass: &'static str,
    pub(crate) rewrites: u64,
    pub(crate) rewrites_left: u64,
    wants_remarks: bool,
    pub(crate) remarks: Vec<Remark>,
}

impl Ledger {
    pub(crate) fn new(pass: &'static str, options: &Options, rewrites_left: u64) -> Ledger {
        let wants_remarks = options.remarks || tracing::enabled!(tracing::Level::TRACE);
        Ledger { pass, rewrites: 0, rewrites_left, wants_remarks, remarks: Vec::new() }
    }

    /// Counts one rewrite, unless the limit has been reached.
    #[inline]
    pub(crate) fn grant(&mut self) -> bool {
        let granted = self.rewrites_left > 0;
        self.rewrites_left -= u64::from(granted);
        self.rewrites += u64::from(granted);
        granted
    }

    /// Keeps a remark if remarks are wanted. `words` gives its function and its message.
    #[inline]
    pub(crate) fn remark(
        &mut self,
        kind: RemarkKind,
        loc: Option<Loc>,
        words: impl FnOnce() -> (String, String),
    ) {
        if self.wants_remarks {
            self.keep(kind, loc, words());
        }
    }

    #[cold]
    fn keep(&mut self, kind: RemarkKind, loc: Option<Loc>, (function, message): (String, String)) {
        tracing::trace!(%kind, line = loc.map(Loc::line), "{message}");
        self.remarks.push(Remark { kind, pass: self.pass, function, loc, message });
    }
}
