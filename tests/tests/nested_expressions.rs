//! Random listings with nested expressions print what a direct evaluator of their trees says, as
//! they are read, and as they are written back at each level.

use std::collections::HashMap;
use std::fmt::Write;

use fastrand::Rng;
use optc::OptLevel;
use optc::formats::write;
use optc::interp::{Ending, RunOptions};
use optc::ir::Module;
use optc_tests::{execute, optimized, parse};
use pretty_assertions::assert_eq;

const PROGRAMS: u64 = 150;
const STATEMENTS: usize = 8;
const DEPTH: u32 = 3;
/// `g` is a global that `bump` changes.
const VARIABLES: [&str; 4] = ["x", "y", "z", "g"];
const INPUTS: [(&str, i64); 3] = [("x", 7), ("y", -3), ("z", 0)];

/// An operator's sign, its word, its precedence and its meaning, which is `None` for a trap.
type Operator = (&'static str, &'static str, u8, fn(i64, i64) -> Option<i64>);

const RELATION: u8 = 6;
const PREFIX: u8 = 10;
const OPERATORS: [Operator; 19] = [
    ("||", "or", 1, |a, b| Some((a != 0 || b != 0).into())),
    ("&&", "and", 2, |a, b| Some((a != 0 && b != 0).into())),
    ("|", "|", 3, |a, b| Some(a | b)),
    ("^", "xor", 4, |a, b| Some(a ^ b)),
    ("&", "&", 5, |a, b| Some(a & b)),
    ("<", "LT", RELATION, |a, b| Some((a < b).into())),
    ("<=", "LE", RELATION, |a, b| Some((a <= b).into())),
    (">", "GT", RELATION, |a, b| Some((a > b).into())),
    (">=", "GE", RELATION, |a, b| Some((a >= b).into())),
    ("==", "EQ", RELATION, |a, b| Some((a == b).into())),
    ("!=", "<>", RELATION, |a, b| Some((a != b).into())),
    ("<<", "lshift", 7, |a, b| Some(a.wrapping_shl(b as u32))),
    (">>", "arshift", 7, |a, b| Some(a.wrapping_shr(b as u32))),
    (">>>", "rshift", 7, |a, b| Some(a.cast_unsigned().wrapping_shr(b as u32).cast_signed())),
    ("+", "+", 8, |a, b| Some(a.wrapping_add(b))),
    ("-", "-", 8, |a, b| Some(a.wrapping_sub(b))),
    ("*", "*", 9, |a, b| Some(a.wrapping_mul(b))),
    ("/", "div", 9, |a, b| (b != 0).then(|| a.wrapping_div(b))),
    ("%", "mod", 9, |a, b| (b != 0).then(|| a.wrapping_rem(b))),
];

