//! The statements that a listing's style spells in its own way. The rest go to the native printer.

use optc_ir::entity::{EntitySet, SecondaryMap};
use optc_ir::print::{Infix, Printer, Tokens};
use optc_ir::{Block, Declarations, Edge, FuncId, Function, GlobalId, Inst, Op, Operand, Rel, Var};

use super::expression::{Phrasing, WORD_BYTES, is_phrased};
use super::names::Naming;
use crate::operators::Binding;
use crate::style::{Calls, Falsity, Style};

/// Appends parts of one function to a listing.
pub(super) struct Writer<'a> {
    pub(super) p: Printer<'a>,
    pub(super) style: &'a Style,
    pub(super) naming: &'a Naming,
    /// The number of each block's first line, if jumps name numbers rather than labels.
    pub(super) numbers: Option<SecondaryMap<Block, u64>>,
    /// The variables that hold the results of comparisons, where the style sets them apart.
    flags: EntitySet<Var>,
}

impl<'a> Writer<'a> {
    pub(super) fn new(
        out: &'a mut String,
        func: &'a Function,
        decls: &'a Declarations,
        style: &'a Style,
        naming: &'a Naming,
    ) -> Writer<'a> {
        let mut p = Printer::new(out, func, decls, Some(&naming.names));
        p.tokens = style;
        let mut flags = EntitySet::new();
        if style.wording.compares_with_zero || style.wording.compares_with_truth {
            let tests = func.insts().filter(|&inst| matches!(func.op(inst), Op::Flag(_) | Op::Not));
            flags.extend(tests.filter_map(|inst| func.result(inst)));
        }
        Writer { p, style, naming, numbers: None, flags }
    }

    /// Writes an instruction that has no edges. The `param` lines of a call are already written.
    pub(super) fn inst(&mut self, inst: Inst) {
        let (func, wording) = (self.p.func, &self.style.wording);
        match (func.op(inst), func.args(inst)) {
            (Op::Print, args) if let Some(word) = &wording.print_routine => {
                self.routine(word.as_str(), args.len());
            }
            (Op::Read, _) if let Some(word) = &wording.read_routine => {
                self.p.results(inst);
                self.routine(word.as_str(), 0);
            }
            (op, _) if wording.expressions.are_rich() && is_phrased(op) => {
                self.phrasing().statement(inst)
            }
            (Op::Add, &[a, b])
                if !self.style.strict
                    && let Some(n) = b.as_int().filter(|&n| n < 0).and_then(i64::checked_neg) =>
            {
                self.p.results(inst);
                self.p.operand(a);
                self.style.write_infix(self.p.out, Infix::Operator, "-");
                self.p.operand(Operand::int(n));
            }
            (Op::Call(callee), _) => self.call(inst, callee),
            (Op::AllocWords, &[size])
                if self.style.notation.bare_malloc && size == Operand::int(WORD_BYTES) =>
            {
                self.p.results(inst);
                self.p.text("malloc()");
            }
            (Op::Read, _) if let Some(word) = &wording.read_value => {
                self.p.results(inst);
                self.p.text(word.as_str());
            }
            (Op::Read, _) if wording.enclosed_reads == Some(true) => {
                self.p.keyword("read", " (");
                self.p.list(func.results(inst), Printer::var);
                self.p.text(")");
            }
            (Op::Neg | Op::FNeg, &[a @ Operand::Var(_)]) => {
                self.p.results(inst);
                self.unary("minus", "-", a);
            }
            (Op::Not, &[a]) => {
                self.p.results(inst);
                self.unary("not", "!", a);
            }
            (Op::Print, args) if wording.enclosed_prints == Some(true) => {
                self.p.keyword("print", "");
                self.p.arguments(args);
            }
            (Op::GetElement(array), &[index]) => {
                self.p.results(inst);
                self.element(array, index);
            }
            (Op::SetElement(array), &[index, value]) => {
                self.element(array, index);
                self.stored(value);
            }
            (Op::StoreWord, &[address, value]) => {
                self.p.prefixed("*", address);
                self.stored(value);
            }
            _ => self.p.inst(inst, &[]),
        }
    }

    fn phrasing(&mut self) -> Phrasing<'a, '_> {
        Phrasing { p: &mut self.p, style: self.style, nesting: &self.naming.nesting }
    }

    fn call(&mut self, inst: Inst, callee: FuncId) {
        let (p, calls) = (&mut self.p, self.style.notation.calls);
        if !p.func.results(inst).iter().all(|&var| self.naming.ignored.contains(var)) {
            p.results(inst);
        }
        if calls != Calls::Plain {
            p.keyword("call", if calls == Calls::Enclosed { "(" } else { " " });
        }
        if !calls.has_param_lines() {
            return p.value(inst, &[]);
        }
        p.name(&p.decls.functions[callee].name);
        let count = p.func.args(inst).len();
        match calls {
            Calls::Enclosed => p.show(format_args!(", {count})")),
            Calls::Counted => p.show(format_args!(", {count}")),
            _ => {}
        }
    }

    /// Writes the call of a routine that reads or prints.
    fn routine(&mut self, name: &str, count: usize) {
        let calls = self.style.notation.calls;
        self.p.keyword("call", if calls == Calls::Enclosed { "(" } else { " " });
        match calls {
            Calls::Enclosed => self.p.show(format_args!("{name}, {count})")),
            Calls::Uncounted => self.p.text(name),
            _ => self.p.show(format_args!("{name}, {count}")),
        }
    }

    /// Writes a prefix operator as its keyword if the listing has that, and else as its sign.
    fn unary(&mut self, keyword: &str, sign: &str, operand: Operand) {
        match self.style.wording.seen(keyword) {
            Some(word) => self.p.out.extend([word, " "]),
            None => self.p.text(sign),
        }
        self.p.operand(operand);
    }

    fn element(&mut self, array: GlobalId, index: Operand) {
        let Some(offset) = index.as_var().and_then(|var| self.naming.offsets[var]) else {
            return self.p.element(array, index);
        };
        self.p.var(offset.base);
        self.p.prefixed("[", offset.index);
        self.p.text("]");
    }

    /// Writes the right side of a store, which may be `&x`.
    fn stored(&mut self, value: Operand) {
        let is_address = value.as_var().is_some_and(|var| self.naming.addresses.contains(var));
        self.p.assign();
        self.p.prefixed(if is_address { "&" } else { "" }, value);
    }

    pub(super) fn branch(&mut self, inst: Inst, rel: Rel, then: &Edge, otherwise: Option<&Edge>) {
        let args = self.p.func.args(inst);
        self.condition(rel, args[0], args[1]);
        self.p.text(" ");
        if self.style.then {
            self.p.keyword("then", " ");
        }
        self.goto(then);
        if let Some(edge) = otherwise {
            self.p.text(" ");
            self.p.keyword("else", " ");
            self.goto(edge);
        }
    }

    /// Writes `if` and the test.
    fn condition(&mut self, rel: Rel, a: Operand, b: Operand) {
        let wording = &self.style.wording;
        let is_flag = a.as_var().is_some_and(|var| self.flags.contains(var));
        let is_test = b == Operand::int(0) && self.naming.nesting.is_test(self.p.func, a);
        let is_bare = is_test || b == Operand::int(0) && (is_flag || !wording.compares_with_zero);
        let is_truth = (rel, b) == (Rel::Eq, Operand::TRUE)
            || is_bare && rel == Rel::Ne && (is_test || wording.tests_truth);
        let falsity = match (rel, b) {
            (Rel::Ne, Operand::TRUE) => wording.falsity.or(Some(Falsity::Negation)),
            (Rel::Eq, _) if is_test => wording.falsity.or(Some(Falsity::Negation)),
            _ => wording.falsity.filter(|_| is_bare && rel == Rel::Eq),
        };
        let is_failing =
            falsity.is_none() && !is_truth && wording.falsity != Some(Falsity::Negation);
        let failing = wording.failing(rel).filter(|_| is_failing && wording.falsity.is_some());
        let falsity = failing.map_or(falsity, |_| wording.falsity);
        self.p.keyword(if falsity == Some(Falsity::OneWord) { "iffalse" } else { "if" }, " ");
        if falsity == Some(Falsity::TwoWords) {
            self.p.keyword("false", " ");
        }
        let (open, close) = parentheses(wording.enclosed_conditions);
        self.p.text(open);
        match falsity {
            _ if let Some(opposite) = failing => self.p.relation(opposite, a, b),
            Some(Falsity::Negation) => self.phrasing().negation(a),
            None if !is_truth => match b.as_int() {
                Some(truth @ (0 | 1))
                    if is_flag
                        && wording.compares_with_truth
                        && matches!(rel, Rel::Eq | Rel::Ne) =>
                {
                    self.p.relation(rel, a, if truth == 1 { Operand::TRUE } else { Operand::FALSE })
                }
                _ => self.p.relation(rel, a, b),
            },
            _ => self.phrasing().operand(a, Binding::Or),
        }
        self.p.text(close);
    }

    pub(super) fn goto(&mut self, edge: &Edge) {
        match &self.numbers {
            Some(numbers) => self.goto_number(numbers[edge.target]),
            None => self.p.goto(edge),
        }
    }

    pub(super) fn goto_number(&mut self, number: u64) {
        let width = self.style.wording.number_width;
        let (open, close) = parentheses(self.style.wording.enclosed_targets);
        self.p.keyword("goto", " ");
        self.p.show(format_args!("{open}{number:0width$}{close}"));
    }

    /// Writes what comes before the instruction with this number.
    pub(super) fn line_number(&mut self, number: u64) {
        let width = self.style.wording.number_width;
        let (open, close) = self.style.wording.number_marks.unwrap_or(("", ":"));
        self.p.show(format_args!("{open}{number:0width$}{close} "));
    }

    pub(super) fn label_colon(&mut self) {
        self.p.text(if self.style.wording.spaced_labels == Some(true) { " :" } else { ":" });
    }
}

fn parentheses(are_written: Option<bool>) -> (&'static str, &'static str) {
    if are_written == Some(true) { ("(", ")") } else { ("", "") }
}
