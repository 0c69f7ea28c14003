//! How a listing was spelled, so that it can be written the same way.

use optc_ir::print::{Ending, Style, Wording};
use optc_ir::{Const, Dialect, Module, Op, Rel, Target};

use super::syntax::{Address, Atom, Kind, Program, Statement, Test};

/// The spellings that the parser met. Where a listing mixes them, the first counts.
#[derive(Default)]
pub(super) struct Habits {
    pub(super) first_number: Option<u32>,
    pub(super) assign: Option<&'static str>,
    pub(super) equals: Option<&'static str>,
    pub(super) then: Option<bool>,
    pub(super) indent: Option<bool>,
    pub(super) inline_labels: Option<bool>,
    pub(super) braces: Option<bool>,
    pub(super) top_level: bool,
    pub(super) notation: super::parser::NotationHabits,
    pub(super) wording: Wording,
    pub(super) declares: bool,
    pub(super) underscores: bool,
    /// Whether it has `arg x`, which leaves `param x` to name a parameter.
    pub(super) has_args: bool,
}

/// The spelling of one listing.
#[derive(Clone, Debug)]
pub(crate) struct ListingDialect {
    pub(super) style: Style,
}

impl Dialect for ListingDialect {
    fn print(&self, module: &Module) -> Option<String> {
        Some(super::write(module, self))
    }

    fn style(&self) -> Style {
        self.style
    }
}

impl ListingDialect {
    /// A plain listing with labels, for a program that was not read from one.
    pub(crate) fn plain() -> ListingDialect {
        let mut style = Style::NATIVE;
        style.plain = true;
        ListingDialect { style }
    }

    /// The dialect of `program`, and what that dialect can express.
    pub(super) fn of(program: &Program<'_>) -> (ListingDialect, Target) {
        let habits = &program.habits;
        let is_numbered = habits.first_number.is_some();
        let mut style = Style::NATIVE;
        style.plain = true;
        style.strict = is_numbered
            && !habits.declares
            && program.statements().all(|statement| is_strict(program, statement));
        style.first_number = habits.first_number;
        style.assign = habits.assign.unwrap_or(":=");
        let usual_equals = if is_numbered && style.assign == ":=" { "=" } else { "==" };
        style.equals = habits.equals.unwrap_or(usual_equals);
        style.then = habits.then.unwrap_or(false);
        style.temporary = if habits.underscores { "_t" } else { "t" };
        style.indent = habits.indent.unwrap_or(false);
        style.inline_labels = habits.inline_labels.unwrap_or(false);
        style.braces = habits.braces.unwrap_or(true);
        style.top_level = habits.top_level && style.braces;
        style.ending = ending(program);
        style.notation = habits.notation.notation(has_bare_malloc(program));
        style.wording = habits.wording;
        if ends_by_return(program) {
            style.wording.spell_halt_as_return();
        }
        style.live_out_line = program.live_out.is_some();

        let mut target = if style.strict { Target::WHILE3ADDR } else { Target::NATIVE };
        if style.strict && style.first_number == Some(0) {
            let is_negative = |arg: &Atom| matches!(arg, Atom::Const(Const::Int(..0)));
            target.negative_literals = program.args.iter().any(is_negative);
        }
        (ListingDialect { style }, target)
    }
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