enum Expr {
    Number(i64),
    Variable(&'static str),
    /// An element of the array with this name, or of memory if that is empty.
    Element(&'static str, Box<Expr>),
    Bump(Box<Expr>),
    Minus(Box<Expr>),
    Not(Box<Expr>),
    Infix(Operator, Box<Expr>, Box<Expr>),
}

enum Statement {
    Assign(&'static str, Expr),
    Store(&'static str, Expr, Expr),
    Print(Expr, Expr),
    /// Jumps over the next statement.
    SkipIf(Expr),
}

struct Generator {
    rng: Rng,
    has_words: bool,
    has_calls: bool,
    gap: &'static str,
    assign: &'static str,
}

impl Generator {
    fn new(seed: u64) -> Generator {
        let mut rng = Rng::with_seed(seed);
        let gap = if rng.u8(..4) == 0 { "" } else { " " };
        let assign = if rng.bool() { "=" } else { ":=" };
        Generator { has_words: rng.bool(), has_calls: rng.bool(), gap, assign, rng }
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())]
    }

    fn expr(&mut self, depth: u32) -> Expr {
        let choice = self.rng.u8(..if depth == 0 { 3 } else { 16 });
        let mut operand = || Box::new(self.expr(depth - 1));
        match choice {
            0 => Expr::Number(self.rng.i64(-2..6)),
            1 | 2 => Expr::Variable(self.pick(&VARIABLES)),
            3 => Expr::Element("a", operand()),
            4 => Expr::Element("", operand()),
            5 => Expr::Minus(operand()),
            6 => Expr::Not(operand()),
            7 | 8 => {
                let operand = operand();
                if self.has_calls { Expr::Bump(operand) } else { *operand }
            }
            _ => {
                let (a, b) = (operand(), operand());
                Expr::Infix(self.pick(&OPERATORS), a, b)
            }
        }
    }

    fn statement(&mut self) -> Statement {
        match self.rng.u8(..6) {
            0 | 1 => Statement::Assign(self.pick(&VARIABLES), self.expr(DEPTH)),
            2 => Statement::Store(self.pick(&["a", ""]), self.expr(1), self.expr(DEPTH)),
            3 => Statement::SkipIf(self.expr(DEPTH)),
            _ => Statement::Print(self.expr(1), self.expr(DEPTH)),
        }
    }

    /// The text of `expr`, in parentheses if its precedence is below `least`, and now and then anyway.
    fn text(&mut self, expr: &Expr, least: u8) -> String {
        let (text, precedence) = match expr {
            Expr::Number(n) => return n.to_string(),
            Expr::Variable(name) => return (*name).to_owned(),
            Expr::Element(array, index) => (format!("{array}[{}]", self.text(index, 0)), PREFIX),
            Expr::Bump(a) => (format!("bump({})", self.text(a, 0)), PREFIX),
            Expr::Minus(a) => (format!("-({})", self.text(a, 0)), PREFIX),
            Expr::Not(a) if self.has_words => (format!("not ({})", self.text(a, 0)), 2),
            Expr::Not(a) => (format!("!{}", self.text(a, PREFIX)), PREFIX),
            &Expr::Infix((sign, word, precedence, _), ref a, ref b) => {
                let sign = if self.has_words { word } else { sign };
                let gap = if sign.starts_with(char::is_alphabetic) { " " } else { self.gap };
                let a = self.text(a, precedence + u8::from(precedence == RELATION));
                (format!("{a}{gap}{sign}{gap}{}", self.text(b, precedence + 1)), precedence)
            }
        };
        if precedence < least || self.rng.u8(..10) == 0 { format!("({text})") } else { text }
    }

    fn listing(&mut self, statements: &[Statement]) -> String {
        let (mut text, assign) = (String::new(), self.assign);
        if self.has_calls {
            writeln!(text, "global g\nfun bump(n) {{\ng {assign} g + n\nprint g\nreturn n * 2\n}}")
                .unwrap();
        }
        for (index, statement) in statements.iter().enumerate() {
            if index > 1 && matches!(statements[index - 2], Statement::SkipIf(_)) {
                writeln!(text, "L{index}:").unwrap();
            }
            let line = match statement {
                Statement::Assign(name, value) => {
                    format!("{name} {assign} {}", self.text(value, 0))
                }
                Statement::Store(array, index, value) => {
                    format!("{array}[{}] {assign} {}", self.text(index, 0), self.text(value, 0))
                }
                Statement::Print(a, b) => format!("print {}, {}", self.text(a, 0), self.text(b, 0)),
                Statement::SkipIf(test) => format!("if {} goto L{}", self.text(test, 0), index + 2),
            };
            writeln!(text, "{line}").unwrap();
        }
        text
    }
}

/// Evaluates from left to right. Each method gives `None` for a trap.
#[derive(Default)]
struct Evaluator {
    /// A variable is the element 0 of its name.
    cells: HashMap<(&'static str, i64), i64>,
    output: String,
}

impl Evaluator {
    fn cell(&mut self, name: &'static str, index: i64) -> &mut i64 {
        self.cells.entry((name, index)).or_default()
    }

    fn value(&mut self, expr: &Expr) -> Option<i64> {
        Some(match expr {
            Expr::Number(n) => *n,
            Expr::Variable(name) => *self.cell(name, 0),
            Expr::Element(array, index) => {
                let index = self.value(index)?;
                *self.cell(array, index)
            }
            Expr::Bump(a) => {
                let n = self.value(a)?;
                let g = self.cell("g", 0).wrapping_add(n);
                *self.cell("g", 0) = g;
                writeln!(self.output, "{g}").unwrap();
                n.wrapping_mul(2)
            }
            Expr::Minus(a) => self.value(a)?.wrapping_neg(),
            Expr::Not(a) => (self.value(a)? == 0).into(),
            Expr::Infix((sign, _, _, apply), a, b) => match (*sign, self.value(a)?) {
                ("&&", 0) => 0,
                ("||", a) if a != 0 => 1,
                (_, a) => apply(a, self.value(b)?)?,
            },
        })
    }

    fn run(&mut self, statements: &[Statement]) -> Option<()> {
        self.cells.extend(INPUTS.map(|(name, value)| ((name, 0), value)));
        let mut rest = statements.iter();
        while let Some(statement) = rest.next() {
            match statement {
                Statement::Assign(name, value) => *self.cell(name, 0) = self.value(value)?,
                Statement::Store(array, index, value) => {
                    let index = self.value(index)?;
                    *self.cell(array, index) = self.value(value)?;
                }
                Statement::Print(a, b) => {
                    let (a, b) = (self.value(a)?, self.value(b)?);
                    writeln!(self.output, "{a} {b}").unwrap();
                }
                Statement::SkipIf(test) if self.value(test)? != 0 => _ = rest.next(),
                Statement::SkipIf(_) => {}
            }
        }
        Some(())
    }
}

/// What `module` prints, and whether it finishes rather than traps.
fn behaviour(module: &Module) -> (String, bool) {
    let options = RunOptions::with_args(INPUTS.map(|(name, value)| format!("{name}={value}")));
    let (printed, ending) = execute(module, &options, "");
    assert!(matches!(ending, Ending::Finished | Ending::Trapped(_)), "{ending}");
    (printed, ending == Ending::Finished)
}

#[test]
fn they_mean_what_their_trees_do_at_every_level() {
    let mut finished = 0;
    for seed in 0..PROGRAMS {
        let mut generator = Generator::new(seed);
        let mut statements: Vec<_> = (0..STATEMENTS).map(|_| generator.statement()).collect();
        let show = |a, b| Statement::Print(Expr::Variable(a), Expr::Variable(b));
        statements.extend([show("x", "y"), show("z", "g")]);
        let source = generator.listing(&statements);
        let mut evaluator = Evaluator::default();
        let has_finished = evaluator.run(&statements).is_some();
        let expected = (evaluator.output, has_finished);
        finished += u64::from(has_finished);

        let original = parse(&source);
        assert_eq!(behaviour(&original), expected, "seed {seed}\n{source}");
        for level in [OptLevel::O0, OptLevel::O1, OptLevel::O2] {
            let module = optimized(&original, level);
            let text = write(&module).unwrap();
            assert_eq!(
                behaviour(&parse(&text)),
                expected,
                "seed {seed} at {level:?}\n{source}\n{text}"
            );
            if level == OptLevel::O0 && original.is_in_format("3addr") {
                let is_code = |line: &&str| !line.is_empty() && !line.starts_with("array ");
                let count = |text: &str| text.lines().filter(is_code).count();
                assert_eq!(count(&text), count(&source), "seed {seed}\n{source}\n{text}");
            }
        }
    }
    assert!(finished >= PROGRAMS / 3, "only {finished} programs ran to their end");
}
