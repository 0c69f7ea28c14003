//! Writes expressions in a listing's spellings, with the parentheses that the table of operators
//! calls for. What is still to be written waits on a stack.

use optc_ir::print::{BUILTINS, Infix, OPERATORS, Printer, RELATIONS, Tokens};
use optc_ir::{Cell, Const, FuncId, GlobalId, Inst, Module, Op, Operand, Shape, Type};

use super::nesting::{Nesting, Node, is_memory, tested_operand};
use crate::operators::{Binding, Connective, INFIX, is_word};
use crate::style::{Conversion, Spacing, Style};

/// What a bare `malloc()` allocates.
pub(super) const WORD_BYTES: i64 = 8;

#[derive(Clone, Copy)]
enum Piece<'a> {
    Text(&'a str),
    /// A value, in parentheses unless it binds this tightly.
    Operand(Operand, Binding),
    /// The same for what an instruction gives.
    Inst(Inst, Binding),
    /// An infix operator in its native spelling.
    Sign(&'static str, Binding),
    Cell(Cell),
    Global(GlobalId),
    Function(FuncId),
    /// A field of the object at a constant address.
    FixedField(GlobalId, Operand),
    OpenSubscript,
    CloseSubscript,
}

use Piece::Text;

/// The parts of one operation, and how tightly they hold together.
type Phrase<'a> = (Vec<Piece<'a>>, Binding);

/// Appends expressions to what a printer has written.
pub(super) struct Phrasing<'a, 'p> {
    pub(super) p: &'p mut Printer<'a>,
    pub(super) style: &'a Style,
    pub(super) nesting: &'a Nesting,
}

/// Whether [`Phrasing::statement`] writes an instruction with this operation.
pub(super) fn is_phrased(op: Op) -> bool {
    use Op::*;
    matches!(op, Neg | FNeg | Not | Flag(_) | Compare(_) | IntToFloat | CallIndirect)
        || matches!(op, Load | LoadWord | GetElement(_) | Store | StoreWord | SetElement(_))
        || OPERATORS.iter().any(|row| row.1 == op)
}

/// Drops the spellings that would mean something else in the text of `module`.
pub(super) fn drop_ambiguous_spellings(module: &Module, style: &mut Style) {
    let expressions = &mut style.wording.expressions;
    if expressions.brackets_are_pointers {
        let mut ops = module.bodies().flat_map(|(_, func)| func.insts().map(|it| func.op(it)));
        expressions.has_brackets &= ops.any(|op| matches!(op, Op::AddressOf(_) | Op::Alloc));
    }
    if expressions.conversion == Some(Conversion::Function("float")) {
        let is_special = |name: &str| matches!(name, "inf" | "nan");
        let has_special_local = module.bodies().any(|(_, func)| {
            let vars = func.insts().flat_map(|inst| func.used_vars(inst));
            vars.filter_map(|var| func.var_name(var)).any(is_special)
        });
        if has_special_local || module.decls.globals.values().any(|it| is_special(&it.name)) {
            expressions.conversion = Some(Conversion::Cast("float"));
        }
    }
}

