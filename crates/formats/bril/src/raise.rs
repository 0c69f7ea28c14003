//! From IR to Bril's instructions, for a [`Printer`] to spell.
//!
//! It expects a function that `legalize` has fitted to Bril, and refuses anything else, so that
//! whatever is written can be read again.

use optc_ir::entity::EntitySet;
use optc_ir::{
    Block, Const, Declarations, FuncId, Function, Inst, Linkage, Module, Op, Operand, Rel, Type,
    Var,
};
use optc_source::{Names, WriteError};

use crate::opcode::plain_name;
use crate::parallel::map_in_order;
use crate::print::{Line, Printer};
use crate::syntax::MAIN;

/// About how many bytes an instruction takes in the text.
const LINE_LENGTH: usize = 32;

/// The whole program.
pub(crate) fn module<P: Printer>(module: &Module) -> Result<String, WriteError> {
    let functions = Names::of_functions(&module.decls, P::SPELLING);
    let bodies: Vec<_> = module.bodies().collect();
    let size = |func: &Function| func.layout.iter().map(|&b| func[b].body.len() + 1).sum::<usize>();
    let instructions = bodies.iter().map(|(_, func)| size(func)).sum();
    let texts = map_in_order(&bodies, instructions, |&(id, func)| {
        let printer = P::with_capacity(LINE_LENGTH * size(func));
        Raising::new(&module.decls, &functions, id, func, printer).function()
    });
    let texts = texts.into_iter().collect::<Result<_, _>>()?;
    if let Some(global) = module.decls.globals.values().find(|global| global.live_out) {
        let what = format!("the live-out global `{}`", global.name);
        return Err(WriteError::new("bril", &what, "it has no globals", None));
    }
    Ok(P::program(texts))
}

struct Raising<'a, P> {
    decls: &'a Declarations,
    functions: &'a Names<FuncId>,
    id: FuncId,
    func: &'a Function,
    variables: Names<Var>,
    labels: Names<Block>,
    /// The variables that something assigns, which in Bril is what declares them.
    declared: EntitySet<Var>,
    has_ret: bool,
    printer: P,
}

