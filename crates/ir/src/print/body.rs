//! The lines of a function body: which jumps need writing, and the labels or numbers they use.

use cranelift_entity::{EntitySet, SecondaryMap};

use super::inst::{Addresses, Printer, write_annotation};
use super::{Ending, LocalNames, calls, names};
use crate::{Block, Cell, Edge, Form, Inst, Op, Operand, Rel};

/// What going past the last line of a body means.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// It halts: this is the entry function, and nothing calls it.
    Program,
    /// It returns.
    Procedure,
    /// It is undefined, because the function owes a result.
    Function,
    /// The body is shown on its own.
    Unknown,
}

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
pub(super) fn write_body(
    p: &mut Printer<'_>,
    names: &LocalNames<'_>,
    role: Role,
    first: Option<u64>,
) -> Option<u64> {
    let first = first.filter(|_| p.func.form != Form::Ssa);
    let margin = if p.style.indent { "    " } else { "" };
    write_declarations(p, names, margin);
    let lines = plan(p, names, role, first.is_some());
    let end = assign_addresses(p, &lines, first);
    let shows_numbers = !(p.style.wording.hidden_numbers && jumps_prove_numbers(p, &lines, end));
    if p.style.wording.compares_with_zero {
        let tests = p.func.insts().filter(|&inst| matches!(p.func.op(inst), Op::Flag(_) | Op::Not));
        tests.flat_map(|inst| p.func.result(inst)).for_each(|flag| _ = p.flags.insert(flag));
    }

    let (mut number, mut after_label) = (first, false);
    for line in lines {
        if let Line::Start(block) = line {
            after_label = write_label(p, block, after_label);
            continue;
        }
        match std::mem::take(&mut after_label) {
            true if p.style.inline_labels => p.text(" "),
            true => p.out.extend(["\n", margin]),
            false => p.text(margin),
        }
        if let Some(number) = &mut number {
            if shows_numbers {
                p.line_number(*number);
            }
            *number += 1;
        }
        match line {
            Line::Start(_) => {}
            Line::Inst(inst) => calls::write_inst(p, names, inst),
            Line::Param(value) => {
                p.keyword("param", " ");
                p.operand(value);
            }
            Line::Goto(edge) => p.goto(edge),
            Line::Branch(inst, rel, then, otherwise) => {
                let args = p.func.args(inst);
                p.branch(rel, [args[0], args[1]], Some(then), otherwise);
            }
            Line::Leave => {
                p.keyword("goto", " ");
                p.target_number(end);
            }
            Line::Word(word) => p.keyword(word, ""),
        }
        p.text("\n");
    }
    p.text(if after_label { "\n" } else { "" });
    number
}

fn write_declarations(p: &mut Printer<'_>, names: &LocalNames<'_>, margin: &str) {
    if p.func.form == Form::Ssa {
        p.out.extend([margin, "ssa\n"]);
    }
    for &var in &names.declared {
        p.out.extend([margin, "var "]);
        p.typed_var(var);
        p.text("\n");
    }
    for slot in p.func.slots().filter(|&slot| !names.inferred_slots.contains(slot)) {
        p.out.extend([margin, "slot "]);
        p.cell(Cell::Slot(slot));
        write_annotation(p.out, p.func[slot].ty);
        p.text("\n");
    }
}

/// Writes the label of `block` if it has one, and says whether the text now ends in a label.
fn write_label(p: &mut Printer<'_>, block: Block, after_label: bool) -> bool {
    if !matches!(&p.addresses, Addresses::Labels(labels) if labels[block].is_some()) {
        return after_label;
    }
    p.text(if after_label { "\n" } else { "" });
    p.address(block);
    let params = &p.func[block].params;
    if !params.is_empty() && block != p.func.entry() {
        p.text("(");
        p.list(params, Printer::typed_var);
        p.text(")");
    }
    p.text(if p.style.wording.spaced_labels == Some(true) { " :" } else { ":" });
    true
}

