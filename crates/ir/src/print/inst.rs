//! The spelling of instructions and operands.
//!
//! Error messages quote malformed instructions, so nothing here relies on the number of operands.

use std::borrow::Cow;
use std::fmt::{Display, Write};

use cranelift_entity::SecondaryMap;

use super::spelling::{write_function_name, write_name, write_quoted};
use super::{BUILTINS, LocalNames, OPERATORS, RELATIONS, Style};
use crate::{
    Block, Cell, Const, Declarations, Edge, Function, GlobalId, Inst, Op, Operand, Rel, Shape,
    Type, Var,
};

/// What a jump calls its target.
pub(super) enum Addresses<'a> {
    /// Its source name or else its id, as messages do.
    Source,
    Labels(SecondaryMap<Block, Option<Cow<'a, str>>>),
    Numbers(SecondaryMap<Block, u64>),
}

/// Appends parts of one function to a string.
pub(super) struct Printer<'a> {
    pub(super) out: &'a mut String,
    pub(super) func: &'a Function,
    pub(super) decls: &'a Declarations,
    pub(super) style: &'a Style,
    pub(super) addresses: Addresses<'a>,
    names: Option<&'a LocalNames<'a>>,
}

impl<'a> Printer<'a> {
    pub(super) fn new(
        out: &'a mut String,
        func: &'a Function,
        decls: &'a Declarations,
        style: &'a Style,
        names: Option<&'a LocalNames<'a>>,
    ) -> Printer<'a> {
        Printer { out, func, decls, style, addresses: Addresses::Source, names }
    }

    pub(super) fn text(&mut self, text: &str) {
        self.out.push_str(text);
    }

    pub(super) fn show(&mut self, value: impl Display) {
        write!(self.out, "{value}").expect("a string takes any text");
    }

    pub(super) fn list<T: Copy>(&mut self, items: &[T], write: impl Fn(&mut Self, T)) {
        for (index, &item) in items.iter().enumerate() {
            self.text(if index == 0 { "" } else { ", " });
            write(self, item);
        }
    }

    pub(super) fn sign(&mut self, sign: &str) {
        self.out.extend([" ", sign, " "]);
    }

    pub(super) fn inst(&mut self, inst: Inst, edges: &[Edge]) {
        let results = self.func.results(inst);
        if self.func.op(inst) == Op::Read {
            self.text("read ");
            return self.list(results, Self::var);
        }
        if !results.is_empty() {
            self.list(results, Self::var);
            self.sign(self.style.assign);
        }
        self.value(inst, edges);
    }

    /// Writes all of `inst` but its results.
    pub(super) fn value(&mut self, inst: Inst, edges: &[Edge]) {
        let (op, args) = (self.func.op(inst), self.func.args(inst));
        match (op, args) {
            (Op::Copy, &[a]) => self.operand(a),
            (Op::Input(id), []) => {
                self.text("input(");
                write_name(self.out, &self.decls.inputs[id].name);
                self.text(")");
            }
            (Op::Neg | Op::FNeg, [Operand::Const(_)]) => {
                self.text("-");
                self.arguments(args);
            }
            (Op::Neg | Op::FNeg, &[a]) => self.prefixed("-", a),
            (Op::Not, &[a]) => self.prefixed("!", a),
            (Op::Compare(rel) | Op::Flag(rel), &[a, b]) => self.relation(rel, a, b),
            (Op::Load | Op::LoadWord, &[a]) => self.prefixed("*", a),
            (Op::Store | Op::StoreWord, &[a, b]) => {
                self.prefixed("*", a);
                self.stored(b);
            }
            (Op::Get(cell), []) => self.cell(cell),
            (Op::Set(cell), &[a]) => {
                self.cell(cell);
                self.stored(a);
            }
            (Op::AddressOf(cell), []) => {
                self.text("&");
                self.cell(cell);
            }
            (Op::GetElement(array), &[a]) => self.element(array, a),
            (Op::SetElement(array), &[a, b]) => {
                self.element(array, a);
                self.stored(b);
            }
            (Op::Call(callee), _) => {
                write_function_name(self.out, &self.decls.functions[callee].name);
                self.arguments(args);
            }
            (Op::CallIndirect, [address, rest @ ..]) => {
                self.prefixed("(*", *address);
                self.text(")");
                self.arguments(rest);
            }
            (Op::Assert(rel), &[a, b]) => {
                self.text("assert ");
                self.relation(rel, a, b);
            }
            (Op::Jump, []) if edges.len() == 1 => self.goto(&edges[0]),
            (Op::Branch(rel), &[a, b]) => self.branch(rel, [a, b], edges.first(), edges.get(1)),
            (Op::Halt, _) => self.halt(args),
            _ => self.tabulated(op, args),
        }
    }

    /// Writes an operator, a built-in function, or a keyword and its operands.
    fn tabulated(&mut self, op: Op, args: &[Operand]) {
        let find = |table: &[(&'static str, Op)]| Some(table.iter().find(|row| row.1 == op)?.0);
        if let (&[a, b], Some(sign)) = (args, find(OPERATORS)) {
            self.operand(a);
            self.sign(sign);
            self.operand(b);
        } else if let Some(name) = find(BUILTINS) {
            self.text(name);
            self.arguments(args);
        } else {
            self.out.extend([op.info().name, if args.is_empty() { "" } else { " " }]);
            self.list(args, Self::operand);
        }
    }

    pub(super) fn branch(
        &mut self,
        rel: Rel,
        [a, b]: [Operand; 2],
        then: Option<&Edge>,
        otherwise: Option<&Edge>,
    ) {
        self.text("if ");
        match (rel, b) {
            (Rel::Eq, Operand::TRUE) => self.operand(a),
            (Rel::Ne, Operand::TRUE) => self.prefixed("!", a),
            _ => self.relation(rel, a, b),
        }
        let lead = if self.style.then { " then " } else { " " };
        for (lead, edge) in [(lead, then), (" else ", otherwise)] {
            if let Some(edge) = edge {
                self.text(lead);
                self.goto(edge);
            }
        }
    }

    pub(super) fn goto(&mut self, edge: &Edge) {
        self.text("goto ");
        self.address(edge.target);
        if !edge.args.is_empty() {
            self.arguments(&edge.args);
        }
    }

    pub(super) fn address(&mut self, block: Block) {
        match (&self.addresses, self.func[block].name) {
            (Addresses::Numbers(numbers), _) => self.show(numbers[block]),
            (Addresses::Labels(labels), _) => {
                write_name(self.out, labels[block].as_deref().unwrap_or_default());
            }
            (Addresses::Source, Some(name)) => write_name(self.out, &self.func[name]),
            (Addresses::Source, None) => self.show(block),
        }
    }

    /// Whether `value` is the variable that is written as `name`.
    pub(super) fn is_called(&self, value: Operand, name: &str) -> bool {
        value.as_var().is_some_and(|var| self.name_of(var) == Some(name))
    }

    /// Writes `halt` and each live-out value that is not in the variable of its name.
    fn halt(&mut self, args: &[Operand]) {
        self.text("halt");
        let mut lead = " ";
        for (&arg, port) in args.iter().zip(&self.decls.outputs) {
            if !self.is_called(arg, &port.name) {
                self.text(std::mem::replace(&mut lead, ", "));
                write_name(self.out, &port.name);
                self.prefixed(" = ", arg);
            }
        }
    }

    fn relation(&mut self, rel: Rel, a: Operand, b: Operand) {
        let row = RELATIONS.iter().find(|row| row.1 == rel || row.2 == Some(rel));
        let sign = row.expect("every relation has a sign").0;
        self.operand(a);
        self.sign(if sign == "==" { self.style.equals } else { sign });
        self.operand(b);
    }

    fn prefixed(&mut self, prefix: &str, operand: Operand) {
        self.text(prefix);
        self.operand(operand);
    }

    fn stored(&mut self, value: Operand) {
        self.sign(self.style.assign);
        self.operand(value);
    }

    fn arguments(&mut self, args: &[Operand]) {
        self.text("(");
        self.list(args, Self::operand);
        self.text(")");
    }

    pub(super) fn element(&mut self, array: GlobalId, index: Operand) {
        let global = &self.decls.globals[array];
        if global.shape == Shape::Field {
            self.operand(index);
            self.text(".");
            write_name(self.out, &global.name);
        } else {
            write_name(self.out, &global.name);
            self.prefixed("[", index);
            self.text("]");
        }
    }

    pub(super) fn cell(&mut self, cell: Cell) {
        match cell {
            Cell::Global(id) => write_name(self.out, &self.decls.globals[id].name),
            Cell::Slot(slot) => match (self.names, self.func[slot].name) {
                (Some(names), _) => write_name(self.out, names.slot(slot)),
                (None, Some(name)) => write_name(self.out, &self.func[name]),
                (None, None) => self.show(format_args!("_{slot}")),
            },
        }
    }

    fn name_of(&self, var: Var) -> Option<&'a str> {
        self.names.map_or_else(|| self.func.var_name(var), |names| Some(names.var(var)))
    }

    pub(super) fn var(&mut self, var: Var) {
        match self.name_of(var) {
            Some(name) => write_name(self.out, name),
            None => self.show(format_args!("_{var}")),
        }
    }

    /// Writes `var` and its type.
    pub(super) fn typed_var(&mut self, var: Var) {
        self.var(var);
        write_annotation(self.out, self.func[var].ty);
    }

    pub(super) fn operand(&mut self, operand: Operand) {
        match operand {
            Operand::Var(var) => self.var(var),
            Operand::Const(Const::Int(n)) => self.show(n),
            Operand::Const(Const::Bool(truth)) => self.show(truth),
            Operand::Const(Const::Float(x)) => self.float(x.get()),
            Operand::Const(Const::Char(c)) => write_quoted(self.out, &c.to_string(), '\''),
            Operand::Const(Const::Text(id)) => write_quoted(self.out, &self.decls.texts[id], '"'),
            Operand::Const(Const::Null(ty)) => self.show(format_args!("null({ty})")),
            Operand::Const(Const::Func(id)) => {
                self.text("@");
                write_name(self.out, &self.decls.functions[id].name);
            }
            Operand::Const(Const::Data(id)) => {
                self.text("$");
                write_name(self.out, &self.decls.data[id].name);
            }
        }
    }

    fn float(&mut self, x: f64) {
        if x.is_finite() {
            self.show(format_args!("{x:?}"));
        } else if x.is_infinite() {
            self.show(format_args!("float({x})"));
        } else if x.to_bits() == f64::NAN.to_bits() {
            self.text("float(nan)");
        } else {
            self.show(format_args!("float(nan {})", x.to_bits().cast_signed()));
        }
    }
}

/// Writes `: ty`, unless it is `int`.
pub(super) fn write_annotation(out: &mut String, ty: Type) {
    if ty != Type::INT {
        out.extend([": ", &ty.to_string()]);
    }
}
