//! Reads Bril's text, straight from its bytes and without copying any.

use optc_ir::Type;

use crate::opcode::unsupported;
use crate::syntax::{
    ESCAPES, Fault, Instr, Literal, Outline, Parser, Sink, Span, continues_name, named_type,
    starts_name,
};

/// [`continues_name`] for each byte, since the reader spends most of its time asking.
const IN_NAME: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0;
    while byte < table.len() {
        table[byte] = continues_name(byte as u8 as char);
        byte += 1;
    }
    table
};

pub(crate) struct TextParser<'a>(pub(crate) &'a str);

impl<'a> Parser<'a> for TextParser<'a> {
    /// What lies between the braces.
    type Body = Span;

    fn outline(&self, functions: &mut Vec<Outline<'a, Span>>) -> Result<(), Fault> {
        let mut cursor = Cursor { text: self.0, at: 0 };
        while cursor.peek().is_some() {
            functions.push(cursor.function()?);
        }
        Ok(())
    }

    fn size(&self, body: &Span) -> usize {
        let instructions = memchr::memchr_iter(b';', &self.0.as_bytes()[body.clone()]).count();
        instructions + instructions / 8
    }

    fn body(&self, body: &Span, sink: &mut impl Sink) -> Result<(), Fault> {
        let mut cursor = Cursor { text: self.0, at: body.start };
        let mut instr = Instr::default();
        while !cursor.eat(b'}') {
            let start = cursor.at;
            if cursor.peek() == Some(b'.') {
                sink.label(cursor.marked_name("a label after `.`")?, start..cursor.at);
                cursor.expect(b':', "`:` after the label")?;
            } else {
                cursor.instruction(&mut instr)?;
                sink.instr(&instr);
            }
        }
        Ok(())
    }
}

