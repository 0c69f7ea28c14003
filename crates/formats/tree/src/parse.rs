//! The text of tree IR, read with an explicit stack of open nodes.
//!
//! It accepts the grammars of all years at once, and what the course's printer writes besides.

use std::ops::Range;

use optc_ir::Loc;
use optc_source::{Diagnostic, Locator, Source};

use crate::code::{CallKind, FuncCode, StackOp, UnitCode};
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
    let text = source.text();
    let (locator, spellings) = (source.locator(), Spellings::default());
    let mut parser = Parser { source, text, token: 0..0, locator, spellings };
    parser.advance();
    Ok((parser.unit()?, parser.spellings))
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
            (Kind::Move | Kind::Binary(_), 1) | (_, 0) => Some((Sort::Expr, true)),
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
}

impl<'a> Parser<'a> {
    fn unit(&mut self) -> Result<UnitCode<'a>> {
        self.expect("(")?;
        self.expect("COMPUNIT")?;
        let mut unit = UnitCode { name: self.name()?, ..UnitCode::default() };
        while !self.eat(")") {
            let enclosed = self.eat("(");
            let loc = Some(self.loc());
            match self.name()? {
                "FUNC" if enclosed => {
                    unit.funcs.push(FuncCode { name: self.name()?, loc, stack_ops: self.body()? });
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
        let (is_node, word) = (self.eat("("), self.peek());
        let leaf: Option<fn(&mut Self) -> Result<StackOp<'a>>> = match (sort, word) {
            (Sort::Stmt, "LABEL") => Some(|p| p.name().map(StackOp::Label)),
            (Sort::Expr | Sort::Place, "TEMP") => Some(|p| p.name().map(StackOp::Temp)),
            (Sort::Expr, "NAME") => Some(|p| p.name().map(StackOp::Name)),
            (Sort::Expr, "CONST") => Some(|p| p.integer().map(StackOp::Const)),
            _ => None,
        };
        let kind = kind_of(sort, word);
        if !is_node || (leaf.is_none() && kind.is_none()) {
            return Err(self.unexpected(match sort {
                Sort::Stmt => "a statement, such as `(MOVE ...)`",
                Sort::Expr => "an expression, such as `(TEMP x)`",
                Sort::Place => "`(TEMP ...)` or `(MEM ...)`",
            }));
        }
        self.advance();
        match leaf.map(|read| read(self)).transpose()? {
            Some(StackOp::Temp(name)) if sort == Sort::Place => *place = Some(name),
            Some(stack_op) => stack_ops.push((stack_op, Some(loc))),
            None => {
                let kind = kind.map(|kind| self.after_head(kind)).transpose()?;
                return Ok(kind.map(|kind| Open { kind, children: 0, target: None, loc }));
            }
        }
        self.expect(")").map(|()| None)
    }

    /// Reads the count of a CALL_STMT, or the `()` of a RETURN without results.
    fn after_head(&mut self, kind: Kind) -> Result<Kind> {
        match kind {
            Kind::Call(CallKind::Statement(_)) if self.peek() != "(" => {
                let count = self.peek().parse::<u16>();
                let count = count.map_err(|_| self.unexpected("the number of results"))?;
                self.advance();
                return Ok(Kind::Call(CallKind::Statement(Some(count.into()))));
            }
            Kind::Return if self.text[self.token.end..].trim_start().starts_with(')') => {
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
            Kind::Jump => Some(StackOp::Jump),
            Kind::CJump => {
                let yes = self.name()?;
                Some(StackOp::CJump(
                    yes,
                    if self.peek() == ")" { None } else { Some(self.name()?) },
                ))
            }
            Kind::Return => Some(StackOp::Return(node.children)),
            Kind::Call(kind) => Some(StackOp::Call { args: node.children - 1, kind }),
            Kind::Mem(_) => Some(StackOp::Load),
            Kind::Binary(op) => Some(StackOp::Binary(op)),
        };
        self.expect(")").map(|()| stack_op)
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
        let bytes = self.text.as_bytes();
        let skip = |from: usize, is_part: fn(&u8) -> bool| {
            from + bytes[from..].iter().take_while(|&byte| is_part(byte)).count()
        };
        let start = skip(self.token.end, u8::is_ascii_whitespace);
        let end = skip(start, |byte| !byte.is_ascii_whitespace() && !matches!(byte, b'(' | b')'));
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
