//! Spells expressions and statements as the source does, with as few parentheses as it can.

use hashbrown::HashMap;
use optc_ir::print::{BUILTINS, OPERATORS, RELATIONS};
use optc_ir::{Const, Module, Op};

use super::{Expr, ExprData, Place, Program, Variable};

/// What the text depends on besides the statements.
#[derive(Clone, Debug)]
pub(super) struct Spelling {
    assign: &'static str,
    equals: &'static str,
    /// Whether `then` comes before a branch's `goto`.
    pub(super) has_then: bool,
    /// Whether to write WHILE rather than a listing.
    pub(super) is_structured: bool,
    /// The text of the literals and inputs, which only the module can spell.
    pub(super) leaves: HashMap<Expr, String>,
}

impl Spelling {
    pub(super) fn of(module: &Module) -> Spelling {
        let dialect = module.dialect.as_deref();
        let spell = |token| dialect.and_then(|dialect| dialect.spell(token));
        let is_structured = dialect.is_some_and(|dialect| !dialect.has_goto());
        Spelling {
            assign: spell(":=").unwrap_or(":="),
            equals: if is_structured { "=" } else { spell("==").unwrap_or("==") },
            has_then: spell("then").is_some(),
            is_structured,
            leaves: HashMap::new(),
        }
    }

    /// The sign of an infix operator.
    fn infix(&self, op: Op) -> Option<(&'static str, Binding)> {
        let binding = match op {
            Op::Or if self.is_structured => return Some(("or", Binding::Or)),
            Op::And if self.is_structured => return Some(("and", Binding::And)),
            Op::Compare(rel) | Op::Flag(rel) => {
                let sign = RELATIONS.iter().find(|row| row.1 == rel || row.2 == Some(rel))?.0;
                let sign = if sign == "==" { self.equals } else { sign };
                return Some((sign, Binding::Relation));
            }
            Op::Add | Op::Sub | Op::FAdd | Op::FSub | Op::PtrAdd => Binding::Sum,
            Op::Mul | Op::Div | Op::Rem | Op::FMul | Op::FDiv => Binding::Product,
            _ => Binding::Bits,
        };
        Some((OPERATORS.iter().find(|row| row.1 == op)?.0, binding))
    }
}

/// How tightly an expression holds together, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Or,
    And,
    Relation,
    /// Languages disagree on these, so one within another always has parentheses.
    Bits,
    Sum,
    Product,
    Prefix,
    Atom,
}

impl Binding {
    /// What the left and the right operand need to go without parentheses.
    fn operands(self) -> [Binding; 2] {
        match self {
            Binding::Or => [self, Binding::And],
            Binding::And => [self, Binding::Relation],
            Binding::Relation | Binding::Bits => [Binding::Sum; 2],
            Binding::Sum => [self, Binding::Product],
            _ => [self, Binding::Prefix],
        }
    }
}

#[derive(Clone, Copy)]
enum Piece<'a> {
    Text(&'a str),
    /// An expression, in parentheses unless it binds this tightly.
    Expr(Expr, Binding),
}

use Piece::Text;

fn whole<'a>(expr: Expr) -> Piece<'a> {
    Piece::Expr(expr, Binding::Or)
}

fn listed<'a>(items: impl IntoIterator<Item = Piece<'a>>) -> impl Iterator<Item = Piece<'a>> {
    items.into_iter().flat_map(|item| [Text(", "), item]).skip(1)
}

fn applied<'a>(name: &'a str, args: impl IntoIterator<Item = Piece<'a>>) -> Vec<Piece<'a>> {
    [Text(name), Text("(")].into_iter().chain(listed(args)).chain([Text(")")]).collect()
}

fn builtin(op: Op) -> Option<&'static str> {
    BUILTINS.iter().find(|row| row.1 == op).map(|row| row.0)
}

impl Program {
    /// The name of a variable.
    pub fn name(&self, variable: Variable) -> &str {
        &self[variable].name
    }

    /// An expression as the source spells it, such as `(a + b) * c`.
    pub fn expr_text(&self, expr: Expr) -> String {
        self.spell(vec![whole(expr)])
    }

