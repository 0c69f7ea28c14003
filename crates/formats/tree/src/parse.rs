//! The text of tree IR, read with an explicit stack of open nodes.
//!
//! It accepts the grammars of all years at once, and what the course's printer writes besides. A
//! fragment may also write its nodes as calls, whose commas and brackets then count as blanks.

use std::ops::Range;

use optc_ir::{Loc, Rel};
use optc_source::{Diagnostic, Locator, Source};

use crate::code::{CallKind, FuncCode, StackOp, UnitCode};
use crate::notation::{Notation, appel_operator, appel_relation};
use crate::opening::split_comments;
use crate::{BinOp, Data};

type Result<T> = std::result::Result<T, Diagnostic>;

/// The spellings that only some years have.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Spellings {
    /// DATA or a constructor in parentheses of its own.
    pub(crate) enclosed_items: bool,
    /// DATA or a constructor without them, or `(RETURN ())`.
    pub(crate) since_2021: bool,
}

pub(crate) fn unit(source: &Source) -> Result<(UnitCode<'_>, Spellings)> {
    let mut parser = Parser::new(source, false);
    Ok((parser.unit()?, parser.spellings))
}

/// Reads statements that stand in no unit.
pub(crate) fn fragment(source: &Source) -> Result<(FuncCode<'_>, Notation)> {
    let mut parser = Parser::new(source, true);
    let loc = Some(parser.loc());
    let head = parser.text[parser.token.start..].trim_start_matches('(').trim_start();
    parser.notation.is_one_seq = head.starts_with("SEQ");
    let mut stack_ops = parser.body()?;
    while !parser.peek().is_empty() {
        parser.notation.is_one_seq = false;
        stack_ops.extend(parser.body()?);
    }
    let mut notation = parser.notation;
    notation.is_appel |= notation.bare_leaves && !parser.has_operator_nodes;
    notation.two_labels |= notation.is_appel;
    // No NAME can hold a blank, so the code cannot call itself.
    let mentions_main = stack_ops.iter().any(|&(stack_op, _)| stack_op == StackOp::Name("main"));
    let name = if mentions_main { "main program" } else { "main" };
    Ok((FuncCode { name, loc, is_fragment: true, stack_ops }, notation))
}

/// What may stand in one position of a node.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    Stmt,
    Expr,
    Place,
}

/// A node whose `)` has not been reached.
struct Open<'a> {
    kind: Kind,
    children: usize,
    /// For a MOVE, the temporary that it writes.
    target: Option<&'a str>,
    loc: Loc,
}

#[derive(Clone, Copy)]
enum Kind {
    Move,
    Exp,
    Seq,
    Jump,
    CJump,
    Branch(Rel),
    Return,
    Call(CallKind),
    Mem(Sort),
    ESeq(Sort),
    Binary(BinOp),
}

impl Open<'_> {
    /// The sort of the next child, and whether there must be one.
    fn next_child(&self) -> Option<(Sort, bool)> {
        match (self.kind, self.children) {
            (Kind::Seq, _) => Some((Sort::Stmt, false)),
            (Kind::Return, _) | (Kind::Call(_), 1..) => Some((Sort::Expr, false)),
            (Kind::Move, 0) => Some((Sort::Place, true)),
            (Kind::ESeq(_), 0) => Some((Sort::Stmt, true)),
            (Kind::ESeq(sort), 1) => Some((sort, true)),
            (Kind::Move | Kind::Binary(_) | Kind::Branch(_), 1) | (_, 0) => {
                Some((Sort::Expr, true))
            }
            _ => None,
        }
    }
}

struct Parser<'a> {
    source: &'a Source,
    text: &'a str,
    token: Range<usize>,
    locator: Locator<'a>,
    spellings: Spellings,
    is_fragment: bool,
    notation: Notation,
    /// Whether some operator has been a node of its own, as in `ADD(a, b)`.
    has_operator_nodes: bool,
    /// Whether a `[` has been passed on the way to the token.
    starts_list: bool,
}

