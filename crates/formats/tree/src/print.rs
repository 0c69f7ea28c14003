//! From nodes to text: one statement of a function's body to a line.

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
        text.extend(["\n  (FUNC ", &func.name, "\n   "]);
        Printer { text: &mut text, year, waiting: vec![Item::Stmt(&func.body)] }.run();
        text.push(')');
    }
    text + ")\n"
}

enum Item<'a> {
    Stmt(&'a Stmt),
    Expr(&'a Expr),
    Word(&'a str),
    Count(usize),
    Line,
    Close,
}

/// Prints nodes of any depth, each after a blank.
struct Printer<'a> {
    text: &'a mut String,
    year: Year,
    /// What is still to be printed, last first.
    waiting: Vec<Item<'a>>,
}

impl<'a> Printer<'a> {
    fn run(mut self) {
        while let Some(item) = self.waiting.pop() {
            match item {
                Item::Stmt(stmt) => self.statement(stmt),
                Item::Expr(expr) => self.expression(expr),
                Item::Word(word) => self.text.extend([" ", word]),
                Item::Count(count) => self.text.extend([" ", itoa::Buffer::new().format(count)]),
                Item::Line => self.text.push_str("\n     "),
                Item::Close => self.text.push(')'),
            }
        }
    }

    fn statement(&mut self, stmt: &'a Stmt) {
        match stmt {
            Stmt::Move(place, source) => self.node("MOVE", [place, source].map(Item::Expr)),
            Stmt::Exp(expr) => self.node("EXP", [Item::Expr(expr)]),
            Stmt::Seq(stmts) => {
                self.node("SEQ", stmts.iter().flat_map(|stmt| [Item::Line, Item::Stmt(stmt)]));
            }
            Stmt::Jump(target) => self.node("JUMP", [Item::Expr(target)]),
            Stmt::CJump(condition, one, zero) => {
                let labels = [one].into_iter().chain(zero).map(|label| Item::Word(label));
                self.node("CJUMP", [Item::Expr(condition)].into_iter().chain(labels));
            }
            Stmt::Label(name) => self.node("LABEL", [Item::Word(name)]),
            Stmt::Return(results) => self.node("RETURN", results.iter().map(Item::Expr)),
            Stmt::CallStmt(count, target, args) => {
                let count = (self.year >= Year::Y2022).then_some(Item::Count(*count));
                self.node("CALL_STMT", count.into_iter().chain(call(target, args)));
            }
        }
    }

    fn expression(&mut self, expr: &'a Expr) {
        match expr {
            Expr::Const(n) => self.text.extend([" (CONST ", itoa::Buffer::new().format(*n), ")"]),
            Expr::Temp(name) => self.text.extend([" (TEMP ", name, ")"]),
            Expr::Name(name) => self.text.extend([" (NAME ", name, ")"]),
            Expr::Mem(address) => self.node("MEM", [Item::Expr(address)]),
            Expr::Call(target, args) => self.node("CALL", call(target, args)),
            Expr::ESeq(first, value) => self.node("ESEQ", [Item::Stmt(first), Item::Expr(value)]),
            Expr::Binary(op, a, b) => {
                self.node(OPERATORS[*op as usize].1, [Item::Expr(a), Item::Expr(b)])
            }
        }
    }

    fn node(&mut self, keyword: &str, children: impl IntoIterator<Item = Item<'a>>) {
        self.text.extend([" (", keyword]);
        self.waiting.push(Item::Close);
        let first = self.waiting.len();
        self.waiting.extend(children);
        self.waiting[first..].reverse();
    }
}

fn call<'a>(target: &'a Expr, args: &'a [Expr]) -> impl Iterator<Item = Item<'a>> {
    [target].into_iter().chain(args).map(Item::Expr)
}
