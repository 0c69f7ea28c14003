//! Turns tokens into a [`Program`]. This file reads lines, numbers and labels.

mod calls;
mod declaration;
mod expression;
mod informal;
mod instruction;
mod intrinsics;
mod label_functions;
mod library;
mod numbering;
mod operand;
mod wording;
mod words;

use hashbrown::HashMap;
use optc_ir::print::ValueWord;
use optc_ir::{FuncId, Loc, TextId};
use optc_source::{Diagnostic, Locator, Result, Source};

use crate::lexer::{Class, Lexer, Token};
use crate::syntax::{Body, Kind, Program, Run, Statement, Storage, Sym};

/// What is left of 32 bits is room for the lines that a pass may add.
const MAX_LINE_NUMBER: u32 = 1_000_000_000;

pub(crate) fn parse<'a>(
    source: &'a Source,
    is_translated: bool,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Program<'a>> {
    if u32::try_from(source.text().len()).is_err() {
        return Err(Diagnostic::error("a listing must be smaller than 4 GiB"));
    }
    let mut parser = Parser {
        source,
        lexer: Lexer::new(source),
        locator: source.locator(),
        tokens: Vec::new(),
        next: 0,
        program: Program::default(),
        texts: HashMap::new(),
        top_level: Body::default(),
        function: None,
        number: None,
        startup: declaration::Startup::default(),
        informal: informal::Informal::default(),
        stacks: expression::Stacks::default(),
        marks: label_functions::Marks::default(),
        value_words: Vec::new(),
        warnings: Vec::new(),
    };
    parser.marks.are_allowed = is_translated;
    let lines = memchr::memchr_iter(b'\n', source.text().as_bytes()).count() + 1;
    parser.top_level.statements.reserve(lines);
    parser.program.args.reserve(2 * lines);
    while !parser.lexer.is_done() {
        parser.line()?;
    }
    parser.no_number("an instruction")?;
    parser.live_out_lines()?;
    parser.finish()?;
    parser.resolve_library_calls();
    if let Some(at) = parser.lexer.doubtful_comment {
        let message = "a line that starts with `;` is a comment, so this assignment does not run";
        warnings.push(Diagnostic::warning(message).at(source.locator().locate(at)));
    }
    warnings.append(&mut parser.warnings);
    Ok(parser.program)
}

/// The function that is being read.
struct Open<'a> {
    id: FuncId,
    body: Body,
    brace: Option<Token<'a>>,
    header_number: Option<u32>,
    declares_results: bool,
}

impl Open<'_> {
    fn without_header(id: FuncId, body: Body) -> Self {
        Open { id, body, brace: None, header_number: None, declares_results: false }
    }
}

struct Parser<'a> {
    source: &'a Source,
    lexer: Lexer<'a>,
    locator: Locator<'a>,
    /// The current line.
    tokens: Vec<Token<'a>>,
    next: usize,
    program: Program<'a>,
    texts: HashMap<&'a str, TextId>,
    top_level: Body,
    function: Option<Open<'a>>,
    /// The number that awaits its instruction.
    number: Option<(u32, Token<'a>)>,
    startup: declaration::Startup,
    informal: informal::Informal,
    marks: label_functions::Marks,
    stacks: expression::Stacks,
    /// The operands that may be no variables, by their places in [`Program::args`].
    value_words: Vec<(usize, Sym, ValueWord)>,
    warnings: Vec<Diagnostic>,
}

impl<'a> Parser<'a> {
    fn line(&mut self) -> Result<()> {
        self.lexer.next_line(&mut self.tokens)?;
        self.next = 0;
        self.normalize_keywords();
        self.refuse_other_notations()?;
        while self.peek().class != Class::End {
            if let Some(marks) = self.number_marks() {
                self.no_number("an instruction")?;
                self.next += marks.0.len();
                let (token, wording) = (self.peek(), &mut self.program.habits.wording);
                if wording.number_marks.is_none() {
                    wording.number_marks = Some(marks);
                    wording.number_width =
                        if token.text.starts_with('0') { token.text.len() } else { 0 };
                }
                self.number = Some((self.line_number()?, token));
                self.next += 1;
            } else if self.peek().text == "}" {
                self.close_brace()?;
            } else if self.at_label() {
                self.statement(Self::label)?;
            } else if !self.eat(";") && !self.eat_full_stop() {
                self.entry()?;
            }
        }
        Ok(())
    }

    /// Reads a declaration or an instruction, up to its end.
    fn entry(&mut self) -> Result<()> {
        if self.mark()? || (!self.at_assignment() && self.declaration()?) {
            self.program.habits.declares = true;
            return Ok(());
        }
        if self.program.habits.indent.is_none() {
            let is_after_label = self.next > 0 && self.number.is_none();
            let before = &self.source.text()[..self.tokens[0].at];
            self.program.habits.indent = (!is_after_label).then(|| before.ends_with([' ', '\t']));
        }
        if self.informal()? {
            return Ok(());
        }
        self.statement(Self::instruction)?;
        self.expect_end()
    }

