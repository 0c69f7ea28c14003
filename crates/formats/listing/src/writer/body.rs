//! The lines of a function body: which jumps need writing, and the labels or numbers they use.

use optc_ir::entity::{EntitySet, SecondaryMap};
use optc_ir::print::{INDENT, Labels, Role, falls_through};
use optc_ir::{Block, Edge, Form, Inst, Op, Operand, Rel};

use super::statement::Writer;
use crate::style::Ending;

#[derive(Clone, Copy)]
enum Line<'a> {
    /// The start of a block, which takes no number.
    Start(Block),
    Inst(Inst),
    /// An argument of the next call.
    Param(Operand),
    Goto(&'a Edge),
    Branch(Inst, Rel, &'a Edge, Option<&'a Edge>),
    /// A jump to one past the last line.
    Leave,
    Word(&'static str),
}

/// Writes the local declarations and the code, numbered from `first`. Gives the next number.
pub(super) fn write_body(w: &mut Writer<'_>, role: Role, first: Option<u64>) -> Option<u64> {
    let first = first.filter(|_| w.p.func.form != Form::Ssa);
    let margin = if w.style.indent { INDENT } else { "" };
    w.p.declarations(&w.naming.names, &w.naming.inferred_slots, margin);
    let lines = plan(w, role, first.is_some());
    let end = assign_addresses(w, &lines, first);
    let shows_numbers = !(w.style.wording.hidden_numbers && jumps_prove_numbers(w, &lines, end));

    let mut number = first;
    let mut after_label = false;
    for line in lines {
        if let Line::Start(block) = line {
            if w.p.has_label(block) {
                w.p.text(if after_label { "\n" } else { "" });
                w.p.label(block);
                w.label_colon();
                after_label = true;
            }
            continue;
        }
        match std::mem::take(&mut after_label) {
            true if w.style.inline_labels => w.p.text(" "),
            true => w.p.out.extend(["\n", margin]),
            false => w.p.text(margin),
        }
        if let Some(number) = &mut number {
            if shows_numbers {
                w.line_number(*number);
            }
            *number += 1;
        }
        match line {
            Line::Start(_) => {}
            Line::Inst(inst) => w.inst(inst),
            Line::Param(value) => {
                w.p.keyword("param", " ");
                w.p.operand(value);
            }
            Line::Goto(edge) => w.goto(edge),
            Line::Branch(inst, rel, then, otherwise) => w.branch(inst, rel, then, otherwise),
            Line::Leave => w.goto_number(end),
            Line::Word(word) => w.p.keyword(word, ""),
        }
        w.p.text("\n");
    }
    w.p.text(if after_label { "\n" } else { "" });
    number
}

/// The lines of the body, in order.
fn plan<'a>(w: &Writer<'a>, role: Role, numbered: bool) -> Vec<Line<'a>> {
    let func = w.p.func;
    let mut lines = Vec::new();
    for (index, &block) in func.layout.iter().enumerate() {
        let (data, next) = (&func[block], func.layout.get(index + 1).copied());
        lines.push(Line::Start(block));
        let spoken = data.body.iter().filter(|&&inst| !w.naming.names.silent.contains(inst));
        for &inst in spoken {
            let has_param_lines = match func.op(inst) {
                Op::Call(_) => w.style.notation.calls.has_param_lines(),
                op => op == Op::Print && w.style.wording.print_routine.is_some(),
            };
            if has_param_lines {
                lines.extend(func.args(inst).iter().copied().map(Line::Param));
            }
            lines.push(Line::Inst(inst));
        }
        // A block that is still being built has no terminator.
        let Some(exit) = data.insts().nth(data.body.len()) else { continue };
        match (func.op(exit), &data.edges[..]) {
            _ if w.naming.names.silent.contains(exit) => {}
            (Op::Jump, [edge]) if func.is_implicit(exit) && falls_through(edge, next) => {}
            (Op::Jump, [edge]) => lines.push(Line::Goto(edge)),
            (Op::Branch(rel), [then, otherwise]) if func.args(exit).len() == 2 => {
                plan_branch(w, exit, (rel, then, otherwise), next, &mut lines);
            }
            _ => lines.extend(plan_exit(w, exit, role, next.is_none(), numbered)),
        }
    }
    if role == Role::Program && lines.iter().all(|line| matches!(line, Line::Start(_))) {
        let lacks_halt = w.style.ending == Ending::PastTheEnd && w.style.first_number == Some(0);
        lines.push(Line::Word(if lacks_halt { "nop" } else { "halt" }));
    }
    lines
}

