//! What the operands of one function stand for.

use hashbrown::HashMap;
use optc_ir::{Const, FunctionBuilder, Loc, Op, Operand, Type, Var};
use optc_source::{Diagnostic, Result};

use crate::outline::Routine;
use crate::symbols::{Frame, Symbols};
use crate::syntax::{Instruction, LAST_PARAMETER, Opcode, WORD, Word};

pub(super) struct Operands<'a> {
    routine: &'a Routine<'a>,
    symbols: &'a mut Symbols,
    pub(super) frame: Frame,
    /// By their offsets from `FP`.
    scalars: HashMap<i64, Var>,
    /// The variable of each instruction in the body whose value is used.
    pub(super) registers: Vec<Option<Var>>,
    /// The lowest address of the frame, if the function uses `FP`.
    frame_start: Option<Var>,
}

impl<'a> Operands<'a> {
    /// Checks the function's scalars and registers, makes their variables, and allocates its frame.
    pub(super) fn new(
        routine: &'a Routine<'a>,
        symbols: &'a mut Symbols,
        builder: &mut FunctionBuilder,
    ) -> Result<Operands<'a>> {
        let mut operands = Operands {
            routine,
            symbols,
            frame: Frame { bytes: routine.enter.bytes(), ..Frame::default() },
            scalars: HashMap::new(),
            registers: vec![None; routine.body.len()],
            frame_start: None,
        };
        for position in (0..routine.parameters as i64).rev() {
            let param = builder.temp(Type::INT);
            let entry = builder.func().entry();
            builder.func()[entry].params.push(param);
            operands.scalars.insert(LAST_PARAMETER + WORD * position, param);
        }
        for &(word, loc) in routine.body.iter().flat_map(|it| &it.operands) {
            match word {
                Word::Scalar(name, offset) => {
                    operands.declare_scalar(name, offset, loc, builder)?
                }
                Word::Register(number) => operands.declare_register(number, loc, builder)?,
                Word::FramePointer if operands.frame_start.is_none() => {
                    let start = builder.var("frame", Type::INT);
                    builder.assign(start, Op::AllocWords, &[operands.frame.bytes.into()]);
                    operands.frame_start = Some(start);
                }
                _ => {}
            }
        }
        Ok(operands)
    }

    fn declare_scalar(
        &mut self,
        name: &str,
        offset: i64,
        loc: Loc,
        builder: &mut FunctionBuilder,
    ) -> Result<()> {
        if !self.scalars.contains_key(&offset) {
            if !self.is_local(offset) {
                let (locals, parameters) =
                    (self.frame.bytes, self.routine.parameters as i64 * WORD);
                let help = format!(
                    "its function has {locals} bytes of locals, downwards from -8, \
                     and {parameters} of parameters, upwards from 16"
                );
                let message = format!("`{name}#{offset}` is neither a local nor a parameter");
                return Err(Diagnostic::error(message).at(loc).with_help(help));
            }
            self.scalars.insert(offset, builder.temp(Type::INT));
            self.frame.scalars.entry_ref(name).or_insert(offset);
        }
        let (func, var) = (builder.func(), self.scalars[&offset]);
        if func[var].name.is_none() {
            func[var].name = Some(func.new_name(name));
        }
        Ok(())
    }

    fn is_local(&self, offset: i64) -> bool {
        (-self.frame.bytes..0).contains(&offset) && offset % WORD == 0
    }

    fn declare_register(
        &mut self,
        number: usize,
        loc: Loc,
        builder: &mut FunctionBuilder,
    ) -> Result<()> {
        let has_value = |&index: &usize| {
            matches!(self.routine.body[index].opcode, Opcode::Compute(_) | Opcode::Move)
        };
        let Some(index) = self.routine.index_of(number).filter(has_value) else {
            let message =
                format!("`({number})` is no instruction of this function that has a value");
            return Err(Diagnostic::error(message).at(loc));
        };
        self.registers[index].get_or_insert_with(|| builder.temp(Type::INT));
        Ok(())
    }

    pub(super) fn value(&self, word: Word<'_>, builder: &mut FunctionBuilder) -> Operand {
        let value = match word {
            Word::Scalar(_, offset) => Some(self.scalars[&offset].into()),
            Word::Register(number) => self
                .routine
                .index_of(number)
                .and_then(|index| self.registers[index])
                .map(Operand::from),
            Word::GlobalPointer => self.symbols.global_area.map(|id| Const::Data(id).into()),
            Word::FramePointer => Some(builder.value(Type::INT, Op::Add, &self.in_frame(0)).into()),
            _ => word.constant().map(Operand::int),
        };
        value.expect("every operand has been declared")
    }

    /// The operands of an `add`. It notes the names that they give to offsets.
    pub(super) fn summands(
        &mut self,
        add: &Instruction<'_>,
        builder: &mut FunctionBuilder,
    ) -> Result<[Operand; 2]> {
        let words = [add.operands[0].0, add.operands[1].0];
        for [word, other] in [words, [words[1], words[0]]] {
            match (word, other) {
                (Word::Base(name, offset), Word::GlobalPointer) => {
                    self.symbols.globals.entry(offset).or_insert_with(|| name.to_owned());
                }
                (Word::Base(name, offset), Word::FramePointer) => {
                    if !self.is_local(offset) || self.scalars.contains_key(&offset) {
                        let message = format!("`{name}_base#{offset}` is no local array or struct");
                        let help =
                            "it must lie in the frame, and a scalar's address is never taken";
                        return Err(Diagnostic::error(message)
                            .at(add.operands[0].1)
                            .with_help(help));
                    }
                    self.frame.aggregates.entry(offset).or_insert_with(|| name.to_owned());
                }
                (Word::Field(name, offset), _) => {
                    self.symbols.fields.insert(add.loc, (name.to_owned(), offset));
                }
                _ => {}
            }
            if let (Some(offset), Word::FramePointer) = (word.constant(), other) {
                return Ok(self.in_frame(offset));
            }
        }
        Ok(words.map(|word| self.value(word, builder)))
    }

    /// Two operands whose sum is `FP + offset`.
    fn in_frame(&self, offset: i64) -> [Operand; 2] {
        let start = self.frame_start.expect("a function that uses `FP` has a frame");
        [start.into(), self.frame.bytes.wrapping_add(offset).into()]
    }
}