impl<'a> Parser<'a> {
    fn new(source: &'a Source, is_fragment: bool) -> Parser<'a> {
        let (comments, code) = split_comments(source.text());
        let mut parser = Parser {
            source,
            text: source.text(),
            token: comments.len()..comments.len(),
            locator: source.locator(),
            spellings: Spellings::default(),
            is_fragment,
            notation: Notation {
                as_calls: is_fragment && !code.starts_with('('),
                ..Notation::default()
            },
            has_operator_nodes: false,
            starts_list: false,
        };
        parser.advance();
        parser
    }

    fn unit(&mut self) -> Result<UnitCode<'a>> {
        self.expect("(")?;
        self.expect("COMPUNIT")?;
        let mut unit = UnitCode { name: self.name()?, ..UnitCode::default() };
        while !self.eat(")") {
            let enclosed = self.eat("(");
            let loc = Some(self.loc());
            match self.name()? {
                "FUNC" if enclosed => {
                    let (name, stack_ops) = (self.name()?, self.body()?);
                    unit.funcs.push(FuncCode { name, loc, is_fragment: false, stack_ops });
                }
                word => {
                    match word {
                        "DATA" => unit.data.push(self.data()?),
                        _ => unit.ctors.push((word, loc)),
                    }
                    self.spellings.enclosed_items |= enclosed;
                    self.spellings.since_2021 = true;
                }
            }
            if enclosed {
                self.expect(")")?;
            }
        }
        if self.peek().is_empty() { Ok(unit) } else { Err(self.unexpected("the end of the file")) }
    }

    fn data(&mut self) -> Result<Data> {
        let mut data = Data { name: self.name()?.to_owned(), words: Vec::new() };
        self.expect("(")?;
        while !self.eat(")") {
            data.words.push(self.integer()?);
        }
        Ok(data)
    }

    fn body(&mut self) -> Result<Vec<(StackOp<'a>, Option<Loc>)>> {
        let (mut stack_ops, mut open) = (Vec::new(), Vec::<Open<'a>>::new());
        // The temporary that the place just read names, if it is no MEM.
        let mut place = None;
        loop {
            if self.starts_list
                && open.last().is_some_and(|node| matches!(node.kind, Kind::Call(_)))
            {
                self.notation.lists_arguments = true;
            }
            let wanted = open.last().map_or(Some((Sort::Stmt, true)), Open::next_child);
            if let Some((sort, _)) = wanted.filter(|&(_, needed)| needed || self.peek() != ")") {
                if let Some(node) = self.begin(sort, &mut stack_ops, &mut place)? {
                    open.push(node);
                    continue;
                }
            } else if let Some(node) = open.pop() {
                stack_ops.extend(self.finish(&node)?.map(|stack_op| (stack_op, Some(node.loc))));
                place = place.filter(|_| !matches!(node.kind, Kind::Mem(_)));
            }
            let Some(parent) = open.last_mut() else { return Ok(stack_ops) };
            parent.target = if parent.children == 0 { place } else { parent.target };
            parent.children += 1;
        }
    }

    /// Reads a whole leaf, or else the head of a node, which it gives.
    fn begin(
        &mut self,
        sort: Sort,
        stack_ops: &mut Vec<(StackOp<'a>, Option<Loc>)>,
        place: &mut Option<&'a str>,
    ) -> Result<Option<Open<'a>>> {
        let loc = self.loc();
        let is_node = self.notation.as_calls || self.eat("(");
        let word = self.peek();
        let leaf: Option<fn(&mut Self) -> Result<StackOp<'a>>> = match (sort, word) {
            (Sort::Stmt, "LABEL") => Some(|p| p.name().map(StackOp::Label)),
            (Sort::Expr | Sort::Place, "TEMP") => Some(|p| p.name().map(StackOp::Temp)),
            (Sort::Expr, "NAME") => Some(|p| p.name().map(StackOp::Name)),
            (Sort::Expr, "CONST") => Some(|p| p.integer().map(StackOp::Const)),
            _ => None,
        };
        let kind = kind_of(sort, word);
        let is_binop = self.is_fragment && (sort, word) == (Sort::Expr, "BINOP");
        if !is_node || (leaf.is_none() && kind.is_none() && !is_binop) {
            return Err(self.unexpected(match (sort, self.notation.as_calls) {
                (Sort::Stmt, false) => "a statement, such as `(MOVE ...)`",
                (Sort::Expr, false) => "an expression, such as `(TEMP x)`",
                (Sort::Place, false) => "`(TEMP ...)` or `(MEM ...)`",
                (Sort::Stmt, true) => "a statement, such as `MOVE(...)`",
                (Sort::Expr, true) => "an expression, such as `TEMP(x)` or `CONST(1)`",
                (Sort::Place, true) => "`TEMP(...)` or `MEM(...)`",
            }));
        }
        let is_enclosed = self.pass_keyword(sort, leaf.is_some())?;
        match leaf.map(|read| read(self)).transpose()? {
            Some(StackOp::Temp(name)) if sort == Sort::Place => *place = Some(name),
            Some(stack_op) => stack_ops.push((stack_op, Some(loc))),
            None => {
                let kind = match kind {
                    Some(kind) => self.after_head(kind)?,
                    None => self.binop()?,
                };
                if let Kind::Binary(op) = kind
                    && self.is_fragment
                {
                    self.has_operator_nodes |= !is_binop;
                    self.notation.exceeds_appel |= !op.is_appels();
                }
                return Ok(Some(Open { kind, children: 0, target: None, loc }));
            }
        }
        if is_enclosed {
            self.expect(")")?;
        }
        Ok(None)
    }

