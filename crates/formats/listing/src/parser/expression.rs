//! Expressions, by operator precedence with explicit stacks.
//!
//! No tree is built. Each inner operation becomes a *step*: a statement of its own, which assigns a
//! temporary that has no name. So the rest of the reader sees only three-address code.
//!
//! ```text
//! expression = operand { infix operand }
//! operand    = { prefix | cast } primary { "." field }
//! primary    = atom | "(" expression ")" | "[" expression "]" | name "[" expression "]"
//!            | name arguments | "(" "*" operand ")" arguments | "&" name
//! ```

use optc_ir::{Const, Loc, Op, Rel, Shape};
use optc_source::{Diagnostic, Result};
use smallvec::SmallVec;

use super::Parser;
use super::operand::Value;
use crate::lexer::{Class, Token};
use crate::operators::{Action, Binding, CASTS, INFIX, find_infix, is_word};
use crate::style::{Conversion, Spacing};
use crate::syntax::{Atom, Kind, Run, Statement, Sym};

struct Step {
    kind: Kind,
    operands: SmallVec<[Value; 2]>,
    span: Run,
    /// Its temporary, once something reads it.
    result: Option<Sym>,
}

/// Something that awaits its last operand or its closing bracket.
#[derive(Clone, Copy)]
enum Open {
    /// An operator and its number of operands.
    Operator(Kind, Binding, usize),
    Group,
    /// `a[` or `[`.
    Subscript(Kind),
    /// `f(`, and how many values lie below its operands.
    Arguments(Kind, usize),
}

/// The state of the expression parser, which is kept to reuse its memory.
#[derive(Default)]
pub(super) struct Stacks {
    /// The operations of the current instruction, each after its operands.
    steps: Vec<Step>,
    values: Vec<Value>,
    /// Each with the place of its token.
    open: Vec<(Open, Run)>,
    /// How many of those are subscripts.
    subscripts: usize,
}

/// How far an expression reaches.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Extent {
    Whole,
    /// Up to the first infix operator outside brackets, since `=` is one.
    Operand,
}

impl<'a> Parser<'a> {
    /// Reads an expression as one operand of the current statement.
    pub(super) fn arg(&mut self) -> Result<()> {
        let value = self.expression(Extent::Whole)?;
        self.push_arg(value);
        Ok(())
    }

    /// Reads a right side, whose outermost operation is the current statement.
    pub(super) fn computation(&mut self) -> Result<Kind> {
        let value = self.expression(Extent::Whole)?;
        Ok(self.push_operation(value, |_| true).unwrap_or(Kind::Op(Op::Copy)))
    }

    /// Reads a condition: a relation and its two operands, or else one operand.
    pub(super) fn tested(&mut self) -> Result<Option<Rel>> {
        let value = self.expression(Extent::Whole)?;
        Ok(relation(self.push_operation(value, |kind| relation(Some(kind)).is_some())))
    }

    /// As [`Self::tested`], but also says whether the one operand is negated, as in `!t`.
    pub(super) fn tested_or_negated(&mut self) -> Result<(Option<Rel>, bool)> {
        let value = self.expression(Extent::Whole)?;
        let is_test = |kind| matches!(kind, Kind::Op(Op::Flag(_) | Op::Not));
        let kind = self.push_operation(value, is_test);
        Ok((relation(kind), kind == Some(Kind::Op(Op::Not))))
    }

    /// Reads what a store assigns, such as `a[i + 1]`, `*p`, `[p]` or `p.f`, and gives that store.
    pub(super) fn place(&mut self) -> Result<Kind> {
        let first = self.peek();
        let value = self.expression(Extent::Operand)?;
        match self.push_operation(value, |_| true) {
            Some(Kind::GetElement(name, shape)) => Ok(Kind::SetElement(name, shape)),
            Some(Kind::Op(Op::LoadWord)) => Ok(Kind::Op(Op::StoreWord)),
            Some(Kind::GetMemory) => Ok(Kind::SetMemory),
            _ => {
                let message = "expected a variable, an element or a field to assign";
                Err(self.source.error(first.span(), message))
            }
        }
    }

