//! The words that stand for a value unless the program makes variables of them: `x := read`,
//! `ok = True`, `p = NULL`. Only the whole listing shows which, so they are first read as names.

use hashbrown::HashSet;
use optc_ir::print::ValueWord;
use optc_ir::{Const, Op};
use optc_source::Diagnostic;

use super::Parser;
use crate::style::Word;
use crate::syntax::{Atom, Body, Kind, Program, Run, Statement, Sym};

impl Parser<'_> {
    /// Gives the words their meaning, in all functions and in the top-level code.
    pub(super) fn resolve_words(&mut self) {
        resolve(&mut self.program, &mut self.top_level, &self.value_words, &mut self.warnings);
    }
}

/// `unquoted` lists the operands that could be such words, in order.
fn resolve(
    program: &mut Program<'_>,
    top_level: &mut Body,
    unquoted: &[(usize, Sym, ValueWord)],
    warnings: &mut Vec<Diagnostic>,
) {
    let variables =
        if unquoted.is_empty() { HashSet::new() } else { variables(program, top_level) };
    let mut reads = Vec::new();
    for &(at, name, word) in unquoted {
        let meaning = program.meanings[name];
        if variables.contains(&name) || meaning.global.is_some() || meaning.input.is_some() {
            continue;
        }
        match word {
            ValueWord::Read => reads.push(at),
            ValueWord::Null => program.args[at] = Atom::Const(Const::Int(0)),
            ValueWord::Truth(truth) => {
                program.args[at] = Atom::Const(Const::Bool(truth));
                let is_capitals = !program.symbols[name].contains(char::is_lowercase);
                let spellings = if is_capitals { ["FALSE", "TRUE"] } else { ["False", "True"] };
                program.habits.wording.truths.get_or_insert(spellings);
            }
        }
    }
    resolve_reads(program, top_level, &reads, warnings);
}

/// The names that the program assigns, declares as locals or takes the address of.
fn variables(program: &Program<'_>, top_level: &Body) -> HashSet<Sym> {
    let assigned = program.results.iter().copied();
    let bodies = program.bodies.iter().map(|(_, body)| body).chain([top_level]);
    let declared = bodies.clone().flat_map(|body| &body.locals).map(|local| local.name);
    let addressed = bodies.flat_map(|body| &body.statements).filter_map(|it| program.addressed(it));
    assigned.chain(declared).chain(addressed).collect()
}

/// Makes a read of each call such as `x := read()`, and of each copy of one of the `operands`.
fn resolve_reads(
    program: &mut Program<'_>,
    top_level: &mut Body,
    operands: &[usize],
    warnings: &mut Vec<Diagnostic>,
) {
    let mut bodies = std::mem::take(&mut program.bodies);
    let (mut as_read, mut as_variable) = (HashSet::new(), Vec::new());
    let functions = bodies.iter_mut().flat_map(|(_, body)| &mut body.statements);
    let labels: HashSet<Sym> = top_level.statements.iter().filter_map(Statement::label).collect();
    for statement in functions.chain(&mut top_level.statements) {
        let args = statement.args.range();
        let within = &operands[operands.partition_point(|&at| at < args.start)..];
        let word = within.first().filter(|at| args.contains(at)).map(|&at| program.args[at]);
        let (name, parentheses) = match (statement.kind, word) {
            (Kind::Op(Op::Copy), Some(Atom::Name(name))) => {
                as_read.insert(name);
                (name, "")
            }
            (Kind::Call { name, quoted: false }, _)
                if args.is_empty()
                    && program.results(statement).len() == 1
                    && program.meanings[name].func.is_none()
                    && !labels.contains(&name)
                    && ValueWord::is_read_call(&program.symbols[name]) =>
            {
                (name, "()")
            }
            (_, Some(Atom::Name(name))) => {
                as_variable.push((name, statement.loc));
                continue;
            }
            _ => continue,
        };
        (statement.kind, statement.args) = (Kind::Op(Op::Read), Run::default());
        let spelling = Word::new(&format!("{}{parentheses}", &program.symbols[name]));
        program.habits.wording.read_value = program.habits.wording.read_value.or(spelling);
    }
    program.bodies = bodies;

    if let Some(&(name, loc)) = as_variable.iter().find(|(name, _)| as_read.contains(name)) {
        let name = &program.symbols[name];
        let message =
            format!("`{name}` is a variable here, but alone on a right side it reads an integer");
        let help = format!("declare `input {name}` if it is a variable everywhere");
        warnings.push(Diagnostic::warning(message).at(loc).with_help(help));
    }
}
