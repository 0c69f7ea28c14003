//! Makes a [`Program`] of the tokens. This file reads its outline, its procedures and labels.

mod declaration;
mod expression;
mod statement;

use hashbrown::HashSet;
use optc_source::{Diagnostic, Locator, Result, Source};

use crate::doubt::Doubt;
use crate::labels::{self, Written};
use crate::layout::Layout;
use crate::lexer::{Comments, Lexer};
use crate::syntax::{Parameter, Procedure, Program, Site, Word};
use crate::token::{Kind, Span, Token, digit};
use crate::{c_style, words};

struct Parser<'a> {
    source: &'a Source,
    tokens: Vec<Token>,
    at: usize,
    layout: Layout,
    locator: Locator<'a>,
    program: Program<'a>,
    labels: Vec<Option<Written>>,
    doubts: Vec<Doubt>,
    /// The variables that an `int` has declared.
    declared: HashSet<&'a str>,
}

pub(super) fn parse(source: &Source) -> Result<(Program<'_>, Vec<Doubt>)> {
    let (lexer, tokens, layout) = tokenize(source.text());
    let lists = &lexer.live_out_lines;
    let names = lists.iter().flat_map(|list| list.split([',', ' ', '\t']));
    let live_out = (!lists.is_empty()).then(|| names.filter(|name| !name.is_empty()).collect());
    let mut parser = Parser {
        source,
        tokens,
        at: 0,
        layout,
        locator: source.locator(),
        program: Program { live_out, ..Program::default() },
        labels: Vec::new(),
        doubts: lexer.doubts,
        declared: HashSet::new(),
    };
    parser.outline()?;
    parser.program.labels = labels::complete(source, &parser.labels)?;
    Ok((parser.program, parser.doubts))
}

/// A lone procedure has comments of its own, so a text that starts like one is first cut as one.
fn tokenize(text: &str) -> (Lexer<'_>, Vec<Token>, Layout) {
    let cut = |comments| {
        let mut lexer = Lexer::new(text, comments);
        let mut tokens = lexer.tokens();
        let is_c_style = c_style::adapt(text, &mut tokens);
        words::resolve(text, &mut tokens, &mut lexer.doubts);
        let layout = Layout::of(&tokens, is_c_style);
        (lexer, tokens, layout)
    };
    let starts_with_procedure = Lexer::new(text, Comments::Percent).next_token().kind == Kind::Proc;
    starts_with_procedure
        .then(|| cut(Comments::Percent))
        .filter(|(_, _, layout)| layout.is_lone_procedure)
        .unwrap_or_else(|| cut(Comments::ByContext))
}

impl<'a> Parser<'a> {
    fn outline(&mut self) -> Result<()> {
        if self.layout.is_lone_procedure {
            self.program.ports = Some(self.header()?.1);
            self.expect(Kind::Is, "`is`")?;
            self.program.main = self.body(Kind::EndOfText)?;
            return Ok(());
        }
        if self.declares_with("void") {
            return self.function();
        }
        let has_header = self.program_header();
        if has_header
            && let [.., last, _] = &mut self.tokens[..]
            && &self.source.text()[last.span.range()] == "."
        {
            last.kind = Kind::Semicolon;
        }
        let is_wrapped = self.peek(1).kind == Kind::Proc && self.eat(Kind::Begin);
        while self.peek(0).kind == Kind::Proc {
            let procedure = self.procedure()?;
            self.program.procedures.push(procedure);
            self.eat(Kind::Semicolon);
        }
        self.program.main = self.body(if is_wrapped { Kind::End } else { Kind::EndOfText })?;
        self.eat(Kind::Semicolon);
        self.expect(Kind::EndOfText, "the end of the program")
    }