    /// Whether a `(` comes next that encloses all of a condition or a list, unlike that of
    /// `(a + b) * c`.
    pub(super) fn at_enclosure(&self) -> bool {
        let Some(close) = self.closing_parenthesis() else { return false };
        let after = self.ahead(close + 1).text;
        let is_callee = self.ahead(1).text == "*" && after == "(";
        let is_object = after == "." && self.ahead(close + 2).is_name();
        let goes_on = after == "," || self.infix_ahead(close + 1).is_some();
        !self.at_cast() && !is_callee && !is_object && !goes_on
    }

    /// How far ahead the `(` that comes next is closed.
    pub(super) fn closing_parenthesis(&self) -> Option<usize> {
        if self.peek().text != "(" {
            return None;
        }
        let mut depth = 0_usize;
        self.tokens[self.next..].iter().position(|token| {
            depth = depth + usize::from(token.text == "(") - usize::from(token.text == ")");
            depth == 0
        })
    }

    /// Whether the tokens before `index` end in an operator that is a word, or in a cast.
    pub(super) fn follows_wordy_operator(&self, index: usize) -> bool {
        match self.tokens[..index] {
            [.., before, open, ty, close] if (open.text, close.text) == ("(", ")") => {
                CASTS.contains(&ty.text) && before.text != "if"
            }
            [.., operand, word] => {
                word.class == Class::Word
                    && (operand.class != Class::Sign || matches!(operand.text, ")" | "]"))
                    && !matches!(operand.text, "if" | "iffalse" | "false" | "not" | "goto")
                    && find_infix(word.text).is_some()
            }
            _ => false,
        }
    }

    /// Adds the steps of the instruction that is being finished, which must follow them.
    pub(super) fn add_steps(&mut self, number: Option<u32>, loc: Loc) {
        for index in 0..self.stacks.steps.len() {
            let (results, args) = (self.program.results.len(), self.program.args.len());
            let result = self.temporary(index);
            self.program.results.push(result);
            let step = &mut self.stacks.steps[index];
            let (kind, span) = (step.kind, step.span);
            std::mem::take(&mut step.operands).into_iter().for_each(|it| self.push_arg(it));
            let results = Run::new(results..self.program.results.len());
            let args = Run::new(args..self.program.args.len());
            let jumps = Run::default();
            let step = Statement { number, kind, results, args, jumps, span, loc, is_step: true };
            self.body().statements.push(step);
        }
        self.stacks.steps.clear();
    }

    pub(super) fn push_arg(&mut self, value: Value) {
        let atom = match value {
            Value::Atom(atom, _) => atom,
            Value::Step(index) => Atom::Name(self.temporary(index)),
        };
        if let Value::Atom(Atom::Name(name), Some(word)) = value {
            self.value_words.push((self.program.args.len(), name, word));
        }
        self.program.args.push(atom);
    }

    /// The temporary that a step assigns.
    fn temporary(&mut self, step: usize) -> Sym {
        self.program.habits.wording.expressions.are_nested = true;
        *self.stacks.steps[step].result.get_or_insert_with(|| self.program.symbols.temporary())
    }

    /// Makes the operation that gives `value` the statement's own, if it is `wanted`, and pushes its
    /// operands. Otherwise pushes `value`.
    fn push_operation(&mut self, value: Value, wanted: impl Fn(Kind) -> bool) -> Option<Kind> {
        let is_step = matches!(value, Value::Step(_));
        let Some(root) = self.stacks.steps.pop_if(|root| is_step && wanted(root.kind)) else {
            self.push_arg(value);
            return None;
        };
        root.operands.into_iter().for_each(|operand| self.push_arg(operand));
        Some(root.kind)
    }

    fn expression(&mut self, extent: Extent) -> Result<Value> {
        loop {
            self.operand()?;
            if !self.after_operand(extent)? {
                return Ok(self.stacks.values.pop().expect("an expression leaves its value"));
            }
        }
    }