impl<'a, P: Printer> Raising<'a, P> {
    fn new(
        decls: &'a Declarations,
        functions: &'a Names<FuncId>,
        id: FuncId,
        func: &'a Function,
        printer: P,
    ) -> Raising<'a, P> {
        let mut declared = EntitySet::with_capacity(func.var_bound());
        let results = func.insts().flat_map(|inst| func.results(inst));
        declared.extend(func.params().iter().chain(results).copied());
        let has_ret = func.layout.iter().any(|&b| func.op(func[b].terminator()) == Op::Return);
        let variables = Names::of_variables(func, P::SPELLING, []);
        let labels = Names::of_blocks(func, labelled_blocks(func), P::SPELLING, "b");
        Raising { decls, functions, id, func, variables, labels, declared, has_ret, printer }
    }

    fn function(mut self) -> Result<String, WriteError> {
        let func = self.func;
        self.printer.locate(func.loc);
        let result = self.header()?;
        for (block, next) in with_next(func) {
            if !self.labels[block].is_empty() {
                self.printer.locate(func[block].loc);
                self.printer.label(&self.labels[block]);
            }
            for &inst in &func[block].body {
                self.printer.locate(func.inst_loc(inst));
                self.instruction(inst).map_err(|why| self.refuse(inst, why))?;
            }
            let exit = func[block].terminator();
            self.printer.locate(func.inst_loc(exit));
            self.exit(block, next, result).map_err(|why| self.refuse(exit, why))?;
        }
        if let (Some(ty), false) = (result, self.has_ret) {
            self.return_nothing(ty);
        }
        Ok(self.printer.finish())
    }

    /// Prints the signature, and gives the result type.
    fn header(&mut self) -> Result<Option<Type>, WriteError> {
        let (func, name) = (self.func, &self.functions[self.id]);
        let signature = &self.decls.functions[self.id].signature;
        let why = match signature.results[..] {
            [_, _, ..] => "a function has at most one result",
            [_] if name == MAIN => "`@main` has no result",
            _ if signature.params.iter().chain(&signature.results).any(|&ty| is_text(ty)) => {
                STRINGS
            }
            _ => {
                let params = func.params().iter().map(|&var| (&self.variables[var], func[var].ty));
                let result = signature.results.first().copied();
                self.printer.header(name, params, result);
                return Ok(result);
            }
        };
        Err(WriteError::new(P::FORMAT, &format!("the function `{name}`"), why, func.loc))
    }

    #[inline]
    fn instruction(&mut self, inst: Inst) -> Result<(), &'static str> {
        let func = self.func;
        let (op, args) = (func.op(inst), func.args(inst));
        let dest = match *func.results(inst) {
            [] => None,
            [var] if is_text(func[var].ty) => return Err(STRINGS),
            [var] => Some((&self.variables[var], func[var].ty)),
            _ => return Err("an instruction has at most one result"),
        };
        let mut line = Line { dest, ..Line::default() };
        match (op, args) {
            (Op::Copy, &[Operand::Const(value)]) => {
                self.printer.constant(dest.ok_or(MISSING)?, literal(value)?);
                return Ok(());
            }
            (Op::Call(id), _) if self.decls.functions[id].linkage == Linkage::External => {
                return Err("it has no external functions");
            }
            (Op::Call(callee), _) => (line.op, line.func) = ("call", Some(&self.functions[callee])),
            _ => {
                let name = plain_name(op, args.first().map(|&arg| func.type_of(arg)));
                line.op = name.ok_or(MISSING)?;
            }
        }
        self.check_operands(args)?;
        self.printer.instruction(line, func.used_vars(inst).map(|var| &self.variables[var]));
        Ok(())
    }

    fn exit(
        &mut self,
        block: Block,
        next: Option<Block>,
        result: Option<Type>,
    ) -> Result<(), &'static str> {
        let (func, edges) = (self.func, &self.func[block].edges);
        let inst = func[block].terminator();
        if edges.iter().any(|edge| !edge.args.is_empty()) {
            return Err("its labels take no arguments, so leave SSA form first");
        }
        let (op, args) = match (func.op(inst), func.args(inst), result) {
            _ if falls_through(func, block, next) => return Ok(()),
            (Op::Return, [], _) if next.is_none() && func.is_implicit(inst) => return Ok(()),
            (Op::Unreachable, ..) if next.is_none() => return Ok(()),
            (Op::Unreachable, _, Some(ty)) => {
                self.return_nothing(ty);
                return Ok(());
            }
            (Op::Return | Op::Unreachable, args, _) => ("ret", args),
            (Op::Jump, args, _) => ("jmp", args),
            (Op::Branch(Rel::Eq), args @ [_, Operand::TRUE], _) => ("br", &args[..1]),
            (Op::Branch(_), ..) => return Err("it branches only on a variable of type bool"),
            _ => return Err("it cannot stop the program from inside a call"),
        };
        self.check_operands(args)?;
        let mut labels = [""; 2];
        for (label, edge) in labels.iter_mut().zip(edges) {
            *label = &self.labels[edge.target];
        }
        let line = Line { op, labels: &labels[..edges.len()], ..Line::default() };
        self.printer.instruction(line, func.used_vars(inst).map(|var| &self.variables[var]));
        Ok(())
    }

    /// Prints a `ret` that no correct run reaches. A copy of a variable to itself declares it with
    /// any type, in core Bril, and stops an interpreter that does get here.
    fn return_nothing(&mut self, ty: Type) {
        let name = self.variables.fresh("unreachable");
        let declaration = Line { op: "id", dest: Some((&name, ty)), ..Line::default() };
        self.printer.instruction(declaration, [&*name]);
        self.printer.instruction(Line { op: "ret", ..Line::default() }, [&*name]);
        self.has_ret = true;
    }

    #[inline]
    fn check_operands(&self, args: &[Operand]) -> Result<(), &'static str> {
        args.iter().try_for_each(|&arg| match arg {
            Operand::Var(var) if self.declared.contains(var) => Ok(()),
            Operand::Var(_) => Err("it reads a variable that is never assigned"),
            Operand::Const(value) => literal(value).and(Err("its operands must be variables")),
        })
    }

    #[cold]
    fn refuse(&self, inst: Inst, why: &str) -> WriteError {
        WriteError::instruction(P::FORMAT, self.func, inst, self.decls, why)
    }
}

const MISSING: &str = "it has no such operation";
const STRINGS: &str = "it has no strings";

/// `value`, if Bril has a literal for it.
fn literal(value: Const) -> Result<Const, &'static str> {
    match value {
        Const::Int(_) | Const::Bool(_) | Const::Char(_) => Ok(value),
        Const::Float(x) if x.get().is_finite() => Ok(value),
        _ if value.ty() == Type::TEXT => Err(STRINGS),
        _ => Err("it has no literal for this value"),
    }
}

#[inline]
fn is_text(ty: Type) -> bool {
    std::iter::successors(Some(ty), |ty| ty.pointee()).last() == Some(Type::TEXT)
}

/// Each block, and the one that is written after it.
fn with_next(func: &Function) -> impl Iterator<Item = (Block, Option<Block>)> {
    let numbered = func.layout.iter().enumerate();
    numbered.map(|(position, &block)| (block, func.layout.get(position + 1).copied()))
}

fn falls_through(func: &Function, block: Block, next: Option<Block>) -> bool {
    let exit = func[block].terminator();
    func.op(exit) == Op::Jump && func.is_implicit(exit) && func[block].successors().next() == next
}

/// The blocks that had a label in the source, or need one now.
fn labelled_blocks(func: &Function) -> impl Iterator<Item = Block> {
    let mut targets = EntitySet::with_capacity(func.block_bound());
    for (block, _) in with_next(func).filter(|&(block, next)| !falls_through(func, block, next)) {
        targets.extend(func[block].successors());
    }
    func.layout.iter().copied().filter(move |&b| func[b].name.is_some() || targets.contains(b))
}
