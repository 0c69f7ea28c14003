//! The spelling of instructions and operands.
//!
//! Error messages quote malformed instructions, so nothing here relies on the number of operands.

use std::borrow::Cow;
use std::fmt::{Display, Write};

use cranelift_entity::{EntitySet, SecondaryMap};

use super::spelling::{write_function_name, write_name, write_quoted};
use super::{BUILTINS, Falsity, LocalNames, OPERATORS, RELATIONS, Style, ValueWord};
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
    /// The variables that hold the results of comparisons.
    pub(super) flags: EntitySet<Var>,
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
        Printer {
            out,
            func,
            decls,
            style,
            addresses: Addresses::Source,
            flags: EntitySet::new(),
            names,
        }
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

    /// Writes the sign of assignment.
    pub(super) fn assign(&mut self) {
        self.sign(self.style.assign, self.style.wording.tight_assignments);
    }

    fn sign(&mut self, sign: &str, tight: Option<bool>) {
        let gap = if tight == Some(true) { "" } else { " " };
        self.out.extend([gap, sign, gap]);
    }

    /// Writes `keyword` as the listing spells it, and then `after`.
    pub(super) fn keyword(&mut self, keyword: &str, after: &str) {
        self.out.extend([self.style.wording.seen(keyword).unwrap_or(keyword), after]);
    }

    /// Writes what comes before the instruction with this number.
    pub(super) fn line_number(&mut self, number: u64) {
        let (wording, width) = (&self.style.wording, self.style.wording.number_width);
        let (open, close) = wording.number_marks.unwrap_or(("", ":"));
        self.show(format_args!("{open}{number:0width$}{close} "));
    }

    pub(super) fn target_number(&mut self, number: u64) {
        let (wording, width) = (&self.style.wording, self.style.wording.number_width);
        self.enclose(wording.enclosed_targets, |p| p.show(format_args!("{number:0width$}")));
    }

    fn enclose(&mut self, is_enclosed: Option<bool>, write: impl FnOnce(&mut Self)) {
        let (open, close) = if is_enclosed == Some(true) { ("(", ")") } else { ("", "") };
        self.text(open);
        write(self);
        self.text(close);
    }

    /// Writes a prefix operator as its keyword if the listing has that, and else as its sign.
    fn unary(&mut self, keyword: &str, sign: &str, operand: Operand) {
        match self.style.wording.seen(keyword) {
            Some(word) => self.out.extend([word, " "]),
            None => self.text(sign),
        }
        self.operand(operand);
    }

    pub(super) fn inst(&mut self, inst: Inst, edges: &[Edge]) {
        let results = self.func.results(inst);
        if self.func.op(inst) == Op::Read && self.style.wording.read_value.is_none() {
            self.keyword("read", " ");
            return self.list(results, Self::var);
        }
        if !results.is_empty() {
            self.list(results, Self::var);
            self.assign();
        }
        self.value(inst, edges);
    }

    /// Writes all of `inst` but its results.
    pub(super) fn value(&mut self, inst: Inst, edges: &[Edge]) {
        let (op, args) = (self.func.op(inst), self.func.args(inst));
        match (op, args) {
            (Op::Copy, &[a]) => self.right_side(a),
            (Op::Read, []) if let Some(word) = &self.style.wording.read_value => {
                self.text(word.as_str());
            }
            (Op::Input(id), []) => {
                self.text("input(");
                write_name(self.out, &self.decls.inputs[id].name);
                self.text(")");
            }
            (Op::Neg | Op::FNeg, [Operand::Const(_)]) => {
                self.text("-");
                self.arguments(args);
            }
            (Op::Neg | Op::FNeg, &[a]) => self.unary("minus", "-", a),
            (Op::Not, &[a]) => self.unary("not", "!", a),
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
            self.sign(sign, self.style.wording.tight_operators);
            self.operand(b);
        } else if let Some(name) = find(BUILTINS) {
            self.text(name);
            self.arguments(args);
        } else if op == Op::Print && self.style.wording.enclosed_prints == Some(true) {
            self.keyword("print", "");
            self.arguments(args);
        } else {
            self.keyword(op.info().name, if args.is_empty() { "" } else { " " });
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
        self.condition(rel, a, b);
        for (keyword, edge) in
            [(self.style.then.then_some("then"), then), (Some("else"), otherwise)]
        {
            let Some(edge) = edge else { continue };
            self.text(" ");
            keyword.into_iter().for_each(|keyword| self.keyword(keyword, " "));
            self.goto(edge);
        }
    }

    /// Writes `if` and the test.
    fn condition(&mut self, rel: Rel, a: Operand, b: Operand) {
        let wording = &self.style.wording;
        let is_flag = a.as_var().is_some_and(|var| self.flags.contains(var));
        let is_bare = b == Operand::int(0) && (is_flag || !wording.compares_with_zero);
        let is_truth = (rel, b) == (Rel::Eq, Operand::TRUE)
            || is_bare && rel == Rel::Ne && wording.tests_truth;
        let falsity = match (rel, b) {
            (Rel::Ne, Operand::TRUE) => wording.falsity.or(Some(Falsity::Negation)),
            _ => wording.falsity.filter(|_| is_bare && rel == Rel::Eq),
        };
        self.keyword(if falsity == Some(Falsity::OneWord) { "iffalse" } else { "if" }, " ");
        if falsity == Some(Falsity::TwoWords) {
            self.keyword("false", " ");
        }
        self.enclose(wording.enclosed_conditions, |p| match falsity {
            Some(Falsity::Negation) => p.unary("not", "!", a),
            None if !is_truth => p.relation(rel, a, b),
            _ => p.operand(a),
        });
    }

    pub(super) fn goto(&mut self, edge: &Edge) {
        self.keyword("goto", " ");
        self.address(edge.target);
        if !edge.args.is_empty() {
            self.arguments(&edge.args);
        }
    }

    pub(super) fn address(&mut self, block: Block) {
        match (&self.addresses, self.func[block].name) {
            (Addresses::Numbers(numbers), _) => self.target_number(numbers[block]),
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
        let mut lead = "halt ";
        for (&arg, port) in args.iter().zip(&self.decls.outputs) {
            if !self.is_called(arg, &port.name) {
                self.text(std::mem::replace(&mut lead, ", "));
                write_name(self.out, &port.name);
                self.prefixed(" = ", arg);
            }
        }
        // Only a bare one takes the listing's own word, which may be `return`.
        if lead != ", " {
            self.keyword("halt", "");
        }
    }

    fn relation(&mut self, rel: Rel, a: Operand, b: Operand) {
        let row = RELATIONS.iter().find(|row| row.1 == rel || row.2 == Some(rel));
        let sign = row.expect("every relation has a sign").0;
        self.operand(a);
        let sign = if sign == "==" { self.style.equals } else { sign };
        self.sign(sign, self.style.wording.tight_relations);
        self.operand(b);
    }

    fn prefixed(&mut self, prefix: &str, operand: Operand) {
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

    fn arguments(&mut self, args: &[Operand]) {
        self.text("(");
        self.list(args, Self::operand);
        self.text(")");
    }

    pub(super) fn element(&mut self, array: GlobalId, index: Operand) {
        let global = &self.decls.globals[array];
        if global.shape == Shape::Field {
            // At the start of a line, `#8` would be a comment.
            match index.as_int() {
                Some(address) => self.show(address),
                None => self.operand(index),
            }
            self.text(".");
            write_name(self.out, &global.name);
        } else if let Some(offset) = index.as_var().and_then(|var| self.names?.offsets[var]) {
            self.var(offset.base);
            self.prefixed("[", offset.index);
            self.text("]");
        } else {
            write_name(self.out, &global.name);
            self.prefixed("[", index);
            self.text("]");
        }
    }

    pub(super) fn cell(&mut self, cell: Cell) {
        match cell {
            Cell::Global(id) => match self.decls.globals[id].name.as_str() {
                name if ValueWord::of(name).is_some() => write_quoted(self.out, name, '`'),
                name => write_name(self.out, name),
            },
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
        let is_like_a_constant = |word| word != ValueWord::Read;
        let needs_quotes =
            self.names.and_then(|it| it.mistaken_for(var)).is_some_and(is_like_a_constant);
        match self.name_of(var) {
            Some(name) if needs_quotes => write_quoted(self.out, name, '`'),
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
            Operand::Const(Const::Int(n)) => {
                self.text(if self.style.wording.marked_integers == Some(true) { "#" } else { "" });
                self.show(n);
            }
            Operand::Const(Const::Bool(truth)) => {
                let spellings = self.style.wording.truths.unwrap_or(["false", "true"]);
                self.text(spellings[usize::from(truth)]);
            }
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