    /// Passes a node's keyword and any `(` after it, and says whether a `)` will end the node.
    #[inline]
    fn pass_keyword(&mut self, sort: Sort, is_leaf: bool) -> Result<bool> {
        let keyword_end = self.token.end;
        self.advance();
        if !self.notation.as_calls {
            return Ok(true);
        }
        if is_leaf && self.peek() != "(" {
            self.notation.bare_leaves |= sort != Sort::Stmt;
            return Ok(false);
        }
        self.notation.spaced |=
            sort == Sort::Stmt && &self.text[keyword_end..self.token.start] == " ";
        self.expect("(").map(|()| true)
    }

    /// Reads the operator of a BINOP.
    fn binop(&mut self) -> Result<Kind> {
        let op = appel_operator(self.peek())
            .ok_or_else(|| self.unexpected("an operator, such as `PLUS`"))?;
        self.advance();
        self.notation.is_appel = true;
        Ok(Kind::Binary(op))
    }

    /// Reads the count of a CALL_STMT, the relation of Appel's CJUMP, or the `()` of a RETURN without
    /// results.
    fn after_head(&mut self, kind: Kind) -> Result<Kind> {
        let after = |parser: &Self| parser.text[parser.token.end..].trim_start().chars().next();
        let as_calls = self.notation.as_calls;
        let starts_node = if as_calls {
            self.peek().starts_with(char::is_alphabetic)
        } else {
            self.peek() == "("
        };
        match kind {
            Kind::CJump
                if self.is_fragment
                    && !(as_calls && after(self) == Some('('))
                    && let Some(rel) = appel_relation(self.peek()) =>
            {
                self.advance();
                self.notation.is_appel = true;
                return Ok(Kind::Branch(rel));
            }
            Kind::Call(CallKind::Statement(_)) if !starts_node => {
                let count = self.peek().parse::<u16>();
                let count = count.map_err(|_| self.unexpected("the number of results"))?;
                self.advance();
                return Ok(Kind::Call(CallKind::Statement(Some(count.into()))));
            }
            Kind::Return if after(self) == Some(')') => {
                self.spellings.since_2021 |= self.eat("(") && self.eat(")");
            }
            _ => {}
        }
        Ok(kind)
    }