fn plan_branch<'a>(
    w: &Writer<'a>,
    inst: Inst,
    (mut rel, mut then, mut otherwise): (Rel, &'a Edge, &'a Edge),
    next: Option<Block>,
    lines: &mut Vec<Line<'a>>,
) {
    let can_test = |rel| !w.style.strict || matches!(rel, Rel::Lt | Rel::Eq);
    let has_else = w.style.wording.else_goto == Some(true);
    let saves_a_jump = !has_else && falls_through(then, next) && !falls_through(otherwise, next);
    if let Some(negated) = rel.negated()
        && can_test(negated)
        && (saves_a_jump || !can_test(rel))
    {
        (rel, then, otherwise) = (negated, otherwise, then);
    }
    let otherwise = Some(otherwise).filter(|edge| has_else || !falls_through(edge, next));
    if w.p.func.form != Form::Ssa && !has_else {
        lines.push(Line::Branch(inst, rel, then, None));
        lines.extend(otherwise.map(Line::Goto));
    } else {
        lines.push(Line::Branch(inst, rel, then, otherwise));
    }
}

/// The line for a terminator without edges, unless the end of the text says the same.
fn plan_exit(
    w: &Writer<'_>,
    exit: Inst,
    role: Role,
    is_last: bool,
    numbered: bool,
) -> Option<Line<'static>> {
    let ending = if role == Role::Program { w.style.ending } else { Ending::Either };
    match ending {
        _ if !w.p.is_like_the_end(exit, role) => Some(Line::Inst(exit)),
        Ending::PastTheEnd if numbered && w.p.func.op(exit) == Op::Halt => {
            (!is_last).then_some(Line::Leave)
        }
        Ending::Halt => Some(Line::Inst(exit)),
        _ => (!is_last || !w.p.func.is_implicit(exit)).then_some(Line::Inst(exit)),
    }
}

/// Gives each block its label or number, and returns the number after the last line.
fn assign_addresses(w: &mut Writer<'_>, lines: &[Line<'_>], first: Option<u64>) -> u64 {
    let (mut numbers, mut targeted) = (SecondaryMap::new(), EntitySet::new());
    let mut next = first.unwrap_or(0);
    for &line in lines {
        match line {
            Line::Start(block) => numbers[block] = next,
            Line::Goto(edge) => _ = targeted.insert(edge.target),
            Line::Branch(_, _, then, otherwise) => {
                targeted.insert(then.target);
                targeted.insert(otherwise.unwrap_or(then).target);
            }
            _ => {}
        }
        next += u64::from(!matches!(line, Line::Start(_)));
    }
    match first {
        Some(_) => w.numbers = Some(numbers),
        None => w.p.labels = Some(Labels::new(w.p.func, &targeted)),
    }
    next
}

/// Whether a reader could tell the first number from the jumps alone: only a listing numbered from
/// 0 can jump to 0, and only one numbered from 1 to one more than its length.
fn jumps_prove_numbers(w: &Writer<'_>, lines: &[Line<'_>], end: u64) -> bool {
    let Some(numbers) = &w.numbers else { return false };
    let target = |line: &Line<'_>| match *line {
        Line::Goto(edge) | Line::Branch(_, _, edge, _) => Some(numbers[edge.target]),
        Line::Leave => Some(end),
        _ => None,
    };
    let proof = if w.style.first_number == Some(0) { 0 } else { end };
    let mut targets = lines.iter().filter_map(target).peekable();
    targets.peek().is_none() || targets.any(|number| number == proof)
}
