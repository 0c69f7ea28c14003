//! Spells expressions and statements as the source does, with as few parentheses as it can.

use hashbrown::{HashMap, HashSet};
use optc_ir::print::{BUILTINS, OPERATORS, RELATIONS};
use optc_ir::{Const, Module, Op, Rel};

use super::{Expr, ExprData, Place, Program, Variable};

/// What the text depends on besides the statements.
#[derive(Clone, Debug)]
pub(super) struct Spelling {
    assign: &'static str,
    /// The operators and other tokens that the source spells in its own way.
    tokens: HashMap<&'static str, &'static str>,
    /// Whether `then` comes before a branch's `goto`.
    pub(super) has_then: bool,
    /// Whether to write WHILE rather than a listing.
    pub(super) is_structured: bool,
    /// The text of the literals and inputs, which only the module can spell.
    pub(super) leaves: HashMap<Expr, String>,
    /// The compound conditions of a listing, whose `&` and `|` it writes as `&&` and `||`.
    pub(super) connectives: HashSet<Expr>,
}

impl Spelling {
    pub(super) fn of(module: &Module) -> Spelling {
        let dialect = module.dialect.as_deref();
        let spell = |token| dialect.and_then(|dialect| dialect.spell(token));
        let is_structured = dialect.is_some_and(|dialect| !dialect.has_goto());
        let operators = OPERATORS.iter().map(|row| row.0).chain(RELATIONS.iter().map(|row| row.0));
        let others = ["&&", "||", "!", "!= 0", "[]", "()", "int2float"];
        let spelled = operators.chain(others).filter_map(|token| Some((token, spell(token)?)));
        let mut tokens: HashMap<_, _> = spelled.collect();
        if is_structured {
            tokens.extend([("==", "="), ("&&", "and"), ("||", "or"), ("!", "not ")]);
        }
        Spelling {
            assign: spell(":=").unwrap_or(":="),
            tokens,
            has_then: spell("then").is_some(),
            is_structured,
            leaves: HashMap::new(),
            connectives: HashSet::new(),
        }
    }