    /// Reads what follows the children of `node`, and gives its own operation.
    fn finish(&mut self, node: &Open<'a>) -> Result<Option<StackOp<'a>>> {
        let stack_op = match node.kind {
            Kind::Seq | Kind::ESeq(_) | Kind::Mem(Sort::Place) => None,
            Kind::Move => Some(node.target.map_or(StackOp::Store, StackOp::SetTemp)),
            Kind::Exp => Some(StackOp::Discard),
            Kind::Jump => {
                // Appel lists the labels that a jump can reach, which adds nothing.
                self.notation.lists_targets |= self.starts_list;
                if self.starts_list {
                    while self.peek() != ")" {
                        self.name()?;
                    }
                }
                Some(StackOp::Jump)
            }
            Kind::CJump => Some(self.labels().map(|(yes, no)| StackOp::CJump(yes, no))?),
            Kind::Branch(rel) => {
                Some(self.labels().map(|(yes, no)| StackOp::Branch(rel, yes, no))?)
            }
            Kind::Return => Some(StackOp::Return(node.children)),
            Kind::Call(kind) => Some(StackOp::Call { args: node.children - 1, kind }),
            Kind::Mem(_) => Some(StackOp::Load),
            Kind::Binary(op) => Some(StackOp::Binary(op)),
        };
        self.expect(")").map(|()| stack_op)
    }

    /// The one or two labels of a CJUMP.
    fn labels(&mut self) -> Result<(&'a str, Option<&'a str>)> {
        let yes = self.name()?;
        let no = if self.peek() == ")" { None } else { Some(self.name()?) };
        self.notation.two_labels |= no.is_some();
        Ok((yes, no))
    }

    fn name(&mut self) -> Result<&'a str> {
        let word = self.peek();
        if matches!(word, "" | "(" | ")") {
            return Err(self.unexpected("a name"));
        }
        self.advance();
        Ok(word)
    }

    fn integer(&mut self) -> Result<i64> {
        let value = self.peek().parse::<i128>().ok().filter(|n| (-(1 << 64)..1 << 64).contains(n));
        let value = value.ok_or_else(|| self.unexpected("an integer of at most 64 bits"))?;
        self.advance();
        Ok(value as i64)
    }

    #[inline]
    fn peek(&self) -> &'a str {
        &self.text[self.token.clone()]
    }

    fn loc(&mut self) -> Loc {
        self.locator.locate(self.token.start)
    }

    #[inline]
    fn advance(&mut self) {
        let (bytes, as_calls) = (self.text.as_bytes(), self.notation.as_calls);
        let is_blank =
            |byte: &u8| byte.is_ascii_whitespace() || (as_calls && b",;[]".contains(byte));
        let is_in_word = |byte: &u8| !is_blank(byte) && !matches!(byte, b'(' | b')');
        let start =
            self.token.end + bytes[self.token.end..].iter().take_while(|it| is_blank(it)).count();
        let end = start + bytes[start..].iter().take_while(|it| is_in_word(it)).count();
        self.starts_list = as_calls && bytes[self.token.end..start].contains(&b'[');
        self.token = start..end.max(bytes.len().min(start + 1));
    }

    #[inline]
    fn eat(&mut self, word: &str) -> bool {
        let is_there = self.peek() == word;
        if is_there {
            self.advance();
        }
        is_there
    }

    #[inline]
    fn expect(&mut self, word: &str) -> Result<()> {
        if self.eat(word) { Ok(()) } else { Err(self.unexpected(&format!("`{word}`"))) }
    }

    #[cold]
    fn unexpected(&self, expected: &str) -> Diagnostic {
        let end = self.text.trim_end().len();
        match self.peek() {
            "" => self
                .source
                .error(end..end, format!("expected {expected}, found the end of the file")),
            word => self
                .source
                .error(self.token.clone(), format!("expected {expected}, found `{word}`")),
        }
    }
}

fn kind_of(sort: Sort, word: &str) -> Option<Kind> {
    Some(match (sort, word) {
        (Sort::Stmt, "MOVE") => Kind::Move,
        (Sort::Stmt, "EXP") => Kind::Exp,
        (Sort::Stmt, "SEQ") => Kind::Seq,
        (Sort::Stmt, "JUMP") => Kind::Jump,
        (Sort::Stmt, "CJUMP") => Kind::CJump,
        (Sort::Stmt, "RETURN") => Kind::Return,
        (Sort::Stmt, "CALL_STMT") => Kind::Call(CallKind::Statement(None)),
        (Sort::Stmt, _) => return None,
        (_, "MEM" | "MEM_I") => Kind::Mem(sort),
        (_, "ESEQ") => Kind::ESeq(sort),
        (Sort::Place, _) => return None,
        (_, "CALL") => Kind::Call(CallKind::Expression),
        _ => Kind::Binary(BinOp::spelled(word)?),
    })
}
