//! The spelling of instructions and operands.
//!
//! Error messages quote malformed instructions, so nothing here relies on the number of operands.

use std::fmt::{Display, Write};

use super::names::{Labels, LocalNames};
use super::spelling::{
    BUILTINS, OPERATORS, RELATIONS, write_function_name, write_name, write_quoted,
};
use super::value_words::ValueWord;
use crate::{
    Block, Cell, Const, Declarations, Edge, Function, GlobalId, Inst, Op, Operand, Rel, Shape,
    Type, Var,
};

/// A sign between two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Infix {
    /// `:=`
    Assignment,
    /// One of the [`OPERATORS`].
    Operator,
    /// One of the [`RELATIONS`].
    Relation,
}

/// The hook through which another format respells single tokens. The defaults are the native text.
pub trait Tokens {
    /// The spelling of a keyword.
    fn keyword<'a>(&'a self, keyword: &'a str) -> &'a str {
        keyword
    }

    /// Writes a sign and the blanks around it.
    fn write_infix(&self, out: &mut String, _kind: Infix, sign: &str) {
        out.extend([" ", sign, " "]);
    }

    /// Writes a literal, or says `false` to leave it to the printer.
    fn write_literal(&self, _out: &mut String, _value: Const) -> bool {
        false
    }
}

struct Native;

impl Tokens for Native {}

/// Appends parts of one function to a string.
pub struct Printer<'a> {
    /// The text so far.
    pub out: &'a mut String,
    /// The function.
    pub func: &'a Function,
    /// The declarations of its module.
    pub decls: &'a Declarations,
    /// How tokens are spelled.
    pub tokens: &'a dyn Tokens,
    /// Without these, a jump calls its target by its source name or else its id, as messages do.
    pub labels: Option<Labels>,
    names: Option<&'a LocalNames>,
    /// In a remark, how many temporaries are being spelled out.
    pub(super) quoting_depth: Option<u8>,
}