impl<'a> Phrasing<'a, '_> {
    /// Writes an instruction that [is phrased](is_phrased).
    pub(super) fn statement(&mut self, inst: Inst) {
        let func = self.p.func;
        self.p.results(inst);
        self.write(Piece::Inst(inst, Binding::Or));
        if let (Op::Store | Op::StoreWord | Op::SetElement(_), &[_, value]) =
            (func.op(inst), func.args(inst))
        {
            self.p.assign();
            self.operand(value, Binding::Or);
        }
    }

    /// Writes a value, in parentheses unless it binds this tightly.
    pub(super) fn operand(&mut self, value: Operand, least: Binding) {
        self.write(Piece::Operand(value, least));
    }

    /// Writes `!value`.
    pub(super) fn negation(&mut self, value: Operand) {
        self.not(value).0.into_iter().for_each(|piece| self.write(piece));
    }

    fn write(&mut self, piece: Piece<'a>) {
        let mut pending = vec![piece];
        let mut subscripts = 0;
        let mut follows_sign = false;
        while let Some(piece) = pending.pop() {
            let ((pieces, binding), least) = match piece {
                Piece::Inst(inst, least) => (self.phrase(inst), least),
                Piece::Operand(value, least) => match self.nesting.node(value) {
                    Some(Node::Inst(inst)) => (self.phrase(inst), least),
                    Some(Node::Circuit(connective, sides)) => {
                        (self.circuit(connective, sides), least)
                    }
                    None if least == Binding::Atom && is_negative(value) => {
                        ((vec![whole(value)], Binding::Prefix), least)
                    }
                    None => {
                        self.p.operand(value);
                        follows_sign = false;
                        continue;
                    }
                },
                _ => {
                    // Without a blank, `/*` would start a comment, and `**` or `&&` be one sign.
                    if follows_sign
                        && matches!(piece, Text("*" | "&"))
                        && !self.p.out.ends_with(' ')
                    {
                        self.p.text(" ");
                    }
                    follows_sign = matches!(piece, Piece::Sign("/" | "*" | "&", _));
                    self.token(piece, &mut subscripts);
                    continue;
                }
            };
            // A copy is as tight as what it copies.
            if let [Piece::Operand(value, Binding::Atom)] = pieces[..] {
                pending.push(Piece::Operand(value, least));
                continue;
            }
            if binding < least {
                self.p.text("(");
                follows_sign = false;
                pending.push(Text(")"));
            }
            pending.extend(pieces.into_iter().rev());
        }
    }

    fn token(&mut self, piece: Piece<'a>, subscripts: &mut usize) {
        let p = &mut *self.p;
        match piece {
            Text(text) => p.text(text),
            Piece::Sign(sign, binding) => self.sign(sign, binding, *subscripts > 0),
            Piece::Cell(cell) => p.cell(cell),
            Piece::Global(id) => p.name(&p.decls.globals[id].name),
            Piece::Function(id) => p.function_name(&p.decls.functions[id].name),
            Piece::FixedField(field, address) => p.element(field, address),
            Piece::OpenSubscript => {
                *subscripts += 1;
                p.text("[");
            }
            Piece::CloseSubscript => {
                *subscripts -= 1;
                p.text("]");
            }
            Piece::Operand(..) | Piece::Inst(..) => unreachable!("an operand is no single token"),
        }
    }

    fn sign(&mut self, sign: &'static str, binding: Binding, is_in_subscript: bool) {
        let (wording, out) = (&self.style.wording, &mut *self.p.out);
        let expressions = &wording.expressions;
        let spelling = expressions.spelling(sign).unwrap_or(sign);
        let is_tight = match binding {
            Binding::Relation => return self.style.write_infix(out, Infix::Relation, sign),
            Binding::Or | Binding::And => None,
            _ if is_word(spelling) => None,
            _ if !expressions.are_nested => wording.tight_operators,
            _ => (expressions.is_tight(Spacing::of(binding, is_in_subscript)))
                .or(expressions.is_tight(Spacing::of(binding, false)))
                .or(wording.tight_operators),
        };
        let gap = if is_tight == Some(true) { "" } else { " " };
        out.extend([gap, spelling, gap]);
    }

    /// What `inst` gives, or the place that it stores to.
    fn phrase(&self, inst: Inst) -> Phrase<'a> {
        let (func, style) = (self.p.func, self.style);
        let (op, args) = (func.op(inst), func.args(inst));
        let atom = |pieces| (pieces, Binding::Atom);
        match (op, args) {
            (Op::Copy, &[a]) => atom(vec![Piece::Operand(a, Binding::Atom)]),
            (_, &[a]) if self.nesting.is_implied(inst) => {
                atom(vec![Piece::Operand(a, Binding::Atom)])
            }
            (Op::Get(cell), _) => atom(vec![Piece::Cell(cell)]),
            (Op::AddressOf(cell), _) => (vec![Text("&"), Piece::Cell(cell)], Binding::Prefix),
            (Op::Read, _) => {
                atom(style.wording.read_value.iter().map(|word| Text(word.as_str())).collect())
            }
            (Op::Neg | Op::FNeg, &[a]) => self.minus(a),
            (Op::Not, &[a]) => self.not(a),
            (Op::IntToFloat, &[a]) => self.conversion(a),
            (Op::Load | Op::LoadWord | Op::Store | Op::StoreWord, &[address, ..]) => {
                let expressions = &style.wording.expressions;
                if expressions.has_brackets && expressions.brackets_are_pointers {
                    return atom(subscript(None, address));
                }
                (vec![Text("*"), Piece::Operand(address, Binding::Prefix)], Binding::Prefix)
            }
            (Op::GetElement(array) | Op::SetElement(array), &[index, ..]) => {
                atom(self.element(array, index))
            }
            (Op::Call(callee), _) => atom(applied(vec![Piece::Function(callee)], args)),
            (Op::CallIndirect, [address, rest @ ..]) => {
                let callee = vec![Text("(*"), Piece::Operand(*address, Binding::Prefix), Text(")")];
                atom(applied(callee, rest))
            }
            (Op::AllocWords, &[size])
                if style.notation.bare_malloc && size == Operand::int(WORD_BYTES) =>
            {
                atom(vec![Text("malloc()")])
            }
            (_, &[a, b]) if let Some(sign) = native_sign(op) => self.infix(inst, sign, a, b),
            _ => {
                let name =
                    BUILTINS.iter().find(|row| row.1 == op).map_or(op.info().name, |it| it.0);
                atom(applied(vec![Text(name)], args))
            }
        }
    }

    fn infix(&self, inst: Inst, sign: &'static str, a: Operand, b: Operand) -> Phrase<'a> {
        if self.nesting.is_logical(inst) {
            let connective = if sign == "&" { Connective::And } else { Connective::Or };
            let side = |value| match self.nesting.inst(value) {
                Some(inst) => Piece::Inst(inst, Binding::Or),
                None => whole(value),
            };
            return self.connected(connective, [side(a), side(b)], false);
        }
        let (sign, b) = match b.as_int().and_then(i64::checked_neg) {
            Some(n @ 1..) if self.p.func.op(inst) == Op::Add => ("-", Operand::int(n)),
            _ => (sign, b),
        };
        let binding = binding_of(sign);
        // Languages differ on a relation beside `&`, so that keeps its parentheses.
        let least = |value, usual| {
            let op = self.nesting.inst(value).map(|inst| self.p.func.op(inst));
            let is_relation = matches!(op, Some(Op::Flag(_) | Op::Copy));
            if binding.is_bitwise() && is_relation { Binding::Shift } else { usual }
        };
        let left = if binding == Binding::Relation { binding.tighter() } else { binding };
        let a = Piece::Operand(a, least(a, left));
        let b = Piece::Operand(b, least(b, binding.tighter()));
        (vec![a, Piece::Sign(sign, binding), b], binding)
    }

    fn circuit(&self, connective: Connective, sides: [Inst; 2]) -> Phrase<'a> {
        let func = self.p.func;
        let sides = sides.map(|side| match (func.op(side), func.args(side)) {
            (Op::Copy, &[value]) if let Some(inst) = self.nesting.inst(value) => inst,
            _ => side,
        });
        // A reader does not skip a bare variable, which may have no value.
        let right = tested_operand(func, sides[1]);
        let keeps_right = right.is_some_and(|it| self.nesting.node(it).is_none());
        self.connected(connective, sides.map(|side| Piece::Inst(side, Binding::Or)), keeps_right)
    }

    /// A connective, which tests by itself that a side is not zero, unless it `keeps_right`'s test.
    fn connected(
        &self,
        connective: Connective,
        sides: [Piece<'a>; 2],
        keeps_right: bool,
    ) -> Phrase<'a> {
        let func = self.p.func;
        let mut bare = sides.map(|side| match side {
            Piece::Inst(inst, _) if self.style.wording.expressions.connects_numbers => {
                tested_operand(func, inst)
            }
            _ => None,
        });
        // Two bare truth values would give a third, and not an integer.
        if keeps_right
            || bare.iter().all(|side| side.is_some_and(|it| func.type_of(it) == Type::BOOL))
        {
            bare[1] = None;
        }
        let side = |at: usize, least| match (bare[at], sides[at]) {
            (Some(value), _) | (_, Piece::Operand(value, _)) => Piece::Operand(value, least),
            (_, Piece::Inst(inst, _)) => Piece::Inst(inst, least),
            (_, piece) => piece,
        };
        let sign = if connective == Connective::And { "&&" } else { "||" };
        let binding = binding_of(sign);
        (vec![side(0, binding), Piece::Sign(sign, binding), side(1, binding.tighter())], binding)
    }

    fn minus(&self, value: Operand) -> Phrase<'a> {
        let op = self.nesting.inst(value).map(|inst| self.p.func.op(inst));
        let pieces = match self.style.wording.seen("minus") {
            // Without parentheses these would be a literal, or two minus signs in a row.
            _ if value.as_var().is_none() || matches!(op, Some(Op::Neg | Op::FNeg | Op::Copy)) => {
                applied(vec![Text("-")], &[value])
            }
            Some(word) => vec![Text(word), Text(" "), Piece::Operand(value, Binding::Atom)],
            None => vec![Text("-"), Piece::Operand(value, Binding::Prefix)],
        };
        (pieces, Binding::Prefix)
    }

    fn not(&self, value: Operand) -> Phrase<'a> {
        match self.style.wording.seen("not") {
            Some(word) => {
                (vec![Text(word), Text(" "), Piece::Operand(value, Binding::Atom)], Binding::Not)
            }
            None => (vec![Text("!"), Piece::Operand(value, Binding::Prefix)], Binding::Prefix),
        }
    }

    fn conversion(&self, value: Operand) -> Phrase<'a> {
        let wording = &self.style.wording;
        // After a parenthesis, `#7` would be a comment.
        let is_marked = value.as_int().is_some() && wording.marked_integers == Some(true);
        let name = match wording.expressions.conversion {
            Some(Conversion::Cast(ty)) if !is_marked => {
                let operand = Piece::Operand(value, Binding::Prefix);
                return (vec![Text("("), Text(ty), Text(") "), operand], Binding::Prefix);
            }
            Some(Conversion::Function(name)) => name,
            _ => "int2float",
        };
        (applied(vec![Text(name)], &[value]), Binding::Atom)
    }

    fn element(&self, array: GlobalId, index: Operand) -> Vec<Piece<'a>> {
        let (func, decls) = (self.p.func, self.p.decls);
        let expressions = &self.style.wording.expressions;
        if decls.globals[array].shape == Shape::Field {
            return match index {
                Operand::Var(_) => vec![whole(index), Text("."), Piece::Global(array)],
                Operand::Const(_) => vec![Piece::FixedField(array, index)],
            };
        }
        if is_memory(decls, array) {
            let sum = self.nesting.inst(index);
            if let Some((base, index)) = sum.and_then(|sum| self.nesting.offset(func, sum)) {
                return subscript(Some(whole(base.into())), index);
            }
            if expressions.has_brackets && !expressions.brackets_are_pointers {
                return subscript(None, index);
            }
        }
        subscript(Some(Piece::Global(array)), index)
    }
}