struct Cursor<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Cursor<'a> {
    fn function(&mut self) -> Result<Outline<'a, Span>, Fault> {
        let start = self.at;
        if self.peek() != Some(b'@') {
            return Err(self.not_a_function());
        }
        let name = self.marked_name("a function's name after `@`")?.into();
        let span = start..self.at;
        let mut params = Vec::new();
        if self.eat(b'(') && !self.eat(b')') {
            loop {
                let name = self.name("a parameter")?;
                self.expect(b':', "`:` and the parameter's type")?;
                params.push((name.into(), self.ty()?));
                if !self.eat(b',') {
                    break self.expect(b')', "`,` or `)`")?;
                }
            }
        }
        let result = if self.eat(b':') { Some(self.ty()?) } else { None };
        self.expect(b'{', "`{`")?;
        Ok(Outline { name, span, params, result, body: self.skip_body() })
    }

    fn not_a_function(&mut self) -> Fault {
        let (start, unexpected) = (self.at, self.expected("a function, such as `@main {`"));
        match self.word() {
            "from" => Fault::new(start..self.at, unsupported("from", "import")),
            "struct" => Fault::new(start..self.at, unsupported("struct", "struct")),
            _ => unexpected,
        }
    }

    /// Moves past the next `}` that is in no comment or character literal, or else to the end.
    fn skip_body(&mut self) -> Span {
        let start = self.at;
        while let Some(distance) = memchr::memchr3(b'}', b'#', b'\'', self.rest()) {
            self.at += distance;
            if self.rest()[0] == b'#' {
                self.at = line_end(self.text.as_bytes(), self.at);
            } else if self.eat(b'}') {
                return start..self.at;
            } else if self.character().is_none() {
                self.at += 1;
            }
        }
        self.at = self.text.len();
        start..self.at
    }

    #[inline]
    fn instruction(&mut self, instr: &mut Instr<'a>) -> Result<(), Fault> {
        let start = self.at;
        let first = self.name_here("an instruction, a label or `}`")?;
        (instr.dest, instr.ty, instr.op, instr.value) = (None, None, first, None);
        let mut head_end = self.at;
        if self.annotation(&mut instr.ty)? {
            (instr.dest, instr.op) = (Some(first), self.name("an operation")?);
            head_end = self.at;
        }
        if instr.op == "const" {
            instr.value = Some(self.literal()?);
            head_end = self.at;
        }
        self.operands(instr)?;
        if !self.eat(b';') {
            return Err(self.unfinished(head_end));
        }
        instr.span = start..self.at;
        Ok(())
    }

    /// Reads `: TYPE =` or `=`, and says whether either was there.
    #[inline(always)]
    fn annotation(&mut self, ty: &mut Option<Type>) -> Result<bool, Fault> {
        // Most instructions are spelled just so, and one comparison then stands for three tokens.
        const USUAL: &[u8] = b": int =";
        if self.rest().starts_with(USUAL) {
            (self.at, *ty) = (self.at + USUAL.len(), Some(Type::INT));
        } else if self.eat(b':') {
            *ty = Some(self.ty()?);
            self.expect(b'=', "`=`")?;
        } else {
            return Ok(self.eat(b'='));
        }
        Ok(true)
    }

    #[inline]
    fn operands(&mut self, instr: &mut Instr<'a>) -> Result<(), Fault> {
        instr.args.clear();
        instr.funcs.clear();
        instr.labels.clear();
        // One blank and then a name is by far the usual thing.
        while let [b' ', first, ..] = *self.rest()
            && first.is_ascii_lowercase()
        {
            self.at += 1;
            instr.args.push(self.word());
        }
        loop {
            match self.peek() {
                Some(b'@') => instr.funcs.push(self.marked_name("a function's name after `@`")?),
                Some(b'.') => instr.labels.push(self.marked_name("a label after `.`")?),
                Some(byte) if starts_name(byte.into()) => instr.args.push(self.word()),
                _ => return Ok(()),
            }
        }
    }

    /// The fault of an instruction whose operands, which follow `head_end`, have no `;` after them.
    #[cold]
    fn unfinished(&self, head_end: usize) -> Fault {
        // Line ends mean nothing, so a forgotten `;` shows only on the line after.
        let Some((line, _)) = self.text[head_end..self.at].split_once(['\n', '#']) else {
            return self.expected("a variable, a `.label`, a `@function` or `;`");
        };
        let end = head_end + line.trim_end().len();
        Fault::new(end..end, "expected `;` at the end of the instruction")
    }

    fn ty(&mut self) -> Result<Type, Fault> {
        self.peek();
        let (start, mut depth) = (self.at, 0);
        let mut name = self.name("a type")?;
        while name == "ptr" {
            self.expect(b'<', "`<` after `ptr`")?;
            name = self.name("a type")?;
            depth += 1;
        }
        let ty = named_type(name, depth).map_err(|why| Fault::new(start..self.at, why))?;
        (0..depth).try_for_each(|_| self.expect(b'>', "`>`"))?;
        Ok(ty)
    }

    fn literal(&mut self) -> Result<Literal<'a>, Fault> {
        if self.peek() == Some(b'\'') {
            let expected = r"one character in quotes, or one of \0 \a \b \t \n \v \f \r";
            return self.character().map(Literal::Char).ok_or_else(|| self.expected(expected));
        }
        match self.take_while(|byte| IN_NAME[usize::from(byte)] || matches!(byte, b'+' | b'-')) {
            "" => Err(self.expected("a literal")),
            word => Ok(Literal::Word(word)),
        }
    }

    /// Reads a character literal, if a well-formed one starts at this quote.
    fn character(&mut self) -> Option<char> {
        let mut chars = self.text[self.at + 1..].chars();
        let value = match (chars.next()?, chars.next()?) {
            (value, '\'') if value != '\n' => value,
            ('\\', letter) if chars.next() == Some('\'') => {
                ESCAPES.iter().find(|escape| escape.0 == letter)?.1
            }
            _ => return None,
        };
        self.at = self.text.len() - chars.as_str().len();
        Some(value)
    }

    #[inline(always)]
    fn name(&mut self, what: &str) -> Result<&'a str, Fault> {
        self.peek();
        self.name_here(what)
    }

    /// Reads the name that follows this `@` or `.`.
    #[inline]
    fn marked_name(&mut self, what: &str) -> Result<&'a str, Fault> {
        self.at += 1;
        self.name_here(what)
    }

    #[inline(always)]
    fn name_here(&mut self, what: &str) -> Result<&'a str, Fault> {
        match self.byte() {
            Some(byte) if starts_name(byte.into()) => Ok(self.word()),
            _ => Err(self.expected(what)),
        }
    }

    #[inline(always)]
    fn word(&mut self) -> &'a str {
        self.take_while(|byte| IN_NAME[usize::from(byte)])
    }

    /// Reads the bytes that `accept`, which accepts only ASCII.
    #[inline(always)]
    fn take_while(&mut self, accept: impl Fn(u8) -> bool) -> &'a str {
        let rest = &self.text[self.at..];
        let length = rest.bytes().position(|byte| !accept(byte)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    #[inline(always)]
    fn expect(&mut self, byte: u8, what: &str) -> Result<(), Fault> {
        if self.eat(byte) { Ok(()) } else { Err(self.expected(what)) }
    }

    #[inline(always)]
    fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.at += usize::from(found);
        found
    }

    /// Skips blanks and comments, and gives the next byte.
    #[inline(always)]
    fn peek(&mut self) -> Option<u8> {
        let (bytes, mut at) = (self.text.as_bytes(), self.at);
        loop {
            match bytes.get(at) {
                Some(b' ' | b'\t' | b'\n') => at += 1,
                Some(b'#') => at = line_end(bytes, at),
                byte => {
                    self.at = at;
                    return byte.copied();
                }
            }
        }
    }

    #[inline(always)]
    fn byte(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    #[inline(always)]
    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    #[cold]
    fn expected(&self, what: &str) -> Fault {
        let rest = &self.text[self.at..];
        let Some(first) = rest.chars().next() else {
            let end = self.text.trim_end().len();
            return Fault::new(end..end, format!("expected {what}, found the end of the file"));
        };
        let word = rest.find(|c| !continues_name(c)).unwrap_or(rest.len());
        let found = &rest[..word.max(first.len_utf8())];
        let span = self.at..self.at + found.len();
        if first.is_whitespace() || first.is_control() {
            return Fault::new(span, format!("expected {what}, found {first:?}"));
        }
        Fault::new(span, format!("expected {what}, found `{found}`"))
    }
}

/// Where the line that `at` is on ends.
#[cold]
fn line_end(bytes: &[u8], at: usize) -> usize {
    memchr::memchr(b'\n', &bytes[at..]).map_or(bytes.len(), |distance| at + distance)
}
