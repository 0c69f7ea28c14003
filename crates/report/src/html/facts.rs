//! What the analyses say of each line of a function.

use std::collections::{BTreeSet, HashMap};

use optc_analysis::{
    Analyses, Constant, Constants, Dominators, Frequencies, Interval, LiveVariables, Loops,
    SparseValues, ValueDomain,
};
use optc_ir::{Declarations, Form, Function, Inst, Var};

use crate::listing::Line;

/// The most variables that a set lists by name.
const MAX_NAMES: usize = 8;
/// The most blocks times variables for which live variables are listed.
const LIVENESS_EFFORT: usize = 30_000_000;

/// A function whose lines are being explained.
pub(super) struct Facts<'a> {
    pub(super) func: &'a Function,
    pub(super) decls: &'a Declarations,
    pub(super) lines: &'a [Line],
    pub(super) analyses: Analyses,
}

impl Facts<'_> {
    /// The name of each analysis, and its words for each line.
    pub(super) fn all(&self) -> Vec<(&'static str, Vec<String>)> {
        let is_ssa = self.func.form == Form::Ssa;
        let constants =
            if is_ssa { self.sparse(|it| self.constant(it)) } else { self.dense_constants() };
        let ranges = match is_ssa {
            true => self.sparse(|it: Interval| (it != Interval::TOP).then(|| format!("in {it}"))),
            false => self.only("ranges are found in SSA form"),
        };
        vec![
            ("live variables", self.live()),
            ("constants", constants),
            ("ranges", ranges),
            ("loops and dominators", self.structure()),
            (
                "source lines",
                self.each(|line| Some(format!("line {}", self.func.inst_loc(line.inst?)?.line()))),
            ),
        ]
    }

    fn each(&self, words: impl FnMut(&Line) -> Option<String>) -> Vec<String> {
        self.lines.iter().map(words).map(Option::unwrap_or_default).collect()
    }

    fn only(&self, note: &str) -> Vec<String> {
        let mut note = Some(format!("({note})"));
        self.each(|_| note.take())
    }

    fn name(&self, var: Var) -> String {
        self.func.display_operand(var.into(), self.decls).to_string()
    }

    fn constant(&self, value: Constant) -> Option<String> {
        Some(format!("= {}", self.func.display_operand(value.get()?.into(), self.decls)))
    }

    /// What `fact` says of each of `vars`.
    fn about(
        &self,
        vars: impl Iterator<Item = Var>,
        fact: impl Fn(Var) -> Option<String>,
    ) -> String {
        let vars: BTreeSet<_> = vars.collect();
        let known =
            vars.into_iter().filter_map(|var| Some(format!("{} {}", self.name(var), fact(var)?)));
        known.collect::<Vec<_>>().join(", ")
    }

    fn sparse<D: ValueDomain>(&self, show: impl Fn(D) -> Option<String>) -> Vec<String> {
        let (func, values) =
            (self.func, self.analyses.get::<SparseValues<D>>(self.func, self.decls));
        self.each(|line| {
            let defined = line.inst.map_or(&func[line.block].params[..], |inst| func.results(inst));
            let known = self.about(defined.iter().copied(), |var| show(values.value(var)));
            Some(if values.reaches(line.block) { known } else { "never reached".to_owned() })
        })
    }

    fn dense_constants(&self) -> Vec<String> {
        let (func, constants) = (self.func, self.analyses.get::<Constants>(self.func, self.decls));
        let (mut cursor, mut is_reached) = (constants.cursor(self.decls), false);
        self.each(|line| {
            let Some(inst) = line.inst.filter(|_| is_reached) else {
                is_reached = line.inst.is_none() && cursor.enter(func, line.block);
                return (!is_reached).then(|| "never reached".to_owned());
            };
            cursor.step(func, inst);
            let mentioned = func.used_vars(inst).chain(func.results(inst).iter().copied());
            Some(self.about(mentioned, |var| self.constant(cursor.value(var))))
        })
    }

    /// The variables that are live after each line.
    fn live(&self) -> Vec<String> {
        let (func, solved) = (self.func, self.analyses.get::<LiveVariables>(self.func, self.decls));
        if solved.is_block_local() || func.layout.len() * func.var_bound() > LIVENESS_EFFORT {
            return self.only("the function is too large for this table");
        }
        let mut cursor = solved.cursor(self.decls);
        let mut after = HashMap::<Result<Inst, _>, String>::new();
        for &block in &func.layout {
            if !cursor.enter(func, block) {
                continue;
            }
            let mut live: BTreeSet<_> = func.vars().filter(|&var| cursor.is_live(var)).collect();
            for inst in func[block].insts().rev() {
                after.insert(Ok(inst), self.set(&live));
                func.results(inst).iter().for_each(|result| _ = live.remove(result));
                live.extend(func.used_vars(inst));
            }
            after.insert(Err(block), self.set(&live));
        }
        self.each(|line| after.remove(&line.inst.ok_or(line.block)))
    }

    fn set(&self, vars: &BTreeSet<Var>) -> String {
        let mut names: Vec<_> = vars.iter().take(MAX_NAMES).map(|&var| self.name(var)).collect();
        names.sort();
        names.extend(
            (vars.len() > MAX_NAMES).then(|| format!("and {} more", vars.len() - MAX_NAMES)),
        );
        format!("{{{}}}", names.join(", "))
    }

    fn structure(&self) -> Vec<String> {
        let (func, decls) = (self.func, self.decls);
        let loops = self.analyses.get::<Loops>(func, decls);
        let dominators = self.analyses.get::<Dominators>(func, decls);
        let runs = self.analyses.get::<Frequencies>(func, decls);
        self.each(|&Line { block, inst, .. }| {
            let depth = format!("loop depth {}", loops.depth(block));
            let above = dominators.parent(block).and_then(|above| func[above].name);
            Some(match above.filter(|_| inst.is_none()) {
                Some(above) => {
                    format!("{depth}, idom {}, runs ~{:.1}", &func[above], runs.block(block))
                }
                None => depth,
            })
        })
    }
}