    /// Reads the prefixes and opening brackets up to the next value, and that value.
    fn operand(&mut self) -> Result<()> {
        loop {
            let span = Run::new(self.peek().span());
            if self.eat("&") {
                let name = self.name("a variable")?;
                self.apply(Kind::AddressOf(name), 0, span);
                return Ok(());
            }
            let Some(open) = self.opening()? else {
                let atom = self.atom()?;
                self.stacks.values.push(atom);
                return Ok(());
            };
            if let Open::Arguments(kind, _) = open
                && self.eat(")")
            {
                self.apply(kind, 0, span);
                return Ok(());
            }
            self.stacks.subscripts += usize::from(matches!(open, Open::Subscript(_)));
            self.stacks.open.push((open, span));
        }
    }

    /// Reads a prefix operator or an opening bracket, if one comes next.
    fn opening(&mut self) -> Result<Option<Open>> {
        let prefix = |op| Open::Operator(Kind::Op(op), Binding::Prefix, 1);
        let (token, after) = (self.peek(), self.ahead(1));
        let open = match token.text {
            "-" if self.is_doubled() => {
                let message = "`--` is no operator: expected `x - 1` or `-(-x)`";
                return Err(self.source.error(token.at..after.span().end, message));
            }
            "-" if matches!(after.class, Class::Integer | Class::Float) => return Ok(None),
            "-" => prefix(Op::Neg),
            "!" => prefix(Op::Not),
            "*" => prefix(Op::LoadWord),
            "[" => {
                self.program.habits.wording.expressions.has_brackets = true;
                Open::Subscript(Kind::GetMemory)
            }
            "(" if self.at_cast() => {
                let cast = CASTS.into_iter().find(|&ty| ty == after.text).map(Conversion::Cast);
                let habit = &mut self.program.habits.wording.expressions.conversion;
                *habit = habit.or(cast);
                self.next += 2;
                prefix(Op::IntToFloat)
            }
            "(" if after.text == "int" && self.at_parenthesized_prefix() => {
                let message = "optc has no conversion to `int`";
                let help = "drop the cast if the operand is an integer";
                return Err(self.source.error(after.span(), message).with_help(help));
            }
            "(" => Open::Group,
            _ if !token.is_name() => return Ok(None),
            _ if self.at_prefix_word("not", &["not"]) => {
                Open::Operator(Kind::Op(Op::Not), Binding::Not, 1)
            }
            _ if self.at_prefix_word("minus", &["minus", "uminus"]) => prefix(Op::Neg),
            _ if after.text == "[" => {
                Open::Subscript(Kind::GetElement(self.name("an array")?, Shape::Array))
            }
            _ if after.text == "(" && !self.at_named_constant() => self.callee()?,
            _ => return Ok(None),
        };
        self.next += 1;
        Ok(Some(open))
    }

    fn callee(&mut self) -> Result<Open> {
        let token = self.peek();
        if self.is_word_ahead(0, "call") {
            let message = "a `call` must be a whole right side: expected `f(a, b)`";
            return Err(self.source.error(token.span(), message));
        }
        let (name, quoted) = (self.name("a function")?, token.class == Class::Quoted);
        Ok(Open::Arguments(Kind::Call { name, quoted }, self.stacks.values.len()))
    }

    /// Whether one of the `spellings` of `keyword` comes next as an operator, which is then noted.
    fn at_prefix_word(&mut self, keyword: &str, spellings: &[&str]) -> bool {
        if !spellings.iter().any(|spelling| self.is_word_ahead(0, spelling)) {
            return false;
        }
        let (word, after) = (self.peek(), self.ahead(1));
        let is_operator = match after.text {
            "(" => {
                let name = self.program.symbols.find(word.text);
                name.is_none_or(|name| self.program.meanings[name].func.is_none())
            }
            "[" => after.at > word.span().end,
            "-" | "*" => false,
            _ => starts_operand(after) && self.infix_ahead(1).is_none(),
        };
        let wording = &mut self.program.habits.wording;
        if is_operator && wording.seen(keyword).is_none() {
            wording.respell(keyword, word.text);
        }
        is_operator
    }

    /// Whether the same sign comes twice with no blank between, as it does in other languages' operators.
    fn is_doubled(&self) -> bool {
        let (first, second) = (self.peek(), self.ahead(1));
        first.text == second.text && first.span().end == second.at
    }

    fn at_cast(&self) -> bool {
        CASTS.contains(&self.ahead(1).text) && self.at_parenthesized_prefix()
    }