impl<'a> Printer<'a> {
    /// A printer of native text. Without `names`, variables have their source names.
    pub fn new(
        out: &'a mut String,
        func: &'a Function,
        decls: &'a Declarations,
        names: Option<&'a LocalNames>,
    ) -> Printer<'a> {
        Printer { out, func, decls, tokens: &Native, labels: None, names, quoting_depth: None }
    }

    /// Writes `text` as it is.
    pub fn text(&mut self, text: &str) {
        self.out.push_str(text);
    }

    /// Writes `value` as it displays.
    pub fn show(&mut self, value: impl Display) {
        write!(self.out, "{value}").expect("a string takes any text");
    }

    /// Writes `name`, in backquotes if it needs them.
    pub fn name(&mut self, name: &str) {
        write_name(self.out, name);
    }

    /// Writes a function's name, in backquotes also if a call of it would mean something else.
    pub fn function_name(&mut self, name: &str) {
        write_function_name(self.out, name);
    }

    /// Writes `items` with commas between them.
    pub fn list<T: Copy>(&mut self, items: &[T], write: impl Fn(&mut Self, T)) {
        for (index, &item) in items.iter().enumerate() {
            self.text(if index == 0 { "" } else { ", " });
            write(self, item);
        }
    }

    /// Writes the sign of assignment.
    pub fn assign(&mut self) {
        self.tokens.write_infix(self.out, Infix::Assignment, ":=");
    }

    /// Writes `keyword`, and then `after`.
    pub fn keyword(&mut self, keyword: &str, after: &str) {
        self.out.extend([self.tokens.keyword(keyword), after]);
    }

    /// Writes an instruction, with those of its `edges` that the text must show.
    pub fn inst(&mut self, inst: Inst, edges: &[Edge]) {
        if self.func.op(inst) == Op::Read {
            self.keyword("read", " ");
            return self.list(self.func.results(inst), Self::var);
        }
        self.results(inst);
        self.value(inst, edges);
    }

    /// Writes the results of `inst` and the sign of assignment, if it has any.
    pub fn results(&mut self, inst: Inst) {
        let results = self.func.results(inst);
        if !results.is_empty() {
            self.list(results, Self::var);
            self.assign();
        }
    }

    /// Writes all of `inst` but its results.
    pub fn value(&mut self, inst: Inst, edges: &[Edge]) {
        let (op, args) = (self.func.op(inst), self.func.args(inst));
        match (op, args) {
            (Op::Copy, &[a]) => self.right_side(a),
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
                self.assign();
                self.right_side(a);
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
                self.keyword("assert", " ");
                self.relation(rel, a, b);
            }
            (Op::Jump, []) if edges.len() == 1 => self.goto(&edges[0]),
            (Op::Branch(rel), &[a, b]) => self.branch(rel, a, b, edges),
            (Op::Halt, _) => self.halt(args),
            _ => self.tabulated(op, args),
        }
    }

    /// Writes an operator, a built-in function, or a keyword and its operands.
    fn tabulated(&mut self, op: Op, args: &[Operand]) {
        let find = |table: &[(&'static str, Op)]| Some(table.iter().find(|row| row.1 == op)?.0);
        if let (&[a, b], Some(sign)) = (args, find(OPERATORS)) {
            self.operand(a);
            self.tokens.write_infix(self.out, Infix::Operator, sign);
            self.operand(b);
        } else if let Some(name) = find(BUILTINS) {
            self.text(name);
            self.arguments(args);
        } else {
            self.keyword(op.info().name, if args.is_empty() { "" } else { " " });
            self.list(args, Self::operand);
        }
    }

    fn branch(&mut self, rel: Rel, a: Operand, b: Operand, edges: &[Edge]) {
        self.keyword("if", " ");
        match (rel, b) {
            (Rel::Eq, Operand::TRUE) => self.operand(a),
            (Rel::Ne, Operand::TRUE) => self.prefixed("!", a),
            _ => self.relation(rel, a, b),
        }
        for (lead, edge) in [" ", " else "].into_iter().zip(edges) {
            self.text(lead);
            self.goto(edge);
        }
    }

    /// Writes a jump along `edge`.
    pub fn goto(&mut self, edge: &Edge) {
        self.keyword("goto", " ");
        self.address(edge.target);
        if !edge.args.is_empty() {
            self.arguments(&edge.args);
        }
    }

    pub(super) fn address(&mut self, block: Block) {
        match (&self.labels, self.func[block].name) {
            (Some(labels), _) => write_name(self.out, labels.of(block).unwrap_or_default()),
            (None, Some(name)) => write_name(self.out, &self.func[name]),
            (None, None) => self.show(block),
        }
    }

    /// Whether `value` is the variable that is written as `name`.
    pub fn is_called(&self, value: Operand, name: &str) -> bool {
        value.as_var().is_some_and(|var| self.name_of(var) == Some(name))
    }

    /// Writes `halt` and each live-out value that is not in the variable of its name.
    fn halt(&mut self, args: &[Operand]) {
        let mut lead = "halt ";
        for (&arg, port) in args.iter().zip(&self.decls.outputs) {
            if !self.is_called(arg, &port.name) {
                self.text(std::mem::replace(&mut lead, ", "));
                write_name(self.out, &port.name);
                self.prefixed(" = ", arg);
            }
        }
        // Only a bare one can be respelled, since its other spelling may be `return`.
        if lead != ", " {
            self.keyword("halt", "");
        }
    }

    /// Writes a comparison of `a` with `b`.
    pub fn relation(&mut self, rel: Rel, a: Operand, b: Operand) {
        let row = RELATIONS.iter().find(|row| row.1 == rel || row.2 == Some(rel));
        let sign = row.expect("every relation has a sign").0;
        self.operand(a);
        self.tokens.write_infix(self.out, Infix::Relation, sign);
        self.operand(b);
    }

    /// Writes `prefix` and then `operand`.
    pub fn prefixed(&mut self, prefix: &str, operand: Operand) {
        self.text(prefix);
        self.operand(operand);
    }

    /// Writes the source of a copy, where a variable called `read` would read an integer.
    fn right_side(&mut self, value: Operand) {
        match (value, self.names) {
            (Operand::Var(var), Some(names)) if names.mistaken_for(var).is_some() => {
                write_quoted(self.out, names.var(var), '`');
            }
            _ => self.operand(value),
        }
    }

    fn stored(&mut self, value: Operand) {
        self.assign();
        self.operand(value);
    }

    /// Writes `args` in parentheses.
    pub fn arguments(&mut self, args: &[Operand]) {
        self.text("(");
        self.list(args, Self::operand);
        self.text(")");
    }

    /// Writes an element of an array, or a field of an object.
    pub fn element(&mut self, array: GlobalId, index: Operand) {
        let global = &self.decls.globals[array];
        if global.shape == Shape::Field {
            // At the start of a line, `#8` would be a comment.
            match index.as_int() {
                Some(address) => self.show(address),
                None => self.operand(index),
            }
            self.text(".");
            write_name(self.out, &global.name);
        } else {
            write_name(self.out, &global.name);
            self.prefixed("[", index);
            self.text("]");
        }
    }

    /// Writes the name of a global or a slot.
    pub fn cell(&mut self, cell: Cell) {
        match cell {
            Cell::Global(id) => match self.decls.globals[id].name.as_str() {
                name if ValueWord::of(name).is_some() => write_quoted(self.out, name, '`'),
                name => write_name(self.out, name),
            },
            Cell::Slot(slot) => match (self.names, self.func[slot].name) {
                (Some(names), _) => write_name(self.out, names.slot(slot)),
                (None, Some(name)) => write_name(self.out, &self.func[name]),
                (None, None) if self.quoting_depth.is_some() => self.text("(temporary)"),
                (None, None) => self.show(format_args!("_{slot}")),
            },
        }
    }

    fn name_of(&self, var: Var) -> Option<&'a str> {
        self.names.map_or_else(|| self.func.var_name(var), |names| Some(names.var(var)))
    }

    /// Writes the name of `var`.
    pub fn var(&mut self, var: Var) {
        if let Some(text) = self.names.and_then(|names| names.texts[var].as_deref()) {
            return self.text(text);
        }
        let is_like_a_constant = |word| word != ValueWord::Read;
        let needs_quotes =
            self.names.and_then(|it| it.mistaken_for(var)).is_some_and(is_like_a_constant);
        match self.name_of(var) {
            Some(name) if needs_quotes => write_quoted(self.out, name, '`'),
            Some(name) => write_name(self.out, name),
            None if let Some(depth) = self.quoting_depth => self.temporary(var, depth),
            None => self.show(format_args!("_{var}")),
        }
    }

    /// Writes `var` and its type.
    pub fn typed_var(&mut self, var: Var) {
        self.var(var);
        write_annotation(self.out, self.func[var].ty);
    }

    /// Writes a variable or a literal.
    pub fn operand(&mut self, operand: Operand) {
        match operand {
            Operand::Var(var) => self.var(var),
            Operand::Const(value) if self.tokens.write_literal(self.out, value) => {}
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
