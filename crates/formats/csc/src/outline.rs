//! Cuts the instructions into functions, and finds how many parameters each has.

use optc_source::{Diagnostic, Result};

use crate::syntax::{Instruction, LAST_PARAMETER, Opcode, WORD, Word};

/// The most parameters of a function.
const MAX_PARAMETERS: i64 = u16::MAX as i64;

/// The code of one function.
pub(crate) struct Routine<'a> {
    pub(crate) enter: &'a Instruction<'a>,
    /// What follows the `enter`, up to the last `ret` or `br`.
    pub(crate) body: &'a [Instruction<'a>],
    pub(crate) parameters: usize,
    pub(crate) is_main: bool,
}

impl Routine<'_> {
    /// Where instruction `number` is in the body, if it is there.
    pub(crate) fn index_of(&self, number: usize) -> Option<usize> {
        number.checked_sub(self.enter.number + 1).filter(|&index| index < self.body.len())
    }
}

pub(crate) fn routines<'a>(instructions: &'a [Instruction<'a>]) -> Result<Vec<Routine<'a>>> {
    let mut routines = Vec::new();
    let mut entry_point = None;
    let mut has_main = false;
    let mut rest = instructions;
    while let Some((first, after)) = rest.split_first() {
        rest = after;
        match first.opcode {
            Opcode::Nop => {}
            Opcode::EntryPoint if has_main || entry_point.is_some() => {
                return Err(error(
                    first,
                    "this is a second `entrypc`, but only one function is `main`",
                ));
            }
            Opcode::EntryPoint => entry_point = Some(first),
            Opcode::Enter => {
                let starts_next =
                    |it: &Instruction<'_>| matches!(it.opcode, Opcode::Enter | Opcode::EntryPoint);
                let (code, later) =
                    rest.split_at(rest.iter().position(starts_next).unwrap_or(rest.len()));
                rest = later;
                has_main |= entry_point.is_some();
                routines.push(routine(first, code, entry_point.take().is_some())?);
            }
            _ => {
                return Err(error(
                    first,
                    "this instruction is in no function: expected `enter` before it",
                ));
            }
        }
    }
    match entry_point {
        Some(last) => Err(error(last, "expected `enter` after `entrypc`")),
        None => Ok(routines),
    }
}

fn routine<'a>(
    enter: &'a Instruction<'a>,
    code: &'a [Instruction<'a>],
    is_main: bool,
) -> Result<Routine<'a>> {
    let length = code.iter().rposition(|it| it.opcode != Opcode::Nop).map_or(0, |last| last + 1);
    let body = &code[..length];
    let last = body.last().unwrap_or(enter);
    if !matches!(last.opcode, Opcode::Return | Opcode::Jump) {
        return Err(error(last, "the function runs off its end: expected `ret` after this"));
    }

    let mut returns = body.iter().filter(|it| it.opcode == Opcode::Return);
    let first_return = returns.next();
    let bytes = first_return.map_or_else(|| parameter_bytes_used(body), Instruction::bytes);
    if let Some(odd) = returns.find(|it| it.bytes() != bytes) {
        return Err(error(odd, &format!("expected `ret {bytes}`, as earlier in this function")));
    }
    let most = if is_main { 0 } else { MAX_PARAMETERS };
    if bytes / WORD > most {
        let who = if is_main { "`main`" } else { "a function" };
        let message =
            format!("{who} takes at most {most} arguments, but this has {}", bytes / WORD);
        return Err(error(first_return.unwrap_or(enter), &message));
    }
    Ok(Routine { enter, body, parameters: (bytes / WORD) as usize, is_main })
}

/// A function that never returns shows its parameters only by using them.
fn parameter_bytes_used(body: &[Instruction<'_>]) -> i64 {
    let reach = |&(word, _): &(Word<'_>, _)| match word {
        Word::Scalar(_, offset @ LAST_PARAMETER..) => offset - LAST_PARAMETER + WORD,
        _ => 0,
    };
    body.iter().flat_map(|it| &it.operands).map(reach).max().unwrap_or(0)
}

fn error(instruction: &Instruction<'_>, message: &str) -> Diagnostic {
    Diagnostic::error(message).at(instruction.loc).with_width("instr".len())
}
