//! Works out the style of a listing, and what that style can express.

use optc_ir::{Const, Op, Rel, Target};

use crate::style::{Ending, Style};
use crate::syntax::{Address, Atom, Kind, Program, Statement, Test};

pub(crate) fn style(program: &Program<'_>) -> Style {
    let habits = &program.habits;
    let is_numbered = habits.first_number.is_some();
    let assign = habits.assign.unwrap_or(":=");
    let usual_equals = if is_numbered && assign == ":=" { "=" } else { "==" };
    let braces = habits.braces.unwrap_or(true);
    let mut wording = habits.wording;
    if ends_by_return(program) {
        wording.spell_halt_as_return();
    }
    for statement in program.statements() {
        match statement.kind {
            Kind::If(Test::Holds(rel)) => wording.held_relations |= 1 << rel as u32,
            Kind::If(Test::Fails(rel)) => wording.failed_relations |= 1 << rel as u32,
            _ => {}
        }
    }
    Style {
        strict: is_numbered
            && !habits.declares
            && !wording.expressions.are_rich()
            && program.statements().all(|statement| is_strict(program, statement)),
        first_number: habits.first_number,
        assign,
        equals: habits.equals.unwrap_or(usual_equals),
        then: habits.then.unwrap_or(false),
        temporary: if habits.underscores { "_t" } else { "t" },
        indent: habits.indent.unwrap_or(false),
        inline_labels: habits.inline_labels.unwrap_or(false),
        braces,
        top_level: habits.top_level && braces,
        ending: ending(program),
        live_out_line: program.live_out.is_some(),
        notation: habits.notation.notation(has_bare_malloc(program)),
        wording,
    }
}

pub(crate) fn target(program: &Program<'_>, style: &Style) -> Target {
    let mut target = if style.strict { Target::WHILE3ADDR } else { Target::NATIVE };
    if style.strict && style.first_number == Some(0) {
        let is_negative = |arg: &Atom| matches!(arg, Atom::Const(Const::Int(..0)));
        target.negative_literals = program.args.iter().any(is_negative);
    }
    target
}

/// Whether a statement is one of WHILE3ADDR's five forms, `print`, `halt` or `nop`.
fn is_strict(program: &Program<'_>, statement: &Statement) -> bool {
    use Atom::Name;
    match (statement.kind, program.args(statement)) {
        (Kind::Op(Op::Copy), [Name(_) | Atom::Const(Const::Int(_))])
        | (Kind::Op(Op::Add | Op::Sub | Op::Mul | Op::Div), [Name(_), Name(_)])
        | (Kind::Op(Op::Print), [Name(_)])
        | (Kind::Op(Op::Jump | Op::Nop) | Kind::Halt, []) => true,
        (Kind::If(Test::Holds(Rel::Lt | Rel::Eq)), [Name(_), Atom::Const(Const::Int(0))]) => {
            program.jumps(statement).len() == 1
        }
        _ => false,
    }
}

fn has_bare_malloc(program: &Program<'_>) -> bool {
    program.statements().any(|statement| {
        matches!(statement.kind, Kind::Call { name, quoted }
            if program.args(statement).is_empty()
                && program.builtin(name, quoted) == Some(Op::AllocWords))
    })
}

fn entry_code<'a>(program: &'a Program<'_>) -> &'a [Statement] {
    let entry = program.bodies.iter().find(|(id, _)| Some(*id) == program.decls.entry);
    entry.map_or(&[], |(_, body)| &body.statements)
}

/// Whether the program stops by a bare `return`, and never by `halt`.
fn ends_by_return(program: &Program<'_>) -> bool {
    let is_bare = |it: &Statement| it.kind == Kind::Op(Op::Return) && program.args(it).is_empty();
    entry_code(program).iter().any(is_bare) && program.statements().all(|it| it.kind != Kind::Halt)
}

fn ending(program: &Program<'_>) -> Ending {
    let code = entry_code(program);
    let Some(last) = code.last().filter(|_| !ends_by_return(program)) else {
        return Ending::Either;
    };
    let mut jumps = code.iter().flat_map(|statement| program.jumps(statement));
    let leaves = jumps.any(|jump| matches!(jump.to, Address::Number(n) if Some(n) > last.number));
    if !code.iter().any(|statement| statement.kind == Kind::Halt) {
        Ending::PastTheEnd
    } else if !leaves && matches!(last.kind, Kind::Halt | Kind::Op(Op::Jump)) {
        Ending::Halt
    } else {
        Ending::Either
    }
}

/// Whether the code of `text` has `≤`, `≥` or `≠`, and never their ASCII spellings.
pub(crate) fn has_printed_signs(text: &str) -> bool {
    let mut code = text.lines().filter_map(|line| line.split(['#', '/', '"', ';']).next());
    code.any(|code| code.contains(['≤', '≥', '≠']))
        && !["<=", ">=", "!="].iter().any(|sign| text.contains(sign))
}
