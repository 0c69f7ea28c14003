//! The machine: its call stack, and the instructions that reach beyond one frame.

use std::io::{BufRead, Write};

use optc_ir::entity::PrimaryMap;
use optc_ir::{Cell, Const, FuncId, InputId, Inst, Op, Slot, Type};

use crate::addresses::Symbol;
use crate::code::{General, Reg, Routine};
use crate::datum::Datum;
use crate::execute::{Progress, Registers, run_to_general};
use crate::input::read_int;
use crate::regions::Regions;
use crate::stop::{Reason, Stop, undefined};
use crate::store::Store;
use crate::{Ending, Host, Limit, Runtime, World};

/// A call that waits for another to return.
pub(crate) struct Caller<'m> {
    routine: &'m Routine<'m>,
    call: &'m General,
    resume: usize,
}

/// How the outermost call ended. Its operands are left in [`Machine::values`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    Returned,
    Halted,
}

pub(crate) struct Machine<'m> {
    /// The code of each function that has a body.
    pub routines: &'m PrimaryMap<FuncId, Option<Routine<'m>>>,
    pub max_depth: usize,
    pub host: &'m mut dyn Host,
    pub runtime: Box<dyn Runtime>,
    pub input: &'m mut dyn BufRead,
    pub output: &'m mut dyn Write,
    pub inputs: PrimaryMap<InputId, Datum>,
    pub store: Store<'m>,
    pub regions: Regions,
    /// The innermost call.
    pub routine: &'m Routine<'m>,
    pub progress: Progress,
    pub callers: Vec<Caller<'m>>,
    /// The registers of all calls, with those of the innermost last.
    pub stack: Vec<Datum>,
    /// Arguments or results on their way.
    pub values: Vec<Datum>,
}

impl<'m> Machine<'m> {
    /// Runs `routine` on [`Machine::values`] as the outermost call.
    pub fn run(&mut self, routine: &'m Routine<'m>) -> Result<Exit, Stop> {
        self.enter(routine)?;
        loop {
            let routine = self.routine;
            let base = self.stack.len() - routine.frame.len();
            let regs = Registers(&mut self.stack[base..]);
            let index = run_to_general(&routine.code, regs, &mut self.regions, &mut self.progress)?;
            if let Some(exit) = self.general(&routine.generals[index])? {
                return Ok(exit);
            }
        }
    }

    /// The instruction that began last.
    pub fn inst(&self) -> Inst {
        self.routine.origins[self.progress.next.saturating_sub(1)]
    }