    fn procedure(&mut self) -> Result<Procedure<'a>> {
        let first_node = self.program.nodes.len();
        let entry = self.site(self.peek(0));
        let (name, parameters) = self.header()?;
        if !self.eat(Kind::Begin) {
            self.expect(Kind::Is, "`is` or `begin`")?;
        }
        self.label(Kind::Superscript, entry.label)?;
        let body = self.body(Kind::End)?;
        let exit = self.site(self.previous());
        self.label(Kind::Superscript, exit.label)?;
        let nodes = first_node..self.program.nodes.len();
        Ok(Procedure { name, parameters, entry, body, exit, nodes })
    }

    /// `proc p(val x, y, res z)`. A `val` or `res` holds until the next, and needs no comma.
    fn header(&mut self) -> Result<(Word<'a>, Vec<Parameter<'a>>)> {
        self.expect(Kind::Proc, "`proc`")?;
        let name = self.name("the name of the procedure")?;
        self.expect(Kind::OpenParen, "`(`")?;
        let (mut parameters, mut seen, mut is_result) = (Vec::new(), HashSet::new(), false);
        while !self.eat(Kind::CloseParen) {
            let is_separated =
                parameters.is_empty() || self.eat(Kind::Comma) || self.eat(Kind::Semicolon);
            if matches!(self.text(self.peek(0)), "val" | "res") && self.peek(1).kind == Kind::Name {
                let mode = self.advance();
                is_result = self.text(mode) == "res";
            } else if !is_separated {
                return Err(self.expected("`,` or `)`"));
            }
            let Word { text, span } = self.name("a parameter")?;
            if !seen.insert(text) {
                return Err(self.error(span, format!("the parameter `{text}` is declared twice")));
            }
            parameters.push(Parameter { name: text, is_result });
        }
        Ok((name, parameters))
    }

    /// Makes room for the label of the block that starts at `token`.
    fn site(&mut self, token: Token) -> Site {
        self.labels.push(None);
        Site { loc: self.locator.locate(token.span.start as usize), label: self.labels.len() - 1 }
    }

    /// Reads the `]` of a block, and its label if it has one: `^1`, `[1]` or a bare `1`.
    fn close_block(&mut self, site: Site) -> Result<()> {
        self.expect(Kind::CloseBracket, "`]`")?;
        if self.peek(1).kind == Kind::Number && self.eat(Kind::OpenBracket) {
            self.label(Kind::Number, site.label)?;
            return self.expect(Kind::CloseBracket, "`]`");
        }
        let is_bare = self.peek(0).kind == Kind::Number;
        self.label(if is_bare { Kind::Number } else { Kind::Superscript }, site.label)
    }

    /// Gives a block the number in the next token, if that is of this kind.
    fn label(&mut self, kind: Kind, block: usize) -> Result<()> {
        let token = self.peek(0);
        if self.text(token) == "^" {
            return Err(self.error(token.span, "expected a number after `^`, as in `^1` or `^{1}`"));
        }
        let is_symbolic = self.text(token).contains(['ℓ', 'l']);
        if self.labels[block].is_none() && self.eat(kind) && !is_symbolic {
            let mut digits = self.text(token).chars().filter_map(digit);
            let number = digits.try_fold(0u32, |n, digit| n.checked_mul(10)?.checked_add(digit));
            let too_large = || self.error(token.span, format!("a label is at most {}", u32::MAX));
            self.labels[block] =
                Some(Written { number: number.ok_or_else(too_large)?, span: token.span });
        }
        Ok(())
    }

    fn peek(&self, ahead: usize) -> Token {
        self.tokens[(self.at + ahead).min(self.tokens.len() - 1)]
    }

    fn previous(&self) -> Token {
        self.tokens[self.at.clamp(1, self.tokens.len()) - 1]
    }

    fn advance(&mut self) -> Token {
        self.at += 1;
        self.previous()
    }

    fn eat(&mut self, kind: Kind) -> bool {
        let is_next = self.peek(0).kind == kind;
        self.at += usize::from(is_next);
        is_next
    }

    fn expect(&mut self, kind: Kind, what: &str) -> Result<()> {
        if self.eat(kind) { Ok(()) } else { Err(self.expected(what)) }
    }

    fn name(&mut self, what: &str) -> Result<Word<'a>> {
        let token = self.peek(0);
        self.expect(Kind::Name, what)?;
        Ok(Word { text: self.text(token), span: token.span })
    }

    fn text(&self, token: Token) -> &'a str {
        &self.source.text()[token.span.range()]
    }

    fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.source.error(span.range(), message)
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let token = self.peek(0);
        let message = match self.text(token) {
            "" => format!("expected {what}, found the end of the file"),
            "/*" => "this comment has no `*/`".to_owned(),
            "(*" => "this comment has no `*)`".to_owned(),
            found => format!("expected {what}, found `{}`", found.escape_debug()),
        };
        self.error(token.span, message)
    }
}
