//! From the flattened operations of one function to instructions.
//!
//! The stack holds operands rather than values, so a TEMP on it stands for whatever the variable
//! holds when it is finally read. Before any operation that could assign a variable or transfer
//! control, the variables still on the stack are therefore copied, which keeps evaluation left to
//! right.

use std::borrow::Cow;

use hashbrown::{HashMap, HashSet};
use optc_ir::entity::EntitySet;
use optc_ir::{
    Block, Const, Declarations, FuncId, Function, FunctionBuilder, Inst, Loc, Op, Operand, Rel,
    Type, Var,
};
use optc_source::{Diagnostic, read_before_assigned, report_first};
use smallvec::SmallVec;

use crate::Year;
use crate::code::{CallKind, FuncCode, StackOp};
use crate::library::routine;
use crate::symbols::{label, temp_number};

type Result<T> = std::result::Result<T, Diagnostic>;
type Operands = SmallVec<[Operand; 2]>;

/// An entry of the stack. A NAME means one thing to a jump or a call, and another as a value.
#[derive(Clone, Copy)]
enum Entry<'a> {
    Value(Operand),
    Name(&'a str),
}

pub(crate) fn function(
    code: &FuncCode<'_>,
    id: FuncId,
    year: Year,
    decls: &Declarations,
    addresses: &HashMap<&str, Const>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Function> {
    let mut lowering = Lowering {
        builder: FunctionBuilder::new(),
        code,
        year,
        decls,
        addresses,
        result_count: decls.functions[id].signature.results.len(),
        most_results: None,
        keeps_results: !code.is_fragment || code.stack_ops.iter().any(reads_result),
        temps: HashMap::new(),
        labels: HashMap::new(),
        label_values: Vec::new(),
        failure: None,
        warnings,
        stack: Vec::new(),
        copied: 0,
        latest: None,
        loc: code.loc,
    };
    lowering.start(decls.functions[id].signature.params.len())?;
    let mut stack_ops = code.stack_ops.iter().peekable();
    while let Some(&(stack_op, loc)) = stack_ops.next() {
        lowering.loc = loc;
        lowering.builder.set_loc(loc);
        if let (StackOp::Binary(op), Some(&&(StackOp::CJump(yes, no), _))) =
            (stack_op, stack_ops.peek())
            && let Op::Flag(rel) = op.operation()
        {
            stack_ops.next();
            let operands = lowering.pop_values(2)?;
            lowering.branch(rel, [operands[0], operands[1]], yes, no)?;
        } else {
            lowering.execute(stack_op)?;
        }
    }
    lowering.finish()
}

fn reads_result(&(stack_op, _): &(StackOp<'_>, Option<Loc>)) -> bool {
    let StackOp::Temp(name) = stack_op else { return false };
    temp_number(name, "_RV").or(temp_number(name, "_RET")).is_some()
}

struct Lowering<'a> {
    builder: FunctionBuilder,
    code: &'a FuncCode<'a>,
    year: Year,
    decls: &'a Declarations,
    addresses: &'a HashMap<&'a str, Const>,
    result_count: usize,
    most_results: Option<usize>,
    /// Whether calls leave their results in the result temporaries.
    keeps_results: bool,
    temps: HashMap<Cow<'a, str>, Var>,
    /// Each label's block, and the integer that stands for it if it is used as a value.
    labels: HashMap<&'a str, (Block, i64)>,
    label_values: Vec<Block>,
    /// Where jumps to missing labels lead.
    failure: Option<Block>,
    warnings: &'a mut Vec<Diagnostic>,
    stack: Vec<Entry<'a>>,
    /// How many entries at the bottom of the stack hold no named variable.
    copied: usize,
    /// The instruction just emitted, if it computed a value.
    latest: Option<(Inst, Var)>,
    loc: Option<Loc>,
}

impl<'a> Lowering<'a> {
    fn start(&mut self, params: usize) -> Result<()> {
        self.builder.func().loc = self.code.loc;
        self.builder.func().reserve(self.code.stack_ops.len() / 2);
        for name in (0..params).map(|index| self.year.argument_temp(index)) {
            let param = self.builder.param(&name, Type::INT);
            self.temps.insert(name.into(), param);
        }
        for &(stack_op, loc) in &self.code.stack_ops {
            let Some(name) = label((stack_op, loc)) else { continue };
            if self.labels.insert(name, (self.builder.block(name), 0)).is_some() {
                return Err(
                    Diagnostic::error(format!("the label `{name}` is defined twice")).at(loc)
                );
            }
        }
        for pair in self.code.stack_ops.windows(2).filter(|pair| pair[1].0 != StackOp::Jump) {
            if let StackOp::Name(name) = pair[0].0
                && let Some((block, value @ 0)) = self.labels.get_mut(name)
            {
                self.label_values.push(*block);
                *value = self.label_values.len() as i64;
            }
        }
        Ok(())
    }

    fn execute(&mut self, stack_op: StackOp<'a>) -> Result<()> {
        let latest = self.latest.take();
        match stack_op {
            StackOp::Const(value) => self.push(value),
            StackOp::Temp(name) => {
                let var = self.temp(name.into());
                self.push(var);
            }
            StackOp::Name(name) => self.stack.push(Entry::Name(name)),
            StackOp::Load => self.compute(Op::LoadWord, 1)?,
            StackOp::Binary(op) => self.compute(op.operation(), 2)?,
            StackOp::Call { args, kind } => self.call(args, kind)?,
            StackOp::SetTemp(name) => {
                let (value, var) = (self.pop_value()?, self.temp(name.into()));
                match latest.filter(|&(_, result)| value == result.into() && self.stack.is_empty())
                {
                    Some((inst, _)) => self.builder.func().set_results(inst, &[var]),
                    None => {
                        self.copy_stack();
                        self.builder.copy(var, value);
                    }
                }
            }
            StackOp::Store => {
                let operands = self.pop_values(2)?;
                self.builder.emit(Op::StoreWord, &[], &operands);
            }
            StackOp::Discard => _ = self.pop(),
            StackOp::Jump => self.jump()?,
            StackOp::CJump(yes, no) => {
                let condition = self.pop_value()?;
                self.branch(Rel::Ne, [condition, Operand::int(0)], yes, no)?;
            }
            StackOp::Branch(rel, yes, no) => {
                let operands = self.pop_values(2)?;
                self.branch(rel, [operands[0], operands[1]], yes, no)?;
            }
            StackOp::Label(name) => {
                self.copy_stack();
                self.builder.start(self.labels[name].0);
            }
            StackOp::Return(count) => _ = self.ret(count)?,
        }
        Ok(())
    }

    fn compute(&mut self, op: Op, count: usize) -> Result<()> {
        let (operands, result) = (self.pop_values(count)?, self.builder.temp(Type::INT));
        self.latest = Some((self.builder.assign(result, op, &operands), result));
        self.push(result);
        Ok(())
    }

    fn call(&mut self, count: usize, kind: CallKind) -> Result<()> {
        let mut args = self.pop_values(count)?;
        let (op, results) = match (self.pop_value()?, kind) {
            (Operand::Const(Const::Func(callee)), _) => {
                let signature = &self.decls.functions[callee].signature;
                args.resize(signature.params.len(), Operand::int(0));
                (Op::Call(callee), signature.results.len())
            }
            (target, kind) => {
                args.insert(0, target);
                let counted = if let CallKind::Statement(count) = kind { count } else { None };
                (Op::CallIndirect, counted.unwrap_or_else(|| self.results_read()))
            }
        };
        self.copy_stack();
        let results = if self.keeps_results {
            self.result_temps(results)
        } else {
            (0..results).map(|_| self.builder.temp(Type::INT)).collect()
        };
        let call = self.builder.emit(op, &results, &args);
        if let (&[result], false) = (&results[..], self.keeps_results) {
            self.latest = Some((call, result));
        }
        if kind == CallKind::Expression {
            self.push(results.first().map_or(Operand::int(0), |&first| first.into()));
        }
        if let Op::Call(callee) = op
            && routine(&self.decls.functions[callee].name).is_some_and(|it| it.never_returns)
        {
            let end = self.builder.terminate(Op::Unreachable, &[], []);
            self.builder.func().set_implicit(end, true);
        }
        Ok(())
    }

    /// How many results to take from a call that does not say: all that the function ever reads.
    fn results_read(&mut self) -> usize {
        let (prefix, first) = if self.year >= Year::Y2022 { ("_RV", 1) } else { ("_RET", 0) };
        let number = |&(stack_op, _): &(StackOp<'_>, _)| match stack_op {
            StackOp::Temp(name) => temp_number(name, prefix),
            _ => None,
        };
        let stack_ops = &self.code.stack_ops;
        *self.most_results.get_or_insert_with(|| {
            stack_ops.iter().filter_map(number).fold(first, usize::max) + 1 - first
        })
    }

    /// A computed jump tests for each label that is used as a value.
    fn jump(&mut self) -> Result<()> {
        if let Some(&Entry::Name(name)) = self.stack.last() {
            self.pop();
            self.copy_stack();
            let target = self.block(name)?;
            self.builder.jump(target);
            return Ok(());
        }
        let target = self.pop_value()?;
        self.copy_stack();
        let Some((&last, others)) = self.label_values.split_last() else {
            return Err(self
                .error("this jump is computed, but its function uses no label as a value".into()));
        };
        for (&block, value) in others.iter().zip(1i64..) {
            self.builder.branch_or_continue(Rel::Eq, target, value, block);
        }
        self.builder.jump(last);
        Ok(())
    }

    fn branch(
        &mut self,
        rel: Rel,
        [a, b]: [Operand; 2],
        yes: &'a str,
        no: Option<&'a str>,
    ) -> Result<()> {
        self.latest = None;
        self.copy_stack();
        match (self.block(yes)?, no.map(|no| self.block(no)).transpose()?) {
            (yes, Some(no)) => self.builder.branch(rel, a, b, yes, no),
            (yes, None) => self.builder.branch_or_continue(rel, a, b, yes),
        };
        Ok(())
    }

    fn ret(&mut self, count: usize) -> Result<Inst> {
        let (mut values, expected) = (self.pop_values(count)?, self.result_count);
        if self.code.is_fragment {
            if expected == 0 {
                let outputs = self.decls.outputs.iter();
                values.extend(
                    outputs.map(|port| Operand::from(self.temp(port.name.as_str().into()))),
                );
                return Ok(self.builder.terminate(Op::Halt, &values, []));
            }
        } else if self.year >= Year::Y2021 && count == 0 {
            values.extend(self.result_temps(expected).into_iter().map(Operand::from));
        } else if self.year >= Year::Y2021 && count != expected {
            let name = self.code.name;
            return Err(self.error(format!(
                "expected {expected} results, as the name `{name}` says, found {count}"
            )));
        }
        values.resize(expected, Operand::int(0));
        Ok(self.builder.ret(&values))
    }

    /// Running off the end returns, and in a unit a temporary that was never written reads as 0.
    fn finish(mut self) -> Result<Function> {
        if self.builder.is_open() {
            let end = self.ret(0)?;
            self.builder.func().set_implicit(end, true);
        }
        if let Some(failure) = self.failure {
            self.builder.start(failure);
            self.builder.emit(Op::Assert(Rel::Ne), &[], &[Operand::int(0); 2]);
            self.builder.terminate(Op::Unreachable, &[], []);
        }
        let mut func = self
            .builder
            .finish()
            .map_err(|error| Diagnostic::error(error.message).at(error.loc))?;
        if self.code.is_fragment {
            return Ok(func);
        }
        let unassigned = read_before_assigned(&func);
        warn_of_never_assigned(&func, &unassigned, self.code, self.warnings);
        let zero = |var| {
            let copy = func.new_inst(Op::Copy, &[var], &[Operand::int(0)], None);
            func.set_implicit(copy, true);
            copy
        };
        let zeros: Vec<_> = unassigned.into_iter().map(zero).collect();
        let entry = func.entry();
        func[entry].body.splice(..0, zeros);
        Ok(func)
    }

    fn temp(&mut self, name: Cow<'a, str>) -> Var {
        *self.temps.entry(name).or_insert_with_key(|name| self.builder.var(name, Type::INT))
    }

    fn result_temps(&mut self, count: usize) -> Vec<Var> {
        (0..count).map(|index| self.temp(self.year.result_temp(index).into())).collect()
    }

    /// A jump to a label that the function lacks fails only if it is taken.
    fn block(&mut self, name: &'a str) -> Result<Block> {
        if self.code.is_fragment && !self.labels.contains_key(name) {
            let error = self.error(format!("there is no label `{name}` to jump to"));
            return Err(error.with_help("add its `LABEL`, which may come last"));
        }
        let entry = self.labels.entry(name).or_insert_with(|| {
            let message = format!(
                "there is no label `{name}` in `{}`, so a jump to it traps",
                self.code.name
            );
            self.warnings.push(Diagnostic::warning(message).at(self.loc));
            (*self.failure.get_or_insert_with(|| self.builder.unnamed_block()), 0)
        });
        Ok(entry.0)
    }

    fn push(&mut self, value: impl Into<Operand>) {
        self.stack.push(Entry::Value(value.into()));
    }

    fn pop(&mut self) -> Entry<'a> {
        let entry = self.stack.pop().expect("a node's operands come before it");
        self.copied = self.copied.min(self.stack.len());
        entry
    }

    fn pop_value(&mut self) -> Result<Operand> {
        match self.pop() {
            Entry::Value(value) => Ok(value),
            Entry::Name(name) => match self.addresses.get(name) {
                Some(&address) => Ok(address.into()),
                None => match self.labels.get(name) {
                    Some(&(_, value)) => Ok(Operand::int(value)),
                    None => Err(self.error(format!("`{name}` is a label of another function"))),
                },
            },
        }
    }

    fn pop_values(&mut self, count: usize) -> Result<Operands> {
        let mut values = (0..count).map(|_| self.pop_value()).collect::<Result<Operands>>()?;
        values.reverse();
        Ok(values)
    }

    fn copy_stack(&mut self) {
        for entry in &mut self.stack[self.copied..] {
            if let Entry::Value(Operand::Var(var)) = entry
                && self.builder.func()[*var].name.is_some()
            {
                *var = self.builder.value(Type::INT, Op::Copy, &[(*var).into()]);
            }
        }
        self.copied = self.stack.len();
    }

    fn error(&self, message: String) -> Diagnostic {
        Diagnostic::error(message).at(self.loc)
    }
}

/// Warns at the first read of each of the `unassigned` temporaries that nothing at all assigns.
fn warn_of_never_assigned(
    func: &Function,
    unassigned: &[Var],
    code: &FuncCode<'_>,
    warnings: &mut Vec<Diagnostic>,
) {
    if unassigned.is_empty() {
        return;
    }
    let mut assigned = EntitySet::new();
    assigned.extend(func.insts().flat_map(|inst| func.results(inst)).copied());
    let never = unassigned.iter().filter(|&&var| !assigned.contains(var));
    let mut names: HashSet<&str> = never.filter_map(|&var| func.var_name(var)).collect();
    let mut found = Vec::new();
    for &(stack_op, loc) in &code.stack_ops {
        if let StackOp::Temp(name) = stack_op
            && names.remove(name)
        {
            let message = format!("nothing in `{}` assigns `{name}`, so it reads as 0", code.name);
            let help = "it would be an input in statements without a COMPUNIT";
            found.push(Diagnostic::warning(message).at(loc).with_help(help));
        }
    }
    report_first(found.into_iter(), warnings);
}