fn whole<'a>(value: Operand) -> Piece<'a> {
    Piece::Operand(value, Binding::Or)
}

fn subscript(array: Option<Piece<'_>>, index: Operand) -> Vec<Piece<'_>> {
    array.into_iter().chain([Piece::OpenSubscript, whole(index), Piece::CloseSubscript]).collect()
}

fn applied<'a>(mut callee: Vec<Piece<'a>>, args: &[Operand]) -> Vec<Piece<'a>> {
    callee.push(Text("("));
    callee.extend(args.iter().flat_map(|&arg| [Text(", "), whole(arg)]).skip(1));
    callee.push(Text(")"));
    callee
}

fn is_negative(value: Operand) -> bool {
    match value {
        Operand::Const(Const::Float(x)) => x.get().is_sign_negative(),
        _ => value.as_int().is_some_and(i64::is_negative),
    }
}

fn native_sign(op: Op) -> Option<&'static str> {
    match op {
        Op::Flag(rel) | Op::Compare(rel) => {
            RELATIONS.iter().find(|row| row.1 == rel || row.2 == Some(rel)).map(|row| row.0)
        }
        _ => OPERATORS.iter().find(|row| row.1 == op).map(|row| row.0),
    }
}

fn binding_of(sign: &str) -> Binding {
    INFIX.iter().find(|infix| infix.sign == sign).expect("every sign has its row").binding
}