    fn at_parenthesized_prefix(&self) -> bool {
        self.ahead(2).text == ")" && starts_operand(self.ahead(3))
    }

    /// The row and spelling of the infix operator `count` tokens ahead, if there is one.
    fn infix_ahead(&self, count: usize) -> Option<(usize, &'static str)> {
        match self.ahead(count) {
            Token { class: Class::Sign, text, .. } => find_infix(text),
            Token { text: "goto", .. } => None,
            Token { class: Class::Word, text, .. } if starts_operand(self.ahead(count + 1)) => {
                find_infix(text)
            }
            _ => None,
        }
    }

    /// Reads fields, closing brackets and an infix operator. Says whether an operand must follow.
    fn after_operand(&mut self, extent: Extent) -> Result<bool> {
        loop {
            let span = Run::new(self.peek().span());
            if self.peek().text == "." && self.ahead(1).is_name() {
                self.next += 1;
                let field = self.name("a field")?;
                self.apply(Kind::GetElement(field, Shape::Field), 1, span);
                continue;
            }
            if self.peek().text == "[" {
                let message = "only a name can be indexed, and only once";
                let help = "write `a[i][j]` as `a[i * columns + j]`";
                return Err(self.source.error(span.range(), message).with_help(help));
            }
            if let Some((row, spelling)) = self.infix_ahead(0)
                && (extent == Extent::Whole || self.is_in_brackets())
            {
                return self.infix(row, spelling).map(|()| true);
            }
            self.reduce(Binding::Or);
            let Some((open, span)) = self.stacks.open.pop() else { return Ok(false) };
            if self.close_bracket(open, span)? {
                return Ok(true);
            }
        }
    }

    fn is_in_brackets(&self) -> bool {
        self.stacks.open.iter().rev().any(|(open, _)| !matches!(open, Open::Operator(..)))
    }

    /// Reads what closes `open`, or a comma within it. Says whether an operand must follow.
    fn close_bracket(&mut self, open: Open, span: Run) -> Result<bool> {
        match open {
            Open::Operator(..) => unreachable!("the operators within the bracket are applied"),
            Open::Group => {
                self.expect(")")?;
                if self.peek().text == "(" {
                    return Ok(self.indirect_call(span));
                }
            }
            Open::Subscript(kind) => {
                self.expect("]")?;
                self.stacks.subscripts -= 1;
                self.apply(kind, 1, span);
            }
            Open::Arguments(..) if self.eat(",") => {
                self.stacks.open.push((open, span));
                return Ok(true);
            }
            Open::Arguments(kind, below) => {
                self.expect(")")?;
                self.apply(kind, self.stacks.values.len() - below, span);
            }
        }
        Ok(false)
    }

    /// Opens the arguments of `(*p)(a)`, if `(*p)` was just read. Says whether an operand must follow.
    fn indirect_call(&mut self, span: Run) -> bool {
        let Stacks { steps, values, .. } = &mut self.stacks;
        let below = values.len() - 1;
        let is_step = matches!(values[below], Value::Step(_));
        let Some(load) = steps.pop_if(|root| is_step && root.kind == Kind::Op(Op::LoadWord)) else {
            return false;
        };
        values[below] = load.operands[0];
        self.next += 1;
        self.stacks.open.push((Open::Arguments(Kind::Op(Op::CallIndirect), below), span));
        self.peek().text != ")"
    }

    /// Reads the operator in this row of [`INFIX`].
    fn infix(&mut self, row: usize, spelling: &'static str) -> Result<()> {
        let (token, binding) = (self.peek(), INFIX[row].binding);
        if spelling == "*" && self.is_doubled() {
            let message = "`**` is no operator: expected a product, or `a * *p`";
            return Err(self.source.error(token.at..token.at + 2, message));
        }
        if binding == Binding::Relation {
            self.reduce(Binding::Shift);
        }
        match (self.top_binding(), binding) {
            (Some(Binding::Relation), Binding::Relation) => {
                let message = "relations do not chain";
                let help = "write `a < b && b < c`, or `(a < b) < c`";
                return Err(self.source.error(token.span(), message).with_help(help));
            }
            (Some(other), Binding::Relation) if other.is_bitwise() => self.warn_of_bits(),
            _ if binding.is_bitwise() => {
                self.reduce(Binding::Shift);
                if self.top_binding() == Some(Binding::Relation) {
                    self.warn_of_bits();
                }
            }
            _ => {}
        }
        self.reduce(binding);
        self.note_infix(row, spelling);
        if binding <= Binding::And && is_word(spelling) {
            self.warn_of_mask();
        }
        let kind = match INFIX[row].action {
            Action::Apply(op) => Kind::Op(op),
            Action::Connect(connective) => Kind::Connect(connective),
        };
        self.stacks.open.push((Open::Operator(kind, binding, 2), Run::new(token.span())));
        self.next += 1;
        Ok(())
    }

