//! From nodes to text: one statement of a function's body to a line.

use optc_ir::Rel;

use crate::notation::{Notation, relation_name};
use crate::operators::OPERATORS;
use crate::{Data, Expr, Stmt, Unit, Year};

/// The text of `unit`, canonical or not, in the syntax of `year`.
pub fn print(unit: &Unit, year: Year) -> String {
    let mut text = format!("(COMPUNIT {}", unit.name);
    let (open, close) = if year >= Year::Y2022 { ("(", ")") } else { ("", "") };
    for name in &unit.ctors {
        text.extend(["\n  ", open, name, close]);
    }
    for Data { name, words } in &unit.data {
        let words: Vec<_> = words.iter().map(i64::to_string).collect();
        text.extend(["\n  ", open, "DATA ", name, " (", &words.join(" "), ")", close]);
    }
    for func in &unit.funcs {
        text.extend(["\n  (FUNC ", &func.name, "\n    "]);
        Printer::run(&mut text, &func.body, year, Notation::default());
        text.push(')');
    }
    text + ")\n"
}

/// The text of the statements of a fragment, of which there is at least one.
pub(crate) fn fragment(stmts: &[Stmt], year: Year, notation: Notation) -> String {
    let (open, separator) = match notation {
        Notation { as_calls: false, .. } => ("(SEQ", ""),
        Notation { spaced: true, .. } => ("SEQ (", ","),
        _ => ("SEQ(", ","),
    };
    let is_flat = notation.is_one_seq && !notation.is_appel;
    let is_nested = notation.is_one_seq && notation.is_appel;
    let mut text = String::from(if is_flat { open } else { "" });
    for (index, stmt) in stmts.iter().enumerate() {
        let is_last = index + 1 == stmts.len();
        text.push_str(if is_flat {
            "\n  "
        } else if index > 0 {
            "\n"
        } else {
            ""
        });
        if is_nested && stmts.len() > 1 {
            text.push_str(if is_last { "    " } else { open });
        }
        Printer::run(&mut text, stmt, year, notation);
        if notation.is_one_seq && !is_last {
            text.push_str(separator);
        }
    }
    let unclosed = if is_nested { stmts.len() - 1 } else { usize::from(is_flat) };
    text + &")".repeat(unclosed) + "\n"
}