    fn spell<'a>(&'a self, mut pending: Vec<Piece<'a>>) -> String {
        let mut text = String::new();
        pending.reverse();
        while let Some(piece) = pending.pop() {
            match piece {
                Text(part) => text.push_str(part),
                Piece::Expr(expr, needed) => {
                    let (pieces, binding) = self.pieces(expr);
                    if binding < needed {
                        text.push('(');
                        pending.push(Text(")"));
                    }
                    pending.extend(pieces.into_iter().rev());
                }
            }
        }
        text
    }

    fn pieces(&self, expr: Expr) -> (Vec<Piece<'_>>, Binding) {
        let is_structured = self.spelling.is_structured;
        let prefix = |sign, a| (vec![Text(sign), Piece::Expr(a, Binding::Atom)], Binding::Prefix);
        let infix = |(sign, binding): (&'static str, Binding), a, b| {
            let [left, right] = binding.operands();
            let (a, b) = (Piece::Expr(a, left), Piece::Expr(b, right));
            (vec![a, Text(" "), Text(sign), Text(" "), b], binding)
        };
        let leaf = || vec![Text(&self.spelling.leaves[&expr])];
        match self.exprs[expr] {
            ExprData::Const(Const::Int(..0)) => (leaf(), Binding::Prefix),
            ExprData::Const(_) | ExprData::Apply(Op::Input(_), _) => (leaf(), Binding::Atom),
            ExprData::Variable(x) => (vec![Text(self.name(x))], Binding::Atom),
            ExprData::AddressOf(x) => (vec![Text("&"), Text(self.name(x))], Binding::Prefix),
            ExprData::Element(array, index) => (self.element(array, index), Binding::Atom),
            ExprData::ShortCircuit(true, [a, b]) => {
                infix((if is_structured { "or" } else { "||" }, Binding::Or), a, b)
            }
            ExprData::ShortCircuit(false, [a, b]) => {
                infix((if is_structured { "and" } else { "&&" }, Binding::And), a, b)
            }
            ExprData::Apply(op, ref args) => match (op, &args[..], self.spelling.infix(op)) {
                (_, &[a, b], Some(sign)) => infix(sign, a, b),
                (Op::Neg | Op::FNeg, &[a], _) => prefix("-", a),
                (Op::Not, &[a], _) => prefix(if is_structured { "not " } else { "!" }, a),
                (Op::Load | Op::LoadWord, &[a], _) => prefix("*", a),
                _ => {
                    let name = builtin(op).unwrap_or(op.info().name);
                    (applied(name, args.iter().copied().map(whole)), Binding::Atom)
                }
            },
        }
    }

    fn element(&self, array: Variable, index: Expr) -> Vec<Piece<'_>> {
        if self[array].is_field {
            vec![Piece::Expr(index, Binding::Atom), Text("."), Text(self.name(array))]
        } else {
            vec![Text(self.name(array)), Text("["), whole(index), Text("]")]
        }
    }

    pub(super) fn assignment_text(&self, place: Place, value: Expr) -> String {
        let mut pieces = match place {
            Place::Variable(variable) => vec![Text(self.name(variable))],
            Place::Element(array, index) => self.element(array, index),
            Place::Deref(pointer) => vec![Text("*"), Piece::Expr(pointer, Binding::Atom)],
        };
        if let ExprData::Apply(Op::Read, _) = self.exprs[value] {
            pieces.insert(0, Text("read "));
        } else {
            pieces.extend([Text(" "), Text(self.spelling.assign), Text(" "), whole(value)]);
        }
        self.spell(pieces)
    }

    /// A statement such as `print x, y` or `free(p)`.
    pub(super) fn command_text(&self, op: Op, args: &[Expr]) -> String {
        let keyword = [Text(op.info().name), Text(if args.is_empty() { "" } else { " " })];
        let args = args.iter().copied().map(whole);
        self.spell(match builtin(op) {
            Some(name) => applied(name, args),
            None => keyword.into_iter().chain(listed(args)).collect(),
        })
    }

    /// A call of the function `name`, or without one, of its first argument.
    pub(super) fn call_text(
        &self,
        name: Option<&str>,
        args: &[Expr],
        results: &[Option<Variable>],
    ) -> String {
        let mut args = args.iter().copied().map(whole);
        let name = name.map_or_else(
            || format!("(*{})", self.spell(args.next().into_iter().collect())),
            str::to_owned,
        );
        let targets = results.iter().map(|result| Text(result.map_or("_", |x| self.name(x))));
        if self.spelling.is_structured {
            return format!("call {}", self.spell(applied(&name, args.chain(targets))));
        }
        let mut pieces = Vec::new();
        if results.iter().any(Option::is_some) {
            pieces.extend(listed(targets));
            pieces.extend([Text(" "), Text(self.spelling.assign), Text(" ")]);
        }
        pieces.extend(applied(&name, args));
        self.spell(pieces)
    }

    pub(super) fn header_text(&self, name: &str, params: &[Variable]) -> String {
        if self.spelling.is_structured {
            return "is".to_owned();
        }
        format!("fun {}", self.spell(applied(name, params.iter().map(|&x| Text(self.name(x))))))
    }
}
