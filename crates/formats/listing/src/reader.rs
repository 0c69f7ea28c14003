//! From text to a module.

use hashbrown::HashMap;
use optc_ir::{Const, Module, Op, Type};
use optc_source::{Diagnostic, ReadOptions, Result, Source};

use crate::spelling::{self, Phrasebook};
use crate::style::Style;
use crate::syntax::{Atom, Kind, Program};
use crate::{infer, lower, parser, unreachable};

/// A module, and how its text was written.
pub(crate) struct Reading {
    pub(crate) module: Module,
    pub(crate) style: Style,
    /// The line number of each function's header that has one.
    pub(crate) header_numbers: HashMap<String, u32>,
    /// The spellings that had to be translated.
    pub(crate) phrasebook: Option<Phrasebook>,
}

/// Reads and checks a listing.
pub(crate) fn read(
    source: &Source,
    options: &ReadOptions,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Reading> {
    let before = warnings.len();
    let refusal = match read_core(source, false, options, warnings) {
        Ok(reading) => return Ok(reading),
        Err(error) => error,
    };
    warnings.truncate(before);
    if u32::try_from(source.text().len()).is_err() {
        return Err(refusal);
    }
    spelling::name_the_family(source)?;
    let (core, phrasebook) = spelling::translate(source, warnings)?;
    match read_core(&core, true, options, warnings) {
        Ok(reading) => Ok(Reading { phrasebook: Some(phrasebook), ..reading }),
        Err(error) => {
            // If the translation gets no further, the words that the user wrote say it better.
            let line = |it: &Diagnostic| it.place.map(|place| place.line());
            let is_same = line(&error) == line(&refusal)
                && (error.message == refusal.message || !refusal.message.starts_with("expected"));
            let error = if is_same { refusal } else { in_the_source(error, source, &core) };
            Err(spelling::suggest_a_form(source, error))
        }
    }
}

/// Points `error` at the whole of its line, if the translation has changed that.
fn in_the_source(error: Diagnostic, source: &Source, core: &Source) -> Diagnostic {
    let Some(number) = error.place.map(|place| place.line()) else { return error };
    match source.line(number).filter(|&line| Some(line) != core.line(number)) {
        Some(line) => {
            let margin = line.chars().take_while(|c| c.is_whitespace()).count();
            let place = optc_ir::Loc::new(number, margin as u32 + 1);
            error.at(place).with_width(line.trim().chars().count())
        }
        None => error,
    }
}

/// Reads the core grammar. A listing that declares no `bool` has no types to keep, so if its truth
/// values do not fit as such, they are 1 and 0.
fn read_core(
    source: &Source,
    is_translated: bool,
    options: &ReadOptions,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Reading> {
    let (before, mut doubts) = (warnings.len(), Vec::new());
    let program = parser::parse(source, is_translated, &mut doubts)?;
    let may_count = has_untyped_truths(&program);
    let reading = build(source, program, doubts, options, warnings);
    if reading.is_ok() || !may_count {
        return reading;
    }
    warnings.truncate(before);
    let mut doubts = Vec::new();
    let mut program = parser::parse(source, is_translated, &mut doubts)?;
    count_truths(&mut program);
    build(source, program, doubts, options, warnings)
}

fn has_untyped_truths(program: &Program<'_>) -> bool {
    let mut locals = program.bodies.iter().flat_map(|(_, body)| &body.locals);
    program.args.iter().any(|arg| matches!(arg, Atom::Const(Const::Bool(_))))
        && locals.all(|local| local.ty != Type::BOOL)
}

/// Makes 1 or 0 of each truth constant that is not just printed.
fn count_truths(program: &mut Program<'_>) {
    let statements = program.bodies.iter().flat_map(|(_, body)| &body.statements);
    for statement in statements.filter(|statement| statement.kind != Kind::Op(Op::Print)) {
        for arg in &mut program.args[statement.args.range()] {
            if let Atom::Const(Const::Bool(truth)) = *arg {
                *arg = Atom::Const(Const::Int(truth.into()));
            }
        }
    }
}

fn build(
    source: &Source,
    mut program: Program<'_>,
    mut doubts: Vec<Diagnostic>,
    options: &ReadOptions,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Reading> {
    lower::resolve_bases(&mut program, &mut doubts);
    unreachable::warn(&program, &mut doubts);
    doubts.sort_by_key(|doubt| doubt.place.map(|place| (place.line(), place.column())));
    optc_source::report_first(doubts.into_iter(), warnings);

    let mut style = infer::style(&program);
    style.wording.has_printed_signs = source.pasted_text().is_some_and(infer::has_printed_signs);
    let target = infer::target(&program, &style);
    let mut header_numbers = HashMap::new();
    for (id, body) in &program.bodies {
        if let Some(number) = body.header_number {
            header_numbers.insert(program.decls.functions[*id].name.clone(), number);
        }
    }

    let mut module = lower::lower(source, program, options, warnings)?;
    module.verify().map_err(|error| Diagnostic::error(error.message).at(error.loc))?;
    module.target = target;
    Ok(Reading { module, style, header_numbers, phrasebook: None })
}
