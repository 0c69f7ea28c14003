//! A whole run: setting up the machine, and putting into words how it ended.

use std::io::{BufRead, Write};

use optc_ir::entity::PrimaryMap;
use optc_ir::{FuncId, Inst, Module};

use crate::addresses::Addresses;
use crate::arguments::Arguments;
use crate::code::{Reg, Routine};
use crate::datum::Datum;
use crate::decode::decode;
use crate::execute::Progress;
use crate::machine::{Exit, Machine};
use crate::regions::Regions;
use crate::stop::{Budget, Reason, Stop};
use crate::store::Store;
use crate::{Ending, Host, Outcome, Place, RunError, RunOptions, Runtime, World};

/// Runs `module`. It takes no type parameters, so that the machine is compiled once, in this crate.
///
/// # Errors
/// If the run cannot start, the program calls an unknown function, or input or output fails.
pub fn run(
    runtime: &dyn Runtime,
    module: &Module,
    options: &RunOptions,
    host: &mut dyn Host,
    input: &mut dyn BufRead,
    output: &mut dyn Write,
) -> Result<Outcome, RunError> {
    let decls = &module.decls;
    let addresses = Addresses::new(decls);
    let decoded = |id| Some(decode(id, module.body(id)?, &module.target, &addresses));
    let routines: PrimaryMap<FuncId, _> = decls.functions.keys().map(decoded).collect();
    let entry = decls.entry.and_then(|id| routines[id].as_ref());
    let entry = entry.ok_or(RunError::NoEntry)?;
    let arguments =
        Arguments::parse(&options.args, &decls.functions[entry.id], runtime, &addresses)?;
    let fuel = options.fuel.unwrap_or(u64::MAX);
    let mut machine = Machine {
        routines: &routines,
        max_depth: options.max_depth,
        host,
        runtime: runtime.start(),
        input,
        output,
        inputs: arguments.inputs.clone(),
        store: Store::new(&addresses, Budget::new(options.max_memory)),
        regions: Regions::default(),
        routine: entry,
        progress: Progress { next: 0, fuel },
        callers: Vec::new(),
        stack: Vec::new(),
        values: Vec::new(),
    };
    let exit = run_program(&mut machine, entry, &arguments);
    let mut outcome = Outcome {
        ending: Ending::Finished,
        place: place(module, machine.routine.id, machine.inst()),
        steps: fuel - machine.progress.fuel,
        live_out: Vec::new(),
        returned: Vec::new(),
        unknown_names: arguments.unknown_names,
    };
    match exit.map_err(|stop| *stop) {
        Ok(exit) => finish(module, &machine, exit, &mut outcome),
        Err(Reason::End(ending)) => outcome.ending = ending,
        Err(Reason::Unusable(reg)) => outcome.ending = misuse(&mut machine, reg),
        Err(Reason::Io(error)) => return Err(error.into()),
        Err(Reason::UnknownFunction(id)) => {
            let name = decls.functions[id].name.clone();
            return Err(RunError::UnknownFunction { name, place: outcome.place });
        }
    }
    Ok(outcome)
}

/// Sets the globals, and runs the constructors and then the entry function.
fn run_program<'m>(
    machine: &mut Machine<'m>,
    entry: &'m Routine<'m>,
    arguments: &Arguments,
) -> Result<Exit, Stop> {
    for &(id, index, value) in &arguments.globals {
        match index {
            Some(index) => machine.store.set_element(id, index, value)?,
            None => machine.store.globals[id] = value,
        }
    }
    let decls = machine.store.addresses.decls;
    for &id in &decls.constructors {
        let params = &decls.functions[id].signature.params;
        machine.values = params.iter().map(|&ty| Datum::zero(ty)).collect();
        match &machine.routines[id] {
            Some(routine) if machine.run(routine)? == Exit::Halted => return Ok(Exit::Halted),
            Some(_) => {}
            None => machine.call_host(id)?,
        }
    }
    machine.values.clone_from(&arguments.params);
    let Some(words) = &arguments.command_line else { return machine.run(entry) };
    let mut world =
        World { store: &mut machine.store, input: machine.input, output: machine.output };
    let strings = machine.runtime.store_command_line(words, &mut world).map_err(|error| error.0)?;
    machine.values.push(Datum::int(strings));
    let exit = machine.run(entry)?;
    if exit == Exit::Returned {
        machine.values.clear();
    }
    Ok(exit)
}

/// Records what a program that came to its end leaves behind.
fn finish(module: &Module, machine: &Machine<'_>, exit: Exit, outcome: &mut Outcome) {
    let mut leaks = machine.regions.live_sites();
    if let Some((func, inst)) = leaks.next() {
        let others = match leaks.count() {
            0 => String::new(),
            count => format!(" (and {count} more)"),
        };
        outcome.ending = Ending::Undefined(format!("an allocation is never freed{others}"));
        outcome.place = place(module, func, inst);
        return;
    }
    let (outputs, returned) = match exit {
        Exit::Halted => (&machine.values[..], &[][..]),
        Exit::Returned => (&[][..], &machine.values[..]),
    };
    outcome.live_out = machine.store.live_out(outputs);
    outcome.returned = returned.iter().map(|&value| machine.store.addresses.value(value)).collect();
}

/// Says what is wrong with the variable in `reg`.
fn misuse(machine: &mut Machine<'_>, reg: Reg) -> Ending {
    let routine = machine.routine;
    let name = match routine.vars[reg as usize] {
        Some(var) => routine.func.var_name(var).map_or(var.to_string(), str::to_owned),
        None => return Ending::Undefined("a constant has the wrong type".to_owned()),
    };
    Ending::Undefined(match machine.regs().0[reg as usize] {
        Datum::UNSET => format!("`{name}` is read before it is assigned"),
        Datum::UNDEF => format!("`{name}` is used while it is `undef`"),
        _ => format!("`{name}` has the wrong type"),
    })
}

fn place(module: &Module, func: FuncId, inst: Inst) -> Place {
    let loc = module.body(func).and_then(|body| body.inst_loc(inst).or(body.loc));
    Place { function: module.decls.functions[func].name.clone(), inst, loc }
}
