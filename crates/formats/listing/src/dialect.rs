//! How a listing was spelled, so that it can be written the same way.

use hashbrown::HashMap;
use optc_ir::print::{Ending, Style, Wording};
use optc_ir::{Const, Dialect, Module, Op, Rel, Target, WriteError};

use crate::syntax::{Address, Atom, Kind, Program, Statement, Test};

/// The spellings that the parser met. Where a listing mixes them, the first counts.
#[derive(Default)]
pub(crate) struct Habits {
    pub(crate) first_number: Option<u32>,
    pub(crate) assign: Option<&'static str>,
    pub(crate) equals: Option<&'static str>,
    pub(crate) then: Option<bool>,
    pub(crate) indent: Option<bool>,
    pub(crate) inline_labels: Option<bool>,
    pub(crate) braces: Option<bool>,
    pub(crate) top_level: bool,
    pub(crate) notation: super::parser::NotationHabits,
    pub(crate) wording: Wording,
    pub(crate) declares: bool,
    pub(crate) underscores: bool,
    /// Whether it has `arg x`, which leaves `param x` to name a parameter.
    pub(crate) has_args: bool,
}

pub(crate) const FORMAT: &str = "3addr";

/// The spelling of one listing.
#[derive(Clone, Debug)]
pub(crate) struct ListingDialect {
    style: Style,
    /// The line number of each function's header that has one.
    header_numbers: HashMap<String, u32>,
    has_goto: bool,
}

impl Dialect for ListingDialect {
    fn format(&self) -> &'static str {
        FORMAT
    }

    fn write(&self, module: &Module) -> Result<String, WriteError> {
        Ok(crate::writer::write(module, self.style))
    }

    fn spell(&self, token: &str) -> Option<&'static str> {
        match token {
            ":=" => Some(self.style.assign),
            "==" => Some(self.style.equals),
            "then" if self.style.then => Some("then"),
            _ => None,
        }
    }

    fn has_goto(&self) -> bool {
        self.has_goto
    }

    fn header_label(&self, function: &str) -> Option<String> {
        self.header_numbers.get(function).map(u32::to_string)
    }

    fn first_hidden_number(&self) -> Option<u32> {
        self.style.first_number.filter(|_| self.style.wording.hidden_numbers)
    }
}

impl ListingDialect {
    /// A listing with labels, for a program whose source has no jumps.
    pub(crate) fn structured() -> ListingDialect {
        let mut style = Style::NATIVE;
        style.plain = true;
        ListingDialect { style, header_numbers: HashMap::new(), has_goto: false }
    }

    /// The dialect of `program`, and what that dialect can express.
    pub(crate) fn of(program: &Program<'_>) -> (ListingDialect, Target) {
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
        let mut header_numbers = HashMap::new();
        for (id, body) in &program.bodies {
            if let Some(number) = body.header_number {
                header_numbers.insert(program.decls.functions[*id].name.clone(), number);
            }
        }
        (ListingDialect { style, header_numbers, has_goto: true }, target)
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
