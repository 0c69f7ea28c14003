//! The calls that mean something of their own unless the listing defines their function:
//! `inttofloat(i)` and `addr(A)`. Only the whole listing shows which, so they are first read as calls.

use hashbrown::{HashMap, HashSet};
use optc_ir::{Global, Op, Shape, Type};
use optc_source::Diagnostic;

use super::Parser;
use crate::operators::CONVERSIONS;
use crate::style::Conversion;
use crate::syntax::{Atom, Body, Kind, Program, Run, Statement, Sym};

const ADDR: &str = "addr";

impl Parser<'_> {
    /// Gives those calls their meaning, in all functions and in the top-level code.
    pub(super) fn resolve_intrinsics(&mut self) {
        let program = &mut self.program;
        let labels = self.top_level.statements.iter().filter_map(Statement::label);
        let mentioned = CONVERSIONS.into_iter().chain([ADDR]);
        let mut words: HashMap<Sym, &'static str> =
            mentioned.filter_map(|word| Some((program.symbols.find(word)?, word))).collect();
        words.retain(|&name, _| program.meanings[name].func.is_none());
        if words.is_empty() {
            return;
        }
        labels.for_each(|label| _ = words.remove(&label));

        let mut functions = std::mem::take(&mut program.bodies);
        let bodies = functions.iter_mut().map(|(_, body)| body).chain([&mut self.top_level]);
        let mut bodies: Vec<&mut Body> = bodies.collect();
        let locals = bodies.iter().flat_map(|body| &body.locals).map(|local| local.name);
        let variables: HashSet<Sym> = locals.chain(program.results.iter().copied()).collect();
        let mut addresses = HashMap::new();
        for statement in bodies.iter_mut().flat_map(|body| &mut body.statements) {
            let (Kind::Call { name, quoted: false }, [_], &[operand]) =
                (statement.kind, program.results(statement), program.args(statement))
            else {
                continue;
            };
            match (words.get(&name).copied(), operand) {
                (Some(ADDR), Atom::Name(variable)) if variables.contains(&variable) => {
                    (statement.kind, statement.args) = (Kind::AddressOf(variable), Run::default());
                }
                (Some(ADDR), Atom::Name(array)) => {
                    statement.kind = Kind::Op(Op::Copy);
                    let address = format!("{ADDR}({})", &program.symbols[array]);
                    let is_new = !addresses.contains_key(&array);
                    if is_new && !addresses.is_empty() {
                        self.warnings.push(overlap(&address).at(statement.loc));
                    }
                    addresses.insert(array, program.symbols.intern(address.into()));
                }
                (Some(ADDR) | None, _) => {}
                (Some(word), _) => {
                    statement.kind = Kind::Op(Op::IntToFloat);
                    let habit = &mut program.habits.wording.expressions.conversion;
                    habit.get_or_insert(Conversion::Function(word));
                }
            }
        }
        if !addresses.is_empty() {
            place_arrays(program, &mut bodies, &addresses);
        }
        program.bodies = functions;
    }
}

fn overlap(address: &str) -> Diagnostic {
    let help = format!("they are 0 unless a run keeps them apart, as with `'{address}=1000'`");
    Diagnostic::warning("the addresses of the arrays are taken to be inputs").with_help(help)
}

/// Replaces each array by its address, which is a variable with a name like `addr(A)`. The top-level
/// code is the last of the `bodies`.
fn place_arrays(
    program: &mut Program<'_>,
    bodies: &mut [&mut Body],
    addresses: &HashMap<Sym, Sym>,
) {
    let functions = bodies.len() - 1;
    for (index, body) in bodies.iter_mut().enumerate() {
        for statement in &mut body.statements {
            if let Kind::GetElement(name, Shape::Array) | Kind::SetElement(name, Shape::Array) =
                &mut statement.kind
            {
                *name = addresses.get(name).copied().unwrap_or(*name);
            }
            for at in statement.args.range() {
                let Atom::Name(name) = program.args[at] else { continue };
                let Some(&address) = addresses.get(&name) else { continue };
                program.args[at] = Atom::Name(address);
                // All functions must find an array at the same address.
                if index < functions && program.meanings[address].global.is_none() {
                    let global = Global::new(&program.symbols[address], Type::INT, Shape::Scalar);
                    program.meanings[address].global = Some(program.decls.globals.push(global));
                }
            }
        }
    }
    program.arrays_in_memory.extend(addresses.values());
    program.habits.wording.expressions.has_addr = true;
}
