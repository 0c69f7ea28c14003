//! Statements. An explicit stack holds the constructs that are still open.

use optc_ir::Rel;
use optc_source::Result;

use super::Parser;
use crate::doubt::Doubt;
use crate::syntax::{Action, Expression, Site, Statement};
use crate::token::{Kind, Token};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Construct {
    Group,
    Then,
    /// The one statement after an `if (b)` that has no `then`.
    BareThen,
    Else,
    Loop,
}

/// A construct whose statements are being read.
#[derive(Clone, Copy)]
struct Open {
    construct: Construct,
    /// The token that ends it. Without one it holds a single statement.
    closer: Option<Kind>,
    /// The index of its first token.
    start: usize,
}

#[derive(Default)]
struct Body<'a> {
    statements: Vec<Statement<'a>>,
    open: Vec<Open>,
    open_loops: usize,
}

impl<'a> Parser<'a> {
    /// Reads statements up to and including `closer`.
    pub(super) fn body(&mut self, closer: Kind) -> Result<Vec<Statement<'a>>> {
        let mut body = Body::default();
        body.open.push(self.open(Construct::Group, Some(closer)));
        while !body.open.is_empty() {
            if let Some(open) = self.opening(&mut body)? {
                body.open.push(open);
            } else {
                if self.declares_with("int") {
                    self.declaration(&mut body.statements)?;
                } else if (self.previous().kind, self.peek(0).kind)
                    != (Kind::OpenBrace, Kind::CloseBrace)
                {
                    body.statements.push(self.block(body.open_loops > 0)?);
                }
                self.close_finished(&mut body)?;
            }
        }
        Ok(body.statements)
    }

    fn open(&self, construct: Construct, closer: Option<Kind>) -> Open {
        Open { construct, closer, start: self.at }
    }

    /// Reads the start of a statement that holds others, if one comes next.
    fn opening(&mut self, body: &mut Body<'a>) -> Result<Option<Open>> {
        let (construct, closer) = if self.eat(Kind::OpenParen) {
            (Construct::Group, Some(Kind::CloseParen))
        } else if self.eat(Kind::OpenBrace) {
            (Construct::Group, Some(Kind::CloseBrace))
        } else if self.eat(Kind::Begin) {
            (Construct::Group, Some(Kind::End))
        } else if self.eat(Kind::If) {
            let start = self.peek(0);
            let (site, test) = self.test()?;
            body.statements.push(Statement::If(site, test));
            if self.layout.if_closer.is_none() && self.is_bare(start, Kind::Then) {
                return Ok(Some(self.open(Construct::BareThen, None)));
            }
            let has_else = self.layout.has_else(self.at);
            self.expect(Kind::Then, "`then`")?;
            (Construct::Then, self.layout.if_closer.or(has_else.then_some(Kind::Else)))
        } else if self.eat(Kind::While) {
            let start = self.peek(0);
            let (site, test) = self.test()?;
            body.statements.push(Statement::While(site, test));
            body.open_loops += 1;
            if self.layout.loop_closer.is_some() || !self.is_bare(start, Kind::Do) {
                self.expect(Kind::Do, "`do`")?;
            }
            (Construct::Loop, self.layout.loop_closer)
        } else {
            return Ok(None);
        };
        Ok(Some(self.open(construct, closer)))
    }

    /// Whether the test just read, from `start` on, is in parentheses and has no `keyword` after it.
    fn is_bare(&self, start: Token, keyword: Kind) -> bool {
        (start.kind, self.previous().kind) == (Kind::OpenParen, Kind::CloseParen)
            && self.peek(0).kind != keyword
    }

    /// After a statement, closes every construct that ends with it.
    fn close_finished(&mut self, body: &mut Body<'a>) -> Result<()> {
        let mut outermost_single = None;
        while let Some(open) = body.open.pop() {
            while self.eat(Kind::Semicolon) {}
            match open.closer {
                None if open.construct == Construct::BareThen && self.eat(Kind::Else) => {
                    body.statements.push(Statement::Else);
                    body.open.push(self.open(Construct::Else, None));
                    break;
                }
                None => outermost_single = Some(open),
                Some(_) if open.construct == Construct::Then && self.eat(Kind::Else) => {
                    body.statements.push(Statement::Else);
                    body.open.push(self.open(Construct::Else, self.layout.if_closer));
                    break;
                }
                Some(closer) if self.eat(closer) => outermost_single = None,
                Some(closer) => {
                    self.separator(closer)?;
                    if let Some(single) = outermost_single {
                        self.check_indentation(single);
                    }
                    body.open.push(open);
                    break;
                }
            }
            body.open_loops -= usize::from(open.construct == Construct::Loop);
            if open.construct != Construct::Group {
                body.statements.push(Statement::End);
            }
        }
        Ok(())
    }

    /// Checks that another statement may start. A new line or a closing bracket will do for a `;`.
    fn separator(&self, closer: Kind) -> Result<()> {
        use Kind::*;
        let next = self.peek(0);
        let is_separated = next.starts_line
            || matches!(self.previous().kind, Semicolon | CloseBrace | CloseParen)
            || matches!(self.previous().kind, End | EndIf | EndWhile);
        let closes = matches!(next.kind, CloseParen | CloseBrace | Else | EndOfText)
            || matches!(next.kind, End | EndIf | EndWhile);
        if is_separated && !closes {
            return Ok(());
        }
        Err(self.expected(match closer {
            CloseParen => "`;` or `)`",
            CloseBrace => "`;` or `}`",
            Else => "`;` or `else`",
            End => "`;` or `end`",
            EndIf => "`;`, `endif` or `fi`",
            EndWhile => "`;`, `od` or `done`",
            _ => "`;` or the end of the program",
        }))
    }

    /// Warns if the next statement is lined up with a body of one statement, which has just ended.
    fn check_indentation(&mut self, single: Open) {
        let (first, next) = (self.tokens[single.start], self.peek(0));
        let is_group = matches!(first.kind, Kind::OpenParen | Kind::OpenBrace | Kind::Begin);
        if is_group || !first.starts_line || !next.starts_line {
            return;
        }
        let header = self.tokens[..single.start].iter().rfind(|token| token.starts_line);
        let depth = self.indentation(first);
        if self.indentation(next) == depth && header.is_some_and(|&it| self.indentation(it) < depth)
        {
            self.doubts.push(Doubt {
                span: next.span,
                message: "this statement is indented like the body above, but is not part of it",
                help: "a body is one statement: put several in `( )`, `{ }` or `begin end`",
            });
        }
    }

    fn indentation(&self, token: Token) -> usize {
        let before = self.source.text()[..token.span.start as usize].bytes().rev();
        before.take_while(|&byte| byte != b'\n').count()
    }

    fn test(&mut self) -> Result<(Site, Expression)> {
        let site = self.site(self.peek(0));
        Ok((site, self.condition(site)?))
    }

    /// `b` or `[b]^1`.
    fn condition(&mut self, site: Site) -> Result<Expression> {
        let is_bracketed = self.eat(Kind::OpenBracket);
        let condition = self.expression()?;
        if is_bracketed {
            self.close_block(site)?;
        }
        Ok(condition)
    }

    /// A statement that holds no others, with its brackets and labels if it has them.
    fn block(&mut self, is_in_loop: bool) -> Result<Statement<'a>> {
        let is_bracketed = self.eat(Kind::OpenBracket);
        let first = self.peek(0);
        let site = self.site(first);
        let action = self.action(site)?;
        if matches!(action, Action::Break | Action::Continue) && !is_in_loop {
            return Err(self.error(first.span, format!("`{}` is in no loop", self.text(first))));
        }
        let is_call = matches!(action, Action::Call(..));
        if is_call {
            self.labels.push(None);
        }
        if is_bracketed {
            self.close_block(site)?;
        }
        if is_bracketed && is_call {
            self.label(Kind::Subscript, site.label + 1)?;
            self.label(Kind::Superscript, site.label)?;
        }
        Ok(Statement::Block(site, action))
    }

    fn action(&mut self, site: Site) -> Result<Action<'a>> {
        match (self.peek(0).kind, self.peek(1).kind) {
            (Kind::Name, Kind::OpenParen) => self.call(),
            (Kind::Name, _) => self.assignment(),
            (_, Kind::Assign) => Err(self.expected("a variable that is no keyword")),
            _ if self.eat(Kind::Skip) => Ok(Action::Skip),
            _ if self.eat(Kind::Break) => Ok(Action::Break),
            _ if self.eat(Kind::Continue) => Ok(Action::Continue),
            _ if self.eat(Kind::Call) => self.call(),
            _ if self.eat(Kind::Print) => self.print(),
            _ if self.eat(Kind::Read) => self.read(),
            _ if self.eat(Kind::Assert) => self.condition(site).map(Action::Assert),
            _ => Err(self.expected("a statement")),
        }
    }

    fn assignment(&mut self) -> Result<Action<'a>> {
        let target = self.name("a variable")?;
        let is_boolean =
            self.text(self.peek(0)) == "b" && self.peek(1).kind == Kind::Compare(Rel::Eq);
        if is_boolean {
            self.at += 2;
        } else {
            self.expect(Kind::Assign, if self.layout.is_c_style { "`=` or `:=`" } else { "`:=`" })?;
        }
        if !is_boolean && self.eat_read() {
            return Ok(Action::Read(target));
        }
        Ok(Action::Assign { target: target.text, value: self.expression()?, is_boolean })
    }

    /// Passes `read` or `read()`, if that is a whole right side.
    fn eat_read(&mut self) -> bool {
        let is_call = (self.peek(1).kind, self.peek(2).kind) == (Kind::OpenParen, Kind::CloseParen);
        let length = if is_call { 3 } else { 1 };
        let after = self.peek(length);
        let goes_on =
            after.kind.is_arithmetic() || (after.kind == Kind::Name && !after.starts_line);
        let is_read = self.peek(0).kind == Kind::Read && !goes_on;
        self.at += if is_read { length } else { 0 };
        is_read
    }

    /// `read x` or `read (x)`.
    fn read(&mut self) -> Result<Action<'a>> {
        let is_enclosed = self.eat(Kind::OpenParen);
        let target = self.name("a variable")?;
        if is_enclosed {
            self.expect(Kind::CloseParen, "`)`")?;
        }
        Ok(Action::Read(target))
    }

    fn print(&mut self) -> Result<Action<'a>> {
        if self.eat(Kind::Text) {
            return Ok(Action::PrintText(self.text(self.previous()).trim_matches('"')));
        }
        self.expressions().map(Action::Print)
    }

    fn call(&mut self) -> Result<Action<'a>> {
        let name = self.name("the name of a procedure")?;
        self.expect(Kind::OpenParen, "`(`")?;
        let is_empty = self.peek(0).kind == Kind::CloseParen;
        let arguments = if is_empty { Vec::new() } else { self.expressions()? };
        self.expect(Kind::CloseParen, "`,` or `)`")?;
        Ok(Action::Call(name, arguments))
    }

    fn expressions(&mut self) -> Result<Vec<Expression>> {
        let mut list = vec![self.expression()?];
        while self.eat(Kind::Comma) {
            list.push(self.expression()?);
        }
        Ok(list)
    }
}