    /// The registers of the innermost call.
    #[inline]
    pub fn regs(&mut self) -> Registers<'_> {
        let base = self.stack.len() - self.routine.frame.len();
        Registers(&mut self.stack[base..])
    }

    #[inline]
    fn general(&mut self, general: &'m General) -> Result<Option<Exit>, Stop> {
        let General { op, args, results } = general;
        match *op {
            Op::Jump => {
                self.gather(args, |regs, reg| regs.assigned(reg))?;
                self.scatter(results);
            }
            Op::Call(callee) => {
                self.gather_defined(args)?;
                self.call(callee, general)?;
            }
            Op::CallIndirect => self.call_indirect(general)?,
            Op::Return => {
                self.gather_defined(args)?;
                return Ok(self.leave());
            }
            Op::Halt => {
                self.gather_defined(args)?;
                return Ok(Some(Exit::Halted));
            }
            Op::Print => self.print(args)?,
            _ => {
                if let (Some(value), &[result]) = (self.operation(*op, args)?, &results[..]) {
                    self.regs().set(result, value);
                }
            }
        }
        Ok(None)
    }

    /// Performs an operation with a fixed number of operands, and gives its result if it has one.
    fn operation(&mut self, op: Op, args: &[Reg]) -> Result<Option<Datum>, Stop> {
        let (site, slots) = ((self.routine.id, self.inst()), self.routine.slot_count);
        let base = self.stack.len() - self.routine.frame.len();
        let regs = Registers(&mut self.stack[base..]);
        let store = &mut self.store;
        let give = |value| Ok(Some(value));
        match (op, args) {
            (Op::Input(id), _) => return give(self.inputs[id]),
            (Op::Alloc, &[a]) => {
                let start = self.regions.alloc(regs.int(a)?, site, &mut store.budget)?;
                return give(Datum::pointer(start));
            }
            (Op::AllocWords, &[a]) => return give(Datum::int(store.alloc_words(regs.int(a)?)?)),
            (Op::LoadWord, &[a]) => return give(Datum::int(store.load_word(regs.int(a)?)?)),
            (Op::Get(Cell::Global(id)), _) => return give(store.globals[id]),
            (Op::Get(Cell::Slot(slot)), _) => return self.get_slot(slot).map(Some),
            (Op::AddressOf(Cell::Global(id)), _) => {
                return give(Datum::int(store.addresses.globals[id]));
            }
            (Op::AddressOf(Cell::Slot(slot)), _) => {
                return give(Datum::int(store.slot(slot, slots).0));
            }
            (Op::GetElement(id), &[a]) => return give(store.element(id, regs.int(a)?)),
            (Op::Read, _) => {
                // A prompt must show before the program waits for its answer.
                self.output.flush()?;
                return give(Datum::int(read_int(self.input)?));
            }
            (Op::Nop, _) => {}
            (Op::Free, &[a]) => self.regions.free(regs.pointer(a)?, &mut store.budget)?,
            (Op::StoreWord, &[a, b]) => *store.word(regs.int(a)?)? = regs.defined(b)?,
            (Op::Set(Cell::Global(id)), &[a]) => store.globals[id] = regs.defined(a)?,
            (Op::Set(Cell::Slot(slot)), &[a]) => *store.slot(slot, slots).1 = regs.defined(a)?,
            (Op::SetElement(id), &[a, b]) => {
                store.set_element(id, regs.int(a)?, regs.defined(b)?)?
            }
            (Op::Assert(_), &[a, b]) => _ = regs.evaluate(op, [a, b])?,
            (Op::Unreachable, _) if self.routine.func.is_implicit(site.1) => {
                return Err(undefined("the function ends without returning a value"));
            }
            (Op::Unreachable, _) => return Err(undefined("`unreachable` is reached")),
            _ => return Err(undefined(format!("`{}` has the wrong operands", op.info().name))),
        }
        Ok(None)
    }

    fn get_slot(&mut self, slot: Slot) -> Result<Datum, Stop> {
        let func = self.routine.func;
        self.store.slot(slot, self.routine.slot_count).1.assigned().ok_or_else(|| {
            let name = func[slot].name.map_or(slot.to_string(), |name| func[name].to_owned());
            undefined(format!("`{name}` is read before it is assigned"))
        })
    }

    fn print(&mut self, args: &[Reg]) -> Result<(), Stop> {
        self.gather_defined(args)?;
        for (position, &datum) in self.values.iter().enumerate() {
            let separator = if position == 0 { "" } else { " " };
            write!(self.output, "{separator}{}", self.store.addresses.value(datum))?;
        }
        Ok(self.output.write_all(b"\n")?)
    }

    #[inline]
    fn call(&mut self, callee: FuncId, call: &'m General) -> Result<(), Stop> {
        let Some(routine) = &self.routines[callee] else {
            self.call_host(callee)?;
            self.scatter(&call.results);
            return Ok(());
        };
        if self.callers.len() + 1 >= self.max_depth {
            return Err(Ending::OverLimit(Limit::Depth(self.max_depth)).into());
        }
        self.callers.push(Caller { routine: self.routine, call, resume: self.progress.next });
        self.enter(routine)
    }

    fn call_indirect(&mut self, call: &'m General) -> Result<(), Stop> {
        let address = self.regs().int(call.args[0])?;
        let Some(Symbol::Func(callee)) = self.store.addresses.symbol(address) else {
            return Err(undefined(format!(
                "{address} is called, but is the address of no function"
            )));
        };
        let decl = &self.store.addresses.decls.functions[callee];
        let (params, results) = (&decl.signature.params, &decl.signature.results);
        if params.iter().chain(results).any(|&ty| ty != Type::INT) {
            let name = &decl.name;
            return Err(undefined(format!(
                "`{name}` is called indirectly, but not all its values are integers"
            )));
        }
        self.gather_defined(&call.args[1..])?;
        self.values.resize(params.len(), Datum::int(0));
        self.call(callee, call)
    }

    /// Replaces [`Machine::values`] by the results of an external function on them.
    pub fn call_host(&mut self, callee: FuncId) -> Result<(), Stop> {
        let addresses = self.store.addresses;
        let decl = &addresses.decls.functions[callee];
        let unknown = || Box::new(Reason::UnknownFunction(callee));
        // A host has no way to follow a pointer, so it supplies no function that takes one.
        let args: Option<Vec<Const>> = self.values.iter().map(|value| value.as_const()).collect();
        let mut world = World { store: &mut self.store, input: self.input, output: self.output };
        let args = args.ok_or_else(unknown)?;
        let results = match self.host.call(&decl.name, &args, &mut world).map_err(|it| it.0)? {
            Some(results) => results,
            None => {
                let words: Option<Vec<_>> = self.values.iter().map(|it| it.as_int()).collect();
                let results =
                    self.runtime.call(&decl.name, &words.ok_or_else(unknown)?, &mut world);
                let mut results = results.map_err(|error| error.0)?.ok_or_else(unknown)?;
                results.resize(decl.signature.results.len(), 0);
                results.into_iter().map(Const::Int).collect()
            }
        };
        if !results.iter().map(|result| result.ty()).eq(decl.signature.results.iter().copied()) {
            return Err(undefined(format!("`{}` does not return what is declared", decl.name)));
        }
        self.values = results.into_iter().map(|result| addresses.datum(result)).collect();
        Ok(())
    }

    #[inline]
    fn enter(&mut self, routine: &'m Routine<'m>) -> Result<(), Stop> {
        self.store.budget.take::<Datum>(routine.frame.len())?;
        self.store.push_slots(routine.slot_count)?;
        self.stack.extend_from_slice(&routine.frame);
        (self.routine, self.progress.next) = (routine, 0);
        self.scatter(&routine.params);
        Ok(())
    }

    #[inline]
    fn leave(&mut self) -> Option<Exit> {
        let size = self.routine.frame.len();
        self.stack.truncate(self.stack.len() - size);
        self.store.budget.release::<Datum>(size);
        self.store.pop_slots(self.routine.slot_count);
        let Some(caller) = self.callers.pop() else { return Some(Exit::Returned) };
        (self.routine, self.progress.next) = (caller.routine, caller.resume);
        self.scatter(&caller.call.results);
        None
    }

    #[inline]
    fn gather_defined(&mut self, from: &[Reg]) -> Result<(), Stop> {
        self.gather(from, |regs, reg| regs.defined(reg))
    }

    /// Reads registers into [`Machine::values`].
    #[inline]
    fn gather(
        &mut self,
        from: &[Reg],
        read: impl Fn(&Registers<'_>, Reg) -> Result<Datum, Stop>,
    ) -> Result<(), Stop> {
        self.values.clear();
        for &reg in from {
            let value = read(&self.regs(), reg)?;
            self.values.push(value);
        }
        Ok(())
    }

    /// Writes [`Machine::values`] to registers. Only an indirect call can leave too few: the rest
    /// are zero.
    #[inline]
    fn scatter(&mut self, to: &[Reg]) {
        for (position, &reg) in to.iter().enumerate() {
            let value = self.values.get(position).copied().unwrap_or(Datum::int(0));
            self.regs().set(reg, value);
        }
    }
}
