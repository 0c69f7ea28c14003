//! `adce`: assumes that everything is dead, and keeps only what an observable effect needs.
//!
//! Effects and exits are needed. So are the definitions of a needed instruction's operands, the
//! branches that decide whether it runs, and for a needed block parameter the edges into its block.
//! A branch that is not needed decides nothing that is, so it may jump straight to its immediate
//! post-dominator (Cytron et al.).
//!
//! Running forever is observable, so the edges that close cycles are needed too: `adce` empties a
//! useless loop but keeps it. `dead-loops` also deletes one that an induction variable shows to
//! end.

use std::sync::Arc;

use optc_analysis::{Cfg, Def, Defs, Induction, Loops, PostDominators};
use optc_graph::table;
use optc_ir::entity::SecondaryMap;
use optc_ir::{Block, Form, Function, Inst, Var};
use optc_pass::{Change, Context, FunctionPass, PassInfo};

/// Aggressive dead-code elimination, which removes useless branches as well as instructions.
#[derive(Clone, Copy, Debug)]
pub struct Adce {
    info: PassInfo,
    deletes_loops: bool,
}

impl Adce {
    /// The pass that keeps every cycle.
    pub const PLAIN: Adce = Adce {
        info: PassInfo::new("adce", "delete the instructions and branches that no effect needs"),
        deletes_loops: false,
    };

    /// The pass that deletes finite loops too.
    pub const WITH_LOOPS: Adce = Adce {
        info: PassInfo::new("dead-loops", "the same, and the useless loops that surely end"),
        deletes_loops: true,
    };
}

impl FunctionPass for Adce {
    fn info(&self) -> PassInfo {
        self.info.on(Form::Ssa)
    }

    fn run(&self, func: &mut Function, cx: &mut Context<'_>) -> Change {
        // Mark the effects and exits, and all that they need.
        let mut needs = Needs::new(func, cx);
        for &block in &func.layout {
            for &inst in &func[block].body {
                if !func.traits(inst, cx.decls).may_delete {
                    needs.inst(func, block, inst);
                }
            }
            if needs.post_dominators.immediate(block).is_none() {
                needs.inst(func, block, func[block].terminator());
            }
        }
        needs.propagate(func);

        // Mark the cycles that may not end, and sweep the rest.
        keep_cycles(func, cx, &mut needs, self.deletes_loops);
        ask_leave(func, cx, &mut needs);
        sweep(func, &needs)
    }
}

fn keep_cycles(func: &Function, cx: &mut Context<'_>, needs: &mut Needs, unless_finite: bool) {
    let cfg = needs.cfg.clone();
    for &block in &func.layout {
        let last = func[block].terminator();
        for header in func[block].successors().filter(|&to| cfg.search().is_retreating(block, to)) {
            // Most loops are needed anyway, which spares the analysis of their induction variables.
            let ends = || {
                cx.analysis::<Loops>(func).contains(header, block)
                    && cx.analysis::<Induction>(func).is_finite(header)
            };
            if !(needs.insts[last] || (unless_finite && ends())) {
                cx.miss(func.inst_loc(last), || {
                    "this loop does nothing, but is not known to end".into()
                });
                needs.inst(func, block, last);
            }
        }
    }
    needs.propagate(func);
}

/// Reports each deletion, and makes whatever may not be deleted needed after all.
fn ask_leave(func: &Function, cx: &mut Context<'_>, needs: &mut Needs) {
    for &block in func.layout.iter().rev() {
        let branch = (func[block].edges.len() > 1).then(|| func[block].terminator());
        for inst in branch.into_iter().chain(func[block].body.iter().rev().copied()) {
            let why = || format!("no effect depends on `{}`", func.quote_inst(inst, cx.decls));
            if !needs.insts[inst] && !cx.rewrite(func.inst_loc(inst), why) {
                needs.inst(func, block, inst);
            }
        }
    }
    needs.propagate(func);
}

fn sweep(func: &mut Function, needs: &Needs) -> Change {
    let mut change = Change::Instructions.when(func.retain_params(|param| needs.vars[param]));
    for block in func.layout.clone() {
        let before = func[block].body.len();
        func[block].body.retain(|&inst| needs.insts[inst]);
        change = change.max(Change::Instructions.when(func[block].body.len() < before));
        if func[block].edges.len() > 1
            && !needs.insts[func[block].terminator()]
            && let Some(join) = needs.post_dominators.immediate(block)
        {
            // The join has no parameters left: a needed one would have made this branch needed.
            func.set_jump(block, join);
            change = Change::ControlFlow;
        }
    }
    if change == Change::ControlFlow {
        func.remove_unreachable_blocks();
    }
    change
}

struct Needs {
    cfg: Arc<Cfg>,
    defs: Arc<Defs>,
    post_dominators: Arc<PostDominators>,
    insts: SecondaryMap<Inst, bool>,
    vars: SecondaryMap<Var, bool>,
    blocks: SecondaryMap<Block, bool>,
    new_vars: Vec<Var>,
    new_blocks: Vec<Block>,
}

impl Needs {
    fn new(func: &Function, cx: &Context<'_>) -> Needs {
        Needs {
            cfg: cx.analysis(func),
            defs: cx.analysis(func),
            post_dominators: cx.analysis(func),
            insts: table(func.inst_bound(), false),
            vars: table(func.var_bound(), false),
            blocks: table(func.block_bound(), false),
            new_vars: Vec::new(),
            new_blocks: Vec::new(),
        }
    }

    #[inline]
    fn inst(&mut self, func: &Function, block: Block, inst: Inst) {
        if !std::mem::replace(&mut self.insts[inst], true) {
            func.used_vars(inst).for_each(|var| self.var(var));
            if !std::mem::replace(&mut self.blocks[block], true) {
                self.new_blocks.push(block);
            }
        }
    }

    #[inline]
    fn var(&mut self, var: Var) {
        if !std::mem::replace(&mut self.vars[var], true) {
            self.new_vars.push(var);
        }
    }

    fn propagate(&mut self, func: &Function) {
        let cfg = self.cfg.clone();
        let post_dominators = self.post_dominators.clone();
        loop {
            while let Some(var) = self.new_vars.pop() {
                match self.defs[var] {
                    Def::Result(block, inst) => self.inst(func, block, inst),
                    Def::Param(block, position) => {
                        for edge in cfg.incoming(block) {
                            let from = &func[edge.source];
                            let arg = from.edges[edge.index as usize].args[position as usize];
                            if let Some(var) = arg.as_var() {
                                self.var(var);
                            }
                            self.inst(func, edge.source, from.terminator());
                        }
                    }
                }
            }
            let Some(block) = self.new_blocks.pop() else { return };
            for &controller in post_dominators.controllers(block) {
                self.inst(func, controller, func[controller].terminator());
            }
        }
    }
}