    fn token(&self, native: &'static str) -> &'static str {
        self.tokens.get(native).copied().unwrap_or(native)
    }

    /// Whether the source is a listing whose conditions may be nested.
    pub(super) fn nests(&self) -> bool {
        self.tokens.contains_key("()")
    }

    /// Whether it is a listing that has `&&` or `||`.
    pub(super) fn has_connectives(&self) -> bool {
        !self.is_structured && self.tokens.contains_key("&&")
    }

    /// The sign of an infix operator.
    fn infix(&self, op: Op) -> Option<(&'static str, Binding)> {
        let binding = match op {
            Op::Or if self.is_structured => return Some(("or", Binding::Or)),
            Op::And if self.is_structured => return Some(("and", Binding::And)),
            Op::Compare(rel) | Op::Flag(rel) => {
                let sign = RELATIONS.iter().find(|row| row.1 == rel || row.2 == Some(rel))?.0;
                return Some((self.token(sign), Binding::Relation));
            }
            Op::Add | Op::Sub | Op::FAdd | Op::FSub | Op::PtrAdd => Binding::Sum,
            Op::Mul | Op::Div | Op::Rem | Op::FMul | Op::FDiv => Binding::Product,
            _ => Binding::Bits,
        };
        Some((self.token(OPERATORS.iter().find(|row| row.1 == op)?.0), binding))
    }
}

/// How tightly an expression holds together, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Or,
    And,
    /// A listing's word `not`.
    Not,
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
            Binding::And => [self, Binding::Not],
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
        let expr = self.counted_condition(expr).unwrap_or(expr);
        let prefix = |sign, a| (vec![Text(sign), Piece::Expr(a, Binding::Atom)], Binding::Prefix);
        let infix = |(sign, binding): (&'static str, Binding), a, b| {
            let [left, right] = binding.operands();
            let (a, b) = (Piece::Expr(a, left), Piece::Expr(b, right));
            (vec![a, Text(" "), Text(sign), Text(" "), b], binding)
        };
        let connected = |is_or, a, b| {
            let (sign, binding) = if is_or { ("||", Binding::Or) } else { ("&&", Binding::And) };
            infix((self.spelling.token(sign), binding), self.side(a), self.side(b))
        };
        let leaf = || vec![Text(&self.spelling.leaves[&expr])];
        match self.exprs[expr] {
            ExprData::Const(Const::Int(..0)) => (leaf(), Binding::Prefix),
            ExprData::Const(_) | ExprData::Apply(Op::Input(_), _) => (leaf(), Binding::Atom),
            ExprData::Variable(x) => (vec![Text(self.name(x))], Binding::Atom),
            ExprData::AddressOf(x) => (vec![Text("&"), Text(self.name(x))], Binding::Prefix),
            ExprData::Element(array, index) => (self.element(array, index), Binding::Atom),
            ExprData::ShortCircuit(is_or, [a, b]) => connected(is_or, a, b),
            ExprData::Apply(op, ref args) => match (op, &args[..], self.spelling.infix(op)) {
                (Op::And | Op::Or, &[a, b], _) if self.spelling.connectives.contains(&expr) => {
                    connected(op == Op::Or, a, b)
                }
                (_, &[a, b], Some(sign)) => infix(sign, a, b),
                (Op::Neg | Op::FNeg, &[a], _) => prefix("-", a),
                (Op::Not, &[a], _) => {
                    let sign = self.spelling.token("!");
                    let is_loose = sign != "!" && !self.spelling.is_structured;
                    (prefix(sign, a).0, if is_loose { Binding::Not } else { Binding::Prefix })
                }
                (Op::Load | Op::LoadWord, &[a], _) => self.dereference(a),
                _ => {
                    let name = self.spelling.token(builtin(op).unwrap_or(op.info().name));
                    (applied(name, args.iter().copied().map(whole)), Binding::Atom)
                }
            },
        }
    }

    /// The compound condition of which `expr` only makes 1 or 0.
    pub(super) fn counted_condition(&self, expr: Expr) -> Option<Expr> {
        let ExprData::Apply(Op::Flag(Rel::Eq), operands) = &self.exprs[expr] else { return None };
        let is_counted = self.exprs[operands[1]] == ExprData::Const(Const::Bool(true))
            && self.spelling.connectives.contains(&operands[0]);
        is_counted.then_some(operands[0])
    }

    /// A side of a connective, without the `!= 0` if the source leaves that out.
    fn side(&self, expr: Expr) -> Expr {
        match &self.exprs[expr] {
            ExprData::Apply(Op::Compare(Rel::Ne), operands)
                if (self.spelling.token("!= 0").is_empty()
                    || matches!(self.exprs[operands[0]], ExprData::Apply(Op::Not, _)))
                    && matches!(
                        self.exprs[operands[1]],
                        ExprData::Const(Const::Int(0) | Const::Bool(false))
                    ) =>
            {
                operands[0]
            }
            _ => expr,
        }
    }

    fn dereference(&self, pointer: Expr) -> (Vec<Piece<'_>>, Binding) {
        if self.spelling.token("[]") == "*" {
            return (vec![Text("["), whole(pointer), Text("]")], Binding::Atom);
        }
        (vec![Text("*"), Piece::Expr(pointer, Binding::Atom)], Binding::Prefix)
    }

    fn element(&self, array: Variable, index: Expr) -> Vec<Piece<'_>> {
        if self[array].is_field {
            vec![Piece::Expr(index, Binding::Atom), Text("."), Text(self.name(array))]
        } else {
            let name = Some(self.name(array)).filter(|&name| name != self.spelling.token("[]"));
            vec![Text(name.unwrap_or_default()), Text("["), whole(index), Text("]")]
        }
    }

    pub(super) fn assignment_text(&self, place: Place, value: Expr) -> String {
        let mut pieces = match place {
            Place::Variable(variable) => vec![Text(self.name(variable))],
            Place::Element(array, index) => self.element(array, index),
            Place::Deref(pointer) => self.dereference(pointer).0,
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