fn plan<'a>(p: &Printer<'a>, names: &LocalNames<'_>, role: Role, numbered: bool) -> Vec<Line<'a>> {
    let func = p.func;
    let mut lines = Vec::new();
    for (index, &block) in func.layout.iter().enumerate() {
        let (data, next) = (&func[block], func.layout.get(index + 1).copied());
        lines.push(Line::Start(block));
        let spoken = data.body.iter().filter(|&&inst| !names.silent.contains(inst));
        for &inst in spoken {
            if p.style.notation.calls.has_param_lines() && matches!(func.op(inst), Op::Call(_)) {
                lines.extend(func.args(inst).iter().copied().map(Line::Param));
            }
            lines.push(Line::Inst(inst));
        }
        let Some(exit) = data.terminator.expand() else { continue };
        match (func.op(exit), &data.edges[..]) {
            (Op::Jump, [edge]) if func.is_implicit(exit) && falls(edge, next) => {}
            (Op::Jump, [edge]) => lines.push(Line::Goto(edge)),
            (Op::Branch(rel), [then, otherwise]) if func.args(exit).len() == 2 => {
                plan_branch(p, exit, (rel, then, otherwise), next, &mut lines);
            }
            _ => lines.extend(plan_exit(p, exit, role, next.is_none(), numbered)),
        }
    }
    if role == Role::Program && lines.iter().all(|line| matches!(line, Line::Start(_))) {
        let lacks_halt = p.style.ending == Ending::PastTheEnd && p.style.first_number == Some(0);
        lines.push(Line::Word(if lacks_halt { "nop" } else { "halt" }));
    }
    lines
}

fn falls(edge: &Edge, next: Option<Block>) -> bool {
    Some(edge.target) == next && edge.args.is_empty()
}

fn plan_branch<'a>(
    p: &Printer<'a>,
    inst: Inst,
    (mut rel, mut then, mut otherwise): (Rel, &'a Edge, &'a Edge),
    next: Option<Block>,
    lines: &mut Vec<Line<'a>>,
) {
    let can_test = |rel| !p.style.strict || matches!(rel, Rel::Lt | Rel::Eq);
    let saves_a_jump = p.style.plain
        && p.style.wording.else_goto != Some(true)
        && falls(then, next)
        && !falls(otherwise, next);
    if let Some(negated) = rel.negated()
        && can_test(negated)
        && (saves_a_jump || !can_test(rel))
    {
        (rel, then, otherwise) = (negated, otherwise, then);
    }
    let has_else = p.style.wording.else_goto == Some(true);
    let otherwise = Some(otherwise).filter(|edge| has_else || !falls(edge, next));
    if p.style.plain && p.func.form != Form::Ssa && !has_else {
        lines.push(Line::Branch(inst, rel, then, None));
        lines.extend(otherwise.map(Line::Goto));
    } else {
        lines.push(Line::Branch(inst, rel, then, otherwise));
    }
}

/// The line for a terminator without edges, unless the end of the text says the same.
fn plan_exit(
    p: &Printer<'_>,
    exit: Inst,
    role: Role,
    is_last: bool,
    numbered: bool,
) -> Option<Line<'static>> {
    let (op, args) = (p.func.op(exit), p.func.args(exit));
    let is_like_the_end = match (op, role) {
        (Op::Halt, Role::Program | Role::Unknown) => {
            args.iter().zip(&p.decls.outputs).all(|(&arg, port)| p.is_called(arg, &port.name))
        }
        (Op::Return, Role::Program | Role::Procedure | Role::Unknown) => args.is_empty(),
        (Op::Unreachable, Role::Function) => true,
        _ => false,
    };
    let ending = if role == Role::Program { p.style.ending } else { Ending::Either };
    match ending {
        _ if !is_like_the_end => Some(Line::Inst(exit)),
        Ending::PastTheEnd if numbered && op == Op::Halt => (!is_last).then_some(Line::Leave),
        Ending::Halt => Some(Line::Inst(exit)),
        _ => (!is_last || !p.func.is_implicit(exit)).then_some(Line::Inst(exit)),
    }
}

/// Gives each block its label or number, and returns the number after the last line.
fn assign_addresses(p: &mut Printer<'_>, lines: &[Line<'_>], first: Option<u64>) -> u64 {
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
    p.addresses = match first {
        Some(_) => Addresses::Numbers(numbers),
        None => Addresses::Labels(names::labels(p.func, &targeted)),
    };
    next
}

/// Whether a reader could tell the first number from the jumps alone: only a listing numbered from
/// 0 can jump to 0, and only one numbered from 1 to one more than its length.
fn jumps_prove_numbers(p: &Printer<'_>, lines: &[Line<'_>], end: u64) -> bool {
    let Addresses::Numbers(numbers) = &p.addresses else { return false };
    let target = |line: &Line<'_>| match *line {
        Line::Goto(edge) | Line::Branch(_, _, edge, _) => Some(numbers[edge.target]),
        Line::Leave => Some(end),
        _ => None,
    };
    let proof = if p.style.first_number == Some(0) { 0 } else { end };
    let mut targets = lines.iter().filter_map(target).peekable();
    targets.peek().is_none() || targets.any(|number| number == proof)
}