enum Item<'a> {
    Stmt(&'a Stmt),
    Expr(&'a Expr),
    Word(&'a str),
    Count(usize),
    /// Starts a list in brackets.
    List,
    /// Text that needs no separator.
    Text(&'static str),
}

const ZERO: &Expr = &Expr::Const(0);

/// Prints nodes of any depth.
struct Printer<'a> {
    text: &'a mut String,
    year: Year,
    notation: Notation,
    /// What is still to be printed, last first.
    waiting: Vec<Item<'a>>,
}

impl<'a> Printer<'a> {
    fn run(text: &'a mut String, stmt: &'a Stmt, year: Year, notation: Notation) {
        let mut printer = Printer { text, year, notation, waiting: vec![Item::Stmt(stmt)] };
        while let Some(item) = printer.waiting.pop() {
            if !matches!(item, Item::Text(_)) {
                printer.separate();
            }
            match item {
                Item::Stmt(stmt) => printer.statement(stmt),
                Item::Expr(expr) => printer.expression(expr),
                Item::Word(text) | Item::Text(text) => printer.text.push_str(text),
                Item::Count(count) => printer.text.push_str(itoa::Buffer::new().format(count)),
                Item::List => printer.text.push('['),
            }
        }
    }

    /// Parts the next item from the one before it, if there is one.
    fn separate(&mut self) {
        match (self.text.as_bytes().last(), self.notation.as_calls) {
            (None | Some(b' ' | b'\n'), _) | (Some(b'(' | b'['), true) => {}
            (_, true) => self.text.push_str(", "),
            (_, false) => self.text.push(' '),
        }
    }

    fn statement(&mut self, stmt: &'a Stmt) {
        let mut children = Vec::new();
        let keyword = match stmt {
            Stmt::Label(name) => return self.leaf("LABEL", name),
            Stmt::Move(place, source) => {
                children.extend([place, source].map(Item::Expr));
                "MOVE"
            }
            Stmt::Exp(expr) => {
                children.push(Item::Expr(expr));
                "EXP"
            }
            Stmt::Seq(stmts) => {
                children
                    .extend(stmts.iter().flat_map(|it| [Item::Text("\n      "), Item::Stmt(it)]));
                "SEQ"
            }
            Stmt::Jump(target) => {
                children.push(Item::Expr(target));
                if let (Expr::Name(label), true) = (target, self.notation.lists_targets) {
                    children.extend([Item::List, Item::Word(label), Item::Text("]")]);
                }
                "JUMP"
            }
            Stmt::CJump(condition, one, zero) => {
                children = self.condition(condition);
                children.extend([one].into_iter().chain(zero).map(|label| Item::Word(label)));
                "CJUMP"
            }
            Stmt::Return(results) => {
                children.extend(results.iter().map(Item::Expr));
                "RETURN"
            }
            Stmt::CallStmt(count, target, args) => {
                children.extend((self.year >= Year::Y2022).then_some(Item::Count(*count)));
                children.extend(self.call(target, args));
                "CALL_STMT"
            }
        };
        self.node(keyword, self.notation.spaced, children);
    }

    fn condition(&self, condition: &'a Expr) -> Vec<Item<'a>> {
        let (rel, a, b) = match condition {
            _ if !self.notation.is_appel => return vec![Item::Expr(condition)],
            Expr::Binary(op, a, b) if let Some(rel) = op.relation() => (rel, &**a, &**b),
            _ => (Rel::Ne, condition, ZERO),
        };
        vec![Item::Word(relation_name(rel)), Item::Expr(a), Item::Expr(b)]
    }

    fn expression(&mut self, expr: &'a Expr) {
        match expr {
            Expr::Const(n) => self.leaf("CONST", itoa::Buffer::new().format(*n)),
            Expr::Temp(name) => self.leaf("TEMP", name),
            Expr::Name(name) => self.leaf("NAME", name),
            Expr::Mem(address) => self.node("MEM", false, [Item::Expr(address)]),
            Expr::Call(target, args) => self.node("CALL", false, self.call(target, args)),
            Expr::ESeq(first, value) => {
                self.node("ESEQ", false, [Item::Stmt(first), Item::Expr(value)])
            }
            Expr::Binary(op, a, b) if self.notation.is_appel => {
                self.node(
                    "BINOP",
                    false,
                    [Item::Word(op.appel_name()), Item::Expr(a), Item::Expr(b)],
                );
            }
            Expr::Binary(op, a, b) => {
                self.node(OPERATORS[*op as usize].1, false, [Item::Expr(a), Item::Expr(b)]);
            }
        }
    }

    fn call(&self, target: &'a Expr, args: &'a [Expr]) -> Vec<Item<'a>> {
        let mut items = vec![Item::Expr(target)];
        items.extend(self.notation.lists_arguments.then_some(Item::List));
        items.extend(args.iter().map(Item::Expr));
        items.extend(self.notation.lists_arguments.then_some(Item::Text("]")));
        items
    }

    fn leaf(&mut self, keyword: &str, word: &str) {
        match self.notation {
            Notation { as_calls: false, .. } => self.text.extend(["(", keyword, " ", word, ")"]),
            Notation { bare_leaves: true, .. } => self.text.extend([keyword, " ", word]),
            _ => self.text.extend([keyword, "(", word, ")"]),
        }
    }

    fn node(&mut self, keyword: &str, spaced: bool, children: impl IntoIterator<Item = Item<'a>>) {
        if self.notation.as_calls {
            self.text.extend([keyword, if spaced { " (" } else { "(" }]);
        } else {
            self.text.extend(["(", keyword]);
        }
        self.waiting.push(Item::Text(")"));
        let first = self.waiting.len();
        self.waiting.extend(children);
        self.waiting[first..].reverse();
    }
}
