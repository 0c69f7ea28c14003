//! The contexts in which each procedure runs.
//!
//! A call in context `c` enters the instance for `c` and that call, cut to the last K calls, and only
//! that instance's end leads back to it. Cutting leaves finitely many contexts, even under recursion.

use std::collections::BTreeMap;

use optc_ir::entity::EntityRef;

use super::SolveError;
use crate::program::{Call, Point, Proc, Program, Statement};

/// How many labels of a call string count as one point against the limit.
const LABELS_PER_POINT: usize = 16;

/// A procedure in a context.
pub(crate) struct Instance {
    pub(crate) proc: Proc,
    /// The pending calls, oldest first.
    pub(crate) context: Vec<Point>,
    /// Whether it can be called from outside.
    pub(crate) is_root: bool,
    /// How many points the instances before it have.
    pub(super) first: usize,
}

/// The instances of a program's procedures, and the calls between them.
pub(crate) struct CallStrings {
    pub(crate) instances: Vec<Instance>,
    /// The instance that each call of each instance enters.
    pub(crate) calls: BTreeMap<(usize, Point), usize>,
}

impl CallStrings {
    /// One instance of every procedure, whether it runs or not.
    pub(crate) fn none(program: &Program) -> CallStrings {
        let instance = |proc: Proc| Instance {
            proc,
            context: Vec::new(),
            is_root: true,
            first: program[proc].start.index(),
        };
        let calls = program.points().filter_map(|point| {
            let (callee, _) = direct_call(program, point)?;
            Some(((program[point].proc.index(), point), callee.index()))
        });
        CallStrings { instances: program.procs().map(instance).collect(), calls: calls.collect() }
    }

    /// All that runs, with call strings of at most `length`, which may add `limit` points.
    pub(crate) fn new(
        program: &Program,
        length: usize,
        limit: usize,
    ) -> Result<CallStrings, SolveError> {
        let mut found = Instances { program, list: Vec::new(), known: BTreeMap::new(), nodes: 0 };
        let mut roots = program.main().map_or_else(|| program.procs().collect(), |main| vec![main]);
        roots.extend(program.address_taken_procs());
        for proc in roots {
            let root = found.intern(proc, Vec::new());
            found.list[root].is_root = true;
        }
        let (mut calls, mut caller, mut strings) = (BTreeMap::new(), 0, 0);
        while let Some(Instance { proc, context, .. }) = found.list.get(caller) {
            let (proc, context) = (*proc, context.clone());
            for &point in &program[proc].points {
                let Some((callee, _)) = direct_call(program, point) else { continue };
                let mut inner = [&context[..], &[point]].concat();
                inner.drain(..inner.len().saturating_sub(length));
                // Long strings count too, or one recursive call would take quadratic room.
                strings += inner.len() / LABELS_PER_POINT;
                calls.insert((caller, point), found.intern(callee, inner));
                if (found.nodes + strings).saturating_sub(program.points().len()) > limit {
                    return Err(SolveError::TooManyContexts(limit));
                }
            }
            caller += 1;
        }
        Ok(CallStrings { instances: found.list, calls })
    }
}

/// The callee and the resumption, if `point` calls a procedure of the program by name.
pub(super) fn direct_call(program: &Program, point: Point) -> Option<(Proc, Point)> {
    match program[point].statement {
        Statement::Call(Call { callee, resume, .. }) => Some((callee?, resume)),
        _ => None,
    }
}

struct Instances<'a> {
    program: &'a Program,
    list: Vec<Instance>,
    known: BTreeMap<(Proc, Vec<Point>), usize>,
    nodes: usize,
}

impl Instances<'_> {
    fn intern(&mut self, proc: Proc, context: Vec<Point>) -> usize {
        *self.known.entry((proc, context.clone())).or_insert_with(|| {
            self.list.push(Instance { proc, context, is_root: false, first: self.nodes });
            self.nodes += self.program[proc].points.len();
            self.list.len() - 1
        })
    }
}