    /// Adds what `parse` reads, with the names, operands and jumps that it pushes on the pools.
    fn statement(&mut self, parse: fn(&mut Self) -> Result<Kind>) -> Result<()> {
        let sizes = |p: &Program<'_>| (p.results.len(), p.args.len(), p.jumps.len());
        let (start, loc, before) = (self.peek().at, self.loc(), sizes(&self.program));
        let kind = parse(self)?;
        let after = sizes(&self.program);
        // The arguments of jumps follow the statement's own.
        let args_end = self.program.jumps.get(before.2).map_or(after.1, |j| j.args.range().start);
        let statement = Statement {
            number: self.number.take_if(|_| !matches!(kind, Kind::Label(_))).map(|(n, _)| n),
            kind,
            results: Run::new(before.0..after.0),
            args: Run::new(before.1..args_end),
            jumps: Run::new(before.2..after.2),
            span: Run::new(start..self.tokens[self.next - 1].span().end),
            loc,
            is_step: false,
        };
        self.add_steps(statement.number, loc);
        self.body().statements.push(statement);
        Ok(())
    }

    fn at_label(&self) -> bool {
        let mut after = 1;
        if self.ahead(1).text == "(" {
            let rest = &self.tokens[self.next..];
            after += rest.iter().position(|token| token.text == ")").unwrap_or(0);
        }
        self.peek().is_name()
            && self.ahead(after).text == ":"
            && (after == 1 || self.peek().text != "if")
    }

    fn label(&mut self) -> Result<Kind> {
        let name = self.name("a label")?;
        if self.peek().text == "(" {
            self.body().is_ssa = true;
            self.parenthesized(|p| p.local(Storage::Var).map(|(x, _)| p.program.results.push(x)))?;
        }
        let is_spaced = self.is_spaced();
        self.program.habits.wording.spaced_labels.get_or_insert(is_spaced);
        self.expect(":")?;
        let is_inline = self.peek().class != Class::End;
        self.program.habits.inline_labels.get_or_insert(is_inline);
        Ok(Kind::Label(name))
    }

    fn live_out_lines(&mut self) -> Result<()> {
        for line in std::mem::take(&mut self.lexer.live_out_lines) {
            self.lexer.seek(line.start);
            self.lexer.next_line(&mut self.tokens)?;
            self.next = 0;
            let mut names = self.program.live_out.take().unwrap_or_default();
            while self.peek().class != Class::End {
                names.push(self.name("the name of a live-out variable")?);
                self.eat(",");
            }
            self.program.live_out = Some(names);
        }
        Ok(())
    }

    fn body(&mut self) -> &mut Body {
        self.function.as_mut().map_or(&mut self.top_level, |open| &mut open.body)
    }

    fn loc(&mut self) -> Loc {
        self.locator.locate(self.peek().at)
    }

    #[inline]
    fn ahead(&self, count: usize) -> Token<'a> {
        self.tokens[(self.next + count).min(self.tokens.len() - 1)]
    }

    #[inline]
    fn peek(&self) -> Token<'a> {
        self.tokens[self.next]
    }

    #[inline]
    fn eat(&mut self, text: &str) -> bool {
        let found = self.peek().text == text;
        self.next += usize::from(found);
        found
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    #[cold]
    fn expected(&self, what: &str) -> Diagnostic {
        let found = match self.peek() {
            Token { class: Class::End, .. } => "the end of the line".to_owned(),
            token => format!("`{}`", token.text),
        };
        self.source.error(self.peek().span(), format!("expected {what}, found {found}"))
    }

    fn at_number(&self) -> bool {
        self.peek().class == Class::Integer && self.ahead(1).text == ":"
    }

    /// Some listings end in a `.`.
    fn at_full_stop(&self) -> bool {
        self.peek().text == "."
            && self.ahead(1).class == Class::End
            && self.source.text()[self.peek().span().end..].trim_start().is_empty()
    }

    fn eat_full_stop(&mut self) -> bool {
        self.at_full_stop() && self.eat(".")
    }

    fn at_end(&self) -> bool {
        matches!(self.peek().text, "" | ";" | "}") || self.at_number() || self.at_full_stop()
    }

    fn expect_end(&self) -> Result<()> {
        if self.at_end() { Ok(()) } else { Err(self.expected("the end of the line")) }
    }

    fn no_number(&self, expected: &str) -> Result<()> {
        let Some((number, token)) = self.number else { return Ok(()) };
        Err(self.source.error(token.span(), format!("expected {expected} after `{number}:`")))
    }

    fn line_number(&mut self) -> Result<u32> {
        let token = self.peek();
        self.next += 1;
        token.text.parse().ok().filter(|&number| number <= MAX_LINE_NUMBER).ok_or_else(|| {
            let message = format!("this number is too large: expected at most {MAX_LINE_NUMBER}");
            self.source.error(token.span(), message)
        })
    }

    #[inline]
    fn name(&mut self, what: &str) -> Result<Sym> {
        let name = match self.peek() {
            Token { class: Class::Word, text, .. } if !matches!(text, "true" | "false") => {
                self.program.habits.underscores |= text.starts_with("_t");
                text.into()
            }
            Token { class: Class::Quoted, .. } => self.unquoted()?,
            _ => return Err(self.expected(what)),
        };
        self.next += 1;
        Ok(self.program.symbols.intern(name))
    }

    /// Reads one or more items with commas between them.
    fn separated<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<()> {
        item(self)?;
        while self.eat(",") {
            item(self)?;
        }
        Ok(())
    }

    fn parenthesized<T>(&mut self, item: impl FnMut(&mut Self) -> Result<T>) -> Result<()> {
        self.expect("(")?;
        if self.peek().text != ")" {
            self.separated(item)?;
        }
        self.expect(")")
    }
}
