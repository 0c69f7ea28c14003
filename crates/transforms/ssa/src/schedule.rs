//! Putting off the update of a variable until its old value has been read for the last time.
//!
//! ```text
//! n.2 := n.1 - 1                acc.2 := acc.1 * n.1
//! acc.2 := acc.1 * n.1    =>    n.2 := n.1 - 1
//! goto L(n.2, acc.2)            goto L(n.2, acc.2)
//! ```
//!
//! The two versions are then never live together, and need no copy. In SSA form an instruction
//! without effects can stand anywhere between its operands' definitions and its first use.

use optc_ir::{Block, Declarations, Function, Inst, Var};

/// How far from the end of its block an update is looked for.
const WINDOW: usize = 12;

pub(crate) fn delay_updates(func: &mut Function, decls: &Declarations) {
    for position in 0..func.layout.len() {
        let block = func.layout[position];
        if func[block].edges.iter().all(|edge| edge.args.is_empty()) {
            continue;
        }
        let length = func[block].body.len();
        for index in (length.saturating_sub(WINDOW)..length.saturating_sub(1)).rev() {
            let inst = func[block].body[index];
            let Some((old, new)) = update(func, block, inst) else { continue };
            let reads = |inst: &Inst, var| func.used_vars(*inst).any(|used| used == var);
            let later = func[block].body[index + 1..].iter().take_while(|it| !reads(it, new));
            let traits = func.traits(inst, decls);
            if let Some((last, _)) = later.enumerate().filter(|(_, it)| reads(it, old)).last()
                && traits.is_expression()
                && traits.may_delete
            {
                func[block].body[index..=index + 1 + last].rotate_left(1);
            }
        }
    }
}

/// The parameter that `inst` reads and then passes its result to, and that result.
fn update(func: &Function, block: Block, inst: Inst) -> Option<(Var, Var)> {
    let new = func.result(inst)?;
    let mut passed = func[block]
        .edges
        .iter()
        .flat_map(|it| func[it.target].params.iter().zip(&it.args).take(WINDOW));
    let (&old, _) = passed.find(|&(_, &arg)| arg == new.into())?;
    func.used_vars(inst).any(|used| used == old).then_some((old, new))
}