    fn note_infix(&mut self, row: usize, spelling: &'static str) {
        let (is_tight, binding) = (!self.is_spaced(), INFIX[row].binding);
        let habits = &mut self.program.habits;
        habits.wording.expressions.note(row, spelling);
        if INFIX[row].sign == "==" && !is_word(spelling) {
            habits.equals.get_or_insert(spelling);
        }
        match binding {
            _ if is_word(spelling) => {}
            Binding::Or | Binding::And => {}
            Binding::Relation => _ = habits.wording.tight_relations.get_or_insert(is_tight),
            _ => {
                habits.wording.tight_operators.get_or_insert(is_tight);
                let spacing = Spacing::of(binding, self.stacks.subscripts > 0);
                habits.wording.expressions.note_spacing(spacing, is_tight);
            }
        }
    }

    fn top_binding(&self) -> Option<Binding> {
        match self.stacks.open.last()? {
            (Open::Operator(_, binding, _), _) => Some(*binding),
            _ => None,
        }
    }

    /// Applies the waiting operators that bind at least this tightly.
    fn reduce(&mut self, least: Binding) {
        while let Some(&(Open::Operator(kind, binding, count), span)) = self.stacks.open.last()
            && binding >= least
        {
            self.stacks.open.pop();
            self.apply(kind, count, span);
        }
    }

    /// Replaces the last `count` values by a step that takes them.
    fn apply(&mut self, kind: Kind, count: usize, span: Run) {
        let Stacks { steps, values, .. } = &mut self.stacks;
        let operands: SmallVec<_> = values.drain(values.len() - count..).collect();
        if let Kind::Connect(_) = kind {
            let is_test = |kind| matches!(kind, Kind::Connect(_) | Kind::Op(Op::Flag(_) | Op::Not));
            let is_test = |it: &Value| matches!(*it, Value::Step(at) if is_test(steps[at].kind));
            self.program.habits.wording.expressions.connects_numbers |=
                !operands.iter().all(is_test);
        }
        values.push(Value::Step(steps.len()));
        steps.push(Step { kind, operands, span, result: None });
    }

    /// Warns of `x and 255`, where the word may be meant to combine bits.
    fn warn_of_mask(&mut self) {
        let left = self.stacks.values.last();
        let is_right_alone = self.infix_ahead(2).is_none();
        if matches!(left, Some(Value::Atom(Atom::Const(Const::Int(..0 | 2..)), _)))
            || is_right_alone && self.ahead(1).text.parse::<u64>().is_ok_and(|n| n > 1)
        {
            let message = "this operator is taken to be logical, so it gives 1 or 0";
            self.warn(message, "write `&` or `|` to combine bits");
        }
    }

    fn warn_of_bits(&mut self) {
        let message = "the relation is taken to bind more tightly than `&`, `^` or `|`, as in C";
        self.warn(message, "add parentheses, since languages differ in this");
    }

    fn warn(&mut self, message: &str, help: &str) {
        let loc = self.loc();
        self.warnings.push(Diagnostic::warning(message).at(loc).with_help(help));
    }
}

fn relation(kind: Option<Kind>) -> Option<Rel> {
    if let Some(Kind::Op(Op::Flag(rel))) = kind { Some(rel) } else { None }
}

fn starts_operand(token: Token<'_>) -> bool {
    match token.class {
        Class::End => false,
        Class::Sign => matches!(token.text, "(" | "[" | "-" | "!" | "*" | "&" | "@" | "$"),
        _ => !["goto", "then"].iter().any(|word| token.text.eq_ignore_ascii_case(word)),
    }
}
